"""A model's expressions as tapes: lists of operations, in which no variable is named.

Each large unit has a tape for each operating point, and the small ones share one. Tapes that are equal, whether of two
points, two layouts of one model or two models, are differentiated only once.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial
from typing import NamedTuple

import casadi as ca
from pyomo.core.base.component import ComponentData
from pyomo.core.base.param import ParamData

from fumarole.modelling.algebra import Term
from fumarole.modelling.kernel import Kernel, KernelCall
from fumarole.modelling.rows import Row
from fumarole.modelling.structure import AliasGroup, Structure
from fumarole.modelling.translate import Translator

_LARGE = 40  # rows of one unit at one point. Each tape costs a millisecond or two, however short it is.

# An operation and the earlier steps that it takes. It is CasADi's code for one of two arguments, or else a name: of a
# function, or "number" with its value, or "variable" or "input" for the tape's next leaf.
Step = tuple[int | str, float, int]
Place = tuple[Hashable, Hashable]  # a unit and an operating point, either of which may be None


def _operator(code: int, swapped: bool = False) -> Callable[["_Node", Term], "_Node"]:
    def apply(self: "_Node", other: Term) -> "_Node":
        if other.__class__ is not _Node:
            other = self.tape.node(other)
        step = (code, other.index, self.index) if swapped else (code, self.index, other.index)
        return _Node(self.tape, step, self.depth if self.depth > other.depth else other.depth)

    return apply


class _Node:
    """The result of a step, which it writes on a tape. Its ``depth`` counts the nested kernels that it needs."""

    __slots__ = ("depth", "index", "tape")

    def __init__(self, tape: "Tape", step: Step, depth: int = 0) -> None:
        self.tape, self.index, self.depth = tape, len(tape.steps), depth
        tape.steps.append(step)

    __add__, __radd__ = _operator(ca.OP_ADD), _operator(ca.OP_ADD, swapped=True)
    __sub__, __rsub__ = _operator(ca.OP_SUB), _operator(ca.OP_SUB, swapped=True)
    __mul__, __rmul__ = _operator(ca.OP_MUL), _operator(ca.OP_MUL, swapped=True)
    __truediv__, __rtruediv__ = _operator(ca.OP_DIV), _operator(ca.OP_DIV, swapped=True)
    __pow__, __rpow__ = _operator(ca.OP_POW), _operator(ca.OP_POW, swapped=True)

    def __neg__(self) -> "_Node":
        return self.tape.apply("neg", self)

    def __abs__(self) -> "_Node":
        return self.tape.apply("fabs", self)


class Tape:
    """Steps from leaves to results. A *slot* is the number by which a :class:`Recording` knows a leaf or a result."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.leaves: list[int] = []  # their slots
        self.rows: dict[int, int] = {}  # by slot, the step that gives a row or the cost
        self.arguments: dict[int, int] = {}  # and that which gives an argument of a kernel

    def node(self, term: Term) -> _Node:
        return term if term.__class__ is _Node else _Node(self, ("number", float(term), 0))

    def apply(self, function: str, term: Term) -> _Node:
        node = self.node(term)
        return _Node(self, (function, node.index, 0), node.depth)

    def leaf(self, slot: int, is_input: bool = False, depth: int = 0) -> _Node:
        self.leaves.append(slot)
        return _Node(self, ("input" if is_input else "variable", 0, 0), depth)


class Call(NamedTuple):
    """One use of a kernel, with the slots of its arguments and outputs. Inner calls have a lesser ``depth``."""

    kernel: Kernel
    arguments: Sequence[int]
    outputs: Sequence[int]
    depth: int


class Recording:
    """The tapes of some rows and of a cost, with the slots that join them."""

    def __init__(self, structure: Structure, rows: Sequence[Row], objective: Term, sense: int) -> None:
        self.structure, self.slots = structure, 0
        self.unknowns: dict[AliasGroup, int] = {}
        self.inputs: dict[int, tuple[AliasGroup | ParamData, int]] = {}  # fixed groups and mutable parameters, by id
        self.calls: dict[KernelCall, Call] = {}
        places = _places(rows)
        recorders = {place: _Recorder(self) for place in places}
        self.rows = [recorders[place].row(row.left, row.right) for row, place in zip(rows, places, strict=True)]
        last = _Recorder(self)
        self.cost = last.row(*((objective, 0) if sense > 0 else (0, objective)))
        self.tapes, self.cost_tape = [each.tape for each in recorders.values()], last.tape
        self.named = [pair for each in (*recorders.values(), last) for pair in each.named]

    def new_slot(self) -> int:
        self.slots += 1
        return self.slots - 1


class _Functions:
    """The functions of ``math`` for the nodes of a tape."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape

    def __getattr__(self, name: str) -> Callable[[Term], _Node]:
        return partial(self._tape.apply, name)


class _Recorder(Translator):
    """Writes one tape. A kernel's outputs are leaves, and its arguments are results of the first tape to use it."""

    def __init__(self, whole: Recording) -> None:
        self.tape, self._whole = Tape(), whole
        super().__init__(_Functions(self.tape), self._leaf)
        self._groups: dict[AliasGroup, _Node] = {}

    def row(self, left: Term, right: Term) -> int:
        return self._result(self.tape.node(self(left) - self(right)), self.tape.rows)

    def call(self, call: KernelCall) -> Sequence[Term]:
        whole, tape = self._whole, self.tape
        if (known := whole.calls.get(call)) is None:
            nodes = [tape.node(self(argument)) for argument in call.arguments]
            arguments = [self._result(node, tape.arguments) for node in nodes]
            outputs = [whole.new_slot() for _ in range(call.kernel.outputs)]
            known = whole.calls[call] = Call(call.kernel, arguments, outputs, max(node.depth for node in nodes))
        return [tape.leaf(slot, depth=known.depth + 1) for slot in known.outputs]

    def _result(self, node: _Node, results: dict[int, int]) -> int:
        results[slot := self._whole.new_slot()] = node.index
        return slot

    def _leaf(self, component: Term) -> _Node:
        if not component.is_variable_type():
            return self._input(component)
        group = self._whole.structure.group(component)
        if group not in self._groups:
            self._groups[group] = self._input(group) if group.fixed else self._unknown(group)
        return self._groups[group]

    def _unknown(self, group: AliasGroup) -> _Node:
        if group not in (unknowns := self._whole.unknowns):
            unknowns[group] = self._whole.new_slot()
        return self.tape.leaf(unknowns[group])

    def _input(self, source: AliasGroup | ParamData) -> _Node:
        if id(source) not in (inputs := self._whole.inputs):
            inputs[id(source)] = source, self._whole.new_slot()
        return self.tape.leaf(inputs[id(source)][1], is_input=True)


def _places(rows: Sequence[Row]) -> list[Place]:
    """Which tape each row belongs on."""

    def place(item: ComponentData) -> Place:
        if (block := item.parent_block()) is None:
            return None, None
        time, (unit, point) = around(block)
        if time is None:
            return None, None
        if point is None and item.parent_component().index_set() is time:
            point = item.index()
        return id(item.parent_component()) if unit is None else unit, point

    @cache
    def around(block: ComponentData) -> tuple[object, Place]:
        """The time set of the flowsheet that a block is in, and the block's own place."""
        if hasattr(type(block), "is_flowsheet"):
            return block.time, (None, None)
        return None if (parent := block.parent_block()) is None else around(parent)[0], place(block)

    sizes = Counter(places := [place(row.constraint) for row in rows])
    return [(unit if sizes[unit, point] >= _LARGE else None, point) for unit, point in places]
