"""Kernels, alone and within each other, against the same formulas written out and differentiated by CasADi."""

import casadi as ca
import numpy as np
import pyomo.environ as pyo
import pytest

from fumarole.modelling.algebra import PYOMO
from fumarole.modelling.kernel import Kernel
from fumarole.modelling.structure import Structure
from fumarole.modelling.vectorise import Vectorised
from fumarole.solver.nlp.program import Program

PAIR = Kernel("pair", lambda algebra, a, b: [algebra.exp(a * b / 9) + a**1.5, algebra.log(1 + a) * b], 2, 2)
SINGLE = Kernel("single", lambda algebra, a: [algebra.sqrt(1 + a * a)], 1, 1)


@pytest.mark.parametrize("count", [1, 11, 12, 32, 33, 65, 129, 150, 200, 320])
def test_a_batch_gives_each_points_own_numbers_to_the_last_bit(count):
    x = ca.SX.sym("x", 2)
    outputs = [ca.vertcat(ca.exp(x[0]) / x[1] ** 2.5, 3.0, 0.0, x[1]), 2 - ca.sqrt(x[0]) * x[1]]
    function, symbols = ca.Function("f", [x], outputs), ca.MX.sym("points", 2, count)
    points = np.random.default_rng(1).uniform(0.1, 3, (2, count))
    found = ca.Function("batched", [symbols], Vectorised(function)(symbols))(points)
    for k, output in enumerate(found):
        assert np.array_equal(output.full(), np.hstack([function(point)[k].full() for point in points.T]))


def nested(call):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(15), initialize=lambda _, k: 0.5 + k / 10)
    model.given = pyo.Param(initialize=1.3, mutable=True)
    model.rows, x = pyo.ConstraintList(), model.x
    for k in range(14):
        first, second = call(PAIR, x[k] * model.given, x[k + 1] ** 2)
        (middle,) = call(SINGLE, first * second / x[0])
        model.rows.add(x[k] * first == sum(call(PAIR, middle, x[k] / first)))
    (program := Program(Structure(model), middle * x[3], 1)).rescale()
    point, parameters, weights = program.point(), program.parameters(), np.linspace(-1, 2, 14)
    order = np.argsort([group.members[0].index() for group in program.unknowns])
    return [
        program.residuals(point, parameters).full(),
        program.gradient(point, parameters)[1].full()[order],
        program.jacobian(point, parameters)[1].full()[:, order],
        ca.triu2symm(program.hessian(point, parameters, 0.7, weights)).full()[np.ix_(order, order)],
        program.input_gradient(point, parameters, 0.7, weights)[0],
    ]


def test_kernels_within_kernels_have_the_derivatives_of_the_formulas_written_out():
    found = nested(lambda kernel, *arguments: kernel(*arguments))
    written_out = nested(lambda kernel, *arguments: kernel.rule(PYOMO, *arguments))
    for each, expected in zip(found, written_out, strict=True):
        assert each == pytest.approx(expected, rel=1e-9, abs=1e-12)
