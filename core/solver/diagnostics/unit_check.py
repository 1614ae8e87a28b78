"""Pyomo converts no units in an expression, so that ``power >= 50 * MW`` would silently ask for 50 W.

Every sum, comparison and function in a model is checked. Units that are all SI may be mixed, and a bare number is in SI
or in the one unit of what it is compared with.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import pyomo.environ as pyo
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.expr import RelationalExpression, StreamBasedExpressionVisitor
from pyomo.core.expr import numeric_expr as nodes

from fumarole.errors import InputError
from fumarole.modelling.algebra import Term
from fumarole.modelling.kernel import KernelOutput
from fumarole.modelling.structure import Structure, label
from fumarole.modelling.variables import unit_of
from fumarole.quantities import COST_PER_ENERGY, COST_PER_POWER, COST_PER_YEAR, YEARS, Kind
from fumarole.solver.diagnostics.user_limits import listed


@dataclass(frozen=True)
class _Measure:
    """The unit of a term: its dimensions, its size in SI, and the units that the term was written with."""

    powers: frozenset[tuple[str, float]] = frozenset()
    size: float = 1.0
    written: frozenset[str] = frozenset()
    is_named: bool = False  # a named expression stands in its own unit, as a variable does

    def times(self, other: "_Measure", exponent: float = 1.0) -> "_Measure":
        if not other.written:
            return self
        if not self.written and exponent == 1:
            return other
        powers = dict(self.powers)
        for name, power in other.powers:
            powers[name] = round(powers.get(name, 0.0) + exponent * power, 9)
        kept = frozenset((name, power) for name, power in powers.items() if power)
        return _Measure(kept, self.size * other.size**exponent, self.written | other.written)

    @property
    def is_si(self) -> bool:
        return math.isclose(self.size, 1.0, rel_tol=1e-9)

    def matches(self, other: "_Measure") -> bool:
        return self.powers == other.powers and math.isclose(self.size, other.size, rel_tol=1e-9)


_BARE = _Measure()


@cache
def _measure(unit: str) -> _Measure:
    if unit in ("None", "dimensionless"):
        return _BARE
    base = pyo.units.pint_registry.Quantity(1.0, unit).to_base_units()
    return _Measure(frozenset(base.dimensionality.items()), base.magnitude, frozenset([unit]))


@cache
def _measure_of(kind: Kind) -> _Measure:
    return _measure(str(unit_of(kind)))


def _is_native(measure: _Measure) -> bool:
    """Whether a unit is the SI's, or one of those in which models hold money and its flow in time."""
    held = [*map(_measure_of, (COST_PER_POWER, COST_PER_ENERGY, COST_PER_YEAR, YEARS)), _measure("1/year")]
    return measure.is_si or any(map(measure.matches, held))


class _Walker(StreamBasedExpressionVisitor):
    """Works out the unit of an expression, and notes the units of any terms in it that do not agree."""

    def __init__(self, named: dict[int, tuple[Term, Term]]) -> None:
        super().__init__()
        self.named = named  # each named expression met, with its content
        self.unconverted: set[str] = set()
        self.doubtful: set[str] = set()  # native units of one quantity, which a bare factor may have converted
        self._known: dict[int, tuple[Term, _Measure]] = {}

    def initializeWalker(self, expression: Term) -> tuple[bool, _Measure | None]:
        return self.beforeChild(None, expression, 0)

    def beforeChild(self, parent: Term, node: Term, index: int) -> tuple[bool, _Measure | None]:
        if node is None or node.__class__ in native_numeric_types or node.__class__ is KernelOutput:
            return False, _BARE
        if (known := self._known.get(id(node))) is not None:
            return False, known[1]
        if node.is_expression_type():
            return True, None
        if (kind := getattr(node.parent_component(), "kind", None) if node.is_variable_type() else None) is not None:
            return False, _measure_of(kind)
        self._known[id(node)] = node, (measure := _measure(str(pyo.units.get_units(node))))
        return False, measure

    def exitNode(self, node: Term, parts: list[_Measure]) -> _Measure:
        self._known[id(node)] = node, (measure := self._combine(node, parts))
        return measure

    def _combine(self, node: Term, parts: list[_Measure]) -> _Measure:
        if isinstance(node, nodes.ProductExpression):
            return parts[0].times(parts[1])
        if isinstance(node, nodes.DivisionExpression):
            return parts[0].times(parts[1], -1)
        if isinstance(node, nodes.SumExpression | RelationalExpression):
            pairs = zip(node.args, parts, strict=True)
            return self._common([part for term, part in pairs if term.__class__ not in native_numeric_types or term])
        if node.is_named_expression_type():
            if node.parent_component() is not None:
                self.named[id(node)] = node, node.arg(0)
            return replace(parts[0], is_named=bool(parts[0].powers))
        if isinstance(node, nodes.NegationExpression | nodes.AbsExpression):
            return parts[0]
        if isinstance(node, nodes.PowExpression) and not pyo.is_potentially_variable(node.arg(1)):
            self._common([parts[1], _BARE])
            return _BARE.times(parts[0], pyo.value(node.arg(1), exception=False) or 0.0)
        if node.getname() == "sqrt":
            return _BARE.times(parts[0], 0.5)
        for part in parts:
            self._common([part, _BARE])
        return _BARE

    def _common(self, terms: Sequence[_Measure]) -> _Measure:
        """The unit of terms that are added or compared."""
        measured = [term for term in terms if term.written]
        if not measured:
            return _BARE
        first, written = measured[0], frozenset[str]().union(*(term.written for term in measured))
        is_named = all(term.is_named for term in measured)
        is_plain = len(measured) == len(terms) or len(written) == 1 or is_named  # what a bare number stands for
        if not (is_plain and all(first.matches(term) for term in measured)):
            scaled = [unit for term in measured if not _is_native(term) for unit in term.written]
            self.unconverted.update(unit for unit in scaled if not _is_native(_measure(unit)))
            if any(term.powers == first.powers and not term.matches(first) for term in measured):
                self.doubtful.update(unit for unit in written if not _measure(unit).is_si)
        return _Measure(first.powers, first.size, written, is_named)


class UnitCheck:
    """Checks the expressions of one model, each for as long as it stays the same."""

    def __init__(self) -> None:
        self._named: dict[int, tuple[Term, Term]] = {}
        self._seen: dict[int, tuple[Term, str | None]] = {}  # by the id of an expression: itself, and its warning
        self._last: tuple[Structure | None, Term] = None, None

    def warnings(self, structure: Structure, objective: Term) -> list[str]:
        """Raises an error for terms whose units certainly disagree, and warns of those that may."""
        if not all(node.arg(0) is content for node, content in self._named.values()):
            self._named, self._seen, self._last = {}, {}, (None, None)
        if structure is not self._last[0] or objective is not self._last[1]:
            walker = _Walker(self._named)
            every = [*((each.expr, each) for each in structure.find(pyo.Constraint)), (objective, None)]
            self._seen = {
                id(expression): self._seen.get(id(expression)) or (expression, _check(walker, expression, constraint))
                for expression, constraint in every
            }
            self._last = structure, objective
        return [warning for _, warning in self._seen.values() if warning]


def _check(walker: _Walker, expression: Term, constraint: ConstraintData | None) -> str | None:
    walker.doubtful.clear()
    walker.walk_expression(expression)
    if walker.unconverted:
        raise InputError(
            f"{_uses(constraint, walker.unconverted)}, but Pyomo converts no units in an expression, and the model "
            "is in SI. Write it in SI, or use pyo.units.convert(..., to_units=...)."
        )
    if walker.doubtful:
        return (
            f"{_uses(constraint, walker.doubtful)}, and its terms differ in their units. Pyomo converts none, so "
            "check its factors, or use pyo.units.convert(..., to_units=...)."
        )
    return None


def _uses(constraint: ConstraintData | None, units: Iterable[str]) -> str:
    return f"{'The objective' if constraint is None else label(constraint)} uses {listed(sorted(units))}"
