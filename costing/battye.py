"""The ``battye`` cost method: the air-cooled power block of Battye et al. (2009), on genGEO's field and finance."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import pyomo.environ as pyo
from idaes.core import declare_process_block_class
from pyomo.common.config import Bool, ConfigValue

from fumarole import defaults, price_defaults
from fumarole import quantities as q
from fumarole.costing import correlations, whole_plants
from fumarole.costing.equipment import GengeoField
from fumarole.costing.inputs import Input
from fumarole.costing.method import Costs
from fumarole.costing.purchases import ScaledPurchase
from fumarole.costing.whole_plants import REFERENCE_POWER, WholePlant, declare_plant_prices
from fumarole.errors import InputError
from fumarole.modelling.algebra import Term, clipped, positive_part, shared
from fumarole.modelling.checks import Checks
from fumarole.modelling.hooks import mean, replace
from fumarole.modelling.structure import label
from fumarole.modelling.variables import number, variable
from fumarole.properties.moist_air import MoistAirData
from fumarole.units.correlations.battye_plant import FLASH_PARASITIC_SHARE, EqualExergy
from fumarole.units.correlations.effectiveness import Cycle
from fumarole.units.correlations.flash_estimate import condensing_temperature, estimate_flash

_SIZE_EXPONENTS, _OTHER_EXPONENT = {"turbine": 1.0, "air_cooler": 0.8}, 0.6
# Above this exergy, which 191 degC brine has at 10 degC, an ORC costs no less and is recuperated.
_LAST_EXERGY, _LAST_TEMPERATURE = 176e3, q.ZERO_CELSIUS + 191
_ONSET = 20e3  # the exergy over which recuperation is phased in
_AIR_RISE, _LEAST_PINCH = 5.0, 2.0
_SIZES = (50e6, 100e6)


def interpolated(points: Sequence[tuple[float, float]], at: Term) -> Term:
    """The cost at an exergy: linear between the points, and constant beyond them."""
    pieces = pairwise(sorted(points))
    return min(points)[1] + sum(
        (y1 - y0) / (x1 - x0) * (clipped(at, x0, x1, 10.0) - x0) for (x0, y0), (x1, y1) in pieces
    )


@declare_process_block_class("BattyeCosting")
class BattyeCostingData(WholePlant, GengeoField):
    """Prices a ``BattyePlant``, or a flowsheet, by its brine's exergy and its size.

    The report's cost points are not published. GETEM's stand in unless ``cost_points`` are given: dictionaries
    of ``exergy`` in J/kg, and of purchased costs in USD/kW, either by item or for the whole ``plant``.
    """

    CONFIG = GengeoField.CONFIG()
    declare_plant_prices(CONFIG)
    CONFIG.declare(
        "cost_points",
        ConfigValue(default=[], domain=list, description="Purchased costs by exergy, in place of GETEM's"),
    )
    CONFIG.declare(
        "cost_points_year", ConfigValue(price_defaults.BATTYE_POINTS_YEAR, int, "Year of the cost points' dollars")
    )
    CONFIG.declare(
        "inflation_factor",
        ConfigValue(domain=float, description="Factor on the cost points, in place of a price index"),
    )
    CONFIG.declare("recuperation", ConfigValue(True, Bool, "Whether an ORC on brine of high exergy is recuperated"))

    def add_inputs(self) -> None:
        super().add_inputs()
        self.add_plant_inputs()
        self.cost_points_size = variable(
            q.POWER, fixed=price_defaults.BATTYE_POINTS_SIZE, doc="Net power of the plants that the cost points are for"
        )
        self.inflation_factor = Input(
            q.NUMBER,
            self.config.inflation_factor,
            default=1.0,
            doc="Factor on the cost points, in place of a price index",
        )
        self.share = variable(
            q.NUMBER,
            list(price_defaults.BATTYE_SHARES),
            fixed=0.0,
            doc="Each item's share of a plant that is priced whole",
        )
        self.share.set_values(price_defaults.BATTYE_SHARES)
        for name, value in price_defaults.BATTYE.items():
            self.add_component(
                name, variable(q.NUMBER, fixed=value, doc="Factor on this equipment's cost in a recuperated ORC")
            )

    def plant_costs(self) -> Costs:
        self._air_limit: list[Term] = []
        if self.prices_built_plant:
            return self.costs_by_sizes()
        exergy, temperature, air = self._conditions()
        self.expect_size("Battye's size scaling", *_SIZES)
        points, is_binary = self.config.cost_points, self.inventory.cycle == Cycle.BINARY
        if points:
            each, reference = self._given_points(points, exergy), number(self.cost_points_size)
        else:
            each, reference = self._orc(temperature) if is_binary else self._flash(temperature, air), REFERENCE_POWER
        if "plant" in each:
            whole = shared(each["plant"] / sum(self.share.values()))
            each = {item: whole * share for item, share in self.share.items()}
            self.notes.append("The plant's cost is divided among its items in assumed shares.")
        if is_binary and self.config.recuperation:
            past = shared(clipped((exergy - _LAST_EXERGY) / _ONSET, 0.0, 1.0, 1e-3))
            onset = shared(past**2 * (3 - 2 * past))
            factors = {"heat_exchanger": self.exchanger_factor, "air_cooler": self.condenser_factor}
            each = {item: cost * (1 + onset * (factors.get(item, 1.0) - 1)) for item, cost in each.items()}
        elif is_binary and self.inventory.fitted:
            self.notes.append("The plant's work is that of a recuperated ORC, as the report's other curve is unknown.")
        size = shared(self.plant_size() / reference)
        bought = {
            item: cost * reference / 1e3 * size ** _SIZE_EXPONENTS.get(item, _OTHER_EXPONENT)
            for item, cost in each.items()
        }
        self.define("purchased_cost", q.COST_PER_POWER, 1e3 * sum(bought.values()) / self.plant_size())
        return {item: self.installation_factor * cost for item, cost in bought.items()}

    def _conditions(self) -> tuple[Term, Term, Term]:
        """The brine's exergy, the temperature of equal exergy at 10 degC, and the air's temperature."""
        flowsheet, brine = self.flowsheet(), self.inventory.brine("Battye's plant cost")
        airs = [block for block in flowsheet.component_data_objects(pyo.Block) if isinstance(block, MoistAirData)]
        if not airs:
            raise InputError("Battye's plant cost needs the site's air. Add a MoistAir() to the flowsheet.")
        temperature = mean(flowsheet, {t: state.temperature for t, state in brine.items()})
        self._air, air = airs[:1], mean(flowsheet, airs[0].temperature)  # in a list, or Pyomo would adopt the block
        replace(self, "equal_exergy", found := EqualExergy(temperature, air, airs[0].temperature))
        return number(found.exergy), number(found.temperature), air

    def _orc(self, temperature: Term) -> Costs:
        """The purchased cost of an ORC for each kW."""
        self.notes.append("The cost points are GETEM's binary correlation, as the report's own are not published.")
        temperature = shared(temperature - positive_part(temperature - _LAST_TEMPERATURE, 0.5))
        self.expect_binary(temperature)
        installed = whole_plants.binary_cost(temperature) * self.prices("power_plant", price_defaults.GETEM_YEAR)
        return {"plant": installed / whole_plants.INSTALLATION[Cycle.BINARY]}

    def _flash(self, temperature: Term, air: Term) -> Costs:
        self.notes.append(
            "The cost points are a typical flash plant at SAM's prices with Astolfi's air cooler, as the report's own "
            "are not published."
        )
        estimate, gross = (
            estimate_flash(temperature, self.inventory.flashes),
            REFERENCE_POWER / (1 - FLASH_PARASITIC_SHARE),
        )
        pinch = condensing_temperature() - _AIR_RISE - air / pyo.units.K
        self._air_limit = [air, pinch]
        conductance = gross * estimate.heat / whole_plants.log_mean(_AIR_RISE, positive_part(pinch, 0.01))
        area = conductance / defaults.STEAM_AIR_COOLER_HEAT_TRANSFER["condensing"]
        bought = [
            *whole_plants.steam_equipment(estimate, gross),
            ScaledPurchase("air_cooler", "", correlations.AIR_COOLER, area),
        ]
        return self.buy(bought, 1e3 / REFERENCE_POWER)

    def _given_points(self, points: list[Mapping[str, float]], exergy: Term) -> Costs:
        self.notes.append("The cost points are the user's.")
        exergies, items = [point["exergy"] for point in points], [name for name in points[0] if name != "exergy"]
        if len(set(exergies)) < len(points) or any(point.keys() != points[0].keys() for point in points):
            raise InputError("The cost points must each have another exergy, and all have the same items.")
        if "plant" in items and len(items) > 1:
            raise InputError("Give the cost points for the plant or by item, not both.")
        is_flat_above = self.inventory.cycle == Cycle.BINARY and max(exergies) >= _LAST_EXERGY
        span = (0.99 * min(exergies), float("inf") if is_flat_above else 1.01 * max(exergies))
        self.expect("The table of cost points", "the exergy", exergy, span, q.ENTHALPY)
        is_stated = self.is_given(self.inflation_factor)
        inflation = self.inflation_factor if is_stated else self.prices("power_plant", self.config.cost_points_year)
        return {item: inflation * interpolated([(p["exergy"], p[item]) for p in points], exergy) for item in items}

    def verify(self, checks: Checks) -> None:
        super().verify(checks)
        if getattr(self, "_air_limit", None):
            air, pinch = map(pyo.value, self._air_limit)
            message = (
                f"Battye's flash plant condenses at {q.TEMPERATURE.show(condensing_temperature())}, which air at "
                f"{q.TEMPERATURE.show(air)} cannot do. Lower {label(self._air[0].temperature)}, or use a flowsheet."
            )
            checks.hold("air_cooling", min(pinch - _LEAST_PINCH, 0.0), 0.0, message)


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    BattyeCosting = BattyeCostingData
