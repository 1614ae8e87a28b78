"""Turbines as every kind of plant adds them."""

from typing import Any

from fumarole.flowsheets.case.builder import Builder
from fumarole.units import Turbine


def add_turbine(
    b: Builder, name: str, vapour: Any, package: Any, key: str = "plant.turbine_efficiency", **options: Any
) -> Any:
    turbine = b.add(name, Turbine(property_package=package, **options), vapour)
    b.bind(key, turbine.isentropic_efficiency)
    b.bind("plant.generator_efficiency", turbine.generator_efficiency)
    if (wetness := b.spec.plant.max_exhaust_wetness) is not None:
        b.limit("plant.max_exhaust_wetness", turbine.wetness, wetness)
    return turbine
