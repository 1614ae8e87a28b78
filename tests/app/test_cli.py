import csv
import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from fumarole.app.cli import main

CASE = '[resource]\nkind = "brine"\ntemperature = "230 °C"\nflow = "150 kg/s"\n[plant]\nkind = "flash"\n'


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plant.toml").write_text(CASE, encoding="utf-8")
    return lambda *arguments: CliRunner().invoke(main, arguments, catch_exceptions=False)


def test_the_summary_shows_design_power_and_costs(run):
    outcome = run("run", "double_flash")
    assert outcome.exit_code == 0
    for words in (
        "net_power",
        "lcoe",
        "plant.separator_pressure[1]",
        "cooling.approach",
        "cooling_tower",
        "USD/MWh",
    ):
        assert words in outcome.stdout


def test_a_process_prints_one_json_object_and_nothing_else(tmp_path):
    command = [sys.executable, "-m", "fumarole", "run", "double_flash", "--json"]
    process = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, check=True)
    assert json.loads(process.stdout)["status"] == "optimal"
    assert process.stderr == ""


def test_set_takes_text_numbers_ranges_and_list_entries(run):
    settings = [
        "resource.flow=90 kg/s",
        "plant.stages=2",
        "plant.baumann=false",
        "plant.separator_pressure[1]=2 bar",
    ]
    settings += ['cooling.approach={min = "12 K"}', "cooling.range.max=15 K", "optimize.maximize=net_power"]
    result = json.loads(run("run", "plant.toml", "--json", *(f"--set={setting}" for setting in settings)).stdout)
    design = result["design"]
    assert design["resource.flow"]["value"] == 90
    assert design["plant.separator_pressure[0]"]["free"]
    assert design["plant.separator_pressure[1]"] == {"value": 2, "unit": "bar", "free": False}
    assert design["cooling.approach"]["bound"] == "min"
    assert result["inputs"]["cooling"]["range"] == {"max": "15 K"}
    assert result["objective"] == {"maximize": "net_power"}


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["missing.toml"], 2, "Cannot read the case file missing.toml: no such file"),
        (["by_hand"], 2, "is a script"),
        (["."], 2, "Cannot read the case file"),
        (["plant.toml", "--set", "plant.stagse=2"], 2, "Did you mean 'stages'?"),
        (["plant.toml", "--set", "resource.flow=5 bar"], 2, "not a unit of mass flow"),
        (["plant.toml", "--set", "resource.flow"], 2, "KEY=VALUE"),
        (["plant.toml", "--solver", "no_such_solver"], 2, "not installed"),
        (["plant.toml", "--set", "plant.separator_pressure=40 bar"], 1, "Nothing flashes"),
        (["double_flash", "--set", "plant.separator_pressure[0]=150 bar"], 1, "No well flows"),
        (["double_flash", "--set", "resource.wells=gone.csv"], 2, "Cannot read the wells table"),
    ],
)
def test_a_fault_gives_a_short_message_and_its_exit_status(run, arguments, status, message):
    outcome = run("run", *arguments, "--json")
    assert (outcome.exit_code, outcome.stdout) == (status, "")
    assert message in outcome.stderr
    assert outcome.stderr.count("\n") == 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_case_saved_on_windows_runs(run, tmp_path, encoding):
    (tmp_path / "plant.toml").write_bytes(CASE.replace("\n", "\r\n").encode(encoding))
    assert json.loads(run("run", "plant.toml", "--json").stdout)["summary"]["production_temperature"]["value"] == 230


def test_broken_toml_names_the_line(run, tmp_path):
    (tmp_path / "plant.toml").write_text(CASE.replace('"150 kg/s"', "150 kg/s"), encoding="utf-8")
    assert "line 4" in run("run", "plant.toml").stderr


def test_an_example_is_copied_with_its_data_and_never_over_a_changed_file(run, tmp_path):
    assert "double_flash" in run("example").stdout
    assert run("example", "double_flash").exit_code == 0
    assert run("run", "double_flash.toml").exit_code == 0
    (tmp_path / "ten_wells.csv").write_text("mine")
    assert run("example", "double_flash").exit_code == 2
    assert (tmp_path / "ten_wells.csv").read_text() == "mine"
    assert "Did you mean 'double_flash'?" in run("example", "doubleflash").stderr


def test_a_mistake_in_a_case_imports_no_modelling_library(tmp_path):
    script = (
        "import sys, fumarole, fumarole.app.cli\n"
        "try: fumarole.load({'resource': {'kind': 'brine', 'flow': '5 bar'}})\n"
        "except fumarole.InputError: print([*{'pyomo', 'idaes', 'CoolProp', 'pint', 'casadi'} & {*sys.modules}])"
    )
    process = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=tmp_path, check=True)
    assert process.stdout.strip() == "[]"


def test_a_sweep_reads_its_sites(run, tmp_path):
    (tmp_path / "sites.csv").write_text("resource.flow [kg/s]\n75\n150\n", encoding="utf-8")
    ran = run("sweep", "plant.toml", "--sites", "sites.csv", "--set", "optimize.maximize=net_power", "--out", "t.csv")
    assert ran.exit_code == 0
    with (tmp_path / "t.csv").open(encoding="utf-8-sig") as file:
        half, whole = (float(row["net_power [kW]"]) for row in csv.DictReader(file))
    assert whole == pytest.approx(2 * half, rel=1e-3)
