"""A second start for an operating point whose settings stand out from the others'.

Each point has its own peaks, and one solve may leave the points on different ones: a plant that idles at its last age,
or a cycle with superheat at one point only. Such a point is started again from its neighbour's values.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.var import VarData

from fumarole.errors import SolveError
from fumarole.modelling.compat import components
from fumarole.modelling.minmax import ExactMaximum
from fumarole.modelling.variables import kind_of
from fumarole.result import Attempt, Result
from fumarole.solver.checkpoint import Checkpoint
from fumarole.solver.descent import Start
from fumarole.solver.refine import SAME_COST
from fumarole.solver.search import Search
from fumarole.solver.session import Session
from fumarole.solver.starts import solve_from_start

NAME = "neighbour's values"
_STANDS_OUT = 3.0  # times the next widest gap between a setting's values
_WIDE, _WIDE_FOR_TWO = 0.25, 0.75  # shares of the setting's size. Two points have no other gap to compare with.
_MOST_ATTEMPTS = 3

Points = frozenset[int]  # places in the flowsheet's time set


def with_odd_points_restarted(search: Search, result: Result) -> Result:
    """The best verified optimum, at which the model is left."""
    session, odd = search.session, odd_points(search.session)
    is_warm = result.attempts[-1].name == "last solution"
    session.odd_by_nature = session.odd_by_nature.intersection(odd) if is_warm else frozenset()
    tried = set(session.odd_by_nature)
    for _ in range(_MOST_ATTEMPTS):
        if not (points := next((each for each in odd if each not in tried), None)):
            break
        tried.add(points)
        if better := _from_neighbours(search, points):
            result, odd = better, odd_points(session)
    return replace(result, attempts=search.attempts)


def odd_points(session: Session) -> list[Points]:
    """Each set of points that some free design variable sets apart from the rest, the most marked first."""
    if len(time := session.flowsheet.time) < 2 or not (program := session.program()).has_cost:
        return []
    found: list[tuple[float, Points]] = []
    for block in session.blocks:
        for var in components(block, pyo.Var):
            if getattr(var, "is_design", False) and var.is_indexed() and var.index_set() is time:
                groups = [session.structure.group(var[t]) for t in time]
                if program.undetermined.issuperset(groups):
                    found += outliers(np.array([group.value for group in groups]), kind_of(var[time.first()]).typical)
    return [points for _, points in sorted(found, key=lambda each: -each[0])]


def outliers(values: np.ndarray, typical: float) -> list[tuple[float, Points]]:
    """If one gap splits the values in two: its share of their size, with the lesser part, or with each of two equal."""
    order = np.argsort(values)
    gaps = np.diff(values[order])
    cut = int(gaps.argmax())
    share = float(gaps[cut] / max(np.abs(values).max(), typical))
    if share < (_WIDE if len(gaps) > 1 else _WIDE_FOR_TWO) or np.sum(_STANDS_OUT * gaps > gaps[cut]) > 1:
        return []
    parts = order[cut + 1 :], order[: cut + 1]
    return [(share, frozenset(part.tolist())) for part in parts if 2 * len(part) <= len(values)]


def _from_neighbours(search: Search, odd: Points) -> Result | None:
    """From a start with each odd point like the nearest other, if that is better. If not, the model goes back."""
    session, logged = search.session, len(search.attempts)
    checkpoint, cost, checks = Checkpoint(session), session.program().cost_here(), None
    time = list(session.flowsheet.time)
    with suppress(SolveError):  # the copied values may not suit the point's own conditions
        for k in odd:
            nearest = min((other for other in range(len(time)) if other not in odd), key=lambda other: abs(other - k))
            _copy(session, time[nearest], time[k])
        search.refinement.restart()
        for block in session.participants:
            if not isinstance(block, ExactMaximum):  # a shared size that starts anew may lead to the poor peak again
                block.update_phases()
        session.complete()
        checks = solve_from_start(search, NAME, start=Start.NEAR)
    if len(search.attempts) == logged:
        search.attempts.append(Attempt(NAME, "failed"))
    gain = cost - session.program().cost_here() if checks else 0.0
    if checks and gain > SAME_COST * abs(cost):
        search.crown(logged)
        return search.result(checks)
    checkpoint.restore()
    if gain >= -SAME_COST * abs(cost):  # it found no second peak, which new inputs might raise above this one
        session.odd_by_nature |= {odd}
    return None


def _copy(session: Session, source: float, target: float) -> None:
    """Give one point another's values, in all that the optimiser can move."""
    structure, movable, time = session.structure, session.program().undetermined, session.flowsheet.time
    for block in structure.blocks:
        for item in (*components(block, pyo.Var), *components(block, pyo.Block)):
            if item.is_indexed() and item.index_set() is time and source in item and target in item:
                for given, taker in _pairs(item[source], item[target]):
                    if (group := structure.group(taker)) in movable and given.value is not None:
                        low, high = group.bounds()
                        group.set(min(max(given.value, low), high))


def _pairs(source: VarData | BlockData, target: VarData | BlockData) -> Iterator[tuple[VarData, VarData]]:
    """Two variables, or those of the same name in two blocks. Inner blocks follow from these, as in any start."""
    if not isinstance(source, BlockData):
        yield source, target
        return
    for var in components(source, pyo.Var):
        if isinstance(twin := target.component(var.local_name), pyo.Var):
            yield from ((var[index], twin[index]) for index in var if index in twin)
