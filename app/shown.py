"""Numbers and units as plots and reports show them."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fumarole.measures.systems import check_system, in_units, shown_unit
from fumarole.quantities import Figure, readable

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Units:
    """A system of units. A quantity's name, ``key``, tells an absolute pressure from a difference."""

    system: str

    def __post_init__(self) -> None:
        check_system(self.system)

    def figure(self, figure: Figure, key: str = "") -> Figure:
        return in_units(figure, self.system, key)

    def values(self, values: "ArrayLike", unit: str, key: str = "") -> "NDArray":
        """Numbers that are in a result's ``unit``, converted to this system, as an array."""
        import numpy

        _, factor, offset = shown_unit(unit, self.system, key)
        return numpy.asarray(values, dtype=float) * factor + offset

    def text(self, figure: Figure, key: str = "") -> str:
        shown = self.figure(figure, key)
        return f"{readable(round(shown.value, 4) + 0.0)} {symbol(shown.unit)}".strip()

    def symbol(self, unit: str, key: str) -> str:
        return symbol(shown_unit(unit, self.system, key)[0])

    def heading(self, name: str, unit: str) -> str:
        return f"{name} [{self.symbol(unit, name)}]"


def symbol(unit: str) -> str:
    """A unit as it is printed in a book."""
    powers = {"2": "²", "3": "³"}
    return re.sub(r"(?<=[a-z])\^?([23])\b", lambda match: powers[match[1]], re.sub(r"\bdeg(?=[CF]\b)", "°", unit))


def printable(text: str) -> str:
    """Without the characters that XML forbids."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)
