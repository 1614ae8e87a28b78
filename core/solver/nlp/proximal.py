"""A slow and sure way to an optimum: the proximal-point method.

Newton's steps can throw a large model far from where its equations hold, and it seldom comes back. So each of several
solves adds a spring to the cost, anchored where the last one ended, and the spring is slackened until it can go.
"""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import casadi as ca
import numpy as np
from pyomo.opt import TerminationCondition

from fumarole.solver.drift import check_growth, sizes_of
from fumarole.solver.nlp.program import Program

if TYPE_CHECKING:
    from fumarole.solver.nlp.ipopt import CasadiIpopt, Outcome

_TAUT, _SLACK = 0.1, 2e-3  # the first penalty, and the most at which the spring may go
_SETTLED = 0.01  # and it stays while a step gains more than this share of the cost
_FAINT = 1e-5
_NO_FORCE, _NO_GAIN = 3e-5, 3e-5  # the cost's steepest slope at a flat optimum, and the share that a step gains there
_WORTH_RESTORING = 1e-3  # the share of the cost that a failed step must have gained
_OUTGROWN = 3.0  # the spring would hold back a variable that is this many times its scale
_MOST_STEPS, _MOST_SLIPS = 14, 2
_NEAR = {"theta_max_fact": 1.0, "max_iter": 50}  # no step may leave the equations by more than their scale
_ROUGH = {**_NEAR, "mu_target": 1e-6, "tol": 1e-4}
_WARY = {"max_soc": 0}  # second-order corrections can carry the steps to and fro over a sharp bend for ever


class Regularised:
    """A program's functions, with an anchor and a penalty after its parameters."""

    def __init__(self, program: Program) -> None:
        self._program, count = program, len(program.unknowns)
        self._x, self._all = ca.MX.sym("x", count), ca.MX.sym("p", program.cost.size1_in(1) + count + 1)
        self._p, self._penalty = self._all[: -count - 1], self._all[-1]
        self._stretch = self._x - self._all[-count - 1 : -1]
        self._energy = self._penalty / 2 * ca.sumsqr(self._stretch)

    def _function(self, like: ca.Function, outputs: Any, *extra: ca.MX) -> ca.Function:
        return ca.Function(like.name(), [self._x, self._all, *extra], list(outputs))

    @cached_property
    def cost(self) -> ca.Function:
        return self._function(own := self._program.cost, [own(self._x, self._p) + self._energy])

    @cached_property
    def residuals(self) -> ca.Function:
        return self._function(own := self._program.residuals, own.call([self._x, self._p]))

    @cached_property
    def gradient(self) -> ca.Function:
        cost, slopes = (own := self._program.gradient)(self._x, self._p)
        return self._function(own, [cost + self._energy, slopes + self._penalty * self._stretch])

    @cached_property
    def jacobian(self) -> ca.Function:
        return self._function(own := self._program.jacobian, own.call([self._x, self._p]))

    @cached_property
    def hessian(self) -> ca.Function:
        weight, multipliers = ca.MX.sym("weight"), ca.MX.sym("multipliers", len(self._program.rows))
        curvature = (own := self._program.hessian)(self._x, self._p, weight, multipliers)
        spring = weight * self._penalty * ca.MX.eye(self._x.numel())
        return self._function(own, [curvature + spring], weight, multipliers)


class ProximalSteps:
    """Proximal steps to an optimum.

    Once it has found one, the next is near. That one ``is_flat`` if the spring had to stay.
    """

    def __init__(self, solver: "CasadiIpopt", tee: bool) -> None:
        self._solver, self._tee = solver, tee
        self.is_flat = self._is_near = False
        self._start = np.empty(0)  # the sizes of the unknowns where the equations first held

    def solve(self, program: Program) -> "Outcome":
        """From the model's values. If it gets stuck, the model is left at the last point where the equations held."""
        if not (outcome := self._restore(program, _TAUT)).converged:
            return outcome
        self._start = sizes_of(program)
        penalty, slips = _SLACK / 2 if self._is_near else _TAUT / 10, 0
        for _ in range(_MOST_STEPS):
            cost = program.cost_here()
            if not (outcome := self._step(program, _ROUGH | (_WARY if slips else {}), penalty)).converged:
                if (slips := slips + 1) > _MOST_SLIPS:
                    break
                penalty *= 10
            elif penalty <= _SLACK and cost - program.cost_here() < _SETTLED * abs(cost):
                break
            else:
                penalty /= 4 if slips else 10
        if not self.is_flat and (outcome := self._step(program, _NEAR | (_WARY if slips else {}), 0.0)).converged:
            self._is_near = True
            return outcome
        outcome = self._settle(program, min(max(penalty, _FAINT), _SLACK / 10))
        self.is_flat = self._is_near = outcome.converged
        return outcome

    def _settle(self, program: Program, penalty: float) -> "Outcome":
        """Where the cost is flat in some direction, Newton's steps wander without a spring. A point at which the spring
        pulls with next to no force is an optimum all the same."""
        slips = 0
        for _ in range(_MOST_STEPS):
            anchor, cost = program.point() * program.scales, program.cost_here()
            if (outcome := self._step(program, _NEAR | _WARY, penalty)).converged:
                force = penalty * np.abs(program.point() - anchor / program.scales).max()
                if force < _NO_FORCE and cost - program.cost_here() < _NO_GAIN * abs(cost):
                    return outcome
                penalty /= 4
            elif (slips := slips + 1) > _MOST_SLIPS:
                return outcome
            else:
                penalty *= 10
        return replace(outcome, condition=TerminationCondition.maxIterations, message="the optimum did not settle")

    def _restore(self, program: Program, penalty: float) -> "Outcome":
        """To a near point where the equations hold."""
        start, options = program.point(), {**_ROUGH, "mu_init": 1e-4}
        outcome = self._solver.run(program, tee=self._tee, options=options, penalty=penalty)
        if outcome.condition == TerminationCondition.error and self._is_near:
            program.store(start)
            program.rescale()  # the rows of a part that has vanished are far from their scales
            outcome = self._solver.run(program, tee=self._tee, options=options, penalty=penalty)
        return outcome

    def _step(self, program: Program, options: dict[str, Any], penalty: float) -> "Outcome":
        """A solve that is undone if it fails, unless a better point that holds the equations lies near its end."""
        before, cost = program.snapshot(), program.cost_here()
        options = {**options, "mu_init": 1e-6}
        outcome = self._solver.run(program, warm=True, tee=self._tee, options=options, penalty=penalty)
        if not outcome.converged:
            is_ahead = program.cost_here() < cost - _WORTH_RESTORING * abs(cost)
            if not (is_ahead and self._restore(program, _TAUT / 10).converged and program.cost_here() < cost):
                program.restore(before)
            if np.abs(program.point()).max() > _OUTGROWN:
                program.rescale()
        if penalty:  # without the spring, the barrier may have pushed out a variable that does not matter
            check_growth(program, self._start)
        return outcome
