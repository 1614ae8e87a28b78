"""The combinations of levels from which a flowsheet with several circuits is started."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from fumarole.modelling.structure import Structure
from fumarole.solver.initialisation.circuits import Circuit
from fumarole.solver.initialisation.levels import Levels, Surroundings, levels_at, offered_levels

_IDLE = 0.01  # of the duty

Choice = dict[Circuit, Levels]


def on_each_peak(
    structure: Structure, circuits: Sequence[Circuit], around: Mapping[float, Surroundings], has_price: bool
) -> list[Choice]:
    """The usual levels first. Then, if equipment ``has_price``, each of several cycles idle; and every combination."""
    offers = {circuit: offered_levels(structure, circuit, around[circuit.point]) for circuit in circuits}
    counts: dict[int, int] = {}
    for circuit, levels in offers.items():
        counts[circuit.key] = max(counts.get(circuit.key, 1), len(levels))
    choices = []
    for combination in sorted(product(*map(range, counts.values())), key=np.count_nonzero):
        places = dict(zip(counts, combination, strict=True))
        choices.append({each: levels[min(places[each.key], len(levels) - 1)] for each, levels in offers.items()})
    idle = [
        {each: levels._replace(load=_IDLE) if each.key == key else levels for each, levels in choices[0].items()}
        for key in (optional_cycles(circuits) if has_price else [])
    ]
    return [choices[0], *idle, *choices[1:]]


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
