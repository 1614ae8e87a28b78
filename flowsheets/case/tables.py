"""Read a case's tables, each by the schema that the case's kinds, model and method choose."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from fumarole import defaults
from fumarole.errors import InputError, suggestion
from fumarole.flowsheets.case import schema
from fumarole.flowsheets.case.fields import CaseTable, shown
from fumarole.flowsheets.case.schema.closed_loop import ClosedLoop, LoopRock, LoopSite
from fumarole.flowsheets.case.schema.reservoir import Reservoir, fluid_named
from fumarole.flowsheets.case.volume_flow import by_mass
from fumarole.flowsheets.resources.well_table import check_known, read_wells, well_names
from fumarole.quantities import COST_PER_ENERGY, FREE, Range

_IN_ROCK = {"reservoir": Reservoir, "closed_loop": ClosedLoop}

Ignored = dict[str, str]  # keys that belong to another method or model, each with the reason


def with_wells(case: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The case with the rows of its wells table in place of the path."""
    resource = case.get("resource")
    if isinstance(resource, Mapping) and resource.get("kind") == "steamfield" and "wells" in resource:
        return {**case, "resource": {**resource, "wells": read_wells(resource["wells"], folder)}}
    return dict(case)


def read_tables(case: Mapping[str, Any], folder: Path) -> tuple[dict[str, CaseTable], Ignored]:
    resource, kind, model = (
        with_wells(case, folder).get("resource", {}),
        case.get("plant", {}).get("kind"),
        _model(case),
    )
    if "silica_saturation" in case.get("limits", {}) and resource.get("kind") in ("brine", "steamfield"):
        resource = {"silica": "quartz", **resource}
    ground: Any = _IN_ROCK.get(str(resource.get("kind")))
    resource = ground.completed(dict(resource), kind, model) if ground else resource
    _kind("resource", resource)  # a density depends on it
    tables: dict[str, Any] = {"resource": _of_kind("resource", by_mass(resource))}
    ignored: Ignored = {} if ground else {f"rock.{key}": "this resource has no rock" for key in case.get("rock", {})}
    tables |= _flowsheet(case) if model == "flowsheet" else _fitted(case, model, tables["resource"], ignored)
    plain = schema.PLAIN | ({"rock": LoopRock, "site": LoopSite} if ground is ClosedLoop else {})
    for name, table in plain.items():
        if name != "heat" or name in case:
            tables[name] = table.read(name, case.get(name, {}), homes())
    if not ground:
        del tables["rock"]
    costing = {"method": "equipment" if model == "flowsheet" else model, **case.get("costing", {})}
    method = _choice("costing.method", costing["method"], schema.METHODS["costing"])
    pumping = {"electricity_price": COST_PER_ENERGY.write(defaults.BECKERS_ELECTRICITY_PRICE)}
    finance = {**(pumping if (method, kind) == ("beckers", "heat") else {}), **case.get("finance", {})}
    for name, given in (("costing", costing), ("finance", finance)):
        others, reason = schema.METHODS[name], f'costing.method = "{method}" has no such input'
        tables[name] = _read_own(name, others[method], given, list(others.values()), reason, ignored)
    _check_fluid(**tables)
    _check_together(**tables)
    _check_topping(**tables)
    _check_chemistry(tables["resource"], is_silica_implied="silica" not in case["resource"])
    _check_sanyal(**tables)
    return tables, ignored


def _model(case: Mapping[str, Any]) -> str:
    """A closed loop's CO2 plants are the paper's, and so is its heat plant under the paper's costs."""
    resource, plant = case.get("resource", {}), case.get("plant", {})
    is_papers = fluid_named(dict(resource), plant.get("kind")) == "CO2"
    is_papers |= plant.get("kind") == "heat" and case.get("costing", {}).get("method", "beckers") == "beckers"
    usual = "beckers" if resource.get("kind") == "closed_loop" and is_papers else "flowsheet"
    return _choice("plant.model", plant.get("model", usual), ["flowsheet", *schema.FITTED_PLANTS])


def _flowsheet(case: Mapping[str, Any]) -> dict[str, CaseTable]:
    if case.get("plant", {}).get("kind") == "by_temperature":
        raise InputError('plant.kind = "by_temperature" needs plant.model = "battye".')
    plant: Any = _of_kind("plant", case.get("plant", {}))
    if plant.kind in schema.USUAL_COOLING:
        cooling = {"kind": schema.USUAL_COOLING[plant.kind], **case.get("cooling", {})}
        return {"plant": plant, "cooling": _of_kind("cooling", cooling)}
    if unwanted := [name for name in ("cooling", "heat") if name in case]:
        raise InputError(f'A plant of kind "heat" takes no [{unwanted[0]}] table. Remove it.')
    return {"plant": plant}


def _fitted(case: Mapping[str, Any], model: str, resource: Any, ignored: Ignored) -> dict[str, CaseTable]:
    stated = f'plant.model = "{model}"'
    if model == "beckers":
        if resource.kind == "closed_loop" and resource.fluid == "CO2" and "heat" in case:
            raise InputError("A closed loop of CO2 takes no [heat] table. Remove it, or use water with a binary plant.")
        if resource.kind == "closed_loop" and "model" not in case.get("plant", {}) and "heat" in case:
            raise InputError('A plant of kind "heat" takes no [heat] table. Remove it.')
        if resource.kind != "closed_loop" or "heat" in case:
            raise InputError(f'{stated} is for a closed loop with no [heat] table. Use "flowsheet".')
    elif resource.kind != "brine" or not resource.is_liquid:
        raise InputError(f'{stated} is a curve for liquid brine. Give such a resource, or use "flowsheet".')
    elif "heat" in case or resource.injection_pressure is not None:
        wanted = "sell [heat] from" if "heat" in case else "raise to resource.injection_pressure"
        instead = "" if "heat" in case else "give resource.injection_pressure_rise, or "
        raise InputError(f'{stated} has no spent brine to {wanted}. Instead, {instead}use "flowsheet".')
    if "kind" not in case.get("plant", {}):
        kinds = "heat, binary or co2_turbine" if model == "beckers" else "binary or flash"
        raise InputError(f"plant.kind is missing. Choose {kinds}.")
    reason = f"{stated} is a curve"
    known = [key for table in schema.KINDS["cooling"].values() for key in table.model_fields]
    for key in case.get("cooling", {}):
        if key not in known:
            raise InputError(f"Unknown key cooling.{key}. {suggestion(str(key), known)}".strip())
        ignored[f"cooling.{key}"] = reason
    others = [*schema.KINDS["plant"].values(), *schema.FITTED_PLANTS.values()]
    return {
        "plant": _read_own(
            "plant", schema.FITTED_PLANTS[model], {**case["plant"], "model": model}, others, reason, ignored
        )
    }


def _read_own(
    name: str,
    table: type[CaseTable],
    given: Mapping[str, Any],
    others: list[type[CaseTable]],
    reason: str,
    ignored: Ignored,
) -> CaseTable:
    """Keys that only the ``others`` have are set aside, so that one case can be run in each way."""
    foreign = {key for other in others for key in other.model_fields} - table.model_fields.keys()
    ignored |= {f"{name}.{key}": reason for key in given if key in foreign}
    return table.read(name, {key: value for key, value in given.items() if key not in foreign}, homes())


def _check_together(resource: Any, plant: Any, costing: Any, **_: Any) -> None:
    if getattr(plant, "wellhead_pressure", FREE) != FREE and resource.kind != "steamfield":
        raise InputError("plant.wellhead_pressure is for a steamfield. Give resource.pressure instead.")
    sizes = [f"plant.{name}" for name in ("net_power", "capacity") if isinstance(getattr(plant, name, None), float)]
    flow = resource.flow if resource.kind in ("brine", "steam") else None
    if flow is not None and "flow" not in resource.model_fields_set and not sizes:
        raise InputError("resource.flow is missing. Give the total flow, or the power to be sold as plant.net_power.")
    is_lump = (resource.cost is not None and not resource.cost.per_flow) or "wells" in costing.quotes
    is_lump |= resource.cost is None and costing.method == "sanyal"
    if is_lump and isinstance(flow, Range) and flow.max is None and not (sizes and plant.model != "flowsheet"):
        raise InputError(
            "The wells cost one sum whatever their flow, so a free resource.flow would grow without end. "
            'Give the flow or its max, or a cost by flow such as "150e3 USD/(kg/s)".'
        )
    if plant.kind == "heat" and costing.method == "getem":
        raise InputError(
            'costing.method = "getem" goes by electric power, so it cannot cost a heat plant. Leave it out.'
        )
    if costing.method == "beckers" and resource.kind != "closed_loop":
        raise InputError(
            f'costing.method = "beckers" is for a closed loop, not resource.kind = {shown(resource.kind)}. '
            "Leave it out."
        )
    if plant.model == "beckers" and costing.method != "beckers":
        is_co2 = resource.fluid == "CO2"
        subject = "The plant of a closed loop of CO2" if is_co2 else 'plant.model = "beckers"'
        other = (
            'use resource.fluid = "water" with a binary or heat plant' if is_co2 else 'use plant.model = "flowsheet"'
        )
        raise InputError(
            f"{subject} is a correlation, which costing.method = {shown(costing.method)} cannot price. Leave out "
            f'costing.method, or set it to "beckers". To keep that method, {other}.'
        )
    if plant.model in ("flowsheet", "beckers"):
        return
    if sizes and isinstance(flow, float):
        raise InputError(f"resource.flow and {sizes[0]} each set the size of this plant. Leave one out.")
    if plant.kind == "by_temperature" and (resource.temperature is None or isinstance(resource.temperature, Range)):
        raise InputError('plant.kind = "by_temperature" needs a fixed resource.temperature.')
    if costing.method == "equipment" or getattr(costing, "plant_prices", None) == "equipment":
        key = "method" if costing.method == "equipment" else "plant_prices"
        raise InputError(
            f'plant.model = "{plant.model}" is a curve, with no equipment for costing.{key} = "equipment" to price. '
            "Leave out one of the two."
        )


def _check_fluid(resource: Any, plant: Any, heat: Any = None, **_: Any) -> None:
    is_co2 = getattr(resource, "fluid", "water") == "CO2"
    if resource.kind == "closed_loop":
        kinds = ("heat", "co2_turbine") if is_co2 else ("heat", "binary")
        if plant.kind not in kinds:
            raise InputError(
                f"A closed loop of {resource.fluid} takes plant.kind {' or '.join(kinds)}, not {plant.kind}."
            )
        if is_co2 and plant.model != "beckers":
            raise InputError('A closed loop of CO2 has only the plants of plant.model = "beckers".')
        return
    if is_co2 and (plant.kind != "co2_turbine" or heat is not None):
        raise InputError('resource.fluid = "CO2" needs plant.kind = "co2_turbine", and sells no [heat].')
    if plant.kind == "co2_turbine" and not is_co2:
        raise InputError('plant.kind = "co2_turbine" needs a reservoir or a closed loop with resource.fluid = "CO2".')
    if getattr(resource, "pumps", "") == "production" and plant.kind.startswith("flash"):
        raise InputError(
            'A flash plant lets the pressure go, so resource.pumps = "production" cannot drive its loop. Use "both".'
        )


def _check_topping(resource: Any, plant: Any, **_: Any) -> None:
    if not getattr(plant, "topping_wells", None):
        if getattr(plant, "topping_pressure", FREE) != FREE:
            raise InputError("plant.topping_pressure needs plant.topping_wells.")
        return
    if resource.kind != "steamfield" or plant.placement != "central":
        raise InputError("plant.topping_wells is for a central plant on a steamfield.")
    check_known("plant.topping_wells", plant.topping_wells, wells := well_names(resource.wells), "the plant's wells")
    if len(plant.topping_wells) == len(wells):
        raise InputError("plant.topping_wells leaves the plant no other wells. For that, add one to plant.stages.")


def _check_chemistry(resource: Any, is_silica_implied: bool) -> None:
    if is_silica_implied and getattr(resource, "silica", None) and resource.is_dry:
        raise InputError("Dry steam carries no silica. Leave out limits.silica_saturation.")
    for key in (key for key in ("salinity", "silica") if getattr(resource, key, None) and resource.is_dry):
        raise InputError(f"Dry steam carries no resource.{key}. Leave it out.")
    if getattr(resource, "silica", None) == "quartz" and not resource.is_liquid and not resource.reservoir_temperature:
        raise InputError(
            "Quartz sets the silica at the reservoir's temperature, which a flow of two phases does not tell. "
            "Give resource.reservoir_temperature, or resource.silica."
        )


def _check_sanyal(resource: Any, plant: Any, costing: Any, heat: Any = None, **_: Any) -> None:
    if costing.method != "sanyal":
        return
    if plant.model != "flowsheet" or plant.kind == "heat" or heat is not None or resource.kind in _IN_ROCK:
        raise InputError(
            'costing.method = "sanyal" prices the turbines of a flowsheet on a given resource. It has no price for '
            "heat, for a fitted plant or for modelled wells. Leave out costing.method."
        )
    if resource.cost is None and (resource.flow_decline or getattr(resource, "temperature_decline", None)):
        raise InputError(
            'A decline needs new wells, which costing.method = "sanyal" does not price. Give resource.cost.'
        )


def _choice(key: str, given: Any, known: Any) -> str:
    if not isinstance(given, str) or given not in known:
        raise InputError(f"{key} = {shown(given)} is unknown. {suggestion(str(given), known)}")
    return given


def _kind(name: str, given: Mapping[str, Any]) -> str:
    if "kind" not in given:
        raise InputError(f"{name}.kind is missing. Choose from: {', '.join(schema.KINDS[name])}.")
    return _choice(f"{name}.kind", given["kind"], schema.KINDS[name])


def _of_kind(name: str, given: Mapping[str, Any]) -> CaseTable:
    kinds, kind = schema.KINDS[name], _kind(name, given)
    others = {key: f'It is for {name}.kind = "{k}".' for k in reversed(kinds) for key in kinds[k].model_fields}
    return kinds[kind].read(name, given, {**homes(), **others})


@cache
def homes() -> dict[str, str]:
    """Where to put a key that stands in the wrong table."""
    tables = [(name, table) for name, kinds in (schema.KINDS | schema.METHODS).items() for table in kinds.values()]
    tables += [(name, table) for name, table in schema.PLAIN.items() if name != "heat"]
    found: dict[str, set[str]] = {}
    for name, table in tables:
        for key in table.model_fields:
            found.setdefault(key, set()).add(name)
    return {key: f"It belongs in [{names.pop()}]." for key, names in found.items() if len(names) == 1}
