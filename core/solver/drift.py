"""Settle the quantities that nothing holds: those that the objective is indifferent to, or always wants more of.

The solver's barrier pushes the first kind far out, and they should be the least that serves. It stops on the second
kind where little more is gained, but that is an unbounded design.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

from fumarole.errors import UnboundedError
from fumarole.modelling.structure import Structure
from fumarole.modelling.variables import kind_of
from fumarole.quantities import COST_PER_ENERGY, COST_PER_POWER, MASS_FLOW, POWER, RATE, YEARS
from fumarole.solver.diagnostics.specification import free_choices
from fumarole.solver.diagnostics.user_limits import listed, name_of
from fumarole.solver.nlp.accuracy import violations
from fumarole.solver.nlp.external import ExternalSolver
from fumarole.solver.nlp.ipopt import CasadiIpopt
from fumarole.solver.nlp.outcome import Outcome
from fumarole.solver.nlp.program import Program

# What a spare size adds to the scaled cost at its starting value. Against Ipopt's last barrier, that holds the size
# to within about 0.1 % of its need, and it moves the optimal cost by about its square.
TIE_BREAK, NO_PULL = 1e-5, 2e-6
_FAR, _BEYOND_DOUBT = 100.0, 1e6  # growth from the start that calls for a test, and that needs none
_REWARD = 1e-3  # of the cost, for doubling the variables that are tested
_SLACK_GROWTH = 30.0  # what that reward would win against the proximal term alone
_FREE_GROWTH = 5.0  # the least growth that shows that nothing holds a variable
_RATIOS = (COST_PER_ENERGY, COST_PER_POWER, RATE, YEARS)
_PULL = 1e-4  # of the cost, for the whole of the variables that are brought back
_MOST_PULLS, _SAME_COST = 12, 5e-6
_AT_REST = 0.95  # of its size before a pull. On so faint a slope, proximal steps may gain only a fifth in each
_NO_ROOT = 0.5  # a violation that the scales of the start have hidden, too large to be rounding
_EXTENSIVE, _OUTGROWN = (MASS_FLOW, POWER), 1e3


def check_growth(program: Program, start: np.ndarray) -> None:
    """Raise an error if unknowns are so far beyond their sizes at a feasible ``start`` that nothing limits them."""
    growth = program.sizes() / start
    is_beyond = growth > np.where(program.has_kind, _BEYOND_DOUBT, _BEYOND_DOUBT**2)  # the others start at any size
    if _without_ratios(program, is_beyond).any():
        raise _unbounded(program, growth > _FAR)


def _without_ratios(program: Program, chosen: np.ndarray) -> np.ndarray:
    """A cost for each unit of output also grows where the plant shrinks to nothing, which is another fault."""
    kept = chosen.copy()
    kept[chosen] = [kind_of(program.unknowns[k].members[0]) not in _RATIOS for k in np.flatnonzero(chosen)]
    return kept


def reset_tie_breaks(program: Program, is_unpriced: bool) -> None:
    """For a cold start. Spare sizes that are known to have no price need not wander first."""
    program.tie_breaks = TIE_BREAK * (program.is_spare & is_unpriced)


def with_least_sizes(program: Program, outcome: Outcome, solve_again: Callable[[], Outcome]) -> Outcome:
    """Give a tie-break to each spare size that the objective is indifferent to: to all, without multipliers to tell."""
    is_idle = program.is_spare & (program.tie_breaks == 0)
    if outcome.converged and is_idle.any():
        if len(outcome.multipliers):
            is_idle &= program.pulls(np.array(outcome.multipliers)) < NO_PULL
        if is_idle.any():
            program.tie_breaks = program.tie_breaks + TIE_BREAK * is_idle
            outcome = solve_again()
    if outcome.converged and program.is_spare.any():  # one that must be far above its start would cost too much
        sizes = np.maximum(np.abs(program.point()), 1.0)
        if (is_dear := program.is_spare & (program.tie_breaks * sizes > _FREE_GROWTH * TIE_BREAK)).any():
            program.tie_breaks = np.where(is_dear, TIE_BREAK / sizes, program.tie_breaks)
            outcome = solve_again()
    return outcome


def without_drift(
    program: Program,
    outcome: Outcome,
    start: np.ndarray,
    solver: CasadiIpopt | ExternalSolver,
    solve_again: Callable[[], Outcome],
) -> Outcome:
    """Test the unknowns that have grown far beyond their sizes at the ``start``, by rewarding them for growing more.

    Those that do are brought back by a tie-break. If that has a cost, the objective wants them larger without end.
    """
    if not outcome.converged or program.degrees_of_freedom <= 0:
        return outcome
    is_far = _without_ratios(program, (program.sizes() > _FAR * start) & (program.tie_breaks == 0))
    if is_far.any():
        is_far &= np.isinf(np.where(program.point() > 0, *program.bounds()[::-1]))
    if not is_far.any():
        return outcome
    found = program.snapshot()
    program.rescale()
    before, cost, reward = program.snapshot(), program.cost_here(), _REWARD / is_far.sum()
    program.tie_breaks = program.tie_breaks - reward * is_far * before.point
    solver.run(program, warm=True, penalty=reward / _SLACK_GROWTH, options={"mu_init": 1e-6})
    is_free = is_far & (np.abs(program.point()) > _FREE_GROWTH)
    program.restore(before if is_free.any() else found)
    if not is_free.any():
        return outcome
    program.tie_breaks = program.tie_breaks + _PULL / is_free.sum() * is_free * before.point
    for _ in range(_MOST_PULLS):
        if not (outcome := solve_again()).converged or program.cost_here() - cost > _SAME_COST / before.cost_scale:
            break
        if (program.sizes() > _AT_REST * program.scales)[is_free].all():
            return outcome
        program.rescale()
    program.restore(before)
    if violations(program).max(initial=0.0) > _NO_ROOT:  # they ran off after a root, not after a better cost
        return replace(outcome, condition=TerminationCondition.infeasible, message="an equation has no root")
    raise _unbounded(program, is_free)


class FirstFlows:
    """The flows and powers at a cold start. Over several solves, a plant can outgrow them unnoticed by any one."""

    def __init__(self, structure: Structure) -> None:
        found = (var for var in structure.find(pyo.Var) if getattr(var.parent_component(), "kind", 0) in _EXTENSIVE)
        self._values = [(var, abs(var.value or 0.0)) for var in found]

    def check(self, program: Program) -> None:
        """Raise an error if a flow without a bound has grown far beyond all that there were, or that are fixed."""
        most = {
            kind: max(
                (abs(var.value) if var.fixed else first for var, first in self._values if kind_of(var) == kind),
                default=0.0,
            )
            for kind in _EXTENSIVE
        }
        grown = [var for var, _ in self._values if abs(var.value or 0.0) > _OUTGROWN * most[kind_of(var)] > 0]
        groups = {program.structure.group(var) for var in grown} & program.undetermined if grown else set()
        flows = [group for group in groups if kind_of(group.members[0]) == MASS_FLOW]
        if flows and all(group.bounds()[1] == np.inf for group in flows):
            raise _unbounded(program, np.array([group in groups for group in program.unknowns]))


def _unbounded(program: Program, is_growing: np.ndarray) -> UnboundedError:
    """Names the free choices among the unknowns that grow, or else some of those unknowns."""
    growing = [program.unknowns[k] for k in np.flatnonzero(is_growing)]
    chosen = [group for group in free_choices(program) if group in growing] or growing[:3]
    names = listed(name_of(group.display_variable()) for group in chosen)
    return UnboundedError(f"There is no optimum, since nothing limits {names}. Fix or bound it.")
