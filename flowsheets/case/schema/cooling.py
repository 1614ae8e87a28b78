"""The table ``[cooling]``."""

from typing import Literal

from fumarole import defaults
from fumarole import quantities as q
from fumarole.flowsheets.case.fields import CaseTable, Several, Value, key, option
from fumarole.flowsheets.case.schema.ranges import BY_ZONE, PINCH, SHARE
from fumarole.quantities import FREE
from fumarole.quantities import ZERO_CELSIUS as C


class Cooling(CaseTable):
    kind: str


class Ideal(Cooling):
    """Heat leaves at the stated exhaust condition, at no load or cost: textbook cycles, atmospheric exhaust."""

    load_fraction: Value | None = key(q.NUMBER, None, "Power for fans and pumps, over the heat rejected", (0, 0.2))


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
    pinch: Several = key(q.TEMPERATURE_DIFFERENCE, FREE, "Least difference in the condenser", several=True, **PINCH)
    heat_transfer: dict[str, float] | None = key(
        q.HEAT_TRANSFER, None, "The condenser's overall coefficient: one, or a table by zone", **BY_ZONE
    )


class Fans(CaseTable):
    fan_efficiency: Value = key(q.NUMBER, defaults.FAN_EFFICIENCY, "Without the motor", SHARE)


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


class Fitted(Cooling):
    """genGEO's fits, which stand for condenser and tower together."""

    approach: Several = key(
        q.TEMPERATURE_DIFFERENCE, FREE, "Condensing less air temperature", (0.5, 200), search=(1, 200), several=True
    )
    pressure_margin: Value | None = key(
        q.PRESSURE_DIFFERENCE, None, "Above the condensing pressure, to spare the pump", (0, 10e5)
    )
