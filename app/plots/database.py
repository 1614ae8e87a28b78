"""Contour plots of a closed-loop database, after Figures 5 and 8 of Beckers et al. (2023)."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from fumarole.app.plots.figures import Figure, blank_figure
from fumarole.app.shown import Units
from fumarole.errors import InputError, SolveError, suggestion
from fumarole.quantities import Kind
from fumarole.studies.database.history import OUTPUTS
from fumarole.studies.database.keys import AXES
from fumarole.studies.database.reader import Database

_TITLES = {
    "heat": "Mean heat",
    "exergy_gain": "Mean exergy gain",
    "production_temperature": "Outlet temperature at end of life",
    "production_pressure": "Outlet pressure at end of life",
}


def contours(
    database: Database, over: Sequence[str], at: Mapping[str, str], show: str | Sequence[str], units: Units
) -> Figure:
    """Contours over two axes, with the others ``at`` given values. Pruned designs are left white."""
    if isinstance(over, str) or len(over) != 2:
        raise InputError(f"over = {over!r}: name two axes of the database, as in over=('flow', 'depth').")
    (x, y), point = over, dict(at)
    names = [show] if isinstance(show, str) else list(dict.fromkeys(show)) or list(_TITLES)
    for name in names:
        if name not in _TITLES:
            raise InputError(f"show = {name!r} cannot be plotted. {suggestion(name, _TITLES)}")
    table = database.table(point.pop("shape", None), point.pop("fluid", None))
    held = table.point(point, free=(x, y))
    if x == y:
        raise InputError(f"x and y are both {x}. Choose two axes.")
    for name in (x, y):
        if name in point:
            raise InputError(f"{name} = {point[name]!r}: it is an axis of the plot, so give it no value.")
        if len(table.axes[name]) < 2:
            raise InputError(f"The database has {table.span(name)} for {name}, so choose another axis to plot.")
    planes = table.plane(x, y, held)
    if np.isnan(planes["heat"]).all():
        raise SolveError(f"Every design over {x} and {y} is pruned at these values of {', '.join(held)}. Change them.")

    rows, across = (2, 2) if len(names) > 2 else (1, len(names))
    figure = blank_figure(1.4 + 4.8 * across, 1.0 + 3.6 * rows)

    def shown(name: str, kind: Kind, values: np.ndarray) -> np.ndarray:
        return units.values((values - kind.offset) / kind.factor, kind.unit, name)

    places = [shown(name, AXES[name].kind, table.axes[name]) for name in (x, y)]
    labels = [units.heading(name, AXES[name].kind.unit) for name in (x, y)]
    for k, name in enumerate(names, 1):
        panel, kind = figure.add_subplot(rows, across, k), OUTPUTS[name]
        _fill(panel, places, shown(name, kind, planes[name]), units.symbol(kind.unit, name))
        panel.set(title=_TITLES[name], xlabel=labels[0], ylabel=labels[1])
    values = [f"{name} {units.text(AXES[name].kind.figure(float(value)), name)}" for name, value in held.items()]
    heading = f"{table.shape} with {table.fluid}, over {table.fixed['lifetime']:g} years"
    figure.suptitle("\n".join([heading, ", ".join(values[:3]), ", ".join(values[3:])]), fontsize="medium")
    if np.isnan(planes["heat"]).any():
        blank = Patch(facecolor="white", edgecolor="black", label=f"Pruned: {table.why_pruned}")
        figure.legend(handles=[blank], loc="outside lower center", frameon=False)
    return figure


def _fill(panel: Axes, places: list[np.ndarray], values: np.ndarray, unit: str) -> None:
    """Only cells whose four corners are valid are filled, since only those can be queried."""
    masked = np.ma.masked_invalid(values)
    filled = panel.contourf(*places, masked, levels=12, corner_mask=False)
    panel.contour(*places, masked, levels=filled.levels, corner_mask=False, colors="black", linewidths=0.3)
    panel.figure.colorbar(filled, ax=panel, label=unit)
