"""Case files: their keys, how they are read, and how they configure the sections of a flowsheet."""

from importlib import import_module
from typing import TYPE_CHECKING

if not TYPE_CHECKING:  # where it would hide a misspelt name

    def __getattr__(name: str) -> object:
        """``Case``, ``load`` and ``run`` can be imported from here too."""
        if name not in ("Case", "load", "run"):
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(import_module("fumarole.flowsheets.api"), name)
