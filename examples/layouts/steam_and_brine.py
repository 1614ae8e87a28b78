"""An organic Rankine cycle on a two-phase well: steam boils the fluid, and brine preheats it."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock

from fumarole import connect, optimize, units
from fumarole.costing import EquipmentCosting
from fumarole.properties import Fluid, MoistAir


def build() -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.water, fs.fluid, fs.air = Fluid(substance="Water"), Fluid(substance="n-Pentane"), MoistAir()
    curve = units.OutputCurve.from_points(pressure=[6, 10, 14, 18], flow=[132, 124, 110, 90], enthalpy=1200)
    fs.well = units.Well(property_package=fs.water, curve=curve)
    fs.separator = units.Separator(property_package=fs.water)
    fs.mixer = units.Mixer(property_package=fs.water, inlets=2)
    fs.injection = units.InjectionWell(property_package=fs.water)
    fs.preheater = units.HeatExchanger(property_package=fs.water, cold_package=fs.fluid)
    fs.evaporator = units.Evaporator(property_package=fs.water, cold_package=fs.fluid)
    fs.turbine = units.Turbine(property_package=fs.fluid)
    fs.condenser = units.AirCooledCondenser(property_package=fs.fluid, air=fs.air)
    fs.pump = units.Pump(property_package=fs.fluid)

    connect(fs.well.outlet, fs.separator.inlet)
    connect(fs.separator.steam, fs.evaporator.hot_in)
    connect(fs.separator.brine, fs.mixer.inlets[0])
    connect(fs.evaporator.hot_out, fs.mixer.inlets[1])
    connect(fs.mixer.outlet, fs.preheater.hot_in)
    connect(fs.preheater.hot_out, fs.injection.inlet)
    connect(fs.pump.outlet, fs.preheater.cold_in)
    connect(fs.preheater.cold_out, fs.evaporator.cold_in)
    connect(fs.evaporator.cold_out, fs.turbine.inlet)
    connect(fs.turbine.outlet, fs.condenser.inlet)
    connect(fs.condenser.outlet, fs.pump.inlet)

    fs.air.temperature.fix(273.15 + 12)
    fs.evaporator.hot_out_state[0].vapour_fraction.fix(0)  # all the steam condenses
    fs.evaporator.superheat.fix(2)
    fs.preheater.cold_out_state[0].subcooling.setlb(2)
    fs.injection.temperature.setlb(273.15 + 90)  # against silica scale
    fs.costing = EquipmentCosting(field_cost=35e6)
    return m


if __name__ == "__main__":
    result = optimize(build(), minimize="lcoe")
    print(result)
