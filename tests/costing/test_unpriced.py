"""Flowsheets wired from units, whose cost method does not price their exchangers."""

import pyomo.environ as pyo
import pytest
from idaes.core import FlowsheetBlock

import fumarole
from fumarole import connect, optimize, units
from fumarole.costing import EquipmentCosting, GetemCosting
from fumarole.properties import Fluid, MoistAir
from support import BAR, C


def orc(costing):
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.water, fs.fluid, fs.air = Fluid(substance="Water"), Fluid(substance="n-Butane"), MoistAir()
    fs.source = units.BrineSource(property_package=fs.water)
    fs.source.flow.fix(100)
    fs.source.temperature.fix(C + 155)
    fs.source.pressure.fix(25 * BAR)
    fs.heater = units.Evaporator(property_package=fs.water, cold_package=fs.fluid)
    fs.turbine, fs.pump = units.Turbine(property_package=fs.fluid), units.Pump(property_package=fs.fluid)
    fs.condenser = units.AirCooledCondenser(property_package=fs.fluid, air=fs.air)
    connect(fs.source.outlet, fs.heater.hot_in)
    connect(fs.heater.cold_out, fs.turbine.inlet)
    connect(fs.turbine.outlet, fs.condenser.inlet)
    connect(fs.condenser.outlet, fs.pump.inlet)
    connect(fs.pump.outlet, fs.heater.cold_in)
    fs.costing = costing(field_cost=15e6)
    return m


def held(result):
    return [note for note in result.notes if "these are held" in note]


def test_the_pinches_are_held_as_in_the_same_case():
    result = optimize(orc(GetemCosting), minimize="lcoe")
    resource = {
        "kind": "brine",
        "temperature": "155 degC",
        "pressure": "25 bar",
        "flow": "100 kg/s",
        "cost": "15e6 USD",
    }
    plant = {"kind": "binary", "working_fluid": "n-Butane"}
    case = fumarole.run({"resource": resource, "plant": plant, "costing": {"method": "getem"}})
    assert result.design["heater.pinch"].value == pytest.approx(5, abs=1e-3)
    assert held(result) == ["As nothing prices them, these are held: heater.pinch at 5 K, condenser.pinch at 5 K."]
    assert result["lcoe"] == pytest.approx(case["lcoe"], rel=1e-4)


def test_a_quote_holds_only_its_own_item_and_only_while_it_stands():
    m = orc(EquipmentCosting)
    free = optimize(m, minimize="lcoe")
    m.fs.costing.set_cost("heat_exchanger", 3e6)
    assert held(optimize(m, minimize=m.fs.costing.lcoe)) == [
        "As nothing prices them, these are held: heater.pinch at 5 K."
    ]
    m.fs.costing.set_cost("heat_exchanger", None)
    again = optimize(m, minimize="lcoe")
    assert not held(again)
    assert again["lcoe"] == pytest.approx(free["lcoe"], rel=1e-6)


def test_an_authors_bound_replaces_the_hold_with_a_warning():
    m = orc(GetemCosting)
    optimize(m, minimize="lcoe")
    m.fs.heater.pinch.setlb(2)
    result = optimize(m, minimize="lcoe")
    assert result.design["heater.pinch"].value == pytest.approx(2, abs=1e-3)
    assert "Nothing prices heater.pinch, so freeing it is a gain at no cost." in result.warnings


def test_a_pinch_that_other_specifications_set_is_not_held():
    m = orc(GetemCosting)
    heater = m.fs.heater
    heater.evaporation_pressure.fix(15 * BAR)
    heater.superheat.fix(1)
    m.fs.condenser.condensing_temperature.fix(C + 35)
    heater.pinch.fix(3)
    optimize(m, minimize="lcoe")
    heater.pinch.unfix()
    heater.cold_in.flow_mass.fix()
    result = optimize(m, minimize="lcoe", cold=True)
    assert result.design["heater.pinch"].value == pytest.approx(3, abs=1e-3)
    assert "heater.pinch" not in "".join(held(result))
