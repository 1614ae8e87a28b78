"""A case's operating points: those that it lists, or the ages of its resource."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from fumarole import defaults
from fumarole.errors import InputError, suggestion
from fumarole.flowsheets.case import schema
from fumarole.flowsheets.case.dotted import dotted, with_key
from fumarole.flowsheets.case.fields import Fixed, shown
from fumarole.flowsheets.case.spec import SIZING, Spec
from fumarole.flowsheets.case.tables import read_tables
from fumarole.quantities import FREE, NUMBER, Range, Span

MOST_POINTS = 200


def read_points(
    case: Mapping[str, Any], folder: Path, limits: dict[str, Range], objective: tuple[str, str]
) -> list[Spec]:
    given = case.get("points", [])
    if not isinstance(given, list) or not all(isinstance(point, Mapping) for point in given):
        raise InputError("Write each operating point as a [[points]] table.")
    if len(given) > MOST_POINTS:
        raise InputError(f"The case has {len(given)} [[points]]. At most {MOST_POINTS} are allowed.")
    points: list[Spec] = []
    for k, point in enumerate(given):
        changes, merged = dict(point), dict(case)
        name = str(changes.pop("name", k + 1))
        try:
            if name in [earlier.name for earlier in points]:
                raise InputError("Another point has this name.")
            weight = _number("weight", changes.pop("weight", 1.0), (1e-9, 1e9))
            year = (
                _number("year", changes.pop("year", None), (1, 200)) if any("year" in each for each in given) else None
            )
            for key, value in dotted(changes).items():
                if "." not in key:
                    raise InputError(f"Write the key '{key}' with its table, as in site.air_temperature.")
                if key.split(".")[0] not in (allowed := ["name", "weight", "year", *schema.TABLES]):
                    raise InputError(f"A point cannot set {key}. {suggestion(key.split('.')[0], allowed)}")
                merged = with_key(merged, key, value)
            points.append(Spec(read_tables(merged, folder)[0], limits, objective, name, weight, year=year))
        except InputError as error:
            raise InputError(f"Point {shown(name)}: {error}") from None
    return points


def _number(key: str, given: Any, within: Span) -> float:
    if given is None:
        raise InputError(f"It has no {key}, as other points have.")
    try:
        return Fixed(NUMBER, within).read(given)
    except InputError as error:
        raise InputError(f"{key} = {shown(given)}: {error}.") from None


def check_years(spec: Spec) -> None:
    if (last := max(point.year or 0 for point in spec.points)) > math.ceil(spec.finance.lifetime):
        raise InputError(f"A point has year = {last:g}, past finance.lifetime. Count the years of operation from 1.")
    for key in ("resource.flow_decline", "resource.temperature_decline"):
        if spec.values.get(key) is not None:
            raise InputError(f"The points' years describe the decline, so {key} would count it twice. Leave it out.")


def with_ages(spec: Spec) -> Spec:
    """A closed loop, or a depleting reservoir of no stated age, is followed through its life at several points.

    Keys that size shared equipment then describe the first year, and are free afterwards.
    """
    resource, names = spec.resource, ["first year", "half cooled", "last year"]
    if resource.kind == "closed_loop":
        names = [f"age {age:.3g}" for age in defaults.loop_ages(spec.finance.lifetime)]
    elif resource.kind != "reservoir" or not resource.depleting or resource.age is not None:
        return spec
    if spec.points:
        advice = "give resource.age, or set resource.depleting = false" if len(names) == 3 else "use no closed loop"
        raise InputError(f"This resource's operating points are its ages. With [[points]], {advice}.")
    later = dict(spec.tables)
    is_rigid = spec.plant.kind == "heat" and not spec.is_fitted and not getattr(resource, "history", None)
    for key in (*SIZING, *["resource.injection_temperature"] * is_rigid):  # an exchanger alone has nothing to adjust
        table, name = key.split(".")
        is_fitted = table == "cooling" and spec.cooling is not None and spec.cooling.kind.startswith("fitted")
        if spec.values.get(key) is not None and not is_fitted and not isinstance(spec.values[key], Range):
            later[table] = later[table].model_copy(update={name: FREE})
    tables = dict.fromkeys(names, later) | {names[0]: spec.tables}
    return replace(
        spec, ages=True, points=[replace(spec, tables=each, name=name, ages=True) for name, each in tables.items()]
    )
