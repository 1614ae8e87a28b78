"""Steady flow of one phase along a straight duct: gravity, friction, and heat from outside.

These are the equations of genGEO's wellbore (Hefny, Eq. 42 to 44), with no kinetic energy. They serve for
floats, arrays and expressions alike, as plain numbers in SI.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from fumarole.modelling.algebra import PYOMO, Algebra, Term, shared
from fumarole.properties.substance import PropertyError, StatePoint, Substance
from fumarole.properties.transport import viscosity
from fumarole.quantities import GRAVITY

_LEAST_REYNOLDS, _LEAST_HEAT_CAPACITY = 2300.0, 1000.0


class Local(NamedTuple):
    """The fluid at one place."""

    temperature: Term
    density: Term
    viscosity: Term


# From a position and each stream's Local, the slopes of each stream's pressure and enthalpy
Slopes = Callable[..., tuple[Term, ...]]


def friction_factor(reynolds: Term, relative_roughness: Term, algebra: Algebra = PYOMO) -> Term:
    """Darcy's friction factor, by Haaland (1983). It levels off in laminar flow, where friction is negligible."""
    turbulent = (reynolds**2 + _LEAST_REYNOLDS**2) ** 0.5
    return 1 / (1.8 * algebra.log10(6.9 / turbulent + (relative_roughness / 3.7) ** 1.11)) ** 2


@dataclass(frozen=True)
class Path:
    """One duct. ``outside`` has the surroundings' temperature at its start and at its end."""

    length: Term
    rise: Term
    diameter: Term
    roughness: Term
    flow: Term
    conductance: Term  # to the surroundings, in W/(m K)
    outside: tuple[Term, Term]
    section: Term | None = None  # if it is not round; the diameter is then the hydraulic one
    algebra: Algebra = PYOMO  # or NumPy, for arrays

    @property
    def flux(self) -> Term:
        return self.flow / (math.pi / 4 * self.diameter**2 if self.section is None else self.section)

    def friction(self, density: Term, viscosity: Term) -> Term:
        """The loss of pressure in each metre."""
        flux = shared(self.flux)
        factor = friction_factor(flux * self.diameter / viscosity, self.roughness / self.diameter, self.algebra)
        return factor * flux**2 / (2 * density * self.diameter)

    def heating(self, position: Term, temperature: Term) -> Term:
        """The gain of enthalpy in each metre, at a position from 0 to 1."""
        return self.conductance * (self.outside_at(position) - temperature) / self.flow

    def outside_at(self, position: Term) -> Term:
        start, end = self.outside
        return start + position * (end - start)

    def changes(self, density: Term, viscosity: Term, heating: Term) -> tuple[Term, Term]:
        """The slopes of pressure and enthalpy with position, given the gain of enthalpy in each metre."""
        weight = GRAVITY * self.rise
        return -density * weight - self.friction(density, viscosity) * self.length, heating * self.length - weight

    def slopes(self, position: Term, here: Local) -> tuple[Term, Term]:
        return self.changes(here.density, here.viscosity, self.heating(position, here.temperature))

    @property
    def penalty(self) -> float:
        """An upper bound on the duct's number of transfer units with its surroundings."""
        return self.conductance * self.length / self.flow / _LEAST_HEAT_CAPACITY

    def outlet(self, fluid: Substance, pressure: float, enthalpy: float, steps: int) -> StatePoint:
        steps = max(steps, min(math.ceil(self.penalty), 200))
        return march(fluid, self.slopes, [pressure, enthalpy], steps)[-1][0]


def march(
    fluid: Substance, slopes: Slopes, start: list[float], steps: int, span: tuple[float, float] = (0.0, 1.0)
) -> list[list[StatePoint]]:
    """Each stream's states at equal steps, by the Runge-Kutta method and CoolProp, from its pressure and enthalpy."""
    stride = (span[1] - span[0]) / steps

    def states(at: np.ndarray) -> list[StatePoint]:
        if at[::2].min() < fluid.triple_pressure:
            raise PropertyError("friction and lift use up all of its pressure")
        return [fluid.at_enthalpy(*pair) for pair in at.reshape(-1, 2).tolist()]

    def change(step: float, points: list[StatePoint]) -> np.ndarray:
        each = (Local(p.temperature, p.density, viscosity(fluid, p.temperature, p.density)) for p in points)
        return stride * np.array(slopes(span[0] + step * stride, *each))

    here = np.array(start)
    levels = [states(here)]
    for step in range(steps):
        first = change(step, levels[-1])
        second = change(step + 0.5, states(here + first / 2))
        third = change(step + 0.5, states(here + second / 2))
        here = here + (first + 2 * second + 2 * third + change(step + 1, states(here + third))) / 6
        levels.append(states(here))
    return levels


@cache
def lobatto(count: int) -> tuple[list[float], list[list[float]], list[list[float]]]:
    """Lobatto's nodes from 0 to 1, and the matrices that integrate from 0 and differentiate values at them."""
    nodes = np.array([-1, *legendre.legroots(legendre.legder([0] * (count - 1) + [1])), 1])
    to_series = np.linalg.inv(legendre.legvander(nodes, count - 1))
    integral = legendre.legval(nodes, legendre.legint(to_series, lbnd=-1)).T / 2
    derivative = 2 * legendre.legval(nodes, legendre.legder(to_series)).T
    return ((nodes + 1) / 2).tolist(), integral.tolist(), derivative.tolist()


def weighted(weights: list[float], terms: list[Term]) -> Term:
    return sum(weight * term for weight, term in zip(weights, terms, strict=True))
