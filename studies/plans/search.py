"""The search for the plan of the greatest npv."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import tomli_w

from fumarole.errors import InputError, SolveError
from fumarole.flowsheets.api import Case
from fumarole.flowsheets.case.dotted import table_of, tables_of
from fumarole.flowsheets.plans.entry import blamed
from fumarole.flowsheets.plans.field import EACH_PLANTS, Field, read_field
from fumarole.flowsheets.resources.well_table import check_known, named
from fumarole.io.documents import Document, GivenDocument
from fumarole.io.files import check_suffix, write_atomically
from fumarole.io.result_text import bullets, lines
from fumarole.measures.systems import glossed
from fumarole.quantities import MONEY
from fumarole.result import Result
from fumarole.studies.cases import AnyCase, check_unedited, given_of
from fumarole.studies.runner import Runner

if TYPE_CHECKING:
    from fumarole.studies.plans.candidates import Candidates, Layout

FORMAT, BUDGET = 1, 1000


@dataclass(frozen=True, repr=False)
class PlanSearch:
    """The best ``plan`` as a case, and its ``result``. Of a central plant's ``layouts``, so many were ``solved``."""

    plan: Document
    result: Result
    is_proven: bool
    layouts: int
    solved: int
    failures: list[str] = field(default_factory=list)
    baseline: Result | None = None  # of the case's own [plants]

    @property
    def verdict(self) -> str:
        if self.is_proven:
            central = f": all {self.layouts:,} central plants were solved" if self.layouts else ""
            return f"This plan is proven best among the options{central}."
        count = f"{self.layouts:,}" if self.layouts < 1e12 else f"about 1e{len(str(self.layouts)) - 1}"
        failed = f", and {len(self.failures)} candidate(s) had no design" if self.failures else ""
        tried = f"{self.solved:,} of {count} central plants were tried"
        return f"This is the best plan found, and is not proven best: {tried}{failed}."

    def to_dict(self) -> Document:
        """What ``fumarole plan search --json`` prints."""
        own = {name: getattr(self, name) for name in ("is_proven", "layouts", "solved", "failures", "plan")}
        return {
            "format": FORMAT,
            **own,
            **{name: result.to_dict() for name in ("result", "baseline") if (result := getattr(self, name))},
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def save_plan(self, path: str | Path) -> None:
        """Write the plan as a case file that needs no other."""
        check_suffix(Path(path), ".toml")
        write_atomically(Path(path), tomli_w.dumps(self.plan))

    def __repr__(self) -> str:
        return f"<PlanSearch: npv {self.result.summary['npv']}, {'proven best' if self.is_proven else 'best found'}>"

    def __str__(self) -> str:
        return self.printed()

    def printed(self, units: str = "si") -> str:
        """What ``fumarole plan search`` prints, in ``"si"`` or ``"us"`` units."""
        choices = [f"order of drilling: {_wells(table_of(self.plan, 'schedule'), 'order')}"]
        for name, plant in tables_of(table_of(self.plan, "plants")).items():
            topping = f"; of these, to a topping turbine: {_wells(plant, 'topping_wells')}"
            choices.append(f"{name}: wells {_wells(plant, 'wells')}{topping * ('topping_wells' in plant)}")
        if self.result["npv"] < 0:
            choices.append("Each plant pays its way, but together they do not pay for the field.")
        if self.baseline is not None:
            gain = MONEY.show(self.result["npv"] - self.baseline["npv"])
            choices.append(f"gain over the case's [plants], whose npv is {self.baseline.summary['npv']}: {gain}")
        failures = bullets("No design", [glossed(reason, units) for reason in self.failures[:5]])
        return "\n\n".join(
            filter(None, [self.result.printed(units), lines("Choices", choices), failures, self.verdict])
        )


def _wells(table: GivenDocument, key: str) -> str:
    return ", ".join(wells) if isinstance(wells := table.get(key), list) else ""


def search_plans(
    case: AnyCase,
    *,
    changes: GivenDocument | None = None,
    budget: int = BUDGET,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> PlanSearch:
    """Choose among a case's ``[options]``: a central plant and its topping wells, each well's unit, and the order.

    Args:
        changes: Dotted keys to set.
        budget: The most central plants to solve. If there are no more than this, all are, and the plan is proven best.
        workers: Solve them on so many Dask processes of this machine, rather than in this one.
        scheduler: Solve them on the Dask cluster at this address.
        progress: Show it on standard error.
    """
    runner = Runner(workers, scheduler, progress)
    if isinstance(budget, bool) or not isinstance(budget, int) or budget < 1:
        raise InputError(f"budget = {budget!r}: give a whole number, 1 or more.")
    check_unedited(case)
    given = {"optimize": {"maximize": "npv"}, **given_of(case, changes)}
    if "options" not in given:
        raise InputError(
            "A search needs [options.NAME] tables, written like [plants.NAME]. See the example plan_search."
        )
    field, topping = _read(given)
    baseline = Case(given).solve() if "plants" in given else None

    from fumarole.studies.plans.layouts import Layouts  # imports the modelling libraries

    layouts = Layouts(candidates := _candidates(given, field), topping, budget)
    with runner.started(_Valuer(given), "Solving central plants", min(layouts.count, budget)) as run:
        best = layouts.best(run)
    plan = _plan(given, candidates, best)
    candidates.failures.sort()
    is_proven = len(candidates.solved) == layouts.count and not candidates.failures
    return PlanSearch(
        plan, Case(plan).solve(), is_proven, layouts.count, len(candidates.solved), candidates.failures, baseline
    )


def _candidates(given: GivenDocument, field: Field) -> "Candidates":
    from fumarole.studies.plans.candidates import Candidates

    return Candidates(field, is_order_free="order" not in table_of(given, "schedule"))


class _Valuer:
    """Solves layouts. It holds only the case until it is called, so it can be sent to a worker."""

    def __init__(self, given: GivenDocument) -> None:
        self._given = given
        self._candidates: Candidates | None = None

    def __call__(self, layout: "Layout") -> tuple[float, list[str]]:
        self._candidates = self._candidates or _candidates(self._given, _read(self._given)[0])
        return self._candidates.value(layout)


def _read(given: GivenDocument) -> tuple[Field, dict[str, list[str]]]:
    """The field of a case, and the wells that each option may send to a topping turbine."""
    options, stated_wells = given["options"], {}
    if isinstance(options, Mapping) and all(isinstance(keys, Mapping) for keys in options.values()):
        stated_wells = {name: keys["topping_wells"] for name, keys in options.items() if "topping_wells" in keys}
        options = {name: _without(keys, "topping_wells") for name, keys in options.items()}
    field, topping = read_field({**given, "options": options}, "options"), {}
    if field.spec.objective != ("maximize", "npv"):
        raise InputError('A search compares plans by their npv. Write maximize = "npv", or leave [optimize] out.')
    if totals := [key for key in field.spec.limits if key not in EACH_PLANTS]:
        raise InputError(f"A search cannot keep limits.{totals[0]} on the total. Put it in an option's own limits.")
    for entry in field.entries:
        wells = entry.placing.wells or field.wells
        spec = field.plant(entry, wells)
        can_top = "plant.topping_wells" in spec.values and not entry.is_wellhead
        with blamed(f"{entry.label}.topping_wells"):
            topping[entry.name] = named(stated_wells.get(entry.name, wells * can_top))
            check_known("It", topping[entry.name], wells * can_top, "the wells of a central flash plant")
    return field, topping


def _without(table: GivenDocument, *keys: str) -> Document:
    return {key: value for key, value in table.items() if key not in keys}


def _plan(given: GivenDocument, candidates: "Candidates", layout: "Layout") -> Document:
    from fumarole.studies.plans.candidates import CENTRAL, TOPPING

    units, plants = candidates.units(layout), {}
    for name, option in tables_of(table_of(given, "options")).items():
        wells = [well for well in units.order if units.options.get(well) == name]
        keys = _without(option, "wells", "topping_wells")
        if name == layout.option:
            wells, topping = candidates.wells(layout, CENTRAL, TOPPING), candidates.wells(layout, TOPPING)
            keys = keys | {"topping_wells": topping} if topping else _without(keys, "topping_pressure")
        if throttled := table_of(resource := table_of(keys, "resource"), "throttled"):
            keys["resource"] = resource | {"throttled": {k: v for k, v in throttled.items() if str(k) in wells}}
        if wells:
            plants[name] = {"wells": wells, **keys}
    if not plants:
        why = candidates.failures[0] if candidates.failures else "Raise finance.electricity_price, or add options."
        raise SolveError(f"No option pays on any well, so the best plan is to build nothing. {why}")
    schedule = {**table_of(given, "schedule"), "order": units.order}
    return {"format": 1, **_without(given, "options"), "schedule": schedule, "plants": plants}
