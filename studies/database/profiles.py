"""Pressure and enthalpy along many loops at once, each at one age, and Newton's step towards them."""

from collections.abc import Mapping

import numpy as np

from fumarole.quantities import GRAVITY
from fumarole.studies.database.fluid_table import FluidTable, States
from fumarole.studies.database.sweeps import counterflow, defects, march
from fumarole.units.subsurface.loop_legs import Leg, Local, Loop

Columns = Mapping[str, np.ndarray]  # a value of each axis for each loop, in SI

_GRADING = 8000.0  # J/(kg K), a few times the fluids' heat capacities


def legs(table: FluidTable, shape: str, fixed: Mapping[str, float], loops: Columns) -> list[Leg]:
    """The legs of loops with one lateral, as wide as the well. ``loops`` has their ``age`` too."""
    return Loop(
        fluid=table.fluid,
        shape=shape,
        laterals=1,
        lateral_spacing=0.0,
        fan_out=0.0,
        lateral_diameter=loops["diameter"],
        diffusivity=loops["conductivity"] / (fixed["density"] * fixed["heat_capacity"]),
        algebra=np,
        **{name: loops[name] for name in ("flow", "depth", "lateral_length", "diameter", "gradient", "conductivity")},
        **{name: fixed[name] for name in ("roughness", "pipe_wall", "pipe_conductivity", "surface_temperature")},
    ).legs(loops["age"])


def penalty(leg: Leg) -> np.ndarray:
    """A leg's stiffness: about one if the fluid nearly reaches the rock's temperature, and more at lower flows."""
    return leg.outer.conductance * leg.outer.length / (leg.outer.flow * _GRADING)


def _mesh(leg: Leg, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """The nodes' positions, and half a step at each. They crowd at the start of a stiff leg."""
    even = np.linspace(0, 1, nodes)[:, None]
    first = 1 / (1 + penalty(leg))
    bent = (1 - first) * even
    return even * (first + bent), (first / 2 + bent) / (nodes - 1)


def _local(states: States, *where: int | slice) -> Local:
    return Local(states.temperature[where], states.density[where], states.viscosity[where])


def improve(table: FluidTable, legs: list[Leg], pressure: np.ndarray, enthalpy: np.ndarray) -> tuple[np.ndarray, ...]:
    """Correct the profiles in place: enthalpy at the present pressures, and then pressure.

    Returns each loop's largest correction in kelvin and in pascals, and its least margin above the table's floor.
    """
    states = table.states(pressure, enthalpy)
    pushing, heating, weight, rock, across = (np.zeros_like(pressure) for _ in range(5))
    backwards = slice(None, None, -1)
    for k, leg in enumerate(legs):
        position, half = _mesh(leg, pressure.shape[1])
        inner = _local(states, -1 - k, backwards) if leg.inner else None
        slopes = leg.slopes(position, _local(states, k), inner)
        pushing[k], heating[k], weight[k] = slopes[0] * half, slopes[1] * half, GRAVITY * leg.outer.rise * half
        to_rock, to_pipe = leg.conductances(_local(states, k, -1), _local(states, -1 - k, 0))
        reach = leg.outer.length / leg.outer.flow * half
        rock[k] = to_rock * reach
        if inner:
            back = -1 - k, backwards
            pushing[back], heating[back], weight[back] = -slopes[2] * half, -slopes[3] * half, -weight[k]
            across[k] = across[back] = to_pipe * reach

    warming, lacking = states.temperature_by_enthalpy, defects(enthalpy, heating)
    gain = counterflow(rock * warming, across * warming, lacking) if legs[0].inner else march(-rock * warming, lacking)
    by_density = -pushing / states.density - 2 * weight  # weight goes as the density, and friction as its inverse
    swelling = by_density * np.maximum(states.density_by_enthalpy * gain, -0.5 * states.density)
    rate = np.minimum(by_density * states.density_by_pressure, 0.5)
    rise = march(rate, defects(pressure, pushing) + swelling[:, :-1] + swelling[:, 1:])

    pressure += rise
    enthalpy += gain
    enthalpy.clip(*table.enthalpies, out=enthalpy)  # a loop that is held here never converges
    return np.abs(gain * warming).max((0, 1)), np.abs(rise).max((0, 1)), (states.margin + rise).min((0, 1))
