"""Exchangers that take heat from the geofluid, and the heat network that one may feed."""

from typing import Any

from fumarole import defaults
from fumarole.errors import InputError, SolveError
from fumarole.flowsheets.case.builder import Builder, package_of
from fumarole.flowsheets.case.fields import lowest
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.cooling.base import Place
from fumarole.flowsheets.resources.chemistry import stated_fluid
from fumarole.flowsheets.resources.source import HOTTEST_LIQUID, resource_state
from fumarole.modelling.structure import label
from fumarole.quantities import PRESSURE, TEMPERATURE
from fumarole.solver import Checks, Guesses, connect
from fumarole.units import HeatOfftake, Source

_NETWORK_PRESSURE = 50e5  # keeps any supply temperature liquid; the customers' pumps are not the plant's


def bind_brine_side(b: Builder, table: str, exchanger: Any, is_liquid: bool, place: Place = None) -> None:
    b.bind(f"{table}.pinch", exchanger.pinch, place, design=True)
    b.bind(f"{table}.brine_pressure_drop", exchanger.hot_pressure_drop)
    b.bind_table(f"{table}.heat_transfer", exchanger.heat_transfer, defaults.ZONES)
    b.checks.append(lambda spec: _check_drop(spec, f"{table}.brine_pressure_drop"))
    if is_liquid:
        b.advise(exchanger, start=_doubt_liquid, verify=_verify_liquid)


def _check_drop(spec: Spec, key: str) -> None:
    drop = (lowest(spec.values[key]) or 0.0) * (
        2 if getattr(spec.plant, "cycle", "") == "two_pressure" and "plant" in key else 1
    )
    if (state := resource_state(spec)) and drop > state.pressure - 1e3:
        needed = drop + stated_fluid(spec).edge("liquid", "temperature", min(state.temperature, 640.0)).pressure
        raise SolveError(
            f"{key} takes {PRESSURE.show(drop)}, but the resource has only {PRESSURE.show(state.pressure)}. "
            f"A resource.pressure of {PRESSURE.show(needed * 1.001)} or more keeps brine liquid throughout."
        )


def _boiling(exchanger: Any, t: float) -> str | None:
    """What is wrong, if brine that enters an exchanger as liquid boils as it loses pressure there."""
    inlet, drop = exchanger.hot_in_state[t], exchanger.hot_pressure_drop[t].value
    pressure, enthalpy = inlet.pressure.value, inlet.enth_mass.value
    if not drop or enthalpy > HOTTEST_LIQUID:
        return None
    cooling, along = enthalpy - exchanger.hot_out_state[t].enth_mass.value, [k / 8 for k in range(1, 9)]
    needed = max(inlet.fluid.edge("liquid", "enthalpy", enthalpy - x * cooling).pressure + x * drop for x in along)
    if needed <= pressure * (1 + 1e-6):
        return None
    return (
        f"The brine boils in {label(exchanger)}. To stay liquid it must arrive at about "
        f"{PRESSURE.show(needed)} or more, not {PRESSURE.show(pressure)}."
    )


def _doubt_liquid(guesses: Guesses, t: float, exchanger: Any) -> None:
    inlet = exchanger.hot_in_state[t]
    if guesses[exchanger.hot_pressure_drop[t]] >= guesses[inlet.pressure]:
        guesses.hint(
            f"{label(exchanger.hot_pressure_drop)} exceeds the brine's {PRESSURE.show(guesses[inlet.pressure])}."
        )
    guesses.require(inlet.enth_mass, exchanger.hot_out_state[t].enth_mass)
    if fault := _boiling(exchanger, t):
        guesses.hint(fault)


def _verify_liquid(checks: Checks, t: float, exchanger: Any) -> None:
    fault = _boiling(exchanger, t)
    checks.hold("brine_stays_liquid", bool(fault), 0.0, lambda: str(fault))


def add_network(b: Builder, table: str, geofluid: Any, is_liquid: bool) -> Any:
    """Heat the customers' water, with the keys of ``table``. Returns the port of the cooled geofluid."""
    returning = b.add("return_water", Source(property_package=b.water))
    returning.pressure.fix(_NETWORK_PRESSURE)
    phases = dict.fromkeys(["cold_in", "cold_out", *["hot_in", "hot_out"] * is_liquid], "liquid")
    exchanger_type = b.spec.values[f"{table}.exchanger_type"]
    offtake = b.add(
        "offtake",
        HeatOfftake(
            property_package=package_of(geofluid), cold_package=b.water, exchanger_type=exchanger_type, phases=phases
        ),
    )
    connect(geofluid, offtake.hot_in)
    connect(returning.outlet, offtake.cold_in)
    bind_brine_side(b, table, offtake, is_liquid)
    b.bind(f"{table}.return_temperature", returning.temperature)
    b.bind(f"{table}.supply_temperature", offtake.cold_outlet_temperature)
    if table == "heat":
        b.bind("heat.duty", offtake.duty, design=True)
    b.advise(offtake, start=_doubt_supply)
    b.checks.append(lambda spec: _check_network(spec, table))
    return offtake.hot_out


def _check_network(spec: Spec, table: str) -> None:
    supply, back = (spec.values[f"{table}.{name}_temperature"] for name in ("supply", "return"))
    if isinstance(supply, float) and isinstance(back, float) and supply <= back:
        raise InputError(
            f"{table}.supply_temperature = {TEMPERATURE.show(supply)} must be above "
            f"{table}.return_temperature = {TEMPERATURE.show(back)}."
        )


def _doubt_supply(guesses: Guesses, t: float, offtake: Any) -> None:
    hot, supply = offtake.hot_in_state[t].guessed(guesses).temperature, offtake.cold_outlet_temperature[t]
    if guesses.bounds(supply)[0] + guesses.bounds(offtake.pinch[t])[0] > hot:
        guesses.hint(
            f"{label(supply)} = {TEMPERATURE.show(guesses[supply])} is out of reach: the geofluid comes to the "
            f"exchanger at about {TEMPERATURE.show(hot)}, and {label(offtake.pinch)} must lie between. Lower either."
        )
