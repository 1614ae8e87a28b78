"""A condensing flash plant wired from units in a script, with a constraint of its own."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock

from fumarole import connect, optimize
from fumarole.costing import EquipmentCosting
from fumarole.properties import Fluid, MoistAir
from fumarole.units import OutputCurve, Pump, Separator, SurfaceCondenser, Turbine, Well, WetCoolingTower

m = pyo.ConcreteModel()
fs = m.fs = FlowsheetBlock(dynamic=False)
fs.water = Fluid(substance="Water")
fs.air = MoistAir()

fs.well = Well(property_package=fs.water, curve=OutputCurve.from_coefficients(-0.038, 0.942, 61.23, 1800))
fs.separator = Separator(property_package=fs.water)
fs.turbine = Turbine(property_package=fs.water)
fs.condenser = SurfaceCondenser(property_package=fs.water)
fs.tower = WetCoolingTower(property_package=fs.water, air=fs.air)
fs.pump = Pump(property_package=fs.water)

connect(fs.well.outlet, fs.separator.inlet)
connect(fs.separator.steam, fs.turbine.inlet)
connect(fs.turbine.outlet, fs.condenser.inlet)
connect(fs.tower.outlet, fs.pump.inlet)
connect(fs.pump.outlet, fs.condenser.water_in)
connect(fs.condenser.water_out, fs.tower.inlet)

fs.pump.head.fix(20 * pyo.units.m)
fs.water_permit = pyo.Constraint(expr=fs.tower.makeup[0] <= 28 * pyo.units.kg / pyo.units.s)
fs.costing = EquipmentCosting(year=2019, field_cost=35e6)

print(optimize(m, minimize=fs.costing.lcoe))
