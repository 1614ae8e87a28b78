"""Add a problem's limits one by one, and name the first that cannot be met with what holds the plant back."""

from fumarole.errors import SolveError
from fumarole.modelling.hooks import Goal
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import kind_of
from fumarole.quantities import FREE
from fumarole.solver.diagnostics.user_limits import listed, stated_bounds
from fumarole.solver.recovery.trials import Recovery

_MATTERS = 1e-3  # the least elasticity for which a setting is named


def check_limits(search: Recovery) -> None:
    """Raise an error for the first limit that cannot join those before it. The model starts at its most output."""
    met: list[str] = []
    for key in search.limits:
        _check_limit(search, key, met)
        met.append(key)


def _easy_goal(search: Recovery) -> Goal:
    """The least cost of the product, which has one broad trough; without costs, the most of it."""
    keys = (key for block in search.session.participants if (key := block.cost_key()))
    return Goal(key) if (key := next(keys, None)) else Goal(search.product, sense=-1)


def _check_limit(search: Recovery, key: str, met: list[str]) -> None:
    others, easy = [other for other in search.limits if other != key and other not in met], _easy_goal(search)
    if search.descend(easy, others):
        return
    was_tried = not others and (easy.key, easy.sense) == (search.goal.key, search.goal.sense)
    if not was_tried and search.descend(easy, others, cold=True):
        return
    if met:  # they are not to blame if it cannot be met alone
        _check_limit(search, key, [])
    limit, beside = search.limits[key], ""
    if met:
        beside = f" together with {' and '.join(search.limits[other].name for other in met)}"
    show = kind_of(limit.variables[0]).show
    for side, bound, sign in (("min", limit.bounds.min, 1), ("max", limit.bounds.max, -1)):
        if bound is None:
            continue
        stated, furthest = f"{limit.name} {side} = {show(bound)}", Goal(key, sense=-sign)
        # Output may fall to nothing on the way there.
        if not any(search.descend(furthest, [key, *others], floor=floor) for floor in (False, True)):
            raise SolveError(f"No design was found that meets {stated}{beside}. Relax that limit.")
        reached = sign * min(sign * var.value for var in limit.variables)
        if sign * (bound - reached) > 1e-7 * abs(bound):
            raise SolveError(
                f"{stated} cannot be met{beside}: the {'most' if sign > 0 else 'least'} that this plant reaches "
                f"is {show(reached)}. Relax that limit, or {_obstacles(search)}."
            )


def _obstacles(search: Recovery) -> str:
    """The stated bounds and fixed parts of the design that hold the last optimum back, those that matter most first."""
    prices, found = search.session.shadow_prices(), {}
    size = abs(evaluate(prices.program.objective) - prices.kind.offset)
    for name, variables in search.statement.stated_design().items():
        kind = kind_of(first := variables[0])
        if first.fixed:
            slopes = prices.of_inputs(variables)
            found[f"{name} = {kind.show(first.value)}"] = sum(abs(slope * (at - kind.offset)) for at, slope in slopes)
            continue
        given = stated_bounds(first) or FREE
        for side, bound in (("min", given.min), ("max", given.max)):
            resting = [var for var in variables if prices.side(var) == side]
            if bound is not None and (price := prices.of_bounds(resting)):
                found[f"{name} {side} = {kind.show(bound)}"] = abs(price * (bound - kind.offset))
    names = sorted((name for name in found if found[name] > _MATTERS * size), key=lambda name: -found[name])
    return f"what holds the plant back: {listed(names, 'or')}" if names else "free more of the design"
