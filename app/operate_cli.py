"""``fumarole operate``: a built plant through a table of conditions."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path

import click

from fumarole.app.options import case_path, json_option, key_option, setting
from fumarole.errors import InputError
from fumarole.files import check_writable


@click.command()
@click.argument("case")
@click.option("--conditions", required=True, metavar="FILE", help="A CSV or xlsx table of case keys, or EPW weather.")
@click.option("--out", metavar="CSV", help="Write a row for each of the conditions to this file.")
@key_option("--set", "settings", "VALUE", "Change a key of the design, as in 'resource.flow=120 kg/s'.")
@json_option
def operate(case: str, conditions: str, out: str | None, settings: Sequence[str], as_json: bool) -> None:
    """Design CASE, freeze its sizes, and run it for the most output in each row of conditions."""
    from fumarole import studies

    if out is not None:
        check_writable(Path(out))
        if Path(out).resolve() in (Path(conditions).resolve(), Path(case).resolve()):
            raise InputError(f"--out {out} would replace an input. Choose another name.")
    with redirect_stdout(sys.stderr):
        found = studies.operate(case_path(case), conditions, dict(map(setting, settings)), progress=True)
    if out is not None:
        found.save(out)
    click.echo(found.to_json() if as_json else str(found))
    if all(row["status"] == "failed" for row in found.rows):
        raise SystemExit(1)
