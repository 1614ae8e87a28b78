"""A model that comes back to an earlier layout of its equations reuses its program, and gives the same answers."""

import pyomo.environ as pyo
import pytest
from pyomo.core.expr.visitor import identify_variables

import fumarole
from fumarole.modelling.hooks import replace
from fumarole.modelling.structure import Structure
from fumarole.solver.nlp.ipopt import CasadiIpopt
from fumarole.solver.nlp.recent import RecentPrograms
from fumarole.solver.session import Session
from support import case


def test_a_program_is_reused_only_for_the_same_constraints_objective_and_fixed_variables():
    model, recent = pyo.ConcreteModel(), RecentPrograms()
    model.x, model.y = pyo.Var(initialize=1.0, bounds=(0, None)), pyo.Var(initialize=3.0)
    model.y.fix()
    square, cube = (pyo.Constraint(expr=model.x**power == model.y) for power in (2, 3))

    def solved(constraint):
        replace(model, "row", constraint)
        program = recent.program(recent.known(Structure(model)), 0, 1)
        assert program.warm_start.multipliers is None
        assert CasadiIpopt().run(program).converged
        return program

    first, second = solved(square), solved(cube)
    model.y.fix(16)
    assert solved(square) is first is not second
    assert model.x.value == pytest.approx(4)
    model.y.unfix()
    model.x.fix(2)
    assert solved(cube) is not second
    assert model.y.value == pytest.approx(8)


@pytest.fixture(scope="module")
def there_and_back():
    """Brine with steam that condenses in the heater, then liquid brine, and then the first again."""
    loaded = fumarole.load(
        case({"kind": "brine", "pressure": "8 bar", "enthalpy": "650 kJ/kg", "flow": "50 kg/s"}, "binary")
    )
    seen = []
    for enthalpy in (1100, 650, 1100):
        loaded["resource.enthalpy"] = f"{enthalpy} kJ/kg"
        seen.append((loaded.solve(cold=True)["lcoe"], Session.of(loaded.model).program()))
    return loaded.model, seen


def test_an_exchanger_that_returns_to_its_zones_returns_to_its_program_and_its_result(there_and_back):
    _, (first, other, again) = there_and_back
    assert again[1] is first[1] is not other[1]
    assert again[0] == pytest.approx(first[0], rel=1e-9)


def test_a_clone_shares_no_retired_profile_with_its_original(there_and_back):
    model, _ = there_and_back
    clone = model.clone()
    for each in clone.fs.heater.hot_in_state.values():
        each.enth_mass.value = 650e3
    clone.fs.heater.update_phases()
    profile = clone.fs.heater.profile[0].zones
    assert all(zone.hot == "liquid" for zone in profile.layout.zones)
    assert all(var.model() is clone for var in identify_variables(profile.heat_transfer[0].body))
