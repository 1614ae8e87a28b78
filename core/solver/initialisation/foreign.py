"""Initial values for IDAES's own units, which know nothing of our hooks."""

import pyomo.environ as pyo
from idaes.core import StateBlockData, UnitModelBlockData

from fumarole.modelling.effects import Effect
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.initial_values import Guesses


def effect_of_foreign(unit: UnitModelBlockData, inlet: StateBlockData) -> Effect:
    """Read from the names that IDAES gives the parts and the options of its units."""
    side = inlet.parent_block()
    if side is unit.component("hot_side") or side is unit.component("cold_side"):
        return Effect.COOLS if side is unit.component("hot_side") else Effect.HEATS
    if unit.component("valve_opening") is not None:
        return Effect.THROTTLES
    if unit.component("work_mechanical") is None:
        return Effect.DIVIDES if unit.component("split_fraction") is not None else Effect.UNKNOWN
    if not getattr(unit.config, "compressor", True):
        return Effect.EXPANDS
    is_pump = getattr(getattr(unit.config, "thermodynamic_assumption", None), "name", "") == "pump"
    return Effect.PUMPS if is_pump else Effect.COMPRESSES


def start_foreign(unit: UnitModelBlockData, guesses: Guesses) -> None:
    """Start one of IDAES's own units: each outlet is like the inlets, but for any heat or pressure change."""
    volumes = [b for b in unit.component_data_objects(pyo.Block) if b.component("properties_out") is not None]
    for t in unit.flowsheet().time:
        for volume in volumes:
            inlet, outlet = volume.properties_in[t], volume.properties_out[t]
            if not _is_ours(inlet):
                return
            heat, rise = (_given(volume.component(name), t, guesses) for name in ("heat", "deltaP"))
            if (ratio := _given(unit.component("ratioP"), t, guesses)) and guesses.known(inlet.pressure):
                rise = (ratio - 1) * guesses[inlet.pressure]
            guesses.link(inlet.flow_mass, outlet.flow_mass, 0.0)
            guesses.link(inlet.pressure, outlet.pressure, rise)
            gain = heat / max(guesses[inlet.flow_mass], 1e-9) if heat else 0.0
            guesses.set(outlet.enth_mass, guesses[inlet.enth_mass] + gain)
        states = [
            block
            for block in unit.component_data_objects(pyo.Block)
            if isinstance(block, StateBlockData) and _is_ours(block) and block.index() == t
        ]
        if volumes:
            _copy(guesses, [volumes[0].properties_out[t]], [s for s in states if s.parent_block() is unit])
        else:
            inlets = [state for state in states if state.config.defined_state]
            _copy(guesses, inlets, [state for state in states if not state.config.defined_state])


def _is_ours(state: StateBlockData) -> bool:
    return isinstance(state, SolveHooks)


def _given(var: pyo.Var | None, t: float, guesses: Guesses) -> float:
    return guesses[var[t]] if var is not None and guesses.fixed(var[t]) else 0.0


def _copy(guesses: Guesses, sources: list[StateBlockData], targets: list[StateBlockData]) -> None:
    flows = [guesses[state.flow_mass] + 1e-9 for state in sources]
    if not sources:
        return
    for target in targets:
        enthalpy = sum(flow * guesses[state.enth_mass] for flow, state in zip(flows, sources, strict=True))
        guesses.set(target.flow_mass, sum(flows) / len(targets))
        guesses.set(target.enth_mass, enthalpy / sum(flows))
        guesses.set(target.pressure, min(guesses[state.pressure] for state in sources))
