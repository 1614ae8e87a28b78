import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.special import exp1

import fumarole
from fumarole import InputError, SolveError, examples
from fumarole.units import ClosedLoop, Rock
from fumarole.units.subsurface.loop_legs import exponential_integral
from references import loop_keys, published_loop
from support import BAR, C, assert_matches, feed, flowsheet, published, simulate, values

CASES = published("closed_loops.json")
HEAT, CO2 = (examples.path(f"closed_loop_{name}") for name in ("heat", "co2"))
ORC = {"plant.kind": "binary"}


@pytest.mark.parametrize("name", [name for name in CASES if name != "sweep"])
def test_published_loops_and_their_costs(name):
    known = CASES[name]
    for economics in known["economics"]:
        result, found = published_loop(known["inputs"], economics)
        assert_matches(found, known["expected"] | economics["expected"])
        assert not result.warnings
    loops = [values(point.equipment["loop"]) for point in result.points]
    at, ages = np.log(known["years"]), np.log([loop["age"] for loop in loops])
    series = {
        f"outlet_{name}_{unit}": np.interp(at, ages, [loop[f"outlet_{name}"] for loop in loops]).tolist()
        for name, unit in (("temperature", "C"), ("pressure", "bar"))
    }
    assert_matches(series, known["series"])


@pytest.mark.parametrize("fluid", ["Water", "CO2"])
def test_the_databases_sweep_of_flow(fluid):
    known, heats, exergies = CASES["sweep"], [], []
    loaded = fumarole.load(HEAT, loop_keys(known["inputs"] | {"fluid": fluid}))
    for flow in known["flows"]:
        loaded["resource.flow"] = f"{flow} kg/s"
        result, gain = loaded.solve(), 0.0
        for point in result.points:
            hot, cold = (values(point.streams[f"{unit}.outlet"]) for unit in ("loop", "plant"))
            gain += point.weight * (hot["enthalpy"] - cold["enthalpy"] - 300 * (hot["entropy"] - cold["entropy"]))
        heats.append(result["heat"])
        exergies.append(flow * gain)
    assert_matches({"mean_heat_kW": heats, "mean_exergy_gain_kW": exergies}, known[fluid])


def test_the_exponential_integral():
    x = np.geomspace(1e-8, 50, 200)
    assert exponential_integral(x, np) == pytest.approx(exp1(x), rel=1e-3)


@pytest.mark.parametrize("shape", ["u_loop", "coaxial"])
def test_a_loop_by_hand_at_one_age_and_backwards(shape):
    model, fs = flowsheet()
    fs.rock = Rock()
    fs.loop = ClosedLoop(property_package=fs.water, rock=fs.rock, shape=shape)
    feed(fs.loop.inlet, "Water", 10, 100, 30)
    outlet = simulate(model).streams["loop.outlet"]["temperature"].value
    assert 60 < outlet < 120  # the rock at its depth
    fs.loop.outlet_temperature.fix(outlet + C)
    fs.loop.lateral_length.unfix()
    fs.loop.lateral_length.value = 4000
    assert fumarole.optimize(model).equipment["loop"]["lateral_length"].value == pytest.approx(9000, rel=1e-4)


def test_the_first_year_is_not_discounted():
    result = fumarole.run(HEAT, {"finance.heat_price": "40 USD/MWh"})
    table = result.cash_flow_table()
    discounted = (table["energy [MWh]"] / 1.07**table.index).sum()
    assert len(table) == 40
    assert result["npv"] == pytest.approx((40 - result["lcoh"]) * discounted, rel=1e-6)


def test_diameter_has_an_optimum_only_where_it_has_a_price():
    loaded = fumarole.load(HEAT, {"resource.diameter": {}, "resource.flow": {}})
    assert "Nothing prices resource.diameter" in " ".join(loaded.solve().warnings)
    loaded["costing.diameter_exponent"] = 0.4
    result = loaded.solve()
    assert (result.design["resource.diameter"].bound, result.warnings) == (None, [])
    assert result.costs["wells"].value == pytest.approx(15e6 * (result["resource.diameter"] / 0.2159) ** 0.4)


def test_the_optimum_keeps_water_from_boiling():
    hot = {"resource.depth": "5000 m", "rock.gradient": "70 K/km", "resource.injection_pressure": "2 bar"}
    result = fumarole.run(HEAT, hot | {"resource.shape": "coaxial", "resource.flow": {}})
    outlets = [values(point.streams["loop.outlet"]) for point in result.points]
    margins = [each["pressure"] - PropsSI("P", "T", each["temperature"] + C, "Q", 0, "Water") / BAR for each in outlets]
    assert min(margins) == pytest.approx(1, abs=0.02)


def test_our_own_plants_stand_in_for_the_papers():
    own = fumarole.run(HEAT, ORC | {"plant.model": None, "resource.injection_temperature": "65 degC"})
    for point in own.points:
        hot, cold = (values(point.streams[f"{unit}.outlet"]) for unit in ("loop", "injection_valve"))
        exergy = 20 * (hot["enthalpy"] - cold["enthalpy"] - (C + 20) * (hot["entropy"] - cold["entropy"]))
        assert cold["temperature"] == pytest.approx(65)
        assert 0.15 < point.summary["net_power"].value / exergy < 0.5  # a cool source and warm air
    assert own.costs["plant"].value == pytest.approx(3000 * own.points[0].summary["net_power"].value, rel=0.01)
    priced = fumarole.run(HEAT, {"plant.model": "flowsheet", "costing.method": "equipment", "plant.pinch": {}})
    assert priced["heat"] == pytest.approx(3917, rel=0.05)
    assert "later: resource.injection_temperature" in " ".join(priced.notes)
    assert {"heat_exchanger", "wells", "exploration"} <= set(priced.costs)


def test_a_given_history_is_costed_in_place_of_the_model():
    rows = [(0.25, 122.04, 210.7), (1, 115.9, 209.2), (5, 110.04, 207.7), (20, 105.9, 206.8), (40, 104.1, 206.3)]
    history = [{"age": age, "temperature": f"{t} degC", "pressure": f"{p} bar"} for age, t, p in rows]
    result = fumarole.run(HEAT, ORC | {"resource.history": history, "rock.gradient": "10 K/km"})
    assert result["lcoe"] == pytest.approx(437.5, rel=0.01)
    assert result.unused == ["rock.gradient"]


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        (ORC | {"resource.flow": "40 kg/s"}, SolveError, "no power below 100 degC"),
        (ORC | {"resource.injection_temperature": "35 degC", "resource.flow": "9 kg/s"}, SolveError, "50 degC or more"),
        (ORC | {"resource.injection_temperature": "95 degC"}, SolveError, "cooling can give at best"),
        (ORC | {"resource.injection_pressure": {}}, InputError, "cannot be free"),
        ({"resource.shape": "coaxial", "resource.flow": "90 kg/s"}, SolveError, "Friction in loop takes all"),
        ({"resource.depth": "1000 m", "resource.injection_temperature": "95 degC"}, SolveError, "would cool its fluid"),
        ({"resource.fluid": "CO2", "resource.injection_pressure": "70 bar"}, InputError, "keep CO2 supercritical"),
        (ORC | {"resource.fluid": "CO2"}, InputError, "heat or co2_turbine"),
        ({"resource.shape": "coaxial", "resource.laterals": 2}, InputError, "one lateral"),
        ({"costing.method": "getem"}, InputError, "getem|beckers"),
    ],
)
def test_an_impossible_loop_names_the_cause(changes, error, words):
    with pytest.raises(error, match=words):
        fumarole.run(HEAT, changes)
