"""The ties between a case's keys and a model's variables, which let inputs change without a rebuild."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from fumarole.errors import InputError, SolveError
from fumarole.flowsheets.case.fields import FieldCost
from fumarole.flowsheets.case.spec import Spec
from fumarole.modelling.variables import kind_of
from fumarole.quantities import UNBOUNDED, Range, Span

Search = Callable[[Spec], Span]


@dataclass
class Binding:
    """A key, or one entry of its list or table, and the variables that take its value."""

    key: str
    variables: Sequence[Any]
    entry: int | str | None = None
    entries: int = 1  # the length that a list must have
    search: Search | None = None  # bounds for when it is free, which depend on other keys
    in_design: bool = False
    _original: dict[int, tuple[Any, Any, float | None]] = field(default_factory=dict)
    _applied: dict[int, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        if self.entry is None:
            return self.key
        return f"{self.key}[{self.entry}]" if isinstance(self.entry, int) else f"{self.key}.{self.entry}"

    @property
    def each(self) -> list[Any]:
        """The variables, one for each operating point."""
        return scalars(self.variables)

    def value(self, spec: Spec) -> Any:
        value: Any = spec.held.get(self.key) or spec.values[self.key]
        if isinstance(value, FieldCost):
            return value.amount
        if isinstance(self.entry, str):
            return (value or {}).get(self.entry)
        if isinstance(value, tuple):
            if len(value) != self.entries:
                raise InputError(f"{self.key} has {len(value)} value(s), but this plant takes {self.entries}.")
            return value[self.entry or 0]
        return value

    def apply(self, specs: Sequence[Spec]) -> None:
        """Fix or free the variables. One whose key has not changed keeps whatever a script did to it."""
        for var in self.variables:
            if not var.is_indexed():
                if any(self.value(spec) != self.value(specs[0]) for spec in specs):
                    raise InputError(f"{self.key} is the same at every operating point. Take it out of [[points]].")
                self._apply(var, specs[0])
            else:
                for point, spec in zip(var.values(), specs, strict=True):
                    self._apply(point, spec)

    def _apply(self, var: Any, spec: Spec) -> None:
        value = self.value(spec)
        low, high, default = self._original.setdefault(id(var), (var.lb, var.ub, var.value if var.fixed else None))
        if isinstance(value, Range):
            value = self._bounds(
                var, value, spec, (-math.inf if low is None else low, math.inf if high is None else high)
            )
        elif value is None:
            value = default
        if id(var) in self._applied and self._applied[id(var)] == value:
            return
        self._applied[id(var)] = value
        var.bounds = value if isinstance(value, tuple) else (low, high)
        if isinstance(value, float):
            var.fix(value, skip_validation=True)
        else:
            var.unfix()

    def _bounds(self, var: Any, given: Range, spec: Spec, physical: Span) -> Span:
        """The given bounds; where one is left out, the usual one unless that would exclude the other."""
        quantity = spec.quantity(self.key)
        assert quantity is not None
        possible = _overlap(physical, quantity.within)
        usual = _overlap(possible, quantity.search or UNBOUNDED, self.search(spec) if self.search else UNBOUNDED)
        low, high = _overlap(
            possible,
            (usual[0] if given.min is None else given.min, usual[1] if given.max is None else given.max),
        )
        if low >= high:
            low, high = (
                (possible[0] if given.min is None else low),
                (possible[1] if given.max is None else high),
            )
        if low > high:
            show = kind_of(var).show
            side, bound, limit = (
                ("min", low, f"at most {show(high)}") if given.min == low else ("max", high, f"at least {show(low)}")
            )
            raise SolveError(f"{self.name} has a {side} of {show(bound)}, but it must be {limit} in this plant.")
        return low, high


def scalars(owners: Iterable[Any]) -> list[Any]:
    return [var for owner in owners for var in (owner.values() if owner.is_indexed() else [owner])]


def _overlap(*spans: Span) -> Span:
    return max(low for low, _ in spans), min(high for _, high in spans)
