"""Variables that place a state against its saturation line, such as its superheat.

Each is smooth across that line and goes on past it. So it is exact on the line, and a bound on it is a true limit.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock
from pyomo.core.base.expression import ExpressionData
from pyomo.core.expr import identify_variables

from fumarole.errors import ImpossibleError, InputError, PropertyError
from fumarole.modelling.algebra import Scalar, Term, positive_part
from fumarole.modelling.checks import Checks
from fumarole.modelling.hooks import Goal, SolveHooks
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.roots import root_between
from fumarole.modelling.shortcut import Shortcut, larger
from fumarole.modelling.structure import label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import kind_of, unit_of, variable
from fumarole.properties import rough
from fumarole.properties.equilibrium import (
    CORNER,
    PHASES,
    STATE_TOLERANCE,
    Saturation,
    SinglePhase,
    require_dome,
    resting_pressure,
)
from fumarole.properties.substance import Dome
from fumarole.quantities import ENTHALPY, HEAT_CAPACITY, NUMBER, PRESSURE, TEMPERATURE, TEMPERATURE_DIFFERENCE

if TYPE_CHECKING:
    from fumarole.properties.fluid import FluidStateData

_METASTABLE = 1e-3  # of the latent heat: how far one phase's equation of state is followed into the dome
_NOMINAL_HEAT_CAPACITY = 2e3  # J/(kg K); turns enthalpy into the negative superheat or subcooling of a wet state
_AT_CRITICAL = 0.999  # of the critical pressure


class SaturationMeasure(SolveHooks, ScalarBlock):
    """The equations of the state's variable whose name is ``quantity``.

    Where the fluid cannot boil, a variable that nothing fixes, bounds or uses rests at zero, and so restricts nothing.
    """

    def __init__(self, state: "FluidStateData", name: str, var: pyo.Var) -> None:
        if salt_or_gas := [part for part in state.composition if part != "silica"]:
            raise InputError(
                f"{label(state)} has no {name}, since a geofluid with {' and '.join(salt_or_gas)} boils over a range "
                "of temperatures. Specify its temperature, pressure or enth_mass, or use a pure Fluid."
            )
        super().__init__(concrete=True)
        self.quantity, self._given, self._objective = name, (state,), list[Term]()
        state.add_component(name, var)
        self.is_live = pyo.Param(initialize=1.0, mutable=True, doc="0 while it rests")
        live, resting = self.is_live, state.substance.saturated(resting_pressure(state.substance))
        self._pressure = live * state.pressure + (1 - live) * resting.pressure * unit_of(PRESSURE)
        self._enthalpy = live * state.enth_mass + (1 - live) * resting.vapour.enthalpy * unit_of(ENTHALPY)
        self.saturation = Saturation(state.substance, self._pressure)

    @property
    def state(self) -> "FluidStateData":
        return self._given[0]

    @property
    def var(self) -> pyo.Var:
        return self.state.component(self.quantity)

    def _define(self, term: Term) -> None:
        self.definition = pyo.Constraint(expr=self.var == self.is_live * term)

    def _stated(self) -> str:
        return f"{label(self.var)} = {kind_of(self.var).show(self.var.value)}"

    def _is_in_use(self) -> bool:
        if self.var.fixed or self.var.has_lb() or self.var.has_ub():
            return True
        rows = self.model().component_data_objects((pyo.Constraint, pyo.Objective), active=True)
        terms = [*self._objective, *(row.expr for row in rows if row is not self.definition)]
        return any(var is self.var for term in terms for var in identify_variables(term))

    def _should_be_live(self) -> bool:
        fluid, pressure = self.state.substance, self.state.pressure.value
        return (fluid.has_dome(pressure) and pressure < _AT_CRITICAL * fluid.critical_pressure) or self._is_in_use()

    def _no_dome(self, pressure: float) -> str:
        fluid, show = self.state.substance, PRESSURE.show
        return (
            f"{label(self.var)} has no meaning at {show(pressure)}, since {fluid.name} boils only between "
            f"{show(fluid.triple_pressure)} and its critical pressure of {show(fluid.critical_pressure)}. "
            "Change the pressure, or specify the temperature instead."
        )

    def prepare(self, goal: Goal) -> None:
        self._objective = [] if goal.expression is None else [goal.expression]
        if self._objective and getattr(goal.expression, "is_indexed", bool)():
            self._objective = list(goal.expression.values())

    def is_stale(self) -> bool:
        return not self.is_live.value and self.state.pressure.value is not None and self._should_be_live()

    def start(self, guesses: Guesses) -> None:
        pressure = self.state.pressure
        if guesses.certain(pressure) and not self.state.substance.has_dome(guesses[pressure]) and self._is_in_use():
            raise ImpossibleError(self._no_dome(guesses[pressure]))

    def update_phases(self) -> None:
        self.is_live.value = float(self._should_be_live())
        if self.is_live.value and not self.state.substance.has_dome(self.state.pressure.value):
            raise PropertyError(self._no_dome(self.state.pressure.value))
        self._update_parts()
        if not self.var.fixed:
            self.var.set_value(evaluate(self.definition.expr.args[1]), skip_validation=True)

    def simplify(self, shortcut: Shortcut) -> None:
        def value() -> Scalar:
            require_dome(shortcut, self.state.substance, self.state.pressure)
            return self._rough_value(
                shortcut, rough.edges(shortcut, self.state.substance, shortcut(self.state.pressure))
            )

        shortcut.leave_out(self)
        shortcut.define(self.var, value)

    def _rough_value(self, shortcut: Shortcut, dome: rough.Edges) -> Scalar:
        raise NotImplementedError

    def _update_parts(self) -> None:
        self.saturation.update_phases()

    def _error(self) -> float:
        return self.saturation.error()

    def verify(self, checks: Checks) -> None:
        error = math.inf if self.is_stale() else self._error()
        fault = f"{label(self.var)} does not agree with CoolProp."
        checks.hold("states", error, STATE_TOLERANCE, fault, self.update_phases)


class SaturationTemperature(SaturationMeasure):
    """The temperature at which the fluid boils at the state's pressure."""

    def __init__(self, state: "FluidStateData") -> None:
        super().__init__(state, "saturation_temperature", variable(TEMPERATURE, doc="Boiling point at this pressure"))
        self._define(self.saturation.temperature)

    def _rough_value(self, shortcut: Shortcut, dome: rough.Edges) -> Scalar:
        return dome.temperature

    def start(self, guesses: Guesses) -> None:
        if guesses.is_locked(self.var):
            pressure = self.state.substance.saturated_at(guesses[self.var]).pressure
            guesses.lock(self.state.pressure, pressure)
            guesses.confirm(self.state.pressure, pressure, self.var)
        super().start(guesses)


class PhasePosition(SaturationMeasure):
    """A measure that gives the enthalpy at any pressure, and so the phase."""

    valid: tuple[float, float]  # the values at which it may be fixed

    def enthalpy(self, dome: Dome, value: float) -> float:
        """Of the state that has this value, at the pressure of a dome."""
        raise NotImplementedError

    def above_boiling(self, value: float) -> float:
        """The temperature of the state that has this value, less that of saturation."""
        raise NotImplementedError

    def phases(self, value: float) -> set[str]:
        """The phases that a state with this value may be declared to have. One on the saturation line has several."""
        raise NotImplementedError

    @property
    def holds_one_phase(self) -> bool:
        return self.var.fixed and self.var.value is not None and "single" in self.phases(self.var.value)

    def prepare(self, goal: Goal) -> None:
        super().prepare(goal)
        self._check([self.state])

    def _check(self, states: list["FluidStateData"]) -> None:
        """Refuse a fixed value that is out of range, or that contradicts any of these equal states."""
        if not self.var.fixed or self.var.value is None:
            return
        low, high = self.valid
        if not low <= self.var.value <= high:
            span = f"from {low:g} to {high:g}" if high < math.inf else f"at {low:g} or more"
            raise InputError(
                f"{self._stated()} is impossible: fix it {span}. "
                "A wet state has a vapour_fraction, a vapour a superheat, and a liquid a subcooling."
            )
        for state in states:
            if state.phase is not None and state.phase not in self.phases(self.var.value):
                raise InputError(
                    f"{self._stated()} contradicts {label(state.parent_block())}, where {label(state)} must be "
                    f"{PHASES[state.phase]}. Change that value, or that unit's phases=."
                )
            for other in state.phase_positions():
                if other is not self and other.var.fixed and other.var.value is not None:
                    raise InputError(f"{self._stated()} and {other._stated()} both place one state. Fix only one.")

    def start(self, guesses: Guesses) -> None:
        """A locked value gives the pressure from a locked temperature or enthalpy, and the enthalpy from that."""
        super().start(guesses)
        if not guesses.is_locked(self.var):
            return
        state, value = self.state, guesses[self.var]
        self._check(equal := list(equal_states(state, guesses)))
        for temperature in (each.temperature for each in equal if each.has_temperature):
            if guesses.is_locked(temperature) and not guesses.fixed(state.pressure):
                pressure = state.substance.saturated_at(guesses[temperature] - self.above_boiling(value)).pressure
                guesses.lock(state.pressure, pressure)
                guesses.confirm(state.pressure, pressure, temperature, self.var)
        if guesses.fixed(state.enth_mass):
            if not guesses.is_locked(state.pressure) and (
                pressure := self._pressure_at(guesses[state.enth_mass], value)
            ):
                guesses.lock(state.pressure, pressure)
        elif guesses.known(state.pressure) and state.substance.has_dome(guesses[state.pressure]):
            enthalpy = self.enthalpy(state.substance.saturated(guesses[state.pressure]), value)
            guesses.lock(state.enth_mass, enthalpy)
            guesses.confirm(state.enth_mass, enthalpy, state.pressure, self.var)

    def _pressure_at(self, enthalpy: float, value: float) -> float:
        """The least pressure at which this value goes with an enthalpy, or zero if there is none."""
        fluid = self.state.substance

        def excess(boiling: float) -> float:
            return self.enthalpy(fluid.saturated_at(boiling), value) - enthalpy

        coldest = fluid.min_temperature + 1 + max(-self.above_boiling(value), 0.0)
        for low, high in pairwise(np.linspace(coldest, _AT_CRITICAL * fluid.critical_temperature, 12).tolist()):
            if excess(low) * excess(high) <= 0:
                return fluid.saturated_at(root_between(excess, low, high)).pressure
        return 0.0


class VapourFraction(PhasePosition):
    """The thermodynamic quality, which is below 0 in subcooled liquid and above 1 in superheated vapour."""

    valid = 0.0, 1.0

    def __init__(self, state: "FluidStateData") -> None:
        super().__init__(state, "vapour_fraction", variable(NUMBER, doc="Share of vapour by mass"))
        self._define((self._enthalpy - self.saturation.liquid.enthalpy) / self.saturation.latent_heat)

    def _rough_value(self, shortcut: Shortcut, dome: rough.Edges) -> Scalar:
        return (shortcut(self.state.enth_mass) - dome.liquid_enthalpy) / (dome.vapour_enthalpy - dome.liquid_enthalpy)

    def enthalpy(self, dome: Dome, value: float) -> float:
        return (1 - value) * dome.liquid.enthalpy + value * dome.vapour.enthalpy

    def above_boiling(self, value: float) -> float:
        return 0.0

    def phases(self, value: float) -> set[str]:
        return {"two_phase", *{0.0: ("liquid", "single"), 1.0: ("vapour", "gas", "single")}.get(value, ())}


class Departure(PhasePosition):
    """The superheat of a ``vapour``, or the subcooling of a ``liquid``. It is negative for any other state."""

    valid = 0.0, math.inf

    def __init__(self, state: "FluidStateData", phase: str) -> None:
        name, sign = ("superheat", 1) if phase == "vapour" else ("subcooling", -1)
        doc = f"Temperature {'above' if sign > 0 else 'below'} that of saturation"
        super().__init__(state, name, variable(TEMPERATURE_DIFFERENCE, doc=doc))
        self.phase, self._sign, dome = phase, sign, self.saturation
        limit = getattr(dome, phase).enthalpy - sign * _METASTABLE * dome.latent_heat
        lacking = positive_part(sign * (limit - self._enthalpy), CORNER)
        self._own_enthalpy = self._enthalpy + sign * lacking
        self.single = SinglePhase(state.substance, self._pressure, self._own_enthalpy, phase)
        heat_capacity = _NOMINAL_HEAT_CAPACITY * unit_of(HEAT_CAPACITY)
        self._define(sign * (self.single.temperature - dome.temperature) - lacking / heat_capacity)

    def _rough_value(self, shortcut: Shortcut, dome: rough.Edges) -> Scalar:
        lacking = larger(-self.state.within(shortcut, self.phase), 0.0) * self.state.step
        beyond = larger(self._sign * (self.state.rough_properties(shortcut).true_temperature - dome.temperature), 0.0)
        return beyond - lacking / _NOMINAL_HEAT_CAPACITY

    def enthalpy(self, dome: Dome, value: float) -> float:
        temperature = dome.temperature + self.above_boiling(value)
        return self.state.substance.at_temperature(dome.pressure, temperature, self.phase == "vapour").enthalpy

    def above_boiling(self, value: float) -> float:
        return self._sign * value

    def phases(self, value: float) -> set[str]:
        own = {"vapour", "gas", "single"} if self.phase == "vapour" else {"liquid", "single"}
        return own if value else {*own, "two_phase"}

    def _update_parts(self) -> None:
        super()._update_parts()
        self.single.update_phases()

    def _error(self) -> float:
        truth = self.state.substance.at_enthalpy(evaluate(self._pressure), evaluate(self._own_enthalpy))
        if truth.quality is None:
            return max(super()._error(), self.single.error(truth))
        return super()._error() if self.var.value <= STATE_TOLERANCE * truth.temperature else math.inf


def equal_states(state: "FluidStateData", guesses: Guesses) -> Iterator["FluidStateData"]:
    """The state, and those that the model gives its pressure and enthalpy, as at the other end of an arc."""
    group = guesses.structure.group
    for enthalpy in group(state.enth_mass).members:
        other = enthalpy.parent_block()
        if isinstance(other, type(state)) and group(other.pressure) is group(state.pressure):
            yield other


class VaporFrac(ExpressionData):
    """IDAES's ``vapor_frac``: an expression from 0 to 1, which is fixed and bounded through ``vapour_fraction``."""

    __slots__ = ("_state",)

    def __init__(self, state: "FluidStateData", share: Term) -> None:
        super().__init__(share)
        self._state = state

    @property
    def value(self) -> float:
        return evaluate(self)

    @property
    def fixed(self) -> bool:
        return (var := self._state.component("vapour_fraction")) is not None and var.fixed

    def create_node_with_local_data(self, values: Sequence[Term], classtype: object = None) -> Term:
        return values[0]

    def fix(self, value: Term = None) -> None:
        self._state.vapour_fraction.fix(self.value if value is None else value)

    def unfix(self) -> None:
        if self.fixed:
            self._state.vapour_fraction.unfix()

    free = unfix

    def setlb(self, value: float | None) -> None:
        self._state.vapour_fraction.setlb(None if value is None or value <= 0 else value)

    def setub(self, value: float | None) -> None:
        self._state.vapour_fraction.setub(None if value is None or value >= 1 else value)
