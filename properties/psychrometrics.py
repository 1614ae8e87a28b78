"""Moist air as an ideal mixture, per kilogram of dry air.

The functions take and give plain SI numbers without units, as floats or as expressions. Enthalpy is zero
for dry air and liquid water at 0 degC, which is also the zero of water's equation of state. Humidity
is relative to liquid water at every temperature, as in weather records.
"""

from fumarole.modelling.algebra import Algebra, Term
from fumarole.modelling.kernel import Kernel
from fumarole.quantities import ZERO_CELSIUS

_AIR_GAS_CONSTANT = 287.042
_MASS_RATIO = 0.621945  # of water to dry air
_AIR_HEAT_CAPACITY, _VAPOUR_HEAT_CAPACITY = 1006.0, 1860.0
_LATENT_HEAT = 2.501e6
WATER_HEAT_CAPACITY = 4186.0

# The saturation pressure of Wagner and Pruss (1993), as (coefficient, exponent)
_VAPOUR_PRESSURE = [
    *((-7.85951783, 1), (1.84408259, 1.5), (-11.7866497, 3)),
    *((22.6807411, 3.5), (-15.9618719, 4), (1.80122502, 7.5)),
]


def _vapour_pressure(algebra: Algebra, temperature: Term) -> list[Term]:
    reduced = temperature / 647.096
    return [22.064e6 * algebra.exp(sum(a * (1 - reduced) ** n for a, n in _VAPOUR_PRESSURE) / reduced)]


_KERNEL = Kernel("vapour_pressure", _vapour_pressure, inputs=1, outputs=1)


def vapour_pressure(temperature: Term) -> Term:
    """The vapour pressure of liquid water, also below its freezing point."""
    return _KERNEL.at(temperature)[0]


def humidity_ratio(temperature: Term, pressure: Term, relative_humidity: Term = 1.0) -> Term:
    """Kilograms of vapour per kilogram of dry air."""
    enhancement = 1.0016 + 3.15e-8 * pressure  # air holds a little more vapour than a vacuum would
    vapour = relative_humidity * enhancement * vapour_pressure(temperature)
    return _MASS_RATIO * vapour / (pressure - vapour)


def heat_capacity(humidity: Term) -> Term:
    return _AIR_HEAT_CAPACITY + _VAPOUR_HEAT_CAPACITY * humidity


def enthalpy(temperature: Term, humidity: Term) -> Term:
    return heat_capacity(humidity) * (temperature - ZERO_CELSIUS) + _LATENT_HEAT * humidity


def saturated_enthalpy(temperature: Term, pressure: Term) -> Term:
    return enthalpy(temperature, humidity_ratio(temperature, pressure))


def volume(temperature: Term, pressure: Term, humidity: Term) -> Term:
    return _AIR_GAS_CONSTANT * temperature * (1 + humidity / _MASS_RATIO) / pressure


def wet_bulb_residual(wet_bulb: Term, temperature: Term, pressure: Term, humidity: Term) -> Term:
    """Zero where evaporating water at the wet bulb saturates the air at that same temperature."""
    saturated = humidity_ratio(wet_bulb, pressure)
    water = (saturated - humidity) * WATER_HEAT_CAPACITY * (wet_bulb - ZERO_CELSIUS)
    return enthalpy(wet_bulb, saturated) - enthalpy(temperature, humidity) - water
