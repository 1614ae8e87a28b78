import math

import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import trapezoid

from fumarole import SolveError, optimize
from fumarole.modelling.translate import evaluate
from fumarole.units import Evaporator, HeatExchanger
from fumarole.units.exchange import driving_force
from support import BAR, C, differences, feed, flowsheet, simulate


def exchanger(hot, cold, kind=HeatExchanger, points=1):
    """Each side is (fluid, flow, pressure, {state})."""
    model, fs = flowsheet(points, hot=hot[0], cold=cold[0])
    unit = fs.unit = kind(property_package=fs.hot, cold_package=fs.cold)
    feed(unit.hot_in, *hot[:3], **hot[3])
    feed(unit.cold_in, *cold[:3], **cold[3])
    return model, unit


def recheck(result, hot, cold):
    s = result.streams
    return differences((hot, s["unit.hot_out"], s["unit.hot_in"]), (cold, s["unit.cold_in"], s["unit.cold_out"]))


WATERS = ("Water", 10, 5, {"celsius": 60}), ("Water", 20, 5, {"celsius": 20})
BRINE = ("Water", 100, 20, {"celsius": 160})
PAIRS = {
    "boiling": (BRINE, ("Isobutane", 80, 20, {"celsius": 30})),
    "still_boiling": (BRINE, ("Isobutane", 160, 20, {"celsius": 30})),
    "supercritical": (BRINE, ("R134a", 200, 50, {"celsius": 30})),
    "both_change_phase": (("Water", 20, 6, {"celsius": 200}), ("n-Pentane", 80, 12, {"celsius": 30})),
    "gas_cooler": (("CO2", 10, 85, {"celsius": 90}), ("Water", 9, 2, {"celsius": 15})),
    "recuperator": (("n-Pentane", 10, 1, {"celsius": 90}), ("n-Pentane", 10, 12, {"celsius": 36})),
    "condensing": (("R245fa", 10, 3, {"celsius": 70}), ("Water", 30, 2, {"celsius": 15})),
}


def test_two_liquids_follow_the_effectiveness_ntu_relation():
    model, unit = exchanger(*WATERS)
    unit.area.fix(100)
    simulate(model)
    units = 1000 * 100 / (10 * 4181)
    effectiveness = (1 - math.exp(-units / 2)) / (1 - 0.5 * math.exp(-units / 2))
    assert unit.duty[0].value == pytest.approx(effectiveness * 10 * 4181 * 40, rel=1e-3)


def test_equal_end_differences_are_an_ordinary_case():
    model, unit = exchanger(WATERS[0], ("Water", 10, 5, {"celsius": 20}))
    unit.cold_end_difference.fix(10)
    unit.hot_end_difference.fix(10)
    unit.cold_in.flow_mass.unfix()
    simulate(model)
    assert unit.area.value == pytest.approx(unit.duty[0].value / 1000 / 10, rel=1e-3)


@pytest.mark.parametrize("drop", [0, 0.4])
@pytest.mark.parametrize("name", PAIRS)
def test_pinch_and_area_hold_when_rechecked_at_a_thousand_points(name, drop):
    hot, cold = PAIRS[name]
    model, unit = exchanger(hot, cold)
    unit.pinch.fix(4)
    unit.hot_pressure_drop.fix(drop * BAR / 2)
    unit.cold_pressure_drop.fix(drop * BAR)
    result = simulate(model)
    along = recheck(result, hot[0], cold[0])
    assert along.min() >= 4 - 0.02
    assert along.min() <= 4 + 0.25  # the points may straddle a sharp corner
    conductance = unit.duty[0].value * trapezoid(1 / along, dx=1 / 999)
    assert unit.conductance[0].value == pytest.approx(conductance, rel=0.005)


@pytest.mark.parametrize("name", ["area", "duty", "hot_outlet_temperature", "cold_outlet_temperature"])
def test_any_one_specification_gives_the_same_exchanger(name):
    model, unit = exchanger(*PAIRS["boiling"])
    unit.pinch.fix(6)
    simulate(model)
    again, same = exchanger(*PAIRS["boiling"])
    same.component(name).fix(next(iter(unit.component(name).values())).value)
    simulate(again)
    assert same.pinch[0].value == pytest.approx(6, abs=1e-3)


@pytest.mark.parametrize("kelvin", [340, 400])
def test_a_cold_outlet_temperature_settles_whether_it_boils(kelvin):
    model, unit = exchanger(BRINE, ("n-Pentane", 40, 7, {"celsius": 30}))
    unit.cold_outlet_temperature.fix(kelvin)
    simulate(model)
    rise = PropsSI("H", "P", 7e5, "T", kelvin, "n-Pentane") - PropsSI("H", "P", 7e5, "T", 30 + C, "n-Pentane")
    assert unit.duty[0].value == pytest.approx(40 * rise, rel=1e-6)


def test_each_zone_has_its_own_coefficient():
    model, unit = exchanger(*PAIRS["boiling"])
    unit.pinch.fix(6)
    before = simulate(model).equipment["unit"]
    unit.heat_transfer["vapour"].fix(250)
    after = optimize(model).equipment["unit"]
    assert after["vapour_area"].value == pytest.approx(2 * before["vapour_area"].value)
    assert after["area"].value == pytest.approx(before["area"].value + before["vapour_area"].value)


def test_a_zone_vanishes_and_returns_as_the_flow_changes():
    model, unit = exchanger(*PAIRS["boiling"])
    unit.pinch.fix(5)
    superheated = []
    for flow in (80, 160, 90):
        unit.cold_in.flow_mass.fix(flow)
        result = optimize(model)
        assert recheck(result, "Water", "Isobutane").min() == pytest.approx(5, abs=0.1)
        superheated.append("vapour_duty" in result.equipment["unit"])
    assert superheated == [True, False, True]


def test_one_area_serves_three_operating_points():
    model, unit = exchanger(*WATERS, points=3)
    for t, flow in enumerate((10, 20, 40)):
        unit.cold_in.flow_mass[t].fix(flow)
    unit.pinch[0].fix(10)  # with equal flows the difference is 10 K all along, so NTU is 3
    simulate(model)
    assert unit.area.value == pytest.approx(3 * 10 * 4181 / 1000, rel=3e-3)
    assert unit.pinch[2].value == pytest.approx(
        40 * (1 - (1 - math.exp(-2.25)) / (1 - 0.25 * math.exp(-2.25))), rel=0.01
    )


def test_an_evaporator_finds_its_flow():
    model, unit = exchanger(BRINE, ("Isopentane", 1, 8, {"celsius": 30}), Evaporator)
    unit.cold_in.flow_mass.unfix()
    unit.superheat.fix(0)
    unit.pinch.fix(5)
    simulate(model)
    bubble = PropsSI("T", "P", 8e5, "Q", 0, "Isopentane")
    heat = 100 * (PropsSI("H", "P", 20e5, "T", 160 + C, "Water") - PropsSI("H", "P", 20e5, "T", bubble + 5, "Water"))
    latent = PropsSI("H", "P", 8e5, "Q", 1, "Isopentane") - PropsSI("H", "P", 8e5, "Q", 0, "Isopentane")
    assert unit.cold_in.flow_mass[0].value == pytest.approx(heat / latent, rel=1e-6)


def test_a_hot_side_that_is_colder_is_refused():
    model, unit = exchanger(WATERS[1], WATERS[0])
    unit.pinch.fix(5)
    with pytest.raises(SolveError, match="enters at 20 degC, no warmer than its cold side at 60 degC"):
        optimize(model)


def test_a_duty_that_would_cross_the_temperatures_is_refused():
    model, unit = exchanger(*WATERS)
    unit.duty.fix(2e6)
    with pytest.raises(SolveError):
        optimize(model)


@pytest.mark.parametrize("ends", [(5.0, 5.0), (5.0, 6.0), (50.0, 0.5)])
def test_a_straight_driving_force_gives_the_log_mean(ends):
    a, b = ends
    expected = 1 / a if a == b else math.log(a / b) / (a - b)
    assert evaluate(driving_force.mean_reciprocal(ends)) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("dip", "expected"), [(0.3, 2.0), (0.97, 2.0), (1.2, 2.8)])
def test_the_least_driving_force_is_found_inside_or_at_an_end(dip, expected):
    forces = (2 + 20 * (driving_force.nodes(6) - dip) ** 2).tolist()
    place = 0.0
    for _ in range(driving_force.NEWTON_STEPS):
        place = evaluate(driving_force.step_down(place, forces))
    assert evaluate(driving_force.force_at(place, forces)) == pytest.approx(expected, abs=2e-3)
