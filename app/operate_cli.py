"""``fumarole operate``: a built plant through a table of conditions."""

from typing import Any

import click

from fumarole.app.options import case_path, check_out, json_option, set_option, tell, units_option, working, wrote


@click.command()
@click.argument("case")
@click.option("--conditions", required=True, metavar="FILE", help="A CSV or xlsx table of case keys, or EPW weather.")
@click.option("--out", metavar="CSV", help="Write a row for each of the conditions to this file.")
@set_option("Change a key of the design, as in 'resource.flow=120 kg/s'.")
@json_option
@units_option
def operate(case: str, conditions: str, out: str | None, changes: dict[str, Any], as_json: bool, units: str) -> None:
    """Design CASE, freeze its sizes, and run it for the most output in each row of conditions."""
    from fumarole import studies

    check_out(out, ".csv", case, conditions)
    with working():
        found = studies.operate(case_path(case), conditions, changes=changes)
    if out is not None:
        found.save(out)
    tell(found, units, as_json)
    wrote(out, as_json=as_json)
    if all(row["status"] == "failed" for row in found.rows):
        raise SystemExit(1)
