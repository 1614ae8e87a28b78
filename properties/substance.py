"""A pure fluid as CoolProp computes it: the source of starting values and the judge of results."""

import atexit
import re
from collections.abc import Callable, Hashable
from functools import cache, lru_cache
from typing import NamedTuple, Protocol

from fumarole.errors import InputError, PropertyError, suggestion
from fumarole.fluid_library import coolprop, fluid_names, state_of, usual_settings
from fumarole.modelling.roots import root_between
from fumarole.properties.helmholtz import EquationOfState
from fumarole.quantities import ENTHALPY, ENTROPY, PRESSURE, TEMPERATURE, Kind

_ALONG_ISOBAR = {coolprop.HmassP_INPUTS: "hmass", coolprop.PSmass_INPUTS: "smass", coolprop.PT_INPUTS: "T"}
_NEAR_CRITICAL = 1.3  # of the critical pressure
_SAME_ENTHALPY, _SAME_ENTROPY = 1e-3, 1e-6  # J/kg and J/(kg K); reference states this close differ only by rounding


class StatePoint(NamedTuple):
    """One equilibrium state, in SI on a mass basis. ``quality`` is None in a single phase."""

    pressure: float
    temperature: float
    density: float
    enthalpy: float
    entropy: float
    quality: float | None


class Dome(NamedTuple):
    """Saturated liquid and vapour at one pressure."""

    liquid: StatePoint
    vapour: StatePoint

    @property
    def temperature(self) -> float:
        return self.liquid.temperature

    @property
    def pressure(self) -> float:
        return self.vapour.pressure

    def quality(self, enthalpy: float) -> float:
        """The vapour fraction, continued below 0 for liquid and above 1 for vapour."""
        return (enthalpy - self.liquid.enthalpy) / (self.vapour.enthalpy - self.liquid.enthalpy)


class Medium(Hashable, Protocol):
    """The direct property calls that any stream answers, whether of a pure fluid or of a mixture. All are in SI.

    The limits and the dome of a geofluid are those of its water.
    """

    @property
    def critical_temperature(self) -> float: ...
    @property
    def critical_pressure(self) -> float: ...
    @property
    def triple_pressure(self) -> float: ...
    @property
    def min_temperature(self) -> float: ...
    @property
    def max_temperature(self) -> float: ...
    def has_dome(self, pressure: float) -> bool: ...
    def at_enthalpy(self, pressure: float, enthalpy: float) -> StatePoint: ...
    def at_entropy(self, pressure: float, entropy: float) -> StatePoint: ...
    def at_temperature(self, pressure: float, temperature: float, vapour: bool = False) -> StatePoint: ...
    def quality_at(self, pressure: float, enthalpy: float) -> float: ...
    def edge(self, phase: str, name: str, value: float) -> StatePoint: ...


class Substance:
    """Direct property calls for one fluid. Get one with :func:`substance`.

    Enthalpy and entropy are in CoolProp's default reference state, whatever a script has set for its own calls.
    """

    @usual_settings()
    def __init__(self, name: str) -> None:
        self.name = name
        self._state = state = state_of(name)
        self.critical_temperature: float = state.T_critical()
        self.critical_pressure: float = state.p_critical()
        self.critical_density: float = state.rhomass_critical()
        self.molar_mass: float = state.molar_mass()
        self.min_temperature: float = state.Tmin()
        self.max_temperature: float = state.Tmax()
        self.equation = EquationOfState(name)
        self._offsets = self._reference_offsets()
        self.triple_pressure = self.saturated_at(self.min_temperature).pressure

    def __deepcopy__(self, memo: dict[int, object]) -> "Substance":
        return self

    def _reference_offsets(self) -> tuple[float, float]:
        """What a script's ``set_reference_state`` has added to every enthalpy, and to every entropy."""
        state, temperature, density = self._state, self.critical_temperature + 1, self.critical_density / 100
        state.update(coolprop.DmassT_INPUTS, density, temperature)
        enthalpy, entropy = self.equation.enthalpy_and_entropy(temperature, density)
        offsets = state.hmass() - enthalpy, state.smass() - entropy
        return (0.0, 0.0) if abs(offsets[0]) < _SAME_ENTHALPY and abs(offsets[1]) < _SAME_ENTROPY else offsets

    @property
    def is_water(self) -> bool:
        return self.name == "Water"

    def has_dome(self, pressure: float) -> bool:
        """Whether liquid and vapour can coexist at a pressure."""
        return self.triple_pressure <= pressure < self.critical_pressure

    @lru_cache(maxsize=512)  # noqa: B019 (substances live as long as the process)
    def saturated(self, pressure: float) -> Dome:
        if not self.has_dome(pressure * (1 + 1e-9)) and not self.has_dome(pressure):
            raise PropertyError(
                f"{self.name} does not boil at {PRESSURE.show(pressure)}, only between "
                f"{PRESSURE.show(self.triple_pressure)} and {PRESSURE.show(self.critical_pressure)}."
            )
        return Dome(*(self._point(coolprop.PQ_INPUTS, pressure, q, PRESSURE, None) for q in (0, 1)))

    @lru_cache(maxsize=512)  # noqa: B019
    def saturated_at(self, temperature: float) -> Dome:
        if not self.min_temperature <= temperature < self.critical_temperature:
            raise PropertyError(
                f"{self.name} does not boil at {TEMPERATURE.show(temperature)}, only between "
                f"{TEMPERATURE.show(self.min_temperature)} and {TEMPERATURE.show(self.critical_temperature)}."
            )
        return Dome(*(self._point(coolprop.QT_INPUTS, q, temperature, None, TEMPERATURE) for q in (0, 1)))

    def quality_at(self, pressure: float, enthalpy: float) -> float:
        return self.saturated(pressure).quality(enthalpy)

    def edge(self, phase: str, name: str, value: float) -> StatePoint:
        """The saturated ``liquid`` or ``vapour`` with this ``pressure``, ``temperature`` or liquid ``enthalpy``."""
        finders: dict[str, Callable[[float], Dome]]
        finders = {"pressure": self.saturated, "temperature": self.saturated_at, "enthalpy": self.boiling_with}
        return getattr(finders[name](value), phase)

    def boiling_with(self, enthalpy: float) -> Dome:
        """The saturation at which the liquid has this enthalpy."""

        def excess(temperature: float) -> float:
            return self.saturated_at(temperature).liquid.enthalpy - enthalpy

        span = self.min_temperature, self.critical_temperature * (1 - 1e-6)
        if excess(span[0]) * excess(span[1]) > 0:
            raise PropertyError(f"Saturated liquid {self.name} never has {ENTHALPY.show(enthalpy)}.")
        return self.saturated_at(root_between(excess, *span))

    @lru_cache(maxsize=512)  # noqa: B019
    def at_enthalpy(self, pressure: float, enthalpy: float) -> StatePoint:
        point = self._point(coolprop.HmassP_INPUTS, enthalpy, pressure, ENTHALPY, PRESSURE)
        return point._replace(pressure=pressure, enthalpy=enthalpy)

    def slopes(self, point: StatePoint) -> list[tuple[float, float]]:
        """Those of a single phase's temperature and of its density, each in pressure and in enthalpy."""
        state, slope = self._state, self._state.first_partial_deriv
        state.specify_phase(coolprop.iphase_gas)  # any one phase, so that the saturation line is not looked for
        try:
            state.update(coolprop.DmassT_INPUTS, point.density, point.temperature)
            pressure, enthalpy = coolprop.iP, coolprop.iHmass
            return [
                (slope(of, pressure, enthalpy), slope(of, enthalpy, pressure)) for of in (coolprop.iT, coolprop.iDmass)
            ]
        finally:
            state.unspecify_phase()

    def at_entropy(self, pressure: float, entropy: float) -> StatePoint:
        return self._point(coolprop.PSmass_INPUTS, pressure, entropy, PRESSURE, ENTROPY)

    @lru_cache(maxsize=2048)  # noqa: B019
    def at_temperature(self, pressure: float, temperature: float, vapour: bool = False) -> StatePoint:
        """The single phase at a pressure and temperature; ``vapour`` settles which one at saturation."""
        if self.has_dome(pressure) and abs((dome := self.saturated(pressure)).temperature - temperature) < 1e-3:
            return dome.vapour if vapour else dome.liquid
        point = self._point(coolprop.PT_INPUTS, pressure, temperature, PRESSURE, TEMPERATURE)
        return point._replace(pressure=pressure)

    @usual_settings()
    def _point(self, pair: int, first: float, second: float, *kinds: Kind | None) -> StatePoint:
        state, (enthalpy_offset, entropy_offset) = self._state, self._offsets
        inputs = (
            first + enthalpy_offset if pair == coolprop.HmassP_INPUTS else first,
            second + entropy_offset if pair == coolprop.PSmass_INPUTS else second,
        )
        try:
            state.update(pair, *inputs)
            if pair in _ALONG_ISOBAR and 1 < state.p() / self.critical_pressure < _NEAR_CRITICAL:
                self._confirm(pair, *inputs)
            quality = state.Q() if state.phase() == coolprop.iphase_twophase else None
            enthalpy, entropy = state.hmass() - enthalpy_offset, state.smass() - entropy_offset
            return StatePoint(state.p(), state.T(), state.rhomass(), enthalpy, entropy, quality)
        except ValueError:
            state.unspecify_phase()  # a failed flash can leave its phase imposed
            given = [kind.show(value) for kind, value in zip(kinds, (first, second), strict=True) if kind]
            raise PropertyError(f"{self.name} has no fluid state at {' and '.join(given)}.") from None

    def _confirm(self, pair: int, first: float, second: float) -> None:
        """Just above the critical pressure, CoolProp can end on a false root or short of any, as it does for R152a.

        There the isobar is followed by its density, in which it is smooth and single-valued.
        """
        state, name = self._state, _ALONG_ISOBAR[pair]
        wanted, pressure = (first, second) if name == "hmass" else (second, first)
        temperature, density = state.T(), state.rhomass()
        if not self.critical_temperature < temperature < 1.03 * self.critical_temperature:
            return

        def excess(density: float) -> float:
            state.update(coolprop.DmassP_INPUTS, density, pressure)
            return getattr(state, name)() - wanted

        state.update(coolprop.DmassT_INPUTS, density, temperature)
        if density > 2.2 * self.critical_density or abs(getattr(state, name)() - wanted) > 1e-6 * abs(wanted):
            excess(root_between(excess, 0.2 * self.critical_density, 2 * self.critical_density))


@cache
def substance(name: str) -> Substance:
    """The pure CoolProp fluid of this name or alias, whatever its case, spaces and hyphens."""
    canonical = _fluids().get(_loose(name)) or {_loose(k): v for k, v in _aliases().items()}.get(_loose(name))
    if canonical is None:
        raise InputError(f"'{name}' is not a fluid that CoolProp knows. {suggestion(name, _aliases())}".strip())
    if coolprop.get_fluid_param_string(canonical, "pure") != "true":
        raise InputError(f"'{name}' is a blend. Choose a pure fluid.")
    if canonical not in _substances:
        _substances[canonical] = Substance(canonical)
    return _substances[canonical]


_substances: dict[str, Substance] = {}


@atexit.register
def _release() -> None:
    """CoolProp prints a report of leaks if any of its states outlives the interpreter."""
    for fluid in _substances.values():
        del fluid._state


def _loose(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).lower()


@cache
def _fluids() -> dict[str, str]:
    return {_loose(fluid): fluid for fluid in fluid_names()}


@cache
def _aliases() -> dict[str, str]:
    return {alias: fluid for fluid in _fluids().values() for alias in (*coolprop.get_aliases(fluid), fluid)}
