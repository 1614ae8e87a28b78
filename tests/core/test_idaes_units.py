"""IDAES's own unit models on our property package count in the result like ours."""

import math
from itertools import pairwise

import pytest
from CoolProp.CoolProp import PropsSI
from idaes.models import unit_models as idaes

from fumarole import connect, optimize, units
from fumarole.costing import EquipmentCosting
from support import BAR, flowsheet


def water(name, bar, **state):
    ((key, value),) = state.items()
    return PropsSI(name, "P", bar * BAR, key, value, "Water")


def chain(*blocks):
    for before, after in pairwise(blocks):
        connect(before.outlet, after.inlet)


def test_idaes_machines_make_the_gross_power_and_the_loads_and_so_the_cost_of_energy():
    model, fs = flowsheet()
    fs.brine = units.BrineSource(property_package=fs.water)
    fs.pump, fs.boiler = idaes.Pump(property_package=fs.water), idaes.Heater(property_package=fs.water)
    fs.turbine, fs.stack = idaes.Turbine(property_package=fs.water), idaes.Product(property_package=fs.water)
    chain(fs.brine, fs.pump, fs.boiler, fs.turbine, fs.stack)
    for var, value in [
        (fs.brine.flow, 10),
        (fs.brine.pressure, 5 * BAR),
        (fs.brine.temperature, 400),
        (fs.pump.deltaP, 15 * BAR),
        (fs.pump.efficiency_pump, 0.7),
        (fs.boiler.heat_duty, 25e6),
        (fs.turbine.efficiency_isentropic, 0.8),
        (fs.turbine.outlet.pressure, 1 * BAR),
    ]:
        var.fix(value)
    fs.costing = EquipmentCosting(field_cost=20e6)
    result = optimize(model)

    lift = fs.pump.work_mechanical[0].value / 10
    assert lift == pytest.approx(15 * BAR / water("D", 5, T=400) / 0.7, rel=1e-3)
    live = water("H", 5, T=400) + lift + 2.5e6
    gross = 10 * 0.8 * (live - water("H", 1, S=water("S", 20, H=live))) / 1e3
    assert result["gross_power"] == pytest.approx(gross)
    assert result["net_power"] == pytest.approx(gross - lift / 100)
    assert result["specific_cost"] == pytest.approx(20e6 / result["net_power"])
    assert result.equipment["turbine"]["generation"].value == pytest.approx(gross)
    assert result.equipment["pump"]["consumption"].value == pytest.approx(lift / 100)
    assert str(result.equipment["boiler"]["heat_duty"]) == "25,000 kW"
    assert result.inputs["pump.deltaP"] == "15 bar"
    unpriced = {warning.split()[0] for warning in result.warnings if "no cost correlation" in warning}
    assert {"pump", "boiler", "turbine"} <= unpriced


def fed(fs, name, flow, bar, enthalpy):
    fs.add_component(name, feed := idaes.Feed(property_package=fs.water))
    for var, value in (("flow_mass", flow), ("pressure", bar * BAR), ("enth_mass", enthalpy)):
        feed.outlet.vars[var].fix(value)
    return feed


def test_a_feed_a_separator_a_compressor_and_a_mixer_are_listed_with_their_split_as_the_decision():
    model, fs = flowsheet()
    steam = water("H", 2, T=450)
    feed = fed(fs, "feed", 4, 2, steam)
    fs.split, fs.mix = idaes.Separator(property_package=fs.water), idaes.Mixer(property_package=fs.water)
    fs.compressor = idaes.Compressor(property_package=fs.water)
    chain(feed, fs.split)
    connect(fs.split.outlet_1, fs.compressor.inlet)
    connect(fs.compressor.outlet, fs.mix.inlet_1)
    connect(fs.split.outlet_2, fs.mix.inlet_2)
    fs.compressor.ratioP.fix(2)
    fs.compressor.efficiency_isentropic.fix(0.75)
    result = optimize(model, minimize=(fs.split.split_fraction[0, "outlet_1"] - 0.25) ** 2)
    work = (water("H", 4, S=water("S", 2, H=steam)) - steam) / 0.75 / 1e3
    assert result.equipment["compressor"]["consumption"].value == pytest.approx(work, rel=1e-5)
    assert set(result.equipment) == {"feed", "split", "mix", "compressor"}
    assert {key: each.value for key, each in result.design.items()} == pytest.approx(
        {"split.split_fraction[outlet_1]": 0.25}, rel=1e-5
    )
    assert result.flowsheet["feed"].outlets == {"outlet": "feed.outlet"}


def test_a_valve_and_an_exchanger_are_listed_and_make_no_power():
    model, fs = flowsheet()
    hot, cold = fed(fs, "hot", 5, 10, water("H", 10, T=420)), fed(fs, "cold", 10, 5, water("H", 5, T=300))
    sides = {side: {"property_package": fs.water} for side in ("hot_side", "cold_side")}
    fs.exchanger, fs.valve = idaes.HeatExchanger(**sides), idaes.Valve(property_package=fs.water)
    connect(hot.outlet, fs.exchanger.hot_side_inlet)
    connect(cold.outlet, fs.exchanger.cold_side_inlet)
    connect(fs.exchanger.hot_side_outlet, fs.valve.inlet)
    fs.exchanger.heat_duty.fix(1e6)
    fs.exchanger.overall_heat_transfer_coefficient.fix(1000)
    fs.valve.valve_opening.fix(0.5)
    fs.valve.deltaP.fix(-2 * BAR)
    fs.valve.Cv.unfix()
    result = optimize(model)
    figures = {key: each.value for key, each in result.equipment["exchanger"].items()}
    ends = 420 - water("T", 5, H=water("H", 5, T=300) + 1e5), water("T", 10, H=water("H", 10, T=420) - 2e5) - 300
    assert figures["area"] == pytest.approx(1e3 * math.log(ends[0] / ends[1]) / (ends[0] - ends[1]), rel=1e-5)
    assert str(result.equipment["valve"]["deltaP"]) == "-2 bar"
    assert "gross_power" not in result.summary


def test_a_compressor_that_gives_work_is_warned_of():
    model, fs = flowsheet()
    fs.machine = idaes.PressureChanger(property_package=fs.water, thermodynamic_assumption="isentropic")
    chain(fed(fs, "feed", 4, 10, water("H", 10, T=600)), fs.machine)
    fs.machine.ratioP.fix(0.5)
    fs.machine.efficiency_isentropic.fix(1)
    assert any("compressor=False" in warning for warning in optimize(model).warnings)
