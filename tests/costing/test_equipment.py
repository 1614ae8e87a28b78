import pytest

import fumarole
from fumarole import SolveError, optimize
from fumarole.costing import EquipmentCosting, correlations
from fumarole.costing.indices import Prices
from fumarole.units import HeatExchanger, Pump, Turbine
from support import brine, case, feed, flowsheet, refusal

INSTALLED = 3.09725  # genGEO's four multipliers together
FLASH = case(brine(240), "flash", separator_pressure="5 bar", exhaust_pressure="0.1 bar") | {
    "cooling": {"approach": "6 K", "range": "14 K", "water_to_air": 0.8}
}


@pytest.mark.parametrize(
    ("exchanger_type", "dollars_2002"),
    [
        ("shell_and_tube", 252_400),
        ("gasketed_plate", 30_560),
        ("welded_plate", 73_670),
        ("bonded_plate", 191_542),
    ],
)
def test_a_thousand_square_metres_of_each_exchanger(exchanger_type, dollars_2002):
    model, fs = flowsheet()
    fs.exchanger = HeatExchanger(property_package=fs.water, exchanger_type=exchanger_type)
    fs.turbine = Turbine(property_package=fs.water)
    feed(fs.exchanger.hot_in, "Water", 200, 5, 90)
    feed(fs.exchanger.cold_in, "Water", 200, 5, 20)
    feed(fs.turbine.inlet, "Water", 10, 5, quality=1)
    fs.turbine.outlet.pressure.fix(1e5)
    fs.exchanger.area.fix(1000)
    fs.costing = EquipmentCosting(year=2002, field_cost=0)
    assert optimize(model).costs["heat_exchanger"].value == pytest.approx(INSTALLED * dollars_2002, rel=1e-5)


def test_a_flash_plants_items_follow_sams_prices():
    result = fumarole.run(FLASH, {"costing.year": 2002})
    size = {name: {key: figure.value for key, figure in unit.items()} for name, unit in result.equipment.items()}
    power, exhaust = result["gross_power"], size["turbine_1"]["exhaust_volume"]
    expected = {
        "turbine": 2830 * power**0.745 * (exhaust / power / 0.025) ** 0.55 + 3685 * power**0.617,
        "condenser": 102 * (size["condenser"]["area"] * 10.7639) ** 0.85,
        "pump": sum(2784.75 * (size[name]["rating"] / 0.7457) ** 0.767 for name in ("cooling_pump", "condensate_pump")),
    }
    assert {item: result.costs[item].value / INSTALLED for item in expected} == pytest.approx(expected, rel=1e-4)
    assert sum(cost.value for cost in result.costs.values()) == pytest.approx(result["capital_cost"], rel=1e-9)


def test_a_tower_at_sams_design_has_sams_price():
    design = {"cooling.approach": "5 degF", "cooling.range": "25 degF", "cooling.water_to_air": 0.8}
    result = fumarole.run(FLASH, design | {"costing.year": 2002, "site.relative_humidity": 1})
    million_btu = result.equipment["cooling_tower"]["duty"].value * 3412.14 / 1e6
    assert result.costs["cooling_tower"].value / INSTALLED == pytest.approx(7800 * million_btu**0.8, rel=0.03)


def test_each_cost_responds_to_what_the_optimiser_moves():
    loaded = fumarole.load(FLASH)
    base = loaded.solve().costs
    for key, value, item in [
        ("cooling.approach", "4 K", "cooling_tower"),
        ("cooling.range", "20 K", "condenser"),
        ("plant.separator_pressure", "2 bar", "separator"),
        ("plant.exhaust_pressure", "0.08 bar", "turbine"),
    ]:
        original, loaded[key] = loaded[key], value
        assert loaded.solve().costs[item].value > 1.05 * base[item].value, key
        loaded[key] = original


def test_an_organic_turbine_and_air_cooler_follow_astolfis_prices():
    result = fumarole.run(case(brine(155, 180), "binary", working_fluid="n-Butane"), {"costing.year": 2013})
    turbine = {key: figure.value for key, figure in result.equipment["turbine"].items()}
    stages, size = turbine["stages"], turbine["size_parameter"]
    euros = 1.23e6 * (stages / 2) ** 0.5 * (size / 0.18) ** 1.1 + 2e5 * (result["gross_power"] / 5000) ** 0.67
    assert result.costs["turbine"].value == pytest.approx(INSTALLED * 1.33 * euros, rel=1e-4)
    area = result.equipment["condenser"]["area"].value
    assert result.costs["air_cooler"].value == pytest.approx(INSTALLED * 1.33 * 5.3e5 * (area / 3563) ** 0.9, rel=1e-4)


def test_a_large_item_is_bought_as_trains():
    price = correlations.STEAM_GENERATOR
    assert price.cost(1100e3, Prices(2002)) == pytest.approx(10 * 3685 * 110e3**0.617, rel=1e-6)


def test_prices_move_with_the_index_of_the_year():
    old, new = (fumarole.run(FLASH, {"costing.year": year}).costs for year in (2002, 2019))
    assert new["turbine"].value / old["turbine"].value == pytest.approx(1.4064, rel=1e-4)
    assert new["wells"].value / old["wells"].value == pytest.approx(2.1954, rel=1e-4)


@pytest.mark.parametrize(("rate", "recovery"), [(0.096, 0.106797), (0, 0.04)])
def test_lcoe_and_npv_follow_the_capital_recovery_factor(rate, recovery):
    result = fumarole.run(FLASH, {"finance.discount_rate": rate, "finance.electricity_price": "100 USD/MWh"})
    energy = result["net_power"] * 8.760 * 0.85
    assert result["lcoe"] == pytest.approx(result["capital_cost"] * (recovery + 0.045) / energy, rel=1e-5)
    assert result["npv"] == pytest.approx((100 - result["lcoe"]) * energy / recovery, rel=1e-5)
    assert result["specific_cost"] == pytest.approx(result["capital_cost"] / result["net_power"])


def test_the_field_costs_what_is_stated_and_is_otherwise_marked_as_assumed():
    assert sorted(fumarole.run(FLASH).assumed) == ["exploration", "piping", "wellfield", "wells"]
    for cost, dollars in [("25e6 USD", 25e6), ("1e5 USD/(kg/s)", 15e6), ("1e4 USD/(t/h)", 5.4e6)]:
        result = fumarole.run(FLASH, {"resource.cost": cost})
        assert result.costs["wells"].value == pytest.approx(dollars)
        assert not result.assumed


def test_a_unit_added_after_the_costing_is_priced_and_counted():
    model, fs = flowsheet()
    fs.turbine = Turbine(property_package=fs.water)
    feed(fs.turbine.inlet, "Water", 10, 5, quality=1)
    fs.turbine.outlet.pressure.fix(1e5)
    fs.costing = EquipmentCosting(field_cost=1e6)
    before = optimize(model)
    fs.pump = Pump(property_package=fs.water)
    feed(fs.pump.inlet, "Water", 100, 1, 20)
    fs.pump.head.fix(50)
    after = optimize(model)
    assert before["net_power"] - after["net_power"] == pytest.approx(68.84, abs=0.02)
    assert after["capital_cost"] - before["capital_cost"] == pytest.approx(after.costs["pump"].value)


def test_a_tiny_plant_warns_that_it_is_outside_the_correlations():
    warnings = " ".join(fumarole.run(FLASH, {"resource.flow": "2 kg/s"}).warnings)
    assert "below the range of the steam turbine correlation" in warnings


def test_no_net_power_is_an_error_and_never_a_negative_cost():
    assert "no net power" in refusal(
        SolveError, FLASH, {"resource.injection_pressure": "500 bar", "plant.pump_efficiency": 0.4}
    )
