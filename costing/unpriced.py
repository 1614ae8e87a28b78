"""Hold the temperature differences of equipment that costs the same whatever its size.

With a cost as the objective, the optimiser would take them to their bounds for nothing.
"""

from collections.abc import Callable, Iterator, Sequence

import pyomo.environ as pyo
from idaes.core import UnitModelBlockData

from fumarole import defaults
from fumarole.modelling.search import bounds_of, scalars
from fumarole.quantities import Range
from fumarole.units.condenser import Condenser
from fumarole.units.cooling_tower import WetCoolingTowerData
from fumarole.units.correlations.fitted_condenser import FittedCondenserData
from fumarole.units.gas_removal import GasRemovalData
from fumarole.units.heat_exchanger import HeatExchangerData

Hold = tuple[pyo.Var, Range | None]  # a variable that nothing prices, and its bound unless other inputs settle it

_DIFFERENCE, _WATER_TO_AIR = Range(min=defaults.UNPRICED_DIFFERENCE), Range(max=defaults.UNPRICED_WATER_TO_AIR)


def unpriced(units: Sequence[UnitModelBlockData], is_priced: Callable[[UnitModelBlockData], bool]) -> Iterator[Hold]:
    """The design variables of the units whose sizes no cost depends on. A built unit has none."""
    towers = {id(_condenser_of(unit)): unit for unit in units if isinstance(unit, WetCoolingTowerData)}
    for unit in units:
        if not isinstance(unit, HeatExchangerData | Condenser) or unit.is_frozen:
            continue
        if isinstance(unit, HeatExchangerData):
            if not is_priced(unit):
                yield unit.pinch, None if _is_sized_otherwise(unit) else _DIFFERENCE
        elif isinstance(unit, FittedCondenserData):
            if not is_priced(unit):
                yield unit.approach, None if _is_set(unit) else _DIFFERENCE
        elif unit.component("pinch") is not None:
            tower = towers.get(id(unit))
            ladder = (unit if tower is None else tower).approach, unit.range, unit.pinch
            is_settled = _is_set(unit) + sum(map(_is_fixed, ladder)) >= (2 if tower is None else 3)
            if tower is not None and not is_priced(tower):
                yield tower.approach, None if is_settled else _DIFFERENCE
                yield tower.water_to_air, _WATER_TO_AIR
            if not is_priced(unit):
                yield unit.pinch, None if is_settled else _DIFFERENCE


def hold(variables: Sequence[pyo.Var], bound: Range | None) -> None:
    """Give variables a bound that stands unless their author states one, or take it away."""
    for var in scalars(variables):
        if (record := bounds_of(var)).held != bound or bound is not None:
            record.held = bound
            record.write()


def passed(value: float, bound: Range | None) -> float:
    """By how much a value lies beyond a bound."""
    low, high = (None, None) if bound is None else (bound.min, bound.max)
    return max(0.0 if low is None else low - value, 0.0 if high is None else value - high, 0.0)


def _is_fixed(var: pyo.Var | None) -> bool:
    return var is not None and any(each.fixed for each in var.values())


def _is_sized_otherwise(exchanger: HeatExchangerData) -> bool:
    """Whether something stands in for its pinch, as in a recuperator or for a stated duty."""
    others = (exchanger.area, exchanger.duty, exchanger.hot_outlet_temperature, exchanger.component("fluid_flow"))
    end = exchanger.cold_end_difference
    return any(map(_is_fixed, others)) or end.is_design or not all(bounds_of(var).is_open for var in end.values())


def _is_set(condenser: Condenser) -> bool:
    """Whether its condensing state is fixed, there or ahead of any removal of gas."""
    before = [arc.source.parent_block() for arc in condenser.inlet.sources()]
    pressures = [unit.pressure for unit in before if isinstance(unit, GasRemovalData)]
    return any(map(_is_fixed, (condenser.pressure, condenser.condensing_temperature, *pressures)))


def _condenser_of(tower: WetCoolingTowerData) -> UnitModelBlockData | None:
    """The first one upstream, through any pump or splitter."""
    unit, passed = tower, list[int]()
    while id(unit) not in passed and (inlet := unit.component("inlet")) is not None and inlet.sources():
        passed.append(id(unit))
        if isinstance(unit := inlet.sources()[0].source.parent_block(), Condenser):
            return unit
    return None
