"""A table of sites: a row for each, with a column for each key that differs, and any others as labels."""

import re

from fumarole.errors import InputError
from fumarole.flowsheets.case.dotted import resembles_key
from fumarole.io.quoting import shown
from fumarole.io.tables.cells import heading, with_unit
from fumarole.io.tables.reader import Form, read_table
from fumarole.quantities import SUMMARY, Kind
from fumarole.studies.design.axes import Axis, kind_for, listed, number
from fumarole.studies.design.points import Rows
from fumarole.studies.design.subjects import CaseSubject, Subject, known_keys

_KEY = re.compile(r"[A-Za-z]\w*(\[\w+\])?(\.\w+(\[\w+\])?)+", re.ASCII)
_EXPECTED = "Name a column by its key and unit, as in 'resource.temperature [degC]'."
_RESERVED = ("point", "status", "reason", "warnings", *SUMMARY)
_WORDS = {"true": True, "false": False}

Cells = dict[str, str]  # of one column, by their place in the table


def read_sites(given: object, subject: Subject) -> tuple[Rows, list[str]]:
    """From a CSV or xlsx file, or from a pandas table with the same headers; with any warnings."""

    def kinds(name: str) -> list[Kind] | None:
        try:
            return subject.kinds(name)
        except InputError:
            return None

    def is_key(name: str) -> bool:
        """A misspelt key is refused later, but a name such as ``remarks.1`` is only a label."""
        if not isinstance(subject, CaseSubject):
            return bool(_KEY.fullmatch(name) and not re.search(r"\.\d+$", name)) or kinds(name) is not None
        return bool(_KEY.fullmatch(name)) and resembles_key(name, known_keys())

    def is_header(names: list[str]) -> bool:
        """A word of a title, such as v1.2, may be shaped like a key."""
        own = ("plants", "limits", "optimize", *(key.partition(".")[0] for key in known_keys()))
        is_case = isinstance(subject, CaseSubject)
        return any(is_key(name) and (not is_case or name.partition(".")[0] in own) for name in map(_key, names))

    def chosen(names: list[str]) -> list[str]:
        return [name for name in names if name and is_key(_key(name))]

    form = Form("table of sites", _EXPECTED, is_header, lambda name: bool(kinds(_key(name))), chosen=chosen)
    table = read_table(given, form)
    if not (rows := table.rows):
        raise InputError("The table of sites has no rows below its header.")
    axes, labels, keys = [], {}, []
    for header in next(iter(rows.values())):
        (name, unit), column = heading(header, lower=False), {place: row[header] for place, row in rows.items()}
        if is_key(_key(name)):
            axes.append(_axis(_key(name), unit, column, subject))
            keys.append(header)
        else:
            _check_label(name)
            labels[f"given {header}" if name in _RESERVED else header] = list(column.values())
    if not axes:
        raise InputError(f"No column of the sites is a key. {_EXPECTED}")
    warnings = list(table.warnings)
    if unused := table.other_than(keys):
        warnings.append(f"These columns of the sites are no keys, so they set nothing: {', '.join(unused)}.")
    return Rows(axes, labels), warnings


def _key(name: str) -> str:
    """``Site.Air temperature`` is ``site.air_temperature``. The names of plants and wells keep their letters."""
    plain = re.sub(r"[ -]", "_", name.lower().replace(". ", "."))
    return plain if re.sub(r"\[\d+\]$|\.(min|max)$", "", plain) in known_keys() or plain.startswith("limits.") else name


def _check_label(name: str) -> None:
    """A key that was misnamed would be passed over in silence."""
    word = re.sub(r"[ _.]+", "_", name.lower())
    if key := next((key for key in known_keys() if word in (key.partition(".")[2], key.replace(".", "_"))), None):
        raise InputError(f"The sites' column '{name}' is no key. Write {key}, or rename it if it is a label.")


def _axis(key: str, unit: str, column: Cells, subject: Subject) -> Axis:
    if not (kinds := subject.kinds(key)):
        return Axis(key, [_choice(cell) for cell in column.values()])
    values: list[str | None] = []
    for place, cell in column.items():
        try:
            values.append(with_unit(cell, unit) if cell else None)
        except InputError as error:
            raise InputError(f"{place}, {key} = {shown(cell)}: {error}.") from None
    if (axis := listed(key, values, kinds, list(column))).unit is None:
        for place, value in zip(column, values, strict=True):
            if value is not None:
                number(f"{place}, {key}", value, kind_for(value, kinds))
    return axis


def _choice(cell: str) -> object:
    if re.fullmatch(r"-?\d{1,9}(\.0*)?", cell):
        return int(float(cell))
    return float(cell) if re.fullmatch(r"-?\d*\.\d+", cell) else _WORDS.get(cell.lower(), cell or None)
