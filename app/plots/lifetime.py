"""A project year by year: its output, its resource's temperature, and its money."""

from itertools import accumulate

import numpy as np
from matplotlib.axes import Axes

from fumarole import quantities as q
from fumarole.app.plots.figures import BLUE, GREEN, GREY, INK, ORANGE, RED, Figure, blank_figure, label_axes
from fumarole.app.shown import Units
from fumarole.result import Result

_OUTPUTS = {"gross_power": GREY, "net_power": BLUE, "heat": ORANGE}


def lifetime(result: Result, units: Units) -> Figure:
    drawings = [_output if result.lifetime else _sales]
    if any("production_temperature" in year for year in result.lifetime):
        drawings.append(_temperature)
    if result.cash_flow:
        drawings.append(_money)
    figure = blank_figure(8.5, 0.6 + 2.7 * len(drawings))
    for panel, draw in zip(figure.subplots(len(drawings), squeeze=False)[:, 0], drawings, strict=True):
        draw(panel, result, units)
    figure.suptitle("Over the life")
    figure.align_ylabels()
    return figure


def _column(rows: list[dict[str, q.Figure]], key: str) -> list[float]:
    return [row[key].value for row in rows]


def _output(panel: Axes, result: Result, units: Units) -> None:
    for key in (key for key in _OUTPUTS if key in result.lifetime[0]):
        values, name = units.values(_column(result.lifetime, key), "kW"), key.replace("_", " ")
        panel.plot(_column(result.lifetime, "year"), values, "o-", markersize=3, color=_OUTPUTS[key], label=name)
    panel.axhline(0, color=INK, linewidth=0.6)
    panel.legend(frameon=False)
    label_axes(panel, "year of operation", units.heading("output", "kW"))


def _temperature(panel: Axes, result: Result, units: Units) -> None:
    values = units.values(_column(result.lifetime, "production_temperature"), "degC")
    panel.plot(_column(result.lifetime, "year"), values, "o-", markersize=3, color=RED)
    if np.ptp(values) < 2:
        panel.set_ylim(values.mean() - 2, values.mean() + 2)
    label_axes(panel, "year of operation", units.heading("production temperature", "degC"))


def _period(result: Result) -> float:
    years = _column(result.cash_flow, "year")
    return years[1] - years[0] if len(years) > 1 else 1.0


def _sales(panel: Axes, result: Result, units: Units) -> None:
    years, period = _column(result.cash_flow, "year"), _period(result)
    panel.bar(years, np.array(_column(result.cash_flow, "energy")) / period / 1e3, 0.8 * period, color=BLUE)
    label_axes(panel, "year of the project", "energy sold [GWh/year]")


def _money(panel: Axes, result: Result, units: Units) -> None:
    rows, years = result.cash_flow, _column(result.cash_flow, "year")
    net, balance, present = (np.array(_column(rows, key)) / 1e6 for key in ("net", "balance", "present_value"))
    panel.bar(years, net, 0.8 * _period(result), color=GREY, label="net cash flow")
    panel.plot(years, balance, color=GREEN, label="balance")
    panel.plot(years, list(accumulate(present)), color=ORANGE, label="discounted balance")
    panel.axhline(0, color=INK, linewidth=0.6)
    panel.use_sticky_edges = False
    panel.legend(frameon=False)
    label_axes(panel, "year of the project", "million USD")
