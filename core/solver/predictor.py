"""A secant predictor for warm starts, as in predictor-corrector continuation.

The next optimum is extrapolated from the last few, which spares Ipopt, the corrector, an iteration or two in a sweep.
"""

import numpy as np

from fumarole.solver.nlp.program import Program
from fumarole.solver.nlp.warm_start import Multipliers, Solution

_FARTHEST = 10.0  # the most that the sizes of the earlier solutions' weights may add up to


class WarmStartPredictor:
    """Records the solutions of a program in its ``warm_start``, and predicts the next from them."""

    def __init__(self, program: Program) -> None:
        self.program, self._warm_start = program, program.warm_start

    @classmethod
    def of(cls, program: Program) -> "WarmStartPredictor":
        return cls(program)

    def note(self) -> None:
        """Record the solution that the model holds."""
        if multipliers := self._warm_start.multipliers:
            self._warm_start.history.append(Solution(self.program.parameters(), self.program.point(), multipliers))

    def advance(self) -> None:
        """Move the model and the multipliers to suit its new inputs, if its equations then hold better."""
        program, history = self.program, self._warm_start.history
        if len(history) < 2 or not self._warm_start.multipliers:
            return
        inputs = program.parameters()
        if (weights := self._weights(inputs)) is None:
            return
        *earlier, last = (np.concatenate([s.point, s.multipliers.bounds, s.multipliers.rows]) for s in history)
        count = len(program.unknowns)
        x, on_bounds, on_rows = np.split(last + weights @ (np.array(earlier) - last), [count, 2 * count])
        here, there = (program.misses(point, inputs).max(initial=0.0) for point in (program.point(), x))
        if there < here / 2:
            program.store(x)
            self._warm_start.multipliers = Multipliers(on_bounds, on_rows)

    def _weights(self, inputs: np.ndarray) -> np.ndarray | None:
        """The mix of the inputs' earlier steps that gives the new one. Any freedom left follows their curvature."""
        *earlier, last = (solution.parameters for solution in self._warm_start.history)
        steps = (np.array([*earlier, inputs]) - last) / np.maximum(np.abs(last), np.abs(inputs)).clip(1e-30)
        steps = steps[:, steps.any(axis=0)]
        if not steps[-1].any():
            return None
        steps /= np.abs(steps).max(axis=0)
        features = np.column_stack([steps, 0.01 * (steps**2).sum(axis=1)])
        weights = np.linalg.lstsq(features[:-1].T, features[-1], rcond=1e-4)[0]
        return weights if np.abs(weights).sum() < _FARTHEST else None
