"""Field plans side by side, under several schedules."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

from fumarole.errors import InputError, SolveError
from fumarole.flowsheets.api import Case
from fumarole.flowsheets.plans.entry import blamed
from fumarole.io.documents import GivenDocument
from fumarole.io.files import write_table
from fumarole.io.quoting import shown
from fumarole.io.result_text import bullets, columns, lines
from fumarole.measures.systems import check_system, glossed
from fumarole.quantities import readable
from fumarole.result import Result, headed
from fumarole.studies.cases import AnyCase, check_unedited, given_of

if TYPE_CHECKING:
    import pandas

Row = dict[str, str | float]

_SHOWN = ("gross_power", "net_power", "capital_cost", "lcoe", "npv", "irr", "payback")


@dataclass(frozen=True, repr=False)
class PlanComparison:
    """A row for each plan and schedule. ``results`` has those that were solved, by a name that tells them apart."""

    rows: list[Row]
    results: dict[str, Result]

    @property
    def table(self) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(self.rows)

    def save(self, path: str | Path) -> None:
        """Write the table as CSV."""
        write_table(Path(path), self.rows)

    def __repr__(self) -> str:
        return f"<PlanComparison of {len(self.rows)} rows>"

    def __str__(self) -> str:
        return self.printed()

    def printed(self, units: str = "si") -> str:
        """What ``fumarole plan compare`` prints. Power, time and money are the same in ``"si"`` and ``"us"`` units."""
        check_system(units)
        keys = [key for key in dict.fromkeys(k for row in self.rows for k in row) if key not in ("status", "reason")]
        cells = [[key.partition(" [")[0] for key in keys], [key.partition(" [")[2].rstrip("]") for key in keys]]
        for row in self.rows:
            cells.append([c if isinstance(c := row.get(key, ""), str) else readable(c) for key in keys])
        failures = dict.fromkeys(
            f"{row['plan']}: {glossed(str(row['reason']), units)}" for row in self.rows if "reason" in row
        )
        plans = defaultdict[str, list[str]](list)
        for name, result in self.results.items():
            for warning in result.warnings:
                plans[glossed(warning, units)].append(name)
        warnings = [
            text if len(each) == len(self.results) else f"{'; '.join(each)}: {text}" for text, each in plans.items()
        ]
        sections = lines("Plans", columns(cells, left=2)), bullets("No design", failures), bullets("Warnings", warnings)
        return "\n\n".join(filter(None, sections))


def compare_plans(
    plans: Sequence[AnyCase] | Mapping[str, AnyCase],
    *,
    delays: Sequence[object] = (),
    intervals: Sequence[object] = (),
    orders: Sequence[object] = (),
    changes: GivenDocument | None = None,
) -> PlanComparison:
    """Solve each plan under each mix of the values for ``schedule.delay``, ``interval`` and ``order``.

    Args:
        plans: Case files, which go by their names; or cases by names of your own.
        changes: Dotted keys to set in every plan.

    A case with no ``[schedule]`` gets the default one, so that all are counted from the first well.
    """
    tried = {"delay": delays, "interval": intervals, "order": orders}
    tried = {f"schedule.{k}": [values] if isinstance(values, str) else values for k, values in tried.items() if values}
    schedules = [dict(zip(tried, values, strict=True)) for values in product(*tried.values())]
    cases, rows, results = {}, list[Row](), {}
    for name, source in _named(plans).items():
        with blamed(name):
            check_unedited(source)
            cases[name] = Case({"schedule": {}, **given_of(source, changes)})
            if cases[name]["finance.electricity_price"] is None:
                raise InputError("Plans are compared by their npv, so give finance.electricity_price.")
    for (name, case), schedule in product(cases.items(), schedules):
        row: Row = {"plan": name, "order": _text(schedule.get("schedule.order", case["schedule.order"]))}
        rows.append(row)
        try:
            with blamed(name):
                case.update(schedule)
            result = case.solve()
        except SolveError as error:
            row |= {"status": "failed", "reason": str(error)}
            continue
        times, summary = result.equipment["schedule"], result.summary
        row |= headed({key: times[key] for key in ("delay", "interval")}) | {"status": result.status}
        row |= headed({key: summary[key] for key in _SHOWN if key in summary})
        varied = [
            f"{key.removeprefix('schedule.')} {_text(value)}" for key, value in schedule.items() if len(tried[key]) > 1
        ]
        results[", ".join([name, *varied])] = result
    if not results:
        raise SolveError(f"No plan has a design. In {rows[0]['plan']}: {rows[0]['reason']}")
    return PlanComparison(rows, results)


def _named(plans: Sequence[AnyCase] | Mapping[str, AnyCase]) -> Mapping[str, AnyCase]:
    if not plans or not isinstance(plans, Mapping | list | tuple):
        raise InputError("Give a list of plans to compare, or a dict of them by name.")
    if isinstance(plans, Mapping):
        return plans
    names = [Path(plan).stem if isinstance(plan, str | Path) else f"plan {k}" for k, plan in enumerate(plans, 1)]
    return {
        f"{n} ({k})" if names.count(n) > 1 else n: plan for k, (n, plan) in enumerate(zip(names, plans, strict=True), 1)
    }


def _text(value: object) -> str:
    return " ".join(map(str, value)) if isinstance(value, list | tuple) else shown(value).strip('"')
