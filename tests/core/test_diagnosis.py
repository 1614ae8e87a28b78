import re

import pyomo.environ as pyo
import pytest

from fumarole import InputError, SolveError, connect, optimize
from fumarole.errors import NotConvergedError
from fumarole.solver import starts
from fumarole.units import SteamSource, Turbine
from support import BAR, feed, flowsheet, wellhead_unit

MOST_POWER = 14696.62  # kW, of the wellhead unit
W = pyo.units.W


def failure(kind, model, **goal):
    with pytest.raises(kind) as caught:
        optimize(model, **goal)
    return str(caught.value)


def figure(pattern, message):
    return float(re.search(pattern.replace("#", r"([\d,.]+)"), message)[1].replace(",", ""))


def with_a_second_turbine():
    """It has a steam supply of its own, and is fully specified."""
    model, fs = wellhead_unit()
    fs.other = Turbine(property_package=fs.water)
    feed(fs.other.inlet, "Water", 1, 10, 400)
    fs.other.outlet.pressure.fix(2 * BAR)
    return model, fs


def test_an_unconnected_inlet_is_named_with_the_outlets_that_could_feed_it():
    model, fs = wellhead_unit()
    fs.second = Turbine(property_package=fs.water)
    message = failure(InputError, model, maximize="net_power")
    assert re.match(r"second.inlet is not connected.*turbine.outlet.*flow_mass, enth_mass and pressure", message)


def test_an_inlet_that_is_half_specified_is_told_what_it_lacks():
    model, fs = flowsheet()
    fs.turbine = Turbine(property_package=fs.water)
    fs.turbine.inlet.pressure.fix(10 * BAR)
    fs.turbine.inlet.flow_mass.fix(1)
    assert failure(InputError, model, maximize="net_power").endswith("or fix its enth_mass.")


def test_only_the_part_that_is_short_of_values_is_named():
    model, fs = with_a_second_turbine()
    fs.turbine.outlet.pressure.unfix()
    message = failure(InputError, model)
    assert "in separator and turbine: the model has 2 degrees of freedom" in message
    assert message.endswith("fix separator.pressure and turbine.outlet.pressure.")


def test_only_the_part_that_has_too_many_values_is_named():
    model, fs = with_a_second_turbine()
    fs.separator.pressure.fix(20 * BAR)
    fs.turbine.power.fix(1e7)
    message = failure(InputError, model)
    assert "Too much is fixed in well, separator and turbine: 1 value too many" in message
    assert "separator.pressure = 20 bar" in message
    assert "turbine.power = 10,000 kW" in message
    assert "other" not in message


def test_a_surplus_in_one_part_is_not_hidden_by_freedom_in_another():
    model, fs = with_a_second_turbine()
    fs.wish = pyo.Constraint(expr=fs.other.power[0] == 1e5 * W)
    message = failure(InputError, model, maximize="net_power")
    assert re.fullmatch(r"Too much is fixed in other: .*other.outlet.pressure = 2 bar.* constraint wish\.", message)


def test_fixed_values_that_break_an_equation_are_named_with_the_miss():
    model, fs = wellhead_unit()
    fs.separator.pressure.fix(10 * BAR)
    fs.well.flow.fix(30)
    message = failure(SolveError, model)
    assert "well.flow = 30 kg/s" in message
    assert figure("misses by # kg/s", message) == pytest.approx(-0.008 * 100 + 0.262 * 10 + 37.5 - 30, abs=0.01)


@pytest.mark.parametrize("way", ["bound", "fixed", "constraint"])
def test_an_impossible_output_is_told_how_far_it_misses(way):
    model, fs = wellhead_unit()
    if way == "constraint":
        fs.contract = pyo.Constraint(expr=fs.turbine.power[0] >= 5e7 * W)
    else:
        (fs.turbine.power.setlb if way == "bound" else fs.turbine.power.fix)(5e7)
    message = failure(SolveError, model, maximize="net_power")
    assert figure(r"turbine.power[^,]* at [\d,]+ kW, which is # kW under", message) == round(50_000 - MOST_POWER)


def test_two_limits_in_conflict_each_get_a_remedy_that_works_and_are_left_in_force():
    model, fs = with_a_second_turbine()
    fs.separator.pressure.setub(10 * BAR)
    fs.contract = pyo.Constraint(expr=fs.turbine.power[0] >= 1.4e7 * W)
    fs.harmless = pyo.Constraint(expr=fs.other.power[0] <= 1e9 * W)
    message = failure(SolveError, model, maximize="net_power")
    assert "turbine.power (in contract) >= 14,000 kW" in message
    assert "separator.pressure <= 10 bar" in message
    assert "other" not in message
    assert (fs.separator.pressure[0].ub, fs.contract.active) == (10 * BAR, True)
    assert (fs.turbine.outlet.pressure[0].value, fs.turbine.outlet.pressure[0].fixed) == (1.01325 * BAR, True)
    fs.separator.pressure.setub(1.001 * figure("separator.pressure at # bar", message) * BAR)
    assert optimize(model, maximize="net_power").equipment["turbine"]["power"].value == pytest.approx(14e3, rel=1e-3)


def test_limits_that_can_be_met_after_all_lead_to_the_optimum(monkeypatch):
    def give_up(search, name, is_relaxed=False):
        search.refinement.failures.append(NotConvergedError("No valid design was found."))

    monkeypatch.setattr(starts, "solve_from_start", give_up)
    model, fs = wellhead_unit()
    fs.turbine.power.setlb(1.4e7)
    result = optimize(model, maximize="net_power")
    assert result["net_power"] == pytest.approx(MOST_POWER, rel=1e-5)
    assert (result.attempts[-1].name, result.attempts[-1].outcome) == ("elastic limits", "won")


def test_a_flow_that_nothing_limits_is_named():
    model, fs = flowsheet()
    fs.steam, fs.turbine = SteamSource(property_package=fs.water, saturated=True), Turbine(property_package=fs.water)
    connect(fs.steam.outlet, fs.turbine.inlet)
    fs.steam.pressure.fix(8 * BAR)
    fs.turbine.outlet.pressure.fix(BAR)
    assert "nothing limits steam.flow" in failure(SolveError, model, maximize="net_power")


def test_a_constraint_in_units_that_pyomo_would_not_convert_is_refused():
    model, fs = wellhead_unit()
    fs.cap = pyo.Constraint(expr=fs.separator.pressure[0] <= 20 * pyo.units.bar)
    for _ in range(2):
        assert failure(InputError, model, maximize="net_power").startswith("cap uses bar")
    fs.cap.set_value(fs.separator.pressure[0] <= pyo.units.convert(20 * pyo.units.bar, to_units=pyo.units.Pa))
    assert optimize(model, maximize="net_power")["separator.pressure"] == pytest.approx(20)
