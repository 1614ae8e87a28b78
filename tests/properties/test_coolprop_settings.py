"""A script's own CoolProp settings neither move a result nor are moved by one."""

import json
import subprocess
import sys

import pytest
from CoolProp import CoolProp

import fumarole
from fumarole.app import exergy
from fumarole.app.plant_view import view
from fumarole.errors import PropertyError
from fumarole.properties.substance import Substance, substance
from support import brine, case, values

CASE = case(brine(150, salinity="2 %"), "binary", "wet_tower", working_fluid="R245fa")
FORMS = [("NBP",), ("IIR",), ("ASHRAE",), (300.0, 10.0, 1e5, 50.0)]
SCRIPT = """
import json, sys
from CoolProp import CoolProp as cp

def own():
    return [cp.get_config_as_json_string(), *(cp.PropsSI("H", "T", 300, "Q", 0, f) for f in ("Water", "R245fa"))]

cp.set_reference_state("R245fa", "ASHRAE")
cp.set_reference_state("Water", "NBP")
cp.set_config_bool(cp.ENABLE_SUPERANCILLARIES, False)
cp.set_config_string(cp.LIST_STRING_DELIMITER, "|")
before = own()

import fumarole
from fumarole.app import exergy
from fumarole.app.plant_view import view

case = fumarole.load(json.loads(sys.argv[1]))
first, is_kept = case.solve(), own() == before
cp.set_reference_state("R245fa", "IIR")
cp.set_reference_state("Water", "DEF")
second = case.solve(cold=True)
print(json.dumps([first.to_dict(), second["lcoe"], exergy.balance(view(first)).losses, is_kept]))
"""


def test_results_are_those_of_an_untouched_library():
    run = subprocess.run([sys.executable, "-c", SCRIPT, json.dumps(CASE)], capture_output=True, text=True)
    assert run.stderr == ""
    (first, second, balance, is_kept), usual = json.loads(run.stdout), fumarole.run(CASE)
    assert [first["summary"]["lcoe"]["value"], second] == pytest.approx([usual["lcoe"]] * 2, rel=1e-8)
    for name, stream in usual.streams.items():
        found = {key: figure["value"] for key, figure in first["streams"][name].items()}
        assert found == pytest.approx(values(stream), rel=1e-6, abs=1e-6)
    assert balance == pytest.approx(exergy.balance(view(usual)).losses, rel=1e-6, abs=1e-3)
    assert is_kept


@pytest.mark.parametrize("form", FORMS, ids=str)
def test_states_are_in_the_default_reference_state(form):
    expected = [CoolProp.PropsSI(name, "P", 20e5, "T", 420, "R245fa") for name in "HS"]
    CoolProp.set_reference_state("R245fa", *form)
    try:
        fluid = Substance("R245fa")
    finally:
        CoolProp.set_reference_state("R245fa", "DEF")
    assert fluid.at_temperature(20e5, 420)[3:5] == pytest.approx(expected, rel=1e-10)
    assert fluid.at_enthalpy(20e5, expected[0]).temperature == pytest.approx(420)
    assert fluid.at_entropy(20e5, expected[1]).temperature == pytest.approx(420)
    del fluid._state  # the caches keep the fluid, and CoolProp reports any state that outlives the interpreter


def test_ice_is_refused_even_if_a_script_lifts_the_limits():
    CoolProp.set_config_bool(CoolProp.DONT_CHECK_PROPERTY_LIMITS, True)
    try:
        with pytest.raises(PropertyError, match="no fluid state"):
            substance("Water").at_temperature(10e5, 268.0)
        assert CoolProp.get_config_bool(CoolProp.DONT_CHECK_PROPERTY_LIMITS)
    finally:
        CoolProp.set_config_bool(CoolProp.DONT_CHECK_PROPERTY_LIMITS, False)
