"""A project's money over time. The same sums serve for numbers and for Pyomo expressions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from fumarole.defaults import PERIODS
from fumarole.modelling.algebra import Term, positive_part, shared
from fumarole.modelling.roots import root_between
from fumarole.quantities import MONEY, Figure

Series = Term | list[Term]  # one figure for every year of operation, or a list with one for each

MACRS = (0.20, 0.32, 0.192, 0.1152, 0.1152, 0.0576)  # the US schedule for five-year property


def in_year(series: Series, year: int) -> Term:
    """A series' figure in one year, counted from 0."""
    return series[year] if isinstance(series, list) else series


class Period(NamedTuple):
    """The payments of one year or quarter. ``tax`` is negative where it is saved."""

    capital: Term = 0.0
    sales: Term = 0.0
    costs: Term = 0.0
    tax: Term = 0.0

    @property
    def net(self) -> Term:
        return self.sales - self.capital - self.costs - self.tax


@dataclass(frozen=True)
class Life:
    """Discounting over ``length`` years of operation. Of the ``years`` that they fill, the last may be short."""

    discount_rate: Term
    length: Term
    years: int

    @cached_property
    def growth(self) -> Term:
        return shared(1 + 1e-9 + self.discount_rate)  # so that a rate of zero has its limit

    def annuity(self, years: Term) -> Term:
        """The present value of one dollar at the end of each year."""
        return (1 - self.growth**-years) / (1e-9 + self.discount_rate)

    @cached_property
    def shares(self) -> list[Term]:
        """How much of each year is run."""
        return [*[1.0] * (self.years - 1), shared(self.annuity(self.length - self.years + 1) / self.annuity(1))]

    def present_value(self, payments: Sequence[Term], growth: Term | None = None) -> Term:
        """The value of payments a year apart, at the time of the first."""
        growth = self.growth if growth is None else growth
        return sum(payment * growth**-year for year, payment in enumerate(payments))

    def level(self, series: Series) -> Term:
        """The constant with the same present value."""
        if not isinstance(series, list):
            return series
        run = [share * value for share, value in zip(self.shares, series, strict=True)]
        return self.present_value(run) / self.growth / self.annuity(self.length)

    def average(self, series: Series) -> Term:
        if not isinstance(series, list):
            return series
        return (sum(series[:-1]) + (self.length - self.years + 1) * series[-1]) / self.length

    def escalated(self, series: Series, rate: Term) -> list[Term]:
        """A series that rises at a yearly rate, from its stated value in the first year."""
        growth = shared(1 + rate)
        return [in_year(series, year) * growth**year for year in range(self.years)]


@dataclass(frozen=True)
class Funding:
    """How capital is spent and taxed. Losses save tax at once, as for an owner with other income.

    Its ``life`` is counted in periods, of which there are ``per_year``, and has their discount rate.
    """

    life: Life
    per_year: int = 1
    construction_years: int = 0
    depreciation: str = "straight_line"
    depreciation_years: int | None = None
    tax_rate: Term = 0.0
    tax_credit: Term = 0.0
    is_early: bool = False  # whether a period's payments fall at its start

    @property
    def advance(self) -> Term:
        return self.life.growth if self.is_early else 1.0

    @property
    def building(self) -> int:
        return self.construction_years * self.per_year

    @property
    def spending(self) -> list[float]:
        """Equal shares at the start of each period of construction, up to the start of operation."""
        return [*[1 / self.building] * self.building, 0.0] if self.building else [1.0]

    @cached_property
    def write_offs(self) -> list[float]:
        """The share of the capital that is depreciated in each period. What is left goes in the last."""
        count = self.life.years
        straight = self.depreciation_years * self.per_year if self.depreciation_years else count
        shares = {
            "straight_line": [1 / straight] * straight,
            "macrs": [share / self.per_year for share in MACRS for _ in range(self.per_year)],
            "none": [0.0],
        }[self.depreciation]
        return [*shares[: count - 1], sum(shares[count - 1 :])]

    def recovery_rate(self) -> Term:
        """The yearly revenue, for each dollar of capital, that repays it with no tax and no time to build."""
        return self.per_year / self.life.annuity(self.life.length) / self.advance

    def charge_rate(self) -> Term:
        """The yearly revenue, for each dollar of capital, that repays it after tax and the time to build."""
        life = self.life
        spent = life.present_value(self.spending) * life.growth**self.building
        saved = (self.tax_credit + self.tax_rate * life.present_value(self.write_offs)) / life.growth
        return (spent - saved * self.advance) / (1 - self.tax_rate) * self.recovery_rate()

    def by_period(self, yearly: Series, first: int = 0) -> list[Term]:
        """The amount in each period of operation, which begins so many periods into the yearly series."""
        return [
            shared(share / self.per_year * in_year(yearly, (first + k) // self.per_year))
            for k, share in enumerate(self.life.shares)
        ]

    def table(self, capital: Term, sales: list[Term], costs: list[Term]) -> list[Period]:
        periods = [Period(capital=share * capital) for share in self.spending]
        for k, (sold, paid) in enumerate(zip(sales, costs, strict=True)):
            written_off = self.write_offs[k] * capital if k < len(self.write_offs) else 0.0
            credit = 0.0 if k else self.tax_credit * capital
            periods.append(Period(0.0, sold, paid, self.tax_rate * (sold - paid - written_off) - credit))
        if self.is_early:
            last = periods.pop(self.building)
            periods[self.building] = periods[self.building]._replace(capital=last.capital)
        return periods

    def returns(self, flows: Sequence[float]) -> dict[str, float | None]:
        """The rate of return and the payback time of some flows. The rate is compounded as the discount rate is."""
        rate, periods = rate_of_return(flows), payback_time(flows)
        return {"irr": rate and rate * self.per_year, "payback": periods and periods / self.per_year}


def rows(periods: Sequence[Period], energy: Sequence[float], rate: float, per_year: int) -> list[dict[str, Figure]]:
    """A result's cash flow, from numbers and the yearly discount rate."""
    found = []
    for k, (each, balance) in enumerate(zip(periods, accumulate(each.net for each in periods), strict=True)):
        present = each.net / (1 + rate / per_year) ** k
        money = {**each._asdict(), "net": each.net, "balance": balance, "present_value": present}
        found.append({"year": Figure(k / per_year, ""), "energy": Figure(energy[k], "MWh")})
        found[-1] |= {key: MONEY.figure(amount) for key, amount in money.items()}
    return found


def rate_of_return(flows: Sequence[float]) -> float | None:
    """The highest rate, from -90 to 1,000 % for each period, at which flows have no present value."""
    rates = (np.geomspace(11, 0.1, 200) - 1).tolist()

    def value(rate: float) -> float:
        return float(np.polyval(flows[::-1], 1 / (1 + rate)))

    if value(rates[0]) >= 0:
        return None
    crossed = next((k for k, rate in enumerate(rates) if value(rate) > 0), None)
    return None if crossed is None else root_between(value, rates[crossed], rates[crossed - 1], tolerance=1e-12)


def payback_time(flows: Sequence[float]) -> float | None:
    """Periods from the first spending until the undiscounted balance turns positive for good."""
    balances = list(accumulate(flows))
    last = max((year for year, balance in enumerate(balances) if balance < 0), default=None)
    if last is None or last == len(flows) - 1:
        return None
    return last - balances[last] / flows[last + 1]


def smooth_payback_time(flows: Sequence[Term], building: int) -> Term:
    """A smooth payback time for the optimiser, if every year of operation earns. The last year is continued."""
    times = [float(building)]
    for year in range(building + 1, len(flows)):
        needed = shared(-sum(flows[:year]) / flows[year])
        times.append(positive_part(needed, 1e-2) - (0.0 if year == len(flows) - 1 else positive_part(needed - 1, 1e-2)))
    return sum(times)


def effective_rate(rate: Term, period: str) -> Term:
    """The effective yearly rate of a nominal rate that is compounded in each period."""
    count = PERIODS[period]
    return rate if count == 1 else shared((1 + rate / count) ** count - 1)


def year_shares(years: Sequence[float], weights: Sequence[float], count: int) -> np.ndarray:
    """For each year from the first, each point's share. It is linear between the points' years, and flat beyond."""
    known, which = np.unique(years, return_inverse=True)
    blends = np.array([np.interp(np.arange(1, count + 1), known, unit) for unit in np.eye(len(known))]).T
    return blends[:, which] * weights / np.bincount(which, weights)[which]


def whole_years(length: float) -> int:
    return math.ceil(length - 1e-9)
