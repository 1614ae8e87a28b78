"""Separators in series, and the steam turbines that they feed."""

import math
from contextlib import suppress
from typing import Any

from fumarole.errors import InputError, PropertyError, SolveError
from fumarole.flowsheets.case.builder import Builder, package_of
from fumarole.flowsheets.case.fields import highest, lowest
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.cooling.base import Place, add_cooling, coldest_sink
from fumarole.flowsheets.plants.turbines import add_turbine
from fumarole.flowsheets.resources.chemistry import add_gas_removal, ejector_stages, least_gas_pressure, stated_fluid
from fumarole.flowsheets.resources.source import HOTTEST_LIQUID, Feed, resource_state
from fumarole.flowsheets.resources.steamfield import Gathering
from fumarole.modelling.structure import label
from fumarole.properties.substance import substance
from fumarole.quantities import PRESSURE, STANDARD_ATMOSPHERE, UNBOUNDED, ZERO_CELSIUS, Span
from fumarole.solver import Checks, connect
from fumarole.units import Mixer, Separator, Splitter, Throttle


def add_flash(b: Builder, feed: Feed, advice: Any) -> tuple[Any, Any]:
    """Returns the last turbine's exhaust and the last separator's brine."""
    plant, wells, separators = b.spec.plant, feed.wells, []
    brine = _add_topping_unit(b, feed.port, wells.topping) if wells and wells.topping else feed.port
    for k in range(1 if b.spec.resource.is_dry else plant.stages):
        if k or not wells:
            brine = b.add(f"flash_valve_{k + 1}", Throttle(property_package=b.geofluid), brine).outlet
        separators.append(
            separator := b.add(
                f"separator_{k + 1}", Separator(property_package=b.geofluid, steam_package=b.steam), brine
            )
        )
        brine = separator.brine
        search = wells.useful_pressures if wells else _flashing_pressures
        b.bind("plant.separator_pressure", separator.pressure, (k, plant.stages), search, design=True)
    exhaust = _add_turbines(b, separators)
    b.checks.append(lambda spec: _check_pressures(b, spec, feed))
    advice.concerns(separators, exhaust.pressure, feed, b.air)
    return exhaust, brine


def _add_topping_unit(b: Builder, others: Any, wells: Gathering) -> Any:
    """Its exhaust and its brine join the other wells' flow."""
    separator = b.add("topping_separator", Separator(property_package=b.geofluid, steam_package=b.steam), wells.port)
    b.bind("plant.topping_pressure", separator.pressure, search=wells.useful_pressures, design=True)
    options = {"baumann": b.spec.plant.baumann, "shaft": "topping", "phases": {"inlet": "vapour"}}
    turbine = add_turbine(b, "topping_turbine", separator.steam, b.steam, **options)
    valve = b.add("topping_valve", Throttle(property_package=b.geofluid), separator.brine)
    b.checks.append(lambda spec: wells.check_flows(spec, "plant.topping_pressure", spec.plant.topping_pressure))
    return _mix(b, "junction", [others, turbine.outlet, valve.outlet])


def _add_turbines(b: Builder, separators: list[Any]) -> Any:
    plant, exhausts = b.spec.plant, list[Any]()
    for k, separator in enumerate(separators, start=1):
        steam, phases = separator.steam, {"inlet": "vapour"}
        if k == 1 and ejector_stages(b.spec):
            steam = b.add("motive_steam", Splitter(property_package=b.steam), steam).outlet
        if k == 1 and b.given("plant.steam_pressure_drop"):
            line = b.add("steam_line", Throttle(property_package=b.steam), steam)
            b.bind("plant.steam_pressure_drop", line.pressure_drop)
            steam, phases = line.outlet, {}
        if exhausts and plant.turbines == "mixing":
            steam, phases = _mix(b, f"admission_{k}", [exhausts.pop(), steam]), {}
        shaft = "steam" if plant.turbines == "mixing" else None
        turbine = add_turbine(b, f"turbine_{k}", steam, b.steam, baumann=plant.baumann, shaft=shaft, phases=phases)
        exhausts.append(turbine.outlet)
    return exhausts[0] if len(exhausts) == 1 else _mix(b, "exhaust_duct", exhausts)


def _mix(b: Builder, name: str, ports: list[Any]) -> Any:
    mixer = b.add(
        name,
        Mixer(property_package=package_of(ports[0]), inlets=len(ports), inlet_packages=list(map(package_of, ports))),
    )
    for port, inlet in zip(ports, mixer.inlets, strict=True):
        connect(port, inlet)
    return mixer.outlet


def add_steam_condensing(b: Builder, exhaust: Any, place: Place = None) -> Any:
    """Returns the port of the condensate."""
    removal = add_gas_removal(b, exhaust) if b.steam is not b.water else None
    exhaust = exhaust if removal is None else removal.outlet
    condenser, condensate = add_cooling(b, exhaust, b.water, "plant.exhaust_pressure", place=place)
    b.bind(
        "plant.exhaust_pressure",
        (condenser if removal is None else removal).pressure,
        search=_exhaust_pressures,
        design=True,
    )
    if b.spec.cooling.kind != "ideal" and condensate is condenser.outlet:
        pump = b.add_pump("condensate_pump", condensate, has_margin=True)
        pump.pressure_rise.fix(STANDARD_ATMOSPHERE)  # enough to leave any vacuum
        condensate = pump.outlet
    return condensate


def _flashing_pressures(spec: Spec) -> Span:
    if (state := resource_state(spec)) is None:
        return UNBOUNDED
    if spec.resource.kind == "brine" and not state.quality and state.enthalpy < HOTTEST_LIQUID:
        with suppress(PropertyError):  # so near the critical point that it boils as soon as it is throttled
            bubble = stated_fluid(spec).edge("liquid", "enthalpy", state.enthalpy)
            return 0.0, min(state.pressure, bubble.pressure * (1 + 1e-12))
    return 0.0, state.pressure


def _exhaust_pressures(spec: Spec) -> Span:
    if spec.cooling.kind != "ideal":
        return UNBOUNDED
    return substance("Water").saturated_at(max(coldest_sink(spec), ZERO_CELSIUS + 7)).pressure + least_gas_pressure(
        spec
    ), math.inf


def _check_pressures(b: Builder, spec: Spec, feed: Feed) -> None:
    names = [name for name in b.bindings if name.startswith("plant.separator_pressure")]
    if len(names) > 1 and isinstance(spec.plant.separator_pressure, float):
        raise InputError(f"plant.separator_pressure has one value, but plant.stages = {len(names)}. Give a list.")
    uppers = ["plant.topping_pressure"] * bool(spec.plant.topping_wells) + names
    values = {name: b.bindings[name].value(spec) for name in [*uppers, "plant.exhaust_pressure"]}
    least, most = ({name: end(value) for name, value in values.items()} for end in (lowest, highest))
    for k, upper in enumerate(uppers):
        for lower in list(values)[k + 1 :]:
            if (floor := least[lower]) and (ceiling := most[upper]) and floor >= ceiling:
                raise (InputError if lower in names else SolveError)(
                    f"{lower} ({PRESSURE.show(floor)}) must be below {upper} ({PRESSURE.show(ceiling)})."
                )
    inlet = most[names[0]] or (feed.wells.pressures(spec) if feed.wells else _flashing_pressures(spec))[1]
    if (drop := lowest(spec.plant.steam_pressure_drop)) and drop >= inlet - (least["plant.exhaust_pressure"] or 0.0):
        raise SolveError(
            f"plant.steam_pressure_drop = {PRESSURE.show(drop)} leaves the turbine nothing, as the first separator "
            f"has at most {PRESSURE.show(inlet)}. Lower it."
        )
    for name in [*names, "plant.exhaust_pressure"]:
        if feed.wells:
            feed.wells.check_flows(spec, name, values[name])
        elif (pressure := least[name]) is not None:
            _check_steam(spec, name, pressure)


def _check_steam(spec: Spec, name: str, pressure: float) -> None:
    """A brine or steam resource must give steam at this pressure."""
    if (state := resource_state(spec)) is None:
        return
    top, stated = _flashing_pressures(spec)[1], f"{name} = {PRESSURE.show(pressure)}"
    advice = f"{PRESSURE.show(top)}, so choose less than that."
    if not state.quality and state.enthalpy < HOTTEST_LIQUID and pressure > top * (1 - 1e-6):
        raise SolveError(f"Nothing flashes at {stated}. The brine boils only below {advice}")
    if pressure > top * (1 + 1e-9):
        raise SolveError(f"No steam reaches {stated}. The resource arrives at only {advice}")


def verify_flash(checks: Checks, t: float, separators: list[Any], exhaust: Any, feed: Feed, air: Any) -> None:
    for separator in separators:
        if (pressure := separator.pressure[t].value) < air.pressure[t].value * (1 - 1e-6):
            checks.warn(
                f"{label(separator)} runs at {PRESSURE.show(pressure)}, below the atmosphere. "
                "Air would leak in, and its brine would need pumping out."
            )
