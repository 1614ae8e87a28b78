"""A pump with its motor."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import pyomo.environ as pyo
from idaes.core import declare_process_block_class
from pyomo.common.config import Bool, ConfigValue, In
from pyomo.core.base.block import ScalarBlock

from fumarole import defaults
from fumarole.errors import PropertyError
from fumarole.modelling.algebra import Term
from fumarole.modelling.checks import Checks
from fumarole.modelling.effects import Effect
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.limit import Limit
from fumarole.modelling.structure import label
from fumarole.modelling.variables import unit_of, variable
from fumarole.properties.mixture import parted
from fumarole.properties.transport import boiling_pressure
from fumarole.quantities import GRAVITY, LENGTH, NUMBER, POWER, PRESSURE, PRESSURE_DIFFERENCE, TEMPERATURE
from fumarole.solver.diagnostics.user_limits import with_value
from fumarole.units.base import Unit
from fumarole.units.common.phase_guard import PhaseGuard
from fumarole.units.common.roles import Role, Roles, having, state_roles

_GRAVITY = GRAVITY * pyo.units.m / pyo.units.s**2
# The least vapour fractions that count as bubbles and not as rounding, without gas and with it
_BUBBLES, _BUBBLES_OF_GAS = 1e-4, 1e-6
_CLEAR_OF_BUBBLES = 1.01  # least partial pressure of a gassy brine's water, over its boiling pressure


class _BubbleMargin(ScalarBlock):
    """The least ratio of the water's partial pressure to its boiling pressure: zero until verification finds gas."""

    def __init__(self) -> None:
        super().__init__(concrete=True)
        self.margin = pyo.Param(initialize=0.0, mutable=True)


@declare_process_block_class("Pump")
class PumpData(Unit):
    """Raises the pressure of a liquid. Specify ``pressure_rise``, ``head``, or the outlet's pressure."""

    effect = Effect.PUMPS
    CONFIG = Unit.CONFIG()
    CONFIG.declare(
        "field_duty",
        ConfigValue(
            domain=In(("production", "injection")),
            description="Production or injection, for a pump that moves the geofluid",
        ),
    )
    CONFIG.declare(
        "has_margin", ConfigValue(False, Bool, "Whether it is oversized, so that its rating is no limit off-design")
    )

    enforces_second_law = True
    # The advice that ends a message about vapour at the inlet
    remedy = "Cool the stream first, keep more pressure upstream, or part its phases in a Separator."

    def build(self) -> None:
        super().build()
        self.field_duty = self.config.field_duty
        inlet, outlet = self.add_inlet(phase="liquid"), self.add_outlet(phase="liquid")
        ideal, time, share = self.add_state("isentropic", "liquid"), self.time, (0, 1)
        self.isentropic_efficiency = variable(
            NUMBER,
            time,
            fixed=defaults.PUMP_EFFICIENCY,
            bounds=share,
            doc="Isentropic efficiency of the pump without its motor",
        )
        self.motor_efficiency = variable(
            NUMBER,
            time,
            fixed=defaults.MOTOR_EFFICIENCY,
            bounds=share,
            doc="Efficiency of the motor, from terminals to shaft",
        )

        self.conserve_mass([inlet], [outlet])
        self.conserve_mass([inlet], [ideal], "isentropic_flow")
        self.equate("isentropic_pressure", lambda t: ideal[t].pressure == outlet[t].pressure)

        @self.equation
        def constant_entropy(t: float) -> Term:
            if inlet[t].composition:  # a brine's entropy is not known, and it hardly compresses
                return (
                    ideal[t].enth_mass
                    == inlet[t].enth_mass + (outlet[t].pressure - inlet[t].pressure) / inlet[t].dens_mass
                )
            return ideal[t].entr_mass == inlet[t].entr_mass

        @self.equation
        def compression(t: float) -> Term:
            ideal_rise = ideal[t].enth_mass - inlet[t].enth_mass
            return outlet[t].enth_mass == inlet[t].enth_mass + ideal_rise / self.isentropic_efficiency[t]

        self.define(
            "pressure_rise",
            PRESSURE_DIFFERENCE,
            lambda t: outlet[t].pressure - inlet[t].pressure,
            "Outlet pressure minus inlet pressure",
            bounds=(0, None),
        )
        self.define(
            "head",
            LENGTH,
            lambda t: self.pressure_rise[t] / (inlet[t].dens_mass * _GRAVITY),
            "Pressure rise as a height of the liquid",
        )
        self.define(
            "shaft_power",
            POWER,
            lambda t: inlet[t].flow_mass * (outlet[t].enth_mass - inlet[t].enth_mass),
            "Shaft power",
        )
        self.define("power", POWER, lambda t: self.shaft_power[t] / self.motor_efficiency[t], "Electric power")
        self.size(
            "rating", POWER, lambda t: self.shaft_power[t], "Greatest shaft power", is_limit=not self.config.has_margin
        )
        if not self.field_duty:
            self.inlet_guard = PhaseGuard(inlet)
        if "gas_fraction" in inlet[self.points[0]].composition and inlet[self.points[0]].phase == "liquid":
            self._keep_gas_dissolved()

    def roles(self) -> Roles:
        """A pump of a working fluid sets the cycle's pressure. One of water works against a given head."""
        if self.config.property_package.substance.is_water:
            return []
        outlet = state_roles(Role.SETTING, self.outlet_state, "pressure")
        return [*outlet, *having(Role.SETTING, self.pressure_rise, self.head)]

    def consumption(self, t: float) -> Term:
        return self.power[t]

    def energy_gain(self, t: float) -> Term:
        return self.shaft_power[t]

    def start_at(self, guesses: Guesses, t: float) -> None:
        state, outlet = self.inlet_state[t], self.outlet_state[t]
        if guesses.is_locked(self.pressure_rise[t]):
            guesses.link(state.pressure, outlet.pressure, guesses[self.pressure_rise[t]])
        if guesses.certain(state.pressure, outlet.pressure) and guesses[outlet.pressure] < guesses[state.pressure] - 1:
            group = guesses.structure.group
            guesses.hint(
                f"{label(self)} cannot lower the pressure, but has {with_value(group(outlet.pressure))} and "
                f"{with_value(group(state.pressure))} before it. Change either, or use a Throttle.",
                is_certain=True,
            )
        inlet = state.guessed(guesses)
        if fault := self._vapour_at_inlet(t):
            guesses.hint(fault, state.is_certain(guesses))
        density = inlet.density if inlet.quality is None else state.substance.saturated(inlet.pressure).liquid.density
        if guesses.is_locked(self.head[t]):
            guesses.link(state.pressure, outlet.pressure, density * GRAVITY * guesses[self.head[t]])
        work = (guesses.choose(outlet.pressure, inlet.pressure + 2e5) - inlet.pressure) / density
        efficiency = guesses.choose(self.isentropic_efficiency[t], defaults.PUMP_EFFICIENCY)
        guesses.choose(self.motor_efficiency[t], defaults.MOTOR_EFFICIENCY)
        guesses.set(self.isentropic_state[t].enth_mass, inlet.enthalpy + work)
        guesses.set(outlet.enth_mass, inlet.enthalpy + work / efficiency)

    def verify(self, checks: Checks) -> None:
        super().verify(checks)
        for t in self.points:
            if fault := self._vapour_at_inlet(t):
                can_limit = self.component("bubbles") is not None and not self.bubbles.margin.value
                repair = partial(self.bubbles.margin.set_value, _CLEAR_OF_BUBBLES) if can_limit else None
                checks.hold("liquid_at_pumps", 1.0, 0.0, fault, repair)

    def _keep_gas_dissolved(self) -> None:
        """Add a limit that keeps the gas dissolved, but is switched on only once a solution has had bubbles.

        Brine straight from a separator is at its bubble point, so it could never meet the limit's margin.
        """
        self.bubbles = _BubbleMargin()
        for k, t in enumerate(self.points):
            left, boiling = self._water_pressures(t)
            limit = Limit(self.bubbles.margin * boiling, left, 1e5 * unit_of(PRESSURE), partial(self._gas_fault, t))
            self.add_component(f"gas_free_{k}", limit)

    def _water_pressures(self, t: float) -> tuple[Term, Term]:
        """The water's partial pressure at the inlet, and its boiling pressure."""
        closure = self.inlet_state[t].closure
        return closure.water_pressure, boiling_pressure(closure.blend.equivalent) * unit_of(PRESSURE)

    def _gas_fault(self, t: float, *_: float) -> str:
        return self._vapour_at_inlet(t) or f"The gas in the brine at {label(self)} is about to come out. {self.remedy}"

    def _vapour_at_inlet(self, t: float) -> str | None:
        """The fault, if the inlet has bubbles. Free gas counts, since cold brine loses it with next to no steam."""
        state = self.inlet_state[t]
        fluid, pressure = state.fluid, state.pressure.value
        if state.phase != "liquid" or not fluid.has_dome(pressure):
            return None
        composition = {name: var.value for name, var in state.composition.items()}
        share = parted(fluid, composition, pressure, state.enth_mass.value)[0].share
        has_gas = composition.get("gas_fraction", 0.0) > 0
        if share < (_BUBBLES_OF_GAS if has_gas else _BUBBLES):
            return None
        temperature = state.point().temperature
        what = "free gas and vapour" if has_gas else "vapour"
        fault = (
            f"The inlet of {label(self)} holds {what}, at {PRESSURE.show(pressure)} and {TEMPERATURE.show(temperature)}"
        )
        if not has_gas:
            fault += f" ({share:.1%} by mass)"
        needs = ""
        with suppress(PropertyError):
            if share < 1:
                bubble = fluid.edge("liquid", "enthalpy", state.enth_mass.value).pressure
                needs = f" It would be liquid above {PRESSURE.show(bubble)}."
        return f"{fault}, but must be liquid.{needs} {self.remedy}"


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    Pump = PumpData
