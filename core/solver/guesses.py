"""Starting values, as blocks work them out together."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fumarole.solver.structure import Group, Structure


class Pending(Exception):
    """A block asked for a value that no block has guessed yet."""


class Guesses:
    """Reads and writes starting values.

    A value reaches every variable that the model sets equal to it, upstream as well as down, and stays
    within their bounds. A *firm* value is fixed, or was decided by another block; it is never overwritten.
    """

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.changed = False
        self.missing: list[Any] = []  # variables that were asked for in vain
        self.doubts: list[str] = []  # likely causes, should the solve fail
        self._speaker: Any = None
        self._decided: dict[Group, Any] = {}

    @contextmanager
    def turn(self, speaker: Any) -> Iterator[None]:
        """Let a block guess as far as the values it needs are known."""
        outer, self._speaker = self._speaker, speaker
        try:
            yield
        except Pending as pending:
            self.missing.append(pending.args[0])
        finally:
            self._speaker = outer

    def __getitem__(self, var: Any) -> float:
        if (value := self.structure.group(var).value) is None:
            raise Pending(var)
        return value

    def require(self, *variables: Any) -> None:
        """End this block's turn unless all the variables have values."""
        for var in variables:
            if not self.known(var):
                raise Pending(var)

    def known(self, var: Any) -> bool:
        return self.structure.group(var).value is not None

    def fixed(self, var: Any) -> bool:
        return self.structure.group(var).fixed

    def firm(self, var: Any) -> bool:
        group = self.structure.group(var)
        return group.fixed or self._decided.get(group, self._speaker) is not self._speaker

    def bounds(self, var: Any) -> tuple[float, float]:
        group = self.structure.group(var)
        return (self[var], self[var]) if group.fixed else group.bounds()

    def set(self, var: Any, value: float) -> float:
        """Give a value unless there is a firm one. Returns the value in force."""
        if self.firm(var):
            return self[var]
        group = self.structure.group(var)
        low, high = group.bounds()
        value = float(min(max(value, low), high))
        if group.value is None or not math.isclose(value, group.value, rel_tol=1e-4, abs_tol=1e-9):
            self.changed = True
        group.set(value)
        return value

    def choose(self, var: Any, value: float) -> float:
        """Give a value only if there is none."""
        return self[var] if self.known(var) else self.set(var, value)

    def decide(self, var: Any, value: float) -> float:
        """Give a value that other blocks must keep to."""
        if not self.firm(var):
            self._decided[self.structure.group(var)] = self._speaker
        return self.set(var, value)

    def link(self, inlet: Any, outlet: Any, change: float) -> None:
        """Make ``outlet = inlet + change``, starting from whichever is more certain."""
        backwards = not self.firm(inlet) and (self.firm(outlet) or not self.known(inlet))
        source, target, step = (outlet, inlet, -change) if backwards else (inlet, outlet, change)
        if self.known(source):
            (self.decide if self.firm(source) else self.set)(target, self[source] + step)
