"""What a database is to hold: the paper's grid, with the user's changes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from fumarole.errors import InputError, suggestion
from fumarole.io.documents import Document, GivenDocument
from fumarole.io.files import read_toml
from fumarole.quantities import GRADIENT, LENGTH, TEMPERATURE
from fumarole.studies.database import keys
from fumarole.studies.database.keys import AXES, FIXED, FLUIDS, SHAPES

MOST_VALUES = 1000  # on one axis

GridSource = str | Path | GivenDocument | None


@dataclass(frozen=True)
class Grid:
    """A database's axes and fixed parameters, in SI. Its designs are numbered with the last axis running fastest."""

    shapes: list[str]
    fluids: list[str]
    axes: dict[str, list[float]]
    fixed: dict[str, float]

    @property
    def kinds(self) -> list[tuple[str, str]]:
        return list(product(self.shapes, self.fluids))

    @property
    def counts(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def size(self) -> int:
        return math.prod(self.counts)

    def designs(self, numbers: np.ndarray) -> dict[str, np.ndarray]:
        places = np.unravel_index(numbers, self.counts)
        return {name: np.array(values)[at] for (name, values), at in zip(self.axes.items(), places, strict=True)}


def load_grid(source: GridSource = None, changes: GivenDocument | None = None) -> Grid:
    """Read a grid from a TOML file or a dict. What neither it nor ``changes`` states is as in the paper."""
    given = {**(_read(Path(source)) if isinstance(source, str | Path) else source or {}), **(changes or {})}
    given = {name: value for name, value in given.items() if value is not None}
    if (version := given.get("format", keys.FORMAT)) != keys.FORMAT:
        raise InputError(f"format = {version!r}: this version of fumarole reads only format = {keys.FORMAT}.")
    known = ["format", "shape", "fluid", *AXES, *FIXED]
    for name in given:
        if name not in known:
            raise InputError(f"'{name}' is not a key of a grid. {suggestion(str(name), known)}")
    grid = Grid(
        _words("shape", given, SHAPES),
        _words("fluid", given, FLUIDS),
        {k: _axis(k, given[k]) if k in given else np.linspace(*keys.PAPER_AXES[k]).tolist() for k in AXES},
        {k: _value(k, given[k]) if k in given else keys.PAPER_FIXED[k] for k in FIXED},
    )
    _check(grid)
    return grid


def _read(path: Path) -> Document:
    found = read_toml(path, "grid file")
    if not found:
        raise InputError(f"The grid file {path} is empty. For the paper's grid, give no file.")
    return found


def _listed(name: str, given: object) -> list[object]:
    values = list(given) if isinstance(given, list | tuple | np.ndarray) else [given]
    if not 1 <= len(values) <= MOST_VALUES:
        raise InputError(f"{name} has {len(values):,} values. Give from 1 to {MOST_VALUES:,}.")
    return values


def _words(name: str, given: GivenDocument, known: dict[str, str]) -> list[str]:
    chosen = {keys.word(name, each, known) for each in _listed(name, given.get(name, list(known)))}
    return [each for each in known if each in chosen]


def _value(name: str, given: object) -> float:
    key = (AXES | FIXED)[name]
    if name in FIXED and isinstance(given, list | tuple | Mapping):
        raise InputError(f"{name} = {given!r}: it takes one value. The axes are {', '.join(AXES)}.")
    value = keys.quantity(name, given, key.kind)
    if not key.least * (1 - 1e-12) <= value <= key.most * (1 + 1e-12):
        raise InputError(f"{name} = {given!r}: give from {key.kind.show(key.least)} to {key.kind.show(key.most)}.")
    return value


def _axis(name: str, given: object) -> list[float]:
    if isinstance(given, Mapping):
        if set(given) != {"first", "last", "count"}:
            raise InputError(f"{name} = {given!r}: evenly spaced values need first, last and count, and nothing else.")
        count, ends = given["count"], [_value(name, given[end]) for end in ("first", "last")]
        if not isinstance(count, int) or not (1 if ends[0] == ends[1] else 2) <= count <= MOST_VALUES:
            raise InputError(f"{name} has count = {count!r}. Give a whole number from 2 to {MOST_VALUES:,}.")
        values = sorted(np.linspace(ends[0], ends[1], count).tolist())
    else:
        values = sorted(_value(name, each) for each in _listed(name, given))
    for low, high in pairwise(values):
        if math.isclose(low, high, rel_tol=1e-5):
            raise InputError(f"{name} has {AXES[name].kind.show(low)} twice. Give each value once.")
    return values


def _check(grid: Grid) -> None:
    axes, fixed = grid.axes, grid.fixed
    if grid.size > keys.MOST_DESIGNS:
        raise InputError(
            f"The grid has {' x '.join(map(str, grid.counts))} = {grid.size:,} designs for each shape and fluid. The "
            f"most is {keys.MOST_DESIGNS:,}, so give fewer values. An axis that is left out has all of the paper's."
        )
    gradient, depth = axes["gradient"][-1], axes["depth"][-1]
    if (rock := fixed["surface_temperature"] + gradient * depth) > keys.HOTTEST_ROCK + 1e-6:
        raise InputError(
            f"gradient = {GRADIENT.show(gradient)} and depth = {LENGTH.show(depth)} give rock at "
            f"{TEMPERATURE.show(rock)}. The most is {TEMPERATURE.show(keys.HOTTEST_ROCK)}, so lower either."
        )
    if "coaxial" in grid.shapes and fixed["pipe_wall"] > axes["diameter"][0] / 4:
        raise InputError(
            f"pipe_wall = {LENGTH.show(fixed['pipe_wall'])} leaves too little room in a coaxial loop of diameter = "
            f"{LENGTH.show(axes['diameter'][0])}. Make the wall at most a quarter of the diameter."
        )
    if not (fixed["lifetime"] / keys.STEP).is_integer():
        raise InputError(f"lifetime = {fixed['lifetime']:g} years: give a multiple of {keys.STEP} years.")
