import json

import pytest

import fumarole
from fumarole import examples
from support import FOR_POWER, brine, case, textbook

SEASONS = {"points": [{"name": "winter", "weight": 2, "site": {"air_temperature": "2 degC"}}, {"name": "summer"}]}
LIMITED = {
    "limits.reinjection_temperature.min": "80 degC",
    "plant.pinch.min": "6 K",
    "cooling.pinch": "5 K",
    "finance.lifetime": 25,
}


def slope(loaded, key, value, unit, step, objective="lcoe"):
    """By central differences of optima."""
    given, found = loaded.given, []
    for each in (value + step, value - step):
        loaded.replace(given, {key: f"{each} {unit}" if unit else each})
        found.append(loaded.solve()[objective])
    loaded.replace(given)
    return (found[0] - found[1]) / (2 * step)


def test_elasticities_and_prices_agree_with_finite_differences():
    loaded = fumarole.load(examples.path("binary"), LIMITED)
    result = loaded.solve()
    for key, value, unit in [
        ("resource.temperature", 155, "degC"),
        ("resource.flow", 180, "kg/s"),
        ("resource.cost", 25e6, "USD"),
        ("site.air_temperature", 12, "degC"),
        ("plant.fluid_pressure_drop", 0.5, "bar"),
        ("cooling.pinch", 5, "K"),
        ("finance.lifetime", 25, "year"),
        ("costing.multipliers.turbine", 1, ""),
    ]:
        expected = slope(loaded, key, value, unit, value / 1000)
        assert result.derivatives[key].value == pytest.approx(expected, rel=1e-3), key
        assert result.sensitivities[key] == pytest.approx(expected * value / result["lcoe"], rel=1e-3), key
    assert result.sensitivities["finance.capacity_factor"] == pytest.approx(-1)  # the energy is in proportion to it
    for name, key, value, unit in [
        ("reinjection_temperature", "limits.reinjection_temperature.min", 80, "degC"),
        ("plant.pinch", "plant.pinch.min", 6, "K"),
    ]:
        assert result.limit_prices[name].value == pytest.approx(slope(loaded, key, value, unit, 0.01), rel=1e-3)
        assert result.limit_prices[name].unit == "USD/MWh per K"
    assert "plant.evaporation_pressure" not in result.limit_prices
    assert json.loads(result.to_json())["sensitivities"] == result.sensitivities
    assert f"{result.sensitivities['resource.temperature']:+.3f}" in str(result)
    assert len(fumarole.plot(result, "sensitivities").axes[0].patches) == 30


def test_a_limit_is_priced_over_all_operating_points():
    loaded = fumarole.load(case(brine(230), "flash") | SEASONS, {"limits.reinjection_temperature.min": "150 degC"})
    price = loaded.solve().limit_prices["reinjection_temperature"].value
    assert price > 0
    assert price == pytest.approx(slope(loaded, "limits.reinjection_temperature.min", 150, "degC", 0.01), rel=1e-3)


def test_an_input_that_acts_only_through_a_bound_is_counted():
    loaded = fumarole.load(textbook(brine(230), "flash"), {"site.air_temperature": "30 degC"})
    result = loaded.solve()
    assert result.design["plant.exhaust_pressure"].bound == "min"
    key, value, unit = (
        ("site.air_temperature", 30, "degC")
        if result["plant.exhaust_pressure"] < 1
        else ("site.pressure", 1.01325, "bar")
    )
    expected = slope(loaded, key, value, unit, value / 1000, "net_power")
    assert expected < 0
    assert result.derivatives[key].value == pytest.approx(expected, rel=1e-3)


def test_a_wetness_limit_is_priced_and_another_solver_gives_the_same():
    loaded = fumarole.load(
        textbook(brine(230), "flash", exhaust_pressure="0.1 bar", max_exhaust_wetness=0.11), FOR_POWER
    )
    own, other = loaded.solve(), loaded.solve(solver="pounce")
    expected = slope(loaded, "plant.max_exhaust_wetness", 0.11, "", 1e-4, "net_power")
    for result in (own, other):
        assert result.limit_prices["plant.max_exhaust_wetness"].value == pytest.approx(expected, rel=1e-3)
        assert result.sensitivities["resource.flow"] == pytest.approx(1, rel=1e-3)


def test_a_simulation_has_sensitivities_too():
    loaded = fumarole.load(textbook(brine(230), "flash", separator_pressure="4 bar", exhaust_pressure="0.1 bar"))
    result = loaded.solve()
    expected = slope(loaded, "plant.separator_pressure", 4, "bar", 0.001, "net_power")
    assert result.status == "solved"
    assert result.derivatives["plant.separator_pressure[0]"].value == pytest.approx(expected, rel=1e-3)


def test_a_small_step_moves_to_the_peak_that_has_become_the_best():
    loaded = fumarole.load(textbook(brine(156), "binary", pinch="5 K", condensing_temperature="30 degC"))
    before = loaded.solve()
    loaded["resource.temperature"] = "156.5 degC"
    assert before["plant.evaporation_pressure"] < 25 < 34 < loaded.solve()["plant.evaporation_pressure"]


def test_a_refined_exchanger_does_not_mark_the_next_solve():
    loaded = fumarole.load(examples.path("binary"), {"plant.working_fluid": "Isobutane", "resource.pressure": "25 bar"})
    for celsius in (186, 193):  # the heater needs a finer grid at the first only
        loaded["resource.temperature"] = f"{celsius} degC"
        warm = loaded.solve()
    cold = loaded.copy().solve()
    for key in (*cold.summary, *cold.design):
        assert warm[key] == pytest.approx(cold[key], rel=1e-5), key
