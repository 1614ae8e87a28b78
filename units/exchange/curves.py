"""Temperatures along an exchanger according to CoolProp, for starting and for verification.

A position runs from 0 at the cold end to 1 at the hot end, in proportion to the heat passed.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from fumarole.modelling.roots import root_between
from fumarole.properties.substance import Medium
from fumarole.units.exchange.driving_force import nodes

State = tuple[float, float]  # pressure and enthalpy

_DENSE = 256  # intervals in each phase
_INTERPOLATION_TOLERANCE = 0.01  # K, for half as many points as are finally used
_SUBCRITICAL = ("liquid", "two_phase", "vapour")


@dataclass(frozen=True)
class Curve:
    """One side's temperature on a dense grid, its phases in order, and the positions between them."""

    position: np.ndarray
    temperature: np.ndarray
    phases: tuple[str, ...]
    boundaries: tuple[float, ...] = ()

    def at(self, position: np.ndarray | float) -> np.ndarray:
        return np.interp(position, self.position, self.temperature)

    def part(self, start: float, end: float) -> "Curve":
        """The stretch between two positions, as a whole side."""
        inside = (self.position > start) & (self.position < end)
        position = np.concatenate([[start], self.position[inside], [end]])
        first = sum(boundary <= start for boundary in self.boundaries)
        boundaries = tuple((b - start) / (end - start) for b in self.boundaries if start < b < end)
        phases = self.phases[first : first + len(boundaries) + 1]
        return Curve((position - start) / (end - start), self.at(position), phases, boundaries)


def line(cold: float, hot: float, phase: str) -> Curve:
    """A side of constant heat capacity."""
    return Curve(nodes(_DENSE), cold + (hot - cold) * nodes(_DENSE), (phase,))


@lru_cache(maxsize=128)
def trace(fluid: Medium, cold: State, hot: State) -> Curve:
    """A fluid's curve between two states, with pressure and enthalpy both linear in position.

    Each phase is sampled at Chebyshev points, doubled until they interpolate it, then filled in densely.
    """

    def state(position: float) -> State:
        return cold[0] + position * (hot[0] - cold[0]), cold[1] + position * (hot[1] - cold[1])

    def quality(position: float, beyond: float = 0.0) -> float:
        return fluid.quality_at(*state(position)) - beyond

    boundaries: list[float] = []
    if fluid.has_dome(cold[0]) and fluid.has_dome(hot[0]):
        low, high = quality(0), quality(1)
        edges = [edge for edge in (0, 1) if low < edge < high]
        boundaries = [root_between(partial(quality, beyond=edge), 0, 1) for edge in edges]
        first = (low >= 0) + (low >= 1)
        phases: tuple[str, ...] = _SUBCRITICAL[first : first + len(edges) + 1]
    elif max(cold[0], hot[0]) < fluid.critical_pressure:
        phases = ("vapour",)
    else:
        is_cold = fluid.at_enthalpy(*hot).temperature < 0.9 * fluid.critical_temperature
        phases = ("liquid" if is_cold else "supercritical",)

    def temperature(position: float) -> float:
        return fluid.at_enthalpy(*state(position)).temperature

    stretches = [each for ends in pairwise([0.0, *boundaries, 1.0]) for each in _stretches(temperature, *ends)]
    positions, temperatures = map(np.concatenate, zip(*stretches, strict=True))
    return Curve(positions, temperatures, phases, tuple(boundaries))


def _stretches(
    temperature: Callable[[float], float], start: float, end: float, halvings: int = 5
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Dense positions and temperatures. Where no one polynomial fits, as near a critical point, it takes halves."""
    sampled = np.empty(0)
    for degree in (2, 4, 8, 16, 32, 64):
        at = start + (end - start) * nodes(degree)
        coarse, sampled = sampled, np.array([temperature(x) for x in at.tolist()])
        if coarse.size and np.abs(_refine(degree // 2, degree) @ coarse - sampled).max() < _INTERPOLATION_TOLERANCE:
            break
    else:
        if halvings:
            for ends in pairwise([start, (start + end) / 2, end]):
                yield from _stretches(temperature, *ends, halvings - 1)
            return
    yield start + (end - start) * nodes(_DENSE), _refine(degree, _DENSE) @ sampled


@cache
def _refine(degree: int, finer: int) -> np.ndarray:
    """The matrix that interpolates from one set of Chebyshev points to a finer one."""
    return chebvander(2 * nodes(finer) - 1, degree) @ np.linalg.inv(chebvander(2 * nodes(degree) - 1, degree))


class Zone(NamedTuple):
    """A stretch in which neither side changes phase."""

    hot: str
    cold: str

    @property
    def name(self) -> str:
        """The heat-transfer coefficient that applies: that of the poorer or more particular film."""
        for name in ("vapour", "supercritical"):
            if name in self:
                return name
        return "boiling" if self.cold == "two_phase" else "condensing" if self.hot == "two_phase" else "liquid"


class Comparison:
    """The two sides of an exchanger on one grid."""

    def __init__(self, hot: Curve, cold: Curve) -> None:
        self.hot, self.cold = hot, cold
        self.position = np.union1d(hot.position, cold.position)
        self.difference = hot.at(self.position) - cold.at(self.position)
        tightest = int(self.difference.argmin())
        self.pinch, self.pinch_position = float(self.difference[tightest]), float(self.position[tightest])

    def zones(self, shortest: float = 0.0) -> tuple[list[Zone], list[float]]:
        """The zones in order and their edges, leaving out any at either end that is too short."""
        events = sorted([(b, 0) for b in self.hot.boundaries] + [(b, 1) for b in self.cold.boundaries])
        count = [0, 0]
        zones, edges = [Zone(self.hot.phases[0], self.cold.phases[0])], [0.0]
        for position, side in events:
            count[side] += 1
            zone = Zone(self.hot.phases[count[0]], self.cold.phases[count[1]])
            if position <= shortest:
                zones[0] = zone
            elif position < 1 - shortest:
                zones.append(zone)
                edges.append(position)
        return zones, [*edges, 1.0]

    def conductances(self, edges: list[float]) -> np.ndarray:
        """UA for each unit of duty between each pair of edges."""
        if self.pinch <= 0:
            return np.full(len(edges) - 1, np.inf)
        a, b = self.difference[:-1], self.difference[1:]
        steps = np.diff(self.position) * 3 / (2 * np.sqrt(a * b) + (a + b) / 2)  # all but the log mean
        return np.diff(np.interp(edges, self.position, np.concatenate([[0.0], np.cumsum(steps)])))

    def area_per_duty(self, coefficients: dict[str, float]) -> float:
        zones, edges = self.zones()
        return float(np.sum(self.conductances(edges) / [coefficients[zone.name] for zone in zones]))
