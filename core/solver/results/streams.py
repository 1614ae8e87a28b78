"""Which stream leaves or enters each port of a flowsheet. It is read once, and serves until the model changes."""

from collections.abc import Sequence

import pyomo.environ as pyo
from idaes.core import StateBlockData, UnitModelBlockData
from pyomo.network import Port

from fumarole.modelling.compat import class_name, components
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.structure import label
from fumarole.modelling.wiring import arcs_of, is_inlet
from fumarole.result import Node, Table


class Wiring:
    """A stream is named after the port that no arc leads into: an outlet, or an inlet that is not connected."""

    def __init__(self, blocks: Sequence[pyo.Block]) -> None:
        self.nodes: dict[str, Node] = {}
        self._states: dict[str, dict[float, StateBlockData]] = {}
        for block in blocks:
            ports = [port for port in components(block, Port) if "flow_mass" in port.vars]
            if ports or isinstance(block, UnitModelBlockData):
                self.nodes[label(block)] = self._node(block, ports)

    def _node(self, block: pyo.Block, ports: list[Port]) -> Node:
        inlets, outlets, fluids = dict[str, str](), dict[str, str](), dict[str, str]()
        for port in ports:
            states = {t: flow.parent_block() for t, flow in port.vars["flow_mass"].items()}
            if not isinstance(state := next(iter(states.values())), SolveHooks):
                continue
            arcs, name = arcs_of(port), port.local_name
            sources = [arc for arc in arcs if arc.destination is port]
            if not sources:
                self._states[label(port)] = states
            enters = sources or (is_inlet(port) and not any(arc.source is port for arc in arcs))
            (inlets if enters else outlets)[name] = label(sources[0].source if sources else port)
            fluids[name] = state.substance.name  # type: ignore[attr-defined]
        kind = class_name(block)
        # A Unit declares these two. IDAES's own units do not.
        underground, evaporative = getattr(block, "is_underground", False), getattr(block, "is_evaporative", False)
        return Node(kind, inlets, outlets, fluids, underground, evaporative=evaporative)

    def streams(self, t: float) -> Table:
        return {name: states[t].figures() for name, states in self._states.items()}
