"""Ipopt's multipliers as Pyomo's suffixes. Each is the objective's slope in a bound, in the model's own scale."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.component import ComponentData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData

from fumarole.modelling.structure import AliasGroup
from fumarole.solver.nlp.outcome import Outcome
from fumarole.solver.nlp.plain import Unmerged
from fumarole.solver.nlp.program import Program

SUFFIXES = _DUAL, _LOWER, _UPPER = "dual", "ipopt_zL_out", "ipopt_zU_out"


def suffix_values(program: Program, outcome: Outcome) -> Iterator[tuple[str, ComponentData, float]]:
    """Each suffix's name, with a constraint or a variable and its value there."""
    unscale, structure = program.sense / program.cost_scale, program.structure
    rows = np.zeros(len(program.rows))  # the weights of the unscaled residuals in the Lagrangian
    if len(outcome.multipliers):
        rows = unscale * program.row_scales * np.asarray(outcome.multipliers)
    duals: dict[int, float] = defaultdict(float)
    for row, weight in zip(program.rows, rows.tolist(), strict=True):
        duals[id(row.constraint)] += weight if row.constraint.to_bounded_expression()[1] is row.right else -weight

    slopes = np.zeros(len(program.unknowns))
    if len(outcome.bound_multipliers):
        slopes = -unscale * np.asarray(outcome.bound_multipliers) / program.scales
    holders: dict[AliasGroup, VarData] = {}
    for group, slope in zip(program.unknowns, slopes.tolist(), strict=True):
        pressed = int(slope * program.sense < 0)  # 0 for the lower bound
        for side, (suffix, bound) in enumerate(zip((_LOWER, _UPPER), group.bounds(), strict=True)):
            for var in (var for var in group.members if var.bounds[side] is not None):
                is_holder = side == pressed and var.bounds[side] == bound and holders.setdefault(group, var) is var
                yield suffix, var, slope if is_holder else 0.0

    constraints, kept = structure.find(pyo.Constraint), set(map(id, structure.relations))
    if aliases := [each for each in constraints if id(each) not in kept]:
        duals |= _of_aliases(program, aliases, _slopes_apart(program, rows), holders)
    for constraint in constraints:
        yield _DUAL, constraint, duals[id(constraint)]


def _slopes_apart(program: Program, rows: np.ndarray) -> dict[int, float]:
    """The Lagrangian's slope in each variable on its own, were the aliases not merged."""
    apart = Program(Unmerged(program.structure), program.objective, 1)
    apart.scales, apart.row_scales = np.ones(len(apart.unknowns)), np.ones(len(apart.rows))
    x, p = apart.point(), apart.parameters()
    slopes = apart.gradient(x, p)[1].full().ravel() + apart.jacobian(x, p)[1].sparse().T @ rows
    return {id(group.members[0]): slope for group, slope in zip(apart.unknowns, slopes.tolist(), strict=True)}


def _of_aliases(
    program: Program, aliases: list[ConstraintData], slopes_apart: dict[int, float], holders: dict[AliasGroup, VarData]
) -> dict[int, float]:
    """A group's aliases are a tree, whose roots are its fixed members or the one that rests on a bound. Each alias
    carries the pull of every variable beyond it. One that closes a loop is redundant, and carries none."""
    links = defaultdict(list)
    for alias in aliases:
        a, b = alias.expr.args
        links[id(a)].append((alias, b))
        links[id(b)].append((alias, a))
    duals = {}
    for group in program.structure.distinct_groups():
        reached = [var for var in group.members if var.fixed] or [holders.get(group, group.members[0])]
        parents: dict[int, tuple[ConstraintData, VarData] | None] = dict.fromkeys(map(id, reached))
        for var in reached:
            for alias, other in links[id(var)]:
                if id(other) not in parents:
                    parents[id(other)] = alias, var
                    reached.append(other)
        for var in reversed(reached):
            if (link := parents[id(var)]) is not None:
                (alias, parent), pull = link, slopes_apart.get(id(var), 0.0)
                slopes_apart[id(parent)] = slopes_apart.get(id(parent), 0.0) + pull
                duals[id(alias)] = pull if alias.expr.args[0] is var else -pull
    return duals
