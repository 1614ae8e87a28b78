"""The shortcut model as numbers: the values of its conditions, and their slopes in its unknowns."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import casadi as ca
import numpy as np
from scipy.sparse import csc_array, csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from fumarole.errors import PropertyError
from fumarole.modelling.algebra import Numeric, Symbol, vector
from fumarole.modelling.shortcut import TEMPERATURE_STEP, Shortcut
from fumarole.modelling.variables import kind_of
from fumarole.quantities import MASS_FLOW, PRESSURE, TEMPERATURE

Matrix: TypeAlias = np.ndarray | csr_array

_LEAST_FLOW = 1e-3  # of the greatest; a smaller flow moves in steps of this size
_MOST_GROWTH = 1e4  # of the greatest flow
_COUNTS = 0.5  # a share of a row's size
_DENSE_UP_TO = 400  # entries


class Linearised(NamedTuple):
    """``slopes`` are for a fair step in each unknown. ``sizes`` are how far a fair step in each entry moves a row."""

    values: np.ndarray
    slopes: Matrix
    sizes: np.ndarray


class System:
    def __init__(self, shortcut: Shortcut, values: Sequence[Symbol]) -> None:
        self.unknowns, self._calls = list(shortcut.unknowns), shortcut.calls
        self._places = np.array(list(shortcut.unknowns.values()), dtype=int)
        entries, rows = vector(shortcut.entries), ca.densify(vector(values))
        slopes = ca.jacobian(rows, entries)
        self._function = Numeric(ca.Function("shortcut", [entries], [rows, slopes]))
        self._rows, self._columns = (np.array(each, dtype=np.int32) for each in slopes.sparsity().get_triplet())
        self._shape = slopes.shape
        self._scales = np.array([scale or np.nan for scale in shortcut.scales])
        kinds = [kind_of(group.members[0]) for group in self.unknowns]
        self._scales[self._places[[kind == TEMPERATURE for kind in kinds]]] = TEMPERATURE_STEP
        self._floors = np.full(len(self._scales), 1e-6)
        self._floors[self._places] = [kind.typical / 10 for kind in kinds]
        self.is_flow = np.array([kind == MASS_FLOW for kind in kinds], dtype=bool)
        self._most_flow = np.inf  # beside an endless flow, any fixed duty is as good as met
        is_positive = np.array([group.bounds()[0] > 0 for group in self.unknowns], dtype=bool)
        self._is_pressure = np.array([kind == PRESSURE for kind in kinds], dtype=bool) & is_positive
        self._is_foreign = np.array([not group.has_kind for group in self.unknowns], dtype=bool)
        is_other = np.ones(self._shape[1])
        is_other[self._places[self._is_pressure]] = 0.0
        self.is_of_pressures = np.bincount(self._rows, is_other[self._columns], self._shape[0]) == 0  # by row

    def begin_at(self, point: np.ndarray) -> None:
        """Take the sizes of a first point. A variable that is not ours gets steps that count in its equations."""
        self._most_flow = _MOST_GROWTH * np.abs(point[self.is_flow]).max(initial=1.0)
        if self._is_foreign.any() and (here := self.at(point, 0.0)) is not None:
            shares = abs(csr_array(here.slopes).multiply(1 / here.sizes[:, None]).tocsc())
            for k in np.flatnonzero(self._is_foreign):
                if least := min(filter(None, shares[:, [k]].data), default=0.0):
                    self._floors[self._places[k]] = self.steps(point)[k] * min(_COUNTS / least, 1e6)

    def has_surplus(self, rows: np.ndarray) -> bool:
        """Whether some of these rows have fewer unknowns between them than their number, whatever the values."""
        depends = np.zeros((self._shape[1], len(self._places)), dtype=bool)
        depends[self._places, np.arange(len(self._places))] = True
        for call, end in zip(
            self._calls, [*(call.first_output for call in self._calls[1:]), len(depends)], strict=False
        ):
            outputs = np.setdiff1d(np.arange(call.first_output, end), self._places)
            depends[outputs] = depends[[each for each in call.inputs if isinstance(each, int)]].any(0)
        direct = csr_array((np.ones(len(self._rows)), (self._rows, self._columns)), shape=self._shape)
        pattern = csr_array(direct[rows] @ depends)
        return bool((maximum_bipartite_matching(pattern, perm_type="column") < 0).any())

    def moved(self, point: np.ndarray, step: np.ndarray) -> np.ndarray:
        """The point after a step, in which 1 is a fair step in an unknown."""
        return np.where(self._is_pressure, point * np.exp(step), point + step * self.steps(point))

    def steps(self, point: np.ndarray) -> np.ndarray:
        floors = np.where(
            self.is_flow, _LEAST_FLOW * np.abs(point[self.is_flow]).max(initial=1e-3), self._floors[self._places]
        )
        own = np.abs(point) + np.where(self._is_pressure, 0.0, floors)
        return np.where(np.isnan(self._scales[self._places]), own, self._scales[self._places])

    def at(self, point: np.ndarray, glide: float) -> Linearised | None:
        """None where some value cannot be had."""
        if point[self.is_flow].max(initial=0.0) > self._most_flow:
            return None
        entries = np.zeros(self._shape[1])
        entries[self._places] = point
        try:
            with np.errstate(all="ignore"):
                chain = self._calculate(entries, glide)
        except (PropertyError, ArithmeticError, ValueError):
            return None
        values, slopes = self._function(entries)
        if not (np.isfinite(values).all() and np.isfinite(slopes).all() and np.isfinite(entries).all()):
            return None
        scales = np.where(np.isnan(self._scales), np.abs(entries) + self._floors, self._scales)
        scales[self._places] = steps = self.steps(point)
        sizes = np.sqrt(np.bincount(self._rows, (slopes * scales[self._columns]) ** 2, self._shape[0]))
        sizes[sizes == 0] = np.inf  # nothing can be done about such a row
        if len(entries) > _DENSE_UP_TO:
            return Linearised(values, self._sparse_slopes(slopes, chain, steps), sizes)
        direct, total = np.zeros(self._shape), np.zeros((len(entries), len(point)))
        direct[self._rows, self._columns] = slopes
        total[self._places, np.arange(len(point))] = steps
        for first, inputs, block in chain:
            total[first : first + len(block)] = block @ total[inputs]
        return Linearised(values, direct @ total, sizes) if np.isfinite(total).all() else None

    def _calculate(self, entries: np.ndarray, glide: float) -> list[tuple[int, list[int], np.ndarray]]:
        """Fill in the outputs. For each call, gives its first output, its inputs that vary, and its slopes in them."""
        chain = []
        for calculation, inputs, first in self._calls:
            given = [entries.item(each) if isinstance(each, int) else each for each in inputs]
            outputs, slopes = calculation(given, glide)
            entries[first : first + len(outputs)] = outputs
            varying = [k for k, each in enumerate(inputs) if isinstance(each, int)]
            chain.append((first, [int(inputs[k]) for k in varying], np.asarray(slopes)[:, varying]))
        return chain

    def _sparse_slopes(
        self, slopes: np.ndarray, chain: list[tuple[int, list[int], np.ndarray]], steps: np.ndarray
    ) -> csr_array:
        count = self._shape[1]
        rows = np.concatenate([[], *(np.repeat(first + np.arange(len(b)), b.shape[1]) for first, _, b in chain)])
        columns = np.concatenate([[], *(np.tile(inputs, len(block)) for _, inputs, block in chain)])
        data = np.nan_to_num(np.concatenate([[], *(block.ravel() for *_, block in chain)]))
        through = csr_array((data, (rows.astype(np.int32), columns.astype(np.int32))), shape=(count, count))
        total = term = csr_array((slopes, (self._rows, self._columns)), shape=self._shape)
        while (term := term @ through).nnz:  # an output depends only on earlier entries, so this ends
            total = total + term
        places = self._places.astype(np.int32), np.arange(len(steps), dtype=np.int32)
        return csr_array(total @ csc_array((steps, places), shape=(count, len(steps))))
