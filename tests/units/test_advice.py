"""A unit's advice names what its user sets: a variable in a script, and a key in a case."""

import pytest

import fumarole
from fumarole import FumaroleError, connect, examples, optimize, units
from fumarole.properties import MoistAir
from support import BAR, C, flowsheet


def test_an_orc_curve_names_the_loops_injection_temperature():
    model, fs = flowsheet()
    fs.site, fs.rock = MoistAir(), units.Rock()
    fs.rock.gradient.fix(0.06)
    fs.loop = units.ClosedLoop(property_package=fs.water, rock=fs.rock)
    fs.orc = units.LoopOrc(property_package=fs.water, air=fs.site)
    connect(fs.loop.outlet, fs.orc.inlet)
    connect(fs.orc.outlet, fs.loop.inlet, closes_loop=True)
    fs.loop.flow.fix(5)
    fs.loop.injection_pressure.fix(200 * BAR)
    fs.loop.injection_temperature.fix(40 + C)
    with pytest.raises(FumaroleError, match=r"Raise loop\.injection_temperature\."):
        optimize(model)
    with pytest.raises(FumaroleError, match=r"Raise resource\.injection_temperature\."):
        fumarole.run(
            examples.path("closed_loop_orc"), {"resource.injection_temperature": "40 degC", "plant.model": "beckers"}
        )


def test_a_fitted_tower_in_hot_air_offers_a_unit_or_a_key():
    model, fs = flowsheet()
    fs.site = MoistAir()
    fs.site.temperature.fix(45 + C)
    fs.steam = units.SteamSource(property_package=fs.water, saturated=True)
    fs.condenser = units.FittedCondenser(property_package=fs.water, air=fs.site)
    connect(fs.steam.outlet, fs.condenser.inlet)
    fs.steam.flow.fix(10)
    fs.steam.pressure.fix(0.2 * BAR)
    with pytest.raises(FumaroleError, match="Use a condenser with a WetCoolingTower"):
        optimize(model)
    with pytest.raises(FumaroleError, match=r'Use cooling\.kind = "wet_tower"'):
        fumarole.run(examples.path("binary"), {"cooling.kind": "fitted_wet", "site.air_temperature": "45 degC"})


def test_battyes_curve_names_the_air_that_it_was_given():
    model, fs = flowsheet()
    fs.site = MoistAir()
    fs.site.temperature.fix(C - 5)
    fs.brine = units.BrineSource(property_package=fs.water, saturated=True)
    fs.plant = units.BattyePlant(property_package=fs.water, air=fs.site)
    connect(fs.brine.outlet, fs.plant.inlet)
    fs.brine.flow.fix(100)
    fs.brine.temperature.fix(170 + C)
    with pytest.raises(FumaroleError, match=r"but site\.temperature = -5 degC"):
        optimize(model)
