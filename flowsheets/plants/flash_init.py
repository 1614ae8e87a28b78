"""The pressures from which a flash plant's solve starts."""

from typing import Any

import numpy as np

from fumarole.flowsheets.case.schema.ranges import HIGHEST_SEARCHED
from fumarole.flowsheets.resources.source import Feed
from fumarole.properties.mixture import Mixture
from fumarole.properties.substance import Dome, substance
from fumarole.quantities import ZERO_CELSIUS
from fumarole.solver import Guesses


def start_flash(guesses: Guesses, t: float, separators: list[Any], exhaust: Any, feed: Feed, air: Any) -> None:
    """Scan the first pressure for the most power; put later flashes evenly in temperature below it."""
    water, flowsheet, wells = substance("Water"), separators[0].flowsheet(), feed.wells
    low, high = guesses.bounds(exhaust[t])
    usual = water.saturated_at(max(guesses[air.temperature[t]], ZERO_CELSIUS) + 28).pressure
    sink = water.saturated(min(max(usual, low), high, HIGHEST_SEARCHED))
    coldest = max(sink.temperature, _brine_needed(guesses, t, flowsheet))

    def topped(pressures: list[float]) -> tuple[float, float]:
        """The most that the topping wells give, and the pressure at which they do."""
        if wells is None or wells.topping is None:
            return 0.0, 0.0
        low, high = guesses.bounds(flowsheet.topping_separator.pressure[t])
        tried = set(np.geomspace(min(max(low, 1.1 * pressures[0]), high), high, 10).tolist())
        return max((_work(*wells.topping.output(guesses, t, at), [at, *pressures], sink), at) for at in tried)

    def yields(pressure: float) -> float:
        flow, enthalpy = wells.output(guesses, t, pressure) if wells else (1.0, _as_water(guesses, feed.produced[t]))
        pressures = _cascade(pressure, coldest, len(separators))
        return _work(flow, enthalpy, pressures, sink) + topped(pressures)[0] if flow else -pressure

    low, high = guesses.bounds(separators[0].pressure[t])
    high = min(high, HIGHEST_SEARCHED if wells else guesses[feed.produced[t].pressure])
    if wells and wells.topping:
        high = max(min(high, guesses.bounds(flowsheet.topping_separator.pressure[t])[1] / 1.1), low)
    least = min(max(low, 1.2 * water.saturated_at(coldest).pressure), high)
    best = max(np.geomspace(least, high, 24).tolist(), key=yields)
    if wells and wells.topping:
        guesses.lock(flowsheet.topping_separator.pressure[t], topped(_cascade(best, coldest, len(separators)))[1])
    for k, separator in enumerate(separators):
        floor = max([sink.pressure, *(guesses.bounds(later.pressure[t])[0] for later in separators[k + 1 :])])
        pressure = guesses.lock(separator.pressure[t], max(best, min(1.2 * floor, high)))
        best = _cascade(pressure, coldest, len(separators) - k)[:2][-1]


def _as_water(guesses: Guesses, state: Any) -> float:
    """The enthalpy of pure water that would flash much as this geofluid does."""
    if "salinity" not in state.composition or not isinstance(fluid := state.guessed(guesses) and state.fluid, Mixture):
        return guesses[state.enth_mass]
    return fluid.flash(guesses[state.pressure], "enthalpy", guesses[state.enth_mass]).water.enthalpy


def _work(flow: float, enthalpy: float, pressures: list[float], sink: Dome) -> float:
    """The exergy of the steam from flashes in series."""
    power = 0.0
    for dome in map(substance("Water").saturated, pressures):
        steam, vapour = flow * min(max(dome.quality(enthalpy), 0.0), 1.0), dome.vapour
        exergy = vapour.enthalpy - sink.liquid.enthalpy - sink.temperature * (vapour.entropy - sink.liquid.entropy)
        power, flow, enthalpy = power + steam * exergy, flow - steam, min(enthalpy, dome.liquid.enthalpy)
    return power


def _brine_needed(guesses: Guesses, t: float, flowsheet: Any) -> float:
    """How warm the last brine must be for a limit, a heat network or a binary cycle that takes it."""
    needs = [guesses.bounds(flowsheet.injection.temperature[t])[0]]
    if (offtake := flowsheet.component("offtake")) is not None:
        needs.append(guesses[offtake.cold_outlet_temperature[t]])
    heater = flowsheet.component("heater")
    if heater is not None and heater.hot_in.sources()[0].source.local_name == "brine":
        needs += [ZERO_CELSIUS + 95, guesses.bounds(heater.cold_outlet_temperature[t])[0] + 20]
    return min(max(needs), 600.0)


def _cascade(first: float, sink: float, stages: int) -> list[float]:
    water = substance("Water")
    top = water.saturated(first).temperature
    return [first, *(water.saturated_at(top + (sink - top) * k / stages).pressure for k in range(1, stages))]
