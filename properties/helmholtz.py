"""A pure fluid's reduced Helmholtz energy, from the coefficients that CoolProp ships.

Each term gives its value and its slopes in ln(delta) and ln(tau), where delta is the reduced density and
tau the inverse reduced temperature. Pressure, enthalpy and entropy need no more than those three.
"""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from fumarole.errors import InputError
from fumarole.fluid_library import coolprop
from fumarole.modelling.algebra import FLOATS, Algebra, Term, shared
from fumarole.modelling.kernel import Kernel

Part = tuple[Term, Term, Term]
Coefficients = Mapping[str, float]  # of one term, by CoolProp's names


@dataclass(frozen=True)
class _Reduced:
    """The point at which the terms are evaluated."""

    math: Algebra
    log_delta: Term
    log_tau: Term
    delta: Term
    tau: Term
    damping: dict[tuple[float, ...], Part] = field(default_factory=dict)  # many terms share theirs

    def exponential(self, c: Coefficients, exponent: Term, by_delta: Term, by_tau: Term) -> Part:
        """n delta^d tau^t exp(exponent), given the exponent's slopes."""
        value = c["n"] * self.math.exp(c["d"] * self.log_delta + c["t"] * self.log_tau + exponent)
        return value, value * (c["d"] + by_delta), value * (c["t"] + by_tau)

    def damped(self, c: Coefficients, g_delta: float, l_delta: float, g_tau: float = 0, l_tau: float = 0) -> Part:
        """n delta^d tau^t exp(-g_delta delta^l_delta - g_tau tau^l_tau)."""
        if (shape := (g_delta, l_delta, g_tau, l_tau)) not in self.damping:
            in_delta = -g_delta * self.delta**l_delta if g_delta else 0
            in_tau = -g_tau * self.tau**l_tau if g_tau else 0
            self.damping[shape] = in_delta + in_tau, l_delta * in_delta, l_tau * in_tau
        return self.exponential(c, *self.damping[shape])


def _gaussian(r: _Reduced, c: Coefficients) -> Part:
    x, y = r.delta - c["epsilon"], r.tau - c["gamma"]
    exponent = -c["eta"] * x * x - c["beta"] * y * y
    return r.exponential(c, exponent, -2 * c["eta"] * x * r.delta, -2 * c["beta"] * y * r.tau)


def _gao(r: _Reduced, c: Coefficients) -> Part:
    x, y = r.delta - c["epsilon"], r.tau - c["gamma"]
    peak = 1 / (c["beta"] * y * y + c["b"])
    by_tau = -2 * c["beta"] * y * r.tau * peak * peak
    return r.exponential(c, c["eta"] * x * x + peak, 2 * c["eta"] * x * r.delta, by_tau)


def _non_analytic(r: _Reduced, c: Coefficients) -> Part:
    x, y = r.delta - 1, r.tau - 1
    square = shared(x * x + 1e-24)  # keeps the derivatives finite on the critical isochore
    root, tail = c["A"] * square ** (0.5 / c["beta"] - 1), c["B"] * square ** (c["a"] - 1)
    theta = shared(root * square - y)
    distance = shared(theta * theta + tail * square)
    value = c["n"] * distance ** c["b"] * r.delta * r.math.exp(-c["C"] * square - c["D"] * y * y)
    distance_slope = 2 * x * (theta * root / c["beta"] + c["a"] * tail)
    by_delta = 1 + r.delta * (c["b"] * distance_slope / distance - 2 * c["C"] * x)
    by_tau = -2 * r.tau * (c["b"] * theta / distance + c["D"] * y)
    return value, value * by_delta, value * by_tau


def _ideal_power(r: _Reduced, c: Coefficients) -> Part:
    value = c["n"] * r.tau ** c["t"]
    return value, 0, c["t"] * value


def _vibration(r: _Reduced, n: float, t: float, c: float = 1, d: float = -1) -> Part:
    """n ln(c + d exp(t tau)), the Planck-Einstein term."""
    mode = d * r.math.exp(t * r.tau)
    return n * r.math.log(c + mode), 0, n * t * r.tau * mode / (c + mode)


def _heat_capacity(r: _Reduced, c: Coefficients, factor: float, power: float) -> Part:
    """The term of an ideal gas whose cp/R is factor T^power, integrated from T0."""
    temperature, start = c["Tc"] / r.tau, c["T0"]

    def integral(exponent: float) -> Term:
        if exponent == 0:
            return factor * r.math.log(temperature / start)
        return factor * (temperature**exponent - start**exponent) / exponent

    enthalpy = integral(power + 1) / temperature
    return enthalpy - integral(power), 0, enthalpy


def _aly_lee(r: _Reduced, c: Coefficients) -> Part:
    constant, n_sinh, t_sinh, n_cosh, t_cosh = (c[f"c{k}"] for k in range(5))
    parts = [_heat_capacity(r, c, constant, 0)]
    if n_sinh:
        parts.append(_vibration(r, n_sinh, -2 * t_sinh / c["Tc"]))
    if n_cosh:
        parts.append(_vibration(r, -n_cosh, -2 * t_cosh / c["Tc"], 1, 1))
    return _total(parts)


_TERMS: dict[str, Callable[[_Reduced, Coefficients], Part]] = {
    "ResidualHelmholtzPower": lambda r, c: r.damped(c, c["l"] > 0, c["l"]),
    "ResidualHelmholtzExponential": lambda r, c: r.damped(c, c["g"], c["l"]),
    "ResidualHelmholtzLemmon2005": lambda r, c: r.damped(c, c["l"] > 0, c["l"], c["m"] > 0, c["m"]),
    "ResidualHelmholtzDoubleExponential": lambda r, c: r.damped(c, c["gd"], c["ld"], c["gt"], c["lt"]),
    "ResidualHelmholtzGaussian": _gaussian,
    "ResidualHelmholtzGaoB": _gao,
    "ResidualHelmholtzNonAnalytic": _non_analytic,
    "IdealGasHelmholtzLead": lambda r, c: (r.log_delta + c["a1"] + c["a2"] * r.tau, 1, c["a2"] * r.tau),
    "IdealGasHelmholtzEnthalpyEntropyOffset": lambda r, c: (c["a1"] + c["a2"] * r.tau, 0, c["a2"] * r.tau),
    "IdealGasHelmholtzLogTau": lambda r, c: (c["a"] * r.log_tau, 0, c["a"]),
    "IdealGasHelmholtzPower": _ideal_power,
    "IdealGasHelmholtzPlanckEinstein": lambda r, c: _vibration(r, c["n"], -c["t"]),
    "IdealGasHelmholtzPlanckEinsteinFunctionT": lambda r, c: _vibration(r, c["n"], -c["v"] / c["Tcrit"]),
    "IdealGasHelmholtzPlanckEinsteinGeneralized": lambda r, c: _vibration(r, c["n"], c["t"], c["c"], c["d"]),
    "IdealGasHelmholtzCP0Constant": lambda r, c: _heat_capacity(r, c, c["cp_over_R"], 0),
    "IdealGasHelmholtzCP0PolyT": lambda r, c: _heat_capacity(r, c, c["c"], c["t"]),
    "IdealGasHelmholtzCP0AlyLee": _aly_lee,
}


def _total(parts: list[Part]) -> Part:
    value, by_delta, by_tau = (sum(column) for column in zip(*parts, strict=True))
    return value, by_delta, by_tau


def _single_terms(group: Mapping[str, str | float | list[float]]) -> Iterator[Coefficients]:
    """The terms of one type, which CoolProp stores as parallel lists."""
    common = {name: value for name, value in group.items() if isinstance(value, float | int)}
    lists = {name: values for name, values in group.items() if isinstance(values, list)}
    if group["type"] == "IdealGasHelmholtzCP0AlyLee":  # its list holds the five coefficients of one term
        yield common | {f"c{k}": value for k, value in enumerate(lists["c"])}
    elif not lists:
        yield common
    else:
        for row in zip(*lists.values(), strict=True):
            yield common | dict(zip(lists, row, strict=True))


class EquationOfState:
    """``kernel(T in K, ln(density in kg/m3))`` gives p/(rho R T), h/(R T) and s/R."""

    def __init__(self, fluid: str) -> None:
        data = json.loads(coolprop.get_fluid_param_string(fluid, "JSON"))[0]["EOS"][0]
        reducing = data["STATES"]["reducing"]
        self.gas_constant: float = data["gas_constant"] / data["molar_mass"]
        self._temperature = reducing["T"]
        self._log_density = math.log(reducing["rhomolar"] * data["molar_mass"])
        groups = data["alphar"] + data["alpha0"]
        self._terms = [(group["type"], term) for group in groups for term in _single_terms(group)]
        if unknown := {form for form, _ in self._terms} - set(_TERMS):
            raise InputError(f"The equation of state of {fluid} has terms that fumarole lacks: {unknown}.")
        self.kernel = Kernel(fluid, self._properties, inputs=2, outputs=3)

    def enthalpy_and_entropy(self, temperature: float, density: float) -> tuple[float, float]:
        """Both are in CoolProp's default reference state: ``set_reference_state`` changes no coefficient."""
        _, enthalpy, entropy = self._properties(FLOATS, temperature, math.log(density))
        return enthalpy * self.gas_constant * temperature, entropy * self.gas_constant

    def _properties(self, algebra: Algebra, temperature: Term, log_density: Term) -> Part:
        log_delta, tau = log_density - self._log_density, self._temperature / temperature
        point = _Reduced(algebra, *map(shared, (log_delta, algebra.log(tau), algebra.exp(log_delta), tau)))
        energy, by_delta, by_tau = map(shared, _total([_TERMS[form](point, term) for form, term in self._terms]))
        return by_delta, by_delta + by_tau, by_tau - energy
