"""A reservoir with its wells, pumps and pipe, which close a loop with the plant.

The producers' bottom is at the reservoir's pressure. Each pump gives just what is lacking, and where there is
pressure to spare it idles and a valve takes the excess.
"""

from typing import Any

import pyomo.environ as pyo

from fumarole import defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.flowsheets.case.builder import Builder
from fumarole.flowsheets.case.fields import highest, lowest
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.resources.circulation import SCALE, add_rock, add_valve, either
from fumarole.flowsheets.resources.reservoir_init import LoopStart
from fumarole.flowsheets.resources.source import Feed
from fumarole.modelling.algebra import Term
from fumarole.modelling.limit import Limit
from fumarole.modelling.variables import number, unit_of
from fumarole.properties import Fluid
from fumarole.properties.transport import boiling_pressure, dome_pressure
from fumarole.solver import connect, variable
from fumarole.units import (
    DownholePump,
    FlashingWell,
    FracturedReservoir,
    Pipeline,
    PorousReservoir,
    Throttle,
    Wellbore,
)

_HOTTEST = {"water": q.ZERO_CELSIUS + 400, "CO2": q.ZERO_CELSIUS + 500}
_FORMATION_KEYS = ("transmissivity", "thickness", *defaults.FRACTURES, "fracture_gradient")


def add_production(b: Builder) -> Feed:
    """From the reservoir to the plant."""
    spec, loop = b.spec, b.add("loop", LoopStart())
    package = b.water if spec.resource.fluid == "water" else b.add("co2", Fluid(substance="CO2"))
    port = _add_reservoir(b, package).outlet
    flashes = spec.plant.kind in ("flash", "flash_binary")
    if flashes and not _has_pump(spec, "production"):
        well = _add_bore(b, "producer", FlashingWell, port)
        if b.given("resource.productivity_index"):
            b.bind("resource.productivity_index", well.productivity_index)
        return Feed(well.outlet, well.outlet_state)
    if b.given("resource.productivity_index"):
        port = _add_inflow(b, port)
    well = _add_pumped_well(b, port) if _has_pump(spec, "production") else _add_bore(b, "producer", Wellbore, port)
    port = _add_pipe(b, well.outlet)
    if package is b.water:
        loop.boiling_margin = variable(q.PRESSURE_DIFFERENCE, fixed=0.0, doc="Above the reservoir's boiling pressure")
        b.bind("resource.boiling_margin", loop.boiling_margin)
    else:
        for t, state in b.fs.pipeline.outlet_state.items():
            dome = dome_pressure(package.substance, number(state.enth_mass))
            loop.add_component(f"one_phase_{t:g}", Limit(dome, number(state.pressure), 10e5, _condenses))
    if spec.resource.pumps == "production":
        port = add_valve(b, "wellhead_valve", port, b.fs.production_pump, package).outlet
    return Feed(port, well.outlet_state, is_liquid=True)


def add_reinjection(b: Builder, feed: Feed, spent: Any) -> None:
    """From the plant back to the reservoir."""
    fs, spec, port = b.fs, b.spec, spent
    reservoir, package = fs.reservoir, fs.reservoir.config.property_package
    pump = None
    if _has_pump(spec, "injection"):
        pump = b.add_pump("injection_pump", port, field_duty="injection")
        port = pump.outlet
    port = _add_bore(b, "injection", Wellbore, port, direction="down").outlet
    if spec.resource.pumps != "production":
        port = add_valve(b, "bottom_valve", port, pump, package).outlet
    connect(port, reservoir.inlet)
    if fs.loop.component("boiling_margin") is not None:
        _keep_liquid(b, feed.port if spec.plant.kind.startswith("flash") else spent)
    if b.given("resource.max_temperature_drop"):
        fs.loop.max_drop = variable(q.TEMPERATURE_DIFFERENCE, fixed=0.0, doc="From wellhead to injection")
        b.bind("resource.max_temperature_drop", fs.loop.max_drop)
        for t in fs.time:
            fall = feed.produced[t].temperature - fs.injection.temperature[t]
            fs.loop.add_component(f"silica_{t:g}", Limit(fall, fs.loop.max_drop, 100 * pyo.units.K, _too_cold))


def _has_pump(spec: Spec, duty: str) -> bool:
    return spec.resource.pumps in (duty, "both")


def _add_reservoir(b: Builder, package: Any) -> Any:
    spec, resource, rock = b.spec, b.spec.resource, add_rock(b, ["gradient"] * b.given("resource.temperature"))
    options = {name: getattr(resource, name) for name in ("pattern", "patterns_per_side", "depleting")}
    options |= {"dry_out": resource.dry_out} if resource.formation == "porous" else {}
    options |= {
        "hydrostatic": not b.given("resource.pressure"),
        "lifetime": spec.finance.lifetime if spec.ages else None,
    }
    b.layouts.append(lambda each: each.ages and each.finance.lifetime)
    formation = PorousReservoir if resource.formation == "porous" else FracturedReservoir
    reservoir = b.add("reservoir", formation(property_package=package, rock=rock, **options))
    for name in ("flow", *defaults.RESERVOIR):
        b.bind(f"resource.{name}", reservoir.component(name), design=True)
    for name in _FORMATION_KEYS:
        if reservoir.component(name) is not None:
            b.bind(f"resource.{name}", reservoir.component(name))
    for name in ("temperature", "pressure", "age"):
        if b.given(f"resource.{name}"):
            b.bind(f"resource.{name}", reservoir.component(name))
    if not spec.ages and not b.given("resource.age"):  # nothing depletes, so only the wells age
        reservoir.age.unfix()
        reservoir.equate(
            "typical_age", lambda t: reservoir.age[t] == max(spec.finance.lifetime / 3, 1.0) * pyo.units.year
        )
        reservoir.age.set_values(dict.fromkeys(b.fs.time, 1.0))
        b.layouts.append(lambda each: each.finance.lifetime)
    reservoir.temperature.setub(_HOTTEST[resource.fluid])
    b.checks.append(_check_rock)
    return reservoir


def _check_rock(spec: Spec) -> None:
    resource, rock = spec.resource, spec.rock
    if resource.temperature is None:
        least = (lowest(rock.surface_temperature) or 0.0) + (lowest(rock.gradient) or 0.0) * (
            lowest(resource.depth) or 0.0
        )
        if least > _HOTTEST[resource.fluid]:
            raise InputError(
                f"rock.gradient and resource.depth put the reservoir at {q.TEMPERATURE.show(least)}, but with "
                f"{resource.fluid} it can be at most {q.TEMPERATURE.show(_HOTTEST[resource.fluid])}. Lower either."
            )
    temperature, pressure = lowest(resource.temperature), highest(resource.pressure)
    if temperature is None and isinstance(resource.depth, float):
        temperature = least
    if pressure is None and resource.pressure is None and isinstance(resource.depth, float):
        pressure = defaults.HYDROSTATIC_GRADIENT * resource.depth
    if resource.fluid == "water" and temperature and pressure and pressure < (boiling := boiling_pressure(temperature)):
        raise InputError(
            f"The reservoir's {q.PRESSURE.show(pressure)} cannot keep water at {q.TEMPERATURE.show(temperature)} "
            f"liquid. Give a resource.pressure of at least {q.PRESSURE.show(boiling * 1.001)}, or a greater depth."
        )
    if _has_pump(spec, "production") and (lowest(resource.pump_depth) or 0.0) >= (highest(resource.depth) or 1e9):
        raise InputError("resource.pump_depth must be less than resource.depth.")


def _same(block: Any, name: str, var: Any, other: Any) -> None:
    var.unfix()
    block.add_component(
        f"same_{name}", pyo.Constraint(var.index_set(), rule=lambda _, *t: var[t or None] == other[t or None])
    )


def _add_bore(b: Builder, name: str, kind: Any, port: Any, depth: Any = None, **options: Any) -> Any:
    reservoir = b.fs.reservoir
    count = reservoir.layout.injectors if options else reservoir.layout.producers
    bore = b.add(
        name, kind(property_package=reservoir.config.property_package, rock=b.fs.rock, count=count, **options), port
    )
    _same(bore, "depth", bore.depth, reservoir.depth if depth is None else depth)
    _same(bore, "diameter", bore.diameter, reservoir.well_diameter)
    _same(bore, "age", bore.age, reservoir.age)
    b.bind("resource.roughness", bore.roughness)
    return bore


def _add_inflow(b: Builder, port: Any) -> Any:
    inflow, wells = (
        b.add("inflow", Throttle(property_package=b.fs.reservoir.config.property_package), port),
        b.fs.reservoir.layout.producers,
    )
    inflow.productivity_index = variable(q.INJECTIVITY, fixed=1.0, doc="Of each well")
    inflow.equate(
        "drawdown", lambda t: inflow.pressure_drop[t] == inflow.inlet.flow_mass[t] / wells / inflow.productivity_index
    )
    b.bind("resource.productivity_index", inflow.productivity_index)
    return inflow.outlet


def _add_pumped_well(b: Builder, port: Any) -> Any:
    """Returns its upper part."""
    lower = _add_bore(b, "producer", Wellbore, port)
    b.bind("resource.pump_depth", lower.top)
    lower.below_pump = pyo.Constraint(expr=lower.top <= lower.depth)
    pump = b.add("production_pump", DownholePump(property_package=b.water), lower.outlet)
    b.bind("resource.pump_efficiency", pump.isentropic_efficiency)
    b.bind("plant.motor_efficiency", pump.motor_efficiency)
    b.bind("resource.suction_margin", pump.suction_margin)
    b.bind("resource.max_pump_rise", pump.max_rise)
    return _add_bore(b, "riser", Wellbore, pump.outlet, lower.top)


def _add_pipe(b: Builder, port: Any) -> Any:
    reservoir = b.fs.reservoir
    options = {"property_package": reservoir.config.property_package, "air": b.air, "count": reservoir.layout.pairs}
    pipe = b.add("pipeline", Pipeline(**options), port)
    _same(pipe, "length", pipe.length, reservoir.well_spacing)
    if b.given("resource.pipe_diameter"):
        b.bind("resource.pipe_diameter", pipe.diameter)
    else:
        _same(pipe, "diameter", pipe.diameter, reservoir.well_diameter)
    b.bind("resource.roughness", pipe.roughness)
    b.bind("resource.pipe_heat_loss", pipe.heat_loss)
    return pipe.outlet


def _keep_liquid(b: Builder, port: Any) -> None:
    """The plant's brine stays a margin above the pressure at which the reservoir's would boil."""
    fs, reservoir = b.fs, b.fs.reservoir
    floor = boiling_pressure(number(reservoir.temperature)) * unit_of(q.PRESSURE) + fs.loop.boiling_margin

    def spare(t: float) -> Term:
        return port.pressure[t] - floor

    if b.spec.resource.pumps == "production":
        # With only this pump, the floor can push the whole reservoir above its own pressure, as in genGEO.
        reservoir.overpressure.unfix()
        either(fs.production_pump, "floor_or_overpressure", spare, reservoir.overpressure.__getitem__)
    elif b.spec.resource.pumps == "both":
        fs.production_pump.pressure_rise.setlb(None)
        either(fs.production_pump, "pump_or_spare", fs.production_pump.pressure_rise.__getitem__, spare)
    else:
        for t in fs.time:
            fs.loop.add_component(f"liquid_{t:g}", Limit(floor, port.pressure[t], SCALE, _boils))


def _boils(floor: float, pressure: float) -> str:
    return (
        f"The brine would have {q.PRESSURE.show(pressure)} in the plant, but needs {q.PRESSURE.show(floor)} with "
        "resource.boiling_margin. Lower resource.flow, or change resource.pumps."
    )


def _condenses(needed: float, pressure: float) -> str:
    return (
        f"The CO2 would reach the plant at {q.PRESSURE.show(pressure)}, and condense on the way, as it needs about "
        f"{q.PRESSURE.show(needed)}. Lower resource.flow, or use a deeper or hotter reservoir."
    )


def _too_cold(fall: float, most: float) -> str:
    show = q.TEMPERATURE_DIFFERENCE.show
    return f"The brine would cool by {show(fall)}, but resource.max_temperature_drop = {show(most)}. Raise it."
