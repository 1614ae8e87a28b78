"""Constraints as rows: each compares two sides, so a range makes two."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pyomo.core.base.constraint import ConstraintData, ScalarConstraint
from pyomo.core.expr import EqualityExpression
from pyomo.core.expr.numvalue import is_constant, is_potentially_variable, value

from fumarole.errors import InputError
from fumarole.modelling.algebra import Term
from fumarole.modelling.structure import label

_INFINITE = 1e19  # as Ipopt has it


@dataclass(frozen=True, eq=False)
class Row:
    """``left == right`` or ``left <= right``, from a constraint."""

    constraint: ConstraintData
    left: Term
    right: Term
    is_equality: bool

    @property
    def is_of_a_unit(self) -> bool:
        """Whether it stands in a block of ours or of IDAES's, and not in the flowsheet or a plain block of a script."""
        block = self.constraint.parent_block()
        while block is not None and not hasattr(type(block), "is_flowsheet"):
            if type(block).__module__.partition(".")[0] != "pyomo":
                return True
            block = block.parent_block()
        return False


def rows_of(constraints: Sequence[ConstraintData]) -> Iterator[Row]:
    """The rows of some constraints, in order. A bound at infinity makes none."""
    for constraint in constraints:
        is_equality = constraint.expr.__class__ is EqualityExpression
        for left, right in itertools.pairwise(constraint.expr.args):
            if left is None or right is None:
                continue
            low, high = (0, 0) if is_equality else (infinity_of(left), infinity_of(right))
            if low > 0 or high < 0:
                raise InputError(f"{label(constraint)} can never hold, as its bound is infinite. Give a finite one.")
            if not (low or high):
                yield Row(constraint, left, right, is_equality)


def infinity_of(side: Term) -> int:
    """The sign of a constraint's side that is an infinite bound, or else 0."""
    if is_potentially_variable(side):
        return 0
    bound = value(side, exception=False) or 0.0
    return 1 if bound >= _INFINITE else -1 if bound <= -_INFINITE else 0


def mutable_bounds(constraints: Sequence[ConstraintData]) -> list[Term]:
    """The sides of inequalities that a parameter can move, to infinity or back."""
    relations = [each.expr for each in constraints if each.expr.__class__ is not EqualityExpression]
    sides = [side for relation in relations for side in relation.args if side is not None]
    return [side for side in sides if not (is_constant(side) or is_potentially_variable(side))]


class Releasable(ScalarConstraint):
    """An equation that the solver can be told to ignore, with no rebuild. Its owner must verify what it stood for."""

    is_released = False
