"""Say why a model cannot be solved as it is specified, in terms of its units and design quantities."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.var import VarData
from pyomo.network import Port
from scipy.sparse import sparray

from fumarole.errors import InputError
from fumarole.modelling.structure import AliasGroup, Structure, label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import bound_reached, kind_of
from fumarole.quantities import MASS_FLOW
from fumarole.solver.diagnostics.user_limits import (
    MOST_NAMES,
    difference,
    is_choice,
    kind_of_row,
    listed,
    name_of,
    unit_around,
    with_value,
)
from fumarole.solver.nlp import accuracy
from fumarole.solver.nlp.program import Program

if TYPE_CHECKING:
    from pyomo.contrib.incidence_analysis.dulmage_mendelsohn import ColPartition, RowPartition


def check_specification(program: Program, has_objective: bool) -> None:
    """Raise an error if too much is fixed, or if something is free with no objective to settle it."""
    if program.is_overdetermined:
        raise InputError(_too_much(program))
    for combination in program.redundant.values():
        _check_agreement(program, {k: float(weight) for k, weight in combination.items()})
    if program.degrees_of_freedom and not has_objective:
        raise InputError(_too_little(program))


def _check_agreement(program: Program, weights: dict[int, float]) -> None:
    """Raise an error if balances that have no unknown between them contradict each other."""
    rows = {program.rows[k]: weight for k, weight in weights.items()}
    sides = [(weight * evaluate(row.left), weight * evaluate(row.right)) for row, weight in rows.items()]
    miss = abs(sum(left - right for left, right in sides))
    if miss > 1e-9 * max(abs(side) for pair in sides for side in pair):
        units = listed(label(unit) for row in rows if (unit := unit_around(row.constraint)) is not None)
        kind, fixed = kind_of_row(next(iter(rows))), [with_value(group) for group in program.fixed_in(weights)]
        remedy = "" if kind == MASS_FLOW else " Or put a Throttle in the branch that loses less pressure."
        raise InputError(
            f"Too much is fixed in {units}: the {'flows' if kind == MASS_FLOW else 'pressures'} disagree by "
            f"{kind.show(miss)}. Free one of: {listed(fixed, 'or')}.{remedy}"
        )


def _partition(pattern: sparray) -> tuple["RowPartition", "ColPartition"]:
    """The equations and the unknowns, each split into a part with too few equations, one with too many and the rest."""
    from pyomo.contrib.incidence_analysis.dulmage_mendelsohn import dulmage_mendelsohn  # imports NetworkX

    return dulmage_mendelsohn(pattern.tocoo())


def _too_much(program: Program) -> str:
    equations, pattern = program.incidence()
    part = _partition(pattern)[0]
    at_fault, surplus = sorted(equations[part.unmatched + part.overconstrained]), len(part.unmatched)
    constraints = [program.rows[row].constraint for row in at_fault]
    units = [label(unit) for unit in map(unit_around, constraints) if unit is not None]
    own = [label(constraint) for constraint in constraints if unit_around(constraint) is None]
    remedies = [f"Free {surplus} of: {listed(fixed, 'or')}."] if (fixed := _choices(program, at_fault)) else []
    remedies += [f"{'Or drop' if remedies else 'Drop'} the constraint {listed(own, 'or')}."] if own else []
    shared = (var for group in program.fixed_in(at_fault) for var in group.members if len(var.parent_component()) > 1)
    if any(var.parent_component().local_name == "pinch" for var in shared):
        remedies.append("One area serves all operating points, so fix a pinch at one of them only.")
    where = f" in {listed(units)}" if units else ""
    return " ".join([f"Too much is fixed{where}: {_count(surplus, 'value')} too many.", *remedies])


def _choices(program: Program, rows: list[int]) -> list[str]:
    """The fixed values in some rows. Coefficients with defaults are named only if there is nothing else."""
    fixed = program.fixed_in(rows)
    fixed = list(filter(is_choice, fixed)) or fixed
    if len(fixed) <= MOST_NAMES:
        return [with_value(group) for group in fixed]
    variables = [group.display_variable() for group in fixed]  # too many to name at each point; the likeliest first
    variables.sort(key=lambda var: not getattr(var.parent_component(), "is_design", False))
    return [re.sub(r"\[[\d.]+\]", "", name_of(var)) for var in variables]


def _too_little(program: Program) -> str:
    free, count = [group.display_variable() for group in free_choices(program)], program.degrees_of_freedom
    units = [label(unit) for unit in map(unit_around, free) if unit is not None]
    where = f" in {listed(units)}" if units else ""
    return (
        f"Too little is fixed{where}: the model has {_count(count, 'degree')} of freedom and no objective. "
        f"Give minimize= or maximize=, or fix {'' if len(free) == count else f'{count} of: '}"
        f"{listed(map(name_of, free), 'and' if len(free) == count else 'or')}."
    )


def free_choices(program: Program) -> list[AliasGroup]:
    """The free design quantities, and as many other variables as it takes to use up the degrees of freedom."""
    pattern, columns = program.incidence()[1].tocsc(), np.arange(len(program.unknowns))

    def has(group: AliasGroup, test: Callable[[pyo.Var], bool]) -> bool:
        return any(test(var.parent_component()) for var in group.members)

    tests = [
        lambda owner: getattr(owner, "is_design", False) or unit_around(owner) is None,
        lambda owner: owner.local_name == "temperature" and unit_around(owner) is owner.parent_block(),
        *(lambda owner, name=name: owner.local_name == name for name in ("pressure", "flow_mass", "enth_mass")),
        lambda owner: True,
    ]
    chosen: list[int] = []
    for test in tests:
        columns = columns[~np.isin(columns, chosen)]
        part = _partition(pattern[:, columns])[1]
        if not part.unmatched:
            break
        chosen += [k for k in sorted(columns[part.unmatched + part.underconstrained]) if has(program.unknowns[k], test)]
    return [program.unknowns[k] for k in chosen]


def why_unstarted(structure: Structure, missing: VarData) -> str:
    """The inlets that nothing feeds, or else the first variable that no block could guess."""
    ports = [port for port in structure.find(Port) if not port.arcs() and "flow_mass" in port.vars]
    inlets, outlets = [], []
    for port in ports:
        state = {name: next(iter(var.values())) for name, var in port.vars.items()}
        if not state["flow_mass"].parent_block().config.defined_state:
            outlets.append(label(port))
        elif lacking := [name for name, var in state.items() if structure.group(var).value is None]:
            is_untouched = not any(var.fixed for var in state.values())
            inlets.append((label(port), list(state) if is_untouched else lacking))
    if not inlets:
        return f"Nothing determines {name_of(structure.group(missing).display_variable())}. Fix its value."
    verb, them = ("is", "it") if len(inlets) == 1 else ("are", "each")
    offer = f" (unconnected: {listed(outlets)})" if outlets else ""
    return (
        f"{listed(name for name, _ in inlets)} {verb} not connected. Connect an outlet to {them}{offer}, "
        f"or fix its {listed(name for _, lacking in inlets for name in lacking)}."
    )


def why_violated(program: Program, index: int) -> str:
    """For a row that the solver could do nothing about, since everything in it is fixed."""
    row = program.rows[index]
    miss = difference(kind_of_row(row)).show(abs(evaluate(row.left) - evaluate(row.right)))
    fixed = _choices(program, [index])
    advice = "Free one of those." if len(fixed) > 1 else "Change or free that value."
    return (
        f"{label(row.constraint)} cannot hold with {listed(fixed) or 'its parameters'}: it misses by {miss}. {advice}"
    )


def why_unsolved(program: Program, message: str) -> str:
    """The equation that is furthest from holding, and the bounds that the solver was pressed against."""
    violations = accuracy.violations(program)
    text = f"No valid design was found ({message.replace('_', ' ').lower()})."
    if len(violations) and violations.max() > 1e-6:
        path = label(program.rows[int(np.argmax(violations))].constraint).split(".")
        text += f" The fault is greatest in {'.'.join(path) if len(path) <= 2 else path[0]}."
    pressed = []
    for group in program.unknowns:
        var = group.display_variable()
        if getattr(var.parent_component(), "is_design", False) and var.value is not None:
            side = bound_reached(var.value, *group.bounds(), kind_of(var).typical)
            pressed += [f"{label(var)} at its {side} of {kind_of(var).show(var.value)}"] if side else []
    bounds = ", ".join(dict.fromkeys(pressed))  # once for all operating points
    advice = f"It ended with {bounds}. Widen such a bound" if pressed else "Widen the bounds"
    return f"{text} {advice}, or free a fixed quantity."


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
