"""A sweep of a flowsheet that is built by hand, over a number and over an argument of its builder."""

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock

import fumarole
from fumarole.properties import Fluid
from fumarole.studies import sweep
from fumarole.units import OutputCurve, Separator, Turbine, Well


def wellhead_unit(enthalpy: float = 1800) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    fs.water = Fluid(substance="Water")
    fs.well = Well(property_package=fs.water, curve=OutputCurve.from_coefficients(-0.038, 0.942, 61.23, enthalpy))
    fs.separator = Separator(property_package=fs.water)
    fs.turbine = Turbine(property_package=fs.water)
    fumarole.connect(fs.well.outlet, fs.separator.inlet)
    fumarole.connect(fs.separator.steam, fs.turbine.inlet)
    return m


if __name__ == "__main__":  # which workers=2 would need
    vary = {"enthalpy": [1400, 1800], "turbine.outlet.pressure": {"first": "0.2 bar", "last": "1 bar", "count": 5}}
    study = sweep(wellhead_unit, vary, maximize="net_power")
    print(study)
    fumarole.plot(study, out="study_by_hand.png")
