"""A build's finished chunks, kept in a folder beside its file so that it can resume."""

import json
import zipfile
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fumarole.errors import InputError
from fumarole.io.files import draft, read_text, unwritable, write_atomically
from fumarole.studies.database.grid import Grid

SIZE = 4096  # designs in a chunk, which is about a second's work


class Chunk(NamedTuple):
    grid: Grid
    shape: str
    fluid: str
    first: int
    end: int


class Store:
    """The folder of finished chunks. It is made anew, or resumed if a build of the same grid left it."""

    def __init__(self, target: Path, grid: Grid) -> None:
        self.folder = target.with_name(f"{target.name}.parts")
        self._record = self.folder / "grid.json"
        self.chunks = [
            Chunk(grid, *kind, first, min(first + SIZE, grid.size))
            for kind in grid.kinds
            for first in range(0, grid.size, SIZE)
        ]
        record = {"shape": grid.shapes, "fluid": grid.fluids, **grid.axes, **grid.fixed}
        record |= {"the version of fumarole": [version("fumarole"), SIZE]}
        try:
            self.folder.mkdir(exist_ok=True)
            is_new = all(each.match(".*.tmp") for each in self.folder.iterdir())
        except OSError as error:
            raise unwritable(self.folder, error) from None
        if is_new:
            write_atomically(self._record, json.dumps(record))
            return
        try:
            found = dict(json.loads(read_text(self._record, "record")))
        except (ValueError, TypeError):
            raise InputError(f"{self.folder} is in the way, and is no unfinished build. Move it away.") from None
        if changed := [name for name, value in record.items() if found.get(name) != value]:
            raise InputError(
                f"{self.folder} holds an unfinished build that differs in {', '.join(changed)}. "
                "Repeat that build to resume it, or delete the folder to start anew."
            )

    def _path(self, chunk: Chunk) -> Path:
        return self.folder / f"{chunk.shape}-{chunk.fluid}-{chunk.first}.npz"

    def save(self, chunk: Chunk, rows: np.ndarray) -> None:
        with draft(self._path(chunk)) as file:
            np.savez(file, rows=rows)

    def load(self, chunk: Chunk) -> np.ndarray | None:
        """A chunk's rows, or None if it is missing or fails its checksum."""
        try:
            with self._path(chunk).open("rb") as file, np.load(file) as saved:
                rows = saved["rows"]
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None
        return rows if len(rows) == chunk.end - chunk.first else None

    def remove(self) -> None:
        """Delete the files that a build put in the folder, and nothing else."""
        with suppress(OSError):
            for path in (*map(self._path, self.chunks), *self.folder.glob(".*.tmp"), self._record):
                path.unlink(missing_ok=True)
            self.folder.rmdir()
