"""An xlsx workbook as sheets of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, time
from pathlib import Path
from typing import TYPE_CHECKING

from fumarole.errors import InputError, suggestion
from fumarole.io.tables.cells import Exact, Sheet

if TYPE_CHECKING:
    import openpyxl
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet.worksheet import Worksheet

MOST_UNPACKED = 50_000_000  # bytes
MOST_CELLS = 3_000_000  # of one sheet, with the empty ones before its last
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheets_of_workbook(data: bytes, path: Path, chosen: str | None) -> list[Sheet]:
    """The sheets that are not hidden, or else the ``chosen`` one."""
    if not data.startswith(b"PK"):
        raise InputError(f"{path} is an old .xls workbook, or has a password. Save it as plain xlsx, or as CSV.")
    with _reading(path):
        book = _Book(path, _parts(data, path))
    names = [sheet.title for sheet in book.formulas.worksheets if sheet.sheet_state == "visible"]
    if chosen is not None:
        known = [sheet.title for sheet in book.formulas.worksheets]
        if not (names := [name for name in known if name.lower() == chosen.lower()]):
            raise InputError(f"{path} has no sheet '{chosen}'. {suggestion(chosen, known)}".strip())
    return [Sheet(f"{path}#{name}", "row", book.lines(name)) for name in names]


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of features that openpyxl would drop on saving
            yield
    except InputError:
        raise
    except Exception:  # zipfile, the XML parser and openpyxl raise errors of many unrelated types
        raise InputError(f"{path} is damaged, or is no xlsx workbook. Save it again as xlsx, or as CSV.") from None


def _parts(data: bytes, path: Path) -> dict[str, bytes]:
    """Unpack a workbook's files, none past its declared size, so the limit holds even if that size is false."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    entries = [entry for entry in archive.infolist() if entry.filename.endswith((".xml", ".rels"))]
    if sum(entry.file_size for entry in entries) > MOST_UNPACKED:
        most = f"{MOST_UNPACKED // 10**6} MB"
        raise InputError(f"{path} unpacks to more than {most}, the most that is read. Save the one sheet as CSV.")
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise zipfile.BadZipFile
    return {entry.filename: archive.open(entry).read(entry.file_size) for entry in entries}


class _Book:
    def __init__(self, path: Path, parts: dict[str, bytes]) -> None:
        self.path, self.parts, self._archive = path, parts, io.BytesIO()
        with zipfile.ZipFile(self._archive, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, part)
        self.formulas = self._open(data_only=False)
        # A program that does not calculate saves a zero, and asks the spreadsheet to calculate on opening.
        self._is_stale = b'fullCalcOnLoad="1"' in parts.get("xl/workbook.xml", b"")

    def _open(self, data_only: bool) -> "openpyxl.Workbook":
        from openpyxl import load_workbook

        return load_workbook(self._archive, read_only=True, data_only=data_only, keep_links=False)

    def lines(self, name: str) -> Iterator[tuple[int, list[str]]]:
        """A sheet's rows as text, by number. A cell that is merged down a column stands in each of its rows."""
        from openpyxl.utils import column_index_from_string

        # openpyxl has no public way to the merged cells of a read-only sheet, nor to its file
        part, merged = self.parts[self.formulas[name]._worksheet_path], dict[int, dict[int, int]]()
        for letters, first, last in _MERGED.findall(part):
            merged.setdefault(int(first), {})[column_index_from_string(letters.decode()) - 1] = int(last)
        with _reading(self.path):
            formulas = _rows(self.formulas[name])
            values = _rows(self._open(data_only=True)[name]) if re.search(rb"<(\w+:)?f[ >]", part) else None
        carried: dict[int, tuple[int, str]] = {}
        number = count = 0
        while True:
            with _reading(self.path):
                if (row := next(formulas, None)) is None:
                    return
                cells = list(map(self._text, row, next(values) if values else row))
            number, count = number + 1, count + max(len(cells), 10)
            if count > MOST_CELLS:
                raise InputError(f"{self.path}#{name} spans more than {MOST_CELLS:,} cells. Delete the unused ones.")
            carried = {k: held for k, held in carried.items() if held[0] >= number}
            carried |= {k: (last, cells[k]) for k, last in merged.get(number, {}).items() if k < len(cells)}
            if any(cells):
                yield number, [carried[k][1] if k in carried else cell for k, cell in enumerate(cells)]

    def _text(self, formula: "ReadOnlyCell", cell: "ReadOnlyCell") -> str:
        value = cell.value
        if formula.data_type == "f" and ((value is None and cell.data_type == "n") or (self._is_stale and value == 0)):
            return str(getattr(formula.value, "text", formula.value))  # it has no saved value
        if isinstance(value, int | float) and not isinstance(value, bool):
            is_percentage = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
            return Exact(f"{value * 100:.15g} %" if is_percentage else f"{value:.15g}")
        if isinstance(value, datetime) and value.time() == time():
            value = value.date()
        return "" if value is None else str(value)


def _rows(sheet: "Worksheet") -> Iterator[Sequence["ReadOnlyCell"]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    return iter(sheet.iter_rows())
