"""The ways in which a program's unknowns can move while its equations hold, and the bounds that those never leave."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from fumarole.solver.nlp.program import Program

_LEAST_PIVOT = 1e-14  # which keeps the system regular
_ON_BOUND, _STILL = 1e-5, 1e-7  # in the unknowns' scales
_PROBES, _LEEWAY = 4, 100.0  # random steps, and the factor by which their estimate of a move might be too high


def _projection(program: Program) -> SuperLU:
    """The system that projects a move of the scaled unknowns onto the null space, at the model's values."""
    slopes = program.jacobian(program.point(), program.parameters())[1].sparse().tocsr()[program.incidence()[0]]
    slopes.data[~np.isfinite(slopes.data)] = 0.0
    rows, size = slopes.shape
    corner = -_LEAST_PIVOT * sparse.identity(rows)
    return splu(sparse.bmat([[sparse.identity(size), slopes.T], [slopes, corner]], format="csc"))


def _projected(projection: SuperLU, moves: np.ndarray) -> np.ndarray:
    """Column by column: for several at once, BLAS starts threads, which on a busy machine wait for each other."""
    rest = np.zeros(projection.shape[0] - len(moves))
    return np.column_stack([projection.solve(np.concatenate([move, rest]))[: len(move)] for move in moves.T])


def null_space(program: Program, count: int) -> np.ndarray:
    """Orthonormal columns in the scaled unknowns, at the model's values. ``count`` is the degrees of freedom."""
    projection, moves = _projection(program), np.random.default_rng(0).standard_normal((len(program.unknowns), count))
    for _ in range(2):
        moves = np.linalg.qr(_projected(projection, moves))[0]
    return moves


def _freedom(program: Program) -> np.ndarray:
    """Roughly the most that each unknown moves in a unit step within the null space. A few random steps tell."""
    projection, moves = _projection(program), np.random.default_rng(0).standard_normal((len(program.unknowns), _PROBES))
    return np.sqrt(np.mean(_projected(projection, _projected(projection, moves)) ** 2, axis=1))


def loosen_implied_bounds(program: Program) -> bool:
    """Give room to each unknown that the equations hold on its bound, and say whether there is any.

    An evaporator's superheat is one, if the turbine's inlet is specified as saturated. A barrier needs an interior.
    """
    point, (low, high) = program.point(), program.bounds()
    is_implied = (np.minimum(np.abs(point - low), np.abs(high - point)) < _ON_BOUND) & ~program.is_loosened
    if is_implied.any() and (count := program.degrees_of_freedom) > 0:
        is_implied &= _freedom(program) < _LEEWAY * _STILL
        if is_implied.any():  # which is rare, and the exact test is dear
            is_implied &= np.linalg.norm(null_space(program, count), axis=1) < _STILL
    program.is_loosened = program.is_loosened | is_implied
    return bool(is_implied.any())
