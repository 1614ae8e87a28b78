"""Costs, exergy and sensitivities, as bars."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from fumarole.app.plant_view import PlantView
from fumarole.app.plots.figures import BLUE, GREEN, GREY, ORANGE, Figure, blank_figure, label_axes, literal
from fumarole.app.shown import Units
from fumarole.io.result_text import objective_name
from fumarole.quantities import Figure as Number
from fumarole.quantities import readable
from fumarole.result import Result

_MOST_BARS = 15


def costs(result: Result, units: Units) -> Figure:
    tables = [table for table in (result.costs, result.levelised_costs) if table]
    figure = blank_figure(2 + 4.6 * len(tables), 1.8 + 0.3 * max(map(len, tables)))
    for panel, table in zip(figure.subplots(1, len(tables), squeeze=False)[0], tables, strict=True):
        is_capital, ordered = table is result.costs, sorted(table, key=lambda item: -table[item].value)
        shown = [units.figure(table[item]) for item in ordered]
        values = [each.value / (1e6 if is_capital else 1) for each in shown]
        unit = f"million {shown[0].unit}" if is_capital else shown[0].unit
        colors = [_color(result, item) for item in ordered]
        _bars(panel, dict(zip(ordered, values, strict=True)), colors, sum(values), unit)
        panel.set_title(
            literal(f"{'Capital cost' if is_capital else 'Cost of energy'}: {readable(sum(values))} {unit}")
        )
    meanings = {BLUE: "capital", GREY: "capital, assumed", ORANGE: "yearly"}
    used = {_color(result, item) for table in tables for item in table}
    handles = [Patch(color=color, label=meaning) for color, meaning in meanings.items() if color in used]
    figure.legend(handles=handles, frameon=False, loc="outside lower right", ncols=3, fontsize="small")
    return figure


def _color(result: Result, item: str) -> str:
    return GREY if item in result.assumed else BLUE if item in result.costs else ORANGE


def exergy(view: PlantView, units: Units) -> Figure:
    from fumarole.app.exergy import balance  # imports the fluids

    found = balance(view)
    losses = {name: loss for name, loss in found.losses.items() if abs(loss) > 1e-5 * abs(found.supply)}
    if len(losses) > _MOST_BARS + 1:
        kept = sorted(losses, key=lambda name: -abs(losses[name]))[:_MOST_BARS]
        rest = [loss for name, loss in losses.items() if name not in kept]
        losses = {name: loss for name, loss in losses.items() if name in kept} | {f"{len(rest)} others": sum(rest)}
    parts = {f"{name} (product)": part for name, part in found.products.items()} | losses
    supply, figure = units.figure(Number(found.supply, "kW")), blank_figure(8.5, 1.7 + 0.3 * len(parts))
    values = dict(zip(parts, units.values(list(parts.values()), "kW").tolist(), strict=True))
    colors = [GREEN] * len(found.products) + [ORANGE] * len(losses)
    _bars(figure.subplots(), values, colors, supply.value, f"exergy [{supply.unit}]")
    title = literal(view.titled("Exergy products and losses"))
    figure.suptitle(f"{title}\n{supply} supplied, against a dead state at {units.text(found.dead_temperature)}")
    return figure


def sensitivities(result: Result, units: Units) -> Figure:
    largest = list(result.sensitivities.items())[:_MOST_BARS]
    figure = blank_figure(8.5, 1.6 + 0.3 * len(largest))
    panel, names, values = figure.subplots(), [literal(k, 45) for k, _ in largest], np.array([e for _, e in largest])
    panel.barh(names, values, color=ORANGE, label="input up 1 %")
    panel.barh(names, -values, color=BLUE, label="input down 1 %")
    panel.axvline(0, color="black", linewidth=0.6)
    panel.set(ylim=(len(names) - 0.4, -0.6), title="Sensitivities")
    label_axes(panel, f"change in {objective_name(result)} [%]")
    panel.grid(False, axis="y")
    figure.legend(frameon=False, loc="outside lower right", ncols=2)
    return figure


def _bars(panel: Axes, values: Mapping[str, float], colors: Sequence[str], total: float, unit: str) -> None:
    """Draw horizontal bars, each labelled with its value and its share of the total."""
    places = np.arange(len(values))
    panel.barh(places, list(values.values()), color=colors)
    for place, value in zip(places, values.values(), strict=True):
        text = readable(float(f"{round(value, 3) + 0.0:.3g}") if abs(value) < 1000 else value)
        text += f"  ({value / total:.1%})" if total > 0 else ""
        panel.annotate(text, (max(value, 0), place), (4, 0), textcoords="offset points", va="center", size=8.5)
    low, high = min(0, *values.values()), max(0, *values.values())
    panel.set_yticks(places, [literal(name.replace("_", " ").replace(".", " "), 40) for name in values])
    panel.set(xlim=(1.05 * low, high + 0.42 * (high - low) or 1), ylim=(len(values) - 0.4, -0.6))
    label_axes(panel, unit)
    panel.grid(False, axis="y")
