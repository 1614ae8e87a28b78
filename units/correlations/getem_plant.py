"""Whole power plants that are a fitted curve, and GETEM's among them."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue, In

from fumarole.modelling.algebra import Term
from fumarole.modelling.checks import Checks
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.variables import number, unit_of, variable
from fumarole.quantities import ENTHALPY, NUMBER, POWER, TEMPERATURE
from fumarole.units.base import Unit, require_water
from fumarole.units.correlations import effectiveness
from fumarole.units.correlations.effectiveness import Cycle


class FittedPlant(Unit):
    """Takes liquid brine and gives net power. A curve says nothing of the spent brine, so there is no outlet."""

    is_in_shortcut = False
    CONFIG = Unit.CONFIG()
    CONFIG.declare("cycle", ConfigValue(Cycle.BINARY.value, In(tuple(map(str, Cycle))), description="Binary or flash"))

    gives_net_power = True

    why_not_operable = "is a curve with no sizes to freeze. Build the plant from units or sections"

    def build(self) -> None:
        super().build()
        require_water(self)
        inlet = self.add_inlet(phase="liquid")
        self.define("temperature", TEMPERATURE, lambda t: inlet[t].temperature, "Temperature of the brine")

    def add_effectiveness(self, work: Callable[[float], Term]) -> None:
        self.define("effectiveness", ENTHALPY, lambda t: work(t) * unit_of(ENTHALPY), "Net work per mass of brine")
        self.define("power", POWER, lambda t: self.inlet_state[t].flow_mass * self.effectiveness[t], "Net power")

    def generation(self, t: float) -> Term:
        return self.power[t]


@declare_process_block_class("GetemPlant")
class GetemPlantData(FittedPlant):
    """An air-cooled binary plant, or a wet-cooled flash plant, by GETEM's curves (Entingh et al. 2006).

    Given the brine, nothing is left to specify. The ambient is GETEM's 10 degC.
    """

    CONFIG = FittedPlant.CONFIG()
    CONFIG.declare(
        "stages", ConfigValue(default=1, domain=In((1, 2)), description="Number of flashes, for a flash plant")
    )

    def build(self) -> None:
        super().build()
        if self.config.cycle == Cycle.BINARY:
            self.curve = effectiveness.BINARY
            self.add_effectiveness(lambda t: self.curve(number(self.temperature[t])))
            return
        self.curve = effectiveness.FLASH[self.config.stages]
        self.gas_fraction = variable(
            NUMBER, self.time, fixed=0.0, bounds=(0, 1), doc="Mass fraction of gas in the brine"
        )

        def gas_removal(t: float) -> Term:
            return effectiveness.gas_removal(number(self.temperature[t]), self.gas_fraction[t]) * unit_of(ENTHALPY)

        self.define("gas_removal", ENTHALPY, gas_removal, "The vacuum pumps' work per mass of brine")
        self.add_effectiveness(lambda t: self.curve(number(self.temperature[t])) - number(self.gas_removal[t]))

    def start_at(self, guesses: Guesses, t: float) -> None:
        if self.config.cycle == Cycle.FLASH:
            guesses.choose(self.gas_fraction[t], 0.0)

    def verify(self, checks: Checks) -> None:
        for temperature in self.temperature.values():
            checks.within(self.curve.name, "the brine", temperature.value, self.curve.stated, TEMPERATURE)


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    GetemPlant = GetemPlantData
