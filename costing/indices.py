"""Producer price indices, which move a cost from the year of its source to the year of a study."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

from fumarole.errors import InputError

# A plant that is priced whole moves with its parts, in about the shares that Battye et al. (2009) give.
_POWER_PLANT = {"turbine_generator": 0.4, "heat_exchanger": 0.6}


@cache
def _series(index: str) -> dict[int, float]:
    lines = files("fumarole.costing").joinpath("price_indices.csv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {int(row["year"]): float(row[index]) for row in rows if row[index]}


@dataclass(frozen=True)
class Prices:
    """The money of one ``year``. ``indices`` are the user's for that year, and ``inflation`` continues the table."""

    year: int
    indices: Mapping[str, float] = field(default_factory=dict)
    inflation: float | None = None
    used: set[str] = field(default_factory=set, compare=False)  # the indices asked for, and "inflation" if it was

    def __call__(self, index: str, source_year: int) -> float:
        """What a dollar of ``source_year`` comes to, for the goods of one index."""
        if index == "power_plant":
            return sum(share * self(part, source_year) for part, share in _POWER_PLANT.items())
        series = _series(index)
        if source_year == self.year and index not in self.indices:
            return 1.0
        if source_year not in series:
            raise InputError(f"There is no {index} price index for {source_year}, only for {_years(series)}.")
        self.used.add(index)
        return self._level(index, series) / series[source_year]

    def _level(self, index: str, series: dict[int, float]) -> float:
        if index in self.indices or self.year in series:
            return self.indices.get(index) or series[self.year]
        last = max(series)
        if self.year > last and self.inflation is not None:
            self.used.add("inflation")
            return series[last] * (1 + self.inflation) ** (self.year - last)
        onwards = ", or costing.inflation to continue every index" if self.year > last else ""
        raise InputError(
            f"costing.year = {self.year}: the {index} price index covers only {_years(series)}. Choose such a year, "
            f"or give costing.indices.{index} (it is 1 in 2002 and {series[last]:.2f} in {last}){onwards}."
        )


def _years(series: dict[int, float]) -> str:
    return f"{min(series)} to {max(series)}"
