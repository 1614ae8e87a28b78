"""Reading users' text files, and writing files so that a failure loses nothing."""

import csv
import errno
import io
import os
import re
import tempfile
import tomllib
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from fumarole.errors import InputError
from fumarole.io.documents import Document
from fumarole.io.nesting import check_depth, check_toml
from fumarole.io.text import decode, is_in_doubt

MAX_BYTES = 10_000_000
_SUFFIXES = (".csv", ".html", ".json", ".toml", ".xlsx")
_IN_USE = (5, 32)  # Windows' errors on replacing and on deleting a file that is open

_REPORT = re.compile(rb"PK\x03\x04|(\xef\xbb\xbf)?\s*<(!doctype html|html)", re.IGNORECASE)
_FORMULA = re.compile(r"'*\s*[-=+@]")
_NUMBER = re.compile(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_TOML_COMMENT = re.compile(r"""("[^"\n]*"|'[^'\n]*')|#.*""")
_TOML_HINTS = {
    "overwrite|twice": "Give each key and each table once.",
    "[\u2018\u2019\u201c\u201d\u201e]": 'Use straight quotes ("), not those of a word processor.',
    r'"[^"]*\\': "Write a path with / in place of each backslash.",
    r"= *[-+]?\d+,\d+$": "Write the number with a decimal point and no thousands separator.",
    "= *(True|False|TRUE|FALSE)": "Write true and false in lower case.",
    r'= *[^"\s]': 'A quantity or a word needs quotes, as in "160 degC".',
}


def read_bytes(path: Path, what: str, most: int = MAX_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read the {what} {path}: {reason_of(error)}.") from None
    if len(data) > most:
        raise InputError(f"The {what} {path} is larger than {most // 10**6} MB, the most that is read.")
    return data


def text_of(data: bytes, path: Path, what: str) -> tuple[str, str | None]:
    """A file's text with plain line ends, and its code page if that had to be guessed."""
    try:
        text, code_page = decode(data)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"The {what} {path} has a broken character in line {line}. Save it again as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"The {what} {path} is not plain text. Save it as UTF-8 text.")
    return text, code_page


def read_text(path: Path, what: str, most: int = MAX_BYTES) -> str:
    """The text of TOML or JSON. A guessed code page may bear only on comments and on units' symbols."""
    data = read_bytes(path, what, most)
    if _REPORT.match(data):
        raise _not_a_case(path, what)
    text, code_page = text_of(data, path, what)
    for number, line in enumerate(text.split("\n") if code_page else [], 1):
        if is_in_doubt(_TOML_COMMENT.sub(lambda match: match[1] or "", line)):
            raise InputError(f"The {what} {path} is not UTF-8 text (see line {number}). Save it as UTF-8.")
    return text


def _not_a_case(path: Path, what: str) -> InputError:
    beside = path.with_suffix(".json")
    if beside != path and beside.is_file():
        advice = f"Give the JSON result in its place, such as {beside}."
    else:
        advice = f"Give the TOML case, or the JSON result that 'fumarole run CASE --report {beside.name}' saves."
    return InputError(f"{path} is a workbook or a page, not a {what}. A report is only for reading. {advice}")


def read_toml(path: Path, what: str) -> Document:
    text = re.sub("[\xa0\u2009\u202f\u3000]", " ", read_text(path, what))  # spaces from a word processor
    check_toml(text, f"The {what} {path}")
    try:
        tables = tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"The {what} {path} is not valid TOML: {_explained(str(error), text)}") from None
    check_depth(tables, f"The {what} {path}")
    return tables


def _explained(message: str, text: str) -> str:
    """The parser's message, with the line at fault and a likely cure.

    Before Python 3.14 only the message says where the fault is. If it is worded otherwise, it is given as it stands.
    """
    if (at := re.search(r"at line (\d+)|at end of document", message)) is None:
        return f"{message}."
    line = (text.split("\n")[int(at[1]) - 1] if at[1] else text.rstrip().rpartition("\n")[2]).strip()[:100]
    hint = next((hint for pattern, hint in _TOML_HINTS.items() if re.search(pattern, f"{message}\n{line}")), "")
    return f"{message}, in: {''.join(filter(str.isprintable, line))}. {hint}".strip()


@contextmanager
def draft(path: Path, folder: Path | None = None) -> Iterator[BinaryIO]:
    """A new file beside ``path``, or in ``folder``, which takes its place if the block succeeds."""
    temporary = (folder or path.parent) / f".{uuid.uuid4().hex}.tmp"
    try:
        try:
            with temporary.open("w+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


def check_writable(path: Path) -> None:
    """Raise now, before long work, any error that writing to a path would raise later."""
    try:
        if path.is_dir():
            raise IsADirectoryError("it is a folder")
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise unwritable(path, error) from None


def check_suffix(path: Path, own: str) -> None:
    """Refuse a file name whose suffix promises another of fumarole's formats."""
    if (suffix := path.suffix.lower()) != own and suffix in _SUFFIXES:
        raise InputError(f"Cannot write {path}, as this is saved only as {own[1:].upper()}. End its name in {own}.")


def is_disk_full(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def unwritable(target: Path | str, error: OSError) -> InputError:
    advice = ""
    if is_disk_full(error):
        advice = " Make room, and try again."
    elif getattr(error, "winerror", None) in _IN_USE:
        advice = " If it is open in another program, such as Excel, close it and try again."
    return InputError(f"Cannot write {target}: {reason_of(error).rstrip('.')}.{advice}")


def write_atomically(path: Path, text: str) -> None:
    with draft(path) as file:
        file.write(text.encode())


def inert(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def revived(cell: str) -> str:
    """The text that :func:`inert` was given."""
    return cell.removeprefix("'") if _FORMULA.match(cell) else cell


def write_table(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """Write a table as CSV."""
    check_suffix(path, ".csv")
    text, header = io.StringIO(), list(dict.fromkeys(key for row in rows for key in row))
    lines: list[Sequence[object]] = [header, *([row.get(key) for key in header] for row in rows)]
    csv.writer(text, lineterminator="\n").writerows(map(inert, line) for line in lines)
    write_atomically(path, text.getvalue())


def reason_of(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
