"""The equations along one stretch of duct, for one stream or for two that exchange heat."""

from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo
from idaes.core import StateBlockData
from pyomo.core.base.block import ScalarBlock

from fumarole import quantities as q
from fumarole.modelling.algebra import Term, shared
from fumarole.modelling.variables import number, unit_of, variable
from fumarole.properties.equilibrium import SinglePhase
from fumarole.properties.substance import PropertyError, StatePoint
from fumarole.properties.transport import viscosity
from fumarole.units.subsurface.flow import Local, Slopes, lobatto, march, weighted

PRESSURE_TOLERANCE, ENTHALPY_TOLERANCE = 5e2, 25.0
MOST_SEGMENTS = 16
_FINE_STEPS = 6


class Node(ScalarBlock):
    """A state between two ports."""

    def __init__(self, like: StateBlockData) -> None:
        super().__init__(concrete=True)
        self.pressure, self.enth_mass = variable(q.PRESSURE, bounds=(1.0, None)), variable(q.ENTHALPY)
        self.phase = SinglePhase(like.substance, self.pressure, self.enth_mass, like.phase)

    @property
    def temperature(self) -> Term:
        return self.phase.temperature

    @property
    def dens_mass(self) -> Term:
        return self.phase.density


class Collocation(ScalarBlock):
    """``count`` segments of Lobatto's nodes. Each of the ``streams`` is its states at the positions 0 and 1."""

    def __init__(
        self, streams: Sequence[tuple[StateBlockData, StateBlockData]], slopes: Slopes, nodes: int, count: int
    ) -> None:
        super().__init__(concrete=True)
        places, integral, _ = lobatto(nodes)
        self.count, self._step, self._fluid = count, nodes - 1, streams[0][0].substance
        self._positions = [0.0, *((segment + x) / count for segment in range(count) for x in places[1:])]
        self._streams = [[first, *(Node(first) for _ in self._positions[2:]), last] for first, last in streams]
        for s, stream in enumerate(self._streams):
            for k, node in enumerate(stream[1:-1], start=1):
                self.add_component(f"node_{s}_{k}", node)

        def local(node: StateBlockData | Node) -> Local:
            temperature, density = number(node.temperature), node.dens_mass / unit_of(q.DENSITY)
            return Local(temperature, density, viscosity(self._fluid, temperature, density))

        rates = [
            [shared(slope) for slope in slopes(x, *map(local, side_by_side))]
            for x, *side_by_side in zip(self._positions, *self._streams, strict=True)
        ]

        def balance(name: str, column: int) -> pyo.Constraint:
            def rule(_: object, s: int, k: int) -> Term:
                start, values = (k - 1) // self._step * self._step, self._streams[s]
                along = [rate[2 * s + column] for rate in rates[start : start + nodes]]
                change = number(getattr(values[k], name)) - number(getattr(values[start], name))
                return change == weighted(integral[k - start], along) / count

            return pyo.Constraint(range(len(streams)), range(1, len(self._positions)), rule=rule)

        self.momentum_balance, self.energy_balance = balance("pressure", 0), balance("enth_mass", 1)

    def update_phases(self) -> None:
        for first, *inner, last in self._streams:
            for position, node in zip(self._positions[1:], inner, strict=False):
                for name in ("pressure", "enth_mass"):
                    start, end = getattr(first, name).value, getattr(last, name).value
                    if start is None or end is None:
                        return  # the port reports what is missing
                    getattr(node, name).value = start + position * (end - start)
                node.phase.update_phases()

    def check(self, slopes: Slopes, penalty: float) -> tuple[float, StatePoint | None]:
        """March over each segment in small steps. Returns the error over its tolerance, and any point that boils."""
        missed, wet = np.zeros(2 * len(self._streams)), None
        steps = max(_FINE_STEPS, min(int(penalty / self.count) + 1, 100))
        for first in range(0, len(self._positions) - 1, self._step):
            start, end = (
                [var.value for stream in self._streams for var in (stream[k].pressure, stream[k].enth_mass)]
                for k in (first, first + self._step)
            )
            span = self._positions[first], self._positions[first + self._step]
            try:
                levels = march(self._fluid, slopes, start, steps, span)
            except PropertyError:  # the segment is so far off that its true end is no state at all
                return np.inf, wet
            wet = wet or next((p for level in levels[1:] for p in level if 1e-6 < (p.quality or 0.0) < 1), None)
            missed += np.abs(np.ravel([(point.pressure, point.enthalpy) for point in levels[-1]]) - end)
        return max(missed[::2].max() / PRESSURE_TOLERANCE, missed[1::2].max() / ENTHALPY_TOLERANCE), wet
