"""The points of a study, and an order in which each follows a neighbour."""

import hashlib
import math
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, field

import numpy as np

from fumarole.studies.design.axes import Axis, check_size


@dataclass(frozen=True)
class Rows:
    """Inputs that change together. ``labels`` only go to the table, and the ``implied`` settings only to the case."""

    axes: list[Axis]
    labels: Mapping[str, Sequence[object]] = field(default_factory=dict)
    implied: Sequence[Mapping[str, object]] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.axes[0].values if self.axes else self.implied)

    @property
    def slowness(self) -> tuple[bool, bool]:
        """A new choice needs a new model, and a new temperature a new scan of the cycle. So these change seldom."""
        return any(axis.unit is None for axis in self.axes), any(axis.unit == "degC" for axis in self.axes)

    def order(self) -> np.ndarray:
        """By the choices, and then by the other inputs in strips, the temperatures first."""
        if not self.axes:
            return np.arange(len(self))
        numbers = sorted((axis for axis in self.axes if axis.unit is not None), key=lambda axis: axis.unit != "degC")
        keys = [axis.ranks() for axis in self.axes if axis.unit is None]
        strips, turn = math.ceil(len(self) ** (1 / max(len(numbers), 1))), np.zeros(len(self), dtype=int)
        for axis in numbers:
            place = np.unique(axis.ranks(), return_inverse=True)[1]
            strip = place if axis is numbers[-1] else place * strips // (place.max() + 1)
            keys.append(np.where(turn % 2, -strip, strip))
            turn += strip
        return np.lexsort(keys[::-1])


class Points:
    """Every mix of one row from each group. They are numbered with the last group changing fastest."""

    def __init__(self, *groups: Rows) -> None:
        self.groups, self.shape = groups, [len(group) for group in groups]
        self.count = math.prod(self.shape)
        check_size(self.count)
        self.axes = [axis for group in groups for axis in group.axes]
        self.labels = [name for group in groups for name in group.labels]
        self.headings = [*self.labels, *(axis.heading for axis in self.axes)]

    def _rows(self, point: int) -> list[tuple[Rows, int]]:
        return list(zip(self.groups, map(int, np.unravel_index(point, self.shape)), strict=True))

    def settings(self, point: int) -> dict[str, object]:
        found: dict[str, object] = {}
        for group, k in self._rows(point):
            found |= group.implied[k] if group.implied else {}
            for axis in group.axes:
                found |= axis.setting(k)
        return found

    def cells(self, point: int) -> dict[str, object]:
        rows = self._rows(point)
        labels = {name: values[k] for group, k in rows for name, values in group.labels.items()}
        return labels | {axis.heading: axis.cell(k) for group, k in rows for axis in group.axes}

    def order(self) -> np.ndarray:
        """To and fro, as a field is ploughed."""
        steps, span, places = np.arange(self.count), self.count, {}
        for g in sorted(range(len(self.groups)), key=lambda g: self.groups[g].slowness, reverse=True):
            is_back, span = steps // span % 2 == 1, span // self.shape[g]
            place = steps // span % self.shape[g]
            places[g] = self.groups[g].order()[np.where(is_back, self.shape[g] - 1 - place, place)]
        return np.ravel_multi_index([places[g] for g in sorted(places)], self.shape)

    def record(self) -> dict[str, str]:
        """Each input in brief, with a digest of all its values."""
        columns: dict[str, Sized] = {axis.heading: axis.values for axis in self.axes}
        for group in self.groups:
            columns |= group.labels
            if group.implied:
                columns["settings"] = group.implied
        found = {}
        for place, (name, values) in enumerate(columns.items(), 1):
            data = values.tobytes() if isinstance(values, np.ndarray) else repr(values).encode()
            found[name] = f"input {place}: {len(values)} values, {hashlib.sha256(data).hexdigest()[:16]}"
        return found
