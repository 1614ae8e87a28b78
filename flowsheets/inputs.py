"""The named inputs of a section, and how a value, a range or a text with its unit specifies them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pyomo.environ as pyo
from pyomo.core.base.var import VarData

from fumarole.errors import InputError, suggestion
from fumarole.io.quoting import shown
from fumarole.modelling.search import bounds_of, scalars
from fumarole.modelling.variables import kind_of
from fumarole.quantities import PRESSURE, TEMPERATURE, UNBOUNDED, Kind, Range, Span, parse

Number = float | str  # in the model's units, or a text such as "160 degC"
Given = Number | Range | Mapping[str, "Given"] | Sequence["Given"]

_IMPLAUSIBLE = {TEMPERATURE: 200.0, PRESSURE: 400.0}  # a plain number below these was meant in degC or in bar


@dataclass
class Input:
    """The variables that take one value together, such as the efficiencies of all of a section's pumps.

    An input that a section has several of has an ``entry``: its place among so many ``entries``, or its name.
    """

    name: str
    entry: int | str | None = None
    entries: int = 1
    is_design: bool = False  # whether results list it as part of the design
    variables: list[pyo.Var] = field(default_factory=list)

    @property
    def each(self) -> list[VarData]:
        """The variables at every operating point."""
        return scalars(self.variables)


def specify(var: VarData, value: float | Range | None, within: Span = UNBOUNDED) -> None:
    """Fix a variable at a number, or free it within a range. With None, it follows from the rest of the model."""
    if isinstance(value, float):
        bounds_of(var).state(None)
        var.fix(value, skip_validation=True)
    else:
        bounds_of(var).state(value, UNBOUNDED if value is None else within)
        var.unfix()


def assign(inputs: Sequence[Input], given: Given) -> None:
    """Specify all entries of one input: alike, or each from its place in a list or its name in a table."""
    names = [each.entry for each in inputs if isinstance(each.entry, str)]
    if names and isinstance(given, Mapping) and given.keys() - {"min", "max"}:
        if unknown := [name for name in given if str(name) not in names]:
            raise InputError(f"'{unknown[0]}' is unknown. {suggestion(str(unknown[0]), names)}")
        pairs = [(each, value) for name, value in given.items() for each in inputs if each.entry == str(name)]
    elif isinstance(given, list | tuple):
        if len(given) != len(inputs):
            raise InputError(f"this section takes {len(inputs)} value(s)")
        pairs = list(zip(inputs, given, strict=True))
    else:
        pairs = [(each, given) for each in inputs]
    for each, value in [(each, value_of(item, kind_of(each.each[0]))) for each, item in pairs]:
        for var in each.each:
            specify(var, value)


def value_of(given: Given, kind: Kind) -> float | Range:
    """A number in the model's units, or a range from a table of ``min`` and ``max``."""
    if isinstance(given, Range):
        return given
    if not isinstance(given, Mapping):
        return number_of(given, kind)
    if given.keys() - {"min", "max"}:
        raise InputError("a free quantity takes only min and max")
    bounds = Range(**{side: number_of(bound, kind) for side, bound in given.items()})
    if bounds.min is not None and bounds.max is not None and bounds.min > bounds.max:
        raise InputError("its min is above its max")
    return bounds


def number_of(given: object, kind: Kind) -> float:
    if isinstance(given, str | bool) or not hasattr(given, "__float__") or hasattr(given, "is_expression_type"):
        return parse(given, kind)
    if not math.isfinite(value := float(given)):
        raise InputError("the number must be finite")
    if value < _IMPLAUSIBLE.get(kind, -math.inf):
        meant = f"{value:g} {kind.unit}"
        raise InputError(f'a plain number is in {kind.model_unit}, so that is {kind.show(value)}. Write "{meant}"')
    return value


def refusal(name: str, given: object, error: InputError) -> InputError:
    """The error with the input and the value at fault."""
    reason = str(error).rstrip(".")
    return InputError(f"{name} = {shown(given)}: {reason}{'' if reason.endswith('?') else '.'}")
