"""An organic Rankine cycle that bleeds vapour to an open feed heater, since its brine must stay hot."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock

from fumarole import connect, optimize, units
from fumarole.costing import EquipmentCosting
from fumarole.properties import Fluid, MoistAir


def build() -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.water, fs.fluid, fs.air = Fluid(substance="Water"), Fluid(substance="Isopentane"), MoistAir()
    fs.brine = units.BrineSource(property_package=fs.water)
    fs.injection = units.InjectionWell(property_package=fs.water)
    fs.heater = units.Evaporator(property_package=fs.water, cold_package=fs.fluid)
    fs.high_turbine = units.Turbine(property_package=fs.fluid, shaft="main")
    fs.bleed = units.Splitter(property_package=fs.fluid)
    fs.low_turbine = units.Turbine(property_package=fs.fluid, shaft="main")
    fs.condenser = units.AirCooledCondenser(property_package=fs.fluid, air=fs.air)
    fs.condensate_pump = units.Pump(property_package=fs.fluid)
    fs.feed_heater = units.Mixer(property_package=fs.fluid, inlets=2)
    fs.feed_pump = units.Pump(property_package=fs.fluid)

    connect(fs.brine.outlet, fs.heater.hot_in)
    connect(fs.heater.hot_out, fs.injection.inlet)
    connect(fs.heater.cold_out, fs.high_turbine.inlet)
    connect(fs.high_turbine.outlet, fs.bleed.inlet)
    connect(fs.bleed.outlet, fs.low_turbine.inlet)
    connect(fs.low_turbine.outlet, fs.condenser.inlet)
    connect(fs.condenser.outlet, fs.condensate_pump.inlet)
    connect(fs.condensate_pump.outlet, fs.feed_heater.inlets[0])
    connect(fs.bleed.branch, fs.feed_heater.inlets[1])
    connect(fs.feed_heater.outlet, fs.feed_pump.inlet)
    connect(fs.feed_pump.outlet, fs.heater.cold_in)

    fs.brine.flow.fix(300)
    fs.brine.temperature.fix(273.15 + 190)
    fs.brine.pressure.fix(20e5)
    fs.air.temperature.fix(273.15 + 12)
    fs.injection.temperature.setlb(273.15 + 100)  # against silica scale
    fs.heater.superheat.setlb(2)
    fs.feed_heater.outlet_state[0].subcooling.fix(0)
    fs.costing = EquipmentCosting(field_cost=75e6)
    return m


if __name__ == "__main__":
    result = optimize(build(), minimize="lcoe")
    print(result)
