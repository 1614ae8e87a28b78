"""Warnings for dated rows that stand for a whole year, but do not cover one evenly."""

from collections.abc import Mapping

from fumarole.io.tables.dates import DAY, Timeline
from fumarole.quantities import HOURS_PER_YEAR

ENOUGH = 0.95  # of a year
_UNEVEN = 1.3  # the most covered month over the least
_RESTING = "The annual energy and the LCOE stand on so little, as if the whole year were like it."


def coverage_warnings(source: str, timeline: Timeline | None, hours: Mapping[str, float]) -> list[str]:
    """``hours`` has the time step of each row that counts, by its place."""
    if timeline is None:
        undated = f"{source} has no dates that can be read, so all its rows weigh the same."
        if len(hours) >= ENOUGH * HOURS_PER_YEAR:
            return [undated]
        return [f"{undated} As hours, they cover only part of a year: {_span(len(hours))}. {_RESTING}"]
    months = timeline.coverage(hours)
    if sum(min(each, 1.0) for each in months) < ENOUGH * 12:
        count = len({timeline.moments[place].month for place in hours})
        covered = f"{_span(sum(hours.values()))}, in {count} of the 12 months"
        return [f"{source} covers only part of a year: {covered}. {_RESTING}"]
    if max(hours.values()) > DAY and len(hours) < 365:
        return [
            f"{source} has only {len(hours):,} rows for a year. The annual energy and the LCOE stand on so little, "
            "and leave out the swings of the weather between them."
        ]
    if max(months) > _UNEVEN * min(months):
        return [
            f"{source} covers some months {max(months):.1f} times and others {min(months):.1f} times, so the annual "
            "energy and the LCOE lean towards the first. Give whole years."
        ]
    return []


def _span(hours: float) -> str:
    return f"{hours:,.6g} h of {HOURS_PER_YEAR:,.0f}"
