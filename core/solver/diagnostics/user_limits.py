"""What the author of a flowsheet stated, as opposed to its units' own equations, and how to name it in a message."""

import re
from collections.abc import Iterable

import pyomo.environ as pyo
from idaes.core import UnitModelBlockData
from pyomo.core.base.component import ComponentData
from pyomo.core.base.units_container import UnitsError
from pyomo.core.base.var import VarData

from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.rows import Row
from fumarole.modelling.search import bounds_of
from fumarole.modelling.structure import AliasGroup, label, port_of
from fumarole.modelling.variables import kind_by_unit, kind_of
from fumarole.quantities import NUMBER, TEMPERATURE, TEMPERATURE_DIFFERENCE, Kind, Range

MOST_NAMES = 12


def unit_around(component: ComponentData) -> pyo.Block | None:
    """The outermost unit, costing or other block of ours that holds a component. None if it is the author's."""
    found, block = None, component.parent_block()
    while block is not None:
        found = block if isinstance(block, SolveHooks | UnitModelBlockData) else found
        block = block.parent_block()
    return found


def stated_bounds(var: VarData) -> Range | None:
    """The bounds that the author has given a unit's variable, where they differ from the unit's own."""
    if not hasattr(var.parent_component(), "own_bounds") or (given := (record := bounds_of(var)).stated) is None:
        return None
    ends = [None if end == own else end for end, own in zip((given.min, given.max), record.possible, strict=True)]
    return None if ends == [None, None] else Range(*ends)


def is_choice(group: AliasGroup) -> bool:
    """Whether a fixed group was set by the author, and is not a coefficient that came with its unit."""
    return not any(getattr(var.parent_component(), "has_default", False) for var in group.members)


def name_of(var: VarData) -> str:
    """A variable as a script would write it: ``turbine.outlet.pressure``, without the blocks inside a state."""
    if (port := port_of(var)) is not None:
        state = var.parent_block()
        point = f"[{state.index()}]" if len(state.parent_component()) > 1 else ""
        return f"{label(port)}.{var.local_name}{point}"
    return re.sub(r"\.phases(\.single)?\.", ".", label(var))


def with_value(group: AliasGroup) -> str:
    var = group.display_variable()
    return f"{name_of(var)} = {kind_of(var).show(var.value)}"


def listed(names: Iterable[str], last: str = "and") -> str:
    found = list(dict.fromkeys(names))
    if len(found) > MOST_NAMES:
        return f"{', '.join(found[:MOST_NAMES])} {last} {len(found) - MOST_NAMES} more"
    return f" {last} ".join(filter(None, [", ".join(found[:-1]), *found[-1:]]))


def kind_of_row(row: Row) -> Kind:
    """The kind of quantity that a row compares."""
    sides = [side for side in (row.left, row.right) if hasattr(side, "is_variable_type")]
    for side in sides:
        if side.is_variable_type():
            return kind_of(side)
    for side in sorted(sides, key=lambda side: not side.is_potentially_variable()):
        try:
            kind = kind_by_unit(str(pyo.units.get_units(side)))
        except UnitsError:
            continue
        return difference(kind)  # a sum of temperatures is seldom a temperature
    return NUMBER


def difference(kind: Kind) -> Kind:
    return TEMPERATURE_DIFFERENCE if kind == TEMPERATURE else kind
