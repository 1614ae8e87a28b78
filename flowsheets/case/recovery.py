"""When a case fails to solve: approach it through easier problems, which either leads in or shows what is at fault."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from fumarole.errors import LimitError, SolveError, UnboundedError
from fumarole.flowsheets.case import infeasibility
from fumarole.flowsheets.case.fields import highest
from fumarole.flowsheets.resources.source import starting_flow
from fumarole.quantities import TEMPERATURE_DIFFERENCE, Range
from fumarole.result import Result
from fumarole.solver.session import Session

if TYPE_CHECKING:
    from fumarole.flowsheets.case.problem import DesignProblem


def explain_or_recover(problem: "DesignProblem", failure: SolveError, **options: Any) -> Result:
    """Solve for the most output without limits or costs, then for each limit alone, then the case again."""
    limits = problem.spec.limits
    if result := _from_wider_pinches(problem, **options):
        return result
    try:
        problem.set_limits({})
        with _physics_alone(problem):
            try:
                best = problem.optimize(("maximize", problem.product), **options)
            except SolveError as error:
                infeasibility.check_sizes(problem, **options)
                is_cause = (limits or isinstance(error, LimitError)) and not isinstance(error, UnboundedError)
                raise (error if is_cause else failure) from None
        infeasibility.check_output(problem, best)
        infeasibility.check_power(problem)
        infeasibility.check_return(problem, **options)
        most = 1e3 * best[problem.product]
        met: dict[str, Range] = {}
        for key, limit in limits.items():
            infeasibility.check_limit(problem, key, limit, met, most, **options)
            met = {**met, key: limit}
        infeasibility.check_shrinking(problem, most, **options)
        if result := problem.descend(limits, None, **options):
            return result
        infeasibility.check_decline(problem)
        raise failure from None
    finally:
        problem.set_limits(limits)


def _from_wider_pinches(problem: "DesignProblem", **options: Any) -> Result | None:
    """Let the fixed pinches be wider, press them by asking for output, and fix them again.

    Raises an error if only the last step fails.
    """
    pinches = {name: each.variables for name, each in problem.bindings.items() if each.key.endswith(".pinch")}
    every = [(name, var) for name, owners in pinches.items() for owner in owners for var in owner.values()]
    if not (fixed := [(name, var, var.value, var.lb) for name, var in every if var.fixed]):
        return None
    try:
        for _, var, value, _ in fixed:
            var.unfix()
            var.setlb(value)
        problem.optimize(**{**options, "cold": True})
        wider = [(name, value, var.value) for name, var, value, _ in fixed if var.value > value + 0.01]
        if wider:
            problem.descend(problem.spec.limits, ("maximize", problem.product), **options)
    except SolveError:
        return None
    finally:
        for _, var, value, low in fixed:
            var.setlb(low)
            var.fix(value)
    if (result := problem.descend(problem.spec.limits, None, **options)) or not wider:
        return result
    Session.of(problem.model).is_solved = False
    name, value, found = wider[0][0], *map(TEMPERATURE_DIFFERENCE.show, wider[0][1:])
    raise SolveError(
        f"No design was found with exactly {name} = {value}, as the case keeps the streams further apart. "
        f'Write {{ min = "{value}" }}, and it comes to {found}.'
    )


@contextmanager
def _physics_alone(problem: "DesignProblem") -> Iterator[None]:
    """Without costs, and for a plant that is sized by its power, at a likely flow instead."""
    fs, flow = problem.model.fs, problem.bindings.get("resource.flow")
    sizes = [(var, var.value) for var in (fs.case.component("size") or {}).values() if var.fixed]
    flows = (
        [var for var in flow.variables[0].values() if not var.fixed] if flow and sizes and not problem.spec.rock else []
    )
    fs.costing.deactivate()
    for var, _ in sizes:
        var.unfix()
    for var in flows:
        var.fix(highest(problem.spec.resource.flow) or max(starting_flow(problem.spec), var.lb))
    try:
        yield
    finally:
        fs.costing.activate()
        for var in flows:
            var.unfix()
        for var, value in sizes:
            var.fix(value)
