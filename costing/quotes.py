"""A user's own cost for an item, in place of the method's."""

from contextlib import suppress
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.units_container import UnitsError
from pyomo.core.expr import SumExpression

from fumarole.errors import InputError
from fumarole.modelling.algebra import Term
from fumarole.modelling.variables import USD

_MONEY: list[dict[str, float]] = [{}, dict(pyo.units.pint_registry.USD.dimensionality)]  # a plain number is dollars


def quote(item: str, cost: Any) -> Term:
    """A number or an expression, checked and in USD."""
    if isinstance(cost, str | bool) or (isinstance(cost, int | float) and not 0 <= cost < float("inf")):
        raise InputError(f"The cost of {item} must be a sum in USD or a Pyomo expression, not {cost!r}.")
    return _in_dollars(item, cost)


def _in_dollars(item: str, cost: Any) -> Term:
    """Pyomo converts no unit unasked, and its ``convert`` fails on rounding where a size has a fractional power."""
    if isinstance(cost, SumExpression):
        return sum(_in_dollars(item, term) for term in cost.args)
    with suppress(UnitsError):
        unit, registry = pyo.units.get_units(cost), pyo.units.pint_registry
        factor, base = registry.get_base_units(registry.parse_units(str(unit)))
        if {name: round(power, 9) for name, power in base.dimensionality.items() if round(power, 9)} in _MONEY:
            return cost * (factor * USD / unit)
    raise InputError(
        f"The cost of {item} does not come out in USD. Give each price and reference size its unit, as in "
        "900 * units.USD / units.kW * rating."
    )
