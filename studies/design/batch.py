"""Solving a study's points on the runner, and keeping its table on disk as they finish."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

import numpy as np

from fumarole.errors import FumaroleError, InputError
from fumarole.io.tables.cells import heading
from fumarole.quantities import SUMMARY
from fumarole.result import Result, every_setting, headed
from fumarole.studies.design.journal import Journal, journal_for, now_and_then
from fumarole.studies.design.points import Points
from fumarole.studies.design.study import write_frame
from fumarole.studies.design.subjects import StudyError, Subject
from fumarole.studies.runner import Runner

if TYPE_CHECKING:
    import pandas

_CHECKED = 30  # points that are read before any is solved
_REMARKS = ["reason", "warnings"]


class Options(TypedDict, total=False):
    """What every study takes.

    Attributes:
        out: The CSV file to write. Its journal lies beside it, and the same call resumes from that.
        overwrite: Start anew in place of whatever is at ``out``.
        workers: Solve on so many Dask processes of this machine, rather than in this one.
        scheduler: Solve on the Dask cluster at this address.
        progress: Show it on standard error, as is the default.
    """

    out: str | Path | None
    overwrite: bool
    workers: int | None
    scheduler: str | None
    progress: bool


@dataclass
class _Work:
    """Turns a point's settings into its row. A point that fails leaves nothing behind for the next."""

    solve: Callable[[Mapping[str, object], bool], Result]
    is_cold: bool = True

    def __call__(self, task: tuple[int, Mapping[str, object]]) -> dict[str, object]:
        cold, self.is_cold = self.is_cold, True
        try:
            result = self.solve(task[1], cold)
        except StudyError as error:
            raise error.args[0] from None
        except FumaroleError as error:
            return {"status": "invalid" if isinstance(error, InputError) else "failed", "reason": str(error)}
        except (ArithmeticError, ValueError, RuntimeError) as error:  # of a library, far outside its range
            return {"status": "failed", "reason": f"The model could not be evaluated: {error!r}"}
        self.is_cold = False
        best = {"plant.working_fluid": result.ranking[0].working_fluid} if result.ranking else {}
        figures = headed({**result.summary, **every_setting(result.design)})
        return {"status": result.status, **figures, **best, "warnings": " ".join(result.warnings)}


class Batch:
    def __init__(self, study: str, subject: Subject, options: Options) -> None:
        if unknown := options.keys() - Options.__annotations__.keys():
            raise TypeError(f"{study}() got an unexpected keyword argument '{min(unknown)}'")
        self.study, self.subject, self.overwrite = study, subject, options.get("overwrite", False)
        self.out = None if (out := options.get("out")) is None else Path(out)
        self.runner = Runner(options.get("workers"), options.get("scheduler"), options.get("progress", True))
        if not self.runner.is_here:
            subject.check_portable()

    def run(
        self,
        points: Points,
        how: Mapping[str, object] | None = None,
        solve: Callable[[Mapping[str, object], bool], Result] | None = None,
        finish: Callable[["pandas.DataFrame"], "pandas.DataFrame"] = lambda table: table,
        is_checked: bool = False,
    ) -> "pandas.DataFrame":
        """``how`` is whatever else the results depend on, and ``finish`` has the last word on the whole table."""
        if not is_checked:
            self._check(points)
        if isinstance(solver := self.subject.solver, str):
            from fumarole.solver.nlp.external import find_solver

            find_solver(solver)
        how = {"solver": solver if isinstance(solver, str | None) else type(solver).__name__, **(how or {})}
        record = {"study": self.study, "case": self.subject.record(), "inputs": points.record(), "options": how}
        with journal_for(self.out, record, self.overwrite) as journal:
            try:
                self._solve(points, journal, _Work(solve or self.subject.solve))
            except BaseException:
                with suppress(InputError):
                    self._write(_arranged(journal, points))
                raise
            finally:
                self.subject.restore()
            self._write(table := finish(_arranged(journal, points)))
        return table

    def _check(self, points: Points) -> None:
        """A wrong key or case is refused. A value that is out of range spoils only its own point."""
        errors = []
        for point in np.random.default_rng(0).choice(points.count, min(points.count, _CHECKED), replace=False):
            try:
                self.subject.check(points.settings(point))
                break
            except InputError as error:
                errors.append((point, error))
        else:
            raise min(errors, key=lambda pair: pair[0])[1]

    def _solve(self, points: Points, journal: Journal, work: _Work) -> None:
        is_done = np.zeros(points.count, dtype=bool)
        done = (int(row["point"]) for row in journal.rows())
        is_done[[point for point in done if 0 <= point < points.count]] = True
        if is_done.all():
            return
        order = points.order()
        refresh = now_and_then(lambda: self._write(_arranged(journal, points)), points.count)

        def keep(task: tuple[int, object], row: dict[str, object]) -> None:
            cells = {name: cell for name, cell in points.cells(task[0]).items() if cell is not None}
            journal.add({"point": task[0], **row, **cells})
            if self.out is not None:
                refresh()

        with self.runner.started(work, "Solving points", points.count, int(is_done.sum())) as run:
            run(((int(point), points.settings(point)) for point in order[~is_done[order]]), keep)

    def _write(self, table: "pandas.DataFrame") -> None:
        if self.out is not None and len(table):
            write_frame(self.out, table)


def _arranged(journal: Journal, points: Points) -> "pandas.DataFrame":
    frame, places = journal.frame(), {key: place for place, key in enumerate(SUMMARY)}
    found = [name for name in frame.columns if name not in (*points.headings, "status", *_REMARKS)]
    found.sort(key=lambda name: places.get(heading(name)[0], len(places)))
    table = frame.reindex(columns=[*points.headings, "status", *found, *_REMARKS]).rename_axis(None)
    return table.assign(**{name: table[name].astype(object).where(table[name].notna(), "") for name in _REMARKS})
