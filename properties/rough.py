"""A fluid's properties with their slopes, for the shortcut model.

They are CoolProp's within its range, and are continued beyond it, so that a solve can pass through any state.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fumarole.errors import PropertyError
from fumarole.modelling.algebra import Scalar
from fumarole.modelling.shortcut import TEMPERATURE_STEP, Shortcut, larger
from fumarole.properties.substance import Medium, StatePoint, Substance

NEARLY_CRITICAL = 0.998  # of the critical pressure; the dome is continued from here
_NUDGE = 1e-6
_ALONG_CRITICAL_ISOCHORE = 2.5  # about the rise of enthalpy with pressure, times the critical density
_HEAT_CAPACITY = 2e3  # J/(kg K), beyond the equation of state or the edge of a phase


class Edges(NamedTuple):
    """Saturated liquid and vapour at a pressure."""

    temperature: Scalar
    liquid_enthalpy: Scalar
    vapour_enthalpy: Scalar
    liquid_entropy: Scalar
    vapour_entropy: Scalar
    liquid_density: Scalar
    vapour_density: Scalar


class Properties(NamedTuple):
    """``temperature`` has the glide of a rough solve, and ``true_temperature`` has not."""

    temperature: Scalar
    entropy: Scalar
    density: Scalar
    vapour_fraction: Scalar
    true_temperature: Scalar


def enthalpy_step(fluid: Substance) -> float:
    """A change of enthalpy that warms the liquid by some tens of kelvin, and boils about a quarter of it."""
    return 1.5 * fluid.equation.gas_constant * fluid.critical_temperature


def edges(shortcut: Shortcut, fluid: Substance, pressure: Scalar) -> Edges:
    step, density = enthalpy_step(fluid), fluid.critical_density
    scales = TEMPERATURE_STEP, step, step, step / 400, step / 400, density, density / 100
    return Edges(*shortcut.calculate(_Dome(fluid), [pressure], scales))


def properties(shortcut: Shortcut, fluid: Medium, pressure: Scalar, enthalpy: Scalar) -> Properties:
    step = enthalpy_step(fluid) if isinstance(fluid, Substance) else 4e5
    return Properties(
        *shortcut.calculate(
            _Flash(fluid), [pressure, enthalpy], (TEMPERATURE_STEP, step / 400, 10, 0.3, TEMPERATURE_STEP)
        )
    )


def continued_temperature(
    shortcut: Shortcut, fluid: Substance, pressure: Scalar, enthalpy: Scalar, phase: str
) -> Scalar:
    """Of a ``liquid`` or a ``vapour``. It goes on into the dome, where the true one would give a solve no slope."""
    dome, sign = edges(shortcut, fluid, pressure), 1.0 if phase == "liquid" else -1.0
    lacking = larger(sign * (enthalpy - getattr(dome, f"{phase}_enthalpy")), 0.0)
    return properties(shortcut, fluid, pressure, enthalpy).true_temperature + sign * lacking / _HEAT_CAPACITY


def saturated(fluid: Substance, pressure: float) -> np.ndarray:
    """The fields of :class:`Edges`. Above the critical pressure, both phases follow the critical density."""
    within = min(max(pressure, fluid.triple_pressure), NEARLY_CRITICAL * fluid.critical_pressure)
    liquid, vapour = fluid.saturated(within)
    rise = _ALONG_CRITICAL_ISOCHORE * max(pressure - within, 0.0) / fluid.critical_density
    temperature = liquid.temperature + TEMPERATURE_STEP * math.log(pressure / within)
    enthalpies = liquid.enthalpy + rise, vapour.enthalpy + rise
    return np.array([temperature, *enthalpies, liquid.entropy, vapour.entropy, liquid.density, vapour.density])


@lru_cache(maxsize=256)
def _dome(fluid: Substance, pressure: float) -> tuple[np.ndarray, np.ndarray]:
    values = saturated(fluid, pressure)
    return values, (saturated(fluid, pressure * (1 + _NUDGE)) - values) / (pressure * _NUDGE)


@dataclass(frozen=True)
class _Dome:
    fluid: Substance

    def __call__(self, inputs: list[float], glide: float) -> tuple[np.ndarray, np.ndarray]:
        values, slopes = _dome(self.fluid, inputs[0])
        return values, slopes[:, None]


@dataclass(frozen=True)
class _Flash:
    fluid: Medium

    def __call__(self, inputs: list[float], glide: float) -> tuple[Sequence[float], Sequence[Sequence[float]]]:
        (temperature, entropy, density, share), slopes = _flash(self.fluid, *inputs)
        if not glide or not self.fluid.has_dome(inputs[0]):
            return (temperature, entropy, density, share, temperature), (*slopes, slopes[0])
        warming = [own + glide * boiling for own, boiling in zip(slopes[0], slopes[3], strict=True)]
        return (temperature + glide * (share - 0.5), entropy, density, share, temperature), (
            warming,
            *slopes[1:],
            slopes[0],
        )


@lru_cache(maxsize=256)
def _flash(fluid: Medium, pressure: float, enthalpy: float) -> tuple[Sequence[float], Sequence[Sequence[float]]]:
    """The first four fields of :class:`Properties`, and the slopes of each in pressure and in enthalpy."""
    if not isinstance(fluid, Substance):
        here, *near = (
            np.array(_fields(fluid, fluid.at_enthalpy(*state)))
            for state in ((pressure, enthalpy), (pressure * 1.001, enthalpy), (pressure, enthalpy + 100))
        )
        return here.tolist(), ((np.array(near) - here).T / [pressure * 0.001, 100]).tolist()
    dome, slopes = (each.tolist() for each in _dome(fluid, pressure))
    if dome[1] < enthalpy < dome[2] and pressure < fluid.critical_pressure:
        return _wet(dome, slopes, enthalpy)
    try:
        point = fluid.at_enthalpy(pressure, enthalpy)
    except PropertyError:
        return _beyond(fluid, pressure, enthalpy, is_cold=enthalpy < dome[1])
    warming, swelling = fluid.slopes(point)
    entropy = -1 / (point.density * point.temperature), 1 / point.temperature
    fields = point.temperature, point.entropy, point.density, float(enthalpy > dome[1])
    return fields, (warming, entropy, swelling, (0.0, 0.0))


def _fields(fluid: Medium, point: StatePoint) -> list[float]:
    share = fluid.quality_at(point.pressure, point.enthalpy) if fluid.has_dome(point.pressure) else 0.0
    return [point.temperature, point.entropy, point.density, min(max(share, 0.0), 1.0)]


def _wet(dome: list[float], slopes: list[float], enthalpy: float) -> tuple[Sequence[float], Sequence[Sequence[float]]]:
    temperature, liquid, vapour, liquid_entropy, _, heavy, light = dome
    share, latent = (enthalpy - liquid) / (vapour - liquid), vapour - liquid
    boiling = -((1 - share) * slopes[1] + share * slopes[2]) / latent, 1 / latent
    volume, gap = share / light + (1 - share) / heavy, 1 / light - 1 / heavy
    squeezing = gap * boiling[0] - share * slopes[6] / light**2 - (1 - share) * slopes[5] / heavy**2
    fields = temperature, liquid_entropy + (enthalpy - liquid) / temperature, 1 / volume, share
    swelling = -squeezing / volume**2, -gap * boiling[1] / volume**2
    return fields, ((slopes[0], 0.0), (-volume / temperature, 1 / temperature), swelling, boiling)


def _beyond(
    fluid: Substance, pressure: float, enthalpy: float, is_cold: bool
) -> tuple[Sequence[float], Sequence[Sequence[float]]]:
    end = fluid.saturated_at(fluid.min_temperature).liquid
    if is_cold:
        end = end._replace(enthalpy=end.enthalpy + (pressure - end.pressure) / end.density)
    else:
        end = fluid.at_temperature(pressure, 1.4 * fluid.max_temperature)
    excess = enthalpy - end.enthalpy
    fields = end.temperature + excess / _HEAT_CAPACITY, end.entropy + excess / end.temperature, end.density, 1 - is_cold
    entropy = -1 / (end.density * end.temperature), 1 / end.temperature
    return fields, ((0.0, 1 / _HEAT_CAPACITY), entropy, (0.0, 0.0), (0.0, 0.0))
