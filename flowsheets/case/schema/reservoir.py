"""The table ``[resource]`` for a reservoir, and ``[rock]``."""

from typing import Any, Literal, Self

from pydantic import model_validator

from fumarole import defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.flowsheets.case.fields import CaseTable, Fixed, Value, key, option
from fumarole.flowsheets.case.schema.ranges import DEPTH, FLOW, SHARE
from fumarole.flowsheets.case.schema.resource import Resource
from fumarole.quantities import FREE
from fumarole.quantities import ZERO_CELSIUS as C

_FLUIDS = {"water": "water", "h2o": "water", "co2": "CO2", "sco2": "CO2", "carbondioxide": "CO2"}
_USUAL, _FRACTURES = defaults.RESERVOIR, defaults.FRACTURES


def fluid_named(resource: dict[str, Any], plant: Any) -> Any:
    fluid = resource.get("fluid", "CO2" if plant == "co2_turbine" else "water")
    return _FLUIDS.get(fluid.lower().replace(" ", ""), fluid) if isinstance(fluid, str) else fluid


class Rock(CaseTable):
    gradient: Value = key(q.GRADIENT, defaults.ROCK["gradient"], "Of temperature with depth", (0.005, 0.5))
    surface_temperature: Value = key(
        q.TEMPERATURE, defaults.ROCK["surface_temperature"], "Of the ground", (C - 20, C + 50)
    )
    conductivity: Value = key(q.CONDUCTIVITY, defaults.ROCK["conductivity"], "Thermal", (0.3, 20))
    density: Value = key(q.DENSITY, defaults.ROCK["density"], "Of the rock", (1000, 5000))
    heat_capacity: Value = key(q.HEAT_CAPACITY, defaults.ROCK["heat_capacity"], "Of the rock", (300, 3000))


class Reservoir(Resource):
    """Rock, wells and pumps in one model with the plant."""

    fluid: Literal["water", "CO2"] = option("water", "If absent, CO2 for a co2_turbine")
    flow: Value = key(q.MASS_FLOW, FREE, "From one injector to one producer", (0.1, FLOW[1]), search=(0.5, 2000))
    depth: Value = key(q.LENGTH, _USUAL["depth"], "Of the reservoir", DEPTH, search=(600, 8000))
    temperature: Value | None = key(
        q.TEMPERATURE, None, "Of the reservoir; instead of rock.gradient", (C + 25, C + 400)
    )
    pressure: Value | None = key(
        q.PRESSURE, None, "Of the reservoir. That of cold water at its depth if absent", (2e5, 2000e5)
    )
    pattern: defaults.Pattern = option(defaults.PATTERN, "Of the wells")
    patterns_per_side: int = option(1, "Of a square field of five_spot", ge=1, le=10)
    well_spacing: Value = key(
        q.LENGTH, _USUAL["well_spacing"], "From injector to producer", (20, 1e4), search=(100, 3000)
    )
    well_diameter: Value = key(q.LENGTH, _USUAL["well_diameter"], "Inside every well", (0.05, 1), search=(0.15, 0.6))
    roughness: Value = key(q.LENGTH, defaults.ROUGHNESS, "Of wells and pipes", (1e-7, 0.01))
    depleting: bool = option(True, "If not, the reservoir's heat is replenished")
    age: float | None = key(
        q.YEARS, None, "The output at this age stands for the whole life", (defaults.LEAST_AGE, 200), Fixed
    )
    formation: Literal["porous", "fractured"] = option("porous", "fractured is for EGS")
    transmissivity: Value = key(
        q.TRANSMISSIVITY, defaults.TRANSMISSIVITY, "Porous: permeability times thickness", (1e-15, 1e-6)
    )
    thickness: Value = key(q.LENGTH, defaults.RESERVOIR_THICKNESS, "Porous: of the layer", (1, 5000))
    dry_out: bool = option(False, "Porous: genGEO's higher impedance while CO2 dries the pores")
    fractures: Value = key(q.NUMBER, _FRACTURES["fractures"], "Fractured: from one injector to one producer", (1, 1e4))
    fracture_spacing: Value = key(q.LENGTH, _FRACTURES["fracture_spacing"], "Fractured: from one to the next", (5, 1e4))
    fracture_width: Value = key(q.LENGTH, _FRACTURES["fracture_width"], "Fractured: across the flow", (1, 1e4))
    impedance: Value = key(
        q.IMPEDANCE, _FRACTURES["impedance"], "Fractured: from one injector to one producer", (0, 1e8)
    )
    stimulation: defaults.Stimulation = option("none", "Which wells are stimulated. If absent, all in fractured rock")
    productivity_index: Value | None = key(q.INJECTIVITY, None, "Of a producer. No drawdown if absent", (1e-8, 1))
    pumps: Literal["both", "production", "injection", "none"] = option(
        "both", "If absent, only injection for CO2 and for flash plants"
    )
    pump_depth: Value = key(q.LENGTH, defaults.PUMP_DEPTH, "Of the production pumps", (10, 5e3))
    pump_efficiency: Value = key(q.NUMBER, defaults.PUMP_EFFICIENCY, "Of those, isentropic", SHARE)
    max_pump_rise: Value = key(q.PRESSURE_DIFFERENCE, defaults.MAX_PUMP_RISE, "Of those", (1e5, 1000e5))
    suction_margin: Value = key(
        q.PRESSURE_DIFFERENCE, defaults.SUCTION_MARGIN, "Above boiling, at their intake", (0, 100e5)
    )
    boiling_margin: Value = key(
        q.PRESSURE_DIFFERENCE, defaults.BOILING_MARGIN, "In the plant, above the reservoir's boiling", (0, 200e5)
    )
    fracture_gradient: Value = key(
        q.PRESSURE_GRADIENT, defaults.FRACTURE_GRADIENT, "Limits the injector's bottom", (1e4, 1e5)
    )
    pipe_diameter: Value | None = key(
        q.LENGTH, None, "Of the surface pipe. The wells' if absent", (0.05, 3), search=(0.1, 1.5)
    )
    pipe_heat_loss: Value = key(q.CONDUCTIVITY, 0.0, "For each metre, and each kelvin above the air", (0, 100))
    max_temperature_drop: Value | None = key(
        q.TEMPERATURE_DIFFERENCE, None, "Of the brine. genGEO's rule for silica is 89 K", (1, 400)
    )

    @classmethod
    def completed(cls, given: dict[str, Any], plant: Any, model: str) -> dict[str, Any]:
        """With the defaults that depend on other keys."""
        fluid = fluid_named(given, plant)
        lifts_itself = fluid == "CO2" or plant in ("flash", "flash_binary")
        stimulation = "all" if given.get("formation") == "fractured" else "none"
        return {"pumps": "injection" if lifts_itself else "both", "stimulation": stimulation, **given, "fluid": fluid}

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.patterns_per_side > 1 and self.pattern != "five_spot":
            raise InputError('patterns_per_side needs pattern = "five_spot"')
        if self.fluid == "CO2" and self.pumps in ("both", "production"):
            raise InputError('CO2 rises by itself and has no production pump, so pumps must be "injection" or "none"')
        if self.dry_out and (self.fluid, self.formation) != ("CO2", "porous"):
            raise InputError("dry_out is for CO2 in porous rock")
        return self
