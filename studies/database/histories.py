"""The outlet of many closed loops over their lives.

Each loop is solved at each age on finer and finer meshes, until two in a row agree. The rule is of fourth order,
so the error that is left is about a fifteenth of their difference.
"""

import threading
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fumarole.quantities import SECONDS_PER_YEAR
from fumarole.studies.database.fluid_table import FluidTable, fluid_table
from fumarole.studies.database.keys import JOULES_PER_GWH, STEP
from fumarole.studies.database.profiles import Columns, improve, legs, penalty
from fumarole.studies.database.sweeps import refined
from fumarole.units.subsurface.loop_legs import AGES, ages, blend

_FEWEST_NODES, _MOST_NODES, _MOST_ITERATIONS = 5, 513, 30
_CONVERGED, _RESOLVED = (0.02, 0.02e5), (0.1, 0.1e5)  # K and Pa: the last correction, and the gap between meshes
_BLOCK = 60_000  # nodes in one array: enough to outweigh the calls, and few enough to stay in cache
_DOUBT = 0.1  # a loop that is far under the floor is known well enough when its changes are this share of the way
_COOLPROP = threading.Lock()  # a substance has one state, and a Dask worker may have several threads


class Histories(NamedTuple):
    """The outlets of many loops. Each design has a row, which is all NaN if it is pruned or ``unsolved``."""

    temperature: np.ndarray  # of the outlet at each age, in K
    pressure: np.ndarray  # in Pa
    heat: np.ndarray  # over the life, in GWh
    exergy: np.ndarray
    unsolved: np.ndarray


def times(lifetime: float) -> np.ndarray:
    return STEP * np.arange(round(lifetime / STEP) + 1)


def solve(shape: str, fluid: str, fixed: Mapping[str, float], designs: Columns) -> Histories:
    temperatures, which = np.unique(designs["injection_temperature"], return_inverse=True)
    with _COOLPROP:
        table = fluid_table(fluid)
        inlets = [table.fluid.at_temperature(fixed["injection_pressure"], each) for each in temperatures.tolist()]
    inlet = np.array([(each.enthalpy, each.entropy) for each in inlets])[which]
    loops = {name: np.repeat(values, AGES) for name, values in {**designs, "enthalpy": inlet[:, 0]}.items()}
    loops["age"] = np.tile(ages(fixed["lifetime"]), len(which))

    start = np.empty((2, 4 if shape == "coaxial" else 3, _FEWEST_NODES, len(loops["age"])))
    start[0], start[1] = fixed["injection_pressure"], loops["enthalpy"].clip(*table.enthalpies)
    with np.errstate(all="ignore"):  # a loop that diverges ends as unsolved
        outlet = _Batch(table, shape, fixed).resolve(loops, start, np.full((2, start.shape[-1]), np.nan))
    pressure, temperature, enthalpy, margin = outlet.reshape(4, -1, AGES)

    valid, pruned = (margin > 0).all(1), (margin <= 0).any(1)
    pressure[~valid] = temperature[~valid] = np.nan
    gains = np.full((len(which), 2), np.nan)
    rows, size = np.flatnonzero(valid), _BLOCK // len(times(fixed["lifetime"]))
    for part in (rows[first : first + size] for first in range(0, len(rows), size)):
        gains[part] = _gains(table, fixed["lifetime"], (pressure[part], temperature[part], enthalpy[part]), inlet[part])
    heat, entropy = gains.T * designs["flow"] / JOULES_PER_GWH
    return Histories(temperature, pressure, heat, heat - fixed["ambient_temperature"] * entropy, ~valid & ~pruned)


def _gains(table: FluidTable, lifetime: float, outlet: tuple[np.ndarray, ...], inlet: np.ndarray) -> np.ndarray:
    """The gains of enthalpy and entropy, summed over time as published: by trapezoids, from none at time zero."""
    weights = blend(lifetime, times(lifetime)[1:]).T
    seconds = np.append(np.ones(weights.shape[1] - 1), 0.5) * STEP * SECONDS_PER_YEAR
    states = table.at_temperature(*(each @ weights for each in outlet))
    return np.column_stack([each @ seconds for each in states]) - inlet * seconds.sum()


def _some(loops: Columns, which: np.ndarray | slice) -> Columns:
    return {name: values[which] for name, values in loops.items()}


class _Batch(NamedTuple):
    """Loops that are solved on one mesh. ``profiles`` run over pressure and enthalpy, passes, nodes and loops."""

    table: FluidTable
    shape: str
    fixed: Mapping[str, float]

    def resolve(self, loops: Columns, profiles: np.ndarray, coarser: np.ndarray) -> np.ndarray:
        """The outlet's pressure, temperature and enthalpy, and the least margin, which is NaN if unsolved."""
        _, passes, nodes, count = profiles.shape
        found, size = np.empty((4, count)), max(_BLOCK // (passes * nodes), 200)
        for part in (slice(first, first + size) for first in range(0, count, size)):
            found[3, part] = self.converge(_some(loops, part), profiles[..., part])
        found[0], found[2] = profiles[:, -1, -1]
        found[1] = self.table.states(found[0], found[2]).temperature
        outlet = np.where(np.isnan(found[3]), np.nan, found[:2])
        gap = np.abs(outlet - coarser)
        stiffest = np.max([penalty(leg) for leg in legs(self.table, self.shape, self.fixed, loops)], 0)
        is_fine = (stiffest < ((nodes - 1) / 8) ** 2) | (nodes == _MOST_NODES)  # or two meshes may agree by chance
        rough = np.flatnonzero(~(is_fine & _within(_RESOLVED, gap[1], gap[0], found[3])))
        found[3, rough] = np.nan
        if nodes < _MOST_NODES:
            for some in (rough[first : first + 8 * size] for first in range(0, len(rough), 8 * size)):
                finer = np.array([refined(each) for each in profiles.take(some, -1)])
                finer[1].clip(*self.table.enthalpies, out=finer[1])
                found[:, some] = self.resolve(_some(loops, some), finer, outlet[:, some])
        return found

    def converge(self, loops: Columns, profiles: np.ndarray) -> np.ndarray:
        """Solve the profiles in place on their mesh. Returns the least margin of each loop that converged."""
        margins, active = np.full(profiles.shape[-1], np.nan), np.arange(profiles.shape[-1])
        working, their_legs = profiles.copy(), legs(self.table, self.shape, self.fixed, loops)
        for _ in range(_MOST_ITERATIONS):
            kelvin, pascals, margin = improve(self.table, their_legs, *working)
            done = _within(_CONVERGED, kelvin, pascals, margin)
            if done.any():
                margins[active[done]], profiles[..., active[done]] = margin[done], working[..., done]
                active, working = active[~done], working.compress(~done, -1)
                if not len(active):
                    break
                their_legs = legs(self.table, self.shape, self.fixed, _some(loops, active))
        return margins


def _within(limits: tuple[float, float], kelvin: np.ndarray, pascals: np.ndarray, margin: np.ndarray) -> np.ndarray:
    return np.maximum(kelvin / limits[0], pascals / limits[1]) < np.maximum(1, -_DOUBT * margin / limits[1])
