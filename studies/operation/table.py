"""A built plant through a table of conditions: a row for each, and the energy of the whole."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fumarole.errors import InputError
from fumarole.flowsheets.api import spec_of
from fumarole.flowsheets.case.operation import check_operable, output_as_built, stated_declines
from fumarole.flowsheets.case.spec import Spec
from fumarole.io.files import check_suffix, check_writable, write_table
from fumarole.io.result_text import bullets, columns, lines
from fumarole.measures.systems import in_units
from fumarole.quantities import COST_PER_ENERGY, HOURS_PER_YEAR, Figure, readable
from fumarole.result import Result, plain
from fumarole.studies.cases import AnyCase, own_case
from fumarole.studies.operation.conditions import MISSING, Condition, read_conditions
from fumarole.studies.operation.operator import Operator
from fumarole.studies.operation.rows import run_rows

if TYPE_CHECKING:
    import pandas

FORMAT = 1
_COUNTED = {
    "failed": ("stopped_rows", "The plant does not run in {}, which count as stops."),
    MISSING: ("missing_rows", "A value is missing in {}, which are left out of the means."),
}


@dataclass(frozen=True, repr=False)
class Operation:
    """``rows`` are in the order of the conditions. One that ``failed`` is a stop, and one that is ``missing`` a gap."""

    design: Result
    rows: list[dict[str, Any]]
    summary: dict[str, Figure]
    warnings: list[str]

    def __getitem__(self, key: str) -> float:
        return self.summary[key].value

    @property
    def table(self) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(self.rows)

    def save(self, path: str | Path) -> None:
        """Write the table as CSV."""
        write_table(Path(path), self.rows)

    def to_dict(self) -> dict[str, Any]:
        """What ``fumarole operate --json`` prints."""
        own = {"summary": plain(self.summary), "warnings": self.warnings, "rows": self.rows}
        return {"format": FORMAT, **own, "design": self.design.to_dict()}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def __repr__(self) -> str:
        return f"<Operation: {len(self.rows):,} rows, {self.summary['annual_energy']} a year>"

    def __str__(self) -> str:
        return self.printed()

    def printed(self, units: str = "si") -> str:
        """What ``fumarole operate`` prints, in ``"si"`` or ``"us"`` units."""
        shown = in_units(replace(self, rows=[]), units)
        cells = [[key, readable(figure.value), figure.unit] for key, figure in shown.summary.items()]
        return "\n\n".join(filter(None, [lines("Operation", columns(cells)), bullets("Warnings", shown.warnings)]))


class _Unpriced(Operator):
    _is_priced = False


def operate(
    case: AnyCase,
    conditions: Any,
    *,
    changes: Mapping[str, Any] | None = None,
    progress: bool = True,
    out: str | Path | None = None,
    overwrite: bool = False,
) -> Operation:
    """Design a case, freeze its sizes, and run it for the most output in each row of conditions.

    Args:
        conditions: A CSV, xlsx or weather file, a pandas table, or a list of dicts. Columns are case keys, such as
            ``site.air_temperature [degC]``; ``hours`` weighs a row, and ``year`` places it in the plant's life.
        changes: Dotted keys to set in the case.
        progress: Show it on standard error.
        out: The CSV file to write as rows finish. Its journal lies beside it, and the same call resumes from that.
            A call with another case or other conditions replaces both.
        overwrite: Start anew, even if the journal is this call's own.
    """
    own = own_case(case, changes)
    spec = check_operable(spec_of(own))
    table, warnings = read_conditions(conditions, spec)
    if out is not None:
        _check_out(Path(out), [each for each in (case, conditions) if isinstance(each, str | os.PathLike)])
    warnings += [
        f"{key} shapes the design, but does not lower the output here. Give rows for later years to follow it."
        for key in stated_declines(spec)
    ]
    operator = _Unpriced(own)
    rows = run_rows(operator, table, None if out is None else Path(out), overwrite, progress)
    pairs, counts = list(zip(table, rows, strict=True)), {}
    for status, (key, remark) in _COUNTED.items():
        found = [(row.source, cells["reason"]) for row, cells in pairs if cells["status"] == status]
        counts[key] = Figure(float(len(found)), "")
        if found:
            share = f"{len(found):,} of {len(rows):,} rows"
            warnings.append(f"{remark.format(share)} The first is {found[0][0]}: {found[0][1]}")
    if warned := [(row.source, outcome) for row, cells in pairs if (outcome := _own_warnings(row, cells))]:
        share = f"{len(warned):,} of {len(rows):,} rows"
        warnings.append(f"There are warnings in {share}, in the column 'warnings'. The first is {': '.join(warned[0])}")
    warnings += [f"In the design: {warning}" for warning in operator.design.warnings]
    pairs, column = [pair for pair in pairs if pair[1]["status"] != MISSING], f"{operator.product} [kW]"
    output = np.array([0.0 if cells["status"] == "failed" else cells[column] for _, cells in pairs])
    return Operation(operator.design, rows, _summary(operator, [row for row, _ in pairs], output) | counts, warnings)


def _own_warnings(row: Condition, cells: Mapping[str, Any]) -> str:
    """The conditions may have a column of that name too."""
    return "" if cells.get("warnings") == row.cells.get("warnings") else cells["warnings"]


def _check_out(out: Path, inputs: list[Any]) -> None:
    if out.resolve() in (Path(each).resolve() for each in inputs):
        raise InputError(f"Writing {out} would replace an input. Choose another name.")
    check_suffix(out, ".csv")
    check_writable(out)


def _summary(operator: Operator, table: Sequence[Condition], output: np.ndarray) -> dict[str, Figure]:
    from fumarole.costing.cash_flow import whole_years, year_shares

    spec, product = operator._spec, operator.product
    years = year_shares([row.year for row in table], [row.hours for row in table], whole_years(spec.finance.lifetime))
    yearly, designed = years @ output, output_as_built(operator.design, spec, product)
    summary = {
        f"design_{product}": Figure(designed, "kW"),
        f"mean_{product}": Figure(float(yearly.mean()), "kW"),
        "annual_energy": Figure(float(yearly.mean()) * HOURS_PER_YEAR / 1e3, "MWh"),
        "capacity_factor": Figure(float(yearly.mean()) / designed, ""),
    }
    if "lcoe" in operator.design.summary and yearly.any() and _has_steady_costs(spec):
        summary["lcoe"] = COST_PER_ENERGY.figure(
            operator.design["lcoe"] * operator._levelised_output / _level(spec, yearly)
        )
    return summary


def _has_steady_costs(spec: Spec) -> bool:
    return not stated_declines(spec) and spec.costing.method != "sanyal" and spec.heat is None


def _level(spec: Spec, yearly: np.ndarray) -> float:
    from fumarole.costing.cash_flow import Life, effective_rate

    rate = effective_rate(spec.finance.discount_rate, spec.finance.period)
    return Life(rate, spec.finance.lifetime, len(yearly)).level(yearly.tolist())
