"""Studies that take many solves. The names load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fumarole.studies.comparison import Comparison, compare
    from fumarole.studies.database.build import build_database
    from fumarole.studies.database.history import History
    from fumarole.studies.database.reader import Database
    from fumarole.studies.design.front import trade_off
    from fumarole.studies.design.restarts import multistart
    from fumarole.studies.design.sampling import uncertainty
    from fumarole.studies.design.screening import screen
    from fumarole.studies.design.study import Study
    from fumarole.studies.design.sweeps import sweep
    from fumarole.studies.operation.operator import Operator
    from fumarole.studies.operation.table import Operation, operate
    from fumarole.studies.plans.search import PlanSearch, search_plans
    from fumarole.studies.plans.table import PlanComparison, compare_plans

__all__ = [
    "Comparison",
    "Database",
    "History",
    "Operation",
    "Operator",
    "PlanComparison",
    "PlanSearch",
    "Study",
    "build_database",
    "compare",
    "compare_plans",
    "multistart",
    "operate",
    "screen",
    "search_plans",
    "sweep",
    "trade_off",
    "uncertainty",
]

_HOMES = {
    "Comparison": "comparison",
    "compare": "comparison",
    "Database": "database.reader",
    "History": "database.history",
    "build_database": "database.build",
    "Study": "design.study",
    "multistart": "design.restarts",
    "screen": "design.screening",
    "sweep": "design.sweeps",
    "trade_off": "design.front",
    "uncertainty": "design.sampling",
    "Operator": "operation.operator",
    "Operation": "operation.table",
    "operate": "operation.table",
    "PlanComparison": "plans.table",
    "compare_plans": "plans.table",
    "PlanSearch": "plans.search",
    "search_plans": "plans.search",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
