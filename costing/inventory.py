"""What the cost methods read from a flowsheet, beside the sizes of its equipment."""

from dataclasses import dataclass
from typing import Any

from fumarole import defaults
from fumarole.costing.cash_flow import Life, Series
from fumarole.errors import InputError
from fumarole.modelling.algebra import Term, shared
from fumarole.modelling.hooks import mean
from fumarole.modelling.structure import label
from fumarole.modelling.variables import number
from fumarole.quantities import MASS_FLOW, PRESSURE
from fumarole.units.common.production import steam_share
from fumarole.units.correlations.getem_plant import FittedPlant
from fumarole.units.separator import SeparatorData
from fumarole.units.source import GeofluidSource
from fumarole.units.subsurface.closed_loop import ClosedLoopData
from fumarole.units.subsurface.pipeline import PipelineData
from fumarole.units.subsurface.reservoir import Reservoir
from fumarole.units.turbine import TurbineData
from fumarole.units.well import WellData

_SEPARATOR_PRESSURE = 10e5  # at which a well's steam is counted, unless the well has less
_MOST_STEAM = 1.75 * defaults.FLOW_PER_WELL["vapour"]  # that a well may be assumed to give


@dataclass(frozen=True)
class Field:
    """The wells, pipes and pumps to be priced, as plain numbers in SI."""

    producers: Term
    injectors: Term
    depth: Term
    injector_depth: Term
    diameter: Term
    pipe_length: Term
    pipe_diameter: Term
    is_co2: bool = False
    patterns_per_side: int = 1
    laterals: tuple[Term, Term] = (0.0, 1.0)  # their whole length, and their diameter


class Inventory:
    """The units of a flowsheet, by their part in the project."""

    def __init__(self, flowsheet: Any, units: list[Any]) -> None:
        self.flowsheet, self.units = flowsheet, units
        self.wells, self.sources, self.fitted = map(self._of, (WellData, GeofluidSource, FittedPlant))
        self.turbines = self._of(TurbineData)
        self.reservoir, self.loop = (next(iter(self._of(kind)), None) for kind in (Reservoir, ClosedLoopData))
        self.ground = self.loop if self.reservoir is None else self.reservoir

    def _of(self, kind: type) -> list[Any]:
        return [unit for unit in self.units if isinstance(unit, kind)]

    @property
    def has_field(self) -> bool:
        return bool(self.wells or self.sources) or self.ground is not None

    def mean(self, var: Any) -> Term:
        return mean(self.flowsheet, var) / var.get_units()

    @property
    def flow(self) -> Term:
        drawn = sum(number(source.peak_flow) for source in self.sources)
        if self.ground is not None:
            drawn += self.mean(self.ground.outlet.flow_mass[self.flowsheet.time.first()])
        return drawn + sum(self.mean(well.flow) for well in self.wells)

    def doubts_on(self, flow_per_well: Any) -> list[str]:
        """A warning, if a source's wells are counted by the flow that is usual for liquid, but give much steam."""
        usual, flow = defaults.FLOW_PER_WELL, flow_per_well.value
        states = [state for source in self.sources for state in source.outlet_state.values()]
        if not states or not all(state.substance.is_water for state in states):
            return []
        water, state = states[0].substance, max(states, key=lambda each: each.enth_mass.value)
        pressure = min(state.pressure.value, _SEPARATOR_PRESSURE)
        if (steam := flow * steam_share(water, pressure, state.enth_mass.value)) <= _MOST_STEAM:
            return []
        return [
            f"The wells are counted at an assumed {label(flow_per_well)} = {MASS_FLOW.show(flow)}, as for liquid "
            f"brine. Of this fluid, that is about {MASS_FLOW.show(round(steam))} of steam at "
            f"{PRESSURE.show(pressure)}, where {MASS_FLOW.show(usual['vapour'])} is usual, so the field's cost is "
            "likely too low. Give the flow of a well, or the field's cost."
        ]

    def modelled_field(self) -> Field | None:
        if (loop := self.loop) is not None:
            depth, diameter = number(loop.depth), number(loop.diameter)
            laterals = loop.config.laterals * number(loop.lateral_length), number(loop.lateral_diameter)
            wells = 1.0, float(loop.config.shape == "u_loop"), depth, depth, diameter
            return Field(*wells, 0.0, diameter, not loop.fluid.is_water, laterals=laterals)
        if (reservoir := self.reservoir) is None:
            return None
        layout, depth, diameter = reservoir.layout, number(reservoir.depth), number(reservoir.well_diameter)
        pipe = next((number(pipe.diameter) for pipe in self._of(PipelineData)), diameter)
        pipes = layout.pipe * number(reservoir.well_spacing), layout.pipe_diameter or pipe
        bores = layout.producers, layout.injectors, depth, depth, diameter
        return Field(*bores, *pipes, is_co2=not reservoir.fluid.is_water, patterns_per_side=layout.side)

    def series(self, var: Any, life: Life) -> Series:
        """A quantity of the operating points, in each year if they have years or are the resource's ages."""
        if shares := getattr(self.flowsheet, "year_shares", None):
            yearly = [
                shared(sum(w * number(v) for w, v in zip(year, var.values(), strict=True) if w)) for year in shares
            ]
        elif self.ground is None or self.ground.config.lifetime is None:
            return self.mean(var)
        else:
            yearly = self.ground.yearly(var)
        if len(yearly) != life.years:
            raise InputError(f"The resource's life fills {len(yearly)} years, but the costing's lifetime {life.years}.")
        return yearly

    def pump_power(self, duty: str) -> Term | None:
        """The rating of all the production pumps, or of all the injection pumps, if there are any."""
        ratings = [number(unit.rating) for unit in self.units if getattr(unit, "field_duty", None) == duty]
        return sum(ratings) if ratings else None

    @property
    def cycle(self) -> str | None:
        """``binary`` or ``flash``, if the plant is one of these and nothing else."""
        kinds = {plant.config.cycle for plant in self.fitted}
        kinds |= {"flash" if turbine.is_steam else "binary" for turbine in self.turbines}
        return kinds.pop() if len(kinds) == 1 else None

    @property
    def flashes(self) -> int:
        """One, or two for any more."""
        separators = len(self._of(SeparatorData))
        return min(max(separators, 1, *(getattr(plant.config, "stages", 2) for plant in self.fitted)), 2)

    def brine(self, purpose: str) -> Any:
        """The state of the one stream of liquid that feeds a binary or flash plant."""
        states = [source.outlet_state for source in self.sources if source.is_liquid]
        if self.cycle is None or self.wells or len(self.sources) != 1 or not states:
            raise InputError(f"{purpose} needs a binary or flash plant on one source of liquid brine.")
        return states[0]

    def temperature(self, purpose: str) -> Term:
        """That of the brine."""
        brine = self.brine(purpose)
        return self.mean(brine.parent_block().temperature)
