"""The surface of a closed loop as Beckers et al. (2023) have it: its pump, its heat plant and its ORC."""

from typing import TYPE_CHECKING

import pyomo.environ as pyo
from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue

from fumarole import defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.modelling.algebra import Term, positive_part
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.limit import Limit
from fumarole.modelling.structure import label
from fumarole.modelling.variables import number, unit_of, variable
from fumarole.units.base import Unit, require_water
from fumarole.units.fan import declare_air, require_air
from fumarole.units.subsurface.closed_loop import ClosedLoopData

COLDEST_SOURCE, COLDEST_RETURN = q.ZERO_CELSIUS + 100, q.ZERO_CELSIUS + 50  # of the ORC's correlation
_DEAD_PRESSURE, _WATER_HEAT_CAPACITY = 1e5, 4300.0
_BEST_SHARE = 0.6  # of the exergy that the water gives up; no binary plant does better


@declare_process_block_class("CirculationPump")
class CirculationPumpData(Unit):
    """The load of making up whatever pressure the ``ClosedLoop`` that it ``serves`` loses. It changes no state."""

    CONFIG = Unit.CONFIG()
    CONFIG.declare("serves", ConfigValue(description="The ClosedLoop whose fluid it pumps"))

    field_duty = "injection"

    def build(self) -> None:
        super().build()
        if not isinstance(loop := self.config.serves, ClosedLoopData):
            raise InputError(f"{label(self)} needs serves=, a ClosedLoop.")
        middle = self.add_state("mean", loop.inlet_state[self.points[0]].phase)
        self.efficiency = variable(
            q.NUMBER,
            self.time,
            fixed=defaults.FIELD_PUMP_EFFICIENCY,
            bounds=(0, 1),
            doc="Efficiency of pump and motor together",
        )
        self.conserve_mass([loop.inlet_state], [middle], "mean_flow")
        self.equate(
            "mean_pressure", lambda t: middle[t].pressure == (loop.injection_pressure[t] + loop.outlet_pressure[t]) / 2
        )
        self.equate(
            "mean_temperature",
            lambda t: 2 * middle[t].temperature == loop.injection_temperature[t] + loop.outlet_temperature[t],
        )

        def power(t: float) -> Term:
            lost = positive_part(loop.injection_pressure[t] - loop.outlet_pressure[t], 0.1e5 * unit_of(q.PRESSURE))
            return loop.flow[t] * lost / (middle[t].dens_mass * self.efficiency[t])

        self.define("power", q.POWER, power, "Electric power")
        self.size("rating", q.POWER, lambda t: self.power[t], "Greatest electric power")

    def consumption(self, t: float) -> Term:
        return self.power[t]

    def start_at(self, guesses: Guesses, t: float) -> None:
        ends = self.config.serves.inlet_state[t], self.config.serves.outlet_state[t]
        guesses.choose(self.efficiency[t], defaults.FIELD_PUMP_EFFICIENCY)
        for name in ("pressure", "enth_mass"):
            guesses.set(getattr(self.mean_state[t], name), sum(guesses[getattr(end, name)] for end in ends) / 2)


class LoopPlant(Unit):
    """Takes a loop's fluid, and gives it back at whatever state is specified for the loop's inlet."""

    is_in_shortcut = False
    alternative = "a flowsheet of the cycle's equipment"  # what messages offer where the correlation fails

    why_not_operable = "is a curve with no sizes to freeze. Build the plant from units or sections"

    def build(self) -> None:
        super().build()
        self.fluid = self.config.property_package.substance
        phase = "liquid" if self.fluid.is_water else "single"
        inlet, outlet = self.add_inlet(phase=phase), self.add_outlet(phase=phase)
        self.conserve_mass([inlet], [outlet])
        self.define(
            "duty",
            q.POWER,
            lambda t: inlet[t].enthalpy_flow() - outlet[t].enthalpy_flow(),
            "Heat that the loop's fluid gives up",
        )

    def energy_gain(self, t: float) -> Term:
        return -self.duty[t]

    def start_at(self, guesses: Guesses, t: float) -> None:
        """Guess nothing, since the closed loop initialises both the inlet and the outlet."""


@declare_process_block_class("LoopHeat")
class LoopHeatData(LoopPlant):
    """Sells all that the loop gains, with no loss in an exchanger."""

    def heat_delivered(self, t: float) -> Term:
        return self.duty[t]


@declare_process_block_class("LoopOrc")
class LoopOrcData(LoopPlant):
    """An ORC that turns a share of the water's exergy into power.

    The exergy includes the loop's pressure, which no ORC can use, so this flatters a loop at high pressure.
    """

    CONFIG = LoopPlant.CONFIG()
    declare_air(CONFIG)

    gives_net_power = True

    def build(self) -> None:
        super().build()
        require_water(self)
        air, inlet, dead = require_air(self), self.inlet_state, self.add_state("dead", "liquid")
        self.conserve_mass([inlet], [dead], "dead_flow")
        self.equate("dead_pressure", lambda t: dead[t].pressure == _DEAD_PRESSURE * pyo.units.Pa)
        self.equate("dead_temperature", lambda t: dead[t].temperature - air.temperature[t] == 0)

        def exergy(t: float) -> Term:
            return (
                inlet[t].enth_mass - dead[t].enth_mass - air.temperature[t] * (inlet[t].entr_mass - dead[t].entr_mass)
            )

        def utilisation(t: float) -> Term:
            return 0.45 - 0.0025 * positive_part(q.ZERO_CELSIUS + 200 - number(inlet[t].temperature), 0.5)

        self.define("exergy", q.ENTHALPY, exergy, "Specific exergy, above water at 1 bar and the air's temperature")
        self.define("utilisation", q.NUMBER, utilisation, "Utilisation efficiency: net work over exergy")
        self.define("power", q.POWER, lambda t: self.utilisation[t] * inlet[t].flow_mass * self.exergy[t], "Net power")
        for k, t in enumerate(self.points):
            for name, least, state in (
                ("source", COLDEST_SOURCE, inlet[t]),
                ("return", COLDEST_RETURN, self.outlet_state[t]),
            ):
                fault = self._too_cold if name == "source" else self._returns_too_cold
                self.add_component(f"{name}_{k}", Limit(least, number(state.temperature), 100.0, fault))

            hot, cold, sink = (
                number(var) for var in (inlet[t].temperature, self.outlet_state[t].temperature, air.temperature[t])
            )
            given = _WATER_HEAT_CAPACITY * (hot - cold - sink * pyo.log(hot / cold))
            work = self.utilisation[t] * number(self.exergy[t])
            self.add_component(f"second_law_{k}", Limit(work, _BEST_SHARE * given, 1e5, self._returns_too_warm))

    def generation(self, t: float) -> Term:
        return self.power[t]

    def start_at(self, guesses: Guesses, t: float) -> None:
        air = max(guesses[self.config.air.temperature[t]], q.ZERO_CELSIUS + 0.1)
        guesses.set(self.dead_state[t].pressure, _DEAD_PRESSURE)
        guesses.set(self.dead_state[t].enth_mass, self.fluid.at_temperature(_DEAD_PRESSURE, air).enthalpy)

    @property
    def _return_temperature(self) -> str:
        """The name of the variable that sets the temperature at which the water leaves."""
        fed = [arc.destination.parent_block() for arc in self.outlet.dests()]
        if fed and isinstance(fed[0], ClosedLoopData):
            return label(fed[0].injection_temperature)
        return f"the temperature at {label(self.outlet)}"

    def _too_cold(self, least: float, temperature: float) -> str:
        return (
            f"The ORC correlation gives no power below {q.TEMPERATURE.show(least)}, but the loop's outlet falls to "
            f"{q.TEMPERATURE.show(temperature)}. Lower the flow, go deeper, or use {self.alternative}."
        )

    def _returns_too_warm(self, work: float, most: float) -> str:
        return (
            f"The ORC correlation would make {q.ENTHALPY.show(work)} from water whose cooling can give at best "
            f"{q.ENTHALPY.show(most)}, as it takes no account of the return. Lower {self._return_temperature}, "
            f"or use {self.alternative}."
        )

    def _returns_too_cold(self, least: float, temperature: float) -> str:
        return (
            f"The ORC correlation needs an injection temperature of {q.TEMPERATURE.show(least)} or more, not "
            f"{q.TEMPERATURE.show(temperature)}. Raise {self._return_temperature}."
        )


if TYPE_CHECKING:  # at run time, declare_process_block_class makes these names
    CirculationPump = CirculationPumpData
    LoopHeat = LoopHeatData
    LoopOrc = LoopOrcData
