import pyomo.environ as pyo
import pytest
from CoolProp.CoolProp import PropsSI
from idaes.core import FlowsheetBlock

from fumarole import InputError, SolveError, connect, optimize
from fumarole.properties import Geofluid
from fumarole.units import (
    BrineSource,
    InjectionWell,
    Mixer,
    OutputCurve,
    Pump,
    Separator,
    Splitter,
    SteamSource,
    Throttle,
    Turbine,
    Well,
)
from support import BAR, C, feed, flowsheet, simulate

WELL_8 = OutputCurve.from_coefficients(-0.179, 3.265, 15.27, 1220)


def water(key, *state):
    return PropsSI(key, *state, "Water")


def alone(unit, **options):
    model, fs = flowsheet()
    fs.unit = unit(property_package=fs.water, **options)
    return model, fs.unit


def well_at(curve, bar):
    model, well = alone(Well, curve=curve)
    well.pressure.fix(bar * BAR)
    result = simulate(model)
    return result.streams["unit.outlet"], " ".join(result.warnings)


def test_a_well_follows_its_curve():
    stream, warnings = well_at(OutputCurve.from_coefficients(-0.009, -1.56, 82.95, 1500), 6.39)
    assert stream["flow"].value == pytest.approx(72.60, abs=0.02)  # Cordova Geirdal's Table 12
    assert not warnings


def test_a_well_past_its_closing_pressure_is_shut_in():
    stream, warnings = well_at(WELL_8, 25)
    assert stream["flow"].value == pytest.approx(0, abs=1e-4)
    assert "shut in" in warnings


def test_a_curve_that_turns_up_again_gives_no_second_flow():
    stream, _ = well_at(OutputCurve.from_coefficients(0.1, -5, 60, 1200), 45)  # its roots are 20 and 30 bar
    assert stream["flow"].value == pytest.approx(0, abs=1e-4)


def test_flow_that_rises_with_pressure_warns():
    assert "rises with pressure" in well_at(WELL_8, 5)[1]


def test_a_curve_is_fitted_through_measurements_and_warns_beyond_them():
    curve = OutputCurve.from_points([5, 10, 15, 20], [97.5, 90, 77.5, 60], [1300, 1280, 1260, 1240])
    stream, warnings = well_at(curve, 12)
    assert (stream["flow"].value, stream["enthalpy"].value) == pytest.approx((100 - 14.4, 1272))
    assert not warnings
    assert "outside its measurements" in well_at(curve, 25)[1]


def test_one_measurement_is_no_curve():
    with pytest.raises(InputError, match="two or more"):
        OutputCurve.from_points([5, 5], [50, 51], 1200)


@pytest.mark.parametrize("given", ["temperature", "enthalpy", "pressure"])
def test_saturated_brine_follows_from_any_one_quantity(given):
    state = {"temperature": 240 + C, "enthalpy": 1037.6e3, "pressure": 33.47 * BAR}  # steam tables
    model, source = alone(BrineSource, saturated=True)
    source.flow.fix(10)
    source.component(given).fix(state[given])
    simulate(model)
    assert [source.component(name)[0].value for name in state] == pytest.approx(list(state.values()), rel=3e-4)


def test_a_throttle_flashes_at_constant_enthalpy():
    model, valve = alone(Throttle)
    feed(valve.inlet, "Water", 10, 33.47, quality=0)
    valve.outlet.pressure.fix(5 * BAR)
    assert simulate(model).streams["unit.outlet"]["vapour_fraction"].value == pytest.approx(0.1886, abs=2e-4)


def test_a_throttle_cannot_raise_the_pressure():
    model, valve = alone(Throttle)
    feed(valve.inlet, "Water", 10, 5, quality=0)
    valve.outlet.pressure.fix(6 * BAR)
    with pytest.raises(SolveError, match=r"unit\.outlet\.pressure = 6 bar and unit\.inlet\.pressure = 5 bar"):
        optimize(model)


def test_a_mixer_weighs_enthalpies_by_flow():
    model, mixer = alone(Mixer)
    hot = feed(mixer.inlets[0], "Water", 1, 5, quality=1)
    mixer.inlets[1].flow_mass.fix(3)
    mixer.inlets[1].enth_mass.fix(400e3)
    assert simulate(model).streams["unit.outlet"]["enthalpy"].value == pytest.approx((hot + 1200e3) / 4e3)


def test_a_splitter_divides_flow_and_keeps_the_state():
    model, splitter = alone(Splitter)
    feed(splitter.inlet, "Water", 10, 5, 80)
    splitter.branch.flow_mass.fix(2.5)
    streams = simulate(model).streams
    assert splitter.share[0].value == pytest.approx(0.25)
    assert streams["unit.outlet"]["temperature"].value == pytest.approx(80)


@pytest.mark.parametrize(
    ("state", "steam"),
    [
        ({"quality": 0.2}, 2),
        ({"quality": 1}, 10),
        ({"quality": 0}, 0),
        ({"celsius": 250}, 10),
        ({"celsius": 100}, 0),
    ],
)
def test_a_separator_parts_wet_dry_superheated_and_subcooled_feeds(state, steam):
    model, separator = alone(Separator)
    enthalpy = feed(separator.inlet, "Water", 10, 6, **state)
    result = simulate(model)
    streams = result.streams
    assert streams["unit.steam"]["flow"].value == pytest.approx(steam, abs=1e-4)
    assert streams["unit.steam"]["enthalpy"].value * 1e3 == pytest.approx(
        max(enthalpy, water("H", "P", 6e5, "Q", 1)), abs=6
    )
    assert streams["unit.brine"]["enthalpy"].value * 1e3 == pytest.approx(
        min(enthalpy, water("H", "P", 6e5, "Q", 0)), abs=6
    )
    assert bool(result.warnings) == (steam == 0)


def test_a_geofluids_separator_may_be_told_that_its_feed_boils_but_not_that_it_is_liquid():
    def steam(phase):
        model = pyo.ConcreteModel()
        fs = model.fs = FlowsheetBlock(dynamic=False)
        fs.brine = Geofluid(solutes=["gas_fraction"])
        fs.unit = Separator(property_package=fs.brine, phases={"inlet": phase})
        for name, value in {"flow_mass": 100, "pressure": 6 * BAR, "enth_mass": 1.1e6, "gas_fraction": 1e-6}.items():
            getattr(fs.unit.inlet, name).fix(value)
        return optimize(model).streams["unit.steam"]["flow"].value

    assert steam("two_phase") == pytest.approx(100 * water("Q", "P", 6 * BAR, "H", 1.1e6), rel=1e-4)
    with pytest.raises(InputError, match="cannot be declared liquid"):
        steam("liquid")


def test_a_separator_is_sized_by_its_steam_volume():
    model, separator = alone(Separator)
    feed(separator.inlet, "Water", 100, 6.894757, quality=0.2)  # 100 psia: 265 ft/min, and 4.433 ft3/lb
    simulate(model)
    assert separator.section.value == pytest.approx(20 * 4.433 * 0.062428 / (265.0 * 0.00508), rel=1e-3)


def turbine_between(inlet_bar, outlet_bar, baumann, **state):
    model, turbine = alone(Turbine, baumann=baumann)
    enthalpy = feed(turbine.inlet, "Water", 10, inlet_bar, **state)
    turbine.outlet.pressure.fix(outlet_bar * BAR)
    ideal = water("H", "P", outlet_bar * BAR, "S", water("S", "P", inlet_bar * BAR, "H", enthalpy))
    return model, turbine, enthalpy, ideal


@pytest.mark.parametrize(
    ("outlet", "state"),
    [(0.1, {"quality": 1}), (0.1, {"quality": 0.9}), (3, {"celsius": 400}), (0.1, {"celsius": 300})],
)
def test_a_turbine_without_baumann_has_its_stated_efficiency(outlet, state):
    model, _, enthalpy, ideal = turbine_between(8, outlet, False, **state)
    assert simulate(model)["gross_power"] == pytest.approx(10 * 0.85 * 0.98 * (enthalpy - ideal) / 1e3, rel=1e-6)


def test_wet_expansion_lowers_efficiency_as_dipippos_closed_form_says():
    model, turbine, enthalpy, ideal = turbine_between(8, 0.1, True, quality=1)
    liquid, vapour = (water("H", "P", 1e4, "Q", quality) for quality in (0, 1))
    a = 0.425 * (enthalpy - ideal)
    expected = (enthalpy - a * (1 - liquid / (vapour - liquid))) / (1 + a / (vapour - liquid))
    simulate(model)
    assert turbine.outlet.enth_mass[0].value == pytest.approx(expected, rel=1e-6)


def test_dry_expansion_loses_nothing_to_baumann():
    model, turbine, *_ = turbine_between(8, 3, True, celsius=400)
    simulate(model)
    assert turbine.efficiency[0].value == pytest.approx(0.85, abs=1e-7)


def test_a_turbine_is_solved_backwards_for_its_exhaust_pressure():
    model, turbine, enthalpy, ideal = turbine_between(8, 0.4, False, quality=1)
    turbine.outlet.pressure.unfix()
    turbine.shaft_power.fix(8.5 * (enthalpy - ideal))
    assert simulate(model).streams["unit.outlet"]["pressure"].value == pytest.approx(0.4, rel=1e-5)


def test_a_bound_on_wetness_holds_the_exhaust_pressure_up():
    model, turbine, *_ = turbine_between(12, 0.1, True, quality=1)
    turbine.outlet.pressure.unfix()
    turbine.wetness.setub(0.1)
    result = optimize(model, maximize="net_power")
    assert result.streams["unit.outlet"]["vapour_fraction"].value == pytest.approx(0.9)


def test_a_turbine_cannot_compress():
    with pytest.raises(SolveError, match="exhaust pressure of unit is above its inlet"):
        optimize(turbine_between(2, 5, False, quality=1)[0])


def test_a_pump_needs_volume_times_pressure_over_its_efficiencies():
    model, pump = alone(Pump)
    feed(pump.inlet, "Water", 100, 1, 20)
    pump.head.fix(50)
    simulate(model)
    assert pump.power[0].value == pytest.approx(100 * 9.81 * 50 / 0.75 / 0.95, rel=2e-4)  # water barely compresses


def test_a_pump_refuses_a_boiling_feed():
    model, pump = alone(Pump)
    feed(pump.inlet, "Water", 100, 5, quality=0.01)
    pump.pressure_rise.fix(BAR)
    with pytest.raises(SolveError, match="must be liquid"):
        optimize(model)


def test_an_injection_well_sets_the_pressure_that_its_pump_must_give():
    model, pump = alone(Pump)
    well = model.fs.well = InjectionWell(property_package=model.fs.water, has_injectivity=True)
    connect(pump.outlet, well.inlet)
    feed(pump.inlet, "Water", 100, 2, 70)
    well.injectivity.fix(5 / BAR)
    result = simulate(model)
    assert well.pressure[0].value == pytest.approx(21.01325 * BAR)
    assert result["reinjection_temperature"] == pytest.approx(70.27, abs=0.05)


@pytest.mark.parametrize(
    ("kind", "celsius", "words"),
    [
        (BrineSource, 170, "not liquid at 170 degC: at 5 bar it boils at 151.8 degC. Raise unit.pressure"),
        (SteamSource, 140, "not vapour at 140 degC: at 5 bar it boils at 151.8 degC. Lower unit.pressure"),
    ],
)
def test_a_source_on_the_wrong_side_of_boiling_says_where_it_boils(kind, celsius, words):
    model, source = alone(kind)
    source.flow.fix(10)
    source.pressure.fix(5 * BAR)
    source.temperature.fix(celsius + C)
    with pytest.raises(SolveError, match=words):
        optimize(model)
