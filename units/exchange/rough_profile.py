"""An exchanger in the shortcut model: its pinch and mean difference from its four ends, whatever its phases.

Each side is a line through its ends, its changes of phase, and its states at some round temperatures. The sides may
cross. Slopes are by differences, and every array has a row for the inputs as they are and one for each as nudged.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from pyomo.core.base.var import VarData

from fumarole.errors import PropertyError
from fumarole.modelling.algebra import Scalar
from fumarole.modelling.shortcut import Shortcut, larger
from fumarole.properties.rough import NEARLY_CRITICAL, TEMPERATURE_STEP
from fumarole.properties.substance import Medium
from fumarole.units.exchange.curves import Zone

if TYPE_CHECKING:
    from fumarole.units.exchange.zoned import Zoned

_LEAST_FORCE = 0.05  # K; below it, the mean difference goes on falling with the pinch
_NUDGE = 1e-7
_SOFTNESS, _SOFTEST = 0.7, 6.0  # the width of a soft minimum for each kelvin of glide, and at most, in K
_PHASES = ("liquid", "two_phase", "vapour", "supercritical", "air")


def define(shortcut: Shortcut, exchanger: "Zoned", t: float) -> None:
    """Give the shortcut model all that an exchanger's profile sets, at one operating point."""
    sides, coefficients = exchanger.sides(t), exchanger.coefficients()

    @cache
    def ends() -> list[Scalar]:
        """The pressure, enthalpy and temperature at each side's cold end and then at its hot, the hot side first."""
        return [value for side in sides for value in side.rough_ends(shortcut)]

    def forces() -> list[Scalar]:
        """The least temperature difference where that is free, the mean one, the mean flux, and the least again."""
        table = tuple(tuple(coefficients[Zone(a, b).name] or 1.0 for b in _PHASES) for a in _PHASES)
        scales = TEMPERATURE_STEP, TEMPERATURE_STEP, TEMPERATURE_STEP * min(map(min, table)), TEMPERATURE_STEP
        return shortcut.calculate(_Profile(sides[0].medium, sides[1].medium, table), ends(), scales)

    def define_size(var: VarData, force: Callable[[], Scalar], least: float) -> None:
        def excess(size: Scalar) -> Scalar:
            return size * force() - shortcut(exchanger.duty[t])

        shortcut.define(var, lambda: shortcut(exchanger.duty[t]) / larger(force(), least), excess, is_bounded=False)

    shortcut.define(
        exchanger.pinch[t], lambda: forces()[3 if shortcut.structure.group(exchanger.pinch[t]).fixed else 0]
    )
    shortcut.define(exchanger.hot_outlet_temperature[t], lambda: ends()[2])
    shortcut.define(exchanger.cold_outlet_temperature[t], lambda: ends()[11])
    shortcut.define(exchanger.cold_end_difference[t], lambda: ends()[2] - ends()[8])
    shortcut.define(exchanger.hot_end_difference[t], lambda: ends()[5] - ends()[11])
    define_size(exchanger.conductance[t], lambda: forces()[1], _LEAST_FORCE)
    define_size(exchanger.area, lambda: forces()[2] * shortcut(exchanger.film(t)), 100 * _LEAST_FORCE)


class _Line(NamedTuple):
    position: np.ndarray
    temperature: np.ndarray
    phases: np.ndarray  # of each stretch, as its place in _PHASES

    def stretch_at(self, position: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.position[0, 1:-1], position)

    def at(self, position: np.ndarray) -> np.ndarray:
        k = self.stretch_at(position[0])
        start, low = self.position[:, k], self.temperature[:, k]
        return low + (self.temperature[:, k + 1] - low) * (position - start) / (self.position[:, k + 1] - start)


@dataclass(frozen=True)
class _Profile:
    hot: Medium | None
    cold: Medium | None
    coefficients: tuple[tuple[float, ...], ...]  # by the phases of the two sides

    def __call__(self, inputs: list[float], glide: float) -> tuple[np.ndarray, np.ndarray]:
        steps = _NUDGE * (np.abs(inputs) + 1e3)
        rows = np.vstack([np.zeros(len(inputs)), np.diag(steps)]) + inputs
        hot, cold = _line(self.hot, rows[:, :6], glide), _line(self.cold, rows[:, 6:], glide)
        inner = cold.position[:, 1:-1]
        position = np.hstack([hot.position, inner])
        difference = np.hstack([hot.temperature - cold.at(hot.position), hot.at(inner) - cold.temperature[:, 1:-1]])
        order = np.argsort(position[0])
        position, difference = position[:, order], difference[:, order]
        pinch = difference[:, difference[0].argmin()]
        given = _softened(difference, pinch, min(_SOFTNESS * glide, _SOFTEST), np.mean)
        free = _softened(difference, pinch, min(_SOFTNESS * glide, _SOFTEST) / 3, np.sum)

        force = np.maximum(difference, _LEAST_FORCE)
        a, b = force[:, :-1], force[:, 1:]
        ratio = (a - b) / (a + b) + 1e-12
        reciprocals = np.diff(position) * 2 * np.arctanh(ratio) / ratio / (a + b)
        middle = (position[0, :-1] + position[0, 1:]) / 2
        transfer = np.array(self.coefficients)[hot.phases[hot.stretch_at(middle)], cold.phases[cold.stretch_at(middle)]]
        crossing = np.minimum(pinch - _LEAST_FORCE, 0.0)
        means = 1 / reciprocals.sum(1) + crossing, 1 / (reciprocals / transfer).sum(1) + crossing * transfer.min()
        outputs = np.array([free, *means, given])
        return outputs[:, 0], (outputs[:, 1:] - outputs[:, :1]) / steps


def _softened(difference: np.ndarray, least: np.ndarray, width: float, total: Callable[..., np.ndarray]) -> np.ndarray:
    """A minimum to which every node adds its slope. By their mean it errs upwards, and by their sum downwards.

    So a rough solve nears a fixed pinch from too tight a fit. From too loose a one, it could press only the tightest
    node, which other specifications may hold. A free pinch errs on the safe side of its bound.
    """
    return least - width * np.log(total(np.exp((least[:, None] - difference) / width), 1)) if width else least


def _line(fluid: Medium | None, ends: np.ndarray, glide: float) -> _Line:
    (p0, h0, t0, p1, h1, t1), count = ends.T[:, :, None], len(ends)
    nodes, phases = np.empty((0, 4)), np.array([_PHASES.index("air")])
    if fluid is not None:
        pressure = float(p0[0, 0] + p1[0, 0]) / 2
        nodes, phases = _nodes(fluid, pressure, (h0[0, 0], h1[0, 0]), (t0[0, 0], t1[0, 0]), glide)
    position, temperature = np.empty((count, 0)), np.empty((count, 0))
    if len(nodes):
        enthalpy, temperature, swelling, warming = nodes.T
        off = p0 + (enthalpy - h0) / (h1 - h0) * (p1 - p0) - pressure
        position, temperature = (enthalpy + swelling * off - h0) / (h1 - h0), temperature + warming * off
        reached = np.maximum.accumulate(np.concatenate([[0.0], position[0, :-1]]))
        inside = (position[0] > reached + 1e-5) & (position[0] < 1 - 1e-5)
        beyond = int((position[0] >= 1 - 1e-5).sum())
        phases = np.append(phases[:-1][inside], phases[-1 - beyond])
        position, temperature = position[:, inside], temperature[:, inside]
    return _Line(
        np.hstack([np.zeros((count, 1)), position, np.ones((count, 1))]), np.hstack([t0, temperature, t1]), phases
    )


def _nodes(
    fluid: Medium, pressure: float, enthalpies: tuple[float, float], temperatures: tuple[float, float], glide: float
) -> tuple[np.ndarray, np.ndarray]:
    """The nodes between two ends, as :func:`_node` gives them, and the phase before each and after the last."""
    reduced = pressure / fluid.critical_pressure
    spacing = 4.0 if 0.7 < reduced < 2 else 30.0 if fluid.critical_pressure > 2e7 else 10.0
    low, high = max(min(temperatures), fluid.min_temperature), min(max(temperatures), fluid.max_temperature)
    rounds = range(math.floor(low / spacing) + 1, math.ceil(high / spacing))
    found = [node for k in rounds if (node := _node(fluid, pressure, k * spacing))]
    dome = [_node(fluid, pressure, phase) for phase in ("liquid", "vapour") if reduced < NEARLY_CRITICAL]
    edges = [node for node in dome if node and fluid.has_dome(pressure)]
    nodes = np.array(sorted(found + edges)).reshape(-1, 4)
    if len(edges) == 2:
        nodes[:, 1] += glide * (np.clip((nodes[:, 0] - edges[0][0]) / (edges[1][0] - edges[0][0]), 0, 1) - 0.5)
    nodes = nodes[(nodes[:, 0] > min(enthalpies)) & (nodes[:, 0] < max(enthalpies))]
    if enthalpies[0] > enthalpies[1]:
        nodes = nodes[::-1]
    if len(edges) == 2:
        bounds = np.concatenate([enthalpies[:1], nodes[:, 0], enthalpies[1:]])
        return nodes, np.searchsorted([edges[0][0], edges[1][0]], (bounds[:-1] + bounds[1:]) / 2)
    dense = "liquid" if high < 0.9 * fluid.critical_temperature else "supercritical"
    return nodes, np.full(len(nodes) + 1, _PHASES.index("vapour" if pressure < fluid.triple_pressure else dense))


@lru_cache(maxsize=1024)
def _node(fluid: Medium, pressure: float, place: float | str) -> tuple[float, float, float, float] | None:
    """The enthalpy and temperature at a temperature or at the edge of a phase, and their slopes in pressure."""
    try:
        here, near = (
            fluid.edge(place, "pressure", each) if isinstance(place, str) else fluid.at_temperature(each, place)
            for each in (pressure, pressure * 1.0001)
        )
    except PropertyError:
        return None
    if not 0.5 < near.density / here.density < 2:  # the nudge has crossed the saturation line
        return None
    step = 0.0001 * pressure
    return (
        here.enthalpy,
        here.temperature,
        (near.enthalpy - here.enthalpy) / step,
        (near.temperature - here.temperature) / step,
    )
