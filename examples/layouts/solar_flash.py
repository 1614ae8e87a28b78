"""A single flash whose steam is superheated by parabolic troughs."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock

from fumarole import connect, optimize, units
from fumarole.costing import EquipmentCosting
from fumarole.properties import Fluid, MoistAir


def build() -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.water, fs.air = Fluid(substance="Water"), MoistAir()
    fs.brine = units.BrineSource(property_package=fs.water, saturated=True)
    fs.injection = units.InjectionWell(property_package=fs.water)
    fs.valve = units.Throttle(property_package=fs.water)
    fs.separator = units.Separator(property_package=fs.water)
    fs.troughs = units.Heater(property_package=fs.water, source="solar")
    fs.turbine = units.Turbine(property_package=fs.water)
    fs.condenser = units.SurfaceCondenser(property_package=fs.water)
    fs.tower = units.WetCoolingTower(property_package=fs.water, air=fs.air)
    fs.pump = units.Pump(property_package=fs.water)

    connect(fs.brine.outlet, fs.valve.inlet)
    connect(fs.valve.outlet, fs.separator.inlet)
    connect(fs.separator.brine, fs.injection.inlet)
    connect(fs.separator.steam, fs.troughs.inlet)
    connect(fs.troughs.outlet, fs.turbine.inlet)
    connect(fs.turbine.outlet, fs.condenser.inlet)
    connect(fs.tower.outlet, fs.pump.inlet)
    connect(fs.pump.outlet, fs.condenser.water_in)
    connect(fs.condenser.water_out, fs.tower.inlet)

    fs.brine.flow.fix(250)
    fs.brine.temperature.fix(273.15 + 230)
    fs.troughs.outlet_temperature.setub(273.15 + 350)
    fs.pump.head.fix(20)
    fs.costing = EquipmentCosting(field_cost=90e6)
    return m


if __name__ == "__main__":
    result = optimize(build(), minimize="lcoe")
    print(result)
