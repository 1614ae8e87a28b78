"""Tables as HTML. Every piece of a result's text passes through ``escape``."""

import re
from html import escape

from fumarole.app.reports.sheets import Cell, Sheet, sheets
from fumarole.app.shown import Units, symbol
from fumarole.io.result_text import headline, verified
from fumarole.quantities import readable
from fumarole.result import Result

_ALWAYS_OPEN = ("Summary", "Warnings", "Design", "Plants", "Points", "Working fluids")
_IN_A_NOTEBOOK = (
    "<style>.fumarole td, .fumarole th {text-align: left} .fumarole .number {text-align: right} "
    ".fumarole summary {cursor: pointer; display: list-item}</style>"
)


def table(sheet: Sheet, exact: bool = False) -> str:
    """A table as HTML. Numbers are rounded to about four figures, unless they are ``exact``."""
    is_number = [all(not isinstance(cell, str) for cell in column) for column in zip(*sheet.rows, strict=True)]
    names = [re.sub(r"(?<= \[).*(?=\]$)", lambda unit: symbol(unit[0]), name) for name in sheet.header]
    head = "".join(_tag("th", name.replace("_", " "), number) for name, number in zip(names, is_number, strict=True))

    def cell(name: str, value: Cell) -> str:
        if value is None or isinstance(value, str):
            return _tag("td", symbol(value or "") if name == "unit" else value or "", name == "value")
        is_noise = abs(value) < 1e-9 and name not in ("error", "derivative")
        if name == "share [%]":
            return _tag("td", f"{round(value, 1) + 0.0:.1f}", True)
        return _tag("td", f"{value:,.9g}" if exact else readable(0 if is_noise else value), True)

    body = "\n".join(f"<tr>{''.join(map(cell, sheet.header, row))}</tr>" for row in sheet.rows)
    return f"<table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{body}\n</tbody>\n</table>"


def _tag(name: str, text: str, is_number: bool) -> str:
    return f'<{name} class="number">{escape(text)}</{name}>' if is_number else f"<{name}>{escape(text)}</{name}>"


def contents(title: str, sheet: Sheet) -> str:
    if title in ("Warnings", "Notes"):
        return f'<ul class="{title.lower()}">{"".join(f"<li>{escape(str(row[0]))}</li>" for row in sheet.rows)}</ul>'
    return f'<div class="scrolls">{table(sheet, exact=title in ("Inputs", "Wells"))}</div>'


def folded(title: str, inside: str, is_open: bool = False) -> str:
    return f"<details{' open' if is_open else ''}><summary>{escape(title)}</summary>\n{inside}\n</details>"


def brief(result: Result) -> str:
    """A short form of a result, for a notebook. Its two CSS classes keep MathJax from reading dollar signs."""
    tables = sheets(result, Units("si"), with_exergy=False)
    parts = [folded(t, contents(t, s), t in _ALWAYS_OPEN and len(s.rows) <= 30) for t, s in tables.items()]
    heading = f"<p><b>{escape(headline(result))}.</b> {verified(result)}</p>"
    return "\n".join(
        ['<div class="fumarole tex2jax_ignore mathjax_ignore">', _IN_A_NOTEBOOK, heading, *parts, "</div>"]
    )
