import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import fumarole
from fumarole import InputError, SolveError, examples
from references import TABLED_ORC, as_gengeo, gengeo
from support import assert_matches, published, refusal, values

CASES = published("gengeo.json")
WATER, CO2 = (examples.path(f"gengeo_{fluid}") for fluid in ("water", "co2"))


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("system") and "limit" not in name])
def test_gengeos_systems(name):
    loaded, expected = gengeo(name)
    result = loaded.solve()
    assert (result.status, result.warnings) == ("solved", [])
    loaded["costing.development"] = "greenfield"
    green = loaded.solve()
    found = {"capital_greenfield_usd": green["capital_cost"], "lcoe_greenfield_usd_per_MWh": green["lcoe"]}
    assert_matches(as_gengeo(result) | found, expected)


def test_gengeos_optima_for_co2():
    loaded, expected = gengeo("optimum_co2")
    assert_matches(as_gengeo(loaded.solve()), expected)
    loaded, expected = gengeo("optimum_co2_power")
    loaded["optimize.maximize"] = "net_power"
    assert_matches(as_gengeo(loaded.solve()), expected)


def test_gengeos_optimum_for_water_is_matched_with_its_orc_and_beaten_without():
    loaded, expected = gengeo("optimum_water")
    free = loaded.solve()
    loaded.update(TABLED_ORC)
    assert_matches(as_gengeo(tabled := loaded.solve()), expected)
    assert free["lcoe"] < 0.95 * tabled["lcoe"]


def reservoir(kind, gradient=40, **resource):
    return {
        "resource": {"kind": "reservoir", "depth": "3500 m", "transmissivity": "50000 mD m", **resource},
        "rock": {"gradient": f"{gradient} K/km"},
        "plant": {"kind": kind},
    }


@pytest.mark.parametrize("kind", ["binary", "co2_turbine"])
def test_a_plain_case_is_greenfield_and_follows_the_whole_life(kind):
    result = fumarole.run(reservoir(kind), {"finance.electricity_price": "200 USD/MWh"})
    first, _, last = result.points
    assert {"exploration", "wellfield"} <= set(result.costs)
    assert not result.assumed
    assert last.summary["net_power"].value < result["net_power"] < first.summary["net_power"].value
    assert result.design == first.design
    energy = result.cash_flow_table()["energy [MWh]"][1:]
    assert energy.mean() == pytest.approx(result["net_power"] * 8.76 * 0.85, rel=1e-6)
    assert energy.iloc[0] == pytest.approx(first.summary["net_power"].value * 8.76 * 0.85, rel=1e-6)
    assert energy.is_monotonic_decreasing
    assert fumarole.load(result.inputs).to_dict() == result.inputs


def test_three_points_follow_a_life_run_year_by_year():
    """With genGEO's CO2 plant, which has nothing to re-optimise."""
    loaded = fumarole.load(CO2, {"resource.flow": "70 kg/s", "resource.depth": "3500 m", "resource.thickness": "120 m"})
    powers = []
    for age in (1, 3, 6, 9, 12, 15, 18, 21, 25):
        loaded["resource.age"] = age
        powers.append((age, loaded.solve()["net_power"]))
    del loaded["resource.age"]
    assert powers[-1][1] < 0.7 * powers[0][1]
    assert loaded.solve()["net_power"] == pytest.approx(
        np.interp(np.arange(25) + 0.5, *zip(*powers, strict=True)).mean(), rel=0.02
    )


def test_a_life_is_cooled_by_its_mean_injection_and_a_fit_out_of_range_is_told():
    """A thick layer at a low flow, for which genGEO's fit cools at once, so that two of the points are brief."""
    resource = {"kind": "reservoir", "depth": "3000 m", "temperature": "185 degC", "well_spacing": "560 m"}
    loaded = fumarole.load(
        {"resource": resource | {"thickness": "350 m", "flow": "32 kg/s"}, "plant": {"kind": "binary"}}
    )
    result, reservoir = loaded.solve(), loaded.model.fs.reservoir
    weights = [point.weight for point in result.points]
    injected = np.dot(weights, [state.temperature.value for state in reservoir.inlet_state.values()]) - 273.15
    last = result.points[-1].equipment["reservoir"]["retention"].value
    produced = result.points[-1].streams["reservoir.outlet"]["temperature"].value
    assert weights[1] < 0.1
    assert produced == pytest.approx(injected + last * (185 - injected), abs=1e-3)
    assert any("thickness" in warning and "outside its range" in warning for warning in result.warnings)
    loaded["resource.thickness"] = "100 m"
    assert not any("fit for cooling" in warning for warning in loaded.solve().warnings)


def test_depth_diameter_and_spacing_are_optimised_with_the_plant():
    free = {"resource.depth": {"max": "6000 m"}, "resource.well_diameter": {}, "resource.well_spacing": {}}
    loaded = fumarole.load(WATER, free | {"resource.age": 15, "cooling.approach": {}})
    best = loaded.solve()
    for key in ("resource.flow", "resource.well_diameter", "resource.well_spacing", "cooling.approach"):
        setting, original = best.design[key], loaded[key]
        assert setting.bound is None, key
        for factor in (0.9, 1.1):
            loaded[key] = f"{setting.value * factor} {setting.unit}"
            assert loaded.solve()["lcoe"] > best["lcoe"]
        loaded[key] = original


@pytest.mark.parametrize(
    ("side", "injectors", "producers", "kilometres", "diameter"), [(1, 1, 4, 3, 0.41), (3, 9, 16, 25, 0.65)]
)
def test_every_well_of_a_field_is_counted(side, injectors, producers, kilometres, diameter):
    changes = {"resource.pattern": "five_spot", "resource.patterns_per_side": side, "resource.flow": "50 kg/s"}
    result = fumarole.run(CO2, changes | {"costing.development": "greenfield"})
    assert result.streams["producer.outlet"]["flow"].value == pytest.approx(200 * side**2)
    well = 1.2075 * 2.19544 * (0.105 * 2500**2 + (1776 + 265) * 2500 * 0.41 + 133 * 2500 + 275_300) / 0.95
    assert result.costs["wells"].value == pytest.approx((injectors + producers) * well, rel=1e-5)
    pipe = 1.288 * 2.09239 * kilometres * 1e3 * (2205 * diameter**2 + 134)
    assert result.costs["piping"].value == pytest.approx(pipe, rel=1e-5)


@pytest.mark.parametrize("air", [23, 23.7])
def test_co2_condenses_close_to_its_critical_point(air):
    changes = {"site.air_temperature": f"{air} degC", "resource.depth": "3500 m", "cooling.pressure_margin": None}
    result = fumarole.run(CO2, changes)
    assert result["plant.condensing_temperature"] == pytest.approx(air + 7)
    inlet, condensing = values(result.streams["pipeline.outlet"]), PropsSI("P", "T", air + 280.15, "Q", 0, "CO2")
    ideal = inlet["enthalpy"] - PropsSI("H", "P", condensing, "S", 1e3 * inlet["entropy"], "CO2") / 1e3
    assert result["gross_power"] == pytest.approx(0.78 * inlet["flow"] * ideal, rel=1e-4)
    assert result.design["resource.flow"].bound is None


def test_a_thermosiphon_alone_flows_as_far_as_it_can():
    result = fumarole.run(CO2, {"resource.pumps": "none", "optimize.maximize": "net_power"})
    assert result.equipment["bottom_valve"]["pressure_drop"].value == pytest.approx(0, abs=1e-3)
    assert "injection_pumps" not in result.costs
    assert "to circulate" in refusal(SolveError, CO2, {"resource.pumps": "none", "resource.flow": "80 kg/s"})


def test_the_silica_rule_and_dry_out():
    hot = {"resource.depth": "5500 m", "resource.transmissivity": "50000 mD m"}
    result = fumarole.run(WATER, hot | {"resource.max_temperature_drop": "89 K"})
    assert result["production_temperature"] - result["reinjection_temperature"] == pytest.approx(89, abs=1e-3)
    wet, dry = (fumarole.run(CO2, {"resource.flow": "50 kg/s", "resource.dry_out": flag}) for flag in (True, False))
    inlet = values(dry.streams["bottom_valve.outlet"])

    viscosity, density = (
        PropsSI(name, "P", inlet["pressure"] * 1e5, "H", inlet["enthalpy"] * 1e3, "CO2") for name in "VD"
    )
    exponent = -0.4574 * (707 / 2500) ** -0.27
    factor = 1 + 1.0342 * np.exp(10.989 * exponent) * (31_536_000 * viscosity / density / 707**2) ** exponent
    drops = [each.equipment["reservoir"]["pressure_drop"].value for each in (wet, dry)]
    assert drops[0] / drops[1] == pytest.approx(factor, rel=0.03)


@pytest.mark.parametrize(
    ("source", "has"),
    [
        (reservoir("flash", 65, age=5), "separator"),
        (reservoir("flash", 55, age=5, pumps="both", productivity_index="5 kg/s/bar"), "production_pumps"),
        (reservoir("flash_binary", 60, depleting=False), "heat_exchanger"),
        (reservoir("heat", 25, pattern="doublet", age=10) | {"finance": {"electricity_price": "90 USD/MWh"}}, "wells"),
        (
            reservoir("binary", 45, pattern="doublet", formation="fractured", transmissivity="15000 mD m", age=9),
            "stimulation",
        ),
        (reservoir("binary", age=5) | {"costing": {"method": "getem"}}, "confirmation"),
    ],
    ids=["flash", "pumped_flash", "flash_binary", "heat", "egs", "getem"],
)
def test_each_plant_runs_on_a_reservoir(source, has):
    result = fumarole.run(source)
    assert result.design["resource.flow"].bound is None
    assert has in result.costs
    assert 5 < result["lcoh" if "lcoh" in result.summary else "lcoe"] < 400
    assert not result.unused


@pytest.mark.parametrize(
    ("source", "changes", "error", "words"),
    [
        (
            WATER,
            {"resource.flow": "70 kg/s"},
            SolveError,
            r"would have to give 1[23]\d.* bar, but resource.max_pump_rise",
        ),
        (WATER, {"resource.flow": "40 kg/s", "resource.fracture_gradient": "110 bar/km"}, SolveError, "rock fractures"),
        (CO2, {"resource.depth": "1500 m", "rock.gradient": "25 K/km"}, SolveError, "no net power: CO2 .* too heavy"),
        (CO2, {"site.air_temperature": "28 degC"}, SolveError, "CO2 must condense at 30.9 degC"),
        (reservoir("flash", 60, age=1, flow="900 kg/s", transmissivity="9e6 mD m"), {}, SolveError, "choked"),
        (reservoir("flash", 35, age=1, pressure="200 bar"), {}, SolveError, "dead"),
        (WATER, {"resource.fluid": "CO2"}, InputError, "no production pump"),
        (CO2, {"plant.kind": "binary"}, InputError, "co2_turbine"),
        (WATER, {"rock.gradient": "200 K/km"}, InputError, "rock.gradient and resource.depth"),
        (WATER, {"resource.depth": "400 m"}, InputError, "pump_depth"),
        (reservoir("binary") | {"points": [{"name": "a"}]}, {}, InputError, "give resource.age"),
    ],
)
def test_an_impossible_loop_names_the_cause(source, changes, error, words):
    with pytest.raises(error, match=words):
        fumarole.run(source, changes)
