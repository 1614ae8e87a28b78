"""Design geothermal power plants by simultaneous optimisation.

The names below load on first use, so that ``import fumarole`` costs next to nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fumarole.errors import FumaroleError, InputError, SolveError

if TYPE_CHECKING:
    from fumarole.app.plots import plot
    from fumarole.flowsheets.api import Case, load, run
    from fumarole.result import Result
    from fumarole.solver import connect, disconnect, optimize

__all__ = [
    "Case",
    "FumaroleError",
    "InputError",
    "Result",
    "SolveError",
    "connect",
    "disconnect",
    "load",
    "optimize",
    "plot",
    "run",
]

_HOMES = {
    "Case": "flowsheets.api",
    "load": "flowsheets.api",
    "run": "flowsheets.api",
    "Result": "result",
    "connect": "solver",
    "disconnect": "solver",
    "optimize": "solver",
    "plot": "app.plots",
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("fumarole")
    if name not in _HOMES:
        raise AttributeError(f"module 'fumarole' has no attribute '{name}'")
    return getattr(import_module(f"fumarole.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
