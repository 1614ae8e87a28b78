"""What a case adds to its model's result: warnings, notes, and money in another currency."""

from collections.abc import Mapping

from fumarole.flowsheets.case.bindings import Binding
from fumarole.flowsheets.case.pricing import plant_prices, unpriced
from fumarole.flowsheets.case.spec import Spec
from fumarole.quantities import ECONOMIC, Figure, Range
from fumarole.result import Result, Table

_ONLY_IN_A_CASH_FLOW = ("construction_time", "cost_escalation", "tax_rate", "tax_credit")


def case_warnings(spec: Spec, bindings: Mapping[str, Binding], result: Result) -> list[str]:
    warnings, free_of_cost = [], unpriced(spec)
    is_ideal = spec.values.get("cooling.kind") == "ideal"
    for name, setting in result.design.items():
        key = bindings[name].key
        quantity, is_sink = spec.quantity(key), key in ("plant.exhaust_pressure", "plant.condensing_temperature")
        is_freed_unpriced = key in free_of_cost and not spec.is_default(key)
        if setting.free and quantity and (quantity.search is None or is_freed_unpriced):
            warnings.append(f"Nothing prices {name}, so freeing it is a gain at no cost.")
        elif setting.free and setting.bound == "min" and is_sink and is_ideal:
            warnings.append(
                f"Ideal cooling is free, so {name} went to its lower bound. Fix it, or choose real cooling."
            )
    if spec.objective[1] == "gross_power" and not is_ideal and result.status == "optimal":
        warnings.append("Gross power takes no account of fans and pumps, so the cooling system is not a real design.")
    if _has_free_fluid(spec, result):
        warnings.append(
            f"The geofluid costs nothing, so the best {spec.objective[1]} may waste much of it. "
            "Give resource.cost, or maximise npv."
        )
    if getattr(spec.plant, "stages", 1) > 1 and spec.resource.is_dry:
        warnings.append(
            f"The resource is dry and leaves no brine to flash, so the plant has 1 stage, not {spec.plant.stages}."
        )
    is_heat_free = "heat.duty" in result.design and result.design["heat.duty"].free
    if is_heat_free and spec.objective[1] == "lcoe" and spec.finance.heat_price and "heat" not in result.active_limits:
        warnings.append("The least lcoe gives up power to sell more heat. Fix heat.duty, or maximise npv.")
    if spec.resource.kind == "steamfield" and spec.resource.cost is not None and spec.resource.cost.per_flow:
        warnings.append(
            "resource.cost is by flow, so throttling the wells seems to save it. For drilled wells, give a sum."
        )
    pumping = sum(f["shaft_power"].value for f in result.equipment.values() if "head" in f and "shaft_power" in f)
    if spec.plant.kind == "heat" and spec.rock is not None and not spec.is_fitted and pumping > 0.1 * result["heat"]:
        warnings.append(f"The pumps' work is {pumping / result['heat']:.0%} of the heat sold. Lower resource.flow.")
    if (
        spec.is_fitted
        and spec.plant.kind == "binary"
        and getattr(result.design.get("resource.injection_temperature"), "free", False)
    ):
        warnings.append("The ORC correlation gains by a warm return at no cost. Fix resource.injection_temperature.")
    if (
        result.summary.get("silica_saturation", 0.0)
        and result["silica_saturation"] > 1.001
        and "silica_saturation" not in spec.limits
    ):
        warnings.append("The spent brine is supersaturated in silica, and may scale. See limits.silica_saturation.")
    return warnings


def _has_free_fluid(spec: Spec, result: Result) -> bool:
    """Whether a ratio of money is optimised with nothing to make the plant use its resource well."""
    is_ratio = spec.objective[1] in ECONOMIC and spec.objective[1] not in ("npv", "capital_cost")
    is_sized = "net_power" in spec.limits or any(spec.values.get(f"plant.{key}") for key in ("net_power", "capacity"))
    is_paid = "wells" in result.costs and result.costs["wells"].value >= 1
    return is_ratio and result.status == "optimal" and not (is_paid or is_sized or spec.role or spec.sizes)


def case_notes(spec: Spec, bindings: Mapping[str, Binding]) -> list[str]:
    notes = held_notes(spec, bindings)
    if spec.held and plant_prices(spec) == "getem":
        notes.append('To trade these against their cost, set costing.plant_prices = "equipment".')
    if spec.ages and (sizing := [key for key, value in spec.points[-1].values.items() if value != spec.values[key]]):
        notes.append(f"These size the plant at its first age, and follow from that size later: {', '.join(sizing)}.")
    if replaced := _replaced_at_every_point(spec):
        notes.append(f"Every point sets these anew, so the case's own value is not used: {', '.join(replaced)}.")
    if spec.plant.kind == "by_temperature":
        notes.append(f"At this temperature the estimator takes a {spec.plant_kind} plant.")
    is_unpumped = spec.resource.kind == "brine" and spec.resource.pump_depth is None
    if spec.costing.method == "getem" and spec.plant_kind == "binary" and is_unpumped:
        notes.append("The wells are not pumped, though GETEM expects it of a binary plant. See resource.pump_depth.")
    return notes + finance_notes(spec)


def _replaced_at_every_point(spec: Spec) -> list[str]:
    if not spec.points:
        return []
    stated = [key for key, value in spec.values.items() if isinstance(value, float) and not spec.is_default(key)]
    return [key for key in stated if all(point.values.get(key) != spec.values[key] for point in spec.points)]


def finance_notes(spec: Spec) -> list[str]:
    left_out = [f"finance.{name}" for name in _ONLY_IN_A_CASH_FLOW if not spec.is_default(f"finance.{name}")]
    if not left_out or spec.finance.method == "cash_flow":
        return []
    return [f'The cost of energy leaves out {", ".join(left_out)}, unless finance.method = "cash_flow".']


def held_notes(spec: Spec, bindings: Mapping[str, Binding]) -> list[str]:
    def bound(key: str, limit: Range) -> str:
        quantity = spec.quantity(key)
        assert quantity is not None
        side = (" or more" if limit.min else " or less") * bool(spec.points)
        return f"{key} at {quantity.kind.show(limit.min or limit.max or 0.0)}{side}"

    held = [bound(key, limit) for key, limit in spec.held.items() if any(b.key == key for b in bindings.values())]
    return [f"As nothing prices them, these are held: {', '.join(held)}."] if held else []


def converted(spec: Spec, result: Result) -> Table:
    if (currency := spec.costing.currency) is None:
        return {}

    def convert(figures: Mapping[str, Figure]) -> dict[str, Figure]:
        money = {key: figure for key, figure in figures.items() if "USD" in figure.unit}
        return {
            k: Figure(f.value / spec.costing.exchange_rate, f.unit.replace("USD", currency)) for k, f in money.items()
        }

    return {name: convert(getattr(result, name)) for name in ("summary", "costs", "yearly_costs", "levelised_costs")}


def silica_notes(result: Result, unlimited: Result | None) -> list[str]:
    if unlimited is None:
        return []
    effects = [
        f"{key} would be {unlimited.summary[key]}, not {result.summary[key]}"
        for key in ("net_power", "heat", "lcoe", "lcoh")
        if key in result.summary
    ]
    return [
        f"Without the silica limit, saturation would be {unlimited['silica_saturation']:.2f}; {'; '.join(effects)}."
    ]
