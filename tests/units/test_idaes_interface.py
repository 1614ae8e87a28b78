"""IDAES's and Pyomo's own tools work on our units: stream tables, reports and sequential initialisation."""

import io

import pyomo.environ as pyo
import pytest
from CoolProp.CoolProp import PropsSI
from idaes.core.initialization import InitializationStatus
from idaes.core.util.exceptions import InitializationError
from idaes.core.util.initialization import propagate_state
from idaes.core.util.tables import arcs_to_stream_dict, create_stream_table_dataframe
from pyomo.network import SequentialDecomposition

import fumarole
from fumarole import connect, examples, optimize, units
from fumarole.units.common.plant_totals import units_of
from support import BAR, flowsheet

STEAM, ENTROPY = (PropsSI(name, "P", 8 * BAR, "Q", 1, "Water") for name in "HS")
FLOW = 90 * PropsSI("Q", "P", 8 * BAR, "H", 1200e3, "Water")
POWER = FLOW * 0.85 * 0.98 * (STEAM - PropsSI("H", "P", 0.1 * BAR, "S", ENTROPY, "Water"))


def flash():
    """The pressure behind its valve is fixed only on the next unit."""
    model, fs = flowsheet()
    fs.valve, fs.separator = units.Throttle(property_package=fs.water), units.Separator(property_package=fs.water)
    fs.turbine = units.Turbine(property_package=fs.water, baumann=False)
    fs.condenser = units.IdealCondenser(property_package=fs.water)
    connect(fs.valve.outlet, fs.separator.inlet)
    connect(fs.separator.steam, fs.turbine.inlet, name="live_steam")
    connect(fs.turbine.outlet, fs.condenser.inlet)
    for name, value in {"flow_mass": 90, "pressure": 20 * BAR, "enth_mass": 1200e3}.items():
        fs.valve.inlet.vars[name].fix(value)
    fs.separator.pressure.fix(8 * BAR)
    fs.turbine.outlet.pressure.fix(0.1 * BAR)
    return model, fs


def specification(model):
    """What is fixed, and which blocks are active."""
    fixed = {var.name: var.value for var in model.component_data_objects(pyo.Var) if var.fixed}
    return fixed, {block.name for block in model.fs.component_objects(pyo.Block, active=True, descend_into=False)}


def test_the_stream_table_has_every_arc_with_its_temperature_and_adds_no_equation():
    model, fs = flash()
    assert fs.stream_table().drop(columns="Units").isna().all(axis=None)
    optimize(model)
    count = len(list(model.component_data_objects(pyo.Constraint)))
    table = fs.stream_table()
    assert list(table) == ["Units", "valve.outlet", "live_steam", "turbine.outlet"]
    expected = [FLOW, STEAM, 8 * BAR, PropsSI("T", "P", 8 * BAR, "Q", 1, "Water"), ENTROPY, 1]
    assert list(table["live_steam"]) == pytest.approx(expected)
    assert str(table["Units"]["temperature"]) == "kelvin"
    assert create_stream_table_dataframe(arcs_to_stream_dict(fs)).equals(table)
    assert len(list(model.component_data_objects(pyo.Constraint))) == count


def test_a_report_has_the_units_figures_and_all_of_its_ports():
    model, fs = flash()
    fs.turbine.report(ostream=io.StringIO())  # before it has any values
    optimize(model)
    for block in (fs, fs.separator, fs.turbine):
        block.report(ostream=(printed := io.StringIO()))
        rows = [line.split() for line in printed.getvalue().splitlines()]
        assert block is not fs.separator or ["Units", "inlet", "steam", "brine"] in rows
    assert float(next(row[2] for row in rows if row[:1] == ["power"])) == pytest.approx(POWER, rel=1e-4)


def test_units_are_initialised_one_after_another_and_left_as_they_were_specified():
    model, fs = flash()
    before = specification(model)
    for unit in (fs.valve, fs.separator, fs.turbine, fs.condenser):
        for arc in unit.inlet.sources():
            propagate_state(arc)
        unit.initialize()
    assert fs.turbine.power[0].value == pytest.approx(POWER)
    assert specification(model) == before
    assert optimize(model)["gross_power"] == pytest.approx(POWER / 1e3)


def test_sequential_decomposition_runs_with_the_default_initializers():
    model, fs = flash()
    statuses = []
    sequence = SequentialDecomposition(select_tear_method="heuristic")
    sequence.run(model, lambda unit: statuses.append(unit.default_initializer().initialize(unit)))
    assert statuses == [InitializationStatus.Ok] * 4
    assert fs.turbine.power[0].value == pytest.approx(POWER)


def test_an_inlets_flow_gives_way_where_the_units_specifications_settle_it():
    _, fs = flowsheet(fluid="Isobutane")
    fs.heater = heater = units.Evaporator(property_package=fs.water, cold_package=fs.fluid)
    hot, cold = PropsSI("H", "P", 10 * BAR, "T", 420, "Water"), PropsSI("H", "P", 20 * BAR, "T", 300, "Isobutane")
    for port, state in ((heater.hot_in, (100, 10 * BAR, hot)), (heater.cold_in, (10, 20 * BAR, cold))):
        for name, value in zip(("flow_mass", "pressure", "enth_mass"), state, strict=True):
            port.vars[name][0].set_value(value)
    heater.pinch.fix(5)
    heater.superheat.fix(0)
    heater.initialize()
    boiling, liquid = (PropsSI(name, "P", 20 * BAR, "Q", 0, "Isobutane") for name in "TH")
    given = 100 * (hot - PropsSI("H", "P", 10 * BAR, "T", boiling + 5, "Water"))
    latent = PropsSI("H", "P", 20 * BAR, "Q", 1, "Isobutane") - liquid
    assert heater.cold_in.flow_mass[0].value == pytest.approx(given / latent, rel=1e-3)


def test_an_inlet_takes_its_values_from_state_args_or_is_asked_for():
    model, fs = flash()
    before = specification(model)
    with pytest.raises(InitializationError, match=r"no value for turbine\.inlet\.enth_mass.*propagate_state"):
        fs.turbine.initialize()
    with pytest.raises(InitializationError, match="'flow_mol', which is no state variable"):
        fs.turbine.initialize(state_args={"flow_mol": 1})
    assert specification(model) == before
    fs.turbine.initialize(state_args={"flow_mass": FLOW, "enth_mass": STEAM})
    assert fs.turbine.power[0].value == pytest.approx(POWER)


def test_every_unit_of_a_solved_plant_reports_and_initialises_to_its_solution():
    case = fumarole.load(examples.path("binary"))
    result = case.solve()
    for unit in units_of(case.model.fs):
        unit.initialize()
        unit.report(ostream=io.StringIO())
    found = case.model.fs.stream_table().drop(columns="Units").loc["temperature"] - 273.15
    assert dict(found) == pytest.approx({name: each["temperature"].value for name, each in result.streams.items()})
    assert case.solve()["lcoe"] == pytest.approx(result["lcoe"])
