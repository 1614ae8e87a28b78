"""Ipopt's options, as Pyomo's users write them and as CasADi takes them."""

import io
import numbers
import os
import re
from collections.abc import Mapping
from contextlib import redirect_stdout, suppress
from functools import lru_cache
from typing import SupportsFloat

import casadi as ca

from fumarole.errors import InputError

Options = Mapping[str, object]

_OF_THE_EXECUTABLE = ("halt_on_ampl_error", "wantsol", "solver")  # they mean nothing without an NL file
_FILES = ("option_file_name", "output_file")
_ALIASES = {"maxit": "max_iter", "outlev": "print_level"}
_NAMED = {*_FILES, "hsllib", "pardisolib"}


def readable(options: Options) -> dict[str, int | float | str]:
    """The options as CasADi takes them. Pyomo's users may write ``"1e-6"`` for a number, and prefix ``OF_``."""
    found: dict[str, int | float | str] = {}
    for given, value in options.items():
        name = _ALIASES.get(given, given.removeprefix("OF_"))
        if value is not None and name not in _OF_THE_EXECUTABLE:
            found[name] = str(value) if name in _NAMED else _typed(value)
    if found.get("nlp_scaling_method") == "user-scaling":
        found["nlp_scaling_method"] = "none"  # the program that Ipopt sees is scaled already
    return found


def _typed(value: object) -> int | float | str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, str):
        with suppress(ValueError):
            return int(value)
    if isinstance(value, str | SupportsFloat):
        with suppress(TypeError, ValueError):
            return float(value)
    return str(value)


def check_options(options: Options) -> None:
    """Raise an error for the first option that Ipopt refuses."""
    for name, value in readable(options).items():
        if name == "option_file_name" and value and not os.path.exists(str(value)):
            raise InputError(f"Ipopt's option_file_name = {value!r} does not exist.")
        if fault := (_fault.__wrapped__ if name in _FILES else _fault)(name, value):
            raise InputError(fault)


@lru_cache(maxsize=256)
def _fault(name: str, value: int | float | str) -> str:
    """Why Ipopt refuses an option, if it does. It alone knows them, so each is tried on a problem of one variable."""
    x, said = ca.SX.sym("x"), io.StringIO()
    settings = {"print_level": 0, "sb": "yes", "option_file_name": "", name: value}
    try:
        with redirect_stdout(said):
            (solver := ca.nlpsol("trial", "ipopt", {"x": x, "f": x**2}, {"ipopt": settings, "print_time": False}))()
    except RuntimeError:
        choices = ", ".join(re.findall(r"^\t(\S+)", said.getvalue(), re.MULTILINE))
        advice = f"Choose from: {choices}." if choices else "Check its name and its value in Ipopt's manual."
        return f"Ipopt does not take the option {name} = {value!r}. {advice}"
    if solver.stats()["return_status"] == "Invalid_Option":
        return f"The built-in Ipopt cannot use {name} = {value!r}, which needs a library that it lacks. Leave it out."
    return ""
