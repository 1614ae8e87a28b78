"""The shortcut model: a flowsheet's own equations and specifications, in little more than its streams' variables.

In the full model, properties and exchanger profiles are equations that hold for one arrangement of phases. Here blocks
put direct calculations in their place, which hold for any, and explicit equations are substituted. What is left is
small, and can be solved from far away. Its solution is the initial point of the full model.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import casadi as ca
import numpy as np
from pyomo.core.base.block import BlockData
from pyomo.core.base.var import VarData

from fumarole.modelling.algebra import SYMBOLS, Numeric, Scalar, Symbol, Term, raw, vector
from fumarole.modelling.redundant import redundant_rows
from fumarole.modelling.rows import Row, rows_of
from fumarole.modelling.structure import AliasGroup, Structure
from fumarole.modelling.translate import Translator

# From the inputs and a glide, the outputs and their slopes in the inputs, with a row for each output. The glide is a
# false rise of temperature over boiling, in K, by which a rough solve can tell which way leads out of the dome.
Calculation = Callable[
    [list[float], float], tuple[Sequence[float] | np.ndarray, Sequence[Sequence[float]] | np.ndarray]
]

TEMPERATURE_STEP = 40.0  # K; a fair step, about what a factor of e in pressure does to a boiling point
_DEEPEST = 30  # definitions within each other; the next is left as an equation


class LeftOut(Exception):
    """A term has a variable whose equations are no part of the shortcut model."""


class Condition(NamedTuple):
    """``value`` lies from ``low`` to ``high``. A specification is the author's, and anything else a law."""

    value: Symbol
    low: float
    high: float
    is_specification: bool = False
    fixed: AliasGroup | None = None  # the variable whose value it specifies


class Call(NamedTuple):
    """One use of a calculation. An input is a constant, or the place of an entry."""

    calculation: Calculation
    inputs: list[float | int]
    first_output: int


@dataclass
class _Definition:
    value: Callable[[], Scalar]
    excess: Callable[[Scalar], Scalar] | None = None
    is_bounded: bool = True

    def residual(self, given: Scalar) -> Scalar:
        return given - self.value() if self.excess is None else self.excess(given)


class _Replaced(dict[int, tuple[Term, Term]]):
    """A translator's memory, in which a replaced expression gets its value when it is first looked up."""

    def __init__(self) -> None:
        self.waiting: dict[int, tuple[Term, Callable[[], Scalar]]] = {}

    def get(self, key: int, default: None = None) -> tuple[Term, Term] | None:  # type: ignore[override]
        if key not in self and key in self.waiting:
            term, value = self.waiting[key]
            self[key] = term, value()
        return super().get(key)


class Shortcut(Translator):
    """Calling it gives the value of a Pyomo term in the shortcut model. Nothing is written until something needs it.

    Each block that has a method ``simplify(shortcut)`` is asked for its simpler form, unless it is left out.
    Its *entries* are the symbols of which all values are made: the unknowns, and the outputs of calculations.
    """

    def __init__(self, structure: Structure, certain: Mapping[AliasGroup, float]) -> None:
        """``certain`` are values that follow from the fixed ones alone."""
        super().__init__(SYMBOLS, self._leaf)
        self.structure, self._certain = structure, certain
        self._done = self._replaced = _Replaced()
        self.entries: list[Symbol] = []
        self.scales: list[float | None] = []  # a fair step in each entry, unless that goes with its size
        self.unknowns: dict[AliasGroup, int] = {}  # with their places among the entries
        self.calls: list[Call] = []
        self.conditions: list[Condition] = []
        self.kept: dict[AliasGroup, float | None] = {}  # never substituted, each with its scale
        self.held: list[VarData] = []
        self.candidates: list[tuple[VarData, VarData]] = []  # a difference, and a fixed least one that it may equal
        self.refreshers: list[Callable[[], None]] = []  # each gives auxiliary unknowns values that suit the streams
        self.explicit: set[AliasGroup] = set()  # those for which the full model has an explicit equation
        self.defined: set[AliasGroup] = set()  # those that a block has defined
        self._left_out: set[int] = set()
        self._definitions: dict[AliasGroup, list[_Definition]] = {}
        self._values: dict[AliasGroup, Scalar] = {}
        self._open: list[AliasGroup] = []  # those whose definitions are being written
        self._waiting: list[Callable[[], object]] = []
        self._places: dict[int, int] = {}
        self._outputs: dict[tuple[object, ...], list[Scalar]] = {}
        for block in structure.blocks[1:]:
            if id(block.parent_block()) in self._left_out:
                self._left_out.add(id(block))
            if id(block) not in self._left_out and (simplify := getattr(type(block), "simplify", None)):
                simplify(block, self)
        self._read_equations()

    # For blocks

    def leave_out(self, block: BlockData) -> None:
        """Drop the equations in a block, and any others that use a variable of its which is not defined or kept."""
        self._left_out.add(id(block))

    def keep(self, var: VarData, scale: float | None = None) -> None:
        """Make a variable an unknown, even if an equation is explicit in it."""
        self.kept[self.structure.group(var)] = scale

    def hold(self, variables: Iterable[VarData]) -> None:
        """Keep some variables near the values that they have been given, since their equations are left out."""
        self.held += variables

    def define(
        self,
        var: VarData,
        value: Callable[[], Scalar],
        excess: Callable[[Scalar], Scalar] | None = None,
        is_bounded: bool = True,
    ) -> None:
        """Give a variable's value. Where it has another already, ``excess`` of that is to be zero.

        Unless it ``is_bounded``, a lower bound of zero or less is taken to hold of itself.
        """
        self._definitions.setdefault(self.structure.group(var), []).append(_Definition(value, excess, is_bounded))

    def replace(self, term: Term, value: Callable[[], Scalar]) -> None:
        """Give the value of an expression, which must not be a sum: Pyomo merges those into the sums around them."""
        self._replaced.waiting[id(term)] = term, value

    def require(self, value: Callable[[], Scalar], low: float = 0.0, high: float = math.inf) -> None:
        self._waiting.append(lambda: self._add(value(), low, high))

    def calculate(self, calculation: Calculation, inputs: Sequence[Scalar], scales: Sequence[float]) -> list[Scalar]:
        """The outputs of a direct calculation, given a fair step in each. Equal calls are made once."""
        places = [self._place(each) if isinstance(each, Symbol) else float(each) for each in inputs]
        key = calculation, tuple((type(each), each) for each in places)
        if key not in self._outputs:
            if all(isinstance(each, float) for each in places):
                self._outputs[key] = list(map(float, calculation(list(places), 0.0)[0]))
            else:
                self.calls.append(Call(calculation, places, len(self.entries)))
                self._outputs[key] = [self._entry(scale) for scale in scales]
        return self._outputs[key]

    # For the solver

    def finish(self) -> None:
        """Write the equations that the values taken so far call for."""
        while self._waiting:
            with suppress(LeftOut):
                self._waiting.pop()()

    def is_specified(self, value: Scalar) -> bool:
        """Whether a specification among those written so far fixes an entry on its own."""
        fixing = (each.value.node for each in self.conditions if each.is_specification and each.low == each.high)
        return isinstance(value, Symbol) and any(
            [str(x) for x in ca.symvar(node)] == [str(value.node)] for node in fixing
        )

    def _read_equations(self) -> None:
        self.defined |= self._definitions.keys()
        kept = [each for each in self.structure.relations if id(each.parent_block()) not in self._left_out]
        rows = list(rows_of(kept))
        redundant = redundant_rows(self.structure, rows)
        for row in (row for k, row in enumerate(rows) if k not in redundant):
            if row.is_equality and isinstance(row.left, VarData) and row.is_of_a_unit:
                self.explicit.add(self.structure.group(row.left))
                self.define(row.left, partial(self, row.right))
            else:
                self._waiting.append(partial(self._add_row, row))
        self.explicit -= self.kept.keys() | self.defined
        for group, definitions in self._definitions.items():
            low, high = group.bounds()
            is_bounded = high < math.inf or low > (-math.inf if definitions[0].is_bounded else 0.0)
            if is_bounded or group.fixed or group in self.kept or len(definitions) > 1:
                self._waiting.append(partial(self._value, group))

    def _add_row(self, row: Row) -> None:
        self._add(self(row.left) - self(row.right), 0.0 if row.is_equality else -math.inf, 0.0, not row.is_of_a_unit)

    def _add(
        self, value: Scalar, low: float, high: float, is_specification: bool = False, fixed: AliasGroup | None = None
    ) -> None:
        if isinstance(value, Symbol) and not value.node.is_constant():
            self.conditions.append(Condition(value, low, high, is_specification, fixed))

    def _leaf(self, component: Term) -> Scalar:
        return self._value(self.structure.group(component)) if component.is_variable_type() else component.value

    def _value(self, group: AliasGroup) -> Scalar:
        if (known := self._values.get(group)) is not None:
            return known
        definitions = self._definitions.get(group, [])
        if (given := group.value if group.fixed else self._certain.get(group)) is not None:
            value: Scalar = float(given)
        elif definitions and group not in self.kept and group not in self._open and len(self._open) < _DEEPEST:
            self._open.append(group)
            try:
                value = definitions[0].value()
            finally:
                self._open.pop()
            if group in self._values:  # its definition led back to it, which has made it an unknown
                return self._values[group]
            definitions = definitions[1:]
        elif definitions or group in self.kept or not self._is_left_out(group):
            self.unknowns[group], value = len(self.entries), self._entry(self.kept.get(group))
        else:
            raise LeftOut
        self._values[group] = value
        fixed = group if group.fixed and group not in self.kept else None
        self._waiting += [partial(self._add_definition, each, value, fixed) for each in definitions]
        if (bounds := group.bounds()) != (-math.inf, math.inf):
            self._add(value, *bounds)
        return value

    def _add_definition(self, definition: _Definition, value: Scalar, fixed: AliasGroup | None) -> None:
        self._add(definition.residual(value), 0.0, 0.0, fixed is not None, fixed)

    def _is_left_out(self, group: AliasGroup) -> bool:
        return any(id(var.parent_block()) in self._left_out for var in group.members)

    def _entry(self, scale: float | None) -> Symbol:
        self._places[id(symbol := Symbol(ca.SX.sym(str(len(self.entries)))))] = len(self.entries)
        self.entries.append(symbol)
        self.scales.append(scale)
        return symbol

    def _place(self, value: Symbol) -> int:
        """Where a value stands among the entries. One that is an expression of others is made a calculation."""
        if id(value) not in self._places:
            parts = [self.entries[int(symbol.name())] for symbol in ca.symvar(raw(value))]
            point = vector(parts)
            outputs = [ca.densify(raw(value)), ca.densify(ca.jacobian(raw(value), point))]
            function = Numeric(ca.Function("expression", [point], outputs))
            self.calls.append(Call(partial(_by_function, function), [self._place(p) for p in parts], len(self.entries)))
            value = self._entry(None)
        return self._places[id(value)]


def _by_function(function: Numeric, inputs: list[float], glide: float) -> tuple[np.ndarray, np.ndarray]:
    value, slopes = function(np.array(inputs))
    return value, slopes[None, :]


def larger(a: Scalar, b: Scalar) -> Scalar:
    if isinstance(a, Symbol) or isinstance(b, Symbol):
        return Symbol(ca.SX.binary(ca.OP_FMAX, raw(a), raw(b)))
    return max(a, b)
