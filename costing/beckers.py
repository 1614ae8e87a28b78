"""The ``beckers`` cost method for closed loops (Beckers et al. 2023). Its prices belong to no stated year."""

from typing import TYPE_CHECKING

import pyomo.environ as pyo
from idaes.core import declare_process_block_class

from fumarole import defaults, price_defaults
from fumarole import quantities as q
from fumarole.costing.inputs import Input
from fumarole.costing.inventory import Field
from fumarole.costing.method import CostMethod, Costs
from fumarole.errors import InputError
from fumarole.modelling.algebra import Term
from fumarole.modelling.hooks import replace
from fumarole.modelling.minmax import ExactMaximum
from fumarole.modelling.variables import number, variable
from fumarole.units.common.plant_totals import totals


@declare_process_block_class("BeckersCosting")
class BeckersCostingData(CostMethod):
    """A price for each metre drilled and for each kW of peak output, with O&M on the plant alone and no downtime.

    With a ``diameter_exponent``, a metre's price goes with that power of its bore over 0.2159 m.
    """

    CONFIG = CostMethod.CONFIG()
    CONFIG.get("payments").set_default_value("start")
    has_year = False

    def add_inputs(self) -> None:
        for name, value in price_defaults.BECKERS_FINANCE.items():
            self.component(name).fix(value)
        self.drilling_cost = variable(
            q.COST_PER_LENGTH, fixed=price_defaults.BECKERS_DRILLING, doc="Cost of drilling one metre"
        )
        self.diameter_exponent = variable(
            q.NUMBER, fixed=0.0, doc="Exponent of the bore's diameter in the drilling cost"
        )
        self.plant_cost = Input(q.COST_PER_POWER, doc="Cost of the plant for each kW of peak output")
        self.peak_output = variable(q.POWER, doc="Greatest heat, or greatest power before pumping")

    def assume_defaults(self) -> None:
        super().assume_defaults()
        makes_power = any(getattr(unit, "makes_power", False) for unit in self.inventory.units)
        self.plant_cost.assume(price_defaults.BECKERS_PLANT["power" if makes_power else "heat"])

    def plant_costs(self) -> Costs:
        plant = totals(self.flowsheet())
        output = list((plant.plant_power if plant.makes_power else plant.heat).values())
        scale = self.peak_output + q.POWER.typical * pyo.units.W
        replace(self, "peak", ExactMaximum(self.peak_output, output, scale))
        return {"plant": number(self.plant_cost) * number(self.peak_output) / 1e3}

    def field_costs(self, field: Field) -> Costs:
        if not self.inventory.loops:
            raise InputError("The beckers method prices a closed loop, and this flowsheet has none.")

        def metres(length: Term, diameter: Term) -> Term:
            return length * (diameter / defaults.LOOP["diameter"]) ** self.diameter_exponent

        drilled = metres((field.producers + field.injectors) * field.depth, field.diameter) + metres(*field.laterals)
        return {"wells": self.drilling_factor * number(self.drilling_cost) * drilled}

    def pump_costs(self, field: Field) -> Costs:
        return {}

    def yearly_costs(self) -> Costs:
        return {"operation": self.om_fraction * self.sum_of(*defaults.PLANT_ITEMS)}


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    BeckersCosting = BeckersCostingData
