"""Tie a variable to the least or the greatest of several terms, exactly and without a kink."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock

from fumarole.solver.algebra import Term
from fumarole.solver.checks import Checks
from fumarole.solver.participant import Participant
from fumarole.solver.structure import label
from fumarole.solver.translate import evaluate
from fumarole.solver.variables import kind_of, unit_of

# How far a term may pass the target, as a share of the scale. Terms that are equal by construction then
# leave the barrier some room, and can be told from a term that is pushing.
_SLACK = 1e-6
_NO_LIMIT = 100.0
_FORCE = 1e-5  # a smaller multiplier is noise, and moving its pin would gain nothing


class Extreme(Participant, ScalarBlock):
    """``target`` equals the one term that is pinned, and no other term passes it.

    When another term pushes against the target, the pin moves there and the model is solved again. The
    pin is a parameter, so that needs no rebuild.

    While nothing depends on the target, it is *loose*: the other terms may pass it, down to its lower bound (the
    ``floor``) or up without end. A wrong pin then holds nothing back, and moving it changes nothing else.
    """

    def __init__(self, target: Any, terms: Sequence[Term], scale: Term, greatest: bool = False) -> None:
        super().__init__(concrete=True)
        self._given, self._sign = (target, list(terms), scale), -1 if greatest else 1
        self._pinned: int | None = None
        self._is_started = self._is_loose = False
        index = range(len(terms))
        self.pin = pyo.Param(index, initialize=lambda _, k: float(k == 0), mutable=True)
        self.slack, self.tie, self.floor = (pyo.Param(initialize=each, mutable=True) for each in (_SLACK, 1.0, 0.0))
        bound = self.tie * target + (1 - self.tie) * self.floor * unit_of(kind_of(target))
        self.attained = pyo.Constraint(expr=sum(self.pin[k] * terms[k] for k in index) - target == 0)
        self.limit = pyo.Constraint(
            index,
            rule=lambda _, k: self._sign * (terms[k] - bound) + (self.slack + self.pin[k]) * scale >= 0,
        )

    def align(self) -> None:
        self._is_started = False

    def conclude(self) -> None:
        if self._is_started:
            return
        self._is_started, (target, terms, _) = True, self._given
        values = [evaluate(term) for term in terms]
        # Which point needs the most is unsure, and a wrong pin is hard to leave, so a size starts on the mean.
        self._move(None if self._sign < 0 else int(np.argmin(values)), is_loose=self._sign < 0 or not target.fixed)
        if not target.fixed:
            start = sum(self.pin[k].value * value for k, value in enumerate(values))
            target.set_value(max(start, target.lb or 0.0), skip_validation=True)

    def loosen(self) -> None:
        self.slack.value = _NO_LIMIT

    def _move(self, node: int | None, is_loose: bool = False) -> None:
        self._pinned, self._is_loose = node, is_loose
        self.slack.value = _NO_LIMIT if is_loose and self._sign < 0 else _SLACK
        self.tie.value, self.floor.value = float(not is_loose or self._sign < 0), self._given[0].lb or 0.0
        for k, pin in self.pin.items():
            pin.value = 1 / len(self.pin) if node is None else float(k == node)

    def _gaps(self) -> list[float]:
        target, terms, scale = self._given
        unit = evaluate(scale)
        return [self._sign * (evaluate(term) - target.value) / unit for term in terms]

    @property
    def is_passed(self) -> bool:
        """Whether another term lies beyond the target, as it may while that is loose."""
        return (self._is_loose or self.slack.value > _SLACK) and min(self._gaps()) < -2 * _SLACK

    def verify(self, checks: Checks) -> None:
        target, unit, gaps = self._given[0], evaluate(self._given[2]), self._gaps()
        tightest = int(np.argmin(gaps))
        checks.visited.add((id(self), self._pinned))
        force = self._sign * checks.multiplier(self.attained, unknown=self._sign)
        # Where the floor stands in for the target's bound, it must not take any of that bound's price.
        others = (target.value + gap * unit for k, gap in enumerate(gaps) if k != self._pinned)
        is_floored = not self.tie.value and min(others) < self.floor.value + 10 * _SLACK * unit
        stays_loose = self._is_loose and abs(force) < _FORCE and (id(self), tightest) not in checks.visited
        move = partial(self._move, tightest, stays_loose)
        miss = max(-gaps[tightest], is_floored)
        held = checks.hold("limits", max(miss, 0.0), 2 * _SLACK, lambda: f"{label(target)} cannot be met.", move)
        # Another pin can do better only if the pinned term is being held out to the target against its will.
        if held and force > _FORCE and gaps[tightest] < -_SLACK / 2:
            checks.cross((id(self), tightest), move)
