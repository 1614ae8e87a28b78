"""Say why a model has no solution, in terms of its units and design quantities."""

import numpy as np

from fumarole.errors import InputError
from fumarole.solver.program import Program
from fumarole.solver.report import bound_reached
from fumarole.solver.structure import Group, label
from fumarole.solver.variables import kind_of


def check_specification(program: Program, has_objective: bool) -> None:
    """Raise an error if too much is fixed, or if something is free with no objective to settle it."""
    if surplus := program.surplus_equations():
        fixed = [source for source in program.inputs if isinstance(source, Group) and _is_choice(source)]
        raise InputError(
            f"Too much is fixed: {label(surplus[0].constraint)} has nothing left to determine. "
            f"Free {len(surplus)} of: {_names(fixed)}."
        )
    if program.degrees_of_freedom and not has_objective:
        free = [group for group in program.unknowns if _is_choice(group)]
        raise InputError(
            f"The model has {program.degrees_of_freedom} degree(s) of freedom and no objective. "
            f"Give minimize= or maximize=, or fix that many of: {_names(free)}."
        )


def why_unsolved(program: Program, message: str) -> str:
    """The equation that is furthest from holding, and the bounds that the solver was pressed against."""
    violations = program.violations()
    text = f"No valid design was found ({message.replace('_', ' ').lower()})."
    if len(violations) and violations.max() > 1e-6:
        path = label(program.rows[int(np.argmax(violations))].constraint).split(".")
        text += f" The fault is greatest in {'.'.join(path) if len(path) <= 2 else path[0]}."
    pressed = []
    for group in program.unknowns:
        var = group.spokesman()
        if getattr(var.parent_component(), "is_design", False) and var.value is not None:
            side = bound_reached(var.value, *group.bounds(), kind_of(var).typical)
            pressed += [f"{label(var)} at its {side} of {kind_of(var).show(var.value)}"] if side else []
    advice = f"It ended with {', '.join(pressed)}. Widen such a bound" if pressed else "Widen the bounds"
    return f"{text} {advice}, or free a fixed quantity."


def _is_choice(group: Group) -> bool:
    """Whether a group is something a designer sets, and not a mere coefficient with a default."""
    owners = [var.parent_component() for var in group.members]
    if any(getattr(owner, "has_default", False) for owner in owners):
        return False
    return group.fixed or any(getattr(owner, "is_design", False) for owner in owners)


def _names(groups: list[Group]) -> str:
    names = [label(group.spokesman()) for group in groups]
    return ", ".join(names[:12] + ["..."] * (len(names) > 12)) or "its variables"
