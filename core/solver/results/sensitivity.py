"""How an optimum responds to its inputs and bounds, read from the multipliers with no further solve."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse
from scipy.sparse.linalg import splu

from fumarole.modelling.limit import Limit
from fumarole.modelling.rows import Row
from fumarole.modelling.structure import AliasGroup, label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import bound_reached, kind_of
from fumarole.quantities import NUMBER, TEMPERATURE, TEMPERATURE_DIFFERENCE, Figure, Kind
from fumarole.result import Result
from fumarole.solver.diagnostics.user_limits import kind_of_row, name_of, unit_around
from fumarole.solver.nlp.program import Program

Slopes = list[tuple[float, float]]  # an input's value and the objective's slope in it, at each of its places
Prices = dict[str, tuple[Kind, float]]  # by the name of a limit: its kind, and the objective's slope in it
_NOISE, _ACTIVE = 1e-7, 1e-7
_BINDS, _REACHED = 1e-6, -1e-5  # the least scaled multiplier of a limit that binds, and its least scaled residual


class ShadowPrices:
    """The slopes of a solved program's objective, in the model's units. ``kind`` is the objective's."""

    def __init__(self, program: Program, kind: Kind) -> None:
        self.program, self.kind = program, kind
        x, p = program.point(), program.parameters()
        rows, bounds = _multipliers(program, x, p)
        unscale = program.sense / program.cost_scale
        slopes = unscale * program.input_gradient(x, p, 1.0, rows)[0]
        self._inputs: dict[int, float] = defaultdict(float)
        for source, slope in zip(program.inputs, slopes.tolist(), strict=True):
            self._inputs[id(source)] += slope
        self._bounds = dict(zip(program.unknowns, (-unscale * bounds / program.scales).tolist(), strict=True))
        self._pressed = [program.unknowns[k] for k in np.flatnonzero(np.abs(bounds) > _BINDS)]
        is_pressed = (rows > _BINDS) & ~program.is_equality & ~program.is_sizing
        is_pressed &= program.residuals_at(x, p)[0] > _REACHED
        self._rows = {int(k): float(-unscale * rows[k] * program.row_scales[k]) for k in np.flatnonzero(is_pressed)}

    def of_inputs(self, inputs: Iterable[Any]) -> Slopes:
        """Of those that are fixed variables or mutable parameters."""
        group = self.program.structure.group
        sources: dict[int, Any] = {id(each): each for each in (group(i) if i.is_variable_type() else i for i in inputs)}
        return [(source.value, self._inputs[key]) for key, source in sources.items() if key in self._inputs]

    def side(self, var: Any) -> str | None:
        """The bound of its own that a free variable rests on."""
        if self.program.structure.group(var) not in self._bounds:
            return None
        low, high = var.bounds
        span = -math.inf if low is None else low, math.inf if high is None else high
        return bound_reached(var.value, *span, kind_of(var).typical)

    def of_bounds(self, variables: Iterable[Any]) -> float | None:
        """For a rise in every bound that they rest on. None if they rest on none."""
        groups = {self.program.structure.group(var) for var in variables if self.side(var)}
        return sum(self._bounds[group] for group in self.program.unknowns if group in groups) if groups else None

    def _other_limits(self, priced: Collection[AliasGroup], absent: Collection[str]) -> Prices:
        """Every bound and inequality that binds, but for the bounds of groups that are ``priced`` already."""
        found = []
        for group in self._pressed:
            var = group.display_variable()
            side = bound_reached(var.value, *group.bounds(), kind_of(var).typical)
            if side and group in self.program.undetermined and group not in priced and not _is_whole(var, side):
                found.append((var, name_of(var), kind_of(var), self._bounds[group]))
        for k, slope in self._rows.items():
            row = self.program.rows[k]
            block = row.constraint.parent_block()
            if isinstance(block, Limit):
                found.append((block, re.sub(r"_\d+$", "", label(block)), block.kind, slope))
            elif unit_around(row.constraint) in (None, block):  # and not within a unit, where it only sets a size
                found.append((row.constraint, label(row.constraint), kind_of_row(row), _sign(row) * slope))
        prices: Prices = {}
        for component, name, kind, slope in found:
            if (unit := unit_around(component)) is None or label(unit) not in absent:
                name = re.sub(r"\[\d+\.\d+(,\d+)?\]", "", name)  # one name for all operating points
                name = re.sub(r"\.profile\.zones(\.node_\d+)?", "", name)  # and for all places along an exchanger
                prices[name] = kind, prices.get(name, (kind, 0.0))[1] + slope
        return prices

    def added_to(
        self, result: Result, inputs: Mapping[str, tuple[Kind, Slopes]], prices: Prices, priced: Iterable[Any]
    ) -> Result:
        """An elasticity is for a rise by a share of the value's size as it is shown: a temperature's is in degC.

        ``prices`` are of the bounds on the variables ``priced``. All other limits that bind are added to them.
        """
        named = {self.program.structure.group(var) for var in priced if self.side(var)}
        prices = prices | {k: v for k, v in self._other_limits(named, result.absent).items() if k not in prices}
        size = abs(self.kind.figure(evaluate(self.program.objective)).value) * self.kind.factor
        elasticities, derivatives = {}, {}
        for key, (kind, slopes) in inputs.items():
            total = sum(slope for _, slope in slopes)
            reach = sum(abs(slope) * max(abs(value), kind.typical) for value, slope in slopes)
            if math.isfinite(total) and reach > _NOISE * size:
                derivatives[key] = self._per_unit(total, kind)
                if size:
                    elasticities[key] = sum(abs(value - kind.offset) * slope for value, slope in slopes) / size
        return replace(
            result,
            sensitivities=dict(sorted(elasticities.items(), key=lambda item: -round(abs(item[1]), 6))),
            derivatives=derivatives,
            limit_prices={key: self._per_unit(slope, kind) for key, (kind, slope) in prices.items()},
        )

    def _per_unit(self, slope: float, kind: Kind) -> Figure:
        above, below = (TEMPERATURE_DIFFERENCE.unit if k == TEMPERATURE else k.unit for k in (self.kind, kind))
        return Figure(slope * kind.factor / self.kind.factor, f"{above or '1'} per {below}" if below else above)


def of_flowsheet(shadow_prices: ShadowPrices, result: Result, flowsheet: Any) -> Result:
    """For a model built by hand: its fixed variables, the parameters that its author added, and its bounds."""
    program, owners = shadow_prices.program, (flowsheet, shadow_prices.program.structure.model)
    inputs, bounded = defaultdict(list), defaultdict(list)
    for source in program.inputs:
        if isinstance(source, AliasGroup):
            inputs[_name(source.display_variable(), flowsheet)].append(source.display_variable())
        elif any(source.parent_block() is owner for owner in owners):
            inputs[label(source)].append(source)
    for group in program.undetermined:
        for var in filter(
            shadow_prices.side, sorted(group.members, key=lambda var: var is not group.display_variable())
        ):
            bounded[_name(var, flowsheet)].append(var)
            break
    return shadow_prices.added_to(
        result,
        {key: (_kind(found[0]), shadow_prices.of_inputs(found)) for key, found in inputs.items()},
        {key: (kind_of(found[0]), shadow_prices.of_bounds(found) or 0.0) for key, found in sorted(bounded.items())},
        [var for found in bounded.values() for var in found],
    )


def _is_whole(var: Any, side: str) -> bool:
    """Whether a share is at one, as for a valve that is wide open. That is no limit that could be relaxed."""
    return side == "max" and kind_of(var) == NUMBER and getattr(var.parent_component(), "own_bounds", (0, 0))[1] == 1


def _sign(row: Row) -> int:
    """Raising a constraint's bound eases it if that is an upper bound, and tightens it if not."""
    return 1 if pyo.is_potentially_variable(row.left) else -1


def _name(var: Any, flowsheet: Any) -> str:
    """One name for all operating points."""
    owner = var.parent_component()
    return label(var).removesuffix(f"[{var.index()}]") if owner.index_set() is flowsheet.time else label(var)


def _kind(source: Any) -> Kind:
    return kind_of(source) if source.is_variable_type() or source.get_units() is not None else NUMBER


def _multipliers(program: Program, x: np.ndarray, p: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of the rows and the bounds. Other solvers give none, and Ipopt's are loose when nothing is free."""
    is_free = program.degrees_of_freedom > 0
    if is_free and (own := program.warm_start.multipliers):
        return own.rows, own.bounds
    rows, bounds = np.zeros(len(program.rows)), np.zeros(len(x))
    residuals, jacobian = program.jacobian(x, p)
    low, high = program.bounds()
    held = program.is_held & (program.is_equality | (is_free & (residuals.full().ravel() > -_ACTIVE)))
    resting = is_free & (np.minimum(x - low, high - x) < 10 * _ACTIVE)
    if count := int(held.sum() + resting.sum()):
        active = sparse.vstack([jacobian.sparse().tocsr()[held], sparse.identity(len(x), format="csr")[resting]])
        system = sparse.bmat([[1e-6 * sparse.identity(len(x)), active.T], [active, -1e-13 * sparse.identity(count)]])
        descent = np.concatenate([-program.gradient(x, p)[1].full().ravel(), np.zeros(count)])
        rows[held], bounds[resting] = np.split(splu(system.tocsc()).solve(descent)[len(x) :], [held.sum()])
    return rows, bounds
