"""``fumarole``: the commands. Nothing heavy is imported until a case has been read and found sound."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import click

from fumarole import examples
from fumarole.app.database_cli import database
from fumarole.app.launch import INTERRUPTED
from fumarole.app.operate_cli import operate
from fumarole.app.options import (
    case_path,
    chosen_units,
    interruption,
    json_option,
    key_option,
    set_option,
    solver_option,
    tell,
    units_option,
    working,
)
from fumarole.app.output import guarded_streams
from fumarole.app.plan_cli import plan
from fumarole.app.result_cli import plot, run, show
from fumarole.app.study_cli import COMMANDS
from fumarole.errors import FumaroleError
from fumarole.interrupts import interruptible
from fumarole.io.files import is_disk_full, unwritable
from fumarole.measures.systems import glossed


@contextmanager
def _guarded() -> Iterator[None]:
    """End with a message if the output cannot be written, whether a command prints it or click does."""
    try:
        with guarded_streams():
            yield
    except FumaroleError as error:
        _leave(f"Error: {error}", error.exit_status)


class _Commands(click.Group):
    main = _guarded()(click.Group.main)

    def invoke(self, context: click.Context) -> object:
        try:
            with interruptible(is_final=True):
                return super().invoke(context)
        except KeyboardInterrupt:
            _leave(interruption(context), INTERRUPTED)
        except FumaroleError as error:
            _leave(f"Error: {glossed(str(error), chosen_units(context))}", error.exit_status)
        except OSError as error:
            if not is_disk_full(error):
                raise
            refusal = unwritable(error.filename or "a library's working file", error)
            _leave(f"Error: {refusal}", refusal.exit_status)


def _leave(message: str, status: int) -> NoReturn:
    with guarded_streams():
        click.echo(message, err=True)
    raise SystemExit(status) from None


@click.group(cls=_Commands, epilog="Exit status: 0 solved, 1 no valid solution, 2 bad input, 130 interrupted.")
@click.version_option(package_name="fumarole", prog_name="fumarole")
def main() -> None:
    """Design geothermal power plants by simultaneous optimisation."""
    atexit.register(gc.freeze)  # or Python would spend half a second on taking the libraries apart


for each in (run, show, plot, database, operate, plan, *COMMANDS):
    main.add_command(each)


@main.command()
@click.argument("baseline")
@click.argument("improved", required=False)
@json_option
@key_option("--scale", "scale", "FACTOR", "Multiply a key in the improved case, as in resource.flow=1.2.")
@set_option("Change a key in the improved case.")
@solver_option
@units_option
def compare(
    baseline: str,
    improved: str | None,
    as_json: bool,
    scale: dict[str, object],
    changes: dict[str, object],
    solver: str | None,
    units: str,
) -> None:
    """Set BASELINE beside an improved case, with each change's share of the fall in the cost of energy.

    The changes are those in BASELINE's [improved] table and in the options, or else those that make it IMPROVED.
    """
    from fumarole import studies
    from fumarole.studies.changes import check_factors

    with working():
        cases = case_path(baseline), case_path(improved) if improved else None
        found = studies.compare(*cases, scale=check_factors(scale, changes), changes=changes, solver=solver)
    tell(found, units, as_json)


@main.command()
@click.argument("name", required=False)
def example(name: str | None) -> None:
    """List the examples, or copy NAME and its data to this folder."""
    if name is None:
        for each in examples.names():
            click.echo(f"{each:<22}{examples.title(each)}")
        click.echo("\nRun a case with 'fumarole run NAME'. Copy a case or a script here with 'fumarole example NAME'.")
        return
    copied = examples.copy(name, Path())
    command = "python" if copied[0].suffix == ".py" else "fumarole run"
    click.echo(f"Wrote {' and '.join(map(str, copied))}. Run it with: {command} {copied[0]}")
