"""Join two ports, and part them again."""

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.base.component import ComponentData
from pyomo.network import Arc, Port
from pyomo.network.arc import ArcData

from fumarole.errors import InputError
from fumarole.modelling.compat import detach
from fumarole.modelling.structure import label
from fumarole.modelling.wiring import arcs_of, closed_loop_through, is_inlet, partner, rewiring_of, state_at

_EXPAND = pyo.TransformationFactory("network.expand_arcs")


def connect(source: Port, destination: Port, closes_loop: bool = False, *, name: str | None = None) -> Arc:
    """Join an outlet to an inlet with a Pyomo ``Arc``, already expanded into equations.

    Args:
        source, destination: The outlet and the inlet.
        closes_loop: A closed loop states its mass balance once too often. :func:`optimize` does not mind; for other
            solvers, mark one arc of each loop, which leaves out its flow equation.
        name: The arc's name in the flowsheet and in IDAES's stream tables. By default it has the name that results
            give the stream, such as ``turbine.outlet``.
    """
    _check_ports(source, destination)
    flowsheet = source.parent_block().flowsheet()
    if name is not None and not (isinstance(name, str) and name.isidentifier()):
        raise InputError(f"name = {name!r}: use letters, digits and _, and begin with a letter.")
    if name is not None and hasattr(flowsheet, name):
        raise InputError(f"The flowsheet has a '{name}' already. Give this arc another name.")
    for port in (source, destination):
        for unused in port.arcs():  # whose equations a script has deleted or deactivated
            _remove(unused)
    holder = pyo.Block(concrete=True)  # expanding a block of its own spares a search of the whole model
    ends = f"{label(source)}_to_{label(destination)}".replace(".", "_")
    flowsheet.add_component(unique_component_name(flowsheet, f"{ends}_equations" if ends == name else ends), holder)
    holder.arc = arc = Arc(source=source, destination=destination)
    _EXPAND.apply_to(holder)
    holder.del_component(arc)  # IDAES looks for arcs in the flowsheet itself
    flowsheet.add_component(name or unique_component_name(flowsheet, label(source)), arc)
    vars(holder)["arc"] = arc
    if closes_loop:
        _flow_equation(arc).deactivate()
    _mark_loop(source)
    return arc


def disconnect(outlet: Port | Arc) -> None:
    """Remove the arc that leaves an outlet, with its equations, so that both of its ports can be connected anew.

    Args:
        outlet: The outlet, the inlet that it feeds, or the arc. That may be a section's, or a plain Pyomo ``Arc``.
    """
    for arc in _arcs_meant(outlet):
        record = rewiring_of(arc.model())
        for each in filter(_closes_loop, closed_loop_through(arc.ports[0])):  # an open circuit needs every balance
            _flow_equation(each).activate()
            record.loop_ends += reversed(each.ports)
        for port, other in (arc.ports, arc.ports[::-1]):
            if all(port is not known for known, _ in record.partners):
                record.partners.append((port, other))
        _remove(arc)


def _check_ports(source: Port, destination: Port) -> None:
    for port in (source, destination):
        if getattr(port, "ctype", None) is not Port:
            raise InputError(f"connect() joins ports, such as turbine.outlet, but was given {port}.")
        if (other := partner(port)) is not None:
            raise InputError(
                f"{label(port)} is connected already, to {label(other)}. Use a Splitter or a Mixer to branch, or "
                "disconnect() it first."
            )
    if (leaving := state_at(source)) is None or (entering := state_at(destination)) is None:
        return
    if is_inlet(source) or not is_inlet(destination):
        raise InputError(f"Connect an outlet to an inlet, not {label(source)} to {label(destination)}.")
    fluids = [getattr(state.params.config, "substance", None) for state in (leaving, entering)]
    if fluids[0] is not fluids[1] or set(source.vars) != set(destination.vars):
        raise InputError(f"{label(source)} and {label(destination)} carry different fluids.")


def _arcs_meant(given: Port | Arc) -> list[ArcData]:
    kind = getattr(given, "ctype", None)
    if kind not in (Port, Arc):
        shown = label(given) if kind is not None else repr(given)
        raise InputError(f"disconnect() takes a port, such as turbine.outlet, or an arc, but was given {shown}.")
    members = list(given.values()) if given.is_indexed() else [given]
    if kind is Arc:
        if not (arcs := [arc for arc in members if arc.ports and any(arc is each for each in arc.ports[0].arcs())]):
            raise InputError("This arc is disconnected already.")
    elif not (arcs := [arc for port in members for arc in arcs_of(port)]):
        raise InputError(f"{label(given)} is not connected, so there is nothing to disconnect.")
    return arcs


def _remove(arc: ArcData) -> None:
    equations = arc.expanded_block
    holder = None if equations is None else equations.parent_block()
    detach(arc)
    _delete(arc)
    if holder is not None:
        _delete(holder if vars(holder).get("arc") is arc else equations)


def _delete(item: ComponentData) -> None:
    """From its block; or from its indexed component, if it has one."""
    owner = item.parent_component()
    if owner.is_indexed():
        del owner[item.index()]
    elif (block := owner.parent_block()) is not None:
        block.del_component(owner)


def _flow_equation(arc: ArcData) -> pyo.Constraint:
    return arc.expanded_block.component("flow_mass_equality")


def _closes_loop(arc: ArcData) -> bool:
    return arc.expanded_block is not None and (equation := _flow_equation(arc)) is not None and not equation.active


def _mark_loop(port: Port) -> None:
    """If a loop that had a marked arc is closed again, leave one flow equation out as before."""
    record = rewiring_of(port.model())
    loop = closed_loop_through(port) if record.loop_ends else []
    marked = (arc for end in record.loop_ends for arc in loop if any(end is each for each in arc.ports))
    expanded = [arc for arc in marked if arc.expanded_block is not None]
    if expanded and not any(map(_closes_loop, loop)):
        _flow_equation(expanded[0]).deactivate()
