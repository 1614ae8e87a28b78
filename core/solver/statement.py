"""What a problem asks for: an objective, limits on the summary's figures, and the inputs by which to explain it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import cast

import pyomo.environ as pyo
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData

from fumarole.errors import InputError, suggestion
from fumarole.modelling.algebra import Term
from fumarole.modelling.hooks import Goal
from fumarole.modelling.search import limit_name, scalars
from fumarole.modelling.structure import AliasGroup, has_key
from fumarole.modelling.values import Number, refusal, value_of
from fumarole.modelling.variables import bound_reached, kind_of
from fumarole.quantities import NUMBER, SUMMARY, Range
from fumarole.solver.diagnostics.user_limits import is_choice, name_of, stated_bounds
from fumarole.solver.imposed import ImposedLimits
from fumarole.solver.results.sensitivity import Quantities, quantities_of
from fumarole.solver.session import Session

Limits = Mapping[str, Range | tuple[Number | None, Number | None] | Mapping[str, Number]]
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

    _keeps_limits = False  # whether its limits stay in the model when another problem on it has others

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
        self._limits: dict[str, Range] = {}
        self._has_limits, self._inputs = False, inputs
        self._own_record = ImposedLimits() if self._keeps_limits else None
        if limits is not None:
            self.limits = limits

    @property
    def limits(self) -> Limits:
        """By summary key. Assign others for the next solve."""
        return MappingProxyType(self._limits)

    @limits.setter
    def limits(self, limits: Limits) -> None:
        self._limits, self._has_limits = {key: _range(key, limit) for key, limit in limits.items()}, True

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
        """Write any ``limits`` into their variables' bounds, in place of those that were written before."""
        if not self._has_limits:
            return
        record, outputs = self._own_record or self.session.imposed, self.outputs()
        if unknown := [key for key in self._limits if key not in outputs]:
            raise InputError(f"This flowsheet has no '{unknown[0]}' to limit. {suggestion(unknown[0], outputs)}")
        for key in {**record.limits, **self._limits}:
            record.write(key, self.session.owners(key) or [outputs[key]], self._limits.get(key))

    def output_limits(self) -> dict[str, OutputLimit]:
        """Those of ``limits``, and any other figure of the summary that a script has bounded."""
        outputs = self.outputs()
        found = {
            key: OutputLimit(scalars(self.session.owners(key) or [outputs[key]]), limit)
            for key, limit in self._limits.items()
        }
        for key, owner in outputs.items():
            if key in found or has_key(owner):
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


def _range(key: str, limit: object) -> Range:
    try:
        if isinstance(limit, tuple | list) and len(limit) == 2:
            limit = {side: end for side, end in zip(_SIDES, limit, strict=True) if end is not None}
        if not isinstance(limit, Range | Mapping):
            raise InputError("expected (min, max), either of which may be None")
        return cast(Range, value_of(limit, SUMMARY.get(key, NUMBER)))
    except InputError as error:
        raise refusal(f"limits.{key}", limit, error) from None


def _span(var: VarData) -> tuple[float, float]:
    low, high = var.bounds
    return -math.inf if low is None else low, math.inf if high is None else high
