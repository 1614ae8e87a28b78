"""What the commands share: options, arguments, and the way that they work and print."""

import sys
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from operator import methodcaller
from pathlib import Path
from typing import Protocol, TypeVar

import click

from fumarole import examples
from fumarole.errors import InputError
from fumarole.io.files import check_suffix, check_writable
from fumarole.io.nesting import check_toml
from fumarole.measures.systems import SYSTEMS

_Value = TypeVar("_Value")
Command = TypeVar("Command", bound=Callable[..., object])

_UNITS, _RESUMES = "fumarole.units", "fumarole.resumes"


def chosen_units(context: click.Context) -> str:
    """The system of units of the command that ran, in which its error is printed."""
    return context.meta.get(_UNITS, SYSTEMS[0])


def _note_units(context: click.Context, _: click.Parameter, units: str) -> str:
    context.meta[_UNITS] = units
    return units


json_option = click.option("--json", "as_json", is_flag=True, help="Print the whole result as one JSON object.")
solver_option = click.option("--solver", metavar="NAME", help="A Pyomo solver to use in place of the built-in Ipopt.")
workers_option = click.option("--workers", type=int, metavar="N", help="Solve on so many local Dask workers.")
scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Solve on this Dask cluster.")
units_option = click.option(
    "--units",
    type=click.Choice(SYSTEMS, case_sensitive=False),
    default=SYSTEMS[0],
    callback=_note_units,
    help="Show SI units, the default, or US units. JSON and CSV keep their fixed units.",
)


def key_option(flag: str, name: str, value: str, meaning: str) -> Callable[[Command], Command]:
    """A flag that may be repeated, and gives the command a dict by key."""

    def read(_: click.Context, __: click.Parameter, texts: Sequence[str]) -> dict[str, object]:
        return dict(setting(text, flag) for text in texts)

    return click.option(flag, name, multiple=True, metavar=f"KEY={value}", callback=read, help=meaning)


def set_option(meaning: str = "Change a key, as in 'resource.flow=120 kg/s'.") -> Callable[[Command], Command]:
    return key_option("--set", "changes", "VALUE", meaning)


@contextmanager
def working(resumes: bool = False) -> Iterator[None]:
    """Send what libraries print during long work to standard error, and note whether the work can be resumed."""
    click.get_current_context().meta[_RESUMES] = resumes
    with redirect_stdout(sys.stderr):
        yield


def interruption(context: click.Context) -> str:
    """What to say after Ctrl-C."""
    return "Interrupted. Repeat the command to resume." if context.meta.get(_RESUMES) else "Interrupted."


class Printable(Protocol):
    """The outcome of a command. If the command has ``--json``, it has ``to_json`` too."""

    @property
    def printed(self) -> Callable[..., str]: ...


def tell(found: Printable, units: str, as_json: bool = False, **options: object) -> None:
    """Print a command's outcome, as text or as JSON."""
    click.echo(methodcaller("to_json", **options)(found) if as_json else found.printed(units, **options))


def wrote(*paths: str | None, as_json: bool = False) -> None:
    """Name the files that were asked for. Standard output is kept for any JSON."""
    for path in filter(None, paths):
        click.echo(f"Wrote {path}.", err=as_json)


def check_out(out: str | None, suffix: str, *inputs: str) -> None:
    """Before long work, raise the error that writing ``--out`` would, and keep it off the command's inputs."""
    if out is not None:
        if Path(out).resolve() in (Path(each).resolve() for each in inputs):
            raise InputError(f"--out {out} would replace an input. Choose another name.")
        check_suffix(Path(out), suffix)
        check_writable(Path(out))


def stated(options: Mapping[str, _Value | None]) -> dict[str, _Value]:
    """The options that were given, so that the function's own defaults hold."""
    return {name: value for name, value in options.items() if value is not None and value != ()}


def case_path(case: str) -> str | Path:
    if Path(case).is_file() or case not in examples.names():
        return case
    if examples.path(case).suffix == ".py":
        raise InputError(
            f"The example {case} is a script. Copy it with 'fumarole example {case}' and run it in Python."
        )
    return examples.path(case)


def value_of(text: str) -> object:
    return setting(f"value={text}")[1]


def setting(text: str, flag: str = "--set") -> tuple[str, object]:
    """A value is read as TOML if it is TOML, and as plain text if not. An empty one restores the default."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError(
            f"{flag} {text[:200]}: write KEY=VALUE, as in --set 'resource.flow=120 kg/s' or --scale resource.flow=1.2."
        )
    check_toml(key, f"The key of {flag} {key[:40]}...")
    check_toml(value, f"The value of {flag} {key[:80]}")
    try:
        return key, tomllib.loads(f"value = {value}")["value"] if value else None
    except ValueError:
        if value.startswith(("{", "[")):
            raise InputError(
                f'{flag} {text[:200]}: quote each quantity in a list or a range, as in {{min = "2 K"}}.'
            ) from None
        return key, value
