import pytest
from CoolProp.CoolProp import PropsSI

import fumarole
from fumarole import InputError, SolveError
from references import FIGURE_15, figure_15
from support import C, assert_matches, published, refusal

BY_ITEM = {"turbine": "200 USD/kW", "air_cooler": "150 USD/kW", "heat_exchanger": "100 USD/kW"}


def test_figure_15_from_its_own_purchased_cost():
    result, found = figure_15()
    money = result.converted["summary"]
    assert_matches(found, published("getem.json")["battye_2009_figure_15"]["expected"])
    assert (money["specific_cost"].unit, result.summary["specific_cost"].unit) == ("AUD/kW", "USD/kW")
    assert "The cost points are the user's." in result.notes


def test_getems_points_come_near_the_figures_purchased_cost():
    result = fumarole.run(FIGURE_15, {"costing.year": 1995})
    assert result.equipment["project"]["purchased_cost"].value == pytest.approx(459, rel=0.1)
    assert "GETEM's binary correlation" in " ".join(result.notes)


def test_items_are_interpolated_scaled_and_recuperated():
    half = {item: f"{float(cost.split()[0]) / 2} USD/kW" for item, cost in BY_ITEM.items()}
    points = [{"exergy": "150 kJ/kg", **BY_ITEM}, {"exergy": "250 kJ/kg", **half}]
    result = fumarole.run(FIGURE_15, {"costing.cost_points": points, "costing.year": 1995})
    base = 2.8 * 50e3 * (1 - (197.5938 - 150) / 200)
    expected = {"turbine": 200 * 1.4, "air_cooler": 150 * 1.4**0.8 * 0.8, "heat_exchanger": 100 * 1.4**0.6 * 1.5}
    assert {item: result.costs[item].value / base for item in expected} == pytest.approx(expected, rel=1e-5)


def test_the_choice_by_temperature_and_the_gap_between_the_plants():
    loaded = fumarole.load(FIGURE_15, {"resource.temperature": "232 degC", "site.air_temperature": "10 degC"})
    flash = loaded.solve()
    loaded["plant.switch_temperature"] = "240 degC"
    orc = loaded.solve()
    assert "separator" in flash.costs
    assert "heat_exchanger" in orc.costs
    assert flash["resource.flow"] / orc["resource.flow"] == pytest.approx(1.23, abs=0.04)  # the report's section 4.1
    hot, cold = ([PropsSI(name, "T", celsius + C, "Q", 0, "Water") for name in "HS"] for celsius in (232, 10))
    exergy = (hot[0] - cold[0] - (10 + C) * (hot[1] - cold[1])) / 1e3
    assert flash.equipment["plant"]["exergy"].value == pytest.approx(exergy, rel=1e-6)


def test_a_flowsheet_gives_its_own_costs_under_battyes_installation_factor():
    changes = {"plant.kind": "binary", "plant.model": "flowsheet", "resource.temperature": "160 degC"}
    loaded = fumarole.load(FIGURE_15, changes | {"costing.method": "battye", "resource.cost": "200e3 USD/(kg/s)"})
    assert loaded.solve()["plant.pinch"] == pytest.approx(5, abs=1e-3)
    loaded["costing.plant_prices"] = "equipment"
    result = loaded.solve()
    area = result.equipment["heater"]["area"].value
    assert result.costs["heat_exchanger"].value == pytest.approx(2.8 * 1.79679 * (239 * area + 13400), rel=1e-3)
    assert "its own equipment" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"site.air_temperature": "-5 degC"}, SolveError, "site.air_temperature = -5 degC"),
        ({"site.air_temperature": "42 degC", "plant.kind": "flash"}, SolveError, "Lower site.air_temperature"),
        ({"costing.exchange_rate": None}, InputError, "together"),
        ({"costing.cost_points": [{"plant": "1 USD/kW"}]}, InputError, "every row needs exergy"),
        ({"costing.cost_points": [{"exergy": "9 kJ/kg", "plant": "1 USD/kW", **BY_ITEM}]}, InputError, "not both"),
        ({"plant.model": "flowsheet"}, InputError, 'needs plant.model = "battye"'),
    ],
)
def test_what_the_estimator_cannot_do_is_refused(changes, error, words):
    assert words in refusal(error, FIGURE_15, changes)
