"""The root of a function of one number. SciPy's is in a package that takes longer to import than a plant to solve."""

import math
import sys
from collections.abc import Callable

_ROUNDING, _MOST_STEPS = 4 * sys.float_info.epsilon, 200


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
