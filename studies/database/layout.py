"""Tables in an HDF5 file, laid out as Beckers et al. (2023) publish theirs."""

import io
import math
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

import h5py
import numpy as np

from fumarole.errors import InputError
from fumarole.io.files import reason_of
from fumarole.studies.database import keys
from fumarole.studies.database.compression import Factors
from fumarole.studies.database.keys import AXES, FIXED, FLUIDS, FORMAT, SHAPES
from fumarole.studies.database.table import Table

_VERSION = "fumarole_format"
_FACTORS = ("U", "sigma", "Vt")
_NOTES = ("temperature_error", "pressure_error", "unsolved")
_MOST_NUMBERS = 20 * keys.MOST_DESIGNS  # in one dataset


def write(target: BinaryIO, tables: Iterable[Table]) -> None:
    """Write the tables by way of memory, since HDF5 cannot close a file once a write to it has failed."""
    with h5py.File(data := io.BytesIO(), "w", libver=("v108", "v108")) as file:  # whose headers have checksums
        file.attrs[_VERSION] = FORMAT
        for table in tables:
            shape = file.require_group(SHAPES[table.shape])
            if "fixed_params" not in shape:
                scalars = {FIXED[name].stored: value for name, value in table.fixed.items() if name != "lifetime"}
                for name, value in (scalars | ({"area_ratio": 1.0} if table.shape == "coaxial" else {})).items():
                    shape[f"fixed_params/{name}"] = value
            arrays = {f"input/{AXES[name].stored}": values for name, values in table.axes.items()}
            arrays |= {"input/time": table.times, "output/Wt": table.heat, "output/We": table.exergy}
            for state, factors in (("Tout", table.temperature), ("Pout", table.pressure)):
                arrays |= {f"output/{state}/{name}": values for name, values in zip(_FACTORS, factors, strict=True)}
            group = shape.create_group(FLUIDS[table.fluid])
            group.attrs.update(table.notes)
            for name, values in arrays.items():
                checked = {"fletcher32": True, "chunks": values.shape} if values.size else {}  # one chunk: no padding
                group.create_dataset(name, data=values, **checked)
    target.write(data.getbuffer())


class _Flaw(Exception):
    """What is wrong with a file's contents."""


def read(path: Path) -> list[Table]:
    try:
        path.open("rb").close()
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read the database {path}: {reason_of(error)}.") from None
    if not h5py.is_hdf5(path):
        raise InputError(f"{path} is not an HDF5 file. Make a database with 'fumarole database build'.")
    try:
        with h5py.File(path, "r") as file:
            if not np.array_equal(version := file.attrs.get(_VERSION, FORMAT), FORMAT):
                raise _Flaw(f"it has format {version}, and this version of fumarole reads format {FORMAT}")
            kinds = [(s, f) for s in SHAPES for f in FLUIDS if f"{SHAPES[s]}/{FLUIDS[f]}" in file]
            if not kinds:
                raise _Flaw("it has none of the groups /utube/H2O, /utube/sCO2, /coaxial/H2O and /coaxial/sCO2")
            return [_table(file, *kind) for kind in kinds]
    except _Flaw as flaw:
        raise InputError(f"{path} cannot be read as a closed-loop database: {flaw}.") from None
    except (OSError, KeyError, RuntimeError, ValueError, TypeError) as error:  # as h5py maps the library's errors
        raise InputError(f"{path} is truncated or damaged. Copy or build it again. HDF5 says: {error}") from None


def _array(file: h5py.File, name: str, shape: tuple[int | None, ...] | None, gaps: bool = False) -> np.ndarray:
    """A checked dataset. ``None`` is any length, or as the shape a single number. With ``gaps`` it may hold NaN."""
    if name not in file:
        raise _Flaw(f"{name} is missing")
    data = file[name]
    if not isinstance(data, h5py.Dataset) or data.dtype.kind not in "fiu" or data.shape is None:
        raise _Flaw(f"{name} does not hold numbers")
    if math.prod(data.shape) > _MOST_NUMBERS:
        raise _Flaw(f"{name} holds more than {_MOST_NUMBERS:,} numbers, the most that are read")
    if shape is None:
        fits = data.size == 1
    else:
        fits = data.ndim == len(shape) and all(n in (None, found) for n, found in zip(shape, data.shape, strict=True))
    if not fits:
        wanted = "one number" if shape is None else str(shape).replace("None", "n")
        raise _Flaw(f"{name} has the shape {data.shape}, where the rest of the file needs {wanted}")
    values = np.asarray(data[()])
    if (np.isinf(values) if gaps else ~np.isfinite(values)).any():
        raise _Flaw(f"{name} holds numbers that are not finite")
    return values


def _decimal(values: np.ndarray) -> np.ndarray:
    """Single precision turns 333.15 into 333.14999. This gives back the number that was meant."""
    return values.astype(str).astype(float) if values.dtype == np.float32 else values.astype(float)


def _axis(file: h5py.File, name: str) -> np.ndarray:
    values = _decimal(_array(file, name, (None,)))
    if not len(values) or values[0] < 0 or (np.diff(values) <= 0).any():
        raise _Flaw(f"{name} is empty, negative or not in rising order")
    return values


def _table(file: h5py.File, shape: str, fluid: str) -> Table:
    group = f"/{SHAPES[shape]}/{FLUIDS[fluid]}"
    axes = {name: _axis(file, f"{group}/input/{key.stored}") for name, key in AXES.items()}
    times = _axis(file, f"{group}/input/time")
    if len(times) < 2 or times[0] != 0:
        raise _Flaw(f"{group}/input/time does not run from zero")
    fixed = {}
    for name, key in FIXED.items():
        stored = f"/{SHAPES[shape]}/fixed_params/{key.stored}"
        if name == "lifetime":
            fixed[name] = float(times[-1])
        elif name in ("injection_pressure", "ambient_temperature") or stored in file:
            fixed[name] = _decimal(_array(file, stored, None)).item()
            if not key.least * (1 - 1e-6) <= fixed[name] <= key.most * (1 + 1e-6):
                raise _Flaw(f"{stored} is {fixed[name]:g}, and not from {key.least:g} to {key.most:g} in SI units")
        elif shape == "coaxial" or name not in keys.COAXIAL_ONLY:
            fixed[name] = keys.PAPER_FIXED[name]

    counts = tuple(map(len, axes.values()))
    heat, exergy = (_array(file, f"{group}/output/{name}", counts, gaps=True) for name in ("Wt", "We"))
    if (np.isnan(heat) & ~np.isnan(exergy)).any():
        raise _Flaw(f"{group}/output/Wt lacks designs that We has")
    heat = np.where(np.isnan(exergy), np.nan, heat)  # the dataset "We" alone says which designs are pruned

    def factors(state: str) -> Factors:
        sigma = _array(file, f"{state}/sigma", (None,))
        vt = _array(file, f"{state}/Vt", (len(sigma), int(np.isfinite(exergy).sum())))
        return Factors(_array(file, f"{state}/U", (len(times), len(sigma))).astype(float), sigma.astype(float), vt)

    notes = {name: float(file[group].attrs[name]) for name in _NOTES if name in file[group].attrs}
    states = factors(f"{group}/output/Tout"), factors(f"{group}/output/Pout")
    return Table(shape, fluid, axes, fixed, times, heat, exergy, *states, notes)
