"""``fumarole operate``: a built plant through a table of conditions."""

import click

from fumarole.app.options import (
    case_path,
    check_out,
    json_option,
    set_option,
    tell,
    units_option,
    working,
    wrote,
)


@click.command()
@click.argument("case")
@click.option(
    "--conditions", required=True, metavar="FILE", help="A CSV or xlsx table of case keys, or a weather file."
)
@click.option("--out", metavar="CSV", help="Write a row for each of the conditions here. The same command resumes it.")
@click.option("--overwrite", is_flag=True, help="Start anew, rather than resume what is at --out.")
@set_option("Change a key of the design, as in 'resource.flow=120 kg/s'.")
@json_option
@units_option
def operate(
    case: str,
    conditions: str,
    out: str | None,
    overwrite: bool,
    changes: dict[str, object],
    as_json: bool,
    units: str,
) -> None:
    """Design CASE, freeze its sizes, and run it for the most output in each row of conditions."""
    from fumarole import studies

    check_out(out, ".csv", case, conditions)
    with working(resumes=out is not None):
        found = studies.operate(case_path(case), conditions, changes=changes, out=out, overwrite=overwrite)
    tell(found, units, as_json)
    wrote(out, as_json=as_json)
    if all(row["status"] in ("failed", "missing") for row in found.rows):
        raise SystemExit(1)
