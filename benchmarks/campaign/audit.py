"""Look for a false success, from a result's plain data and CoolProp, with none of the model's own checks."""

import math

import numpy as np
from CoolProp.CoolProp import PropsSI

ADIABATIC = {"Turbine", "Pump", "Throttle", "Mixer", "Separator", "Splitter", "HeatExchanger", "Evaporator"}
ADIABATIC |= {"HeatOfftake", "SurfaceCondenser", "DirectContactCondenser"}


def faults(case, result):
    """What is wrong with a result. It should be nothing."""
    found = [*_in_the_summary(case, result), *_in_the_design(case, result)]
    is_pure = not {"gas_fraction", "salinity"} & set(case["resource"])
    for point in result.points or [result]:
        for name, node in result.flowsheet.items():
            if node.kind in ADIABATIC:
                ports = {port: point.streams[stream] for port, stream in (node.inlets | node.outlets).items()}
                found += [f"{name}: {fault}" for fault in _in_a_unit(node, ports, point.equipment.get(name), is_pure)]
    return found


def _in_the_summary(case, result):
    figures = {key: figure.value for key, figure in result.summary.items()}
    if not all(map(math.isfinite, figures.values())):
        yield "a figure is not finite"
    if figures.get("net_power", 0.0) > figures.get("gross_power", math.inf) * (1 + 1e-9):
        yield "net power exceeds gross"
    if min(figures.get("lcoe", 1.0), figures.get("lcoh", 1.0), figures["capital_cost"]) <= 0:
        yield "a cost is not positive"
    if not math.isclose(sum(cost.value for cost in result.costs.values()), figures["capital_cost"], rel_tol=1e-6):
        yield "the costs do not add up"
    if min(cost.value for cost in result.costs.values()) < -1:
        yield "a cost item is negative"
    for key, limit in case.get("limits", {}).items():
        if not _is_within(figures[key], limit):
            yield f"limits.{key} is broken"


def _in_the_design(case, result):
    for key, setting in result.design.items():
        table, name = key.split("[")[0].split(".")
        if (given := case.get(table, {}).get(name)) is not None and not _is_within(setting.value, given):
            yield f"{key} is not as given"


def _is_within(value, given):
    """The cases are drawn in the units of a result."""
    ends = given if isinstance(given, dict) else {"min": given, "max": given}
    low, high = (float(str(ends.get(end, sign * math.inf)).split()[0]) for end, sign in (("min", -1), ("max", 1)))
    return low - 1e-5 * abs(low) - 1e-6 <= value <= high + 1e-5 * abs(high) + 1e-6


def _in_a_unit(node, ports, equipment, is_pure):
    flows = {port: (1 if port in node.inlets else -1) * state["flow"].value for port, state in ports.items()}
    total = max(1.0, *map(abs, flows.values()))
    if abs(sum(flows.values())) > 1e-5 * total:
        yield "mass is not conserved"
    gain = {"Turbine": -1, "Pump": 1}.get(node.kind, 0) and equipment["shaft_power"].value
    heat = sum(flow * ports[port]["enthalpy"].value for port, flow in flows.items())
    if abs(heat + (-gain if node.kind == "Turbine" else gain)) > 1e-2 * total:
        yield "energy is not conserved"
    if not is_pure:
        return
    entropy = sum(flow * _entropy(node.fluids[port], ports[port]) for port, flow in flows.items())
    if entropy > 1e-2 * total:
        yield "entropy is destroyed"
    if "hot_in" in ports:
        hot = _along("T", node.fluids["hot_in"], ports["hot_out"], ports["hot_in"], 60)
        cold = _along("T", node.fluids["cold_in"], ports["cold_in"], ports["cold_out"], 60)
        if (hot - cold).min() < equipment["pinch"].value - 0.02:
            yield f"its pinch is {(hot - cold).min():.3f} K, not {equipment['pinch']}"


def _entropy(fluid, state):
    """The median of three neighbours, as CoolProp's flash can end on a false root at the critical temperature."""
    enthalpies = 1e3 * state["enthalpy"].value + np.array([-50.0, 0.0, 50.0])
    return np.median(PropsSI("S", "P", 1e5 * state["pressure"].value, "H", enthalpies, fluid))


def _along(output, fluid, first, last, count):
    pressure, enthalpy = (np.linspace(first[key].value, last[key].value, count) for key in ("pressure", "enthalpy"))
    return np.atleast_1d(PropsSI(output, "P", 1e5 * pressure, "H", 1e3 * enthalpy, fluid))
