"""A typical flash plant's sizes as smooth functions of its brine's temperature, for plants that are only a curve.

The flashes are evenly spaced in temperature down to the condenser (DiPippo's rule), which is at 0.1 bar. Each
feeds a turbine of the default efficiencies, with the Baumann rule.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from numpy.polynomial import chebyshev

from fumarole import defaults
from fumarole.modelling.algebra import Term, clipped, polynomial, shared
from fumarole.properties.substance import substance
from fumarole.quantities import ZERO_CELSIUS
from fumarole.units.separator import steam_velocity

CONDENSER_PRESSURE = 0.1e5
_SPAN, _DEGREE = (ZERO_CELSIUS + 70, ZERO_CELSIUS + 360), 8


class FlashEstimate(NamedTuple):
    work: Term  # gross work, in J for each kg of brine
    heat: Term  # heat rejected, for each unit of gross power
    pressures: list[Term]
    sections: list[Term]  # cross-sections of the separators, in m2 for each watt of gross power


def condensing_temperature() -> float:
    return substance("Water").saturated(CONDENSER_PRESSURE).temperature


def estimate_flash(temperature: Term, stages: int) -> FlashEstimate:
    low, high = _SPAN
    position = shared(2 * (clipped(temperature, low, high, 1.0) - low) / (high - low) - 1)
    work, heat, *rest = (shared(pyo.exp(polynomial(fit, position))) for fit in _fits(stages))
    return FlashEstimate(work, heat, rest[:stages], rest[stages:])


@cache
def _fits(stages: int) -> list[list[float]]:
    positions = chebyshev.chebpts1(_DEGREE + 1)
    logarithms = np.log([_flash(float(np.interp(x, (-1, 1), _SPAN)), stages) for x in positions])
    return [chebyshev.cheb2poly(fit).tolist() for fit in chebyshev.chebfit(positions, logarithms, _DEGREE).T]


def _flash(temperature: float, stages: int) -> list[float]:
    water = substance("Water")
    sink = water.saturated(CONDENSER_PRESSURE)
    brine, enthalpy = 1.0, water.saturated_at(temperature).liquid.enthalpy
    shaft, rejected, pressures, sections = 0.0, 0.0, [], []
    for level in np.linspace(temperature, sink.temperature, stages + 2)[1:-1].tolist():
        dome = water.saturated_at(level)
        steam, vapour = brine * dome.quality(enthalpy), dome.vapour
        ideal = vapour.enthalpy - water.at_entropy(CONDENSER_PRESSURE, vapour.entropy).enthalpy
        half = defaults.TURBINE_EFFICIENCY * ideal / 2
        drop = half * (1 + sink.quality(vapour.enthalpy)) / (1 + half / (sink.vapour.enthalpy - sink.liquid.enthalpy))
        shaft, rejected = shaft + steam * drop, rejected + steam * (vapour.enthalpy - drop - sink.liquid.enthalpy)
        pressures.append(dome.pressure)
        sections.append(steam / vapour.density / steam_velocity(dome.pressure))
        brine, enthalpy = brine - steam, dome.liquid.enthalpy
    gross = defaults.GENERATOR_EFFICIENCY * shaft
    return [gross, rejected / gross, *pressures, *(section / gross for section in sections)]
