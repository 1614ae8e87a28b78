"""A closed loop, with the paper's own surface plant or around one of our flowsheets."""

from contextlib import suppress
from typing import Any

import numpy as np
import pyomo.environ as pyo

from fumarole import defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.flowsheets.case.blocks import temperature_needed
from fumarole.flowsheets.case.builder import Builder
from fumarole.flowsheets.case.fields import lowest
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.resources.circulation import IDLE, add_rock, add_valve
from fumarole.flowsheets.resources.source import Feed
from fumarole.properties import Fluid
from fumarole.properties.substance import PropertyError
from fumarole.quantities import Range
from fumarole.solver import Guesses, connect
from fumarole.units import CirculationPump, ClosedLoop, LoopCo2Cycle, LoopHeat, LoopOrc
from fumarole.units.correlations.loop_plants import COLDEST_SOURCE
from fumarole.units.subsurface.loop_legs import ages

_DESIGN = ("flow", "depth", "lateral_length", "diameter", "injection_temperature", "injection_pressure")
_STARTS = {"depth": 4500.0, "diameter": 0.25}


def add_loop(b: Builder) -> Feed:
    spec, resource, rock = b.spec, b.spec.resource, add_rock(b)
    package = b.water if resource.fluid == "water" else b.add("co2", Fluid(substance="CO2"))
    advice = b.advise(start=_start)
    options = {"shape": resource.shape, "laterals": resource.laterals, "lifetime": spec.finance.lifetime}
    loop = b.add("loop", ClosedLoop(property_package=package, rock=rock, prescribed=bool(resource.history), **options))
    advice.concerns(loop, spec.plant.kind, spec.is_fitted)
    b.layouts.append(lambda each: each.finance.lifetime)
    for name in dict.fromkeys([*_DESIGN, *defaults.LOOP]):
        b.bind(f"resource.{name}", loop.component(name), design=name in _DESIGN)
    if b.given("resource.lateral_diameter"):
        loop.same_diameter.deactivate()
        b.bind("resource.lateral_diameter", loop.lateral_diameter, design=True)
    _hold_steady(loop, "injection_pressure", *["injection_temperature"] * spec.is_fitted)
    if resource.history:
        _prescribe(loop, spec)
    b.checks.append(_check)
    return Feed(loop.outlet, loop.outlet_state, is_liquid=True)


def _hold_steady(loop: Any, *names: str) -> None:
    loop.steady = pyo.ConstraintList()
    for name in names:
        for t in loop.points[1:]:
            loop.steady.add(loop.component(name)[t] == loop.component(name)[loop.points[0]])


def _prescribe(loop: Any, spec: Spec) -> None:
    rows, wanted = sorted(spec.resource.history, key=lambda row: row["age"]), ages(spec.finance.lifetime)
    known = [max(row["age"], 1e-6) for row in rows]
    if known[0] > 1.001 * wanted[0] or known[-1] < 0.999 * wanted[-1]:
        raise InputError(
            f"resource.history must run from 0.25 to {wanted[-1]:g} years, not {known[0]:g} to {known[-1]:g}."
        )
    for name in ("temperature", "pressure"):
        values = np.interp(np.log(wanted), np.log(known), [row[name] for row in rows])
        for var, value in zip(loop.component(f"outlet_{name}").values(), values.tolist(), strict=True):
            var.fix(value)


def _check(spec: Spec) -> None:
    if spec.is_fitted and spec.plant.kind == "binary":
        if isinstance(spec.resource.injection_pressure, Range):
            raise InputError(
                "resource.injection_pressure cannot be free with the ORC correlation, which would count it as power. "
                'Fix it, or use plant.model = "flowsheet".'
            )
        if (lowest(spec.site.air_temperature) or 0.0) < q.ZERO_CELSIUS + 0.1:
            raise InputError(
                "The ORC correlation's dead state is liquid water, so site.air_temperature must be above 0.1 degC."
            )


def add_loop_plant(b: Builder, feed: Feed) -> None:
    """The paper's."""
    loop, kind = b.fs.loop, b.spec.plant.kind
    package = loop.config.property_package
    if kind == "co2_turbine":
        plant = LoopCo2Cycle(property_package=package, air=b.air, has_precooling=b.given("plant.precooling"))
        b.add("plant", plant, feed.port)
        for name in ("exhaust_pressure", *["precooling"] * b.given("plant.precooling"), *defaults.LOOP_CO2_CYCLE):
            b.bind(f"plant.{name}", plant.component(name), design=name not in defaults.LOOP_CO2_CYCLE)
    else:
        plant = LoopHeat(property_package=package) if kind == "heat" else LoopOrc(property_package=package, air=b.air)
        b.add("plant", plant, feed.port)
    connect(plant.outlet, loop.inlet, closes_loop=True)
    b.bind("plant.pump_efficiency", b.add("pump", CirculationPump(property_package=package, serves=loop)).efficiency)


def close_loop(b: Builder, spent: Any) -> None:
    """From one of our flowsheets, by a pump or a valve."""
    pump = b.add_pump("injection_pump", spent, field_duty="injection")
    valve = add_valve(b, "injection_valve", pump.outlet, pump, b.water)
    connect(valve.outlet, b.fs.loop.inlet, closes_loop=True)
    b.advise(pump, valve, start=_start_pump)


def _start_pump(guesses: Guesses, t: float, pump: Any, valve: Any) -> None:
    lacking = guesses[valve.outlet.pressure[t]] - guesses[pump.inlet.pressure[t]]
    guesses.lock(pump.outlet.pressure[t], guesses[valve.outlet.pressure[t]] + max(-lacking, 0.0) + IDLE)


def _start(guesses: Guesses, t: float, loop: Any, kind: str, is_fitted: bool) -> None:
    """Scan the flow for the most heat or work at the last age, within the limits."""
    for name, usual in (defaults.LOOP | _STARTS).items():
        guesses.lock(loop.component(name), usual)
    guesses.lock(loop.lateral_diameter, guesses[loop.diameter])
    pressure = guesses.lock(loop.injection_pressure[t], defaults.LOOP_INJECTION_PRESSURE)
    warm = defaults.LOOP_INJECTION_TEMPERATURE - 15 * (kind != "binary")
    needed = COLDEST_SOURCE + 1 if kind == "binary" and is_fitted else temperature_needed(guesses, t, loop.flowsheet())
    if kind == "binary" and not is_fitted and guesses.fixed(loop.flow[t]):  # so only a warm return can make it hotter
        warm = max(warm, needed - 30)
    start = loop.fluid.at_temperature(pressure, guesses.lock(loop.injection_temperature[t], warm))
    guesses.lock(loop.inlet_state[t].enth_mass, start.enthalpy)
    if t != loop.points[-1] or guesses.fixed(loop.flow[t]):
        return
    sink, inflow = guesses[loop.flowsheet().air.temperature[t]] + 15, loop.inlet_state[t].flow_mass

    def merit(flow: float) -> tuple[int, float]:
        with suppress(PropertyError):
            end = loop.estimate(lambda var: flow if var is inflow else guesses[var], t, start)[-1]
            if end.pressure < 1.1 * loop.least_pressure(end.temperature) or end.temperature < start.temperature:
                return 1, end.pressure
            if end.temperature < needed:
                return 2, end.temperature
            heat, pumping = end.enthalpy - start.enthalpy, max(start.pressure - end.pressure, 0.0) / start.density
            work = heat - sink * (end.entropy - start.entropy)
            return 3, flow * (heat - 6 * pumping if kind == "heat" else work - 2 * pumping)
        return 0, -flow

    flows = sorted(set(np.clip(np.geomspace(2, 200, 11), *guesses.bounds(loop.flow[t])).tolist()))
    guesses.lock(loop.flow[t], max(flows, key=merit))
