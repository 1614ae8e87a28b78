"""Layouts from the literature, wired by hand with no guesses, against designs computed in CoolProp and in TESPy."""

import json
from pathlib import Path

import pyomo.environ as pyo
import pytest
from idaes.core import FlowsheetBlock

from fumarole import connect, optimize, units
from fumarole.properties import Fluid
from shuffled import shuffled

CASES = json.loads((Path(__file__).parents[1] / "data" / "layouts.json").read_text(encoding="utf-8"))["cases"]
ORDERS = 10
ZERO_CELSIUS, BAR = 273.15, 1e5


def chain(*ports):
    for outlet, inlet in zip(ports[::2], ports[1::2], strict=True):
        connect(outlet, inlet)


def binary(fs, given):
    """What every closed cycle here has. The heater's outlet and both ends of the brine are left to connect."""
    fs.fluid = Fluid(substance=given["fluid"])
    fs.brine = units.BrineSource(property_package=fs.water)
    fs.heater = units.HeatExchanger(property_package=fs.water, cold_package=fs.fluid)
    fs.turbine = units.Turbine(property_package=fs.fluid)
    fs.condenser = units.IdealCondenser(property_package=fs.fluid)
    fs.pump = units.Pump(property_package=fs.fluid)
    fs.injection = units.InjectionWell(property_package=fs.water)
    chain(fs.pump.outlet, fs.heater.cold_in, fs.heater.cold_out, fs.turbine.inlet)
    fs.brine.pressure.fix(20 * BAR)
    fs.heater.pinch.fix(5)
    fs.condenser.condensing_temperature.fix(ZERO_CELSIUS + given["condensing_C"])
    inlet = fs.turbine.inlet_state[0]
    return {"high_bar": inlet.pressure} | ({"inlet_C": inlet.temperature} if "inlet_C" in given else {})


def simple_cycle(fs, given):
    settings = binary(fs, given)
    chain(fs.brine.outlet, fs.heater.hot_in, fs.heater.hot_out, fs.injection.inlet)
    chain(fs.turbine.outlet, fs.condenser.inlet, fs.condenser.outlet, fs.pump.inlet)
    if "inlet_quality" in given:
        fs.turbine.inlet_state[0].vapour_fraction.fix(given["inlet_quality"])
        fs.turbine.isentropic_efficiency.fix(given["expander_efficiency"])
    return settings


def bleed(fs, given):
    settings = binary(fs, given)
    fs.tee = units.Splitter(property_package=fs.fluid)
    fs.low_turbine = units.Turbine(property_package=fs.fluid)
    fs.low_pump = units.Pump(property_package=fs.fluid)
    fs.tank = units.Mixer(property_package=fs.fluid, inlets=2)
    chain(fs.brine.outlet, fs.heater.hot_in, fs.heater.hot_out, fs.injection.inlet)
    chain(fs.turbine.outlet, fs.tee.inlet, fs.tee.outlet, fs.low_turbine.inlet, fs.tee.branch, fs.tank.inlets[1])
    chain(fs.low_turbine.outlet, fs.condenser.inlet, fs.condenser.outlet, fs.low_pump.inlet)
    chain(fs.low_pump.outlet, fs.tank.inlets[0], fs.tank.outlet, fs.pump.inlet)
    fs.turbine.inlet_state[0].vapour_fraction.fix(1)
    fs.tank.outlet_state[0].vapour_fraction.fix(0)
    fs.heater.pinch.unfix()  # the flow is the most that keeps both of these limits
    fs.heater.pinch.setlb(5)
    fs.injection.temperature.setlb(ZERO_CELSIUS + given["least_reinjection_C"])
    return settings | {"bleed_bar": fs.tank.outlet_state[0].pressure}


def reheat(fs, given):
    settings = binary(fs, given)
    fs.tee = units.Splitter(property_package=fs.water)
    fs.reheater = units.HeatExchanger(property_package=fs.water, cold_package=fs.fluid)
    fs.low_turbine = units.Turbine(property_package=fs.fluid)
    fs.mixer = units.Mixer(property_package=fs.water, inlets=2)
    chain(fs.brine.outlet, fs.tee.inlet, fs.tee.outlet, fs.heater.hot_in, fs.tee.branch, fs.reheater.hot_in)
    chain(fs.heater.hot_out, fs.mixer.inlets[0], fs.reheater.hot_out, fs.mixer.inlets[1])
    chain(fs.mixer.outlet, fs.injection.inlet)
    chain(fs.turbine.outlet, fs.reheater.cold_in, fs.reheater.cold_out, fs.low_turbine.inlet)
    chain(fs.low_turbine.outlet, fs.condenser.inlet, fs.condenser.outlet, fs.pump.inlet)
    fs.reheater.pinch.fix(5)
    reheated = fs.low_turbine.inlet_state[0]
    return settings | {"reheat_bar": reheated.pressure, "reheat_C": reheated.temperature}


def double_flash(fs, given):
    fs.brine = units.BrineSource(property_package=fs.water, saturated=True)
    fs.valve, fs.low_valve = (units.Throttle(property_package=fs.water) for _ in range(2))
    fs.separator, fs.low_separator = (units.Separator(property_package=fs.water) for _ in range(2))
    fs.turbine, fs.low_turbine = (units.Turbine(property_package=fs.water, baumann=given["baumann"]) for _ in range(2))
    fs.mixer = units.Mixer(property_package=fs.water, inlets=2)
    fs.injection = units.InjectionWell(property_package=fs.water)
    chain(fs.brine.outlet, fs.valve.inlet, fs.valve.outlet, fs.separator.inlet, fs.separator.steam, fs.turbine.inlet)
    chain(fs.low_valve.outlet, fs.low_separator.inlet, fs.low_separator.brine, fs.injection.inlet)
    chain(fs.turbine.outlet, fs.mixer.inlets[0], fs.low_separator.steam, fs.mixer.inlets[1])
    if given["hot_end_K"] is None:
        chain(fs.separator.brine, fs.low_valve.inlet, fs.mixer.outlet, fs.low_turbine.inlet)
    else:
        fs.superheater = units.HeatExchanger(property_package=fs.water)
        chain(fs.separator.brine, fs.superheater.hot_in, fs.superheater.hot_out, fs.low_valve.inlet)
        chain(fs.mixer.outlet, fs.superheater.cold_in, fs.superheater.cold_out, fs.low_turbine.inlet)
        fs.superheater.hot_end_difference.fix(given["hot_end_K"])
    fs.low_turbine.outlet.pressure.fix(given["exhaust_bar"] * BAR)
    return {"first_bar": fs.separator.pressure[0], "second_bar": fs.low_separator.pressure[0]}


LAYOUTS = {
    "bleed_open_heater": bleed,
    "double_flash_plain_baumann": double_flash,
    "double_flash_superheat": double_flash,
    "reheat": reheat,
    "transcritical_co2": simple_cycle,
    "trilateral": simple_cycle,
}


def in_si(key, value):
    return value * BAR if key.endswith("_bar") else value + ZERO_CELSIUS


def build(name, design, settings):
    """The model. ``settings`` receives its variables, by the reference's names."""
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.water = Fluid(substance="Water")
    given, free = design["inputs"], design.get("free", {})
    settings |= LAYOUTS[name](fs, given)
    fs.brine.flow.fix(100)
    fs.brine.temperature.fix(ZERO_CELSIUS + given["brine_C"])
    for var in fs.component_objects(pyo.Var):
        if var.local_name in ("generator_efficiency", "motor_efficiency"):
            var.fix(1)
    for key, var in settings.items():
        if key in free:
            var.bounds = [in_si(key, end) for end in free[key]]
        else:
            var.fix(in_si(key, given[key]))
    return m


@pytest.mark.parametrize("kind", ["fixed", "optimum"])
@pytest.mark.parametrize("name", CASES)
def test_a_layout_matches_its_reference_from_cold_in_any_order(name, kind):
    """Power is held to the tolerances that come with the reference, and all else to 0.1 %."""
    design = CASES[name][kind]
    expected, on_power = design["results"], 1e-5 if kind == "fixed" else 5e-4
    for seed in range(ORDERS):
        m = shuffled(build, seed, name, design, settings := {})
        result = optimize(m, maximize="net_power") if kind == "optimum" or LAYOUTS[name] is bleed else optimize(m)
        assert result["net_power"] == pytest.approx(expected["net_kW"], rel=on_power), seed
        assert result["gross_power"] == pytest.approx(expected["turbines_kW"], rel=on_power), seed
        assert result["reinjection_temperature"] == pytest.approx(expected["brine_out_C"], rel=1e-3), seed
        for key, var in settings.items():
            assert var.value == pytest.approx(in_si(key, design["inputs"][key]), rel=1e-3), (seed, key)
        for unit, figures in design["exchangers"].items():
            exchanger = m.fs.component(unit)
            assert exchanger.duty[0].value == pytest.approx(1e3 * figures["duty_kW"], rel=1e-3), (seed, unit)
            assert exchanger.conductance[0].value == pytest.approx(1e3 * figures["UA_kW_K"], rel=1e-3), (seed, unit)
