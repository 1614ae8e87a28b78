"""The tables ``[costing]`` and ``[finance]``, as each cost method has them."""

from typing import Any, Literal, Self

from pydantic import model_validator

from fumarole import defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.flowsheets.case.fields import ByName, CaseTable, Fixed, Rows, Value, Whole, key, option
from fumarole.flowsheets.case.schema.ranges import POWER, SHARE

_DOLLARS = (0.0, 1e12)
_GETEM, _SANYAL = defaults.GETEM, defaults.SANYAL
_POINT = {"exergy": q.ENTHALPY, **dict.fromkeys(("plant", *defaults.BATTYE_SHARES), q.COST_PER_POWER)}


def _year(default: int, doc: str = "Of all money") -> Any:
    return option(default, doc, ge=1950, le=2200)


class Costing(CaseTable):
    method: str
    year: int = _year(defaults.COST_YEAR)
    indices: dict[str, float] = key(
        q.NUMBER,
        {},
        "A table of price indices for that year; 2002 is 1",
        (0.01, 1e3),
        ByName,
        names=defaults.PRICE_INDICES,
    )
    inflation: float | None = key(q.RATE, None, "Continues the price indices past their last year", (-0.2, 1), Fixed)
    currency: str | None = option(None, "Three capitals. Results are shown in it too", pattern="^[A-Z]{3}$")
    exchange_rate: float | None = key(q.NUMBER, None, "USD for one unit of that currency", (1e-9, 1e6), Fixed)
    multipliers: dict[str, float] = key(
        q.NUMBER,
        {},
        "A table of factors on the cost items",
        (0, 1e3),
        ByName,
        names=(*defaults.COST_ITEMS, *defaults.YEARLY_ITEMS),
    )
    quotes: dict[str, float] = key(
        q.MONEY, {}, "A table of installed costs, in place of those items", _DOLLARS, ByName, names=defaults.COST_ITEMS
    )
    installation_factor: Value | None = key(
        q.NUMBER, None, "Installed over purchased cost. The method's if absent", (1, 10)
    )
    drilling_factor: Value = key(q.NUMBER, 1.0, "On the cost of every well", (0, 100))

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.currency is None) != (self.exchange_rate is None):
            raise InputError("give currency and exchange_rate together")
        if "plant" in self.quotes and (parts := [item for item in defaults.PLANT_ITEMS[1:] if item in self.quotes]):
            raise InputError(f"quotes.plant covers quotes.{parts[0]}, so give only one of them")
        return self


class Equipment(Costing):
    """Each item is priced by its size, and the field as genGEO prices it."""

    plant_prices: Literal["equipment", "gengeo"] = option(
        "equipment", "gengeo prices turbines and pumps by power alone"
    )
    development: Literal["greenfield", "brownfield"] = option(
        "greenfield", "A brownfield has its injectors, permits and exploration"
    )
    well_curve: Literal["baseline", "ideal"] = option("baseline", "Today's drilling, or drilling without trouble")
    success_rate: Value | None = key(q.NUMBER, None, "Of drilling. If absent, it depends on the rock", SHARE)


class WholePlant(CaseTable):
    plant_prices: Literal["getem", "equipment"] | None = option(
        None, "getem, the correlation, or equipment, a flowsheet's sizes. If absent, getem where it applies"
    )


class Getem(WholePlant, Costing):
    """GETEM's field, O&M and plant."""

    year: int = _year(defaults.GETEM_YEAR)
    well_curve: Literal["low", "median", "high"] = option("median", "How hard the drilling is")
    success_rate: Value = key(q.NUMBER, 1.0, "Of development drilling", SHARE)
    exploration_success: Value = key(q.NUMBER, _GETEM["exploration_success"], "Share of wildcat wells", SHARE)
    exploration_cost: Value | None = key(q.MONEY, None, "Other than wells. 1e6 USD of 2004 if absent", _DOLLARS)
    power_found: Value = key(q.POWER, _GETEM["power_found"], "By the exploration, whose cost it shares", POWER)
    confirmation_wells: Value = key(q.NUMBER, _GETEM["confirmation_wells"], "Drilled to confirm the resource", (0, 1e3))
    confirmation_success: Value = key(q.NUMBER, _GETEM["confirmation_success"], "Share that become producers", (0, 1))
    early_well_factor: Value = key(
        q.NUMBER, _GETEM["early_well_factor"], "On exploration and confirmation wells", (0.1, 10)
    )
    stimulation_cost: Value | None = key(q.MONEY, None, "For each well. 250e3 USD of 2004 if absent", _DOLLARS)
    piping_cost: Value | None = key(q.MONEY, None, "For each well. 100e3 USD of 2004 if absent", _DOLLARS)
    pump_type: Literal["lineshaft", "submersible"] = option("lineshaft", "Of the production pumps")
    production_pump_cost: Value | None = key(
        q.MONEY, None, "Each. By type, 300e3 or 250e3 USD of 2004 if absent", _DOLLARS
    )
    pump_life: Value | None = key(q.YEARS, None, "Of a production pump. By type, 4 or 3 years if absent", (0.1, 100))
    injection_pump_cost: Value | None = key(q.COST_PER_POWER, None, "700 USD/hp of 2004 if absent", (0, 1e6))
    contingency: Value = key(q.NUMBER, _GETEM["contingency"], "On all capital", (0, 1))
    field_maintenance: Value = key(q.RATE, _GETEM["field_maintenance"], "Yearly, of wells, pipes and pumps", (0, 1))
    plant_maintenance: Value = key(q.RATE, _GETEM["plant_maintenance"], "Yearly, of the plant's capital", (0, 1))


class Battye(WholePlant, Equipment):  # type: ignore[misc]
    """Battye's power block, and the field as genGEO prices it."""

    cost_points: list[dict[str, float]] = key(
        q.NUMBER,
        [],
        "Rows of exergy and purchased USD/kW, by item or for the plant. GETEM's if absent",
        (0, 1e7),
        Rows,
        columns=_POINT,
    )
    cost_points_year: int = _year(defaults.BATTYE_POINTS_YEAR, "Of their money")
    cost_points_size: Value = key(q.POWER, defaults.BATTYE_POINTS_SIZE, "Of their plants", POWER)
    inflation_factor: Value | None = key(q.NUMBER, None, "From their year. By the price indices if absent", (0.01, 100))
    shares: dict[str, float] = key(
        q.NUMBER,
        defaults.BATTYE_SHARES,
        "A table that divides a whole plant's cost",
        (1e-6, 1),
        ByName,
        names=tuple(defaults.BATTYE_SHARES),
    )
    recuperation: bool = option(True, "Of an ORC above 176 kJ/kg of exergy")
    exchanger_factor: Value = key(q.NUMBER, defaults.BATTYE["exchanger_factor"], "With recuperation", (0.1, 10))
    condenser_factor: Value = key(q.NUMBER, defaults.BATTYE["condenser_factor"], "With recuperation", (0.1, 10))


class Beckers(Costing):
    """A price for each metre and for each kW, which no index moves."""

    drilling_cost: Value = key(q.COST_PER_LENGTH, defaults.BECKERS_DRILLING, "Of every bore", (0, 1e6))
    diameter_exponent: Value = key(q.NUMBER, 0.0, "That price goes with this power of the bore over 0.2159 m", (0, 3))
    plant_cost: Value | None = key(
        q.COST_PER_POWER, None, "At the peak. 100 USD/kW of heat or 3,000 of power if absent", (0, 1e6)
    )


def _per_kilowatt(name: str, doc: str) -> Any:
    return key(q.COST_PER_POWER, _SANYAL[name], doc, (0, 1e6))


class Sanyal(Costing):
    """Prices for each gross kW that fall with the plant's size, which no index moves."""

    flash_cost: Value = _per_kilowatt("flash_cost", "Of a condensing plant of 5 MW")
    binary_cost: Value = _per_kilowatt("binary_cost", "Of a binary plant of 5 MW")
    back_pressure_cost: Value = _per_kilowatt("back_pressure_cost", "Of a plant of 5 MW that vents its steam")
    topping_cost: Value | None = key(q.COST_PER_POWER, None, "Of a topping unit, if it is not that", (0, 1e6))
    capital_exponent: Value = key(q.NUMBER, _SANYAL["capital_exponent"], "The fall of those for each MW", (0, 0.006))
    om_cost: Value = key(q.COST_PER_ENERGY, _SANYAL["om_cost"], "For gross energy, at 5 MW", (0, 1e3))
    om_exponent: Value = key(q.NUMBER, _SANYAL["om_exponent"], "Its fall for each MW", (0, 0.006))
    binary_om_factor: Value = key(q.NUMBER, _SANYAL["binary_om_factor"], "On a binary plant's O&M", (0, 10))
    gathering_cost: Value = _per_kilowatt("gathering_cost", "Of a central plant's pipes")
    transmission_cost: Value = _per_kilowatt("transmission_cost", "Of a wellhead or topping unit's lines")
    train_size: Value = key(q.POWER, _SANYAL["train_size"], "Past it, prices fall no further", (5e6, 160e6))


class Finance(CaseTable):
    method: defaults.Levelising = option("capital_recovery", "How capital enters lcoe and lcoh")
    discount_rate: Value = key(q.RATE, defaults.DISCOUNT_RATE, "Per year", (0, 1))
    lifetime: float = key(q.YEARS, defaults.LIFETIME, "Of operation", (1, 200), Fixed)
    capacity_factor: Value = key(q.NUMBER, defaults.CAPACITY_FACTOR, "Share of the year at output", SHARE)
    fixed_charge_rate: Value = key(q.RATE, defaults.FIXED_CHARGE_RATE, "Yearly, of capital; it covers tax", (0, 1))
    om_fraction: Value | None = key(
        q.RATE,
        defaults.OM_FRACTION,
        "Yearly O&M, of all capital; under beckers, of the plant. It replaces getem's O&M, and adds to sanyal's",
        (0, 1),
    )
    other_costs: Value | None = key(q.COST_PER_YEAR, None, "Any more, such as chemicals or rent", _DOLLARS)
    electricity_price: Value | None = key(
        q.COST_PER_ENERGY, None, "Gives a power plant its npv; a heat plant buys power at it", (0, 1e4)
    )
    heat_price: Value | None = key(
        q.COST_PER_ENERGY, None, "Gives a heat plant its npv; a power plant's lcoe is credited with it", (0, 1e4)
    )
    period: Literal["year", "quarter"] = option(
        "year", "Of payments and compounding. If absent, quarter with a schedule"
    )
    payments: defaults.Payments = option("end", "When in each period its sales and costs are counted")
    construction_time: float = key(q.YEARS, 0.0, "Whole years, over which capital is spent", (0, 30), Whole)
    price_escalation: Value = key(q.RATE, 0.0, "Yearly, of both prices", (-0.2, 0.5))
    cost_escalation: Value = key(q.RATE, 0.0, "Of the yearly costs", (-0.2, 0.5))
    tax_rate: Value = key(q.NUMBER, 0.0, "On income", (0, 0.9))
    tax_credit: Value = key(q.NUMBER, 0.0, "Share of capital, repaid after the first year", (0, 0.6))
    depreciation: defaults.Depreciation = option("straight_line", "macrs is the US five-year schedule")
    depreciation_time: float | None = key(q.YEARS, None, "Of straight_line. The lifetime if absent", (1, 200), Whole)


GetemFinance = Finance.with_defaults(
    {
        "method": "fixed_charge_rate",
        "lifetime": defaults.GETEM_LIFETIME,
        "capacity_factor": defaults.GETEM_CAPACITY_FACTOR,
        "om_fraction": None,
    }
)
SanyalFinance = Finance.with_defaults({**defaults.SANYAL_FINANCE, "period": "quarter", "payments": "start"})
BeckersFinance = Finance.with_defaults({**defaults.BECKERS_FINANCE, "payments": "start"})
