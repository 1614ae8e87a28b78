"""A result is verified in scales taken at the solution, and nothing in a model is passed over."""

import math

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction
from pyomo.mpec import Complementarity, complements

from fumarole import InputError, SolveError, optimize
from fumarole.solver.nlp import ipopt
from fumarole.units import Turbine
from support import BAR, feed, flowsheet, wellhead_unit

MOST_POWER = 14696.62  # kW, of the wellhead unit


def solved(model):
    return optimize(model, maximize="net_power")


@pytest.mark.parametrize(
    ("start", "equation", "root"),
    [
        (30, lambda z: pyo.exp(z) == 2, math.log(2)),
        (120, lambda z: pyo.exp(z) == 2, math.log(2)),
        (1e5, lambda z: z**5 == 32, 2),
        (1e-12, lambda z: pyo.log(z) == -30, math.exp(-30)),
        (1, lambda z: z**2 == 4e-16, 2e-8),
        (3, lambda z: 1e-20 * z**3 == 8e-20, 2),
    ],
)
def test_an_equation_holds_however_far_its_root_is_from_the_start(start, equation, root):
    model, fs = wellhead_unit()
    fs.z = pyo.Var(initialize=start)
    fs.own = pyo.Constraint(expr=equation(fs.z))
    assert solved(model)["net_power"] == pytest.approx(MOST_POWER, rel=1e-5)
    assert fs.z.value == pytest.approx(root, rel=1e-4, abs=0)


def test_an_equation_whose_terms_all_vanish_holds():
    model, fs = wellhead_unit()
    fs.a, fs.b = pyo.Var(initialize=0.7), pyo.Var(initialize=0.2)
    fs.sum, fs.square = pyo.Constraint(expr=fs.a + 3 * fs.b == 0), pyo.Constraint(expr=fs.a**2 == 0)
    solved(model)
    assert (fs.a.value, fs.b.value) == pytest.approx((0, 0), abs=1e-4)


def test_an_equation_with_no_root_is_no_success():
    model, fs = wellhead_unit()
    fs.z = pyo.Var(initialize=30)
    fs.own = pyo.Constraint(expr=pyo.exp(fs.z) == -2)
    with pytest.raises(SolveError, match="own"):
        solved(model)


def test_a_constraint_between_small_fixed_values_is_checked():
    model, fs = wellhead_unit()
    fs.permeability = pyo.Var(initialize=1e-14)
    fs.permeability.fix()
    fs.own = pyo.Constraint(expr=fs.permeability >= 1e-13)
    with pytest.raises(SolveError, match="own cannot hold"):
        solved(model)


def test_an_optimum_is_judged_in_the_cost_that_it_ends_with():
    model, fs = wellhead_unit()
    fs.z = pyo.Var(initialize=40)
    optimize(model, minimize=pyo.exp(fs.z) - 2 * fs.z - fs.turbine.power[0] / 1e7)
    assert fs.z.value == pytest.approx(math.log(2), rel=1e-4)
    assert fs.turbine.power[0].value == pytest.approx(1e3 * MOST_POWER, rel=1e-5)


def test_an_objective_whose_least_value_is_zero_is_reached():
    model, fs = wellhead_unit()
    optimize(model, minimize=(fs.separator.pressure[0] - 20 * BAR * pyo.units.Pa) ** 2)
    assert fs.separator.pressure[0].value == pytest.approx(20 * BAR)


@pytest.mark.parametrize("infinity", [math.inf, 1e20, 1e30])
def test_an_infinite_bound_is_no_bound(infinity):
    model, fs = wellhead_unit()
    fs.ranged = pyo.Constraint(expr=(0, fs.turbine.rating, infinity))
    fs.below = pyo.Constraint(expr=fs.turbine.rating >= -infinity * pyo.units.W)
    assert solved(model)["net_power"] == pytest.approx(MOST_POWER, rel=1e-5)


def test_a_parameter_may_move_a_bound_to_infinity_and_back():
    model, fs = wellhead_unit()
    fs.most = pyo.Param(initialize=math.inf, mutable=True)
    fs.own = pyo.Constraint(expr=fs.turbine.rating <= fs.most)
    for most, power in [(math.inf, MOST_POWER), (12e6, 12000), (math.inf, MOST_POWER)]:
        fs.most = most
        assert solved(model)["net_power"] == pytest.approx(power, rel=1e-5)
    fs.most = -math.inf
    with pytest.raises(InputError, match="own can never hold"):
        solved(model)


@pytest.mark.parametrize("domain", [pyo.PositiveIntegers, pyo.Binary, pyo.RangeSet(2, 5)])
@pytest.mark.parametrize("is_solved", [False, True])
def test_a_discrete_variable_is_refused_unless_it_is_fixed(domain, is_solved):
    model, fs = wellhead_unit()
    fs.sets = pyo.Var(initialize=1)
    fs.own = pyo.Constraint(expr=fs.turbine.rating == (fs.sets + 1) * 3e6 * pyo.units.W)
    if is_solved:
        solved(model)
    fs.sets.domain = domain
    with pytest.raises(InputError, match=r"fs\.sets is a discrete variable"):
        solved(model)
    fs.sets.fix(1 if domain is pyo.Binary else 3)
    fs.own.set_value(fs.turbine.rating <= (fs.sets + 11) * 1e6 * pyo.units.W)
    assert solved(model)["net_power"] == pytest.approx(1e3 * (fs.sets.value + 11), rel=1e-5)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda fs: pyo.SOSConstraint(var=fs.x, sos=1), "an SOS constraint"),
        (lambda fs: Disjunction(expr=[[fs.x[0] <= 0], [fs.x[1] <= 0]]), "a disjunction"),
        (lambda fs: Complementarity(expr=complements(fs.x[0] >= 0, fs.x[1] >= 0)), "a complementarity"),
        (lambda fs: pyo.LogicalConstraint(expr=~fs.chosen), "a logical constraint"),
    ],
)
def test_an_either_or_that_is_added_after_a_solve_is_refused(make, words):
    model, fs = wellhead_unit()
    fs.x, fs.chosen = pyo.Var([0, 1], bounds=(0, 1)), pyo.BooleanVar()
    solved(model)
    fs.choice = make(fs)
    with pytest.raises(InputError, match=words):
        solved(model)


def test_an_inlet_that_is_freed_after_a_solve_is_not_called_unconnected(monkeypatch):
    model, fs = flowsheet()
    fs.turbine = Turbine(property_package=fs.water)
    feed(fs.turbine.inlet, "Water", 10, 8, 250)
    fs.turbine.outlet.pressure.fix(BAR)
    power = optimize(model)["net_power"]
    fs.turbine.inlet.flow_mass.unfix()
    fs.turbine.power.setub(2e3 * power)
    optimize(model, maximize="net_power")
    monkeypatch.setitem(ipopt._WARM, "max_iter", 0)
    fs.turbine.power.setub(3e3 * power)
    optimize(model, maximize="net_power")
    assert fs.turbine.inlet.flow_mass[0].value == pytest.approx(30)


@pytest.mark.parametrize(
    "penalty",
    [lambda z, power: 1e9 * z, lambda z, power: (z / 5e-5 - 1) ** 2, lambda z, power: 1e9 * (z - power / 1e7) ** 2],
    ids=["slack", "small", "tracking"],
)
def test_a_steep_term_does_not_hide_the_rest_of_the_objective(penalty):
    model, fs = wellhead_unit()
    fs.z, power = pyo.Var(bounds=(0, None), initialize=1), fs.turbine.power[0]
    result = optimize(model, minimize=penalty(fs.z, power) - power / 1e7)
    assert result["net_power"] == pytest.approx(MOST_POWER, rel=1e-6)


def test_least_squares_in_very_different_sizes_are_solved():
    m = pyo.ConcreteModel()
    m.x, m.y = (pyo.Var(bounds=(0, None), initialize=1) for _ in range(2))
    m.cost = pyo.Objective(expr=(m.x / 2e6 - 1) ** 2 + (m.y / 5e-5 - 1) ** 2)
    assert pyo.check_optimal_termination(pyo.SolverFactory("casadi_ipopt").solve(m))
    assert (m.x.value, m.y.value) == pytest.approx((2e6, 5e-5), rel=1e-6, abs=0)


def test_a_variable_of_ones_own_that_runs_away_is_named():
    model, fs = wellhead_unit()
    fs.z = pyo.Var(initialize=1)
    with pytest.raises(SolveError, match="nothing limits z"):
        optimize(model, maximize=fs.turbine.power[0] / 1e7 + fs.z)
