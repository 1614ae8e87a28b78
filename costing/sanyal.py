"""The ``sanyal`` cost method, as Cordova Geirdal (2013) has it. Its prices belong to no stated year."""

from typing import TYPE_CHECKING

import pyomo.environ as pyo
from idaes.core import declare_process_block_class
from pyomo.common.config import Bool, ConfigValue

from fumarole import price_defaults
from fumarole import quantities as q
from fumarole.costing.inputs import Input
from fumarole.costing.inventory import Field
from fumarole.costing.method import CostMethod, Costs
from fumarole.errors import InputError
from fumarole.modelling.algebra import Term, positive_part, shared
from fumarole.modelling.variables import number, variable
from fumarole.units.turbine import TurbineData

_REFERENCE, _CORNER = 5.0, 0.005  # MW
_KINDS = {"om_cost": q.COST_PER_ENERGY, "train_size": q.POWER}


@declare_process_block_class("SanyalCosting")
class SanyalCostingData(CostMethod):
    """A price for each gross kW and kWh, which falls exponentially with the plant's size up to that of one train.

    A turbine with ``shaft="topping"`` is a plant of its own. The wells cost nothing unless their cost is given.
    """

    CONFIG = CostMethod.CONFIG()
    CONFIG.declare("back_pressure", ConfigValue(False, Bool, "Whether the steam is vented, and not condensed"))
    CONFIG.declare(
        "topping_cost",
        ConfigValue(domain=float, description="Cost of a topping unit in USD/kW, if not that of a back-pressure plant"),
    )
    CONFIG.get("period").set_default_value("quarter")
    CONFIG.get("payments").set_default_value("start")
    has_year = False

    def add_inputs(self) -> None:
        for name, value in price_defaults.SANYAL_FINANCE.items():
            if name != "electricity_price":
                self.component(name).fix(value)
        self.topping_cost = Input(q.COST_PER_POWER, self.config.topping_cost)
        for name, value in price_defaults.SANYAL.items():
            kind = _KINDS.get(name, q.COST_PER_POWER if name.endswith("_cost") else q.NUMBER)
            self.add_component(name, variable(kind, fixed=value))

    def _plants(self) -> list[list[TurbineData]]:
        """The turbines of the plant, and those of its topping unit."""
        if not (turbines := self.inventory.turbines):
            raise InputError("The sanyal method prices turbines, and this flowsheet has none.")
        return [[each for each in turbines if _is_topping(each) == tops] for tops in (False, True)]

    def _scale(self, turbines: list[TurbineData], exponent: Term) -> Term:
        size = shared(_kilowatts(turbines) / 1e3)
        train = size - positive_part(size - number(self.train_size) / 1e6, _CORNER)
        fall = "the exponent times a train's megawatts"  # above 1, a larger train would cost less in all
        self.expect("Sanyal's economy of scale", fall, exponent * train, (-1.0, 1.0), q.NUMBER)
        return pyo.exp(-exponent * (train - _REFERENCE))

    def _price(self, turbine: TurbineData) -> Term:
        if _is_topping(turbine):
            return self.topping_cost if self.is_given(self.topping_cost) else self.back_pressure_cost
        if not turbine.is_steam:
            return self.binary_cost
        return self.back_pressure_cost if self.config.back_pressure else self.flash_cost

    @property
    def has_steady_costs(self) -> bool:
        """Its cost of operation goes by the energy made."""
        return False

    def plant_costs(self) -> Costs:
        return {
            "plant": sum(
                self._scale(plant, self.capital_exponent) * sum(number(self._price(t)) * _kilowatts([t]) for t in plant)
                for plant in filter(None, self._plants())
            )
        }

    def field_costs(self, field: Field) -> Costs:
        self.notes.append("The wells are taken as paid for. To count them, give their cost.")
        return {}

    def pump_costs(self, field: Field) -> Costs:
        return {}

    def surcharges(self, subtotal: Term) -> Costs:
        plant, topping = self._plants()
        piped, wired = (plant, topping) if self.config.placement == "central" else ([], plant + topping)
        links = {"piping": (self.gathering_cost, piped), "transmission": (self.transmission_cost, wired)}
        return {item: number(price) * _kilowatts(turbines) for item, (price, turbines) in links.items() if turbines}

    def yearly_costs(self) -> Costs:
        def megawatts(turbine: TurbineData) -> Term:
            return self.inventory.mean(turbine.power) / 1e6 * (1.0 if turbine.is_steam else self.binary_om_factor)

        scaled = sum(self._scale(p, self.om_exponent) * sum(map(megawatts, p)) for p in filter(None, self._plants()))
        own = number(self.om_cost) * scaled * self.capacity_factor * q.HOURS_PER_YEAR
        return {"operation": own + super().yearly_costs()["operation"]}


def _is_topping(turbine: TurbineData) -> bool:
    """The shaft's name may have a section's prefix."""
    return (turbine.config.shaft or "").rpartition("_")[2] == "topping"


def _kilowatts(turbines: list[TurbineData]) -> Term:
    return sum(number(turbine.rating) for turbine in turbines) / 1e3


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    SanyalCosting = SanyalCostingData
