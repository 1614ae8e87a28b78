"""Judge a solution in scales taken at that solution.

A solver's tolerances hold in the scales of its start. Where the answer is far from the start, they can pass a point
that misses an equation by orders of magnitude, or that is no optimum.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from pyomo.core.expr.numeric_expr import SumExpression
from pyomo.opt import TerminationCondition

from fumarole.modelling.algebra import Term
from fumarole.modelling.rows import Row
from fumarole.modelling.translate import evaluate
from fumarole.solver.nlp.outcome import Outcome
from fumarole.solver.nlp.program import Program

EQUATION_TOLERANCE = 1e-6
_NEGLIGIBLE = 1e-4  # of a variable's typical size: below this, it may be the solver's rendering of zero
_MOST_SLACKENING = 1e3  # the factor by which a change of scale may weaken the solver's test of optimality
_MOST_RESCALINGS, _MOST_POLISHES, _NO_GAIN = 20, 3, 1e-7


def violations(program: Program) -> np.ndarray:
    """For each row, the least share by which one of its variables must change for it to hold, to first order.

    A variable of a declared kind counts as no smaller than that kind's typical size. A row with none of those is
    also measured against its own terms, and holds if it would with its negligible variables at zero.
    """
    x, p = program.point(), program.parameters()
    residuals, slopes = program.jacobian_at(x, p)
    missed = program.excess(residuals)
    sizes = np.where(program.has_kind, np.maximum(np.abs(x), program.floors / program.scales), np.abs(x))
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.where(missed > 0, missed / program.steepest(slopes, sizes), 0.0)
    if not (doubtful := errors > EQUATION_TOLERANCE).any():
        return errors
    doubtful &= program.steepest(slopes, program.has_kind) == 0
    is_zero = ~program.has_kind & (np.abs(x) * program.scales < _NEGLIGIBLE * program.floors)
    missed_at_zero = program.misses(np.where(is_zero, 0.0, x), p)
    for k in np.flatnonzero(doubtful):
        if not missed_at_zero[k]:
            errors[k] = 0.0
        elif size := _largest_term(program.rows[k]):
            errors[k] = min(errors[k], missed[k] / program.row_scales[k] / size)
    return errors


def _largest_term(row: Row) -> float:
    def terms(side: Term) -> Sequence[Term]:
        return side.args if isinstance(side, SumExpression) else [side]

    try:
        size = max(abs(evaluate(term)) for side in (row.left, row.right) for term in terms(side))
    except (ArithmeticError, TypeError, ValueError):  # outside a function's domain
        return 0.0
    return size if math.isfinite(size) else 0.0


@dataclass(frozen=True)
class Accuracy:
    """The :func:`violations` of a converged solution, and whether a steep term may have hidden a better one."""

    violations: np.ndarray
    is_unpolished: bool = False


def in_final_scale(program: Program, outcome: Outcome, solve_again: Callable[[], Outcome]) -> tuple[Outcome, Accuracy]:
    """Scale a converged program at its solution and solve again, for as long as the scales make a difference."""
    outcome, errors = _at_own_sizes(program, outcome, solve_again)
    return _beside_steep_terms(program, outcome, errors, solve_again)


def _beside_steep_terms(
    program: Program, outcome: Outcome, errors: np.ndarray, solve_again: Callable[[], Outcome]
) -> tuple[Outcome, Accuracy]:
    """A steep term, such as a penalty, sets the cost's scale and hides the other terms below the solver's tolerance.

    So the cost is scaled by its own value. That has no end if the least cost is zero, and few rounds are made.
    """
    for _ in range(_MOST_POLISHES if program.has_cost and program.degrees_of_freedom > 0 else 0):
        cost = program.cost_here()
        if not (outcome.converged and 0 < abs(cost) * program.cost_scale < 1 / _MOST_SLACKENING):
            break
        before = program.snapshot()
        program.rescale(by_cost=True)
        again, errors_again = solve_again(), violations(program)
        has_failed = not again.converged or len(_missed_rows(program, errors_again)) > 0
        if has_failed or cost - program.cost_here() <= _NO_GAIN * abs(cost):
            program.restore(before)
            return outcome, Accuracy(errors, is_unpolished=has_failed)
        outcome, errors = again, errors_again
    return outcome, Accuracy(errors)


def _missed_rows(program: Program, errors: np.ndarray) -> np.ndarray:
    return np.flatnonzero((errors > EQUATION_TOLERANCE) & ~program.is_constant)


def _at_own_sizes(program: Program, outcome: Outcome, solve_again: Callable[[], Outcome]) -> tuple[Outcome, np.ndarray]:
    """The last outcome, with its violations if it has converged."""
    for _ in range(_MOST_RESCALINGS):
        if not outcome.converged:
            return outcome, np.empty(0)
        missed = _missed_rows(program, errors := violations(program))
        if not (len(missed) or _is_optimality_in_doubt(program)):
            return outcome, errors
        outcome = _rescaled(program, outcome, missed)
        before, cost, again = program.snapshot(), program.cost_here(), solve_again()
        if again.converged and not len(missed) and cost - program.cost_here() < _NO_GAIN / before.cost_scale:
            program.restore(before)
            return outcome, errors
        outcome = again
    if not len(missed):  # or verification will name the row
        outcome = replace(
            outcome, condition=TerminationCondition.unbounded, message="the optimum recedes without limit"
        )
    return outcome, violations(program)


def _rescaled(program: Program, outcome: Outcome, own_size_in: np.ndarray) -> Outcome:
    """Scale a program at its solution, and give the outcome's multipliers in those scales."""
    program.rescale(own_size_in)
    if not (multipliers := program.warm_start.multipliers):
        return outcome
    return replace(outcome, multipliers=multipliers.rows.tolist(), bound_multipliers=multipliers.bounds.tolist())


def _is_optimality_in_doubt(program: Program) -> bool:
    """Whether variables have grown, or the cost has shrunk, so far that the solver's test of optimality says little."""
    if program.degrees_of_freedom <= 0 or not program.has_cost:
        return False
    growth = np.maximum(np.abs(program.point()), program.floors / program.scales)
    least = growth.max() / _MOST_SLACKENING
    return program.cost_size(growth) < least and program.cost_size(growth, with_curvature=True) < least
