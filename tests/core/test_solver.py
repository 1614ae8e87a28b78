import json

import pyomo.environ as pyo
import pytest
from CoolProp.CoolProp import PropsSI
from idaes.core.solvers import get_solver
from idaes.models.unit_models import Heater, PressureChanger
from idaes.models.unit_models import Mixer as IdaesMixer
from pyomo.core.base.block import ScalarBlock
from pyomo.network import Arc
from pyomo.util.check_units import assert_units_consistent

import fumarole
from fumarole import InputError, SolveError, connect, optimize
from fumarole.costing import EquipmentCosting
from fumarole.modelling.hooks import SolveHooks
from fumarole.solver.nlp.ipopt import CasadiIpopt
from fumarole.solver.session import Session
from fumarole.units import SteamSource, Turbine
from support import BAR, brine, case, feed, flowsheet, wellhead_unit


def test_get_solver_gives_an_ipopt_that_solves_any_pyomo_model():
    m = pyo.ConcreteModel()  # Hock and Schittkowski's problem 71
    m.x = pyo.Var(range(4), bounds=(1, 5), initialize={0: 1, 1: 5, 2: 5, 3: 1})
    m.cost = pyo.Objective(expr=m.x[0] * m.x[3] * (m.x[0] + m.x[1] + m.x[2]) + m.x[2])
    m.product = pyo.Constraint(expr=pyo.prod(m.x.values()) >= 25)
    m.sphere = pyo.Constraint(expr=sum(x**2 for x in m.x.values()) == 40)
    assert pyo.check_optimal_termination(get_solver("casadi_ipopt").solve(m))
    assert pyo.value(m.cost) == pytest.approx(17.0140173, rel=1e-7)


def test_the_pyomo_solver_reports_infeasibility_and_follows_changes():
    m = pyo.ConcreteModel()
    m.x, m.least = pyo.Var(bounds=(0, 2), initialize=1), pyo.Param(initialize=1, mutable=True)
    m.cost, m.floor = pyo.Objective(expr=pyo.exp(m.x)), pyo.Constraint(expr=(m.least, m.x**2, 100))
    solver = get_solver("casadi_ipopt")
    solver.solve(m)
    assert m.x.value == pytest.approx(1)
    m.least = 9
    assert not pyo.check_optimal_termination(solver.solve(m))
    m.floor.deactivate()
    solver.solve(m)
    assert m.x.value == pytest.approx(0, abs=1e-6)


def test_a_hand_built_flowsheet_is_optimised_with_no_guesses():
    model, _ = wellhead_unit()
    result = optimize(model, maximize="net_power")
    assert result.status == "optimal"
    assert result["net_power"] == pytest.approx(14696.62, rel=1e-5)
    assert result["separator.pressure"] == pytest.approx(32.47, rel=1e-3)


def test_a_new_input_is_solved_without_a_rebuild():
    model, fs = wellhead_unit()
    optimize(model, maximize=fs.turbine.power)
    program = Session.of(model).program()
    fs.turbine.isentropic_efficiency.fix(0.41)
    assert optimize(model, maximize=fs.turbine.power)["net_power"] == pytest.approx(14696.62 / 2, rel=1e-5)
    assert Session.of(model).program() is program


def test_a_sweep_foresees_its_optima_and_survives_a_turn(monkeypatch):
    model, fs = wellhead_unit()
    run, iterations = CasadiIpopt.run, []

    def counted(*arguments, **options):
        iterations.append((outcome := run(*arguments, **options)).iterations)
        return outcome

    monkeypatch.setattr(CasadiIpopt, "run", counted)
    for bar in (1.04, 1.06, 1.08, 1.1, 1.12, 1.01325):
        fs.turbine.outlet.pressure.fix(bar * BAR)
        result = optimize(model, maximize="net_power")
    assert iterations[4] < iterations[1]
    assert result["net_power"] == pytest.approx(14696.62, rel=1e-5)


def test_constraints_added_switched_and_changed_between_solves_all_count():
    model, fs = wellhead_unit()
    optimize(model, maximize="net_power")
    fs.cap = pyo.Expression(expr=20 * BAR)
    fs.own = pyo.Constraint(expr=fs.separator.pressure[0] / pyo.units.Pa <= fs.cap)
    assert optimize(model, maximize="net_power")["separator.pressure"] == pytest.approx(20)
    fs.cap.set_value(25 * BAR)
    assert optimize(model, maximize="net_power")["separator.pressure"] == pytest.approx(25)
    fs.own.deactivate()
    assert optimize(model, maximize="net_power")["separator.pressure"] == pytest.approx(32.47, rel=1e-3)


def test_a_clone_is_solved_apart_from_its_original():
    model, fs = wellhead_unit()
    optimize(model, maximize="net_power")
    clone = model.clone()
    clone.fs.turbine.isentropic_efficiency.fix(0.41)
    assert optimize(clone, maximize="net_power")["net_power"] == pytest.approx(14696.62 / 2, rel=1e-5)
    assert fs.turbine.power[0].value == pytest.approx(14696.62e3, rel=1e-5)


def test_three_operating_points_share_one_rating():
    model, fs = wellhead_unit(points=3)
    for t, efficiency in enumerate((0.41, 0.82, 0.615)):
        fs.turbine.isentropic_efficiency[t].fix(efficiency)
    result = optimize(model, maximize="net_power")
    powers = [point.summary["net_power"].value for point in result.points]
    assert powers == pytest.approx([7348.31, 14696.62, 11022.47], rel=1e-5)
    assert result["net_power"] == pytest.approx(11022.47, rel=1e-5)
    assert result.equipment["turbine"]["rating"].value == pytest.approx(14696.62, rel=1e-5)
    fs.costing = EquipmentCosting()
    costed = optimize(model, minimize=fs.costing.lcoe)
    rating = costed.equipment["turbine"]["rating"].value
    assert rating == pytest.approx(max(point.summary["gross_power"].value for point in costed.points), rel=1e-5)


def test_more_points_take_no_more_solves_to_share_a_priced_size(monkeypatch):
    run, calls = CasadiIpopt.run, []
    monkeypatch.setattr(CasadiIpopt, "run", lambda *given, **options: calls.append(1) or run(*given, **options))
    counts = []
    for points in (3, 12):
        model, fs = wellhead_unit(points)
        for t in range(points):
            fs.turbine.outlet.pressure[t].fix((1 + 0.2 * t / points) * BAR)
        fs.costing = EquipmentCosting()
        calls.clear()
        result = optimize(model, minimize="lcoe")
        counts.append(len(calls))
        greatest = max(point.summary["gross_power"].value for point in result.points)
        assert result.equipment["turbine"]["rating"].value == pytest.approx(greatest, rel=1e-5)
    assert counts[1] <= counts[0] + 1


def test_a_better_design_that_cannot_be_verified_is_not_returned_but_is_told():
    model, fs = wellhead_unit()
    exhaust = fs.turbine.outlet.pressure[0]

    class Mirage(SolveHooks, ScalarBlock):
        def update_phases(self):
            exhaust.fix(1.01325 * BAR)

        def verify(self, checks):
            if checks.hold("limits", exhaust.value < BAR, 0.5, "There is no vacuum."):
                checks.cross("vacuum", lambda: exhaust.fix(0.5 * BAR))

    fs.mirage = Mirage(concrete=True)
    result = optimize(model, maximize="net_power")
    assert result["net_power"] == pytest.approx(14696.62, rel=1e-5)
    assert any("may not be the best design" in warning for warning in result.warnings)


def test_idaes_heater_works_between_our_units_with_consistent_units():
    model, fs = flowsheet()
    fs.steam = SteamSource(property_package=fs.water, saturated=True)
    fs.superheater = Heater(property_package=fs.water)
    fs.turbine = Turbine(property_package=fs.water, baumann=False)
    fs.to_heater = Arc(source=fs.steam.outlet, destination=fs.superheater.inlet)
    connect(fs.superheater.outlet, fs.turbine.inlet)
    fs.steam.flow.fix(10)
    fs.steam.pressure.fix(8 * BAR)
    fs.superheater.heat_duty.fix(4e6)
    fs.turbine.outlet.pressure.fix(0.1 * BAR)
    result = optimize(model)
    enthalpy = PropsSI("H", "P", 8 * BAR, "Q", 1, "Water") + 4e5
    ideal = PropsSI("H", "P", 0.1 * BAR, "S", PropsSI("S", "P", 8 * BAR, "H", enthalpy, "Water"), "Water")
    assert result["gross_power"] == pytest.approx(10 * 0.85 * 0.98 * (enthalpy - ideal) / 1e3, rel=1e-6)
    assert_units_consistent(model)


def test_idaes_mixer_and_pressure_changer_work_on_our_package():
    model, fs = flowsheet()
    fs.mixer = IdaesMixer(property_package=fs.water)
    fs.expander = PressureChanger(property_package=fs.water, thermodynamic_assumption="isentropic", compressor=False)
    connect(fs.mixer.outlet, fs.expander.inlet)
    enthalpy = (feed(fs.mixer.inlet_1, "Water", 5, 10, 300) + feed(fs.mixer.inlet_2, "Water", 5, 12, 220)) / 2
    fs.expander.outlet.pressure.fix(1 * BAR)
    fs.expander.efficiency_isentropic.fix(0.8)
    optimize(model)
    ideal = PropsSI("H", "P", BAR, "S", PropsSI("S", "P", 10 * BAR, "H", enthalpy, "Water"), "Water")
    assert fs.expander.work_mechanical[0].value == pytest.approx(-8 * (enthalpy - ideal), rel=1e-6)


@pytest.mark.parametrize(
    "source", [case(brine(230), "flash", stages=2), case(brine(150), "binary")], ids=["flash", "orc"]
)
def test_the_nl_route_gives_the_same_optimum(source):
    ours, theirs = fumarole.run(source), fumarole.run(source, solver="pounce")
    assert theirs["lcoe"] == pytest.approx(ours["lcoe"], rel=1e-6)
    assert theirs["net_power"] == pytest.approx(ours["net_power"], rel=1e-3)


def test_the_model_itself_can_be_written_as_an_nl_file(tmp_path):
    model, _ = wellhead_unit()
    optimize(model, maximize="net_power")
    model.goal = pyo.Objective(expr=-model.fs.turbine.power[0])
    model.write(str(tmp_path / "plant.nl"))
    assert (tmp_path / "plant.nl").read_text().count("o44") > 100  # the exponentials of the equation of state


def test_a_missing_solver_is_named():
    with pytest.raises(InputError, match="Solver 'no_such_solver' is not installed"):
        optimize(wellhead_unit()[0], maximize="net_power", solver="no_such_solver")


def test_a_false_root_is_caught_by_verification_and_repaired():
    model, fs = flowsheet()
    fs.turbine = Turbine(property_package=fs.water, baumann=False)
    feed(fs.turbine.inlet, "Water", 1, 10, 400)
    fs.turbine.outlet.pressure.fix(5 * BAR)
    optimize(model)
    fs.turbine.outlet_state[0].phases.near_dome.value = 0  # makes it follow the vapour past its dew point
    fs.turbine.outlet.pressure.fix(0.5 * BAR)
    fs.turbine.isentropic_efficiency.fix(1)
    optimize(model)
    assert fs.turbine.outlet_state[0].temperature.value == pytest.approx(PropsSI("T", "P", 5e4, "Q", 1, "Water"))


def test_a_state_that_is_not_in_its_declared_phase_is_an_error():
    model, fs = flowsheet()
    fs.turbine = Turbine(property_package=fs.water, phases={"inlet": "vapour"})
    feed(fs.turbine.inlet, "Water", 1, 10, quality=0.99)
    fs.turbine.outlet.pressure.fix(BAR)
    with pytest.raises(SolveError, match=r"turbine.inlet_state must be vapour, .* vapour fraction 0.99"):
        optimize(model)


def test_two_values_for_one_pressure_are_named():
    model, fs = wellhead_unit()
    fs.separator.pressure.fix(20 * BAR)
    fs.well.pressure.fix(21 * BAR)
    with pytest.raises(InputError, match=r"20 bar and .* 21 bar must be equal|21 bar and .* 20 bar must be equal"):
        optimize(model)


def test_ports_are_joined_only_once_from_outlet_to_inlet_with_one_fluid():
    _, fs = flowsheet(butane="Butane")
    fs.a, fs.b, fs.c = (Turbine(property_package=package) for package in (fs.water, fs.water, fs.butane))
    for source, destination, cause in [
        (fs.a.inlet, fs.b.outlet, "outlet to an inlet"),
        (fs.a.outlet, fs.c.inlet, "different"),
    ]:
        with pytest.raises(InputError, match=cause):
            connect(source, destination)
    connect(fs.a.outlet, fs.b.inlet)
    with pytest.raises(InputError, match="connected already"):
        connect(fs.a.outlet, fs.b.inlet)


def test_a_result_is_saved_whole_and_tabulated(tmp_path):
    result = optimize(wellhead_unit()[0], maximize="net_power")
    result.save(tmp_path / "result.json")
    assert json.loads((tmp_path / "result.json").read_text()) == result.to_dict()
    assert result.stream_table().loc["turbine.outlet", "pressure [bar]"] == pytest.approx(1.01325)
    with pytest.raises(InputError, match="Cannot write"):
        result.save(tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["result.json"]
