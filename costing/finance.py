"""From capital cost and output to the cost of energy."""

from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo
from idaes.core import ProcessBlockData
from pyomo.common.config import ConfigValue

from fumarole import defaults
from fumarole.errors import InputError
from fumarole.quantities import COST_PER_ENERGY, COST_PER_POWER, HOURS_PER_YEAR, MONEY, NUMBER, POWER, YEARS
from fumarole.solver.algebra import Term
from fumarole.solver.checks import Checks
from fumarole.solver.participant import Participant, mean
from fumarole.solver.translate import evaluate
from fumarole.solver.variables import unit_of, variable
from fumarole.units.plant_totals import totals

if TYPE_CHECKING:
    from fumarole.solver.report import Report

_KILOWATT = 1e3 * pyo.units.W / pyo.units.kW
_MEGAWATT_HOURS = HOURS_PER_YEAR / 1e6 * pyo.units.MWh / pyo.units.W  # in a year, of one watt

HEAT_PAYS_FOR_ALL = "At this heat price the heat alone pays for the plant, so its electricity has no meaningful cost."
_WHAT_THEN = " Lower the price or limit the heat, or maximise npv."
_NO_OUTPUT = 10.0  # W
_NO_PLANT = (
    "By this objective the best design has next to no {0}. Require an output with a min in limits.{0}; "
    "or, for npv, raise its price until it pays."
)


class Finance(Participant, ProcessBlockData):
    """Base of a cost method, which gives ``capital_cost`` its equation.

    The levelised cost is genGEO's: capital times the capital recovery factor and the O&M fraction, over a
    year's output. The product is net power if the plant has a turbine, and heat if not. Sales of the
    other product, or purchases of power, count at their price.
    """

    CONFIG = ProcessBlockData.CONFIG()
    CONFIG.declare("electricity_price", ConfigValue(domain=float, description="In USD/MWh; gives npv"))
    CONFIG.declare("heat_price", ConfigValue(domain=float, description="In USD/MWh of heat"))

    def build(self) -> None:
        super().build()
        self.discount_rate = variable(NUMBER, fixed=defaults.DISCOUNT_RATE, doc="Per year")
        self.lifetime = variable(YEARS, fixed=defaults.LIFETIME, doc="Over which capital is recovered")
        self.capacity_factor = variable(NUMBER, fixed=defaults.CAPACITY_FACTOR, doc="Share of the year at output")
        self.om_fraction = variable(NUMBER, fixed=defaults.OM_FRACTION, doc="Yearly O&M as a share of capital")
        self.electricity_price = variable(COST_PER_ENERGY, fixed=self.config.electricity_price or 0.0, doc="Of power")
        self.heat_price = variable(COST_PER_ENERGY, fixed=self.config.heat_price or 0.0, doc="Of heat")
        self.capital_cost = variable(MONEY, doc="Of the plant and the field")
        # The bound keeps the solver from passing through zero output to a negative cost of energy.
        self.output = variable(POWER, bounds=(1.0, None), doc="Mean net power, or mean heat")
        self.specific_cost = variable(COST_PER_POWER, doc="Capital cost per unit of output")
        self.lcoe = variable(COST_PER_ENERGY, doc="Levelised cost of electricity")
        self.lcoh = variable(COST_PER_ENERGY, doc="Levelised cost of heat")
        self.npv = variable(MONEY, doc="Net present value")
        self._results: list[str] = []

    def add_economics(self) -> None:
        """Write the equations for the flowsheet as it now is."""
        flowsheet = self.flowsheet()
        plant = totals(flowsheet)
        if not plant.makes_power and not plant.makes_heat:
            raise InputError("Costing needs a turbine or a heat offtake. Add it after the units.")
        power, heat = mean(flowsheet, plant.net_power), mean(flowsheet, plant.heat)
        yearly = self.capacity_factor * _MEGAWATT_HOURS
        power_sales, heat_sales = power * yearly * self.electricity_price, heat * yearly * self.heat_price
        rate = self.discount_rate + 1e-9  # so that a rate of zero has its limit, 1 / lifetime
        recovery = rate / (1 - (1 + rate) ** (-self.lifetime / unit_of(YEARS)))
        yearly_cost = self.capital_cost * (recovery + self.om_fraction)

        name, product, credit = ("lcoe", power, heat_sales) if plant.makes_power else ("lcoh", heat, power_sales)
        results: dict[str, Term] = {
            "specific_cost": self.capital_cost / self.output * _KILOWATT,
            name: (yearly_cost - credit) / (self.output * yearly),
        }
        if (self.config.electricity_price if plant.makes_power else self.config.heat_price) is not None:
            results["npv"] = (power_sales + heat_sales - yearly_cost) / recovery
        self._results, self._product = list(results), (product,)
        self.replace("production", pyo.Constraint(expr=product - self.output == 0))
        self.replace("economics", pyo.Constraint(list(results), rule=lambda _, k: self.component(k) == results[k]))

    def replace(self, name: str, component: Any) -> None:
        self.del_component(name)
        self.add_component(name, component)

    def summary(self) -> dict[str, Any]:
        return {name: self.component(name) for name in ("capital_cost", *self._results)}

    def align(self) -> None:
        for var in self.component_data_objects(pyo.Var):
            if not var.fixed:
                var.value = None

    def conclude(self) -> None:
        if self.output.value is None:
            gross = evaluate(mean(self.flowsheet(), totals(self.flowsheet()).gross_power))
            self.output.value = max(evaluate(self._product[0]), gross / 5, POWER.typical / 10)

    @property
    def _is_paid_by_heat(self) -> bool:
        return "lcoe" in self._results and self.lcoe.value < 0

    def describe(self, report: "Report") -> None:
        report.omitted += ["lcoe"] * self._is_paid_by_heat

    def verify(self, checks: Checks) -> None:
        if self._is_paid_by_heat and checks.objective is self.lcoe:
            checks.hold("positive_cost", self.lcoe.value, 0.0, lambda: HEAT_PAYS_FOR_ALL + _WHAT_THEN)
        elif self._is_paid_by_heat:
            checks.warn(HEAT_PAYS_FOR_ALL)
        product = "net_power" if "lcoe" in self._results else "heat"
        checks.hold("some_output", max(1 - self.output.value / _NO_OUTPUT, 0.0), 0.0, lambda: _NO_PLANT.format(product))
        buys_power = any(power.value < -1 for power in totals(self.flowsheet()).net_power.values())
        if "lcoh" in self._results and self.config.electricity_price is None and buys_power:
            checks.warn("Power for the pumps is not in the cost of heat. Give an electricity price.")
