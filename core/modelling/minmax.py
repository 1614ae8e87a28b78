"""An exact minimum or maximum of several terms, by an active-set method that runs around the solver.

A ``min`` or ``max`` has a kink, and a smoothed one is inexact. Here the target equals one *active* term, and
inequalities keep the others from passing it. Verification reads the multiplier of that equation, and changes the
active term if another would do better.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock
from pyomo.core.base.var import VarData

from fumarole.modelling.algebra import Term
from fumarole.modelling.checks import Checks, Repair
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.rows import Releasable
from fumarole.modelling.shortcut import Shortcut
from fumarole.modelling.structure import label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import kind_of, unit_of

# How far a term may pass the target, as a share of the scale. Terms that are equal by construction then
# leave the barrier some room, and can be told from a term that is pushing.
_SLACK = 1e-6
_NO_LIMIT = 100.0
_NOISE = 1e-5  # with a smaller multiplier, another active term would gain nothing
_PRICE = 1e-4  # a larger multiplier holds a size against its greatest need, to well within the slack


class ExactExtremum(SolveHooks, ScalarBlock):
    """``target`` equals the one term that is active, and no other term passes it.

    When another term's inequality binds, that term is made active and the model is solved again. The parameters
    ``pin`` weigh the terms, with 1 for the active one, so a change needs no rebuild.

    While nothing depends on the target, it is *relaxed*: the other terms may pass it. A wrong active term then holds
    nothing back, and changing it changes nothing else.
    """

    _sign: int

    def __init__(self, target: VarData, terms: Sequence[Term], scale: Term) -> None:
        super().__init__(concrete=True)
        self._given = (target, list(terms), scale)
        self._active_term: int | str | None = None
        self._is_started = self._is_relaxed = False
        index = range(len(terms))
        self.pin = pyo.Param(index, initialize=lambda _, k: float(k == 0), mutable=True)
        self.slack = pyo.Param(initialize=_SLACK, mutable=True)
        self.attained = Releasable(expr=sum(self.pin[k] * terms[k] for k in index) - target == 0)
        bound = self._bound(target)
        self.limit = pyo.Constraint(
            index,
            rule=lambda _, k: self._sign * (terms[k] - bound) + (self.slack + self.pin[k]) * scale >= 0,
        )

    def _bound(self, target: VarData) -> Term:
        """What the terms may not pass."""
        return target

    def _begin(self, values: list[float]) -> None:
        """Choose the first active term, given the terms' starting values."""
        raise NotImplementedError

    def _judge(self, gaps: list[float], multiplier: float, move: Repair) -> tuple[float, Repair]:
        """How far the target is from its terms' extreme, and what to do if that is too far."""
        raise NotImplementedError

    def simplify(self, shortcut: Shortcut) -> None:
        shortcut.leave_out(self)

    def update_phases(self) -> None:
        self._is_started = False

    def finish_initialisation(self) -> None:
        if self._is_started:
            return
        self._is_started, (target, terms, _) = True, self._given
        self._begin(values := [evaluate(term) for term in terms])
        if not target.fixed:
            start = sum(self.pin[k].value * value for k, value in enumerate(values))
            target.set_value(max(start, target.lb or 0.0), skip_validation=True)

    def relax(self) -> None:
        self.slack.value = _NO_LIMIT

    def _activate(self, node: int | str, is_relaxed: bool = False) -> None:
        self._active_term, self._is_relaxed = node, is_relaxed
        self.slack.value, self.attained.is_released = _SLACK, False
        for k, pin in self.pin.items():
            pin.value = float(k == node)

    def _gaps(self) -> list[float]:
        target, terms, scale = self._given
        unit = evaluate(scale)
        return [self._sign * (evaluate(term) - target.value) / unit for term in terms]

    @property
    def is_passed(self) -> bool:
        """Whether another term lies beyond the target, as it may while that is relaxed."""
        return (self._is_relaxed or self.slack.value > _SLACK) and min(self._gaps()) < -2 * _SLACK

    def verify(self, checks: Checks) -> None:
        gaps = self._gaps()
        tightest = int(np.argmin(gaps))
        checks.visited.add((id(self), self._active_term))
        multiplier = self._sign * checks.multiplier(self.attained, unknown=self._sign)
        stays_relaxed = self._is_relaxed and abs(multiplier) < _NOISE and (id(self), tightest) not in checks.visited
        miss, move = self._judge(gaps, multiplier, partial(self._activate, tightest, stays_relaxed))
        held = checks.hold("limits", miss, 2 * _SLACK, lambda: f"{label(self._given[0])} cannot be met.", move)
        # Another active term can do better only if its inequality binds, and the present equation has a price.
        if held and multiplier > _NOISE and gaps[tightest] < -_SLACK / 2:
            checks.cross((id(self), tightest), move)


class ExactMinimum(ExactExtremum):
    """The least of several terms, such as a pinch. While it is relaxed, they must still clear its lower bound."""

    _sign = 1

    def _bound(self, target: VarData) -> Term:
        self.tie, self.floor = (pyo.Param(initialize=each, mutable=True) for each in (1.0, 0.0))
        return self.tie * target + (1 - self.tie) * self.floor * unit_of(kind_of(target))

    def _begin(self, values: list[float]) -> None:
        self._activate(int(np.argmin(values)), is_relaxed=not self._given[0].fixed)

    def _activate(self, node: int | str, is_relaxed: bool = False) -> None:
        super()._activate(node, is_relaxed)
        self.tie.value, self.floor.value = float(not is_relaxed), self._given[0].lb or 0.0

    def _judge(self, gaps: list[float], multiplier: float, move: Repair) -> tuple[float, Repair]:
        # A term that rests on the floor must become active, or the shadow price of the target's bound would be lost.
        target, unit = self._given[0], evaluate(self._given[2])
        others = (target.value + gap * unit for k, gap in enumerate(gaps) if k != self._active_term)
        is_on_floor = self._is_relaxed and min(others) < self.floor.value + 10 * _SLACK * unit
        return max(-min(gaps), is_on_floor, 0.0), move


class ExactMaximum(ExactExtremum):
    """The greatest of several terms, such as a size that serves several operating points.

    Which point needs the most is unsure, and a wrong active term is hard to leave, so it starts relaxed, equal to the
    terms' mean. If it proves to have a price, that alone keeps it on the greatest term, and its equation is dropped.
    """

    _sign = -1

    def __init__(
        self, target: VarData, terms: Sequence[Term], scale: Term, shares: Callable[[], Sequence[float]] | None = None
    ) -> None:
        """``shares`` weigh the terms in their mean. Unweighted, it would pay to shut a rare point down."""
        super().__init__(target, terms, scale)
        self._shares = shares

    def _begin(self, values: list[float]) -> None:
        self._activate("mean", is_relaxed=True)
        shares = np.array(self._shares() if self._shares else [1.0] * len(values))
        self.pin.store_values(dict(enumerate((shares / shares.sum()).tolist())))

    def _activate(self, node: int | str, is_relaxed: bool = False) -> None:
        super()._activate(node, is_relaxed)
        if is_relaxed:
            self.relax()

    def _release(self) -> None:
        self._activate("none")
        self.slack.value, self.attained.is_released = 0.0, True
        self._given[0].set_value(max(map(evaluate, self._given[1])), skip_validation=True)

    def _judge(self, gaps: list[float], multiplier: float, move: Repair) -> tuple[float, Repair]:
        if self.attained.is_released:
            return abs(min(gaps)), move
        has_price = self._is_relaxed and multiplier < -_PRICE and not self._given[0].fixed
        return max(-min(gaps), 0.0), self._release if has_price else move
