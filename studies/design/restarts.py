"""Whether a design has other local optima, from starts that are spread over its free quantities."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Unpack

import numpy as np

from fumarole.errors import FumaroleError, InputError, SolveError
from fumarole.quantities import NUMBER, TEMPERATURE
from fumarole.result import Result
from fumarole.studies.cases import AnySubject
from fumarole.studies.design.axes import check_size, whole
from fumarole.studies.design.batch import Batch, Options
from fumarole.studies.design.points import Points, Rows
from fumarole.studies.design.study import SOLVED, Study, header_of
from fumarole.studies.design.subjects import StudyError, Subject, subject_of

if TYPE_CHECKING:
    import pandas

    from fumarole.modelling.algebra import Term
    from fumarole.modelling.structure import AliasGroup

STARTS = 8
_SAME = 1e-4  # optima whose objectives are closer than this share are one
_FACTOR, _KELVIN = 3.0, 30.0  # how far a start may lie from the ordinary optimum


def multistart(
    case: AnySubject,
    *,
    starts: int = STARTS,
    seed: int = 0,
    changes: Mapping[str, object] | None = None,
    minimize: "str | Term" = None,
    maximize: "str | Term" = None,
    solver: object = None,
    **options: Unpack[Options],
) -> Study:
    """Optimise from the ordinary start, which is number 0, and from so many others. ``optimum`` numbers the ends."""
    subject = subject_of(case, changes, solver, minimize=minimize, maximize=maximize)
    batch = Batch("multistart", subject, options)
    check_size(whole("starts", starts, 1))
    if subject.is_plan:
        raise InputError("A plan has a model for each plant. Run a multistart on the case of one plant.")
    if (goal := subject.goal()) is None:
        raise InputError("A multistart needs an objective. Give minimize or maximize.")
    restarts = _Restarts(subject, starts, whole("seed", seed, 0))
    points = Points(Rows([], {"start": list(range(starts + 1))}, [{"": k} for k in range(starts + 1)]))
    table = batch.run(points, {"seed": seed}, restarts.solve, lambda table: _numbered(table, *goal), is_checked=True)
    return Study("multistart", table, ["start", "optimum"], [goal[1]], _verdict(table, goal[1]))


class _Restarts:
    """A start is the valid design nearest to a random one, found by a solve. So the equations hold there."""

    def __init__(self, subject: Subject, count: int, seed: int) -> None:
        subject.check({})
        self.subject, self.count, self.seed = subject, count, seed

    def solve(self, settings: Mapping[str, object], cold: bool) -> Result:
        from scipy.stats import qmc

        from fumarole.solver import Problem

        try:
            ordinary = self.subject.solve({}, cold=True)
        except FumaroleError as error:
            raise StudyError(error) from None
        if ordinary.status != "optimal":
            raise StudyError(InputError("Nothing is free in this design, so it has no optima to compare."))
        if not (start := whole("start", settings[""], 0)):
            return ordinary
        model, solver = self.subject.model(), self.subject.solver
        program = Problem(model).session.program()
        free = [group for group in program.unknowns if group in program.undetermined and _is_design(group)]
        shares = qmc.LatinHypercube(len(free), seed=self.seed).random(self.count)[start - 1]
        distance = sum(_gap(group, share) ** 2 for group, share in zip(free, shares.tolist(), strict=True))
        try:
            # A little of the objective keeps the start from designs that yield nothing.
            nearest = distance + 0.02 * program.sense * program.cost_scale * program.objective
            Problem(model, minimize=nearest).optimize(solver=solver, local=True)
        except SolveError as error:
            raise SolveError(f"No valid design was found near this start. {error}") from None
        own = (
            Problem(model, minimize=program.objective)
            if program.sense > 0
            else Problem(model, maximize=program.objective)
        )
        return self.subject.with_watched(own.optimize(solver=solver, local=True))


def _is_design(group: "AliasGroup") -> bool:
    return getattr(group.display_variable().parent_component(), "is_design", False)


def _gap(group: "AliasGroup", share: float) -> "Term":
    """From a quantity to its random value, as a share of its range."""
    from fumarole.modelling.variables import kind_of

    var, (least, most) = group.display_variable(), group.bounds()
    size = max(abs(var.value), kind_of(var).typical)
    below, above = (_KELVIN, _KELVIN) if kind_of(var) == TEMPERATURE else (size * (_FACTOR - 1),) * 2
    if var.value > 0 and kind_of(var) not in (TEMPERATURE, NUMBER):
        below = min(below, var.value - var.value / _FACTOR)
    low, high = max(least, var.value - below), min(most, var.value + above)
    return (var - (low + share * (high - low))) / max(high - low, 1e-6 * size)


def _numbered(table: "pandas.DataFrame", sense: str, key: str) -> "pandas.DataFrame":
    values = table.loc[table["status"].isin(SOLVED), header_of(table, key)].sort_values(ascending=sense == "minimize")
    is_new = np.abs(values.diff()) > _SAME * np.abs(values)
    table.insert(1, "optimum", (1 + is_new.cumsum()).reindex(table.index).astype("Int64"))
    return table


def _verdict(table: "pandas.DataFrame", key: str) -> list[str]:
    count, ends, values = int(table["optimum"].max()), int(table["optimum"].count()) - 1, table[header_of(table, key)]
    if not ends:
        return ["No other start led to an optimum, so nothing is known of others. Try more starts."]
    if count == 1:
        return [f"No other local optimum was found: {ends} other start(s) ended where the ordinary one does."]
    if table["optimum"][0] == 1:
        return [f"There are at least {count} local optima. The ordinary start finds the best of them."]
    best = values[table["optimum"].idxmin()]
    return [
        f"There are at least {count} local optima, and the ordinary start misses the best: its {key} is "
        f"{values[0]:.6g}, against {best:.6g} from start {table['optimum'].idxmin()}. Bound the design around that one."
    ]
