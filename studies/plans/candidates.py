"""What each choice in a search adds to the plan's npv.

Only the central plant joins wells. Given which wells it takes, the best units and the best order of drilling are one
assignment of wells to places in that order, which is solved exactly.
"""

from collections.abc import Hashable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from fumarole.costing.ledger import Tenure
from fumarole.errors import SolveError
from fumarole.flowsheets.case.dotted import table_of
from fumarole.flowsheets.case.fields import fixed
from fumarole.flowsheets.case.kinds.steamfield import wells_of
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.plans.accounts import asset_of
from fumarole.flowsheets.plans.entry import Entry, blamed
from fumarole.flowsheets.plans.field import Dates, Field
from fumarole.flowsheets.plans.planner import Planner
from fumarole.flowsheets.resources.well_table import CheckedWells

APART, CENTRAL, TOPPING = range(3)


class Layout(NamedTuple):
    """A central plant's option, if there is one, and each well's role: central, topping or apart."""

    option: str | None
    roles: tuple[int, ...]


class Units(NamedTuple):
    worth: float
    order: list[str]
    options: dict[str, str]  # by well


Valued = tuple[float, list[str]]  # a central plant's worth, and the reason if it has no design


class Candidates:
    def __init__(self, field: Field, is_order_free: bool) -> None:
        self.field, self.is_order_free, self._planner = field, is_order_free, Planner()
        self.centrals = {entry.name: entry for entry in field.entries if not entry.is_wellhead and field.dates(entry)}
        self.solved: dict[Layout, float] = {}
        self.failures: list[str] = []
        self._assigned = cache(self._assign)

    @cached_property
    def _units(self) -> dict[str, tuple[Entry, np.ndarray]]:
        return {entry.name: (entry, self._unit_worths(entry)) for entry in self.field.entries if entry.is_wellhead}

    def value(self, layout: Layout) -> Valued:
        """Solve a layout's central plant, here or on a worker."""
        before = len(self.failures)
        worth = self._central_worth(self.centrals[str(layout.option)], layout.roles)
        failures, self.failures = self.failures[before:], self.failures[:before]
        return worth, failures

    def keep(self, layout: Layout, valued: Valued) -> None:
        self.solved[layout] = valued[0]
        self.failures += valued[1]

    def worth(self, layout: Layout) -> float:
        """The net present value of the best plan with a layout that has been solved."""
        return (0.0 if layout.option is None else self.solved[layout]) + self.units(layout).worth

    def units(self, layout: Layout) -> Units:
        dates = None if layout.option is None else self.field.dates(self.centrals[layout.option])
        return self._assigned(dates[0] if dates else 0, tuple(role != APART for role in layout.roles))

    def wells(self, layout: Layout, *roles: int) -> list[str]:
        return [well for well, role in zip(self.field.wells, layout.roles, strict=True) if role in roles]

    def _worth(self, model: Hashable, label: str, spec: Spec, dates: Dates) -> float:
        with blamed(label):
            try:
                result = self._planner.worthwhile(model, self.field, spec, dates)
            except SolveError as error:
                self.failures.append(f"In {label}: {error}")
                return -np.inf
        if isinstance(result, str):
            return -np.inf
        return self.field.ledger.worth(asset_of(self.field, result), Tenure(*dates))

    def _central_worth(self, entry: Entry, roles: tuple[int, ...]) -> float:
        """The net present value of a central plant. Its wells are renumbered, so that layouts share a model."""
        layout, dates = Layout(entry.name, roles), self.field.dates(entry)
        main, topping = self.wells(layout, CENTRAL), self.wells(layout, TOPPING)
        number = {well: str(k) for k, well in enumerate([*main, *topping], 1)}
        rows = [
            row | {"well": number[well]} for well in number for row in wells_of(self.field.spec) if row["well"] == well
        ]
        throttled = table_of(entry.case["resource"], "throttled")
        changes = {
            "resource.wells": CheckedWells(rows),
            "resource.throttled": {number[str(well)]: at for well, at in throttled.items() if str(well) in number},
            **(
                {"plant.topping_wells": [number[well] for well in topping]}
                if topping
                else {"plant.topping_pressure": None}
            ),
        }
        assert dates is not None
        label = f"{entry.label} on wells {', '.join(number)}"
        return self._worth((entry.name, len(main), len(topping)), label, self.field.plant(entry, [], changes), dates)

    def _unit_worths(self, entry: Entry) -> np.ndarray:
        """The net present value of a wellhead unit, by well and by place in the order of drilling.

        Unless prices rise, a unit that does not pay at one date does not at a later one.
        """
        field, wells = self.field, self.field.wells
        worths = np.full((len(wells), len(wells)), -np.inf)
        does_not_improve = fixed(field.spec.finance.price_escalation) <= 0 <= fixed(field.spec.finance.cost_escalation)
        for well in entry.placing.wells or wells:
            spec, known = field.plant(entry, [well]), dict[Dates, float]()
            for place in range(len(wells)) if self.is_order_free else [field.places[well]]:
                if (dates := field.dates(entry, place)) is None:
                    break
                if dates not in known:
                    known[dates] = self._worth(entry.name, f"{entry.label} on well {well}", spec, dates)
                worths[wells.index(well), place] = known[dates]
                if known[dates] <= 0 and does_not_improve:
                    break
        return worths

    def _assign(self, start: int, is_taken: tuple[bool, ...]) -> Units:
        """Assign wells to places and units. A central well can have only a unit that is gone by ``start``."""
        wells, names = self.field.wells, [None, *self._units]
        choices = [np.zeros((len(wells), len(wells)))]
        for entry, worths in self._units.values():
            end = (self.field.dates(entry) or (0, None))[1]
            choices.append(
                worths if end is not None and end <= start else np.where(np.c_[list(is_taken)], -np.inf, worths)
            )
        best, chosen = np.max(choices, 0), np.argmax(choices, 0)
        places = [self.field.places[well] for well in wells]
        if self.is_order_free:
            moves = np.subtract.outer(places, range(len(wells))) ** 2  # of equal orders, the nearest to the listed
            places = linear_sum_assignment(best - 1e-4 * moves, maximize=True)[1].tolist()
        return Units(
            float(best[range(len(wells)), places].sum()),
            [wells[k] for k in np.argsort(places)],
            {well: name for k, well in enumerate(wells) if (name := names[chosen[k, places[k]]])},
        )
