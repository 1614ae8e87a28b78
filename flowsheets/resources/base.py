"""What every resource tells the plant that it feeds."""

import math
from typing import Self

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock
from pyomo.network import Port

from fumarole.errors import ImpossibleError
from fumarole.flowsheets.section import Named, Section
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.search import highest, limit_name, lowest
from fumarole.modelling.variables import variable
from fumarole.properties.mixture import Mixture, mixture
from fumarole.properties.substance import StatePoint, Substance
from fumarole.quantities import PRESSURE, TEMPERATURE

HOTTEST_LIQUID = 2e6  # J/kg, just short of water's critical point
WARMING = 0.1e-5  # K/Pa, at most, as a liquid is pumped or throttled


class Resource(Section):
    """Wells that give the geofluid at their ``outlet``."""

    outlet: Port
    produced: pyo.Block  # the states at the wellheads
    is_dry = False  # whether it leaves no brine in a separator at any usual pressure

    def produce(self, port: Port, produced: pyo.Block, is_liquid: bool) -> None:
        """Offer the geofluid, and its state at the wellheads."""
        self.outlet, self.produced = self.give(port, is_liquid), produced
        self.production = self.add("production", _Production(produced))

    def supply(self, consumer: Section) -> None:
        """Prepare to feed a plant that has no separator to set the wellhead pressure."""

    def reinject(self, spent: Port) -> Section | Self:
        """Take the spent geofluid back."""
        raise NotImplementedError

    def state(self, t: float) -> StatePoint | None:
        """The geofluid at the wellheads, if the inputs alone settle it."""
        return None

    def fluid(self, t: float) -> Substance | Mixture:
        """For direct property calls, with the gas and the salt that are stated."""
        return mixture(0.0, 0.0)

    def hottest(self, t: float) -> Named:
        """No less than the greatest temperature that the geofluid can have in the plant."""
        return math.inf, ""

    def top_pressure(self, t: float) -> float:
        """The most that the geofluid can have in the plant."""
        return state.pressure if (state := self.state(t)) else math.inf

    def plant_temperature(self, guesses: Guesses, t: float) -> float:
        """How hot the geofluid should start, for a network's supply or a cycle's least turbine inlet."""
        return max((section.temperature_needed(guesses, t) for section in self.downstream()), default=0.0)

    def check_reach(self, t: float) -> None:
        for name, kind in (("temperature", TEMPERATURE), ("pressure", PRESSURE)):
            var = self.production.component(name)[t]
            for side, bound, sign in (("min", lowest(var), 1), ("max", highest(var), -1)):
                if bound is None or (state := self.state(t)) is None:
                    continue
                if sign * (bound - (value := getattr(state, name))) > 1e-5 * value:
                    raise ImpossibleError(
                        f"{limit_name(var)} {side} = {kind.show(bound)} cannot be met: the resource has "
                        f"{kind.show(value)}. Relax that limit, or change the resource."
                    )


def resource_of(section: Section) -> Resource | None:
    """The resource that feeds a section, unless units of no section lie between them."""
    for supplier in section.upstream():
        if supplier.is_rewired:
            return None
        if isinstance(supplier, Resource):
            return supplier
    return None


class _Production(SolveHooks, ScalarBlock):
    """The state at the wellheads as variables of their own, so that limits on it keep their own bounds."""

    def __init__(self, produced: pyo.Block) -> None:
        super().__init__(concrete=True)
        time = produced.index_set()
        self.temperature = variable(TEMPERATURE, time, doc="Temperature at the wellheads")
        self.pressure = variable(PRESSURE, time, doc="Pressure at the wellheads")
        self.produced_at = pyo.Constraint(time, rule=lambda _, t: self.temperature[t] == produced[t].temperature)
        self.produced_under = pyo.Constraint(time, rule=lambda _, t: self.pressure[t] == produced[t].pressure)

    def summary(self) -> dict[str, pyo.Var]:
        return {"production_temperature": self.temperature, "production_pressure": self.pressure}
