"""A state specified by its vapour fraction, superheat, subcooling or saturation temperature."""

import pyomo.environ as pyo
import pytest
from CoolProp.CoolProp import PropsSI

from fumarole import connect, optimize, units
from fumarole.errors import InputError, SolveError
from fumarole.properties import Geofluid
from support import BAR, C, feed, flowsheet, simulate


def heated(fluid="Isobutane", bar=10.0):
    model, fs = flowsheet(fluid=fluid)
    fs.unit = units.Heater(property_package=fs.fluid)
    feed(fs.unit.inlet, fluid, 2, bar, celsius=10)
    return model, fs, fs.unit.outlet_state[0]


def enthalpy(fluid, bar, name, value):
    if name == "vapour_fraction" or not value:
        quality = value if name == "vapour_fraction" else int(name == "superheat")
        return PropsSI("H", "P", bar * BAR, "Q", quality, fluid)
    boiling = PropsSI("T", "P", bar * BAR, "Q", 0, fluid)
    return PropsSI("H", "P", bar * BAR, "T", boiling + (value if name == "superheat" else -value), fluid)


PLACES = [("vapour_fraction", x) for x in (0, 0.3, 1)] + [(n, k) for n in ("superheat", "subcooling") for k in (0, 5)]


@pytest.mark.parametrize(("fluid", "bar"), [("Water", 0.1), ("Isobutane", 35.9)])
def test_each_specification_gives_coolprops_enthalpy_in_turn_on_one_model(fluid, bar):
    model, _, state = heated(fluid, bar)
    for name, value in PLACES:
        getattr(state, name).fix(value)
        optimize(model)
        assert state.enth_mass.value == pytest.approx(enthalpy(fluid, bar, name, value), abs=0.01), (name, value)
        getattr(state, name).unfix()


@pytest.mark.parametrize(("name", "value"), PLACES)
def test_with_a_temperature_it_gives_the_pressure(name, value):
    model, fs = flowsheet()
    fs.valve = units.Throttle(property_package=fs.water)
    fs.valve.inlet.flow_mass.fix(1)
    fs.valve.pressure_drop.fix(0.1 * BAR)
    state = fs.valve.inlet_state[0]
    state.temperature.fix(C + 150)
    getattr(state, name).fix(value)
    simulate(model)
    boiling = C + 150 + {"superheat": -value, "subcooling": value}.get(name, 0)
    assert state.pressure.value == pytest.approx(PropsSI("P", "T", boiling, "Q", 0, "Water"), rel=1e-8)


def test_with_an_enthalpy_it_gives_the_pressure():
    model, fs, _ = heated("Water")
    fs.unit.inlet.pressure.unfix()
    fs.unit.inlet.enth_mass.fix(enthalpy("Water", 12, "vapour_fraction", 0.1))
    fs.unit.inlet_state[0].vapour_fraction.fix(0.1)
    fs.unit.duty.fix(1e3)
    simulate(model)
    assert fs.unit.inlet.pressure[0].value == pytest.approx(12 * BAR, rel=1e-7)


@pytest.mark.parametrize(("name", "value"), [("superheat", 0), ("subcooling", 0), ("vapour_fraction", 0.5)])
def test_it_sets_the_duty_of_an_exchanger(name, value):
    model, fs = flowsheet(fluid="Isobutane")
    fs.unit = units.HeatExchanger(property_package=fs.water, cold_package=fs.fluid)
    feed(fs.unit.hot_in, "Water", 20, 30, 150)
    entering = feed(fs.unit.cold_in, "Isobutane", 5, 15, 30)
    getattr(fs.unit.cold_out_state[0], name).fix(value)
    optimize(model)
    assert fs.unit.duty[0].value == pytest.approx(5 * (enthalpy("Isobutane", 15, name, value) - entering), rel=1e-7)


def test_the_temperature_may_be_given_across_an_arc():
    model, fs = flowsheet(fluid="CO2")
    fs.cooler, fs.pump = units.Cooler(property_package=fs.fluid), units.Pump(property_package=fs.fluid)
    connect(fs.cooler.outlet, fs.pump.inlet)
    fs.cooler.inlet.flow_mass.fix(1)
    fs.cooler.inlet_state[0].temperature.fix(C + 60)
    fs.cooler.outlet_temperature.fix(C + 22)
    fs.pump.inlet_state[0].subcooling.fix(0)
    fs.pump.outlet.pressure.fix(120 * BAR)
    simulate(model)
    assert fs.pump.inlet.pressure[0].value == pytest.approx(PropsSI("P", "T", C + 22, "Q", 0, "CO2"), rel=1e-8)


def test_the_saturation_temperature_gives_the_pressure():
    model, fs = flowsheet(fluid="Ammonia")
    fs.unit = units.Compressor(property_package=fs.fluid)
    fs.unit.inlet.flow_mass.fix(1)
    fs.unit.inlet_state[0].saturation_temperature.fix(C + 20)
    fs.unit.inlet_state[0].superheat.fix(3)
    fs.unit.outlet_state[0].saturation_temperature.fix(C + 70)
    simulate(model)
    for port, celsius in ((fs.unit.inlet, 20), (fs.unit.outlet, 70)):
        assert port.pressure[0].value == pytest.approx(PropsSI("P", "T", C + celsius, "Q", 0, "Ammonia"), rel=1e-8)


def test_vapor_frac_can_be_fixed_and_is_still_an_expression_from_0_to_1():
    model, fs, state = heated()
    state.vapor_frac.fix(1)
    simulate(model)
    assert state.enth_mass.value == pytest.approx(enthalpy("Isobutane", 10, "superheat", 0), abs=0.01)
    state.vapor_frac.unfix()
    fs.unit.outlet_temperature.fix(C + 120)
    simulate(model)
    assert pyo.value(state.vapor_frac) == pytest.approx(1)
    assert state.vapour_fraction.value > 1.2


@pytest.mark.parametrize(("name", "least"), [("superheat", 0), ("superheat", 4), ("vapour_fraction", 0.6)])
def test_a_bound_holds_against_the_optimiser(name, least):
    model, fs, state = heated()
    getattr(state, name).setlb(least)
    optimize(model, minimize=fs.unit.duty[0])
    assert state.enth_mass.value == pytest.approx(enthalpy("Isobutane", 10, name, least), abs=1)


def test_it_serves_in_a_constraint():
    model, fs, state = heated()
    fs.rule = pyo.Constraint(expr=state.superheat == fs.unit.inlet_state[0].subcooling / 2)
    simulate(model)
    superheat = (PropsSI("T", "P", 10 * BAR, "Q", 0, "Isobutane") - C - 10) / 2
    assert state.enth_mass.value == pytest.approx(enthalpy("Isobutane", 10, "superheat", superheat), abs=0.01)


def test_once_freed_it_does_not_keep_the_pressure_below_the_critical():
    model, fs, state = heated()
    state.superheat.fix(5)
    simulate(model)
    feed(fs.unit.inlet, "Isobutane", 2, 50, celsius=10)
    with pytest.raises(SolveError, match=r"superheat has no meaning at 50 bar.*critical pressure of 36.29 bar"):
        optimize(model)
    state.superheat.unfix()
    fs.unit.outlet_temperature.fix(C + 160)
    simulate(model)
    assert state.enth_mass.value == pytest.approx(PropsSI("H", "P", 50 * BAR, "T", C + 160, "Isobutane"), rel=1e-7)


@pytest.mark.parametrize(
    ("fixed", "message"),
    [
        ({"superheat": 0}, r"superheat = 0 K contradicts pump, where pump.inlet_state must be liquid"),
        ({"vapour_fraction": 0.2}, "contradicts pump"),
        ({"vapour_fraction": 1.2}, "fix it from 0 to 1"),
        ({"subcooling": -1}, "fix it at 0 or more"),
        ({"subcooling": 0, "vapour_fraction": 0}, "Fix only one"),
    ],
)
def test_a_contradiction_is_named(fixed, message):
    model, fs, state = heated()
    fs.pump = units.Pump(property_package=fs.fluid)
    connect(fs.unit.outlet, fs.pump.inlet)
    fs.pump.pressure_rise.fix(BAR)
    for name, value in fixed.items():
        getattr(state, name).fix(value)
    with pytest.raises(InputError, match=message):
        optimize(model)


def test_a_geofluid_with_salt_or_gas_is_refused_and_one_with_only_silica_is_not():
    model, fs = flowsheet()
    fs.salty, fs.silica = Geofluid(solutes=["salinity"]), Geofluid(solutes=["silica"])
    fs.unit, fs.other = units.Heater(property_package=fs.silica), units.Heater(property_package=fs.salty)
    with pytest.raises(InputError, match="salinity boils over a range of temperatures"):
        fs.other.outlet_state[0].superheat.fix(0)
    fs.del_component(fs.other)
    feed(fs.unit.inlet, "Water", 1, 5, celsius=60)
    fs.unit.inlet.silica.fix(1e-4)
    fs.unit.outlet_state[0].subcooling.fix(5)
    simulate(model)
    assert fs.unit.outlet.enth_mass[0].value == pytest.approx(enthalpy("Water", 5, "subcooling", 5), abs=0.01)
