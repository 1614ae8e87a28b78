"""A double flash whose first brine dries and superheats the steam between the turbines."""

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
    fs.high_valve = units.Throttle(property_package=fs.water)
    fs.high_separator = units.Separator(property_package=fs.water)
    fs.high_turbine = units.Turbine(property_package=fs.water, shaft="main")
    fs.low_valve = units.Throttle(property_package=fs.water)
    fs.low_separator = units.Separator(property_package=fs.water)
    fs.mixer = units.Mixer(property_package=fs.water, inlets=2)
    fs.superheater = units.HeatExchanger(property_package=fs.water)
    fs.low_turbine = units.Turbine(property_package=fs.water, shaft="main")
    fs.condenser = units.SurfaceCondenser(property_package=fs.water)
    fs.tower = units.WetCoolingTower(property_package=fs.water, air=fs.air)
    fs.pump = units.Pump(property_package=fs.water)

    connect(fs.brine.outlet, fs.high_valve.inlet)
    connect(fs.high_valve.outlet, fs.high_separator.inlet)
    connect(fs.high_separator.steam, fs.high_turbine.inlet)
    connect(fs.high_separator.brine, fs.superheater.hot_in)
    connect(fs.superheater.hot_out, fs.low_valve.inlet)
    connect(fs.low_valve.outlet, fs.low_separator.inlet)
    connect(fs.low_separator.brine, fs.injection.inlet)
    connect(fs.high_turbine.outlet, fs.mixer.inlets[0])
    connect(fs.low_separator.steam, fs.mixer.inlets[1])
    connect(fs.mixer.outlet, fs.superheater.cold_in)
    connect(fs.superheater.cold_out, fs.low_turbine.inlet)
    connect(fs.low_turbine.outlet, fs.condenser.inlet)
    connect(fs.tower.outlet, fs.pump.inlet)
    connect(fs.pump.outlet, fs.condenser.water_in)
    connect(fs.condenser.water_out, fs.tower.inlet)

    fs.brine.flow.fix(300)
    fs.brine.temperature.fix(273.15 + 250)
    fs.low_separator.pressure.setlb(1.2e5)  # keeps air out
    fs.pump.head.fix(20)
    fs.costing = EquipmentCosting(field_cost=90e6)
    return m


if __name__ == "__main__":
    result = optimize(build(), minimize="lcoe")
    print(result)
