"""A field that declines, and what is drilled to make up for it, after GETEM (Entingh et al. 2006, section 5.8).

Both declines are harmonic. Wells and replacements are fractional, as GETEM's well counts are, so costs are smooth.
"""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

from fumarole.costing.cash_flow import Life
from fumarole.modelling.algebra import Algebra, Term, positive_part, shared
from fumarole.modelling.kernel import Kernel
from fumarole.quantities import ZERO_CELSIUS
from fumarole.units.correlations.effectiveness import Effectiveness

QUIET_YEARS = 5  # at the end of a project, when nothing more is drilled
SHORTEST_RESERVOIR_LIFE = 1.0  # years


class Decline(NamedTuple):
    """For each year: output as a share of the design's, and what is added to the field."""

    output: list[Term]
    added: list[Term]


def flow_decline(life: Life, rate: Term, producers: Term, spares: Term, shortfall: Term) -> Decline:
    """Spares are opened first. Then flow falls by ``shortfall``, and there make-up producers hold it."""
    drilled = shared(producers + spares)
    last = shared(positive_part(life.length - QUIET_YEARS, 1e-3))

    def needed(time: Term) -> Term:
        return producers * (1 + rate * time)

    def wells(time: float) -> Term:
        held = (1 - shortfall) * needed(time - positive_part(time - last, 1e-3))
        return shared(drilled * (1 + positive_part(held / drilled - 1, 1e-4)))

    counts = [wells(year) for year in range(life.years + 1)]
    flows = [1 - positive_part(1 - wells(year + 0.5) / needed(year + 0.5), 1e-5) for year in range(life.years)]
    return Decline([shared(flow) for flow in flows], [after - before for before, after in pairwise(counts)])


def greatest_cooling(temperature: Term, curve: Effectiveness) -> Term:
    """The fall in temperature that ends a reservoir: GETEM's limit, or less if that would halve the output."""
    limit = shared(1 + positive_part(0.21 * (temperature - ZERO_CELSIUS) - 12.2 - 1, 0.01))
    return limit / (1 + positive_part(1 - 2 * curve(temperature - limit) / curve(temperature), 1e-3))


def reservoir_life(temperature: Term, rate: Term, curve: Effectiveness) -> Term:
    fall = shared(greatest_cooling(temperature, curve))
    return fall / (temperature - ZERO_CELSIUS - fall) / (rate + 1e-7)


def temperature_decline(
    life: Life, rate: Term, temperature: Term, lasts: Term, curve: Effectiveness
) -> tuple[Decline, list[Term]]:
    """The reservoir ``lasts`` so many years and is then replaced whole. Also returns each year's temperature."""
    done, design = _replacements(life.years)(lasts, life.length), shared(curve(temperature))
    ages = [year + 0.5 - lasts * count for year, count in enumerate(done)]
    cooled = [shared(ZERO_CELSIUS + (temperature - ZERO_CELSIUS) / (1 + rate * age)) for age in ages]
    output = [shared(curve(each) / design) for each in cooled]
    counts: list[Term] = [0.0, *done]
    return Decline(output, [after - before for before, after in pairwise(counts)]), cooled


@cache
def _replacements(years: int) -> Kernel:
    """The replacements made by the middle of each year. Each is phased in over about a year."""

    def rule(algebra: Algebra, lasts: Term, length: Term) -> list[Term]:
        def step(time: Term) -> Term:
            return (1 + algebra.tanh(2.5 * time)) / 2

        made = {k: shared(step(length - QUIET_YEARS - k * lasts)) for k in range(1, max(years - QUIET_YEARS, 0) + 3)}
        return [
            sum(share * step(year + 0.5 - k * lasts) for k, share in made.items() if k < year + 4)
            for year in range(years)
        ]

    return Kernel("replacements", rule, 2, years)
