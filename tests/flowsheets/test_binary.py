import pytest
from CoolProp.CoolProp import PropsSI

import fumarole
from fumarole import InputError, SolveError
from references import checked_optimum, chena, cycle, methanol_unit
from support import (
    FOR_POWER,
    C,
    assert_is_optimum,
    assert_matches,
    brine,
    case,
    differences,
    heater_differences,
    published,
    refusal,
)

METHANOL = [entry for entry in published("cordova_geirdal_2013.json") if entry["kind"] == "binary"]


@pytest.mark.parametrize("entry", published("orc_optima.json"), ids=lambda entry: entry["name"])
def test_the_checked_optima(entry):
    result, expected = checked_optimum(entry["inputs"]), entry["expected"]
    assert result["net_power"] == pytest.approx(expected["net_power_kW"], rel=1e-5)
    assert result["plant.evaporation_pressure"] == pytest.approx(expected["evaporation_pressure_bar"], abs=0.01)
    assert result["reinjection_temperature"] == pytest.approx(expected["reinjection_temperature_C"], abs=0.02)
    assert result.equipment["heater"]["conductance"].value == pytest.approx(expected["brine_heater_UA_kW_K"], rel=1e-3)


def test_the_chena_plant():
    assert_matches(chena(), published("chena.json")["chena"]["expected"])


@pytest.mark.parametrize("entry", METHANOL, ids=lambda entry: entry["id"])
def test_the_thesis_methanol_units(entry):
    (gross, net), results = methanol_unit(entry), entry["results"]
    assert gross == pytest.approx(results["gross_kW"]["published"], rel=0.005)
    assert net == pytest.approx(results["net_kW"]["published"], rel=0.02)


@pytest.mark.parametrize(
    ("celsius", "fluid", "plant"),
    [
        (175, "Isobutane", {}),
        (160, "R134a", {"cycle": "supercritical", "superheat": None}),
        (200, "n-Butane", {"evaporation_pressure": "20.23 bar"}),
        (190, "Isobutane", {"cycle": "supercritical", "superheat": None, "evaporation_pressure": "38 bar"}),
        (170, "R245fa", {"superheat": None, "brine_pressure_drop": "1 bar", "fluid_pressure_drop": "1 bar"}),
    ],
)
def test_the_pinch_holds_at_a_thousand_points(celsius, fluid, plant):
    result = fumarole.run(cycle(celsius, fluid, **plant))
    assert 5 - 0.02 <= heater_differences(result, fluid).min() <= 5.06


def test_a_fixed_pinch_is_met_exactly_even_where_a_wider_one_is_cheaper():
    source = case(brine(150), "binary", pinch="1 K")
    result = fumarole.run(source)
    assert heater_differences(result, "Isobutane").min() == pytest.approx(1, abs=0.06)
    assert fumarole.run(source, {"plant.pinch": {"min": "1 K"}})["lcoe"] < result["lcoe"]
    assert fumarole.run(source, {"plant.pinch": {"max": "2 K"}}).design["plant.pinch"].bound == "max"


def test_pinch_flow_and_area_specify_the_same_plant():
    fixed = {"evaporation_pressure": "19 bar", "superheat": "2 K"}
    first = fumarole.run(cycle(150, "Isobutane", **fixed))
    for key, unit in [("working_fluid_flow", "kg/s"), ("heater_area", "m2")]:
        result = fumarole.run(cycle(150, "Isobutane", pinch=None, **fixed, **{key: f"{first[f'plant.{key}']} {unit}"}))
        assert result.status == "solved"
        assert result["plant.pinch"] == pytest.approx(5, abs=1e-4)
        assert result["net_power"] == pytest.approx(first["net_power"], rel=1e-6)


@pytest.mark.parametrize("fluid", ["Isobutane", "Ammonia", "R134a"])
def test_small_superheats_and_wet_exhausts_solve(fluid):
    powers = []
    for superheat in (0, 0.01, 5):
        source = case(brine(130), "binary", working_fluid=fluid, superheat=f"{superheat} K", pinch="5 K")
        result = fumarole.run(source, FOR_POWER)
        powers.append(result["net_power"])
        boiling = PropsSI("T", "P", result["plant.evaporation_pressure"] * 1e5, "Q", 1, fluid) - C
        assert result.streams["heater.cold_out"]["temperature"].value == pytest.approx(boiling + superheat, abs=1e-3)
        if fluid != "R134a":
            assert any("liquid" in warning for warning in result.warnings) == (fluid == "Ammonia")
    assert powers[1] == pytest.approx(powers[0], rel=1e-3)  # near its critical point, R134a takes 150 J/kg


def test_a_recuperator_passes_exhaust_heat_to_the_feed():
    result = fumarole.run(cycle(170, "Isopentane", recuperator_approach="6 K"))
    s = result.streams
    along = differences(
        ("Isopentane", s["recuperator.hot_out"], s["turbine.outlet"]),
        ("Isopentane", s["feed_pump.outlet"], s["recuperator.cold_out"]),
    )
    assert along[0] == pytest.approx(6, abs=1e-3)
    assert result["net_power"] == pytest.approx(5832.22, rel=1e-5)  # as without, since the pinch is at the bubble point
    assert result["reinjection_temperature"] > 65.95 + 5


def test_a_second_pressure_gains_power_and_keeps_both_pinches():
    result = fumarole.run(cycle(150, "Isopentane", cycle="two_pressure"))
    s = result.streams
    low = differences(
        ("Water", s["low_heater.hot_out"], s["heater.hot_out"]),
        ("Isopentane", s["feed_pump.outlet"], s["low_heater.cold_out"]),
    )
    assert low.min() == pytest.approx(5, abs=0.05)
    assert heater_differences(result, "Isopentane", liquid="high_pump.outlet").min() == pytest.approx(5, abs=0.05)
    assert 1.15 < result["net_power"] / fumarole.run(cycle(150, "Isopentane"))["net_power"] < 1.35
    heat = 100 * (s["source.outlet"]["enthalpy"].value - s["low_heater.hot_out"]["enthalpy"].value)
    assert heat - result.equipment["condenser"]["duty"].value == pytest.approx(result["net_power"], rel=1e-6)


def test_the_cost_optimum_is_one():
    keys = [
        "plant.pinch",
        "plant.evaporation_pressure",
        "plant.condensing_temperature",
        "plant.recuperator_approach",
    ]
    loaded = fumarole.load(case(brine(150), "binary", working_fluid="n-Butane", recuperator_approach={}))
    loaded["limits.reinjection_temperature"] = {"min": "78 degC"}
    assert_is_optimum(loaded, [*keys, "cooling.range", "cooling.pinch"])


def test_dearer_exchangers_widen_the_pinch_and_dearer_wells_narrow_it():
    loaded = fumarole.load(case(brine(150), "binary"))
    pinches = {}
    for item in (None, "heat_exchanger", "wells"):
        loaded["costing.multipliers"] = {item: 2} if item else {}
        setting = loaded.solve().design["plant.pinch"]
        assert setting.bound is None
        pinches[item] = setting.value
    assert pinches["wells"] < 0.8 * pinches[None] < 0.8**2 * pinches["heat_exchanger"]


def test_the_cost_optimum_is_near_an_independent_trial():
    """A direct CoolProp search with the same prices gave 106 degC, 3.0 K, 28.5 degC, 11.4 K and 7.7 MW."""
    source = case(brine(155, 180, cost="25e6 USD"), "binary", working_fluid="n-Butane", heat_transfer="1000 W/m2/K")
    fans = {
        "cooling.fan_pressure_rise": "120 Pa",
        "cooling.fan_efficiency": 0.6,
        "site.air_temperature": "12 degC",
    }
    result = fumarole.run(source, fans)
    assert result["plant.evaporation_temperature"] == pytest.approx(106, abs=3)
    assert result["plant.pinch"] == pytest.approx(3.0, abs=0.7)
    assert result["plant.condensing_temperature"] == pytest.approx(28.5, abs=1.5)
    assert result["cooling.range"] == pytest.approx(11.4, abs=1.5)
    assert result["net_power"] == pytest.approx(7700, rel=0.07)


def test_carbon_dioxide_boils_in_the_little_room_below_its_critical_point():
    source = case(brine(110), "binary", working_fluid="CO2")
    assert 15 < fumarole.run(source)["plant.condensing_temperature"] < 28
    assert "cannot condense at site.air_temperature" in refusal(SolveError, source, {"site.air_temperature": "32 degC"})


def test_a_design_on_a_bound_says_so():
    result = fumarole.run(case(brine(175), "binary", working_fluid="R134a"))
    setting = result.design["plant.evaporation_pressure"]
    assert (setting.bound, setting.value) == ("max", pytest.approx(0.95 * 40.593, rel=1e-4))
    assert "free, at its max" in str(result)


def test_a_list_of_fluids_is_ranked_with_the_reason_for_each_failure():
    source = cycle(150, ["Isopentane", "CO2", "Isobutane"], evaporation_temperature="98.34 degC")
    result = fumarole.run(source)
    assert [candidate.working_fluid for candidate in result.ranking] == ["Isobutane", "Isopentane", "CO2"]
    assert result["net_power"] == pytest.approx(4467.43, rel=1e-5)
    assert "critical" in result.to_dict()["ranking"][2]["reason"]


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"plant.working_fluid": "Isobuthane"}, InputError, "Did you mean 'Iso"),
        (
            {"limits.net_power": {"min": "50 MW"}},
            SolveError,
            "limits.net_power min = 50,000 kW cannot be met: the most that this plant reaches is 4,467 kW",
        ),
        (
            {"limits.reinjection_temperature": {"min": "160 degC"}},
            SolveError,
            "limits.reinjection_temperature min = 160 degC",
        ),
        (
            {"limits.reinjection_temperature": {"min": "75 degC"}, "limits.net_power": {"min": "4400 kW"}},
            SolveError,
            "cannot be met together with limits.reinjection_temperature",
        ),
        ({"plant.pinch": {}, "plant.working_fluid_flow": "900 kg/s"}, SolveError, "900 kg/s cannot be met"),
        ({"resource.pressure": "3 bar"}, InputError, "It needs at least 4.76"),
        (
            {"resource.pressure": "5 bar", "plant.brine_pressure_drop": "4.9 bar"},
            SolveError,
            "To stay liquid it must arrive at about 5.",
        ),
        ({"plant.evaporation_pressure": "40 bar"}, SolveError, 'use cycle = "supercritical"'),
        ({"plant.evaporation_pressure": "3 bar"}, SolveError, "must lie below plant.evaporation_pressure"),
        (
            {"plant.working_fluid": "Isopentane", "plant.evaporation_temperature": "148 degC"},
            SolveError,
            "a pinch of 5 K cannot give",
        ),
        ({"plant.turbine_inlet_temperature": "100 degC"}, InputError, "not both"),
        (
            {"plant.working_fluid": "Ammonia", "plant.recuperator_approach": "5 K"},
            SolveError,
            "too wet for a recuperator",
        ),
    ],
)
def test_an_impossible_cycle_names_the_cause(changes, error, message):
    assert message in refusal(error, cycle(150, "Isobutane"), changes)
