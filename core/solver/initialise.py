"""Give every variable of a model a starting value."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import pyomo.environ as pyo
from idaes.core import StateBlockData, UnitModelBlockData
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from pyomo.core.expr import EqualityExpression

from fumarole.errors import PropertyError, UnstartableError
from fumarole.interrupts import checkpoint
from fumarole.modelling.algebra import FLOATS
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.initial_values import Guesses, Pending
from fumarole.modelling.structure import Structure, label
from fumarole.modelling.translate import Translator
from fumarole.solver.diagnostics.specification import why_unstarted

MAX_ROUNDS = 6


def forget(structure: Structure) -> None:
    """Clear the free variables of our own blocks, so that a cold start never depends on an earlier solve."""
    for var in structure.find(pyo.Var):
        if hasattr(var.parent_component(), "kind") or var.fixed:
            group = structure.group(var)
            if group.fixed:
                group.check()
            group.set(group.value if group.fixed else None)  # type: ignore[arg-type]


def guess(structure: Structure, blocks: Sequence[pyo.Block], variant: int) -> tuple[list[str], int]:
    """Let the blocks guess in turn until they agree. Returns their doubts, and how many starts they offer."""
    guesses = Guesses(structure, variant)
    blocks = sorted(blocks, key=lambda block: not getattr(block, "starts_first", False))
    full_rounds, missing = 0, []
    for _ in range(len(blocks) + MAX_ROUNDS):  # at worst, a value moves on by one block in each round
        before = guesses.changes
        for block in blocks:
            checkpoint()
            try:
                guesses.ask(block, block.start if isinstance(block, SolveHooks) else partial(_start_foreign, block))
            except PropertyError as error:
                raise error.located(label(block)) from None
        missing = [var for turn in guesses.turns.values() for var in turn.missing]
        full_rounds += not missing
        if guesses.changes == before or full_rounds == MAX_ROUNDS:
            break
    if missing:
        raise UnstartableError(why_unstarted(structure, missing[0]))
    return [doubt for turn in guesses.turns.values() for doubt in turn.doubts], guesses.variants


def fill(structure: Structure) -> None:
    """Evaluate each equation of the form ``variable == expression`` whose variable has no value yet."""

    def leaf(component: VarData | ParamData) -> float:
        value = structure.group(component).value if component.is_variable_type() else component.value
        if value is None:
            raise Pending(component)
        return value

    evaluate = Translator(FLOATS, leaf)
    waiting = [
        (structure.group(relation.args[0]), relation.args[1])
        for relation in (constraint.expr for constraint in structure.relations)
        if relation.__class__ is EqualityExpression and isinstance(relation.args[0], VarData)
    ]
    progress = True
    while progress:
        progress, waiting = False, [pair for pair in waiting if pair[0].value is None]
        for group, expression in waiting:
            with suppress(Pending, ArithmeticError, TypeError, ValueError):  # no value yet, or none that is real
                low, high = group.bounds()
                group.set(min(max(evaluate(expression), low), high))
                progress = True
    for group in structure.distinct_groups():
        if group.value is not None:
            group.set(group.value)


def _start_foreign(unit: UnitModelBlockData, guesses: Guesses) -> None:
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
