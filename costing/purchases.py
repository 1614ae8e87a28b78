"""What has to be bought for each unit, read from its sizes."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, singledispatch
from typing import Any

from fumarole import defaults
from fumarole.costing import correlations as prices
from fumarole.costing.correlations import Correlation
from fumarole.properties import psychrometrics as moist
from fumarole.quantities import STANDARD_ATMOSPHERE, ZERO_CELSIUS
from fumarole.solver.algebra import Term, positive_part, soft_maximum
from fumarole.solver.structure import label
from fumarole.units.air_cooled_condenser import AirCooledCondenserData
from fumarole.units.cooling_tower import WetCoolingTowerData, merkel_number
from fumarole.units.direct_contact_condenser import DirectContactCondenserData
from fumarole.units.heat_exchanger import HeatExchangerData
from fumarole.units.pump import PumpData
from fumarole.units.separator import SeparatorData
from fumarole.units.surface_condenser import SurfaceCondenserData
from fumarole.units.turbine import TurbineData

_FOOT, _GALLON, _HORSEPOWER, _MILLION_BTU_PER_HOUR, _PSI = 0.3048, 3.785412e-3, 745.7, 293_071.07, 6894.757

# Our assumptions, where the sources have no price that responds to the design
_USUAL_EXHAUST = 0.025  # m3/s per kW, that of a single flash at 0.1 bar, for which SAM's turbine price holds
_EXHAUST_EXPONENT = 0.55  # Astolfi's
_DIRECT_CONTACT_SHARE = 0.5  # of the price of a surface condenser with the same duty and temperatures
_FAN_SHARE = 0.2  # of a tower's size goes with its air flow, and the rest with its fill


@dataclass(frozen=True)
class Purchase:
    """One piece of equipment. Its size is a plain number in the unit of its correlation."""

    item: str
    buyer: str
    correlation: Correlation
    size: Term
    factor: Term = 1.0
    trains: Term | None = None

    def cost(self, year: int) -> Term:
        return self.factor * self.correlation.cost(self.size, year, self.trains)


def purchases(units: list[Any]) -> Iterator[Purchase]:
    shafts = defaultdict(list)
    for unit in units:
        if isinstance(unit, TurbineData):
            shafts[unit.config.shaft or label(unit), unit.is_steam].append(unit)
        else:
            yield from _purchases(unit)
    for (_, is_steam), sections in shafts.items():
        yield from _turbine(sections, is_steam)


def _number(var: Any) -> Term:
    return var / var.get_units()


def _turbine(sections: list[Any], is_steam: bool) -> Iterator[Purchase]:
    name, kilowatts = label(sections[0]), sum(_number(section.rating) for section in sections) / 1e3
    if is_steam:
        # The last stage sets the size of a steam turbine.
        volumes = [positive_part(_number(section.exhaust_volume), 1e-3) for section in sections]
        exhaust = volumes[0] if len(volumes) == 1 else soft_maximum(*volumes)
        bulk = (exhaust / positive_part(kilowatts, 1.0) / _USUAL_EXHAUST) ** _EXHAUST_EXPONENT
        yield Purchase("turbine", name, prices.STEAM_TURBINE, kilowatts, bulk)
    else:
        for section in sections:
            size = _number(section.size_parameter) ** 2
            yield Purchase("turbine", label(section), prices.ORGANIC_TURBINE, size, (section.stages / 2) ** 0.5)
    yield Purchase("turbine", name, prices.STEAM_GENERATOR if is_steam else prices.ORGANIC_GENERATOR, kilowatts)


@singledispatch
def _purchases(unit: Any) -> Iterator[Purchase]:
    """Valves, mixers and the like are part of the secondary equipment."""
    yield from ()


@_purchases.register
def _separator(unit: SeparatorData) -> Iterator[Purchase]:
    """Vessels three diameters high and of at most 300 ft2. SAM's two prices are blended around 75 psia."""
    section = positive_part(_number(unit.section), 1e-4)
    vessels = soft_maximum(1.0, section / (300 * _FOOT**2))
    gallons = section * 3 * (4 * section / vessels / math.pi) ** 0.5 / _GALLON
    low = 1 / (1 + (_number(unit.design_pressure) / (75 * _PSI)) ** 4)
    yield Purchase("separator", label(unit), prices.LOW_PRESSURE_VESSEL, gallons, low, vessels)
    yield Purchase("separator", label(unit), prices.HIGH_PRESSURE_VESSEL, gallons, 1 - low, vessels)


@_purchases.register
def _heat_exchanger(unit: HeatExchangerData) -> Iterator[Purchase]:
    yield Purchase("heat_exchanger", label(unit), prices.HEAT_EXCHANGERS[unit.config.construction], _number(unit.area))


@_purchases.register
def _surface_condenser(unit: SurfaceCondenserData) -> Iterator[Purchase]:
    yield Purchase("condenser", label(unit), prices.SURFACE_CONDENSER, _number(unit.area) / _FOOT**2)


@_purchases.register
def _direct_contact_condenser(unit: DirectContactCondenserData) -> Iterator[Purchase]:
    area = _number(unit.conductance) / defaults.STEAM_CONDENSER_HEAT_TRANSFER["condensing"]
    yield Purchase("condenser", label(unit), prices.SURFACE_CONDENSER, area / _FOOT**2, _DIRECT_CONTACT_SHARE)


@_purchases.register
def _air_cooler(unit: AirCooledCondenserData) -> Iterator[Purchase]:
    yield Purchase("air_cooler", label(unit), prices.AIR_COOLER, _number(unit.area))


@_purchases.register
def _cooling_tower(unit: WetCoolingTowerData) -> Iterator[Purchase]:
    """SAM prices a tower by duty at one design. Ours is priced by the duty it would have at that design."""
    fill, air = _reference_tower()
    duty = (1 - _FAN_SHARE) * _number(unit.fill) / fill + _FAN_SHARE * _number(unit.air_capacity) / air
    yield Purchase("cooling_tower", label(unit), prices.COOLING_TOWER, duty / _MILLION_BTU_PER_HOUR)


@cache
def _reference_tower() -> tuple[float, float]:
    """Fill and air flow per watt at a 25 degF range, a 5 degF approach, a 15 degC wet bulb and L/G = 0.8."""
    wet_bulb, approach, cooling, water_to_air = ZERO_CELSIUS + 15, 5 / 1.8, 25 / 1.8, 0.8
    heat = moist.WATER_HEAT_CAPACITY * cooling
    entering = moist.saturated_enthalpy(wet_bulb, STANDARD_ATMOSPHERE)
    cold, air = wet_bulb + approach, (entering, entering + water_to_air * heat, STANDARD_ATMOSPHERE)
    return merkel_number(cold, cold + cooling, *air) / heat, 1 / (water_to_air * heat)


@_purchases.register
def _pump(unit: PumpData) -> Iterator[Purchase]:
    price = prices.WATER_PUMP if unit.config.property_package.substance.is_water else prices.FEED_PUMP
    yield Purchase("pump", label(unit), price, _number(unit.rating) / _HORSEPOWER)
