"""A search that may also solve easier problems: for another objective, or with some limits lifted."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Self

from fumarole.errors import SolveError
from fumarole.modelling.hooks import Goal
from fumarole.modelling.search import bounds_of, scalars
from fumarole.quantities import FREE, Range
from fumarole.result import Result
from fumarole.solver.checkpoint import Checkpoint
from fumarole.solver.descent import Solver
from fumarole.solver.search import Memory, Search, Step
from fumarole.solver.starts import LOCAL, STARTS
from fumarole.solver.statement import OutputLimit, Statement

_SMALL = 0.03  # of the most output: a plant that wants to be smaller than this is taken to want to vanish


class Recovery(Search):
    """Each trial puts the limits back when it ends, and leaves the model at its solution for the next to start from.

    Blocks see it as :class:`fumarole.modelling.hooks.Trials`.
    """

    def __init__(
        self,
        statement: Statement,
        goal: Goal,
        limits: dict[str, OutputLimit],
        strategy: Sequence[Step["Recovery"]],
        solver: Solver,
        tee: bool,
        memory: Memory,
    ) -> None:
        super().__init__(statement.session, goal, solver, tee, memory)
        self.statement, self.limits, self._strategy = statement, limits, strategy
        self.most_output = 0.0  # in W, once the physics alone has been solved
        self.has_tried_elastic_limits = False
        self.failed_point: Checkpoint | None = None  # where the starts ended, before any easier problem

    def follow(self, steps: Iterable[Step[Self]]) -> Result:
        """If no step has a result, the model is left where its starts ended, and not at an easier problem's."""
        try:
            return super().follow(self._noting_the_failed_point(steps))
        except SolveError:
            if self.failed_point is not None:
                self.failed_point.restore()
            raise

    def _noting_the_failed_point(self, steps: Iterable[Step[Self]]) -> Iterator[Step[Self]]:
        for step in steps:
            if step not in STARTS and self.failed_point is None:
                self.failed_point = Checkpoint(self.session)
            yield step

    @property
    def limited(self) -> Collection[str]:
        return self.limits.keys()

    @property
    def product(self) -> str | None:
        return next((key for block in self.session.participants if (key := block.product_key())), None)

    def trial(
        self,
        goal: Goal | None = None,
        without: Collection[str] = (),
        steps: Sequence[Step[Search]] = STARTS,
        memory: Memory = Memory.FIRST,
    ) -> Result:
        """Solve for a goal, or else for the problem's own, ``without`` some of the limits."""
        with self.lifted(without):
            self.session.assemble()
            return Search(self.session, goal or self.goal, self.solver, self.tee, memory).follow(steps)

    def descend(
        self, goal: Goal | None = None, without: Collection[str] = (), cold: bool = False, floor: bool = False
    ) -> Result | None:
        """A trial from the last solution alone, or from ``cold``. If it fails, the model goes back to that solution.

        With a ``floor``, the plant must keep a small share of its greatest output.
        """
        self.session.assemble()
        checkpoint = Checkpoint(self.session)
        try:
            with self.lifted(without), self._floored(floor):
                return self.trial(goal, steps=STARTS, memory=Memory.NONE) if cold else self.trial(goal, steps=LOCAL)
        except SolveError:
            checkpoint.restore()
            return None

    def solve_anew(self, goal: Goal, without: Collection[str]) -> Result:
        """Another problem on the same model, by the whole strategy."""
        kept = {key: limit for key, limit in self.limits.items() if key not in without}
        with self.lifted(without):
            self.session.assemble()
            other = Recovery(self.statement, goal, kept, self._strategy, self.solver, self.tee, Memory.NONE)
            return other.follow(self._strategy)

    def shrinks(self) -> bool:
        """Whether the optimum rests on a floor of a small share of the greatest output."""
        product = self.product or ""
        if product in self.limits and self.limits[product].bounds.min:
            return False
        if not self.descend(floor=True):
            return False
        return min(var.value for var in scalars([self.session.summary()[product]])) < 1.001 * _SMALL * self.most_output

    @contextmanager
    def lifted(self, keys: Collection[str]) -> Iterator[None]:
        with ExitStack() as undo:
            for key in self.limits.keys() & keys:
                for var in self.limits[key].variables:
                    undo.enter_context(bounds_of(var).replaced(None))
            yield

    @contextmanager
    def _floored(self, has_floor: bool) -> Iterator[None]:
        with ExitStack() as undo:
            if has_floor and self.product:
                for record in map(bounds_of, scalars([self.session.summary()[self.product]])):
                    given = record.stated or FREE
                    undo.enter_context(record.replaced(Range(given.min or _SMALL * self.most_output, given.max)))
            yield
