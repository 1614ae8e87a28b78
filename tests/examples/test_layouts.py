"""The layouts that ship as examples solve with no guesses, to the best design, in any order of blocks."""

import runpy
from contextlib import suppress
from functools import cache
from itertools import combinations

import pytest
from pyomo.network import Port

import records
from fumarole import InputError, connect, disconnect, examples, optimize
from shuffled import shuffled

NAMES = [name for name in examples.names() if examples.path(name).parent.name == "layouts"]
ZERO_CELSIUS = 273.15


@cache
def builder(name):
    return runpy.run_path(str(examples.path(name)))["build"]


def recorded_cost(name):
    """The objective's key, and its value as the script prints it."""
    lines = (line.split() for line in records.read(name)["printed"])
    return next((words[0], float(words[1])) for words in lines if words[0] in ("lcoe", "lcoh"))


@pytest.mark.parametrize("name", NAMES)
def test_a_layout_keeps_all_its_units_at_the_same_optimum_in_other_orders(name):
    objective, cost = recorded_cost(name)
    for seed in range(2):
        result = optimize(shuffled(builder(name), seed), minimize=objective)
        assert result[objective] == pytest.approx(cost, rel=5e-4), seed  # the record has four digits
        assert not result.warnings
        assert not any("shrunk" in note for note in result.notes)
        assert min(unit["pinch"].value for unit in result.equipment.values() if "pinch" in unit) > 1.5


def take_out(fs, *names):
    """Disconnect and delete units."""
    units = [fs.find_component(name) for name in names]
    for port in (port for unit in units for port in unit.component_objects(Port, descend_into=False)):
        with suppress(InputError):  # it went with its other end
            disconnect(port)
    for unit in units:
        unit.parent_block().del_component(unit)


# The units that make each layout's feature, and the connections of the plant without them
FEATURES = {
    "open_feed_heater": (
        ["bleed", "low_turbine", "feed_heater", "condensate_pump"],
        {"high_turbine.outlet": "condenser.inlet", "condenser.outlet": "feed_pump.inlet"},
    ),
    "reheat": (
        ["tee", "mixer", "reheater", "low_turbine"],
        {
            "high_turbine.outlet": "condenser.inlet",
            "brine.outlet": "heater.hot_in",
            "heater.hot_out": "injection.inlet",
        },
    ),
    "transcritical_co2": (["recuperator"], {"pump.outlet": "heater.cold_in", "turbine.outlet": "condenser.inlet"}),
    "interstage_heating": (
        ["superheater"],
        {"high_separator.brine": "low_valve.inlet", "mixer.outlet": "low_turbine.inlet"},
    ),
    "solar_flash": (["troughs"], {"separator.steam": "turbine.inlet"}),
}


@pytest.mark.parametrize("name", FEATURES)
def test_a_layout_costs_more_without_its_feature(name):
    m, (units, connections) = builder(name)(), FEATURES[name]
    take_out(m.fs, *units)
    for ports in connections.items():
        connect(*map(m.fs.find_component, ports))
    assert optimize(m, minimize="lcoe")["lcoe"] > 1.01 * recorded_cost(name)[1]


def test_a_layout_is_copied_like_any_example(tmp_path):
    (copied,) = examples.copy("reheat", tmp_path)
    assert copied == tmp_path / "reheat.py"
    assert copied.read_text(encoding="utf-8") == examples.path("reheat").read_text(encoding="utf-8")


@cache
def most_power(exchangers):
    m = builder("cut_heater")(exchangers)
    del m.fs.costing
    for block in m.fs.component_map().values():
        if hasattr(block, "pinch"):
            block.pinch.setlb(5)
    return optimize(m, maximize="net_power")["net_power"]


@pytest.mark.parametrize("exchangers", [2, 3, 4])
def test_cutting_a_heater_does_not_change_the_most_power(exchangers):
    assert most_power(exchangers) == pytest.approx(most_power(1), rel=1e-5)


def in_series(fluids, has_limits):
    m = builder("orcs_in_series")(fluids)
    if not has_limits:
        m.fs.first.turbine.power.setub(None)
        m.fs.second.turbine.power.setub(None)
    return m


def best_of_fixed_levels(m, temperatures):
    """The least cost with both cycles at work, at each pair of boiling temperatures and with those then set free."""
    cycles, costs = (m.fs.first, m.fs.second), []
    for levels in combinations(temperatures, 2):
        for cycle, celsius in zip(cycles, levels, strict=True):
            cycle.turbine.power.setlb(1e6)
            cycle.heater.evaporation_temperature.fix(ZERO_CELSIUS + celsius)
        costs.append(optimize(m, minimize="lcoe")["lcoe"])
        for cycle in cycles:
            cycle.heater.evaporation_temperature.unfix()
        costs.append(optimize(m, minimize="lcoe")["lcoe"])
    return min(costs)


def cost_without(name, m):
    """The least cost with one cycle taken out."""
    fs = m.fs
    before = fs.brine.outlet if name == "first" else fs.first.heater.hot_out
    after = fs.second.heater.hot_in if name == "first" else fs.injection.inlet
    take_out(fs, *(f"{name}.{unit}" for unit in ("heater", "turbine", "condenser", "pump")))
    connect(before, after)
    return optimize(m, minimize="lcoe")["lcoe"]


@pytest.mark.parametrize("fluids", [("n-Butane", "n-Butane"), ("Isopentane", "n-Butane")], ids="+".join)
def test_two_cycles_in_series_end_on_the_best_of_a_search_over_their_pressures(fluids):
    found = optimize(in_series(fluids, has_limits=True), minimize="lcoe")["lcoe"]
    searched = best_of_fixed_levels(in_series(fluids, has_limits=True), (130, 100, 75))
    assert found == pytest.approx(searched, rel=1e-4)


@pytest.mark.parametrize(
    "fluids", [("n-Butane", "n-Butane"), ("Isopentane", "n-Butane"), ("n-Butane", "Isopentane")], ids="+".join
)
def test_where_one_cycle_is_cheaper_than_two_the_better_stays_and_the_other_is_named(fluids):
    result = optimize(in_series(fluids, has_limits=False), minimize="lcoe")
    without = {name: cost_without(name, in_series(fluids, has_limits=False)) for name in ("first", "second")}
    best = min(without.values())
    assert best <= result["lcoe"] < 1.001 * best  # the absent heater keeps the fixed part of its price
    assert result["lcoe"] < best_of_fixed_levels(in_series(fluids, has_limits=False), (115, 75))
    (warning,) = result.warnings
    useless = warning.split(".turbine makes next to no power")[0]
    assert without[useless] == pytest.approx(best, rel=1e-5)
    assert result.equipment[f"{useless}.turbine"]["power"].value < 1


def test_branches_that_rejoin_at_a_free_pressure_leave_it_a_degree_of_freedom():
    """Both the brine and the condensed steam say that the mixer has the separator's pressure."""
    m = builder("steam_and_brine")()
    fs = m.fs
    assert "separator.pressure" in optimize(m, minimize="lcoe").design
    for var in (fs.evaporator.evaporation_pressure, fs.preheater.pinch, fs.condenser.pressure, fs.condenser.pinch):
        var.fix()
    with pytest.raises(InputError, match=r"separator\.pressure"):
        optimize(m)
    fs.separator.pressure.fix()
    assert optimize(m).status == "solved"
    fs.separator.pressure.unfix()
    fs.evaporator.hot_pressure_drop.fix(0.2e5)
    with pytest.raises(InputError, match=r"evaporator\.hot_pressure_drop"):
        optimize(m, minimize="lcoe")
