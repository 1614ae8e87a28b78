"""What the dates in a table of conditions say: whether its years are the plant's age, and what its rows cover."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from statistics import median
from typing import NamedTuple

from fumarole.flowsheets.weather.coverage import ENOUGH, coverage_warnings
from fumarole.io.tables.dates import DAY, Timeline, timeline_of
from fumarole.io.tables.reader import Table
from fumarole.quantities import HOURS_PER_YEAR

FIRST_OF_THE_CALENDAR = 1000  # a smaller year is an age


class Dating(NamedTuple):
    """``steps`` has the hours that each row lasts, by its place, where they are its weight."""

    timeline: Timeline | None
    is_one_year: bool
    steps: Mapping[str, float]
    warnings: list[str]


def dating_of(table: Table, keys: Mapping[str, str], own: Mapping[str, str], is_weather: bool) -> Dating:
    """``keys`` are by their headings, and ``own`` has the headings of any ``hours`` and ``year``.

    A table that sets only the air ``is_weather`` under other headings, so its rows weigh as weather's do.
    """
    if (timeline := timeline_of(table, [*keys, own.get("hours", "")])) is None:
        return Dating(None, False, {}, [])
    steps, warnings = timeline.steps(), []
    years = {row[own["year"]] for row in table.rows.values()} if "year" in own else set()
    is_calendar = all(year[:4].isdigit() and int(year[:4]) >= FIRST_OF_THE_CALENDAR for year in years)
    is_series = len(steps) > DAY and median(steps.values()) < DAY
    is_one_year = len(years) > 1 and is_calendar and timeline.is_one_year() and (is_weather or is_series)
    if is_one_year:
        warnings.append(
            f"{table.source} takes each month from a single year, as a typical year does. So it is one year, and "
            f"'{own['year']}' is not the plant's age. To give ages, count the years from 1."
        )
    if not is_weather and "hours" not in own and max(steps.values()) > 1.2 * min(steps.values()):
        warnings.append(f"{table.source} has uneven steps in time, but its rows weigh the same. Give each its hours.")
    return Dating(timeline, is_one_year, steps if is_weather else {}, warnings)


def part_year_warnings(
    source: str, timeline: Timeline, years: Mapping[str, float], stated: Mapping[str, float]
) -> list[str]:
    """For the first year of operation that its rows do not cover. ``stated`` has their ``hours``, if there are any."""
    steps, places = timeline.steps(), defaultdict[float, list[str]](list)
    for place, year in years.items():
        places[year].append(place)
    for year in sorted(places):
        if stated and _is_whole(places[year], stated):
            continue
        name = source if len(places) == 1 else f"{source}, in year {year:g} of operation,"
        if warnings := coverage_warnings(name, timeline, {place: steps[place] for place in places[year]}):
            return warnings
    return []


def _is_whole(places: Collection[str], hours: Mapping[str, float]) -> bool:
    """Rows whose hours add up to most of a year were chosen to stand for it."""
    return sum(hours[place] for place in places) >= ENOUGH * HOURS_PER_YEAR
