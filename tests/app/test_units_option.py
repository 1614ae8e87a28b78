import json
import re
from dataclasses import replace

from click.testing import CliRunner

from fumarole.app.cli import main
from support import DATA

CASE = ["binary", "--set", "resource.temperature=160 degC", "--units", "us"]


def printed(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False).stdout


def test_a_run_prints_us_units_and_its_json_does_not():
    assert re.search(r"production_temperature +320 degF", printed("run", *CASE))
    assert json.loads(printed("run", *CASE, "--json"))["summary"]["production_temperature"]["unit"] == "degC"


def test_a_sweep_prints_us_units():
    text = printed("sweep", *CASE, "--vary", "resource.temperature", "150 degC", "160 degC", "2")
    assert re.search(r"degF.*\n +302 .*\n +320 ", text)


def test_every_command_with_figures_takes_units():
    commands = [each for top in main.commands.values() for each in getattr(top, "commands", {"": top}).values()]
    assert [each.name for each in commands if "units" not in {option.name for option in each.params}] == ["example"]


def test_a_databases_grid_is_printed_in_us_units():
    text = printed("database", "info", str(DATA / "formats" / "database.h5"), "--units", "us")
    assert re.search(r"diameter +only 8.5 in\n +injection_temperature +only 140 degF", text)


def test_an_error_gives_its_figures_in_us_units_too():
    outcome = CliRunner().invoke(main, ["run", *CASE, "--set", "resource.pressure=2 bar"])
    assert outcome.exit_code == 2
    assert "(2 bar is 29.01 psi; 160 degC is 320 degF; " in outcome.stderr


def test_a_warning_gives_its_figures_in_us_units_too_but_not_in_json(solved, tmp_path):
    warning = "Well 7 runs at 10 bar."
    replace(solved("awkward"), warnings=[warning]).save(path := tmp_path / "plant.json")
    assert f"- {warning} (10 bar is 145 psi.)\n" in printed("show", str(path), "--units", "us")
    assert json.loads(printed("show", str(path), "--units", "us", "--json"))["warnings"] == [warning]
