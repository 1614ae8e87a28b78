"""The wiring as circuits: the streams that share their fluid, with the way that each takes through each unit."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pyomo.environ as pyo
from idaes.core import StateBlockData, UnitModelBlockData
from pyomo.network import Port

from fumarole.modelling.compat import components
from fumarole.modelling.effects import Effect
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.structure import AliasGroup, Structure
from fumarole.modelling.wiring import is_inlet
from fumarole.solver.initialisation.foreign import effect_of_foreign

MACHINES = Effect.EXPANDS, Effect.COMPRESSES


class Passage(NamedTuple):
    unit: UnitModelBlockData
    inlet: StateBlockData
    outlet: StateBlockData
    effect: Effect


@dataclass(eq=False)
class Circuit:
    """At one operating point. ``states`` has those at ports, so both ends of each arc."""

    point: float
    states: list[StateBlockData] = field(default_factory=list)
    passages: list[Passage] = field(default_factory=list)
    feeds: list[StateBlockData] = field(default_factory=list)  # where fluid enters it
    has_own_start: bool = False  # whether a section starts it, or the laws of its units are too large for a shortcut

    @property
    def is_closed(self) -> bool:
        return not self.feeds

    @property
    def makes_power(self) -> bool:
        return bool(self.having(Effect.EXPANDS))

    @property
    def is_sink(self) -> bool:
        """Whether it only takes up heat, as cooling water does."""
        return bool(self.having(Effect.HEATS)) and not self.having(Effect.COOLS, Effect.SEPARATES, *MACHINES)

    @property
    def stays_liquid(self) -> bool:
        """Whether it is a loop that only carries heat."""
        may_boil = any(state.phase not in (None, "liquid", "single") for state in self.states)
        return self.is_closed and not self.having(*MACHINES) and not may_boil

    @property
    def is_built(self) -> bool:
        return any(getattr(passage.unit, "is_frozen", False) for passage in self.passages)

    @property
    def has_levels(self) -> bool:
        """Whether it is a cycle whose pressure levels are still to be chosen."""
        is_cycle = self.having(*MACHINES) and (self.is_closed or (self.makes_power and self._is_pumped_to_boil))
        return bool(is_cycle) and not self.has_own_start and not self.is_built

    @property
    def _is_pumped_to_boil(self) -> bool:
        return bool(self.having(Effect.PUMPS) and self.having(Effect.HEATS) and not self.having(Effect.SEPARATES))

    @property
    def key(self) -> int:
        """The same at every operating point."""
        return id(self.states[0].parent_component())

    def first_expanders(self, structure: Structure) -> list[Passage]:
        """Those whose vapour has passed no other since it was pumped."""
        group, expanders = structure.group, self.having(Effect.EXPANDS)

        def stream(state: StateBlockData) -> tuple[AliasGroup, ...]:
            return group(state.flow_mass), group(state.pressure), group(state.enth_mass)

        onward = [each for each in self.passages if each.effect not in (Effect.PUMPS, Effect.COMPRESSES)]
        reached = {stream(each.outlet) for each in expanders}
        while more := {stream(each.outlet) for each in onward if stream(each.inlet) in reached} - reached:
            reached |= more
        return [each for each in expanders if stream(each.inlet) not in reached] or expanders

    def other_sides(self, passage: Passage) -> list[Passage]:
        """Where a cycle exchanges heat with itself, the other ways through that exchanger."""
        sides = self.having(Effect.HEATS, Effect.COOLS) if self.is_closed and self.having(*MACHINES) else []
        return [each for each in sides if each.unit is passage.unit and each.effect is not passage.effect]

    def is_recuperator(self, passage: Passage, structure: Structure) -> bool:
        """Whether a passage exchanges heat with the same flow, elsewhere in its cycle."""
        flow = structure.group(passage.inlet.flow_mass)
        return any(structure.group(each.inlet.flow_mass) is flow for each in self.other_sides(passage))

    def having(self, *effects: Effect) -> list[Passage]:
        return [passage for passage in self.passages if passage.effect in effects]


def ports_of(unit: UnitModelBlockData) -> Iterator[tuple[Port, dict[float, StateBlockData]]]:
    """Each port of one of our fluids, with its state at each operating point."""
    for port in components(unit, Port):
        if "flow_mass" in port.vars:
            states = {t: flow.parent_block() for t, flow in port.vars["flow_mass"].items()}
            if isinstance(next(iter(states.values())), SolveHooks):
                yield port, states


def circuits_of(structure: Structure, units: Sequence[UnitModelBlockData], started: Collection[int]) -> list[Circuit]:
    """``started`` has the ``id`` of each unit to which a section gives its initial values."""
    leader: dict[AliasGroup, AliasGroup] = {}

    def root(state: StateBlockData) -> AliasGroup:
        group = structure.group(state.flow_mass)
        while group in leader:
            group = leader[group]
        return group

    states, passages, feeds = [], list[Passage](), []
    for unit in units:
        ports = list(ports_of(unit))
        for t in ports[0][1] if ports else []:
            inlets = [each[t] for port, each in ports if is_inlet(port)]
            outlets = [each[t] for port, each in ports if not is_inlet(port)]
            states += inlets + outlets
            passages += (own := list(_passages(structure, unit, inlets, outlets)))
            feeds += [state for state in outlets if all(state is not passage.outlet for passage in own)]
            feeds += [each[t] for port, each in ports if is_inlet(port) and not port.arcs()]
    for passage in passages:
        if (first := root(passage.inlet)) is not (second := root(passage.outlet)):
            leader[second] = first
    circuits: dict[AliasGroup, Circuit] = {}
    for state in states:
        circuits.setdefault(root(state), Circuit(state.index())).states.append(state)
    for passage in passages:
        circuits[root(passage.inlet)].passages.append(passage)
    for state in feeds:
        circuits[root(state)].feeds.append(state)
    for circuit in circuits.values():
        _interpret(circuit, started)
    return list(circuits.values())


def _passages(
    structure: Structure, unit: UnitModelBlockData, inlets: list[StateBlockData], outlets: list[StateBlockData]
) -> Iterator[Passage]:
    """An inlet leads to the outlet that has its flow. Any other leads to all the other outlets of its fluid."""

    def is_same_stream(inlet: StateBlockData, outlet: StateBlockData) -> bool:
        is_one_side = inlet.parent_block() is outlet.parent_block() is not unit  # IDAES's control volumes
        return is_one_side or structure.group(inlet.flow_mass) is structure.group(outlet.flow_mass)

    others = [outlet for outlet in outlets if not any(is_same_stream(inlet, outlet) for inlet in inlets)]
    for k, inlet in enumerate(inlets):
        effect = unit.effect_on(inlet) if hasattr(unit, "effect_on") else effect_of_foreign(unit, inlet)
        own = [outlet for outlet in outlets if is_same_stream(inlet, outlet)]
        if len(own) > 1 and len(inlets) == len(outlets):  # both sides of a recuperator have one flow
            own = [outlets[k]]
        for outlet in own or [outlet for outlet in others if outlet.substance is inlet.substance]:
            yield Passage(unit, inlet, outlet, effect)


def _interpret(circuit: Circuit, started: Collection[int]) -> None:
    def is_large(unit: pyo.Block) -> bool:
        return not getattr(unit, "is_in_shortcut", True)

    driving = circuit.having(*MACHINES) or circuit.passages
    circuit.has_own_start = (circuit.is_closed and any(is_large(passage.unit) for passage in circuit.passages)) or (
        bool(driving) and all(id(passage.unit) in started for passage in driving)
    )
    if circuit.is_closed and not circuit.has_own_start:
        circuit.passages = [each._replace(effect=_effect_in_a_cycle(each)) for each in circuit.passages]


def _effect_in_a_cycle(passage: Passage) -> Effect:
    """A user's unit may not say. In a cycle, whatever makes power is an expander, and whatever takes it a machine."""
    if passage.effect is not Effect.UNKNOWN or not hasattr(passage.unit, "makes_power"):
        return passage.effect
    if passage.unit.makes_power:
        return Effect.EXPANDS
    if passage.unit.takes_power:
        return Effect.PUMPS if passage.inlet.phase == "liquid" else Effect.COMPRESSES
    return Effect.UNKNOWN
