"""Fluids straight from CoolProp, and the temperatures along an exchanger. Nothing here comes from fumarole."""

import atexit
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import CoolProp
import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

ATMOSPHERE = 101325.0
DENSE = 48  # intervals in each phase, after interpolation


class Fluid:
    def __init__(self, name):
        self.name, self._state = name, CoolProp.AbstractState("HEOS", name)
        self.critical_pressure, self.critical_temperature = self._state.p_critical(), self._state.T_critical()
        self.max_temperature = self._state.Tmax()
        self.at, self.dome, self.isentropic = (lru_cache(4096)(f) for f in (self._at, self._dome, self._isentropic))
        atexit.register(delattr, self, "_state")  # CoolProp reports a leak if a state outlives the interpreter

    def __deepcopy__(self, memo):
        return self

    def _flash(self, *inputs):
        try:
            self._state.update(*inputs)
        except ValueError:
            self._state = CoolProp.AbstractState("HEOS", self.name)  # a failed flash can leave a phase imposed
            raise
        return self._state

    def _at(self, pressure, enthalpy):
        """Temperature and entropy."""
        state = self._flash(CoolProp.HmassP_INPUTS, enthalpy, pressure)
        return state.T(), state.smass()

    def _dome(self, pressure):
        """Saturation temperature, and the enthalpies of the liquid and of the vapour."""
        liquid = self._flash(CoolProp.PQ_INPUTS, pressure, 0).hmass()
        state = self._flash(CoolProp.PQ_INPUTS, pressure, 1)
        return state.T(), liquid, state.hmass()

    def _isentropic(self, pressure, enthalpy, to):
        return self._flash(CoolProp.PSmass_INPUTS, to, self.at(pressure, enthalpy)[1]).hmass()

    def temperature(self, pressure, enthalpy):
        return self.at(pressure, enthalpy)[0]

    def enthalpy(self, pressure, temperature):
        return self._flash(CoolProp.PT_INPUTS, pressure, temperature).hmass()

    def boiling_pressure(self, temperature):
        return self._flash(CoolProp.QT_INPUTS, 0, temperature).p()

    def quality(self, pressure, enthalpy):
        """Below 0 for a subcooled liquid, and above 1 for a superheated vapour."""
        _, liquid, vapour = self.dome(pressure)
        return (enthalpy - liquid) / (vapour - liquid)

    def near_dome(self, pressure, quality, offset=0.0):
        """The enthalpy at a quality or, with an ``offset``, that many kelvin from the saturation temperature."""
        boiling, liquid, vapour = self.dome(pressure)
        return self.enthalpy(pressure, boiling + offset) if offset else liquid + quality * (vapour - liquid)


fluid = cache(Fluid)


class Air:
    """The site's air as an ideal mixture, for each kilogram of dry air."""

    name, critical_pressure, relative_humidity = "air", 0.0, 0.6

    def __init__(self, ambient):
        vapour = self.relative_humidity * 1.0048 * fluid("Water").boiling_pressure(ambient)  # with its enhancement
        humidity = 0.621945 * vapour / (ATMOSPHERE - vapour)
        self.ambient, self.heat_capacity = ambient, 1006 + 1860 * humidity
        self.volume = 287.042 * ambient / (ATMOSPHERE - vapour)

    def temperature(self, pressure, enthalpy):
        return enthalpy / self.heat_capacity

    def enthalpy(self, pressure, temperature):
        return self.heat_capacity * temperature


class Curve(NamedTuple):
    """One side of an exchanger. A position runs from 0 at the cold end to 1, in proportion to the heat passed."""

    position: np.ndarray
    temperature: np.ndarray
    boundaries: list
    phases: tuple


@cache
def _nodes(intervals):
    return (1 - np.cos(np.linspace(0, np.pi, intervals + 1))) / 2


@cache
def _spline(intervals, dense):
    return CubicSpline(_nodes(intervals), np.eye(intervals + 1))(_nodes(dense))


@lru_cache(512)
def curve(substance, cold, hot, fineness=1):
    """Between two pairs of pressure and enthalpy, both of which are linear in position."""

    def state(x):
        return (
            cold if x == 0 else hot if x == 1 else (cold[0] + x * (hot[0] - cold[0]), cold[1] + x * (hot[1] - cold[1]))
        )

    boundaries = []
    if isinstance(substance, Air):
        phases = ("air",)
    elif max(cold[0], hot[0]) < substance.critical_pressure:
        low, high = substance.quality(*cold), substance.quality(*hot)
        edges = [edge for edge in (0, 1) if low + 1e-7 < edge < high - 1e-7]
        boundaries = [brentq(lambda x, edge=edge: substance.quality(*state(x)) - edge, 0, 1) for edge in edges]
        first = (low + 1e-7 >= 0) + (low + 1e-7 >= 1)
        phases = ("liquid", "two_phase", "vapour")[first : first + len(edges) + 1]
    else:
        phases = ("liquid" if substance.temperature(*hot) < 0.9 * substance.critical_temperature else "supercritical",)
    positions, temperatures, dense = [], [], DENSE * fineness
    for phase, (start, end) in zip(phases, pairwise([0.0, *boundaries, 1.0]), strict=True):
        intervals = {"air": 1, "two_phase": 2, "supercritical": 14}.get(phase, 3 if substance.name == "Water" else 5)
        at = start + (end - start) * _nodes(intervals * fineness)
        sampled = [substance.temperature(*state(x)) for x in at.tolist()]
        positions.append(start + (end - start) * _nodes(dense))
        temperatures.append(_spline(intervals * fineness, dense) @ sampled)
    return Curve(np.concatenate(positions), np.concatenate(temperatures), boundaries, phases)


def differences(hot, cold):
    """The positions of both curves, and the hot side's lead at each."""
    position = np.union1d(hot.position, cold.position)
    return position, np.interp(position, *hot[:2]) - np.interp(position, *cold[:2])


def area_per_duty(hot, cold, coefficients):
    """The integral of dQ / (U dT), where the phases on both sides choose U."""
    position, difference = differences(hot, cold)
    middle, total = (position[1:] + position[:-1]) / 2, 0.0
    a, b = np.maximum(difference[:-1], 1e-9), np.maximum(difference[1:], 1e-9)
    steps = np.diff(position) * 3 / (2 * np.sqrt(a * b) + (a + b) / 2)  # close to the log mean
    for start, end in pairwise(sorted([0.0, *hot.boundaries, *cold.boundaries, 1.0])):
        phases = [side.phases[np.searchsorted(side.boundaries, (start + end) / 2)] for side in (hot, cold)]
        zone = "boiling" if phases[1] == "two_phase" else "condensing" if phases[0] == "two_phase" else "liquid"
        zone = next((name for name in ("vapour", "supercritical") if name in phases), zone)
        total += steps[(middle > start) & (middle < end)].sum() / coefficients[zone]
    return total
