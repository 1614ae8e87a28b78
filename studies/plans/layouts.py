"""The ways to share the wells between a central plant and the rest: all of them, or a climb among them."""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from itertools import combinations, product

from fumarole.flowsheets.case.kinds.steamfield import wells_of
from fumarole.quantities import ENTHALPY, parse
from fumarole.studies.plans.candidates import APART, CENTRAL, TOPPING, Candidates, Layout


def _roles(well: str, central: Container[str], topping: Container[str]) -> list[int]:
    """The roles that a well may have, given the wells that the plant and its topping turbine may take."""
    return [APART, *(role for role, wells in ((CENTRAL, central), (TOPPING, topping)) if well in wells)]


class Layouts:
    def __init__(self, candidates: Candidates, topping: Mapping[str, list[str]], budget: int) -> None:
        self.candidates, self.budget, wells = candidates, budget, candidates.field.wells
        self.roles = {
            name: [_roles(well, entry.placing.wells or wells, topping[name]) for well in wells]
            for name, entry in candidates.centrals.items()
        }
        # A choice of roles that leaves the central plant no well is not counted.
        self.count = sum(math.prod(map(len, roles)) - 2 ** len(topping[name]) for name, roles in self.roles.items())
        self.none = Layout(None, (APART,) * len(wells))

    def best(self, run: Callable[..., None]) -> Layout:
        """The layout of the greatest net present value that is found. ``run`` solves a batch of layouts."""
        self._run = run
        if self.count <= self.budget:
            every = (Layout(name, each) for name, roles in self.roles.items() for each in product(*roles))
            return self._best_of(sorted(every, key=lambda each: (each.option, sorted(each.roles))))
        starts = [self._best_of(chain) for chain in self._chains()]
        starts.sort(key=self.candidates.worth, reverse=True)
        return self._climb(self._best_of(self._climb(start, 1) for start in starts), 2)

    def _best_of(self, layouts: Iterable[Layout]) -> Layout:
        solved = self.candidates.solved
        wanted = dict.fromkeys(each for each in layouts if CENTRAL in each.roles)
        self._run([each for each in wanted if each not in solved][: self.budget - len(solved)], self.candidates.keep)
        allowed = (each for each in wanted if each in solved)
        return max(
            [self.none, *(each for each in allowed if self.candidates.worth(each) > -math.inf)],
            key=self.candidates.worth,
        )

    def _chains(self) -> Iterator[list[Layout]]:
        """All wells in the plant; then more and more of the hottest to a topping turbine, or of the coolest apart."""
        field = self.candidates.field
        enthalpy = {row["well"]: parse(row["enthalpy"], ENTHALPY) for row in wells_of(field.spec)}
        coolest = sorted(range(len(field.wells)), key=lambda k: enthalpy[field.wells[k]])
        whole = {
            name: Layout(name, tuple(min(each[-1], CENTRAL) for each in roles)) for name, roles in self.roles.items()
        }
        yield from ([layout] for layout in whole.values())
        for (name, layout), (role, order) in product(whole.items(), [(TOPPING, coolest[::-1]), (APART, coolest)]):
            order = [k for k in order if role in self.roles[name][k]]
            counts = range(1, len(order), 1 + len(order) // 15)
            yield [_changed(layout, dict.fromkeys(order[:count], role)) for count in counts]

    def _climb(self, layout: Layout, reach: int) -> Layout:
        """Take the best change of the fewest wells that gains, until none of up to ``reach`` wells does."""
        count = 1
        while layout.option is not None and count <= reach:
            roles = self.roles[layout.option]
            near = (
                _changed(layout, dict(zip(wells, new, strict=True)))
                for wells in combinations(range(len(roles)), count)
                for new in product(*([role for role in roles[k] if role != layout.roles[k]] for k in wells))
            )
            best = self._best_of(near)
            layout, count = (
                (best, 1) if self.candidates.worth(best) > self.candidates.worth(layout) else (layout, count + 1)
            )
        return layout


def _changed(layout: Layout, roles: Mapping[int, int]) -> Layout:
    return Layout(layout.option, tuple(roles.get(k, role) for k, role in enumerate(layout.roles)))
