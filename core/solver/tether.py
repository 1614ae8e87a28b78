"""A slow and sure way to an optimum: the proximal-point method.

Newton's steps can throw a large model far from where its equations hold, and it seldom comes back. So each of several
solves adds a spring to the cost, anchored where the last one ended, and the spring is slackened until it can go.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import casadi as ca
import numpy as np

from fumarole.solver.program import Program

if TYPE_CHECKING:
    from fumarole.solver.ipopt import CasadiIpopt, Outcome

_TAUT, _SLACK = 0.1, 2e-3  # the first stiffness, and the most at which the spring may go
_SETTLED = 0.01  # and it stays while a step gains more than this share of the cost
_FAINT = 1e-5
_NO_FORCE, _NO_GAIN = 1e-6, 1e-6  # that force is the error in the cost's gradient which Ipopt itself accepts
_MOST_STEPS, _MOST_SLIPS = 14, 2
_NEAR = {"theta_max_fact": 1.0, "max_iter": 50}  # no step may leave the equations by more than their scale
_ROUGH = {**_NEAR, "mu_target": 1e-6, "tol": 1e-4}
_WARY = {"max_soc": 0}  # second-order corrections can carry the steps to and fro over a sharp bend for ever


class Tethered:
    """A program's functions, with an anchor and a stiffness after its parameters."""

    def __init__(self, program: Program) -> None:
        self._program, count = program, len(program.unknowns)
        self._x, self._all = ca.MX.sym("x", count), ca.MX.sym("p", program.cost.size1_in(1) + count + 1)
        self._p, self._stiffness = self._all[: -count - 1], self._all[-1]
        self._stretch = self._x - self._all[-count - 1 : -1]
        self._energy = self._stiffness / 2 * ca.sumsqr(self._stretch)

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
        return self._function(own, [cost + self._energy, slopes + self._stiffness * self._stretch])

    @cached_property
    def jacobian(self) -> ca.Function:
        return self._function(own := self._program.jacobian, own.call([self._x, self._p]))

    @cached_property
    def hessian(self) -> ca.Function:
        weight, multipliers = ca.MX.sym("weight"), ca.MX.sym("multipliers", len(self._program.rows))
        curvature = (own := self._program.hessian)(self._x, self._p, weight, multipliers)
        spring = weight * self._stiffness * ca.MX.eye(self._x.numel())
        return self._function(own, [curvature + spring], weight, multipliers)


def creep(solver: "CasadiIpopt", program: Program, tee: bool) -> "Outcome":
    """From the model's values. If it gets stuck, the model is left at the last point where the equations held."""
    outcome = solver.run(program, tee=tee, options={**_ROUGH, "mu_init": 1e-4}, stiffness=_TAUT)
    if not outcome.converged:
        return outcome
    step, stiffness, slips = partial(_step, solver, program, tee), _TAUT / 10, 0
    for _ in range(_MOST_STEPS):
        cost = _cost(program)
        if not (outcome := step(_ROUGH | (_WARY if slips else {}), stiffness)).converged:
            if (slips := slips + 1) > _MOST_SLIPS:
                return outcome
            stiffness *= 10
        elif stiffness <= _SLACK and cost - _cost(program) < _SETTLED * abs(cost):
            break
        else:
            stiffness /= 4 if slips else 10
    if (free := step(_NEAR | (_WARY if slips else {}), 0.0)).converged:
        return free
    return _settle(step, program, max(stiffness, _FAINT)) or free


def _settle(step: Callable[..., "Outcome"], program: Program, stiffness: float) -> "Outcome | None":
    """Where the cost is flat in some direction, Newton's steps wander without a spring. A point at which the spring
    pulls with next to no force is an optimum all the same."""
    slips = 0
    for _ in range(_MOST_STEPS):
        anchor, cost = program.point(), _cost(program)
        if (outcome := step(_NEAR | _WARY, stiffness)).converged:
            force, gain = stiffness * np.abs(program.point() - anchor).max(), cost - _cost(program)
            if force < _NO_FORCE and gain < _NO_GAIN * abs(cost):
                return outcome
            stiffness /= 4 if slips else 10
        elif (slips := slips + 1) > _MOST_SLIPS:
            break
        else:
            stiffness *= 10
    return None


def _step(solver: "CasadiIpopt", program: Program, tee: bool, options: dict[str, Any], stiffness: float) -> "Outcome":
    """A solve that is undone if it fails."""
    point, multipliers = program.point(), program.solvers["multipliers"]
    outcome = solver.run(program, warm=True, tee=tee, options={**options, "mu_init": 1e-6}, stiffness=stiffness)
    if not outcome.converged:
        program.store(point)
        program.solvers["multipliers"] = multipliers
    return outcome


def _cost(program: Program) -> float:
    return float(program.cost(program.point(), program.parameters()))
