"""The ``equipment`` cost method: each item priced by its size."""

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo
from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue

from fumarole import defaults
from fumarole.costing.correlations import INSTALLATION, well_cost
from fumarole.costing.finance import Finance
from fumarole.costing.purchases import Purchase, purchases
from fumarole.errors import InputError
from fumarole.quantities import COST_PER_FLOW, LENGTH, MASS_FLOW, MONEY, NUMBER, readable
from fumarole.solver.algebra import Term
from fumarole.solver.checks import Checks
from fumarole.solver.participant import mean
from fumarole.solver.structure import label
from fumarole.solver.translate import evaluate
from fumarole.solver.variables import USD, figure_of, variable
from fumarole.units.base import Unit
from fumarole.units.plant_totals import totals, units_of
from fumarole.units.source import GeofluidSource
from fumarole.units.well import WellData

if TYPE_CHECKING:
    from fumarole.solver.report import Report

EquipmentCosting: Any


@declare_process_block_class("EquipmentCosting")
class EquipmentCostingData(Finance):
    """Prices every unit of its flowsheet, and the field that feeds it. Add it after the units.

    ``cost[item]`` is an item's installed cost, which ``multiplier[item]`` scales. Unless the field's cost is
    given, it is that of the wells that the flow needs, and the result marks it as assumed.
    """

    CONFIG = Finance.CONFIG()
    CONFIG.declare("year", ConfigValue(default=defaults.COST_YEAR, domain=int, description="Of all money"))
    CONFIG.declare("field_cost", ConfigValue(domain=float, description="In USD"))
    CONFIG.declare("field_cost_per_flow", ConfigValue(domain=float, description="In USD per kg/s"))

    def build(self) -> None:
        super().build()
        self.multiplier = variable(NUMBER, defaults.COST_ITEMS, fixed=1.0, doc="On each item's cost")
        self.cost = variable(MONEY, defaults.COST_ITEMS, doc="Installed, by item")
        self.field_is_assumed = self.config.field_cost is None and self.config.field_cost_per_flow is None
        self.field_cost = variable(MONEY, fixed=self.config.field_cost or 0.0, doc="As a sum")
        self.field_cost_per_flow = variable(COST_PER_FLOW, fixed=self.config.field_cost_per_flow or 0.0, doc="Or so")
        self.well_depth = variable(LENGTH, fixed=defaults.WELL_DEPTH, doc="Of every well")
        self.well_diameter = variable(LENGTH, fixed=defaults.WELL_DIAMETER, doc="Of every well")
        self.success_rate = variable(NUMBER, fixed=defaults.DRILLING_SUCCESS_RATE, doc="Of drilling")
        self.injectors_per_producer = variable(NUMBER, fixed=defaults.INJECTORS_PER_PRODUCER, doc="Wells")
        self.brine_per_well = variable(MASS_FLOW, fixed=defaults.BRINE_PER_WELL, doc="For a brine source")
        self.steam_per_well = variable(MASS_FLOW, fixed=defaults.STEAM_PER_WELL, doc="For a steam source")
        self._units: list[Any] = []
        self._purchases: list[Purchase] = []
        self.assemble()

    def assemble(self) -> None:
        units = units_of(self.flowsheet())
        if units and list(map(id, units)) == list(map(id, self._units)):
            return
        totals(self.flowsheet()).assemble()
        self._units, self._purchases = units, list(purchases(units))
        bought: dict[str, Term] = defaultdict(float)
        for purchase in self._purchases:
            bought[purchase.item] += purchase.cost(self.config.year)
        costs = {item: INSTALLATION * bought[item] * USD for item in defaults.COST_ITEMS if item in bought}
        costs["wells"] = self._field(units)
        self.replace(
            "pricing",
            pyo.Constraint(list(costs), rule=lambda _, k: self.cost[k] == self.multiplier[k] * costs[k]),
        )
        self.replace("total", pyo.Constraint(expr=self.capital_cost == sum(self.cost[item] for item in costs)))
        self.add_economics()

    def _field(self, units: list[Any]) -> Term:
        wells = [unit for unit in units if isinstance(unit, WellData)]
        sources = [unit for unit in units if isinstance(unit, GeofluidSource)]
        if not self.field_is_assumed:
            flow = sum(mean(self.flowsheet(), well.outlet.flow_mass) for well in wells)
            flow += sum(source.peak_flow for source in sources)
            return self.field_cost + (self.field_cost_per_flow * flow if wells or sources else 0 * USD)
        if not wells and not sources:
            raise InputError("The flowsheet has no Well, BrineSource or SteamSource to price. Give field_cost=.")
        per_well = {"liquid": self.brine_per_well, "vapour": self.steam_per_well}
        producers = len(wells) + sum(source.peak_flow / per_well[source.phase] for source in sources)
        each = well_cost(self.well_depth / pyo.units.m, self.well_diameter / pyo.units.m, self.config.year)
        return producers * (1 + self.injectors_per_producer) * each / self.success_rate * USD

    def verify(self, checks: Checks) -> None:
        super().verify(checks)
        for purchase in self._purchases:
            price = purchase.correlation
            if price.smallest / 100 < (size := evaluate(purchase.size)) < price.smallest:
                checks.warn(
                    f"{purchase.buyer} is priced at {readable(size)} {price.unit}, below the range of the "
                    f"{price.name} correlation ({readable(price.smallest)} {price.unit} and up)."
                )
        for unit in self._units:
            if not isinstance(unit, Unit):
                checks.warn(f"{label(unit)} has no cost correlation, so it is not in the capital cost.")

    def describe(self, report: "Report") -> None:
        super().describe(report)
        report.costs = {item: figure_of(self.cost[item]) for item in self.pricing}
        report.assumed += ["wells"] * self.field_is_assumed
