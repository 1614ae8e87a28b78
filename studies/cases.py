"""The case that a study is given, in any of its forms."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from fumarole.flowsheets.api import Case, Source, load, raw_case

if TYPE_CHECKING:
    from fumarole.flowsheets.case.edits import Edits

AnyCase = Source | Case


def given_of(case: AnyCase, changes: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """As a dict that needs no other file, so that the caller's own ``Case`` is left as it is."""
    return raw_case(case.given if isinstance(case, Case) else case, changes)


def own_case(case: AnyCase, changes: Mapping[str, Any] | None = None) -> Case:
    """A copy, whose models get whatever a script did to the case's own."""
    if not isinstance(case, Case):
        return load(case, changes)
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


def _found(designer: Any) -> "dict[str | None, Edits]":
    if not designer._problems:
        return {}
    from fumarole.flowsheets.case.edits import find_edits

    return {fluid: edits for fluid, each in designer._problems.items() if (edits := find_edits(each)).names()}


def _refuse(found: "list[Edits]", why: str) -> None:
    if found:
        from fumarole.flowsheets.case.carrying import refusal

        raise refusal([name for edits in found for name in edits.names()], why)
