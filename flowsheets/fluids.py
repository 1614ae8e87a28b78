"""The property packages that a flowsheet's sections share, and the fluid behind a port."""

from collections.abc import Callable

import pyomo.environ as pyo
from idaes.core import FlowsheetBlockData
from pyomo.common.modeling import unique_component_name
from pyomo.network import Port

from fumarole.properties import Fluid, Geofluid, MoistAir
from fumarole.properties.fluid import FluidData
from fumarole.properties.geofluid import GeofluidData
from fumarole.properties.moist_air import MoistAirData


def air_of(flowsheet: FlowsheetBlockData) -> pyo.Block:
    """The site's air. A flowsheet with none gets ``air``."""
    return _shared(flowsheet, "air", lambda block: isinstance(block, MoistAirData), MoistAir)


def water_of(flowsheet: FlowsheetBlockData) -> pyo.Block:
    return _shared(flowsheet, "water", is_pure_water, lambda: Fluid(substance="Water"))


def co2_of(flowsheet: FlowsheetBlockData) -> pyo.Block:
    return _shared(flowsheet, "co2", is_co2, lambda: Fluid(substance="CO2"))


def gassy_steam_of(flowsheet: FlowsheetBlockData) -> pyo.Block:
    """Water that carries gas, and neither salt nor silica."""

    def suits(block: pyo.Block) -> bool:
        return block.local_name.startswith("steam") and isinstance(block, GeofluidData)

    return _shared(flowsheet, "steam", suits, lambda: Geofluid(solutes=["gas_fraction"]))


def is_pure_water(package: pyo.Block) -> bool:
    return isinstance(package, FluidData) and not isinstance(package, GeofluidData) and package.substance.is_water


def is_co2(package: pyo.Block) -> bool:
    return isinstance(package, FluidData) and package.substance.name == "CarbonDioxide"


def states_of(port: Port) -> pyo.Block:
    """A port's states, by operating point."""
    return next(iter(port.flow_mass.values())).parent_block().parent_component()


def package_of(port: Port) -> pyo.Block:
    return next(iter(states_of(port).values())).params


def has_gas(port: Port) -> bool:
    return "gas_fraction" in next(iter(states_of(port).values())).composition


def _shared(
    flowsheet: FlowsheetBlockData, name: str, suits: Callable[[pyo.Block], bool], make: Callable[[], pyo.Block]
) -> pyo.Block:
    if (usual := flowsheet.component(name)) is not None and suits(usual):
        return usual
    if (found := next(filter(suits, flowsheet.component_objects(pyo.Block, descend_into=False)), None)) is None:
        flowsheet.add_component(unique_component_name(flowsheet, name), found := make())
    return found
