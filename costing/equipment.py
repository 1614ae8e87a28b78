"""The ``equipment`` cost method: each item priced by its size, in genGEO's frame."""

from typing import TYPE_CHECKING

from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue, In

from fumarole import price_defaults
from fumarole.costing import correlations, gengeo_field
from fumarole.costing.inputs import Input
from fumarole.costing.inventory import Field
from fumarole.costing.method import CostMethod, Costs
from fumarole.costing.registry import PriceList
from fumarole.costing.unit_prices import BY_POWER, STANDARD
from fumarole.modelling.algebra import Term
from fumarole.modelling.variables import number, variable
from fumarole.quantities import LENGTH, MONEY, NUMBER


class GengeoField(CostMethod):
    """Prices the field as genGEO does. A brownfield has its injectors, permits and exploration already."""

    CONFIG = CostMethod.CONFIG()
    CONFIG.declare(
        "well_curve",
        ConfigValue("baseline", In(("baseline", "ideal")), "Cost curve of wells: today's drilling, or ideal"),
    )
    CONFIG.declare(
        "development",
        ConfigValue(
            "greenfield",
            In(("greenfield", "brownfield")),
            "Greenfield, or a brownfield whose injectors and permits exist",
        ),
    )

    def add_inputs(self) -> None:
        self.success_rate = Input(NUMBER, doc="Share of the drilled wells that succeed")

    def assume_defaults(self) -> None:
        super().assume_defaults()
        rock = "hydrothermal" if self.config.stimulation == "none" else "stimulated"
        rock = "sedimentary" if rock == "hydrothermal" and self.inventory.grounds else rock
        self.success_rate.assume(price_defaults.DRILLING_SUCCESS_RATE[rock])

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
        if self.inventory.loops:
            length, bore = field.laterals
            further = [gengeo_field.well(prices, field.depth + metre, bore, curve, field.is_co2) for metre in (0, 1)]
            costs["wells"] += length * (further[1] - further[0]) * self.drilling_factor / self.success_rate
            del costs["piping"]
        if self.config.placement == "wellhead":
            kilowatts = sum(number(turbine.rating) for turbine in self.inventory.turbines) / 1e3
            lines = price_defaults.TRANSMISSION_COST * prices("process_equipment", price_defaults.TRANSMISSION_YEAR)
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


@declare_process_block_class("EquipmentCosting")
class EquipmentCostingData(GengeoField):
    """Prices every unit of its flowsheet, and the field that feeds it. Add it after the units."""

    CONFIG = GengeoField.CONFIG()
    CONFIG.declare(
        "plant_prices",
        ConfigValue(
            "equipment",
            In(("equipment", "gengeo")),
            "Prices of turbines and pumps: by their sizes, or genGEO's by power alone",
        ),
    )

    def add_inputs(self) -> None:
        super().add_inputs()
        self.installation_factor = variable(
            NUMBER, fixed=correlations.INSTALLATION, doc="Installed cost over purchased cost"
        )

    def price_lists(self) -> list[PriceList]:
        return [BY_POWER, STANDARD] if self.config.plant_prices == "gengeo" else [STANDARD]

    def plant_costs(self) -> Costs:
        return self.equipment_costs(self.installation_factor)


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    EquipmentCosting = EquipmentCostingData
