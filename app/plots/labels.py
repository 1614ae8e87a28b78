"""Labels beside points, each where it covers no other label and the fewest lines."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from fumarole.app.plots.figures import GREY, INK

_DIRECTIONS = [(1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (1, 0), (0, -1), (-1, 0)]
_DISTANCES = (4, 12, 22, 34, 50, 70)  # in points


class Label(NamedTuple):
    x: float
    y: float
    text: str
    color: str = INK


def place(panel: Axes, labels: Sequence[Label], size: float = 9) -> None:
    """Draw the labels. Call it last, once :func:`settle` has fixed the figure's layout."""
    per_point, frame, ink = panel.figure.dpi / 72, panel.get_window_extent(), _ink(panel)
    spots = [panel.transData.transform((label.x, label.y)) for label in labels]
    taken = [Bbox([spot - 3 * per_point, spot + 3 * per_point]) for spot in spots]
    taken += [legend.get_window_extent() for legend in [panel.get_legend()] if legend]
    for label, spot in zip(labels, spots, strict=True):
        text = panel.text(label.x, label.y, label.text, fontsize=size)
        half = np.array(text.get_window_extent().size) / 2 + per_point
        text.remove()
        options = []
        for distance in _DISTANCES:
            for direction in map(np.array, _DIRECTIONS):
                offset = direction * (half + distance * per_point / np.hypot(*direction))
                box = Bbox([spot + offset - half, spot + offset + half])
                crossed = ((ink > box.min) & (ink < box.max)).all(axis=1).sum()
                is_outside = np.less(box.min, frame.min).any() or np.greater(box.max, frame.max).any()
                cost = 1000 * (is_outside + box.count_overlaps(taken)) + 20 * bool(crossed) + crossed + distance
                options.append((cost, distance, offset, box))
        _, distance, offset, box = min(options, key=lambda option: option[0])
        taken.append(box)
        leader = {"arrowstyle": "-", "color": GREY, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 3}
        arrow = leader if distance > _DISTANCES[0] else None
        note = panel.annotate(label.text, label[:2], offset / per_point, textcoords="offset points", arrowprops=arrow)
        note.set(fontsize=size, color=label.color, ha="center", va="center", in_layout=False)


def settle(figure: Figure) -> None:
    """Lay the figure out for good, so that distances on the page are known."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine("none")


def _ink(panel: Axes) -> np.ndarray:
    """Pixels along every line."""
    found = [np.empty((0, 2))]
    for line in panel.lines:
        points = line.get_transform().transform(line.get_xydata())
        points = points[np.isfinite(points).all(axis=1)]
        if len(points) > 1 and line.get_linestyle() != "None":
            along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
            steps = np.linspace(0, along[-1], int(min(along[-1] / 3, 2000)) + 2)
            points = np.column_stack([np.interp(steps, along, column) for column in points.T])
        found.append(points)
    return np.concatenate(found)
