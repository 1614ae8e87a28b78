"""Refuse the inputs of an organic Rankine cycle that no design can meet, before any solve."""

import itertools
import math
from typing import Any

from fumarole.errors import SolveError
from fumarole.flowsheets.case.builder import Builder
from fumarole.flowsheets.case.fields import lowest
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.cooling.base import COOLANTS
from fumarole.flowsheets.resources.source import resource_state
from fumarole.properties.substance import Substance
from fumarole.quantities import FREE, PRESSURE, TEMPERATURE, TEMPERATURE_DIFFERENCE
from fumarole.units.evaporator import NEARLY_CRITICAL

_PUMP_WARMS = 2.0  # K, at most, between the heater and the injection well
_BOILING_KEYS = (
    "plant.evaporation_pressure",
    "plant.evaporation_temperature",
    "plant.condensing_temperature",
)


def check_cycle(b: Builder, spec: Spec, fluid: Substance, last: Any) -> None:
    """``last`` is the last heater that the geofluid passes."""
    _check_fluid(b, spec, fluid)
    _check_reach(b, spec, fluid)
    _check_pinch(b, spec, fluid, last)


def _check_fluid(b: Builder, spec: Spec, fluid: Substance) -> None:
    """Fixed pressures and temperatures must suit the fluid's critical point, and each other."""
    point = f"{PRESSURE.show(fluid.critical_pressure)} and {TEMPERATURE.show(fluid.critical_temperature)}"
    critical = f"{fluid.name} is critical at {point}"
    top = fluid.saturated(NEARLY_CRITICAL * fluid.critical_pressure)
    coolant = COOLANTS.get(spec.cooling.kind)
    if coolant and (entering := lowest(spec.values[coolant]) or 0.0) + 1 > top.temperature:
        raise SolveError(
            f"{critical}, so it cannot condense at {coolant} = {TEMPERATURE.show(entering)}. Change the fluid."
        )
    ladder: list[tuple[str, float]] = []  # what is fixed, from hot to cold, as boiling points
    for name, binding in b.bindings.items():
        value = binding.value(spec)
        if binding.key not in _BOILING_KEYS or not isinstance(value, float):
            continue
        is_pressure = binding.key.endswith("pressure")
        stated = f"{name} = {(PRESSURE if is_pressure else TEMPERATURE).show(value)}"
        if is_pressure and spec.plant.cycle == "supercritical":
            if value < fluid.critical_pressure / NEARLY_CRITICAL:
                raise SolveError(f'{stated} is not supercritical: {critical}. Raise it, or use cycle = "subcritical".')
        elif value > (top.pressure if is_pressure else top.temperature):
            other = "" if "condensing" in name else ', or use cycle = "supercritical"'
            raise SolveError(f"{stated} is too high to boil at: {critical}. Lower it{other}.")
        elif value < (fluid.triple_pressure if is_pressure else fluid.min_temperature):
            raise SolveError(f"{stated} is below the triple point of {fluid.name}. Raise it.")
        else:
            ladder.append((stated, fluid.saturated(value).temperature if is_pressure else value))
    for (upper, hot), (lower, cold) in itertools.pairwise(ladder):
        if cold >= hot:
            raise SolveError(f"{lower} must lie below {upper}, at which {fluid.name} boils at {TEMPERATURE.show(hot)}.")


def _check_reach(b: Builder, spec: Spec, fluid: Substance) -> None:
    """The turbine's inlet must lie below the resource's temperature by at least the pinch."""
    if (resource := resource_state(spec)) is None:
        return
    needs = {"its critical temperature": fluid.critical_temperature} if spec.plant.cycle == "supercritical" else {}
    pinch = 0.0
    for name, binding in b.bindings.items():
        if (least := lowest(binding.value(spec))) is None:
            continue
        if binding.key == "plant.pinch":
            pinch = pinch or least
        elif binding.key == "plant.evaporation_pressure" and fluid.has_dome(least):
            needs[f"its boiling point at {name}"] = fluid.saturated(least).temperature
        elif binding.key in (*_BOILING_KEYS[1:], "plant.turbine_inlet_temperature"):
            needs[name] = least
    for name, temperature in needs.items():
        if temperature + pinch > resource.temperature + 1e-4:
            margin = f" and a pinch of {TEMPERATURE_DIFFERENCE.show(pinch)}" if pinch else ""
            raise SolveError(
                f"{fluid.name} must reach {name}, {TEMPERATURE.show(temperature)}, which a resource at "
                f"{TEMPERATURE.show(resource.temperature)}{margin} cannot give. Lower it, or change the fluid or cycle."
            )


def _check_pinch(b: Builder, spec: Spec, fluid: Substance, last: Any) -> None:
    """A fixed pinch must be reached somewhere, however warm a limit keeps the geofluid."""
    name = last.pinch.display_name
    pinch, outlet = b.bindings[name].value(spec), lowest(spec.limits.get("reinjection_temperature"))
    if not isinstance(pinch, float) or outlet is None or not last.hot_out.dests():
        return
    is_open = spec.plant.turbine_inlet_temperature == FREE
    hottest = fluid.critical_temperature if last is not b.fs.heater else fluid.max_temperature if is_open else math.inf
    if outlet > hottest + pinch + _PUMP_WARMS:
        show = TEMPERATURE_DIFFERENCE.show(pinch)
        raise SolveError(
            f"No design has exactly {name} = {show}: limits.reinjection_temperature keeps the geofluid above "
            f"{TEMPERATURE.show(outlet)}, and {fluid.name} is at most {TEMPERATURE.show(hottest)} there. "
            f'Write {{ min = "{show}" }}.'
        )
