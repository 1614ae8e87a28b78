"""What salt, CO2 and silica do in water. Plain numbers in SI, for floats and expressions alike.

A ``salinity`` is NaCl's share of the liquid, by mass.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from fumarole.modelling.algebra import PYOMO, Algebra, Term, polynomial, positive_part, shared
from fumarole.modelling.kernel import Kernel
from fumarole.properties.substance import substance
from fumarole.properties.transport import boiling_pressure
from fumarole.quantities import ZERO_CELSIUS

WATER, SALT, GAS, SILICA = 0.018015268, 0.058443, 0.0440098, 0.060084  # kg/mol
GAS_CONSTANT = 8.314462618
HOTTEST = ZERO_CELSIUS + 350  # of all these correlations
QUARTZ_TEMPERATURES = ZERO_CELSIUS + 25, HOTTEST

_CRITICAL_TEMPERATURE, _CRITICAL_DENSITY = 647.096, 322.0
_GAS_HEAT_CAPACITY = (473.5, 1.48704, -8e-4)  # of ideal CO2, fitted to CoolProp from 0 to 350 degC


def _reduced(temperature: Term) -> Term:
    return shared(positive_part(1 - temperature / _CRITICAL_TEMPERATURE, 1e-4) ** (1 / 3))


@cache
def _fits() -> dict[str, list[float]]:
    water, temperatures = substance("Water"), np.linspace(273.2, 645.0, 60).tolist()
    domes = [water.saturated_at(each) for each in temperatures]

    def heat_capacity(dome: Term) -> float:
        return (water.at_temperature(dome.pressure, dome.temperature + 3).enthalpy - dome.vapour.enthalpy) / 3

    values = {
        "liquid_enthalpy": [dome.liquid.enthalpy for dome in domes],
        "vapour_enthalpy": [dome.vapour.enthalpy for dome in domes],
        "liquid_density": [dome.liquid.density for dome in domes],
        "warming": [1 / heat_capacity(dome) for dome in domes],  # of the vapour, in K for each J/kg
    }
    places = [_reduced(each) - 0.5 for each in temperatures]
    return {name: np.polynomial.polynomial.polyfit(places, each, 8).tolist() for name, each in values.items()}


def saturated(name: str, temperature: Term) -> Term:
    """A property of pure water, fitted to CoolProp. It serves in corrections, which vanish without the solute."""
    return polynomial(_fits()[name], _reduced(temperature) - 0.5)


def molality(salinity: Term) -> Term:
    return shared(salinity / (1 - salinity) / SALT)


def _mole_fraction(salinity: Term) -> Term:
    return shared(salinity / SALT / (salinity / SALT + (1 - salinity) / WATER))


def equivalent_temperature(temperature: Term, salinity: Term, algebra: Algebra = PYOMO) -> Term:
    """The temperature at which pure water has the brine's vapour pressure (Haas 1976)."""
    m = molality(salinity)
    a = polynomial((1.0, 5.93582e-6, -5.19386e-5, 1.23156e-5), m)
    b = polynomial((0.0, 1.1542e-6, 1.41254e-7, -1.92476e-8, -1.70717e-9, 1.0539e-10), m)
    return shared(algebra.exp(algebra.log(temperature) / (a + b * temperature)))


def _scaled(temperature: Term, x: Term, offset: tuple[float, float], slope: tuple[float, float, float]) -> Term:
    """Driesner's (2007) temperature at which water stands for the brine. The coefficients are his at 20 bar."""
    (salt, linear), (factor, shift, molten) = offset, slope
    first = 1 - factor * shift**0.5
    last = molten - first - factor * (1 + shift) ** 0.5
    q1 = salt + linear * (1 - x) - (salt + linear) * (1 - x) ** 2
    return shared(ZERO_CELSIUS + q1 + (first + factor * (x + shift) ** 0.5 + last * x) * (temperature - ZERO_CELSIUS))


def brine_enthalpy(temperature: Term, salinity: Term) -> Term:
    like = _scaled(temperature, _mole_fraction(salinity), (47.7200, -30.9299), (-1.70421, 0.0616329, 0.241710))
    return saturated("liquid_enthalpy", like)


class Brine(NamedTuple):
    """A boiling brine, beside the pure water that has the same vapour pressure. Enthalpies are for each kg."""

    equivalent: Term  # that water's temperature
    water_enthalpy: Term  # that water's, as a saturated liquid
    enthalpy: Term  # the brine's
    superheat: Term  # the enthalpy of the brine's steam above saturation


def _brine(algebra: Algebra, temperature: Term, salinity: Term) -> Brine:
    equivalent = equivalent_temperature(temperature, salinity, algebra)
    superheat = (temperature - equivalent) / saturated("warming", equivalent)
    return Brine(equivalent, saturated("liquid_enthalpy", equivalent), brine_enthalpy(temperature, salinity), superheat)


_BRINE = Kernel("brine", _brine, inputs=2, outputs=len(Brine._fields))


def brine(temperature: Term, salinity: Term) -> Brine:
    return Brine(*_BRINE.at(temperature, salinity))


def brine_density(temperature: Term, salinity: Term) -> Term:
    x = _mole_fraction(salinity)
    like = _scaled(temperature, x, (336.321, -99.2015), (-2.61898, 0.0357711, -0.0253574))
    return saturated("liquid_density", like) * (1 + x * (SALT / WATER - 1))


def halite_solubility(temperature: Term) -> Term:
    """The greatest salinity that stays dissolved (Potter et al. 1977)."""
    return polynomial((0.26218, 7.2e-5, 1.06e-6), temperature - ZERO_CELSIUS)


def distribution(temperature: Term, algebra: Algebra = PYOMO) -> Term:
    """CO2's mole fraction in steam over that in the water with it (IAPWS 2004)."""
    root, dense = _reduced(temperature), saturated("liquid_density", temperature) / _CRITICAL_DENSITY - 1
    fading = (28.1751 - 112.4619 * root**2 + 85.3807 * root**3) * algebra.exp((ZERO_CELSIUS - temperature) / 100)
    return algebra.exp(-0.023767 * 28.1751 + 1672.9376 * dense / temperature + fading)


def salting_out(temperature: Term, salinity: Term) -> Term:
    """Dissolved CO2's activity coefficient (Drummond 1981)."""
    m = molality(salinity)
    return pyo.exp(
        (-1.0312 + 0.0012806 * temperature + 255.9 / temperature) * m - (0.4445 - 0.001606 * temperature) * m / (m + 1)
    )


def _henry(algebra: Algebra, temperature: Term) -> list[Term]:
    return [distribution(temperature, algebra) * boiling_pressure(temperature, algebra)]


_HENRY = Kernel("henry", _henry, inputs=1, outputs=1)


def henry(temperature: Term) -> Term:
    """CO2's partial pressure for each mole of it in a mole of water."""
    return _HENRY.at(temperature)[0]


def gas_enthalpy(temperature: Term) -> Term:
    return sum(
        c * (temperature ** (k + 1) - ZERO_CELSIUS ** (k + 1)) / (k + 1) for k, c in enumerate(_GAS_HEAT_CAPACITY)
    )


def gas_entropy(temperature: Term, pressure: Term) -> Term:
    a, b, c = _GAS_HEAT_CAPACITY
    warmer = b * (temperature - ZERO_CELSIUS) + c / 2 * (temperature**2 - ZERO_CELSIUS**2)
    return a * pyo.log(temperature / ZERO_CELSIUS) + warmer - GAS_CONSTANT / GAS * pyo.log(pressure / 1e5)


def _silica(log_molality: Term, temperature: Term, salinity: Term) -> Term:
    """Dissolved silica by mass of the liquid. Salt's effect is a line through the figures of Azaroual et al. (1997)."""
    setschenow = 0.0855 - 2.1e-4 * (temperature - ZERO_CELSIUS)
    return SILICA * (1 - salinity) * 10 ** (log_molality - setschenow * molality(salinity))


def amorphous_solubility(temperature: Term, salinity: Term = 0.0) -> Term:
    """The solubility of amorphous silica, by mass (Gunnarsson and Arnorsson 2000)."""
    pure = -8.476 - 485.24 / temperature - 2.268e-6 * temperature**2 + 3.068 * pyo.log10(temperature)
    return _silica(pure, temperature, salinity)


def quartz_solubility(temperature: Term, salinity: Term = 0.0) -> Term:
    """Quartz's solubility by mass, at water's boiling pressure (Fournier and Potter 1982). It peaks near 340 degC."""
    log_volume = shared(pyo.log10(1e3 / saturated("liquid_density", temperature)))  # of cm3/g
    a = 0.0034063 * temperature + polynomial((-4.66206, 2179.7, -1.1292e6, 1.3543e8), 1 / temperature)
    b, c = -0.0014180 * temperature - 806.97 / temperature, 3.9465e-4 * temperature
    return _silica(polynomial((a, b, c), log_volume), temperature, salinity)


def salts_out(salinity: float, most: float) -> str:
    return (
        f"Salt would crystallise, for the brine has {salinity:.1%} and holds {most:.1%}. Flash or cool it less, or "
        "lower resource.salinity."
    )
