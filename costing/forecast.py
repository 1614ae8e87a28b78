"""A project's output and costs in each year of its life, as its field declines."""

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING

from fumarole import defaults
from fumarole import quantities as q
from fumarole.costing import decline
from fumarole.costing.cash_flow import Life, Series, in_year
from fumarole.costing.finance import Outlook
from fumarole.costing.heaters import burns_fuel, fuel_cost
from fumarole.errors import InputError, SolveError
from fumarole.modelling.algebra import Term, shared
from fumarole.modelling.structure import label
from fumarole.modelling.variables import number
from fumarole.units.common.plant_totals import totals
from fumarole.units.correlations import effectiveness
from fumarole.units.correlations.effectiveness import Cycle

if TYPE_CHECKING:
    from fumarole.costing.method import CostMethod
    from fumarole.solver.results.report import Report


class Forecast:
    """The yearly outlook of a method whose capital is priced. It adds the figures of any decline to that method."""

    def __init__(self, method: "CostMethod", life: Life) -> None:
        self._method, self._cools = method, method.is_given(method.temperature_decline)
        self._temperatures: Series | None = None  # the production temperature in each year
        plant = totals(method.flowsheet())
        totalled = plant.gross_power, plant.net_power, plant.plant_power, plant.heat
        series = [method.inventory.series(var, life) for var in totalled]
        costs: dict[str, Series] = {**method.checked(method.yearly_costs(), defaults.YEARLY_ITEMS, q.COST_PER_YEAR)}
        costs["other_costs"] = costs.get("other_costs", 0) + number(method.other_costs)
        if burns_fuel(method.inventory):
            costs["fuel"] = fuel_cost(method, life)
        flow: Series = 1.0
        warmth: Series = 1.0
        reservoir = shared(method.reservoir_cost())
        if method.is_given(method.flow_decline):
            flow, costs["makeup_wells"] = self._flow_decline(life, reservoir)
        if self._cools:
            warmth, costs["reservoir_replacement"] = self._temperature_decline(life, reservoir)
        costs = {item: _each(life, operator.mul, method.multiplier[item], cost) for item, cost in costs.items()}
        output = _declined(life, flow, warmth, *series)
        self._by_year = {key: each for key, each in output.items() if isinstance(each, list) and key in plant.summary()}
        means: dict[str, dict[float, Term]] = {}
        if isinstance(flow, list) or isinstance(warmth, list):
            are_ages = any(isinstance(each, list) for each in series)  # so a point does not last through the life
            for t in method.flowsheet().time:
                own = output if are_ages else _declined(life, flow, warmth, *(number(var[t]) for var in totalled))
                for key in self._by_year:
                    means.setdefault(key, {})[t] = life.average(own[key])
        self.outlook = Outlook(output, costs, means)

    def _flow_decline(self, life: Life, reservoir: Term) -> tuple[Series, Series]:
        """The share of the flow that is left, and the cost of make-up wells."""
        method, field, spares = self._method, self._method.field, self._method.spare_wells
        if not method.inventory.has_field:
            raise InputError(f"{label(method.flow_decline)} needs a well, a reservoir or a source. Leave it out.")
        flow, added = decline.flow_decline(life, method.flow_decline, field.producers, spares, method.makeup_shortfall)
        each = shared(reservoir / (field.producers + field.injectors + spares))
        method.define("makeup_wells", q.NUMBER, sum(added))
        return flow, [each * count for count in added]

    def _temperature_decline(self, life: Life, reservoir: Term) -> tuple[Series, Series]:
        """The share of the output that is left, and the cost of new reservoirs."""
        method, inventory, rate = self._method, self._method.inventory, self._method.temperature_decline
        temperature = shared(inventory.temperature(label(rate)))
        curve = effectiveness.BINARY if inventory.cycle == Cycle.BINARY else effectiveness.FLASH[inventory.flashes]
        lasts = method.define("reservoir_life", q.YEARS, decline.reservoir_life(temperature, rate, curve))
        correlation = f"{curve.name}, which the temperature decline follows,"
        method.expect(correlation, "the brine", temperature, curve.stated, q.TEMPERATURE)
        (output, added), self._temperatures = decline.temperature_decline(life, rate, temperature, lasts, curve)
        method.define("mean_temperature", q.TEMPERATURE, life.average(self._temperatures))
        method.define("reservoir_replacements", q.NUMBER, sum(added))
        return output, [reservoir * count for count in added]

    def check_reservoir_life(self) -> None:
        rate, lasts = self._method.temperature_decline, self._method.reservoir_life.value if self._cools else None
        if lasts is not None and lasts < decline.SHORTEST_RESERVOIR_LIFE:
            raise SolveError(
                f"At {label(rate)} = {rate.value:.1%} a year, the reservoir would be spent in {12 * lasts:.0f} months. "
                "It must last a year, so lower the decline."
            )

    def describe(self, report: "Report") -> None:
        if self._cools:  # each point loses the same share of its degrees Celsius
            inventory, purpose = self._method.inventory, label(self._method.temperature_decline)
            fresh = report.value(inventory.temperature(purpose)) - q.ZERO_CELSIUS
            left = (self._method.mean_temperature.value - q.ZERO_CELSIUS) / fresh
            for t, var in inventory.brine(purpose).parent_block().temperature.items():
                cooled = q.ZERO_CELSIUS + left * (var.value - q.ZERO_CELSIUS)
                report.figures[t]["production_temperature"] = q.TEMPERATURE.figure(cooled)
        if self._by_year:
            report.further["lifetime"] = self._years(report)

    def _years(self, report: "Report") -> list[dict[str, q.Figure]]:
        temperature = report.summary.get("production_temperature")
        if self._temperatures is None and temperature is not None:
            self._temperatures = self._method.inventory.series(temperature, self._method.life)
        value, series = report.value, {**self._by_year, "production_temperature": self._temperatures}
        columns = {
            key: [q.SUMMARY[key].figure(value(x)) for x in s] for key, s in series.items() if isinstance(s, list)
        }
        rows = enumerate(zip(*columns.values(), strict=True), start=1)
        return [{"year": q.NUMBER.figure(float(year)), **dict(zip(columns, row, strict=True))} for year, row in rows]


def _declined(
    life: Life, flow: Series, warmth: Series, gross: Series, net: Series, own: Series, heat: Series
) -> dict[str, Series]:
    """What is left of the outputs. ``own`` is the net power before the field's pumps, which cooling does not ease."""
    return {
        "gross_power": _each(life, lambda f, w, made: f * w * made, flow, warmth, gross),
        "net_power": _each(life, lambda f, w, sold, made: f * (sold - (1 - w) * made), flow, warmth, net, own),
        "heat": _each(life, operator.mul, flow, heat),
    }


def _each(life: Life, rule: Callable[..., Term], *given: Series) -> Series:
    if not any(isinstance(series, list) for series in given):
        return shared(rule(*given))
    return [shared(rule(*(in_year(series, year) for series in given))) for year in range(life.years)]
