"""A result as an Excel workbook: a sheet for each table, with numbers at full precision."""

import io
from importlib.metadata import version
from pathlib import Path

from openpyxl import Workbook
from openpyxl.cell import Cell as SheetCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from fumarole.app.reports.sheets import Cell, Sheet, sheet, sheets
from fumarole.app.shown import Units, printable
from fumarole.io.files import draft, inert
from fumarole.io.result_text import headline, verified
from fumarole.result import FORMAT, Result

_WIDEST = 90


def write_workbook(path: Path, result: Result, units: Units, title: str) -> None:
    about: dict[str, Cell] = {"title": title, "status": headline(result), "checks": verified(result)}
    about |= {"made with": f"fumarole {version('fumarole')}", "format": FORMAT}
    book = Workbook()
    book.remove(book.active)
    tables = sheets(result, units) | {"About": sheet({"key": key, "value": text} for key, text in about.items())}
    for name, table in tables.items():
        _fill(book.create_sheet(name), table)
    with draft(path) as file:
        book.save(data := io.BytesIO())  # an archive that fails on disk is left open, and fails again when it is freed
        file.write(data.getbuffer())


def _fill(page: Worksheet, table: Sheet) -> None:
    for column, values in enumerate(zip(table.header, *table.rows, strict=True), start=1):
        width = max(len(value) if isinstance(value, str) else 12 for value in values) + 3
        page.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST)
        for row, value in enumerate(values, start=1):
            _write(page.cell(row, column), value)
        page.cell(1, column).font = Font(bold=True)
        if not any(isinstance(value, str) for value in values[1:]):
            page.cell(1, column).alignment = Alignment(horizontal="right")
    page.freeze_panes = "A2"


def _write(cell: SheetCell, value: Cell) -> None:
    if isinstance(value, str) and value:
        cell.value = printable(value)
        cell.data_type = "s"  # or else text that starts with = would be a formula
        cell.quotePrefix = inert(value) != value  # and it stays text when the cell is edited
        if len(value) > _WIDEST:
            cell.alignment = Alignment(wrap_text=True)
    elif isinstance(value, int | float):
        cell.value = value
        if abs(value) >= 1000:
            cell.number_format = "#,##0" if abs(value) >= 1e4 else "0"
        elif value != round(value, 4):
            cell.number_format = "0.00" if abs(value) >= 10 else "0.0000" if abs(value) >= 1e-3 else "0.00E+00"
