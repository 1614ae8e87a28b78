"""The wells' output curves, and where each one runs."""

import math

import numpy as np
from matplotlib import colormaps

from fumarole.app.plant_view import PlantView
from fumarole.app.plots.figures import BLUE, INK, Figure, blank_figure, label_axes, literal
from fumarole.app.shown import Units
from fumarole.quantities import PRESSURE
from fumarole.result import Curve
from fumarole.units.subsurface.output_curve import OutputCurve

_MOST_NAMES = 20


def wells(views: list[PlantView], units: Units) -> Figure:
    """A well that serves one plant and then another has an operating point for each."""
    curves, runs = dict[str, Curve](), dict[str, list[tuple[float, float]]]()
    for view in views:
        for name, node in view.nodes.items():
            if node.curve:
                curves[well := node.curve.well or name] = node.curve
                runs.setdefault(well, []).append((view.figure(name, "pressure"), view.figure(name, "flow")))
    figure = blank_figure(8.5, 5.2)
    panel, highest = figure.subplots(), max(pressure for each in runs.values() for pressure, _ in each)

    def shown(points: list[tuple[float, float]]) -> list[np.ndarray]:
        return [units.values([point[k] for point in points], unit) for k, unit in enumerate(("bar", "kg/s"))]

    is_named = len(curves) <= _MOST_NAMES
    for k, (name, curve) in enumerate(sorted(curves.items(), key=lambda item: (len(item[0]), item[0]))):
        color = colormaps["tab10"](k % 10) if is_named else BLUE
        style = {"linestyle": "-" if k < 10 else "--", "label": literal(name, 28)} if is_named else {"alpha": 0.3}
        panel.plot(*shown(_sampled(curve, highest)), color=color, linewidth=1.3, **style)
        if curve.measured:
            panel.plot(*shown(curve.measured), "x", color=color, markersize=5)
        panel.plot(*shown(runs[name]), "o", color=color, markeredgecolor=INK, zorder=3, clip_on=False, gid="operating")
    panel.plot([], [], "o", color="white", markeredgecolor=INK, label="operating point")
    if any(curve.measured for curve in curves.values()):
        panel.plot([], [], "x", color=INK, markersize=5, label="measured")
    panel.set(xlim=(0, None), ylim=(0, None))
    panel.set_title(literal(PlantView({}, {}, {}, point=views[0].point).titled("Output curves of the wells")))
    label_axes(panel, units.heading("wellhead pressure", "bar"), units.heading("flow", "kg/s"))
    figure.legend(loc="outside right upper", frameon=False, fontsize="small")
    return figure


def _sampled(curve: Curve, running: float) -> list[tuple[float, float]]:
    """Points along a well's curve, up to its shut-in pressure if that is within the plot."""
    model = OutputCurve.of_result(curve)
    known = max([running, *(pressure for pressure, _ in curve.measured)])
    end = model.shut_in_pressure / PRESSURE.factor
    end = min(end, max(4 * known, 80.0)) if math.isfinite(end) else 1.5 * known
    return [(bars, model.flow_at(bars * PRESSURE.factor)) for bars in np.linspace(0, end, 200).tolist()]
