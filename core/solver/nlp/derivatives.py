"""A program's cost and rows as CasADi functions, with the derivatives that Ipopt asks for.

The outputs of kernels are symbols of their own, so CasADi differentiates only the small expressions around them. The
chain rule joins those to the kernels' own derivatives, which are evaluated once for each call and iterate.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import casadi as ca
import numpy as np

from fumarole.modelling.kernel import Kernel

_MANY_ROWS, _LONG_ROW = 300, 16


class Call(NamedTuple):
    """One use of a kernel: its arguments as expressions, and the symbols that stand for its outputs."""

    arguments: ca.SX
    outputs: ca.SX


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


class Derivatives:
    """Of a cost ``f`` and rows ``g`` in the unknowns ``x`` and parameters ``p``."""

    def __init__(self, x: ca.SX, p: ca.SX, f: ca.SX, g: ca.SX, calls: Mapping[Kernel, Sequence[Call]]) -> None:
        self._x, self._p, self._f, self._g, self._calls = x, p, f, g, calls
        every = [call for each in calls.values() for call in each]
        self._arguments, self._y = (_stacked([call[k] for call in every]) for k in (0, 1))
        self._z = ca.vertcat(x, self._y)
        points = [ca.horzcat(*(call.arguments for call in each)) for each in calls.values()]
        self._locate = ca.Function("locate", [x, p], points)
        self._slopes = ca.SX.sym("slopes", self._blocks("outputs"))
        self._curvatures = [ca.SX.sym("curvatures", k.outputs, k.inputs**2 * len(each)) for k, each in calls.items()]
        self._arguments_by_x = ca.jacobian(self._arguments, x)
        self._z_by_x = ca.vertcat(ca.SX.eye(x.numel()), self._slopes @ self._arguments_by_x)
        self._weight, self._multipliers = ca.SX.sym("weight"), ca.SX.sym("multipliers", g.numel())
        self._lagrangian = self._weight * f + ca.dot(self._multipliers, g)
        self._by_z = ca.densify(ca.gradient(self._lagrangian, self._z))
        self._by_y = self._by_z[x.numel() : self._z.numel(), 0]
        self.has_kernel_in_cost = bool(every) and ca.depends_on(f, self._y)

    def _blocks(self, rows: str) -> ca.Sparsity:
        """A block on the diagonal for each call: its kernel's ``"inputs"`` or ``"outputs"``, by its inputs."""
        shapes = [(len(each), ca.Sparsity.dense(getattr(k, rows), k.inputs)) for k, each in self._calls.items()]
        return ca.diagcat(ca.Sparsity(0, 0), *(ca.kron(ca.Sparsity.diag(count), block) for count, block in shapes))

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
        hessian = self._z_by_x.T @ (around @ self._z_by_x)
        if self._calls:
            hessian += self._arguments_by_x.T @ (self._within_kernels() @ self._arguments_by_x)
            pulls = ca.SX.sym("pulls", self._arguments.numel())
            of_arguments = ca.hessian(ca.dot(pulls, self._arguments), self._x)[0]
            hessian += ca.substitute(of_arguments, pulls, self._by_arguments())
        return self._function("nlp_hess_l", 2, [ca.triu(hessian)], self._weight, self._multipliers)

    def by_inputs(self, inputs: ca.SX) -> ca.Function:
        """The Lagrangian's gradient in some of the parameters."""
        slopes = ca.gradient(self._lagrangian, inputs)
        if self._calls and inputs.numel():
            slopes += ca.jtimes(self._arguments, inputs, self._by_arguments(), True)
        return self._function("input_gradient", 1, [ca.densify(slopes)], self._weight, self._multipliers)

    def _by_arguments(self) -> ca.SX:
        """The Lagrangian's gradient in the kernels' arguments."""
        return ca.densify(self._slopes.T @ self._by_y)

    def _within_kernels(self) -> ca.SX:
        """The curvature of each call in its arguments, with its outputs weighted as in the Lagrangian."""
        parts, first = [], 0
        for (kernel, calls), curvatures in zip(self._calls.items(), self._curvatures, strict=True):
            count = kernel.outputs * len(calls)
            weights, first = ca.reshape(self._by_y[first : first + count], kernel.outputs, len(calls)), first + count
            parts.append(ca.sum1(curvatures * weights[:, np.repeat(range(len(calls)), kernel.inputs**2).tolist()]).T)
        return ca.SX(self._blocks("inputs"), ca.densify(_stacked(parts)))

    def _function(self, name: str, order: int | None, outputs: list[ca.SX], *extra: ca.SX) -> ca.Function:
        """Outputs that need the kernels' derivatives up to an ``order``, or no kernel at all."""
        own = [self._x, self._p, *extra]
        if order is None or not self._calls:
            return ca.Function(name, own, outputs)
        outer = [ca.MX.sym("in", part.sparsity()) for part in own]
        points = self._locate.call(outer[:2])
        found = [k.derivatives[order].map(at.size2()).call([at]) for k, at in zip(self._calls, points, strict=True)]
        values = [ca.vertcat(*(ca.vec(each[k]) for each in found)) for k in range(order + 1)]
        symbols = [self._y, self._slopes.nz[:], _stacked([ca.vec(each) for each in self._curvatures])]
        inner = ca.Function(name, [*own, *symbols[: order + 1]], outputs)
        return ca.Function(name, outer, inner.call([*outer, *values]))
