import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import solve_ivp
from scipy.linalg import solve_banded
from scipy.optimize import brentq
from scipy.special import erfc

from fumarole import SolveError, connect, optimize
from fumarole.modelling.algebra import FLOATS
from fumarole.properties import MoistAir
from fumarole.properties.substance import substance
from fumarole.properties.transport import boiling_pressure, viscosity
from fumarole.units import (
    DownholePump,
    FlashingWell,
    FracturedReservoir,
    Pipeline,
    PorousReservoir,
    Rock,
    Separator,
    Wellbore,
)
from fumarole.units.subsurface.drawdown import parallel_fractures
from support import BAR, C, assert_matches, feed, flowsheet, published, simulate, values

CASES = published("gengeo.json")
YEAR = 31_536_000


def site(fluid="Water", gradient=0.035):
    model, fs = flowsheet(fluid=fluid)
    fs.rock = Rock()
    fs.rock.gradient.fix(gradient)
    return model, fs


def haaland(reynolds, diameter):
    return (1.8 * np.log10(6.9 / reynolds + (55e-6 / 3.7 / diameter) ** 1.11)) ** -2


def conductance(diameter, years):
    spread = np.log(4 * 2.1 / 2.65e6 * 4 * years * YEAR / diameter**2) - 1.16
    return 2 * np.pi * 2.1 * (2 / spread - 1.16 / spread**2)


@pytest.mark.parametrize("fluid", ["Water", "CO2"])
def test_viscosity_agrees_with_coolprop(fluid):
    for pressure, celsius in [(1, 20), (1, 150), (65, 22), (100, 45), (250, 100), (600, 375), (50, 300)]:
        density, expected = (PropsSI(name, "P", pressure * BAR, "T", celsius + C, fluid) for name in "DV")
        assert viscosity(substance(fluid), celsius + C, density) == pytest.approx(expected, rel=1e-4)
    assert boiling_pressure(500.0) == pytest.approx(PropsSI("P", "T", 500, "Q", 0, "Water"), rel=2e-4)


def bore(fluid, flow, bar, celsius, rise, diameter, years, gradient):
    model, fs = site(fluid, gradient)
    fs.well = Wellbore(property_package=fs.fluid, rock=fs.rock, direction="up" if rise > 0 else "down")
    fs.well.depth.fix(abs(rise))
    fs.well.diameter.fix(diameter)
    fs.well.age.fix(years)
    return model, fs, feed(fs.well.inlet, fluid, flow, bar, celsius)


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("wellbore")])
def test_gengeos_wellbores(name):
    i = CASES[name]["inputs"]
    given = (
        i["well_flow_kg_per_s"],
        10 * i["inlet_MPa"],
        i["inlet_C"],
        i["rise_m"],
        i["well_diameter_m"],
        i["time_years"],
    )
    model, _, _ = bore(i["geofluid"], *given, i["gradient_K_per_m"])
    outlet = values(simulate(model).streams["well.outlet"])
    assert_matches({"outlet_MPa": outlet["pressure"] / 10, "outlet_C": outlet["temperature"]}, CASES[name]["expected"])


@pytest.mark.parametrize(
    ("fluid", "flow", "bar", "celsius", "rise", "diameter"),
    [("Water", 0.3, 600, 220, 5000, 0.2), ("CO2", 150, 200, 75, 2000, 0.25), ("CO2", 2, 76, 30, -5000, 0.3)],
    ids=["trickle", "fast_and_near_critical", "heated_through_the_peak"],
)
def test_a_wellbore_agrees_with_a_fine_integration(fluid, flow, bar, celsius, rise, diameter):
    model, _, enthalpy = bore(fluid, flow, bar, celsius, rise, diameter, 2, 0.04)
    flux, up = flow / (np.pi / 4 * diameter**2), np.sign(rise)

    def slopes(x, state):
        temperature, density, mu = PropsSI(["T", "D", "V"], "P", state[0], "H", state[1], fluid)
        rock = 15 + C + 0.04 * (rise - x if rise > 0 else x)
        friction = haaland(flux * diameter / mu, diameter) * flux**2 / (2 * density * diameter)
        return -density * 9.81 * up - friction, conductance(diameter, 2) * (rock - temperature) / flow - 9.81 * up

    pressure, enthalpy = solve_ivp(slopes, (0, abs(rise)), [bar * BAR, enthalpy], rtol=1e-8).y[:, -1]
    outlet = values(optimize(model).streams["well.outlet"])
    assert outlet["pressure"] == pytest.approx(pressure / BAR, abs=0.02)
    assert outlet["enthalpy"] == pytest.approx(enthalpy / 1e3, abs=0.1)


def test_a_wellbore_solves_backwards_and_refuses_to_boil():
    model, fs, _ = bore("Water", 136, 250, 97, 2500, 0.41, 10, 0.035)
    fs.well.outlet.pressure.fix(optimize(model).streams["well.outlet"]["pressure"].value * BAR)
    fs.well.diameter.unfix()
    assert optimize(model, cold=True).equipment["well"]["diameter"].value == pytest.approx(0.41, rel=1e-4)
    with pytest.raises(SolveError, match="boils in well"):
        optimize(bore("Water", 50, 225, 250, 2500, 0.3, 1, 0.09)[0])


def test_a_pipeline_loses_pressure_and_heat():
    model, fs = flowsheet()
    fs.air = MoistAir()
    fs.pipe = Pipeline(property_package=fs.water, air=fs.air, count=2)
    feed(fs.pipe.inlet, "Water", 100, 20, 150)
    fs.pipe.length.fix(2000)
    fs.pipe.diameter.fix(0.2)
    fs.pipe.heat_loss.fix(1.5)
    outlet = values(simulate(model).streams["pipe.outlet"])
    density, mu, capacity = PropsSI(["D", "V", "C"], "P", 19e5, "T", 149 + C, "Water")
    flux = 50 / (np.pi * 0.01)
    assert 20 - outlet["pressure"] == pytest.approx(
        haaland(flux * 0.2 / mu, 0.2) * 1e4 * flux**2 / 2 / density / BAR, rel=1e-3
    )
    assert outlet["temperature"] == pytest.approx(15 + 135 * np.exp(-3000 / 50 / capacity), abs=0.05)


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("reservoir")])
def test_gengeos_reservoirs(name):
    i = CASES[name]["inputs"]
    model, fs = site(i["geofluid"])
    layer = fs.reservoir = PorousReservoir(property_package=fs.fluid, rock=fs.rock, pattern=i["well_pattern"])
    feed(layer.inlet, i["geofluid"], layer.layout.pairs * i["pair_flow_kg_per_s"], 10 * i["inlet_MPa"], i["inlet_C"])
    layer.injection.deactivate()  # the case gives the inlet's pressure, whatever the impedance needs
    layer.flow.fix(i["pair_flow_kg_per_s"])
    layer.depth.fix(2500)
    layer.thickness.fix(i["thickness_m"])
    layer.age.fix(i["time_years"])
    result = simulate(model)
    found = values(result.equipment["reservoir"])
    outlet = result.streams["reservoir.outlet"]["temperature"].value
    figures = {
        "pressure_drop_MPa": found["pressure_drop"] / 10,
        "outlet_C": outlet,
        "psi_fraction": found["heat_removed"],
    }
    assert_matches(figures, CASES[name]["expected"])


def test_far_apart_fractures_follow_the_error_function():
    for a in (0.05, 0.5, 2, 6):
        assert 1 - parallel_fractures().rule(FLOATS, a, 50.0)[0] == pytest.approx(erfc(a / 2), abs=1e-6)


def test_close_fractures_agree_with_finite_differences():
    model, fs = site(gradient=0.05)
    egs = fs.reservoir = FracturedReservoir(property_package=fs.fluid, rock=fs.rock, pattern="doublet")
    feed(egs.inlet, "Water", 80, 400, 60)
    egs.inlet.pressure.unfix()
    for var, value in [
        (egs.flow, 80),
        (egs.depth, 3300),
        (egs.age, 20),
        (egs.fracture_spacing, 40),
        (egs.fractures, 8),
    ]:
        var.fix(value)
    result = simulate(model)
    capacity = np.mean(
        [PropsSI("C", "P", bar * BAR, "T", celsius + C, "Water") for bar, celsius in ((404, 60), (324, 180))]
    )

    cells, columns, steps = 20, 40, 400
    width, face, step = 20 / cells, 2 * 500 * 707 / columns, 20 * YEAR / steps
    fourier, units = 2.1 / 2.65e6 * step / width**2, 2.1 / (width / 2) * face / (10 * capacity)
    taken = 2 * fourier / (1 + units / 2)
    bands = np.array(
        [[-fourier] * cells, [1 + fourier + taken, *[1 + 2 * fourier] * (cells - 2), 1 + fourier], [-fourier] * cells]
    )
    rock = np.ones((columns, cells))
    for _ in range(steps):
        water = 0.0
        for column in rock:
            column[0] += taken * water
            column[:] = solve_banded((1, 1), bands, column)
            water += units * (column[0] - water) / (1 + units / 2)
    assert 0.3 < water < 0.9
    assert result.equipment["reservoir"]["retention"].value == pytest.approx(water, abs=0.01)
    assert result.equipment["reservoir"]["pressure_drop"].value == pytest.approx(80)


def self_flowing(bar=150, celsius=270, depth=1800, diameter=0.22, index=3e-5):
    model, fs = site(gradient=(celsius - 15) / depth)
    fs.well = FlashingWell(property_package=fs.fluid, rock=fs.rock)
    enthalpy = feed(fs.well.inlet, "Water", 50, bar, celsius)
    for var, value in [(fs.well.depth, depth), (fs.well.diameter, diameter), (fs.well.productivity_index, index)]:
        var.fix(value)
    return model, fs, enthalpy


def marched(flow, bottom, enthalpy, depth=1800, diameter=0.22, celsius=270, steps=600):
    """The wellhead's pressure in bar, by small steps in height."""
    flux = flow / (np.pi / 4 * diameter**2)

    def state(pressure, total):
        (hl, rl, ml, sigma, hot), (hv, rv, mv) = (
            PropsSI(names, "P", pressure, "Q", q, "Water")
            for q, names in ((0, ["H", "D", "V", "I", "T"]), (1, ["H", "D", "V"]))
        )
        if total <= hl + (flux / rl) ** 2 / 2:
            x, (rl, ml, hot) = 0, PropsSI(["D", "V", "T"], "P", pressure, "H", min(total, hl - 1), "Water")
        else:
            x = brentq(lambda x: hl + x * (hv - hl) + (flux * (x / rv + (1 - x) / rl)) ** 2 / 2 - total, 0, 1)
        volume = x / rv + (1 - x) / rl
        drift = 1.18 * (1 - x) / rl**0.5 * (9.81 * sigma * (rl - rv)) ** 0.25
        void = x / rv / ((1 + 0.2 * (1 - x)) * volume + drift / flux)
        friction = haaland(flux * diameter * (x / mv + (1 - x) / ml), diameter) * flux**2 * volume / 2 / diameter
        return 9.81 * (void * rv + (1 - void) * rl) + friction, volume, hot

    pressure, step = bottom, depth / steps
    for height in (np.arange(steps) + 0.5) * step:
        loss, volume, hot = state(pressure, enthalpy)
        enthalpy += step * (
            conductance(diameter, 1) * (C + celsius - (celsius - 15) * height / depth - hot) / flow - 9.81
        )
        ahead, larger, _ = state(pressure - loss * step, enthalpy)
        pressure -= step * (loss + ahead) / 2 + flux**2 * (larger - volume)
    return pressure / BAR, enthalpy / 1e3


@pytest.mark.parametrize(
    ("bar", "flow", "index"),
    [(150, 60, 3e-5), (90, 12, 3e-6), (215, 20, 3e-5), (290, 4, 5e-7)],
    ids=["in_the_bore", "in_the_rock", "never", "cooled_and_drawn_down"],
)
def test_a_flashing_well_agrees_with_small_steps_wherever_it_boils(bar, flow, index):
    model, fs, enthalpy = self_flowing(bar, index=index)
    fs.well.inlet.flow_mass.fix(flow)
    result = simulate(model) if flow == 60 else optimize(model)
    outlet, expected = (
        values(result.streams["well.outlet"]),
        marched(flow, bar * BAR - flow / index, enthalpy, steps=200),
    )
    assert outlet["pressure"] == pytest.approx(expected[0], rel=0.005)
    assert outlet["enthalpy"] == pytest.approx(expected[1], abs=0.5)
    assert np.digitize(result.equipment["well"]["flash_depth"].value, [1, 1799]) == {150: 1, 90: 2, 215: 0, 290: 0}[bar]


def test_a_flashing_well_feeds_a_separator_along_its_output_curve():
    model, fs, _ = self_flowing()
    fs.separator = Separator(property_package=fs.fluid)
    connect(fs.well.outlet, fs.separator.inlet)
    fs.well.inlet.flow_mass.unfix()
    fs.separator.pressure.fix(15 * BAR)
    flow = optimize(model).streams["well.outlet"]["flow"].value
    pressures, flows = np.array(fs.well.output_curve()).T
    assert np.all(np.diff(pressures) < 0)
    assert np.interp(15 * BAR, pressures[::-1], flows[::-1]) == pytest.approx(flow, rel=0.005)
    for bar, words in [(60, "is dead at"), (1, "is choked at")]:
        fs.separator.pressure.fix(bar * BAR)
        with pytest.raises(SolveError, match=words):
            optimize(model, cold=True)


def test_a_choked_or_dead_well_says_so():
    model, fs, _ = self_flowing()
    fs.well.inlet.flow_mass.fix(200)
    with pytest.raises(SolveError, match="well is choked: it gives at most"):
        optimize(model)
    fs.well.inlet.flow_mass.unfix()
    assert "well is choked" in " ".join(optimize(model, maximize=fs.well.inlet.flow_mass).warnings)
    with pytest.raises(SolveError, match="well is dead"):
        optimize(self_flowing(bar=80, celsius=140)[0])


def test_a_downhole_pump_keeps_its_intake_from_boiling():
    model, fs = flowsheet()
    fs.pump = DownholePump(property_package=fs.water)
    feed(fs.pump.inlet, "Water", 80, 5.2, 150)
    fs.pump.pressure_rise.fix(30 * BAR)
    with pytest.raises(SolveError, match=r"5\.2 bar at its intake, but needs 5\.76"):
        optimize(model)
    fs.pump.suction_margin.fix(0.3 * BAR)
    assert simulate(model).equipment["pump"]["shaft_power"].value == pytest.approx(80 * 30e2 / 917.8 / 0.75, rel=1e-3)


def test_a_wellbore_finds_the_depth_at_which_a_pressure_is_reached():
    model, fs, _ = bore("Water", 10, 250, 97, 2500, 0.41, 10, 0.035)
    fs.well.top.unfix()
    fs.well.outlet.pressure.fix(240 * BAR)
    simulate(model)
    column = 10 * BAR / 9.81 / PropsSI("D", "P", 245 * BAR, "T", 97 + C, "Water")
    assert 2500 - fs.well.top.value == pytest.approx(column, rel=1e-3)  # so slow a flow has no friction


def test_a_pipeline_finds_the_length_for_a_loss_of_pressure():
    model, fs = flowsheet()
    fs.air = MoistAir()
    fs.pipe = Pipeline(property_package=fs.water, air=fs.air)
    feed(fs.pipe.inlet, "Water", 50, 20, 150)
    fs.pipe.diameter.fix(0.2)
    fs.pipe.outlet.pressure.fix(18 * BAR)
    simulate(model)
    density, mu = PropsSI(["D", "V"], "P", 19e5, "T", 150 + C, "Water")
    flux = 50 / (np.pi * 0.01)
    per_metre = haaland(flux * 0.2 / mu, 0.2) / 0.2 * flux**2 / 2 / density
    assert fs.pipe.length.value == pytest.approx(2 * BAR / per_metre, rel=1e-3)
