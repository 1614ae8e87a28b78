"""What the formats of weather call the air's temperature, dew point, humidity and pressure."""

import re
from collections.abc import Iterable

from fumarole.io.tables.reader import Form

MOST_BYTES = 30_000_000  # a year of the NSRDB in steps of five minutes has about half
TEMPERATURE, DEW_POINT, HUMIDITY, PRESSURE = "temperature", "dew point", "relative humidity", "pressure"

# Names that only a format gives, whose temperatures are in degrees Celsius: TMY3, PVGIS, SAM and pvlib
_OF_A_FORMAT = {
    TEMPERATURE: ("dry bulb", "drybulb", "t2m", "tdry", "temp air"),
    DEW_POINT: ("dewpoint", "tdew", "temp dew", "t2mdew"),
}
_NAMES = {
    TEMPERATURE: (
        *_OF_A_FORMAT[TEMPERATURE],
        *("dry bulb temperature", "air temperature", "ambient temperature", "temperature 2m", "tamb"),
        "temperature",
    ),
    DEW_POINT: (*_OF_A_FORMAT[DEW_POINT], "dew point", "dew point temperature", "dew point 2m"),
    HUMIDITY: ("relative humidity", "rhum", "rh", "rh2m", "relative humidity 2m", "humidity"),
    PRESSURE: (
        "surface pressure",
        "atmospheric pressure",
        "air pressure",
        "station pressure",
        "sp",
        "ps",
        "pres",
        "pressure",
    ),
}
_QUANTITIES = {name: quantity for quantity, names in _NAMES.items() for name in names}
_VAGUE = ("temperature", "humidity", "pressure")  # which give way to a name that says more
_OF_THE_NSRDB = {"ghi", "dni", "dhi", "dew point", "relative humidity", "pressure", "surface pressure", "wind speed"}


def plain(name: str) -> str:
    return re.sub(r"[ _.-]+", " ", name.lower()).strip()


def quantity_of(name: str) -> str | None:
    return _QUANTITIES.get(plain(name))


def chosen(names: Iterable[str]) -> list[str]:
    """The names of the columns that are read."""
    known = [name for name in names if quantity_of(name) or name == "hours"]
    exact = {quantity_of(name) for name in known if plain(name) not in _VAGUE}
    return [name for name in known if plain(name) not in _VAGUE or quantity_of(name) not in exact]


def is_celsius_by_custom(name: str, names: Iterable[str]) -> bool:
    """The NSRDB says just ``Temperature``, so its other columns must show that a table is of that format."""
    others = set(map(plain, names))
    is_nsrdb = bool(others & _OF_THE_NSRDB) or {"month", "day", "hour"} <= others
    if plain(name) in ("temperature", "air temperature", "dew point"):
        return is_nsrdb
    return any(plain(name) in own for own in _OF_A_FORMAT.values())


def _is_header(names: list[str]) -> bool:
    """A title may be the one word Temperature."""
    return TEMPERATURE in map(quantity_of, names) and list(filter(None, names)) != ["temperature"]


WEATHER = Form(
    "weather file",
    "It needs the air's temperature, in a column such as 'Temperature [degC]'.",
    _is_header,
    lambda name: bool(chosen([name])),
    chosen=chosen,
    most_bytes=MOST_BYTES,
)
