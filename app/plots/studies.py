"""The plot that suits each kind of study."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from fumarole.app.plots.figures import BLUE, ORANGE, Figure, blank_figure, label_axes, literal
from fumarole.app.shown import Units
from fumarole.errors import InputError
from fumarole.quantities import readable
from fumarole.studies.design.study import SOLVED, Study, header_of, known_header, name_of

_MOST_LINES, _MOST_ROWS = 10, 40


def study_plot(found: Study, show: str | Sequence[str], units: Units) -> Figure:
    """A panel for each result in ``show``, or else for the objective."""
    found = found._in_units(units.system)
    if found.solved.empty:
        raise InputError("No point of this study has a design, so there is nothing to plot.")
    usual = [key for key in (*found.results, "net_power", "heat") if header_of(found.table, key)]
    keys = [show] if isinstance(show, str) else list(show) or (usual[1:2] if found.kind == "trade_off" else usual[:1])
    headers = [known_header(found.table, key) for key in keys]
    if not headers or any(found.table[header].dtype.kind not in "fi" for header in headers):
        raise InputError("Name a result that is a number to show, such as net_power.")
    draw = {"trade_off": _front, "uncertainty": _spread, "sweep": _sweep}.get(found.kind, _ranking)
    is_listed = draw is _ranking or (draw is _sweep and not _numbers(found))
    height = max(4.2, 1 + 0.25 * min(len(found.table), _MOST_ROWS) * is_listed)
    columns = 1 + (found.indices is not None)
    figure = blank_figure(3 + 4.5 * columns, height * len(headers))
    for panels, header in zip(figure.subplots(len(headers), columns, squeeze=False), headers, strict=True):
        (_ranking if is_listed else draw)(panels[0], found, header)
        if found.indices is not None:
            _indices(panels[1], found, header)
    return figure


def _numbers(study: Study) -> list[str]:
    return [name for name in study.inputs if study.table[name].dtype.kind in "fi" and study.table[name].nunique() > 1]


def _sweep(panel: Axes, study: Study, header: str) -> None:
    """A line along the longest axis for each mix of the others; a map or a cloud if those are too many."""
    table, numbers = study.table, _numbers(study)
    x = max(reversed(numbers), key=lambda name: table[name].nunique())
    others = [name for name in study.inputs if name != x and table[name].nunique(dropna=False) > 1]
    groups = table.groupby(others, sort=False, dropna=False) if others else [((), table)]
    lacking = table[~table["status"].isin(SOLVED)]
    if len(groups) <= _MOST_LINES:
        for k, (_, rows) in enumerate(groups):
            rows, name = rows.sort_values(x), literal(name_of(rows.iloc[0], others))
            marker = "o" if len(rows) <= 50 else ""
            panel.plot(rows[x], rows[header], marker=marker, markersize=4, color=colormaps["tab10"](k), label=name)
    elif len(others) == 1 and others[0] in numbers and len(groups) * table[x].nunique() == len(table):
        grid = table.pivot_table(header, others[0], x, dropna=False)
        mesh = panel.pcolormesh(grid.columns, grid.index, grid.to_numpy(), shading="nearest")
        panel.figure.colorbar(mesh, ax=panel, label=literal(header))
        panel.set(xlabel=literal(x), ylabel=literal(others[0]), title="blank: no design" if len(lacking) else "")
        return
    else:
        panel.plot(table[x], table[header], ".", color=BLUE, alpha=0.5)
    if len(lacking):
        at = np.unique(lacking[x])
        panel.plot(
            at, np.full(len(at), 0.02), "x", color="grey", label="no design", transform=panel.get_xaxis_transform()
        )
    if len(lacking) or 1 < len(groups) <= _MOST_LINES:
        panel.legend(title=literal(", ".join(name.partition(" [")[0] for name in others)), frameon=False)
    label_axes(panel, x, header)


def _front(panel: Axes, study: Study, header: str) -> None:
    rows = study.solved.sort_values(x := known_header(study.table, study.results[0]))
    panel.plot(rows[x], rows[header], "o-", color=BLUE)
    label_axes(panel, x, header)


def _spread(panel: Axes, study: Study, header: str) -> None:
    drawn = study.solved[study.solved["role"] == "sample"] if "role" in study.table else study.solved
    values = np.sort(drawn[header].dropna())
    panel.plot(values, np.linspace(0, 100, len(values)), color=BLUE)  # as the percentiles are interpolated
    if study.percentiles is not None and header in study.percentiles.index:
        for share in (10, 50, 90):
            value = study.percentiles.loc[header, f"P{share}"]
            panel.plot(value, share, "o", color=ORANGE)
            panel.annotate(f"P{share}: {readable(value)}", (value, share), (6, -14), textcoords="offset points")
    if lacking := len(study.table) - len(study.solved):
        panel.set_title(f"without {lacking:,} of {len(study.table):,} points, which have no result")
    label_axes(panel, header, "samples at or below [%]")


def _indices(panel: Axes, study: Study, header: str) -> None:
    assert study.indices is not None
    if header not in study.indices.index:
        panel.set_axis_off()
        return
    rows = study.indices.loc[header].sort_values("total")
    places = np.arange(len(rows))
    panel.barh(places + 0.2, rows["total"], 0.4, color=BLUE, label="total")
    panel.barh(places - 0.2, rows["first_order"], 0.4, color=ORANGE, label="first order")
    panel.set_yticks(places, [literal(key) for key in rows.index])
    panel.legend(frameon=False, loc="best")
    label_axes(panel, "Sobol index")


def _ranking(panel: Axes, study: Study, header: str) -> None:
    rows = study.table.head(_MOST_ROWS)
    bars = panel.barh(np.arange(len(rows)), rows[header].fillna(0.0), color=BLUE)
    texts = [readable(v) if v == v else status for v, status in zip(rows[header], rows["status"], strict=True)]
    panel.bar_label(bars, texts, padding=3)
    inputs = ["start"] if study.kind == "multistart" else study.inputs
    panel.set_yticks(np.arange(len(rows)), [literal(name_of(row, inputs), 50) for _, row in rows.iterrows()])
    panel.set(ylim=(len(rows) - 0.4, -0.6), title=f"the first {len(rows)}" if len(rows) < len(study.table) else "")
    panel.margins(x=0.15)
    label_axes(panel, header, "start" if study.kind == "multistart" else "")
    panel.grid(False, axis="y")
