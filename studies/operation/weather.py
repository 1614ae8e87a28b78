"""EnergyPlus weather files, as tables of conditions."""

import csv
import re
from pathlib import Path

from fumarole.errors import InputError
from fumarole.files import read_bytes, text_of
from fumarole.tables.cells import heading
from fumarole.tables.reader import Table

_PRESSURE, _HUMIDITY = "site.pressure [Pa]", "site.relative_humidity [%]"
# A column of the file, with the value from which on it counts as missing
_COLUMNS = {"site.air_temperature [degC]": (6, 99.9), _HUMIDITY: (8, 999), _PRESSURE: (9, 999999)}
_LAST_HEADER = re.compile(r'[" ]*DATA PERIODS[" ]*([,;\t])', re.IGNORECASE)


def read_weather(path: Path) -> Table:
    """Its years are those that each month was taken from, so they are left out."""
    lines, table = text_of(read_bytes(path, "weather file"), path, "weather file")[0].split("\n"), Table(str(path), {})
    ends = ((k, match[1]) for k, line in enumerate(lines[:50], 1) if (match := _LAST_HEADER.match(line)))
    if (end := next(ends, None)) is None:
        raise InputError(f"{path} is not an EPW file, whose header ends with a line of DATA PERIODS.")
    start, separator = end
    for number, line in enumerate(lines[start:], start + 1):
        if line.strip(f'" \t\xa0{separator}'):
            place = f"{path}, line {number}"
            table.rows[place] = _row(place, line, separator)
    if lacking := [place for place, row in table.rows.items() if _PRESSURE not in row]:
        table.warnings.append(f"{lacking[0]} marks the pressure as missing, so the case's site.pressure holds always.")
        for row in table.rows.values():
            row.pop(_PRESSURE, None)
    return table


def _row(place: str, line: str, separator: str) -> dict[str, str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        row = {name: str(int(cells[k])) for k, name in enumerate(("month", "day", "hour"), 1)}
        values = {
            text: float(cells[k].replace(",", ".").replace("\N{MINUS SIGN}", "-")) for text, (k, _) in _COLUMNS.items()
        }
    except (ValueError, IndexError, csv.Error):
        raise InputError(f"{place} is no line of EPW data, with numbers between commas.") from None
    for text, value in values.items():
        if not value >= _COLUMNS[text][1]:
            row[text] = repr(min(value, 100.0) if text == _HUMIDITY and value <= 110 else value)  # the format's most
        elif text != _PRESSURE:
            raise InputError(f"{place} marks {heading(text)[0]} as missing. Fill it in.")
    return row
