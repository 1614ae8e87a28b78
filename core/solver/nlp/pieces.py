"""A tape as CasADi functions of its leaves, with their derivatives. The latest are kept for any equal tape."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import casadi as ca
import numpy as np

from fumarole.solver.nlp.tape import Step, Tape

_MANY_ROWS, _LONG_ROW = 300, 16
_MOST_STEPS = 60_000  # of all the tapes that are kept, which then take about 30 MB
_UNARY = {"neg": ca.OP_NEG, "exp": ca.OP_EXP, "log": ca.OP_LOG, "sqrt": ca.OP_SQRT}  # quicker by code than by name


class _Key(NamedTuple):
    steps: tuple[Step, ...]
    rows: tuple[int, ...]
    arguments: tuple[int, ...]


class Piece:
    """Its results are the tape's rows and then its kernels' arguments. Every function's outputs are dense columns."""

    def __init__(self, key: _Key) -> None:
        kinds = [code for code, _, _ in key.steps if code in ("variable", "input")]
        self._leaves = leaves = ca.SX.sym("leaves", len(kinds))
        self.variables, self.inputs = (np.flatnonzero([k == kind for k in kinds]) for kind in ("variable", "input"))
        nodes = _replayed(key.steps, leaves)
        results = _column([nodes[step] for step in (*key.rows, *key.arguments)])
        variables, self._weights = _at(leaves, self.variables), ca.SX.sym("weights", results.numel())
        self._sum = ca.dot(self._weights, results)
        slopes, curvatures = _jacobian(results, variables), ca.triu(ca.hessian(self._sum, variables)[0])
        self.arguments = ca.Function("arguments", [leaves], [_at(results, np.arange(len(key.rows), results.numel()))])
        self.values = ca.Function("values", [leaves], [results])
        self.slopes = ca.Function("slopes", [leaves], [results, _entries(slopes)])
        self.curvatures = ca.Function("curvatures", [leaves, self._weights], [_entries(curvatures)])
        result, variable = _triplet(slopes)
        self.slope_places = result, self.variables[variable]  # of each entry: its result and its leaf
        self.curvature_places = tuple(self.variables[each] for each in _triplet(curvatures))  # its two leaves

    @cached_property
    def by_inputs(self) -> ca.Function:
        """The gradient of the results' weighted sum in the inputs."""
        slopes = ca.gradient(self._sum, _at(self._leaves, self.inputs))
        return ca.Function("by_inputs", [self._leaves, self._weights], [ca.densify(slopes)])


_kept: dict[_Key, Piece] = {}  # the latest last


def piece_of(tape: Tape) -> Piece:
    key = _Key(tuple(tape.steps), tuple(tape.rows.values()), tuple(tape.arguments.values()))
    _kept[key] = piece = _kept.pop(key, None) or Piece(key)
    while len(_kept) > 1 and sum(len(each.steps) for each in _kept) > _MOST_STEPS:
        del _kept[next(iter(_kept))]
    return piece


def _replayed(steps: Sequence[Step], leaves: ca.SX) -> list[ca.SX]:
    nodes: list[ca.SX] = []
    unused, numbers, binary = iter(leaves.nonzeros()), dict[float, ca.SX](), ca.SX.binary
    for code, first, second in steps:
        if isinstance(code, int):
            node = binary(code, nodes[int(first)], nodes[second])
        elif code == "number":
            node = numbers[first] if first in numbers else numbers.setdefault(first, ca.SX(first))
        elif code in ("variable", "input"):
            node = next(unused)
        else:
            argument = nodes[int(first)]
            node = ca.SX.unary(_UNARY[code], argument) if code in _UNARY else getattr(ca, code)(argument)
        nodes.append(node)
    return nodes


def _column(nodes: Sequence[ca.SX]) -> ca.SX:
    return ca.densify(ca.SX(ca.vertcat(*nodes)))


def _at(column: ca.SX, places: np.ndarray) -> ca.SX:
    return ca.vec(column[places.tolist()]) if len(places) else ca.SX(0, 1)


def _entries(matrix: ca.SX) -> ca.SX:
    return ca.vec(matrix.nz[:]) if matrix.nnz() else ca.SX(0, 1)


def _triplet(matrix: ca.SX) -> list[np.ndarray]:
    return [np.array(each, dtype=int) for each in matrix.sparsity().get_triplet()]


def _jacobian(rows: ca.SX, x: ca.SX) -> ca.SX:
    """A sum over all points is a long row, and a shared size a long column. With both, CasADi would need a sweep for
    each point, forwards or backwards. Apart, the long rows take one sweep each and the others a dozen together."""
    if rows.numel() < _MANY_ROWS or not x.numel():
        return ca.jacobian(rows, x)
    lengths = np.bincount(ca.jacobian_sparsity(rows, x).row(), minlength=rows.numel())
    parts = [
        part.tolist() for is_in in (lengths <= _LONG_ROW, lengths > _LONG_ROW) if len(part := np.flatnonzero(is_in))
    ]
    stacked = ca.vertcat(*(ca.jacobian(rows[part], x) for part in parts))
    return stacked[np.argsort(np.concatenate(parts)).tolist(), :]
