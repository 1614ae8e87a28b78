"""How an optimum responds to its inputs and bounds, read from the multipliers with no further solve."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from scipy import sparse
from scipy.sparse.linalg import splu

from fumarole.modelling.limit import Limit
from fumarole.modelling.search import bounds_of
from fumarole.modelling.structure import AliasGroup, label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import bound_reached, kind_of
from fumarole.quantities import NUMBER, TEMPERATURE, TEMPERATURE_DIFFERENCE, Figure, Kind
from fumarole.result import Result
from fumarole.solver.diagnostics.user_limits import kind_of_row, name_of, unit_around
from fumarole.solver.nlp.program import Program
from fumarole.solver.results.binding import rows_reached, side_of

Quantity: TypeAlias = VarData | ParamData
Quantities = Mapping[str, Sequence[Quantity]]  # by name, each at all of its operating points
Slopes = list[tuple[float, float]]  # an input's value and the objective's slope in it, at each of its places
Prices = dict[str, tuple[Kind, float]]  # by the name of a limit: its kind, and the objective's slope in it
_NOISE, _ACTIVE = 1e-7, 1e-7
_BINDS = 1e-6  # the least scaled multiplier of a limit that binds
_STEP = 1e-6  # of an input, for the slope of a bound in it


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
        is_pressed = (rows > _BINDS) & rows_reached(program) & ~program.is_sizing
        self._rows = {int(k): float(-unscale * rows[k] * program.row_scales[k]) for k in np.flatnonzero(is_pressed)}

    def of_inputs(self, inputs: Iterable[Quantity]) -> Slopes:
        """Of those that are fixed variables or mutable parameters."""
        group = self.program.structure.group
        sources: dict[int, Quantity] = {
            id(each): each for each in (group(i) if i.is_variable_type() else i for i in inputs)
        }
        return [(source.value, self._inputs[key]) for key, source in sources.items() if key in self._inputs]

    def side(self, var: VarData) -> str | None:
        """The bound of its own that a free variable rests on."""
        return _side(var) if self.program.structure.group(var) in self._bounds else None

    def of_bounds(self, variables: Iterable[VarData]) -> float | None:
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
                easing = slope if side_of(row) == "max" else -slope  # raising a lower bound tightens it
                found.append((row.constraint, label(row.constraint), kind_of_row(row), easing))
        prices: Prices = {}
        for component, name, kind, slope in found:
            if (unit := unit_around(component)) is None or label(unit) not in absent:
                name = re.sub(r"\[\d+\.\d+(,\d+)?\]", "", name)  # one name for all operating points
                name = re.sub(r"\.profile\.zones(\.node_\d+)?", "", name)  # and for all places along an exchanger
                prices[name] = kind, prices.get(name, (kind, 0.0))[1] + slope
        return prices

    def added_to(self, result: Result, quantities: Quantities, limits: Quantities) -> Result:
        """With the sensitivities to the fixed ``quantities``, and the price of every bound and inequality that binds.

        The bounds of ``limits`` and of the free ``quantities`` are priced under those names. An elasticity is for a
        rise by a share of the value's size as it is shown: a temperature's is in degC.
        """
        prices = {key: (kind_of(each[0]), self.of_bounds(each) or 0.0) for key, each in limits.items()}
        resting = [var for each in limits.values() for var in each if self.side(var)]
        inputs: dict[str, Slopes] = {}
        for name, members in quantities.items():
            free = [each for each in members if each.is_variable_type() and not each.fixed]
            if slopes := self.of_inputs(each for each in members if not each.is_variable_type() or each.fixed):
                inputs[name] = slopes
            if on_bounds := [var for var in free if self.side(var)]:
                prices[name] = kind_of(members[0]), self.of_bounds(on_bounds) or 0.0
                resting += on_bounds
        for name, value, slope in self._through_search_bounds(resting, {name: quantities[name] for name in inputs}):
            inputs[name].append((value, slope))
        others = self._other_limits(set(map(self.program.structure.group, resting)), result.absent)
        prices |= {name: price for name, price in others.items() if name not in prices}
        size = abs(self.kind.figure(evaluate(self.program.objective)).value) * self.kind.factor
        elasticities, derivatives = {}, {}
        for key, slopes in inputs.items():
            kind, total = kind_of_input(quantities[key][0]), sum(slope for _, slope in slopes)
            reach = sum(abs(slope) * max(abs(value), kind.typical) for value, slope in slopes)
            if math.isfinite(total) and reach > _NOISE * size:
                derivatives[key] = self.per_unit(total, kind)
                if size:
                    elasticities[key] = sum(abs(value - kind.offset) * slope for value, slope in slopes) / size
        return replace(
            result,
            sensitivities=dict(sorted(elasticities.items(), key=lambda item: -round(abs(item[1]), 6))),
            derivatives=derivatives,
            limit_prices={key: self.per_unit(slope, kind) for key, (kind, slope) in prices.items()},
        )

    def _through_search_bounds(self, resting: list[VarData], inputs: Quantities) -> Iterator[tuple[str, float, float]]:
        """An input also acts through a bound that is worked out from it, as the air does on the coldest condenser.

        Gives the input's name, its value, and the objective's slope in it by way of that bound.
        """
        for var in {self.program.structure.group(var): var for var in reversed(resting)}.values():
            if (search := bounds_of(var).search) is None:
                continue
            end = int(self.side(var) == "max")
            if (bound := search()[end]) != var.bounds[end]:
                continue
            at_point = {name: _at_point_of(var, members) for name, members in inputs.items()}
            with _nudged([each for members in at_point.values() for each in members]):
                if search()[end] == bound:
                    continue
            for name, members in at_point.items():
                with _nudged(members):
                    move = search()[end] - bound
                if move:
                    yield name, members[0].value, (self.of_bounds([var]) or 0.0) * move / _step(members[0].value)

    def per_unit(self, slope: float, kind: Kind) -> Figure:
        above, below = (TEMPERATURE_DIFFERENCE.unit if k == TEMPERATURE else k.unit for k in (self.kind, kind))
        return Figure(slope * kind.factor / self.kind.factor, f"{above or '1'} per {below}" if below else above)


def quantities_of(program: Program, flowsheet: pyo.Block) -> Quantities:
    """For a model built by hand: its fixed variables, the parameters that its author added, and what is on a bound."""
    owners, found = (flowsheet, program.structure.model), defaultdict(list)
    for source in program.inputs:
        if isinstance(source, AliasGroup):
            found[_name(source.display_variable(), flowsheet)].append(source.display_variable())
        elif any(source.parent_block() is owner for owner in owners):
            found[label(source)].append(source)
    resting = []
    for group in program.undetermined:
        if on_bounds := [var for var in group.members if _side(var)]:
            shown = group.display_variable()
            resting.append(shown if _side(shown) else on_bounds[0])
    for var in sorted(resting, key=lambda var: _name(var, flowsheet)):
        found[_name(var, flowsheet)].append(var)
    return found


def _side(var: VarData) -> str | None:
    low, high = var.bounds
    span = -math.inf if low is None else low, math.inf if high is None else high
    return bound_reached(var.value, *span, kind_of(var).typical)


def _at_point_of(var: VarData, members: Sequence[Quantity]) -> list[VarData]:
    """The fixed variables that hold at the operating point of another."""
    fixed = [each for each in members if each.is_variable_type() and each.fixed]
    return [each for each in fixed if each.index() == var.index()] or fixed


def _step(value: float) -> float:
    return _STEP * (abs(value) or 1.0)


@contextmanager
def _nudged(variables: list[VarData]) -> Iterator[None]:
    values = [var.value for var in variables]
    for var, value in zip(variables, values, strict=True):
        var.set_value(value + _step(value), skip_validation=True)
    try:
        yield
    finally:
        for var, value in zip(variables, values, strict=True):
            var.set_value(value, skip_validation=True)


def _is_whole(var: VarData, side: str) -> bool:
    """Whether a share is at one, as for a valve that is wide open. That is no limit that could be relaxed."""
    own = getattr(var.parent_component(), "own_bounds", (None, None))
    return side == "max" and kind_of(var) == NUMBER and own[1] == var.ub == 1


def _name(var: VarData, flowsheet: pyo.Block) -> str:
    """One name for all operating points."""
    owner = var.parent_component()
    return label(var).removesuffix(f"[{var.index()}]") if owner.index_set() is flowsheet.time else label(var)


def kind_of_input(source: Quantity) -> Kind:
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
