"""An organic Rankine cycle whose heater is cut into two, three or four exchangers."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock

from fumarole import connect, optimize, units
from fumarole.costing import EquipmentCosting
from fumarole.properties import Fluid, MoistAir

HEATERS = {  # from the cold end
    1: ["evaporator"],
    2: ["preheater", "evaporator"],
    3: ["preheater", "evaporator", "superheater"],
    4: ["first_preheater", "preheater", "evaporator", "superheater"],
}


def build(exchangers: int = 3) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.water, fs.fluid, fs.air = Fluid(substance="Water"), Fluid(substance="n-Butane"), MoistAir()
    fs.brine = units.BrineSource(property_package=fs.water)
    fs.injection = units.InjectionWell(property_package=fs.water)
    fs.turbine = units.Turbine(property_package=fs.fluid)
    fs.condenser = units.AirCooledCondenser(property_package=fs.fluid, air=fs.air)
    fs.pump = units.Pump(property_package=fs.fluid)

    brine, feed = fs.injection.inlet, fs.pump.outlet
    for name in HEATERS[exchangers]:
        heater = units.HeatExchanger(property_package=fs.water, cold_package=fs.fluid)
        fs.add_component(name, heater)
        connect(feed, heater.cold_in)
        connect(heater.hot_out, brine)
        brine, feed = heater.hot_in, heater.cold_out
    connect(fs.brine.outlet, brine)
    connect(feed, fs.turbine.inlet)
    connect(fs.turbine.outlet, fs.condenser.inlet)
    connect(fs.condenser.outlet, fs.pump.inlet)

    fs.brine.flow.fix(180)
    fs.brine.temperature.fix(273.15 + 155)
    fs.brine.pressure.fix(12e5)
    fs.air.temperature.fix(273.15 + 12)
    fs.turbine.inlet_state[0].superheat.setlb(3)
    if exchangers >= 2:
        fs.preheater.cold_out_state[0].subcooling.fix(2)
    if exchangers >= 3:
        fs.evaporator.cold_out_state[0].vapour_fraction.fix(1)
    if exchangers == 4:
        fs.same_shells = pyo.Constraint(expr=fs.first_preheater.area == fs.preheater.area)
    fs.costing = EquipmentCosting(field_cost=25e6)
    return m


if __name__ == "__main__":
    result = optimize(build(), minimize="lcoe")
    print(result)
