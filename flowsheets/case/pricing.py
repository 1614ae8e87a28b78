"""Which design quantities a case's costs respond to. The others must not be optimised for free."""

from typing import TYPE_CHECKING

from fumarole import defaults
from fumarole.flowsheets.case.fields import lowest
from fumarole.quantities import ECONOMIC, FREE, Range

if TYPE_CHECKING:
    from fumarole.flowsheets.case.spec import Spec

# The items that give each key its price
_PRICED_BY = {
    "plant.pinch": ("heat_exchanger",),
    "heat.pinch": ("heat_exchanger",),
    "cooling.pinch": ("condenser", "air_cooler"),
    "cooling.approach": ("cooling_tower",),
    "cooling.water_to_air": ("cooling_tower",),
}
_SET_INSTEAD = {"plant.pinch": ("plant.working_fluid_flow", "plant.heater_area"), "heat.pinch": ("heat.duty",)}


def plant_prices(spec: "Spec") -> str:
    """The correlations are for a binary or flash plant that makes only power from liquid brine."""
    applies = spec.resource.is_liquid and spec.plant_kind in ("binary", "flash") and spec.heat is None
    if spec.costing.method in ("beckers", "sanyal"):
        return spec.costing.method
    return spec.costing.plant_prices or ("getem" if applies else "equipment")


def is_vented(spec: "Spec") -> bool:
    """Whether a flash plant's steam leaves to the air: with ideal cooling, at no less than about its pressure."""
    exhaust, air = lowest(spec.values.get("plant.exhaust_pressure")), lowest(spec.site.pressure)
    return spec.values.get("cooling.kind") == "ideal" and (exhaust or 0.0) > 0.9 * (air or defaults.AIR_PRESSURE)


def unpriced(spec: "Spec") -> list[str]:
    """The keys whose equipment costs the same whatever their value, if the objective is a cost."""
    if spec.objective[1] not in ECONOMIC:
        return []
    lumps = {*spec.costing.quotes, *(item for item, factor in spec.costing.multipliers.items() if not factor)}
    is_whole = plant_prices(spec) in ("getem", "beckers", "sanyal") or "plant" in lumps
    keys = [key for key, items in _PRICED_BY.items() if key in spec.values and (is_whole or lumps & set(items))]
    keys += [f"resource.{name}" for name in _unpriced_sizes(spec, lumps)]
    return [key for key in keys if key != "cooling.approach" or spec.cooling.kind not in ("air", "water")]


def _unpriced_sizes(spec: "Spec", lumps: set[str]) -> list[str]:
    cost, method = spec.resource.cost, spec.costing.method
    if spec.rock is None:
        return ["flow"] * ("wells" in lumps or (not cost.per_flow if cost else method == "sanyal"))
    bores, names = ["well_diameter", "diameter", "lateral_diameter"], ["injection_pressure"]
    if cost is not None or "wells" in lumps:
        names += ["depth", "lateral_length", *bores]
    elif method == "getem" or (method == "beckers" and spec.costing.diameter_exponent == 0):
        names += bores
    return names + ["well_spacing", "pipe_diameter"] * (cost is not None or "piping" in lumps or method == "getem")


def held(spec: "Spec") -> dict[str, Range]:
    """A bound at the default for each such key that the case leaves out, unless other keys settle it."""
    bounds = {key: Range(min=least) for key, least in defaults.UNPRICED.items()}
    bounds["cooling.water_to_air"] = Range(max=defaults.UNPRICED_WATER_TO_AIR)
    is_free_cold = spec.values.get("cooling.kind") == "ideal" and spec.values.get("plant.gas_pressure") == FREE
    gas = {"plant.gas_pressure": Range(max=defaults.GAS_PRESSURE)} if is_free_cold else {}
    return gas | {
        key: bounds[key]
        for key in unpriced(spec)
        if key in bounds and spec.values[key] == FREE and not _is_settled(spec, key)
    }


def _is_settled(spec: "Spec", key: str) -> bool:
    def fixed(*keys: str) -> int:
        return sum(isinstance(spec.values.get(other), float) for other in keys)

    if key not in ("cooling.pinch", "cooling.approach"):
        return bool(fixed(*_SET_INSTEAD.get(key, ())))
    ladder = ("plant.exhaust_pressure", "plant.condensing_temperature", "cooling.approach", "cooling.range")
    return fixed(*ladder, "cooling.pinch") >= {"wet_tower": 3, "air": 2, "water": 2}.get(spec.cooling.kind, 1)
