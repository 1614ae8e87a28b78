"""Kinds that are defined outside the package."""

import importlib
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from idaes.core import declare_process_block_class

import fumarole
from fumarole import InputError, studies
from fumarole import quantities as q
from fumarole.costing import CostMethod
from fumarole.flowsheets import HeatNetwork
from fumarole.flowsheets.kinds import CostKind, FlowsheetPlant, Value, key, register
from fumarole.solver import variable
from support import DATA, C

CASE = {
    "resource": {"kind": "brine", "temperature": "220 degC", "flow": "100 kg/s"},
    "plant": {"kind": "vented_flash"},
    "optimize": {"maximize": "net_power"},
}


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.syspath_prepend(DATA)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    register(importlib.import_module("vented_flash").VentedFlashKind)


def power_by_hand(celsius, pressure):
    """In kW, from CoolProp alone."""
    quality = PropsSI("Q", "P", pressure, "H", PropsSI("H", "T", C + celsius, "Q", 0, "Water"), "Water")
    enthalpy, entropy = (PropsSI(name, "P", pressure, "Q", 1, "Water") for name in "HS")
    return 100 * quality * (enthalpy - PropsSI("H", "P", 101325, "S", entropy, "Water")) * 0.85 * 0.98 / 1e3


def test_a_plant_kind_runs_from_a_case_through_a_sweep_and_a_report(tmp_path):
    result = fumarole.run(CASE)
    best = max(power_by_hand(220, pressure) for pressure in np.linspace(2e5, 10e5, 400))
    assert result["net_power"] == pytest.approx(best, rel=1e-4)
    assert result.design["plant.flash_pressure"].free
    assert "plant.turbine_efficiency" in result.sensitivities

    study = studies.sweep(CASE, {"plant.flash_pressure": ["3 bar", "6 bar"]}, progress=False)
    expected = [power_by_hand(220, pressure) for pressure in (3e5, 6e5)]
    assert list(study.table["net_power [kW]"]) == pytest.approx(expected, rel=1e-6)

    result.save(tmp_path / "plant.html")
    assert "plant.flash_pressure" in (tmp_path / "plant.html").read_text(encoding="utf-8")
    result.save(tmp_path / "plant.json")
    assert fumarole.run(tmp_path / "plant.json")["net_power"] == pytest.approx(best, rel=1e-4)


def test_a_plant_kind_is_operated_and_screened():
    operator = studies.Operator(CASE)
    assert operator.run()["net_power"] == pytest.approx(operator.design["net_power"], rel=1e-4)
    table = studies.screen(CASE, plants=["vented_flash", "single_flash"], progress=False).table
    assert list(table["plant"]) == ["single_flash", "vented_flash"]


def test_its_keys_are_checked_as_ours_are():
    with pytest.raises(InputError, match=r"plant.flash_pressure = \"60 bar\": it must be at most 50 bar"):
        fumarole.load(CASE, {"plant.flash_pressure": "60 bar"})
    with pytest.raises(InputError, match=r'It is for plant\.kind = "vented_flash"'):
        fumarole.load(CASE, {"plant.kind": "flash", "plant.flash_pressure": "5 bar"})
    with pytest.raises(InputError, match=r"takes no \[cooling\] table"):
        fumarole.load(CASE, {"cooling.kind": "air"})


def test_the_command_line_finds_a_kind_by_its_entry_point(tmp_path):
    (info := tmp_path / "own_plants-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: own-plants\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[fumarole.kinds]\nvented = vented_flash\n")
    case = '[resource]\nkind = "brine"\ntemperature = "220 degC"\nflow = "100 kg/s"\n'
    (tmp_path / "case.toml").write_text(f'{case}[plant]\nkind = "vented_flash"\nflash_pressure = "4 bar"\n')
    env = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, DATA))), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-m", "fumarole", "run", "case.toml", "--json"]
    printed = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, check=True).stdout
    assert json.loads(printed)["summary"]["net_power"]["value"] == pytest.approx(power_by_hand(220, 4e5), rel=1e-6)


@declare_process_block_class("FlatCosting")
class FlatCostingData(CostMethod):
    def add_inputs(self):
        self.plant_price = variable(q.MONEY, fixed=1e6, doc="Price of the whole plant")

    def plant_costs(self):
        return {"plant": self.plant_price}


def test_a_cost_method_is_chosen_and_configured_by_a_case():
    @register
    class Flat(CostKind):
        names = ("flat",)

        plant_price: Value = key(q.MONEY, 1e6, "Price of the whole plant", (0, 1e10))

        def block(self):
            return FlatCosting  # noqa: F821 (IDAES's decorator defines it)

    case = fumarole.load(CASE, {"costing.method": "flat", "costing.plant_price": "7e6 USD", "resource.cost": "5e6 USD"})
    assert case.solve()["capital_cost"] == pytest.approx(12e6)
    model, case["costing.plant_price"] = case.model, "9e6 USD"
    assert case.solve()["capital_cost"] == pytest.approx(14e6)
    assert case.model is model


def test_a_kind_needs_a_name_of_its_own():
    with pytest.raises(InputError, match="needs the words that choose it"):
        register(type("Nameless", (FlowsheetPlant,), {"__module__": __name__}))
    with pytest.raises(InputError, match='cannot be named "flash"'):
        register(type("Second", (FlowsheetPlant,), {"__module__": __name__, "names": ("flash",)}))
    with pytest.raises(InputError, match="takes a subclass"):
        register(dict)


def test_a_key_that_build_passes_on_is_used_and_a_choice_with_no_key_is_listed():
    @register
    class Town(FlowsheetPlant):
        names = ("town",)
        sells_power = False

        town_duty: Value = key(q.POWER, 5e6, "Heat sold to the town", (1e3, 1e9))

        def build(self, b, feed):
            return HeatNetwork(b.fs, feed).set(duty=self.town_duty).outlet

    result = fumarole.run({"resource": CASE["resource"], "plant": {"kind": "town", "town_duty": "3 MW"}})
    assert result["heat"] == pytest.approx(3000)
    assert not result.unused
    assert "offtake.pinch" in result.design
