"""A result's streams as states of their fluids."""

from fumarole import quantities as q
from fumarole.app.plant_view import PlantView
from fumarole.properties.mixture import Mixture, mixture
from fumarole.properties.substance import StatePoint, Substance, substance


def fluid_of(view: PlantView, stream: str) -> Mixture | Substance:
    pure = substance(view.fluids[stream])
    return mixture(view.value(stream, "gas_fraction"), view.value(stream, "salinity")) if pure.is_water else pure


def state_of(view: PlantView, stream: str) -> tuple[float, float]:
    """A stream's pressure and enthalpy, in SI."""
    return view.value(stream, "pressure") * q.PRESSURE.factor, view.value(stream, "enthalpy") * q.ENTHALPY.factor


def pure_point(view: PlantView, stream: str) -> StatePoint:
    """For a geofluid with gas or salt, the state of the water in it."""
    fluid, (pressure, enthalpy) = fluid_of(view, stream), state_of(view, stream)
    if isinstance(fluid, Mixture):
        return fluid.flash(pressure, "enthalpy", enthalpy).water
    return fluid.at_enthalpy(pressure, enthalpy)
