import numpy as np
import pytest

import fumarole
from fumarole import InputError, SolveError, optimize
from fumarole.costing import GetemCosting, getem, whole_plants
from fumarole.costing.decline import greatest_cooling
from fumarole.solver import connect
from fumarole.units import BrineSource, GetemPlant
from fumarole.units.correlations import effectiveness
from references import PROJECT, getem_project
from support import C, assert_matches, brine, case, fitted, flowsheet, published, refusal, simulate, values

CASES = published("getem.json")
WH_PER_LB = 7.936641  # kJ/kg
LOSING = fitted(125, pump_depth="1000 m", injection_pressure_rise="7 bar")


def named(prefix):
    return [(case["inputs"], case["expected"]) for name, case in CASES.items() if name.startswith(prefix)]


def test_the_binary_plants_effectiveness_flow_and_cost():
    loaded = fumarole.load(fitted(150))
    for inputs, expected in named("binary_1") + named("binary_2"):
        size = inputs["plant_net_MW"]
        loaded.update({"resource.temperature": f"{inputs['resource_C']} degC", "plant.capacity": f"{size} MW"})
        result = loaded.solve()
        found = {
            "effectiveness_Wh_per_kg": result.equipment["plant"]["effectiveness"].value / 3.6,
            "flow_kg_s": result["resource.flow"],
            "cost_50MW_usd_per_kW": whole_plants.binary_cost(inputs["resource_C"] + C),
            "cost_usd_per_kW": result.costs["plant"].value / size / 1e3,
        }
        assert_matches(found, expected)


def test_the_flash_plants_effectiveness_and_flow():
    loaded = fumarole.load(fitted(200, "flash", size="50 MW"))
    for inputs, expected in sorted(named("flash_"), key=lambda pair: pair[0]["flashes"]):
        resource = {"temperature": f"{inputs['resource_C']} degC", "gas_fraction": f"{inputs['ncg_ppm']} ppm"}
        loaded.update({f"resource.{k}": v for k, v in resource.items()} | {"plant.stages": inputs["flashes"]})
        result = loaded.solve()
        net, gas = (result.equipment["plant"][name].value for name in ("effectiveness", "gas_removal"))
        found = {"before_ncg_Wh_per_lb": net + gas, "ncg_Wh_per_lb": gas, "net_Wh_per_lb": net}
        found = {name: work / WH_PER_LB for name, work in found.items()}
        assert_matches(found | {"net_kJ_per_kg": net, "flow_kg_s": result["resource.flow"]}, expected)


def test_the_well_curves():
    for inputs, expected in named("well_cost"):
        found = {
            f"{curve}_usd_2004": getem.well_cost(inputs["depth_ft"] * 0.3048, curve) for curve in getem.WELL_CURVES
        }
        assert_matches(found, expected)
    assert_matches({f"{k}_per_ft": v for k, v in getem.WELL_CURVES.items()}, CASES["well_curve_band"]["expected"])


def test_a_whole_binary_project():
    result, found = getem_project()
    assert_matches(found, CASES["binary_project_capital"]["expected"])
    operators = 1.8 * 0.25 * 30**0.525 * 8760 * 20 * 1.05564
    others = 1.8 * 30**0.65 * 2000 * (0.15 * 65.5 + 0.075 * 82) * 1.05564
    yearly = {
        "plant_labour": 0.75 * operators + others,
        "plant_maintenance": 0.018 * 58_875_552,
        "field_labour": 0.25 * operators,
        "field_maintenance": 0.01 * (10_673_870 + 1_113_227 + 2_226_455 + 665_022),
        "pump_replacement": 2_226_455 / 4,
    }
    assert values(result.yearly_costs) == pytest.approx(yearly, rel=1e-5)
    assert result["lcoe"] == pytest.approx(39.38892 + sum(yearly.values()) / (26.24134 * 8760 * 0.95), rel=1e-5)
    assert sum(values(result.levelised_costs).values()) == pytest.approx(result["lcoe"])
    assert "2.70 cents/kWh" in str(result)


def test_a_project_is_sized_by_the_power_to_be_sold_or_by_its_flow():
    sold = fumarole.run(PROJECT, {"plant.capacity": None, "plant.net_power": "26241.34 kW"})
    drawn = fumarole.run(PROJECT, {"plant.capacity": None, "resource.flow": "816.3668 kg/s"})
    assert (sold["resource.flow"], drawn["net_power"]) == pytest.approx((816.3668, 26241.34), rel=1e-6)
    assert sold["lcoe"] == pytest.approx(drawn["lcoe"], rel=1e-6)


def test_pumps_confirmation_stimulation_spares_and_dry_holes():
    changes = {"plant.capacity": None, "resource.flow": "1000 kg/s", "resource.flow_per_well": "100 kg/s"}
    loaded = fumarole.load(PROJECT, changes | {"resource.stimulation": "all"})
    result = loaded.solve()
    found = {
        "production_kW": result.equipment["production_pumps"]["power"].value,
        "injection_kW": result.equipment["injection_pumps"]["power"].value,
        "injection_pump_usd_at_700_per_hp": result.costs["injection_pumps"].value,
        "usd_per_producer": result.costs["stimulation"].value / 10,
    }
    assert_matches(found, CASES["pumps"]["expected"] | CASES["egs_stimulation"]["expected"])
    assert result.equipment["project"]["further_producers"].value == pytest.approx(7.6, rel=1e-6)
    loaded.update({"resource.spare_wells": 2, "costing.success_rate": 0.8, "resource.injector_depth": "2000 ft"})
    loaded.update({"resource.stimulation": "producers", "costing.pump_type": "submersible"})
    result = loaded.solve()
    assert result.costs["wells"].value == pytest.approx((9.6 * 1_222_347 + 5 * 781_510) / 0.8, rel=1e-5)
    assert result.costs["stimulation"].value == pytest.approx(12 * 250e3)
    assert result.yearly_costs["pump_replacement"].value == pytest.approx(12 * 250e3 / 3)


def test_h2s_abatement():
    found = whole_plants.h2s_abatement_cost(20e-6, 10 * WH_PER_LB * 1e3)
    assert found == pytest.approx(CASES["h2s_abatement"]["expected"]["usd_per_kW"]["value"], rel=1e-5)


def test_a_flash_plant_costs_about_what_sam_says():
    """SAM installs at 3.3 times the equipment, where GETEM has 2.53, and sizes its own plant."""
    for run in CASES["sam"]["runs"]:
        size, stages = run["plant_MW_before_geofluid_pumps"], 1 + run["plant"].startswith("dual")
        source = fitted(run["resource_C"], "flash", size=f"{size} MW", gas_fraction="2000 ppm", h2s_fraction="20 ppm")
        costs = values(fumarole.run(source, {"plant.stages": stages, "resource.cost": "0 USD"}).costs)
        plant = sum(costs.values()) - costs["contingency"]
        assert plant / size / 1e3 == pytest.approx(run["plant_usd_2004_per_kW"], rel=0.25)


def test_no_gas_costs_nothing_to_remove():
    result = fumarole.run(fitted(220, "flash", gas_fraction=0, h2s_fraction=0))
    assert (result.costs["gas_removal"].value, result.costs["h2s_abatement"].value) == pytest.approx((0, 0), abs=1)


def binary_work(celsius):
    return np.polyval([-3.35559e-8, 1.2204486e-5, 1.765735e-4, -0.182542, 9.41376], celsius)


@pytest.mark.parametrize(("rate", "replacements"), [(0.006, 0), (0.02, 2), (0.045, 6)])
def test_a_cooling_reservoir_follows_a_day_by_day_history(rate, replacements):
    assert greatest_cooling(200 + C, effectiveness.BINARY) == pytest.approx(29.8, rel=1e-5)
    result = fumarole.run(fitted(200, temperature_decline=rate), {"finance.discount_rate": 0})
    lasts, days = (200 / 170.2 - 1) / rate, np.linspace(0, 30, 10_000)
    ages = days - lasts * np.minimum(days // lasts, replacements)
    project, costs = values(result.equipment["project"]), values(result.costs)
    assert project["reservoir_life"] == pytest.approx(lasts, rel=1e-4)
    assert project["reservoir_replacements"] == pytest.approx(replacements, abs=0.1)
    assert result["production_temperature"] == pytest.approx(np.mean(200 / (1 + rate * ages)), abs=0.4)
    assert result["net_power"] == pytest.approx(
        30e3 * np.mean(binary_work(200 / (1 + rate * ages))) / 23.91475, rel=0.005
    )
    reservoir = costs["wells"] + costs["piping"] + 0.6 * costs["confirmation"]
    paid = 30 * result.yearly_costs["reservoir_replacement"].value
    assert paid == pytest.approx(replacements * reservoir, rel=0.02, abs=1e3)


def test_make_up_wells_hold_a_declining_flow():
    source = fitted(220, "flash", flow_decline="3 %/yr")
    loaded, times = fumarole.load(source, {"resource.makeup_shortfall": 1}), np.arange(30) + 0.5
    undrilled = loaded.solve()
    assert undrilled["net_power"] == pytest.approx(30e3 * np.mean(1 / (1 + 0.03 * times)), rel=1e-5)
    assert undrilled.yearly_costs["makeup_wells"].value == pytest.approx(0, abs=1)
    loaded["resource.makeup_shortfall"] = 0
    held = loaded.solve()
    project = values(held.equipment["project"])
    assert project["makeup_wells"] == pytest.approx(0.03 * 25 * project["producers"], rel=1e-3)
    assert held["net_power"] == pytest.approx(30e3 * np.mean(np.minimum(1, 1.75 / (1 + 0.03 * times))), rel=1e-4)
    loaded["resource.spare_wells"] = 1
    assert loaded.solve().equipment["project"]["makeup_wells"].value == pytest.approx(
        project["makeup_wells"] - 1, rel=1e-3
    )


@pytest.mark.parametrize(
    ("kind", "model", "stages"),
    [("binary", "getem", 1), ("flash", "getem", 2), ("binary", "battye", 2), ("flash", "battye", 2)],
)
def test_sweeps_show_no_jump_and_warn_outside_the_range(kind, model, stages):
    source = fitted(150, kind, model, temperature_decline=0.01)
    loaded = fumarole.load(source, {"plant.stages": stages} if kind == "flash" else {})
    for key, unit, points in (
        ("resource.temperature", "degC", np.linspace(100, 350, 51)),
        ("plant.capacity", "MW", np.geomspace(1, 100, 20)),
    ):
        results = []
        for point in points:
            loaded[key] = f"{point} {unit}"
            results.append(loaded.solve())
        steps = np.diff(np.log([result["lcoe"] for result in results]))
        assert steps.max() < 0.02
        assert np.all(np.abs(np.diff(steps)) < 0.03 + 0.35 * np.abs(steps[:-1]))
        named = "size scaling" if unit == "MW" else "the brine" if model == "getem" else "exergy"
        assert any(named in warning and "outside its range" in warning for warning in results[0].warnings)


def test_a_flowsheet_under_getem_keeps_unpriced_pinches_or_trades_them_when_linked():
    loaded = fumarole.load(PROJECT, {"plant.model": "flowsheet", "costing.method": "getem"})
    held = loaded.solve()
    assert (held["plant.pinch"], held["cooling.pinch"]) == pytest.approx((5, 5), abs=1e-3)
    assert held.costs["plant"].value == pytest.approx(58_875_552, rel=1e-5)
    assert "plant.pinch at 5 K" in " ".join(held.notes)
    assert not held.warnings
    loaded["plant.pinch"] = {"min": "2 K"}
    assert "Nothing prices plant.pinch" in " ".join(loaded.solve().warnings)
    loaded["costing.plant_prices"] = "equipment"
    linked = loaded.solve()
    assert linked.design["plant.pinch"].bound is None
    assert not linked.warnings
    assert linked.costs["confirmation"] == held.costs["confirmation"]
    loaded["costing.drilling_factor"] = 4
    assert loaded.solve()["resource.flow"] < 0.98 * linked["resource.flow"]


def test_years_of_negative_net_power_get_a_warning():
    warnings = fumarole.run(LOSING, {"resource.temperature_decline": 0.004, "resource.pump_depth": "900 m"}).warnings
    assert "first in year 25" in " ".join(warnings)


def test_a_limit_on_a_declining_output_holds_for_its_mean():
    changes = {"plant.capacity": None, "resource.flow": {"min": "1 kg/s"}, "optimize.minimize": "capital_cost"}
    result = fumarole.run(fitted(175, flow_decline=0.05), changes | {"limits.net_power.min": "14 MW"})
    assert result["net_power"] == pytest.approx(14e3)
    assert result.equipment["plant"]["power"].value > 15e3


def test_gas_on_a_flowsheet_costs_power_and_money():
    clean, gassy = (
        fumarole.run(case(brine(230, gas_fraction=gas), "flash"), {"costing.method": "getem"}) for gas in (0, 0.03)
    )
    assert gassy["net_power"] < 0.9 * clean["net_power"]
    assert gassy.costs["gas_removal"].value > 0


def test_a_project_built_by_hand():
    model, fs = flowsheet()
    fs.source = BrineSource(property_package=fs.water, saturated=True)
    fs.plant = GetemPlant(property_package=fs.water)
    connect(fs.source.outlet, fs.plant.inlet)
    fs.source.temperature.fix(150 + C)
    fs.source.flow.fix(816.3668)
    fs.costing = GetemCosting()
    assert optimize(model).costs["plant"].value == pytest.approx(58_875_552, rel=1e-5)
    assert simulate(model)["net_power"] == pytest.approx(30e3, rel=1e-6)


@pytest.mark.parametrize(
    ("source", "changes", "error", "words"),
    [
        (PROJECT, {"resource.pump_depth": "1500 m", "resource.pump_efficiency": 0.3}, SolveError, "no net power"),
        (fitted(120, "flash", gas_fraction=0.05), {}, SolveError, "no net power"),
        (PROJECT, {"resource.temperature_decline": 0.3}, SolveError, "resource.temperature_decline = 30.0% a year"),
        (LOSING, {"resource.temperature_decline": 0.03}, SolveError, "Lower resource.temperature_decline"),
        (PROJECT, {"costing.quotes.turbine": "1e6 USD"}, InputError, "count it twice"),
        (PROJECT, {"resource.depth": "100 m"}, InputError, "pump_depth cannot be more"),
        (PROJECT, {"plant.model": "flowsheet", "resource.cost": "2e7 USD"}, InputError, "grow without end"),
        (case(brine(90), "heat"), {"costing.method": "getem"}, InputError, "cannot cost a heat plant"),
        (PROJECT, {"resource.flow": "10 kg/s"}, InputError, "each set the size"),
        (PROJECT, {"plant.capacity": None}, InputError, "plant.net_power"),
        (PROJECT, {"costing.method": "equipment"}, InputError, "no equipment"),
        (PROJECT, {"optimize.maximize": "gross_power"}, InputError, "only net_power"),
        (PROJECT, {"costing.year": 2031}, InputError, "costing.year = 2031"),
        (
            case({"kind": "steam", "flow": "9 kg/s", "pressure": "7 bar"}, "flash", model="getem"),
            {},
            InputError,
            "liquid",
        ),
        (case(brine(200), "flash"), {"plant.net_power": "90 MW"}, SolveError, "plant.net_power = 90,000 kW cannot"),
    ],
)
def test_an_impossible_project_names_the_cause(source, changes, error, words):
    assert words in refusal(error, source, changes)
