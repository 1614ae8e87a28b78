"""The work that a kilogram of fluid could give in coming to rest with its surroundings."""

import math

from fumarole.properties import solutes
from fumarole.properties.mixture import Blend, Mixture
from fumarole.properties.substance import StatePoint, Substance, substance


def exergy(fluid: Mixture | Substance, state: tuple[float, float], temperature: float, pressure: float) -> float:
    """In J/kg, of a pressure and an enthalpy, against a dead state at this temperature and pressure.

    A geofluid's water and gas each come to rest as pure fluids. Salt has no entropy in our model. The heat that
    raises the boiling point counts at that point, and the salt's own as if given up evenly down to the dead state.
    """

    def of(pure: Substance, point: StatePoint) -> float:
        dead = pure.at_temperature(pressure, max(temperature, pure.min_temperature + 1e-3))
        return point.enthalpy - dead.enthalpy - temperature * (point.entropy - dead.entropy)

    if not isinstance(fluid, Mixture):
        return of(fluid, fluid.at_enthalpy(*state))
    point, water, blend = fluid.flash(state[0], "enthalpy", state[1])
    found, gas_enthalpy = blend.water * of(substance("Water"), water), solutes.gas_enthalpy(point.temperature)
    if blend.has_gas:
        partial = water.pressure * blend.gas * blend.gas_ratio(water.pressure)
        entropy = solutes.gas_entropy(point.temperature, partial) - solutes.gas_entropy(temperature, pressure)
        found += blend.gas * (gas_enthalpy - solutes.gas_enthalpy(temperature) - temperature * entropy)
    if blend.has_salt and abs(rise := point.temperature - temperature) > 1e-6:
        at_rest = Blend({"salinity": blend.salt}, max(temperature, 273.16), 0.0).enthalpy(0.0)
        heat = point.enthalpy - blend.water * water.enthalpy - blend.gas * gas_enthalpy - at_rest
        elevation = blend.elevation_enthalpy()
        found += elevation * (1 - temperature / point.temperature)
        found += (heat - elevation) * (1 - temperature * math.log(point.temperature / temperature) / rise)
    return found
