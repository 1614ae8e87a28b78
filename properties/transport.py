"""Transport properties and boiling limits of the geofluids, as explicit formulas of plain numbers in SI."""

import json
from functools import cache
from typing import TypedDict

import numpy as np

from fumarole.errors import InputError
from fumarole.fluid_library import coolprop
from fumarole.modelling.algebra import FLOATS, PYOMO, Algebra, Term, clipped, polynomial, positive_part, shared
from fumarole.modelling.kernel import Kernel
from fumarole.properties.substance import Substance

# IAPWS (2008), without the enhancement within a few kelvin of the critical point. Rows are powers of density.
_WATER_DILUTE = (1.67752, 2.20462, 0.6366564, -0.241605)
_WATER_DENSE = (
    (0.520094, 0.0850895, -1.08374, -0.289555),
    (0.222531, 0.999115, 1.88797, 1.26613, 0, 0.120573),
    (-0.281378, -0.906851, -0.772479, -0.489837, -0.25704),
    (0.161913, 0.257399),
    (-0.0325372, 0, 0, 0.0698452),
    (0, 0, 0, 0, 0.00872102),
    (0, 0, 0, -0.00435673, 0, -0.000593264),
)


class _SurfaceTension(TypedDict):
    Tc: float
    a: list[float]
    n: list[float]


class _VapourPressure(TypedDict):
    T_r: float
    reducing_value: float
    n: list[float]
    t: list[float]


class _Ancillaries(TypedDict):
    """The fits that CoolProp ships beside a fluid's equation of state, under its names."""

    surface_tension: _SurfaceTension
    pS: _VapourPressure


@cache
def _water_fits() -> _Ancillaries:
    return json.loads(coolprop.get_fluid_param_string("Water", "JSON"))[0]["ANCILLARIES"]


@cache
def _viscosity_virial() -> list[tuple[float, float]]:
    """The factors and exponents of the series for the second virial coefficient of CO2's viscosity."""
    data = json.loads(coolprop.get_fluid_param_string("CarbonDioxide", "JSON"))[0]
    series = data["TRANSPORT"]["viscosity"]["initial_density"]
    return list(zip(series["b"], series["t"], strict=True))


def _water(algebra: Algebra, temperature: Term, density: Term) -> list[Term]:
    inverse, reduced = shared(647.096 / temperature), shared(density / 322)
    dense = polynomial([polynomial(row, inverse - 1) for row in _WATER_DENSE], reduced - 1)
    return [1e-4 * inverse**-0.5 / polynomial(_WATER_DILUTE, inverse) * algebra.exp(reduced * dense)]


def _carbon_dioxide(algebra: Algebra, temperature: Term, density: Term) -> list[Term]:
    """The viscosity of CO2 (Laesecke and Muzny 2017)."""
    root, cube_root = shared(temperature**0.5), shared(temperature ** (1 / 3))
    collisions = 1749.354893 - 369.0693 * cube_root**0.5 + 5423856.349 * algebra.exp(-2.212838522 * cube_root)
    collisions += (73145.02153 * cube_root - 269503.2479) * algebra.exp(-cube_root) + 5.343686495 * root
    virial = sum(b * (temperature / 200.76) ** t for b, t in _viscosity_virial())
    warmth, packing = temperature / 216.592, shared(density / 1178.53)
    dense = 0.3606032354 * warmth * packing**3 + (packing**2 + packing**8.062827375) / (warmth - 0.1215508066)
    return [1.0055e-3 * root / collisions * (1 + 7.41529e-4 * virial * density) + 9.436058e-5 * dense]


_VISCOSITIES = {"Water": Kernel("viscosity", _water, 2, 1), "CarbonDioxide": Kernel("viscosity", _carbon_dioxide, 2, 1)}


def check_geofluid(fluid: Substance, user: str) -> None:
    if fluid.name not in _VISCOSITIES:
        raise InputError(f"{user} takes water or CO2, not {fluid.name}.")


def viscosity(fluid: Substance, temperature: Term, density: Term) -> Term:
    """The dynamic viscosity of water or CO2 in a single phase."""
    kernel = _VISCOSITIES[fluid.name]
    if isinstance(density, float | np.ndarray):
        return kernel.rule(FLOATS if isinstance(density, float) else np, temperature, density)[0]
    return kernel(temperature, density)[0]


def film_group(fluid: Substance, density: Term) -> Term:
    """Conductivity^0.6 times heat capacity^0.4, roughly. A film is a small part of a well's resistance to heat."""
    return 22.0 if fluid.is_water else 1.3 + 4.2e-3 * density


def surface_tension(temperature: Term) -> Term:
    """The surface tension of water (Mulero et al. 2012, as CoolProp has it)."""
    fit = _water_fits()["surface_tension"]
    return sum(a * (1 - temperature / fit["Tc"]) ** n for a, n in zip(fit["a"], fit["n"], strict=True))


def boiling_pressure(temperature: Term, algebra: Algebra = PYOMO) -> Term:
    """Water's vapour pressure, within 0.02 % (CoolProp's ancillary). It levels off at the critical pressure."""
    fit = _water_fits()["pS"]
    below = shared(positive_part(1 - temperature / fit["T_r"], 1e-4))
    series = sum(n * below**t for n, t in zip(fit["n"], fit["t"], strict=True))
    return fit["reducing_value"] * algebra.exp(series / (1 - below))


@cache
def _dome(fluid: Substance) -> tuple[float, list[float]]:
    domes = [fluid.saturated(share * fluid.critical_pressure) for share in np.linspace(0.55, 0.999, 12).tolist()]
    points = [point for dome in domes for point in dome]
    enthalpies, pressures = np.array([(point.enthalpy, point.pressure) for point in points]).T
    middle = float(np.mean(enthalpies[-2:]))
    fit = np.polynomial.Polynomial.fit((enthalpies - middle) / 1e5, pressures, 4).convert()
    return middle, (fit + np.max(pressures - fit((enthalpies - middle) / 1e5))).coef.tolist()


def dome_pressure(fluid: Substance, enthalpy: Term) -> Term:
    """A little more than the pressure below which a dense fluid of this enthalpy has two phases."""
    middle, coefficients = _dome(fluid)
    return polynomial(coefficients, clipped((enthalpy - middle) / 1e5, -1.3, 1.3, 0.05))
