"""Tie a variable to the least or the greatest of several terms, exactly and without a kink."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock

from fumarole.solver.algebra import Term
from fumarole.solver.checks import Checks
from fumarole.solver.participant import Participant
from fumarole.solver.structure import label
from fumarole.solver.translate import evaluate

# How far a term may pass the target, as a share of the scale. Terms that are equal by construction then
# leave the barrier some room, and can be told from a term that is pushing.
_SLACK = 1e-6
_NO_LIMIT = 100.0
_FORCE = 1e-6  # a smaller multiplier is noise, and moving its pin would gain nothing


class Extreme(Participant, ScalarBlock):
    """``target`` equals the one term that is pinned, and no other term passes it.

    When another term pushes against the target, the pin moves there and the model is solved again. The
    pin is a parameter, so that needs no rebuild.
    """

    def __init__(self, target: Any, terms: Sequence[Term], scale: Term, greatest: bool = False) -> None:
        super().__init__(concrete=True)
        self._given, self._sign = (target, list(terms), scale), -1 if greatest else 1
        self._pinned: int | None = None
        self._is_started = False
        index = range(len(terms))
        self.pin = pyo.Param(index, initialize=lambda _, k: float(k == 0), mutable=True)
        self.slack = pyo.Param(initialize=_SLACK, mutable=True)
        self.attained = pyo.Constraint(expr=sum(self.pin[k] * terms[k] for k in index) - target == 0)
        self.limit = pyo.Constraint(
            index,
            rule=lambda _, k: self._sign * (terms[k] - target) + (self.slack + self.pin[k]) * scale >= 0,
        )

    def align(self) -> None:
        self._is_started = False

    def conclude(self) -> None:
        if self._is_started:
            return
        self._is_started, (target, terms, _) = True, self._given
        values = [evaluate(term) for term in terms]
        self._move(min(range(len(values)), key=values.__getitem__))
        if self._sign < 0:  # which point needs the most is unsure, and a wrong pin is hard to leave: start on the mean
            self._move(None, _NO_LIMIT)
        if not target.fixed:
            start = sum(self.pin[k].value * value for k, value in enumerate(values))
            target.set_value(max(start, target.lb or 0.0), skip_validation=True)

    def loosen(self) -> None:
        self.slack.value = _NO_LIMIT

    def _gaps(self) -> list[float]:
        target, terms, scale = self._given
        unit = evaluate(scale)
        return [self._sign * (evaluate(term) - target.value) / unit for term in terms]

    @property
    def is_pushed(self) -> bool:
        """Whether another term has reached the target."""
        return min(self._gaps()) < -_SLACK / 2

    @property
    def is_passed(self) -> bool:
        """Whether another term lies beyond it, as it may while the limits are lifted."""
        return self.slack.value > _SLACK and min(self._gaps()) < -2 * _SLACK

    def _move(self, node: int | None, slack: float = _SLACK) -> None:
        self._pinned, self.slack.value = node, slack
        for k, pin in self.pin.items():
            pin.value = 1 / len(self.pin) if node is None else float(k == node)

    def verify(self, checks: Checks) -> None:
        target, gaps = self._given[0], self._gaps()
        tightest = min(range(len(gaps)), key=gaps.__getitem__)
        checks.visited.add((id(self), self._pinned))
        force = self._sign * checks.multiplier(self.attained, unknown=self._sign)
        # A size that costs nothing needs no limits, which are hard to solve with where its terms are nearly equal.
        stays_loose = self._sign < 0 and abs(force) < _FORCE and (id(self), tightest) not in checks.visited
        move = partial(self._move, tightest, self.slack.value if stays_loose else _SLACK)
        held = checks.hold(
            "limits", min(gaps[tightest], 0.0), 2 * _SLACK, lambda: f"{label(target)} cannot be met.", move
        )
        # Another pin can do better only if the pinned term is being held out to the target against its will.
        if held and force > _FORCE and gaps[tightest] < -_SLACK / 2:
            checks.cross((id(self), tightest), move)
