"""The local optima of a subcritical cycle's power, and an evaporator's search among them.

Towards the critical point the latent heat shrinks and the pinch leaves the bubble point, so the power can rise a
second time. There it may peak both with superheat and without. A local solver finds only the peak that it starts on.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fumarole.modelling.checks import Checks
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.translate import evaluate
from fumarole.properties.substance import Dome, StatePoint, Substance
from fumarole.quantities import ZERO_CELSIUS
from fumarole.units.heat_exchanger import USUAL_PINCH

if TYPE_CHECKING:
    from fumarole.units.evaporator import EvaporatorData

GAIN = 0.03  # about the greatest share of the objective that one peak gains on another for each kelvin
_USUAL_BELOW, _NEAR_CRITICAL_ABOVE = 0.75, 0.85  # shares of the critical pressure
_SLIGHT_SUPERHEAT, _REAL_SUPERHEAT = 1.0, 3.0  # K
_SHARE_OF_ROOM = 0.5  # the superheated start's superheat, as a share of the most that the hot side allows
_TRUSTED_MOVE = 1.0  # K; over a longer move, a peak that no start had found may arise and win


def region(fluid: Substance, vapour: StatePoint) -> str:
    """Which peak a turbine's inlet belongs to: ``usual``, ``saturated``, ``superheated``, or ``between`` them."""
    share = vapour.pressure / fluid.critical_pressure
    if share < _USUAL_BELOW or share >= 1:
        return "usual"
    if share < _NEAR_CRITICAL_ABOVE:
        return "between"
    is_superheated = vapour.temperature > fluid.saturated(vapour.pressure).temperature + _REAL_SUPERHEAT
    return "superheated" if is_superheated else "saturated"


class Start(NamedTuple):
    pressure: float
    superheat: float = _SLIGHT_SUPERHEAT


class PeakSearch:
    """Offers the solver a start on each peak that an evaporator's hot inlet can reach, whatever the rest of the plant.

    It is idle where another block has locked the vapour's state, as a cycle that scans its own peaks does.
    """

    def __init__(self, evaporator: "EvaporatorData") -> None:
        self._unit = evaporator
        self.is_wanted = True  # with no objective, one solution is as good as another
        # For each point that it started, the temperatures at each optimum that the last cold solve found
        self._optima: dict[float, list[np.ndarray]] = {}

    def choose(self, guesses: Guesses, t: float) -> Start:
        """The start that the solver is to try now."""
        unit = self._unit
        if guesses.is_locked(unit.evaporation_pressure[t]) or guesses.is_locked(unit.evaporation_temperature[t]):
            usual, is_free = Start(guesses[unit.evaporation_pressure[t]]), False
        else:
            midway = (unit.hot_in_state[t].guessed(guesses).temperature + ZERO_CELSIUS + 40) / 2
            usual, is_free = (
                Start(self._fluid.saturated_at(min(midway, 0.96 * self._fluid.critical_temperature)).pressure),
                True,
            )
        if not self.is_wanted or unit.is_frozen or guesses.is_locked(unit.cold_out_state[t].enth_mass):
            self._optima.pop(t, None)
            return usual
        if guesses.is_first_start or t not in self._optima:
            self._optima[t] = []
        near = self._near_critical(guesses, t, None if is_free else usual.pressure)
        return guesses.one_of([usual, *(start for start in near if start != usual)], is_independent=True)

    def verify(self, checks: Checks) -> None:
        """After a warm start, ask for a cold one if the plant has moved far enough for another peak to win."""
        if self._unit.is_frozen or not self.is_wanted:
            return
        guesses = Guesses(checks.structure)
        for t, optima in self._optima.items():
            here = self._temperatures(guesses, t)
            if not checks.is_warm:
                optima.append(here)
                continue
            moved = min((np.abs(here - optimum).max() for optimum in optima), default=np.inf)
            if (moved * GAIN > checks.runner_up or moved > _TRUSTED_MOVE) and self._near_critical(guesses, t):
                checks.ask_for_cold_start()

    @property
    def _fluid(self) -> Substance:
        return self._unit.cold_out_state[self._unit.points[0]].substance

    def _highest_boiling(self, guesses: Guesses, t: float) -> Dome:
        """The saturation state at the highest pressure that the bounds allow."""
        unit, fluid = self._unit, self._fluid
        pressure = min(guesses.bounds(unit.evaporation_pressure[t])[1], unit.highest_pressure)
        dome = fluid.saturated(max(pressure, fluid.triple_pressure))
        limit = min(guesses.bounds(var[t])[1] for var in (unit.evaporation_temperature, unit.cold_outlet_temperature))
        return fluid.saturated_at(limit) if fluid.min_temperature < limit < dome.temperature else dome

    def _near_critical(self, guesses: Guesses, t: float, pressure: float | None = None) -> list[Start]:
        """The starts near the critical point that are in reach: at a given pressure, or else at the highest."""
        unit, hot = self._unit, self._unit.hot_in_state[t]
        dome = self._highest_boiling(guesses, t) if pressure is None else self._fluid.saturated(pressure)
        if dome.pressure < _USUAL_BELOW * self._fluid.critical_pressure:
            return []
        if not all(map(guesses.known, (hot.pressure, hot.enth_mass))):
            return []
        least_pinch, most_pinch = guesses.bounds(unit.pinch[t])
        hottest = hot.guessed(guesses).temperature - min(max(USUAL_PINCH, least_pinch), most_pinch)
        least, most = guesses.bounds(unit.superheat[t])
        if (room := hottest - dome.temperature) < max(least, _SLIGHT_SUPERHEAT):
            return []
        starts = [Start(dome.pressure if pressure is None else pressure)]
        most = min(most, guesses.bounds(unit.cold_outlet_temperature[t])[1] - dome.temperature)
        superheat = min(_SHARE_OF_ROOM * room, most)
        if superheat > least + _REAL_SUPERHEAT and not guesses.fixed(unit.cold_outlet_temperature[t]):
            starts.append(Start(starts[0].pressure, superheat))
        return starts

    def _temperatures(self, guesses: Guesses, t: float) -> np.ndarray:
        """Those of a solution that decide which peak is best, and the bounds that decide which are allowed."""
        unit = self._unit
        inlets = [states[t].temperature for states in (unit.hot_in_state, unit.cold_in_state)]
        own = [var[t] for var in (unit.pinch, unit.hot_outlet_temperature, unit.cold_outlet_temperature)]
        bounds = [self._highest_boiling(guesses, t).temperature, *guesses.bounds(unit.superheat[t])]
        return np.clip([*map(evaluate, inlets + own), *bounds], -1e3, 1e3)
