"""Steam and water rising in a bore, with pressure as the measure of progress, which stays regular up to choking.

The void fraction is the drift-flux model of Rouhani and Axelsson (1970). Friction and acceleration are those of a
homogeneous mixture, with McAdams's viscosity.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from fumarole.modelling.algebra import Term, shared
from fumarole.properties.substance import substance
from fumarole.properties.transport import surface_tension, viscosity
from fumarole.quantities import GRAVITY
from fumarole.units.subsurface.flow import Path

LOWEST_PRESSURE = 0.2e5


class Mixture(NamedTuple):
    volume: Term  # of a kilogram, were it homogeneous
    resistance: Term  # weight and friction, in Pa for each metre


def mixture(path: Path, temperature: Term, liquid: Term, vapour: Term, quality: Term) -> Mixture:
    """``liquid`` and ``vapour`` are the phases' densities."""
    water, wet = substance("Water"), shared(1 - quality)
    volume = shared(quality / vapour + wet / liquid)
    drift = 1.18 * wet * (GRAVITY * surface_tension(temperature) * (liquid - vapour) / liquid**2) ** 0.25
    void = quality / vapour / ((1 + 0.2 * wet) * volume + drift / path.flux)
    fluidity = quality / viscosity(water, temperature, vapour) + wet / viscosity(water, temperature, liquid)
    weight = GRAVITY * (liquid - void * (liquid - vapour))
    return Mixture(volume, shared(weight + path.friction(1 / volume, 1 / fluidity)))


class Level(NamedTuple):
    pressure: float
    height: float
    enthalpy: float  # with the kinetic energy
    is_choked: bool = False


def ascent(path: Path, pressure: float, enthalpy: float, step: float) -> Iterator[Level]:
    """The levels up a bore of any length, until the flow chokes or has no pressure left.

    It is the trapezoidal rule with CoolProp, in steps of at most ``step`` in the logarithm of pressure.
    """
    water, flux = substance("Water"), path.flux

    def state(at: float, total: float) -> tuple[float, float, Mixture]:
        """The temperature, the boiling pressure and the mixture."""
        dome = water.saturated(min(at, 0.999 * water.critical_pressure))
        liquid, vapour = dome.liquid, dome.vapour
        if total < liquid.enthalpy - 5:
            point = water.at_enthalpy(at, total)
            friction = path.friction(point.density, viscosity(water, point.temperature, point.density))
            boiling = water.saturated_at(min(point.temperature, 646.0)).pressure
            return point.temperature, boiling, Mixture(1 / point.density, GRAVITY * point.density + friction)
        spread, still = 1 / vapour.density - 1 / liquid.density, (flux / liquid.density) ** 2 / 2
        a, b = (flux * spread) ** 2 / 2, vapour.enthalpy - liquid.enthalpy + flux**2 * spread / liquid.density
        excess = max(total - still - liquid.enthalpy, 0.0)
        quality = min(2 * excess / (b + math.sqrt(b**2 + 4 * a * excess)), 1.0)
        return dome.temperature, at, mixture(path, dome.temperature, liquid.density, vapour.density, quality)

    level, (temperature, boiling, here) = Level(pressure, 0.0, enthalpy), state(pressure, enthalpy)
    yield level
    stride = step / 30  # short at first, where the void grows fastest
    while level.pressure > LOWEST_PRESSURE:
        if level.pressure > boiling * (1 + 1e-4):
            pressure = max(boiling, level.pressure * math.exp(-4 * step))
        else:
            pressure, stride = level.pressure * math.exp(-stride), min(1.4 * stride, step)
        slope = path.heating(min(level.height / path.length, 1.0), temperature) - GRAVITY
        climb = (level.pressure - pressure) / here.resistance
        temperature, boiling, there = state(pressure, level.enthalpy + slope * climb)
        drive = level.pressure - pressure - flux**2 * (there.volume - here.volume)
        if drive <= 0:
            yield level._replace(is_choked=True)
            return
        climb = drive * (1 / here.resistance + 1 / there.resistance) / 2
        slope = (slope + path.heating(min((level.height + climb) / path.length, 1.0), temperature) - GRAVITY) / 2
        level, here = Level(pressure, level.height + climb, level.enthalpy + slope * climb), there
        yield level


def wellhead(path: Path, pressure: float, enthalpy: float, step: float = 0.1) -> Level:
    """The level at the top of the bore; or the highest one, if the flow does not get there."""
    below = Level(pressure, 0.0, enthalpy)
    for level in ascent(path, pressure, enthalpy, step) if pressure > LOWEST_PRESSURE else ():
        if level.height >= path.length:
            share = (path.length - below.height) / (level.height - below.height)
            pressure, enthalpy = (below[k] + share * (level[k] - below[k]) for k in (0, 2))
            return Level(pressure, path.length, enthalpy)
        below = level
    return below
