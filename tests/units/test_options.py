"""A unit that is given the wrong fluid or neighbour says so when it is built."""

import pytest

from fumarole import InputError, units
from support import flowsheet


@pytest.mark.parametrize(
    ("name", "fluid", "words"),
    [
        ("WetCoolingTower", "Isobutane", "takes only water, not IsoButane"),
        ("BattyePlant", "Isobutane", "takes only water"),
        ("GetemPlant", "Isobutane", "takes only water"),
        ("DownholePump", "CO2", "takes only water"),
        ("FlashingWell", "CO2", "takes only water"),
        ("LoopOrc", "CO2", "takes only water"),
        ("LoopCo2Cycle", "Water", "takes only CO2, not Water"),
        ("SurfaceCondenser", "Isobutane", "needs water_package="),
    ],
)
def test_a_unit_refuses_a_fluid_that_its_equations_are_not_for(name, fluid, words):
    _, fs = flowsheet(fluid=fluid)
    with pytest.raises(InputError, match=f"unit {words}"):
        fs.unit = getattr(units, name)(property_package=fs.fluid)


@pytest.mark.parametrize(("name", "words"), [("FieldPump", "a port"), ("CirculationPump", "a ClosedLoop")])
def test_a_pump_without_ports_says_what_it_must_serve(name, words):
    _, fs = flowsheet()
    fs.source = units.BrineSource(property_package=fs.water)
    with pytest.raises(InputError, match=f"pump needs serves=, {words}"):
        fs.pump = getattr(units, name)(property_package=fs.water, serves=fs.source)
