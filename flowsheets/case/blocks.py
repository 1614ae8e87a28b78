"""The block through which a case takes part in a solve, beside its sections."""

from typing import TYPE_CHECKING

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock
from pyomo.core.base.var import VarData

from fumarole.modelling.hooks import Goal, SolveHooks
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.search import bounds_of
from fumarole.modelling.variables import variable
from fumarole.modelling.wiring import is_within, rewired_ports
from fumarole.quantities import POWER

if TYPE_CHECKING:
    from fumarole.solver.results.report import Report


class CaseBlock(SolveHooks, ScalarBlock):
    """Gives initial values to the inputs that the case frees, and names the design and the points by the case."""

    starts_first = True

    def __init__(self) -> None:
        super().__init__(concrete=True)
        self.design: dict[str, pyo.Var] = {}
        self.freed: list[tuple[VarData, float | None]] = []  # inputs that are no part of a usual design, with defaults
        self.point_names: list[str] = []
        self.has_ages = False
        self.built: list[pyo.Block] = []

    def add_size(self, power: pyo.Var) -> pyo.Var:
        """A variable of the case's own for a total, so that limits on that total keep their own bounds."""
        self.size = variable(POWER, time := self.parent_block().time, doc="The power that the plant is sized for")
        self.sized = pyo.Constraint(time, rule=lambda _, t: self.size[t] == power[t])
        return self.size

    def prepare(self, goal: Goal) -> None:
        for var in [*(var for var, _ in self.freed), *(self.component("size") or {}).values()]:
            bounds_of(var).write()

    def start(self, guesses: Guesses) -> None:
        for var, default in self.freed:
            low, high = guesses.bounds(var)
            guesses.lock(var, (low + high) / 2 if default is None else default)

    def describe(self, report: "Report") -> None:
        report.named_design, report.built, report.first_is_design = self.design, self.built, self.has_ages
        if rewired_ports(model := self.model()):  # a script may have taken units out
            report.named_design = {key: var for key, var in self.design.items() if is_within(var, model)}
        report.names.update(zip(report.times, self.point_names, strict=False))
