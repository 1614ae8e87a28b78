"""Running the rows of a table of conditions, with a journal from which a run that was cut short resumes."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from fumarole.errors import InputError, SolveError
from fumarole.io.files import write_table
from fumarole.result import Result, headed
from fumarole.studies.design.journal import journal_for, now_and_then
from fumarole.studies.operation.conditions import MISSING, Condition, check_strays
from fumarole.studies.operation.operator import Operator
from fumarole.studies.runner import Runner

_SETTINGS = ("pressure", "pressure_drop", "superheat", "condensing_temperature", "working_fluid_flow")

Row = dict[str, Any]


def run_rows(
    operator: Operator, table: Sequence[Condition], out: Path | None, overwrite: bool, progress: bool
) -> list[Row]:
    """Each row's cells with its outcome. Rows that set the same values are solved once, as one point."""
    names = [json.dumps(row.settings) for row in table]
    distinct = {name: row for name, row in reversed(list(zip(names, table, strict=True))) if not row.status}
    points = {name: point for point, name in enumerate(sorted(distinct))}
    digest = hashlib.sha256("\n".join(points).encode()).hexdigest()
    outcomes: dict[int, Row] = {}

    def finished() -> list[Row]:
        found = (
            {"status": row.status, "reason": row.reason} if row.status else outcomes.get(points[name])
            for name, row in zip(names, table, strict=True)
        )
        return [row.cells | outcome for row, outcome in zip(table, found, strict=True) if outcome]

    def write() -> None:
        if out is not None and (rows := finished()):
            write_table(out, rows)

    def keep(name: str, outcome: Row) -> None:
        journal.add({"point": points[name], **outcome})
        outcomes[points[name]] = outcome
        refresh()

    record = {"study": "operate", "case": operator._record, "conditions": digest}
    with journal_for(out, record, overwrite, replaces=True) as journal:
        outcomes |= {row.pop("point"): row for row in journal.rows()}
        refresh, left = now_and_then(write, len(table)), [name for name in points if points[name] not in outcomes]
        left.sort(key=lambda name: operator._lattice.place(distinct[name].numbers))  # so each anchor is found once
        try:
            Runner(progress=progress).run(
                lambda name: _outcome(operator, distinct[name]), left, keep, title="Operating", done=len(outcomes)
            )
        except BaseException:
            with suppress(InputError):
                write()
            raise
        write()
    solved = [(row, outcomes[points[name]]) for name, row in zip(names, table, strict=True) if not row.status]
    strays = [InputError(f"{row.source}: {found['reason']}") for row, found in solved if found["status"] == MISSING]
    check_strays(strays, len(solved))
    return finished()


def _outcome(operator: Operator, row: Condition) -> Row:
    try:
        result = operator.run(row.settings)
    except SolveError as error:
        return {"status": "failed", "reason": str(error)}
    except InputError as error:
        return {"status": MISSING, "reason": str(error)}
    own = [warning for warning in result.warnings if warning not in operator.design.warnings]
    return _figures(result, row) | ({"warnings": " ".join(own)} if own else {})


def _figures(result: Result, row: Condition) -> Row:
    settings = {k: v for k, v in result.design.items() if v.free and k.partition("[")[0].endswith(_SETTINGS)}
    drawn = {"flow_used": result.equipment["source"]["flow"]} if "source" in result.equipment else {}
    figures = {key: figure for key, figure in (result.summary | drawn | settings).items() if key not in row.settings}
    return {"status": result.status, **headed(figures), "limited_by": " ".join(result.active_limits)}
