"""What a sensible design is like, as weak conditions on the shortcut model.

They settle what the specifications leave free, and lead a solve to the root that an engineer would mean: vapour at
each turbine, some flow in each branch, and as much heat in each exchanger as a usual pinch allows.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import casadi as ca
import numpy as np
from idaes.core import StateBlockData
from pyomo.core.base.block import BlockData
from pyomo.core.base.var import VarData

from fumarole.defaults import USUAL_PINCH
from fumarole.modelling.algebra import SYMBOLS, Scalar, Symbol, raw
from fumarole.modelling.effects import Effect
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.shortcut import TEMPERATURE_STEP, LeftOut, Shortcut
from fumarole.modelling.structure import AliasGroup
from fumarole.modelling.variables import kind_of
from fumarole.quantities import TEMPERATURE
from fumarole.solver.initialisation.circuits import Circuit, Passage
from fumarole.solver.initialisation.estimates import high_and_low
from fumarole.solver.initialisation.levels import Levels, Surroundings

_LEAST_RATIO = {Effect.EXPANDS: 1.25, Effect.COMPRESSES: 1.25, Effect.PUMPS: 1.05, Effect.THROTTLES: 1.03}
_KEPT, _FIRM, _PULL = 10.0, 4.0, 0.3  # weights, beside 1 for a level
_LESS, _DEEPER = -1.5, 0.15  # scatters: of the logarithm of a share, and of a margin within a phase
_AS_PINCH = 0.3  # the share of random trials
_JUST_WITHIN = 0.02  # a phase, in fair steps of enthalpy
_TRACE = 0.003  # of a duty or a flow; below it, a preference for more grows no stronger
_ANY = -math.inf, math.inf


@dataclass(frozen=True)
class Trial:
    """One choice of levels. ``random`` scatters the weights, and ``kept`` are values that others have given."""

    levels: Mapping[Circuit, Levels]
    kept: Mapping[AliasGroup, float]
    is_rival: bool  # whether it is of no use if it ends on the same peak as another
    random: np.random.Generator | None = None


class Preference(NamedTuple):
    """A pure number, and the range in which a trial would have it."""

    value: Symbol
    span: Callable[[Trial], tuple[float, float]]
    weight: float
    scatter: float = 0.0  # about how far a random trial shifts the range
    is_given: bool = False  # whether it keeps a value that a user or a section gave


class Preferences:
    def __init__(self, shortcut: Shortcut) -> None:
        self._shortcut = shortcut
        self.items: list[Preference] = []
        self.chooses_a_root = False  # whether one of them is to hold until the true equations nearly do

    def for_circuit(self, circuit: Circuit, around: Surroundings, exchangers: Sequence[int]) -> None:
        """``exchangers`` has the ``id`` of each unit in which a stream is cooled by another."""
        for passage in circuit.passages:
            with suppress(LeftOut):
                self._for_passage(circuit, passage)
                self._for_fixed_temperature(circuit, passage)
                if passage.effect is Effect.HEATS:
                    self._for_heat(circuit, passage, around.duty, id(passage.unit) in exchangers)
        if circuit.stays_liquid:
            for passage in circuit.passages:
                self._at_least(passage.outlet.within(self._shortcut, "liquid"), 0.05, _FIRM)

    def for_driving_force(self, var: VarData) -> None:
        """A pinch, an approach or a coolant's range: any difference of temperature that its unit keeps above zero."""
        if not (group := self._shortcut.structure.group(var)).fixed:
            low, high = group.bounds()
            with suppress(LeftOut):
                self._at_least(
                    self._shortcut(var) / TEMPERATURE_STEP,
                    min(max(USUAL_PINCH, low + 1), high) / TEMPERATURE_STEP,
                    _FIRM,
                )

    def for_candidate(self, difference: VarData, least: VarData) -> None:
        """A random trial may take one end of an exchanger for its pinch. Other specifications may hold the rest."""
        most = (
            (self._shortcut.structure.group(least).value or 0.0) - USUAL_PINCH
        ) / TEMPERATURE_STEP  # so the tightest

        def span(trial: Trial) -> tuple[float, float]:
            return (-math.inf, most) if trial.random is not None and trial.random.random() < _AS_PINCH else _ANY

        with suppress(LeftOut):
            self._add(self._shortcut(difference) / TEMPERATURE_STEP, span, _KEPT)

    def for_power(self, blocks: Sequence[BlockData]) -> bool:
        """Add the net power as a last row that asks for nothing, so that it can be read. Say whether there is one."""
        found = (block.summary().get("net_power") for block in blocks if isinstance(block, SolveHooks))
        count, power = len(self.items), next((var for var in found if var is not None), None)
        with suppress(LeftOut):
            self._add(sum(map(self._shortcut, power.values() if power is not None else [])), lambda _: _ANY, 0.0)
        return len(self.items) > count

    def for_value(self, group: AliasGroup, usual: float) -> None:
        """Keep a variable near any value that a trial has for it. ``usual`` is one of that size."""
        var, step = group.members[0], self._shortcut.kept.get(group)
        scale = step or (
            TEMPERATURE_STEP if kind_of(var) == TEMPERATURE else max(abs(usual), kind_of(var).typical / 10)
        )

        def span(trial: Trial) -> tuple[float, float]:
            return _ANY if (value := trial.kept.get(group)) is None else (value / scale, value / scale)

        with suppress(LeftOut):
            if isinstance(value := self._shortcut(var), Symbol):
                self.items.append(Preference(value / scale, span, _KEPT, is_given=True))

    def _for_passage(self, circuit: Circuit, passage: Passage) -> None:
        shortcut, inlet, effect = self._shortcut, passage.inlet, passage.effect
        is_first = circuit.has_levels and any(
            each.inlet is inlet for each in circuit.first_expanders(shortcut.structure)
        )
        if effect in _LEAST_RATIO:
            high, low = (_log(shortcut(state.pressure)) for state in high_and_low(passage))
            self._at_least(high - low, math.log(_LEAST_RATIO[effect]), _FIRM)
            if effect is Effect.EXPANDS or (effect is Effect.COMPRESSES and circuit.is_closed):
                self._add(high, lambda trial: (math.log(trial.levels[circuit].high),) * 2, _FIRM if is_first else 1.0)
                self._add(low, lambda trial: (math.log(trial.levels[circuit].low),) * 2, 1.0)
        if effect is Effect.EXPANDS:
            self._within(inlet, "vapour")
            if is_first:
                self._add(inlet.within(shortcut, "vapour"), partial(_saturated, circuit), _FIRM, _DEEPER)
                self._add(
                    inlet.rough_properties(shortcut).temperature / TEMPERATURE_STEP,
                    partial(_superheated, circuit),
                    _FIRM,
                )
        elif effect is Effect.THROTTLES and circuit.is_closed and circuit.having(Effect.COMPRESSES):
            self._within(inlet, "liquid")
        elif effect in (Effect.HEATS, Effect.COOLS) and circuit.is_recuperator(passage, shortcut.structure):
            # It leaves the changes of phase to the other exchangers
            is_vapour = (effect is Effect.COOLS) == circuit.makes_power
            self._within(passage.outlet if circuit.makes_power else inlet, "vapour" if is_vapour else "liquid")
        elif effect is Effect.COOLS and circuit.makes_power and not self._next(circuit, passage):
            self._at_least(passage.outlet.within(shortcut, "liquid"), 0.0, 1.0)  # spent steam leaves condensed
        elif effect in (Effect.DIVIDES, Effect.SEPARATES):
            share = shortcut(passage.outlet.flow_mass) / (shortcut(inlet.flow_mass) + 1e-9)
            self._add(_rising(share), lambda _: _about(1.0), _PULL, scatter=_LESS)
            if effect is Effect.SEPARATES and passage.outlet.phase:
                self._at_least(-inlet.within(shortcut, passage.outlet.phase), 0.15, 1.0)

    def _for_fixed_temperature(self, circuit: Circuit, passage: Passage) -> None:
        """One that is fixed after a preheater or a condenser is a liquid's. It might be taken for a boiling point."""
        shortcut, following = self._shortcut, self._next(circuit, passage)
        preheats = passage.effect is Effect.HEATS and any(each.effect is Effect.HEATS for each in following)
        condenses = passage.effect is Effect.COOLS and all(
            each.effect in (Effect.PUMPS, Effect.THROTTLES)
            or (
                each.effect is Effect.COOLS
                and circuit.is_recuperator(each, shortcut.structure)
                and not circuit.makes_power
            )
            for each in following
        )
        is_liquid = circuit.has_levels and (preheats or condenses)
        if is_liquid and shortcut.is_specified(passage.outlet.rough_properties(shortcut).temperature):
            self._at_least(passage.outlet.within(shortcut, "liquid"), 2 * _JUST_WITHIN, 3 * _KEPT)
            self.chooses_a_root = True

    def _for_heat(self, circuit: Circuit, passage: Passage, duty: float, has_hot_side: bool) -> None:
        shortcut = self._shortcut
        rise = shortcut(passage.outlet.enth_mass) - shortcut(passage.inlet.enth_mass)
        if has_hot_side:
            heat = _rising(shortcut(passage.inlet.flow_mass) * rise / duty)
            self._add(heat, lambda trial: _about(trial.levels[circuit].load), _PULL, scatter=_LESS)
        self._at_least(rise / passage.inlet.step, 0.08, 1.0 if not has_hot_side else _FIRM)

    def _next(self, circuit: Circuit, passage: Passage) -> list[Passage]:
        """Those that take the stream which leaves a passage."""
        leaving = (group := self._shortcut.structure.group)(passage.outlet.enth_mass)
        return [each for each in circuit.passages if group(each.inlet.enth_mass) is leaving]

    def _within(self, state: StateBlockData, phase: str) -> None:
        self._add(state.within(self._shortcut, phase), lambda _: (_JUST_WITHIN, math.inf), 1.0, _DEEPER)

    def _at_least(self, value: Scalar, least: float, weight: float) -> None:
        self._add(value, lambda _: (least, math.inf), weight)

    def _add(
        self, value: Scalar, span: Callable[[Trial], tuple[float, float]], weight: float, scatter: float = 0.0
    ) -> None:
        if isinstance(value, Symbol) and not value.node.is_constant():
            self.items.append(Preference(value, span, weight, scatter))


def _saturated(circuit: Circuit, trial: Trial) -> tuple[float, float]:
    return (-math.inf, 2 * _JUST_WITHIN) if trial.levels[circuit].temperature is None else _ANY


def _superheated(circuit: Circuit, trial: Trial) -> tuple[float, float]:
    return _ANY if (temperature := trial.levels[circuit].temperature) is None else (temperature / TEMPERATURE_STEP,) * 2


def _log(value: Scalar) -> Scalar:
    return SYMBOLS.log(value) if isinstance(value, Symbol) else math.log(value)


def _rising(share: Scalar) -> Scalar:
    """Like a logarithm, but straight through zero."""
    return Symbol(ca.asinh(raw(share / _TRACE)))


def _about(share: float) -> tuple[float, float]:
    return (math.asinh(share / _TRACE),) * 2
