"""Prices of whole plants, from their brine's temperature and their net power.

The binary plant's is GETEM's (Entingh et al. 2006, section 5.9). Its flash equipment costs were in an appendix
that is not to be had, so a typical flash plant is priced with those of SAM, which descends from a later GETEM.
"""

import math
from collections.abc import Iterator

import pyomo.environ as pyo
from pyomo.common.config import ConfigDict, ConfigValue, In

from fumarole import defaults
from fumarole import quantities as q
from fumarole.costing import correlations as prices
from fumarole.costing.inputs import Input
from fumarole.costing.method import CostMethod, Costs
from fumarole.costing.purchases import ScaledPurchase
from fumarole.costing.unit_prices import separator_vessels
from fumarole.modelling.algebra import Term, polynomial, positive_part, power_law, shared
from fumarole.units.common.plant_totals import totals
from fumarole.units.correlations import effectiveness
from fumarole.units.correlations.effectiveness import Cycle
from fumarole.units.correlations.flash_estimate import FlashEstimate

REFERENCE_POWER = 50e6
INSTALLATION = {Cycle.BINARY: 2.8, Cycle.FLASH: 2.53}  # installed over purchased cost, after Brugman et al. (1995)

_WATER_RISE, _PINCH = 25 / 1.8, 7.5 / 1.8  # K, of the cooling water in SAM's condenser
_TOWER_LOAD = 0.0069  # power of fans and pumps, for each unit of heat (Cordova Geirdal 2013)
_VACUUM_STAGES = 3


def binary_cost(temperature: Term) -> Term:
    """The installed cost in dollars of 2004 for each kW of a 50 MW plant."""
    above = shared(positive_part(temperature - q.ZERO_CELSIUS - 190, 0.005))
    return polynomial((21520.78, -331.34, 1.854876, -0.003491132), temperature - q.ZERO_CELSIUS - above) - 3.08 * above


def h2s_abatement_cost(fraction: Term, gross_work: Term) -> Term:
    """The purchased cost in dollars of 2004 per gross kW, from the brine's share of H2S and gross work in J/kg."""
    return 1135 * power_law(fraction * 3.6e6 / q.POUND / gross_work, 0.59, 1e-7)


def log_mean(rise: float, pinch: Term) -> Term:
    return rise / pyo.log(1 + rise / pinch)


def steam_equipment(estimate: FlashEstimate, gross: Term) -> Iterator[ScaledPurchase]:
    """The turbine and the vessels, at SAM's own prices."""
    for price in (prices.STEAM_TURBINE, prices.STEAM_GENERATOR):
        yield ScaledPurchase("turbine", "", price, gross / 1e3, trains=1.0)
    for pressure, section in zip(estimate.pressures, estimate.sections, strict=True):
        yield from separator_vessels("", gross * section, pressure)


def wet_cooling(heat: Term) -> Iterator[ScaledPurchase]:
    area = heat / defaults.STEAM_CONDENSER_HEAT_TRANSFER["condensing"] / log_mean(_WATER_RISE, _PINCH)
    lifting = heat / (4186 * _WATER_RISE) * q.GRAVITY * defaults.COOLING_PUMP_HEAD / defaults.PUMP_EFFICIENCY
    yield ScaledPurchase("condenser", "", prices.SURFACE_CONDENSER, area / q.FOOT**2)
    yield ScaledPurchase("cooling_tower", "", prices.COOLING_TOWER, heat / q.MILLION_BTU_PER_HOUR)
    yield ScaledPurchase("pump", "", prices.WATER_PUMP, lifting / q.HORSEPOWER)


def vacuum_pumps(power: Term) -> Iterator[ScaledPurchase]:
    each = power / 1e3 / _VACUUM_STAGES
    yield ScaledPurchase("gas_removal", "", prices.VACUUM_PUMP, each, _VACUUM_STAGES)


def gross_over_net(estimate: FlashEstimate) -> Term:
    return 1 / (1 - _TOWER_LOAD * estimate.heat)


class WholePlant(CostMethod):
    """A method that prices a plant by a correlation, or else by its equipment."""

    def add_plant_inputs(self) -> None:
        self.installation_factor = Input(q.NUMBER, doc="Installed cost over purchased cost")

    def assume_defaults(self) -> None:
        super().assume_defaults()
        self.installation_factor.assume(INSTALLATION[self.inventory.cycle or Cycle.BINARY])

    @property
    def prices_built_plant(self) -> bool:
        """The correlations go by the output, so they would price each set of conditions as another plant."""
        return bool(self.config.plant_prices == "equipment")

    def plant_size(self) -> Term:
        """Net power before the geofluid's pumps."""
        if "plant_power" not in self._figures:
            power = self.inventory.mean(totals(self.flowsheet()).plant_power)
            self.define("plant_power", q.POWER, positive_part(power, 100.0))
        return self.plant_power / pyo.units.W

    def costs_by_sizes(self) -> Costs:
        self.notes.append("The plant is priced by the sizes of its own equipment.")
        return self.equipment_costs(self.installation_factor)

    def expect_binary(self, temperature: Term) -> None:
        self.expect("GETEM's binary cost", "the brine", temperature, effectiveness.BINARY.stated, q.TEMPERATURE)

    def expect_size(self, correlation: str, least: float, most: float = math.inf) -> None:
        self.expect(correlation, "the plant's net power", self.plant_size(), (least, most), q.POWER)


def declare_plant_prices(config: ConfigDict) -> None:
    config.declare(
        "plant_prices",
        ConfigValue(
            "getem", In(("getem", "equipment")), "Price of the plant: whole by correlation, or by its equipment"
        ),
    )
