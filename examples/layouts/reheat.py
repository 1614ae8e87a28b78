"""An ammonia cycle in which part of the brine reheats the vapour between two turbines."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock

from fumarole import connect, optimize, units
from fumarole.costing import EquipmentCosting
from fumarole.properties import Fluid, MoistAir


def build() -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.water, fs.fluid, fs.air = Fluid(substance="Water"), Fluid(substance="Ammonia"), MoistAir()
    fs.brine = units.BrineSource(property_package=fs.water)
    fs.injection = units.InjectionWell(property_package=fs.water)
    fs.tee = units.Splitter(property_package=fs.water)
    fs.mixer = units.Mixer(property_package=fs.water, inlets=2)
    fs.heater = units.Evaporator(property_package=fs.water, cold_package=fs.fluid)
    fs.high_turbine = units.Turbine(property_package=fs.fluid, shaft="main")
    fs.reheater = units.HeatExchanger(property_package=fs.water, cold_package=fs.fluid)
    fs.low_turbine = units.Turbine(property_package=fs.fluid, shaft="main")
    fs.condenser = units.AirCooledCondenser(property_package=fs.fluid, air=fs.air)
    fs.pump = units.Pump(property_package=fs.fluid)

    connect(fs.brine.outlet, fs.tee.inlet)
    connect(fs.tee.outlet, fs.heater.hot_in)
    connect(fs.tee.branch, fs.reheater.hot_in)
    connect(fs.heater.hot_out, fs.mixer.inlets[0])
    connect(fs.reheater.hot_out, fs.mixer.inlets[1])
    connect(fs.mixer.outlet, fs.injection.inlet)
    connect(fs.heater.cold_out, fs.high_turbine.inlet)
    connect(fs.high_turbine.outlet, fs.reheater.cold_in)
    connect(fs.reheater.cold_out, fs.low_turbine.inlet)
    connect(fs.low_turbine.outlet, fs.condenser.inlet)
    connect(fs.condenser.outlet, fs.pump.inlet)
    connect(fs.pump.outlet, fs.heater.cold_in)

    fs.brine.flow.fix(400)
    fs.brine.temperature.fix(273.15 + 160)
    fs.brine.pressure.fix(12e5)
    fs.air.temperature.fix(273.15 + 5)
    fs.injection.temperature.setlb(273.15 + 90)  # against silica scale
    fs.high_turbine.wetness.setub(0.005)  # ammonia condenses as it expands
    fs.low_turbine.wetness.setub(0.005)
    fs.costing = EquipmentCosting(field_cost=70e6)
    return m


if __name__ == "__main__":
    result = optimize(build(), minimize="lcoe")
    print(result)
