"""When a table's rows are, how long each lasts, and how much of a year they cover."""

import calendar
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from fumarole.io.tables.cells import heading
from fumarole.io.tables.reader import Table

DAY = 24.0  # h
_SHORT_GAP = 6.0  # h, which a row may bridge though its neighbours are closer
_ANY_YEAR = 2000  # for dates that state none; it has a leap day
_PARTS = {
    **{name: name for name in ("year", "month", "day", "hour", "minute")},
    "yr": "year",
    "mo": "month",
    "dy": "day",
    "hr": "hour",
    "min": "minute",
}
_CLOCK = re.compile(
    r"(?P<date>.*?)[ T,]*(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)? ?(?P<half>[ap]m)?"
    r" ?(?:Z|UTC|[-+]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_PACKED = re.compile(r"(?P<date>\d{8})[:T ](?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)?(?P<half>)")
_MIDNIGHTS = ("1 day, 0:00:00", "1900-01-01")  # 24:00, as a workbook holds it
_FORMATS = (
    *("%Y %m %d", "%Y%m%d", "%m %d %Y", "%d %m %Y", "%m %d %y", "%d %m %y", "%Y %m"),
    *("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%b %Y", "%B %Y", "%d %b", "%d %B", "%b %d", "%B %d"),
)
_MONTHS = {name.lower(): k for names in (calendar.month_name, calendar.month_abbr) for k, name in enumerate(names)}

Column = Mapping[str, str]  # cells by their place


class Moment(NamedTuple):
    time: float  # in hours, from the start of the calendar
    year: int
    month: int


@dataclass(frozen=True)
class Timeline:
    """The moment of each row, by its place, and the columns that give them."""

    moments: dict[str, Moment]
    columns: list[str]
    finest: float  # the hours that a row stands for if no neighbour shows its step

    def steps(self) -> dict[str, float]:
        """The hours from each row to the next in time. Before a break in the record, a row keeps the step before."""
        times = sorted({moment.time for moment in self.moments.values()})
        gaps = [round(later - earlier, 9) for earlier, later in pairwise(times)]
        usual = median(gaps) if gaps else self.finest
        is_usual = [abs(gap - usual) <= 0.12 * usual for gap in gaps]  # months differ by that much
        is_regular = sum(is_usual) >= 0.8 * len(gaps)
        known = {
            k: gap
            for k, gap in enumerate(gaps)
            if gap <= _SHORT_GAP
            or (is_regular and is_usual[k])
            or (gap <= DAY and gaps[max(k - 1, 0) : k + 2].count(gap) > 1)
        }
        step, steps = next(iter(known.values()), self.finest), {}
        for k, time in enumerate(times):
            steps[time] = step = known.get(k, step)
        return {place: steps[moment.time] for place, moment in self.moments.items()}

    def is_one_year(self) -> bool:
        """Whether each month is taken from a single year, as in a typical year. A time zone may shift a few rows."""
        years = defaultdict[int, Counter[int]](Counter)
        for moment in self.moments.values():
            years[moment.month][moment.year] += 1
        return all(max(counts.values()) >= 0.9 * counts.total() for counts in years.values())

    def coverage(self, hours: Mapping[str, float]) -> list[float]:
        """How many times over the rows in ``hours`` cover each month of the year."""
        covered = [0.0] * 12
        for moment, length in {self.moments[place]: length for place, length in hours.items()}.items():
            covered[moment.month - 1] += length
        return [each / (DAY * calendar.monthrange(_ANY_YEAR + 1, month)[1]) for month, each in enumerate(covered, 1)]


def timeline_of(table: Table, values: Iterable[str] = ()) -> Timeline | None:
    """The rows' times, from columns of the month, day and so on, or else one of dates. ``values`` are other columns."""
    skipped = set(values)
    columns = {
        text: {place: row[text] for place, row in table.rows.items()} for text in table.headings if text not in skipped
    }
    columns |= {text: {place: cells.get(place, "") for place in table.rows} for text, cells in table.unheaded.items()}
    parts = {_PARTS[name]: text for text in reversed(columns) if (name := heading(text)[0]) in _PARTS}
    readers: list[Callable[[], Timeline | None]] = [
        lambda: _of_parts(columns, parts),
        lambda: _of_dates(columns, parts),
    ]
    for read in readers if {"day", "hour"} <= parts.keys() else reversed(readers):
        with suppress(ValueError, OverflowError):
            if table.rows and (timeline := read()):
                return timeline
    return None


def _of_parts(columns: Mapping[str, Column], parts: Mapping[str, str]) -> Timeline | None:
    if "month" not in parts:
        return None
    days = {}
    for place, cell in columns[parts["month"]].items():
        year, day = (
            int(_number(columns[parts[name]][place])) if name in parts else default
            for name, default in (("year", _ANY_YEAR), ("day", 1))
        )
        if not 1 <= day <= 31:
            return None
        days[place] = date(year, _MONTHS.get(cell.lower()) or int(_number(cell)), 1), day - 1
    hours, used = _hours(columns, parts)
    moments = {
        place: Moment((first.toordinal() + later) * DAY + hours.get(place, 0.0), first.year, first.month)
        for place, (first, later) in days.items()
    }
    stated = [parts[name] for name in ("year", "month", "day") if name in parts]
    return Timeline(moments, stated + used, 1.0 if used else DAY)


def _of_dates(columns: Mapping[str, Column], parts: Mapping[str, str]) -> Timeline | None:
    for text, cells in columns.items():
        if not _days([_split(next(iter(cells.values())))[0]]):
            continue
        split = {place: _split(cell) for place, cell in cells.items()}
        if not (days := _days({day for day, _ in split.values()})):
            continue
        hours, used = {place: hour for place, (_, hour) in split.items() if hour}, list[str]()
        if not hours:
            hours, used = _hours(columns, parts)
        moments = {
            place: Moment(days[day].toordinal() * DAY + hours.get(place, 0.0), days[day].year, days[day].month)
            for place, (day, _) in split.items()
        }
        return Timeline(moments, [text, *used], 1.0 if hours else DAY)
    return None


def _hours(columns: Mapping[str, Column], parts: Mapping[str, str]) -> tuple[dict[str, float], list[str]]:
    """The time of day, from a column of clock times or else from the hour and minute; and the columns that gave it."""
    for text, cells in columns.items():
        if all(_is_clock(cell) for cell in cells.values()) and (hours := {k: _split(c)[1] for k, c in cells.items()}):
            return {place: DAY if hour is None else hour for place, hour in hours.items()}, [text]
    if "hour" not in parts:
        return {}, []
    sizes = {parts[name]: size for name, size in (("hour", 1.0), ("minute", 1 / 60)) if name in parts}
    places = columns[parts["hour"]]
    return {k: sum(_number(columns[text][k]) * size for text, size in sizes.items()) for k in places}, list(sizes)


def _is_clock(cell: str) -> bool:
    day, hour = _split(cell)
    return cell in _MIDNIGHTS or (hour is not None and not day)


def _number(cell: str) -> float:
    """The number in a cell of a date. A spreadsheet may have written the year as 2,020 or 2020.0."""
    if not re.fullmatch(r"\d{1,4}(\.\d+)?", plain := re.sub(r"^([12])[,.' ](?=\d{3}$)", r"\1", cell).replace(",", ".")):
        raise ValueError(cell)
    return float(plain)


def _split(cell: str) -> tuple[str, float | None]:
    """The date as it is written, and any time of day in hours."""
    if not (match := _PACKED.fullmatch(cell) or _CLOCK.fullmatch(cell[:60])):
        return cell, None
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "pm" else 0)
    return match["date"], hour + int(match["minute"]) / 60 + int(match["second"] or 0) / 3600


def _days(written: Iterable[str]) -> dict[str, date] | None:
    """Read dates that share one format. If day and month could swap, take the reading with more days in a row."""
    spaced = {text: re.sub(r"[-/., ]+", " ", text).strip() for text in written}
    if any(re.fullmatch(r"[-+]?\d{0,7}([.,]\d*)?|\d{9,}", text) for text in spaced):
        return None
    found = []
    for form in _FORMATS:
        prefix, pattern = ("", form) if "%y" in form.lower() else (f"{_ANY_YEAR} ", f"%Y {form}")
        with suppress(ValueError):
            found.append({text: datetime.strptime(prefix + day, pattern).date() for text, day in spaced.items()})

    def in_a_row(days: dict[str, date]) -> int:
        return sum((later - earlier).days == 1 for earlier, later in pairwise(sorted(days.values())))

    return max(found, key=in_a_row, default=None)
