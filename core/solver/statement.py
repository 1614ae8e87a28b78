"""What a problem asks for: an objective, limits on the summary's figures, and the inputs by which to explain it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

import pyomo.environ as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData

from fumarole.errors import InputError, suggestion
from fumarole.modelling.algebra import Term
from fumarole.modelling.hooks import Goal
from fumarole.modelling.search import limit_name, scalars
from fumarole.modelling.structure import AliasGroup
from fumarole.modelling.variables import bound_reached, kind_of
from fumarole.quantities import FREE, Range
from fumarole.solver.diagnostics.user_limits import is_choice, name_of, stated_bounds
from fumarole.solver.results.sensitivity import Quantities, quantities_of
from fumarole.solver.session import Session

Limits = Mapping[str, Range | tuple[float | None, float | None]]
_SIDES = ("min", "max")


@dataclass(frozen=True)
class OutputLimit:
    """The bounds on a figure of the summary. Where they differ between operating points, these are the tightest."""

    variables: list[VarData]
    bounds: Range

    @property
    def name(self) -> str:
        return limit_name(self.variables[0]).partition("[")[0]

    def side_reached(self) -> str | None:
        for var in self.variables:
            side = bound_reached(var.value, *_span(var), kind_of(var).typical)
            if side and getattr(self.bounds, side) is not None:
                return side
        return None


class Statement:
    """Whatever is not given is read from the model, so a script's bounds and fixed values are limits and inputs too."""

    def __init__(
        self,
        model: pyo.Block,
        minimize: str | Term = None,
        maximize: str | Term = None,
        *,
        limits: Limits | None = None,
        inputs: Mapping[str, pyo.Var | pyo.Param | Sequence[pyo.Var]] | None = None,
    ) -> None:
        if minimize is not None and maximize is not None:
            raise InputError("Give either minimize or maximize, not both.")
        self.model, self.session = model, Session.of(model)
        self._objective, self._sense = (minimize, 1) if maximize is None else (maximize, -1)
        self.limits = limits or {}
        self._inputs = inputs
        self._imposed: dict[str, Range] = {}
        self._overwritten: dict[tuple[str, int], tuple[float | None, float]] = {}  # by name and side: old and new

    @property
    def limits(self) -> Limits:
        """By summary key. Assign others for the next solve."""
        return MappingProxyType(self._limits)

    @limits.setter
    def limits(self, limits: Limits) -> None:
        self._limits = {key: _range(key, limit) for key, limit in limits.items()}

    def outputs(self) -> Mapping[str, pyo.Var]:
        """The variables behind the summary's keys."""
        return self.session.summary()

    def assemble(self) -> None:
        """Bring the model's equations up to date, with those of any figure that is optimised or limited."""
        self.session.add_output([key for key in (self._objective, *self._limits) if isinstance(key, str)])
        self.session.assemble()

    def goal(self) -> Goal:
        """Of the assembled model. With no objective given, it is the model's own, if there is one."""
        if isinstance(self._objective, str):
            return Goal(self._objective, sense=self._sense)
        if self._objective is None:
            return self.session.own_goal()
        keys = (key for key, var in self.outputs().items() if var is self._objective)
        return Goal(next(keys, None), self._objective, self._sense)

    def impose_limits(self) -> None:
        """Write ``limits`` into their variables' bounds, in place of any that were written before."""
        outputs = self.outputs()
        for key in {**self._imposed, **self._limits}:
            if key not in outputs:
                raise InputError(f"This flowsheet has no '{key}' to limit. {suggestion(key, outputs)}")
            owner, limit = outputs[key], self._limits.get(key, FREE)
            is_input_too = hasattr(owner, "display_name")  # so its bounds may have been written anew
            if limit != self._imposed.get(key) or is_input_too:
                owner.limit_name = f"limits.{key}" if key in self._limits else None
                for var in scalars([owner]):
                    self._tighten(var, limit)
        self._imposed = dict(self._limits)

    def _tighten(self, var: VarData, limit: Range) -> None:
        for side, (bound, write, tighter) in enumerate(((limit.min, var.setlb, max), (limit.max, var.setub, min))):
            old, written = self._overwritten.pop((var.name, side), (None, math.nan))
            if var.bounds[side] == written:
                write(old)
            if bound is not None:
                old = var.bounds[side]
                write(written := bound if old is None else tighter(old, bound))
                self._overwritten[var.name, side] = old, written

    def output_limits(self) -> dict[str, OutputLimit]:
        """Those of ``limits``, and any other figure of the summary that a script has bounded."""
        outputs = self.outputs()
        found = {key: OutputLimit(scalars([outputs[key]]), limit) for key, limit in self._limits.items()}
        for key, owner in outputs.items():
            if key in found or hasattr(owner, "display_name"):
                continue
            stated = [(var, bounds) for var in scalars([owner]) if (bounds := stated_bounds(var)) and not var.fixed]
            if stated:
                lows, highs = ([b for _, each in stated if (b := getattr(each, side)) is not None] for side in _SIDES)
                tightest = Range(max(lows, default=None), min(highs, default=None))
                found[key] = OutputLimit([var for var, _ in stated], tightest)
        return found

    @property
    def has_named_inputs(self) -> bool:
        return self._inputs is not None

    def quantities(self) -> Quantities:
        """By name, the inputs whose sensitivities are reported, and the free variables whose bounds are priced."""
        if self._inputs is None:
            return quantities_of(self.session.program(), self.session.flowsheet)
        given = {name: each if isinstance(each, Sequence) else [each] for name, each in self._inputs.items()}
        return {name: scalars(owners) for name, owners in given.items()}

    def stated_design(self) -> dict[str, list[VarData]]:
        """The design quantities that the author has fixed or bounded, by name."""
        program, found = self.session.program(), dict[str, list[VarData]]()
        fixed = [group for group in program.inputs if isinstance(group, AliasGroup) and is_choice(group)]
        shown = (group.display_variable() for group in fixed)
        chosen = [var for var in shown if getattr(var.parent_component(), "is_design", False)]
        limited = {id(var) for limit in self.output_limits().values() for var in limit.variables}
        free = [var for group in program.unknowns for var in group.members if id(var) not in limited]
        for var in [*chosen, *filter(stated_bounds, free)]:
            found.setdefault(name_of(var).removesuffix(f"[{var.index()}]"), []).append(var)
        return found

    def own_constraints(self) -> list[ConstraintData]:
        """Those that the author has added to the flowsheet or the model."""
        return self.session.own_constraints()

    def as_lower_bound(self, value: str) -> str:
        """How the author would turn a fixed value into a lower bound."""
        return f"Unfix it and give it a lower bound of {value}"


def _range(key: str, limit: Range | tuple[float | None, float | None]) -> Range:
    ends = (limit.min, limit.max) if isinstance(limit, Range) else limit
    is_pair = isinstance(ends, tuple | list) and len(ends) == 2
    if not is_pair or not all(end is None or (isinstance(end, int | float) and math.isfinite(end)) for end in ends):
        raise InputError(f"limits.{key} = {limit!r}: expected (min, max), each a number in the model's units or None.")
    if ends[0] is not None and ends[1] is not None and ends[0] > ends[1]:
        raise InputError(f"limits.{key} = {limit!r}: its min is above its max.")
    return Range(*ends)


def _span(var: VarData) -> tuple[float, float]:
    low, high = var.bounds
    return -math.inf if low is None else low, math.inf if high is None else high
