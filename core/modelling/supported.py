"""Refuse the parts of a Pyomo model that a solver of smooth, continuous problems would pass over in silence."""

from collections.abc import Iterable

import pyomo.environ as pyo
from pyomo.core.base.component import Component
from pyomo.core.base.var import VarData
from pyomo.network import Arc, Port

from fumarole.errors import InputError

_HONOURED = {
    *(pyo.Block, pyo.Var, pyo.Param, pyo.Expression, pyo.Constraint, pyo.Objective, pyo.Suffix, Port, Arc),
    *(pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.BuildAction, pyo.BuildCheck, pyo.Connector),
    *(pyo.BooleanVar, pyo.ExternalFunction),  # which count only where a constraint uses them
}
_ONE_AT_A_TIME = "Solve each alternative in turn, with its own ordinary constraints."
_ADVICE = {
    "SOSConstraint": ("an SOS constraint", _ONE_AT_A_TIME),
    "Disjunct": ("part of a disjunction", _ONE_AT_A_TIME),
    "Disjunction": ("a disjunction", _ONE_AT_A_TIME),
    "LogicalConstraint": ("a logical constraint", _ONE_AT_A_TIME),
    "Complementarity": ("a complementarity condition", "Apply Pyomo's mpec.simple_nonlinear transformation first."),
    "DerivativeVar": ("a derivative", "Discretise the model first."),
    "Integral": ("an integral", "Discretise the model first."),
}


def unhonoured(items: Iterable[object]) -> list[Component]:
    """Of a block's attributes, the components that state something other than algebraic constraints."""
    return [
        item
        for item in items
        if isinstance(item, Component) and item.ctype not in _HONOURED and not isinstance(item, pyo.Set)
    ]


def check_supported(components: Iterable[Component], variables: Iterable[VarData]) -> None:
    """Raise an error for an active one of the :func:`unhonoured` components, or a free discrete variable."""
    for component in components:
        if any(each.active for each in component.values()) if component.is_indexed() else component.active:
            name = component.ctype.__name__
            what, advice = _ADVICE.get(name, (f"a {name}", "Write it as ordinary constraints, or deactivate it."))
            raise InputError(f"{component.name} is {what}, which this continuous solver cannot honour. {advice}")
    for var in variables:
        if var.domain is not pyo.Reals and not var.fixed and not var.is_continuous():
            raise InputError(
                f"{var.name} is a discrete variable (its domain is {var.domain}), which this continuous solver "
                "cannot honour. Fix it at each whole value in turn, or give it the domain Reals and round the answer."
            )
