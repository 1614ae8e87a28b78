"""A transcritical CO2 cycle with a recuperator, at a cold site."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock

from fumarole import connect, optimize, units
from fumarole.costing import EquipmentCosting
from fumarole.properties import Fluid, MoistAir


def build() -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.water, fs.fluid, fs.air = Fluid(substance="Water"), Fluid(substance="CO2"), MoistAir()
    fs.brine = units.BrineSource(property_package=fs.water)
    fs.injection = units.InjectionWell(property_package=fs.water)
    fs.heater = units.HeatExchanger(property_package=fs.water, cold_package=fs.fluid)
    fs.recuperator = units.HeatExchanger(property_package=fs.fluid)
    fs.turbine = units.Turbine(property_package=fs.fluid)
    fs.condenser = units.AirCooledCondenser(property_package=fs.fluid, air=fs.air)
    fs.pump = units.Pump(property_package=fs.fluid)

    connect(fs.brine.outlet, fs.heater.hot_in)
    connect(fs.heater.hot_out, fs.injection.inlet)
    connect(fs.pump.outlet, fs.recuperator.cold_in)
    connect(fs.recuperator.cold_out, fs.heater.cold_in)
    connect(fs.heater.cold_out, fs.turbine.inlet)
    connect(fs.turbine.outlet, fs.recuperator.hot_in)
    connect(fs.recuperator.hot_out, fs.condenser.inlet)
    connect(fs.condenser.outlet, fs.pump.inlet)

    fs.brine.flow.fix(150)
    fs.brine.temperature.fix(273.15 + 190)
    fs.brine.pressure.fix(20e5)
    fs.air.temperature.fix(273.15 + 3)
    fs.injection.temperature.setlb(273.15 + 75)  # against silica scale
    fs.turbine.inlet.pressure.setub(200e5)
    fs.costing = EquipmentCosting(field_cost=35e6)
    return m


if __name__ == "__main__":
    result = optimize(build(), minimize="lcoe")
    print(result)
