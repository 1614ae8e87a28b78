"""Values for all of a flowsheet, from the blocks' turns and from estimates of the streams for which they wait."""

from collections.abc import Mapping, Sequence

import pyomo.environ as pyo
from idaes.core import StateBlockData
from pyomo.core.base.var import VarData

from fumarole.modelling.effects import Effect
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.structure import AliasGroup, Structure
from fumarole.solver.diagnostics.specification import why_unstarted
from fumarole.solver.diagnostics.user_limits import name_of
from fumarole.solver.initialisation.circuits import Circuit
from fumarole.solver.initialisation.estimates import estimate
from fumarole.solver.initialisation.levels import Levels, levels_at, surroundings
from fumarole.solver.initialisation.turns import forget, take_turns

Values = Mapping[AliasGroup, float]

_DRY = 1e-3  # kg/s; a poor flow to start from


class Groundwork:
    """For one of the starts that the blocks offer, and some guesses of the user's. The model is left at ``values``.

    Attributes:
        is_whole: Whether the blocks gave every value by themselves.
        is_final: Whether those are good to start from, so that no stream needs an estimate.
        certain: The streams' values that follow from the fixed ones alone.
        kept: The user's guesses, and what the sections have given their own streams.
        unfed: The inputs to which nothing gave a value, each with the words for that.
    """

    def __init__(
        self,
        structure: Structure,
        blocks: Sequence[pyo.Block],
        circuits: Sequence[Circuit],
        variant: int,
        guesses: Values,
    ) -> None:
        self._structure, self._blocks, self._circuits, self._variant = structure, blocks, circuits, variant
        turns = self._take_turns(guesses, {})
        self.variants, self.doubts = turns.variants, turns.doubts
        self.is_whole = not turns.missing and not turns.errors
        self.around = surroundings(structure, circuits, turns.is_founded)
        streams = self._groups(*circuits)
        self.certain = _present([group for group in streams if turns.certain(group.members[0])])
        self.kept = _present([*guesses, *self._groups(*(each for each in circuits if each.has_own_start))])
        feeds = [state for circuit in circuits for state in circuit.feeds]
        fed = [state.pressure for state in feeds] + [s.enth_mass for s in feeds if turns.is_founded(s.enth_mass)]
        self._firm = {*self.kept, *self.certain, *_present([structure.group(var) for var in fed])}
        self.unfed = self._named([v for s in feeds for v in (s.pressure, s.enth_mass) if not turns.known(v)])
        own = [circuit for circuit in circuits if not (circuit.has_own_start or circuit.is_built)]
        self.is_final = self.is_whole and not (own and (self.doubts or any(map(self._is_unsure, own))))
        if not self.is_final:
            self.estimate(self.usual_levels())
            cycles = _present(self._groups(*(circuit for circuit in circuits if circuit.has_levels)))
            self.unfed += self._named(self._take_turns(cycles | dict(guesses), _present(streams)).missing)
        self.values = values_of(structure)

    def usual_levels(self) -> dict[Circuit, Levels]:
        return {circuit: levels_at(circuit, self.around[circuit.point]) for circuit in self._circuits}

    def loose_pressures(self) -> list[tuple[VarData, str]]:
        """As ``unfed``, for each loop of liquid with no fixed pressure. Nothing else would tell it from any other."""
        found = []
        for circuit in (each for each in self._circuits if each.stays_liquid and not each.has_own_start):
            if not any(self._structure.group(state.pressure).fixed for state in circuit.states):
                var = next((each.inlet for each in circuit.having(Effect.PUMPS)), circuit.states[0]).pressure
                found.append((var, f"Too little is fixed: a loop of liquid has no pressure. Fix {name_of(var)}."))
        return found

    def estimate(self, levels: Mapping[Circuit, Levels], is_thorough: bool = False) -> None:
        """Give rough values to the streams that have none, and to all those in which the blocks' own are unsure."""
        for circuit in self._circuits:
            flows = (self._structure.group(state.flow_mass) for state in circuit.feeds)
            is_sized = all(flow.fixed or flow in self._firm for flow in flows)
            is_anew = not circuit.has_own_start and (is_thorough or not is_sized or self._is_unsure(circuit))
            groups = self._groups(circuit)
            known = {g for g in groups if g.fixed or (g.value is not None and (g in self._firm or not is_anew))}
            if len(known) < len(groups):
                found = estimate(self._structure, circuit, levels[circuit], self.around[circuit.point], known)
                for group, value in found.items():
                    group.set(value)

    def _is_unsure(self, circuit: Circuit) -> bool:
        group = self._structure.group
        fed = [group(state.enth_mass) for state in circuit.feeds]
        flows = _present([group(state.flow_mass) for state in circuit.states]).values()
        is_fed = all(each.fixed or each in self._firm for each in fed)
        return circuit.has_levels or not is_fed or min(flows, default=_DRY) < _DRY

    def _take_turns(self, locked: Values, loose: Values) -> Guesses:
        forget(self._structure)
        turns = Guesses(self._structure, self._variant)
        turns.preset(loose)
        turns.preset(locked, is_locked=True)
        is_rough = any(c.has_levels for c in self._circuits) and not any(c.has_own_start for c in self._circuits)
        take_turns(turns, self._blocks, is_rough=is_rough, is_forgiving=True)
        return turns

    def _named(self, variables: Sequence[VarData]) -> list[tuple[VarData, str]]:
        return [(var, why_unstarted(self._structure, var)) for var in variables]

    def _groups(self, *circuits: Circuit) -> list[AliasGroup]:
        states: list[StateBlockData] = [state for circuit in circuits for state in circuit.states]
        variables = (var for state in states for var in (state.flow_mass, state.pressure, state.enth_mass))
        return list(dict.fromkeys(map(self._structure.group, variables)))


def _present(groups: Sequence[AliasGroup]) -> dict[AliasGroup, float]:
    """The values of those that are free and have one."""
    return {group: value for group in groups if not group.fixed and (value := group.value) is not None}


def values_of(structure: Structure) -> dict[AliasGroup, float]:
    return _present(structure.distinct_groups())


def restore(structure: Structure, values: Values) -> None:
    forget(structure)
    for group, value in values.items():
        group.set(value)
