"""The two kinds of side that an exchanger has: a fluid between two ports, or ambient air."""

from typing import Literal

from pyomo.core.base.var import VarData

from fumarole.modelling.algebra import Scalar, Term
from fumarole.modelling.shortcut import Shortcut
from fumarole.modelling.translate import evaluate
from fumarole.properties.equilibrium import Saturation, SinglePhase
from fumarole.properties.fluid import FluidStateData
from fumarole.properties.geofluid import Closure
from fumarole.properties.substance import Medium
from fumarole.units.exchange.curves import Curve, line, trace
from fumarole.units.exchange.profile import FINE, Grid, Profile

_PAST_THE_DOME = 0.02  # of the latent heat: enough to be seen, and still a liquid that CoolProp knows


class FluidSide:
    """A fluid whose pressure and enthalpy change in proportion to the heat passed."""

    can_boil: Literal[True] = True

    def __init__(self, cold_end: FluidStateData, hot_end: FluidStateData, pressure_drop: VarData) -> None:
        self.ends, self.fluid, self._drop = (cold_end, hot_end), cold_end.substance, pressure_drop
        self._dome: Saturation | None = None

    @property
    def is_isobaric(self) -> bool:
        return self._drop.fixed and self._drop.value == 0

    @property
    def ends_as_vapour(self) -> bool:
        return self.ends[1].phase == "vapour"

    @property
    def medium(self) -> Medium | None:
        return self.ends[0].fluid

    def rough_ends(self, shortcut: Shortcut) -> list[Scalar]:
        """The pressure, enthalpy and temperature at the cold end and at the hot, in the shortcut model."""
        rows = (
            (shortcut(end.pressure), shortcut(end.enth_mass), end.rough_properties(shortcut).temperature)
            for end in self.ends
        )
        return [value for row in rows for value in row]

    def curve(self) -> Curve:
        return trace(self.ends[0].fluid, *((end.pressure.value, end.enth_mass.value) for end in self.ends))

    def grid(self, phase: str) -> Grid:
        """The coarsest grid that usually follows a fluid in this phase."""
        if phase == "two_phase":
            return Grid(1 if self.is_isobaric else 2)
        if phase == "supercritical":
            return Grid(FINE, panels=3)
        return Grid(3 if phase == "vapour" else 2 if self.fluid.is_water else FINE)

    def enthalpy(self, position: Term) -> Term:
        return self._between("enth_mass", position)

    def saturation(self, profile: Profile, position: Term) -> Saturation:
        if not self.is_isobaric:
            return profile.add_node(Saturation(self.fluid, self._between("pressure", position)))
        for end in self.ends:
            if end.has_saturation:
                return end.saturation
        if self._dome is None:  # the profile's own, since another may have the port above its critical pressure
            self._dome = profile.add_node(Saturation(self.fluid, self.ends[0].pressure))
        return self._dome

    def edge(self, profile: Profile, position: Term, phase: str) -> Term:
        """The temperature at a node where the fluid is saturated ``liquid`` or ``vapour``."""
        dome = self.saturation(profile, position)
        profile.phase_change.add(self.enthalpy(position) == getattr(dome, phase).enthalpy)
        return dome.temperature

    def temperature(self, profile: Profile, position: Term, phase: str) -> Term:
        """The temperature at a node that is known to be in the given phase."""
        is_end = isinstance(position, float) and position in (0, 1)
        if phase == "two_phase":
            dome = self.saturation(profile, position)
            if is_end and (end := self.ends[int(position)]).phase is None:
                past = dome.liquid.enthalpy - end.enth_mass if position == 0 else end.enth_mass - dome.vapour.enthalpy
                profile.open_ends.append(past <= _PAST_THE_DOME * dome.latent_heat)
            return dome.temperature
        if is_end and (end := self.ends[int(position)]).phase in (phase, "single"):
            return end.temperature
        state = self._between("pressure", position), self.enthalpy(position)
        return profile.add_node(
            SinglePhase(self.fluid, *state, "single" if phase == "supercritical" else phase)
        ).temperature

    def _between(self, name: str, position: Term) -> Term:
        cold, hot = (getattr(end, name) for end in self.ends)
        return cold if name == "pressure" and self.is_isobaric else cold + position * (hot - cold)


class MixtureSide(FluidSide):
    """A geofluid, whose temperature falls as it condenses."""

    def grid(self, phase: str) -> Grid:
        return Grid(FINE, panels=2) if phase == "two_phase" else super().grid(phase)

    def _node(self, profile: Profile, position: Term, phase: str) -> Closure:
        state = self._between("pressure", position), self.enthalpy(position)
        return profile.add_node(Closure(self.ends[0], *state, "liquid" if phase == "supercritical" else phase))

    def edge(self, profile: Profile, position: Term, phase: str) -> Term:
        node = self._node(profile, position, "two_phase")
        profile.phase_change.add(node.is_at(phase))
        return node.temperature

    def temperature(self, profile: Profile, position: Term, phase: str) -> Term:
        if isinstance(position, float) and position in (0, 1) and (end := self.ends[int(position)]).phase == phase:
            return end.temperature
        return self._node(profile, position, phase).temperature


class AirSide:
    """Air of constant heat capacity."""

    can_boil: Literal[False] = False
    is_isobaric, ends_as_vapour, medium = True, False, None

    def __init__(self, cold: Term, hot: Term) -> None:
        self._cold, self._hot = cold, hot

    def rough_ends(self, shortcut: Shortcut) -> list[Scalar]:
        return [0.0, 0.0, shortcut(self._cold), 0.0, 0.0, shortcut(self._hot)]

    def curve(self) -> Curve:
        return line(evaluate(self._cold), evaluate(self._hot), "air")

    def grid(self, phase: str) -> Grid:
        return Grid(1)

    def temperature(self, profile: Profile, position: Term, phase: str) -> Term:
        return self._cold + position * (self._hot - self._cold)
