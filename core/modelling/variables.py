"""Pyomo variables that know their kind of quantity, which gives their units, scale and display."""

from collections.abc import Hashable, Iterable
from functools import cache

import pyomo.environ as pyo
from pyomo.core.base.units_container import UnitsError
from pyomo.core.base.var import VarData

from fumarole import quantities
from fumarole.modelling.algebra import Term
from fumarole.quantities import NUMBER, Figure, Kind

try:
    USD = pyo.units.USD
except AttributeError:
    pyo.units.load_definitions_from_strings(["USD = [money]"])
    USD = pyo.units.USD

_KINDS = [kind for kind in vars(quantities).values() if isinstance(kind, Kind)]


@cache
def unit_of(kind: Kind) -> Term:
    """The Pyomo unit in which models hold a kind."""
    return getattr(pyo.units, kind.model_unit)


def variable(
    kind: Kind,
    *index: Iterable[Hashable],
    doc: str = "",
    bounds: tuple[float | None, float | None] = (None, None),
    fixed: float | None = None,
    design: bool = False,
) -> pyo.Var:
    """A ``Var`` of a given kind, fixed if a value is given. Results list a ``design`` variable as such."""
    var = pyo.Var(*index, units=unit_of(kind), bounds=bounds, doc=doc)
    var.kind, var.has_default, var.own_bounds = kind, fixed is not None, bounds
    var.is_design = design or var.has_default
    if fixed is not None:
        var.construct()
        var.fix(fixed)
        note_computed(var.values())
    return var


def note_computed(variables: Iterable[VarData]) -> None:
    """Their present values are none of the user's, so a cold start does not take them for guesses."""
    for var in variables:
        vars(var.parent_component()).setdefault("computed", {})[var.index()] = var.value


def is_computed(var: VarData) -> bool:
    return getattr(var.parent_component(), "computed", {}).get(var.index()) == var.value


def number(var: VarData) -> Term:
    """A variable without its unit, for a correlation."""
    return var / var.get_units()


def kind_of(var: VarData) -> Kind:
    """The kind of any variable: as declared, or else the first with the same unit."""
    return getattr(var.parent_component(), "kind", None) or kind_by_unit(str(var.get_units()))


def figure_of(var: VarData) -> Figure:
    """A variable's value in the unit of results."""
    return kind_of(var).figure(var.value)


@cache
def kind_by_unit(unit: str) -> Kind:
    if unit in ("None", "dimensionless"):
        return NUMBER
    for kind in _KINDS:
        try:
            if abs(pyo.units.convert_value(1.0, getattr(pyo.units, unit), unit_of(kind)) - 1) < 1e-9:
                return kind
        except (UnitsError, AttributeError):
            continue
    return Kind(unit, unit, unit)


def bound_reached(value: float, low: float, high: float, typical: float) -> str | None:
    """``"min"`` or ``"max"`` if a value rests on that bound."""
    margin = 1e-5 * max(abs(value), typical)
    return "min" if value <= low + margin else "max" if value >= high - margin else None
