"""Producer price indices, which move a cost from the year of its source to the year of a study."""

import csv
from functools import cache
from importlib.resources import files

from fumarole.errors import InputError


@cache
def _table() -> dict[int, dict[str, str]]:
    lines = files("fumarole.costing").joinpath("price_indices.csv").read_text(encoding="utf-8").splitlines()
    return {int(row["year"]): row for row in csv.DictReader(line for line in lines if not line.startswith("#"))}


def escalation(index: str, source_year: int, year: int) -> float:
    """What a dollar of ``source_year`` comes to in ``year``, for the goods of one index."""
    table = _table()
    if year not in table:
        raise InputError(f"There is no price index for {year}. Choose a year from {min(table)} to {max(table)}.")
    return float(table[year][index]) / float(table[source_year][index])
