"""A rough value for every stream of a circuit, from its levels and from the phases that its units need.

This tears every recycle at once. Pressures and enthalpies are pinned at the machines and interpolated between them.
"""

import math
from collections.abc import Collection, Iterable

import numpy as np
from idaes.core import StateBlockData
from pyomo.core.base.var import VarData

from fumarole.errors import PropertyError
from fumarole.modelling.effects import Effect
from fumarole.modelling.structure import AliasGroup, Structure
from fumarole.solver.initialisation.circuits import MACHINES, Circuit, Passage
from fumarole.solver.initialisation.levels import Levels, Surroundings

_FIRM, _LOOSE, _FAINT = 30.0, 0.1, 1e-3  # weights of the terms of an interpolation
_WARMING = 15.0  # K; how far a liquid that carries heat stays from its source, and twice that from its sink
_USUAL_STEAM = 0.2  # share of a separator's feed

Values = dict[AliasGroup, float]


def estimate(
    structure: Structure, circuit: Circuit, levels: Levels, around: Surroundings, known: Collection[AliasGroup]
) -> Values:
    """Values for those of a circuit's flows, pressures and enthalpies that are not ``known``."""
    return _Estimate(structure, circuit, known).values(levels, around)


def high_and_low(passage: Passage) -> tuple[StateBlockData, StateBlockData]:
    """The ends of a passage that changes the pressure."""
    is_falling = passage.effect in (Effect.EXPANDS, Effect.THROTTLES)
    return (passage.inlet, passage.outlet) if is_falling else (passage.outlet, passage.inlet)


class _Estimate:
    def __init__(self, structure: Structure, circuit: Circuit, known: Collection[AliasGroup]) -> None:
        self._group, self._circuit, self._known = structure.group, circuit, known
        self._structure, self._found = structure, dict[AliasGroup, float]()

    def values(self, levels: Levels, around: Surroundings) -> Values:
        self._pressures(levels, around.hottest)
        self._enthalpies(levels, around)
        self._flows(levels.load * around.duty, around.coldest)
        for passage in self._circuit.having(*MACHINES, Effect.PUMPS):  # each has a state for its ideal outlet
            for state in (var.parent_block() for var in self._group(passage.outlet.pressure).members):
                is_inner = state.parent_block() is passage.unit and state is not passage.outlet
                if is_inner and self._group(passage.outlet.enth_mass) in self._found:
                    self._found[self._group(state.enth_mass)] = self._value(passage.outlet.enth_mass)
        return self._found

    def _value(self, var: VarData) -> float:
        value = self._found.get(group := self._group(var), group.value)
        assert value is not None
        return value

    def _pressures(self, levels: Levels, hottest: float) -> None:
        circuit, low, high = self._circuit, math.log(levels.low), math.log(levels.high)
        pins = [(state, (low + high) / 2, _FAINT) for state in circuit.states]
        links = []
        for passage in circuit.passages:
            changes = passage.effect in (*MACHINES, Effect.PUMPS, Effect.THROTTLES)
            links.append((passage.inlet, passage.outlet, _LOOSE if changes else _FIRM))
            if passage.effect in MACHINES:
                pins += zip(high_and_low(passage), (high, low), (1.0, 1.0), strict=True)
        pins += [(feed, math.log(max(2 * feed.boiling_pressure(hottest), 2e5)), _FIRM) for feed in circuit.feeds]
        self._interpolate("pressure", pins, links, is_logarithmic=True)

    def _enthalpies(self, levels: Levels, around: Surroundings) -> None:
        circuit, links = self._circuit, []
        pins = [(state, self._at(state, "liquid", around.hottest), _FAINT) for state in circuit.states]
        for passage in circuit.passages:
            keeps = passage.effect in (Effect.PUMPS, Effect.THROTTLES, Effect.DIVIDES) or self._recuperates(passage)
            links.append((passage.inlet, passage.outlet, 1.0 if keeps else _LOOSE))
            pins += self._pins(passage, levels, around)
        for feed in circuit.feeds:
            phase = "vapour" if feed.phase in ("vapour", "gas") else "liquid"
            weight = 1.0 if feed.phase or not circuit.having(Effect.SEPARATES) else _FAINT
            pins.append((feed, self._at(feed, phase, around.coldest if circuit.is_sink else around.hottest), weight))
        self._interpolate("enth_mass", pins, links)

    def _recuperates(self, passage: Passage) -> bool:
        """Whether it is heated by its own circuit, or heats the same flow. Neither changes its phase much."""
        if passage.effect is Effect.HEATS:
            return bool(self._circuit.other_sides(passage))
        return self._circuit.is_recuperator(passage, self._structure)

    def _pins(
        self, passage: Passage, levels: Levels, around: Surroundings
    ) -> list[tuple[StateBlockData, float, float]]:
        inlet, outlet, effect, circuit = passage.inlet, passage.outlet, passage.effect, self._circuit
        cold = around.coldest + _WARMING
        if effect is Effect.EXPANDS:
            entering = self._at(inlet, "vapour", levels.temperature)
            leaving = entering + self._at(outlet, "vapour") - self._at(inlet, "vapour")
            return [(inlet, entering, 1.0), (outlet, max(leaving, self._at(outlet, "vapour")), 1.0)]
        if effect is Effect.COMPRESSES:
            is_dense = self._value(inlet.pressure) > inlet.substance.critical_pressure
            entering = self._at(inlet, "vapour", cold if is_dense else None)
            return [(inlet, entering, 1.0), (outlet, max(self._at(outlet, "vapour"), entering) + 0.1 * inlet.step, 1.0)]
        if effect is Effect.SEPARATES:
            feed = (1 - _USUAL_STEAM) * self._at(inlet, "liquid") + _USUAL_STEAM * self._at(inlet, "vapour")
            return [(outlet, self._at(outlet, outlet.phase or "liquid"), _FIRM), (inlet, feed, _LOOSE)]
        if not (circuit.is_closed or circuit.having(*MACHINES)):
            return []
        if not circuit.having(*MACHINES):
            warmth = {Effect.HEATS: around.hottest - _WARMING, Effect.COOLS: cold + _WARMING}.get(effect)
            return [] if warmth is None else [(outlet, self._at(outlet, "liquid", warmth), 1.0)]
        if effect is Effect.PUMPS or (effect is Effect.THROTTLES and circuit.having(Effect.COMPRESSES)):
            is_dense = self._value(inlet.pressure) > inlet.substance.critical_pressure
            return [(inlet, self._at(inlet, "liquid", cold if is_dense else None), 1.0)]
        return []

    def _at(self, state: StateBlockData, phase: str, temperature: float | None = None) -> float:
        """The enthalpy at the edge of a phase, or at a temperature if that lies in the phase."""
        pressure, fluid = self._value(state.pressure), state.substance
        edge = state.edge_enthalpy(phase, pressure)
        if temperature is None:
            return edge
        try:
            enthalpy = fluid.at_temperature(pressure, max(temperature, fluid.min_temperature + 1)).enthalpy
        except PropertyError:
            return edge
        return enthalpy if not fluid.has_dome(pressure) else (max if phase == "vapour" else min)(enthalpy, edge)

    def _flows(self, duty: float, coldest: float) -> None:
        """Each unit divides its feed equally. Unless a flow is known, the circuit takes up the duty."""
        circuit = self._circuit
        groups = list(dict.fromkeys(self._group(state.flow_mass) for state in circuit.states))
        place, feeds = {group: k for k, group in enumerate(groups)}, [self._group(s.flow_mass) for s in circuit.feeds]
        balances = np.eye(len(groups))
        balances[[place[group] for group in feeds]] = 0.0
        ways = [
            (place[self._group(p.inlet.flow_mass)], place[self._group(p.outlet.flow_mass)]) for p in circuit.passages
        ]
        ways = [way for way in ways if way[0] != way[1]]
        for start, end in ways:
            balances[end, start] -= 1 / sum(start == other for other, _ in ways)
        balances[[k for k in range(len(groups)) if all(k != end for _, end in ways)]] = 0.0
        shares = np.linalg.solve(balances.T @ balances + _FAINT * np.eye(len(groups)), np.full(len(groups), _FAINT))
        shares = np.maximum(shares / shares.max(), 0.01)
        given = [group.value / shares[k] for k, group in enumerate(groups) if group in self._known and group.value]
        enthalpies = [self._value(state.enth_mass) for state in circuit.states]
        enthalpies += [(self._at(feed, "liquid", coldest) + self._value(feed.enth_mass)) / 2 for feed in circuit.feeds]
        whole = max(given) if given else duty / max(max(enthalpies) - min(enthalpies), circuit.states[0].step / 8)
        self._found |= {
            group: whole * share for group, share in zip(groups, shares, strict=True) if group not in self._known
        }

    def _interpolate(
        self,
        name: str,
        pins: Iterable[tuple[StateBlockData, float, float]],
        links: Iterable[tuple[StateBlockData, StateBlockData, float]],
        is_logarithmic: bool = False,
    ) -> None:
        """By least squares: each pin pulls a state's variable to a value, and each link pulls two together."""
        groups = list(dict.fromkeys(self._group(getattr(state, name)) for state in self._circuit.states))
        place = {group: k for k, group in enumerate(groups)}
        matrix, right = np.zeros((len(groups), len(groups))), np.zeros(len(groups))
        for state, value, weight in pins:
            k = place[self._group(getattr(state, name))]
            matrix[k, k] += weight**2
            right[k] += weight**2 * value
        for *states, weight in links:
            a, b = (place[self._group(getattr(state, name))] for state in states)
            np.add.at(matrix, ([a, b, a, b], [a, b, b, a]), weight**2 * np.array([1, 1, -1, -1]))
        for k, group in enumerate(groups):
            if group in self._known and (given := group.value) is not None:
                matrix[k], right[k] = np.eye(len(groups))[k], math.log(given) if is_logarithmic else given
        for group, value in zip(groups, np.linalg.solve(matrix, right).tolist(), strict=True):
            if group not in self._known:
                low, high = group.bounds()
                self._found[group] = min(max(math.exp(value) if is_logarithmic else value, low), high)
