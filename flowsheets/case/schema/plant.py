"""The tables ``[plant]`` and ``[heat]``."""

import math
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from fumarole import defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.flowsheets.case.fields import CaseTable, Fixed, Several, Value, key, option
from fumarole.flowsheets.case.schema.ranges import (
    BY_ZONE,
    DROP,
    FLOW,
    HIGHEST_SEARCHED,
    PINCH,
    POWER,
    SHARE,
    WATER_PRESSURE,
)
from fumarole.flowsheets.resources.well_table import named
from fumarole.quantities import FREE, Range
from fumarole.quantities import ZERO_CELSIUS as C


def _at_most_one(table: CaseTable, *names: str) -> None:
    if len(given := [name for name in names if name in table.model_fields_set and getattr(table, name) != FREE]) > 1:
        raise InputError(f"give {' or '.join(given)}, not both")


class Plant(CaseTable):
    kind: str
    placement: defaults.Placement = option("central", "wellhead gives each well of a steamfield its own unit")
    model: Literal["flowsheet", "getem", "battye", "beckers"] = option(
        "flowsheet", "Unit by unit, or by a source's curve"
    )
    part_load: bool | None = option(None, "Whether equipment follows its load. If absent, it does with [[points]]")
    pump_efficiency: Value = key(q.NUMBER, defaults.PUMP_EFFICIENCY, "Isentropic, of every pump", SHARE)
    motor_efficiency: Value = key(q.NUMBER, defaults.MOTOR_EFFICIENCY, "Of every pump's and fan's motor", SHARE)


class SizedByPower(CaseTable):
    net_power: Value | None = key(q.POWER, None, "The power to be sold; it sets resource.flow", POWER, search=POWER)
    capacity: Value | None = key(q.POWER, None, "Likewise, but before the geofluid's pumps", POWER, search=POWER)

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        _at_most_one(self, "net_power", "capacity")
        return self


class PowerPlant(SizedByPower, Plant):
    turbine_efficiency: Value = key(q.NUMBER, defaults.TURBINE_EFFICIENCY, "Isentropic, in dry vapour", SHARE)
    generator_efficiency: Value = key(q.NUMBER, defaults.GENERATOR_EFFICIENCY, "Shaft to terminals", SHARE)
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
        WATER_PRESSURE,
        search=(2e3, HIGHEST_SEARCHED),
        several=True,
    )
    exhaust_pressure: Value = key(
        q.PRESSURE, FREE, "Of the last turbine", WATER_PRESSURE, search=(1e3, HIGHEST_SEARCHED)
    )
    baumann: bool = option(defaults.BAUMANN, "Whether wetness lowers the steam turbines' efficiency")
    turbines: Literal["mixing", "separate"] = option(
        "mixing", "One turbine that admits each stage's steam, or one each"
    )
    steam_pressure_drop: Value | None = key(
        q.PRESSURE_DIFFERENCE, None, "From the first separator to its turbine. None if absent", DROP
    )

    gas_removal: Literal["hybrid", "ejectors", "vacuum_pumps"] = option("hybrid", "hybrid ends with one vacuum pump")
    gas_stages: int = option(3, "Of gas removal", ge=2, le=4)
    gas_pressure: Value = key(
        q.PRESSURE_DIFFERENCE, FREE, "The gas's part of the exhaust's", (20, 1e5), search=(50, 0.5e5)
    )
    vacuum_pump_efficiency: Value = key(q.NUMBER, defaults.VACUUM_PUMP_EFFICIENCY, "Isentropic, with the motor", SHARE)
    topping_wells: list[str] = option([], "Of a steamfield: these feed a turbine that exhausts to the first separator")
    topping_pressure: Value = key(
        q.PRESSURE, FREE, "Of that turbine's separator", WATER_PRESSURE, search=(1e5, HIGHEST_SEARCHED)
    )

    _named = field_validator("topping_wells", mode="before")(named)

    @model_validator(mode="before")
    @classmethod
    def _count_stages(cls, given: dict[str, Any]) -> dict[str, Any]:
        pressures = given.get("separator_pressure")
        return {"stages": min(max(len(pressures), 1), 3), **given} if isinstance(pressures, list | tuple) else given


class BrineExchanger(CaseTable):
    pinch: Several = key(q.TEMPERATURE_DIFFERENCE, FREE, "Least difference in the exchanger", several=True, **PINCH)
    exchanger_type: defaults.ExchangerType = option("shell_and_tube", "Sets the exchanger's price")
    heat_transfer: dict[str, float] | None = key(
        q.HEAT_TRANSFER, None, "The exchanger's overall coefficient: one, or a table by zone", **BY_ZONE
    )
    brine_pressure_drop: Value = key(q.PRESSURE_DIFFERENCE, 0.0, "Through each exchanger", DROP)


class Cycle(BrineExchanger):
    working_fluid: str | list[str] = option("Isobutane", "A pure CoolProp fluid, or a list to compare")
    cycle: Literal["subcritical", "supercritical", "two_pressure"] = option("subcritical", "The layout of the cycle")
    evaporation_pressure: Several = key(
        q.PRESSURE,
        FREE,
        "At the turbine's inlet; high then low for two",
        (100, 1000e5),
        search=(100, math.inf),
        several=True,
    )
    evaporation_temperature: Several | None = key(
        q.TEMPERATURE,
        None,
        "Instead of evaporation_pressure",
        (C - 50, C + 400),
        search=(0, math.inf),
        several=True,
    )
    superheat: Value = key(q.TEMPERATURE_DIFFERENCE, FREE, "At the turbine's inlet", (0, 400), search=(0, 400))
    turbine_inlet_temperature: Value = key(
        q.TEMPERATURE,
        FREE,
        "Instead of superheat",
        (C, C + 800),
        search=(0, math.inf),
    )
    hot_end_approach: Value | None = key(q.TEMPERATURE_DIFFERENCE, None, "Geofluid less turbine inlet", **PINCH)
    condensing_temperature: Value = key(
        q.TEMPERATURE, FREE, "Of the working fluid", (C - 60, C + 250), search=(0, math.inf)
    )
    recuperator_approach: Value | None = key(
        q.TEMPERATURE_DIFFERENCE, None, "At the recuperator's cold end. No recuperator if absent", **PINCH
    )
    working_fluid_flow: Value | None = key(
        q.MASS_FLOW, None, "Through the (high-pressure) heater; instead of pinch", FLOW, search=FLOW
    )
    heater_area: Value | None = key(q.AREA, None, "Of that heater; instead of pinch", (0.1, 1e7), search=(0.1, 1e7))
    area_rule: defaults.AreaRule = option("integral", "log_mean takes each zone as straight, as genGEO does")
    fluid_pressure_drop: Value = key(q.PRESSURE_DIFFERENCE, 0.0, "Of the working fluid in each heater", DROP)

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


class HeatedDirectly(CaseTable):
    wellhead_pressure: Value = key(q.PRESSURE, FREE, "Of a steamfield", WATER_PRESSURE, search=(1e5, HIGHEST_SEARCHED))


class Binary(HeatedDirectly, Cycle, PowerPlant):
    """The geofluid heats an organic Rankine cycle."""


class FlashBinary(Cycle, Flash):
    """A flash plant with an organic Rankine cycle on its brine or its exhaust."""

    binary_source: Literal["brine", "exhaust"] = option(
        "brine", "The separated brine, or the exhaust of a back-pressure turbine"
    )
    binary_turbine_efficiency: Value | None = key(q.NUMBER, None, "If it differs from the steam turbine's", SHARE)


class Co2Turbine(PowerPlant):
    """The produced CO2 drives a turbine, and is condensed to sink again."""

    condensing_temperature: Value = key(q.TEMPERATURE, FREE, "Of the CO2", (C - 50, C + 100), search=(0, math.inf))


class Network(BrineExchanger):
    exchanger_type: defaults.ExchangerType = option("gasketed_plate", "Sets the exchanger's price")
    supply_temperature: Value = key(
        q.TEMPERATURE, defaults.SUPPLY_TEMPERATURE, "Of the customers' water", (C + 5, C + 250)
    )
    return_temperature: Value = key(q.TEMPERATURE, defaults.RETURN_TEMPERATURE, "Of that water", (C + 1, C + 250))


class Heat(HeatedDirectly, Network, Plant):
    """Direct use: the geofluid heats a water network."""


class Offtake(Network):
    """Heat sold from the brine that leaves a power plant."""

    duty: Value | None = key(q.POWER, None, "The heat sold; instead of pinch", POWER, search=POWER)


class FittedPlant(SizedByPower):
    """A plant that is a source's curve."""

    kind: Literal["binary", "flash"]
    model: str
    placement: Literal["central"] = option("central", "One plant takes the whole flow")
    stages: int = option(1, "Of a flash plant", ge=1, le=2)


class BattyePlant(FittedPlant):
    kind: Literal["binary", "flash", "by_temperature"]  # type: ignore[assignment]
    stages: int = option(2, "Its flash plant has two", ge=2, le=2)
    switch_temperature: float = key(
        q.TEMPERATURE,
        defaults.BATTYE_SWITCH_TEMPERATURE,
        "Above it, by_temperature is a flash plant",
        (C + 218, C + 240),
        Fixed,
    )
