"""The combinations of levels from which a flowsheet with several circuits is started."""

from collections.abc import Mapping, Sequence

import numpy as np

from fumarole.modelling.structure import Structure
from fumarole.solver.initialisation.circuits import Circuit
from fumarole.solver.initialisation.levels import Levels, Surroundings, levels_at, offered_levels

_IDLE = 0.01  # of the duty

Choice = dict[Circuit, Levels]


def on_each_peak(
    structure: Structure, circuits: Sequence[Circuit], around: Mapping[float, Surroundings], has_price: bool
) -> list[Choice]:
    """The usual levels first. Each further choice changes one cycle: to idle, if equipment ``has_price``, or to
    another of its levels."""
    offers = {circuit: offered_levels(structure, circuit, around[circuit.point]) for circuit in circuits}
    usual = {circuit: levels[0] for circuit, levels in offers.items()}
    choices = [usual]
    for key in optional_cycles(circuits) if has_price else []:
        choices.append(usual | {each: usual[each]._replace(load=_IDLE) for each in circuits if each.key == key})
    for key in dict.fromkeys(circuit.key for circuit in circuits):
        own = {circuit: levels for circuit, levels in offers.items() if circuit.key == key}
        for place in range(1, max(map(len, own.values()))):
            choices.append(usual | {circuit: levels[min(place, len(levels) - 1)] for circuit, levels in own.items()})
    return choices


def combined(usual: Choice, better: Sequence[Choice]) -> Choice | None:
    """Each cycle's best change at once, given those that beat the usual levels, best first. None if that is not new."""
    changes: Choice = {}
    for choice in reversed(better):
        changes |= {circuit: levels for circuit, levels in choice.items() if levels != usual[circuit]}
    choice = usual | changes
    idle = {circuit.key for circuit, levels in changes.items() if levels.load == _IDLE}
    return choice if changes and choice not in better and len(idle) < 2 else None


def optional_cycles(circuits: Sequence[Circuit]) -> list[int]:
    """The keys of the power cycles, if there are several. Economies of scale make a peak of doing without one."""
    keys = list(dict.fromkeys(circuit.key for circuit in circuits if circuit.has_levels and circuit.makes_power))
    return keys if len({circuit.key for circuit in circuits if circuit.makes_power}) > 1 else []


def at_random(circuits: Sequence[Circuit], around: Mapping[float, Surroundings], seed: int) -> Choice:
    """Plausible levels and loads, which are alike at all operating points."""
    keys, choice = list(dict.fromkeys(circuit.key for circuit in circuits)), {}
    for circuit in circuits:
        random = np.random.default_rng([seed, keys.index(circuit.key)])
        levels = levels_at(circuit, around[circuit.point], random)
        choice[circuit] = levels._replace(load=float(np.exp(random.uniform(-1.5, 0.7))))
    return choice
