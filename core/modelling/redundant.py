"""Balances that follow from the others.

A closed loop that splits and rejoins states its mass balance once too often, and two branches that lose no pressure
both say that their mixer has their splitter's. A solver cannot take such rows, so one of each set is only verified.
"""

from collections.abc import Sequence
from fractions import Fraction

from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.expr import numeric_expr as nodes

from fumarole.modelling.algebra import Term
from fumarole.modelling.rows import Row
from fumarole.modelling.structure import AliasGroup, Structure
from fumarole.modelling.variables import kind_of
from fumarole.quantities import MASS_FLOW, PRESSURE, PRESSURE_DIFFERENCE

Combination = dict[int, Fraction]  # a weight for each of some rows


def redundant_rows(structure: Structure, rows: Sequence[Row]) -> dict[int, Combination]:
    """For each of the units' linear balances that follows from earlier ones, the sum of rows in which no unknown is."""
    reduced: dict[AliasGroup, tuple[dict[AliasGroup, Fraction], Combination]] = {}  # by the unknown that each settles
    found = {}
    for k, row in enumerate(rows):
        terms: dict[AliasGroup, Fraction] = {}
        is_linear = row.is_equality and _add(structure, row.left, 1, terms) and _add(structure, row.right, -1, terms)
        if not is_linear or not terms or not row.is_of_a_unit:
            continue
        combination = {k: Fraction(1)}
        while pivot := next((group for group, weight in terms.items() if weight and group in reduced), None):
            factor = terms[pivot] / reduced[pivot][0][pivot]
            for group, weight in reduced[pivot][0].items():
                terms[group] = terms.get(group, 0) - factor * weight
            for other, weight in reduced[pivot][1].items():
                combination[other] = combination.get(other, 0) - factor * weight
        if terms := {group: weight for group, weight in terms.items() if weight}:
            reduced[next(iter(terms))] = terms, combination
        else:
            found[k] = {other: weight for other, weight in combination.items() if weight}
    return found


def _add(structure: Structure, term: Term, factor: float, terms: dict[AliasGroup, Fraction]) -> bool:
    """Add the weights of a term's unknowns, and say whether it is a plain sum of flows or of pressures."""
    if term.__class__ in native_numeric_types or not term.is_potentially_variable():
        return True
    if term.is_variable_type():
        if (group := structure.group(term)).fixed:
            return True
        terms[group] = terms.get(group, 0) + Fraction(factor)
        return kind_of(term) in (MASS_FLOW, PRESSURE, PRESSURE_DIFFERENCE)
    if isinstance(term, nodes.SumExpression):
        return all(_add(structure, each, factor, terms) for each in term.args)
    if isinstance(term, nodes.NegationExpression):
        return _add(structure, term.args[0], -factor, terms)
    if isinstance(term, nodes.ProductExpression) and term.args[0].__class__ in native_numeric_types:
        return _add(structure, term.args[1], factor * term.args[0], terms)
    return False
