"""Tables of conditions: CSV and xlsx files, EPW weather files, pandas tables and lists of rows."""

import json
import math
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from fumarole.errors import InputError
from fumarole.flowsheets import schema, volume_flow
from fumarole.flowsheets.built_plant import check_condition
from fumarole.flowsheets.keys import Fixed, shown
from fumarole.flowsheets.spec import Spec
from fumarole.quantities import HOURS, NUMBER, SUMMARY, VOLUME_FLOW
from fumarole.studies.operation.weather import read_weather
from fumarole.tables.cells import heading, with_unit
from fumarole.tables.reader import Form, Table, read_table

_EXPECTED = "A column must be a case key, such as 'site.air_temperature [degC]'."
_OWN = {"hours": Fixed(HOURS, (1e-9, 1e7)), "year": Fixed(NUMBER, (1, 3000))}
_TABLES = tuple(f"{name}." for name in (*schema.TABLES, "limits"))


class Condition(NamedTuple):
    source: str  # for messages
    cells: dict[str, Any]  # as given, with their headings
    settings: dict[str, Any]  # by case key
    place: tuple[float, ...]  # their values, coarsely and then exactly
    hours: float
    year: float


def read_conditions(given: Any, spec: Spec) -> tuple[list[Condition], list[str]]:
    """With any warnings. A column that is no case key, such as a date, is only copied."""
    table = _table(given)
    if not table.rows:
        raise InputError(f"{table.source} has 0 rows below its header. Give at least one.")
    rows, headings = table.rows, table.headings
    keys = {text: name for text in headings if re.fullmatch(r"[a-z_]{2,}\.\S{2,}", name := _key(text))}
    if not keys:
        raise InputError(f"The conditions set nothing. {_EXPECTED}")
    if len(set(keys.values())) < len(keys):
        raise InputError(f"Two columns of the conditions set one key: {', '.join(keys)}. Keep one.")
    for key in keys.values():
        check_condition(key, spec)
    own = {heading(text)[0]: text for text in headings if heading(text)[0] in _OWN}
    found = [
        _condition(source, cells, dict(sorted(keys.items(), key=lambda item: item[1])), own, spec)
        for source, cells in rows.items()
    ]
    first, last = (end(row.year for row in found) for end in (min, max))
    if first > 1000:  # of the calendar
        found, last = [row._replace(year=row.year - first + 1) for row in found], last - first + 1
    if last > math.ceil(spec.finance.lifetime):
        raise InputError(f"The conditions reach year {last:g} of operation, past finance.lifetime. Raise that.")
    copied = [text for text in headings if text not in (*keys, *own.values()) and heading(text)[1]]
    idle = f"These columns are no case keys, so they change nothing: {', '.join(copied)}."
    return found, table.warnings + [idle] * bool(copied)


def _condition(source: str, cells: dict[str, str], keys: dict[str, str], own: dict[str, str], spec: Spec) -> Condition:

    def value(text: str, quantity: Any) -> tuple[Any, float]:
        unit = heading(text)[1] or ("h" if quantity is _OWN["hours"] else "")
        if not (cell := cells[text]):
            raise InputError(f"{source} has no value for {text}. Fill it in, or remove the row.")
        try:
            stated = cell if unit == "h" and cell[-1].isalpha() else with_unit(cell, unit)
            if keys.get(text) in volume_flow.KEYS and volume_flow.is_volume(stated):
                quantity = Fixed(VOLUME_FLOW, (1e-5, 100))
            return stated, Fixed(quantity.kind, quantity.within).read(stated)
        except InputError as error:
            raise InputError(f"{source}, {text} = {shown(cell)}: {error}.") from None

    settings, numbers = {}, []
    for text, key in keys.items():
        is_limit = key.startswith("limits.")
        quantity = Fixed(SUMMARY.get(key.split(".")[1], NUMBER)) if is_limit else spec.quantity(key.partition("[")[0])
        settings[key], number = value(text, quantity)
        numbers.append(number)
    hours, year = (value(own[name], _OWN[name])[1] if name in own else 1.0 for name in _OWN)
    coarse = [
        round(number if "temperature" in key else 20 * math.log(abs(number) + 0.1))
        for key, number in zip(settings, numbers, strict=True)
    ]
    return Condition(
        source, {text: _copied(cell) for text, cell in cells.items()}, settings, (*coarse, *numbers), hours, year
    )


def _is_key(name: str) -> bool:
    return name.startswith(_TABLES)


def _key(text: str) -> str:
    """``Site.Air temperature`` is ``site.air_temperature``."""
    name = heading(text)[0]
    return re.sub(r"[ -]", "_", name.replace(". ", ".")) if _is_key(name) else name


def _table(given: Any) -> Table:
    if isinstance(given, str | os.PathLike) and Path(given).suffix.lower() == ".epw":
        return read_weather(Path(given))
    form = Form("table of conditions", _EXPECTED, lambda names: any(map(_is_key, names)), _is_number)
    return read_table(given, form)


def _is_number(name: str) -> bool:
    return _is_key(name) or name in _OWN


def _copied(cell: str) -> str | float:
    """A number stays one, unless it is a label such as 007."""
    if re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?", cell, re.ASCII) and str(number := json.loads(cell)) == cell:
        return number
    return cell
