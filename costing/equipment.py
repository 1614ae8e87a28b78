"""The ``equipment`` cost method: each item priced by its size, in genGEO's frame."""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue, In

from fumarole import defaults
from fumarole.costing import correlations, gengeo_field
from fumarole.costing.inputs import Input
from fumarole.costing.inventory import Field
from fumarole.costing.method import CostMethod, Costs
from fumarole.costing.purchases import field_pumps
from fumarole.errors import InputError
from fumarole.modelling.algebra import Term
from fumarole.modelling.structure import label
from fumarole.modelling.variables import number, variable
from fumarole.quantities import LENGTH, MONEY, NUMBER
from fumarole.units.correlations.loop_plants import LoopPlant

EquipmentCosting: Any


class GengeoField(CostMethod):
    """Prices the field as genGEO does. A brownfield has its injectors, permits and exploration already."""

    CONFIG = CostMethod.CONFIG()
    CONFIG.declare("well_curve", ConfigValue("baseline", In(("baseline", "ideal")), "Today's drilling, or the best"))
    CONFIG.declare("development", ConfigValue("greenfield", In(("greenfield", "brownfield")), "What there is"))

    def add_inputs(self) -> None:
        self.success_rate = Input(NUMBER, doc="Of drilling")

    def assume_defaults(self) -> None:
        super().assume_defaults()
        rock = "hydrothermal" if self.config.stimulation == "none" else "stimulated"
        rock = "sedimentary" if rock == "hydrothermal" and self.inventory.ground is not None else rock
        self.success_rate.assume(defaults.DRILLING_SUCCESS_RATE[rock])

    def field_costs(self, field: Field) -> Costs:
        prices, curve, side = self.prices, self.config.well_curve, field.patterns_per_side

        def well(depth: Term, is_co2: bool) -> Term:
            self.expect("genGEO's well cost", "the depth", depth, gengeo_field.DEPTHS, LENGTH)
            drilled = gengeo_field.well(prices, depth, field.diameter, curve, is_co2)
            return self.drilling_factor * drilled / self.success_rate

        self.expect("genGEO's well cost", "the diameter", field.diameter, gengeo_field.DIAMETERS, LENGTH)
        producers = self.define("producers", NUMBER, field.producers) + self.spare_wells
        costs = {
            "wells": producers * self.define("well_cost", MONEY, well(field.depth, field.is_co2)),
            "piping": gengeo_field.piping(prices, field.pipe_length, field.pipe_diameter),
        }
        if self.inventory.loop is not None:
            length, bore = field.laterals
            further = [gengeo_field.well(prices, field.depth + metre, bore, curve, field.is_co2) for metre in (0, 1)]
            costs["wells"] += length * (further[1] - further[0]) * self.drilling_factor / self.success_rate
            del costs["piping"]
        if self.config.placement == "wellhead":
            kilowatts = sum(number(turbine.rating) for turbine in self.inventory.turbines) / 1e3
            lines = defaults.SANYAL["transmission_cost"] * prices("process_equipment", defaults.TRANSMISSION_YEAR)
            costs["transmission"] = lines * kilowatts
            del costs["piping"]
        if self.config.stimulation != "none":
            costs["stimulation"] = gengeo_field.stimulation(prices, self.stimulated_wells(field))
        if self.config.development == "greenfield":
            injectors = self.define("injectors", NUMBER, field.injectors)
            costs["wells"] += injectors * well(field.injector_depth, field.is_co2)
            costs["wellfield"] = gengeo_field.wellfield(prices, field.depth, curve, field.is_co2, side)
            costs["exploration"] = gengeo_field.exploration(prices, well(field.depth, False), field.is_co2, side)
        return costs

    def pump_costs(self, field: Field) -> Costs:
        return self.buy(list(field_pumps(self.inventory, field)), correlations.INSTALLATION)


@declare_process_block_class("EquipmentCosting")
class EquipmentCostingData(GengeoField):
    """Prices every unit of its flowsheet, and the field that feeds it. Add it after the units."""

    CONFIG = GengeoField.CONFIG()
    CONFIG.declare(
        "plant_prices", ConfigValue("equipment", In(("equipment", "gengeo")), "gengeo prices machines by power alone")
    )

    def add_inputs(self) -> None:
        super().add_inputs()
        self.installation_factor = variable(NUMBER, fixed=correlations.INSTALLATION, doc="Installed over purchased")

    def plant_costs(self) -> Costs:
        for plant in [*self.inventory.fitted, *(unit for unit in self.inventory.units if isinstance(unit, LoopPlant))]:
            raise InputError(f"{label(plant)} is only a curve, with no equipment to price. Use its own cost method.")
        return self.buy(self.equipment(self.config.plant_prices), self.installation_factor)
