"""Files as the first release stored them. They are never written anew: a later format adds its own samples."""

import json
import shutil
import tomllib

import openpyxl
import pytest
from CoolProp.CoolProp import PropsSI

import fumarole
from fumarole import studies
from support import DATA

STORED = DATA / "formats"


def steam_power():
    """In kW, by hand: 90 kg/s at 1,500 kJ/kg is separated at 8 bar and expanded to 0.1 bar."""
    steam, entropy = (PropsSI(name, "P", 8e5, "Q", 1, "Water") for name in "HS")
    flow = 90 * PropsSI("Q", "P", 8e5, "H", 1500e3, "Water")
    return flow * 0.85 * 0.98 * (steam - PropsSI("H", "P", 1e4, "S", entropy, "Water")) / 1e3


def keys(data, path=""):
    if isinstance(data, list):
        return {key for item in data for key in keys(item, path)}
    return (
        {path}.union(*(keys(item, f"{path}/{key}") for key, item in data.items())) if isinstance(data, dict) else {path}
    )


def assert_has_all_of(name, text):
    assert keys(json.loads((STORED / name).read_text(encoding="utf-8"))) <= keys(json.loads(text))


def assert_has_the_columns_of(name, table):
    assert set((STORED / name).read_text(encoding="utf-8-sig").splitlines()[0].split(",")) <= set(table)


@pytest.mark.parametrize("name", [path.name for path in sorted(STORED.iterdir()) if path.suffix in (".json", ".toml")])
def test_a_sample_states_its_format(name):
    read = json.loads if name.endswith(".json") else tomllib.loads
    assert read((STORED / name).read_text(encoding="utf-8"))["format"] == 1


@pytest.mark.parametrize("name", ["case.toml", "plan.toml"])
def test_a_stored_case_runs(name):
    assert fumarole.run(STORED / name)["net_power"] == pytest.approx(steam_power(), rel=1e-5)


def test_a_stored_result_opens_whole_and_runs_again():
    result = fumarole.Result.load(STORED / "result.json")
    assert result.to_dict() == json.loads((STORED / "result.json").read_text(encoding="utf-8"))
    again = fumarole.run(result)
    assert again["net_power"] == pytest.approx(steam_power(), rel=1e-5)
    assert_has_all_of("result.json", again.to_json())
    assert_has_the_columns_of("sensitivities.csv", again.sensitivity_table())


def test_a_stored_result_with_points_fluids_years_and_a_currency_opens_whole():
    stored = json.loads((STORED / "seasons.json").read_text(encoding="utf-8"))
    assert {"points", "ranking", "lifetime", "converted"} <= set(stored)
    assert fumarole.Result.load(STORED / "seasons.json").to_dict() == stored


def test_a_workbook_keeps_its_sheets_and_columns_and_states_its_format(tmp_path):
    fumarole.Result.load(STORED / "result.json").save(tmp_path / "result.xlsx")
    old, new = (openpyxl.load_workbook(folder / "result.xlsx") for folder in (STORED, tmp_path))
    for sheet in old:
        assert set(next(sheet.values)) <= set(next(new[sheet.title].values)), sheet.title
    assert ("format", 1) in new["About"].values


def test_a_stored_study_is_taken_up_by_a_later_version(tmp_path, monkeypatch):
    first, *points = (STORED / "study.csv.journal").read_text(encoding="utf-8").splitlines()
    kept = json.loads(points[0]) | {"warnings": "solved long ago"}
    (tmp_path / "study.csv.journal").write_text(f"{first}\n{json.dumps(kept)}\n", encoding="utf-8")
    shutil.copy(STORED / "study.csv", tmp_path)
    monkeypatch.setattr("fumarole.studies.design.journal.version", lambda _: "99.0")
    vary = {"plant.separator_pressure": {"first": "6 bar", "last": "8 bar", "count": 2}}
    study = studies.sweep(STORED / "case.toml", vary, out=tmp_path / "study.csv", progress=False)
    assert list(study["warnings"]).count("solved long ago") == 1
    assert study["net_power"][1] == pytest.approx(steam_power(), rel=1e-5)
    assert_has_the_columns_of("study.csv", study.table)
    assert_has_all_of("study.json", study.to_json())


def test_a_stored_database_opens_and_its_grid_builds(tmp_path):
    built = studies.build_database(tmp_path / "new.h5", STORED / "grid.toml", progress=False)
    for database in (studies.Database(STORED / "database.h5"), built):
        history = database.history(flow="20 kg/s")
        assert history.summary["heat"].value == pytest.approx(3900, rel=0.02)  # Beckers et al. (2023), Table 5
        assert_has_all_of("history.json", history.to_json())


def test_a_comparison_and_an_operation_keep_their_keys():
    assert_has_all_of("comparison.json", studies.compare(STORED / "case.toml", scale={"resource.cost": 0.5}).to_json())
    operation = studies.operate(STORED / "case.toml", STORED / "conditions.csv")
    assert_has_all_of("operation.json", operation.to_json())
    assert_has_the_columns_of("operation.csv", operation.table)


def test_an_uncertainty_study_of_even_one_input_keeps_its_keys():
    inputs = {"plant.turbine_efficiency": {"distribution": "uniform", "min": 0.8, "max": 0.9}}
    found = studies.uncertainty(STORED / "case.toml", inputs, samples=2, indices=True, progress=False)
    assert_has_all_of("uncertainty.json", found.to_json())


def test_a_search_keeps_its_keys_and_its_stored_plan_and_result_open(tmp_path):
    assert_has_all_of("search.json", studies.search_plans(STORED / "search.toml", progress=False).to_json())
    stored = json.loads((STORED / "search.json").read_text(encoding="utf-8"))
    assert fumarole.run(stored["plan"])["net_power"] == pytest.approx(steam_power(), rel=1e-5)
    (tmp_path / "result.json").write_text(json.dumps(stored["result"]), encoding="utf-8")
    assert fumarole.Result.load(tmp_path / "result.json").to_dict() == stored["result"]


def test_a_comparison_of_plans_keeps_its_columns_and_takes_a_loaded_case():
    assert_has_the_columns_of("plans.csv", studies.compare_plans([fumarole.load(STORED / "plan.toml")]).table)


def test_a_study_takes_a_result_for_its_case():
    study = studies.sweep(fumarole.Result.load(STORED / "result.json"), {"plant.baumann": [False]}, progress=False)
    assert study["net_power"][0] == pytest.approx(steam_power(), rel=1e-5)
