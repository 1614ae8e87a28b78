"""The heater of a subcritical power cycle."""

from typing import TYPE_CHECKING

from idaes.core import declare_process_block_class

from fumarole.modelling.initial_values import Guesses
from fumarole.quantities import PRESSURE, TEMPERATURE, TEMPERATURE_DIFFERENCE, ZERO_CELSIUS
from fumarole.units.common.roles import Role, Roles, having
from fumarole.units.heat_exchanger import HeatExchangerData

NEARLY_CRITICAL = 0.995  # the highest share of the critical pressure at which a fluid may boil
_SLIGHT_SUPERHEAT = 1.0  # K


@declare_process_block_class("Evaporator")
class EvaporatorData(HeatExchangerData):
    """Preheater, evaporator and superheater in one: a heat exchanger whose cold side leaves as vapour.

    Specify ``evaporation_pressure`` or ``evaporation_temperature``, ``superheat``, and ``pinch`` or
    ``area``. The cold flow then follows. Both evaporation quantities are those at the outlet.
    """

    cold_outlet_phase = "vapour"

    def build(self) -> None:
        super().build()
        vapour = self.cold_out_state
        self.highest_pressure = NEARLY_CRITICAL * vapour[self.points[0]].substance.critical_pressure
        self.define(
            "evaporation_pressure",
            PRESSURE,
            lambda t: vapour[t].pressure,
            "Pressure of the leaving vapour",
            bounds=(None, self.highest_pressure),
            design=True,
        )
        self.define(
            "evaporation_temperature",
            TEMPERATURE,
            lambda t: vapour[t].saturation.temperature,
            "Saturation temperature at the evaporation pressure",
        )
        self.define(
            "superheat",
            TEMPERATURE_DIFFERENCE,
            lambda t: vapour[t].temperature - self.evaporation_temperature[t],
            "Leaving vapour's temperature minus the evaporation temperature",
            bounds=(0, None),
            design=True,
        )

    @property
    def heats_working_fluid(self) -> bool:
        return True

    def roles(self) -> Roles:
        boiling = having(Role.SETTING, self.evaporation_pressure, self.evaporation_temperature)
        return [*super().roles(), *boiling, (self.superheat, Role.FLOOR)]

    def start_at(self, guesses: Guesses, t: float) -> None:
        vapour, fluid = self.cold_out_state[t], self.cold_out_state[t].substance
        if not (guesses.is_locked(vapour.pressure) or guesses.is_locked(self.evaporation_temperature[t])):
            midway = (self.hot_in_state[t].guessed(guesses).temperature + ZERO_CELSIUS + 40) / 2
            guesses.lock(vapour.pressure, fluid.saturated_at(min(midway, 0.96 * fluid.critical_temperature)).pressure)
        dome = fluid.saturated(guesses[vapour.pressure])
        if guesses.is_locked(self.cold_outlet_temperature[t]):
            guesses.set(self.superheat[t], guesses[self.cold_outlet_temperature[t]] - dome.temperature)
        elif guesses.is_locked(vapour.enth_mass):
            guesses.set(self.superheat[t], vapour.guessed(guesses).temperature - dome.temperature)
        else:
            temperature = dome.temperature + guesses.set(self.superheat[t], _SLIGHT_SUPERHEAT)
            guesses.lock(vapour.enth_mass, fluid.at_temperature(dome.pressure, temperature, vapour=True).enthalpy)
        super().start_at(guesses, t)


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    Evaporator = EvaporatorData
