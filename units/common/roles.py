"""What becomes of a design's specifications once the plant is built."""

from enum import IntEnum, auto
from typing import TypeAlias

import pyomo.environ as pyo
from pyomo.core.base.component import ComponentData
from pyomo.network import Port

from fumarole.errors import InputError, suggestion
from fumarole.modelling.structure import label

Declared: TypeAlias = pyo.Var | pyo.Constraint | ComponentData
Roles = list[tuple[Declared, "Role"]]


class Role(IntEnum):
    """Of a variable in a built plant. Where variables that equal each other have several, the first here holds."""

    AS_STATED = auto()  # it stays fixed if it was fixed, and free if it was free
    COOLANT_FLOW = auto()  # a setting, even where the coolant comes from a source
    CONDITION = auto()  # an input. If the design chose its value, it keeps that
    DEMAND = auto()  # a condition where the plant's product is power, and an output where it is heat
    SETTING = auto()  # an operator adjusts it within its bounds
    FLOOR = auto()  # a setting whose fixed value becomes its lower bound
    OUTPUT = auto()  # it follows from the sizes, and only its upper bound holds
    SIZE = auto()  # it chose a size and now follows from it, so neither its value nor its bounds hold


_BY_NAME = {"size": Role.SIZE, "setting": Role.SETTING, "condition": Role.CONDITION}


def set_role(component: Declared, role: str) -> None:
    """Say what becomes of a variable or a constraint in :func:`fumarole.studies.operate`.

    Args:
        component: A variable or a constraint, at all operating points.
        role: ``"size"`` if it describes only the design. ``"condition"`` if it holds in operation as it did in the
            design. ``"setting"`` for a variable that an operator adjusts within its bounds.
    """
    kind = getattr(component, "ctype", None)
    if kind not in (pyo.Var, pyo.Constraint):
        raise InputError(f"set_role() takes a variable or a constraint of a model, not {type(component).__name__}.")
    known = [name for name in _BY_NAME if kind is pyo.Var or name != "setting"]
    if role not in known:
        raise InputError(f"{label(component)} cannot have the role {role!r}. {suggestion(str(role), known)}")
    component.parent_component().stated_role = _BY_NAME[role]


def stated_role(component: Declared) -> Role | None:
    return getattr(component.parent_component(), "stated_role", None)


def having(role: Role, *variables: Declared) -> Roles:
    return [(var, role) for var in variables]


def state_roles(role: Role, states: pyo.Block, *names: str) -> Roles:
    """For a stream's variables at every operating point. ``enth_mass`` brings any temperature with it."""
    found = [getattr(state, name) for state in states.values() for name in names]
    if "enth_mass" in names:
        found[:0] = [state.temperature for state in states.values() if state.component("phases") is not None]
    return having(role, *found)


def next_unit(port: Port) -> pyo.Block | None:
    """The unit that an outlet feeds."""
    return next((arc.destination.parent_block() for arc in port.dests()), None)
