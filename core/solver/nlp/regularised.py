"""A program with a proximal term in its cost: ``penalty / 2 * |x - centre|**2``, in the scaled unknowns."""

from collections.abc import Iterable
from functools import cached_property

import casadi as ca

from fumarole.solver.nlp.program import Program


class Regularised:
    """A program's functions, with the centre and the penalty weight after its parameters."""

    def __init__(self, program: Program) -> None:
        self._program, count = program, len(program.unknowns)
        self._x, self._all = ca.MX.sym("x", count), ca.MX.sym("p", program.cost.size1_in(1) + count + 1)
        self._p, self._penalty = self._all[: -count - 1], self._all[-1]
        self._offset = self._x - self._all[-count - 1 : -1]
        self._term = self._penalty / 2 * ca.sumsqr(self._offset)

    def _function(self, like: ca.Function, outputs: Iterable[ca.MX], *extra: ca.MX) -> ca.Function:
        return ca.Function(like.name(), [self._x, self._all, *extra], list(outputs))

    @cached_property
    def cost(self) -> ca.Function:
        return self._function(own := self._program.cost, [own(self._x, self._p) + self._term])

    @cached_property
    def residuals(self) -> ca.Function:
        return self._function(own := self._program.residuals, own.call([self._x, self._p]))

    @cached_property
    def gradient(self) -> ca.Function:
        cost, slopes = (own := self._program.gradient)(self._x, self._p)
        return self._function(own, [cost + self._term, slopes + self._penalty * self._offset])

    @cached_property
    def jacobian(self) -> ca.Function:
        return self._function(own := self._program.jacobian, own.call([self._x, self._p]))

    @cached_property
    def hessian(self) -> ca.Function:
        weight, multipliers = ca.MX.sym("weight"), ca.MX.sym("multipliers", len(self._program.rows))
        curvature = (own := self._program.hessian)(self._x, self._p, weight, multipliers)
        diagonal = weight * self._penalty * ca.MX.eye(self._x.numel())
        return self._function(own, [curvature + diagonal], weight, multipliers)
