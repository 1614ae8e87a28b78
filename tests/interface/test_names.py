"""What users may rely on, one thing to a line. A release may add lines to names.txt, and may never take one away.

To add what is new, run this file: ``python tests/interface/test_names.py``.
"""

import dataclasses
import importlib
import inspect
import re
from pathlib import Path
from typing import Literal, Unpack, get_args, get_origin

import click
from idaes.core import ProcessBlockData

from fumarole.app.cli import main
from fumarole.flowsheets.case import kinds
from fumarole.flowsheets.case.schema.plan import Placing, Schedule
from fumarole.flowsheets.case.spec import FLOWSHEET
from fumarole.quantities import SUMMARY

PINNED = Path(__file__).with_name("names.txt")
UNIT_PAGES = Path(__file__).parents[2] / "docs" / "units"
PACKAGES = [
    "fumarole",
    *(f"fumarole.{name}" for name in ["quantities", "solver", "properties", "units", "costing", "studies", "examples"]),
    *("fumarole.flowsheets", "fumarole.flowsheets.kinds"),
]
# Members that serve fumarole's own code, which the manual does not offer; and options that are IDAES's
INTERNAL = re.compile(
    r"Checks\.(?!warn)|Guesses\.(?!__getitem__|set|choose)|OutputCurve\.(?!from_)|Operator\.product|Kind\.|Error\.point"
    r"|Problem\.(?!solve\b|__init__)|Operator\.plant"
    r"|flowsheets\.[A-Z]\w+\.(?!__init__|set\b|reinject|cool\b)(?<!Section\.)"
    r"|Section\.(?!__init__|set|add\b|add_(input|choice|turbine|pump)|give|advise|check_inputs|warnings|flashes|sells)"
    r"|Spec\.(?!resource|plant|cooling|rock|site|heat|costing|finance|limits|objective)"
    r"|CostMethod\.(?!add_inputs|\w+_costs|surcharges|set_cost|sum_of)|Purchase\.dollars|followed_by|option year_shares"
    r"|Unit\.(add_off_design|changed_eq|construct|has_equation|off_design|own_comp|sizes|why_not|enforces|gives_net)"
    r"|Unit\.(audit|ends_at_wellhead)"
    r"|Unit\.(CONFIG|assemble|describe|field_duty|keep_within|makes_power|name_solutes|start\b)|(Case|Unit)\.__init__"
    r"| option (dynamic|has_holdup|default_arguments|field_wells)|Geofluid option substance"
)


def _call(name, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    yield name
    for place, each in enumerate(parameters):
        where = f"argument {place}" if each.kind is each.POSITIONAL_OR_KEYWORD else "keyword"
        if each.kind is each.VAR_KEYWORD and get_origin(each.annotation) is Unpack:  # Unpack of a TypedDict
            yield from (f"{name} keyword {key}" for key in get_args(each.annotation)[0].__annotations__)
        elif each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            yield f"{name} {where} {each.name}" + " required" * (each.default is each.empty)


def _class(name, kind):
    yield name
    if data := getattr(kind, "_ComponentDataClass", None):
        yield from (f"{name} option {key}" for key in data.CONFIG if key not in ProcessBlockData.CONFIG)
        yield from _call(f"{name}.set_cost", data.set_cost) if hasattr(data, "set_cost") else ()
        return
    if dataclasses.is_dataclass(kind):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(kind) if not field.name.startswith("_"))
    for member, value in vars(kind).items():
        if member.endswith("item__"):
            yield f"{name}.{member}"
        elif not member.startswith("_") or (member == "__init__" and not dataclasses.is_dataclass(kind)):
            bound = getattr(kind, member)
            yield from (
                _call(f"{name}.{member}", bound)
                if inspect.isroutine(value) and callable(bound)
                else [f"{name}.{member}"]
            )


def _python():
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            value, name = getattr(module, name), f"{package}.{name}"
            lines = _class(name, value) if inspect.isclass(value) else _call(name, value) if callable(value) else [name]
            yield from (line for line in lines if not INTERNAL.search(line))


def _ports_and_variables():
    """Scripts and results go by these names. The manual's tables of them are tested against the models."""
    for page in UNIT_PAGES.glob("*.md"):
        text = page.read_text(encoding="utf-8")
        for unit, ports, table in re.findall(r"generated: unit (\w+)[^>]*>\nPorts: ([^.]*)(.*?)<!-- end", text, re.S):
            yield from (f"fumarole.units.{unit} port {name}" for name in re.findall(r"`(\w+)`", ports))
            yield from (f"fumarole.units.{unit} variable {name}" for name in re.findall(r"\n\| `(\w+)`", table))


def _commands(name, command):
    yield name
    for parameter in command.params:
        yield from (f"{name} {flag}" for flag in parameter.opts if isinstance(parameter, click.Option))
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(f"{name} {word}", inner)


def _keys():
    tables = {f"{table} {kind}": model for table, models in kinds.by_table().items() for kind, model in models.items()}
    for table, model in (tables | kinds.PLAIN | {"schedule": Schedule, "plants": Placing}).items():
        for key, field in model.model_fields.items():
            yield f"[{table}] {key}"
            if get_origin(field.annotation) is Literal and len(words := get_args(field.annotation)) > 1:
                yield from (f"[{table}] {key} = {word}" for word in words)
    yield from (f"[plant {kind}] model = {word}" for kind in kinds.plants() for word in (FLOWSHEET, *kinds.curves()))
    yield from (f"[limits] {key}" for key in SUMMARY)


def offered():
    return {*_python(), *_ports_and_variables(), *_commands("$ fumarole", main), *_keys()}


def test_all_that_was_offered_is_offered_still_and_nothing_new_is_offered_by_accident():
    pinned, found = set(PINNED.read_text(encoding="utf-8").splitlines()), offered()
    assert sorted(pinned - found) == []
    assert sorted(found - pinned) == []


if __name__ == "__main__":
    PINNED.write_text("\n".join(sorted({*PINNED.read_text().splitlines(), *offered()})) + "\n", encoding="utf-8")
