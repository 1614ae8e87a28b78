"""Lines between boxes, along a fine grid: short, with few bends, and round whatever is in the way."""

import heapq
from collections.abc import Sequence

from fumarole.app.plots.placement import Cell, Link

Spot = tuple[int, int]

PITCH = (14, 11)  # steps from one cell to the next
HALF = (4, 2)  # from a box's centre to its edges

_HEADINGS = ((1, 0), (-1, 0), (0, 1), (0, -1))
_BEND, _CROSSING, _SHARED, _CLOSE, _OFF_CENTRE = 5.0, 14.0, 60.0, 1.5, 1.1


def centre(cell: Cell) -> Spot:
    return cell[0] * PITCH[0], cell[1] * PITCH[1]


def route(cells: Sequence[Cell], links: Sequence[Link]) -> list[list[Spot]]:
    """Every step of each link, from the edge of one box to that of the other. Short links choose first."""
    centres = [centre(cell) for cell in cells]
    router = _Router(centres)

    def length(k: int) -> int:
        return sum(abs(a - b) for a, b in zip(*(cells[end] for end in links[k]), strict=True))

    twinned = {k for k, link in enumerate(links) if sum(set(link) == set(other) for other in links) > 1}
    order = sorted(range(len(links)), key=length)
    found = {k: router.join(centres[links[k][0]], centres[links[k][1]], k in twinned) for k in order}
    return [found[k] for k in range(len(links))]


def _around(spots: Sequence[Spot], x_reach: int, y_reach: int) -> set[Spot]:
    xs, ys = range(-x_reach, x_reach + 1), range(-y_reach, y_reach + 1)
    return {(x + dx, y + dy) for x, y in spots for dx in xs for dy in ys}


class _Router:
    def __init__(self, centres: list[Spot]) -> None:
        self._solid = _around(centres, *HALF)
        self._near = _around(centres, HALF[0] + 1, HALF[1] + 1)
        self._reach = [max(each) + pitch for each, pitch in zip(zip(*centres, strict=True), PITCH, strict=True)]
        self._used: dict[Spot, set[bool]] = {}  # with whether the lines there are level

    def _doors(self, box: Spot, is_twinned: bool) -> dict[tuple[Spot, Spot], float]:
        """Spots on a box's edge with the way out, and what each costs. Two links between a pair keep apart."""
        doors = {}
        for dx, dy in _HEADINGS:
            most = HALF[1 if dx else 0] - 1
            for k in range(-most, most + 1):
                spot = box[0] + dx * HALF[0] + k * abs(dy), box[1] + dy * HALF[1] + k * abs(dx)
                off = abs(abs(k) - min(most, 2)) if is_twinned else abs(k)
                doors[spot, (dx, dy)] = _OFF_CENTRE * off + _SHARED * (spot in self._used)
        return doors

    def join(self, start: Spot, end: Spot, is_twinned: bool) -> list[Spot]:
        """The cheapest path between two boxes, by A* search over spots and headings."""
        goals = {(spot, (-dx, -dy)): cost for (spot, (dx, dy)), cost in self._doors(end, is_twinned).items()}
        queue: list[tuple[float, float, tuple[Spot, ...], Spot]] = [
            (cost, cost, (spot,), heading) for (spot, heading), cost in self._doors(start, is_twinned).items()
        ]
        heapq.heapify(queue)
        seen = set()
        while True:
            _, cost, path, heading = heapq.heappop(queue)
            if len(path) > 1 and path[-1] in self._solid:
                return self._take(path)
            if (path[-1], heading) in seen:
                continue
            seen.add((path[-1], heading))
            for turn in _HEADINGS if len(path) > 2 else [heading]:
                x, y = spot = path[-1][0] + turn[0], path[-1][1] + turn[1]
                is_inside = -PITCH[0] < x < self._reach[0] and -PITCH[1] < y < self._reach[1]
                is_door = (spot, turn) in goals and turn == heading and len(path) > 2
                if turn == (-heading[0], -heading[1]) or not is_inside or (spot in self._solid and not is_door):
                    continue
                total = (
                    cost + 1 + _BEND * (turn != heading) + _CLOSE * (spot in self._near) + goals.get((spot, turn), 0)
                )
                if spot in self._used:
                    total += _SHARED if (not turn[1]) in self._used[spot] else _CROSSING
                left = max(abs(x - end[0]) - HALF[0], 0) + max(abs(y - end[1]) - HALF[1], 0)
                heapq.heappush(queue, (total + left, total, (*path, spot), turn))

    def _take(self, path: tuple[Spot, ...]) -> list[Spot]:
        for k in range(len(path) - 1):
            for spot in path[k : k + 2]:
                self._used.setdefault(spot, set()).add(path[k][1] == path[k + 1][1])
        self._near |= _around(path, 1, 1)
        return list(path)
