"""A turbine that the produced CO2 drives directly, and its condenser."""

from typing import Any

from fumarole.errors import SolveError
from fumarole.flowsheets.case.builder import Builder
from fumarole.flowsheets.case.fields import lowest
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.cooling.base import COOLANTS, add_cooling, coldest_sink
from fumarole.flowsheets.plants.turbines import add_turbine
from fumarole.properties.substance import substance
from fumarole.quantities import TEMPERATURE, ZERO_CELSIUS, Span

WARMEST = ZERO_CELSIUS + 30.9  # CO2 is critical at 30.98 degC


def add_co2_turbine(b: Builder, produced: Any) -> Any:
    """Returns the port of the liquid."""
    package = b.fs.co2
    turbine = add_turbine(b, "turbine", produced, package, baumann=False, phases={"inlet": "single"})
    condenser, liquid = add_cooling(b, turbine.outlet, package, "plant.condensing_temperature")
    b.bind("plant.condensing_temperature", condenser.condensing_temperature, search=_search, design=True)
    b.checks.append(_check_condensing)
    return liquid


def _search(spec: Spec) -> Span:
    return coldest_sink(spec) if spec.cooling.kind == "ideal" else substance("CO2").min_temperature + 1, WARMEST


def _check_condensing(spec: Spec) -> None:
    needs = {"plant.condensing_temperature": lowest(spec.plant.condensing_temperature) or 0.0}
    if (coolant := COOLANTS.get(spec.cooling.kind)) is not None:
        needs[f"{coolant} plus cooling.approach"] = (lowest(spec.values[coolant]) or 0.0) + (
            lowest(spec.cooling.approach) or 1.0
        )
    for what, temperature in needs.items():
        if temperature > WARMEST + 1e-6:
            raise SolveError(
                f"CO2 must condense at {TEMPERATURE.show(WARMEST)} or less, below its critical point, but {what} is "
                f"{TEMPERATURE.show(temperature)}. Lower it, or use water with a binary plant."
            )
