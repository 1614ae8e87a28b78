"""The case that a study is given, in any of its forms."""

from collections.abc import Mapping
from typing import Any

from fumarole.flowsheets.case import Case, Source, load, stated

AnyCase = Source | Case


def given_of(case: AnyCase, changes: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """As a dict that needs no other file, so that the caller's own ``Case`` is left as it is."""
    return stated(case.given if isinstance(case, Case) else case, changes)


def own_case(case: AnyCase, changes: Mapping[str, Any] | None = None) -> Case:
    if not isinstance(case, Case):
        return load(case, changes)
    own = case.copy()
    own.update(changes or {})
    return own
