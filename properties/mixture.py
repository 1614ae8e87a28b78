"""Geofluid as pure water, with corrections for its gas and salt.

The water is taken at the pressure that the gas leaves it, and at the temperature at which it would boil as the brine
does. So its own phase is the mixture's, whether that is liquid, boiling or dry.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from fumarole.modelling.algebra import Term, shared, soft_maximum
from fumarole.modelling.roots import root_between, root_in_box
from fumarole.properties import solutes
from fumarole.properties.substance import Dome, PropertyError, StatePoint, Substance, substance
from fumarole.quantities import PRESSURE

Composition = Mapping[str, Term]  # by mass of the whole, for those of gas_fraction, salinity and silica that it has

_COLDEST, _NEARLY_CRITICAL = 273.2, 646.0
_TRACE = 1e-12


class Phase(NamedTuple):
    share: Term
    enthalpy: Term
    composition: dict[str, Term]


class Blend:
    """One kilogram at a temperature, of whose water the share ``boiled`` is vapour. Plain numbers or expressions."""

    def __init__(self, composition: Composition, temperature: Term, boiled: Term) -> None:
        self.composition, self.temperature = composition, temperature
        self.gas, self.salt = composition.get("gas_fraction", 0.0), composition.get("salinity", 0.0)
        self.has_gas, self.has_salt = "gas_fraction" in composition, "salinity" in composition
        self.water = shared(1 - self.gas - self.salt)
        self.steam, self.liquid = shared(self.water * boiled), shared(self.water * (1 - boiled))
        self.salinity, self.equivalent = 0.0, temperature
        if self.has_salt:  # it levels off far past saturation, which is refused
            self.salinity = shared(self.salt / (self.salt + soft_maximum(self.liquid + 1e-6, 1.2 * self.salt)))
            self._brine = solutes.brine(temperature, self.salinity)
            self.equivalent = self._brine.equivalent

    @property
    def salt_in_liquid(self) -> Term:
        """Salt's share of the liquid by mass. Unlike ``salinity``, it does not level off far past saturation."""
        return self.salt / (self.salt + self.liquid + _TRACE)

    @cached_property
    def _henry(self) -> Term:
        salted = solutes.salting_out(self.temperature, self.salinity) if self.has_salt else 1.0
        return shared(solutes.henry(self.temperature) * salted)

    def room(self, water_pressure: Term) -> Term:
        """The gas that both phases hold when its partial pressure equals the water's. By Henry and Dalton."""
        return (self.steam + self.liquid * water_pressure / self._henry) * (solutes.GAS / solutes.WATER)

    def gas_ratio(self, water_pressure: Term) -> Term:
        """The gas's partial pressure over the water's, for each unit of the gas's share."""
        return shared(1 / self.room(water_pressure)) if self.has_gas else 0.0

    def pressure(self, water_pressure: Term) -> Term:
        return water_pressure * (1 + self.gas * self.gas_ratio(water_pressure))

    def pressure_balance(self, water_pressure: Term, pressure: Term) -> Term:
        """Zero where :meth:`pressure` equals ``pressure``, but without that one's pole just short of boiling."""
        rest = pressure / water_pressure - 1
        return rest * self.room(water_pressure) - self.gas if self.has_gas else rest

    @cached_property
    def _excess(self) -> tuple[Term, Term, Term]:
        """Enthalpy beyond the water's: for each kg of steam, of liquid water with its salt, and of gas."""
        gas = shared(solutes.gas_enthalpy(self.temperature)) if self.has_gas else 0.0
        if not self.has_salt:
            return 0.0, 0.0, gas
        salted = (self.liquid + self.salt) * self._brine.enthalpy - self.liquid * self._brine.water_enthalpy
        return self._brine.superheat, shared(salted), gas

    def enthalpy(self, water_enthalpy: Term) -> Term:
        """The blend's enthalpy, given its water's. Dissolved gas has the enthalpy of free gas."""
        steam, liquid, gas = self._excess
        return self.water * water_enthalpy + self.steam * steam + liquid + self.gas * gas

    def elevation_enthalpy(self) -> Term:
        """The heat that warms the water through the brine's boiling-point elevation."""
        warm, cool = (solutes.saturated("liquid_enthalpy", each) for each in (self.temperature, self.equivalent))
        return self.steam * self._excess[0] + self.liquid * (warm - cool)

    def entropy(self, water_pressure: Term, water_entropy: Term) -> Term:
        """The blend's entropy, for turbines: without the salt, and but for a term in the composition alone."""
        if not self.has_gas:
            return water_entropy
        gas = solutes.gas_entropy(self.temperature, water_pressure * self.gas_ratio(water_pressure))
        return self.water * water_entropy + self.gas * gas

    def density(self, water_density: Term) -> Term:
        volume = self.water / water_density
        if self.has_salt:
            volume += (self.liquid + self.salt) / solutes.brine_density(self.temperature, self.salinity)
            volume -= self.liquid / solutes.saturated("liquid_density", self.equivalent)
        return 1 / volume

    def split(self, water_pressure: Term, liquid_enthalpy: Term, vapour_enthalpy: Term) -> tuple[Phase, Phase]:
        """The vapour and the liquid, given the enthalpies of the water's own two phases."""
        superheat, salted, gas = self._excess
        carried = shared(self.gas * self.gas_ratio(water_pressure) * solutes.GAS / solutes.WATER)  # for a kg of steam
        share = shared(self.steam * (1 + carried))
        rest, dissolved = shared(1 + _TRACE - share), shared(self.gas - self.steam * carried)
        vapour = (vapour_enthalpy + superheat + carried * gas) / (1 + carried)
        liquid = ((self.liquid + _TRACE) * liquid_enthalpy + salted + dissolved * gas) / rest
        left = {name: (dissolved if name == "gas_fraction" else part) / rest for name, part in self.composition.items()}
        return Phase(share, vapour, {"gas_fraction": carried / (1 + carried)}), Phase(1 - share, liquid, left)


class Flash(NamedTuple):
    point: StatePoint
    water: StatePoint
    blend: Blend


@dataclass(frozen=True)
class Mixture:
    """The direct property calls of a :class:`Medium`, for water with these shares of gas and salt by mass."""

    gas: float = 0.0
    salt: float = 0.0

    @property
    def critical_temperature(self) -> float:
        return substance("Water").critical_temperature

    @property
    def critical_pressure(self) -> float:
        return substance("Water").critical_pressure

    @property
    def triple_pressure(self) -> float:
        return substance("Water").triple_pressure

    @property
    def min_temperature(self) -> float:
        return substance("Water").min_temperature

    @property
    def max_temperature(self) -> float:
        return substance("Water").max_temperature

    def has_dome(self, pressure: float) -> bool:
        return substance("Water").has_dome(pressure)

    def _blend(self, temperature: float, boiled: float) -> Blend:
        parts = {"gas_fraction": self.gas, "salinity": self.salt}
        return Blend({name: part for name, part in parts.items() if part > 0}, temperature, boiled)

    def _flash(self, blend: Blend, water: StatePoint) -> Flash:
        pressure, enthalpy = blend.pressure(water.pressure), blend.enthalpy(water.enthalpy)
        entropy, density = blend.entropy(water.pressure, water.entropy), blend.density(water.density)
        return Flash(StatePoint(pressure, blend.temperature, density, enthalpy, entropy, water.quality), water, blend)

    def _boiling(self, temperature: float, boiled: float) -> Flash:
        blend = self._blend(temperature, boiled)
        return self._flash(blend, _boiling_water(blend, boiled))

    @lru_cache(maxsize=256)  # noqa: B019 (every flash at one pressure needs its bubble and dew points)
    def _boiling_at(self, pressure: float, boiled: float) -> Flash:
        """The state with this share of its water boiled, or else that at the nearer end of the range of temperature."""

        def excess(temperature: float) -> float:
            blend = self._blend(temperature, boiled)
            return (blend.pressure(_dome_of_water(blend).pressure) / pressure) ** 0.1 - 1

        return self._boiling(_root(excess, _COLDEST, _NEARLY_CRITICAL), boiled)

    def _two_phases(
        self, pressure: float, name: str, value: float, bubble: StatePoint, dew: StatePoint
    ) -> Flash | None:
        """Newton's method on the temperature and the boiled share together, from where pure water would be.

        It takes a twentieth of the time of a search for the one within a search for the other, but may find nothing.
        """
        if not (water := substance("Water")).has_dome(pressure):
            return None

        def residuals(temperature: float, boiled: float) -> tuple[float, float]:
            blend = self._blend(temperature, boiled)
            own = _boiling_water(blend, boiled)
            found = blend.enthalpy(own.enthalpy) if name == "enthalpy" else getattr(self._flash(blend, own).point, name)
            return blend.pressure_balance(own.pressure, pressure), found - value

        hot = self._boiling(min(water.saturated(pressure).temperature, _NEARLY_CRITICAL), 0.0).point
        least, middle, most = (getattr(point, name) for point in (bubble, hot, dew))
        if value > middle:
            start = hot.temperature, (value - middle) / (most - middle)
        else:  # only the gas makes it boil
            start = (
                bubble.temperature + (hot.temperature - bubble.temperature) * (value - least) / (middle - least),
                0.0,
            )
        root = root_in_box(residuals, start, (_COLDEST, 0.0), (_NEARLY_CRITICAL, 1.0))
        return self._boiling(*root) if root else None

    def _single(self, pressure: float, temperature: float, boiled: float) -> Flash:
        blend, water = self._blend(temperature, boiled), substance("Water")
        own = pressure / blend.pressure(1.0) if boiled else pressure - (blend.pressure(1.0) - 1.0)
        if water.has_dome(own := max(own, water.triple_pressure)):
            edge = water.saturated(own)[int(boiled)]
            beyond = blend.equivalent - edge.temperature
            if (beyond if boiled else -beyond) < 2e-3:  # too near for CoolProp to tell the phase
                step = beyond * (1 / solutes.saturated("warming", edge.temperature) if boiled else 4500.0)
                enthalpy, entropy = edge.enthalpy + step, edge.entropy + step / edge.temperature
                return self._flash(blend, edge._replace(enthalpy=enthalpy, entropy=entropy, quality=None))
        return self._flash(blend, water.at_temperature(own, max(blend.equivalent, 273.16)))

    @lru_cache(maxsize=2048)  # noqa: B019
    def flash(self, pressure: float, name: str, value: float) -> Flash:
        """The state at a pressure and an ``enthalpy``, ``entropy`` or ``temperature``."""

        def solve(state: Callable[[float], Flash], low: float, high: float) -> Flash:
            return state(_root(lambda x: getattr(state(x).point, name) - value, low, high))

        bubble, dew = (self._boiling_at(pressure, boiled) for boiled in (0.0, 1.0))
        if value <= getattr(bubble.point, name):
            found = solve(lambda t: self._single(pressure, t, 0.0), _COLDEST, bubble.point.temperature)
        elif value >= getattr(dew.point, name):
            found = solve(lambda t: self._single(pressure, t, 1.0), dew.point.temperature, 1500.0)
        else:
            by_newton = self._two_phases(pressure, name, value, bubble.point, dew.point)
            found = by_newton or solve(lambda root: self._boiling_at(pressure, root**3), 0.0, 1.0)
        if (
            abs(found.point.pressure / pressure - 1) > 1e-5
            or abs(getattr(found.point, name) - value) > 1e-4 * abs(value) + 1
        ):
            raise PropertyError(
                f"The geofluid has no state at {PRESSURE.show(pressure)} with that {name}. With gas or salt, it is "
                "modelled only above freezing and short of water's critical point. Check its state and its solutes."
            )
        return found._replace(point=found.point._replace(pressure=pressure, **{name: value}))

    def at_enthalpy(self, pressure: float, enthalpy: float) -> StatePoint:
        return self.flash(pressure, "enthalpy", enthalpy).point

    def at_entropy(self, pressure: float, entropy: float) -> StatePoint:
        return self.flash(pressure, "entropy", entropy).point

    def at_temperature(self, pressure: float, temperature: float, vapour: bool = False) -> StatePoint:
        return self.flash(pressure, "temperature", max(temperature, _COLDEST)).point

    def quality_at(self, pressure: float, enthalpy: float) -> float:
        water = self.flash(pressure, "enthalpy", enthalpy).water
        return substance("Water").quality_at(water.pressure, water.enthalpy) if water.quality is None else water.quality

    def edge(self, phase: str, name: str, value: float) -> StatePoint:
        """The bubble point or the dew point that has this ``pressure``, ``temperature`` or ``enthalpy``."""
        boiled = float(phase == "vapour")
        temperature = _root(lambda t: getattr(self._boiling(t, boiled).point, name) - value, _COLDEST, _NEARLY_CRITICAL)
        if not _COLDEST < temperature < _NEARLY_CRITICAL:
            raise PropertyError(f"With this gas and salt, the geofluid is never a saturated {phase} at that {name}.")
        return self._boiling(temperature, boiled).point


def _dome_of_water(blend: Blend) -> Dome:
    """Saturation of the pure water that boils as a blend does, kept between the triple and the critical point."""
    return substance("Water").saturated_at(min(max(blend.equivalent, 273.16), _NEARLY_CRITICAL))


def _boiling_water(blend: Blend, boiled: float) -> StatePoint:
    liquid, vapour = _dome_of_water(blend)
    enthalpy = liquid.enthalpy + boiled * (vapour.enthalpy - liquid.enthalpy)
    entropy = liquid.entropy + boiled * (vapour.entropy - liquid.entropy)
    density = 1 / (boiled / vapour.density + (1 - boiled) / liquid.density)
    return StatePoint(vapour.pressure, liquid.temperature, density, enthalpy, entropy, boiled)


def _root(excess: Callable[[float], float], low: float, high: float) -> float:
    """The root of a rising function, or else the nearer end of the range."""
    return low if excess(low) >= 0 else high if excess(high) <= 0 else root_between(excess, low, high, tolerance=1e-10)


def mixture(gas: float, salt: float) -> Mixture | Substance:
    return Mixture(max(gas, 0.0), max(salt, 0.0)) if gas > _TRACE or salt > _TRACE else substance("Water")


def parted(
    fluid: Mixture | Substance, composition: Composition, pressure: float, enthalpy: float
) -> tuple[Phase, Phase]:
    """The vapour and the liquid of any fluid. Where there is only one, the other is saturated and has no share."""
    if isinstance(fluid, Mixture):
        point, own, _ = fluid.flash(pressure, "enthalpy", enthalpy)
        temperature, pressure, enthalpy = point.temperature, own.pressure, own.enthalpy
        dome = substance("Water").saturated(pressure)
    else:
        dome = fluid.saturated(pressure)
        temperature = dome.temperature
    blend = Blend(composition, temperature, min(max(dome.quality(enthalpy), 0.0), 1.0))
    return blend.split(pressure, min(enthalpy, dome.liquid.enthalpy), max(enthalpy, dome.vapour.enthalpy))
