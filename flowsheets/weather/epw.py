"""An EnergyPlus weather file, whose columns have no headings, as a table with headings."""

import csv
import os
import re
from contextlib import suppress
from pathlib import Path

from fumarole.errors import InputError
from fumarole.flowsheets.weather.columns import MOST_BYTES, WEATHER
from fumarole.io.files import read_bytes, text_of
from fumarole.io.tables.reader import Table

_TIMES = {"month": 1, "day": 2, "hour": 3, "minute": 4}
_VALUES = {"dry bulb [degC]": 6, "dew point [degC]": 7, "relative humidity [%]": 8, "pressure [Pa]": 9}
# The other fields, each from the place where it starts. The years are those that each month was taken from.
_UNUSED = {
    "source year": 0,
    "data source": 5,
    "radiation": 10,
    "illuminance": 16,
    "wind": 20,
    "sky cover": 22,
    "visibility": 24,
    "ceiling height": 25,
    "present weather": 26,
    "precipitable water": 28,
    "aerosol optical depth": 29,
    "snow": 30,
    "albedo": 32,
    "precipitation": 33,
}
_LAST_HEADER = re.compile(r'[" ]*DATA PERIODS[" ]*([,;\t])', re.IGNORECASE)


def is_epw(given: object) -> bool:
    """By its name, or by its first word if a spreadsheet has saved it as CSV."""
    if not isinstance(given, str | os.PathLike):
        return False
    if Path(given).suffix.lower() == ".epw":
        return True
    with suppress(OSError, ValueError):
        if Path(given).is_file():  # a pipe can be read only once
            with Path(given).open("rb") as file:
                start = file.read(20_000).replace(b"\0", b"")
            return bool(re.match(rb"\W*LOCATION\W", start)) and b"DATA PERIODS" in start
    return False


def read_epw(path: Path) -> Table:
    lines = text_of(read_bytes(path, WEATHER.what, MOST_BYTES), path, WEATHER.what)[0].split("\n")
    ends = ((k, match[1]) for k, line in enumerate(lines[:50], 1) if (match := _LAST_HEADER.match(line)))
    if (end := next(ends, None)) is None:
        raise InputError(f"{path} is not an EPW file, whose header ends with a line of DATA PERIODS.")
    (start, separator), table, width = end, Table(str(path), {}, form=WEATHER), 0
    for number, line in enumerate(lines[start:], start + 1):
        if line.strip(f'" \t\xa0{separator}'):
            place = f"{path}, line {number}"
            table.rows[place], width = _row(place, line, separator), max(width, line.count(separator) + 1)
    if len({row["minute"] for row in table.rows.values()}) == 1:
        for row in table.rows.values():
            del row["minute"]
    table.unheaded = {name: {} for name, place in _UNUSED.items() if place < width}
    return table


def _row(place: str, line: str, separator: str) -> dict[str, str]:
    try:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
        row = {name: str(int(cells[k] or 0)) for name, k in _TIMES.items()}
        numbers = {text: cells[k].replace(",", ".").replace("\N{MINUS SIGN}", "-") for text, k in _VALUES.items()}
        return row | {text: cell and repr(float(cell)) for text, cell in numbers.items()}
    except (ValueError, IndexError, csv.Error):
        raise InputError(f"{place} is no line of EPW data, with numbers between commas.") from None
