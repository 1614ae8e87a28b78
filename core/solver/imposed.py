"""The limits that problems have written into a model's bounds, and the bounds that they replaced."""

import math
from collections.abc import Sequence

import pyomo.environ as pyo
from pyomo.core.base.var import VarData

from fumarole.modelling.search import scalars
from fumarole.modelling.structure import has_key
from fumarole.quantities import FREE, Range


class ImposedLimits:
    def __init__(self) -> None:
        self.limits: dict[str, tuple[Range, int]] = {}  # by summary key, with the number of variables that took it
        self._overwritten: dict[tuple[str, int], tuple[float | None, float]] = {}  # by name and side: old and new

    def write(self, key: str, owners: Sequence[pyo.Var], limit: Range | None) -> None:
        """Tighten the variables behind a key to a limit, or with None give them back their own bounds."""
        is_input_too = any(has_key(owner) for owner in owners)  # so its bounds may be new
        if (limit, len(owners)) != self.limits.get(key) or is_input_too:
            for owner in owners:
                owner.limit_name = None if limit is None else f"limits.{key}"
            for var in scalars(owners):
                self._tighten(var, limit or FREE)
        if limit is None:
            del self.limits[key]
        else:
            self.limits[key] = limit, len(owners)

    def _tighten(self, var: VarData, limit: Range) -> None:
        for side, (bound, write, tighter) in enumerate(((limit.min, var.setlb, max), (limit.max, var.setub, min))):
            old, written = self._overwritten.pop((var.name, side), (None, math.nan))
            if var.bounds[side] == written:
                write(old)
            if bound is not None:
                old = var.bounds[side]
                write(written := bound if old is None else tighter(old, bound))
                self._overwritten[var.name, side] = old, written
