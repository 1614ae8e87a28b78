"""A study's finished points, appended to a file beside its table so that it can resume."""

import json
import os
import sys
import tempfile
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING

from fumarole.errors import InputError
from fumarole.io.files import check_suffix, unwritable

if TYPE_CHECKING:
    import pandas

FORMAT = 1
_BATCH = 500  # rows that are dictionaries at one time
_LOCKED_BYTE = 2**31 - 2  # far past the end, since Windows lets no other program read a byte that is locked


class Journal:
    """One JSON object to a line: first what made the study, then its points. A torn line is passed over.

    The file is unbuffered, since a buffer that a full disk has refused would fail again on closing.
    """

    def __init__(self, file: IO[bytes], path: Path) -> None:
        self._file, self.path = file, path

    def add(self, entry: Mapping[str, object]) -> None:
        """It is with the operating system on return, so killing this process cannot lose it."""
        self._append(json.dumps(entry, default=str).encode() + b"\n")

    def _append(self, data: bytes) -> None:
        """All of it or none."""
        end = self._file.seek(0, os.SEEK_END)
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            with suppress(OSError):
                self._file.truncate(end)
            raise unwritable(self.path, error) from None

    def _lines(self) -> Iterator[bytes]:
        self._file.seek(0)
        with open(self._file.fileno(), "rb", closefd=False) as buffered:
            yield from buffered

    def rows(self) -> Iterator[dict[str, str | float]]:
        for line in self._lines():
            with suppress(ValueError):
                if isinstance(row := json.loads(line), dict) and isinstance(row.get("point"), int) and "status" in row:
                    yield row

    def frame(self) -> "pandas.DataFrame":
        """In the order of the points, and with the columns as if they had finished in that order."""
        import pandas

        rows, parts, firsts = self.rows(), [], dict[tuple[str, ...], int]()
        while batch := list(islice(rows, _BATCH)):
            for row in batch:
                point = int(row["point"])
                firsts[tuple(row)] = min(firsts.get(tuple(row), point), point)
            parts.append(pandas.DataFrame(batch))
        if not parts:
            return pandas.DataFrame()
        names = dict.fromkeys(name for header in sorted(firsts, key=firsts.__getitem__) for name in header)
        whole = pandas.concat([part.dropna(axis=1, how="all") for part in parts]).reindex(columns=list(names))
        return whole.drop_duplicates("point").set_index("point").sort_index()

    def _mend_last_line(self) -> None:
        """A kill can fall within a write."""
        (last,) = deque(self._lines(), maxlen=1)
        if not last.endswith(b"\n"):
            try:
                json.loads(last)
            except ValueError:
                self._file.truncate(self._file.seek(0, os.SEEK_END) - len(last))
            else:
                self._append(b"\n")

    def take_up(self, record: Mapping[str, object], out: Path, overwrite: bool, replaces: bool = False) -> None:
        """Go on with the same study. Another is dropped only if that is asked for, or its table was deleted.

        A study that ``replaces`` any other needs no asking.
        """
        first, has_table = next(self._lines(), b""), out.exists() and out.stat().st_size > 0
        try:
            found = json.loads(first or "{}")
        except ValueError:
            found = None
        if first and not overwrite and not (isinstance(found, dict) and {"format", "study"} <= found.keys()):
            raise InputError(f"{self.path} is in the way, and is no study's journal. Move it away.")
        made_by = found.pop("version", None) if isinstance(found, dict) else None
        if found == record and not overwrite:
            self._mend_last_line()
            if made_by != version("fumarole"):
                self.add({"version": version("fumarole")})  # of the points that follow
            return
        if has_table and not (overwrite or replaces):
            what = f"holds a study that differs in {_differences(found, record)}" if first else "exists"
            raise InputError(f"{out} {what}. Choose another name, or ask to overwrite it (--overwrite).")
        try:
            out.unlink(missing_ok=True)
        except OSError as error:
            raise unwritable(out, error) from None
        self._file.truncate(0)
        self.add({"format": FORMAT, "version": version("fumarole"), **record})


@contextmanager
def journal_for(
    out: Path | None, description: Mapping[str, object], overwrite: bool, replaces: bool = False
) -> Iterator[Journal]:
    """With no table to write, it is a temporary file."""
    if out is None:
        with _temporary() as file:
            yield Journal(file, Path(tempfile.gettempdir()))
        return
    if (os.path.exists(out) and not os.path.isfile(out)) or not out.name:
        raise InputError(f"{out} is not a file. Name the table, as in table.csv.")
    check_suffix(out, ".csv")
    record = json.loads(json.dumps({"format": FORMAT, **description}, default=str))
    path = out.with_name(f"{out.name}.journal")
    try:
        file = path.open("a+b", buffering=0)
    except OSError as error:
        raise unwritable(out, error) from None
    is_empty = False
    try:
        with file:
            _lock(file, out)
            try:
                (journal := Journal(file, path)).take_up(record, out, overwrite, replaces)
                yield journal
            finally:
                is_empty = not os.fstat(file.fileno()).st_size
    finally:
        if is_empty:
            with suppress(OSError):
                path.unlink()  # once it is closed, as Windows requires


def _temporary() -> IO[bytes]:
    try:
        return tempfile.TemporaryFile(buffering=0)
    except OSError as error:
        raise unwritable("a temporary file", error) from None


def _lock(file: IO[bytes], out: Path) -> None:
    """The system lets go when the process ends, however it ends. So no lock file is needed, and none goes stale."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        raise InputError(f"Another study is writing {out}. Wait for it, or choose another name.") from None
    except OSError:
        return  # some network disks have no locks


def now_and_then(write: Callable[[], None], count: int) -> Callable[[], None]:
    """What to call after each of ``count`` points. It rewrites their table so seldom that this takes little time."""
    due = 0.0

    def refresh() -> None:
        nonlocal due
        if (began := time.monotonic()) > due:
            with suppress(InputError):  # it may be open in a spreadsheet, and the journal has the points
                write()
            due = time.monotonic() + max(1.0, min(100 * (time.monotonic() - began), 3 + count / 100))

    return refresh


def _differences(old: Mapping[str, object], new: Mapping[str, object]) -> str:
    names = []
    for name in {**new, **old}:
        before, now = old.get(name), new.get(name)
        if isinstance(before, dict) and isinstance(now, dict):
            names += [key for key in before | now if before.get(key) != now.get(key)]
        elif before != now:
            names.append(f"its {name}")
    return ", ".join(names[:5]) + (", and more" if len(names) > 5 else "")
