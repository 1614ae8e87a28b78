import numpy as np
import pyomo.environ as pyo
import pytest

import fumarole
from fumarole import InputError, SolveError
from fumarole.costing.indices import Prices
from support import brine, case, fitted, refusal, values

# 100 M USD, 2 M USD a year, and 87,600 MWh a year
SIMPLE = fitted(180, size="10 MW", cost="40e6 USD") | {
    "costing": {"quotes": {"plant": "60e6 USD"}, "contingency": 0},
    "finance": {"om_fraction": 0.02, "capacity_factor": 1, "discount_rate": 0.08, "lifetime": 20},
}
TAXED = {
    "finance.method": "cash_flow",
    "finance.electricity_price": "200 USD/MWh",
    "finance.construction_time": 2,
    "finance.price_escalation": "1 %/yr",
    "finance.cost_escalation": "3 %",
    "finance.tax_rate": 0.25,
    "finance.tax_credit": 0.1,
    "finance.depreciation": "macrs",
}


def present_value(flows, rate):
    return sum(flow / (1 + rate) ** year for year, flow in enumerate(flows))


@pytest.mark.parametrize(("rate", "recovery"), [(0.08, 0.1018522), (0, 0.05)])
def test_the_three_ways_to_level_agree_where_they_should(rate, recovery):
    loaded = fumarole.load(SIMPLE, {"finance.discount_rate": rate, "finance.fixed_charge_rate": recovery})
    for method in ("capital_recovery", "fixed_charge_rate", "cash_flow"):
        loaded["finance.method"] = method
        assert loaded.solve()["lcoe"] == pytest.approx((100e6 * recovery + 2e6) / 87_600, rel=1e-6)


def test_a_taxed_cash_flow_against_one_worked_by_hand():
    result = fumarole.run(SIMPLE, TAXED)
    years = np.arange(20)
    profit = 17.52e6 * 1.01**years - 2e6 * 1.03**years
    written_off = 1e6 * np.array([20, 32, 19.2, 11.52, 11.52, 5.76, *[0] * 14])
    flows = [-50e6, -50e6, 0, *(profit - 0.25 * (profit - written_off) + 10e6 * (years == 0))]
    table = result.cash_flow_table()
    assert table["net [USD]"].tolist() == pytest.approx(flows, rel=1e-6)
    assert table["energy [MWh]"].sum() == pytest.approx(20 * 87_600)
    assert result["npv"] == pytest.approx(present_value(flows, 0.08), rel=1e-6)
    assert result["npv"] == pytest.approx(table["present_value [USD]"].sum(), rel=1e-6)
    assert present_value(flows, result["irr"]) == pytest.approx(0, abs=100)
    assert np.interp(result["payback"], range(23), np.cumsum(flows)) == pytest.approx(0, abs=100)


def test_at_the_levelised_cost_the_project_just_earns_its_discount_rate():
    changes = {"resource.temperature_decline": 0.02, "resource.flow_decline": 0.03, "finance.lifetime": 22.5}
    loaded = fumarole.load(SIMPLE, TAXED | changes | {"finance.price_escalation": 0})
    loaded["finance.electricity_price"] = f"{loaded.solve()['lcoe']} USD/MWh"
    result = loaded.solve()
    assert result["npv"] == pytest.approx(0, abs=10)
    assert result["irr"] == pytest.approx(0.08, abs=1e-6)


def test_a_new_lifetime_keeps_the_model():
    loaded = fumarole.load(SIMPLE, {"finance.electricity_price": "200 USD/MWh"})
    model, _ = loaded.model, loaded.solve()
    loaded["finance.lifetime"] = 30
    result = loaded.solve()
    assert loaded.model is model
    assert len(result.cash_flow) == 31
    assert result["npv"] == pytest.approx(15.52e6 * 11.257783 - 100e6, rel=1e-6)
    assert result["payback"] == pytest.approx(100 / 15.52, rel=1e-6)


def test_the_longest_life_with_a_price_in_cents_and_a_limit_on_irr(capfd):
    changes = {"finance.lifetime": 200, "finance.electricity_price": "20 cents/kWh", "limits.irr.min": 0.1}
    assert fumarole.run(SIMPLE, changes)["irr"] == pytest.approx(0.1552)
    assert capfd.readouterr() == ("", "")


def test_a_project_that_never_pays_back_says_so():
    result = fumarole.run(SIMPLE, {"finance.electricity_price": "10 USD/MWh"})
    assert not {"irr", "payback"} & set(result.summary)
    assert "does not pay back" in " ".join(result.warnings)


def test_the_cost_of_heat_by_cash_flow_buys_its_power():
    source = case(brine(110, 50, cost="8e6 USD", pump_depth="300 m"), "heat", pinch="5 K")
    result = fumarole.run(source, {"finance.method": "cash_flow", "finance.electricity_price": "100 USD/MWh"})
    hours, pumping = 8.76 * 0.85, 50 * 9.80665 * 300 / 0.8 / 1e3
    expected = (result["capital_cost"] * (0.106797 + 0.045) + 100 * pumping * hours) / (result["heat"] * hours)
    assert result["lcoh"] == pytest.approx(expected, rel=1e-5)
    assert result.cash_flow_table()["present_value [USD]"].sum() == pytest.approx(0, abs=10)


def test_npv_irr_and_payback_serve_as_objectives():
    loaded = fumarole.load(case(brine(240, 300), "flash"), TAXED)
    found = {}
    for sense, key in (("maximize", "npv"), ("maximize", "irr"), ("minimize", "payback")):
        loaded[f"optimize.{sense}"] = key
        found[key] = loaded.solve()
    assert found["npv"]["npv"] > 1.01 * found["irr"]["npv"]
    assert found["irr"]["irr"] > 1.01 * found["npv"]["irr"]
    assert found["payback"]["payback"] < 0.995 * found["npv"]["payback"]


def test_an_items_cost_can_be_a_quote_or_an_expression():
    loaded = fumarole.load(case(brine(160), "binary"), {"costing.quotes.heat_exchanger": "2e6 USD"})
    quoted = loaded.solve()
    assert quoted.costs["heat_exchanger"].value == pytest.approx(2e6)
    assert quoted["plant.pinch"] == pytest.approx(5, abs=1e-3)  # since nothing prices it now
    del loaded["costing.quotes"]
    fs = loaded.model.fs
    fs.costing.set_cost("heat_exchanger", 3000 * pyo.units.USD / pyo.units.m**2 * fs.heater.area)
    result = loaded.solve()
    assert result.costs["heat_exchanger"].value == pytest.approx(3000 * result["plant.heater_area"])
    assert result.design["plant.pinch"].bound is None
    fs.costing.set_cost("wells", -fs.costing.cost["turbine"] / 100)
    with pytest.raises(SolveError, match="wells comes out negative"):
        loaded.solve()


def test_price_indices_past_the_table():
    assert Prices(2022)("heat_exchanger", 2002) == pytest.approx(2.272, rel=1e-3)  # Merbecks (2024), and SAM
    assert Prices(2023)("pump", 2019) == pytest.approx(2.105 / 1.589, rel=1e-4)
    assert Prices(2025, inflation=0.1)("pipe", 2023) == pytest.approx(1.21)
    assert Prices(2030, {"pump": 3.0})("pump", 2002) == 3.0
    source = fitted(180)
    assert "give costing.indices." in refusal(InputError, source, {"costing.year": 2026})
    assert "covers only 1995" in refusal(InputError, source, {"costing.year": 1980, "costing.inflation": 0.03})
    old = fumarole.run(source, {"costing.year": 2022})
    new = fumarole.run(source, {"costing.year": 2026, "costing.inflation": "3 %", "costing.indices.pipe": 5.648})
    ratios = {item: cost / old.costs[item].value for item, cost in values(new.costs).items()}
    assert (ratios["wells"], ratios["piping"]) == pytest.approx((1.03**4, 2), rel=1e-3)


def test_under_a_decline_each_season_has_its_own_output_and_meets_a_limit():
    seasons = [{"name": "winter", "weight": 3}, {"name": "summer", "site": {"air_temperature": "35 degC"}}]
    loaded = fumarole.load(case(brine(160, flow_decline=0.02), "binary") | {"points": seasons})
    result = loaded.solve()
    winter, summer = (point.summary["net_power"].value for point in result.points)
    assert result["net_power"] == pytest.approx(np.mean([year["net_power"].value for year in result.lifetime]))
    made = [point.equipment["turbine"]["generation"].value for point in result.points]
    kept = [point.summary["gross_power"].value / first for point, first in zip(result.points, made, strict=True)]
    assert 0.9 < kept[0] == pytest.approx(kept[1])
    assert kept[0] < 0.99
    assert summer < 0.8 * winter
    loaded["limits.net_power.min"] = f"{1.02 * summer} kW"
    assert loaded.solve().points[1].summary["net_power"].value == pytest.approx(1.02 * summer)


def test_under_a_decline_each_point_cools_from_its_own_temperature():
    points = [{"name": "full"}, {"name": "one well down", "resource": {"temperature": "150 degC"}}]
    result = fumarole.run(case(brine(160, temperature_decline=0.002), "binary") | {"points": points})
    left = np.mean([1 / (1 + 0.002 * (year + 0.5)) for year in range(len(result.lifetime))])
    found = [point.summary["production_temperature"].value for point in result.points]
    assert found == pytest.approx([160 * left, 150 * left], abs=0.01)
