"""``fumarole run``, ``show`` and ``plot``: one result, solved or reopened."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict, Unpack

import click

from fumarole.app import plots, reports
from fumarole.app.options import (
    case_path,
    json_option,
    set_option,
    solver_option,
    tell,
    units_option,
    working,
    wrote,
)
from fumarole.app.plots import kinds
from fumarole.errors import InputError
from fumarole.io.result_text import printed_cash_flow
from fumarole.result import Result

_cash_flow = click.option("--cash-flow", is_flag=True, help="Print the cash flow too, period by period.")
_reports = click.option(
    "--report", "outs", multiple=True, metavar="FILE", help="Write an .html page, an .xlsx workbook or a .json result."
)


class _Output(TypedDict):
    """The options that say how a result is printed and reported."""

    as_json: bool
    cash_flow: bool
    outs: Sequence[str]
    units: str


def _solved(case: str, changes: dict[str, object], solver: str | None = None) -> Result:
    from fumarole.flowsheets.api import load

    loaded = load(case_path(case), changes)
    with working():
        return loaded.solve(solver=solver)


def _tell_and_report(
    result: Result, source: str, as_json: bool, cash_flow: bool, outs: Sequence[str], units: str
) -> None:
    tell(result, units, as_json)
    if cash_flow and not result.cash_flow:
        click.echo('A cash flow needs a price, or finance.method = "cash_flow".', err=True)
    elif cash_flow and not as_json:
        click.echo("\n" + printed_cash_flow(result))
    for out in outs:
        result.save(out, units=units, title=Path(source).stem)
        wrote(out, as_json=as_json)


@click.command()
@click.argument("case")
@json_option
@set_option()
@_reports
@_cash_flow
@solver_option
@units_option
def run(case: str, changes: dict[str, object], solver: str | None, **how: Unpack[_Output]) -> None:
    """Optimise CASE: a TOML file, the name of an example, or a saved JSON result to solve again."""
    for out in how["outs"]:
        reports.check_report(out)
    _tell_and_report(_solved(case, changes, solver), case, **how)


@click.command()
@click.argument("result")
@json_option
@_reports
@_cash_flow
@units_option
def show(result: str, **how: Unpack[_Output]) -> None:
    """Print or report RESULT, a saved JSON file, without solving it again."""
    for out in how["outs"]:
        reports.check_report(out)
    _tell_and_report(Result.load(result), result, **how)


@click.command(epilog="\b\nKinds:\n" + "\n".join(f"  {name:<15}{kind.meaning}" for name, kind in kinds.KINDS.items()))
@click.argument("source")
@click.argument("kind", default="flowsheet")
@click.option("--out", metavar="IMAGE", help="The PNG, SVG or PDF file to write. By default, SOURCE_KIND.png here.")
@click.option("--point", metavar="NAME", help="The operating point to draw, in place of the first.")
@click.option("--plant", metavar="NAME", help="The plant of a plan to draw, in place of the largest.")
@set_option()
@units_option
def plot(
    source: str,
    kind: str,
    out: str | None,
    changes: dict[str, object],
    point: str | None,
    plant: str | None,
    units: str,
) -> None:
    """Draw SOURCE: a saved JSON result, or a case, which is solved first."""
    if kind not in kinds.KINDS:
        raise InputError(f"{kinds.unknown(kind)} The kinds are: {', '.join(kinds.KINDS)}.")
    plots.check_image(out := out or f"{Path(source).stem}_{kind}.png")
    is_saved = Path(source).suffix.lower() == ".json" and not changes
    result = Result.load(source) if is_saved else _solved(source, changes)
    plots.plot(result, kind, out, units=units, point=point, plant=plant)
    wrote(out)
