"""Find a table in a file, among titles, empty rows and notes, or take it from pandas or a list of dicts."""

import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from fumarole.errors import InputError
from fumarole.io.files import MAX_BYTES, read_bytes
from fumarole.io.tables.cells import Exact, Sheet, bracketed, heading, readings, tidy
from fumarole.io.tables.delimited import sheets_of_text
from fumarole.io.tables.numbers import make_plain
from fumarole.io.tables.workbook import is_workbook, sheets_of_workbook
from fumarole.io.text import is_in_doubt
from fumarole.measures.names import unit_named

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_ROWS, MOST_COLUMNS, MOST_TITLES = 200_000, 1000, 50
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum:?", re.IGNORECASE)
_FOOTNOTE = re.compile(r"(source|note)s?\b.*:|\*", re.IGNORECASE)
_RULE = re.compile(r"[-=_:+ ]{3,}|[-\N{EN DASH}\N{EM DASH}]|```\w*|")

Line = tuple[int, list[str]]


@dataclass(frozen=True)
class Form:
    """What one kind of table looks like. Its functions take the names of columns, in lower case and without units."""

    what: str
    expected: str  # a sentence on its columns
    is_header: Callable[[list[str]], bool]
    is_number: Callable[[str], bool]
    is_possible: Callable[[str, str], bool] = lambda heading, number: True  # by whole heading; it may settle 1,250
    chosen: Callable[[list[str]], Collection[str]] | None = None  # the columns that are read, if not just the numbers
    most_bytes: int = MAX_BYTES

    def read_among(self, headings: list[str]) -> list[int]:
        """The places of the columns that are read. No other column can be a reason to refuse the table."""
        names = [heading(cell)[0] for cell in headings]
        read = set(self.chosen(names) if self.chosen else filter(self.is_number, filter(None, names)))
        return [k for k, name in enumerate(names) if name in read]

    def numbers_among(self, headings: list[str]) -> list[int]:
        return [k for k in self.read_among(headings) if self.is_number(heading(headings[k])[0])]


@dataclass
class Table:
    """Rows by their place, with cells by heading. Numbers are in plain notation, and the other cells are as typed."""

    source: str
    rows: dict[str, dict[str, str]]
    warnings: list[str] = field(default_factory=list)
    form: Form | None = None
    unheaded: dict[str, dict[str, str]] = field(default_factory=dict)  # columns such as "column 1", with cells by place
    titles: list[list[str]] = field(default_factory=list)  # the lines above the header
    legend: list[str] = field(default_factory=list)  # the lines below the table that explain its columns

    @property
    def headings(self) -> list[str]:
        return list(next(iter(self.rows.values()), {}))

    def other_than(self, used: Collection[str]) -> list[str]:
        """Every column but these, for a warning that names what was not used."""
        return [text for text in (*self.headings, *self.unheaded) if text not in used]


def read_table(given: object, *forms: Form) -> Table:
    """Read a text file or a workbook, where ``#`` may choose a sheet; or a pandas table or a list of dicts.

    It is read in the first of the forms whose header it has.
    """
    if not isinstance(given, str | os.PathLike):
        return _of_records(given, forms)
    path, chosen = Path(given), None
    if not os.path.exists(path) and (match := re.fullmatch(r"(.*\.xls[xm])#(.+)", str(given), re.IGNORECASE)):
        path, chosen = Path(match[1]), match[2]
    data = read_bytes(path, forms[0].what, max(form.most_bytes for form in forms))
    for form in forms:
        if table := _of_file(data, path, chosen, form):
            return table
    raise InputError(f"{path} has no header row that fits a {forms[0].what}. {forms[0].expected}")


def _of_file(data: bytes, path: Path, chosen: str | None, form: Form) -> Table | None:
    sheets = sheets_of_workbook(data, path, chosen) if is_workbook(data) else sheets_of_text(data, path, form.what)
    found, faults = [], []
    for sheet in sheets:
        try:
            lines, titles = _filled(sheet), list[list[str]]()
            for _, cells in islice(lines, MOST_TITLES):
                if _is_header(cells, form):
                    found.append((sheet, cells, lines, titles))
                    break
                titles.append(cells)
        except InputError as error:
            faults.append(error)
    if faults and not found:
        raise faults[0]
    if not found:
        return None
    if is_workbook(data) and len(found) > 1:
        names = " or ".join(sheet.name for sheet, *_ in found)
        raise InputError(f"Several sheets of {path} hold a {form.what}. Choose one, as {names}.")
    sheet, cells, lines, titles = max(found, key=lambda each: sum(map(bool, each[1])))
    table = _of_sheet(sheet, [bracketed(cell.lstrip("# ")) if len(cell) > 1 else cell for cell in cells], lines, form)
    table.titles = titles
    return table


def _filled(sheet: Sheet) -> Iterator[Line]:
    for number, cells in sheet.lines:
        if not any(cells):
            continue
        if any(cells[MOST_COLUMNS:]):
            raise InputError(f"{sheet.name}, {sheet.word} {number} has more than {MOST_COLUMNS:,} columns.")
        if not all(map(_RULE.fullmatch, cells := list(map(tidy, cells[:MOST_COLUMNS])))):
            yield number, cells


def _is_header(cells: list[str], form: Form) -> bool:
    return form.is_header([heading(bracketed(cell.lstrip("# ")))[0] for cell in cells])


def _of_sheet(sheet: Sheet, header: list[str], below: Iterator[Line], form: Form) -> Table:
    table = Table(sheet.name, {}, form=form)
    if len(lines := list(islice(below, MOST_ROWS + 1))) > MOST_ROWS:
        raise InputError(f"{sheet.name} has more than {MOST_ROWS:,} rows, the most that is read.")
    numeric = form.numbers_among(header)
    repeats, headings = [[cell.lower() for cell in header]], header
    if lines and (joined := _with_units(f"{sheet.name}, {sheet.word} {lines[0][0]}", header, lines[0][1], numeric)):
        headings = joined
        repeats.append([cell.lower() for cell in lines.pop(0)[1]])
    headings = _distinct(sheet.name, headings, form)
    lines = [line for line in lines if [cell.lower() for cell in line[1]] not in repeats]
    lines, table.legend = _without_legend(lines, header)
    lines = _without_notes(sheet, lines, len(headings), table.warnings)
    usual = Counter(len(cells) for _, cells in lines[:1000]) + Counter([len(headings)])
    width = max(len(headings), usual.most_common(1)[0][0] if len(lines) > 2 else 0)
    for number, cells in lines:
        place = f"{sheet.name}, {sheet.word} {number}"
        if _TOTAL.fullmatch(first := next(filter(None, cells))):
            table.warnings.append(f'{place} is taken for a row of totals and left out: "{first}".')
            continue
        _check_cells(place, cells, len(headings), width, sheet.separator)
        table.rows[place] = {name: cells[k] if k < len(cells) else "" for k, name in enumerate(headings) if name}
        for k in (k for k, cell in enumerate(cells) if cell and (k >= len(headings) or not headings[k])):
            table.unheaded.setdefault(f"column {k + 1}", {})[place] = cells[k]
    table.warnings += make_plain(table.rows, [headings[k] for k in numeric], sheet.mark, form.is_possible)
    texts = (cell for row in table.rows.values() for cell in row.values()) if sheet.code_page else ()
    for cell in islice(filter(is_in_doubt, texts), 1):
        table.warnings.append(
            f"{sheet.name} does not state its encoding, and is read as {sheet.code_page}, which gives "
            f'"{cell[:40]}". If that is misspelt, save it as CSV UTF-8 or as xlsx.'
        )
    return table


def _with_units(place: str, header: list[str], cells: list[str], numeric: list[int]) -> list[str] | None:
    """The headings with their units, if these cells are a row of units."""
    stated = {k: cells[k] for k in numeric if k < len(cells) and cells[k] and cells[k] != header[k]}
    is_marked = (cell[0] in "[({" or unit_named(cell) for cell in stated.values())
    if any(readings(cell) for cell in stated.values()) or not any(is_marked):
        return None
    headings = list(header)
    for k, cell in stated.items():
        unit, own = cell[1:-1].strip() if cell[0] + cell[-1] in ("[]", "()", "{}") else cell, heading(header[k])[1]
        if unit == "-":
            continue
        if own and unit_named(own) != unit_named(unit):
            raise InputError(f"{place} gives the unit {unit} to the column '{header[k]}'. Keep one of the two units.")
        headings[k] = header[k] if own else f"{header[k]} [{unit}]"
    return headings


def _distinct(source: str, headings: list[str], form: Form) -> list[str]:
    """The headings, with repeats numbered. A repeat of a column that is read is an error."""
    for name, count in Counter(heading(headings[k])[0] for k in form.read_among(headings)).most_common(1):
        if count > 1:
            raise InputError(f"{source} has two columns named '{name}'. Keep one.")
    distinct, taken, counts = [], set(headings), Counter[str]()
    for text in headings:
        counts[text] += 1
        if text and counts[text] > 1:
            while f"{text} #{counts[text]}" in taken:
                counts[text] += 1
            text = f"{text} #{counts[text]}"
        distinct.append(text)
    return distinct


def _without_legend(lines: list[Line], header: list[str]) -> tuple[list[Line], list[str]]:
    """Split off a legend: a line such as ``RH: relative humidity (%)``, with no row of numbers after it."""
    starts, end = tuple(f"{text.lower()}:" for text in header if text), len(lines)
    for k in reversed(range(len(lines))):
        cells = lines[k][1]
        if any(cell.lower().startswith(starts) for cell in cells[:2]) and not any(map(readings, cells[2:])):
            end = k
        elif sum(bool(readings(cell)) for cell in cells) > 1:
            break
    return lines[:end], [" ".join(filter(None, cells)) for _, cells in lines[end:]]


def _without_notes(sheet: Sheet, lines: list[Line], width: int, warnings: list[str]) -> list[Line]:
    """Drop comments, and lines of words that stand apart below the table. Warn of what might have been a row."""
    end = len(lines)
    for k in reversed(range(1, len(lines))):
        (number, cells), before = lines[k], lines[k - 1][0]
        words = list(filter(None, cells))
        if width < 2 or any(map(readings, words)) or (len(words) > 1 and not _FOOTNOTE.match(words[0])):
            break
        if number > before + 1 or _FOOTNOTE.match(words[0]):
            end = k
    kept, doubtful = [], [(number, cells) for number, cells in lines[end:] if not _FOOTNOTE.match("".join(cells))]
    for number, cells in lines[:end]:
        has_numbers = cells[0].startswith("#") and any(map(readings, cells[1:]))
        if not cells[0].startswith("#") or (has_numbers and not cells[0].startswith("# ")):
            kept.append((number, cells))
        elif has_numbers:
            doubtful.append((number, cells))
    for number, cells in doubtful[:3]:
        text = next(filter(None, cells))[:40]
        warnings.append(f'{sheet.name}, {sheet.word} {number} is taken for a note and left out: "{text}".')
    return kept


def _check_cells(place: str, cells: list[str], named: int, usual: int, separator: str | None) -> None:
    """Refuse a row in which a separator within a cell has moved the rest right, if only into an empty column."""
    if separator == " " and len(cells) != named:
        raise InputError(f"{place} has {len(cells)} cells, not {named}. Put two spaces between cells, or use commas.")
    is_split = separator == "," and len(cells) > usual and re.search(r"(^|,)[-+]?\d+,\d", ",".join(cells))
    if separator and (any(cells[named:]) or is_split):
        raise InputError(f"{place} has more cells than the header. Quote any cell that holds the separator.")


def _of_records(given: "DataFrame", forms: tuple[Form, ...]) -> Table:
    """Read a pandas table, or a list of dicts in its place."""
    source, index = f"The {forms[0].what}", None
    if hasattr(given, "columns") and hasattr(given, "notna"):
        names, records = list(given.columns), given.astype(object).where(given.notna(), None).to_numpy().tolist()
        index = None if given.index.dtype.kind in "iu" and given.index.name is None else given.index
    elif isinstance(given, list | tuple) and all(isinstance(row, Mapping) for row in given):
        names = list(dict.fromkeys(name for row in given for name in row))
        records = [[row.get(name) for name in names] for row in given[: MOST_ROWS + 1]]
    else:
        raise InputError(f"A {forms[0].what} is the path of a CSV or xlsx file, a pandas table, or a list of dicts.")
    if len(records) > MOST_ROWS:
        raise InputError(f"{source} has more than {MOST_ROWS:,} rows, the most that is read.")
    headings = [bracketed(tidy(str(name))) for name in names]
    form = next((form for form in forms if _is_header(headings, form)), forms[0])
    numeric, headings = form.numbers_among(headings), _distinct(source, headings, form)
    rows = {f"{source}, row {k}": dict(zip(headings, map(_text, row), strict=True)) for k, row in enumerate(records, 1)}
    table = Table(source, rows, make_plain(rows, [headings[k] for k in numeric], ".", form.is_possible), form)
    if index is not None:
        table.unheaded["the index"] = dict(zip(rows, map(_text, index), strict=True))
    return table


def _text(value: object) -> str:
    return "" if value is None else Exact(value) if isinstance(value, Real) else tidy(str(value))
