"""Continuation: solve an easier problem, and lead its solution to the one that was asked for."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import pyomo.environ as pyo
from pyomo.core.base.var import VarData

from fumarole.errors import FumaroleError, LimitError, NotConvergedError, SolveError, UnboundedError
from fumarole.modelling.hooks import Goal
from fumarole.modelling.search import bounds_of, highest, lowest, scalars
from fumarole.modelling.structure import label
from fumarole.modelling.variables import kind_of
from fumarole.quantities import FREE, Range
from fumarole.result import Result
from fumarole.solver.diagnostics.user_limits import name_of, stated_bounds
from fumarole.solver.recovery.limits import check_limits
from fumarole.solver.recovery.trials import Recovery
from fumarole.solver.search import Memory
from fumarole.solver.starts import LOCAL

_WIDER = 0.01  # K
_CLEAR = 0.8  # of a critical pressure


def _fixed_pinches(search: Recovery) -> list[VarData]:
    return [var for block in search.session.participants for var in scalars(block.pinches()) if var.fixed]


def has_product(search: Recovery) -> bool:
    return search.product is not None


def has_fixed_pinches(search: Recovery) -> bool:
    return has_product(search) and bool(_fixed_pinches(search))


def from_wider_pinches(search: Recovery) -> Result | None:
    """Let the fixed pinches be wider, press them by asking for output, and fix them again.

    Raises an error if only the last step fails.
    """
    pinches, most_output = [(var, var.value) for var in _fixed_pinches(search)], Goal(search.product, sense=-1)
    has_goal = search.goal.key is not None or search.goal.expression is not None
    with ExitStack() as undo:
        for var, value in pinches:
            undo.enter_context(_freed(var))
            undo.enter_context(bounds_of(var).replaced(Range(min=value)))
        try:
            search.trial(None if has_goal else most_output, memory=Memory.NONE)
        except FumaroleError:
            return None
        if wider := [(var, value, var.value) for var, value in pinches if var.value > value + _WIDER]:
            search.descend(most_output)
    if (result := search.descend()) or not wider:
        return result
    var, *values = wider[0]
    value, found = map(kind_of(var).show, values)
    raise SolveError(
        f"No design was found with exactly {label(var)} = {value}, as the rest of the design keeps the streams "
        f"further apart. {search.statement.as_lower_bound(value)}, and it comes to {found}."
    )


def _critical_pressures(search: Recovery) -> list[VarData]:
    group, undetermined = search.session.structure.group, search.session.program().undetermined
    found = (var for block in search.session.participants for var in block.critical_pressures())
    return [var for var in found if group(var) in undetermined]


def has_stalled_at_a_critical_point(search: Recovery) -> bool:
    return isinstance(search.failure, NotConvergedError) and bool(_critical_pressures(search))


def from_below_the_critical_point(search: Recovery) -> Result | None:
    """Newton's steps stall at a critical point, where saturation is singular. So keep the pressure well below it.

    If the problem is unbounded even then, that is the cause.
    """
    session = search.session
    with ExitStack() as undo:
        for group in dict.fromkeys(map(session.structure.group, _critical_pressures(search))):
            var = group.display_variable()
            group.set(most := _CLEAR * var.value)
            undo.enter_context(bounds_of(var).replaced(Range((stated_bounds(var) or FREE).min, most)))
        try:
            session.update_phases()
            search.trial(steps=LOCAL)
        except UnboundedError:
            raise
        except SolveError:
            return None
    return search.descend()


def from_physics_alone(search: Recovery) -> Result | None:
    """Solve for the most output without costs or limits, then add the limits one by one, and last the objective."""
    session, product = search.session, search.product
    assert product is not None
    with search.lifted(search.limits), _physics_alone(search) as required:
        try:
            best = search.trial(Goal(product, sense=-1))
        except SolveError as error:
            check_capacities(search)
            if (search.limits or isinstance(error, LimitError)) and not isinstance(error, UnboundedError):
                search.cause = error  # which the limits cannot have hidden
            return None
        except FumaroleError:  # what was freed had been needed for the start
            return None
        for block in session.participants:
            block.check_output()
        _check_required(required)
    search.most_output = kind_of(scalars([session.summary()[product]])[0]).factor * best[product]
    session.assemble()
    for block in list(session.participants):
        block.check_goal(search)
    check_limits(search)
    for block in list(session.participants):
        block.explain(search)
    return search.descend()


def check_capacities(search: Recovery) -> None:
    """Raise an error if a fixed flow, area or duty is more than the resource can serve."""
    group = search.session.structure.group
    for owner in [owner for block in search.session.participants for owner in block.capacities()]:
        if not (fixed := [var for each in scalars([owner]) for var in group(each).members if var.fixed]):
            continue
        wanted = max(var.value for var in fixed)
        with ExitStack() as undo:
            for var in fixed:
                undo.enter_context(_freed(var))
            try:
                search.trial(Goal(expression=owner, sense=-1))
            except FumaroleError:
                continue
            most = max(var.value for var in fixed)
        if most < wanted:
            name, show = name_of(fixed[0]), kind_of(fixed[0]).show
            raise SolveError(f"{name} = {show(wanted)} cannot be met: this plant takes at most {show(most)}. Lower it.")


def _check_required(required: list[tuple[VarData, float]]) -> None:
    """Raise an error if an output that is asked for is more than the model's, which is at its greatest."""
    for var, wanted in required:
        if (most := max(each.value for each in scalars([var.parent_component()]))) < wanted:
            name, show = label(var.parent_component()), kind_of(var).show
            raise SolveError(
                f"{name} = {show(wanted)} cannot be met: this resource gives at most {show(most)}. "
                "Lower it, or allow more flow."
            )


@contextmanager
def _physics_alone(search: Recovery) -> Iterator[list[tuple[VarData, float]]]:
    """Without costs. A plant that is sized by its output is sized by its greatest or its likely flow instead.

    Gives each output that was asked for with its least value, unless the resource can always give more.
    """
    session = search.session
    session.assemble()
    blocks: list[pyo.Block] = list(session.participants)
    group = session.structure.group
    totals = [var for block in blocks for total in scalars(block.output_totals()) for var in group(total).members]
    sizes = [var for var in totals if var.fixed or stated_bounds(var)]
    flows = (
        [var for block in blocks for var in scalars(block.resource_flows()) if not group(var).fixed] if sizes else []
    )
    is_limited = all(map(highest, flows))
    required = [(var, least) for var in sizes if is_limited and (least := lowest(var))]
    with ExitStack() as undo:
        if not is_limited:
            session.is_solved = False
            with suppress(FumaroleError):
                session.start()  # which gives each flow a value that suits the output
        for var in flows:
            if (flow := highest(var) or var.value) is not None:
                undo.callback(var.unfix)
                var.fix(flow, skip_validation=True)
        for var in sizes:
            undo.enter_context(_freed(var))
            undo.enter_context(bounds_of(var).replaced(None))
        for block in blocks:
            if block.cost_key():
                undo.callback(block.activate)
                block.deactivate()
        yield required


@contextmanager
def _freed(var: VarData) -> Iterator[None]:
    was_fixed, value = var.fixed, var.value
    var.unfix()
    try:
        yield
    finally:
        if was_fixed:
            var.fix(value, skip_validation=True)
