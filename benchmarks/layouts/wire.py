"""Build a case with fumarole, as a script would, and read its solution back."""

from copy import deepcopy

import pyomo.environ as pyo
from fluids import ATMOSPHERE
from idaes.core import FlowsheetBlock
from laws import MACHINES, OF_UNIT, Variable, share_index

from fumarole import connect, units
from fumarole.costing import EquipmentCosting
from fumarole.properties import Fluid, MoistAir
from fumarole.solver import Problem
from fumarole.solver.initialisation.turns import forget


def port_of(fs, unit, name):
    name, _, index = name.rstrip("]").partition("[")
    port = getattr(fs.component(unit.name), name)
    return port[int(index)] if index else port


def state_of(fs, unit, name):
    return port_of(fs, unit, name).flow_mass[0].parent_block()


def var_of(fs, variable):
    unit, port, name = variable
    if port:
        return getattr(state_of(fs, unit, port), name)
    if name.startswith("shares"):
        return fs.component(unit.name).shares[0, share_index(name)]
    var = getattr(fs.component(unit.name) if unit else units.totals(fs), name)
    return var[0] if var.is_indexed() else var


def model(case, is_fixed=False):
    """The unsolved model, and the arguments that ``optimize`` needs. ``is_fixed`` leaves nothing to optimise."""
    m = pyo.ConcreteModel()
    fs = m.fs = FlowsheetBlock(dynamic=False)
    packages = {}
    for stream in case.sheet.streams:
        if stream.fluid not in packages:
            is_air = stream.fluid is case.sheet.air
            packages[stream.fluid] = MoistAir() if is_air else Fluid(substance=stream.fluid.name)
            fs.add_component("air" if is_air else f"fluid_{len(packages)}", packages[stream.fluid])
    if case.sheet.air in packages:
        fs.air.temperature.fix(case.sheet.air.ambient)
    for unit in case.blocks:
        options = unit.options | {"property_package": packages[next(iter(unit.ports.values())).fluid]}
        if unit.sides:
            options["air" if unit.kind == "AirCooledCondenser" else "cold_package"] = packages[unit.sides[2].fluid]
        fs.add_component(unit.name, block := getattr(units, unit.kind)(**options))
        for name, value in unit.settings.items():
            getattr(block, name).fix(value)
    for stream in case.arcs:
        connect(port_of(fs, *stream.ends["from"]), port_of(fs, *stream.ends["to"]))
    for k, specification in enumerate(case.specifications):
        _specify(fs, f"specification_{k}", specification, None if is_fixed else specification.bounds)
    for limit in case.limits:
        var_of(fs, limit.variables[0]).bounds = limit.bounds
    if case.objective == "lcoe":
        fs.costing = EquipmentCosting(year=2019, field_cost=case.field_cost)
    if is_fixed or not case.objective:
        return m, {}
    if case.objective == "least_power":
        loads = [fs.component(unit.name).power[0] for unit in case.blocks if unit.kind in MACHINES]
        return m, {"minimize": sum(loads)}
    return m, {"minimize": "lcoe"} if case.objective == "lcoe" else {"maximize": "net_power"}


def _specify(fs, name, specification, bounds):
    first, *others = (var_of(fs, variable) for variable in specification.variables)
    value = specification.value
    if not others:
        if not bounds:
            first.fix(value)
        elif bounds != (None, None):
            first.bounds = bounds
    elif specification.relation == "difference":
        fs.add_component(name, pyo.Constraint(expr=first - others[0] == value * pyo.units.K))
    elif bounds:
        fs.add_component(f"{name}_min", pyo.Constraint(expr=first >= bounds[0] * others[0]))
        fs.add_component(f"{name}_max", pyo.Constraint(expr=first <= bounds[1] * others[0]))
    else:
        fs.add_component(name, pyo.Constraint(expr=first == value * others[0]))


def solution(case, m, result):
    """A copy of the case whose streams are those of the result."""
    solved, air = deepcopy(case), case.sheet.air
    for unit in solved.sheet.units:
        for port, stream in unit.outlets.items():
            if not isinstance(stream.fluid, type(air)):
                figures = result.streams[f"{unit.name}.{port_of(m.fs, unit, port).local_name}"]
                stream.flow = figures["flow"].value
                stream.pressure, stream.enthalpy = figures["pressure"].value * 1e5, figures["enthalpy"].value * 1e3
        if unit.kind == "AirCooledCondenser":
            block, (cold, warm) = m.fs.component(unit.name), unit.sides[2:]
            cold.flow = warm.flow = block.air_flow[0].value
            warm.enthalpy = air.enthalpy(ATMOSPHERE, air.ambient + block.range[0].value)
    return solved


def solve_from_design(case, is_fixed=True):
    """The model and its result, started from the design. No case is judged from this start.

    It gives the design's own cost, and checks that the grammar and the model agree.
    """
    m, goal = model(case, is_fixed)
    (problem := Problem(m, **goal)).prepare()
    session = problem.session
    forget(session.structure)

    def start(var, value):
        if not (group := session.structure.group(var)).fixed:
            group.set(value)

    for unit in case.sheet.units:
        block = m.fs.component(unit.name)
        for port, stream in unit.ports.items():
            if stream.fluid is not case.sheet.air:
                for name in ("flow_mass", "pressure", "enth_mass"):
                    variable = Variable(unit, port, name)
                    start(var_of(m.fs, variable), variable.value(case.sheet))
        for name in ("duty", "range", "air_flow", "steam_fraction", "pressure_drop"):
            if block.component(name) is not None:
                start(block.component(name)[0], OF_UNIT[name](unit))
        for k, outlet in enumerate(unit.outlets.values() if unit.kind == "Splitter" else []):
            start(block.shares[0, k], outlet.flow / unit.inlets["inlet"].flow)
        if unit.kind in MACHINES:
            inlet, outlet = unit.ports.values()
            start(block.isentropic_state[0].enth_mass, inlet.fluid.isentropic(*inlet.state, outlet.pressure))
        if unit.kind == "AirCooledCondenser":
            start(m.fs.air.wet_bulb[0], case.sheet.air.ambient - 4)
    session.update_phases()
    return m, problem.optimize(local=True)
