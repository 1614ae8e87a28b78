"""Rewrite Pyomo expressions in another algebra."""

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import reduce

from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.expr import numeric_expr as nodes

from fumarole.errors import InputError
from fumarole.modelling.algebra import FLOATS, Algebra, Term, shared
from fumarole.modelling.kernel import KernelCall, KernelOutput

_OPERATORS: list[tuple[type, Callable[..., Term]]] = [
    (nodes.SumExpression, lambda *terms: reduce(operator.add, terms) if terms else 0.0),
    (nodes.ProductExpression, operator.mul),
    (nodes.DivisionExpression, operator.truediv),
    (nodes.PowExpression, operator.pow),
    (nodes.NegationExpression, operator.neg),
    (nodes.AbsExpression, abs),
]
_operator_of: dict[type, Callable[..., Term]] = {}


class Translator:
    """Walks expressions, putting ``leaf(component)`` in place of each variable and mutable parameter.

    Shared subexpressions are translated once. Units of measure become 1, as they do in Pyomo.
    """

    def __init__(self, algebra: Algebra, leaf: Callable[[Term], Term]) -> None:
        self.algebra, self.leaf = algebra, leaf
        self.named: list[tuple[Term, Term]] = []  # each named expression met, with its content
        self._done: dict[int, tuple[Term, Term]] = {}

    def __call__(self, root: Term) -> Term:
        """Translate depth first, without recursion: an expression built in a loop is deeper than Python's stack."""
        waiting: list[tuple[Term, Callable[..., Term], Iterator[Term], list[Term]]] = []
        terms: list[Term] = []
        done, node, apply, parts = self._done, root, _same, iter((root,))
        while True:
            for part in parts:
                if part.__class__ in native_numeric_types:
                    terms.append(part)
                elif (known := done.get(id(part))) is not None:
                    terms.append(known[1])
                elif (inner := _operator_of.get(part.__class__) or self._operator(part)) is None:
                    terms.append(term := self._end(part))
                    done[id(part)] = (part, term)
                else:
                    waiting.append((node, apply, parts, terms))
                    node, apply, parts, terms = part, inner, iter(part.args), []
                    break
            else:
                if not waiting:
                    return terms[0]
                done[id(node)] = (node, term := apply(*terms))
                node, apply, parts, terms = waiting.pop()
                terms.append(term)

    def call(self, call: KernelCall) -> Sequence[Term]:
        """The outputs of a kernel."""
        arguments = [shared(self(argument)) for argument in call.arguments]
        return [shared(output) for output in call.kernel.rule(self.algebra, *arguments)]

    def _end(self, node: Term) -> Term:
        """The term for a node that the walk does not enter: a leaf, a constant or a kernel."""
        if node.__class__ is KernelOutput:
            return self(node.call)[node.position]
        if node.__class__ is KernelCall:
            return self.call(node)
        if node.is_variable_type() or (node.is_parameter_type() and not node.is_constant()):
            return self.leaf(node)
        return node()

    def _operator(self, node: Term) -> Callable[..., Term] | None:
        """What makes a node's term of its arguments' terms. None if the walk does not enter it."""
        if node.__class__ in (KernelCall, KernelOutput) or not node.is_expression_type():
            return None
        if node.is_named_expression_type():
            if node.arg(0) is None:
                raise InputError(f"The model uses the Expression {node.name}, which is empty. Give it a value.")
            self.named.append((node, node.arg(0)))
            return _same
        for base, apply in _OPERATORS:
            if isinstance(node, base):
                _operator_of[node.__class__] = apply
                return apply
        if isinstance(node, nodes.UnaryFunctionExpression):
            return getattr(self.algebra, node.getname())
        kind = "the external function " if isinstance(node, nodes.ExternalFunctionExpression) else ""
        raise InputError(
            f"The model uses {kind}{node.getname()}, which fumarole cannot differentiate. "
            "Write it with arithmetic, powers and functions such as exp, log and sqrt. "
            "For a choice between two terms, idaes.core.util.math has smooth_min and smooth_max."
        )


def _same(term: Term) -> Term:
    return term


def evaluator() -> Callable[[Term], float]:
    """Like :func:`evaluate`, for many expressions that share parts."""
    return Translator(FLOATS, operator.attrgetter("value"))


def evaluate(expression: Term) -> float:
    """The value of an expression at the model's current values, without writing its kernels out."""
    return evaluator()(expression)
