"""Flowsheets built by hand, run in other conditions and compared, without being built twice."""

import random

import pyomo.environ as pyo
import pytest
from CoolProp.CoolProp import PropsSI
from idaes.core import FlowsheetBlock, declare_process_block_class

from fumarole import InputError, SolveError, connect, optimize, units
from fumarole.costing import EquipmentCosting
from fumarole.flowsheets import AirCooling, BrineResource, Injection, OrganicRankineCycle
from fumarole.modelling.duplicate import duplicate
from fumarole.properties import Fluid, MoistAir
from fumarole.quantities import POWER
from fumarole.studies import Operator, compare, operate
from fumarole.units.common.part_load import sizes_of

C, U = 273.15, pyo.units
AIR, FLOW = "air.temperature [degC]", "source.flow [kg/s]"
AS_CASE = {AIR: "site.air_temperature [degC]", FLOW: "resource.flow [kg/s]"}
ROWS = [{AIR: air, FLOW: flow} for air, flow in [(15, 100), (-5, 115), (32, 60), (10, 0), (5, None)]]


def flowsheet(**options):
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False, **options)
    fs.water, fs.air = Fluid(substance="Water"), MoistAir()
    return m, fs


def chain(*ports):
    for outlet, inlet in zip(ports[::2], ports[1::2], strict=True):
        connect(outlet, inlet)


def add_brine(fs, celsius):
    fs.source = units.BrineSource(property_package=fs.water, saturated=True)
    fs.source.flow.fix(100)
    fs.source.temperature.fix(C + celsius)
    fs.injection = units.InjectionWell(property_package=fs.water)


def orc(celsius=150.0, **options):
    m, fs = flowsheet(**options)
    add_brine(fs, celsius)
    fs.fluid = Fluid(substance="Isopentane")
    fs.heater = units.Evaporator(property_package=fs.water, cold_package=fs.fluid)
    fs.turbine, fs.pump = units.Turbine(property_package=fs.fluid), units.Pump(property_package=fs.fluid)
    fs.condenser = units.AirCooledCondenser(property_package=fs.fluid, air=fs.air)
    chain(
        fs.source.outlet, fs.heater.hot_in, fs.heater.hot_out, fs.injection.inlet, fs.heater.cold_out, fs.turbine.inlet
    )
    chain(fs.turbine.outlet, fs.condenser.inlet, fs.condenser.outlet, fs.pump.inlet, fs.pump.outlet, fs.heater.cold_in)
    fs.heater.pinch.fix(6)
    fs.costing = EquipmentCosting(field_cost=15e6)
    return m


def flash():
    m, fs = flowsheet()
    add_brine(fs, 240)
    water = {"property_package": fs.water}
    fs.valve, fs.separator, fs.turbine = units.Throttle(**water), units.Separator(**water), units.Turbine(**water)
    fs.tower, fs.pump = units.WetCoolingTower(air=fs.air, **water), units.Pump(**water)
    fs.condenser, fs.drain = units.SurfaceCondenser(**water), units.Pump(has_margin=True, **water)
    chain(fs.source.outlet, fs.valve.inlet, fs.valve.outlet, fs.separator.inlet, fs.separator.steam, fs.turbine.inlet)
    chain(
        fs.turbine.outlet,
        fs.condenser.inlet,
        fs.condenser.outlet,
        fs.drain.inlet,
        fs.separator.brine,
        fs.injection.inlet,
    )
    chain(fs.tower.outlet, fs.pump.inlet, fs.pump.outlet, fs.condenser.water_in, fs.condenser.water_out, fs.tower.inlet)
    fs.pump.head.fix(20)
    fs.drain.pressure_rise.fix(101325)
    fs.turbine.inlet.pressure.fix(6e5)
    fs.costing = EquipmentCosting(field_cost=15e6)
    return m


def steam(**options):
    m, fs = flowsheet(**options)
    fs.source = units.SteamSource(property_package=fs.water, saturated=True)
    fs.turbine = units.Turbine(property_package=fs.water)
    connect(fs.source.outlet, fs.turbine.inlet)
    fs.source.flow.fix(50)
    fs.source.pressure.fix(8e5)
    fs.turbine.outlet.pressure.fix(1e5)
    return m, fs


def as_case(celsius, plant, cooling):
    resource = {"kind": "brine", "temperature": f"{celsius} degC", "flow": "100 kg/s", "cost": "15e6 USD"}
    return {"resource": resource, "plant": plant, "cooling": cooling}


EQUIVALENTS = {
    orc: as_case(150, {"kind": "binary", "working_fluid": "Isopentane", "pinch": "6 K"}, {"kind": "air"}),
    flash: as_case(
        240,
        {"kind": "flash", "separator_pressure": "6 bar"},
        {"kind": "wet_tower", "condenser": "surface", "pump_head": "20 m"},
    ),
}


def state_of(model):
    variables = [(var.name, var.value, var.fixed, var.bounds) for var in model.component_data_objects(pyo.Var)]
    return variables, [each.name for each in model.component_data_objects(active=True, ctype=pyo.Constraint)]


def run(subject, rows, **options):
    return operate(subject, rows, progress=False, **options)


@pytest.mark.parametrize("build", EQUIVALENTS)
def test_a_plant_wired_by_hand_runs_as_its_case_does(build):
    model = build()
    before, own = state_of(model), run(model, ROWS, minimize="lcoe")
    case = run(EQUIVALENTS[build], [{AS_CASE[key]: cell for key, cell in row.items()} for row in ROWS])
    assert [row["status"] for row in own.rows] == ["optimal"] * 3 + ["failed", "missing"]
    for mine, theirs in zip(own.rows[:3], case.rows, strict=False):
        for column in ("net_power [kW]", "flow_used [kg/s]", "reinjection_temperature [degC]"):
            assert mine[column] == pytest.approx(theirs[column], rel=1e-4), column
    assert {key: own[key] for key in own.summary} == pytest.approx({key: case[key] for key in case.summary}, rel=1e-4)
    assert state_of(model) == before


def test_a_model_from_sections_runs_as_its_case_does():
    m, fs = flowsheet()
    brine = BrineResource(fs, flow=100, temperature="150 degC")
    cycle = OrganicRankineCycle(fs, brine.outlet, fluid="Isopentane", cooling=AirCooling(fs.air)).set(pinch=6)
    Injection(fs, cycle.outlet)
    fs.costing = EquipmentCosting(field_cost=15e6)
    own = Operator(m, minimize="lcoe").run({"air.temperature": "-5 degC", "source.flow": "70 kg/s"})
    case = Operator(EQUIVALENTS[orc]).run({"site.air_temperature": "-5 degC", "resource.flow": "70 kg/s"})
    assert (own["net_power"], own["lcoe"]) == pytest.approx((case["net_power"], case["lcoe"]), rel=1e-5)


def test_a_solved_model_keeps_its_objective_and_returns_its_design():
    model = orc()
    design = optimize(model, minimize=model.fs.costing.lcoe)
    before, operator = state_of(model), Operator(model)
    again = operator.run()
    for key in ("net_power", "lcoe", "reinjection_temperature"):
        assert operator.design[key] == pytest.approx(design[key], rel=1e-6)
        assert again[key] == pytest.approx(design[key], rel=1e-4)
    assert all(size.fixed for size in sizes_of(operator.model.fs).values())
    assert "free in operation: heater.pinch" in again.notes[-1]
    assert state_of(model) == before


def test_rows_are_independent_and_a_changed_model_does_not_resume(tmp_path):
    m, fs = steam()
    fs.load = pyo.Var(initialize=1.0)
    fs.loaded = pyo.Constraint(expr=fs.load**2 * 50 * U.kg / U.s == fs.source.flow[0])
    rows, out = (
        [{FLOW: flow, "source.pressure [bar]": bar} for flow, bar in [(20, 7), (45, 9), (70, 8)]],
        tmp_path / "a.csv",
    )
    first, mixed = run(m, rows, out=out), random.Random(2).sample(rows, 3)
    assert [run(m, mixed).rows[mixed.index(row)] for row in rows] == first.rows
    assert first.rows[2]["flow_used [kg/s]"] == pytest.approx(50, rel=1e-4)  # all that the turbine swallows
    journal = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert run(m, rows, out=out).rows == first.rows
    assert journal == {path: path.read_bytes() for path in tmp_path.iterdir()}
    fs.turbine.generator_efficiency.fix(fs.turbine.generator_efficiency[0].value / 2)
    assert run(m, rows, out=out)["annual_energy"] == pytest.approx(first["annual_energy"] / 2)


def test_weather_sets_the_air_of_a_function_that_takes_arguments(tmp_path):
    (path := tmp_path / "site.csv").write_text("Temperature [degC],Relative Humidity [%]\n30,40\n")
    found = run(orc, path, changes={"celsius": 140.0}, minimize="lcoe")
    stated = Operator(orc(140.0), minimize="lcoe").run({"air.temperature": "30 degC", "air.relative_humidity": 0.4})
    assert found.rows[0]["net_power [kW]"] == pytest.approx(stated["net_power"], rel=1e-6)
    assert stated["net_power"] < 0.8 * found["design_net_power"]
    m, fs = steam()
    fs.del_component("air")
    with pytest.raises(InputError, match="no MoistAir"):
        run(m, path)


def test_an_input_that_the_design_chose_is_kept():
    m, fs = steam()
    fs.source.flow.unfix()
    fs.source.pressure.unfix()
    fs.turbine.power.fix(1e7)
    fs.turbine.exhaust_volume.fix(40)
    operator = Operator(m)
    assert operator.run()["net_power"] == pytest.approx(1e4, rel=1e-5)
    low = operator.run({"source.flow": "15 kg/s"})
    now, designed = (each.equipment["source"]["pressure"].value for each in (low, operator.design))
    assert now == pytest.approx(designed, rel=1e-9)
    assert low["net_power"] < 7e3


def test_a_heat_plant_keeps_its_network_temperatures_and_is_run_for_heat():
    m, fs = flowsheet()
    add_brine(fs, 90)
    fs.offtake = units.HeatOfftake(property_package=fs.water)
    chain(fs.source.outlet, fs.offtake.hot_in, fs.offtake.hot_out, fs.injection.inlet)
    fs.offtake.cold_in.pressure.fix(5e5)
    fs.offtake.cold_in_state[0].temperature.fix(C + 40)
    fs.offtake.cold_outlet_temperature.fix(C + 70)
    fs.offtake.pinch.fix(5)
    full, half = run(m, [{FLOW: 100}, {FLOW: 50}]).rows
    pressure = PropsSI("P", "T", C + 90, "Q", 0, "Water")
    most = [
        PropsSI("H", "T", C + 90, "Q", 0, "Water") - PropsSI("H", "T", C + t, "P", pressure, "Water") for t in (45, 40)
    ]
    assert full["heat [kW]"] == pytest.approx(100 * most[0] / 1e3, rel=1e-4)
    assert 50 * most[0] / 1e3 < half["heat [kW]"] < 50 * most[1] / 1e3


def test_an_authors_law_and_limit_hold_and_a_choice_of_size_is_kept():
    m, fs = steam()
    fs.quality, fs.cap = pyo.Var(bounds=(0.5, 0.9), initialize=0.7), pyo.Param(initialize=1e8, mutable=True, units=U.W)
    fs.turbine.generator_efficiency.unfix()
    fs.turbine.isentropic_efficiency.unfix()
    fs.bought = pyo.Constraint(expr=fs.turbine.isentropic_efficiency[0] == fs.quality)
    fs.turbine.curve = pyo.Constraint(
        expr=10 * fs.turbine.generator_efficiency[0] == 9 + fs.source.flow[0] / (100 * U.kg / U.s)
    )
    fs.grid = pyo.Constraint(expr=fs.turbine.power[0] <= fs.cap)
    fs.goal = pyo.Objective(expr=(fs.quality - 0.8) ** 2)
    operator = Operator(m)
    turbine = operator.run({"source.flow": "30 kg/s"}).equipment["turbine"]
    assert turbine["isentropic_efficiency"].value == pytest.approx(0.8, abs=1e-5)
    assert turbine["generator_efficiency"].value == pytest.approx(0.93, abs=1e-5)
    capped = operator.run({"cap": "5 MW"})
    assert (capped["net_power"], capped.active_limits) == (pytest.approx(5e3, rel=1e-5), {"grid": "max"})
    assert operator.run({"net_power.max": "4 MW"})["net_power"] == pytest.approx(4e3, rel=1e-5)
    with pytest.raises(SolveError, match=r"net_power.* 90,000 kW"):
        operator.run({"net_power.min": "90 MW"})


def test_an_equality_on_what_the_sizes_decide_needs_a_role():
    m, fs = steam()
    fs.source.flow.unfix()
    fs.turbine.outlet.pressure.unfix()
    fs.source.outlet.flow_mass.fix(50)
    fs.rule = pyo.Constraint(expr=2 * fs.turbine.power[0] == 2e7 * U.W)
    with pytest.raises(InputError, match=r"added rule .*set_role"):
        Operator(m)
    units.set_role(fs.rule, "size")
    units.set_role(fs.turbine.outlet_state[0].pressure, "condition")
    found = run(m, [{FLOW: 25}])
    assert found.rows[0]["net_power [kW]"] < 5e3
    assert found.notes == ["These constraints describe only the design: rule."]
    with pytest.raises(InputError, match="Did you mean 'size'"):
        units.set_role(fs.rule, "sizes")


def test_a_rewritten_equation_holds_as_it_is_written():
    m, fs = steam()
    fs.turbine.efficiency_definition[0].set_value(fs.turbine.efficiency[0] == 0.7)
    part = Operator(m).run({"source.flow": "20 kg/s"})
    admitted, steam_in = 8e5 * part.equipment["turbine"]["admission"].value, PropsSI("H", "P", 8e5, "Q", 1, "Water")
    ideal = PropsSI("H", "P", 1e5, "S", PropsSI("S", "P", admitted, "H", steam_in, "Water"), "Water")
    assert part.equipment["turbine"]["shaft_power"].value == pytest.approx(
        20 * 0.7 * (steam_in - ideal) / 1e3, rel=1e-5
    )
    assert any("turbine.efficiency_definition holds as the script left it" in each for each in part.warnings)


@declare_process_block_class("Scrubber")
class ScrubberData(units.Unit):
    """Takes 10 kW for each kg/s."""

    def build(self):
        super().build()
        inlet, outlet = self.add_inlet(), self.add_outlet()
        self.conserve_mass([inlet], [outlet])
        self.equate("same_enthalpy", lambda t: outlet[t].enth_mass == inlet[t].enth_mass)
        self.equate("same_pressure", lambda t: outlet[t].pressure == inlet[t].pressure)
        self.load = lambda t: 1e4 * U.J / U.kg * inlet[t].flow_mass
        self.size("motor", POWER, self.load, "Its rating")

    def consumption(self, t):
        return self.load(t)


def test_a_users_own_unit_is_copied_with_its_closures_and_keeps_its_size():
    m, fs = steam()
    fs.scrubber = Scrubber(property_package=fs.water)  # noqa: F821
    connect(fs.turbine.outlet, fs.scrubber.inlet)
    optimize(m)
    copy, _ = duplicate(m, None)
    copy.fs.scrubber.inlet.flow_mass[0].value = 1.0
    assert (pyo.value(copy.fs.scrubber.load(0)), pyo.value(fs.scrubber.load(0))) == (1e4, 5e5)
    operator = Operator(m)
    low, high = (operator.run({"source.flow": f"{flow} kg/s", "source.pressure": "8 bar"}) for flow in (30, 60))
    assert low["gross_power"] - low["net_power"] == pytest.approx(300, rel=1e-5)
    assert "scrubber.motor" in high.active_limits


def test_a_design_for_several_points_runs_in_the_inputs_of_the_first():
    m, fs = steam(time_set=[0, 1])
    fs.source.flow[1].fix(30)
    fs.source.pressure[1].fix(6e5)
    operator = Operator(m)
    found = operator.run({"source.flow": "40 kg/s"})
    assert found.streams["source.outlet"]["pressure"].value == 8
    assert 0.6 < found["net_power"] / operator.design.points[0].summary["net_power"].value < 0.8


@pytest.mark.parametrize(
    ("column", "named"),
    [
        ("turbine.rating [kW]", "belongs to the design"),
        ("turbine.power [kW]", "is a result"),
        ("source.temperature [degC]", "follows from what the model fixes"),
        ("source.flw [kg/s]", "Did you mean 'flow'"),
        ("sourse.flow [kg/s]", "Did you mean 'source'"),
        ("resource.flow [kg/s]", "The model has no resource.flow"),
        ("source.outlet.flow_mass [kg/s]", "set the same quantity"),
    ],
)
def test_a_column_that_cannot_be_honoured_is_refused_by_name(column, named):
    with pytest.raises(InputError, match=named):
        run(steam()[0], [{FLOW: 40, column: 100}])


def test_a_fitted_plant_is_refused():
    m, fs = flowsheet()
    fs.plant = units.GetemPlant(property_package=fs.water)
    with pytest.raises(InputError, match="plant is a curve with no sizes"):
        Operator(m)


def costed_steam(field=2e7):
    m, fs = steam()
    fs.costing = EquipmentCosting(field_cost=field)
    return m


def test_a_comparison_of_models_divides_the_fall_among_paths_and_arguments():
    model, better = costed_steam(), costed_steam(1e7)
    better.fs.source.flow.fix(60)
    before = state_of(model)
    found = [
        compare(model, scale={"source.flow": 1.2}, changes={"costing.field_cost": "1e7 USD"}),
        compare(costed_steam, scale={"source.flow": 1.2, "field": 0.5}),
        compare(model, better),
    ]
    assert state_of(model) == before
    richer = costed_steam()
    richer.fs.source.flow.fix(60)
    base, flow, field, both = (optimize(each)["lcoe"] for each in (model, richer, costed_steam(1e7), better))
    falls = [(base - flow + field - both) / 2, (base - field + flow - both) / 2]
    for comparison in found:
        assert [change.fall.value for change in comparison.changes] == pytest.approx(falls, rel=1e-6)
    assert (found[2].changes[0].key, found[2].changes[0].improved) == ("source.flow", "60 kg/s")


def test_what_two_models_differ_in_beside_their_inputs_is_one_change():
    better = costed_steam(1e7)
    better.fs.turbine.efficiency_definition[0].set_value(better.fs.turbine.efficiency[0] == 0.9)
    found = compare(costed_steam(), better)
    assert [change.key for change in found.changes] == ["costing.field_cost", "flowsheet"]
    assert found.improved["lcoe"] == pytest.approx(optimize(better)["lcoe"], rel=1e-9)
    with pytest.raises(InputError, match="needs a cost method"):
        compare(steam()[0], scale={"source.flow": 2})
