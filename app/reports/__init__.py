"""A result as a web page, a workbook or JSON."""

import os
from pathlib import Path

from fumarole.app.shown import Units
from fumarole.errors import InputError
from fumarole.io.files import check_writable, write_atomically
from fumarole.result import Result

_SUFFIXES = (".html", ".xlsx", ".json")


def check_report(out: str | os.PathLike[str]) -> None:
    """Before long work, raise the error that saving its report would."""
    if Path(out).suffix.lower() not in _SUFFIXES:
        raise InputError(f"Cannot write a report as {out}. End its name in one of {', '.join(_SUFFIXES)}.")
    check_writable(Path(out))


def save(result: Result, out: str | os.PathLike[str], units: str, title: str | None) -> None:
    check_report(out)
    path, shown = Path(out), Units(units)
    if path.suffix.lower() == ".html":
        from fumarole.app.reports.page import page

        write_atomically(path, page(result, shown, title or path.stem))
    elif path.suffix.lower() == ".xlsx":
        from fumarole.app.reports.workbook import write_workbook

        write_workbook(path, result, shown, title or path.stem)
    else:
        write_atomically(path, result.to_json() + "\n")


def for_notebook(result: Result) -> str:
    from fumarole.app.reports.markup import brief

    return brief(result)
