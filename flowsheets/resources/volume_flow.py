"""A resource's flow, stated by volume, as the mass flow that models take."""

from collections.abc import Callable, Mapping

from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.io.quoting import shown

KEYS = ("resource.flow", "resource.flow_per_well")

_COLD_WATER = 1000.0  # kg/m3
_SALT = 0.75  # the rise of density with NaCl's share by mass; within 1 % at room temperature
_CRITICAL_TEMPERATURE, _CRITICAL_DENSITY = 647.096, 322.0
# Saturated liquid, from IAPWS's supplementary release on the saturation properties of water (1992)
_TERMS = {1: 1.99274064, 2: 1.09965342, 5: -0.510839303, 16: -1.75493479, 43: -45.5170352, 110: -6.74694450e5}


def no_density(resource: Mapping[str, object]) -> float:
    raise InputError("only liquid water can be given by volume, so give a mass flow")


def by_mass(
    resource: Mapping[str, object], density: Callable[[Mapping[str, object]], float] = no_density
) -> dict[str, object]:
    """The table ``[resource]``, with a mass flow for each volume flow. ``density`` takes that table."""

    def convert(key: str, given: object) -> object:
        if isinstance(given, Mapping):
            return {name: convert(key, bound) for name, bound in given.items()}
        if not is_volume(given):
            return given
        try:
            return q.MASS_FLOW.write(q.parse(given, q.VOLUME_FLOW) * density(resource))
        except InputError as error:
            raise InputError(f"{key} = {shown(given)}: {error}.") from None

    return {name: convert(key, v) if (key := f"resource.{name}") in KEYS else v for name, v in resource.items()}


def is_volume(given: object) -> bool:
    try:
        q.parse(given, q.VOLUME_FLOW)
    except InputError:
        return False
    return True


def cold_density(resource: Mapping[str, object]) -> float:
    """Of the fluid that a reservoir or a closed loop circulates."""
    return _COLD_WATER if resource.get("fluid") == "water" else no_density(resource)


def brine_density(resource: Mapping[str, object]) -> float:
    try:
        temperature = q.parse(resource.get("temperature"), q.TEMPERATURE)
        salinity = q.parse(resource.get("salinity", 0), q.MASS_FRACTION)
    except InputError:
        raise InputError(
            "a volume flow needs a density, so give one valid resource.temperature and any salinity, or a mass flow"
        ) from None
    below = 1 - min(max(temperature, q.ZERO_CELSIUS) / _CRITICAL_TEMPERATURE, 1.0)
    water = _CRITICAL_DENSITY * (1 + sum(factor * below ** (thirds / 3) for thirds, factor in _TERMS.items()))
    return water * (1 + _SALT * salinity)
