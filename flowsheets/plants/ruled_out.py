"""Refuse conditions and limits that the resource and the site alone rule out, before any solve.

Each bound here errs in the plant's favour, so a case that has a design is never refused.
"""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from fumarole.errors import ImpossibleError, PropertyError
from fumarole.flowsheets.case.fields import highest, lowest
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.cooling.base import COOLANTS
from fumarole.flowsheets.plants.co2_turbine import WARMEST
from fumarole.flowsheets.resources.chemistry import stated_fluid
from fumarole.flowsheets.resources.source import GAS_AT_INJECTION, Feed, resource_state
from fumarole.modelling.roots import root_between
from fumarole.properties import psychrometrics, solutes
from fumarole.properties.substance import substance
from fumarole.quantities import PRESSURE, SUMMARY, TEMPERATURE, TEMPERATURE_DIFFERENCE

_LOOP_WARMS = 30.0  # K, at most, by the pumps and the friction of a modelled loop
_WARMS = 0.1e-5  # K/Pa, at most, as a liquid is pumped or throttled

Named = tuple[float, str]  # a temperature, and the words for it


def check_conditions(spec: Spec, feed: Feed) -> None:
    if getattr(spec.resource, "fluid", "water") == "water":
        _check_sink(spec)
        _check_supply(spec, feed)
        _check_reinjection(spec, feed)
        _check_injection_pump(spec, feed)
        _check_silica(spec)
    _check_condensing(spec)
    _check_production(spec)


def _named(spec: Spec, key: str) -> list[Named]:
    """The least that a key allows, if it says."""
    least = lowest(spec.values.get(key))
    return [] if least is None else [(least, f"{key} = {TEMPERATURE.show(least)}")]


def _top_pressure(spec: Spec, feed: Feed) -> float:
    """The most that the geofluid can have in the plant."""
    if feed.wells is not None:
        return min(feed.wells.pressures(spec)[1], highest(spec.values.get("plant.wellhead_pressure")) or math.inf)
    return state.pressure if (state := resource_state(spec)) else math.inf


def _hottest(spec: Spec, feed: Feed | None = None) -> Named:
    """The most that the geofluid can have in the plant. A steamfield's is known only from its ``feed``."""
    resource, found = spec.resource, math.inf
    if spec.rock is not None:
        parts = [highest(value) for value in (spec.rock.surface_temperature, spec.rock.gradient, resource.depth)]
        if (stated := getattr(resource, "temperature", None)) is not None:
            found = highest(stated) or found
        elif None not in parts and not getattr(resource, "history", None):
            surface, gradient, depth = (part or 0.0 for part in parts)
            found = surface + gradient * depth
        return found + _LOOP_WARMS, f"the rock is at {TEMPERATURE.show(found)}"
    if state := resource_state(spec):
        return state.temperature + _WARMS * _losses(spec), f"the resource is at {TEMPERATURE.show(state.temperature)}"
    if feed and feed.wells and not feed.wells.topping and (top := _top_pressure(spec, feed)) > 0:
        with suppress(PropertyError):
            at = partial(stated_fluid(spec).at_enthalpy, top)
            found = max(at(curve.enthalpy_at(p)).temperature for curve in feed.wells.curves for p in (0, top / 2, top))
            return found + _WARMS * top, f"the wells give at most about {TEMPERATURE.show(found)}"
    return found, ""


def _losses(spec: Spec) -> float:
    """The pressure that a stated resource may lose as a liquid."""
    state = resource_state(spec)
    if state is None or state.quality:
        return 0.0
    drops = [spec.values.get(f"{table}.brine_pressure_drop") for table in ("plant", "plant", "heat")]
    if "flash" in spec.plant.kind or any(drop and highest(drop) is None for drop in drops):
        return state.pressure
    return sum(highest(drop) or 0.0 for drop in drops)


def _coolant(spec: Spec) -> list[Named]:
    """The coldest that the plant's cooling can be. Ideal cooling has no such bound."""
    kind = spec.values.get("cooling.kind")
    if kind in COOLANTS:
        return _named(spec, COOLANTS[kind])
    air, humidity, pressure = spec.site.air_temperature, spec.site.relative_humidity, spec.site.pressure
    if kind != "wet_tower" or not all(isinstance(value, float) for value in (air, humidity, pressure)):
        return []
    ratio = psychrometrics.humidity_ratio(air, pressure, humidity)
    wet_bulb = root_between(lambda t: psychrometrics.wet_bulb_residual(t, air, pressure, ratio), 200, air + 1)
    return [
        (wet_bulb, f"site.air_temperature = {TEMPERATURE.show(air)}, whose wet bulb is {TEMPERATURE.show(wet_bulb)}")
    ]


def _coldest(spec: Spec) -> list[Named]:
    """The coldest that an exchanger can leave the spent geofluid, if one has it last."""
    if spec.heat is not None or spec.plant.kind == "heat":
        return _named(spec, f"{'plant' if spec.heat is None else 'heat'}.return_temperature")
    return _coolant(spec) if spec.plant.kind == "binary" else []


def _check_sink(spec: Spec) -> None:
    hottest, resource = _hottest(spec)
    for sink, coolant in _coolant(spec):
        if hottest <= sink:
            raise ImpossibleError(
                f"This plant yields no net power: {resource}, which is no warmer than its coolant, with {coolant}. "
                "It needs a hotter resource, or colder cooling."
            )


def _check_condensing(spec: Spec) -> None:
    for sink, coolant in _coolant(spec):
        ceilings = {}  # the warmest that each allows, and what to do about it
        if most := highest(spec.values.get("plant.condensing_temperature")):
            ceilings[f"plant.condensing_temperature is at most {TEMPERATURE.show(most)}"] = most, "Raise it."
        if (most := highest(spec.values.get("plant.exhaust_pressure"))) and (water := substance("Water")).has_dome(
            most
        ):
            boiling = water.saturated(most).temperature
            stated = f"plant.exhaust_pressure = {PRESSURE.show(most)} condenses at {TEMPERATURE.show(boiling)}"
            ceilings[stated] = boiling, "Raise it."
        if spec.plant.kind == "co2_turbine":
            stated = f"CO2 condenses only up to {TEMPERATURE.show(WARMEST)}"
            ceilings[stated] = WARMEST, "Use colder cooling, or water with a binary plant."
        for stated, (warmest, advice) in ceilings.items():
            if warmest <= sink:
                raise ImpossibleError(f"The coolant is too warm for the condenser, with {coolant}: {stated}. {advice}")


def _check_supply(spec: Spec, feed: Feed) -> None:
    table = "plant" if spec.plant.kind == "heat" else "heat"
    for supply, stated in _named(spec, f"{table}.supply_temperature"):
        (hottest, resource), pinch = _hottest(spec, feed), lowest(spec.values[f"{table}.pinch"]) or 0.0
        if supply + pinch > hottest + 1e-6:
            between = f", and {table}.pinch = {TEMPERATURE_DIFFERENCE.show(pinch)} must lie between" if pinch else ""
            raise ImpossibleError(f"{stated} is out of reach: {resource}{between}. Lower it, or use a hotter resource.")


def _check_reinjection(spec: Spec, feed: Feed) -> None:
    limit, stated = spec.limits.get("reinjection_temperature"), "limits.reinjection_temperature"
    if least := lowest(limit):
        (hottest, resource), pumped = _hottest(spec, feed), spec.values.get("resource.injection_pressure")
        if pumped is not None and spec.rock is None:
            hottest += _WARMS * (highest(pumped) or math.inf)
        if least > hottest:
            raise ImpossibleError(f"{stated} min = {TEMPERATURE.show(least)} cannot be met: {resource}. Lower it.")
    for coldest, sink in _coldest(spec) if (most := highest(limit)) else []:
        if most and most < coldest:
            raise ImpossibleError(
                f"{stated} max = {TEMPERATURE.show(most)} cannot be met: nothing cools the geofluid below {sink}. "
                "Raise that limit."
            )


def _check_production(spec: Spec) -> None:
    for name in ("temperature", "pressure"):
        key = f"production_{name}"
        if key not in spec.limits or (state := resource_state(spec)) is None:
            continue
        value, limit, show = getattr(state, name), spec.limits[key], SUMMARY[key].show
        for side, bound, sign in (("min", limit.min, 1), ("max", limit.max, -1)):
            if bound is not None and sign * (bound - value) > 1e-5 * value:
                raise ImpossibleError(
                    f"limits.{key} {side} = {show(bound)} cannot be met: the resource has {show(value)}. "
                    "Relax that limit, or change the resource."
                )


def _check_injection_pump(spec: Spec, feed: Feed) -> None:
    """Without a separator, the gas must all be dissolved by the time that the brine reaches the pump."""
    if "gas_fraction" not in spec.solutes or spec.resource.injection_pressure is None or "flash" in spec.plant.kind:
        return
    limit = lowest(spec.limits.get("reinjection_temperature")) or 0.0
    limit -= _WARMS * (highest(spec.resource.injection_pressure) or math.inf)
    coldest, pressure = max(limit, 274.0, *(cold for cold, _ in _coldest(spec))), _top_pressure(spec, feed)
    with suppress(PropertyError):
        bubble = partial(stated_fluid(spec).edge, "liquid", "temperature")
        if (least := min(bubble(t).pressure for t in np.linspace(coldest, 640.0, 12).tolist())) > pressure:
            raise ImpossibleError(
                f"The inlet of injection_pump holds free gas, but must be liquid. Even at "
                f"{TEMPERATURE.show(coldest)}, resource.gas_fraction = {spec.resource.gas_fraction:.3g} needs "
                f"{PRESSURE.show(least)} to stay dissolved, and the brine has {PRESSURE.show(pressure)}. "
                f"{GAS_AT_INJECTION}"
            )


def _check_silica(spec: Spec) -> None:
    """Flashing and cooling only add to the saturation that the brine arrives with."""
    most, silica = highest(spec.limits.get("silica_saturation")), spec.values.get("resource.silica")
    if (
        not most
        or not isinstance(silica, float)
        or spec.resource.kind != "brine"
        or not (state := resource_state(spec))
    ):
        return
    if spec.resource.injection_pressure is not None:  # the pump warms it
        return
    held = max(map(solutes.amorphous_solubility, np.linspace(274.0, _hottest(spec)[0], 30).tolist()))
    if silica / held > 1.001 * most:
        raise ImpossibleError(
            f"limits.silica_saturation max = {most:.4g} cannot be met: the brine arrives at "
            f"{TEMPERATURE.show(state.temperature)} with at least {silica / held:.3g}, before it is flashed or cooled. "
            "Relax that limit, or check resource.silica."
        )
