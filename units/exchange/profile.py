"""The equations along one exchanger at one operating point, for one arrangement of its zones."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock

from fumarole.quantities import CONDUCTANCE, NUMBER, TEMPERATURE_DIFFERENCE
from fumarole.solver.algebra import Term
from fumarole.solver.translate import evaluate
from fumarole.solver.variables import variable
from fumarole.units.exchange.curves import Zone
from fumarole.units.extreme import Extreme
from fumarole.units.log_mean import mean_reciprocal

SLACK = 2e-5  # how far a zone's length may fall below zero; see Extreme for why


@dataclass(frozen=True)
class Layout:
    """Everything that decides which equations a profile has."""

    zones: tuple[Zone, ...]
    segments: tuple[int, ...]
    probes: tuple[int, ...]  # the zone of each movable node
    isobaric: tuple[bool, bool]


class Profile(ScalarBlock):
    """Nodes at both ends, at each change of phase, evenly within each zone, and at any inner pinch.

    Every node has a known phase, so all of these equations are smooth. A zone may shrink to nothing but
    not past it: the exchanger then lays out a new profile.
    """

    def __init__(self, exchanger: Any, t: float, layout: Layout) -> None:
        super().__init__(concrete=True)
        self.layout, self._sides = layout, exchanger.sides(t)
        self._closures: list[Any] = []
        self.nodes: list[tuple[Term, Term, Term]] = []  # position, hot and cold temperature
        zones = range(len(layout.zones))
        self.boundary = variable(NUMBER, zones[1:], doc="Where each zone begins")
        self.probe = pyo.Param(range(len(layout.probes)), initialize=0.5, mutable=True, doc="Within its zone")
        self.edges = [0.0, *self.boundary.values(), 1.0]
        self.phase_change = pyo.ConstraintList()
        by_zone = self._add_nodes()

        self.difference = variable(TEMPERATURE_DIFFERENCE, range(len(self.nodes)), bounds=(0.01, None))
        self.conductance = variable(CONDUCTANCE, zones)

        @self.Constraint(range(len(self.nodes)))
        def driving_force(_: Any, k: int) -> Any:
            return self.difference[k] == self.nodes[k][1] - self.nodes[k][2]

        @self.Constraint(zones)
        def heat_transfer(_: Any, z: int) -> Any:
            reciprocal = mean_reciprocal([self.difference[k] / pyo.units.K for k in by_zone[z]]) / pyo.units.K
            return self.conductance[z] == exchanger.duty[t] * self.length(z) * reciprocal

        self.zone_order = pyo.Constraint(
            zones if len(zones) > 1 else [], rule=lambda _, z: self.length(z) >= -SLACK
        )
        self.pinch = Extreme(exchanger.pinch[t], list(self.difference.values()), 100 * pyo.units.K)
        areas = [self.conductance[z] / exchanger.coefficient[layout.zones[z].name] for z in zones]
        self.areas = areas
        hot_outlet, cold_outlet = self.nodes[0][1], self.nodes[by_zone[-1][-1]][2]
        results = [sum(areas), sum(self.conductance.values()), hot_outlet, cold_outlet]
        results += [self.difference[0], self.difference[by_zone[-1][-1]]]
        self.totals = pyo.ConstraintList()
        for var, result in zip(exchanger.set_by_profile(t), results, strict=True):
            self.totals.add(var == result)

    def length(self, zone: int) -> Term:
        return self.edges[zone + 1] - self.edges[zone]

    def add_node(self, closure: Any) -> Any:
        self.add_component(f"node_{len(self._closures)}", closure)
        self._closures.append(closure)
        return closure

    def _add_nodes(self) -> list[list[int]]:
        """Returns each zone's evenly spaced nodes."""
        zones = self.layout.zones
        edges = [self._node(0.0, zones[0])]
        edges += [self._node(self.boundary[z], zones[z - 1], zones[z]) for z in range(1, len(zones))]
        edges.append(self._node(1.0, zones[-1]))
        for k, z in enumerate(self.layout.probes):
            self._node(self.edges[z] + self.probe[k] * self.length(z), zones[z])
        return [
            [
                first,
                *(self._node(self.edges[z] + j / n * self.length(z), zones[z]) for j in range(1, n)),
                last,
            ]
            for z, ((first, last), n) in enumerate(zip(pairwise(edges), self.layout.segments, strict=True))
        ]

    def _node(self, position: Term, below: Zone, above: Zone | None = None) -> int:
        temperatures = []
        for side, phase, next_phase in zip(self._sides, below, above or below, strict=True):
            if phase == next_phase:
                temperatures.append(side.temperature(self, position, phase))
            else:
                dome = side.saturation(self, position)
                edge = dome.liquid if phase == "liquid" else dome.vapour
                self.phase_change.add(side.enthalpy(position) == edge.enthalpy)
                temperatures.append(dome.temperature)
        self.nodes.append((position, temperatures[0], temperatures[1]))
        return len(self.nodes) - 1

    def align(self, edges: list[float], probes: list[float]) -> None:
        """Put the nodes at the given positions, with CoolProp's values."""
        for z, var in self.boundary.items():
            var.value = edges[z]
        for k, (z, position) in enumerate(zip(self.layout.probes, probes, strict=True)):
            self.probe[k] = (position - edges[z]) / max(edges[z + 1] - edges[z], SLACK)
        for closure in self._closures:
            closure.align()
        for var in (*self.difference.values(), *self.conductance.values()):
            var.value = None
        self.pinch.align()

    def probe_positions(self) -> list[float]:
        return [
            evaluate(self.edges[z] + self.probe[k] * self.length(z)) for k, z in enumerate(self.layout.probes)
        ]
