"""A table's numbers in plain notation. Those like 1,250 are read as the table's other numbers show."""

from collections.abc import Callable, Collection

from fumarole.errors import InputError
from fumarole.io.tables.cells import readings

_WORDS = {".": "point", ",": "comma"}


def make_plain(
    rows: dict[str, dict[str, str]],
    headings: Collection[str],
    usual: str | None,
    is_possible: Callable[[str, str], bool],
) -> list[str]:
    """Rewrite columns in plain notation, and return warnings. ``usual`` is the decimal mark if no number shows one."""
    marks: dict[str, set[str]] = {heading: set() for heading in headings}
    unsure = []
    for place, row in rows.items():
        for heading in headings:
            found = readings(row[heading])
            if len(set(found.values())) > 1:
                unsure.append((place, heading, found))
            elif found:
                row[heading] = next(iter(found.values()))
                marks[heading].update(found if len(found) == 1 else ())
    shown, warnings = set().union(*marks.values()), list[str]()
    for _, heading, found in [] if shown else unsure:
        possible = {mark for mark, number in found.items() if is_possible(heading, number)}
        shown |= possible if len(possible) == 1 and usual in (None, *possible) else set()
    for place, heading, found in unsure:
        cell = rows[place][heading]
        own = "." if "." in cell else ","
        possible = marks[heading] or shown or ({own} & {usual})
        if len(possible) != 1:
            decimal, whole = found[own], found["," if own == "." else "."]
            raise InputError(
                f'{place}, {heading} = "{cell}": the {_WORDS[own]} could mark thousands or decimals. '
                f"Write {whole} for thousands, or {decimal.replace('.', own)}0 for decimals."
            )
        rows[place][heading] = found[mark := next(iter(possible))]
        if mark not in (own, usual) and not warnings:
            warnings.append(
                f"{place}: {cell} is read as {found[mark]}, since the table seems to have decimal {_WORDS[mark]}s."
            )
    return warnings
