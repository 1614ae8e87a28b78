"""The tables of a closed loop, with the defaults of Beckers et al. (2023)."""

from typing import Any, Literal, Self

from pydantic import model_validator

from fumarole import defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.flowsheets.case.fields import CaseTable, Rows, Value, highest, key, lowest, option
from fumarole.flowsheets.case.schema.ranges import DEPTH, FLOW, SHARE
from fumarole.flowsheets.case.schema.reservoir import Rock, fluid_named
from fumarole.flowsheets.case.schema.resource import Resource, Site
from fumarole.quantities import FREE, Range
from fumarole.quantities import ZERO_CELSIUS as C

_USUAL, _CYCLE = defaults.LOOP, defaults.LOOP_CO2_CYCLE
_BORE: dict[str, Any] = {"within": (0.08, 1.0), "search": (0.12, 0.6)}
_HISTORY = {"age": q.YEARS, "temperature": q.TEMPERATURE, "pressure": q.PRESSURE}

LoopRock = Rock.with_defaults(defaults.LOOP_ROCK)
LoopSite = Site.with_defaults({"air_temperature": defaults.LOOP_AIR_TEMPERATURE})


class ClosedLoop(Resource):
    """Sealed bores that take heat from the rock by conduction."""

    shape: defaults.LoopShape = option("u_loop", "A coaxial loop returns by its inner pipe")
    fluid: Literal["water", "CO2"] = option("water", "If absent, CO2 for a co2_turbine")
    flow: Value = key(q.MASS_FLOW, FREE, "In all", (0.1, FLOW[1]), search=(1, 500))
    depth: Value = key(q.LENGTH, _USUAL["depth"], "Of the laterals", DEPTH, search=(1000, 5000))
    lateral_length: Value = key(q.LENGTH, _USUAL["lateral_length"], "Of each", (1, 1e5), search=(1000, 20_000))
    laterals: int = option(1, "Of a U-loop, side by side", ge=1, le=50)
    lateral_spacing: Value = key(q.LENGTH, _USUAL["lateral_spacing"], "From one to the next", (5, 1e4))
    fan_out: Value = key(q.LENGTH, _USUAL["fan_out"], "Over which the laterals spread, at each end", (0, 1e4))
    diameter: Value = key(q.LENGTH, _USUAL["diameter"], "Of the vertical bores", **_BORE)
    lateral_diameter: Value | None = key(q.LENGTH, None, "If it differs", **_BORE)
    roughness: Value = key(q.LENGTH, _USUAL["roughness"], "Of every wall", (1e-7, 0.01))
    pipe_wall: Value = key(q.LENGTH, _USUAL["pipe_wall"], "Coaxial: the inner pipe's thickness", (1e-3, 0.1))
    pipe_conductivity: Value = key(q.CONDUCTIVITY, _USUAL["pipe_conductivity"], "Coaxial: of that wall", (1e-3, 100))
    injection_temperature: Value = key(
        q.TEMPERATURE,
        defaults.LOOP_INJECTION_TEMPERATURE,
        "Free if absent with a flowsheet plant",
        (C + 5, C + 250),
        search=(C + 30, C + 150),
    )
    injection_pressure: Value = key(
        q.PRESSURE, defaults.LOOP_INJECTION_PRESSURE, "At the inlet", (1e5, 1000e5), search=(5e5, 300e5)
    )
    history: list[dict[str, float]] = key(
        q.NUMBER,
        [],
        "Rows of age, temperature and pressure at the outlet, in place of our model",
        (0, 2e8),
        Rows,
        columns=_HISTORY,
    )

    @classmethod
    def completed(cls, given: dict[str, Any], plant: Any, model: str) -> dict[str, Any]:
        """With the defaults that depend on other keys."""
        free: dict[str, Any] = (
            {"injection_temperature": {}} if model == "flowsheet" and not given.get("history") else {}
        )
        return {**free, **given, "fluid": fluid_named(given, plant)}

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.shape == "coaxial" and self.laterals > 1:
            raise InputError("a coaxial loop has one lateral")
        bores = [highest(bore) or 1.0 for bore in (self.diameter, self.lateral_diameter)]
        if self.shape == "coaxial" and min(bores) < 3 * (lowest(self.pipe_wall) or 0.0):
            raise InputError("pipe_wall leaves no room to flow; it must be under a third of the diameter")
        least = defaults.LEAST_LOOP_CO2_PRESSURE
        if self.fluid == "CO2" and (highest(self.injection_pressure) or least) < least:
            raise InputError(f"injection_pressure must be at least {q.PRESSURE.show(least)}, to keep CO2 supercritical")
        if self.history and (len(self.history[0]) < 3 or any(isinstance(value, Range) for _, value in self)):
            raise InputError("a history needs age, temperature and pressure, and a flow and sizes that are all fixed")
        return self


class BeckersPlant(CaseTable):
    """The paper's heat plant, ORC correlation or direct CO2 cycle."""

    kind: Literal["heat", "binary", "co2_turbine"]
    model: str
    placement: Literal["central"] = option("central", "One plant takes the whole flow")
    pump_efficiency: Value = key(q.NUMBER, defaults.FIELD_PUMP_EFFICIENCY, "Of the loop's pump, with its motor", SHARE)
    exhaust_pressure: Value = key(q.PRESSURE, FREE, "CO2: of the turbine", (74.1e5, 1000e5), search=(75e5, 1000e5))
    precooling: Value | None = key(
        q.TEMPERATURE_DIFFERENCE,
        None,
        "CO2: below the coldest exhaust. If absent, so that no post-cooling is needed",
        (0, 200),
        search=(0, 200),
    )
    turbine_efficiency: Value = key(q.NUMBER, _CYCLE["turbine_efficiency"], "CO2: isentropic", SHARE)
    generator_efficiency: Value = key(q.NUMBER, _CYCLE["generator_efficiency"], "CO2: shaft to terminals", SHARE)
    compressor_efficiency: Value = key(q.NUMBER, _CYCLE["compressor_efficiency"], "CO2: isentropic", SHARE)
    fan_work: Value = key(q.ENTHALPY, _CYCLE["fan_work"], "CO2: for each kg of air", (0, 1e4))
