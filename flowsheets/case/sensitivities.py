"""The sensitivity of a solved case to the inputs from which it works out the bounds of a search."""

from dataclasses import replace

from fumarole.flowsheets.case.bindings import Binding, scalars
from fumarole.flowsheets.case.spec import Spec
from fumarole.modelling.variables import kind_of
from fumarole.quantities import Figure, Range
from fumarole.result import Result
from fumarole.solver.problem import Problem

_STEP = 1e-6


def through_bounds(problem: Problem, bindings: dict[str, Binding], spec: Spec, result: Result) -> Result:
    """An input also acts through a bound that is worked out from it, as the air does on the coldest condenser."""
    if not (searched := [each for name, each in bindings.items() if name in result.limit_prices and each.search]):
        return result
    prices, derivatives, elasticities = problem.session.shadow_prices(), result.derivatives, result.sensitivities
    size = abs(prices.kind.figure(prices.program.cost_here() * prices.program.sense).value) * prices.kind.factor
    inputs = [name for name, each in problem.quantities().items() if prices.of_inputs(v for v in each if v.fixed)]
    for binding in searched:
        search = binding.search
        assert search is not None
        for var, point in zip(scalars(binding.variables[:1]), spec.points or [spec], strict=False):
            if (side := prices.side(var)) is None or not isinstance(binding.value(point), Range):
                continue
            end, numbers = int(side == "max"), [key for key in inputs if isinstance(point.values.get(key), float)]
            bound, price = search(point)[end], prices.of_bounds([var]) or 0.0
            if bound != var.bounds[end] or search(_nudged(point, numbers))[end] == bound:
                continue
            for key in numbers:
                if move := search(_nudged(point, [key]))[end] - bound:
                    kind, slope = kind_of(bindings[key].each[0]), price * move / _step(point.values[key])
                    more = prices.per_unit(slope, kind)
                    derivatives[key] = Figure(more.value + derivatives.get(key, Figure(0.0, "")).value, more.unit)
                    share = abs(point.values[key] - kind.offset) * slope / size
                    elasticities[key] = elasticities.get(key, 0.0) + share
    return replace(result, sensitivities=dict(sorted(elasticities.items(), key=lambda item: -round(abs(item[1]), 6))))


def _step(value: float) -> float:
    return _STEP * (abs(value) or 1.0)


def _nudged(spec: Spec, keys: list[str]) -> Spec:
    tables = dict(spec.tables)
    for key in keys:
        table, name = key.split(".")
        tables[table] = tables[table].model_copy(update={name: spec.values[key] + _step(spec.values[key])})
    return replace(spec, tables=tables)
