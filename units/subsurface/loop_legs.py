"""The straight legs of a closed loop, and the heat that they exchange at one age.

Each age is a steady problem around a line source that has run for so long. Everything is a plain number in SI,
and may be a float, a NumPy array or an expression.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fumarole import defaults
from fumarole.modelling.algebra import PYOMO, Algebra, Term, shared
from fumarole.properties.substance import Substance
from fumarole.properties.transport import film_group
from fumarole.quantities import SECONDS_PER_YEAR
from fumarole.units.subsurface.flow import Local, Path

ages = defaults.loop_ages
FIRST_AGE, AGES = ages(1.0)[0], len(ages(1.0))
_GAMMA = math.exp(-np.euler_gamma)


def blend(lifetime: float, times: np.ndarray) -> np.ndarray:
    """For each time, the weights of the ages: linear in log time, and flat before the first."""
    at, known = np.log(np.maximum(times, FIRST_AGE)), np.log(ages(lifetime))
    return np.array([np.interp(at, known, unit) for unit in np.eye(AGES)]).T


def exponential_integral(x: Term, algebra: Algebra = PYOMO) -> Term:
    """The exponential integral E1, within 0.1 % (Barry et al. 2000)."""
    g, x = _GAMMA, shared(x)
    b = math.sqrt(2 * (1 - g) / (g * (2 - g)))
    far, q = (1 - g) * (g**2 - 6 * g + 12) / (3 * g * (2 - g) ** 2 * b), shared(20 / 47 * x ** math.sqrt(31 / 26))
    h = 1 / (1 + x**1.5) + far * q / (1 + q)
    return (
        algebra.exp(-x)
        * algebra.log(1 + g / x - (1 - g) / (h + b * x) ** 2)
        / (g + (1 - g) * algebra.exp(-x / (1 - g)))
    )


@dataclass(frozen=True)
class Leg:
    """A bore against the rock, and for a coaxial loop the pipe inside it, which flows the other way."""

    fluid: Substance
    outer: Path
    bore: Term  # its diameter
    inner: Path | None = None
    wall: tuple[Term, Term] = (0.0, 0.0)  # the pipe's outside diameter, and its resistance for each metre

    def _film(self, path: Path, local: Local) -> Term:
        """The film coefficient of heat transfer, by Dittus and Boelter."""
        return (
            0.023 * path.flux**0.8 * path.diameter**-0.2 * local.viscosity**-0.4 * film_group(self.fluid, local.density)
        )

    def conductances(self, outer: Local, inner: Local | None = None) -> tuple[Term, Term]:
        """The conductances in W/(m K) from the rock to the outer stream, and from the inner stream to the outer."""
        film = shared(math.pi * self._film(self.outer, outer))
        rock = 1 / (1 / self.outer.conductance + 1 / (self.bore * film))
        if self.inner is None or inner is None:
            return rock, 0.0
        inside = math.pi * self.inner.diameter * self._film(self.inner, inner)
        return rock, 1 / (1 / inside + self.wall[1] + 1 / (self.wall[0] * film))

    def slopes(self, position: Term, outer: Local, inner: Local | None = None) -> tuple[Term, ...]:
        """The slopes of pressure and enthalpy with position from 0 to 1: the outer stream's, then the inner's."""
        rock, across = self.conductances(outer, inner)
        gain = rock * (self.outer.outside_at(position) - outer.temperature) / self.outer.flow
        if self.inner is None or inner is None:
            return self.outer.changes(outer.density, outer.viscosity, gain)
        passed = shared(across * (inner.temperature - outer.temperature) / self.outer.flow)
        back = self.inner.changes(inner.density, inner.viscosity, -passed)
        return *self.outer.changes(outer.density, outer.viscosity, gain + passed), -back[0], -back[1]


@dataclass(frozen=True)
class Loop:
    """A U-loop goes down, along its laterals and up. A coaxial one goes down and along, and returns by its pipe."""

    fluid: Substance
    shape: str
    laterals: int
    flow: Term
    depth: Term
    lateral_length: Term
    lateral_spacing: Term
    fan_out: Term  # the length over which the laterals spread from their junction, at each end
    diameter: Term
    lateral_diameter: Term
    roughness: Term
    pipe_wall: Term
    pipe_conductivity: Term
    surface_temperature: Term
    gradient: Term
    conductivity: Term
    diffusivity: Term
    algebra: Algebra = PYOMO

    @property
    def drilled_length(self) -> Term:
        return (1 if self.shape == "coaxial" else 2) * self.depth + self.laterals * self.lateral_length

    def legs(self, years: Term) -> list[Leg]:
        spread = shared(4 * self.diffusivity * years * SECONDS_PER_YEAR)
        top, bottom = self.surface_temperature, shared(self.surface_temperature + self.gradient * self.depth)

        def leg(length: Term, rise: Term, bore: Term, count: int, outside: tuple[Term, Term]) -> Leg:
            resistance = exponential_integral(bore**2 / 4 / spread, self.algebra) / 2 + self._shading(count, spread)
            conductance = shared(2 * math.pi * self.conductivity / resistance)
            path = Path(length, rise, bore, self.roughness, self.flow / count, conductance, outside, None, self.algebra)
            return self._with_pipe(path) if self.shape == "coaxial" else Leg(self.fluid, path, bore)

        down = leg(self.depth, -self.depth, self.diameter, 1, (top, bottom))
        along = leg(self.lateral_length, 0.0, self.lateral_diameter, self.laterals, (bottom, bottom))
        if self.shape == "coaxial":
            return [down, along]
        return [down, along, replace(down, outer=replace(down.outer, rise=self.depth, outside=(bottom, top)))]

    def _shading(self, count: int, spread: Term) -> Term:
        """What its neighbours add to a lateral's resistance, as a mean over all of them."""

        def at(spacing: Term) -> Term:
            return sum(
                (1 - j / count) * exponential_integral((j * spacing) ** 2 / spread, self.algebra)
                for j in range(1, count)
            )

        if count == 1:
            return 0.0
        fanned = shared(2 * self.fan_out / self.lateral_length)
        return (1 - fanned) * at(self.lateral_spacing) + fanned * sum(
            at(self.lateral_spacing * k / 8) for k in (1, 3, 5, 7)
        ) / 4

    def _with_pipe(self, path: Path) -> Leg:
        """The pipe and the annulus have the same section."""
        bore, wall = path.diameter, self.pipe_wall
        inside = shared((bore**2 / 2 - wall**2) ** 0.5 - wall)
        outside = shared(inside + 2 * wall)
        annulus = replace(path, diameter=shared(bore - outside), section=shared(math.pi / 4 * inside**2))
        resistance = shared(self.algebra.log(outside / inside) / (2 * math.pi * self.pipe_conductivity))
        return Leg(self.fluid, annulus, bore, replace(path, diameter=inside, rise=-path.rise), (outside, resistance))
