"""The options and arguments that several commands take."""

import tomllib
from pathlib import Path
from typing import Any

import click

from fumarole import examples
from fumarole.errors import InputError
from fumarole.unit_systems import SYSTEMS

json_option = click.option("--json", "as_json", is_flag=True, help="Print the whole result as one JSON object.")
solver_option = click.option("--solver", metavar="NAME", help="A Pyomo solver to use in place of the built-in Ipopt.")
units_option = click.option(
    "--units",
    type=click.Choice(SYSTEMS, case_sensitive=False),
    default=SYSTEMS[0],
    help="Show SI units, the default, or US units. JSON and CSV keep their fixed units.",
)


def key_option(flag: str, name: str, value: str, meaning: str) -> Any:
    return click.option(flag, name, multiple=True, metavar=f"KEY={value}", help=meaning)


def case_path(case: str) -> str | Path:
    if Path(case).is_file() or case not in examples.names():
        return case
    if examples.path(case).suffix == ".py":
        raise InputError(
            f"The example {case} is a script. Copy it with 'fumarole example {case}' and run it in Python."
        )
    return examples.path(case)


def setting(text: str, flag: str = "--set") -> tuple[str, Any]:
    """A value is read as TOML if it is TOML, and as plain text if not. An empty one restores the default."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError(
            f"{flag} {text}: write KEY=VALUE, as in --set 'resource.flow=120 kg/s' or --scale resource.flow=1.2."
        )
    try:
        return key, tomllib.loads(f"value = {value}")["value"] if value else None
    except (ValueError, RecursionError):
        if value.startswith(("{", "[")):
            raise InputError(
                f'{flag} {text}: quote each quantity in a list or a range, as in {{min = "2 K"}}.'
            ) from None
        return key, value
