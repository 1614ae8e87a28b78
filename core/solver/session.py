"""Start, scale, solve, verify and repair one model, keeping what a later solve can reuse."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import pyomo.environ as pyo
from idaes.core import FlowsheetBlockData, UnitModelBlockData
from pyomo.common.gc_manager import PauseGC
from pyomo.network import Arc

from fumarole.errors import FumaroleError, InputError, SolveError, suggestion
from fumarole.interrupts import checkpoint, deferring_interrupts, interruptible
from fumarole.modelling.hooks import Goal, SolveHooks, mean
from fumarole.modelling.search import held_note
from fumarole.modelling.structure import Structure, label
from fumarole.modelling.variables import kind_of
from fumarole.quantities import NUMBER, POWER, SUMMARY
from fumarole.result import Result
from fumarole.solver import initialise as start
from fumarole.solver.diagnostics.infeasibility import find_conflict
from fumarole.solver.diagnostics.unit_check import UnitCheck
from fumarole.solver.nlp.external import find_solver
from fumarole.solver.nlp.ipopt import active_objective
from fumarole.solver.nlp.program import Program
from fumarole.solver.predictor import WarmStartPredictor
from fumarole.solver.results.report import Report
from fumarole.solver.results.sensitivity import ShadowPrices, of_flowsheet
from fumarole.solver.results.streams import Wiring
from fumarole.solver.strategy import Strategy


def optimize(
    model: pyo.Block,
    minimize: Any = None,
    maximize: Any = None,
    *,
    solver: Any = None,
    cold: bool = False,
    tee: bool = False,
) -> Result:
    """Start, scale, solve and verify a flowsheet.

    Args:
        model: A Pyomo model that holds one ``FlowsheetBlock``.
        minimize, maximize: An expression, or a summary key such as ``"net_power"``. A quantity indexed by
            operating point stands for its weighted mean. With neither, the model's own ``Objective`` is
            used; with none of those, nothing may be free.
        solver: A Pyomo solver or its name. The default is the built-in Ipopt.
        cold: Start afresh. By default a model that was solved before starts from that solution.
        tee: Print the solver's log.

    Raises:
        InputError: The flowsheet is incomplete, or too much of it is fixed.
        SolveError: No design was found that passes verification. Any limits in conflict are named.
    """
    if minimize is not None and maximize is not None:
        raise InputError("Give either minimize or maximize, not both.")
    goal, sense = (minimize, 1) if maximize is None else (maximize, -1)
    with deferring_interrupts():
        session = Session.of(model)
        session.assemble()
        own = next(iter(session.structure.find(pyo.Objective)), None)
        session.prepare(Goal(goal) if isinstance(goal, str) else Goal(expression=own if goal is None else goal))
        try:
            result = session.solve(goal, sense, solver, cold, tee)
        except SolveError as failure:
            find_conflict(session, failure, solver)
            result = session.solve(goal, sense, solver, tee=tee, local=True)
        result.notes.extend(session.held_note())
        return of_flowsheet(session.shadow_prices(), result, session.flowsheet) if session.has_goal else result


class Session:
    """The solver's memory of one model."""

    def __init__(self, model: pyo.Block) -> None:
        self.model = model
        self.is_solved = self._is_assembled = False
        self._program: Program | None = None
        self._last_program: Program | None = None  # which outlasts a change of the equations
        self._wiring: Wiring | None = None
        self._units = UnitCheck()
        self._means: dict[int, Any] = {}
        self._goal: tuple[Any, int] = (0, 1)
        self._goal_kind, self.has_goal = NUMBER, False
        self.lead = 0.0, math.inf  # the cost at the last cold start, and how far the next best optimum lay behind
        self.structure = Structure(model)
        self._read_blocks()

    @classmethod
    def of(cls, model: pyo.Block) -> "Session":
        if getattr(model, "_fumarole_session", None) is None:
            model._fumarole_session = cls(model)
        return model._fumarole_session

    def __deepcopy__(self, memo: dict[int, Any]) -> None:
        return None  # a clone of the model gets a session of its own

    def summary(self) -> dict[str, Any]:
        """The variables behind the summary's keys."""
        found: dict[str, Any] = {}
        for block in self.participants:
            found |= block.summary()
        return {key: found[key] for key in [*SUMMARY, *found] if key in found}

    def prepare(self, goal: Goal) -> None:
        for block in self.participants:
            block.prepare(goal)

    def held_note(self) -> list[str]:
        return held_note(var for block in self.participants for var in block.held_variables())

    def add_output(self, keys: Iterable[str]) -> None:
        for key in keys:
            for block in self.participants:
                block.add_output(key)

    def solve(
        self,
        goal: Any,
        sense: int,
        solver: Any = None,
        cold: bool = False,
        tee: bool = False,
        defer: bool = False,
        local: bool = False,
    ) -> Result:
        """With ``defer``, the model's own ``Objective`` takes the place of the goal, if there is one.

        With ``local``, the only start is the model's present values.
        """
        with deferring_interrupts(), PauseGC():  # a full collection walks every object of the imported libraries
            return self._solve(goal, sense, find_solver(solver), cold, tee, defer, local)

    def _solve(self, goal: Any, sense: int, solver: Any, cold: bool, tee: bool, defer: bool, local: bool) -> Result:
        self.add_output([goal] if isinstance(goal, str) else [])
        self.assemble()
        last_goal, last_sense = self._goal
        name = self._set_goal(None if defer and self.structure.find(pyo.Objective) else goal, sense)
        unit_warnings = self._units.warnings(self.structure, self._goal[0])
        warm, self.is_solved = self.is_solved and not cold, False
        self.has_goal = name is not None
        if warm and (self._goal[0] is not last_goal or self._goal[1] != last_sense):
            self.update_phases()  # what the blocks found the last objective to depend on may not hold for this one
        if warm and not local:
            WarmStartPredictor.of(self.program()).advance()
        attempt = Strategy(self, solver, tee, self.has_goal)
        checks = attempt.descend() if local else attempt.run(warm)
        self.is_solved = True
        checks.warnings[:0] = unit_warnings
        WarmStartPredictor.of(program := self.program()).note()
        optimal = program.degrees_of_freedom > 0
        self._wiring = self._wiring or Wiring(self.blocks)
        return Report(self.flowsheet, program, self._wiring).result(
            self.blocks,
            self.summary(),
            checks,
            status="optimal" if optimal else "solved",
            objective={"minimize" if self._goal[1] > 0 else "maximize": name} if optimal else {},
        )

    def shadow_prices(self) -> ShadowPrices:
        """Of the last solve's objective."""
        return ShadowPrices(self.program(), self._goal_kind)

    def assemble(self) -> None:
        """Take in whatever the user has added to the model."""
        is_current = self.structure.is_current()
        if self.structure.find(Arc):
            pyo.TransformationFactory("network.expand_arcs").apply_to(self.model)
        elif is_current and self._is_assembled and not any(block.is_stale() for block in self.participants):
            return
        self._is_assembled, known = False, set(map(id, self.blocks))
        self._read_blocks()
        if any(isinstance(block, UnitModelBlockData) and id(block) not in known for block in self.blocks):
            self.is_solved = False  # only a cold start can give a new unit its values
        for block in self.participants:
            block.assemble()
        self._refresh()
        self._is_assembled = True
        if self.is_solved:
            self.is_solved = False
            with suppress(FumaroleError):  # the last solution may not suit the new equations
                self.update_phases()
                self.is_solved = True

    @property
    def has_program(self) -> bool:
        """Whether the last solve got as far as calling the solver."""
        return self._program is not None

    @property
    def is_goal_output(self) -> bool:
        """Whether the objective is a power or a heat, which puts no price on any size."""
        return self._goal_kind == POWER

    def program(self) -> Program:
        if self._program is None or not self._program.is_current(*self._goal):
            with interruptible():
                (program := Program(self.structure, *self._goal)).rescale()
            if (last := self._last_program) and (last.objective is program.objective and last.sense == program.sense):
                program.take_tie_breaks(last)
            self._program = self._last_program = program
        return self._program

    def start(self, variant: int = 0) -> tuple[list[str], int]:
        """Give every variable a value from scratch. Returns the blocks' doubts and their number of starts."""
        start.forget(self.structure)
        found = start.guess(self.structure, self.blocks, variant)
        self.update_phases()
        return found

    def update_phases(self) -> None:
        for block in self.participants:
            checkpoint()
            block.update_phases()
        self.complete()

    def values(self) -> list[tuple[Any, float | None]]:
        return [(var, var.value) for var in self.structure.find(pyo.Var)]

    def restore(self, values: list[tuple[Any, float | None]]) -> None:
        """Go back to an earlier point, whatever equations the blocks have written since."""
        for var, value in values:
            if not var.fixed:
                var.set_value(value, skip_validation=True)
        self.update_phases()

    def complete(self) -> None:
        """Give values to the variables that blocks have just added."""
        self._refresh()
        start.fill(self.structure)
        for block in self.participants:
            block.finish_initialisation()
        start.fill(self.structure)

    def _read_blocks(self) -> None:
        every = self.structure.blocks
        self.blocks = [block for block in every if isinstance(block, SolveHooks | UnitModelBlockData)]
        self.participants = [block for block in self.blocks if isinstance(block, SolveHooks)]
        flowsheets = [block for block in every if isinstance(block, FlowsheetBlockData)]
        if not flowsheets:
            raise InputError("The model holds no FlowsheetBlock.")
        self.flowsheet = flowsheets[0]

    def _refresh(self) -> None:
        if not self.structure.is_current():
            self.structure, self._program, self._wiring = Structure(self.model), None, None
        self._read_blocks()

    def _set_goal(self, goal: Any, sense: int) -> str | None:
        """Returns the objective's name, or None if there is no objective."""
        self._goal_kind = NUMBER
        if goal is None:
            self._goal = active_objective(self.structure)
            return label(self._goal[0]) if hasattr(self._goal[0], "sense") else None
        name = goal if isinstance(goal, str) else label(goal) if hasattr(goal, "parent_block") else "expression"
        if isinstance(goal, str):
            if goal not in (summary := self.summary()):
                raise InputError(f"This flowsheet has no '{goal}' to optimise. {suggestion(goal, summary)}")
            goal = summary[goal]
        if getattr(goal, "ctype", None) is pyo.Var:
            self._goal_kind = kind_of(next(iter(goal.values())) if goal.is_indexed() else goal)
        if hasattr(goal, "is_indexed") and goal.is_indexed():
            goal = self._means.setdefault(id(goal), mean(self.flowsheet, goal))
        self._goal = (goal, sense)
        return name
