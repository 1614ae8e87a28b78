"""An inequality that can say by how much a design misses it."""

from collections.abc import Callable
from functools import cached_property

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock
from pyomo.core.base.var import VarData

from fumarole.modelling.algebra import Term
from fumarole.modelling.checks import Checks
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.translate import evaluator
from fumarole.modelling.variables import kind_by_unit, kind_of
from fumarole.quantities import Kind

_NO_LIMIT, _TOLERANCE, _REACHED = 1e3, 1e-6, -1e-5


class Limit(SolveHooks, ScalarBlock):
    """``value <= most``. After a failed solve it is lifted, and if it is then passed, ``fault(value, most)`` is why."""

    def __init__(
        self, value: Term, most: Term, scale: Term, fault: Callable[[float, float], str], choice: VarData | None = None
    ) -> None:
        """If a free variable ``choice`` can always keep the limit, the limit is never lifted."""
        super().__init__(concrete=True)
        self._given, self._choices = (value, most, scale, fault), [] if choice is None else [choice]
        self.was_reached = False  # when it was last verified
        self.slack = pyo.Param(initialize=0.0, mutable=True)
        self.held = pyo.Constraint(expr=value - most - self.slack * scale <= 0)

    def _read(self) -> tuple[float, float, float]:
        """The present value, its limit, and the excess as a share of the scale."""
        value, most, scale = map(evaluator(), self._given[:3])
        return value, most, (value - most) / scale

    @cached_property
    def kind(self) -> Kind:
        """The kind of the quantity that is limited."""
        value, most, scale = self._given[:3]
        for term in (value, most):
            if getattr(term, "ctype", None) is pyo.Var:
                return kind_of(term)
        return kind_by_unit(str(pyo.units.get_units(scale)))

    @property
    def is_reached(self) -> bool:
        return self._read()[2] > _REACHED

    def update_phases(self) -> None:
        self.slack.value = 0.0

    def relax(self) -> None:
        self.slack.value = _NO_LIMIT * all(choice.fixed for choice in self._choices)

    def verify(self, checks: Checks) -> None:
        value, most, excess = self._read()
        self.was_reached = excess > _REACHED
        if not checks.hold("equipment_limits", max(excess, 0.0), _TOLERANCE, "", self.update_phases):
            checks.blame(self._given[3](value, most))
        self.update_phases()
