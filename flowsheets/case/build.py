"""One case's model: the resource, the plant, its cooling and its costs, wired together."""

from typing import Any

import numpy as np

from fumarole import defaults
from fumarole.errors import InputError
from fumarole.flowsheets.case.builder import Builder
from fumarole.flowsheets.case.economics import add_costing
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.plants.binary import add_binary
from fumarole.flowsheets.plants.co2_turbine import add_co2_turbine
from fumarole.flowsheets.plants.flash import add_flash, add_steam_condensing, verify_flash
from fumarole.flowsheets.plants.flash_init import start_flash
from fumarole.flowsheets.plants.heat import add_network
from fumarole.flowsheets.plants.ruled_out import check_conditions
from fumarole.flowsheets.resources.closed_loop import add_loop, add_loop_plant, close_loop
from fumarole.flowsheets.resources.reservoir import add_production, add_reinjection
from fumarole.flowsheets.resources.source import Feed, add_injection, add_resource
from fumarole.flowsheets.resources.steamfield import Gathering
from fumarole.flowsheets.resources.steamfield_init import start_wellheads
from fumarole.quantities import PRESSURE, Range
from fumarole.solver import Guesses
from fumarole.units import BattyePlant, GetemPlant, freeze, totals


def build(spec: Spec, working_fluid: str | None) -> Builder:
    b = Builder(spec)
    if spec.plant.model == "beckers":
        b.fs.case.add_production((feed := add_loop(b)).produced)
        add_loop_plant(b, feed)
    elif spec.is_fitted:
        b.fs.case.add_production((feed := add_resource(b)).produced)
        _add_fitted_plant(b, feed)
    else:
        _add_flowsheet(b, working_fluid)
    _bind_size(b)
    if spec.sizes is not None:
        freeze(b.fs, spec.sizes)
    add_costing(b)
    return b


def _add_flowsheet(b: Builder, working_fluid: str | None) -> None:
    spec, case = b.spec, b.fs.case
    flashes = spec.plant.kind in ("flash", "flash_binary")
    advice = b.advise(start=start_flash, verify=verify_flash) if flashes else None
    if not flashes and spec.resource.kind == "steamfield":
        advice = b.advise(start=start_wellheads)
    feed = {"reservoir": add_production, "closed_loop": add_loop}.get(spec.resource.kind, add_resource)(b)
    case.add_production(feed.produced)
    if spec.plant.kind == "co2_turbine":
        spent, is_liquid = add_co2_turbine(b, feed.port), True
    elif flashes:
        spent, is_liquid = _add_flash_plant(b, feed, advice, working_fluid)
    else:
        if feed.wells is not None:
            _bind_wellheads(b, feed.wells, advice)
        is_liquid = feed.is_liquid
        if working_fluid is None:
            spent = add_network(b, "plant", feed.port, is_liquid)
        else:
            spent = add_binary(b, feed.port, is_liquid, working_fluid)
    if spec.heat is not None:
        spent = add_network(b, "heat", spent, is_liquid)
    if spec.resource.kind == "reservoir":
        add_reinjection(b, feed, spent)
    elif spec.resource.kind == "closed_loop":
        close_loop(b, spent)
    else:
        add_injection(b, spent, is_liquid)
    b.checks.append(lambda each: check_conditions(each, feed))


def _add_flash_plant(b: Builder, feed: Feed, advice: Any, working_fluid: str | None) -> tuple[Any, bool]:
    """Returns what goes to injection: the brine, or a steam resource's condensate; and whether it is liquid."""
    exhaust, brine = add_flash(b, feed, advice)
    no_brine = b.spec.resource.is_dry
    if working_fluid is None:
        condensate = add_steam_condensing(b, exhaust)
        return condensate if no_brine else brine, True
    if b.spec.plant.binary_source == "brine":
        if no_brine:
            raise InputError(
                'A dry resource leaves no brine for the binary cycle. Set plant.binary_source = "exhaust".'
            )
        add_steam_condensing(b, exhaust, (0, 2))
        return add_binary(b, brine, True, working_fluid, (1, 2)), True
    turbine = exhaust.parent_block()
    turbine.define("exhaust_pressure", PRESSURE, lambda t: exhaust.pressure[t], "Back pressure")
    b.bind("plant.exhaust_pressure", turbine.exhaust_pressure, search=_back_pressures, design=True)
    b.advise(turbine, start=_start_back_pressure)
    condensate = add_binary(b, exhaust, False, working_fluid)
    return (condensate, False) if no_brine else (brine, True)


def _back_pressures(spec: Spec) -> tuple[float, float]:
    return defaults.AIR_PRESSURE if isinstance(spec.site.pressure, Range) else spec.site.pressure, np.inf


def _start_back_pressure(guesses: Guesses, t: float, turbine: Any) -> None:
    guesses.lock(turbine.exhaust_pressure[t], 1.05 * guesses.bounds(turbine.exhaust_pressure[t])[0])


def _bind_wellheads(b: Builder, wells: Gathering, advice: Any) -> None:
    wellheads = b.fs.case.pressure
    manifold = wells.produced.parent_block()
    manifold.define("pressure", PRESSURE, lambda t: wellheads[t], "Of the wellheads")
    b.bind("plant.wellhead_pressure", manifold.pressure, search=wells.useful_pressures, design=True)
    b.checks.append(lambda spec: wells.check_flows(spec, "plant.wellhead_pressure", spec.plant.wellhead_pressure))
    advice.concerns(manifold.pressure, wells)


def _add_fitted_plant(b: Builder, feed: Feed) -> None:
    spec, options = b.spec, {"property_package": b.water, "cycle": b.spec.plant_kind}
    if spec.plant.model == "battye":
        b.add("plant", BattyePlant(air=b.air, **options), feed.port)
        return
    plant = b.add("plant", GetemPlant(stages=spec.plant.stages, **options), feed.port)
    if spec.plant_kind == "flash" and b.given("resource.gas_fraction"):
        b.bind("resource.gas_fraction", plant.gas_fraction)


def _bind_size(b: Builder) -> None:
    plant = totals(b.fs)
    for name, total in (("net_power", plant.net_power), ("capacity", plant.plant_power)):
        if b.given(f"plant.{name}"):
            b.bind(f"plant.{name}", b.fs.case.add_size(total), design=True)
