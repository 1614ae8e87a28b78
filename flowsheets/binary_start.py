"""Where to start an organic Rankine cycle: a coarse scan for the most power, by direct property calls.

The power has more than one peak for some fluids, so the solver needs to begin on the right one.
"""

from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from fumarole.flowsheets.keys import Span
from fumarole.properties.substance import Dome, Point, PropertyError, Substance
from fumarole.quantities import TEMPERATURE, TEMPERATURE_DIFFERENCE, ZERO_CELSIUS
from fumarole.solver import Guesses
from fumarole.solver.structure import label
from fumarole.units.evaporator import NEARLY_CRITICAL
from fumarole.units.exchange.curves import Curve
from fumarole.units.heat_exchanger import USUAL_PINCH, reach

_RIVAL = 0.92


class Cycle(NamedTuple):
    """The units of a cycle. With one pressure, ``low_heater`` is the heater and there is no drum."""

    heater: Any
    low_heater: Any
    drum: Any
    condenser: Any
    air: Any


class _Design(NamedTuple):
    work: float  # net; this and the flows are for each kilogram of geofluid
    vapour: Point
    low_liquid: Point | None = None
    high_flow: float = 0.0
    low_flow: float = 0.0


class _Scan:
    """Rough cycles between a geofluid and a condensing temperature."""

    def __init__(self, geofluid: tuple[float, Curve], fluid: Substance, sink: Point, pinch: float) -> None:
        drop, curve = geofluid
        self._temperature = np.maximum.accumulate(curve.temperature) + 1e-9 * curve.position
        self._heat = (1 - curve.position) * drop  # what the geofluid has above each temperature
        self._corners = [float(curve.at(position)) - pinch + 0.1 for position in curve.boundaries]
        self.fluid, self.sink, self.pinch = fluid, sink, pinch
        self.least_outlet = 0.0  # of the geofluid
        self.least_exhaust = -np.inf  # the enthalpy that a recuperator needs

    def design(self, vapour: Point, low: Point | None) -> _Design:
        work, exhaust = self._expand(vapour)
        shortfall = min(exhaust - self.least_exhaust, 0.0)
        if low is None:
            return _Design(shortfall or work * self._flow(self.sink, vapour), vapour)
        dew = self.fluid.saturated(low.pressure).vapour
        high_rise, latent, preheat = (
            vapour.enthalpy - low.enthalpy,
            dew.enthalpy - low.enthalpy,
            low.enthalpy - self.sink.enthalpy,
        )
        most, designs = self._flow(low, vapour), []
        for ratio in (0.1, 0.25, 0.5, 1.0, 2.0):
            upper = high_rise + ratio * latent
            flow = min(
                most,
                self._heat_above(low.temperature, False) / upper,
                self._heat_above(self.sink.temperature, True) / (upper + (1 + ratio) * preheat),
            )
            total = flow * (work + ratio * self._expand(dew)[0]) if low.pressure < 0.85 * vapour.pressure else -np.inf
            designs.append(_Design(shortfall or total, vapour, low, flow, ratio * flow))
        return max(designs, key=lambda design: design.work)

    def _expand(self, inlet: Point) -> tuple[float, float]:
        """The net work of a kilogram, and the enthalpy of its exhaust."""
        dew = self.fluid.saturated(self.sink.pressure).vapour
        excess = inlet.entropy - dew.entropy
        drop = 0.85 * (inlet.enthalpy - dew.enthalpy - excess * (dew.temperature + max(excess, 0) / 10))
        return drop - (inlet.pressure - self.sink.pressure) / self.sink.density / 0.7, inlet.enthalpy - drop

    def _heat_above(self, temperature: float, is_outlet: bool) -> float:
        needed = max(temperature + self.pinch, self.least_outlet * is_outlet)
        return float(np.interp(needed, self._temperature, self._heat))

    def _flow(self, feed: Point, vapour: Point) -> float:
        """The working fluid that can go from ``feed`` to ``vapour``."""
        fluid, pressure = self.fluid, vapour.pressure
        top = fluid.saturated(pressure).temperature if fluid.has_dome(pressure) else vapour.temperature
        steps = [*np.linspace(feed.temperature, top, 6).tolist(), *self._corners]
        points = [fluid.at_temperature(pressure, s) for s in steps if feed.temperature < s <= vapour.temperature]
        flows = [
            self._heat_above(point.temperature, point is feed) / (vapour.enthalpy - point.enthalpy)
            for point in (feed, *points)
            if vapour.enthalpy > point.enthalpy + 1
        ]
        return min(flows, default=0.0)


def start_cycle(guesses: Guesses, t: float, cycle: Cycle) -> None:
    heater, fluid = cycle.heater, cycle.condenser.config.property_package.substance
    hot = heater.hot_in_state[t].guessed(guesses)
    usual = max(guesses[cycle.air.temperature[t]], ZERO_CELSIUS) + 22
    sink = fluid.saturated_at(_clip(usual, guesses.bounds(cycle.condenser.condensing_temperature[t]))).liquid
    pinch = _clip(min(USUAL_PINCH, (hot.temperature - sink.temperature) / 6), guesses.bounds(heater.pinch[t]))
    leaving = max(hot.pressure - guesses.bounds(heater.hot_pressure_drop[t])[0], 0.1 * hot.pressure)
    scan = _Scan(reach(heater.hot_in_state[t].substance, hot, leaving, sink.temperature), fluid, sink, pinch)
    hottest = hot.temperature - pinch
    _heed_neighbours(guesses, t, heater.flowsheet(), scan)

    designs = []
    inlets = _turbine_inlets(guesses, t, heater, fluid, sink.temperature, hottest)
    for vapour, low in product(inlets, _drums(guesses, t, cycle.drum, sink.temperature, hottest)):
        with suppress(PropertyError):
            designs.append(scan.design(vapour, low))
    if not designs:
        return
    best = guesses.one_of(_peaks(designs, fluid))
    work, vapour, low = best[:3]
    if np.isfinite(scan.least_exhaust) and work < 0:
        guesses.doubt(
            "The turbine's exhaust is too cold or too wet for a recuperator. Add superheat, or lower or "
            "remove plant.recuperator_approach."
        )
    elif work <= 0 or vapour.temperature > hottest + 1e-3:
        guesses.doubt(
            f"Geofluid at {TEMPERATURE.show(hot.temperature)} cannot drive this cycle. {fluid.name} would have to "
            f"reach about {TEMPERATURE.show(vapour.temperature)} and condense at {TEMPERATURE.show(sink.temperature)}, "
            f"with {label(heater.pinch)} at {TEMPERATURE_DIFFERENCE.show(pinch)}. Lower one, or change the fluid."
        )
    guesses.decide(heater.evaporation_pressure[t], vapour.pressure)
    guesses.decide(heater.cold_out_state[t].enth_mass, vapour.enthalpy)
    guesses.set(heater.pinch[t], pinch)
    guesses.choose(cycle.low_heater.cold_in_state[t].enth_mass, sink.enthalpy)  # which breaks into the loop
    if low is not None:
        geofluid, total = guesses[heater.hot_in_state[t].flow_mass], best.high_flow + best.low_flow + 1e-9
        dome = fluid.saturated(guesses.decide(cycle.drum.pressure[t], low.pressure))
        feed = cycle.drum.inlet_state[t]
        guesses.decide(feed.enth_mass, low.enthalpy + best.low_flow / total * (dome.vapour.enthalpy - low.enthalpy))
        high_flow = guesses.decide(heater.cold_in_state[t].flow_mass, best.high_flow * geofluid)
        guesses.decide(feed.flow_mass, high_flow * total / (best.high_flow + 1e-9))


def _peaks(designs: list[_Design], fluid: Substance) -> list[_Design]:
    """The best design; and the best on the other side of the trough, if that is nearly as good.

    Towards the critical point the latent heat shrinks and the pinch leaves the bubble point, so the power
    can rise a second time.
    """
    best = max(designs, key=lambda design: design.work)
    shares = [design.vapour.pressure / fluid.critical_pressure for design in designs]
    is_high = best.vapour.pressure > 0.75 * fluid.critical_pressure
    others = [d for d, share in zip(designs, shares, strict=True) if (share < 0.7 if is_high else 0.9 < share < 1)]
    rival = max(others, key=lambda design: design.work, default=None)
    return [best, rival] if rival and best.work > 0 and rival.work > _RIVAL * best.work else [best]


def _heed_neighbours(guesses: Guesses, t: float, flowsheet: Any, scan: _Scan) -> None:
    """A reinjection limit or a heat network needs warm geofluid, and a recuperator a warm exhaust."""
    if (offtake := flowsheet.component("offtake")) is not None:
        scan.least_outlet = guesses[offtake.cold_outlet_temperature[t]] + 2 * USUAL_PINCH
    scan.least_outlet = max(scan.least_outlet, guesses.bounds(flowsheet.injection.temperature[t])[0])
    if (recuperator := flowsheet.component("recuperator")) is not None:
        approach = guesses.decide(recuperator.cold_end_difference[t], USUAL_PINCH)
        warm = scan.fluid.at_temperature(scan.sink.pressure, scan.sink.temperature + approach + 4)
        scan.least_exhaust = warm.enthalpy


def _turbine_inlets(
    guesses: Guesses, t: float, heater: Any, fluid: Substance, coldest: float, hottest: float
) -> list[Point]:
    pressures = guesses.bounds(heater.evaporation_pressure[t])
    temperatures = guesses.bounds(heater.cold_outlet_temperature[t])
    if heater.component("superheat") is None:
        hottest = min(hottest, temperatures[1])
        span = hottest - fluid.critical_temperature
        grid = product(
            {_clip(share * fluid.critical_pressure, pressures) for share in (1.05, 1.2, 1.4, 1.7, 2.1)},
            {_clip(hottest - share * span, temperatures) for share in (0.1, 0.3, 0.5, 0.7)},
        )
        return [fluid.at_temperature(pressure, temperature) for pressure, temperature in sorted(grid)]
    superheats, inlets = guesses.bounds(heater.superheat[t]), []
    boiling = pressures, guesses.bounds(heater.evaporation_temperature[t])
    for dome in _boiling_points(fluid, boiling, coldest, min(hottest, temperatures[1]) - superheats[0], 10):
        room = max(min(hottest, temperatures[1]) - dome.temperature, 0.0)
        wishes = [dome.temperature + superheat for superheat in (min(1.0, room / 2), 0.35 * room, 0.8 * room)]
        for superheat in sorted({_clip(_clip(wish, temperatures) - dome.temperature, superheats) for wish in wishes}):
            inlets.append(fluid.at_temperature(dome.pressure, dome.temperature + superheat, vapour=True))
    return inlets


def _drums(guesses: Guesses, t: float, drum: Any, coldest: float, hottest: float) -> list[Point | None]:
    if drum is None:
        return [None]
    fluid = drum.config.property_package.substance
    boiling = guesses.bounds(drum.pressure[t]), guesses.bounds(drum.temperature[t])
    top = coldest + 0.7 * (min(hottest, fluid.critical_temperature) - coldest)
    return [dome.liquid for dome in _boiling_points(fluid, boiling, coldest, top, 4)]


def _boiling_points(
    fluid: Substance, bounds: tuple[Span, Span], coldest: float, hottest: float, count: int
) -> list[Dome]:
    """Evenly in temperature, as far as the bounds on pressure and on temperature allow."""
    possible = (fluid.triple_pressure, NEARLY_CRITICAL * fluid.critical_pressure)
    low, high = (fluid.saturated(_clip(pressure, possible)).temperature for pressure in bounds[0])
    steps = np.linspace(coldest, min(hottest - 0.02 * (hottest - coldest), high), count + 1)[1:].tolist()
    return [fluid.saturated_at(step) for step in sorted({_clip(_clip(step, bounds[1]), (low, high)) for step in steps})]


def _clip(value: float, bounds: Span) -> float:
    return min(max(value, bounds[0]), bounds[1])
