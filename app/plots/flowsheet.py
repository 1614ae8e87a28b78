"""The flowsheet as a diagram, with each stream's state beside it."""

import re
import textwrap
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, Polygon

from fumarole.app.plant_view import PlantView
from fumarole.app.plots import network
from fumarole.app.plots.figures import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, Figure, blank_figure, literal
from fumarole.app.plots.placement import arrange
from fumarole.app.plots.routing import HALF, PITCH, Spot, centre, route
from fumarole.app.shown import Units

_STEP = 0.15  # inches for each step of the grid
_CLEARANCE = np.array([0.85, 0.8])  # from a line to its label, in steps
_WATER = {"water": BLUE, "water and steam": RED, "steam": ORANGE}
_OTHER_FLUIDS = (GREEN, PURPLE, GREY)
_GROUND, _MACHINE, _EXCHANGER, _VESSEL = "#f3e5d3", "#fdf3c4", "#dcecf8", "#edf0f4"
_SHOWN = {"generation": "makes", "heat_delivered": "sells", "duty": "duty", "consumption": "uses"}


class Box(NamedTuple):
    """The box of a unit. One with no colour is the open end of a stream."""

    title: str
    lines: Sequence[str] = ()
    color: str | None = None


def flowsheet(view: PlantView, units: Units) -> Figure:
    view = network.simplified(view)
    numbers, boxes = network.numbers(view), [_box(view, name, units) for name in view.nodes]
    places, links = {name: k for k, name in enumerate(view.nodes)}, []
    for stream in numbers:
        ends = [places.get(side.get(stream, "")) for side in (view.origins, view.destinations)]
        links.append((len(boxes) if ends[0] is None else ends[0], len(boxes) if ends[1] is None else ends[1]))
        if None in ends:
            boxes.append(Box("enters" if ends[0] is None else "leaves"))
    cells = arrange(len(boxes), tuple(links), links[0][0])
    paths, centres = route(cells, links), np.array([centre(cell) for cell in cells])

    figure = blank_figure(8, 6)
    figure.set_layout_engine("none")
    panel = figure.add_axes((0, 0, 1, 1))
    panel.set_axis_off()
    colors = _colors(view)
    for box, spot in zip(boxes, centres, strict=True):
        _draw_box(panel, box, spot)
    for stream, path in zip(numbers, paths, strict=True):
        _draw_line(panel, path, colors[_content(view, stream)], view.flows(stream))
    taken = [np.array([spot - HALF, spot + HALF]) for spot in centres]
    taken += [np.add([spot, spot], [[-0.25], [0.25]]) for path in paths for spot in path]
    for stream, path in sorted(zip(numbers, paths, strict=True), key=lambda pair: len(pair[1])):
        color = colors[_content(view, stream)]
        taken.append(_label(panel, path, numbers[stream], _state(view, stream, units), color, np.array(taken)))
    _frame(panel, np.array(taken), view.titled("Flowsheet"), colors)
    return figure


def _box(view: PlantView, name: str, units: Units) -> Box:
    node, figures = view.nodes[name], view.equipment.get(name, {})
    keys = [key for key in _SHOWN if abs(view.figure(name, key)) > 1e-3]
    keys = [key for key in keys if key != "duty" or "heat_delivered" not in keys]
    lines = [f"{_SHOWN[key]} {units.text(figures[key])}" for key in keys[:2]]
    lines += [f"{key} {units.text(figures[key])}" for key in ("pinch", "depth") if key in figures and len(lines) < 2]
    title = node.kind if node.kind[:1].isdigit() else re.sub("[_.]", " ", name)
    if node.curve and node.curve.well:
        title = f"well {node.curve.well}"
    if node.underground or (bool(node.inlets) != bool(node.outlets) and not keys):
        return Box(title, lines, _GROUND)
    return Box(
        title, lines, _EXCHANGER if "duty" in figures and "generation" not in keys else _MACHINE if keys else _VESSEL
    )


def _content(view: PlantView, stream: str) -> str:
    if (fluid := view.fluids[stream]) != "Water":
        return re.sub("^CarbonDioxide$", "CO₂", fluid)
    share = view.value(stream, "vapour_fraction")
    return "water" if share < 1e-4 else "steam" if share > 0.75 else "water and steam"


def _colors(view: PlantView) -> dict[str, str]:
    contents = list(dict.fromkeys(_content(view, stream) for stream in view.fluids))
    others = [content for content in contents if content not in _WATER]
    colors = _WATER | {content: _OTHER_FLUIDS[k % len(_OTHER_FLUIDS)] for k, content in enumerate(others)}
    return {content: color for content, color in colors.items() if content in contents}


def _state(view: PlantView, stream: str, units: Units) -> list[str]:
    lines = [units.text(view.streams[stream][key], key) for key in ("temperature", "pressure", "flow")]
    share = view.value(stream, "vapour_fraction")
    return [*lines, f"x = {share:.3f}"] if 5e-4 < share < 1 - 5e-4 else lines


def _draw_box(panel: Axes, box: Box, spot: np.ndarray) -> None:
    edge = {"edgecolor": INK, "facecolor": box.color} if box.color else {"edgecolor": GREY, "fill": False, "ls": ":"}
    style = "round,pad=0,rounding_size=0.4"
    panel.add_patch(FancyBboxPatch(spot - HALF, 2 * HALF[0], 2 * HALF[1], boxstyle=style, linewidth=0.8, **edge))
    title = textwrap.wrap(box.title, 15, max_lines=4 - len(box.lines), placeholder="…") or [""]
    top = spot[1] - 0.45 * (len(title) + len(box.lines) - 1)
    for k, line in enumerate([*title, *box.lines]):
        weight, size = ("bold", 7.5) if k < len(title) and box.color else ("normal", 7.5)
        color = INK if box.color else GREY
        panel.text(spot[0], top + 0.9 * k, literal(line), ha="center", va="center", size=size, weight=weight, c=color)


def _draw_line(panel: Axes, path: list[Spot], color: str, flows: bool) -> None:
    points = np.array(path, dtype=float)
    tip, along = points[-1].copy(), points[-1] - points[-2]
    points[-1] -= 0.6 * along
    panel.plot(*points.T, color="white", linewidth=4.5, solid_capstyle="butt", zorder=0.5)  # a gap where lines cross
    panel.plot(*points.T, color=color, linewidth=1.6, linestyle="-" if flows else ":", zorder=0.5)
    across = 0.3 * along[::-1]
    panel.add_patch(Polygon([tip, tip - 0.75 * along + across, tip - 0.75 * along - across], color=color, linewidth=0))


def _label(panel: Axes, path: list[Spot], number: int, lines: list[str], color: str, taken: np.ndarray) -> np.ndarray:
    """A numbered disc on the line, and the state beside it where that covers least. Returns the corners of both."""
    half = np.array([0.2 * max(map(len, lines)), 0.4 * len(lines)])
    points, options = np.array(path, dtype=float), []
    for k in range(1, len(path) - 1):
        across = np.abs(points[k + 1] - points[k - 1])[::-1] / 2
        if across.max() == 1:
            for side, slide in ((s, t) for s in (1, -1) for t in (0, -0.5, 0.5)):
                middle = points[k] + side * across * (half + _CLEARANCE) * (1, -1) + slide * across[::-1]
                corners = np.array([middle - half, middle + half])
                overlap = np.minimum(corners[1], taken[:, 1]) - np.maximum(corners[0], taken[:, 0]) + 0.5
                covered = overlap.clip(0).prod(axis=1).sum()
                cost = 50 * covered + abs(k - (len(path) - 1) / 2) / len(path) + 0.1 * (side < 0) + abs(slide)
                cost += np.ptp(points[max(k - 3, 0) : k + 4], axis=0).min()  # away from bends
                options.append((cost, k, middle, "center" if across[1] else "left" if side > 0 else "right"))
    _, k, middle, align = min(options, key=lambda option: option[0])
    x = middle[0] + {"center": 0, "left": -half[0], "right": half[0]}[align]
    panel.text(x, middle[1], literal("\n".join(lines)), ha=align, va="center", size=7, color=INK)
    panel.plot(*points[k], "o", markersize=12, markerfacecolor="white", markeredgecolor=color)
    panel.text(points[k, 0], points[k, 1], str(number), ha="center", va="center_baseline", size=6.5, color=INK)
    return np.array([np.minimum(middle - half, points[k] - 0.5), np.maximum(middle + half, points[k] + 0.5)])


def _frame(panel: Axes, taken: np.ndarray, title: str, colors: dict[str, str]) -> None:
    """Fit the page to the drawing, with the title above and the key below."""
    low, high = taken[:, 0].min(axis=0) - (1, 3.5), np.add(taken[:, 1].max(axis=0), (1, 3))
    spare = max(2.6 * PITCH[0] - (high[0] - low[0]), 0.6 * len(title) - (high[0] - low[0]), 0) / 2
    panel.set(xlim=(low[0] - spare, high[0] + spare), ylim=(high[1], low[1]))
    cast(Figure, panel.figure).set_size_inches(*(_STEP * (high - low + (2 * spare, 0))))
    panel.text((low[0] + high[0]) / 2, low[1] + 1.5, literal(title), ha="center", va="center", size=12)
    handles = [Line2D([], [], color=color, linewidth=1.6, label=literal(name)) for name, color in colors.items()]
    panel.legend(handles=handles, loc="lower center", ncols=len(handles), frameon=False, fontsize=8)
