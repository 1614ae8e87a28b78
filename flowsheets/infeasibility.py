"""When a case fails to solve: find the limit at fault, or an easier problem to start it from."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fumarole.costing.finance import NO_RETURN, no_plant
from fumarole.errors import LimitError, SolveError
from fumarole.flowsheets.keys import Range, highest, lowest
from fumarole.flowsheets.resources import starting_flow
from fumarole.flowsheets.spec import Spec
from fumarole.quantities import POWER, SUMMARY, TEMPERATURE_DIFFERENCE
from fumarole.result import Result
from fumarole.solver.session import Session
from fumarole.units import totals

if TYPE_CHECKING:
    from fumarole.flowsheets.design_problem import DesignProblem

NO_POWER = "This plant yields no net power"
_MAY_SHRINK = (("maximize", "npv"), ("minimize", "capital_cost"))
_SMALL = 0.03  # of the most output: a plant that wants to be smaller than this is taken to want to vanish


def explain_or_recover(problem: "DesignProblem", failure: SolveError, **options: Any) -> Result:
    """Solve for the most output without limits or costs, then for each limit alone, then the case again."""
    limits, product = problem.spec.limits, "net_power" if "net_power" in problem.summary else "heat"
    if result := _from_wider_pinches(problem, product, **options):
        return result
    try:
        problem.set_limits({})
        with _physics_alone(problem):
            try:
                best = problem.optimize(("maximize", product), **options)
            except SolveError as error:
                _check_sizes(problem, **options)
                raise (error if limits or isinstance(error, LimitError) else failure) from None
        if best[product] <= 1e-2:
            is_limited = getattr(problem.spec.plant, "max_exhaust_wetness", None) is not None
            wetness = " Or raise plant.max_exhaust_wetness, which may leave the turbine no room." * is_limited
            raise SolveError(_no_output(best, product) + wetness + _resistance(best))
        _check_power(problem)
        _check_return(problem, **options)
        met: dict[str, Range] = {}
        for key, limit in limits.items():
            _approach(problem, key, limit, met, **options)
            met = {**met, key: limit}
        _check_shrinking(problem, product, 1e3 * best[product], **options)
        if result := _descend(problem, limits, None, **options):
            return result
        if problem.model.fs.costing.declines_to_nothing:
            raise SolveError(
                "This project yields no net power over its life: as the brine cools, the field's pumps take more than "
                "the plant makes. Lower resource.temperature_decline, or the pumps' load."
            )
        raise failure from None
    finally:
        problem.set_limits(limits)


def _descend(
    problem: "DesignProblem", limits: dict[str, Range], objective: tuple[str, str] | None, **options: Any
) -> Result | None:
    """From the last solution alone, unless it is ``cold``. If this fails, the model goes back to that solution."""
    session = Session.of(problem.model)
    values = session.values()
    problem.set_limits(limits)
    try:
        return problem.optimize(objective, local=not options["cold"], **options)
    except SolveError:
        session.restore(values)
        session.is_solved = True
        return None


def _check_return(problem: "DesignProblem", **options: Any) -> None:
    """Raise an error if irr or payback is optimised or limited, and even the cheapest energy has none."""
    spec, cost = problem.spec, _cost_key(problem)
    if not (keys := returns_of(spec)):
        return
    limits = {key: limit for key, limit in spec.limits.items() if key not in keys}
    plain: dict[str, Any] = {"objective": ("minimize", cost), "limits": limits}
    spec = replace(spec, **plain, points=[replace(point, **plain) for point in spec.points])
    (other := type(problem)(spec, problem.working_fluid)).apply(spec)
    if "payback" not in (cheapest := other.solve(**options)).summary:
        raise SolveError(
            f"{NO_RETURN} Its least {cost} is {cheapest.summary[cost]}. Raise the price, or use {cost} for {keys[0]}."
        )


def returns_of(spec: Spec) -> list[str]:
    """The summary keys that have an equation only because the case optimises or limits them."""
    return [key for key in ("irr", "payback") if key == spec.objective[1] or key in spec.limits]


def _cost_key(problem: "DesignProblem") -> str:
    return "lcoe" if "lcoe" in problem.summary else "lcoh"


def _check_shrinking(problem: "DesignProblem", product: str, most: float, **options: Any) -> None:
    """Raise an error if the objective is best with no plant, where costs for each unit of output have a pole."""
    limits = problem.spec.limits
    if problem.spec.objective not in _MAY_SHRINK or lowest(limits.get(product)):
        return
    floor = Range(_SMALL * most, highest(limits.get(product)))
    is_solved = _descend(problem, {**limits, product: floor}, None, **options)
    if is_solved and min(var.value for var in problem.summary[product].values()) < 1.001 * _SMALL * most:
        raise SolveError(no_plant(product))


def _from_wider_pinches(problem: "DesignProblem", product: str, **options: Any) -> Result | None:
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
            _descend(problem, problem.spec.limits, ("maximize", product), **options)
    except SolveError:
        return None
    finally:
        for _, var, value, low in fixed:
            var.setlb(low)
            var.fix(value)
    if (result := _descend(problem, problem.spec.limits, None, **options)) or not wider:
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


def _check_power(problem: "DesignProblem") -> None:
    """Raise an error if the power asked for is more than a limited resource can give."""
    spec = problem.spec
    if spec.resource.kind not in ("brine", "steam") or highest(spec.values.get("resource.flow")):
        plant = totals(problem.model.fs)
        for name, total in (("net_power", plant.net_power), ("capacity", plant.plant_power)):
            most = max(var.value for var in total.values())
            if (wanted := lowest(spec.values.get(f"plant.{name}"))) and most < wanted:
                raise SolveError(
                    f"plant.{name} = {POWER.show(wanted)} cannot be met: this resource gives at most "
                    f"{POWER.show(most)}. Lower it, or allow more flow."
                )


def _check_sizes(problem: "DesignProblem", **options: Any) -> None:
    """Raise an error if a fixed flow, area or duty is more than the resource can serve."""
    for key in ("plant.working_fluid_flow", "plant.heater_area", "heat.duty"):
        owner: Any = problem.bindings[key].variables[0] if key in problem.bindings else {}
        if not (fixed := [(var, var.value) for var in owner.values() if var.fixed]):
            continue
        try:
            owner.unfix()
            Session.of(problem.model).solve(owner, -1, **options)
            most, wanted = (max(values) for values in zip(*((var.value, value) for var, value in fixed), strict=True))
        except SolveError:
            continue
        finally:
            for var, value in fixed:
                var.fix(value)
        if most < wanted:
            show = owner.kind.show
            raise SolveError(f"{key} = {show(wanted)} cannot be met: this plant takes at most {show(most)}. Lower it.")


def _resistance(best: Result) -> str:
    if "reservoir" not in best.equipment:
        return ""
    figures = best.equipment["reservoir"]
    return f" The rock is at {figures['temperature']}, and takes {figures['pressure_drop']} to pass {figures['flow']}."


def _no_output(best: Result, product: str) -> str:
    if product == "heat":
        return "This plant delivers no heat. Lower its supply and return temperatures."
    made = f"it makes {best.summary['gross_power']} and is" if "gross_power" in best.summary else "it is"
    return (
        f"{NO_POWER}: at best {made} left with {best.summary['net_power']} after its pumps "
        "and other loads. Lower those loads, or use a hotter resource."
    )


def _approach(problem: "DesignProblem", key: str, limit: Range, met: dict[str, Range], **options: Any) -> None:
    """Raise an error if no design reaches a limit while keeping those already met."""
    limits, cheapest = {**met, key: limit}, ("minimize", _cost_key(problem))
    if _descend(problem, limits, cheapest, **options):
        return
    is_new = (limits, cheapest) != (problem.spec.limits, problem.spec.objective)  # so it has not been tried from cold
    if is_new and _descend(problem, limits, cheapest, **{**options, "cold": True}):
        return
    kind, beside = SUMMARY[key], f" together with {' and '.join(f'limits.{other}' for other in met)}" if met else ""
    for side, sense, bound, sign in (("min", "maximize", limit.min, 1), ("max", "minimize", limit.max, -1)):
        if bound is None:
            continue
        stated = f"limits.{key} {side} = {kind.show(bound)}"
        if not _descend(problem, met, (sense, key), **options):  # as when output falls to nothing on the way there
            raise SolveError(f"No design was found that meets {stated}{beside}. Relax that limit.")
        reached = sign * min(sign * var.value for var in problem.summary[key].values())
        if sign * (bound - reached) > 1e-7 * abs(bound):
            raise SolveError(
                f"{stated} cannot be met{beside}: the {'most' if sign > 0 else 'least'} that this plant reaches "
                f"is {kind.show(reached)}. Relax that limit, or free more of the design."
            )
