"""A loop's fluid as a function of pressure and enthalpy, tabulated once so that arrays need no CoolProp call.

The table's pressure is counted from a floor, under which a design is pruned: the boiling pressure for water, and a
margin above the critical pressure for CO2. So every entry is in one phase, and the table is smooth.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator, RectBivariateSpline

from fumarole.defaults import CRITICAL_MARGIN
from fumarole.properties.substance import PropertyError, Substance, substance
from fumarole.properties.transport import viscosity

_COLDEST, _HOTTEST, _HIGHEST = 245.0, 975.0, 2500e5
_KNEE = 30e5  # pressures are evenly spaced up to about this far above the floor, and logarithmically beyond
_CLEARANCE = 500.0  # Pa above boiling, so that no flash on the floor finds two phases
_FLASHED, _CELLS = (22, 72), (160, 1024)  # by pressure and enthalpy: CoolProp's states, and splines through them


class States(NamedTuple):
    """Arrays of a fluid's states. Their slopes are approximate, and serve only Newton's method."""

    temperature: np.ndarray
    density: np.ndarray
    viscosity: np.ndarray
    margin: np.ndarray  # pressure above the table's floor
    temperature_by_enthalpy: np.ndarray
    density_by_enthalpy: np.ndarray
    density_by_pressure: np.ndarray


class FluidTable:
    """A table of states that is bilinear in each cell. Under the floor, it gives the state at the floor."""

    def __init__(self, fluid: Substance) -> None:
        self.fluid = fluid
        top = fluid.critical_pressure + (0 if fluid.is_water else CRITICAL_MARGIN)
        cold = (
            fluid.saturated_at(fluid.min_temperature).liquid if fluid.is_water else fluid.at_temperature(top, _COLDEST)
        )
        self.enthalpies = cold.enthalpy, fluid.at_temperature(top, _HOTTEST).enthalpy
        self._steps = np.log1p(_HIGHEST / _KNEE) / _CELLS[0], (self.enthalpies[1] - self.enthalpies[0]) / _CELLS[1]
        heights, enthalpies = self._steps[0] * np.arange(_CELLS[0] + 1), np.linspace(*self.enthalpies, _CELLS[1] + 1)
        floor = _boiling(fluid, enthalpies) if fluid.is_water else np.full_like(enthalpies, top)
        self._floor = floor[:-1], np.diff(floor)

        rows, share = np.linspace(0, heights[-1], _FLASHED[0]), np.linspace(0, 1, _FLASHED[1])
        columns = np.rint(_CELLS[1] * (0.6 * share + 0.4 * share**3)).astype(int)  # closer where it is cold and dense
        flashed = np.array([_flash(fluid, floor[columns] + _KNEE * np.expm1(row), enthalpies[columns]) for row in rows])
        temperature, density, entropy = (
            RectBivariateSpline(rows, enthalpies[columns], flashed[..., k], kx=5, ky=5)(heights, enthalpies)
            for k in range(3)
        )
        viscous = viscosity(fluid, np.maximum(temperature, _COLDEST), density)
        self._temperature, self._density, self._viscosity, self._entropy = map(
            _cells, (temperature, density, viscous, entropy)
        )

    def _locate(self, pressure: np.ndarray, enthalpy: np.ndarray) -> tuple[np.ndarray, ...]:
        """The cell, the place in it by pressure and by enthalpy, and the margin."""
        along = (enthalpy - self.enthalpies[0]) * (1 / self._steps[1])
        column = along.astype(np.intp).clip(0, _CELLS[1] - 1)
        along -= column
        margin = pressure - self._floor[0].take(column) - self._floor[1].take(column) * along
        up = np.log(margin.clip(0, _HIGHEST * (1 - 1e-9)) * (1 / _KNEE) + 1) * (1 / self._steps[0])
        row = up.astype(np.intp)
        up -= row
        return row * _CELLS[1] + column, up, along, margin

    def states(self, pressure: np.ndarray, enthalpy: np.ndarray) -> States:
        cell, up, along, margin = self._locate(pressure, enthalpy)
        temperature, warming, _ = _bilinear(self._temperature, cell, up, along)
        density, swelling, packing = _bilinear(self._density, cell, up, along)
        packing *= (margin > 0) / ((np.abs(margin) + _KNEE) * self._steps[0])
        viscous = _bilinear(self._viscosity, cell, up, along)[0]
        return States(
            temperature, density, viscous, margin, warming / self._steps[1], swelling / self._steps[1], packing
        )

    def at_temperature(self, pressure: np.ndarray, temperature: np.ndarray, near: np.ndarray) -> tuple[np.ndarray, ...]:
        """Enthalpy and entropy, by a step of Newton's method from an enthalpy ``near`` the answer."""
        place = self._locate(pressure, near)[:3]
        found, warming, _ = _bilinear(self._temperature, *place)
        step = (temperature - found) / warming * self._steps[1]
        return near + step, _bilinear(self._entropy, *place)[0] + 2 * step / (temperature + found)


@cache
def fluid_table(name: str) -> FluidTable:
    return FluidTable(substance(name))


def _boiling(fluid: Substance, enthalpies: np.ndarray) -> np.ndarray:
    """The pressure at which liquid of each enthalpy boils, and past the critical point the critical pressure."""
    span = fluid.critical_temperature - fluid.min_temperature
    liquid = [fluid.saturated_at(fluid.min_temperature + span * (1 - x**3)).liquid for x in np.linspace(1, 0.02, 200)]
    curve = PchipInterpolator([each.enthalpy for each in liquid], np.log([each.pressure for each in liquid]))
    return np.exp(curve(np.minimum(enthalpies, liquid[-1].enthalpy))) + _CLEARANCE


def _flash(fluid: Substance, pressures: np.ndarray, enthalpies: np.ndarray) -> np.ndarray:
    """Temperature, density and entropy along a row, continued into the corner where the fluid would freeze."""
    found = {}
    for pressure, enthalpy in zip(pressures.tolist(), enthalpies.tolist(), strict=True):
        try:
            point = fluid.at_enthalpy(pressure, enthalpy)
        except PropertyError:
            continue
        found[enthalpy] = point.temperature, point.density, point.entropy
    return CubicSpline(list(found), list(found.values()))(enthalpies)


def _cells(values: np.ndarray) -> tuple[np.ndarray, ...]:
    """For each cell, the value at its corner and its changes with pressure, with enthalpy, and with both."""
    up, along = np.diff(values, axis=0), np.diff(values, axis=1)
    return values[:-1, :-1].ravel(), up[:, :-1].ravel(), along[:-1].ravel(), np.diff(up, axis=1).ravel()


def _bilinear(
    cells: tuple[np.ndarray, ...], cell: np.ndarray, up: np.ndarray, along: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The value, and its changes across the cell with enthalpy and with pressure."""
    value, by_pressure, by_enthalpy, twist = (each.take(cell, mode="clip") for each in cells)
    twist *= up
    by_enthalpy += twist
    value += by_enthalpy * along
    value += by_pressure * up
    return value, by_enthalpy, by_pressure
