import pytest
from CoolProp.CoolProp import PropsSI

import fumarole
from fumarole import InputError, SolveError, examples
from references import dipippo, sam_flash, thesis
from support import (
    FOR_POWER,
    C,
    assert_is_optimum,
    brine,
    case,
    published,
    refusal,
    ten_wells,
    textbook,
)

THESIS = {entry["id"]: entry for entry in published("cordova_geirdal_2013.json")}
SINGLE = [name for name, entry in THESIS.items() if entry["kind"] in ("single_flash", "back_pressure")]
EXAMPLE = examples.path("double_flash")


@pytest.mark.parametrize("name", SINGLE)
def test_the_thesis_single_flash_and_back_pressure_units(name):
    entry = THESIS[name]
    inputs, optimum = entry["inputs"], entry["optimum"]
    loaded = fumarole.load(thesis(inputs["wells"], inputs["exhaust_bar"], baumann=False))
    result = loaded.solve()
    assert result["gross_power"] == pytest.approx(optimum["gross_kW"], rel=5e-4)
    assert result["plant.separator_pressure"] == pytest.approx(optimum["separator_bar"], rel=0.02)
    loaded["plant.separator_pressure"] = f"{inputs['separator_bar']} bar"
    result = loaded.solve()
    assert result.status == "solved"
    assert result["gross_power"] == pytest.approx(entry["results"]["gross_kW"]["published"], rel=1e-3)


@pytest.mark.parametrize(
    ("stages", "turbines", "baumann", "power", "pressures"),
    [
        (1, "mixing", False, 117_861, [12.23]),
        (1, "mixing", True, 109_321, [11.70]),
        (2, "separate", False, 130_503, [14.09, 1.83]),
        (2, "separate", True, 121_142, [13.68, 1.71]),
        (2, "mixing", False, 132_369, [14.16, 1.78]),
        (2, "mixing", True, 122_111, [13.62, 1.59]),
    ],
)
def test_the_ten_wells_optimum(stages, turbines, baumann, power, pressures):
    result = fumarole.run(thesis(stages=stages, turbines=turbines, baumann=baumann))
    assert result["gross_power"] == result["net_power"] == pytest.approx(power, rel=1e-5)
    assert [result[f"plant.separator_pressure[{k}]"] for k in range(stages)] == pytest.approx(pressures, abs=0.006)


def test_dipippos_table():
    for _, theirs, ours in dipippo():
        assert ours == pytest.approx(theirs, rel=1e-3)


def test_a_double_flash_agrees_with_tespy():
    result = fumarole.run(textbook(brine(240, 100), "flash", stages=2, baumann=False, exhaust_pressure="0.1 bar"))
    assert result["gross_power"] == pytest.approx(12105.33, rel=1e-4)


def test_the_examples_cost_optimum_is_one():
    keys = ["plant.separator_pressure[0]", "plant.separator_pressure[1]", "plant.exhaust_pressure"]
    assert_is_optimum(
        fumarole.load(EXAMPLE),
        keys + [f"cooling.{k}" for k in ("approach", "range", "pinch", "water_to_air")],
    )


def test_a_dearer_tower_raises_the_condenser_pressure():
    cheap, dear = (fumarole.run(EXAMPLE, {"costing.multipliers.cooling_tower": factor}) for factor in (1, 3))
    assert dear["plant.exhaust_pressure"] > 1.05 * cheap["plant.exhaust_pressure"]
    assert dear["cooling.approach"] > cheap["cooling.approach"]


@pytest.mark.parametrize("run", published("sam_flash.json"), ids=lambda run: f"{run['celsius']}-{run['stages']}")
def test_power_and_price_are_believable_beside_sam(run):
    """SAM's plants also remove gas and abate H2S, while ours pay more for a large exhaust."""
    result = sam_flash(run)
    assert 0.9 < result["net_power"] / run["flow_kg_s"] / run["kJ_per_kg"] < 1.25
    assert 0.65 < result["specific_cost"] / run["usd_per_kW"] < 1.15
    assert 0.02 < 1 - result["net_power"] / result["gross_power"] < 0.10


@pytest.mark.parametrize("celsius", [150, 200, 260, 320])
def test_liquid_resources_solve_from_cold_and_gain_with_each_stage(celsius):
    costs = [fumarole.run(case(brine(celsius), "flash", stages=stages))["lcoe"] for stages in (1, 2, 3)]
    assert costs == sorted(costs, reverse=True)


@pytest.mark.parametrize(
    "cooling",
    [
        {"kind": "air"},
        {"kind": "water"},
        {"condenser": "direct_contact"},
        {"kind": "water", "condenser": "direct_contact"},
    ],
    ids=str,
)
def test_every_cooling_system_carries_off_the_heat_that_is_left(cooling):
    result = fumarole.run(case(brine(230), "flash", stages=2, turbines="separate") | {"cooling": cooling})
    exhaust = result.streams["exhaust_duct.outlet"]
    liquid = PropsSI("H", "P", exhaust["pressure"].value * 1e5, "Q", 0, "Water") / 1e3
    heat = exhaust["flow"].value * (exhaust["enthalpy"].value - liquid)
    assert result.equipment["condenser"]["duty"].value == pytest.approx(heat, rel=0.03)  # a spray also subcools
    assert 0.001 < (result["gross_power"] - result["net_power"]) / heat < 0.015


def test_the_condensing_temperature_is_wet_bulb_plus_approach_range_and_pinch():
    result = fumarole.run(case(brine(230), "flash") | {"cooling": {"approach": "5 K", "range": "12 K", "pinch": "4 K"}})
    condensing = PropsSI("T", "P", result["plant.exhaust_pressure"] * 1e5, "Q", 0, "Water") - C
    assert condensing == pytest.approx(10.85 + 21, abs=0.06)  # the wet bulb of 15 degC at 60 %
    assert not result.design["plant.exhaust_pressure"].free


def test_least_capital_at_a_required_output_sizes_the_flow():
    changes = {"resource.flow": {}, "limits.net_power": {"min": "30 MW"}, "optimize.minimize": "capital_cost"}
    result = fumarole.run(case(brine(240), "flash", stages=2), changes)
    assert result["net_power"] == pytest.approx(30_000, rel=1e-6)
    assert result.active_limits == {"net_power": "min"}
    assert 280 < result["resource.flow"] < 400


def test_each_objective_wins_by_its_own_measure():
    loaded, results = fumarole.load(case(brine(240), "flash")), {}
    for sense, key in [("maximize", "net_power"), ("minimize", "specific_cost")]:
        loaded[f"optimize.{sense}"] = key
        results[key] = loaded.solve()
    assert results["net_power"]["net_power"] > 1.1 * results["specific_cost"]["net_power"]
    assert results["specific_cost"]["specific_cost"] < 0.9 * results["net_power"]["specific_cost"]


@pytest.mark.parametrize("state", [{}, {"temperature": "300 degC"}])
@pytest.mark.parametrize("stages", [1, 2])
def test_dry_and_superheated_steam_go_straight_to_the_turbine(state, stages):
    steam = {"kind": "steam", "flow": "50 kg/s", "pressure": "8 bar", **state}
    result = fumarole.run(textbook(steam, "flash", stages=stages, baumann=False, exhaust_pressure="0.1 bar"))
    inlet = ("P", 8e5, *(("T", 300 + C) if state else ("Q", 1)), "Water")
    drop = PropsSI("H", *inlet) - PropsSI("H", "P", 1e4, "S", PropsSI("S", *inlet), "Water")
    assert result["gross_power"] == pytest.approx(50 * 0.85 * drop / 1e3, rel=1e-5)
    assert result.design["plant.separator_pressure[0]"].bound == "max"
    assert any("1 stage" in warning for warning in result.warnings) == (stages == 2)


def test_a_subcooled_feed_flashes_like_saturated_liquid_of_its_enthalpy():
    enthalpy = PropsSI("H", "P", 80e5, "T", 220 + C, "Water")
    feeds = [
        brine(220, pressure="80 bar"),
        {"kind": "brine", "flow": "150 kg/s", "enthalpy": f"{enthalpy} J/kg"},
    ]
    powers = [fumarole.run(textbook(feed, "flash", exhaust_pressure="0.1 bar"))["net_power"] for feed in feeds]
    assert powers[0] == pytest.approx(powers[1], rel=1e-7)


def test_limits_on_wetness_and_reinjection_hold():
    changes = {"plant.max_exhaust_wetness": 0.09, "limits.reinjection_temperature": {"min": "150 degC"}}
    result = fumarole.run(case(brine(260), "flash", stages=2), changes | FOR_POWER)
    assert result.streams["turbine_2.outlet"]["vapour_fraction"].value == pytest.approx(0.91, abs=1e-5)
    assert result["plant.separator_pressure[1]"] >= 4.7616 * (1 - 1e-5)


def test_a_field_priced_by_flow_warns_that_throttling_saves_nothing_real():
    field = {"kind": "steamfield", "wells": ten_wells([4, 5]), "cost": "150e3 USD/(kg/s)"}
    result = fumarole.run(case(field, "flash"))
    assert result.costs["wells"].value == pytest.approx(150e3 * result.streams["manifold.outlet"]["flow"].value)
    assert any("For drilled wells, give a sum" in warning for warning in result.warnings)


def test_an_injection_pump_idles_when_the_brine_has_pressure_to_spare():
    source = case(brine(240), "flash", "air")
    without, idle, working = (
        fumarole.run(source, {"resource.injection_pressure": p}) for p in (None, "1 bar", "30 bar")
    )
    assert idle["plant.separator_pressure"] == pytest.approx(without["plant.separator_pressure"], rel=1e-3)
    assert idle["lcoe"] == pytest.approx(without["lcoe"], rel=1e-4)
    assert working.equipment["injection"]["pressure"].value == pytest.approx(30)


def test_a_well_that_cannot_flow_is_shut_in_with_a_warning():
    result = fumarole.run(thesis(separator_pressure="25 bar"))
    assert "Well 8 does not flow at 25 bar and is shut in." in result.warnings


def test_pressure_drops_lie_where_the_case_puts_them():
    result = fumarole.run(EXAMPLE)
    first = result["plant.separator_pressure[0]"]
    assert result["production_pressure"] == pytest.approx(first + 0.5)
    assert result.streams["steam_line.outlet"]["pressure"].value == pytest.approx(first - 0.3)


@pytest.mark.parametrize(
    ("source", "changes", "error", "message"),
    [
        (
            case(brine(180), "flash"),
            {"plant.separator_pressure": "12 bar"},
            SolveError,
            "Nothing flashes at plant.separator_pressure[0] = 12 bar",
        ),
        (
            case(brine(180, pressure="50 bar"), "flash"),
            {"plant.separator_pressure": {"min": "12 bar"}},
            SolveError,
            "boils only below 10.",
        ),
        (
            thesis(),
            {"plant.separator_pressure": "150 bar"},
            SolveError,
            "No well flows at plant.separator_pressure[0] = 150 bar",
        ),
        (thesis(), {"plant.separator_pressure": ["2 bar", "9 bar"]}, InputError, "must be below"),
        (thesis(), {"plant.separator_pressure": "5 bar", "plant.stages": 2}, InputError, "Give a list"),
        (
            thesis(),
            {"plant.separator_pressure": "0.05 bar"},
            SolveError,
            "plant.exhaust_pressure (0.1 bar) must be below",
        ),
        (case(brine(230), "flash"), {"plant.exhaust_pressure": "0.012 bar"}, SolveError, "wet bulb is 10.8"),
        (
            case(brine(230), "flash"),
            {"limits.net_power": {"min": "90 MW"}},
            SolveError,
            "limits.net_power min = 90,000 kW cannot be met",
        ),
        (case(brine(230), "flash"), {"optimize.minimize": "capital_cost"}, SolveError, "Require an output"),
        (case(brine(230), "flash", steam_pressure_drop="40 bar"), {}, SolveError, "plant.steam_pressure_drop = 40 bar"),
        (case(brine(230, pressure="10 bar"), "flash"), {}, InputError, "needs at least 27.9"),
        (
            case(brine(230), "flash", "air", exhaust_pressure="0.1 bar"),
            {"cooling.approach": "20 K"},
            InputError,
            "plant.exhaust_pressure, cooling.approach cannot all be fixed",
        ),
    ],
)
def test_an_impossible_flash_plant_names_the_cause(source, changes, error, message):
    assert message in refusal(error, source, changes)
