"""Building a database: solving its chunks, compressing them, and writing the file."""

import os
from pathlib import Path

import numpy as np

from fumarole.errors import InputError
from fumarole.io.documents import Document
from fumarole.io.files import draft
from fumarole.quantities import PRESSURE, TEMPERATURE
from fumarole.studies.database import layout
from fumarole.studies.database.chunks import Chunk, Store
from fumarole.studies.database.compression import KELVIN, PASCALS, compress
from fumarole.studies.database.grid import Grid, GridSource, load_grid
from fumarole.studies.database.keys import COAXIAL_ONLY
from fumarole.studies.database.reader import Database
from fumarole.studies.database.table import Table
from fumarole.studies.runner import Runner


def build_database(
    path: str | Path,
    grid: GridSource = None,
    *,
    changes: Document | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: bool = True,
) -> Database:
    """Solve every design of a grid, and store the histories. Called again after an interruption, it resumes.

    Args:
        path: The HDF5 file to make. Until it is whole, the work is kept in a folder whose name adds ``.parts``.
        grid: A TOML file, or a dict like it, of what differs from the paper's grid of 2.5 million designs.
        changes: Keys to set on top of ``grid``.
        workers: Solve on so many Dask processes of this machine, rather than in this one.
        scheduler: Solve on the Dask cluster at this address.
        overwrite: Replace a file at ``path``, once the new one is whole.
        progress: Show it on standard error.
    """
    path, loaded, runner = Path(path), load_grid(grid, changes), Runner(workers, scheduler, progress)
    _check_target(path, overwrite)
    _check_injection(loaded)
    store = Store(path, loaded)
    missing = [chunk for chunk in store.chunks if store.load(chunk) is None]
    runner.run(solve_chunk, missing, store.save, title="Solving chunks", done=len(store.chunks) - len(missing))
    with draft(path, store.folder) as file:
        layout.write(file, (_table(store, loaded, *kind) for kind in loaded.kinds))
        _check_target(path, overwrite)
    store.remove()
    return Database(path)


def solve_chunk(chunk: Chunk) -> np.ndarray:
    """A row for each design, with the fields of its history side by side."""
    from fumarole.studies.database.histories import solve

    designs = chunk.grid.designs(np.arange(chunk.first, chunk.end))
    return np.column_stack(solve(chunk.shape, chunk.fluid, chunk.grid.fixed, designs))


def _check_target(path: Path, overwrite: bool) -> None:
    if os.path.isdir(path) or (os.path.exists(path) and not os.path.isfile(path)):
        raise InputError(f"{path} is not a file. Name the database, as in loops.h5.")
    if os.path.lexists(path) and not overwrite:
        raise InputError(f"{path} exists. Choose another name, or ask to overwrite it (--overwrite).")


def _check_injection(grid: Grid) -> None:
    """Refuse a pressure at which every design of a fluid would be pruned at its inlet."""
    from fumarole.defaults import CRITICAL_MARGIN
    from fumarole.properties.substance import substance

    pressure, coldest = grid.fixed["injection_pressure"], grid.axes["injection_temperature"][0]
    for name in grid.fluids:
        fluid = substance(name)
        least = fluid.saturated_at(coldest).pressure if fluid.is_water else fluid.critical_pressure + CRITICAL_MARGIN
        if pressure <= least:
            raise InputError(
                f"injection_pressure = {PRESSURE.show(pressure)} would prune every design with {name}. At "
                f"{TEMPERATURE.show(coldest)} it needs more than {PRESSURE.show(least)}."
            )


def _table(store: Store, grid: Grid, shape: str, fluid: str) -> Table:
    from fumarole.studies.database.histories import times
    from fumarole.units.subsurface.loop_legs import AGES, blend

    saved = [store.load(chunk) for chunk in store.chunks if (chunk.shape, chunk.fluid) == (shape, fluid)]
    if any(rows is None for rows in saved):
        raise InputError(f"Chunks in {store.folder} were changed during the build. Repeat it to solve them again.")
    rows = np.concatenate([rows for rows in saved if rows is not None])
    del saved
    heat, exergy, unsolved = rows[:, 2 * AGES :].T
    valid, lifetime = np.flatnonzero(np.isfinite(exergy)), grid.fixed["lifetime"]

    weights = np.pad(blend(lifetime, times(lifetime)[1:]), ((1, 0), (1, 0)))
    weights[0, 0] = 1  # time zero holds the injection state
    inlet = grid.designs(valid)["injection_temperature"], np.full(len(valid), grid.fixed["injection_pressure"])
    temperature, kelvin, _ = compress(weights, np.vstack([inlet[0], rows[valid, :AGES].T]), KELVIN)
    pressure, _, share = compress(weights, np.vstack([inlet[1], rows[valid, AGES : 2 * AGES].T]), PASCALS)
    return Table(
        shape,
        fluid,
        {name: np.array(values) for name, values in grid.axes.items()},
        {name: value for name, value in grid.fixed.items() if shape == "coaxial" or name not in COAXIAL_ONLY},
        times(lifetime),
        heat.astype(np.float32).reshape(grid.counts),
        exergy.astype(np.float32).reshape(grid.counts),
        temperature,
        pressure,
        {"temperature_error": kelvin, "pressure_error": share, "unsolved": float(unsolved.sum())},
    )
