"""A double flash with a bottoming organic Rankine cycle, built from sections."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock

from fumarole import examples, optimize
from fumarole.costing import EquipmentCosting
from fumarole.flowsheets import AirCooling, FlashTrain, OrganicRankineCycle, Steamfield, WetCooling

m = pyo.ConcreteModel()
fs = m.fs = FlowsheetBlock(dynamic=False)
field = Steamfield(fs, wells=examples.path("double_flash").with_name("ten_wells.csv"))
flash = FlashTrain(fs, field.outlet, stages=2, cooling=WetCooling(fs.air))
orc = OrganicRankineCycle(fs, flash.brine, fluid="Isopentane", cooling=AirCooling(fs.air), prefix="bottoming")
field.reinject(orc.outlet)
fs.costing = EquipmentCosting(field_cost=250e6)

result = optimize(m, minimize="lcoe")
for key in ("net_power", "lcoe", "reinjection_temperature"):
    print(f"{key}: {result.summary[key]}")
for name in ("separator_1.pressure", "separator_2.pressure", "bottoming_heater.evaporation_pressure"):
    print(f"{name}: {result.design[name]}")
