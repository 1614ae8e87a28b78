"""A text file as the sheets that it would be with each separator."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from fumarole.errors import InputError
from fumarole.io.files import text_of
from fumarole.io.tables.cells import Sheet

MOST_LINES = 1_100_000  # a spreadsheet may save every row that it has, though they are empty
_SEPARATORS = ",;\t|"
_END = "\0"  # which no text has, so only an open quote can hide it


def sheets_of_text(data: bytes, path: Path, what: str) -> list[Sheet]:
    text, code_page = text_of(data, path, what)
    if text.count("\n") > MOST_LINES:
        raise InputError(f"{path} has more than {MOST_LINES:,} lines, the most that is read.")
    stated = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    separators = [each for each in _SEPARATORS if (each == stated[1] if stated else each in text or each == ",")]
    sheets = [
        Sheet(str(path), "line", _lines(text, each, path), "." if each == "," else None, each, code_page)
        for each in separators
    ]
    aligned = ((k, re.split(r" {2,}", line.strip())) for k, line in enumerate(io.StringIO(text), 1) if line.strip())
    return [*sheets, Sheet(str(path), "line", aligned, None, " ", code_page)]


def _lines(text: str, separator: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if reader.line_num > number and any(_hides_rows(cell, separator, len(cells)) for cell in cells):
                raise InputError(f'{path}, line {number} opens a quote (") that it does not close. Close or remove it.')
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f'{path}, line {number} has a cell that is too long, or an open quote (").') from None


def _hides_rows(cell: str, separator: str, width: int) -> bool:
    """Whether a quoted cell has swallowed rows of numbers. A note may take several lines, but none like those."""
    rows = [line.split(separator) for line in cell.split("\n")[1:]]
    counts = [sum(bool(re.fullmatch(r" *[-+]?[\d.,]+ *", part)) for part in row) for row in rows if len(row) >= width]
    return _END in cell or (width > 1 and any(count >= width / 3 for count in counts))
