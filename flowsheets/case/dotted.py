"""Read and change a case by dotted keys, such as ``plant.separator_pressure[0]``."""

import copy
import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import cast

from fumarole.errors import InputError
from fumarole.io.nesting import MOST_LEVELS, check_depth, too_deep

_KEY = re.compile(r"(?P<path>\w+(?:\.\w+)*)(?:\[(?P<index>\d{1,3})\])?", re.ASCII)


def table_of(case: Mapping[str, object], name: str) -> dict[str, object]:
    """A copy of one of a case's tables. It is empty if the case has no such table."""
    return dict(table) if isinstance(table := case.get(name), Mapping) else {}


def tables_of(case: Mapping[str, object]) -> dict[str, dict[str, object]]:
    """Without the entries that are no tables, such as ``format`` and ``points``."""
    return {name: dict(table) for name, table in case.items() if isinstance(table, Mapping)}


def with_key(case: Mapping[str, object], key: str, value: object) -> dict[str, object]:
    """A copy of a case with one dotted key set, or removed if the value is None."""
    if key.count(".") >= MOST_LEVELS:
        raise too_deep(f"The key {key[:40]}...")
    check_depth(value, f"The value of {key[:80]}")
    if not (match := _KEY.fullmatch(key)):
        raise InputError(
            f"'{key[:80]}' is not a case key. Write it like resource.temperature or plant.separator_pressure[0]."
        )
    *parents, last = match["path"].split(".")
    changed = table = copy.deepcopy(dict(case))
    for name in parents:
        if not isinstance(table.setdefault(name, {}), dict):
            if last not in ("min", "max"):
                raise InputError(f"Cannot set {key}, as {name} is not a table.")
            table[name] = {}
        table = cast(dict[str, object], table[name])
    if match["index"] is not None:
        index, old = int(match["index"]), table.get(last, {})
        count = table.get("stages", 1) if last == "separator_pressure" else 2  # the other lists are pairs
        items = (
            list(old) if isinstance(old, list) else [old] * (count if isinstance(count, int) and 1 <= count <= 3 else 1)
        )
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


def with_keys(case: Mapping[str, object], changes: Mapping[str, object] | None) -> dict[str, object]:
    check_depth(case, "The case")
    for key, value in (changes or {}).items():
        case = with_key(case, key, value)
    return dict(case)


def resembles_key(name: str, known: Collection[str]) -> bool:
    """Whether a dotted name has a key's table, perhaps misspelt, or its last word. ``meter.no`` has neither."""
    table, _, rest = name.lower().partition(".")
    tables = {"limits", "optimize", "plants", "points", *(key.partition(".")[0] for key in known)}
    return bool(get_close_matches(table, tables, cutoff=0.75)) or any(key.endswith(f".{rest}") for key in known)


def dotted(tables: Mapping[str, object], prefix: str = "") -> dict[str, object]:
    """Nested tables as dotted keys, down to their values and ranges."""
    flat: dict[str, object] = {}
    for name, value in tables.items():
        if isinstance(value, Mapping) and (value.keys() - {"min", "max"} or (not prefix and "." not in str(name))):
            flat |= dotted(value, f"{prefix}{name}.")
        else:
            flat[f"{prefix}{name}"] = value
    return flat


def improvements(case: Mapping[str, object]) -> tuple[dict[str, object], dict[str, object]]:
    """The factors and the new values of the ``[improved]`` table, by dotted key."""
    given = table_of(case, "improved")
    for name, table in given.items():
        if name not in ("scale", "set") or not isinstance(table, Mapping):
            raise InputError(f"improved.{name}: write the changes in the tables [improved.scale] and [improved.set].")
    return dotted(table_of(given, "scale")), dotted(table_of(given, "set"))
