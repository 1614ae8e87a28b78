"""The pressure levels at which a circuit may start, from the hottest source, the coldest sink and its fluid's dome.

A cycle's power or cost can have a peak well below the critical point, and others near or above it. A local solver
finds only the peak that it starts on, so each level that is in reach is offered.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from idaes.core import StateBlockData
from pyomo.core.base.var import VarData

from fumarole.defaults import USUAL_PINCH
from fumarole.errors import PropertyError
from fumarole.modelling.effects import Effect
from fumarole.modelling.structure import Structure
from fumarole.modelling.variables import kind_of
from fumarole.quantities import POWER, TEMPERATURE, ZERO_CELSIUS
from fumarole.solver.initialisation.circuits import MACHINES, Circuit

_SINK, _COLD_ENOUGH, _LEAST_SPAN = ZERO_CELSIUS + 20, ZERO_CELSIUS + 45, 40.0  # where nothing says otherwise
_USUAL_DUTY, _NO_DUTY = 1e7, 100.0  # W
_HEAT_FOR_POWER = 6.0
_APPROACH = 15.0  # K between a sink and the fluid that condenses against it
_HIGHEST_USUAL = 0.96  # of the critical temperature
_NEAR_CRITICAL, _HIGHEST_BOILING, _SUPERCRITICAL = 0.75, 0.97, 1.3  # of the critical pressure
_REAL_SUPERHEAT = 3.0  # K


class Surroundings(NamedTuple):
    """The lowest and the highest temperature that are known at an operating point, and a duty that is typical there."""

    coldest: float
    hottest: float
    duty: float


class Levels(NamedTuple):
    """``temperature`` is that of a turbine's inlet, unless it is about saturated. ``load`` is a share of the duty."""

    low: float
    high: float
    temperature: float | None = None
    load: float = 1.0


def surroundings(
    structure: Structure, circuits: Sequence[Circuit], is_known: Callable[[VarData], bool] = lambda var: True
) -> dict[float, Surroundings]:
    """By operating point. They are read from the fixed values, and from the feeds whose state ``is_known``."""
    fixed = [var for var in structure.find(pyo.Var) if var.fixed and var.value is not None]
    fixed = [var for var in fixed if getattr(var.parent_component(), "kind", None) in (TEMPERATURE, POWER)]
    found = {}
    for t in dict.fromkeys(circuit.point for circuit in circuits):
        given = [var for var in fixed if _point_of(var) in (t, None)]
        found[t] = _surroundings(structure, [each for each in circuits if each.point == t], given, is_known)
    return found


def _surroundings(
    structure: Structure, circuits: Sequence[Circuit], fixed: Sequence[VarData], is_known: Callable[[VarData], bool]
) -> Surroundings:
    makes_power = any(circuit.makes_power for circuit in circuits)
    temperatures = [var.value for var in fixed if kind_of(var) == TEMPERATURE]
    stated, asked, supplied = list[float](), [_heat_for(var, makes_power) for var in fixed], list[float]()
    for circuit in circuits:
        for state in circuit.states if circuit.has_own_start and circuit.is_closed else circuit.feeds:
            if is_known(state.enth_mass) and (temperature := temperature_of(state)) is not None:
                temperatures.append(temperature)
                if is_known(state.flow_mass) and not circuit.is_sink:
                    spent = state.edge_enthalpy("liquid", state.boiling_pressure(min(_SINK, temperature - _APPROACH)))
                    heats = stated if structure.group(state.flow_mass).fixed else supplied
                    heats.append(state.flow_mass.value * (state.enth_mass.value - spent) / 2)
    if not all(is_known(feed.enth_mass) for circuit in circuits for feed in circuit.feeds):
        temperatures += (each for circuit in circuits for each in _boiling_points(circuit, is_known))
    coldest, hottest = min(temperatures, default=_SINK), max(temperatures, default=_SINK)
    if makes_power:
        coldest = coldest if coldest < _COLD_ENOUGH else _SINK
        hottest = hottest if hottest > coldest + _APPROACH + _LEAST_SPAN else coldest + 3 * _LEAST_SPAN
    duties = (max(each, default=0.0) for each in (stated, asked, supplied))
    return Surroundings(coldest, hottest, next((duty for duty in duties if duty > _NO_DUTY), _USUAL_DUTY))


def _heat_for(var: VarData, makes_power: bool) -> float:
    """About how much heat a plant takes that has this fixed value, if it is a duty or a power."""
    if kind_of(var) != POWER:
        return 0.0
    return abs(var.value) * (_HEAT_FOR_POWER if makes_power and "power" in var.parent_component().local_name else 1)


def _boiling_points(circuit: Circuit, is_known: Callable[[VarData], bool]) -> Iterator[float]:
    """The least temperatures that a source must have, to give vapour at the pressures that are known."""
    needs = [(each.inlet, 2 * _APPROACH) for each in circuit.having(Effect.EXPANDS, Effect.SEPARATES)]
    for state, margin in needs + [(feed, 0.0) for feed in circuit.feeds if feed.phase != "liquid"]:
        if is_known(state.pressure) and state.substance.has_dome(state.pressure.value or 0.0):
            yield state.substance.saturated(state.pressure.value).temperature + margin


def temperature_of(state: StateBlockData) -> float | None:
    if state.pressure.value is None or state.enth_mass.value is None:
        return None
    try:
        return state.point().temperature
    except PropertyError:
        return None


def _point_of(var: VarData) -> float | None:
    block, index = var.parent_block(), var.index()
    while block is not None and index is None:
        block, index = block.parent_block(), block.index()
    return index


def offered_levels(structure: Structure, circuit: Circuit, around: Surroundings) -> list[Levels]:
    """The usual one first."""
    usual = levels_at(circuit, around)
    if not (circuit.has_levels and (expanders := circuit.first_expanders(structure)) and circuit.having(Effect.PUMPS)):
        return [usual]
    inlets, fluid = [structure.group(each.inlet.pressure) for each in expanders], circuit.states[0].substance
    spans = [(group.value or 0.0,) * 2 if group.fixed else group.bounds() for group in inlets]
    least, most = map(max, zip(*spans, strict=True))
    hottest, offers = around.hottest - USUAL_PINCH, [usual]
    boiling = min(most, _HIGHEST_BOILING * fluid.critical_pressure)
    if usual.high < fluid.critical_pressure and boiling >= _NEAR_CRITICAL * fluid.critical_pressure:
        room = hottest - (saturation := fluid.saturated(boiling).temperature)
        room *= least <= boiling
        offers += [usual._replace(high=boiling)] if room > 1 else []
        offers += [usual._replace(high=boiling, temperature=saturation + room / 2)] * (room > 2 * _REAL_SUPERHEAT)
        if most > fluid.critical_pressure and hottest > fluid.critical_temperature + 2 * _REAL_SUPERHEAT:
            offers.append(_supercritical(circuit, usual.low, hottest))
    return offers


def levels_at(circuit: Circuit, around: Surroundings, random: np.random.Generator | None = None) -> Levels:
    """The usual levels, or with ``random`` any that are plausible."""
    state, fluid = circuit.states[0], circuit.states[0].substance
    critical, ceiling = fluid.critical_pressure, _HIGHEST_USUAL * fluid.critical_temperature
    height, shift, heat = (0.5, 0.0, 0.0) if random is None else random.uniform((0.2, -10, -1), (0.9, 15, 0.9))
    coldest, hottest = around.coldest, around.hottest
    if not circuit.having(Effect.EXPANDS):
        if not circuit.having(*MACHINES):  # it carries heat as a liquid
            return Levels(pressure := max(2 * state.boiling_pressure(hottest), 2e5), pressure)
        low = state.boiling_pressure(min(coldest - _APPROACH + shift, ceiling))
        warm = max(hottest + 2 * _APPROACH * height, coldest + _APPROACH)
        return Levels(low, state.boiling_pressure(warm) if warm < ceiling else _SUPERCRITICAL * critical)
    cold = coldest + _APPROACH + shift
    if not circuit.is_closed and not circuit.has_levels:  # its own feed is what boils
        hottest = max(filter(None, map(temperature_of, circuit.feeds)), default=hottest)
    low = state.boiling_pressure(min(cold, fluid.critical_temperature - 4))
    if circuit.having(Effect.COMPRESSES) and not circuit.having(Effect.PUMPS):  # a cycle of gas alone
        low = 1.05 * critical if fluid.critical_temperature > _SINK else 1e6
        return Levels(low, (1.5 + 2 * height) * low, hottest - _APPROACH)
    boiling = cold + height * (hottest - cold)
    if ceiling < cold + _APPROACH or (random is not None and boiling > fluid.critical_temperature):
        found = _supercritical(circuit, low, hottest - USUAL_PINCH)
        return found._replace(high=found.high * math.exp((height - 0.5) / 2))
    boiling = min(boiling, ceiling)
    superheated = boiling + heat * (hottest - boiling) if heat > 0 else None
    return Levels(low, state.boiling_pressure(boiling), superheated)


def _supercritical(circuit: Circuit, low: float, hottest: float) -> Levels:
    fluid = circuit.states[0].substance
    temperature = hottest - min(2 * USUAL_PINCH, (hottest - fluid.critical_temperature) / 4)
    return Levels(
        low,
        max(min(temperature / fluid.critical_temperature, 1.2) ** 4 * fluid.critical_pressure, 2 * low),
        temperature,
    )
