"""The cold end of a plant: a condenser and whatever carries its heat away."""

from typing import Any

import pyomo.environ as pyo

from fumarole import defaults
from fumarole.errors import InputError, SolveError
from fumarole.flowsheets.case.builder import Builder
from fumarole.flowsheets.case.spec import Spec
from fumarole.modelling.structure import label
from fumarole.quantities import GRAVITY, LENGTH, TEMPERATURE, TEMPERATURE_DIFFERENCE, Range
from fumarole.solver import Guesses, connect, variable
from fumarole.units import (
    AirCooledCondenser,
    DirectContactCondenser,
    FittedCondenser,
    IdealCondenser,
    Source,
    Splitter,
    SurfaceCondenser,
    WetCoolingTower,
)
from fumarole.units.cooling_tower import COLDEST_WATER

Place = tuple[int, int] | None

COOLANTS = {
    "water": "cooling.water_temperature",
    **dict.fromkeys(("air", "fitted_wet", "fitted_dry"), "site.air_temperature"),
}
_WATER_WEIGHT = 1000 * GRAVITY  # Pa per metre of head
_SHARES = {"approach": 0.3, "range": 0.45, "pinch": 0.25}  # of the gap from wet bulb to condensing, to start


def add_cooling(
    b: Builder, exhaust: Any, package: Any, key: str, prefix: str = "", place: Place = None
) -> tuple[Any, Any]:
    """Returns the condenser and the port of its condensate. ``key`` is the plant's key for the condensing state."""
    cooling, name = b.spec.cooling, f"{prefix}condenser"
    if cooling.kind == "ideal":
        condenser = b.add(name, IdealCondenser(property_package=package), exhaust)
        b.bind("cooling.load_fraction", condenser.load_fraction)
        return condenser, condenser.outlet
    if cooling.kind.startswith("fitted"):
        tower = cooling.kind.removeprefix("fitted_")
        subcooled = b.given("cooling.pressure_margin")
        if subcooled and package is b.water:
            raise InputError("cooling.pressure_margin is for CO2 or a working fluid, not for steam. Leave it out.")
        condenser = b.add(
            name, FittedCondenser(property_package=package, air=b.air, tower=tower, subcooled=subcooled), exhaust
        )
        if subcooled:
            b.bind("cooling.pressure_margin", condenser.pressure_margin)
        b.bind("cooling.approach", condenser.approach, place, design=True)
        b.checks.append(lambda spec: _check_freedom(b, spec, key, place))
        return condenser, condenser.outlet
    if cooling.kind == "air":
        condenser = b.add(name, AirCooledCondenser(property_package=package, air=b.air), exhaust)
        _bind_fans(b, condenser)
        coolant, condensate = condenser, condenser.outlet
    else:
        coolant, condenser, condensate = _add_water_cooling(b, exhaust, package, prefix, place)
    b.bind("cooling.approach", coolant.approach, place, design=True)
    b.bind("cooling.range", condenser.range, place, design=True)
    b.bind("cooling.pinch", condenser.pinch, place, design=True)
    if condenser.component("heat_transfer") is not None:
        b.bind_table("cooling.heat_transfer", condenser.heat_transfer, defaults.ZONES)
    b.checks.append(lambda spec: _check_freedom(b, spec, key, place))
    return condenser, condensate


def _add_water_cooling(b: Builder, exhaust: Any, package: Any, prefix: str, place: Place) -> tuple[Any, Any, Any]:
    """Returns the unit that has the case's approach, the condenser, and the port of its condensate."""
    cooling, tower = b.spec.cooling, None
    is_direct = cooling.condenser == "direct_contact" and package is b.water
    if cooling.condenser == "direct_contact" and b.spec.plant.kind in ("binary", "co2_turbine"):
        raise InputError('cooling.condenser = "direct_contact" would mix water into the working fluid. Use "surface".')
    advice = b.advise(start=_start_tower) if cooling.kind == "wet_tower" else None
    if cooling.kind == "wet_tower":
        supply = tower = b.add(f"{prefix}cooling_tower", WetCoolingTower(property_package=b.water, air=b.air))
        b.bind("cooling.water_to_air", tower.water_to_air, place, design=True)
        b.bind("cooling.cycles_of_concentration", tower.cycles_of_concentration)
        _bind_fans(b, tower)
    else:
        supply = b.add(f"{prefix}cooling_water", Source(property_package=b.water))
        supply.equate("open_intake", lambda t: supply.pressure[t] == b.air.pressure[t])
        b.bind("cooling.water_temperature", supply.temperature)

    if is_direct:
        condenser = b.add(f"{prefix}condenser", DirectContactCondenser(property_package=package), exhaust)
        connect(supply.outlet, condenser.water_in)
        warm = condensate = _add_hotwell_pump(b, condenser.outlet, prefix).outlet
        if tower is not None:
            overflow = b.add(f"{prefix}overflow", Splitter(property_package=b.water), warm)
            warm, condensate = overflow.outlet, overflow.branch
    else:
        pump = b.add_pump(f"{prefix}cooling_pump", supply.outlet)
        b.bind("cooling.pump_head", pump.head)
        condenser = b.add(
            f"{prefix}condenser", SurfaceCondenser(property_package=package, water_package=b.water), exhaust
        )
        connect(pump.outlet, condenser.water_in)
        warm, condensate = condenser.water_out, condenser.outlet
    if tower is None or advice is None:
        return condenser, condenser, condensate
    connect(warm, tower.inlet, closes_loop=not is_direct)
    advice.concerns(tower, condenser)
    return tower, condenser, condensate


def _add_hotwell_pump(b: Builder, hotwell: Any, prefix: str) -> Any:
    """It lifts the water out of the vacuum, and then by the case's head."""
    pump = b.add_pump(f"{prefix}cooling_pump", hotwell)
    pump.lift = variable(LENGTH, b.fs.time, doc="Head above the atmosphere")
    b.bind("cooling.pump_head", pump.lift)
    weight = _WATER_WEIGHT * pyo.units.Pa / pyo.units.m
    pump.equate("delivery", lambda t: pump.outlet.pressure[t] == b.air.pressure[t] + weight * pump.lift[t])
    b.advise(pump, b.air, start=_start_hotwell_pump)
    return pump


def _start_hotwell_pump(guesses: Guesses, t: float, pump: Any, air: Any) -> None:
    guesses.lock(pump.outlet.pressure[t], guesses[air.pressure[t]] + _WATER_WEIGHT * guesses[pump.lift[t]])


def _bind_fans(b: Builder, unit: Any) -> None:
    b.bind("cooling.fan_pressure_rise", unit.fan_pressure_rise)
    b.bind("cooling.fan_efficiency", unit.fan_efficiency)
    b.bind("plant.motor_efficiency", unit.motor_efficiency)


def _start_tower(guesses: Guesses, t: float, tower: Any, condenser: Any) -> None:
    """Where the condensing state is fixed, share the gap down to the wet bulb among what is free."""
    wet_bulb = guesses[tower.config.air.wet_bulb[t]]
    if guesses.fixed(tower.approach[t]) and wet_bulb + guesses[tower.approach[t]] < COLDEST_WATER:
        raise SolveError(
            f"cooling.approach = {TEMPERATURE_DIFFERENCE.show(guesses[tower.approach[t]])} would let the tower freeze "
            f"at a wet bulb of {TEMPERATURE.show(wet_bulb)}. It must be at least "
            f"{TEMPERATURE_DIFFERENCE.show(COLDEST_WATER - wet_bulb + 0.01)}."
        )
    fluid = condenser.config.property_package.substance
    highest = min(guesses.bounds(condenser.condensing_temperature[t])[1], 0.99 * fluid.critical_temperature)
    if fluid.has_dome(pressure := guesses.bounds(condenser.pressure[t])[1]):
        highest = min(highest, fluid.saturated(pressure).temperature)
    parts = {"approach": tower.approach[t], "range": condenser.range[t], "pinch": condenser.pinch[t]}
    least = {name: guesses.bounds(var)[0] for name, var in parts.items()}
    least["approach"] = max(least["approach"], COLDEST_WATER - wet_bulb)
    if (spare := highest - wet_bulb - sum(least.values())) < 0:
        needs = ", ".join(f"{label(parts[name])} {TEMPERATURE_DIFFERENCE.show(least[name])}" for name in parts)
        guesses.hint(
            f"{label(condenser)} cannot condense at {TEMPERATURE.show(highest)}: the wet bulb is "
            f"{TEMPERATURE.show(wet_bulb)}, and above it come at least {needs}. Let it condense warmer."
        )
    free = sum(share for name, share in _SHARES.items() if not guesses.fixed(parts[name]))
    is_set = guesses.fixed(condenser.pressure[t]) or guesses.fixed(condenser.condensing_temperature[t])
    if free and (is_set or spare < 15):
        guesses.set(tower.approach[t], least["approach"] + max(spare, 0.0) * _SHARES["approach"] / free)


def _check_freedom(b: Builder, spec: Spec, key: str, place: Place) -> None:
    suffix = f"[{place[0]}]" if place else ""
    names = [key, *(f"cooling.{name}{suffix}" for name in ("approach", "range", "pinch"))]
    fixed = [name for name in names if name in b.bindings and not isinstance(b.bindings[name].value(spec), Range)]
    if spec.cooling.kind == "wet_tower":
        rule, is_too_much = "the wet bulb plus approach, range and pinch", len(fixed) == 4
    elif spec.cooling.kind.startswith("fitted"):
        rule, is_too_much = "the air's plus approach", len(fixed) == 2
    else:
        rule = "the coolant's temperature plus approach, which range and pinch add up to"
        is_too_much = len(fixed) > 2 or fixed == names[:2]
    if is_too_much:
        raise InputError(
            f"{', '.join(fixed)} cannot all be fixed: the condensing temperature is {rule}. Leave one out."
        )


def coldest_sink(spec: Spec) -> float:
    """The temperature below which ideal cooling is not taken to go unless the case says so."""
    air = spec.site.air_temperature
    return (air.min or defaults.AIR_TEMPERATURE) if isinstance(air, Range) else air
