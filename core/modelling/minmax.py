"""Tie a variable to the least or the greatest of several terms, exactly and without a kink."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock

from fumarole.modelling.algebra import Term
from fumarole.modelling.checks import Checks, Repair
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.rows import Releasable
from fumarole.modelling.structure import label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import kind_of, unit_of

# How far a term may pass the target, as a share of the scale. Terms that are equal by construction then
# leave the barrier some room, and can be told from a term that is pushing.
_SLACK = 1e-6
_NO_LIMIT = 100.0
_FORCE = 1e-5  # a smaller multiplier is noise, and moving its pin would gain nothing
_PRICE = 1e-4  # a larger one holds a size against its greatest need, to well within the slack


class ExactExtremum(SolveHooks, ScalarBlock):
    """``target`` equals the one term that is pinned, and no other term passes it.

    When another term pushes against the target, the pin moves there and the model is solved again. The
    pin is a parameter, so that needs no rebuild.

    While nothing depends on the target, it is *loose*: the other terms may pass it. A wrong pin then holds nothing
    back, and moving it changes nothing else.
    """

    _sign: int

    def __init__(self, target: Any, terms: Sequence[Term], scale: Term) -> None:
        super().__init__(concrete=True)
        self._given = (target, list(terms), scale)
        self._pinned: int | str | None = None
        self._is_started = self._is_loose = False
        index = range(len(terms))
        self.pin = pyo.Param(index, initialize=lambda _, k: float(k == 0), mutable=True)
        self.slack = pyo.Param(initialize=_SLACK, mutable=True)
        self.attained = Releasable(expr=sum(self.pin[k] * terms[k] for k in index) - target == 0)
        bound = self._bound(target)
        self.limit = pyo.Constraint(
            index,
            rule=lambda _, k: self._sign * (terms[k] - bound) + (self.slack + self.pin[k]) * scale >= 0,
        )

    def _bound(self, target: Any) -> Term:
        """What the terms may not pass."""
        return target

    def _begin(self, values: list[float]) -> None:
        """Place the first pin, given the terms' starting values."""
        raise NotImplementedError

    def _judge(self, gaps: list[float], force: float, move: Repair) -> tuple[float, Repair]:
        """How far the target is from its terms' extreme, and what to do if that is too far."""
        raise NotImplementedError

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

    def _move(self, node: int | str, is_loose: bool = False) -> None:
        self._pinned, self._is_loose = node, is_loose
        self.slack.value, self.attained.is_released = _SLACK, False
        for k, pin in self.pin.items():
            pin.value = float(k == node)

    def _gaps(self) -> list[float]:
        target, terms, scale = self._given
        unit = evaluate(scale)
        return [self._sign * (evaluate(term) - target.value) / unit for term in terms]

    @property
    def is_passed(self) -> bool:
        """Whether another term lies beyond the target, as it may while that is loose."""
        return (self._is_loose or self.slack.value > _SLACK) and min(self._gaps()) < -2 * _SLACK

    def verify(self, checks: Checks) -> None:
        gaps = self._gaps()
        tightest = int(np.argmin(gaps))
        checks.visited.add((id(self), self._pinned))
        force = self._sign * checks.multiplier(self.attained, unknown=self._sign)
        stays_loose = self._is_loose and abs(force) < _FORCE and (id(self), tightest) not in checks.visited
        miss, move = self._judge(gaps, force, partial(self._move, tightest, stays_loose))
        held = checks.hold("limits", miss, 2 * _SLACK, lambda: f"{label(self._given[0])} cannot be met.", move)
        # Another pin can do better only if the pinned term is being held out to the target against its will.
        if held and force > _FORCE and gaps[tightest] < -_SLACK / 2:
            checks.cross((id(self), tightest), move)


class ExactMinimum(ExactExtremum):
    """Such as a pinch. While it is loose, the terms must still clear the target's lower bound, the ``floor``."""

    _sign = 1

    def _bound(self, target: Any) -> Term:
        self.tie, self.floor = (pyo.Param(initialize=each, mutable=True) for each in (1.0, 0.0))
        return self.tie * target + (1 - self.tie) * self.floor * unit_of(kind_of(target))

    def _begin(self, values: list[float]) -> None:
        self._move(int(np.argmin(values)), is_loose=not self._given[0].fixed)

    def _move(self, node: int | str, is_loose: bool = False) -> None:
        super()._move(node, is_loose)
        self.tie.value, self.floor.value = float(not is_loose), self._given[0].lb or 0.0

    def _judge(self, gaps: list[float], force: float, move: Repair) -> tuple[float, Repair]:
        # Where the floor stands in for the target's bound, it must not take any of that bound's price.
        target, unit = self._given[0], evaluate(self._given[2])
        others = (target.value + gap * unit for k, gap in enumerate(gaps) if k != self._pinned)
        is_floored = self._is_loose and min(others) < self.floor.value + 10 * _SLACK * unit
        return max(-min(gaps), is_floored, 0.0), move


class ExactMaximum(ExactExtremum):
    """Such as a size that serves several operating points.

    Which point needs the most is unsure, and a wrong pin is hard to leave, so it starts loose on the mean. If it then
    proves to have a price, that alone keeps it on the greatest need, and the pin is released.
    """

    _sign = -1

    def __init__(
        self, target: Any, terms: Sequence[Term], scale: Term, shares: Callable[[], Sequence[float]] | None = None
    ) -> None:
        """``shares`` weigh the terms in their mean. Unweighted, it would pay to shut a rare point down."""
        super().__init__(target, terms, scale)
        self._shares = shares

    def _begin(self, values: list[float]) -> None:
        self._move("mean", is_loose=True)
        shares = np.array(self._shares() if self._shares else [1.0] * len(values))
        self.pin.store_values(dict(enumerate((shares / shares.sum()).tolist())))

    def _move(self, node: int | str, is_loose: bool = False) -> None:
        super()._move(node, is_loose)
        if is_loose:
            self.relax()

    def _release(self) -> None:
        self._move("none")
        self.slack.value, self.attained.is_released = 0.0, True
        self._given[0].set_value(max(map(evaluate, self._given[1])), skip_validation=True)

    def _judge(self, gaps: list[float], force: float, move: Repair) -> tuple[float, Repair]:
        if self.attained.is_released:
            return abs(min(gaps)), move
        has_price = self._is_loose and force < -_PRICE and not self._given[0].fixed
        return max(-min(gaps), 0.0), self._release if has_price else move
