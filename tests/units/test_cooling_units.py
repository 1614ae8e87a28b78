import math

import pytest
from CoolProp.CoolProp import HAPropsSI, PropsSI
from scipy.integrate import quad
from scipy.optimize import brentq

from fumarole import SolveError, optimize
from fumarole.properties import MoistAir
from fumarole.units import (
    AirCooledCondenser,
    DirectContactCondenser,
    IdealCondenser,
    SurfaceCondenser,
    WetCoolingTower,
)
from support import BAR, C, feed, flowsheet, simulate

LATENT, BOILING = 2392.1e3, 45.81  # steam tables, at 0.1 bar


def cooled_by_air(unit, celsius=15, relative=0.6, fluid="Water"):
    model, fs = flowsheet(fluid=fluid)
    fs.air = MoistAir()
    fs.air.temperature.fix(celsius + C)
    fs.air.relative_humidity.fix(relative)
    fs.unit = unit(property_package=fs.fluid, air=fs.air)
    return model, fs.unit


def tower(approach, water_to_air=0.8, cooling=25 / 1.8):
    model, unit = cooled_by_air(WetCoolingTower, 15, 1.0)
    feed(unit.inlet, "Water", 1000, 1.01325, 15 + approach + cooling)
    unit.approach.fix(approach)
    unit.water_to_air.fix(water_to_air)
    return model, unit


@pytest.mark.parametrize("approach", [2.8, 8, 14])
def test_merkels_number_matches_an_integral_of_coolprops_moist_air(approach):
    model, unit = tower(approach, cooling=14)
    simulate(model)

    def saturated(key, celsius):
        return HAPropsSI(key, "T", celsius + C, "R", 1, "P", 101325)

    def gain(celsius):  # of saturated air, less the enthalpy that its new vapour had as cold water
        evaporated = saturated("W", celsius) - saturated("W", 15)
        return saturated("H", celsius) - saturated("H", 15) - evaporated * 4186 * cold

    cold = 15 + approach
    rise = saturated("H", brentq(lambda air: gain(air) - 0.8 * 4180 * 14, 15, 50)) - saturated("H", 15)
    expected, _ = quad(lambda x: 4186 * 14 / (saturated("H", cold + 14 * x) - saturated("H", 15) - rise * x), 0, 1)
    assert unit.merkel_number[0].value == pytest.approx(expected, rel=0.01)  # ideal against real moist air


def test_a_tower_evaporates_what_its_air_takes_up():
    model, unit = tower(6)
    simulate(model)
    leaving, entering = (HAPropsSI("W", "T", t, "R", 1, "P", 101325) for t in (unit.exit_temperature[0].value, 15 + C))
    assert unit.evaporation[0].value == pytest.approx(1250 * (leaving - entering), rel=3e-3)
    assert unit.makeup[0].value == pytest.approx(unit.evaporation[0].value * 4 / 3)
    assert 0.65 < unit.evaporation[0].value * 2.44e6 / unit.duty[0].value < 0.9  # most heat leaves as vapour
    assert unit.fan_power[0].value == pytest.approx(1250 * 0.883 * 200 / 0.7 / 0.95, rel=0.01)


def test_a_tower_of_a_given_size_finds_its_approach():
    model, unit = tower(6)
    simulate(model)
    again, same = tower(6)
    same.approach.unfix()
    same.fill.fix(unit.fill.value)
    simulate(again)
    assert same.approach[0].value == pytest.approx(6, abs=1e-4)


def test_a_tower_with_too_little_air_is_refused():
    with pytest.raises(SolveError, match="too little air"):
        optimize(tower(3, water_to_air=2.5)[0])


def steam_condenser(kind):
    model, fs = flowsheet()
    fs.unit = kind(property_package=fs.water)
    feed(fs.unit.inlet, "Water", 10, 0.1, quality=0.9)
    if kind is not IdealCondenser:
        feed(fs.unit.water_in, "Water", 1, 2, 25)
        fs.unit.water_in.flow_mass.unfix()
    return model, fs.unit


def test_an_ideal_condenser_takes_the_latent_heat():
    model, unit = steam_condenser(IdealCondenser)
    simulate(model)
    assert unit.duty[0].value == pytest.approx(9 * LATENT, rel=1e-4)


def test_a_surface_condenser_has_the_log_mean_area():
    model, unit = steam_condenser(SurfaceCondenser)
    unit.range.fix(15)
    simulate(model)
    ends = BOILING - 25, BOILING - 40
    assert unit.pinch[0].value == pytest.approx(ends[1], abs=0.01)
    assert unit.water_in.flow_mass[0].value == pytest.approx(9 * LATENT / 4179.7 / 15, rel=5e-4)
    assert unit.area.value == pytest.approx(9 * LATENT * math.log(ends[0] / ends[1]) / 15 / 1987, rel=1e-3)


def test_a_surface_condenser_finds_its_pressure_from_range_and_pinch():
    model, unit = steam_condenser(SurfaceCondenser)
    unit.inlet.pressure.unfix()
    unit.range.fix(15)
    unit.pinch.fix(BOILING - 40)
    simulate(model)
    assert unit.pressure[0].value == pytest.approx(0.1 * BAR, rel=5e-4)


def test_a_condenser_colder_than_its_water_is_refused():
    model, unit = steam_condenser(SurfaceCondenser)
    unit.inlet.pressure.fix(0.02 * BAR)
    unit.range.fix(5)
    with pytest.raises(SolveError, match=r"would condense at 17.49 degC, but its coolant enters at 25"):
        optimize(model)


def test_a_direct_contact_condenser_mixes_steam_and_water():
    model, unit = steam_condenser(DirectContactCondenser)
    unit.pinch.fix(3)
    simulate(model)
    steam, warm, cold = (
        PropsSI("H", "P", 1e4, "Q", 0.9, "Water"),
        PropsSI("H", "P", 1e4, "T", BOILING - 3 + C, "Water"),
        PropsSI("H", "P", 2e5, "T", 25 + C, "Water"),
    )
    assert unit.water_in.flow_mass[0].value == pytest.approx(10 * (steam - warm) / (warm - cold), rel=5e-4)


def test_an_air_cooled_condenser_pinches_at_the_dew_point():
    model, unit = cooled_by_air(AirCooledCondenser, 10, 0.0, "Isobutane")
    inlet = feed(unit.inlet, "Isobutane", 50, 4.0472, 50)  # it condenses at 30 degC
    unit.pinch.fix(8)
    simulate(model)
    liquid, dew = (PropsSI("H", "P", 4.0472e5, "Q", quality, "Isobutane") for quality in (0, 1))
    air = 50 * (dew - liquid) / 1006 / 12
    assert unit.air_flow[0].value == pytest.approx(air, rel=2e-4)
    assert unit.range[0].value == pytest.approx(12 * (inlet - liquid) / (dew - liquid), rel=2e-4)
    assert unit.fan_power[0].value / air == pytest.approx(150 / 1.2466 / 0.7 / 0.95, rel=1e-3)
