import json

import pytest
from click.testing import CliRunner

import fumarole
from fumarole import InputError, SolveError
from fumarole.app.cli import main
from fumarole.studies import compare
from support import brine, case, fitted

# Its cost of energy is 0.1 (plant + wells) / (87,600 MWh * capacity factor).
SIMPLE = fitted(180, size="10 MW", cost="40e6 USD") | {
    "costing": {"quotes": {"plant": "60e6 USD"}, "contingency": 0},
    "finance": {"om_fraction": 0, "capacity_factor": 0.5, "fixed_charge_rate": 0.1},
}
UNIT = 0.1e6 / 87_600


def falls(comparison):
    return {effect.key: effect.fall.value for effect in comparison.changes}


def test_each_changes_part_is_its_mean_effect_over_both_orders():
    found = compare(SIMPLE, scale={"resource.cost": 0.5}, changes={"finance.capacity_factor": 1})
    assert (found.baseline["lcoe"], found.improved["lcoe"]) == pytest.approx((200 * UNIT, 80 * UNIT))
    assert falls(found) == pytest.approx({"resource.cost": 30 * UNIT, "finance.capacity_factor": 90 * UNIT})
    assert [effect.share for effect in found.changes] == pytest.approx([0.25, 0.75])
    assert found.table.loc["capital_cost [USD]"].tolist() == pytest.approx([100e6, 80e6])


def test_many_changes_still_add_up_and_absent_inputs_scale_from_their_defaults():
    keys = ["resource.flow_per_well", "resource.depth", "costing.piping_cost", "costing.multipliers.plant"]
    keys += ["costing.exploration_cost", "costing.contingency", "finance.fixed_charge_rate"]
    found = compare(fitted(180), scale=dict.fromkeys(keys, 0.9))
    assert sum(falls(found).values()) == pytest.approx(found.baseline["lcoe"] - found.improved["lcoe"])
    assert found.improved.inputs["costing"]["piping_cost"] == "90000 USD"
    assert falls(found)["resource.flow_per_well"] < 0 < falls(found)["resource.depth"]


def test_two_cases_are_compared_key_by_key_with_a_new_layout_as_one_change():
    loaded = fumarole.load(case(brine(190), "flash", separator_pressure="3 bar"))
    found = compare(loaded, case(brine(200), "binary", working_fluid="Isopentane"))
    assert list(falls(found)) == ["plant.kind", "resource.temperature"]
    assert sum(effect.share for effect in found.changes) == pytest.approx(1)
    assert "heat_exchanger" in found.improved.costs
    assert loaded["plant.kind"] == "flash"


def test_changes_that_work_only_together_leave_the_fall_undivided():
    found = compare(SIMPLE, changes={"plant.capacity": None, "resource.flow": "300 kg/s"})
    assert found.improved["lcoe"] < found.baseline["lcoe"]
    assert [effect.share for effect in found.changes] == [None, None]
    assert "cannot be divided" in str(found)


def test_the_command_reads_the_improved_table_and_its_options():
    runner = CliRunner()
    printed = runner.invoke(main, ["compare", "improved", "--scale", "resource.depth=0.9", "--json"])
    found = json.loads(printed.stdout)
    assert len(found["changes"]) == 6
    assert found["improved"]["inputs"]["resource"]["flow_per_well"] == "54 kg/s"
    assert "resource.temperature_decline" in runner.invoke(main, ["compare", "getem_binary", "getem_egs_binary"]).stdout
    assert (
        "present_value"
        in runner.invoke(main, ["run", "getem_flash", "--set", "finance.method=cash_flow", "--cash-flow"]).stdout
    )


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({}, InputError, "nothing to compare"),
        ({"scale": {"resource.dept": 2}}, InputError, "resource.depth"),
        ({"scale": {"resource.depth": "twice"}}, InputError, "must be a number"),
        ({"scale": {"costing.well_curve": 2}}, InputError, "cannot be scaled"),
        ({"scale": {"resource.pump_depth": 2}}, InputError, "is absent"),
        ({"scale": {"finance.capacity_factor": 3}}, InputError, "In the improved case: finance.capacity_factor"),
        ({"changes": {"resource.pump_depth": "5000 m", "resource.pump_efficiency": 0.3}}, SolveError, "no net power"),
    ],
)
def test_a_bad_comparison_names_the_cause(options, error, words):
    with pytest.raises(error, match=words):
        compare(SIMPLE, **options)
