import pint
import pytest

from fumarole.measures.names import unit_named

BASE = ("kilogram", "meter", "second", "kelvin", "USD", "mole")
SAME = """g mg Mg t lb klb kmol km dm cm mm um in ft kft mi min h d week year month L gal Pa hPa kPa MPa mPa bar atm psi
mmHg inHg J kJ MJ GJ W mW kW MW GW hp Wh kWh MWh GWh delta_degF delta_degC percent ppm kg/s/bar**2 W/(m*K)"""
OTHER = {
    "kph": "1000 lb/h",
    "pph": "lb/h",
    "tph": "t/h",
    "gpm": "gallon/minute",
    "lps": "L/s",
    "bpd": "oil_barrel/day",
    "kg/cm²": "kgf/cm**2",
    "in H2O": "inch_H2O",
    "mmWC": "mm * g/cm**3 * g_0",
    "kcal/kgK": "1000 cal_it/kg/K",
    "MMBtu/hr": "1e6 Btu_it/h",
    "Btu/h-ft2-°F": "Btu_it/h/ft**2/delta_degF",
    "W/m²K": "W/m**2/K",
    "W/mK": "W/m/K",
    "kJ/kg.K": "kJ/kg/K",
    "kg s⁻¹": "kg/s",
    "tonnes per hour": "t/h",
    "°F/100 ft": "0.01 delta_degF/ft",
    "(t/h)/bar": "t/h/bar",
    "KG/S": "kg/s",
    "mw": "MW",
    "mD·m": "1e-15 m**3",
    "md-ft": "1e-15 m**2 * ft",
    "Dm": "1e-12 m**3",
}


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


@pytest.mark.parametrize(("ours", "pints"), [*((name, name) for name in SAME.split()), *OTHER.items()])
def test_a_unit_has_the_size_that_pint_gives_it(registry, ours, pints):
    expected, unit = registry.Quantity(pints).to_base_units(), unit_named(ours)
    assert unit.size == pytest.approx(expected.magnitude, rel=1e-7, abs=0)
    assert {name: power for name, power in zip(BASE, unit.powers, strict=True) if power} == dict(expected.unit_items())


@pytest.mark.parametrize("text", ["", "kg/", "/s", "(kg", "kg)", "kg//s", "()", "m^9", "5 m", "Mlb/h", "MBtu", "n/a"])
def test_a_broken_or_doubtful_unit_is_none(text):
    assert unit_named(text) is None
