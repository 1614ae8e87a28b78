"""Dry cooling."""

import pyomo.environ as pyo
from pyomo.network import Port

from fumarole.flowsheets.cooling.base import Cooling
from fumarole.flowsheets.fluids import package_of
from fumarole.units import AirCooledCondenser


class AirCooling(Cooling):
    """An air-cooled condenser. Its ``approach`` is counted from the air's dry bulb."""

    def add_units(self, exhaust: Port) -> None:
        unit = AirCooledCondenser(property_package=package_of(exhaust), air=self.air)
        self.condenser = self.add("condenser", unit, exhaust)
        self.outlet = unit.outlet
        self.add_fan_inputs(unit)
        self.add_coolant_choices(unit.approach)

    @property
    def coolant_temperature(self) -> pyo.Var:
        return self.air.temperature
