"""A result's streams as states of their fluids."""

from fumarole import quantities as q
from fumarole.app.scene import Scene
from fumarole.properties.mixture import Mixture, mixture
from fumarole.properties.substance import Point, Substance, substance


def fluid_of(scene: Scene, stream: str) -> Mixture | Substance:
    pure = substance(scene.fluids[stream])
    return mixture(scene.value(stream, "gas_fraction"), scene.value(stream, "salinity")) if pure.is_water else pure


def state_of(scene: Scene, stream: str) -> tuple[float, float]:
    """Pressure and enthalpy, in SI."""
    return scene.value(stream, "pressure") * q.PRESSURE.factor, scene.value(stream, "enthalpy") * q.ENTHALPY.factor


def pure_point(scene: Scene, stream: str) -> Point:
    """For a geofluid with gas or salt, the state of the water in it."""
    fluid, (pressure, enthalpy) = fluid_of(scene, stream), state_of(scene, stream)
    if isinstance(fluid, Mixture):
        return fluid.flash(pressure, "enthalpy", enthalpy).water
    return fluid.at_enthalpy(pressure, enthalpy)
