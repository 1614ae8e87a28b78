"""The stored designs of one shape and fluid, and interpolation between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np

from fumarole.errors import InputError, SolveError, suggestion
from fumarole.measures.systems import in_units
from fumarole.quantities import HOURS_PER_YEAR, PRESSURE
from fumarole.studies.database.compression import Factors
from fumarole.studies.database.keys import AXES, FIXED, quantity

_ROUNDING = 2e-7  # relative rounding of an axis that was stored in single precision
_PRUNED = {"water": "the water would boil", "CO2": "the CO2 would come too near its critical pressure"}


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Stored designs in SI, with times in years. ``heat`` and ``exergy`` are GWh over the life, or NaN if pruned."""

    shape: str
    fluid: str
    axes: dict[str, np.ndarray]
    fixed: dict[str, float]
    times: np.ndarray
    heat: np.ndarray
    exergy: np.ndarray
    temperature: Factors
    pressure: Factors
    notes: dict[str, float] = field(default_factory=dict)  # of the build: compression errors, and designs unsolved

    @cached_property
    def valid(self) -> np.ndarray:
        return np.isfinite(self.exergy)

    @cached_property
    def columns(self) -> np.ndarray:
        """The column of each valid design in the compressed factors."""
        return np.cumsum(self.valid, dtype=np.int32).reshape(self.valid.shape) - 1

    @property
    def why_pruned(self) -> str:
        return _PRUNED[self.fluid] + (", or no solution was found" if self.notes.get("unsolved") else "")

    def span(self, name: str, units: str = "si") -> str:
        low, high = (exact(name, self.axes[name][end], units) for end in (0, -1))
        return f"only {low}" if low == high else f"{low} to {high}"

    def point(self, given: Mapping[str, object], free: tuple[str, ...] = ()) -> dict[str, float]:
        """The value of each axis but the ``free`` ones. An axis of one value may be left out."""
        for name in (*given, *free):
            if name not in AXES:
                raise InputError(f"'{name}' is not an axis of the database. {suggestion(name, AXES)}")
        needed = [name for name in AXES if name not in free]
        if missing := [name for name in needed if name not in given and len(self.axes[name]) > 1]:
            raise InputError(f"Give a value for {', '.join(f'{name} ({self.span(name)})' for name in missing)}.")
        return {k: quantity(k, given[k], AXES[k].kind) if k in given else float(self.axes[k][0]) for k in needed}

    def neighbours(self, name: str, value: float) -> list[tuple[int, float]]:
        """The one or two places on an axis that make up a value, with their weights."""
        axis = self.axes[name]
        if abs(axis[nearest := int(np.abs(axis - value).argmin())] - value) <= _ROUNDING * abs(value):
            return [(nearest, 1.0)]
        if not axis[0] < value < axis[-1]:
            raise InputError(
                f"{name} = {exact(name, value)} is outside the database, which has {self.span(name)}. "
                "Choose a value that it covers, or build a wider grid."
            )
        above = int(np.searchsorted(axis, value))
        share = float((value - axis[above - 1]) / (axis[above] - axis[above - 1]))
        return [(above - 1, 1 - share), (above, share)]

    def _corners(self, point: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
        """The places of the designs around a point, and their weights."""
        corners = np.array(list(product(*(self.neighbours(name, point[name]) for name in AXES))))
        return corners[..., 0].astype(int), corners[..., 1].prod(1)

    def outlet(self, point: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
        """Temperature and pressure at each time. Time zero, stored as the injection state, takes the next value."""
        places, weights = self._corners(point)
        if not (valid := self.valid[tuple(places.T)]).all():
            raise SolveError(self._pruned(point, places, valid))
        columns = self.columns[tuple(places.T)]
        temperature, pressure = (u @ (s * (vt[:, columns] @ weights)) for u, s, vt in (self.temperature, self.pressure))
        temperature[0], pressure[0] = temperature[1], pressure[1]
        return temperature, pressure

    def plane(self, x: str, y: str, held: Mapping[str, float]) -> dict[str, np.ndarray]:
        """Mean powers and the outlet at the end of life, with a row for each ``y`` and a column for each ``x``."""
        places, weights = self._corners({**held, x: self.axes[x][0], y: self.axes[y][0]})
        free = {x: np.arange(len(self.axes[x]))[:, None], y: np.arange(len(self.axes[y]))[:, None, None]}
        at = tuple(free.get(name, each) for name, each in zip(AXES, places.T, strict=True))
        watts, valid = 1e9 / (self.fixed["lifetime"] * HOURS_PER_YEAR), self.valid[at]
        found = {"heat": self.heat[at] * watts, "exergy_gain": self.exergy[at] * watts}
        for name, (u, s, vt) in {
            "production_temperature": self.temperature,
            "production_pressure": self.pressure,
        }.items():
            found[name] = np.full(valid.shape, np.nan)
            found[name][valid] = u[-1] * s @ vt[:, self.columns[at][valid]]
        return {name: values @ weights for name, values in found.items()}

    def _pruned(self, point: Mapping[str, float], places: np.ndarray, valid: np.ndarray) -> str:
        lost = ", ".join(
            f"{name} = {exact(name, self.axes[name][at])}" for name, at in zip(AXES, places[~valid][0], strict=True)
        )
        where = (
            "is pruned"
            if len(valid) == 1
            else f"lies next to pruned ones ({(~valid).sum()} of the {len(valid)} around it)"
        )
        ranges = [found for k, name in enumerate(AXES) if (found := self._valid_range(k, point[name], places))]
        advice = f"Change {', or '.join(ranges)}; or build" if ranges else "Build"
        return (
            f"This design {where}: at {lost}, {self.why_pruned}. {advice} a database with an injection_pressure above "
            f"{PRESSURE.show(self.fixed['injection_pressure'])}."
        )

    def _valid_range(self, k: int, value: float, places: np.ndarray) -> str:
        """The nearest stretch of one axis on which a query works, with the other axes as they are."""
        name, around = list(AXES)[k], [np.unique(at) for at in places.T]
        axis = self.axes[name]
        around[k] = np.arange(len(axis))
        whole = np.flatnonzero(np.moveaxis(self.valid[np.ix_(*around)], k, 0).reshape(len(axis), -1).all(1))
        if not len(whole):
            return ""
        runs = np.split(axis[whole], np.flatnonzero(np.diff(whole) > 1) + 1)
        run = min(runs, key=lambda values: np.abs(values - value).min())
        low, high = (exact(name, run[end]) for end in (0, -1))
        return f"{name} to {low}" if low == high else f"{name} to between {low} and {high}"


def exact(name: str, value: float, units: str = "si") -> str:
    """An axis's or a parameter's value, with the figures that single precision holds."""
    kind = (AXES | FIXED)[name].kind
    shown = in_units(kind.figure(float(value)), units, name)
    return f"{round(shown.value, 4 if kind.offset else 12):.7g} {shown.unit}"
