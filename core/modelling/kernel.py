"""Large formulas that a model uses many times, such as an equation of state."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import cached_property

import casadi as ca

from fumarole.modelling.algebra import FLOATS, PYOMO, SYMBOLS, Term, shared, symbols, vector
from fumarole.modelling.compat import LazyExpression
from fumarole.modelling.vectorise import Vectorised


class Kernel:
    """A function of a few dimensionless inputs, written once as ``rule(algebra, *inputs)``.

    Calling it gives Pyomo expressions. They write themselves out only when something reads them, as the
    NL writer does. The in-process solver never does: it differentiates the rule once and calls that.
    """

    def __init__(self, name: str, rule: Callable[..., Sequence[Term]], inputs: int, outputs: int) -> None:
        self.name, self.rule, self.inputs, self.outputs = name, rule, inputs, outputs

    def __call__(self, *arguments: Term) -> list["KernelOutput"]:
        call = KernelCall(self, arguments)
        return [KernelOutput(call, position) for position in range(self.outputs)]

    def at(self, *arguments: Term) -> Sequence[Term]:
        """The outputs as plain numbers if all arguments are, and otherwise as Pyomo expressions."""
        for argument in arguments:
            if not isinstance(argument, float | int):
                return self(*arguments)
        return self.rule(FLOATS, *arguments)

    def __deepcopy__(self, memo: dict[int, object]) -> "Kernel":
        return self

    @cached_property
    def derivatives(self) -> list[Vectorised]:
        """For orders 0, 1 and 2: the values at a point, and the derivatives up to that order, each as one column."""
        point = ca.SX.sym("point", self.inputs)
        values = vector(list(self.rule(SYMBOLS, *symbols(point))))
        slopes = ca.vec(ca.jacobian(values, point))
        n, m = self.inputs, self.outputs
        mirrored = [k + m * (min(i, j) + n * max(i, j)) for j in range(n) for i in range(n) for k in range(m)]
        curvatures = ca.vec(ca.densify(ca.jacobian(slopes, point)))[mirrored]  # so that half are never computed
        parts = [values, ca.densify(slopes), curvatures]
        merged = {"cse": True}  # equal subexpressions are computed once
        return [Vectorised(ca.Function(f"order_{order}", [point], parts[: order + 1], merged)) for order in range(3)]


class KernelCall:
    """One use of a kernel, shared by its outputs."""

    def __init__(self, kernel: Kernel, arguments: Sequence[Term]) -> None:
        self.kernel, self.arguments = kernel, arguments

    @cached_property
    def written_out(self) -> Sequence[Term]:
        return self.kernel.rule(PYOMO, *map(shared, self.arguments))


class KernelOutput(LazyExpression):
    """One output of a call: a named Pyomo expression whose content is made on first reading."""

    __slots__ = ("call", "position")

    def __init__(self, call: KernelCall, position: int) -> None:
        super().__init__(position)
        self.call, self.position = call, position

    def content(self) -> Term:
        return self.call.written_out[self.position]

    def getname(self, *args: object, **kwargs: object) -> str:
        return f"{self.call.kernel.name}[{self.position}]"

    def __deepcopy__(self, memo: dict[int, object]) -> "KernelOutput":
        key = id(self.call)
        if not isinstance(call := memo.get(key), KernelCall):
            call = memo[key] = KernelCall(self.call.kernel, deepcopy(self.call.arguments, memo))
        return KernelOutput(call, self.position)
