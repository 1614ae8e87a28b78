"""The ways in which a program's unknowns can move while its equations hold, and the bounds that those never leave."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fumarole.solver.nlp.program import Program

_LEAST_PIVOT = 1e-14  # which keeps the system regular
_ON_BOUND, _STILL = 1e-5, 1e-7  # in the unknowns' scales


def null_space(program: Program, count: int) -> np.ndarray:
    """Orthonormal columns in the scaled unknowns, at the model's values. ``count`` is the degrees of freedom."""
    slopes = program.jacobian(program.point(), program.parameters())[1].sparse().tocsr()[program.incidence()[0]]
    slopes.data[~np.isfinite(slopes.data)] = 0.0
    rows, size = slopes.shape
    corner = -_LEAST_PIVOT * sparse.identity(rows)
    projection = splu(sparse.bmat([[sparse.identity(size), slopes.T], [slopes, corner]], format="csc"))
    moves = np.random.default_rng(0).standard_normal((size, count))
    for _ in range(2):
        moves = np.linalg.qr(projection.solve(np.vstack([moves, np.zeros((rows, count))]))[:size])[0]
    return moves


def loosen_implied_bounds(program: Program) -> bool:
    """Give room to each unknown that the equations hold on its bound, and say whether there is any.

    An evaporator's superheat is one, if the turbine's inlet is specified as saturated. A barrier needs an interior.
    """
    point, (low, high) = program.point(), program.bounds()
    is_implied = (np.minimum(np.abs(point - low), np.abs(high - point)) < _ON_BOUND) & ~program.is_loosened
    if is_implied.any() and (count := program.degrees_of_freedom) > 0:
        is_implied &= np.linalg.norm(null_space(program, count), axis=1) < _STILL
    program.is_loosened = program.is_loosened | is_implied
    return bool(is_implied.any())
