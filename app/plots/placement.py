"""Boxes on a grid, placed by simulated annealing so that the links between them are short, straight and apart."""

import math
import random
from functools import lru_cache

Cell = tuple[int, int]  # column, and row from the top
Link = tuple[int, int]

_BEND, _CROSSING, _BLOCKED, _BACKWARDS, _SPREAD = 0.8, 3.0, 3.0, 0.1, 0.35
_TRIES, _MOST_STEPS = 5, 15_000


@lru_cache(maxsize=32)
def arrange(count: int, links: tuple[Link, ...], first: int) -> list[Cell]:
    """A cell for each box, always the same for the same links. The ``first`` box tends to the top left."""
    columns = max(5, math.ceil(math.sqrt(1.2 * count)))
    rows = math.ceil(1.5 * count / columns) + 1
    tries = (_anneal(count, links, first, columns, rows, random.Random(seed)) for seed in range(_TRIES))
    cells = min(tries, key=lambda found: found[0])[1]
    xs, ys = (sorted(set(used)) for used in zip(*cells, strict=True))
    return [(xs.index(x), ys.index(y)) for x, y in cells]


def _anneal(
    count: int, links: tuple[Link, ...], first: int, columns: int, rows: int, chance: random.Random
) -> tuple[float, list[Cell]]:
    grid = [(x, y) for y in range(rows) for x in range(columns)]
    neighbours = [[a + b - k for a, b in links if k in (a, b)] or [k] for k in range(count)]
    cells, steps = grid[:count], min(45 * count**2, _MOST_STEPS)
    cost = _length(cells, links, first) + _tangle(cells, links)
    best = cost, cells
    for step in range(steps):
        box = chance.randrange(count)
        x, y = cells[chance.choice(neighbours[box])]
        dx, dy = chance.choice(((1, 0), (-1, 0), (0, 1), (0, -1)))
        target = (x + dx, y + dy) if chance.random() < 0.8 else chance.choice(grid)
        if not (0 <= target[0] < columns and 0 <= target[1] < rows):
            continue
        trial = list(cells)
        if target in cells:
            trial[cells.index(target)] = cells[box]
        trial[box] = target
        allowed = cost - 1.5 * 0.15 ** (step / steps) * math.log(1 - chance.random())
        if (new := _length(trial, links, first)) <= allowed and (new := new + _tangle(trial, links)) <= allowed:
            cells, cost = trial, new
            best = min(best, (cost, cells))
    return best


def _length(cells: list[Cell], links: tuple[Link, ...], first: int) -> float:
    xs, ys = zip(*cells, strict=True)
    left, top = min(xs), min(ys)
    cost = _SPREAD * (0.5 * (max(xs) - left) + 2 * (max(ys) - top) + 2 * (xs[first] - left) + (ys[first] - top) / 2)
    for a, b in links:
        dx, dy = xs[b] - xs[a], ys[b] - ys[a]
        cost += abs(dx) + abs(dy) + (_BEND if dx and dy else 0) + (_BACKWARDS if dx < 0 else 0)
    return cost


def _tangle(cells: list[Cell], links: tuple[Link, ...]) -> float:
    """The penalty for links that cross, or whose straight or once-bent way is through a box."""
    cost, taken, lines = 0.0, set(cells), [(cells[a], cells[b]) for a, b in links]
    for (x, y), (u, v) in lines:
        if abs(u - x) + abs(v - y) > 1:
            across, down = range(min(x, u) + 1, max(x, u)), range(min(y, v) + 1, max(y, v))
            cost += _BLOCKED * min(
                sum((k, row) in taken for k in across)
                + sum((column, k) in taken for k in down)
                + (bool(u - x and v - y) and (column, row) in taken) / 2
                for column, row in ((u, y), (x, v))
            )
            for (p, q), (r, s) in lines:
                if ((u - x) * (q - y) - (v - y) * (p - x)) * ((u - x) * (s - y) - (v - y) * (r - x)) < 0 and (
                    (r - p) * (y - q) - (s - q) * (x - p)
                ) * ((r - p) * (v - q) - (s - q) * (u - p)) < 0:
                    cost += _CROSSING / 2
    return cost
