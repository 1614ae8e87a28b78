"""The flash of a boiling geofluid, which must give back the state that its inputs were computed from."""

import itertools

import pytest
from CoolProp.CoolProp import PropsSI

from fumarole.modelling.roots import root_in_box
from fumarole.properties.mixture import Blend, Mixture

COMPOSITIONS = [{"gas_fraction": 0.0125}, {"salinity": 0.06}, {"gas_fraction": 1e-4, "salinity": 0.2}]


@pytest.mark.parametrize("composition", COMPOSITIONS)
@pytest.mark.parametrize("name", ["enthalpy", "temperature"])
def test_a_flash_finds_the_temperature_and_steam_that_gave_its_pressure(composition, name):
    fluid = Mixture(composition.get("gas_fraction", 0.0), composition.get("salinity", 0.0))
    for temperature, boiled in itertools.product([300.0, 420.0, 550.0], [1e-5, 0.01, 0.3]):
        blend = Blend(composition, temperature, boiled)
        pressure, enthalpy = (PropsSI(each, "T", blend.equivalent, "Q", boiled, "Water") for each in "PH")
        given = blend.enthalpy(enthalpy) if name == "enthalpy" else temperature
        point = fluid.flash(blend.pressure(pressure), name, given).point
        assert point.temperature == pytest.approx(temperature, abs=1e-6)
        assert point.quality == pytest.approx(boiled, rel=1e-4)


def test_newtons_method_finds_the_root_that_is_within_its_box():
    def circle_and_line(x, y):
        return x * x + y * y - 25, 3 * x - 4 * y

    assert root_in_box(circle_and_line, (0.1, 9.0), (0.0, 0.0), (10.0, 10.0)) == pytest.approx((4, 3), abs=1e-10)
    assert root_in_box(circle_and_line, (1.0, 1.0), (0.0, 0.0), (2.0, 2.0)) is None
