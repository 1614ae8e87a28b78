"""A designed plant whose sizes are frozen, and the case that runs it in other conditions."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fumarole.errors import InputError, suggestion
from fumarole.flowsheets.case import read as reading
from fumarole.flowsheets.case.dotted import with_keys
from fumarole.flowsheets.case.fields import highest, lowest
from fumarole.flowsheets.case.kinds.given_flow import Steam
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.plans.plan import Plan
from fumarole.quantities import ECONOMIC, PRESSURE, PRESSURE_DIFFERENCE, Range
from fumarole.result import Result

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
    if table != "limits" and (is_sizing(name, spec) or spec.quantity(name) is None):
        raise InputError(f"{key} belongs to the design, so it cannot change once the plant is built.")


def is_sizing(key: str, spec: Spec) -> bool:
    """Whether a key chooses a size, and so follows from it in a built plant."""
    return key in spec.values and spec.use(key).role == "size"


def is_adjusted(key: str, spec: Spec) -> bool:
    """Whether an operator chooses a key's value."""
    if key not in spec.values or (use := spec.use(key)).role != "setting":
        return False
    return not (use.is_sink and spec.cooling is not None and spec.cooling.is_free)


def stated_declines(spec: Spec) -> list[str]:
    return spec.declines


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
            if is_sizing(key, spec):
                changes[key] = {} if key == "plant.recuperator_approach" and value is not None else None
            elif is_adjusted(key, spec):
                is_bounded = all(isinstance(each, Range) for each in (value if isinstance(value, tuple) else [value]))
                changes |= {} if is_bounded else {key: None}
            elif (
                isinstance(value, Range)
                and key in design.design
                and not spec.use(key).is_sink
                and key != "plant.superheat"
            ):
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
    if highest(first) and isinstance(drop := spec.values.get("resource.pressure_drop"), float):
        # The separator cannot rise to hold the wells back, so their own valves do.
        return {"resource.pressure_drop": {"min": PRESSURE_DIFFERENCE.write(drop)}}
    if isinstance(spec.resource, Steam) and isinstance(first, Range):  # noqa: SIM102
        # Throttling dry steam ahead of the separator is the same as at the turbine, so that is left to the turbine.
        if isinstance(pressure := spec.resource.pressure, float):
            least = (1 - _NEARLY_OPEN) * min(pressure, first.max or pressure)
            bounds = {"min": max(least, first.min or 0.0), "max": first.max}
            return {"plant.separator_pressure[0]": {side: PRESSURE.write(at) for side, at in bounds.items() if at}}
    return {}


def _separators(spec: Spec, design: Result) -> dict[str, Any]:
    """One that was designed to stay above the atmosphere does so."""
    stated, air = spec.values["plant.separator_pressure"], lowest(spec.site.pressure) or 0.0
    count, ranges = int(str(spec.values["plant.stages"])), []
    for k, value in enumerate(stated if isinstance(stated, tuple) else [stated] * count):
        bounds = value if isinstance(value, Range) else Range()
        designed = design.design.get(f"plant.separator_pressure[{k}]")
        least = bounds.min or (air if designed and designed.value * PRESSURE.factor >= air else None)
        ranges.append({side: PRESSURE.write(at) for side, at in (("min", least), ("max", bounds.max)) if at})
    return {"plant.stages": count, "plant.separator_pressure": ranges}
