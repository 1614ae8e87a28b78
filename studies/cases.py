"""The case that a study is given, in any of its forms, and how to tell it from a model."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, TypeAlias, cast

from fumarole.errors import InputError
from fumarole.flowsheets.api import Case, Source, load, raw_case, spec_of
from fumarole.flowsheets.case.alternatives import Designer
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.plans.plan import Plan
from fumarole.io.documents import Document

if TYPE_CHECKING:
    import pyomo.environ as pyo

    from fumarole.flowsheets.case.edits import Edits
    from fumarole.modelling.algebra import Term

AnyCase = Source | Case
AnySubject: TypeAlias = "AnyCase | pyo.Block | Callable[..., pyo.Block]"
Objective: TypeAlias = "tuple[str, str | Term]"  # minimize or maximize, and a summary key, a path or an expression


def is_model(subject: AnySubject) -> bool:
    """Whether it is a Pyomo model or a function that builds one."""
    return callable(subject) or hasattr(subject, "component_objects")


def goal_of(minimize: "str | Term", maximize: "str | Term") -> "Objective | None":
    if minimize is not None and maximize is not None:
        raise InputError("Give either minimize or maximize, not both.")
    if minimize is not None:
        return "minimize", minimize
    return None if maximize is None else ("maximize", maximize)


def goal_keys(goal: "Objective | None") -> dict[str, str]:
    """An objective as a case states it."""
    if goal is None:
        return {}
    if not isinstance(goal[1], str):
        raise InputError(f"For a case, {goal[0]} is a summary key. For an expression, add an Objective to case.model.")
    return {f"optimize.{goal[0]}": goal[1]}


def check_operable(spec: Spec | Plan) -> Spec:
    if isinstance(spec, Plan):
        raise InputError("One plant is operated at a time, and this case has a plan or wellhead units.")
    if spec.is_fitted:
        raise InputError(f'plant.model = "{spec.plant.model}" is a curve with no sizes to freeze. Use "flowsheet".')
    if spec.rock is not None:
        raise InputError(f"A {spec.resource.kind} cannot be operated. Give its output as a brine or steam resource.")
    return spec


def operable_case(case: AnySubject, changes: Mapping[str, object] | None, goal: "Objective | None") -> Case:
    """A study's own copy of a case whose plant can be operated."""
    own = own_case(case, {**(changes or {}), **goal_keys(goal)})
    check_operable(spec_of(own))
    return own


def may_be_edited(case: AnySubject) -> bool:
    """Whether it has built a model, which a script could then change."""
    return isinstance(case, Case) and bool(case._designer._problems)


def given_of(case: AnyCase, changes: Mapping[str, object] | None = None) -> Document:
    """As a dict that needs no other file, so that the caller's own ``Case`` is left as it is."""
    return raw_case(case.given if isinstance(case, Case) else case, changes)


def own_case(case: AnySubject, changes: Mapping[str, object] | None = None) -> Case:
    """A copy, whose models get whatever a script did to the case's own."""
    if not isinstance(case, Case):
        return load(cast(Source, case), changes)  # which refuses what is no case
    own = case.copy()
    own.update(changes or {})
    _check_plants(case)
    if edits := edits_of(case):
        from fumarole.flowsheets.case.carrying import Carrying

        own._designer = Carrying(edits)
    return own


def edits_of(case: Case) -> "dict[str | None, Edits]":
    """What a script did to its models, by working fluid. A study's own copy has those of its original."""
    return getattr(case._designer, "edits", None) or _found(case._designer)


def record_of_edits(case: Case) -> list[str]:
    """They are the same in two cases only if this is."""
    return [line for edits in edits_of(case).values() for line in edits.record()]


def check_unedited(case: AnyCase, why: str = "this study builds models of its own, which would lack that") -> None:
    if isinstance(case, Case):
        _check_plants(case)
        _refuse(list(edits_of(case).values()), why)


def _check_plants(case: Case) -> None:
    if (planner := vars(case).get("_planner")) is not None and planner._is_shared:
        found = [edits for designer in planner._designers.values() for edits in _found(designer).values()]
        _refuse(found, "this study builds a plan's models anew, and they would lack that")


def _found(designer: Designer) -> "dict[str | None, Edits]":
    if not designer._problems:
        return {}
    from fumarole.flowsheets.case.edits import find_edits

    return {fluid: edits for fluid, each in designer._problems.items() if (edits := find_edits(each)).names()}


def _refuse(found: "list[Edits]", why: str) -> None:
    if found:
        from fumarole.flowsheets.case.carrying import refusal

        raise refusal([name for edits in found for name in edits.names()], why)
