"""A driving force along a stretch of equipment, as the polynomial through its values at a few nodes.

Areas and tower fill need the mean of its reciprocal, and a pinch needs its least value. Both are sharp
where the force is small, although the force itself is smooth. So they are taken from the polynomial, and
few nodes need a fluid's properties.
"""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.polynomial.polynomial import polyvander

from fumarole.solver.algebra import Algebra, Term, positive_part, shared
from fumarole.solver.kernel import Kernel

LEAST_FORCE = 0.01  # bound the nodes by this
_QUADRATURE_POINTS, _NEWTON_STEPS = 32, 4
_FLAT = 0.2  # a curvature so slight that a dip is not worth following closely


@cache
def nodes(degree: int) -> np.ndarray:
    """Chebyshev's points from 0 to 1, both included."""
    return (1 - np.cos(np.pi * (np.arange(degree + 1) / degree))) / 2


def mean_reciprocal(forces: Sequence[Term]) -> Term:
    """The mean of one over the force, from its values without units at :func:`nodes`."""
    return _kernel(len(forces) - 1, least=False)(*forces)[0]


def least(forces: Sequence[Term]) -> Term:
    """The force at its dip, or just inside the end that it falls towards."""
    return _kernel(len(forces) - 1, least=True)(*forces)[0]


@cache
def _kernel(degree: int, least: bool) -> Kernel:
    to_powers = np.linalg.inv(polyvander(2 * nodes(degree) - 1, degree)).tolist()
    rule = partial(_least if least else _mean_reciprocal, to_powers)
    return Kernel("least" if least else "mean_reciprocal", rule, inputs=degree + 1, outputs=1)


def _powers(to_powers: list[list[float]], forces: Sequence[Term]) -> list[Term]:
    """The polynomial's coefficients on -1 to 1, lowest first."""
    return [
        shared(sum(weight * force for weight, force in zip(row, forces, strict=True))) for row in to_powers
    ]


def _at(powers: Sequence[Term], x: Term) -> Term:
    value = powers[-1]
    for coefficient in powers[-2::-1]:
        value = value * x + coefficient
    return value


def _derivative(powers: Sequence[Term]) -> list[Term]:
    return [k * coefficient for k, coefficient in enumerate(powers)][1:]


def _mean_reciprocal(to_powers: list[list[float]], algebra: Algebra, *forces: Term) -> list[Term]:
    powers, total = _powers(to_powers, forces), 0.0
    for x, weight in zip(*(array.tolist() for array in leggauss(_QUADRATURE_POINTS)), strict=True):
        force = shared(_at(powers, x))
        if len(forces) > 2:  # between positive nodes, a curve can still pass zero while the solver searches
            force = 2 * LEAST_FORCE + positive_part(force - 2 * LEAST_FORCE, LEAST_FORCE / 2)
        total = total + weight / 2 / force
    return [total]


def _least(to_powers: list[list[float]], algebra: Algebra, *forces: Term) -> list[Term]:
    """Newton's method, kept downhill and inside. An error in the place found is squared in the value."""
    powers = _powers(to_powers, forces)
    slope = _derivative(powers)
    curvature, x = _derivative(slope), 0.0
    for _ in range(_NEWTON_STEPS):
        x = shared(x - _at(slope, x) / (_at(curvature, x) ** 2 + _FLAT**2) ** 0.5)
        x = shared(x - positive_part(x - 1, 0.02) + positive_part(-1 - x, 0.02))
    return [_at(powers, x)]
