"""Costs that a user states, as numbers or as Pyomo expressions with units."""

from contextlib import suppress
from numbers import Real

import pyomo.environ as pyo
from pyomo.core.base.units_container import UnitsError
from pyomo.core.expr import SumExpression
from pyomo.core.expr.numvalue import NumericValue

from fumarole.errors import InputError
from fumarole.modelling.algebra import Term
from fumarole.modelling.variables import unit_of
from fumarole.quantities import MONEY, Kind


def in_dollars(item: str, cost: Term, kind: Kind = MONEY) -> Term:
    """An item's cost, checked, converted to the unit of its ``kind``, and without that unit.

    A cost that has no unit is taken to be in that unit already, and a yearly cost in dollars to be for one year.
    """
    if isinstance(cost, NumericValue):
        return _converted(item, cost, kind)
    if isinstance(cost, bool) or not isinstance(cost, Real) or not 0 <= float(cost) < float("inf"):
        raise InputError(f"The cost of {item} must be a sum in {kind.unit} or a Pyomo expression, not {cost!r}.")
    return float(cost)


def _converted(item: str, cost: Term, kind: Kind) -> Term:
    """Pyomo converts no unit unasked, and its ``convert`` fails on rounding where a size has a fractional power."""
    if isinstance(cost, SumExpression):
        return sum(_converted(item, term, kind) for term in cost.args)
    with suppress(UnitsError):
        unit = pyo.units.get_units(cost)
        factor, powers = _in_base_units(unit)
        for size, wanted in ((1.0, {}), _in_base_units(unit_of(MONEY)), _in_base_units(unit_of(kind))):
            if powers == wanted:
                return cost * (factor / size / unit)
    raise InputError(
        f"The cost of {item} does not come out in {kind.unit}. Give each price and reference size its unit, as in "
        "900 * units.USD / units.kW * rating."
    )


def _in_base_units(unit: Term) -> tuple[float, dict[str, float]]:
    """A unit's size in base units, and the power of each dimension."""
    registry = pyo.units.pint_registry
    factor, base = registry.get_base_units(registry.parse_units(str(unit)))
    return factor, {name: round(power, 9) for name, power in base.dimensionality.items() if round(power, 9)}
