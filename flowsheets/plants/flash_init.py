"""The pressures from which a flash plant's solve starts."""

import numpy as np
import pyomo.environ as pyo

from fumarole.flowsheets.fluids import states_of
from fumarole.flowsheets.plants.base import Plant
from fumarole.flowsheets.ranges import HIGHEST_SEARCHED
from fumarole.flowsheets.resources.gathering import Gathering
from fumarole.modelling.initial_values import Guesses
from fumarole.properties.mixture import Mixture
from fumarole.properties.substance import Dome, substance
from fumarole.quantities import ZERO_CELSIUS

_HOTTEST_BRINE = 600.0  # K, the most that a start keeps the last brine at


class FlashUnits(Plant):
    """The parts of a flash train that its initial values and its checks go by."""

    flashes = sells_power = True
    separators: list[pyo.Block]
    separator_pressure: list[pyo.Var]  # from high to low
    exhaust_pressure: pyo.Var
    wells: Gathering | None = None  # if they feed the first separator, and run at its pressure
    topping_wells: Gathering | None = None
    topping_pressure: pyo.Var


def start_flash(train: FlashUnits, last_turbine: pyo.Var, guesses: Guesses, t: float) -> None:
    """Scan the first pressure for the most power; put later flashes evenly in temperature below it."""
    water, wells, pressures = substance("Water"), train.wells, [var[t] for var in train.separator_pressure]
    low, high = guesses.bounds(last_turbine[t])
    usual = water.saturated_at(max(guesses[train.air.temperature[t]], ZERO_CELSIUS) + 28).pressure
    sink = water.saturated(min(max(usual, low), high, HIGHEST_SEARCHED))
    needed = max((section.brine_needed(guesses, t) for section in train.downstream()), default=0.0)
    coldest, feed = max(sink.temperature, min(needed, _HOTTEST_BRINE)), states_of(train.feed.port)[t]

    def topped(lower: list[float]) -> tuple[float, float]:
        """The most that the topping wells give, and the pressure at which they do."""
        if (topping := train.topping_wells) is None:
            return 0.0, 0.0
        low, high = guesses.bounds(train.topping_pressure[t])
        tried = set(np.geomspace(min(max(low, 1.1 * lower[0]), high), high, 10).tolist())
        return max((_work(*topping.output(guesses, t, at), [at, *lower], sink), at) for at in tried)

    def yields(pressure: float) -> float:
        flow, enthalpy = wells.output(guesses, t, pressure) if wells else (1.0, _as_water(guesses, feed))
        cascade = _cascade(pressure, coldest, len(pressures))
        return _work(flow, enthalpy, cascade, sink) + topped(cascade)[0] if flow else -pressure

    low, high = guesses.bounds(pressures[0])
    high = min(high, HIGHEST_SEARCHED if wells else guesses[feed.pressure])
    if train.topping_wells:
        high = max(min(high, guesses.bounds(train.topping_pressure[t])[1] / 1.1), low)
    least = min(max(low, 1.2 * water.saturated_at(coldest).pressure), high)
    best = max(np.geomspace(least, high, 24).tolist(), key=yields)
    if train.topping_wells:
        guesses.lock(train.topping_pressure[t], topped(_cascade(best, coldest, len(pressures)))[1])
    for k, var in enumerate(pressures):
        floor = max([sink.pressure, *(guesses.bounds(later)[0] for later in pressures[k + 1 :])])
        pressure = guesses.lock(var, max(best, min(1.2 * floor, high)))
        best = _cascade(pressure, coldest, len(pressures) - k)[:2][-1]


def _as_water(guesses: Guesses, state: pyo.Block) -> float:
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


def _cascade(first: float, sink: float, stages: int) -> list[float]:
    water = substance("Water")
    top = water.saturated(first).temperature
    return [first, *(water.saturated_at(top + (sink - top) * k / stages).pressure for k in range(1, stages))]
