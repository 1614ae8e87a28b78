"""A well's flow against its wellhead pressure, fitted to its tests so that it never rises with pressure."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

_SCATTER = 0.02  # of the greatest flow. A parabola that rises by less within the tests is only held at its peak
_JOIN = 0.05  # of the tested range, within which a curve above the straight trend comes down to it
_PLATEAUS = 40  # ends of a plateau that are tried
_ROUNDING = 1e-9


class Fit(NamedTuple):
    """A parabola that is followed from ``start`` to ``end``, and the ``bends`` of straight lines beyond.

    Each bend is a pressure and a change of slope. The first acts below its pressure, and the others above theirs.
    """

    parabola: Polynomial
    start: float = -math.inf
    end: float = math.inf
    bends: tuple[tuple[float, float], ...] = ()
    is_reshaped: bool = False  # whether the least-squares parabola was replaced, as no well could follow it

    def within(self, pressure: np.ndarray | float) -> np.ndarray:
        return np.maximum(self.parabola(np.clip(pressure, self.start, self.end)), 0.0)


def fit_flow(pressures: np.ndarray, flows: np.ndarray) -> Fit:
    """The parabola of least squares if a well could have it, and else the nearest curve that a well could have."""
    tests = _Tests(pressures, flows)
    fit = _held(_least_squares(pressures, flows, min(2, len(set(pressures)) - 1)))
    if not tests.allow(fit):
        shapes = [shape for shape in tests.shapes() if tests.allow_shape(shape)]
        fit = min(shapes, key=lambda shape: (tests.exceed_trend(shape), tests.error(shape)))._replace(is_reshaped=True)
    return tests.joined(fit) if coefficients_of(fit.parabola)[0] > 0 else fit


def _least_squares(pressures: np.ndarray, flows: np.ndarray, degree: int) -> Polynomial:
    """The least-squares polynomial, of a lower degree if its highest term is only rounding."""
    found = np.polyfit(pressures, flows, degree)
    if degree and abs(found[0]) * np.ptp(pressures) ** degree <= _ROUNDING * flows.max():
        return _least_squares(pressures, flows, degree - 1)
    return Polynomial(found[::-1])


def coefficients_of(parabola: Polynomial) -> tuple[float, float, float]:
    c, b, a = np.pad(parabola.coef, (0, 3 - len(parabola.coef))).tolist()
    return a, b, c


def _held(parabola: Polynomial) -> Fit:
    """Below its peak a well is choked, and its flow is level."""
    a, b, _ = coefficients_of(parabola)
    return Fit(parabola, -b / (2 * a) if a < 0 < b else -math.inf)


class _Tests:
    def __init__(self, pressures: np.ndarray, flows: np.ndarray) -> None:
        self.pressures, self.flows, self.low, self.high = pressures, flows, pressures.min(), pressures.max()
        closed = pressures[pressures > pressures[flows > 0].max(initial=-math.inf)]
        self.closing = closed.min() if len(closed) else None  # the least tested pressure from which nothing flows
        self.rounding = _ROUNDING * flows.max()
        line = _least_squares(pressures, flows, 1)
        self.trend = line if coefficients_of(line)[1] <= 0 else Polynomial([flows.mean()])

    def allow(self, fit: Fit) -> bool:
        a, b, _ = coefficients_of(fit.parabola)
        if a > 0:
            return 2 * a * self.high + b <= 0 and self._closes(fit)
        rise = fit.within(self.low) - max(fit.parabola(self.low), 0.0)
        return self.allow_shape(fit) and rise <= _SCATTER * self.flows.max() and not self.exceed_trend(fit)

    def allow_shape(self, fit: Fit) -> bool:
        """Whether a well could follow a parabola: unless it opens upwards, it must fall in the end or be level."""
        a, b, _ = coefficients_of(fit.parabola)
        return (a < 0 or (a == 0 and b <= 0)) and self._closes(fit)

    def _closes(self, fit: Fit) -> bool:
        return self.closing is None or bool(fit.within(self.closing) <= self.rounding)

    def exceed_trend(self, fit: Fit) -> bool:
        ends = np.array([self.low, self.high])
        return bool(np.any(fit.within(ends) > np.maximum(self.trend(ends), 0.0) + self.rounding))

    def error(self, fit: Fit) -> float:
        return float(np.sum((fit.within(self.pressures) - self.flows) ** 2))

    def shapes(self) -> Iterator[Fit]:
        """The trend, and plateaus that end in a parabola. Where a test shows the well closed, also such through it."""
        yield Fit(self.trend)
        last = self.high if self.closing is None else self.closing
        near = self.pressures <= last
        pressures, flows = self.pressures[near], self.flows[near]
        if self.closing is not None and last > self.low:
            span = last - pressures
            yield Fit(Polynomial([last, -1.0]) * (span @ flows / (span @ span)))
        for knee in np.linspace(self.low, last, _PLATEAUS, endpoint=False).tolist() if last > self.low else []:
            fall, past = Polynomial([-knee, 1.0]) ** 2, np.maximum(pressures - knee, 0.0) ** 2
            yield Fit(_least_squares(past, flows, 1)(fall).trim(), knee)
            if self.closing is not None:
                share = fall(last) - past
                yield Fit((fall(last) - fall) * (share @ flows / (share @ share)), knee)

    def joined(self, fit: Fit) -> Fit:
        """A parabola that opens upwards leaves its tests above their trend, so beyond them it goes back to that."""
        slope, width = coefficients_of(self.trend)[1], _JOIN * (self.high - self.low)
        over = fit.parabola - self.trend
        knee, drop = self.low + over(self.low) / slope, over(self.high) / width
        bends = ((knee, slope), (self.high, slope - drop), (self.high + width, drop))
        return Fit(fit.parabola, self.low, self.high, bends)
