import pytest
from CoolProp.CoolProp import PropsSI

import fumarole
from fumarole import SolveError
from fumarole.costing import correlations as prices
from fumarole.costing import gengeo_field
from fumarole.costing.indices import Prices
from fumarole.properties import MoistAir
from fumarole.units import FittedCondenser
from fumarole.units.correlations.fitted_condenser import FAN_LOADS
from support import C, assert_matches, brine, case, feed, flowsheet, published, refusal, simulate, values

CASES = published("gengeo.json")


def given(name):
    inputs = CASES[name]["inputs"]
    return inputs, Prices(inputs.get("cost_year", 2019)), CASES[name]["expected"]


def tower_cost(inputs, money):
    at = inputs["ambient_C"] + C, inputs["approach_K"], inputs["range_K"]
    duties = inputs["desuperheat_kW"], inputs["condense_kW"]
    each = sum(duty * fit(*at) for duty, fit in zip(duties, prices.TOWER_FITS[inputs["tower"]], strict=True))
    return each / sum(duties) * prices.FITTED_TOWER.cost(sum(duties) / 1e3, money)


def test_wells_of_both_curves_for_both_fluids():
    inputs, money, expected = given("well_cost")
    found = {
        f"{fluid}_{curve}_usd": gengeo_field.well(money, 3000, 0.31, curve, fluid == "co2") / 0.9
        for fluid in ("water", "co2")
        for curve in ("baseline", "ideal")
    }
    assert inputs["success_rate_fraction"] == 0.9
    assert_matches(found, expected)


def test_piping_wellfield_and_exploration():
    _, money, expected = given("piping_cost")
    assert_matches({"piping_usd": gengeo_field.piping(money, 25000, 0.65)}, expected)
    fluids = {"water_usd": False, "co2_usd": True}
    found = {name: gengeo_field.wellfield(money, 3000, "baseline", is_co2, 2) for name, is_co2 in fluids.items()}
    assert_matches(found, CASES["wellfield_cost"]["expected"])
    well = gengeo_field.well(money, 3000, 0.41) / 0.95
    found = {name: gengeo_field.exploration(money, well, is_co2, 2) for name, is_co2 in fluids.items()}
    assert_matches(found, CASES["exploration_cost"]["expected"])


@pytest.mark.parametrize("name", ["tower_wet", "tower_dry"])
def test_the_tower_fits(name):
    inputs, money, expected = given(name)
    cooling, condensing = (fit(15 + C, 7, 25) for fit in FAN_LOADS[inputs["tower"]])
    found = {"cooling_kWe_per_kWth": cooling, "condensing_kWe_per_kWth": condensing}
    assert_matches(found | {"tower_usd": tower_cost(inputs, money)}, expected)


def test_an_orc_plants_items():
    inputs, money, expected = given("plant_cost_orc")
    area = (15000 / 18 + 25000 / 22) * 1e3 / 500
    found = {
        "turbine_generator_usd": prices.GENGEO_TURBINE.cost(5000, money) + prices.GENGEO_GENERATOR.cost(5000, money),
        "orc_pump_usd": prices.SURFACE_PUMP.cost(200 * 1.34, money),
        "production_pump_usd": prices.SURFACE_PUMP.cost(600 * 1.34, money) + prices.LINESHAFT.cost(600 * 1.34, money),
        "heat_exchanger_usd": prices.HEAT_EXCHANGERS["shell_and_tube"].cost(area, money),
        "tower_usd": tower_cost(inputs, money),
    }
    assert_matches(found | {"plant_usd": prices.INSTALLATION * sum(found.values())}, expected)


def test_a_co2_plants_items():
    inputs, money, expected = given("plant_cost_co2")
    turbine = prices.FOR_CO2["turbine"] * prices.GENGEO_TURBINE.cost(4000, money)
    found = {
        "turbine_generator_usd": turbine + prices.GENGEO_GENERATOR.cost(4000, money),
        "co2_pump_usd": prices.FOR_CO2["pump"] * prices.SURFACE_PUMP.cost(800 * 1.34, money),
        "tower_usd": prices.FOR_CO2["tower"] * tower_cost(inputs, money),
    }
    assert_matches(found | {"plant_usd": prices.INSTALLATION * sum(found.values())}, expected)


def test_gengeos_lcoe():
    changes = {"plant.capacity": "6 MW", "costing.method": "battye", "costing.quotes.plant": "20e6 USD"}
    result = fumarole.run(case(brine(150, cost="30e6 USD"), "binary", model="getem"), changes | {"resource.flow": None})
    assert_matches({"lcoe_usd_per_MWh": result["lcoe"]}, CASES["lcoe"]["expected"])


def orc(inputs):
    plant = {
        "working_fluid": inputs["orc_fluid"],
        "evaporation_temperature": f"{inputs['boil_C']} degC",
        "superheat": "0 K",
        "pinch": f"{inputs['pinch_K']} K",
        "turbine_efficiency": 0.8,
        "pump_efficiency": 0.9,
        "generator_efficiency": 1,
        "motor_efficiency": 1,
        "area_rule": "log_mean",
        "heat_transfer": "500 W/(m2 K)",
    }
    source = case(brine(inputs["brine_in_C"], 100, pressure="2 MPa"), "binary", f"fitted_{inputs['tower']}", **plant)
    source["cooling"]["approach"] = f"{inputs['approach_K']} K"
    return source | {"costing": {"plant_prices": "gengeo"}}


@pytest.mark.parametrize("name", ["orc_r245fa", "orc_isobutane_cold_end_pinch"])
def test_gengeos_orc_and_its_prices(name):
    inputs, money, expected = given(name)
    result = fumarole.run(orc(inputs))
    unit = {name: values(figures) for name, figures in result.equipment.items()}
    condenser, power = unit["condenser"], result["gross_power"]
    found = {
        "turbine_kJ_per_kg_brine": power,
        "pump_kJ_per_kg_brine": unit["feed_pump"]["power"],
        "tower_kJ_per_kg_brine": condenser["fan_power"],
        "net_kJ_per_kg_brine": result["net_power"],
        "heat_in_kJ_per_kg_brine": unit["heater"]["duty"],
        "heater_area_m2_per_kg_per_s": unit["heater"]["area"],
    }
    assert_matches(
        {k: v / 100 for k, v in found.items()} | {"brine_out_C": result["reinjection_temperature"]}, expected
    )
    duties = {
        "desuperheat_kW": condenser["desuperheating"],
        "condense_kW": condenser["duty"] - condenser["desuperheating"],
    }
    superheat = result.streams["turbine.outlet"]["temperature"].value - condenser["condensing_temperature"]
    purchased = {
        "turbine": 0.67 * 1.406401 * (2830 * power**0.745 + 3680 * power**0.617),
        "pump": 1.61688 * 1750 * (1.34 * unit["feed_pump"]["power"]) ** 0.7,
        "cooling_tower": tower_cost(inputs | duties | {"range_K": superheat}, money),
    }
    assert {item: result.costs[item].value / 3.09725 for item in purchased} == pytest.approx(purchased, rel=1e-4)


def test_a_wet_exhaust_has_only_the_condensing_fit():
    model, fs = flowsheet()
    fs.air = MoistAir()
    fs.condenser = FittedCondenser(property_package=fs.water, air=fs.air, tower="dry")
    pressure = PropsSI("P", "T", 35 + C, "Q", 0, "Water")
    enthalpy = feed(fs.condenser.inlet, "Water", 10, pressure / 1e5, quality=0.9)
    found = values(simulate(model).equipment["condenser"])
    duty = 10 * (enthalpy - PropsSI("H", "P", pressure, "Q", 0, "Water")) / 1e3
    assert (found["approach"], found["fan_power"]) == pytest.approx((20, duty * 0.619 / 20), rel=1e-5)


def test_the_wet_fits_refuse_air_in_which_they_turn_negative():
    changes = {"site.air_temperature": "43 degC"}
    assert "wet-tower fits fail in air at 43 degC" in refusal(SolveError, orc(CASES["orc_r245fa"]["inputs"]), changes)


def test_a_field_is_priced_green_brown_and_stimulated():
    resource = {"resource.depth": "3000 m", "resource.flow_per_well": "100 kg/s", "resource.injectors_per_producer": 1}
    pipe = {"resource.pipe_per_producer": "25 km", "resource.pipe_diameter": "0.65 m", "costing.success_rate": 0.9}
    loaded = fumarole.load(case(brine(150, 100), "binary", model="battye"), resource | pipe)
    green = values(loaded.solve().costs)
    assert (green["wells"], green["piping"]) == pytest.approx((2 * 8_459_560, 71_795_500), rel=1e-4)
    assert green["wellfield"] == pytest.approx(1_478_870, rel=1e-4)
    loaded.update({"costing.development": "brownfield", "costing.well_curve": "ideal", "resource.stimulation": "all"})
    brown = values(loaded.solve().costs)
    assert brown["wells"] == pytest.approx(3_795_040, rel=1e-4)
    assert brown["stimulation"] == pytest.approx(2 * 715_000 * 1.05 * 1.15 * 2.19544, rel=1e-5)
    assert not {"exploration", "wellfield"} & set(brown)
