"""Why a case has no design. Each check raises an error that names the key at fault, or else passes."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fumarole.costing.finance import NO_RETURN, no_plant
from fumarole.errors import SolveError
from fumarole.flowsheets.case.fields import highest, lowest
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import kind_of
from fumarole.quantities import POWER, SUMMARY, Range
from fumarole.result import Result
from fumarole.solver.diagnostics.user_limits import listed
from fumarole.solver.session import Session
from fumarole.units import totals

if TYPE_CHECKING:
    from fumarole.flowsheets.case.problem import DesignProblem

NO_POWER = "This plant yields no net power"
_MAY_SHRINK = (("maximize", "npv"), ("minimize", "capital_cost"))
_MATTERS = 1e-3  # the least elasticity for which a setting is named
_SMALL = 0.03  # of the most output: a plant that wants to be smaller than this is taken to want to vanish


def check_return(problem: "DesignProblem", **options: Any) -> None:
    """Raise an error if irr or payback is optimised or limited, and even the cheapest energy has none."""
    spec, cost = problem.spec, problem.cost_key
    if not (keys := spec.returns):
        return
    limits = {key: limit for key, limit in spec.limits.items() if key not in keys}
    plain: dict[str, Any] = {"objective": ("minimize", cost), "limits": limits}
    spec = replace(spec, **plain, points=[replace(point, **plain) for point in spec.points])
    (other := type(problem)(spec, problem.working_fluid)).apply(spec)
    if "payback" not in (cheapest := other.solve(**options)).summary:
        raise SolveError(
            f"{NO_RETURN} Its least {cost} is {cheapest.summary[cost]}. Raise the price, or use {cost} for {keys[0]}."
        )


def check_shrinking(problem: "DesignProblem", most: float, **options: Any) -> None:
    """Raise an error if the objective is best with no plant, where costs for each unit of output have a pole."""
    limits, product = problem.spec.limits, problem.product
    if problem.spec.objective not in _MAY_SHRINK or lowest(limits.get(product)):
        return
    is_solved = problem.descend(_with_floor(problem, limits, most), None, **options)
    if is_solved and min(var.value for var in problem.summary[product].values()) < 1.001 * _SMALL * most:
        raise SolveError(no_plant(product))


def _with_floor(problem: "DesignProblem", limits: dict[str, Range], most: float) -> dict[str, Range]:
    """The limits, and at least a small output."""
    given = limits.get(problem.product)
    return {**limits, problem.product: Range(lowest(given) or _SMALL * most, highest(given))}


def check_power(problem: "DesignProblem") -> None:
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


def check_sizes(problem: "DesignProblem", **options: Any) -> None:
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


def check_output(problem: "DesignProblem", best: Result) -> None:
    """Raise an error if even the design for the most output has none."""
    if best[problem.product] <= 1e-2:
        is_limited = getattr(problem.spec.plant, "max_exhaust_wetness", None) is not None
        wetness = " Or raise plant.max_exhaust_wetness, which may leave the turbine no room." * is_limited
        raise SolveError(_no_output(best, problem.product) + wetness + _resistance(best))


def check_decline(problem: "DesignProblem") -> None:
    if problem.model.fs.costing.declines_to_nothing:
        raise SolveError(
            "This project yields no net power over its life: as the brine cools, the field's pumps take more than "
            "the plant makes. Lower resource.temperature_decline, or the pumps' load."
        )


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


def check_limit(
    problem: "DesignProblem", key: str, limit: Range, met: dict[str, Range], most: float, **options: Any
) -> None:
    """Raise an error if no design reaches a limit while keeping those already met. ``most`` is the greatest output."""
    limits, cheapest = {**met, key: limit}, ("minimize", problem.cost_key)
    if problem.descend(limits, cheapest, **options):
        return
    is_new = (limits, cheapest) != (problem.spec.limits, problem.spec.objective)  # so it has not been tried from cold
    if is_new and problem.descend(limits, cheapest, **{**options, "cold": True}):
        return
    if met:  # they are not to blame if it cannot be met alone
        check_limit(problem, key, limit, {}, most, **options)
    kind, beside = SUMMARY[key], f" together with {' and '.join(f'limits.{other}' for other in met)}" if met else ""
    for side, sense, bound, sign in (("min", "maximize", limit.min, 1), ("max", "minimize", limit.max, -1)):
        if bound is None:
            continue
        stated = f"limits.{key} {side} = {kind.show(bound)}"
        # Output may fall to nothing on the way there.
        if not any(problem.descend(kept, (sense, key), **options) for kept in (met, _with_floor(problem, met, most))):
            raise SolveError(f"No design was found that meets {stated}{beside}. Relax that limit.")
        reached = sign * min(sign * var.value for var in problem.summary[key].values())
        if sign * (bound - reached) > 1e-7 * abs(bound):
            raise SolveError(
                f"{stated} cannot be met{beside}: the {'most' if sign > 0 else 'least'} that this plant reaches "
                f"is {kind.show(reached)}. Relax that limit, or {_obstacles(problem)}."
            )


def _obstacles(problem: "DesignProblem") -> str:
    """The stated bounds and fixed parts of the design that hold the last optimum back, those that matter most first."""
    spec, shadow_prices, found = problem.spec, Session.of(problem.model).shadow_prices(), {}
    size = abs(evaluate(shadow_prices.program.objective) - shadow_prices.kind.offset)
    for name, binding in problem.bindings.items():
        variables, value = binding.each, binding.value(spec)
        if spec.is_default(binding.key) or not (binding.in_design or isinstance(value, Range)):
            continue
        kind = kind_of(variables[0])
        if not isinstance(value, Range):
            slopes = shadow_prices.of_inputs(variables)
            found[f"{name} = {kind.show(value)}"] = sum(abs(slope * (at - kind.offset)) for at, slope in slopes)
            continue
        for side, bound in (("min", value.min), ("max", value.max)):
            resting = [var for var in variables if shadow_prices.side(var) == side]
            if bound is not None and (price := shadow_prices.of_bounds(resting)):
                found[f"{name} {side} = {kind.show(bound)}"] = abs(price * (bound - kind.offset))
    names = sorted((name for name in found if found[name] > _MATTERS * size), key=lambda name: -found[name])
    return f"what holds the plant back: {listed(names, 'or')}" if names else "free more of the design"
