"""``fumarole plan``: comparing field plans, and searching for the best."""

from collections.abc import Sequence

import click

from fumarole.app import plots
from fumarole.app.options import (
    case_path,
    check_out,
    json_option,
    scheduler_option,
    set_option,
    setting,
    tell,
    units_option,
    workers_option,
    working,
    wrote,
)

_changes = set_option("Change a key, as in 'schedule.delay=18 months'.")


@click.group()
def plan() -> None:
    """Compare plans for a steamfield, or search for the best."""


def _values(name: str, texts: Sequence[str]) -> list[object]:
    """The values of a repeated option. An order of drilling may be a list of wells between commas."""
    return [text.split(",") if "," in text and "[" not in text else setting(f"{name}={text}")[1] for text in texts]


@plan.command()
@click.argument("cases", nargs=-1, required=True)
@click.option("--delay", "delays", multiple=True, metavar="TIME", help="A delay to try, such as '18 months'.")
@click.option("--interval", "intervals", multiple=True, metavar="TIME", help="A time between units to try.")
@click.option("--order", "orders", multiple=True, help="An order to try: listed, reversed, or wells such as 4,2.")
@_changes
@click.option("--out", metavar="CSV", help="Write the table to this file.")
@click.option("--plot", metavar="IMAGE", help="Draw the cash flows in this PNG, SVG or PDF file.")
@units_option
def compare(
    cases: Sequence[str],
    changes: dict[str, object],
    out: str | None,
    plot: str | None,
    units: str,
    **texts: Sequence[str],
) -> None:
    """Set the plans in CASES side by side, under every mix of the delays, intervals and orders."""
    from fumarole.studies import compare_plans

    check_out(out, ".csv", *cases)
    plots.check_image(plot)
    tried = {name: _values(name, each) for name, each in texts.items()}
    with working():
        found = compare_plans(list(map(case_path, cases)), changes=changes, **tried)
    tell(found, units)
    if out:
        found.save(out)
    if plot:
        plots.plot(found, out=plot, units=units)
    wrote(out, plot)


@plan.command()
@click.argument("case")
@_changes
@click.option("--budget", type=int, metavar="N", help="The most central plants to solve.")
@click.option("--out", metavar="TOML", help="Write the best plan as a case file.")
@workers_option
@scheduler_option
@json_option
@units_option
def search(
    case: str,
    changes: dict[str, object],
    budget: int | None,
    out: str | None,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
    units: str,
) -> None:
    """Find the plan of the greatest npv among the [options] of CASE."""
    from fumarole.studies.plans.search import BUDGET, search_plans

    check_out(out, ".toml", case)
    with working():
        budget = BUDGET if budget is None else budget
        found = search_plans(case_path(case), changes=changes, budget=budget, workers=workers, scheduler=scheduler)
    tell(found, units, as_json)
    if out:
        found.save_plan(out)
    wrote(out, as_json=as_json)
