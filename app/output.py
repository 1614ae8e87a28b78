"""Standard output and error that may be full or closed. The command still writes its files, and then says so."""

import errno
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TYPE_CHECKING, TextIO

from fumarole.io.files import unwritable

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class _Outlet(io.RawIOBase):
    """Passes bytes on until that fails, and keeps the failure. It leaves none in a buffer, to fail again at exit."""

    name = "<outlet>"

    def __init__(self, stream: TextIO | None) -> None:
        self.failure: OSError | None = None
        self._stream = stream

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def fileno(self) -> int:
        return super().fileno() if self._stream is None else self._stream.fileno()

    def write(self, data: "ReadableBuffer") -> int:
        left = memoryview(data)
        try:
            while left and self.failure is None:
                if self._stream is None:
                    raise OSError(errno.EBADF, "it is closed")
                raw = getattr(self._stream.buffer, "raw", self._stream.buffer)
                left = left[raw.write(left) or 0 :]  # a disk that is filling takes only a part
        except OSError as error:
            self.failure = error
        return memoryview(data).nbytes


def _guarded(stream: TextIO | None, errors: str) -> tuple[TextIO, _Outlet]:
    outlet = _Outlet(stream)
    if stream is not None:
        if not hasattr(stream, "buffer"):  # a notebook's, or a StringIO
            return stream, outlet
        with suppress(OSError):
            stream.flush()
    encoding = getattr(stream, "encoding", None)
    return io.TextIOWrapper(outlet, encoding, errors, write_through=True), outlet


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Guard standard output and error against failure and unprintable text. At the end, raise if any was lost."""
    (out, outlet), (err, _) = _guarded(sys.stdout, "replace"), _guarded(sys.stderr, "backslashreplace")
    with redirect_stdout(out), redirect_stderr(err):
        try:
            yield
        except SystemExit as leaving:
            if leaving.code or outlet.failure is None:
                raise
    if outlet.failure is not None:
        raise unwritable("to standard output", outlet.failure)
