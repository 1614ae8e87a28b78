"""Where to start an organic Rankine cycle: a coarse scan for the most power, by direct property calls.

The power has more than one peak for some fluids, so the solver needs to begin on the right one.
"""

from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from fumarole.properties.substance import Point, PropertyError, Substance
from fumarole.quantities import TEMPERATURE, TEMPERATURE_DIFFERENCE, ZERO_CELSIUS
from fumarole.solver import Guesses
from fumarole.solver.structure import label
from fumarole.units.heat_exchanger import USUAL_PINCH, reach


class Cycle(NamedTuple):
    """The units of a cycle. With one pressure, ``low_heater`` is the heater and there is no drum."""

    heater: Any
    low_heater: Any
    drum: Any
    condenser: Any
    air: Any


class _Geofluid:
    """How much heat a kilogram of geofluid has above each temperature."""

    def __init__(
        self, water: Substance, inlet: Point, coldest: float, pinch: float, least_outlet: float
    ) -> None:
        drop, curve = reach(water, inlet, coldest)
        self._temperature = np.maximum.accumulate(curve.temperature) + 1e-9 * curve.position
        self._heat = (1 - curve.position) * drop
        self._pinch, self._least_outlet = pinch, least_outlet

    def flow(self, fluid: Substance, feed: Point, vapour: Point, used: float = 0.0) -> float:
        """The working fluid that it can take from ``feed`` to ``vapour``, once it has given up ``used``."""
        top = (
            fluid.saturated(vapour.pressure).temperature
            if fluid.has_dome(vapour.pressure)
            else vapour.temperature
        )
        steps = np.linspace(feed.temperature, top, 7)[1:].tolist()
        points = [feed, *(fluid.at_temperature(vapour.pressure, temperature) for temperature in steps)]
        needs = [
            max(point.temperature + self._pinch, self._least_outlet * (point is feed)) for point in points
        ]
        heats = np.interp(needs, self._temperature, self._heat) - used
        rises = [vapour.enthalpy - point.enthalpy for point in points]
        return max(min(heat / rise for heat, rise in zip(heats, rises, strict=True) if rise > 1), 0.0)


def start_cycle(guesses: Guesses, t: float, cycle: Cycle) -> None:
    heater, fluid = cycle.heater, cycle.condenser.config.property_package.substance
    hot = heater.hot_in_state[t].guessed(guesses)
    usual = max(guesses[cycle.air.temperature[t]], ZERO_CELSIUS) + 22
    sink = fluid.saturated_at(_clip(usual, guesses.bounds(cycle.condenser.condensing_temperature[t]))).liquid
    pinch = _clip(min(USUAL_PINCH, (hot.temperature - sink.temperature) / 6), guesses.bounds(heater.pinch[t]))
    outlet = cycle.low_heater.hot_out_state[t]
    least_outlet = guesses.bounds(cycle.low_heater.hot_outlet_temperature[t])[0]
    geofluid = _Geofluid(
        outlet.substance, hot, sink.temperature, pinch, max(least_outlet, _wanted(cycle, guesses, t))
    )
    hottest = hot.temperature - pinch

    designs = []
    for vapour, low in product(
        _turbine_inlets(guesses, t, heater, fluid, sink, hottest), _drums(guesses, t, cycle, sink, hottest)
    ):
        with suppress(PropertyError):
            designs.append(_estimate(geofluid, fluid, sink, vapour, low))
    if not designs:
        return
    power, vapour, low, quality = max(designs, key=lambda design: design[0])
    if power <= 0 or vapour.temperature > hottest + 1e-3:
        guesses.doubts.append(
            f"Geofluid at {TEMPERATURE.show(hot.temperature)} cannot drive this cycle: with {label(heater.pinch)} "
            f"at {TEMPERATURE_DIFFERENCE.show(pinch)}, {fluid.name} would have to reach "
            f"{TEMPERATURE.show(vapour.temperature)} and condense at {TEMPERATURE.show(sink.temperature)}. "
            "Lower one of these, or choose another fluid or cycle."
        )
    guesses.decide(heater.evaporation_pressure[t], vapour.pressure)
    guesses.decide(heater.cold_out_state[t].enth_mass, vapour.enthalpy)
    guesses.set(heater.pinch[t], pinch)
    if low is not None:
        dome = fluid.saturated(guesses.decide(cycle.drum.pressure[t], low.pressure))
        guesses.decide(
            cycle.drum.inlet_state[t].enth_mass,
            low.enthalpy + quality * (dome.vapour.enthalpy - low.enthalpy),
        )


def _wanted(cycle: Cycle, guesses: Guesses, t: float) -> float:
    """The temperature that units downstream need of the geofluid: a limit's, or a heat network's."""
    flowsheet, wanted = cycle.heater.flowsheet(), [0.0]
    if (offtake := flowsheet.component("offtake")) is not None:
        wanted.append(guesses[offtake.cold_outlet_temperature[t]] + 2 * USUAL_PINCH)
    elif flowsheet.component("injection") is not None and cycle.low_heater.hot_out.dests():
        wanted.append(guesses.bounds(flowsheet.injection.temperature[t])[0])
    return max(wanted)


def _turbine_inlets(
    guesses: Guesses, t: float, heater: Any, fluid: Substance, sink: Point, hottest: float
) -> list[Point]:
    pressures, temperatures = (
        guesses.bounds(heater.evaporation_pressure[t]),
        guesses.bounds(heater.cold_outlet_temperature[t]),
    )
    if heater.component("superheat") is None:
        top = _clip(hottest - 0.01, temperatures)
        grid = product(
            {_clip(share * fluid.critical_pressure, pressures) for share in (1.05, 1.2, 1.4, 1.7, 2.1)},
            {
                _clip(top - share * (top - fluid.critical_temperature), temperatures)
                for share in (0.1, 0.3, 0.5, 0.7)
            },
        )
        return [fluid.at_temperature(pressure, temperature) for pressure, temperature in sorted(grid)]
    superheats = guesses.bounds(heater.superheat[t])
    top = min(hottest, temperatures[1]) - superheats[0]
    inlets = []
    for dome in _boiling_points(
        fluid, pressures, guesses.bounds(heater.evaporation_temperature[t]), sink.temperature, top, 12
    ):
        room = max(hottest - dome.temperature, 0.0)
        for superheat in sorted(
            {
                _clip(_clip(dome.temperature + s, temperatures) - dome.temperature, superheats)
                for s in (min(1.0, room / 2), 0.7 * room)
            }
        ):
            inlets.append(fluid.at_temperature(dome.pressure, dome.temperature + superheat, vapour=True))
    return inlets


def _drums(guesses: Guesses, t: float, cycle: Cycle, sink: Point, hottest: float) -> list[Point | None]:
    if cycle.drum is None:
        return [None]
    fluid, bounds = (
        cycle.drum.config.property_package.substance,
        (cycle.drum.pressure[t], cycle.drum.temperature[t]),
    )
    top = sink.temperature + 0.7 * (min(hottest, fluid.critical_temperature) - sink.temperature)
    return [
        dome.liquid for dome in _boiling_points(fluid, *map(guesses.bounds, bounds), sink.temperature, top, 4)
    ]  # type: ignore[call-arg]


def _boiling_points(
    fluid: Substance, pressures: Any, temperatures: Any, coldest: float, hottest: float, count: int
) -> list[Any]:
    """Evenly in temperature, as far as the bounds on both pressure and temperature allow."""
    possible = (fluid.triple_pressure, 0.995 * fluid.critical_pressure)
    bounds = [fluid.saturated(_clip(pressure, possible)).temperature for pressure in pressures]
    steps = np.linspace(coldest, min(hottest - 0.01, bounds[1]), count + 1)[1:].tolist()
    return [
        fluid.saturated_at(step)
        for step in sorted({_clip(_clip(step, temperatures), bounds) for step in steps})
    ]


def _estimate(
    geofluid: _Geofluid, fluid: Substance, sink: Point, vapour: Point, low: Point | None
) -> tuple[float, Point, Point | None, float]:
    """Net work per kilogram of geofluid, the design, and the share of vapour that leaves the low heater."""

    def work(inlet: Point) -> float:
        wet = fluid.saturated(sink.pressure).vapour  # beyond the dew point, this slightly overstates the drop
        exhaust = wet.enthalpy + (inlet.entropy - wet.entropy) * (
            sink.temperature + max(inlet.entropy - wet.entropy, 0) / 10
        )
        return 0.82 * (inlet.enthalpy - exhaust) - (inlet.pressure - sink.pressure) / sink.density / 0.72

    if low is None:
        flow = geofluid.flow(fluid, sink, vapour)
        return flow * work(vapour), vapour, None, 0.0
    if low.pressure > 0.9 * vapour.pressure:
        return -1.0, vapour, low, 0.1
    dew = fluid.saturated(low.pressure).vapour
    high_flow = geofluid.flow(fluid, low, vapour)
    low_flow = geofluid.flow(
        fluid, low, dew._replace(temperature=low.temperature), high_flow * (vapour.enthalpy - low.enthalpy)
    )
    return (
        high_flow * work(vapour) + low_flow * work(dew),
        vapour,
        low,
        max(low_flow / (high_flow + low_flow + 1e-9), 0.05),
    )


def _clip(value: float, bounds: Any) -> float:
    return min(max(value, bounds[0]), bounds[1])
