"""Initial points that nearly solve a flowsheet, found by solving its shortcut model from rough estimates."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from fumarole.errors import PropertyError
from fumarole.modelling.effects import Effect
from fumarole.modelling.shortcut import Shortcut
from fumarole.modelling.structure import AliasGroup, Structure
from fumarole.modelling.variables import kind_of
from fumarole.quantities import TEMPERATURE_DIFFERENCE
from fumarole.solver.initialisation.circuits import Circuit
from fumarole.solver.initialisation.least_squares import Aims, descend
from fumarole.solver.initialisation.levels import Surroundings
from fumarole.solver.initialisation.preferences import Preferences, Trial
from fumarole.solver.initialisation.system import System

_SOUND = 1e-5  # of a fair step
_ROUNDING = 0.09  # K
_MOST_NAMED = 3
_HOPELESS = 0.2  # the share of the first trial's power by which a rival may fall short of it
_SAME, _SAME_INLET, _SAME_FLOW = 0.05, 0.1, 0.7  # of a fair step
_PRESSURE_LAWS = 5.0  # their weight; or it would be easier to move a boiling point than to boil
_VANISHED = 1e-4  # of a flow's first value


class _Stage(NamedTuple):
    """The weights of the specifications and of the preferences, beside 1 for the laws."""

    specifications: float
    preferences: float
    glide: float
    settled: float
    most_steps: int


_FIRST = _Stage(0.4, 0.15, 5.0, 0.04, 30)
# As near to the given values, and to the root that is meant, as the true equations allow
_KEEPING = _Stage(0.3, 0.01, 0.0, 0.05, 20), _Stage(0.3, 3e-4, 0.0, 0.05, 8)
_AT_ONCE = _Stage(0.3, 0.0, 0.0, 0.3, 7)  # which mostly serves, or else the glide is taken away by degrees
_GRADUAL = _Stage(0.3, 0.004, 3.0, 0.05, 20), _Stage(0.3, 0.0, 0.2, 0.01, 25), _Stage(0.3, 0.0, 0.0, 0.01, 20)
# A random trial first goes to a design that all but ignores the specifications, or to them along a steep glide
_NOMINAL = (_Stage(0.02, 0.15, 5.0, 0.05, 15),)
_STEEP = _Stage(0.2, 0.05, 60.0, 0.05, 20), _Stage(0.3, 0.004, 15.0, 0.05, 15)


class Balanced(NamedTuple):
    point: np.ndarray
    miss: float

    @property
    def is_sound(self) -> bool:
        return self.miss < _SOUND


class Balance:
    """A flowsheet's shortcut model with its preferences. ``kept`` are the values that any trial may ask to keep."""

    def __init__(
        self,
        structure: Structure,
        circuits: Sequence[Circuit],
        around: Mapping[float, Surroundings],
        kept: Mapping[AliasGroup, float],
        certain: Mapping[AliasGroup, float],
    ) -> None:
        self._shortcut = shortcut = Shortcut(structure, certain)
        shortcut.finish()
        preferences = Preferences(shortcut)
        exchangers = [id(passage.unit) for circuit in circuits for passage in circuit.having(Effect.COOLS)]
        for circuit in (each for each in circuits if not each.has_own_start):
            preferences.for_circuit(circuit, around[circuit.point], exchangers)
        for var in structure.find(pyo.Var):
            owner = var.parent_component()
            if getattr(owner, "kind", None) == TEMPERATURE_DIFFERENCE and (owner.own_bounds[0] or 0.0) > _ROUNDING:
                preferences.for_driving_force(var)
        for difference, least in shortcut.candidates:
            preferences.for_candidate(difference, least)
        self.held = [structure.group(var) for var in shortcut.held]
        for group, value in ({group: group.value for group in self.held} | dict(kept)).items():
            if value is not None:
                preferences.for_value(group, value)
        self._has_power = preferences.for_power(structure.blocks)
        shortcut.finish()
        self._conditions, self._preferences = shortcut.conditions, preferences.items
        self._system = System(
            shortcut, [each.value for each in self._conditions] + [each.value for each in self._preferences]
        )
        self.unknowns = self._system.unknowns
        inlets = [each.inlet for circuit in circuits for each in circuit.having(Effect.EXPANDS)]
        entering = {structure.group(var) for state in inlets for var in state.define_state_vars().values()}
        self._is_at_turbine = np.array([group in entering for group in self.unknowns], dtype=bool)
        self._chooses_a_root = preferences.chooses_a_root
        self._headings: list[np.ndarray] = []  # where each sound trial was after its first stage
        self._laws = np.where(self._system.is_of_pressures[: len(self._conditions)], _PRESSURE_LAWS, 1.0)
        self.explicit, self.defined = (each - set(self.unknowns) for each in (shortcut.explicit, shortcut.defined))

    @property
    def is_overdetermined(self) -> bool:
        """Whether some equations have too few unknowns between them."""
        is_equation = np.array([each.low == each.high for each in self._conditions], dtype=bool)
        rows = np.flatnonzero(is_equation)
        return bool(len(rows)) and self._system.has_surplus(rows)

    def refresh(self) -> None:
        """Give the auxiliary unknowns values that suit the model's streams."""
        for refresh in self._shortcut.refreshers:
            with suppress(PropertyError):
                refresh()

    def solve(self, trial: Trial, is_free: bool) -> Balanced | None:
        """From the model's values. Unless it ``is_free``, it moves them no further than the specifications need.

        None if it is heading for the peak that an earlier trial reached, or for one of far less power.
        """
        start = point = np.array([_value(group) for group in self.unknowns])
        if not (len(start) and (self._conditions or self._preferences)):
            return Balanced(point, 0.0)
        self._system.begin_at(start)
        run = self._runner(trial, is_free)
        if trial.random is not None:
            for stage in _NOMINAL if trial.random.random() < 0.5 else _STEEP:
                point = run(point, stage).point
        elif is_free:
            point = run(point, _FIRST).point
            if trial.is_rival and not self._is_promising(point, trial):
                return None
        for stage in _KEEPING if (trial.kept or self._chooses_a_root) and trial.random is None else ():
            point = run(point, stage).point
        heading = point
        if trial.random is not None or not (found := run(point, _AT_ONCE)).is_sound:
            found = Balanced(point, np.inf)
            for stage in _GRADUAL:
                found = run(found.point, stage)
        if is_free and (self._system.is_flow & (np.abs(found.point) < _VANISHED * start)).any():
            return found._replace(miss=max(found.miss, 1.0))
        if found.is_sound:
            self._headings.append(heading)
        return found

    def _is_promising(self, point: np.ndarray, trial: Trial) -> bool:
        if any(self.is_on_same_peak(point, other) for other in self._headings):
            return False
        if not (self._headings and self._has_power) or any(levels.load < 1 for levels in trial.levels.values()):
            return True
        first, this = (self._system.at(each, _FIRST.glide) for each in (self._headings[0], point))
        return first is None or this is None or this.values[-1] > first.values[-1] - _HOPELESS * abs(first.values[-1])

    def _runner(self, trial: Trial, is_free: bool) -> Callable[[np.ndarray, _Stage], Balanced]:
        spans = [(each.low, each.high) for each in self._conditions] + [each.span(trial) for each in self._preferences]
        low, high = np.array(spans, dtype=float).T
        wishes = np.array([each.weight * (is_free or each.is_given) for each in self._preferences])
        if trial.random is not None:
            scatters = np.array([each.scatter for each in self._preferences])
            wishes *= np.where(scatters, 3.0, 1.0)
            shifts = np.append(np.zeros(len(self._conditions)), scatters * trial.random.uniform(0.2, 2, len(wishes)))
            low, high = low + shifts, high + shifts
        is_specification = np.array([each.is_specification for each in self._conditions], dtype=bool)
        is_relative = np.arange(len(spans)) < len(self._conditions)

        def run(point: np.ndarray, stage: _Stage) -> Balanced:
            weights = np.append(
                np.where(is_specification, stage.specifications, self._laws), stage.preferences * wishes
            )
            return Balanced(*descend(self._system, point, Aims(low, high, weights, is_relative), *stage[2:]))

        return run

    def most_missed(self, point: np.ndarray) -> list[AliasGroup]:
        """The fixed values that a point misses most."""
        if (rows := self._system.at(point, 0.0)) is None:
            return []
        found = zip(self._conditions, np.abs(rows.values / rows.sizes).tolist(), strict=False)
        misses = {each.fixed: miss for each, miss in found if each.fixed is not None and miss > _SOUND}
        return sorted(misses, key=lambda group: -misses[group])[:_MOST_NAMED]

    def is_on_same_peak(self, first: np.ndarray, second: np.ndarray) -> bool:
        """Whether the turbines' inlets are much alike."""
        is_near = np.abs(first - second) <= np.where(
            self._system.is_flow, _SAME_FLOW, _SAME_INLET
        ) * self._system.steps(np.maximum(first, second))
        return bool(is_near[self._is_at_turbine].all())

    def is_same(self, first: np.ndarray, second: np.ndarray) -> bool:
        return bool((np.abs(first - second) <= _SAME * self._system.steps(first)).all())

    def write(self, point: np.ndarray) -> None:
        for group, value in zip(self.unknowns, point.tolist(), strict=True):
            low, high = group.bounds()
            group.set(min(max(value, low), high))


def _value(group: AliasGroup) -> float:
    low, high = group.bounds()
    return min(max(kind_of(group.members[0]).typical, low), high) if group.value is None else group.value
