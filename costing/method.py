"""What every cost method does with its prices: items, multipliers, ranges and the report."""

import math
from collections import defaultdict
from contextlib import suppress
from typing import TYPE_CHECKING, Any, get_args

import pyomo.environ as pyo
from pyomo.common.config import ConfigValue, In

from fumarole import defaults
from fumarole import quantities as q
from fumarole.costing.correlations import H2S_ABATEMENT
from fumarole.costing.finance import Finance, check_sells
from fumarole.costing.forecast import Forecast
from fumarole.costing.indices import Prices
from fumarole.costing.inputs import Input
from fumarole.costing.inventory import Field, Inventory
from fumarole.costing.purchases import Purchase, purchases
from fumarole.costing.quotes import quote
from fumarole.errors import InputError, suggestion
from fumarole.modelling.algebra import Term, shared
from fumarole.modelling.checks import Checks
from fumarole.modelling.hooks import replace
from fumarole.modelling.structure import label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import USD, figure_of, number, unit_of, variable
from fumarole.quantities import Kind
from fumarole.units.base import Unit
from fumarole.units.common.plant_totals import totals, units_of

if TYPE_CHECKING:
    from fumarole.solver.results.report import Report

Costs = dict[str, Term]  # in dollars of the study's year, without units


def is_foreign(unit: Any) -> bool:
    ours = (base for base in type(unit).__mro__ if base.__module__.startswith("fumarole.units."))
    return all(base is Unit for base in ours)


class CostMethod(Finance):
    """Base of the cost methods. Add one to a flowsheet after its units.

    ``cost[item]`` is an item's installed cost, which ``multiplier[item]`` scales and :meth:`set_cost` replaces.
    Unless the field's cost is given, it is that of the wells that the flow needs, and is marked as assumed.
    """

    CONFIG = Finance.CONFIG()
    CONFIG.declare("year", ConfigValue(default=defaults.COST_YEAR, domain=int, description="Of all money"))
    CONFIG.declare("indices", ConfigValue(default={}, domain=dict, description="Price indices of that year"))
    CONFIG.declare("inflation", ConfigValue(domain=float, description="Continues the indices past their last year"))
    CONFIG.declare("field_cost", ConfigValue(domain=float, description="In USD"))
    CONFIG.declare("field_cost_per_flow", ConfigValue(domain=float, description="In USD per kg/s"))
    CONFIG.declare("placement", ConfigValue("central", In(get_args(defaults.Placement)), "Of the plant"))
    CONFIG.declare("field_wells", ConfigValue(domain=int, description="Of a field that other plants share"))
    CONFIG.declare("h2s_fraction", ConfigValue(domain=float, description="Of the geofluid by mass, to be abated"))
    CONFIG.declare("injector_depth", ConfigValue(domain=float, description="In m, if it is not the producers'"))
    CONFIG.declare("stimulation", ConfigValue("none", In(get_args(defaults.Stimulation)), "Of which wells"))
    CONFIG.declare("flow_decline", ConfigValue(domain=float, description="Of each well, per year"))
    CONFIG.declare("temperature_decline", ConfigValue(domain=float, description="Of the brine in degC, per year"))

    def build(self) -> None:
        super().build()
        config, items = self.config, (*defaults.COST_ITEMS, *defaults.YEARLY_ITEMS)
        self.prices = Prices(config.year, config.indices, config.inflation)
        self.inventory = Inventory(self.flowsheet(), units_of(self.flowsheet()))
        self.multiplier = variable(q.NUMBER, items, fixed=1.0, doc="On each item's cost")
        self.cost = variable(q.MONEY, defaults.COST_ITEMS, doc="Installed, by item")
        self.field_cost = Input(q.MONEY, config.field_cost, doc="As a sum")
        self.field_cost_per_flow = Input(q.COST_PER_FLOW, config.field_cost_per_flow, doc="For each kg/s produced")
        self.depth = variable(q.LENGTH, fixed=defaults.WELL_DEPTH, doc="Of the wells")
        self.injector_depth = Input(q.LENGTH, config.injector_depth, doc="If it differs")
        self.well_diameter = variable(q.LENGTH, fixed=defaults.WELL_DIAMETER, doc="Of every well")
        self.flow_per_well = Input(q.MASS_FLOW, doc="Of a source's producers")
        self.injectors_per_producer = variable(q.NUMBER, fixed=defaults.INJECTORS_PER_PRODUCER, doc="Wells")
        self.spare_wells = variable(q.NUMBER, fixed=0.0, doc="Producers beyond those needed")
        self.pipe_per_producer = variable(q.LENGTH, fixed=defaults.PIPE_PER_PRODUCER, doc="Gathering and injection")
        self.pipe_diameter = variable(q.LENGTH, fixed=defaults.PIPE_DIAMETER, doc="Of that pipe")
        self.drilling_factor = variable(q.NUMBER, fixed=1.0, doc="On the cost of every well")
        self.flow_decline = Input(q.RATE, config.flow_decline, doc="Harmonic")
        self.temperature_decline = Input(q.RATE, config.temperature_decline, doc="Harmonic")
        self.makeup_shortfall = variable(q.NUMBER, fixed=defaults.MAKEUP_SHORTFALL, doc="Of flow, before drilling")
        self.h2s_fraction = Input(q.NUMBER, config.h2s_fraction, doc="By mass")
        self.om_fraction = Input(q.RATE, default=defaults.OM_FRACTION, doc="Yearly O&M as a share of capital")
        self.other_costs = variable(q.COST_PER_YEAR, fixed=0.0, doc="Beyond the method's own")
        self._given: dict[str, Term] = {}
        self._figures: list[str] = []
        self._is_changed = True
        self.add_inputs()
        self.assume_defaults()
        own = self.component_objects(pyo.Var, descend_into=False)
        self._as_built = {var.local_name: var.value for var in own if not var.is_indexed() and var.fixed}
        with suppress(InputError):  # the solve raises it again, without the noise that Pyomo adds here
            self.assemble()

    # What a method supplies

    has_year = True  # whether price indices move its prices

    def add_inputs(self) -> None:
        """Add the method's own fixed variables."""

    def assume_defaults(self) -> None:
        """Set the defaults that depend on the flowsheet's units."""
        sources = self.inventory.sources
        self.flow_per_well.assume(defaults.FLOW_PER_WELL[sources[0].phase if sources else "liquid"])

    def plant_costs(self) -> Costs:
        raise NotImplementedError

    def field_costs(self, field: Field) -> Costs:
        raise NotImplementedError

    def pump_costs(self, field: Field) -> Costs:
        raise NotImplementedError

    def surcharges(self, subtotal: Term) -> Costs:
        return {}

    def yearly_costs(self) -> Costs:
        return {"operation": self.om_fraction * number(self.capital_cost)}

    def reservoir_cost(self) -> Term:
        """Of the wells in use, and all that goes with them."""
        return self.sum_of("wells", "stimulation", "piping")

    # What it may use

    def sum_of(self, *items: str) -> Term:
        return sum(number(self.cost[item]) for item in items if item in self._items)

    def define(self, name: str, kind: Kind, term: Term) -> Term:
        """Name a figure, which the result lists under ``project``. Both it and the term are without units."""
        if self.component(name) is None:
            self.add_component(name, variable(kind))
        self._figures.append(name)
        self._equations[name] = self.component(name) == term * unit_of(kind)
        return number(self.component(name))

    def expect(self, correlation: str, what: str, term: Term, span: tuple[float, float], kind: Kind) -> None:
        """Have the result warn if a correlation's range is left."""
        self._ranges.append((correlation, what, term, span, kind))

    def buy(self, purchases: list[Purchase], installation: Term) -> Costs:
        costs: Costs = defaultdict(float)
        for purchase in purchases:
            costs[purchase.item] += installation * purchase.cost(self.prices)
        self._purchases += purchases
        return dict(costs)

    def equipment(self, basis: str = "equipment") -> list[Purchase]:
        """All of the plant's. Where there is steam, all of the H2S goes with it and is abated."""
        bought = list(purchases(self.inventory.units, basis))
        if self.is_given(self.h2s_fraction) and any(turbine.is_steam for turbine in self.inventory.turbines):
            bought.append(
                Purchase("h2s_abatement", "", H2S_ABATEMENT, self.h2s_fraction * self.inventory.flow * 3600 / q.POUND)
            )
        return bought

    def set_cost(self, item: str, cost: Any) -> None:
        """Replace an item's installed cost with a number or a Pyomo expression, in dollars of the study's year.

        ``"plant"`` replaces all of the plant's items. ``None`` restores the method's own cost.
        """
        if item not in defaults.COST_ITEMS:
            raise InputError(f"'{item}' is not a cost item. {suggestion(item, defaults.COST_ITEMS)}")
        if cost is None:
            self._given.pop(item, None)
        else:
            self._given[item] = quote(item, cost)
        self._is_changed = True

    def is_stale(self) -> bool:
        return self._is_changed or super().is_stale()

    def assemble(self) -> None:
        units = units_of(self.flowsheet())
        if not self.is_stale() and list(map(id, units)) == list(map(id, self.inventory.units)):
            return
        self._is_changed = True
        totals(self.flowsheet()).assemble()
        check_sells(self.flowsheet())
        self.inventory, self._figures, self.notes = Inventory(self.flowsheet(), units), [], list[str]()
        self._equations: dict[str, Any] = {}
        self._ranges: list[tuple[str, str, Term, tuple[float, float], Kind]] = []
        self._purchases: list[Purchase] = []
        self._asked.clear()
        self.assume_defaults()
        self._add_capital()
        life = self.life
        self._forecast = Forecast(self, life)
        self.add_economics(life, self._forecast.outlook)
        replace(self, "pricing", pyo.Constraint(list(self._equations), rule=lambda _, name: self._equations[name]))
        self._is_changed = False

    def _add_capital(self) -> None:
        self.field = field = self.inventory.modelled_field() or self._field()
        costs = {} if "plant" in self._given else self.plant_costs()
        stated = self.is_given(self.field_cost) or self.is_given(self.field_cost_per_flow)
        if stated:
            estimate = {"wells": number(self.field_cost) + number(self.field_cost_per_flow) * self.inventory.flow}
        elif not self.inventory.has_field:
            raise InputError("The flowsheet has no well, reservoir or source of geofluid to price. Give field_cost=.")
        else:
            estimate = self.field_costs(field)
        self._assumed = (
            []
            if stated or self.inventory.ground is not None
            else [item for item in estimate if item not in self._given]
        )
        costs |= estimate | self.pump_costs(field)
        self._added = [item for item in self._given if item not in (*costs, "plant", "other_equipment", "contingency")]
        if "plant" in costs and (parts := [item for item in self._added if item in defaults.PLANT_ITEMS]):
            raise InputError(
                f"This plant is priced whole, so a quote for {parts[0]} would count it twice. Quote the plant, "
                "or quote what is extra as other_equipment."
            )
        self._items = [item for item in defaults.COST_ITEMS[:-1] if item in costs or item in self._given]
        costs |= self.surcharges(self.sum_of(*self._items))
        self._items = [item for item in defaults.COST_ITEMS if item in costs or item in self._given]
        for item in self._items:
            factor = self.multiplier[item]
            if item in defaults.PLANT_ITEMS[1:]:
                factor = factor * self.multiplier["plant"]
            if item in defaults.SHARED_ITEMS and self.config.field_wells:
                factor = factor * len(self.inventory.wells) / self.config.field_wells
            cost = self._given[item] if item in self._given else costs[item] * USD
            self._equations[item] = self.cost[item] == factor * cost
        self._equations["total"] = self.capital_cost == self.sum_of(*self._items) * USD

    def _field(self) -> Field:
        inventory = self.inventory
        drawn = sum(number(source.peak_flow) for source in inventory.sources)
        own = len(inventory.wells) + drawn / number(self.flow_per_well)
        producers = self.config.field_wells or own
        depth = number(self.depth)
        return Field(
            producers=shared(producers),
            injectors=shared(producers * self.injectors_per_producer),
            depth=depth,
            injector_depth=number(self.injector_depth) if self.is_given(self.injector_depth) else depth,
            diameter=number(self.well_diameter),
            pipe_length=own * number(self.pipe_per_producer),
            pipe_diameter=number(self.pipe_diameter),
        )

    def stimulated_wells(self, field: Field) -> Term:
        return field.producers + self.spare_wells + (field.injectors if self.config.stimulation == "all" else 0.0)

    def capital_items(self) -> dict[str, Any]:
        return {item: self.cost[item] for item in self._items}

    def finish_initialisation(self) -> None:
        self._start_freed_inputs()
        self._forecast.check_reservoir_life()
        super().finish_initialisation()

    def _start_freed_inputs(self) -> None:
        """Those that no equation has given a value start where they were built, within their bounds."""
        for name, value in self._as_built.items():
            if (var := self.component(name)).value is None:
                low, high = -math.inf if var.lb is None else var.lb, math.inf if var.ub is None else var.ub
                var.set_value(float(min(max(value, low), high)))

    def _unread_inputs(self, report: "Report") -> list[Any]:
        """Those that a script has set and that no equation holds. A case reports its own keys."""
        inputs = [(self.component(name), value) for name, value in self._as_built.items()]
        changed = [var for var, value in inputs if (var.is_given if isinstance(var, Input) else var.value != value)]
        if not (own := [var for var in changed if var.fixed and not hasattr(var, "display_name")]):
            return []
        read = set(map(id, report.program.inputs))
        return [var for var in own if id(report.program.structure.group(var)) not in read]

    def verify(self, checks: Checks) -> None:
        super().verify(checks)
        for correlation, what, term, span, kind in self._ranges:
            checks.within(correlation, what, evaluate(term), span, kind)
        for purchase in self._purchases:
            if purchase.item not in self._given:
                purchase.verify(checks)
        for unit in self.inventory.units:
            if is_foreign(unit) and "plant" not in self._given and "other_equipment" not in self._given:
                checks.warn(
                    f"{label(unit)} has no cost correlation, so it is not in the capital cost. "
                    "Price it as other_equipment, with set_cost."
                )
        for item in self._added:
            checks.warn(f"This project has no {item} of its own, so the given cost is added and replaces nothing.")
        for item in self._items:
            what, tolerance = ("given cost", 1e-3) if item in self._given else ("cost", 1.0)
            fault = f"The {what} of {item} comes out negative."
            checks.hold("positive_cost", min(self.cost[item].value, 0.0), tolerance, fault)
        self._forecast.check_reservoir_life()

    def describe(self, report: "Report") -> None:
        super().describe(report)
        for var in self._unread_inputs(report):
            report.warnings.append(f"{label(var)} = {figure_of(var)} is unused: no cost of this project depends on it.")
        report.assumed += self._assumed
        if "wells" in self._assumed and not self.flow_per_well.is_given:
            report.warnings += self.inventory.doubts_on(self.flow_per_well)
        year = self.config.year if self.has_year else "no stated year, since no index moves this method's prices"
        given = [f"The cost of {', '.join(self._given)} is as given."] if self._given else []
        report.notes[:0] = [f"Money is in US dollars of {year}.", *self.notes, *given]
        if self._changing:
            first = evaluate(self.inventory.mean(totals(self.flowsheet()).component(self._product)))
            report.notes.append(
                f"The summary holds means over the life. At the start, {self._product} is {q.POWER.show(first)}."
            )
        for table in report.equipment.values() if self._figures else []:
            table["project"] = {name: figure_of(self.component(name)) for name in self._figures}
        self._forecast.describe(report)
