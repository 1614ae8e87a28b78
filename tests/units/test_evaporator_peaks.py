"""A cycle that is wired by hand ends on the same peak as its case, whose scan is another search altogether."""

from functools import cache

import pytest

import fumarole
from fumarole import connect, optimize, units
from fumarole.properties import Fluid
from support import BAR, C, flowsheet


def add_cycle(fs, fluid, celsius, prefix=""):
    """An ORC on its own brine. Returns the source and the evaporator."""
    fs.add_component(f"{prefix}fluid", package := Fluid(substance=fluid))
    parts = {
        "source": units.BrineSource(property_package=fs.water),
        "heater": units.Evaporator(property_package=fs.water, cold_package=package),
        "turbine": units.Turbine(property_package=package),
        "pump": units.Pump(property_package=package),
        "condenser": units.IdealCondenser(property_package=package),
    }
    for name, unit in parts.items():
        fs.add_component(prefix + name, unit)
    source, heater, turbine, pump, condenser = parts.values()
    connect(source.outlet, heater.hot_in)
    connect(heater.cold_out, turbine.inlet)
    connect(turbine.outlet, condenser.inlet)
    connect(condenser.outlet, pump.inlet)
    connect(pump.outlet, heater.cold_in)
    source.flow.fix(100)
    source.temperature.fix(celsius + C)
    source.pressure.fix(40 * BAR)
    condenser.condensing_temperature.fix(30 + C)
    heater.pinch.fix(5)
    heater.evaporation_pressure.setub(0.95 * package.substance.critical_pressure)
    return source, heater


@cache
def by_case(fluid, celsius):
    case = {
        "resource": {"kind": "brine", "flow": "100 kg/s", "temperature": f"{celsius} degC", "pressure": "40 bar"},
        "plant": {"kind": "binary", "working_fluid": fluid, "pinch": "5 K", "condensing_temperature": "30 degC"},
        "cooling": {"kind": "ideal"},
        "optimize": {"maximize": "net_power"},
    }
    return fumarole.run(case)["net_power"]


def most_power(model):
    return optimize(model, maximize="net_power")["net_power"]


@pytest.mark.parametrize(
    ("fluid", "celsius"), [("n-Butane", 150), ("n-Butane", 178), ("Isobutane", 160), ("R245fa", 182), ("R134a", 150)]
)
def test_a_cold_start_finds_the_cases_peak(fluid, celsius):
    model, fs = flowsheet()
    add_cycle(fs, fluid, celsius)
    assert most_power(model) == pytest.approx(by_case(fluid, celsius), rel=1e-4)


def test_a_warm_start_changes_peak_in_both_directions():
    model, fs = flowsheet()
    source, _ = add_cycle(fs, "n-Butane", 150)
    for celsius in (150, 174, 178, 174, 150):
        source.temperature.fix(celsius + C)
        assert most_power(model) == pytest.approx(by_case("n-Butane", celsius), rel=1e-4)


def test_a_warm_start_finds_a_peak_that_a_wider_bound_lets_in():
    model, fs = flowsheet()
    _, heater = add_cycle(fs, "n-Butane", 178)
    widest = heater.evaporation_pressure[0].ub
    heater.evaporation_pressure.setub(0.78 * widest)
    assert most_power(model) < 0.98 * by_case("n-Butane", 178)
    heater.evaporation_pressure.setub(widest)
    assert most_power(model) == pytest.approx(by_case("n-Butane", 178), rel=1e-4)


def test_two_cycles_each_end_on_their_own_peak():
    model, fs = flowsheet()
    add_cycle(fs, "n-Butane", 178)
    add_cycle(fs, "n-Butane", 174, "second_")
    assert most_power(model) == pytest.approx(by_case("n-Butane", 178) + by_case("n-Butane", 174), rel=1e-4)
