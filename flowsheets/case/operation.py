"""A designed plant whose sizes are frozen, and the case that runs it in other conditions."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fumarole.errors import InputError, suggestion
from fumarole.flowsheets.case import read as reading
from fumarole.flowsheets.case.dotted import with_keys
from fumarole.flowsheets.case.fields import highest, lowest
from fumarole.flowsheets.case.spec import SIZING, Spec
from fumarole.flowsheets.plans.plan import Plan
from fumarole.quantities import ECONOMIC, PRESSURE, PRESSURE_DIFFERENCE, Range
from fumarole.result import Result

_SIZING = (*SIZING, "plant.hot_end_approach", "plant.heater_area")
# What an operator adjusts, within any bounds that the case gives
_ADJUSTED = (
    *("plant.separator_pressure", "plant.topping_pressure", "plant.wellhead_pressure", "plant.gas_pressure"),
    *("plant.evaporation_pressure", "plant.evaporation_temperature", "plant.turbine_inlet_temperature"),
)
_DECLINES = ("resource.flow_decline", "resource.temperature_decline")
_SINKS = ("plant.exhaust_pressure", "plant.condensing_temperature")
_NEARLY_OPEN = 1e-5  # the share of the pressure that an open valve may still take


def check_operable(spec: Spec | Plan) -> Spec:
    if isinstance(spec, Plan):
        raise InputError("One plant is operated at a time, and this case has a plan or wellhead units.")
    if spec.is_fitted:
        raise InputError(f'plant.model = "{spec.plant.model}" is a curve with no sizes to freeze. Use "flowsheet".')
    if spec.rock is not None:
        raise InputError(f"A {spec.resource.kind} cannot be operated. Give its output as a brine or steam resource.")
    return spec


def check_condition(key: str, spec: Spec) -> None:
    """Raise an error unless a key can change once the plant is built."""
    table, *names = key.partition("[")[0].split(".")
    if table != "limits" and ".".join([table, *names[:1]]) not in spec.values:
        raise InputError(f"'{key}' is not a key of this case. {suggestion(key, spec.values)}".strip())
    name = ".".join([table, *names[:1]])
    if name in _SIZING or (table != "limits" and spec.quantity(name) is None):
        raise InputError(f"{key} belongs to the design, so it cannot change once the plant is built.")


def is_sizing(key: str) -> bool:
    """Whether a key chooses a size, and so follows from it in a built plant."""
    return key in _SIZING


def is_adjusted(key: str, spec: Spec) -> bool:
    """Whether an operator chooses a key's value."""
    return key in _ADJUSTED or (key in _SINKS and spec.cooling.kind != "ideal")


def stated_declines(spec: Spec) -> list[str]:
    return [key for key in _DECLINES if spec.values.get(key) is not None]


def output_as_built(design: Result, spec: Spec, product: str) -> float:
    """In kW. Under a decline, the summary has only the mean over the life."""
    if not stated_declines(spec):
        return design[product]
    signs = {"heat_delivered": 1} if product == "heat" else {"generation": 1, "consumption": -1}
    return sum(
        sign * unit[key].value for unit in design.equipment.values() for key, sign in signs.items() if key in unit
    )


class BuiltPlant:
    """``case`` frees what the operator adjusts, and asks for the most output."""

    def __init__(self, given: Mapping[str, Any], spec: Spec, design: Result, sizes: Mapping[str, float]) -> None:
        self.sizes, self.product = sizes, "net_power" if "net_power" in design.summary else "heat"
        self.output = output_as_built(design, spec, self.product)
        changes: dict[str, Any] = {"optimize.maximize": self.product, "plant.part_load": True}
        for key, value in spec.values.items():
            if key in _SIZING:
                changes[key] = {} if key == "plant.recuperator_approach" and value is not None else None
            elif is_adjusted(key, spec):
                is_bounded = all(isinstance(each, Range) for each in (value if isinstance(value, tuple) else [value]))
                changes |= {} if is_bounded else {key: None}
            elif isinstance(value, Range) and key in design.design and key not in (*_SINKS, "plant.superheat"):
                changes[key] = f"{design.design[key].value!r} {design.design[key].unit}".strip()
        if isinstance(spec.values.get("plant.superheat"), float):
            changes["plant.superheat"] = {"min": design.inputs["plant"]["superheat"]}
        if "plant.separator_pressure" in spec.values:
            changes |= _separators(spec, design)
        if spec.heat is not None:
            changes["heat.duty"] = f"{output_as_built(design, spec, 'heat')!r} kW"
        if design.ranking:
            changes["plant.working_fluid"] = design.ranking[0].working_fluid
        for key, limit in spec.limits.items():
            if key in (*ECONOMIC, "heat") or (key.endswith("power") and limit.max is None):
                changes[f"limits.{key}"] = None
            elif key.endswith("power"):
                changes[f"limits.{key}.min"] = None
        self.case = with_keys({name: t for name, t in given.items() if name not in ("points", "improved")}, changes)

    def spec(self, conditions: Mapping[str, Any]) -> Spec:
        case = with_keys(self.case, conditions)
        spec = reading.read(case, Path())
        if valves := _valves(spec):
            spec = reading.read(with_keys(case, valves), Path())
        return replace(spec, sizes=self.sizes)


def _valves(spec: Spec) -> dict[str, Any]:
    """Which of the valves between the wells and a steam turbine take up a flow or pressure that it cannot."""
    if (stated := spec.values.get("plant.separator_pressure")) is None:
        return {}
    first = stated[0] if isinstance(stated, tuple) else stated
    if spec.resource.kind == "steamfield" and highest(first) and isinstance(drop := spec.resource.pressure_drop, float):
        # The separator cannot rise to hold the wells back, so their own valves do.
        return {"resource.pressure_drop": {"min": PRESSURE_DIFFERENCE.write(drop)}}
    if spec.resource.kind == "steam" and isinstance(first, Range):
        # Throttling dry steam ahead of the separator is the same as at the turbine, so that is left to the turbine.
        from fumarole.flowsheets.resources.source import resource_state

        if (state := resource_state(spec)) is not None:
            least = (1 - _NEARLY_OPEN) * min(state.pressure, first.max or state.pressure)
            bounds = {"min": max(least, first.min or 0.0), "max": first.max}
            return {"plant.separator_pressure[0]": {side: PRESSURE.write(at) for side, at in bounds.items() if at}}
    return {}


def _separators(spec: Spec, design: Result) -> dict[str, Any]:
    """One that was designed to stay above the atmosphere does so."""
    stated, air = spec.plant.separator_pressure, lowest(spec.site.pressure) or 0.0
    count, ranges = spec.plant.stages, []
    for k, value in enumerate(stated if isinstance(stated, tuple) else [stated] * count):
        bounds = value if isinstance(value, Range) else Range()
        designed = design.design.get(f"plant.separator_pressure[{k}]")
        least = bounds.min or (air if designed and designed.value * PRESSURE.factor >= air else None)
        ranges.append({side: PRESSURE.write(at) for side, at in (("min", least), ("max", bounds.max)) if at})
    return {"plant.stages": count, "plant.separator_pressure": ranges}
