"""After a warm start, tell whether a flowsheet has moved far enough for another of its peaks to win."""

import math
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from fumarole.modelling.checks import GAIN, Checks
from fumarole.modelling.compat import components
from fumarole.modelling.shortcut import TEMPERATURE_STEP
from fumarole.modelling.variables import kind_of
from fumarole.quantities import TEMPERATURE, TEMPERATURE_DIFFERENCE
from fumarole.solver.initialisation.choices import optional_cycles
from fumarole.solver.initialisation.circuits import Circuit
from fumarole.solver.initialisation.levels import offered_levels, surroundings

# K; over a longer move, a peak that no start had found may arise and win
_TRUSTED_NEAR_CRITICAL, _TRUSTED = 1.0, 10.0


class PeakWatch:
    """It keeps the temperatures at each optimum of the last cold solve, and the bounds that it had."""

    def __init__(self, circuits: Sequence[Circuit], has_price: bool) -> None:
        self._circuits, self._cycles = circuits, [each for each in circuits if each.has_levels and each.makes_power]
        self._has_options = has_price and bool(optional_cycles(circuits))
        self._optima: list[np.ndarray] = []
        units = {id(passage.unit): passage.unit for cycle in self._cycles for passage in cycle.passages}
        found = (each for unit in units.values() for var in components(unit, pyo.Var) for each in var.values())
        self._bounded = [var for var in found if kind_of(var) in (TEMPERATURE, TEMPERATURE_DIFFERENCE)]

    def verify(self, checks: Checks) -> None:
        if not self._cycles:
            return
        around = surroundings(checks.structure, self._circuits)
        offers = [offered_levels(checks.structure, cycle, around[cycle.point]) for cycle in self._cycles]
        temperatures = [state.point().temperature for cycle in self._cycles for state in cycle.states]
        temperatures += [value for each in around.values() for value in (each.coldest, each.hottest)]
        bounds = [bound for var in self._bounded for bound in checks.structure.group(var).bounds()]
        highest = [TEMPERATURE_STEP * math.log(max(each.high for each in levels)) for levels in offers]
        here = np.clip([*temperatures, *bounds, *highest], -1e3, 1e3)
        if not checks.is_warm:
            self._optima.append(here)
        elif (is_near_critical := any(len(levels) > 1 for levels in offers)) or self._has_options:
            moved = min((np.abs(here - optimum).max() for optimum in self._optima), default=math.inf)
            if moved * GAIN > checks.runner_up or moved > (_TRUSTED_NEAR_CRITICAL if is_near_critical else _TRUSTED):
                checks.ask_for_cold_start()
