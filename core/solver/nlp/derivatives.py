"""A program's cost and rows as CasADi functions, with the derivatives that Ipopt asks for.

Only pieces and kernels are differentiated. Sparse products join their derivatives by the chain rule, and apply the
scales. Where a kernel's arguments hold the outputs of others, the calls form layers, which are taken in turn.

The *leaves* are the unknowns, the kernels' outputs and the inputs, in that order, and ``z`` is the first two of these.
The *results* are the cost, the rows and the kernels' arguments.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Literal

import casadi as ca
import numpy as np

from fumarole.modelling.kernel import Kernel
from fumarole.solver.nlp.pieces import Piece, piece_of
from fumarole.solver.nlp.tape import Call, Recording, Tape


def _stacked(parts: Iterable[ca.MX]) -> ca.MX:
    return ca.veccat(*columns) if (columns := list(parts)) else ca.MX(0, 1)


def _at(column: ca.MX, places: np.ndarray) -> ca.MX:
    return ca.vec(column[places.tolist()]) if len(places) else ca.MX(0, 1)


def _filled(pattern: ca.Sparsity, entries: ca.MX) -> ca.MX:
    return ca.MX(pattern, ca.densify(entries)) if pattern.nnz() else ca.MX(*pattern.shape)


def _diagonal(entries: ca.MX) -> ca.MX:
    return _filled(ca.Sparsity.diag(entries.numel()), entries)


def _flat(parts: Iterable[np.ndarray]) -> np.ndarray:
    return np.concatenate([np.empty(0, dtype=int), *(part.ravel() for part in parts)])


class _Assembly:
    """Makes a sparse matrix of a column's entries, each of which is added at a row and a column."""

    def __init__(self, shape: tuple[int, int], rows: np.ndarray, columns: np.ndarray, entries: np.ndarray) -> None:
        height = max(shape[0], 1)
        places, targets = np.unique(columns * height + rows, return_inverse=True)
        starts = np.searchsorted(places, height * np.arange(shape[1] + 1))
        self._pattern = ca.Sparsity(*shape, starts.tolist(), (places % height).tolist())
        self._entries, self._sums = entries[np.argsort(targets, kind="stable")], None
        if len(places) < len(entries):
            sums = ca.Sparsity(len(places), len(entries), list(range(len(entries) + 1)), np.sort(targets).tolist())
            self._sums = ca.MX(ca.DM(sums, 1.0))

    def __call__(self, column: ca.MX) -> ca.MX:
        entries = _at(column, self._entries)
        return _filled(self._pattern, entries if self._sums is None else self._sums @ entries)


class _Batch:
    """The tapes of one piece. Each has a line of ``leaves`` and of ``results``: their places among all."""

    def __init__(self, piece: Piece, tapes: Sequence[Tape], places: np.ndarray) -> None:
        self.piece = piece
        self.leaves = places[np.array([tape.leaves for tape in tapes], dtype=int)]
        self.results = places[np.array([[*tape.rows, *tape.arguments] for tape in tapes], dtype=int)]
        self.arguments = self.results[:, len(tapes[0].rows) :]

    def call(self, function: ca.Function, leaves: ca.MX, weights: ca.MX | None = None) -> list[ca.MX]:
        given = [(leaves, self.leaves), *([] if weights is None else [(weights, self.results)])]
        columns = [ca.reshape(_at(column, places.ravel()), *places.shape[::-1]) for column, places in given]
        return (function if len(self.leaves) == 1 else function.map(len(self.leaves))).call(columns)


class _Layer:
    """Calls that need only the outputs of earlier layers."""

    def __init__(self, calls: Iterable[Call]) -> None:
        self._calls: dict[Kernel, list[Call]] = {}
        for call in calls:
            self._calls.setdefault(call.kernel, []).append(call)
        self.arguments = [slot for each in self._calls.values() for call in each for slot in call.arguments]
        self.outputs = [slot for each in self._calls.values() for call in each for slot in call.outputs]
        self._slopes, self._curvatures = self._blocks("outputs"), self._blocks("inputs")

    def _blocks(self, rows: Literal["inputs", "outputs"]) -> ca.Sparsity:
        """A block on the diagonal for each call: its kernel's inputs or outputs, by its inputs."""
        shapes = [(len(each), ca.Sparsity.dense(getattr(k, rows), k.inputs)) for k, each in self._calls.items()]
        return ca.diagcat(*(ca.kron(ca.Sparsity.diag(count), block) for count, block in shapes))

    def _by_kernel(self, column: ca.MX, rows: Literal["inputs", "outputs"]) -> list[ca.MX]:
        """A value for each argument or output, as a matrix for each kernel with a column for each call."""
        shapes = [(getattr(kernel, rows), len(calls)) for kernel, calls in self._calls.items()]
        parts = ca.vertsplit(column, np.cumsum([0, *(height * width for height, width in shapes)]).tolist())
        return [ca.reshape(part, *shape) for part, shape in zip(parts, shapes, strict=True)]

    def evaluate(self, order: int, arguments: ca.MX) -> list[Sequence[ca.MX]]:
        """For each kernel, its outputs and their derivatives up to an order."""
        points = self._by_kernel(arguments, "inputs")
        return [kernel.derivatives[order](at) for kernel, at in zip(self._calls, points, strict=True)]

    def slopes(self, found: Sequence[Sequence[ca.MX]]) -> ca.MX:
        """Of the outputs, in the arguments."""
        return _filled(self._slopes, _stacked(each[1] for each in found))

    def curvature(self, found: Sequence[Sequence[ca.MX]], weights: ca.MX) -> ca.MX:
        """Of the weighted sum of the outputs, in the arguments."""
        parts = []
        for kernel, each, own in zip(self._calls, found, self._by_kernel(weights, "outputs"), strict=True):
            terms = each[2] * ca.repmat(own, kernel.inputs**2, 1)
            parts.append(ca.sum1(ca.reshape(terms, kernel.outputs, -1)))
        return _filled(self._curvatures, _stacked(parts))


class _Graph:
    """Some tapes and the layers of calls between them, with the places of their derivatives."""

    def __init__(self, recording: Recording, tapes: Sequence[Tape], rows: Sequence[int], calls: Sequence[Call]) -> None:
        self.layers = [_Layer(c for c in calls if c.depth == depth) for depth in sorted({c.depth for c in calls})]
        leaves = [list(recording.unknowns.values()), *(layer.outputs for layer in self.layers)]
        results = [[recording.cost], rows, *(layer.arguments for layer in self.layers)]
        self.leaf_ends, self.result_ends = (np.cumsum([*map(len, each)]).tolist() for each in (leaves, results))
        self._inputs, places = [slot for _, slot in recording.inputs.values()], np.zeros(recording.slots, dtype=int)
        for parts in ([*leaves, self._inputs], results):
            slots = [slot for part in parts for slot in part]
            places[slots] = np.arange(len(slots))
        alike: dict[Piece, list[Tape]] = {}
        for tape in tapes:
            alike.setdefault(piece_of(tape), []).append(tape)
        self.batches = [_Batch(piece, each, places) for piece, each in alike.items()]
        self.result_order = np.argsort(_flat(batch.results for batch in self.batches))
        self.argument_order = np.argsort(_flat(batch.arguments for batch in self.batches))

    @cached_property
    def slopes(self) -> list[_Assembly]:
        """Of the cost and of the rows in ``z``, and of each layer's arguments in the part of it that comes before."""
        rows = _flat(batch.results[:, batch.piece.slope_places[0]] for batch in self.batches)
        columns = _flat(batch.leaves[:, batch.piece.slope_places[1]] for batch in self.batches)
        widths, found = [self.leaf_ends[-1]] * 2 + self.leaf_ends[:-1], []
        for first, end, width in zip([0, *self.result_ends], self.result_ends, widths, strict=False):
            own = np.flatnonzero((first <= rows) & (rows < end))
            found.append(_Assembly((end - first, width), rows[own] - first, columns[own], own))
        return found

    def curvatures(self) -> _Assembly:
        """Of the results' weighted sum in ``z``, with both triangles."""
        i, j = (_flat(batch.leaves[:, batch.piece.curvature_places[k]] for batch in self.batches) for k in (0, 1))
        size, mirrored = self.leaf_ends[-1], np.flatnonzero(i != j)
        entries = _flat([np.arange(len(i)), mirrored])
        return _Assembly((size, size), _flat([i, j[mirrored]]), _flat([j, i[mirrored]]), entries)

    def by_inputs(self) -> _Assembly:
        rows = _flat(batch.leaves[:, batch.piece.inputs] for batch in self.batches) - self.leaf_ends[-1]
        return _Assembly((len(self._inputs), 1), rows, np.zeros_like(rows), np.arange(len(rows)))


class _Pass:
    """A graph's values at the scaled unknowns, and its derivatives up to an order."""

    def __init__(self, graph: _Graph, order: int, x: ca.MX, scales: ca.MX, inputs: ca.MX) -> None:
        self._graph, self._scales, z = graph, scales, x * scales
        self._kernels: list[list[Sequence[ca.MX]]] = []  # what each layer gives
        for k, layer in enumerate(graph.layers):
            leaves = _stacked([z, ca.MX.zeros(graph.leaf_ends[-1] - z.numel()), inputs])
            givers = [batch for batch in graph.batches if batch.arguments.size]
            arguments = _stacked(batch.call(batch.piece.arguments, leaves)[0] for batch in givers)
            first, end = (graph.result_ends[each] - graph.result_ends[1] for each in (k + 1, k + 2))
            self._kernels.append(layer.evaluate(order, _at(arguments, graph.argument_order[first:end])))
            z = _stacked([z, *(each[0] for each in self._kernels[-1])])
        self._leaves = _stacked([z, inputs])
        found = [each.call(each.piece.slopes if order else each.piece.values, self._leaves) for each in graph.batches]
        results = _stacked(each[0] for each in found)
        self.cost, self.rows = (_at(results, part) for part in np.split(graph.result_order, graph.result_ends[:2])[:2])
        if order:
            entries = _stacked(each[1] for each in found)
            self.cost_by_z, self.rows_by_z, *self._arguments_by_z = (assemble(entries) for assemble in graph.slopes)
            self._slopes = [layer.slopes(each) for layer, each in zip(graph.layers, self._kernels, strict=True)]

    def forwards(self) -> tuple[ca.MX, list[ca.MX]]:
        """The slopes in the scaled unknowns: of ``z``, and of each layer's arguments."""
        z_by_x, arguments_by_x = _diagonal(self._scales), []
        for slopes, arguments_by_z in zip(self._slopes, self._arguments_by_z, strict=True):
            arguments_by_x.append(arguments_by_z @ z_by_x)
            z_by_x = ca.vertcat(z_by_x, slopes @ arguments_by_x[-1])
        return z_by_x, arguments_by_x

    def _backwards(self, weight: ca.MX, multipliers: ca.MX) -> tuple[ca.MX, list[ca.MX]]:
        """The Lagrangian's slopes, through all that depends on them: in the results, and in each layer's outputs."""
        left = ca.densify(self.cost_by_z.T * weight + self.rows_by_z.T @ multipliers)
        by_outputs: list[ca.MX] = []
        by_arguments: list[ca.MX] = []
        for slopes, arguments_by_z in zip(self._slopes[::-1], self._arguments_by_z[::-1], strict=True):
            left, own = ca.vertsplit(left, [0, arguments_by_z.size2(), left.numel()])
            by_outputs.insert(0, own)
            by_arguments.insert(0, ca.densify(slopes.T @ own))
            left += arguments_by_z.T @ by_arguments[0]
        return _stacked([weight, multipliers, *by_arguments]), by_outputs

    def hessian(self, weight: ca.MX, multipliers: ca.MX) -> ca.MX:
        graph, (z_by_x, arguments_by_x) = self._graph, self.forwards()
        weights, by_outputs = self._backwards(weight, multipliers)
        entries = _stacked(batch.call(batch.piece.curvatures, self._leaves, weights)[0] for batch in graph.batches)
        hessian = z_by_x.T @ (graph.curvatures()(entries) @ z_by_x)
        for layer, found, own, by_x in zip(graph.layers, self._kernels, by_outputs, arguments_by_x, strict=True):
            hessian += by_x.T @ (layer.curvature(found, own) @ by_x)
        return ca.triu(hessian)

    def by_inputs(self, weight: ca.MX, multipliers: ca.MX) -> ca.MX:
        weights, _ = self._backwards(weight, multipliers)
        takers = [batch for batch in self._graph.batches if len(batch.piece.inputs)]
        entries = _stacked(batch.call(batch.piece.by_inputs, self._leaves, weights)[0] for batch in takers)
        return ca.densify(self._graph.by_inputs()(entries))


class Derivatives:
    """Functions of the scaled unknowns and of the parameters.

    Those are the inputs, the scales of the unknowns, of the rows and of the cost, and the tie-breaks, in that order.
    """

    def __init__(self, recording: Recording) -> None:
        count, rows, calls = len(recording.unknowns), recording.rows, list(recording.calls.values())
        ends = np.cumsum([0, len(recording.inputs), count, len(rows), 1, count]).tolist()
        self._x, self._p = ca.MX.sym("x", count), ca.MX.sym("p", ends[-1])
        parts = map(ca.vec, ca.vertsplit(self._p, ends))
        self._inputs, self._scales, self._row_scales, self._cost_scale, self._tie_breaks = parts
        self._duals = ca.MX.sym("weight"), ca.MX.sym("multipliers", len(rows))
        self._whole = _Graph(recording, [*recording.tapes, recording.cost_tape], rows, calls)
        has_kernel = not {slot for call in calls for slot in call.outputs}.isdisjoint(recording.cost_tape.leaves)
        self._of_cost = self._whole if has_kernel else _Graph(recording, [recording.cost_tape], [], [])
        piece = piece_of(recording.cost_tape)
        self.has_cost = len(piece.slope_places[0]) > 0
        self.is_cost_curved = has_kernel or len(piece.curvature_places[0]) > 0

    def _pass(self, graph: _Graph, order: int) -> _Pass:
        return _Pass(graph, order, self._x, self._scales, self._inputs)

    @cached_property
    def _first_order(self) -> _Pass:
        return self._pass(self._whole, 1)

    def _scaled_cost(self, found: _Pass) -> ca.MX:
        return found.cost * self._cost_scale + ca.dot(self._tie_breaks, self._x)

    def _scaled_duals(self) -> tuple[ca.MX, ca.MX]:
        return self._duals[0] * self._cost_scale, self._duals[1] * self._row_scales

    def cost(self) -> ca.Function:
        return ca.Function("nlp_f", [self._x, self._p], [self._scaled_cost(self._pass(self._of_cost, 0))])

    def gradient(self) -> ca.Function:
        found = self._pass(self._of_cost, 1)
        slopes = ca.densify((found.cost_by_z @ found.forwards()[0]).T) * self._cost_scale + self._tie_breaks
        return ca.Function("nlp_grad_f", [self._x, self._p], [self._scaled_cost(found), slopes])

    def residuals(self) -> ca.Function:
        return ca.Function("nlp_g", [self._x, self._p], [self._pass(self._whole, 0).rows * self._row_scales])

    def jacobian(self) -> ca.Function:
        found = self._first_order
        slopes = _diagonal(self._row_scales) @ (found.rows_by_z @ found.forwards()[0])
        return ca.Function("nlp_jac_g", [self._x, self._p], [found.rows * self._row_scales, slopes])

    def hessian(self) -> ca.Function:
        """The upper triangle of the Lagrangian's, given the cost's weight and the rows' multipliers."""
        curvature = self._pass(self._whole, 2).hessian(*self._scaled_duals())
        return ca.Function("nlp_hess_l", [self._x, self._p, *self._duals], [curvature])

    def by_inputs(self) -> ca.Function:
        """The Lagrangian's gradient in the inputs."""
        slopes = self._first_order.by_inputs(*self._scaled_duals())
        return ca.Function("input_gradient", [self._x, self._p, *self._duals], [slopes])
