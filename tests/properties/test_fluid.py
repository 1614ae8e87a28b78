import math

import pyomo.environ as pyo
import pytest
from CoolProp.CoolProp import PropsSI, get_fluid_param_string, get_global_param_string
from idaes.core.solvers import get_solver

from fumarole import InputError
from fumarole.properties.substance import substance
from support import flowsheet

DOZEN = ["Water", "CO2", "Ammonia", "Methanol", "R1233zd(E)", "Isobutane"]
DOZEN += ["n-Pentane", "R134a", "R245fa", "R125", "Toluene", "n-Heptane"]


def states_of(name):
    """Pressure and enthalpy of liquid, vapour, two-phase, near-critical and supercritical states."""
    pc, tc = PropsSI("Pcrit", name), PropsSI("Tcrit", name)
    p = PropsSI("P", "T", 0.8 * tc, "Q", 0, name)
    given = [(2 * p, "T", 0.78 * tc), (p / 2, "T", 0.85 * tc), (p, "Q", 0.3), (p, "Q", 0.9)]
    given += [
        (0.99 * pc, "Q", 0.5),
        (0.97 * pc, "T", 1.001 * tc),
        (1.02 * pc, "T", 1.004 * tc),
        (1.5 * pc, "T", 1.05 * tc),
    ]
    return [(pressure, PropsSI("H", "P", pressure, key, value, name)) for pressure, key, value in given]


@pytest.mark.parametrize("name", DOZEN)
def test_states_match_coolprop_when_solved_from_elsewhere(name):
    model, fs = flowsheet(fluid=name)
    states = states_of(name)
    fs.states = fs.fluid.build_state_block(range(len(states)))
    for state, (pressure, enthalpy) in zip(fs.states.values(), states, strict=True):
        state.flow_mass.fix(1)
        state.pressure.fix(0.999 * pressure)  # so that the answer is the equations' and not the start's
        state.enth_mass.fix(enthalpy + 200)
        assert state.temperature.value > 0
        state.pressure.fix(pressure)
        state.enth_mass.fix(enthalpy)
    assert pyo.check_optimal_termination(get_solver("casadi_ipopt").solve(model))
    for state, (pressure, enthalpy) in zip(fs.states.values(), states, strict=True):
        ours = [pyo.value(term) for term in (state.temperature, state.dens_mass, state.entr_mass)]
        assert ours == pytest.approx([PropsSI(key, "P", pressure, "H", enthalpy, name) for key in "TDS"], rel=1e-6)
        if 0 < (quality := PropsSI("Q", "P", pressure, "H", enthalpy, name)) < 1:
            assert pyo.value(state.vapor_frac) == pytest.approx(quality, rel=1e-6)


def test_the_equation_of_every_pure_fluid_matches_coolprop():
    names = get_global_param_string("FluidsList").split(",")
    pure = [name for name in names if get_fluid_param_string(name, "pure") == "true"]
    assert len(pure) > 115
    for name in pure:
        equation = substance(name).equation
        temperature, density = 1.02 * PropsSI("Tcrit", name), 1.1 * PropsSI("rhomass_critical", name)
        thermal = equation.gas_constant * temperature
        ours = equation.kernel.rule(math, temperature, math.log(density))
        p, h, s = (PropsSI(key, "T", temperature, "D", density, name) for key in "PHS")
        assert ours == pytest.approx([p / density / thermal, h / thermal, s / equation.gas_constant], abs=1e-9), name


def test_water_matches_the_check_values_of_iapws_95():
    equation = substance("Water").equation  # Table 7 of the release: 647 K and 358 kg/m3
    compressibility, _, entropy = equation.kernel.rule(math, 647.0, math.log(358.0))
    assert compressibility * 358 * equation.gas_constant * 647 == pytest.approx(22.0384756e6, rel=1e-8)
    assert entropy * equation.gas_constant == pytest.approx(4320.92307, rel=1e-8)


@pytest.mark.parametrize(
    ("alias", "name"),
    [("R600a", "IsoButane"), ("h2o", "Water"), ("N-butane", "n-Butane"), ("R-134a", "R134a")],
)
def test_a_fluid_is_found_by_any_alias(alias, name):
    assert substance(alias).name == name


@pytest.mark.parametrize(
    ("name", "message"),
    [("Isobuthane", "Did you mean 'Iso[bB]utane'"), ("R410A", "blend"), ("REFPROP::Water", "not a fluid")],
)
def test_an_unknown_fluid_or_a_blend_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        flowsheet(fluid=name)
