"""A driving force along a stretch of equipment, as the polynomial through its values at a few nodes.

Areas and tower fill need the mean of its reciprocal, and a pinch needs its least value. Both are sharp
where the force is small, although the force itself is smooth. So they are taken from the polynomial, and
few nodes need a fluid's properties.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.polynomial.legendre import leggauss
from numpy.polynomial.polynomial import polyvander

from fumarole.modelling.algebra import Algebra, Term, positive_part, shared
from fumarole.modelling.kernel import Kernel

LEAST_FORCE = 0.01  # bound the nodes by this
NEWTON_STEPS = 4
_QUADRATURE_POINTS = 32
_FLAT = 0.2  # a curvature so slight that a dip is not worth following closely


@cache
def nodes(degree: int) -> np.ndarray:
    """Chebyshev's points from 0 to 1, both included."""
    return (1 - np.cos(np.pi * (np.arange(degree + 1) / degree))) / 2


@cache
def shares(degree: int) -> np.ndarray:
    """The weights that give a smooth function's mean from its values at :func:`nodes`."""
    means = [0.0 if k % 2 else 1 / (1 - k * k) for k in range(degree + 1)]  # of Chebyshev's polynomials
    return np.linalg.solve(chebvander(2 * nodes(degree) - 1, degree).T, means)


def mean_reciprocal(forces: Sequence[Term]) -> Term:
    """The mean of one over the force, from its values without units at :func:`nodes`."""
    return _kernel(_mean_reciprocal, len(forces) - 1, 0)(*forces)[0]


def force_at(x: Term, forces: Sequence[Term]) -> Term:
    """The force at a place from -1 to 1."""
    return _kernel(_force_at, len(forces) - 1, 1)(x, *forces)[0]


def step_down(x: Term, forces: Sequence[Term]) -> Term:
    """A step of Newton's method towards the least force, kept downhill and between -1 and 1.

    ``NEWTON_STEPS`` from the middle reach a dip, or just short of the end that the force falls towards. What
    error remains in the place is squared in the force.
    """
    return _kernel(_step_down, len(forces) - 1, 1)(x, *forces)[0]


@cache
def _kernel(rule: Callable[..., list[Term]], degree: int, places: int) -> Kernel:
    to_powers = np.linalg.inv(polyvander(2 * nodes(degree) - 1, degree)).tolist()
    return Kernel(rule.__name__.strip("_"), partial(rule, to_powers), inputs=places + degree + 1, outputs=1)


def _powers(to_powers: list[list[float]], forces: Sequence[Term]) -> list[Term]:
    """The polynomial's coefficients on -1 to 1, lowest first."""
    return [shared(sum(weight * force for weight, force in zip(row, forces, strict=True))) for row in to_powers]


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


def _force_at(to_powers: list[list[float]], algebra: Algebra, x: Term, *forces: Term) -> list[Term]:
    return [_at(_powers(to_powers, forces), x)]


def _step_down(to_powers: list[list[float]], algebra: Algebra, x: Term, *forces: Term) -> list[Term]:
    slope = _derivative(_powers(to_powers, forces))
    x = shared(x - _at(slope, x) / (_at(_derivative(slope), x) ** 2 + _FLAT**2) ** 0.5)
    return [x - positive_part(x - 1, 0.02) + positive_part(-1 - x, 0.02)]
