"""The tables ``[resource]`` and ``[site]``."""

import math
from typing import Any, Self

from pydantic import model_validator

from fumarole import defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.flowsheets.case.fields import (
    ByWell,
    CaseTable,
    Cost,
    FieldCost,
    Fixed,
    OrWord,
    Value,
    highest,
    key,
    lowest,
    option,
)
from fumarole.flowsheets.case.schema.ranges import (
    AIR_PRESSURES,
    AIR_TEMPERATURES,
    DEPTH,
    DROP,
    FLOW,
    HIGHEST_SEARCHED,
    SHARE,
    WATER_PRESSURE,
)
from fumarole.flowsheets.resources.well_table import DRY, check_known, well_names
from fumarole.quantities import FREE
from fumarole.quantities import ZERO_CELSIUS as C


class Resource(CaseTable):
    kind: str
    cost: FieldCost | None = key(
        q.MONEY,
        None,
        'The whole field, as "25e6 USD" or "140e3 USD/(kg/s)". Estimated if absent',
        (0, 1e12),
        Cost,
    )

    @property
    def is_liquid(self) -> bool:
        return False

    @property
    def is_dry(self) -> bool:
        """Whether it leaves no brine in a separator at any usual pressure."""
        return self.kind == "steam" or (lowest(getattr(self, "enthalpy", None)) or 0.0) >= DRY


class GivenField(Resource):
    """A field whose output is given, so that its wells matter only to its cost."""

    injection_pressure: Value | None = key(
        q.PRESSURE, None, "A pump raises the spent brine to this, if it has less. No pump if absent", (1e4, 500e5)
    )
    depth: Value = key(q.LENGTH, defaults.WELL_DEPTH, "Of the wells", DEPTH)
    injector_depth: Value | None = key(q.LENGTH, None, "If it differs", DEPTH)
    well_diameter: Value = key(q.LENGTH, defaults.WELL_DIAMETER, "Of every well", (0.05, 1))
    injectors_per_producer: Value = key(q.NUMBER, defaults.INJECTORS_PER_PRODUCER, "Wells", (0, 10))
    spare_wells: Value = key(q.NUMBER, 0.0, "Producers beyond those needed", (0, 1e3))
    stimulation: defaults.Stimulation = option("none", "Which wells are stimulated; all, for EGS")
    pipe_per_producer: Value = key(q.LENGTH, defaults.PIPE_PER_PRODUCER, "Of surface pipe", (0, 1e5))
    pipe_diameter: Value = key(q.LENGTH, defaults.PIPE_DIAMETER, "Of that pipe", (0.05, 3))
    flow_decline: Value | None = key(q.RATE, None, "Of each well, harmonic, per year", (0, 0.5))
    makeup_shortfall: Value = key(q.NUMBER, defaults.MAKEUP_SHORTFALL, "Flow lost before wells are added", (0, 1))
    gas_fraction: float | None = key(q.MASS_FRACTION, None, "CO2, by mass of the whole flow", (0, 0.1), Fixed)
    h2s_fraction: float | None = key(
        q.MASS_FRACTION, None, "Likewise. It only sets the cost of abatement", (0, 0.01), Fixed
    )
    salinity: float | None = key(q.MASS_FRACTION, None, "NaCl, likewise", (0, 0.25), Fixed)
    silica: float | str | None = key(
        q.CONCENTRATION,
        None,
        'Likewise, or "quartz", which is the default under a limit on it',
        (0, 3e-3),
        OrWord,
        words=("quartz",),
    )
    reservoir_temperature: float | None = key(
        q.TEMPERATURE, None, "For quartz. That of liquid brine if absent", (C + 20, C + 350), Fixed
    )


class GivenFlow(GivenField):
    flow: Value = key(q.MASS_FLOW, FREE, "Total flow; or give plant.net_power", FLOW, search=FLOW)
    flow_per_well: Value | None = key(q.MASS_FLOW, None, "If absent, 80 kg/s of brine or 20 kg/s of steam", FLOW)


class Brine(GivenFlow):
    """Liquid from pumped wells, or any flow of known enthalpy."""

    temperature: Value | None = key(q.TEMPERATURE, None, "Give this or enthalpy", (C + 20, C + 370))
    enthalpy: Value | None = key(q.ENTHALPY, None, "With a pressure, the flow may be two-phase", (80e3, 4e6))
    pressure: Value | None = key(q.PRESSURE, None, "Saturated liquid if absent", (700, 1000e5))
    pump_depth: Value | None = key(q.LENGTH, None, "Of production pumps. None if absent", (0, 5e3))
    injection_pressure_rise: Value | None = key(
        q.PRESSURE_DIFFERENCE, None, "Of injection pumps; instead of injection_pressure", (0, 500e5)
    )
    pump_efficiency: Value = key(q.NUMBER, defaults.FIELD_PUMP_EFFICIENCY, "Of those two, with their motors", SHARE)
    temperature_decline: Value | None = key(q.RATE, None, "Of the degrees Celsius, harmonic, per year", (0, 0.5))

    @property
    def is_liquid(self) -> bool:
        return self.enthalpy is None or self.pressure is None

    @model_validator(mode="after")
    def _has_one_state(self) -> Self:
        if "depth" in self.model_fields_set and (lowest(self.pump_depth) or 0.0) > (highest(self.depth) or math.inf):
            raise InputError("pump_depth cannot be more than depth")
        if (self.temperature is None) == (self.enthalpy is None):
            raise InputError("give either temperature or enthalpy")
        if self.injection_pressure is not None and self.injection_pressure_rise is not None:
            raise InputError("give injection_pressure or injection_pressure_rise, not both")
        return self


class Steam(GivenFlow):
    """Dry or superheated steam."""

    pressure: Value = key(q.PRESSURE, ..., "At the wellheads", (1e4, 215e5))
    temperature: Value | None = key(q.TEMPERATURE, None, "Saturated vapour if absent", (C + 40, C + 800))


class Steamfield(GivenField):
    """Self-flowing wells, which run at their plant's pressure unless they are throttled."""

    wells: list[dict[str, Any]] = option(..., "The path of a table of wells, or a list of its rows")
    pressure_drop: Value = key(q.PRESSURE_DIFFERENCE, 0.0, "From the wellheads to the plant", DROP)
    throttled: dict[str, Value] = key(
        q.PRESSURE, {}, "A table of wellhead pressures, by well", WATER_PRESSURE, ByWell, search=(1e5, HIGHEST_SEARCHED)
    )

    @model_validator(mode="after")
    def _knows_its_wells(self) -> Self:
        check_known("throttled", self.throttled, well_names(self.wells))
        return self

    @property
    def is_dry(self) -> bool:
        return all(q.parse(row["enthalpy"], q.ENTHALPY) >= DRY for row in self.wells)


class Site(CaseTable):
    air_temperature: Value = key(q.TEMPERATURE, defaults.AIR_TEMPERATURE, "Dry bulb", AIR_TEMPERATURES)
    relative_humidity: Value = key(q.NUMBER, defaults.RELATIVE_HUMIDITY, "Of the air", (0, 1))
    pressure: Value = key(q.PRESSURE, defaults.AIR_PRESSURE, "Of the air", AIR_PRESSURES)
