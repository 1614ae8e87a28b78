"""A stream's part in the shortcut model, and in the rough estimates from which that is solved."""

import math
from functools import partial

import pyomo.environ as pyo

from fumarole.modelling.algebra import Scalar
from fumarole.modelling.shortcut import Shortcut, larger
from fumarole.properties import rough
from fumarole.properties.substance import Medium, Substance

_STEEP = 10.0  # so that a state well below the critical pressure is led to the vapour, and not upwards


class RoughState:
    """A mixin for state blocks. A geofluid is placed against the dome of its water."""

    substance: Substance
    phase: str | None
    composition: dict[str, pyo.Var]
    flow_mass: pyo.Var
    enth_mass: pyo.Var
    pressure: pyo.Var

    @property
    def fluid(self) -> Medium:
        raise NotImplementedError

    @property
    def step(self) -> float:
        """A fair step in its enthalpy."""
        return rough.enthalpy_step(self.substance)

    def simplify(self, shortcut: Shortcut) -> None:
        shortcut.keep(self.flow_mass)
        shortcut.keep(self.pressure)
        shortcut.keep(self.enth_mass, self.step)
        shortcut.require(partial(shortcut, self.flow_mass))
        if self.phase in ("liquid", "vapour") and not self.composition:
            shortcut.require(partial(self.within, shortcut, self.phase))
        elif self.phase == "gas" and not self.composition:
            shortcut.require(partial(self._as_gas, shortcut))
        elif self.phase == "two_phase" and not self.composition:
            for side in ("liquid", "vapour"):
                shortcut.require(partial(self.within, shortcut, side), -math.inf, 0.0)

    def within(self, shortcut: Shortcut, phase: str) -> Scalar:
        """How far it lies within the ``liquid`` or the ``vapour``, in fair steps."""
        dome, enthalpy = rough.edges(shortcut, self.substance, shortcut(self.pressure)), shortcut(self.enth_mass)
        return (dome.liquid_enthalpy - enthalpy if phase == "liquid" else enthalpy - dome.vapour_enthalpy) / self.step

    def _as_gas(self, shortcut: Shortcut) -> Scalar:
        """Above zero for a vapour, and for any state above the critical pressure."""
        above = shortcut(self.pressure) / self.substance.critical_pressure - 1
        return larger(self.within(shortcut, "vapour"), _STEEP * above)

    def rough_properties(self, shortcut: Shortcut) -> rough.Properties:
        return rough.properties(shortcut, self.fluid, shortcut(self.pressure), shortcut(self.enth_mass))

    def edge_enthalpy(self, phase: str, pressure: float) -> float:
        """Of the saturated ``liquid`` or ``vapour``. Above the critical pressure, the two are one."""
        return float(getattr(rough.Edges(*rough.saturated(self.substance, pressure)), f"{phase}_enthalpy"))

    def boiling_pressure(self, temperature: float) -> float:
        """At this temperature, or at the nearest at which the fluid boils."""
        fluid = self.substance
        return fluid.saturated_at(
            min(max(temperature, fluid.min_temperature + 2), 0.998 * fluid.critical_temperature)
        ).pressure
