"""A result says what each unit is, and a file that was saved without that still gives the same exergy balance."""

import json

import pytest

import fumarole
from fumarole import Result, examples
from fumarole.app.exergy import balance
from fumarole.app.plant_view import view


def test_a_tower_makes_the_wet_bulb_the_dead_state_even_in_a_file_that_does_not_mark_it(tmp_path):
    result = fumarole.run(examples.path("binary"), {"cooling.kind": "wet_tower"})
    assert [node.kind for node in result.flowsheet.values() if node.evaporative] == ["WetCoolingTower"]
    stored = json.loads(result.to_json())
    for node in stored["flowsheet"].values():
        node.pop("evaporative", None)
    (path := tmp_path / "old.json").write_text(json.dumps(stored))
    for each in (result, Result.load(path)):
        assert balance(view(each)).dead_temperature.value == pytest.approx(result.equipment["air"]["wet_bulb"].value)
