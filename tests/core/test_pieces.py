"""A program joined from pieces has the derivatives of the whole, and equal pieces are differentiated once."""

import casadi as ca
import numpy as np
import pyomo.environ as pyo
import pytest
from idaes.core import FlowsheetBlock

from fumarole.modelling.kernel import Kernel
from fumarole.modelling.structure import Structure
from fumarole.solver.nlp import pieces
from fumarole.solver.nlp.program import Program

CURVE = Kernel("curve", lambda algebra, a, b: [algebra.exp(a / 7) * b], 2, 1)
NODES = range(45)


def chain(x, size, share, heat, exp, factor=2.0):
    """The residuals of a large unit at one point."""
    return [x[k] * x[k - 1 if k else 1] - factor * size**2 - share * exp(x[k] / 9) * heat for k in NODES]


def program_of(points, factor=2.0):
    model = pyo.ConcreteModel()
    model.fs = fs = FlowsheetBlock(dynamic=False, time_set=list(range(points)))
    fs.size, fs.share = pyo.Var(initialize=1.5), pyo.Param(fs.time, initialize=lambda _, t: 1 + t, mutable=True)
    fs.unit, heats = pyo.Block(fs.time), []
    for t, block in fs.unit.items():
        block.x, block.rows = pyo.Var(NODES, initialize=lambda _, k, t=t: 1 + t + k / 20), pyo.ConstraintList()
        heats += CURVE(block.x[0], fs.size)
        for residual in chain(block.x, fs.size, fs.share[t], heats[-1], pyo.exp, factor):
            block.rows.add(residual == 0)
    fs.total = pyo.Constraint(expr=sum(heats) * fs.size == 4)
    (program := Program(Structure(model), fs.size * heats[0], -1)).rescale()
    return fs, program


def test_the_joined_pieces_have_the_derivatives_of_the_model_written_as_one_expression():
    fs, program = program_of(3)
    scaled, shares = ca.SX.sym("x", len(program.unknowns)), ca.SX.sym("shares", 3)
    of = {id(group.members[0]): scaled[k] * program.scales[k] for k, group in enumerate(program.unknowns)}
    size, xs = of[id(fs.size)], [[of[id(var)] for var in block.x.values()] for block in fs.unit.values()]
    heats = [ca.exp(x[0] / 7) * size for x in xs]
    rows = [row for t, x in enumerate(xs) for row in chain(x, size, shares[t], heats[t], ca.exp)]
    rows = ca.vertcat(sum(heats) * size - 4, *rows) * program.row_scales
    cost, weights = -size * heats[0] * program.cost_scale, np.linspace(-1, 2, rows.numel())
    lagrangian = 0.7 * cost + ca.dot(weights, rows)
    whole = [rows, ca.gradient(cost, scaled), ca.jacobian(rows, scaled), ca.triu(ca.hessian(lagrangian, scaled)[0])]
    x, p = program.point(), program.parameters()
    expected = ca.Function("whole", [scaled, shares], [*whole, ca.gradient(lagrangian, shares)])(x, [1, 2, 3])
    found = [program.residuals(x, p), program.gradient(x, p)[1], program.jacobian(x, p)[1]]
    found += [program.hessian(x, p, 0.7, weights), ca.DM(program.input_gradient(x, p, 0.7, weights)[0])]
    for each, reference in zip(found, expected, strict=True):
        assert each.full() == pytest.approx(reference.full(), rel=1e-10, abs=1e-12)


@pytest.fixture
def built(monkeypatch):
    """The number of rows of each piece that is differentiated."""
    sizes, real = [], pieces.Piece
    monkeypatch.setattr(pieces, "_kept", {})
    monkeypatch.setattr(pieces, "Piece", lambda key: sizes.append(len(key.rows)) or real(key))
    return sizes


def test_points_and_models_with_the_same_equations_share_a_piece(built):
    program_of(3)
    program_of(5)
    assert built.count(len(NODES)) == 1


def test_another_number_in_an_equation_makes_another_piece(built):
    (_, first), (_, second) = program_of(2), program_of(2, factor=3.0)
    assert built.count(len(NODES)) == 2
    before, after = (
        each.residuals_at(each.point(), each.parameters())[0] / each.row_scales for each in (first, second)
    )
    assert (before - after)[1:] == pytest.approx(1.5**2)


def test_only_the_latest_pieces_are_kept(built, monkeypatch):
    monkeypatch.setattr(pieces, "_MOST_STEPS", 100)
    program_of(1)
    program_of(1)
    assert built.count(len(NODES)) == 2
