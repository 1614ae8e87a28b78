"""What has to be bought for each unit, read from its sizes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial, singledispatch
from typing import Any

from fumarole import defaults
from fumarole.costing import correlations as prices
from fumarole.costing.correlations import Correlation
from fumarole.costing.indices import Prices
from fumarole.costing.inventory import Field, Inventory
from fumarole.modelling.algebra import Term, positive_part, shared, soft_maximum
from fumarole.modelling.checks import Checks
from fumarole.modelling.hooks import mean
from fumarole.modelling.structure import label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import number
from fumarole.properties import psychrometrics as moist
from fumarole.quantities import (
    FOOT,
    GALLON,
    HORSEPOWER,
    MILLION_BTU_PER_HOUR,
    PSI,
    STANDARD_ATMOSPHERE,
    ZERO_CELSIUS,
    readable,
)
from fumarole.units.air_cooled_condenser import AirCooledCondenserData
from fumarole.units.cooling_tower import WetCoolingTowerData, merkel_number
from fumarole.units.correlations.fitted_condenser import FittedCondenserData
from fumarole.units.direct_contact_condenser import DirectContactCondenserData
from fumarole.units.gas_removal import GasRemovalData
from fumarole.units.heat_exchanger import HeatExchangerData
from fumarole.units.pump import PumpData
from fumarole.units.separator import SeparatorData
from fumarole.units.surface_condenser import SurfaceCondenserData
from fumarole.units.turbine import TurbineData

_GENGEO_HORSEPOWER = 1.34e-3  # in a watt

# Our assumptions, where the sources have no price that responds to the design
_USUAL_EXHAUST = 0.025  # m3/s per kW, that of a single flash at 0.1 bar, for which SAM's turbine price holds
_EXHAUST_EXPONENT = 0.55  # Astolfi's
_DIRECT_CONTACT_SHARE = 0.5  # of the price of a surface condenser with the same duty and temperatures
_FAN_SHARE = 0.2  # of a tower's size goes with its air flow, and the rest with its fill


@dataclass(frozen=True)
class Purchase:
    """One piece of equipment. Its size is a plain number in the unit of its correlation.

    It has no ``buyer`` if it is part of a plant that is only a curve, which has its own range.
    """

    item: str
    buyer: str
    correlation: Correlation
    size: Term
    factor: Term = 1.0
    trains: Term | None = None

    def cost(self, money: Prices) -> Term:
        return self.factor * self.correlation.cost(self.size, money, self.trains)

    def verify(self, checks: Checks) -> None:
        price = self.correlation
        if self.buyer and price.smallest / 100 < (size := evaluate(self.size)) < price.smallest:
            checks.warn(
                f"{self.buyer} is priced at {readable(size)} {price.unit}, below the range of the "
                f"{price.name} correlation ({readable(price.smallest)} {price.unit} and up)."
            )


def purchases(units: list[Any], basis: str = "equipment") -> Iterator[Purchase]:
    """For the plant. On the basis ``gengeo``, turbines and pumps are priced by their power alone."""
    shafts = defaultdict(list)
    for unit in units:
        if isinstance(unit, TurbineData):
            shafts[unit.config.shaft or label(unit), unit.is_steam].append(unit)
        elif isinstance(unit, PumpData) and not unit.field_duty:
            yield _pump(unit, basis)
        else:
            yield from _purchases(unit)
    for (_, is_steam), sections in shafts.items():
        by_power = basis == "gengeo" or _is_co2(sections[0])
        yield from _turbine_by_power(sections) if by_power else _turbine(sections, is_steam)


def field_pumps(inventory: Inventory, field: Field) -> Iterator[Purchase]:
    """genGEO's: a lineshaft pump in each producer, and one injection pump."""
    if (power := inventory.pump_power("production")) is not None:
        each = power * _GENGEO_HORSEPOWER / field.producers
        for price in (prices.SURFACE_PUMP, prices.LINESHAFT):
            yield Purchase("production_pumps", "A production pump", price, each, field.producers)
    if (power := inventory.pump_power("injection")) is not None:
        factor = prices.FOR_CO2["pump"] if field.is_co2 else 1.0
        yield Purchase("injection_pumps", "The injection pump", prices.SURFACE_PUMP, power * _GENGEO_HORSEPOWER, factor)


def _is_co2(unit: Any) -> bool:
    return unit.config.property_package.substance.name == "CarbonDioxide"


def _factor(unit: Any, part: str) -> float:
    return prices.FOR_CO2[part] if _is_co2(unit) else 1.0


def _turbine_by_power(sections: list[Any]) -> Iterator[Purchase]:
    name, kilowatts = label(sections[0]), sum(number(section.rating) for section in sections) / 1e3
    yield Purchase("turbine", name, prices.GENGEO_TURBINE, kilowatts, _factor(sections[0], "turbine"))
    yield Purchase("turbine", name, prices.GENGEO_GENERATOR, kilowatts)


def _turbine(sections: list[Any], is_steam: bool) -> Iterator[Purchase]:
    name, kilowatts = label(sections[0]), sum(number(section.rating) for section in sections) / 1e3
    if is_steam:
        # The last stage sets the size of a steam turbine.
        volumes = [positive_part(number(section.exhaust_volume), 1e-3) for section in sections]
        exhaust = volumes[0] if len(volumes) == 1 else soft_maximum(*volumes)
        bulk = (exhaust / positive_part(kilowatts, 1.0) / _USUAL_EXHAUST) ** _EXHAUST_EXPONENT
        yield Purchase("turbine", name, prices.STEAM_TURBINE, kilowatts, bulk)
    else:
        for section in sections:
            size = number(section.size_parameter) ** 2
            yield Purchase("turbine", label(section), prices.ORGANIC_TURBINE, size, (section.stages / 2) ** 0.5)
    yield Purchase("turbine", name, prices.STEAM_GENERATOR if is_steam else prices.ORGANIC_GENERATOR, kilowatts)


@singledispatch
def _purchases(unit: Any) -> Iterator[Purchase]:
    """Valves, mixers and the like are part of the secondary equipment."""
    yield from ()


@_purchases.register
def _separator(unit: SeparatorData) -> Iterator[Purchase]:
    yield from separator_vessels(label(unit), number(unit.section), number(unit.design_pressure))


def separator_vessels(buyer: str, section: Term, pressure: Term) -> Iterator[Purchase]:
    """Three diameters high and of at most 300 ft2. SAM's two prices are blended around 75 psia."""
    section = shared(positive_part(section, 1e-4))
    vessels = soft_maximum(1.0, section / (300 * FOOT**2))
    gallons = section * 3 * (4 * section / vessels / math.pi) ** 0.5 / GALLON
    low = 1 / (1 + (pressure / (75 * PSI)) ** 4)
    yield Purchase("separator", buyer, prices.LOW_PRESSURE_VESSEL, gallons, low, vessels)
    yield Purchase("separator", buyer, prices.HIGH_PRESSURE_VESSEL, gallons, 1 - low, vessels)


@_purchases.register
def _heat_exchanger(unit: HeatExchangerData) -> Iterator[Purchase]:
    yield Purchase("heat_exchanger", label(unit), prices.HEAT_EXCHANGERS[unit.config.exchanger_type], number(unit.area))


@_purchases.register
def _surface_condenser(unit: SurfaceCondenserData) -> Iterator[Purchase]:
    yield Purchase("condenser", label(unit), prices.SURFACE_CONDENSER, number(unit.area) / FOOT**2)


@_purchases.register
def _direct_contact_condenser(unit: DirectContactCondenserData) -> Iterator[Purchase]:
    area = number(unit.conductance) / defaults.STEAM_CONDENSER_HEAT_TRANSFER["condensing"]
    yield Purchase("condenser", label(unit), prices.SURFACE_CONDENSER, area / FOOT**2, _DIRECT_CONTACT_SHARE)


@_purchases.register
def _gas_removal(unit: GasRemovalData) -> Iterator[Purchase]:
    """Each stage's condenser has 10 K to drive it, and an ejector costs as much again. Both are assumed."""
    for k in range(unit.config.pumps):
        yield Purchase("gas_removal", label(unit), prices.VACUUM_PUMP, number(unit.component(f"rating_{k + 1}")) / 1e3)
    for k in range(unit.count):
        area = number(unit.component(f"duty_{k + 1}")) / (
            0.9 * defaults.STEAM_CONDENSER_HEAT_TRANSFER["condensing"] * 10
        )
        yield Purchase(
            "gas_removal", label(unit), prices.GAS_CONDENSER, area / FOOT**2, 1.0 + (k < unit.config.ejectors)
        )


@_purchases.register
def _air_cooler(unit: AirCooledCondenserData) -> Iterator[Purchase]:
    yield Purchase("air_cooler", label(unit), prices.AIR_COOLER, number(unit.area))


@_purchases.register
def _cooling_tower(unit: WetCoolingTowerData) -> Iterator[Purchase]:
    """SAM prices a tower by duty at one design. Ours is priced by the duty it would have at that design."""
    fill, air = _reference_tower()
    duty = (1 - _FAN_SHARE) * number(unit.fill) / fill + _FAN_SHARE * number(unit.air_capacity) / air
    yield Purchase("cooling_tower", label(unit), prices.COOLING_TOWER, duty / MILLION_BTU_PER_HOUR)


@cache
def _reference_tower() -> tuple[float, float]:
    """Fill and air flow per watt at a 25 degF range, a 5 degF approach, a 15 degC wet bulb and L/G = 0.8."""
    wet_bulb, approach, cooling, water_to_air = ZERO_CELSIUS + 15, 5 / 1.8, 25 / 1.8, 0.8
    heat = moist.WATER_HEAT_CAPACITY * cooling
    entering = moist.saturated_enthalpy(wet_bulb, STANDARD_ATMOSPHERE)
    cold, air = wet_bulb + approach, (entering, entering + water_to_air * heat, STANDARD_ATMOSPHERE)
    return merkel_number(cold, cold + cooling, *air) / heat, 1 / (water_to_air * heat)


@_purchases.register
def _fitted_tower(unit: FittedCondenserData) -> Iterator[Purchase]:
    """The fits give a price for each kW at a duty of 1 MW. The whole tower is priced at its mean approach.

    Priced at any one point's, it would pay to run that point badly.
    """

    def mean_of(rule: Callable[[float], Term]) -> Term:
        return mean(unit.flowsheet(), {t: rule(t) for t in unit.points})

    duties = {t: shared(positive_part(number(unit.duty[t]), 1.0)) for t in unit.points}
    duty = shared(mean_of(duties.__getitem__))
    each = mean_of(partial(unit.by_duty, prices.TOWER_FITS[unit.config.tower])) / duty
    approach = duty / mean_of(lambda t: duties[t] / number(unit.approach[t]))
    megawatts = number(unit.conductance) * approach / 1e6
    yield Purchase("cooling_tower", label(unit), prices.FITTED_TOWER, megawatts, _factor(unit, "tower") * each)


def _pump(unit: PumpData, basis: str) -> Purchase:
    power = number(unit.rating)
    if basis == "gengeo" or _is_co2(unit):
        return Purchase("pump", label(unit), prices.SURFACE_PUMP, power * _GENGEO_HORSEPOWER, _factor(unit, "pump"))
    price = prices.WATER_PUMP if unit.config.property_package.substance.is_water else prices.FEED_PUMP
    return Purchase("pump", label(unit), price, power / HORSEPOWER)
