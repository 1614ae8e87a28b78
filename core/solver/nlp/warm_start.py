"""What one solve of a program leaves for the next."""

from collections import deque
from dataclasses import dataclass, field

import numpy as np

_KEPT = 4  # solutions, which is enough to follow a curve in one input


@dataclass(frozen=True)
class Multipliers:
    """The Lagrange multipliers of a solution, in the program's scales."""

    bounds: np.ndarray  # one for each unknown: positive on an upper bound, negative on a lower
    rows: np.ndarray


@dataclass(frozen=True)
class Solution:
    """A scaled optimum, with the parameters that led to it."""

    parameters: np.ndarray
    point: np.ndarray
    multipliers: Multipliers


@dataclass
class WarmStart:
    """The multipliers of the last solve, if it converged, and the last few solutions for the predictor."""

    multipliers: Multipliers | None = None
    history: deque[Solution] = field(default_factory=lambda: deque(maxlen=_KEPT))
