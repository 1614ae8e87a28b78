"""The changes that lead from one case to another, each of which can be made alone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fumarole.errors import InputError
from fumarole.flowsheets.api import Case, in_force
from fumarole.flowsheets.case.dotted import dotted, improvements
from fumarole.flowsheets.case.fields import shown
from fumarole.flowsheets.case.spec import STUDY_TABLES
from fumarole.studies.cases import check_unedited, record_of_edits

# Keys that decide what other keys mean, each with the tables that change along with it
_LAYOUTS = {
    "resource.kind": ("resource",),
    "plant.kind": ("plant", "cooling"),
    "plant.model": ("plant", "cooling"),
    "plant.cycle": ("plant",),
    "plant.stages": ("plant",),
    "cooling.kind": ("cooling",),
    "costing.method": ("costing", "finance"),
}


@dataclass(frozen=True)
class Change:
    """``settings`` are what makes it, by dotted key."""

    key: str
    baseline: str
    improved: str
    settings: dict[str, Any]


def listed(case: Case, scale: Mapping[str, Any], values: Mapping[str, Any]) -> list[Change]:
    """Those of the case's ``[improved]`` table, and these."""
    own_scale, own_values = improvements(case.given)
    scale, values = {**own_scale, **scale}, {**own_values, **values}
    for key in scale.keys() & values.keys():
        raise InputError(f"{key} is both scaled and set. Choose one.")
    found = []
    for key, factor in scale.items():
        if isinstance(factor, bool) or not isinstance(factor, int | float) or not 0 <= factor < math.inf:
            raise InputError(f"The factor on {key} is {shown(factor)}, but it must be a number, 0 or more.")
        old = in_force(case, key)
        found.append(_change(key, old, _scaled(key, old, factor)))
    return [*found, *(_change(key, _in_force_if_any(case, key), value) for key, value in values.items())]


def between(baseline: Case, improved: Case) -> list[Change]:
    """One for each key that differs. A new layout is one change, with all the keys of its tables."""
    if record_of_edits(baseline) != record_of_edits(improved):
        why = "the other case's model was not changed alike, and only keys can be compared"
        check_unedited(baseline, why)
        check_unedited(improved, why)
    old, new = (
        dotted({k: v for k, v in case.given.items() if k not in ("format", "improved", *STUDY_TABLES)})
        for case in (baseline, improved)
    )
    keys = [key for key in old | new if old.get(key) != new.get(key)]
    found = []
    for layout, tables in _LAYOUTS.items():
        before, after = _stated(baseline, layout), _stated(improved, layout)
        if before != after and (along := [key for key in keys if key.split(".")[0] in tables]):
            found.append(Change(layout, _shown(before), _shown(after), {key: new.get(key) for key in along}))
            keys = [key for key in keys if key not in along]
    if goal := [key for key in keys if key.startswith("optimize.")]:
        settings = dict.fromkeys(goal[:1]) | {key: new[key] for key in goal if key in new}
        found.append(Change("optimize", _shown(baseline["optimize"]), _shown(improved["optimize"]), settings))
    for key in keys:
        if key not in goal and (before := _stated(baseline, key)) != (after := _stated(improved, key)):
            found.append(Change(key, _shown(before), _shown(after), {key: new.get(key)}))
    return found


def _change(key: str, old: Any, new: Any) -> Change:
    return Change(key, _shown(old), _shown(new), {key: new})


def _in_force_if_any(case: Case, key: str) -> Any:
    try:
        return in_force(case, key)
    except InputError:
        return None


def _stated(case: Case, key: str) -> Any:
    try:
        return case[key]
    except InputError:
        return None


def _shown(value: Any) -> str:
    if isinstance(value, str) and " " in value:
        number, _, unit = value.partition(" ")
        return f"{float(number):.6g} {unit}" if number.replace(".", "").isdigit() else shown(value).strip('"')
    return "absent" if value is None else "free" if value == {} else shown(value).strip('"')[:40]


def _scaled(key: str, value: Any, factor: float) -> Any:
    """In the unit that results show, so that a temperature is scaled in degrees Celsius, as GETEM does."""
    if isinstance(value, list) and value:
        return [_scaled(key, item, factor) for item in value]
    if isinstance(value, dict) and value:
        return {name: _scaled(key, item, factor) for name, item in value.items()}
    if isinstance(value, float):
        return float(f"{value * factor:.12g}")
    try:
        number, unit = value.split(" ", 1)
        return f"{float(number) * factor:.12g} {unit}"
    except (AttributeError, ValueError):
        state = "free" if value == {} else _shown(value)
        raise InputError(f"{key} is {state}, so it cannot be scaled. Give it a value, or set it instead.") from None
