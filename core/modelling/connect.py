"""Join two ports."""

import pyomo.environ as pyo
from idaes.core import StateBlockData
from pyomo.common.modeling import unique_component_name
from pyomo.network import Arc, Port

from fumarole.errors import InputError
from fumarole.modelling.structure import label

_EXPAND = pyo.TransformationFactory("network.expand_arcs")


def connect(source: Port, destination: Port, closes_loop: bool = False) -> Arc:
    """Join an outlet to an inlet with a Pyomo ``Arc``, already expanded into equations.

    A closed loop states its mass balance once too often. :func:`optimize` does not mind; for other
    solvers, mark one arc of each loop with ``closes_loop``, which leaves out its flow equation.
    """
    for port in (source, destination):
        if getattr(port, "ctype", None) is not Port:
            raise InputError(f"connect() joins ports, such as turbine.outlet, but was given {port}.")
        if port.arcs():
            raise InputError(f"{label(port)} is connected already. Use a Splitter or a Mixer to branch.")
    states = [_state(port) for port in (source, destination)]
    if None not in states:
        if states[0].config.defined_state or not states[1].config.defined_state:
            raise InputError(f"Connect an outlet to an inlet, not {label(source)} to {label(destination)}.")
        fluids = [getattr(state.params.config, "substance", None) for state in states]
        if fluids[0] is not fluids[1] or set(source.vars) != set(destination.vars):
            raise InputError(f"{label(source)} and {label(destination)} carry different fluids.")
    flowsheet = source.parent_block().flowsheet()
    name = unique_component_name(flowsheet, f"{label(source)}_to_{label(destination)}".replace(".", "_"))
    holder = pyo.Block(concrete=True)  # expanding a block of its own spares a search of the whole model
    flowsheet.add_component(name, holder)
    holder.arc = Arc(source=source, destination=destination)
    _EXPAND.apply_to(holder)
    if closes_loop:
        holder.arc.expanded_block.flow_mass_equality.deactivate()
    return holder.arc


def _state(port: Port) -> StateBlockData:
    flow = port.vars.get("flow_mass")
    state = None if flow is None else next(iter(flow.values())).parent_block()
    return state if hasattr(state, "define_state_vars") else None
