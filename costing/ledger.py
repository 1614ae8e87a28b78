"""The money of several plants that start and stop at different times, in plain numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fumarole.costing.cash_flow import Funding, Life, Period, whole_years


class Asset(NamedTuple):
    """A plant's capital in dollars, and its yearly energy in MWh and costs in dollars."""

    plant: float = 0.0  # the capital that can be resold
    fixed: float = 0.0  # the capital that cannot
    energy: float = 0.0
    costs: float = 0.0


class Tenure(NamedTuple):
    """When a plant runs, in periods from the first possible one, and the share of its cost that resale brings."""

    start: int = 0
    end: int | None = None
    resale: float = 0.0


@dataclass(frozen=True)
class Ledger:
    """The ``funding``'s life is the horizon. Prices rise from its start, and each asset is taxed on its own."""

    funding: Funding
    price: float
    price_escalation: float = 0.0
    cost_escalation: float = 0.0

    def table(self, holdings: Sequence[tuple[Asset, Tenure]]) -> tuple[list[Period], list[float]]:
        """The payments and the energy in each period."""
        total = sum(np.tensordot(asset, _units(self, tenure), 1) for asset, tenure in holdings)
        rows = np.asarray(total).tolist()
        rows = rows if any(rows[-1]) else rows[:-1]
        return [Period(*row[:4]) for row in rows], [row[4] for row in rows]

    def weights(self, tenure: Tenure) -> tuple[float, ...]:
        """The present value of one unit of each part of an asset."""
        return _weights(self, tenure)

    def worth(self, asset: Asset, tenure: Tenure) -> float:
        return float(np.dot(asset, self.weights(tenure)))

    def levelising(self, with_tax: bool) -> "Ledger":
        """Where a MWh is worth one dollar, always. The cost of energy is the ratio of costs to energy in it."""
        if with_tax:
            return Ledger(self.funding, 1.0, 0.0, self.cost_escalation)
        return Ledger(replace(self.funding, construction_years=0, tax_rate=0.0, tax_credit=0.0), 1.0)


@lru_cache(maxsize=4096)
def _weights(ledger: Ledger, tenure: Tenure) -> tuple[float, ...]:
    nets = [[Period(*row[:4]).net for row in part] for part in _units(ledger, tenure).tolist()]
    return tuple(map(ledger.funding.life.present_value, nets))


def _units(ledger: Ledger, tenure: Tenure) -> np.ndarray:
    """For one unit of each part of an asset, each period's payments and energy."""
    whole, (start, end, resale) = ledger.funding, tenure
    length = min(whole.life.length, np.inf if end is None else end) - start
    own = replace(whole, life=Life(whole.life.discount_rate, length, whole_years(length)))
    years = range(whole.life.years // whole.per_year + 1)

    def rising(rate: float, first: float) -> list[float]:
        return own.by_period([first * (1 + rate) ** year for year in years], start)

    found = np.zeros((4, whole.building + whole.life.years + 1, 5))
    for part, asset in zip(found, (Asset(*unit) for unit in np.eye(4).tolist()), strict=True):
        sales, costs = (
            rising(ledger.price_escalation, ledger.price * asset.energy),
            rising(ledger.cost_escalation, asset.costs),
        )
        table = own.table(asset.plant + asset.fixed, sales, costs)
        last = start + len(table)
        part[start:last, :4] = table
        part[last - own.life.years : last, 4] = rising(0.0, asset.energy)
        if end is not None:  # it is written off by then, so all that it fetches is taxed
            sold = resale * asset.plant
            part[whole.building + min(end, whole.life.years), :4] += Period(capital=-sold, tax=whole.tax_rate * sold)
    return found
