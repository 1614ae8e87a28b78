"""Roots of functions of one or two numbers. SciPy's take longer to import than a plant takes to solve."""

import math
import sys
from collections.abc import Callable

_ROUNDING, _MOST_STEPS = 4 * sys.float_info.epsilon, 200
_MOST_NEWTON_STEPS, _NUDGE, _CONVERGED = 20, 1e-8, 1e-9  # the last two are shares of the box's sides
_CLOSING = 0.01  # while each step is less than this share of the last, the slopes need not be found again
_TO_BOUNDARY = 0.9  # the most of the way to the box's edge that a step may go

Pair = tuple[float, float]


def root_between(function: Callable[[float], float], low: float, high: float, tolerance: float = 2e-12) -> float:
    """Brent's (1973) method: interpolate while that shrinks the bracket fast enough, and otherwise halve it.

    Raises:
        ValueError: The function has the same sign at both ends, or is not a number.
    """
    last, best = (float(low), function(low)), (float(high), function(high))
    if not last[1] * best[1] <= 0:
        raise ValueError(f"There is no change of sign between {low} and {high}.")
    across, step, earlier_step = last, high - low, high - low
    for _ in range(_MOST_STEPS):
        if (last[1] < 0) != (best[1] < 0):
            across, step, earlier_step = last, best[0] - last[0], best[0] - last[0]
        if abs(across[1]) < abs(best[1]):
            last, best, across = best, across, best
        least, half = (tolerance + _ROUNDING * abs(best[0])) / 2, (across[0] - best[0]) / 2
        if best[1] == 0 or abs(half) < least:
            return float(best[0])
        is_gaining = abs(earlier_step) > least and abs(best[1]) < abs(last[1])
        trial = _interpolated(best, last, across) if is_gaining else math.inf
        is_safe = 2 * abs(trial) < min(abs(earlier_step), 3 * abs(half) - least)
        earlier_step, step = (step, trial) if is_safe else (half, half)
        x = best[0] + (step if abs(step) > least else math.copysign(least, half))
        last, best = best, (x, function(x))
        if math.isnan(best[1]):
            break
    raise ValueError(f"No root was found between {low} and {high}.")


def _interpolated(best: tuple[float, float], last: tuple[float, float], across: tuple[float, float]) -> float:
    """The step to where the inverse function is zero: along a parabola if there are three points, or else a line."""
    (x, y), (x1, y1), (x2, y2) = best, last, across
    slope = (x1 - x) / (y1 - y)
    if y2 == y1:
        return -y * slope
    return -y * (slope - y1 * ((x2 - x) / (y2 - y) - slope) / (y2 - y1))


def root_in_box(function: Callable[[float, float], Pair], start: Pair, low: Pair, high: Pair) -> Pair | None:
    """Where two functions of two numbers are both zero, by Newton's method with slopes from finite differences.

    The steps stay between ``low`` and ``high``. Returns None if they do not converge, though there may be a root.
    """
    (x, y), width, height = start, high[0] - low[0], high[1] - low[1]
    last_step, needs_slopes = 0.0, True
    for _ in range(_MOST_NEWTON_STEPS):
        f, g = function(x, y)
        if needs_slopes:
            nudge_x, nudge_y = (math.copysign(_NUDGE, low[k] + high[k] - 2 * at) for k, at in enumerate((x, y)))
            by_x, by_y = function(x + nudge_x * width, y), function(x, y + nudge_y * height)  # both are inwards
            f_x, g_x = (by_x[0] - f) / nudge_x, (by_x[1] - g) / nudge_x
            f_y, g_y = (by_y[0] - f) / nudge_y, (by_y[1] - g) / nudge_y
        if not 0 < abs(determinant := f_x * g_y - f_y * g_x) < math.inf:
            return None
        step_x, step_y = (g * f_y - f * g_y) / determinant, (f * g_x - g * f_x) / determinant
        x, y = _towards(x, step_x * width, low[0], high[0]), _towards(y, step_y * height, low[1], high[1])
        if (step := max(abs(step_x), abs(step_y))) < _CONVERGED:
            return x, y
        last_step, needs_slopes = step, not step < _CLOSING * last_step
    return None


def _towards(x: float, step: float, low: float, high: float) -> float:
    return x + min(max(step, _TO_BOUNDARY * (low - x)), _TO_BOUNDARY * (high - x))
