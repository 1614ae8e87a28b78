"""A coarse lattice of operating conditions, with the design point at the centre of one cell."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fumarole.flowsheets.case.fields import Quantity
from fumarole.flowsheets.case.spec import Spec
from fumarole.quantities import TEMPERATURE, TEMPERATURE_DIFFERENCE
from fumarole.result import Result

_PHYSICAL = ("resource.", "site.", "plant.", "cooling.", "heat.")  # prices and limits take no part
_KELVIN, _HUMIDITY, _LOG_RATIO = 6.0, 0.6, 0.2  # the widths of a cell
_PARTS = 8  # of a cell, along each axis

Point = dict[str, float]  # by case key, in SI units


@dataclass(frozen=True)
class Axis:
    """One key's values as distances from ``origin``, in cells. With no ``width``, cells are of equal ratios."""

    quantity: Quantity
    origin: float
    width: float | None

    def distance(self, value: float) -> float:
        return (value - self.origin) / self.width if self.width else math.log(value / self.origin) / _LOG_RATIO

    def value(self, distance: float) -> float:
        value = self.origin + distance * self.width if self.width else self.origin * math.exp(distance * _LOG_RATIO)
        return min(max(value, self.quantity.within[0]), self.quantity.within[1])


class Lattice:
    """``spec`` is the built plant in the conditions of its ``design``."""

    def __init__(self, spec: Spec, design: Result) -> None:
        self._spec, self._design = spec, design

    def point(self, conditions: Mapping[str, Any], spec: Spec) -> Point:
        """Those conditions that are physical quantities. ``spec`` is the plant in them."""
        found = {key: _number(spec, key) for key in sorted(conditions) if key.startswith(_PHYSICAL)}
        return {key: value for key, value in found.items() if value is not None}

    def written(self, point: Point) -> dict[str, Any]:
        return {key: self._quantity(key).kind.write(value) for key, value in point.items()}

    def shown(self, key: str, value: float) -> str:
        return self._quantity(key).kind.show(value)

    def designed(self, key: str) -> float | None:
        """A key's value at the design point, if it had one."""
        if (stated := _number(self._spec, key)) is not None:
            return stated
        figure, kind = self._design.design.get(key) or self._design.design.get(f"{key}[0]"), self._quantity(key).kind
        return None if figure is None else figure.value * kind.factor + kind.offset

    def origin(self, point: Point) -> Point:
        """The design point in the same keys. One that it lacks keeps its value."""
        return {key: value if (at := self.designed(key)) is None else at for key, value in point.items()}

    def centre(self, point: Point) -> Point:
        """Of the cell that holds a point."""
        axes = {key: self._axis(key, value) for key, value in point.items()}
        return {key: axis.value(round(axis.distance(point[key]))) for key, axis in axes.items()}

    def fine_centre(self, point: Point) -> Point:
        """Of the part of its cell that holds a point. A value that is on a cell's centre stays there.

        The design point lies between parts. Many limits are just reached there, so it is a poor warm start for others.
        """

        def middle(distance: float) -> float:
            is_central = abs(distance - round(distance)) < 1e-9
            return round(distance) if is_central else (math.floor(distance * _PARTS) + 0.5) / _PARTS

        axes = {key: self._axis(key, value) for key, value in point.items()}
        return {key: axis.value(middle(axis.distance(point[key]))) for key, axis in axes.items()}

    def above(self, centre: Point, key: str) -> Point:
        """The centre of the next cell up along one key."""
        axis = self._axis(key, centre[key])
        return centre | {key: axis.value(round(axis.distance(centre[key])) + 1)}

    def place(self, numbers: Mapping[str, float]) -> list[float]:
        """A key for sorting, by which the points of a cell, and of each of its parts, stay together."""
        point = {key: value for key, value in numbers.items() if key.startswith(_PHYSICAL)}
        return [*self.centre(point).values(), *self.fine_centre(point).values()]

    def steps(self, start: Point, end: Point) -> dict[str, float]:
        """How many cells each key moves, up or down."""
        axes = {key: self._axis(key, start[key], end[key]) for key in end}
        return {key: axis.distance(end[key]) - axis.distance(start[key]) for key, axis in axes.items()}

    def between(self, start: Point, end: Point, share: float) -> Point:
        axes = {key: self._axis(key, start[key], end[key]) for key in end}
        return {
            key: axis.value((1 - share) * axis.distance(start[key]) + share * axis.distance(end[key]))
            for key, axis in axes.items()
        }

    def _quantity(self, key: str) -> Quantity:
        quantity = self._spec.quantity(key.partition("[")[0])
        assert quantity is not None
        return quantity

    def _axis(self, key: str, *values: float) -> Axis:
        quantity, origin = self._quantity(key), self.designed(key) or 0.0
        if quantity.kind in (TEMPERATURE, TEMPERATURE_DIFFERENCE):
            return Axis(quantity, origin, _KELVIN)
        if key == "site.relative_humidity":
            return Axis(quantity, origin, _HUMIDITY)
        if min(values) > 0:
            return Axis(quantity, origin if origin > 0 else 1.0, None)
        return Axis(quantity, 0.0, _LOG_RATIO * (max(map(abs, values)) or 1.0))


def _number(spec: Spec, key: str) -> float | None:
    name, _, index = key.rstrip("]").partition("[")
    value = spec.values.get(name)
    if isinstance(value, tuple) and (index or len(value) == 1):
        value = value[int(index or 0)]
    return value if isinstance(value, float) else None
