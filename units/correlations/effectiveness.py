"""GETEM's curves of brine effectiveness: net work for each kilogram, before the geofluid is pumped.

They are from Entingh et al. (2006), section 5.9. Temperatures are plain numbers in kelvin, and work in J/kg.
"""

from dataclasses import dataclass
from enum import StrEnum

from numpy.polynomial.polynomial import polyder

from fumarole.modelling.algebra import Term, clipped, polynomial, power_law, shared
from fumarole.quantities import POUND, ZERO_CELSIUS

DESIGN_AIR = ZERO_CELSIUS + 10
_PER_KILOGRAM, _PER_POUND = 3600.0, 3600.0 / POUND  # J/kg in a watt-hour


class Cycle(StrEnum):
    """The two families of plant for which curves of output and of price are published."""

    BINARY = "binary"
    FLASH = "flash"


def fahrenheit(kelvin: Term) -> Term:
    return 1.8 * (kelvin - ZERO_CELSIUS) + 32


@dataclass(frozen=True)
class Effectiveness:
    """A polynomial in the resource's temperature, in Wh/kg and degC, or else in Wh/lb and degF.

    Far outside its ``stated`` range each polynomial turns round. So beyond ``kept`` it is continued as a
    power of the temperature above ambient, with the same value and slope.
    """

    name: str
    coefficients: tuple[float, ...]
    is_metric: bool
    stated: tuple[float, float]
    kept: tuple[float, float]

    def __call__(self, temperature: Term) -> Term:
        near = shared(clipped(temperature, *self.kept, 0.01))
        degrees, per_kelvin = (near - ZERO_CELSIUS, 1.0) if self.is_metric else (fahrenheit(near), 1.8)
        value = shared(polynomial(self.coefficients, degrees))
        slope = per_kelvin * polynomial(polyder(self.coefficients).tolist(), degrees)
        beyond = ((temperature - DESIGN_AIR) / (near - DESIGN_AIR)) ** (slope * (near - DESIGN_AIR) / value)
        return value * beyond * (_PER_KILOGRAM if self.is_metric else _PER_POUND)


def _celsius(low: float, high: float) -> tuple[float, float]:
    return ZERO_CELSIUS + low, ZERO_CELSIUS + high


BINARY = Effectiveness(
    "GETEM's binary effectiveness",
    (9.41376, -0.182542, 1.765735e-4, 1.2204486e-5, -3.35559e-8),
    is_metric=True,
    stated=_celsius(125, 200),
    kept=_celsius(100, 240),
)
# The manual gives no upper limit for flash plants; 300 degC is that of the study that it was checked against.
FLASH = {
    stages: Effectiveness(f"GETEM's {name} effectiveness", terms, False, _celsius(175, 300), _celsius(130, 380))
    for stages, name, terms in (
        (1, "single-flash", (2.671814, -0.02783, 1.04e-4)),
        (2, "double-flash", (-1.4068479, -0.01166551, 1.01009e-4)),
    )
}


def gas_removal(temperature: Term, gas_fraction: Term) -> Term:
    """The vacuum pumps' work per mass of brine, which is subtracted from a flash plant's effectiveness."""
    return (6.5e-6 * fahrenheit(temperature) + 0.0017) * power_law(1e6 * gas_fraction, 0.66, 0.1) * _PER_POUND
