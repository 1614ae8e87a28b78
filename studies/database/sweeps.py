"""The linear algebra of a Newton step, for many loops at once.

Arrays run over passes, nodes and loops. A pass is one stream's way through one leg, and passes and nodes are in the
order of the flow. A ``defect`` has an entry for each step between nodes. A ``rate`` is a slope's derivative times
half a step, since the corrections follow the trapezoid rule.
"""

import numpy as np


def defects(values: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """What each step lacks by Lobatto's rule of fourth order, which spans two. The slopes are for half a step."""
    bend = (slopes[:, :-2:2] + slopes[:, 2::2] - 2 * slopes[:, 1::2]) * (1 / 6)
    found = slopes[:, :-1] + slopes[:, 1:] + values[:, :-1] - values[:, 1:]
    found[:, ::2] -= bend
    found[:, 1::2] -= bend
    return found


def refined(values: np.ndarray) -> np.ndarray:
    """The profiles with a node added in each step, on the parabola through its pair of steps."""
    found = np.empty((len(values), 2 * values.shape[1] - 1, values.shape[2]))
    first, middle, last = values[:, :-2:2], values[:, 1::2], values[:, 2::2]
    found[:, ::2] = values
    found[:, 1::4], found[:, 3::4] = (3 * first + 6 * middle - last) / 8, (3 * last + 6 * middle - first) / 8
    return found


def march(rate: np.ndarray, defect: np.ndarray) -> np.ndarray:
    """The correction of a quantity that is known at the inlet and depends on nothing downstream."""
    scale = 1 / (1 - rate[:, 1:])
    kept, added = (1 + rate[:, :-1]) * scale, defect * scale
    found = np.empty_like(rate)
    for k, nodes in enumerate(found):
        nodes[0] = found[k - 1, -1] if k else 0
        for i in range(len(nodes) - 1):
            nodes[i + 1] = kept[k, i] * nodes[i] + added[k, i]
    return found


def counterflow(rock: np.ndarray, across: np.ndarray, defect: np.ndarray) -> np.ndarray:
    """The correction of enthalpy in a coaxial loop, whose last passes return inside its first.

    Each stream loses to the rock and to the other stream at the given rates. From the far end, where the two are
    equal, Riccati's sweep carries back ``inner = ratio * outer + offset``. The known inlet then settles both.
    """
    legs, steps = len(rock) // 2, defect.shape[1]
    given, taken, inner_defect = across[:legs], across[::-1, ::-1][:legs], defect[::-1, ::-1]
    lost = rock[:legs] + given
    ratio, offset = np.ones(rock.shape[2]), np.zeros(rock.shape[2])
    links = []
    for k in reversed(range(legs)):
        for i in reversed(range(steps)):
            here, there, kept = taken[k, i], taken[k, i + 1], 1 - lost[k, i]
            pivot, source = 1 + lost[k, i + 1] - there * ratio, defect[k, i] + there * offset
            links.append((kept, here, source, pivot, ratio, offset))
            gain = (ratio * (1 - there) + given[k, i + 1]) / pivot
            scale = 1 / (1 + here * (1 - gain))
            ratio = (given[k, i] + gain * kept) * scale
            offset = (gain * source + offset * (1 - there) + inner_defect[k, i]) * scale
    found = np.empty_like(rock)
    back, outer, inner = found[::-1, ::-1], np.zeros_like(offset), offset
    for k in range(legs):
        found[k, 0], back[k, 0] = outer, inner
        for i in range(1, steps + 1):
            kept, here, source, pivot, ratio, offset = links.pop()
            found[k, i] = outer = (kept * outer + here * inner + source) / pivot
            back[k, i] = inner = ratio * outer + offset
    return found
