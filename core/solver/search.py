"""One search for one objective's optimum: the state that its attempts share, and the loop over them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Generic, Self, TypeVar

from fumarole.errors import SolveError
from fumarole.modelling.checks import Checks
from fumarole.modelling.hooks import Goal
from fumarole.result import Attempt, Result
from fumarole.solver.checkpoint import Checkpoint
from fumarole.solver.descent import Descent, Solver
from fumarole.solver.predictor import WarmStartPredictor
from fumarole.solver.refine import Refinement
from fumarole.solver.session import Session

S_contra = TypeVar("S_contra", bound="Search", contravariant=True)


class Memory(Enum):
    """What a search makes of the last solution, if the model has one."""

    FIRST = auto()  # it starts there
    LAST_RESORT = auto()  # it starts there only if no cold start leads to a design
    NONE = auto()


@dataclass(frozen=True)
class Step(Generic[S_contra]):
    """An entry of a strategy. ``run`` gives a result, or None for the next step's turn, or raises the cause."""

    name: str
    run: Callable[[S_contra], Result | None]
    applies: Callable[[S_contra], bool] = lambda search: True


class Search:
    """The model must be assembled. It counts as unsolved until an attempt succeeds."""

    def __init__(self, session: Session, goal: Goal, solver: Solver, tee: bool, memory: Memory = Memory.FIRST) -> None:
        self.session, self.goal, self.solver, self.tee = session, goal, solver, tee
        is_new_objective = session.set_goal(goal)
        self._unit_warnings = session.unit_warnings()
        self.memory, session.is_solved = memory if session.is_solved else Memory.NONE, False
        if is_new_objective and self.memory is not Memory.NONE:
            session.update_phases()  # what the blocks found the last objective to depend on may not hold for this one
        self.descent = Descent(solver, tee)
        self.refinement = Refinement(session, self.descent)
        self.attempts: list[Attempt] = []
        self.last_resort: Checkpoint | None = None  # where to start if no cold start serves
        self.has_warm_start_failed = False
        self.cause: SolveError | None = None  # it outranks the failures of the solves

    @property
    def failure(self) -> SolveError:
        """The error that best explains why no attempt has succeeded."""
        return self.cause or [*self.refinement.causes, *self.refinement.failures][0]

    def follow(self, steps: Iterable[Step[Self]]) -> Result:
        """The result of the first step that has one. A step of several attempts logs them itself."""
        for step in steps:
            if not step.applies(self):
                continue
            logged, result = len(self.attempts), step.run(self)
            if len(self.attempts) == logged:
                self.attempts.append(Attempt(step.name, "won" if result else "failed"))
            if result:
                return replace(result, attempts=self.attempts)
        raise self.failure

    def log(self, name: str, outcome: str) -> None:
        """Record the last run of the refinement."""
        self.attempts.append(Attempt(name, outcome, self.refinement.rounds, self.descent.took_proximal_steps))

    def crown(self, place: int) -> None:
        """Mark an attempt in the log as the one that won, in the place of any that had."""
        for k, attempt in enumerate(self.attempts):
            if k == place or attempt.outcome == "won":
                self.attempts[k] = replace(attempt, outcome="won" if k == place else "solved")

    def result(self, checks: Checks) -> Result:
        """Of the verified solution that the model holds, from which the next search may start."""
        self.session.is_solved = True
        checks.warnings[:0] = self._unit_warnings
        WarmStartPredictor(self.session.program()).note()
        return self.session.result(checks)
