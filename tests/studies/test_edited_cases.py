"""Studies keep what a script did to ``case.model``, or refuse it by name."""

import pyomo.environ as pyo
import pytest
from pyomo.network import Arc

import fumarole
from fumarole import InputError, examples, units
from fumarole.studies import Operator, compare, operate
from fumarole.studies.cases import check_unedited

u = pyo.units


@pytest.fixture
def case():
    return fumarole.load(examples.path("binary"))


def test_a_constraint_on_a_size_shapes_the_plant_that_is_operated(case):
    fs = case.model.fs
    fs.own = pyo.Constraint(expr=fs.condenser.area <= 8000 * u.m**2)
    operator = Operator(case)
    powers = [result["net_power"] for result in (case.solve(), operator.design, operator.run())]
    assert powers == pytest.approx([7424] * 3, abs=0.5)


def test_inputs_and_inequalities_hold_in_operation(case, tmp_path):
    fs = case.model.fs
    fs.turbine.isentropic_efficiency.fix(0.7)
    fs.heater.pinch.fix(9)
    fs.coldest = pyo.Param(initialize=355, mutable=True, units=u.K)
    fs.warm = pyo.Constraint(fs.time, rule=lambda _, t: fs.injection.inlet_state[t].temperature >= fs.coldest)
    for kelvin in (355, 360):  # the second must not resume the first
        fs.coldest.value = kelvin
        found = operate(case, [{"resource.flow": "120 kg/s"}], out=tmp_path / "rows.csv", progress=False)
        assert found.design["net_power"] == pytest.approx(case.solve()["net_power"], rel=1e-5)
        assert found.rows[0]["reinjection_temperature [degC]"] == pytest.approx(kelvin - 273.15, abs=1e-3)
    turbine = Operator(case).run({"resource.flow": "120 kg/s"}).equipment["turbine"]
    assert turbine["isentropic_efficiency"].value == 0.7


def test_both_sides_of_a_comparison_have_the_scripts_costs_bounds_and_variables(case):
    fs = case.model.fs
    fs.costing.set_cost("heat_exchanger", 3000 * u.USD / u.m**2 * fs.heater.area)
    fs.heater.evaporation_pressure.setub(18e5)
    fs.plot = pyo.Block()
    fs.plot.area = pyo.Var(bounds=(0, 9000), initialize=8000, units=u.m**2)
    fs.plot.covered = pyo.Constraint(expr=fs.plot.area == fs.condenser.area + fs.heater.area)
    change = {"plant.working_fluid": "n-Pentane"}
    assert compare(case, changes=change).improved.equipment["condenser"]["area"].value < 9000
    found = compare(case, changes={"resource.flow": "120 kg/s"})
    assert found.baseline["lcoe"] == pytest.approx(case.solve()["lcoe"], rel=1e-6)
    case["resource.flow"] = "120 kg/s"
    assert found.improved["lcoe"] == pytest.approx(case.solve()["lcoe"], rel=1e-6)
    with pytest.raises(InputError, match=r"plot\.covered.*only keys can be compared"):
        compare(case, examples.path("binary"))


def test_an_equality_on_a_pinch_is_refused_until_it_has_a_role(case):
    fs = case.model.fs
    fs.rule = pyo.Constraint(expr=fs.heater.pinch[0] == 7 * u.K)
    with pytest.raises(InputError, match=r"added rule .* only the design"):
        Operator(case)
    units.set_role(fs.rule, "size")
    operator = Operator(case)
    assert operator.design["plant.pinch"] == pytest.approx(7)
    assert operator.run({"resource.flow": "100 kg/s"})["plant.pinch"] < 6


def with_offtake(case):
    """The spent brine heats water from 30 to 50 degC on its way to injection."""
    fs = case.model.fs
    fs.network, fs.greenhouse = units.Source(property_package=fs.water), units.HeatOfftake(property_package=fs.water)
    fs.heater_hot_out_to_injection_inlet.deactivate()
    fs.to_greenhouse = Arc(source=fs.heater.hot_out, destination=fs.greenhouse.hot_in)
    fs.to_wells = Arc(source=fs.greenhouse.hot_out, destination=fs.injection.inlet)
    fumarole.connect(fs.network.outlet, fs.greenhouse.cold_in)
    fs.network.pressure.fix(5e5)
    fs.network.temperature.fix(303.15)
    fs.greenhouse.cold_outlet_temperature.fix(323.15)
    fs.greenhouse.duty.fix(4e6)
    return case


def test_an_added_unit_is_operated_by_keys_and_paths(case):
    with_offtake(case)
    rows = [{"resource.flow [kg/s]": flow, "greenhouse.duty [MW]": duty} for flow, duty in [(180, 4), (150, 3)]]
    found = operate(case, rows, progress=False)
    assert [row["heat [kW]"] for row in found.rows] == pytest.approx([4000, 3000])
    assert not case.model.fs.turbine.is_frozen
    assert found.rows[0]["net_power [kW]"] == pytest.approx(case.solve()["net_power"], rel=1e-4)
    with pytest.raises(InputError, match=r"greenhouse.* call for a new model"):
        Operator(case).run({"resource.pump_depth": "100 m"})


def test_a_rewritten_equation_is_on_both_sides_of_a_comparison(case):
    turbine = case.model.fs.turbine
    turbine.power_definition[0].set_value(turbine.power[0] == 0.9 * turbine.shaft_power[0])
    found = compare(case, changes={"resource.flow": "120 kg/s"})
    same = fumarole.run(examples.path("binary"), {"plant.generator_efficiency": 0.9, "resource.flow": "120 kg/s"})
    assert found.improved["lcoe"] == pytest.approx(same["lcoe"], rel=1e-5)
    with pytest.raises(InputError, match=r"rewriting of turbine\.power_definition.* a new model"):
        compare(case, changes={"plant.working_fluid": "n-Pentane"})


def test_a_design_for_several_points_keeps_a_scripts_inputs():
    source = {"kind": "steam", "flow": "50 kg/s", "pressure": "8 bar"}
    points = [{"name": f"{flow}", "resource": {"flow": f"{flow} kg/s"}} for flow in (40, 55)]
    given = {"resource": source, "plant": {"kind": "flash"}, "points": points}
    case = fumarole.load(given)
    case.model.fs.turbine_1.generator_efficiency.fix(0.9)
    edited, stated = Operator(case), Operator(given, {"plant.generator_efficiency": 0.9})
    for conditions in ({}, {"resource.flow": "30 kg/s"}):
        assert edited.run(conditions)["net_power"] == pytest.approx(stated.run(conditions)["net_power"], rel=1e-4)


@pytest.mark.parametrize("name", ["binary", "double_flash"])
def test_a_solve_is_no_edit(name):
    case = fumarole.load(examples.path(name))
    case.solve()
    check_unedited(case)
    case.model.fs.air.temperature.fix(300)
    with pytest.raises(InputError, match=r"site\.air_temperature"):
        check_unedited(case)
