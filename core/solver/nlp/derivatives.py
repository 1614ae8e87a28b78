"""A program's cost and rows as CasADi functions, with the derivatives that Ipopt asks for.

The outputs of kernels are symbols of their own, so CasADi differentiates only the small expressions around them. The
chain rule joins those to the kernels' own derivatives, which are evaluated once for each call and iterate. Where
a kernel's arguments hold the outputs of others, the calls form layers, and the chain rule runs through those in turn.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import casadi as ca
import numpy as np

from fumarole.modelling.algebra import Scalar, Symbol, vector
from fumarole.modelling.kernel import Kernel

_MANY_ROWS, _LONG_ROW = 300, 16


class Call(NamedTuple):
    """One use of a kernel: its arguments as expressions, and the symbols that stand for its outputs."""

    kernel: Kernel
    arguments: Sequence[Scalar]
    outputs: Sequence[Symbol]


def _arguments(calls: Sequence[Call]) -> ca.SX:
    return vector([term for call in calls for term in call.arguments])


def _outputs(calls: Sequence[Call]) -> ca.SX:
    return vector([term for call in calls for term in call.outputs])


def _stacked(parts: Sequence[ca.SX]) -> ca.SX:
    return ca.SX(ca.vertcat(*parts)) if parts else ca.SX(0, 1)


def _jacobian(rows: ca.SX, x: ca.SX) -> ca.SX:
    """A sum over all points is a long row, and a shared size a long column. With both, CasADi would need a sweep for
    each point, forwards or backwards. Apart, the long rows take one sweep each and the others a dozen together."""
    if rows.numel() < _MANY_ROWS:
        return ca.jacobian(rows, x)
    lengths = np.bincount(ca.jacobian_sparsity(rows, x).row(), minlength=rows.numel())
    parts = [
        part.tolist() for is_in in (lengths <= _LONG_ROW, lengths > _LONG_ROW) if len(part := np.flatnonzero(is_in))
    ]
    stacked = ca.vertcat(*(ca.jacobian(rows[part], x) for part in parts))
    return stacked[np.argsort(np.concatenate(parts)).tolist(), :]


class _Layer:
    """Calls that need only the outputs of earlier layers, with symbols for their kernels' derivatives."""

    def __init__(self, calls: Sequence[Call]) -> None:
        self.calls: dict[Kernel, list[Call]] = {}
        for call in calls:
            self.calls.setdefault(call.kernel, []).append(call)
        self.points = [ca.reshape(_arguments(each), kernel.inputs, len(each)) for kernel, each in self.calls.items()]
        self.arguments = _stacked([ca.vec(each) for each in self.points])
        self.outputs = _stacked([_outputs(each) for each in self.calls.values()])
        self.slopes = ca.SX.sym("slopes", self._blocks("outputs"))
        self._curvatures = [ca.SX.sym("curvatures", k.outputs, k.inputs**2 * len(c)) for k, c in self.calls.items()]

    def _blocks(self, rows: Literal["inputs", "outputs"]) -> ca.Sparsity:
        """A block on the diagonal for each call: its kernel's inputs or outputs, by its inputs."""
        shapes = [(len(each), ca.Sparsity.dense(getattr(k, rows), k.inputs)) for k, each in self.calls.items()]
        return ca.diagcat(*(ca.kron(ca.Sparsity.diag(count), block) for count, block in shapes))

    def symbols(self, order: int) -> list[ca.SX]:
        """For the outputs and their derivatives up to an order, each as one column."""
        return [self.outputs, self.slopes.nz[:], _stacked([ca.vec(each) for each in self._curvatures])][: order + 1]

    def values(self, order: int, points: Sequence[ca.MX]) -> list[ca.MX]:
        """What :meth:`symbols` stand for, given each kernel's arguments."""
        found = [kernel.derivatives[order](at) for kernel, at in zip(self.calls, points, strict=True)]
        return [ca.vertcat(*(ca.vec(each[k]) for each in found)) for k in range(order + 1)]

    def curvature(self, weights: ca.SX) -> ca.SX:
        """Of the weighted sum of the outputs, in the arguments."""
        parts, first = [], 0
        for (kernel, calls), curvatures in zip(self.calls.items(), self._curvatures, strict=True):
            count = kernel.outputs * len(calls)
            own, first = ca.reshape(weights[first : first + count], kernel.outputs, len(calls)), first + count
            parts.append(ca.sum1(curvatures * own[:, np.repeat(range(len(calls)), kernel.inputs**2).tolist()]).T)
        return ca.SX(self._blocks("inputs"), ca.densify(_stacked(parts)))


def _layers(calls: Sequence[Call]) -> list[_Layer]:
    """Each call is in the layer after the last one that its arguments need. ``calls`` has the inner ones first."""
    if not calls:
        return []
    taker = np.repeat(range(len(calls)), [call.kernel.inputs for call in calls])
    giver = np.repeat(range(len(calls)), [call.kernel.outputs for call in calls])
    depths = [0] * len(calls)
    needs = ca.jacobian_sparsity(_arguments(calls), _outputs(calls))
    for argument, output in zip(*needs.get_triplet(), strict=True):  # in the order of the outputs
        depths[taker[argument]] = max(depths[taker[argument]], depths[giver[output]] + 1)
    return [_Layer([c for c, own in zip(calls, depths, strict=True) if own == k]) for k in range(max(depths) + 1)]


class Derivatives:
    """Of a cost ``f`` and rows ``g`` in the unknowns ``x`` and parameters ``p``.

    ``y`` is the kernels' outputs, and ``z`` is ``x`` followed by ``y``.
    """

    def __init__(self, x: ca.SX, p: ca.SX, f: ca.SX, g: ca.SX, calls: Sequence[Call]) -> None:
        self._x, self._p, self._f, self._g, self._layers = x, p, f, g, _layers(calls)
        self._weight, self._multipliers = ca.SX.sym("weight"), ca.SX.sym("multipliers", g.numel())
        self._lagrangian = self._weight * f + ca.dot(self._multipliers, g)
        self._arguments = _stacked([layer.arguments for layer in self._layers])
        self._chain_forwards()
        self._chain_backwards()
        self.has_kernel_in_cost = bool(calls) and ca.depends_on(f, self._z[x.numel() :])

    def _chain_forwards(self) -> None:
        """Find the slopes in ``x`` of each layer's arguments and outputs."""
        self._z, self._z_by_x = self._x, ca.SX.eye(self._x.numel())
        self._locate: list[ca.Function] = []  # each layer's arguments, from x, p and the earlier layers' outputs
        self._arguments_by_z: list[ca.SX] = []
        self._arguments_by_x: list[ca.SX] = []
        for k, layer in enumerate(self._layers):
            earlier = [each.outputs for each in self._layers[:k]]
            self._locate.append(ca.Function("locate", [self._x, self._p, *earlier], layer.points))
            self._arguments_by_z.append(ca.jacobian(layer.arguments, self._z))
            self._arguments_by_x.append(self._arguments_by_z[-1] @ self._z_by_x)
            self._z = ca.vertcat(self._z, layer.outputs)
            self._z_by_x = ca.vertcat(self._z_by_x, layer.slopes @ self._arguments_by_x[-1])

    def _chain_backwards(self) -> None:
        """Find the Lagrangian's slopes in each layer's outputs and arguments, through all that depends on them."""
        self._by_z = left = ca.densify(ca.gradient(self._lagrangian, self._z))
        self._by_outputs: list[ca.SX] = []
        by_arguments: list[ca.SX] = []
        for layer, arguments_by_z in zip(self._layers[::-1], self._arguments_by_z[::-1], strict=True):
            left, own = ca.vertsplit(left, [0, arguments_by_z.size2(), left.numel()])
            self._by_outputs.insert(0, own)
            by_arguments.insert(0, ca.densify(layer.slopes.T @ own))
            left += arguments_by_z.T @ by_arguments[0]
        self._by_arguments = _stacked(by_arguments)

    def cost(self) -> ca.Function:
        return self._function("nlp_f", 0 if self.has_kernel_in_cost else None, [self._f])

    def gradient(self) -> ca.Function:
        slopes = ca.densify(self._z_by_x.T @ ca.sparsify(ca.gradient(self._f, self._z)))
        return self._function("nlp_grad_f", 1 if self.has_kernel_in_cost else None, [self._f, slopes])

    def residuals(self) -> ca.Function:
        return self._function("nlp_g", 0, [self._g])

    def jacobian(self) -> ca.Function:
        return self._function("nlp_jac_g", 1, [self._g, _jacobian(self._g, self._z) @ self._z_by_x])

    def hessian(self) -> ca.Function:
        """The upper triangle of the Lagrangian's, given the cost's weight and the rows' multipliers."""
        around = ca.jacobian(self._by_z, self._z, {"symmetric": True})
        if self._layers:
            weights = ca.SX.sym("weights", self._arguments.numel())
            of_arguments = ca.hessian(ca.dot(weights, self._arguments), self._z)[0]
            around += ca.substitute(of_arguments, weights, self._by_arguments)
        hessian = self._z_by_x.T @ (around @ self._z_by_x)
        for layer, by_outputs, by_x in zip(self._layers, self._by_outputs, self._arguments_by_x, strict=True):
            hessian += by_x.T @ (layer.curvature(by_outputs) @ by_x)
        return self._function("nlp_hess_l", 2, [ca.triu(hessian)], self._weight, self._multipliers)

    def by_inputs(self, inputs: ca.SX) -> ca.Function:
        """The Lagrangian's gradient in some of the parameters."""
        slopes = ca.gradient(self._lagrangian, inputs)
        if self._layers and inputs.numel():
            slopes += ca.jtimes(self._arguments, inputs, self._by_arguments, True)
        return self._function("input_gradient", 1, [ca.densify(slopes)], self._weight, self._multipliers)

    def _function(self, name: str, order: int | None, outputs: list[ca.SX], *extra: ca.SX) -> ca.Function:
        """Outputs that need the kernels' derivatives up to an ``order``, or no kernel at all."""
        own = [self._x, self._p, *extra]
        if order is None or not self._layers:
            return ca.Function(name, own, outputs)
        outer = [ca.MX.sym("in", part.sparsity()) for part in own]
        values: list[list[ca.MX]] = []
        for layer, locate in zip(self._layers, self._locate, strict=True):
            values.append(layer.values(order, locate.call([*outer[:2], *(each[0] for each in values)])))
        inner = ca.Function(name, [*own, *(s for layer in self._layers for s in layer.symbols(order))], outputs)
        return ca.Function(name, outer, inner.call([*outer, *(value for each in values for value in each)]))
