import json
import re

from click.testing import CliRunner

from fumarole.app.cli import main

CASE = ["binary", "--set", "resource.temperature=160 degC", "--units", "us"]


def printed(*arguments):
    return CliRunner().invoke(main, arguments, catch_exceptions=False).stdout


def test_a_run_prints_us_units_and_its_json_does_not():
    assert re.search(r"production_temperature +320 degF", printed("run", *CASE))
    assert json.loads(printed("run", *CASE, "--json"))["summary"]["production_temperature"]["unit"] == "degC"


def test_a_sweep_prints_us_units():
    text = printed("sweep", *CASE, "--vary", "resource.temperature", "150 degC", "160 degC", "2")
    assert re.search(r"degF.*\n +302 .*\n +320 ", text)
