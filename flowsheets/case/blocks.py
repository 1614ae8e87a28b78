"""The blocks through which a case takes part in a solve, beside its units."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock

from fumarole.modelling.hooks import SolveHooks
from fumarole.quantities import POWER, PRESSURE, TEMPERATURE
from fumarole.solver import Checks, Guesses, variable

if TYPE_CHECKING:
    from fumarole.solver.results.report import Report


class Advice(SolveHooks, ScalarBlock):
    """What a plant knows that its units do not: ``start(guesses, t, *units)`` or ``verify(checks, t, *units)``."""

    def __init__(self, start: Callable[..., None] | None, verify: Callable[..., None] | None, *units: Any) -> None:
        super().__init__(concrete=True)
        self._start, self._verify, self._units = start, verify, units

    def concerns(self, *units: Any) -> None:
        """Name the units later, for advice that must come before them."""
        self._units = units

    def start(self, guesses: Guesses) -> None:
        for t in self.parent_block().time if self._start else []:
            with guesses.as_far_as_known(t):
                self._start(guesses, t, *self._units)  # type: ignore[misc]

    def verify(self, checks: Checks) -> None:
        for t in self.parent_block().time if self._verify else []:
            self._verify(checks, t, *self._units)  # type: ignore[misc]


def reinjection_temperature(flowsheet: Any) -> Any:
    loop = flowsheet.component("loop")
    return loop.injection_temperature if flowsheet.component("injection") is None else flowsheet.injection.temperature


def temperature_needed(guesses: Guesses, t: float, flowsheet: Any) -> float:
    """How hot the geofluid should start, for a network's supply or a cycle's least turbine inlet."""
    headroom = {"offtake": 3.0}
    if flowsheet.component("separator_1") is None:
        headroom["heater"] = 8.0 if flowsheet.component("recuperator") is None else 25.0
    units = [(unit, kelvin) for name, kelvin in headroom.items() if (unit := flowsheet.component(name)) is not None]
    return max((guesses.bounds(unit.cold_outlet_temperature[t])[0] + kelvin for unit, kelvin in units), default=0.0)


class CaseBlock(SolveHooks, ScalarBlock):
    """Speaks for the case inside the model: it starts the inputs that were freed, and names the design."""

    def __init__(self) -> None:
        super().__init__(concrete=True)
        self.design: dict[str, Any] = {}
        self.freed: list[tuple[Any, float | None]] = []  # each with its default
        self.point_names: list[str] = []
        self.has_ages = False

    def add_production(self, produced: Any) -> None:
        time = self.parent_block().time
        self.temperature, self.pressure = variable(TEMPERATURE, time), variable(PRESSURE, time)
        self.produced_at = pyo.Constraint(time, rule=lambda _, t: self.temperature[t] == produced[t].temperature)
        self.produced_under = pyo.Constraint(time, rule=lambda _, t: self.pressure[t] == produced[t].pressure)

    def add_size(self, power: Any) -> Any:
        """A variable of the case's own for a total, so that limits on that total keep their own bounds."""
        self.size = variable(POWER, time := self.parent_block().time)
        self.sized = pyo.Constraint(time, rule=lambda _, t: self.size[t] == power[t])
        return self.size

    def summary(self) -> dict[str, Any]:
        return {"production_temperature": self.temperature, "production_pressure": self.pressure}

    def start(self, guesses: Guesses) -> None:
        for var, default in self.freed:
            low, high = guesses.bounds(var)
            guesses.lock(var, (low + high) / 2 if default is None else default)

    def describe(self, report: "Report") -> None:
        report.named_design, report.first_is_design = self.design, self.has_ages
        report.names.update(zip(report.times, self.point_names, strict=False))
