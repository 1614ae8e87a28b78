"""A cycle whose boiler is a plain exchanger, so that nothing but a declared phase keeps the turbine's inlet dry."""

import re
from dataclasses import replace

import pyomo.environ as pyo
import pytest
from CoolProp.CoolProp import PropsSI
from idaes.core import FlowsheetBlock

from fumarole import SolveError, connect, optimize, units
from fumarole.costing import EquipmentCosting, GetemCosting
from fumarole.flowsheets import BrineResource, OrganicRankineCycle, WetCooling
from fumarole.properties import Fluid, MoistAir
from fumarole.quantities import Figure
from fumarole.solver import Problem
from fumarole.studies import compare, operate
from support import BAR, C, feed, flowsheet


def wired(costing=None, **phases):
    model, fs = flowsheet()
    fs.butane, fs.site = Fluid(substance="Isobutane"), MoistAir()
    fs.source = units.BrineSource(property_package=fs.water)
    fs.heater = units.HeatExchanger(property_package=fs.water, cold_package=fs.butane)
    fs.turbine = units.Turbine(property_package=fs.butane, phases=phases)
    fs.condenser = units.AirCooledCondenser(property_package=fs.butane, air=fs.site)
    fs.pump = units.Pump(property_package=fs.butane)
    connect(fs.source.outlet, fs.heater.hot_in)
    connect(fs.heater.cold_out, fs.turbine.inlet)
    connect(fs.turbine.outlet, fs.condenser.inlet)
    connect(fs.condenser.outlet, fs.pump.inlet)
    connect(fs.pump.outlet, fs.heater.cold_in, closes_loop=True)
    fs.source.flow.fix(150)
    fs.source.temperature.fix(160 + C)
    fs.source.pressure.fix(15 * BAR)
    fs.turbine.inlet.pressure[0].setub(34 * BAR)
    fs.costing = EquipmentCosting(field_cost=25e6) if costing is None else costing
    return model, fs


def test_a_wet_inlet_is_warned_of():
    result = optimize(wired(GetemCosting())[0], minimize="lcoe")
    liquid = 1 - result.streams["heater.cold_out"]["vapour_fraction"].value
    (warning,) = result.warnings
    assert warning.startswith(f"The inlet of turbine is {liquid:.1%} liquid")
    assert "Evaporator" in warning


@pytest.mark.parametrize(("quality", "warned"), [(0.99, []), (0.95, ["high"])])
def test_an_inlet_may_be_as_wet_as_the_exhaust_that_feeds_it(quality, warned):
    model, fs = flowsheet()
    fs.high, fs.low = (units.Turbine(property_package=fs.water) for _ in range(2))
    feed(fs.high.inlet, "Water", 10, 10, quality=quality)
    connect(fs.high.outlet, fs.low.inlet)
    fs.high.outlet.pressure.fix(2 * BAR)
    fs.low.outlet.pressure.fix(BAR)
    warnings = optimize(model).warnings
    assert fs.high.wetness[0].value > 0.05
    assert re.findall(r"The inlet of (\w+)", " ".join(warnings)) == warned


def test_a_declared_vapour_has_the_optimum_of_a_constraint_on_its_dew_line():
    model, fs = wired(GetemCosting())
    state = fs.turbine.inlet_state[0]
    fs.dry = pyo.Constraint(expr=state.enth_mass >= state.saturation.vapour.enthalpy)
    expected = optimize(model, minimize="lcoe")["lcoe"]
    model, fs = wired(GetemCosting(), inlet="vapour")
    result, state = optimize(model, minimize="lcoe"), fs.turbine.inlet_state[0]
    assert result["lcoe"] == pytest.approx(expected, rel=1e-6)
    assert state.enth_mass.value == pytest.approx(PropsSI("H", "P", state.pressure.value, "Q", 1, "Isobutane"))
    assert not result.warnings


def test_a_declared_liquid_is_heated_no_further_than_its_boiling_point():
    model, fs = flowsheet()
    fs.heater = units.HeatExchanger(property_package=fs.water, phases={"cold_out": "liquid"})
    feed(fs.heater.hot_in, "Water", 50, 10, 110)
    feed(fs.heater.cold_in, "Water", 1, 1, 20)
    fs.heater.pinch.setlb(5)
    optimize(model, maximize=fs.heater.cold_out_state[0].temperature)
    assert fs.heater.cold_out.enth_mass[0].value == pytest.approx(PropsSI("H", "P", 1e5, "Q", 0, "Water"))


def test_the_dew_line_is_dropped_by_a_cold_start_and_follows_checkpoints():
    model, fs = wired(inlet="vapour")
    problem, state = Problem(model, minimize="lcoe"), fs.turbine.inlet_state[0]
    mild = problem.solve()["lcoe"]
    free = problem.checkpoint()
    fs.site.temperature.fix(5 + C)
    fs.costing.field_cost.fix(20e6)
    cold = problem.solve()["lcoe"]
    held = problem.checkpoint()
    free.restore()
    assert state.component("boundary") is None
    held.restore()
    assert state.component("boundary") is not None
    assert problem.solve()["lcoe"] == pytest.approx(cold, rel=1e-6)
    fs.site.temperature.fix(15 + C)
    fs.costing.field_cost.fix(25e6)
    assert problem.solve(cold=True)["lcoe"] == pytest.approx(mild, rel=1e-6)
    assert state.component("boundary") is None


def test_a_plant_runs_on_its_dew_line_whatever_the_order_of_the_rows():
    rows = [{"source.flow [kg/s]": flow} for flow in (150, 148)]
    both = operate(wired(inlet="vapour")[0], rows, minimize="lcoe", progress=False).table["net_power [kW]"]
    alone = operate(wired(inlet="vapour")[0], rows[:1], minimize="lcoe", progress=False).table["net_power [kW]"]
    assert both[1] / both[0] == pytest.approx(148 / 150, abs=0.005)
    assert both[0] == pytest.approx(alone[0], rel=1e-9)


def test_a_table_of_stops_has_the_column_of_the_output():
    table = operate(wired()[0], [{"source.flow [kg/s]": 0}], minimize="lcoe", progress=False).table
    assert list(table["status"]) == ["failed"]
    assert table["net_power [kW]"].dtype == float
    assert table["net_power [kW]"].isna().all()


def test_too_much_power_is_answered_with_what_can_be_reached():
    model, fs = wired(inlet="vapour")
    fs.contract = pyo.Constraint(expr=fs.turbine.power[0] >= 20e6)
    with pytest.raises(SolveError, match=r"turbine.power \(in contract\) at 1\d,\d+ kW, which is \d,\d+ kW under"):
        optimize(model, minimize="lcoe")
    assert fs.costing.active


def test_a_replaced_unit_belongs_wholly_to_the_change_of_flowsheet():
    def cooled(**options):
        model = pyo.ConcreteModel()
        fs = model.fs = FlowsheetBlock(dynamic=False)
        brine = BrineResource(fs, temperature="160 degC", flow="150 kg/s")
        brine.reinject(OrganicRankineCycle(fs, brine.outlet, **options).outlet)
        fs.costing = EquipmentCosting(field_cost=25e6)
        return model

    found = compare(cooled(), cooled(cooling=WetCooling()), minimize="lcoe")
    assert [change.key for change in found.changes] == ["flowsheet"]
    slight = replace(found.changes[0], fall=Figure(-1e-9, "USD/MWh"), share=-1e-9)
    assert re.search(r"improved +0 +0\.0%", str(replace(found, changes=[slight])))
