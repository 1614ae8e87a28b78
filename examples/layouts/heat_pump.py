"""A two-stage ammonia heat pump with an open intercooler, which heats a district network from a tepid aquifer."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock

from fumarole import connect, optimize, units
from fumarole.costing import EquipmentCosting
from fumarole.properties import Fluid


def build() -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.water, fs.fluid = Fluid(substance="Water"), Fluid(substance="Ammonia")
    fs.brine = units.BrineSource(property_package=fs.water)
    fs.injection = units.InjectionWell(property_package=fs.water)
    fs.evaporator = units.Evaporator(property_package=fs.water, cold_package=fs.fluid)
    fs.low_compressor = units.Compressor(property_package=fs.fluid)
    fs.mixer = units.Mixer(property_package=fs.fluid, inlets=2)
    fs.intercooler = units.Separator(property_package=fs.fluid)
    fs.high_compressor = units.Compressor(property_package=fs.fluid)
    fs.condenser = units.HeatOfftake(property_package=fs.fluid, cold_package=fs.water)
    fs.high_valve = units.Throttle(property_package=fs.fluid)
    fs.low_valve = units.Throttle(property_package=fs.fluid)
    fs.network = units.Source(property_package=fs.water)

    connect(fs.brine.outlet, fs.evaporator.hot_in)
    connect(fs.evaporator.hot_out, fs.injection.inlet)
    connect(fs.evaporator.cold_out, fs.low_compressor.inlet)
    connect(fs.low_compressor.outlet, fs.mixer.inlets[0])
    connect(fs.high_valve.outlet, fs.mixer.inlets[1])
    connect(fs.mixer.outlet, fs.intercooler.inlet)
    connect(fs.intercooler.steam, fs.high_compressor.inlet)
    connect(fs.high_compressor.outlet, fs.condenser.hot_in)
    connect(fs.condenser.hot_out, fs.high_valve.inlet)
    connect(fs.intercooler.brine, fs.low_valve.inlet)
    connect(fs.low_valve.outlet, fs.evaporator.cold_in)
    connect(fs.network.outlet, fs.condenser.cold_in)

    fs.brine.flow.fix(80)
    fs.brine.temperature.fix(273.15 + 35)
    fs.brine.pressure.fix(5e5)
    fs.injection.temperature.setlb(273.15 + 8)
    fs.network.temperature.fix(273.15 + 45)
    fs.network.pressure.fix(6e5)
    fs.condenser.cold_outlet_temperature.fix(273.15 + 80)
    fs.condenser.hot_out_state[0].subcooling.setlb(0)
    fs.evaporator.superheat.fix(2)
    fs.evaporator.pinch.setlb(2)
    fs.condenser.pinch.setlb(2)
    fs.low_compressor.discharge_temperature.setub(273.15 + 130)  # for the oil
    fs.high_compressor.discharge_temperature.setub(273.15 + 130)
    fs.costing = EquipmentCosting(field_cost=5e6)
    fs.costing.electricity_price.fix(100)  # USD/MWh
    fs.costing.capacity_factor.fix(0.6)
    return m


if __name__ == "__main__":
    result = optimize(build(), minimize="lcoh")
    print(result)
