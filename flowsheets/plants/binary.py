"""An organic Rankine cycle on a stream of geofluid."""

from typing import Any

from fumarole import defaults
from fumarole.flowsheets.case.bindings import Search
from fumarole.flowsheets.case.builder import Builder, package_of, place
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.cooling.base import Place, add_cooling, coldest_sink
from fumarole.flowsheets.plants.binary_checks import check_cycle
from fumarole.flowsheets.plants.binary_init import CycleStart
from fumarole.flowsheets.plants.heat import bind_brine_side
from fumarole.flowsheets.plants.turbines import add_turbine
from fumarole.modelling.limit import Limit
from fumarole.modelling.variables import bound_reached, unit_of
from fumarole.properties import Fluid
from fumarole.properties.substance import Substance
from fumarole.quantities import MASS_FLOW, PRESSURE, TEMPERATURE, TEMPERATURE_DIFFERENCE, Span
from fumarole.solver import Checks, connect
from fumarole.units import Evaporator, HeatExchanger, Mixer, Separator
from fumarole.units.evaporator import NEARLY_CRITICAL

# The pressures that are searched unless the case gives bounds, as shares of the critical pressure
SUBCRITICAL, SUPERCRITICAL = 0.95, (1.02, 3.0)
# Two pressures must differ, and each must take some of the flow, or the cycle would be singular.
_LOW_VAPOUR, _LOW_PRESSURE = (0.02, 0.9), 0.9
_SUBCOOLED = 0.1 * unit_of(TEMPERATURE_DIFFERENCE)  # the least by which a recuperator leaves the feed liquid
_TRICKLE = 1e-5  # likewise for a cycle that does not pay: it keeps this share of the geofluid's flow


def add_binary(b: Builder, geofluid: Any, is_liquid: bool, name: str, cooling_place: Place = None) -> Any:
    """``name`` is the working fluid's. Returns the port of the cooled geofluid."""
    plant = b.spec.plant
    package = b.add("working_fluid", Fluid(substance=name))
    fluid, levels = package.substance, 2 if plant.cycle == "two_pressure" else 1
    prefix = "binary_" if plant.kind == "flash_binary" else ""
    start = b.add("cycle_start", CycleStart())
    liquid = {"hot_in": "liquid", "hot_out": "liquid"} if is_liquid else {}

    def add_heater(name: str, unit: Any, level: int, hot: Any, **phases: str) -> Any:
        options = {
            "exchanger_type": plant.exchanger_type,
            "area_rule": plant.area_rule,
            "phases": {**liquid, "cold_in": "liquid", **phases},
        }
        heater = b.add(name, unit(property_package=package_of(hot), cold_package=package, **options))
        connect(hot, heater.hot_in)
        bind_brine_side(b, "plant", heater, is_liquid, place(level, levels))
        b.bind("plant.fluid_pressure_drop", heater.cold_pressure_drop)
        return heater

    def expand(name: str, vapour: Any, **phases: str) -> Any:
        key = "binary_turbine_efficiency" if b.given("plant.binary_turbine_efficiency") else "turbine_efficiency"
        return add_turbine(
            b, prefix + name, vapour, package, f"plant.{key}", baumann=False, shaft="binary", phases=phases
        )

    if plant.cycle == "supercritical":
        heater = add_heater("heater", HeatExchanger, 0, geofluid, cold_out="single")
        _bind_supercritical(b, heater, fluid)
    else:
        heater = add_heater("heater", Evaporator, 0, geofluid)
        _bind_evaporation(b, heater.evaporation_pressure, heater.evaporation_temperature, fluid, place(0, levels))
        b.bind("plant.superheat", heater.superheat, design=True)
    b.bind("plant.turbine_inlet_temperature", heater.cold_outlet_temperature, search=_known(fluid), design=True)
    if b.given("plant.hot_end_approach"):
        b.bind("plant.hot_end_approach", heater.hot_end_difference, design=True)
    heater.define("fluid_flow", MASS_FLOW, lambda t: heater.cold_in.flow_mass[t], "Working fluid")
    if plant.kind == "flash_binary":
        heater.equate("least_flow", lambda t: heater.fluid_flow[t] >= _TRICKLE * heater.hot_in.flow_mass[t])
    b.bind("plant.working_fluid_flow", heater.fluid_flow, design=True)
    b.bind("plant.heater_area", heater.area, design=True)
    exhaust = expand("turbine", heater.cold_out, inlet=heater.cold_out_state[heater.points[0]].phase).outlet

    last, drum = heater, None
    if levels == 2:
        last = add_heater("low_heater", HeatExchanger, 1, heater.hot_out)
        drum = b.add("drum", Separator(property_package=package), last.cold_out)
        for share in drum.steam_fraction.values():
            share.bounds = _LOW_VAPOUR
        drum.equate("below_heater", lambda t: drum.pressure[t] <= _LOW_PRESSURE * heater.evaporation_pressure[t])
        b.advise(heater, drum, verify=_verify_two_pressures)
        _bind_evaporation(b, drum.pressure, drum.temperature, fluid, (1, 2))
        connect(b.add_pump("high_pump", drum.brine).outlet, heater.cold_in)
        admission = b.add("admission", Mixer(property_package=package))
        connect(exhaust, admission.inlets[0])
        connect(drum.steam, admission.inlets[1])
        exhaust = expand("low_turbine", admission.outlet).outlet

    condenser = _close_loop(b, exhaust, last.cold_in, package, prefix, cooling_place)
    if (recuperator := b.fs.component("recuperator")) is not None and plant.cycle != "supercritical":
        boiling = heater.evaporation_temperature if drum is None else drum.temperature
        for t, feed in recuperator.cold_outlet_temperature.items():
            recuperator.add_component(f"liquid_{t:g}", Limit(feed, boiling[t] - _SUBCOOLED, 1e3 * _SUBCOOLED, _boils))
    start.concerns(heater, last, drum, condenser)
    b.checks.append(lambda spec: check_cycle(b, spec, fluid, last))
    return last.hot_out


def _boils(feed: float, boiling: float) -> str:
    return (
        f"The recuperator would boil the feed, which must stay below {TEMPERATURE.show(boiling)}. "
        "Lower plant.superheat, or raise plant.recuperator_approach."
    )


def _known(fluid: Substance) -> Search:
    """The temperatures for which the fluid's equation of state was made. Few fluids are stable beyond."""
    return lambda _: (0.0, fluid.max_temperature)


def _verify_two_pressures(checks: Checks, t: float, heater: Any, drum: Any) -> None:
    ratio = drum.pressure[t].value / heater.evaporation_pressure[t].value
    if bound_reached(drum.steam_fraction[t].value, *_LOW_VAPOUR, 1.0) or bound_reached(ratio, 0, _LOW_PRESSURE, 1.0):
        checks.warn('The second pressure is all but unused, so cycle = "subcritical" may do as well or better.')


def _close_loop(b: Builder, exhaust: Any, feed: Any, package: Any, prefix: str, cooling_place: Place) -> Any:
    """From the exhaust through any recuperator, the condenser and the pump, back to the heater."""
    recuperator = None
    if b.given("plant.recuperator_approach"):
        phases = {"cold_in": "liquid", "cold_out": "liquid"}
        recuperator = b.add("recuperator", HeatExchanger(property_package=package, phases=phases))
        for zone, coefficient in defaults.RECUPERATOR_HEAT_TRANSFER.items():
            recuperator.heat_transfer[zone].fix(coefficient)
        b.bind("plant.recuperator_approach", recuperator.cold_end_difference, design=True)
        connect(exhaust, recuperator.hot_in)
        exhaust = recuperator.hot_out
    condenser, condensate = add_cooling(b, exhaust, package, "plant.condensing_temperature", prefix, cooling_place)
    fluid = package.substance

    def search(spec: Spec) -> Span:
        coldest = coldest_sink(spec) if spec.cooling.kind == "ideal" else 0.0
        return max(coldest, fluid.min_temperature + 1), fluid.saturated(
            SUBCRITICAL * fluid.critical_pressure
        ).temperature

    b.bind("plant.condensing_temperature", condenser.condensing_temperature, search=search, design=True)
    liquid = b.add_pump("feed_pump", condensate).outlet
    if recuperator is not None:
        connect(liquid, recuperator.cold_in)
        liquid = recuperator.cold_out
    connect(liquid, feed, closes_loop=True)
    return condenser


def _bind_evaporation(b: Builder, pressure: Any, temperature: Any, fluid: Substance, level: Place) -> None:
    def search(spec: Spec) -> Span:
        share = SUBCRITICAL if spec.plant.evaporation_temperature is None else NEARLY_CRITICAL
        return 1.01 * fluid.triple_pressure, share * fluid.critical_pressure

    b.bind("plant.evaporation_pressure", pressure, level, search, design=True)
    b.bind("plant.evaporation_temperature", temperature, level, design=True)


def _bind_supercritical(b: Builder, heater: Any, fluid: Substance) -> None:
    least, most = (share * fluid.critical_pressure for share in SUPERCRITICAL)
    bounds = (fluid.critical_pressure / NEARLY_CRITICAL, None)
    heater.define(
        "evaporation_pressure",
        PRESSURE,
        lambda t: heater.cold_out.pressure[t],
        "At the outlet",
        bounds=bounds,
    )
    heater.cold_outlet_temperature.setlb(fluid.critical_temperature)
    b.bind("plant.evaporation_pressure", heater.evaporation_pressure, search=lambda _: (least, most), design=True)
