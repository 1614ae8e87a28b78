"""Every table and key of a case file. The manual's reference is generated from this."""

import math
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from fumarole import defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.flowsheets.keys import FREE, Cost, FieldCost, Range, Table, Value, key, option
from fumarole.flowsheets.well_table import DRY
from fumarole.quantities import ZERO_CELSIUS as C

Several = Value | tuple[Value, ...]
Construction = Literal["shell_and_tube", "gasketed_plate", "welded_plate", "bonded_plate"]

_INF = math.inf
_SHARE = (0.01, 1.0)
_FLOW = (1e-2, 1e5)
_WATER_PRESSURE = (700.0, 220e5)
_DROP = (0.0, 100e5)
_PINCH: dict[str, Any] = {"within": (0.1, 300.0), "search": (0.5, 300.0)}
_BY_ZONE: dict[str, Any] = {"within": (1.0, 1e5), "names": defaults.ZONES}


def _at_most_one(table: Table, *names: str) -> None:
    if len(given := [name for name in names if name in table.model_fields_set and getattr(table, name) != FREE]) > 1:
        raise InputError(f"give {' or '.join(given)}, not both")


class Resource(Table):
    kind: str
    cost: FieldCost | None = key(
        q.MONEY,
        None,
        'The whole field, as "25e6 USD" or "140e3 USD/(kg/s)". Estimated if absent',
        (0, 1e12),
        Cost,
    )
    injection_pressure: Value | None = key(
        q.PRESSURE, None, "A pump raises the spent brine to this, if it has less. No pump if absent", (1e4, 500e5)
    )


class Brine(Resource):
    """Liquid from pumped wells, or any flow of known enthalpy."""

    flow: Value = key(q.MASS_FLOW, ..., "Total flow", _FLOW, search=_FLOW)
    temperature: Value | None = key(q.TEMPERATURE, None, "Give this or enthalpy", (C + 20, C + 370))
    enthalpy: Value | None = key(q.ENTHALPY, None, "With a pressure, the flow may be two-phase", (80e3, 4e6))
    pressure: Value | None = key(q.PRESSURE, None, "Saturated liquid if absent", (700, 1000e5))

    @model_validator(mode="after")
    def _has_one_state(self) -> Self:
        if (self.temperature is None) == (self.enthalpy is None):
            raise InputError("give either temperature or enthalpy")
        return self


class Steam(Resource):
    """Dry or superheated steam."""

    flow: Value = key(q.MASS_FLOW, ..., "Total flow", _FLOW, search=_FLOW)
    pressure: Value = key(q.PRESSURE, ..., "At the wellheads", (1e4, 215e5))
    temperature: Value | None = key(q.TEMPERATURE, None, "Saturated vapour if absent", (C + 40, C + 800))


class Steamfield(Resource):
    """Self-flowing wells, which all feed one plant at one pressure."""

    wells: list[dict[str, Any]] = option(..., "The path of a table of wells, or a list of its rows")
    pressure_drop: Value = key(q.PRESSURE_DIFFERENCE, 0.0, "From the wellheads to the plant", _DROP)

    @property
    def wells_are_dry(self) -> bool:
        return all(q.parse(row["enthalpy"], q.ENTHALPY) >= DRY for row in self.wells)


class Site(Table):
    air_temperature: Value = key(q.TEMPERATURE, defaults.AIR_TEMPERATURE, "Dry bulb", (C - 60, C + 60))
    relative_humidity: Value = key(q.NUMBER, defaults.RELATIVE_HUMIDITY, "Of the air", (0, 1))
    pressure: Value = key(q.PRESSURE, defaults.AIR_PRESSURE, "Of the air", (0.5e5, 1.2e5))


class Plant(Table):
    kind: str
    placement: Literal["central"] = option("central", "One plant takes the whole flow")
    model: Literal["flowsheet"] = option("flowsheet", "The plant is modelled unit by unit")
    pump_efficiency: Value = key(q.NUMBER, defaults.PUMP_EFFICIENCY, "Isentropic, of every pump", _SHARE)
    motor_efficiency: Value = key(q.NUMBER, defaults.MOTOR_EFFICIENCY, "Of every pump's and fan's motor", _SHARE)


class PowerPlant(Plant):
    turbine_efficiency: Value = key(q.NUMBER, defaults.TURBINE_EFFICIENCY, "Isentropic, in dry vapour", _SHARE)
    generator_efficiency: Value = key(q.NUMBER, defaults.GENERATOR_EFFICIENCY, "Shaft to terminals", _SHARE)
    max_exhaust_wetness: float | None = key(
        q.NUMBER, None, "Liquid share of any turbine's exhaust. If absent, wetness only warns", (0, 1)
    )


class Flash(PowerPlant):
    """Steam from one to three separators drives the turbines."""

    stages: int = option(1, "Separators in series; by default as many as there are pressures", ge=1, le=3)
    separator_pressure: Several = key(
        q.PRESSURE,
        FREE,
        "One, or a list from high to low",
        _WATER_PRESSURE,
        search=(2e3, 200e5),
        several=True,
    )
    exhaust_pressure: Value = key(q.PRESSURE, FREE, "Of the last turbine", _WATER_PRESSURE, search=(1e3, 200e5))
    baumann: bool = option(defaults.BAUMANN, "Whether wetness lowers the steam turbines' efficiency")
    turbines: Literal["mixing", "separate"] = option(
        "mixing", "One turbine that admits each stage's steam, or one each"
    )
    steam_pressure_drop: Value | None = key(
        q.PRESSURE_DIFFERENCE, None, "From the first separator to its turbine. None if absent", _DROP
    )

    @model_validator(mode="before")
    @classmethod
    def _count_stages(cls, given: dict[str, Any]) -> dict[str, Any]:
        pressures = given.get("separator_pressure")
        return {"stages": min(max(len(pressures), 1), 3), **given} if isinstance(pressures, list | tuple) else given


class BrineExchanger(Table):
    pinch: Several = key(q.TEMPERATURE_DIFFERENCE, FREE, "Least difference in the exchanger", several=True, **_PINCH)
    exchanger_type: Construction = option("shell_and_tube", "Sets the exchanger's price")
    heat_transfer: dict[str, float] | None = key(
        q.HEAT_TRANSFER, None, "The exchanger's overall coefficient: one, or a table by zone", **_BY_ZONE
    )
    brine_pressure_drop: Value = key(q.PRESSURE_DIFFERENCE, 0.0, "Through each exchanger", _DROP)


class Cycle(BrineExchanger):
    working_fluid: str | list[str] = option("Isobutane", "A pure CoolProp fluid, or a list to compare")
    cycle: Literal["subcritical", "supercritical", "two_pressure"] = option("subcritical", "The layout of the cycle")
    evaporation_pressure: Several = key(
        q.PRESSURE,
        FREE,
        "At the turbine's inlet; high then low for two",
        (100, 1000e5),
        search=(100, _INF),
        several=True,
    )
    evaporation_temperature: Several | None = key(
        q.TEMPERATURE,
        None,
        "Instead of evaporation_pressure",
        (C - 50, C + 400),
        search=(0, _INF),
        several=True,
    )
    superheat: Value = key(q.TEMPERATURE_DIFFERENCE, FREE, "At the turbine's inlet", (0, 400), search=(0, 400))
    turbine_inlet_temperature: Value = key(
        q.TEMPERATURE,
        FREE,
        "Instead of superheat",
        (C, C + 800),
        search=(0, _INF),
    )
    condensing_temperature: Value = key(
        q.TEMPERATURE, FREE, "Of the working fluid", (C - 60, C + 250), search=(0, _INF)
    )
    recuperator_approach: Value | None = key(
        q.TEMPERATURE_DIFFERENCE, None, "At the recuperator's cold end. No recuperator if absent", **_PINCH
    )
    working_fluid_flow: Value | None = key(
        q.MASS_FLOW, None, "Through the (high-pressure) heater; instead of pinch", _FLOW, search=_FLOW
    )
    heater_area: Value | None = key(q.AREA, None, "Of that heater; instead of pinch", (0.1, 1e7), search=(0.1, 1e7))
    fluid_pressure_drop: Value = key(q.PRESSURE_DIFFERENCE, 0.0, "Of the working fluid in each heater", _DROP)

    @field_validator("working_fluid", mode="before")
    @classmethod
    def _are_names(cls, given: Any) -> Any:
        names = given if isinstance(given, list) else [given]
        if not names or not all(isinstance(name, str) for name in names):
            raise InputError('expected a name such as "Isobutane", or a list of names')
        return given

    @model_validator(mode="after")
    def _is_stated_once(self) -> Self:
        for pair in (
            ("evaporation_pressure", "evaporation_temperature"),
            ("superheat", "turbine_inlet_temperature"),
        ):
            if not any(isinstance(getattr(self, name), Range) for name in pair):
                _at_most_one(self, *pair)
        if self.cycle == "supercritical" and (self.evaporation_temperature is not None or self.superheat != FREE):
            raise InputError(
                "a supercritical cycle does not boil, so give evaporation_pressure and turbine_inlet_temperature "
                "in place of evaporation_temperature and superheat"
            )
        return self


class HeatedDirectly(Table):
    wellhead_pressure: Value = key(q.PRESSURE, FREE, "Of a steamfield", _WATER_PRESSURE, search=(1e5, 200e5))


class Binary(HeatedDirectly, Cycle, PowerPlant):
    """The geofluid heats an organic Rankine cycle."""


class FlashBinary(Cycle, Flash):
    """A flash plant with an organic Rankine cycle on its brine or its exhaust."""

    binary_source: Literal["brine", "exhaust"] = option(
        "brine", "The separated brine, or the exhaust of a back-pressure turbine"
    )
    binary_turbine_efficiency: Value | None = key(q.NUMBER, None, "If it differs from the steam turbine's", _SHARE)


class Network(BrineExchanger):
    exchanger_type: Construction = option("gasketed_plate", "Sets the exchanger's price")
    supply_temperature: Value = key(
        q.TEMPERATURE, defaults.SUPPLY_TEMPERATURE, "Of the customers' water", (C + 5, C + 250)
    )
    return_temperature: Value = key(q.TEMPERATURE, defaults.RETURN_TEMPERATURE, "Of that water", (C + 1, C + 250))


class Heat(HeatedDirectly, Network, Plant):
    """Direct use: the geofluid heats a water network."""


class Offtake(Network):
    """Heat sold from the brine that leaves a power plant."""

    duty: Value | None = key(q.POWER, None, "The heat sold; instead of pinch", (1e3, 1e10), search=(1e3, 1e10))


class Cooling(Table):
    kind: str


class Ideal(Cooling):
    """Heat leaves at the stated exhaust condition, at no load or cost: textbook cycles, atmospheric exhaust."""


class Coolant(Cooling):
    approach: Several = key(
        q.TEMPERATURE_DIFFERENCE,
        FREE,
        "Condensing less entering coolant",
        (0.5, 200),
        search=(1, 200),
        several=True,
    )
    range: Several = key(q.TEMPERATURE_DIFFERENCE, FREE, "The coolant's rise", (0.5, 150), search=(1, 60), several=True)
    pinch: Several = key(q.TEMPERATURE_DIFFERENCE, FREE, "Least difference in the condenser", several=True, **_PINCH)
    heat_transfer: dict[str, float] | None = key(
        q.HEAT_TRANSFER, None, "The condenser's overall coefficient: one, or a table by zone", **_BY_ZONE
    )


class Fans(Table):
    fan_efficiency: Value = key(q.NUMBER, defaults.FAN_EFFICIENCY, "Without the motor", _SHARE)


class CoolingWater(Coolant):
    condenser: Literal["surface", "direct_contact"] = option("surface", "For steam; other fluids get a surface one")
    pump_head: Value = key(q.LENGTH, defaults.COOLING_PUMP_HEAD, "Lift and friction of the cooling water", (0, 500))


class Air(Fans, Coolant):
    """An air-cooled condenser."""

    fan_pressure_rise: Value = key(q.PRESSURE_DIFFERENCE, defaults.AIR_COOLER_FAN_PRESSURE, "Across the fans", (0, 5e3))


class Water(CoolingWater):
    """Once-through water from a river, a lake or the sea."""

    water_temperature: Value = key(q.TEMPERATURE, defaults.COOLING_WATER_TEMPERATURE, "As drawn", (C + 0.5, C + 60))


class WetTower(Fans, CoolingWater):
    """A condenser, a wet cooling tower and the pump between them."""

    approach: Several = key(
        q.TEMPERATURE_DIFFERENCE,
        FREE,
        "Cold water less wet bulb",
        (0.5, 100),
        search=(2.8, 100),
        several=True,
    )
    water_to_air: Several = key(q.NUMBER, FREE, "Water per dry air, by mass", (0.3, 3), search=(0.4, 2.5), several=True)
    fan_pressure_rise: Value = key(q.PRESSURE_DIFFERENCE, defaults.TOWER_FAN_PRESSURE, "Across the fans", (0, 5e3))
    cycles_of_concentration: Value = key(q.NUMBER, defaults.CYCLES_OF_CONCENTRATION, "Sets the blowdown", (1.1, 100))


class Costing(Table):
    method: Literal["equipment"] = option("equipment", "Each item is priced by its size")
    year: int = option(defaults.COST_YEAR, "Of all money", ge=defaults.COST_YEARS[0], le=defaults.COST_YEARS[-1])
    multipliers: dict[str, float] = key(
        q.NUMBER, {}, "A table of factors on the cost items", (0, 1e3), names=defaults.COST_ITEMS
    )
    well_depth: Value = key(q.LENGTH, defaults.WELL_DEPTH, "For the estimate of the field's cost", (50, 15e3))
    well_diameter: Value = key(q.LENGTH, defaults.WELL_DIAMETER, "Likewise", (0.05, 1))
    success_rate: Value = key(q.NUMBER, defaults.DRILLING_SUCCESS_RATE, "Likewise: of drilling", _SHARE)
    injectors_per_producer: Value = key(q.NUMBER, defaults.INJECTORS_PER_PRODUCER, "Likewise", (0, 10))
    brine_per_well: Value = key(q.MASS_FLOW, defaults.BRINE_PER_WELL, "Likewise, for brine", _FLOW)
    steam_per_well: Value = key(q.MASS_FLOW, defaults.STEAM_PER_WELL, "Likewise, for steam", _FLOW)


class Finance(Table):
    discount_rate: Value = key(q.NUMBER, defaults.DISCOUNT_RATE, "Per year", (0, 1))
    lifetime: Value = key(q.YEARS, defaults.LIFETIME, "Over which capital is recovered", (1, 200))
    capacity_factor: Value = key(q.NUMBER, defaults.CAPACITY_FACTOR, "Share of the year at output", _SHARE)
    om_fraction: Value = key(q.NUMBER, defaults.OM_FRACTION, "Yearly O&M as a share of all capital", (0, 1))
    electricity_price: Value | None = key(
        q.COST_PER_ENERGY, None, "Gives a power plant its npv; a heat plant buys power at it", (0, 1e4)
    )
    heat_price: Value | None = key(
        q.COST_PER_ENERGY,
        None,
        "Gives a heat plant its npv; a power plant's lcoe is credited with it",
        (0, 1e4),
    )


KINDS: dict[str, dict[str, type[Table]]] = {
    "resource": {"brine": Brine, "steam": Steam, "steamfield": Steamfield},
    "plant": {"flash": Flash, "binary": Binary, "flash_binary": FlashBinary, "heat": Heat},
    "cooling": {"wet_tower": WetTower, "air": Air, "water": Water, "ideal": Ideal},
}
PLAIN: dict[str, type[Table]] = {"site": Site, "heat": Offtake, "costing": Costing, "finance": Finance}
USUAL_COOLING = {"flash": "wet_tower", "flash_binary": "wet_tower", "binary": "air"}
