"""A study's own copy of a flowsheet built by hand, so that the caller's model is left as it is."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import TypeAlias

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name

from fumarole.errors import InputError
from fumarole.modelling.algebra import Term
from fumarole.modelling.duplicate import duplicate
from fumarole.modelling.hooks import mean
from fumarole.solver.session import Session
from fumarole.studies.cases import Objective
from fumarole.studies.design.models import ModelSubject

AnyModel: TypeAlias = pyo.Block | Callable[..., pyo.Block]


class OwnModel(ModelSubject):
    """Its objective is the ``goal``; or else the model's ``Objective``; or else what that was last solved for."""

    def __init__(self, source: AnyModel, changes: Mapping[str, object], goal: "Objective | None") -> None:
        if hasattr(source, "component_objects"):
            copy, goal = _copy(source, goal)
            super().__init__(copy, changes, goal)
            return
        if goal is not None and not isinstance(goal[1], str):
            raise InputError("With a function, name the objective by a summary key or by its path in the model.")

        @wraps(source)
        def build(**arguments: object) -> pyo.Block:
            if not hasattr(model := source(**arguments), "component_objects"):
                return model
            copy, self._goal = _copy(model, goal)  # since the function may give a model that its caller keeps
            return copy

        super().__init__(build, changes, goal)


def _copy(model: pyo.Block, goal: "Objective | None") -> tuple[pyo.Block, tuple[str, str] | None]:
    """With the objective as a key of the copy."""
    session, is_last = Session.of(model), False
    if goal is None and session.has_goal and not list(model.component_data_objects(pyo.Objective, active=True)):
        (term, sense), name = session.objective, (session.last_objective or [""])[0]
        goal, is_last = ("minimize" if sense > 0 else "maximize", name if name in session.summary() else term), True
    copy, goal = duplicate(model, goal)
    own = Session.of(copy)
    own.is_solved = session.is_solved  # so that it stays on the optimum that its author has
    own.last_objective = None if is_last else session.last_objective
    return copy, goal and (goal[0], _key(own, goal[1]))


def _key(session: Session, term: str | Term) -> str:
    if isinstance(term, str):
        return term
    if not isinstance(term, pyo.NumericValue | pyo.Var | pyo.Expression | pyo.Objective):
        raise InputError(f"An objective is a summary key, a path or a Pyomo expression, not {type(term).__name__}.")
    for key, var in session.summary().items():
        if term is var or (len(var) == 1 and term is next(iter(var.values()))):
            return key
    name = unique_component_name(session.flowsheet, "objective")
    session.flowsheet.add_component(name, pyo.Expression(expr=mean(session.flowsheet, term)))
    return name
