"""What a process that starts with fumarole leaves out, and that a script beside it misses nothing."""

import json
import os
import subprocess
import sys

import pytest
from CoolProp.CoolProp import PropsSI

import fumarole
from support import brine, case

CASE = case(brine(150), "binary")
SCRIPT = """
import gc, json, os, sys
import fumarole

lcoe = fumarole.run(json.loads(sys.argv[1]))["lcoe"]
spared = [name for name in ("scipy.stats", "scipy.optimize", "matplotlib") if name not in sys.modules]

import CoolProp
from pyomo.common.dependencies import scipy

state = CoolProp.AbstractState("HEOS", "Toluene")
state.update_QT_pure_superanc(0, 590)
mixed = CoolProp.CoolProp.PropsSI("T", "P", 1e6, "Q", 0, "Propane[0.5]&Butane[0.5]")
settings = [gc.isenabled(), gc.get_freeze_count(), [name for name in os.environ if name.startswith("COOLPROP")]]
print(json.dumps([lcoe, spared, state.p(), mixed, scipy.stats.norm.cdf(0), settings]))
"""


@pytest.fixture(scope="module")
def printed():
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    run = subprocess.run([sys.executable, "-c", SCRIPT, json.dumps(CASE)], capture_output=True, text=True, env=buffered)
    assert run.stderr == ""
    return json.loads(run.stdout)  # so nothing else was printed


def test_the_quick_import_gives_the_result_of_the_ordinary_one(printed):
    assert printed[0] == pytest.approx(fumarole.run(CASE)["lcoe"], rel=1e-12)


def test_a_solve_imports_no_library_that_it_does_not_use(printed):
    assert printed[1] == ["scipy.stats", "scipy.optimize", "matplotlib"]


def test_a_script_that_imports_the_libraries_afterwards_gets_them_whole(printed):
    boiling = PropsSI("P", "T", 590, "Q", 0, "Toluene"), PropsSI("T", "P", 1e6, "Q", 0, "Propane[0.5]&Butane[0.5]")
    assert printed[2:] == [*boiling, 0.5, [True, 0, []]]


PLAIN = """
import json, sys
import fumarole

lcoe = fumarole.run(json.loads(sys.argv[1]))["lcoe"]
hooks = [hook for hook in sys.meta_path if type(hook).__module__.startswith("fumarole")]
print(json.dumps([lcoe, len(hooks), "CoolProp" in sys.modules, "scipy.stats" in sys.modules]))
"""


def test_the_shortcuts_can_be_turned_off_and_the_result_is_the_same(printed):
    plain = os.environ | {"FUMAROLE_PLAIN_IMPORTS": "1"}
    run = subprocess.run([sys.executable, "-c", PLAIN, json.dumps(CASE)], capture_output=True, text=True, env=plain)
    assert json.loads(run.stdout) == [pytest.approx(printed[0], rel=1e-12), 0, True, True]
