"""A solved case's sensitivities and the prices of its limits, by case key."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from fumarole.flowsheets.case.bindings import Binding, scalars
from fumarole.flowsheets.case.spec import Spec
from fumarole.modelling.variables import kind_of
from fumarole.quantities import NUMBER, SUMMARY, Kind, Range
from fumarole.result import Result
from fumarole.solver.results.sensitivity import ShadowPrices, Slopes
from fumarole.solver.session import Session

if TYPE_CHECKING:
    from fumarole.flowsheets.case.problem import DesignProblem

_STEP = 1e-6
_WETNESS = "plant.max_exhaust_wetness"  # a bound on every turbine, and no binding
_DECLINES = ("resource.flow_decline", "resource.temperature_decline")


def with_sensitivities(problem: "DesignProblem", result: Result) -> Result:
    shadow_prices, specs = Session.of(problem.model).shadow_prices(), problem.spec.points or [problem.spec]
    inputs: dict[str, tuple[Kind, Slopes]] = {}
    prices = {
        key: (SUMMARY[key], shadow_prices.of_bounds(problem.summary[key].values()) or 0.0)
        for key in result.active_limits
    }
    priced = [var for key in result.active_limits for var in problem.summary[key].values()]
    for name, binding in problem.bindings.items():
        priced += (variables := binding.each)
        if slopes := shadow_prices.of_inputs(var for var in variables if var.fixed):
            inputs[name] = kind_of(variables[0]), slopes
        if not all(var.fixed for var in variables) and (price := shadow_prices.of_bounds(variables)) is not None:
            prices[name] = kind_of(variables[0]), price
    if problem.spec.points or result.cash_flow or any(map(problem.spec.values.get, _DECLINES)):
        inputs.pop("finance.lifetime", None)  # where the years differ, the objective is not smooth in their number
    for binding in (problem.bindings[name] for name in prices if name in problem.bindings):
        for name, value, slope in _through_bounds(shadow_prices, binding, specs, list(inputs)):
            inputs[name][1].append((value, slope))
    if problem.spec.values.get(_WETNESS) is not None:
        every = (var for group in shadow_prices.program.unknowns for var in group.members)
        exhausts = [var for var in every if getattr(var.parent_component(), "display_name", None) == _WETNESS]
        priced += (wettest := [var for var in exhausts if shadow_prices.side(var) == "max"])
        if (price := shadow_prices.of_bounds(wettest)) is not None:
            prices[_WETNESS] = NUMBER, price
    return shadow_prices.added_to(result, inputs, prices, priced)


def _through_bounds(
    shadow_prices: ShadowPrices, binding: Binding, specs: list[Spec], keys: list[str]
) -> Iterator[tuple[str, float, float]]:
    """An input also acts through a bound that is worked out from it, as the air does on the coldest condenser."""
    if (search := binding.search) is None:
        return
    for var, spec in zip(scalars(binding.variables[:1]), specs, strict=False):
        if (side := shadow_prices.side(var)) is None or not isinstance(binding.value(spec), Range):
            continue
        end = int(side == "max")
        numbers = [key for key in keys if isinstance(spec.values.get(key), float)]
        bound, price = search(spec)[end], shadow_prices.of_bounds([var]) or 0.0
        if bound != var.bounds[end] or search(_nudged(spec, numbers))[end] == bound:
            continue
        for key in numbers:
            if move := search(_nudged(spec, [key]))[end] - bound:
                yield key, spec.values[key], price * move / _step(spec.values[key])


def _step(value: float) -> float:
    return _STEP * (abs(value) or 1.0)


def _nudged(spec: Spec, keys: list[str]) -> Spec:
    tables = dict(spec.tables)
    for key in keys:
        table, name = key.split(".")
        tables[table] = tables[table].model_copy(update={name: spec.values[key] + _step(spec.values[key])})
    return replace(spec, tables=tables)
