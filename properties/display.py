"""A state's figures for IDAES's stream tables."""

import math
from contextlib import suppress
from typing import TYPE_CHECKING

from fumarole.errors import PropertyError
from fumarole.modelling.algebra import Term
from fumarole.modelling.variables import unit_of
from fumarole.quantities import ENTROPY, NUMBER, TEMPERATURE

if TYPE_CHECKING:
    from fumarole.properties.fluid import FluidStateData


def displayed(state: "FluidStateData") -> dict[str, dict[None, Term]]:
    """Each as a number with its unit, indexed as a scalar variable is. What is not known is NaN.

    They come from CoolProp, since reading a state's own ``temperature`` would add its equations to the model.
    """
    own = state.define_state_vars()
    found = {name: (math.nan if var.value is None else var.value) * var.get_units() for name, var in own.items()}
    temperature = entropy = share = math.nan
    if all(var.value is not None for name, var in own.items() if name != "flow_mass"):
        with suppress(PropertyError):
            point = state.point()
            temperature, entropy = point.temperature, point.entropy
            if state.substance.has_dome(point.pressure):
                share = min(max(state.fluid.quality_at(point.pressure, point.enthalpy), 0.0), 1.0)
    found["temperature"] = temperature * unit_of(TEMPERATURE)
    found["entr_mass"] = entropy * unit_of(ENTROPY)
    found["vapor_frac"] = share * unit_of(NUMBER)
    return {name: {None: quantity} for name, quantity in found.items()}
