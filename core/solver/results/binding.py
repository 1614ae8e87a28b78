"""Which inequalities a solution rests on."""

from collections.abc import Iterable

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.constraint import ConstraintData

from fumarole.modelling.rows import Row
from fumarole.modelling.structure import label
from fumarole.solver.nlp.program import Program

_REACHED = -1e-5  # the least scaled residual of an inequality that has no room left


def rows_reached(program: Program) -> np.ndarray:
    """Which rows are inequalities with no room left at the model's values."""
    return ~program.is_equality & (program.residuals_at(program.point(), program.parameters())[0] > _REACHED)


def side_of(row: Row) -> str:
    """Whether an inequality is a ``max`` or a ``min`` of what varies in it."""
    return "max" if pyo.is_potentially_variable(row.left) else "min"


def constraints_reached(program: Program, constraints: Iterable[ConstraintData]) -> dict[str, str]:
    """The side of each of some constraints that has no room left, by its name."""
    if not (wanted := set(map(id, constraints))):
        return {}
    rows = (program.rows[k] for k in np.flatnonzero(rows_reached(program)))
    return {label(row.constraint): side_of(row) for row in rows if id(row.constraint) in wanted}
