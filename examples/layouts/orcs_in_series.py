"""Two organic Rankine cycles, of which the second takes the brine that leaves the first."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock

from fumarole import connect, optimize, units
from fumarole.costing import EquipmentCosting
from fumarole.properties import Fluid, MoistAir


def add_cycle(fs: FlowsheetBlock, name: str, fluid: str) -> pyo.Block:
    fs.add_component(name, orc := pyo.Block())
    orc.fluid = Fluid(substance=fluid)
    orc.heater = units.Evaporator(property_package=fs.water, cold_package=orc.fluid)
    orc.turbine = units.Turbine(property_package=orc.fluid)
    orc.condenser = units.AirCooledCondenser(property_package=orc.fluid, air=fs.air)
    orc.pump = units.Pump(property_package=orc.fluid)
    connect(orc.heater.cold_out, orc.turbine.inlet)
    connect(orc.turbine.outlet, orc.condenser.inlet)
    connect(orc.condenser.outlet, orc.pump.inlet)
    connect(orc.pump.outlet, orc.heater.cold_in)
    orc.heater.superheat.setlb(2)
    orc.turbine.power.setub(12e6)  # the largest that can be brought to the site
    return orc


def build(fluids: tuple[str, str] = ("n-Butane", "n-Butane")) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.water, fs.air = Fluid(substance="Water"), MoistAir()
    fs.brine = units.BrineSource(property_package=fs.water)
    fs.injection = units.InjectionWell(property_package=fs.water)
    first, second = add_cycle(fs, "first", fluids[0]), add_cycle(fs, "second", fluids[1])

    connect(fs.brine.outlet, first.heater.hot_in)
    connect(first.heater.hot_out, second.heater.hot_in)
    connect(second.heater.hot_out, fs.injection.inlet)

    fs.brine.flow.fix(400)
    fs.brine.temperature.fix(273.15 + 155)
    fs.brine.pressure.fix(12e5)
    fs.air.temperature.fix(273.15 + 12)
    fs.costing = EquipmentCosting(field_cost=60e6)
    return m


if __name__ == "__main__":
    result = optimize(build(), minimize="lcoe")
    print(result)
