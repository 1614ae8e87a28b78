"""Which variables a cost depends on, read from its equations before any solve."""

from collections.abc import Iterable

from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.common.numeric_types import native_types
from pyomo.core.base.var import VarData
from pyomo.core.expr import DivisionExpression, PowExpression, ProductExpression

from fumarole.modelling.algebra import Term


class Dependence:
    """The ``variables`` in some terms, but for those that a factor or an exponent of zero takes out.

    ``definitions`` gives the term of each intermediate variable, which is followed in that variable's place.
    """

    def __init__(self, terms: Iterable[Term], definitions: ComponentMap) -> None:
        self.variables = ComponentSet()
        self._switches = ComponentMap()  # each variable that is a factor or an exponent, and whether it was fixed at 0
        waiting, seen = list(terms), set()
        while waiting:
            if type(node := waiting.pop()) in native_types or id(node) in seen:
                continue
            seen.add(id(node))
            if node.is_expression_type():
                waiting += self._operands(node)
            elif node.is_variable_type() and node in definitions:
                waiting.append(definitions[node])
            elif node.is_variable_type():
                self.variables.add(node)

    @property
    def is_current(self) -> bool:
        """Whether the same factors and exponents are zero as when the terms were read."""
        return all(_is_fixed_at_zero(var) == was_zero for var, was_zero in self._switches.items())

    def _operands(self, node: Term) -> list[Term]:
        """The operands that can change an operation's value."""
        if isinstance(node, ProductExpression):
            deciding = node.args
        else:
            deciding = node.args[1:] if isinstance(node, PowExpression) else ()
        return [operand for operand in deciding if self._is_zero(operand)] or list(node.args)

    def _is_zero(self, term: Term) -> bool:
        if type(term) in native_types:
            return term == 0
        if isinstance(term, ProductExpression):
            return any(map(self._is_zero, term.args))
        if isinstance(term, DivisionExpression):
            return self._is_zero(term.args[0])
        if not term.is_variable_type():
            return False
        self._switches[term] = _is_fixed_at_zero(term)
        return self._switches[term]


def _is_fixed_at_zero(var: VarData) -> bool:
    return var.fixed and var.value == 0
