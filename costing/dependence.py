"""Which variables a cost depends on, read from its equations before any solve."""

from collections.abc import Iterable

import pyomo.environ as pyo
from idaes.core import UnitModelBlockData
from pyomo.common.collections import ComponentMap, ComponentSet
from pyomo.common.numeric_types import native_types
from pyomo.core.base.var import VarData
from pyomo.core.expr import DivisionExpression, PowExpression, ProductExpression

from fumarole.modelling.algebra import Term
from fumarole.modelling.hooks import SolveHooks


class Dependence:
    """The ``variables`` in some terms, but for those that a factor or an exponent of zero takes out.

    Each of ``equations`` sets an intermediate variable equal to a term, which is followed in that variable's place.
    """

    def __init__(self, terms: Iterable[Term], equations: Iterable[Term]) -> None:
        definitions = ComponentMap(equation.args for equation in equations)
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

    def reaches(self, part: UnitModelBlockData | pyo.Var) -> bool:
        """Whether the terms depend on a variable, or on any of a unit's sizes.

        They are taken to if they hold a free variable of no unit, which a constraint may tie to anything.
        """
        drivers = self.variables
        if any(not var.fixed and not _is_in_a_unit(var) for var in drivers):
            return True
        if part.ctype is pyo.Var:
            return any(var is part or var.parent_component() is part for var in drivers)
        return any(var.parent_block() is part and not var.parent_component().is_indexed() for var in drivers)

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


def _is_in_a_unit(var: VarData) -> bool:
    """Whether a variable belongs to a unit, to the flowsheet's totals, or to a cost method."""
    block = var.parent_block()
    while block is not None and not isinstance(block, UnitModelBlockData | SolveHooks):
        block = block.parent_block()
    return block is not None


def _is_fixed_at_zero(var: VarData) -> bool:
    return var.fixed and var.value == 0
