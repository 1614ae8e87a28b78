"""Where the geofluid comes from, and where it goes."""

from dataclasses import dataclass
from typing import Any

from fumarole import defaults
from fumarole.errors import InputError
from fumarole.flowsheets.case.builder import Builder, package_of
from fumarole.flowsheets.case.fields import lowest
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.resources.chemistry import bind_solutes, stated_fluid
from fumarole.flowsheets.resources.steamfield import Gathering, add_wells
from fumarole.modelling.algebra import positive_part
from fumarole.modelling.variables import unit_of
from fumarole.properties.mixture import mixture
from fumarole.properties.substance import StatePoint, substance
from fumarole.quantities import ENTHALPY, PRESSURE, TEMPERATURE, Range
from fumarole.solver import Guesses, variable
from fumarole.units import BrineSource, FieldPump, InjectionWell, SteamSource

HOTTEST_LIQUID = 2e6  # J/kg, just short of water's critical point
GAS_AT_INJECTION = (
    "Keep the brine at a higher pressure, flash its gas off in a flash plant, or leave out resource.injection_pressure."
)


@dataclass
class Feed:
    """The geofluid as it reaches the plant."""

    port: Any
    produced: Any  # the states at the wellheads
    is_liquid: bool = False
    wells: Gathering | None = None


def add_resource(b: Builder) -> Feed:
    resource = b.spec.resource
    if resource.kind == "steamfield":
        wells = add_wells(b)
        return Feed(wells.port, wells.produced, wells=wells)
    if resource.kind == "steam":
        source, is_liquid = (
            SteamSource(property_package=b.geofluid, saturated=resource.temperature is None, curtailable=True),
            False,
        )
    else:
        is_liquid = resource.is_liquid and not _has_bubbles(b.spec)
        b.layouts.append(_has_bubbles)
        phases = {} if is_liquid else {"outlet": None}
        source = BrineSource(
            property_package=b.geofluid, saturated=resource.pressure is None, phases=phases, curtailable=True
        )
    b.add("source", source)
    source.is_liquid = resource.is_liquid  # for costs and declines that go by temperature, bubbles of gas do not count
    b.bind("resource.flow", source.offered, design=True)
    for name in ("pressure", "temperature", "enthalpy"):
        if b.given(f"resource.{name}"):
            b.bind(f"resource.{name}", source.component(name))
    b.checks.append(resource_state)
    bind_solutes(b, source)
    _add_field_pumps(b, source.outlet)
    return Feed(source.outlet, source.outlet_state, is_liquid)


def _has_bubbles(spec: Spec) -> bool:
    """Whether brine of a stated pressure and temperature has more gas than it can hold."""
    is_stated = "gas_fraction" in spec.solutes and spec.resource.pressure and spec.resource.temperature
    return bool(is_stated and (state := resource_state(spec)) and state.quality)


def _add_field_pumps(b: Builder, port: Any) -> None:
    for duty, key, name in (
        ("production", "pump_depth", "depth"),
        ("injection", "injection_pressure_rise", "pressure_rise"),
    ):
        if b.given(f"resource.{key}"):
            pumps = b.add(f"{duty}_pumps", FieldPump(property_package=b.geofluid, serves=port, field_duty=duty))
            b.bind(f"resource.{key}", pumps.component(name))
            b.bind("resource.pump_efficiency", pumps.efficiency)


def starting_flow(spec: Spec) -> float:
    """Where a flow that is not fixed starts: at what the power asked for takes, with 40 % of the exergy."""
    asked = (spec.values.get("plant.net_power"), spec.values.get("plant.capacity"), spec.limits.get("net_power"))
    if not (power := max(lowest(value) or 0.0 for value in asked)) or (state := resource_state(spec)) is None:
        return 100.0
    state = substance("Water").at_enthalpy(state.pressure, state.enthalpy)
    sink = substance("Water").saturated_at(defaults.AIR_TEMPERATURE).liquid
    return power / (0.4 * (state.enthalpy - sink.enthalpy - sink.temperature * (state.entropy - sink.entropy)))


def resource_state(spec: Spec) -> StatePoint | None:
    """The state of a brine or steam resource, if all of it is fixed. Raises an error if it contradicts itself."""
    water, resource = stated_fluid(spec), spec.resource
    pressure, temperature, enthalpy = (
        getattr(resource, name, None) for name in ("pressure", "temperature", "enthalpy")
    )
    if resource.kind not in ("brine", "steam") or any(
        isinstance(value, Range) for value in (pressure, temperature, enthalpy)
    ):
        return None
    if pressure is None and enthalpy is not None and enthalpy > water.edge("liquid", "temperature", 643.15).enthalpy:
        raise InputError(
            f"resource.enthalpy = {ENTHALPY.show(enthalpy)} is too high for a liquid. Give resource.pressure too."
        )
    if pressure is None:
        return water.edge("liquid", *(("temperature", temperature) if enthalpy is None else ("enthalpy", enthalpy)))
    if temperature is None:
        return water.edge("vapour", "pressure", pressure) if enthalpy is None else water.at_enthalpy(pressure, enthalpy)
    degassed = mixture(0.0, getattr(water, "salt", 0.0))
    if resource.kind == "brine" and pressure < (
        least := degassed.edge("liquid", "temperature", temperature).pressure
    ) * (1 - 1e-7):
        raise InputError(
            f"resource.pressure = {PRESSURE.show(pressure)} is too low to keep brine at "
            f"{TEMPERATURE.show(temperature)} liquid. It needs at least {PRESSURE.show(least * 1.0005)}; "
            "leave the key out for saturated liquid. Pressures are absolute, so add the atmosphere's to a gauge's. "
            "If the flow holds steam, give its measured resource.enthalpy in place of the temperature."
        )
    if (
        resource.kind == "steam"
        and temperature < (least := water.edge("vapour", "pressure", pressure).temperature) - 1e-5
    ):
        raise InputError(
            f"resource.temperature = {TEMPERATURE.show(temperature)} is too low for steam at "
            f"{PRESSURE.show(pressure)}. It needs at least {TEMPERATURE.show(least + 0.05)}; "
            'leave the key out for saturated steam. If it is wet, give kind = "brine" with its measured enthalpy.'
        )
    return water.at_temperature(pressure, temperature, vapour=resource.kind == "steam")


def add_injection(b: Builder, brine: Any, is_liquid: bool) -> None:
    if b.given("resource.injection_pressure"):
        pump = b.add_pump("injection_pump", brine, field_duty="injection")
        if "gas_fraction" in b.spec.solutes:
            pump.remedy = GAS_AT_INJECTION
        pump.least_delivery = variable(PRESSURE, b.fs.time, doc="The pump idles if the brine has this already")
        b.bind("resource.injection_pressure", pump.least_delivery)

        @pump.equation
        def delivery(t: float) -> Any:
            shortfall = pump.least_delivery[t] - pump.inlet.pressure[t]
            return pump.pressure_rise[t] == positive_part(shortfall, 500 * unit_of(PRESSURE))

        b.advise(pump, start=_start_injection_pump)
        brine = pump.outlet
    b.add(
        "injection",
        InjectionWell(property_package=package_of(brine), phases={"inlet": "liquid"} if is_liquid else {}),
        brine,
    )


def _start_injection_pump(guesses: Guesses, t: float, pump: Any) -> None:
    guesses.lock(pump.outlet.pressure[t], max(guesses[pump.least_delivery[t]], guesses[pump.inlet.pressure[t]] + 1))
