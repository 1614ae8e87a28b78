"""Each use of a library's private parts, held against what that library does in public."""

import pyomo.environ as pyo
import pytest
from idaes.core import FlowsheetBlock, declare_process_block_class
from idaes.models.unit_models import Heater
from idaes.models.unit_models.heater import HeaterData
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.core.expr.visitor import identify_variables, replace_expressions
from pyomo.network import Arc, Port
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus

from fumarole.modelling import compat
from fumarole.properties import Fluid
from fumarole.properties.fluid import FluidData, FluidStateData


@pytest.fixture
def model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([3, 1, 2], initialize=2.0)
    model.y = pyo.Var(initialize=5.0)
    model.rows = pyo.Constraint([3, 1, 2], rule=lambda m, k: m.x[k] >= 0)
    return model


def test_the_options_of_a_block_class_are_those_of_its_data_class():
    assert compat.options_of(Heater) is HeaterData.CONFIG


def test_a_block_is_named_after_the_class_that_made_it(model):
    model.one, model.many = FlowsheetBlock(dynamic=False), FlowsheetBlock([1, 2], dynamic=False)
    assert {compat.class_name(each) for each in (model.one, model.many, model.many[1])} == {"FlowsheetBlock"}


def test_members_are_a_components_values_and_follow_it(model):
    rows = compat.members(model.rows)
    del model.rows[1]
    assert list(map(id, rows)) == list(map(id, model.rows.values()))
    assert [id(each) for each in compat.members(model.y)] == [id(model.y)]


def test_a_blocks_contents_hold_its_components_in_order_and_follow_it(model):
    contents = compat.contents(model)
    model.del_component("x")
    model.z = pyo.Var()
    expected = list(map(id, model.component_objects(pyo.Var)))
    assert [id(each) for each in contents if isinstance(each, pyo.Var)] == expected
    assert list(map(id, compat.components(model, pyo.Var))) == expected


def test_plain_attributes_do_not_say_whether_a_block_is_active(model):
    model.part = pyo.Block()
    model.part.is_pinned = True
    before = compat.plain_attributes(model.part)
    model.part.deactivate()
    assert before["is_pinned"]
    assert compat.plain_attributes(model.part) == before


def test_pyomo_loads_results_by_the_symbols_that_were_set(model):
    results, solution, symbols = SolverResults(), Solution(), SymbolMap()
    symbols.addSymbol(model.y, "v")
    results.solver.status, solution.status = SolverStatus.ok, SolutionStatus.optimal
    solution.variable["v"] = {"Value": 7.0}
    results.solution.insert(solution)
    compat.set_symbols(results, symbols)
    assert compat.symbols_of(results) is symbols
    model.solutions.load_from(results)
    assert model.y.value == 7


def test_a_lazy_expression_is_made_only_when_pyomo_reads_it(model):
    readings = []

    class Square(compat.LazyExpression):
        def content(self):
            readings.append(1)
            return model.y**2

    total = Square(0) * 2 + 1
    assert not readings
    assert pyo.value(total) == 51
    assert [var.name for var in identify_variables(total)] == ["y"]
    assert pyo.value(replace_expressions(total, {id(model.y): 3})) == 19


def test_a_property_package_sees_its_options_first_and_builds_its_own_states(model):
    seen = []

    class Watched(FluidData):
        def check_options(self, given):
            seen.append(dict(given))

    declare_process_block_class("WatchedFluid")(Watched)
    model.watched, model.water = globals()["WatchedFluid"](substance="water"), Fluid(substance="Water")
    model.state = model.water.build_state_block([0])
    assert seen[0] == {"substance": "water"}
    assert isinstance(model.state[0], FluidStateData)


def test_a_detached_arc_is_unknown_to_its_ports(model):
    model.a, model.b, model.c = (Port(initialize={"y": model.y}) for _ in range(3))
    model.gone, model.kept = Arc(source=model.a, destination=model.b), Arc(source=model.a, destination=model.c)
    compat.detach(model.gone)
    assert model.a.arcs() == model.a.dests() == [model.kept]
    assert model.b.arcs() == model.b.sources() == []
