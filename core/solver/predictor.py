"""Guess the next optimum from the last few, which spares Ipopt an iteration or two in a sweep."""

from collections import deque

import casadi as ca
import numpy as np

from fumarole.solver.nlp.program import Program

_KEPT, _FARTHEST = 4, 10.0  # solutions, and the most that their weights may add up to


class WarmStartPredictor:
    """The last solutions of one program, with their multipliers, beside the inputs that led to each."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self._inputs: deque[np.ndarray] = deque(maxlen=_KEPT)
        self._solutions: deque[np.ndarray] = deque(maxlen=_KEPT)

    @classmethod
    def of(cls, program: Program) -> "WarmStartPredictor":
        if "trail" not in program.solvers:
            program.solvers["trail"] = cls(program)
        return program.solvers["trail"]

    def note(self) -> None:
        """The model holds a solution."""
        if multipliers := self.program.solvers.get("multipliers"):
            parts = [self.program.point(), multipliers["lam_x0"].nonzeros(), multipliers["lam_g0"].nonzeros()]
            self._inputs.append(self.program.parameters())
            self._solutions.append(np.concatenate(parts))

    def advance(self) -> None:
        """Move the model and the multipliers towards its new inputs, if its equations then hold better."""
        program = self.program
        if len(self._inputs) < 2 or "multipliers" not in program.solvers:
            return
        inputs, (*earlier, last) = program.parameters(), self._solutions
        if (weights := self._weights(inputs)) is None:
            return
        count = len(program.unknowns)
        x, on_bounds, on_rows = np.split(last + weights @ (np.array(earlier) - last), [count, 2 * count])
        here, there = (program.misses(point, inputs).max(initial=0.0) for point in (program.point(), x))
        if there < here / 2:
            program.store(x)
            program.solvers["multipliers"] = {"lam_x0": ca.DM(on_bounds.tolist()), "lam_g0": ca.DM(on_rows.tolist())}

    def _weights(self, inputs: np.ndarray) -> np.ndarray | None:
        """The mix of the earlier steps that gives the new one. Any freedom left goes to follow their curvature."""
        *earlier, last = self._inputs
        steps = (np.array([*earlier, inputs]) - last) / np.maximum(np.abs(last), np.abs(inputs)).clip(1e-30)
        steps = steps[:, steps.any(axis=0)]
        if not steps[-1].any():
            return None
        steps /= np.abs(steps).max(axis=0)
        features = np.column_stack([steps, 0.01 * (steps**2).sum(axis=1)])
        weights = np.linalg.lstsq(features[:-1].T, features[-1], rcond=1e-4)[0]
        return weights if np.abs(weights).sum() < _FARTHEST else None
