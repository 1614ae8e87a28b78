"""``fumarole database``: building, querying, costing and plotting the table of closed loops."""

from collections.abc import Sequence

import click

from fumarole.app import plots
from fumarole.app.options import (
    Command,
    json_option,
    scheduler_option,
    set_option,
    stated,
    tell,
    units_option,
    workers_option,
    working,
    wrote,
)
from fumarole.errors import InputError, suggestion
from fumarole.studies.database.keys import AXES, FLUIDS, SHAPES


@click.group()
def database() -> None:
    """Tabulate closed loops, and look them up."""


def _design(command: Command) -> Command:
    """Options for the shape, the fluid and each axis."""
    helps = {"shape": f"{' or '.join(SHAPES)}.", "fluid": f"{' or '.join(FLUIDS)}."}
    helps |= {name: f"With its unit, such as {key.kind.unit}." for name, key in AXES.items()}
    for name, meaning in reversed(helps.items()):
        command = click.option(f"--{name.replace('_', '-')}", name, help=meaning)(command)
    return command


@database.command()
@click.argument("file")
@click.option("--grid", metavar="TOML", help="A file of what differs from the paper's grid.")
@click.option(
    "--vary", type=(str, str, str, int), multiple=True, metavar="AXIS FIRST LAST COUNT", help="Space an axis evenly."
)
@set_option("Set a key of the grid, as in fluid=CO2.")
@workers_option
@scheduler_option
@click.option("--overwrite", is_flag=True, help="Replace FILE if it exists.")
@units_option
def build(
    file: str,
    grid: str | None,
    vary: Sequence[tuple[str, str, str, int]],
    changes: dict[str, object],
    workers: int | None,
    scheduler: str | None,
    overwrite: bool,
    units: str,
) -> None:
    """Solve a grid of designs into FILE, or resume doing so. The default is the paper's 2.5 million."""
    from fumarole.studies import build_database

    for name, *_ in vary:
        if name not in AXES:
            raise InputError(f"--vary {name}: it is not an axis. {suggestion(name, AXES)}")
    changes |= {name: {"first": first, "last": last, "count": count} for name, first, last, count in vary}
    with working(resumes=True):
        built = build_database(file, grid, changes=changes, workers=workers, scheduler=scheduler, overwrite=overwrite)
    tell(built, units)
    click.echo(f"\nWrote {file}, of {built.path.stat().st_size / 1e6:.3g} MB.")


@database.command()
@click.argument("file")
@units_option
def info(file: str, units: str) -> None:
    """Show the grid, the pruned shares and the ranks in FILE."""
    from fumarole.studies import Database

    tell(Database(file), units)


@database.command()
@click.argument("file")
@_design
@click.option("--time", help="An age at which to give the outlet, in years.")
@click.option("--json", "as_json", is_flag=True, help="Print the whole history as one JSON object.")
@units_option
def query(file: str, time: str | None, as_json: bool, units: str, **design: str | None) -> None:
    """Interpolate one design's history in FILE. What FILE has only one of may be left out."""
    from fumarole.studies import Database

    history = Database(file).history(**stated(design))
    tell(history, units, as_json, time=time)


@database.command()
@click.argument("file")
@click.argument("product", type=click.Choice(["heat", "power"]))
@_design
@set_option("Change a case key, as in 'costing.drilling_cost=500 USD/m'.")
@json_option
@units_option
def cost(file: str, product: str, changes: dict[str, object], as_json: bool, units: str, **design: str | None) -> None:
    """Give the cost of heat or power from one design in FILE."""
    from fumarole.studies import Database

    history = Database(file).history(**stated(design))
    with working():
        result = history.cost(product, changes)
    tell(result, units, as_json)


@database.command()
@click.argument("file")
@click.argument("x")
@click.argument("y")
@_design
@click.option(
    "--show", multiple=True, help="heat, exergy_gain, production_temperature or production_pressure. All if left out."
)
@click.option("--out", required=True, metavar="IMAGE", help="The PNG, SVG or PDF file to write.")
@units_option
def plot(file: str, x: str, y: str, show: Sequence[str], out: str, units: str, **design: str | None) -> None:
    """Draw contours over the axes X and Y of FILE, with the other axes at the given values."""
    from fumarole.studies import Database

    over = [axis.replace("-", "_") for axis in (x, y)]
    plots.plot(Database(file), out=out, units=units, show=show, over=over, at=stated(design))
    wrote(out)
