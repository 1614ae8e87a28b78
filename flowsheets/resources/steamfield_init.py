"""The wellhead pressure from which a plant with no separator starts."""

from typing import Any

import numpy as np

from fumarole.flowsheets.case.blocks import temperature_needed
from fumarole.flowsheets.resources.steamfield import Gathering
from fumarole.properties.substance import substance
from fumarole.quantities import ZERO_CELSIUS
from fumarole.solver import Guesses


def start_wellheads(guesses: Guesses, t: float, pressure: Any, wells: Gathering) -> None:
    """Scan for the most exergy that is hot enough for the plant."""
    water, needed = substance("Water"), temperature_needed(guesses, t, pressure.parent_block().flowsheet())
    sink = water.saturated_at(ZERO_CELSIUS + 40).liquid

    def merit(at: float) -> tuple[float, float]:
        dome = water.saturated(at)
        flow, enthalpy = wells.output(guesses, t, at)
        latent = flow * (enthalpy - dome.liquid.enthalpy)
        liquid = dome.liquid.enthalpy - sink.enthalpy - sink.temperature * (dome.liquid.entropy - sink.entropy)
        return min(dome.temperature, needed), 0.6 * flow * liquid + latent * (1 - sink.temperature / dome.temperature)

    guesses.lock(pressure[t], max(np.geomspace(*guesses.bounds(pressure[t]), 24).tolist(), key=merit))
