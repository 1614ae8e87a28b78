"""A whole case, read and checked without building anything."""

import copy
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from fumarole import defaults
from fumarole.errors import InputError, suggestion
from fumarole.files import read_toml
from fumarole.flowsheets import schema
from fumarole.flowsheets.keys import FREE, Fixed, Quantity, Range, Span, Table, highest, lowest, quantity_of, shown
from fumarole.flowsheets.pricing import held
from fumarole.flowsheets.tables import homes, read_tables
from fumarole.quantities import NUMBER, SUMMARY

FORMAT = 1
MOST_POINTS = 200

STUDY_TABLES = ["sweep", "trade_off", "uncertainty", "screen"]  # read only by their own commands
TABLES = [*schema.TABLES, "limits", "optimize", "improved", *STUDY_TABLES]
PLAN_TABLES = ["schedule", "plants", "options"]
_SIZING = (
    *("plant.pinch", "plant.recuperator_approach", "plant.working_fluid_flow", "plant.net_power", "plant.capacity"),
    *("heat.pinch", "cooling.approach", "cooling.range", "cooling.pinch", "cooling.water_to_air"),
)
_KEY = re.compile(r"(?P<path>\w+(?:\.\w+)*)(?:\[(?P<index>\d{1,3})\])?", re.ASCII)


@dataclass(frozen=True)
class Role:
    """A plant's part in a field plan."""

    field_wells: int
    weights: tuple[float, ...] | None = None  # that turn its costs and output into its part of the plan's npv


@dataclass(frozen=True)
class Spec:
    """A checked case. ``points`` holds one for each operating point, if the case names any."""

    tables: dict[str, Table]
    limits: dict[str, Range]
    objective: tuple[str, str]  # minimize or maximize, and the summary key
    name: str = "design"
    weight: float = 1.0
    points: list["Spec"] = field(default_factory=list)
    ages: bool = False  # whether the points are stages of the resource's life
    ignored: dict[str, str] = field(default_factory=dict)  # keys of another method or model, each with the reason
    role: Role | None = None
    year: float | None = None  # of a point, in the plant's life
    sizes: Mapping[str, float] | None = None  # of a plant that is built already, by unit and name

    def __getattr__(self, table: str) -> Any:
        if table not in TABLES:
            raise AttributeError(table)
        return self.tables.get(table)

    @cached_property
    def values(self) -> dict[str, Any]:
        """Every key's value, by its dotted name."""
        return {f"{name}.{key}": value for name, table in self.tables.items() for key, value in table}

    @cached_property
    def held(self) -> dict[str, Range]:
        """The bounds of the keys that were left out and that nothing prices."""
        return held(self)

    @property
    def is_fitted(self) -> bool:
        return self.plant.model != "flowsheet"

    @cached_property
    def solutes(self) -> list[str]:
        """Those that the flowsheet's geofluid carries."""
        return [name for name in defaults.SOLUTES if self.values.get(f"resource.{name}") and not self.is_fitted]

    @property
    def has_part_load(self) -> bool:
        stated = self.values.get("plant.part_load")
        return not self.is_fitted and (bool(self.points) and not self.ages if stated is None else stated)

    @property
    def plant_kind(self) -> str:
        """With Battye's choice by temperature made."""
        if self.plant.kind != "by_temperature":
            return self.plant.kind
        return "flash" if self.resource.temperature > self.plant.switch_temperature else "binary"

    def is_default(self, key: str) -> bool:
        table, name = key.split(".")[:2]
        default, value = type(self.tables[table]).model_fields[name].default, self.values[key]
        return (
            math.isclose(value, default)
            if isinstance(default, float) and isinstance(value, float)
            else value == default
        )

    def quantity(self, key: str) -> Quantity | None:
        table, name = key.split(".")[:2]
        return quantity_of(type(self.tables[table]).model_fields[name])

    def default(self, key: str) -> float | None:
        table, name = key.split(".")[:2]
        default = type(self.tables[table]).model_fields[name].default
        return default if isinstance(default, float) else None

    def write(self) -> dict[str, Any]:
        """The case with its defaults filled in. It reads back as the same case, and needs no other file."""
        written: dict[str, Any] = {
            "format": FORMAT,
            **{name: table.write() for name, table in self.tables.items()},
        }
        written["limits"] = {key: Quantity(SUMMARY[key]).write(limit) for key, limit in self.limits.items()}
        written["optimize"] = dict([self.objective])
        for point in [] if self.ages else self.points:
            own = point.write()
            changes = {
                name: {key: value for key, value in own[name].items() if value != written[name].get(key)}
                for name in point.tables
            }
            entry = {
                "name": point.name,
                "weight": point.weight,
                **{k: v for k, v in {"year": point.year, **changes}.items() if v},
            }
            written.setdefault("points", []).append(entry)
        return written


def read_file(path: Path) -> dict[str, Any]:
    return read_toml(path, "case file")


def with_key(case: Mapping[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A copy of a case with one dotted key set, or removed if the value is None."""
    if not (match := _KEY.fullmatch(key)):
        raise InputError(
            f"'{key}' is not a case key. Write it like resource.temperature or plant.separator_pressure[0]."
        )
    *parents, last = match["path"].split(".")
    changed = table = copy.deepcopy(dict(case))
    for name in parents:
        if not isinstance(table.setdefault(name, {}), dict):
            if last not in ("min", "max"):
                raise InputError(f"Cannot set {key}, as {name} is not a table.")
            table[name] = {}
        table = table[name]
    if match["index"] is not None:
        index, old = int(match["index"]), table.get(last, {})
        count = table.get("stages", 1) if last == "separator_pressure" else 2  # the other lists are pairs
        items = list(old) if isinstance(old, list) else [old] * (count if count in (1, 2, 3) else 1)
        if index >= len(items):
            raise InputError(f"Cannot set {key}, as {match['path']} has {len(items)} value(s), counted from 0.")
        items[index] = {} if value is None else value
        value = items if any(item != {} for item in items) else None
    if parents == ["optimize"]:
        table.clear()  # there is one objective, so setting it replaces the other sense too
    if value is None:
        table.pop(last, None)
        if parents and not changed[parents[0]]:
            del changed[parents[0]]
    else:
        table[last] = copy.deepcopy(value)
    return changed


def check_tables(case: Mapping[str, Any]) -> None:
    for name in case:
        if name not in (known := [*TABLES, "points", "format"]):
            raise InputError(
                f"Unknown table or key '{name}'. {homes().get(name) or suggestion(str(name), [*known, *PLAN_TABLES])}"
            )
        if name in TABLES and not isinstance(case[name], Mapping):
            raise InputError(f"{name} = {shown(case[name])}: expected a table, [{name}].")
    if (version := case.get("format", FORMAT)) != FORMAT or isinstance(version, bool):
        raise InputError(f"format = {shown(version)}: this version of fumarole reads only format = {FORMAT}.")


def read(case: Mapping[str, Any], folder: Path) -> Spec:
    check_tables(case)
    tables, ignored = read_tables(case, folder)
    limits = {key: _limit(key, given) for key, given in case.get("limits", {}).items()}
    objective = _objective(case.get("optimize", {}), tables["plant"])
    spec = Spec(tables, limits, objective, points=_points(case, folder, limits, objective), ignored=ignored)
    spec = _with_ages(spec)
    if spec.points and spec.points[0].year is not None:
        _check_years(spec)
    improvements(case)
    if spec.heat is not None and not any(map(_asks_for_heat, spec.points or [spec])):
        raise InputError(
            "[heat] does not say how much heat to sell. Give heat.duty or a min in limits.heat; "
            "or give finance.heat_price and maximise npv."
        )
    return spec


def _check_years(spec: Spec) -> None:
    if (last := max(point.year or 0 for point in spec.points)) > math.ceil(spec.finance.lifetime):
        raise InputError(f"A point has year = {last:g}, past finance.lifetime. Count the years of operation from 1.")
    for key in ("resource.flow_decline", "resource.temperature_decline"):
        if spec.values.get(key) is not None:
            raise InputError(f"The points' years describe the decline, so {key} would count it twice. Leave it out.")


def _with_ages(spec: Spec) -> Spec:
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
    for key in (*_SIZING, *["resource.injection_temperature"] * is_rigid):  # an exchanger alone has nothing to adjust
        table, name = key.split(".")
        is_fitted = table == "cooling" and spec.cooling is not None and spec.cooling.kind.startswith("fitted")
        if spec.values.get(key) is not None and not is_fitted and not isinstance(spec.values[key], Range):
            later[table] = later[table].model_copy(update={name: FREE})
    tables = dict.fromkeys(names, later) | {names[0]: spec.tables}
    return replace(
        spec, ages=True, points=[replace(spec, tables=each, name=name, ages=True) for name, each in tables.items()]
    )


def _asks_for_heat(spec: Spec) -> bool:
    is_stated = lowest(spec.heat.duty) or highest(spec.heat.pinch) or lowest(spec.limits.get("heat"))
    return bool(is_stated or spec.objective[1] == "heat" or (spec.objective[1] == "npv" and spec.finance.heat_price))


def improvements(case: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The factors and the new values of the ``[improved]`` table, by dotted key."""
    given = case.get("improved", {})
    for name, table in given.items():
        if name not in ("scale", "set") or not isinstance(table, Mapping):
            raise InputError(f"improved.{name}: write the changes in the tables [improved.scale] and [improved.set].")
    return dotted(given.get("scale", {})), dotted(given.get("set", {}))


def dotted(tables: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """Nested tables as dotted keys, down to their values and ranges."""
    flat: dict[str, Any] = {}
    for name, value in tables.items():
        is_table = isinstance(value, Mapping) and (
            value.keys() - {"min", "max"} or (not prefix and "." not in str(name))
        )
        flat |= dotted(value, f"{prefix}{name}.") if is_table else {f"{prefix}{name}": value}
    return flat


def _limit(key: str, given: Any) -> Range:
    if key not in SUMMARY:
        raise InputError(f"Unknown key limits.{key}. {suggestion(str(key), SUMMARY)}")
    try:
        if not isinstance(given, Mapping):
            raise InputError("a limit is { min = ... }, { max = ... } or both")
        return Quantity(SUMMARY[key]).read(given)
    except InputError as error:
        raise InputError(f"limits.{key} = {shown(given)}: {error}.") from None


def _objective(given: Mapping[str, Any], plant: Any) -> tuple[str, str]:
    if not given:
        return "minimize", "lcoh" if plant.kind == "heat" else "lcoe"
    (sense, key), *rest = given.items()
    for name in given:
        if name not in ("minimize", "maximize"):
            raise InputError(f"Unknown key optimize.{name}. {suggestion(str(name), ['minimize', 'maximize'])}")
    if rest:
        raise InputError("[optimize] takes either minimize or maximize, not both.")
    if not isinstance(key, str) or key not in SUMMARY:
        raise InputError(f"optimize.{sense} = {shown(key)} is not a summary key. {suggestion(str(key), SUMMARY)}")
    return sense, key


def _points(case: Mapping[str, Any], folder: Path, limits: dict[str, Range], objective: tuple[str, str]) -> list[Spec]:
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
