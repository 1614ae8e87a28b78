"""A condenser and its tower as genGEO's fits have them."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from idaes.core import StateBlock, declare_process_block_class
from pyomo.common.config import Bool, ConfigValue, In

from fumarole.modelling.algebra import Term, positive_part
from fumarole.modelling.checks import Checks
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.structure import label
from fumarole.modelling.variables import number, unit_of, variable
from fumarole.quantities import (
    CONDUCTANCE,
    ENTHALPY,
    POWER,
    PRESSURE_DIFFERENCE,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    ZERO_CELSIUS,
)
from fumarole.units.condenser import Condenser
from fumarole.units.fan import declare_air, require_air

HOTTEST_WET = ZERO_CELSIUS + 40  # a little above it, the wet fits turn negative
_USUAL_APPROACH = {"wet": 8.0, "dry": 16.0}


class TowerFit(NamedTuple):
    """The form of genGEO's fits for fan load and for cost, for each unit of duty."""

    a: float
    b: float = 0.0
    c: float = 0.0
    d: float = 0.0

    def __call__(self, ambient: Term, approach: Term, superheat: Term) -> Term:
        fit = (self.a + self.c * ambient) / approach + self.b * ambient + self.d / (approach + superheat)
        return positive_part(fit, 1e-6 * self.a) if self.b else fit

    def widest(self, ambient: float) -> float:
        """The approach beyond which a fit with no ``d`` would be negative, and is taken as zero."""
        return (self.a + self.c * ambient) / (-self.b * ambient)


# Fan power per unit of duty: for the desuperheating duty, then for the condensing duty
FAN_LOADS = {
    "wet": (TowerFit(1.20, 0, -3.79e-3, 0.0195), TowerFit(1.65, -6.24e-6, -5.03e-3)),
    "dry": (TowerFit(0.765, d=0.128), TowerFit(0.619)),
}


@declare_process_block_class("FittedCondenser")
class FittedCondenserData(Condenser):
    """Condenses a vapour at ``approach`` above the air's temperature, with the fan load of genGEO's fits.

    Specify ``approach``, ``pressure`` or ``condensing_temperature``. The fits know one ambient temperature
    and no humidity.
    """

    CONFIG = Condenser.CONFIG()
    CONFIG.declare("tower", ConfigValue(default="wet", domain=In(FAN_LOADS), description="Type of tower: wet or dry"))
    CONFIG.declare(
        "subcooled",
        ConfigValue(default=False, domain=Bool, description="Whether the liquid leaves pressure_margin above boiling"),
    )
    declare_air(CONFIG)

    alternative = "a condenser with a WetCoolingTower"  # what messages offer where the wet fits fail

    def build(self) -> None:
        super().build()
        self.add_closed_side(self.add_state("boiling", "two_phase") if self.config.subcooled else None)
        air, inlet = require_air(self), self.inlet_state
        dome = self._add_subcooling() if self.config.subcooled else self.outlet_state
        self.define(
            "approach",
            TEMPERATURE_DIFFERENCE,
            lambda t: self.condensing_temperature[t] - air.temperature[t],
            "Condensing temperature minus that of the air",
            bounds=(0.1, None),
            design=True,
        )

        def desuperheating(t: float) -> Term:
            excess = inlet[t].enth_mass - dome[t].saturation.vapour.enthalpy
            return inlet[t].flow_mass * positive_part(excess, 20 * unit_of(ENTHALPY))

        self.define("desuperheating", POWER, desuperheating, "The part of the duty above the dew point")
        self.size(
            "conductance",
            CONDUCTANCE,
            lambda t: self.duty[t] / self.approach[t],
            "Duty over approach, which is the condenser's size",
        )
        fits = FAN_LOADS[self.config.tower]
        self.define(
            "fan_power", POWER, lambda t: self.by_duty(fits, t) * unit_of(POWER), "Electric power of the fans and pumps"
        )

    def _add_subcooling(self) -> StateBlock:
        """The liquid is held above its boiling pressure, to spare the pump."""
        outlet, boiling = self.outlet_state, self.boiling_state
        self.pressure_margin = variable(
            PRESSURE_DIFFERENCE,
            self.time,
            fixed=0.0,
            bounds=(0, None),
            doc="Outlet pressure minus the condensing pressure",
        )
        self.conserve_mass([outlet], [boiling], "boiling_flow")
        self.equate("held_liquid", lambda t: outlet[t].pressure == self.pressure[t] + self.pressure_margin[t])
        self.equate("subcooled_liquid", lambda t: outlet[t].temperature - self.condensing_temperature[t] == 0)
        return boiling

    def by_duty(self, fits: tuple[TowerFit, TowerFit], t: float) -> Term:
        """The sum of each duty in watts times its fit."""
        superheat = positive_part(
            number(self.inlet_state[t].temperature) - number(self.condensing_temperature[t]), 0.01
        )
        given = number(self.config.air.temperature[t]), number(self.approach[t]), superheat
        cooling = number(self.desuperheating[t])
        return cooling * fits[0](*given) + (number(self.duty[t]) - cooling) * fits[1](*given)

    def consumption(self, t: float) -> Term:
        return self.fan_power[t]

    def energy_gain(self, t: float) -> Term:
        return -self.duty[t]

    def start_at(self, guesses: Guesses, t: float) -> None:
        air = guesses[self.config.air.temperature[t]]
        if self.config.tower == "wet" and air > HOTTEST_WET + 1e-6:
            guesses.hint(self._too_hot(air), guesses.certain(self.config.air.temperature[t]))
        condensing = self.start_pressure(
            guesses, t, air + guesses.choose(self.approach[t], _USUAL_APPROACH[self.config.tower])
        )
        if condensing <= air:
            guesses.hint(
                f"{label(self)} would condense at {TEMPERATURE.show(condensing)}, but the air is at "
                f"{TEMPERATURE.show(air)}. Let it condense warmer."
            )
        guesses.set(self.approach[t], condensing - air)
        if not self.config.subcooled:
            self.start_closed_side(guesses, t)
            return
        fluid, outlet = self.outlet_state[t].substance, self.outlet_state[t]
        guesses.set(self.boiling_state[t].enth_mass, fluid.saturated_at(condensing).liquid.enthalpy)
        pressure = guesses.lock(outlet.pressure, guesses[self.pressure[t]] + guesses[self.pressure_margin[t]])
        guesses.lock(self.inlet_state[t].pressure, pressure + guesses[self.pressure_drop[t]])
        guesses.set(outlet.enth_mass, fluid.at_temperature(pressure, condensing).enthalpy)

    def _too_hot(self, air: float) -> str:
        return (
            f"genGEO's wet-tower fits fail in air at {TEMPERATURE.show(air)}: they need "
            f"{TEMPERATURE.show(HOTTEST_WET)} or less. Use {self.alternative}."
        )

    def verify(self, checks: Checks) -> None:
        super().verify(checks)
        for t, air in self.config.air.temperature.items() if self.config.tower == "wet" else []:
            if self.approach[t].value > 0.99 * (widest := FAN_LOADS["wet"][1].widest(air.value)):
                checks.warn(
                    f"genGEO's wet-tower fit gives no fan load beyond an approach of {widest:.0f} K, which is not "
                    f"real. Use {self.alternative}."
                )
            checks.hold("fitted_tower", max(air.value - HOTTEST_WET, 0.0), 1e-6, partial(self._too_hot, air.value))


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    FittedCondenser = FittedCondenserData
