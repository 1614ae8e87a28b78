"""The proximal-point method: a slow and sure way to an optimum.

Newton's steps can throw a large model far from where its equations hold, and it seldom comes back. So each of several
solves is regularised: its cost gains a penalty on the squared distance from where the last one ended. The penalty
weight falls after each success and rises after a failure, until a last solve can do without it.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from pyomo.opt import TerminationCondition

from fumarole.solver.nlp.ipopt import CasadiIpopt
from fumarole.solver.nlp.outcome import Outcome
from fumarole.solver.nlp.program import Program

_HEAVY, _LIGHT, _LIGHTEST = 0.1, 2e-3, 1e-5  # penalty weights: the first, the most that may be dropped, the least
_SETTLED = 0.01  # the penalty is kept while a step gains more than this share of the cost
_NO_SLOPE, _NO_GAIN = 3e-5, 3e-5  # the cost's steepest slope at a flat optimum, and the share that a step gains there
_WORTH_RESTORING = 1e-3  # the share of the cost that a failed step must have gained
_OUTGROWN = 3.0  # the penalty would hold back a variable that is this many times its scale
_MOST_STEPS, _MOST_FAILURES = 14, 2
_NEAR = {"theta_max_fact": 1.0, "max_iter": 50}  # no step may leave the equations by more than their scale
_ROUGH = {**_NEAR, "mu_target": 1e-6, "tol": 1e-4}
_NO_CORRECTIONS = {"max_soc": 0}  # second-order corrections can carry the steps to and fro over a sharp bend for ever


class ProximalSteps:
    """Proximal steps to an optimum. Once they have found one, they start the next search with a lighter penalty.

    After each regularised step, ``check_growth`` gets the program and the unknowns' sizes where the equations first
    held. It may raise an error for an unbounded problem.
    """

    def __init__(self, solver: CasadiIpopt, tee: bool, check_growth: Callable[[Program, np.ndarray], None]) -> None:
        self._solver, self._tee, self._check_growth = solver, tee, check_growth
        self.is_flat = False  # whether the last optimum could be found only with some penalty left
        self._is_near = False
        self._start = np.empty(0)

    def solve(self, program: Program) -> Outcome:
        """From the model's values. If it gets stuck, the model is left at the last point where the equations held."""
        if self.is_flat and program.warm_start.multipliers:  # a repair has changed a parameter, and little else
            before = program.snapshot()
            if (outcome := self._settle(program, _LIGHT / 10, most_failures=0)).converged:
                return outcome
            program.restore(before)
        if not (outcome := self._restore(program, _HEAVY)).converged:
            return outcome
        self._start = program.sizes()
        penalty, failures = _LIGHT / 2 if self._is_near else _HEAVY / 10, 0
        for _ in range(_MOST_STEPS):
            cost = program.cost_here()
            if not (outcome := self._step(program, _ROUGH | (_NO_CORRECTIONS if failures else {}), penalty)).converged:
                if (failures := failures + 1) > _MOST_FAILURES:
                    break
                penalty *= 10
            elif penalty <= _LIGHT and cost - program.cost_here() < _SETTLED * abs(cost):
                break
            else:
                penalty /= 4 if failures else 10
        if (
            not self.is_flat
            and (outcome := self._step(program, _NEAR | (_NO_CORRECTIONS if failures else {}), 0.0)).converged
        ):
            self._is_near = True
            return outcome
        outcome = self._settle(program, min(max(penalty, _LIGHTEST), _LIGHT / 10))
        self.is_flat = self._is_near = outcome.converged
        return outcome

    def _settle(self, program: Program, penalty: float, most_failures: int = _MOST_FAILURES) -> Outcome:
        """Where the cost is flat in some direction, Newton's steps wander without a penalty. A point at which the
        penalty has next to no slope is an optimum all the same."""
        failures = 0
        for _ in range(_MOST_STEPS):
            centre, cost = program.point() * program.scales, program.cost_here()
            if (outcome := self._step(program, _NEAR | _NO_CORRECTIONS, penalty)).converged:
                slope = penalty * np.abs(program.point() - centre / program.scales).max()
                if slope < _NO_SLOPE and cost - program.cost_here() < _NO_GAIN * abs(cost):
                    return outcome
                penalty /= 4
            elif (failures := failures + 1) > most_failures:
                return outcome
            else:
                penalty *= 10
        return replace(outcome, condition=TerminationCondition.maxIterations, message="the optimum did not settle")

    def _restore(self, program: Program, penalty: float) -> Outcome:
        """Go to a near point where the equations hold."""
        start, options = program.point(), {**_ROUGH, "mu_init": 1e-4}
        outcome = self._solver.run(program, tee=self._tee, options=options, penalty=penalty)
        if outcome.condition == TerminationCondition.error and self._is_near:
            program.store(start)
            program.rescale()  # the rows of a part that has vanished are far from their scales
            outcome = self._solver.run(program, tee=self._tee, options=options, penalty=penalty)
        return outcome

    def _step(self, program: Program, options: Mapping[str, float], penalty: float) -> Outcome:
        """A solve that is undone if it fails, unless a better point that holds the equations lies near its end."""
        before, cost = program.snapshot(), program.cost_here()
        options = {**options, "mu_init": 1e-6}
        outcome = self._solver.run(program, warm=True, tee=self._tee, options=options, penalty=penalty)
        if not outcome.converged:
            is_ahead = program.cost_here() < cost - _WORTH_RESTORING * abs(cost)
            if not (is_ahead and self._restore(program, _HEAVY / 10).converged and program.cost_here() < cost):
                program.restore(before)
            if np.abs(program.point()).max() > _OUTGROWN:
                program.rescale()
        if penalty:  # without one, the barrier may have pushed out a variable that does not matter
            self._check_growth(program, self._start)
        return outcome
