"""The quantities of a database: their names in a case and in the published file, and the paper's values."""

from typing import NamedTuple

from fumarole import quantities as q
from fumarole.defaults import LOOP, LOOP_INJECTION_PRESSURE, LOOP_LIFETIME, LOOP_ROCK
from fumarole.errors import InputError, suggestion

FORMAT = 1
STEP = 0.25  # of the time axis, in years
MOST_DESIGNS = 5_000_000  # for each shape and fluid
HOTTEST_ROCK = q.ZERO_CELSIUS + 600
JOULES_PER_GWH = 3.6e12

SHAPES = {"u_loop": "utube", "coaxial": "coaxial"}
FLUIDS = {"water": "H2O", "CO2": "sCO2"}


class Key(NamedTuple):
    """A quantity, named ``stored`` in the file. A build takes values from ``least`` to ``most``, in SI."""

    stored: str
    kind: q.Kind
    least: float
    most: float


AXES = {
    "flow": Key("mdot", q.MASS_FLOW, 0.1, 1000),
    "lateral_length": Key("L2", q.LENGTH, 0, 100e3),
    "depth": Key("L1", q.LENGTH, 100, 12e3),
    "gradient": Key("grad", q.GRADIENT, 0, 0.5),
    "diameter": Key("D", q.LENGTH, 0.05, 1),
    "injection_temperature": Key("T_i", q.TEMPERATURE, q.ZERO_CELSIUS + 1, q.ZERO_CELSIUS + 300),
    "conductivity": Key("k_rock", q.CONDUCTIVITY, 0.1, 20),
}
FIXED = {
    "injection_pressure": Key("Pinj", q.PRESSURE, 1e5, 1000e5),
    "ambient_temperature": Key("Tamb", q.TEMPERATURE, q.ZERO_CELSIUS - 60, q.ZERO_CELSIUS + 60),
    "surface_temperature": Key("Tsurf", q.TEMPERATURE, q.ZERO_CELSIUS - 20, q.ZERO_CELSIUS + 100),
    "roughness": Key("pipe_roughness", q.LENGTH, 0, 0.01),
    "density": Key("rho_rock", q.DENSITY, 1000, 6000),
    "heat_capacity": Key("cp_rock", q.HEAT_CAPACITY, 300, 3000),
    "pipe_wall": Key("pipe_thickness", q.LENGTH, 1e-3, 0.1),
    "pipe_conductivity": Key("pipe_k", q.CONDUCTIVITY, 1e-3, 100),
    "lifetime": Key("time", q.YEARS, 1, 100),  # stored as the end of the time axis
}
COAXIAL_ONLY = ("pipe_wall", "pipe_conductivity")

# Tables 1 and 2 of the paper. An axis is its first value, its last and their count.
PAPER_AXES = {
    "flow": (5, 100, 26),
    "lateral_length": (1000, 20000, 20),
    "depth": (1000, 5000, 9),
    "gradient": (0.03, 0.07, 5),
    "diameter": (0.2159, 0.4445, 3),
    "injection_temperature": (303.15, 333.15, 3),
    "conductivity": (1.5, 4.5, 3),
}
PAPER_FIXED = {
    "injection_pressure": LOOP_INJECTION_PRESSURE,
    "ambient_temperature": 300.0,
    **{name: LOOP_ROCK[name] for name in ("surface_temperature", "density", "heat_capacity")},
    **{name: LOOP[name] for name in ("roughness", *COAXIAL_ONLY)},
    "lifetime": LOOP_LIFETIME,
}


def quantity(name: str, given: object, kind: q.Kind) -> float:
    """The value in SI, or an error that names the key."""
    try:
        return q.parse(given, kind)
    except InputError as error:
        raise InputError(f"{name} = {given!r}: {error}.") from None


def word(name: str, given: object, known: dict[str, str]) -> str:
    """A shape or a fluid, in our word for it or the file's, whatever its case."""
    spellings = {each.lower(): ours for ours, stored in known.items() for each in (ours, stored)}
    if (found := spellings.get(str(given).strip().lower().replace("-", "_"))) is None:
        raise InputError(f"{name} = {given!r} is not known. {suggestion(str(given), known)}")
    return found
