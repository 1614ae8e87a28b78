import pyomo.environ as pyo
import pytest
from CoolProp.CoolProp import HAPropsSI

from fumarole.properties import MoistAir, psychrometrics
from support import C, flowsheet, simulate


@pytest.mark.parametrize(
    ("celsius", "relative", "pressure"),
    [(15, 0.6, 101325), (40, 0.15, 101325), (30, 1.0, 80000), (8, 0.5, 70000)],
)
def test_moist_air_matches_coolprops_real_mixture(celsius, relative, pressure):
    model, fs = flowsheet()
    fs.air = MoistAir()
    fs.air.temperature.fix(celsius + C)
    fs.air.relative_humidity.fix(relative)
    fs.air.pressure.fix(pressure)
    simulate(model)
    real = {key: HAPropsSI(key, "T", celsius + C, "R", relative, "P", pressure) for key in ("W", "Twb", "H", "V")}
    air = [pyo.value(term) for term in fs.air.numbers(0)]
    # An ideal mixture is good to a few parts in a thousand.
    assert fs.air.wet_bulb[0].value == pytest.approx(real["Twb"], abs=0.02)
    assert air[2] == pytest.approx(real["W"], rel=2e-3)
    assert psychrometrics.enthalpy(air[0], air[2]) == pytest.approx(real["H"], abs=200)
    assert psychrometrics.volume(*air) == pytest.approx(real["V"], rel=1e-3)
