"""The cash flows of field plans, side by side."""

from itertools import accumulate

from matplotlib import colormaps

from fumarole.app.plots.figures import Figure, blank_figure, literal
from fumarole.errors import InputError
from fumarole.studies.plans.table import PlanComparison

_MOST_LINES, _LONGEST_NAME = 30, 90


def cash_flows(comparison: PlanComparison) -> Figure:
    """The balance over the first years, and the discounted balance over all, which ends at the npv."""
    if not 0 < len(results := comparison.results) <= _MOST_LINES:
        raise InputError(f"A plot takes 1 to {_MOST_LINES} solved plans, not {len(results)}. Compare fewer schedules.")
    figure = blank_figure(
        10.5 + 0.065 * min(max(map(len, results)), _LONGEST_NAME), max(4.8, 0.6 + 0.19 * len(results))
    )
    early, whole = figure.subplots(1, 2)
    paid = max(result.summary["payback"].value if "payback" in result.summary else 10 for result in results.values())
    for k, (name, result) in enumerate(results.items()):
        years = [row["year"].value for row in result.cash_flow]
        balance = [row["balance"].value / 1e6 for row in result.cash_flow if row["year"].value <= 1.3 * paid + 1]
        present = list(accumulate(row["present_value"].value / 1e6 for row in result.cash_flow))
        color, style = colormaps["tab10"](k % 10), ("-", "--", ":")[k // 10]
        early.step([0, *years[: len(balance)]], [0, *balance], style, where="post", color=color)
        whole.plot(years, present, style, color=color, label=f"{literal(name, _LONGEST_NAME)}: {present[-1]:,.1f}")
    for panel, title in ((early, "Balance in the first years"), (whole, "Discounted balance")):
        panel.set(title=title, xlabel="year", ylabel="million USD")
        panel.axhline(0, color="black", linewidth=0.6)
        panel.grid(alpha=0.3)
    figure.legend(loc="outside right upper", title="npv [million USD]", frameon=False, fontsize="small")
    return figure
