"""What a study gives: a table with a row for each point, and what was drawn from it."""

import json
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from fumarole.errors import InputError, suggestion
from fumarole.io.files import check_suffix, draft, inert
from fumarole.io.result_text import bullets, columns, lines
from fumarole.io.tables.cells import heading as _heading
from fumarole.measures.systems import column_in_units, glossed
from fumarole.quantities import readable

if TYPE_CHECKING:
    import pandas

FORMAT = 1
SOLVED = ("optimal", "solved")
_MOST_ROWS, _MOST_REMARKS = 30, 10

heading = partial(_heading, lower=False)


@dataclass(frozen=True, repr=False, eq=False)
class Study:
    """``study["lcoe"]`` is a column of the ``table``, whose headers are ``key [unit]``.

    Attributes:
        kind: ``sweep``, ``trade_off``, ``uncertainty``, ``screen`` or ``multistart``.
        inputs: The headers of the columns that tell the points apart.
        results: The keys that the study is about: the objective, or the two of a trade-off.
        percentiles: Of an uncertainty study: P10, P50, P90 and the mean of each result.
        indices: If they were asked for: the first-order and total Sobol indices, by result and input.
    """

    kind: str
    table: "pandas.DataFrame"
    inputs: list[str]
    results: list[str]
    notes: list[str] = field(default_factory=list)
    percentiles: "pandas.DataFrame | None" = None
    indices: "pandas.DataFrame | None" = None

    @property
    def solved(self) -> "pandas.DataFrame":
        """The rows that have a design."""
        return self.table[self.table["status"].isin(SOLVED)]

    def __getitem__(self, key: str) -> "pandas.Series":
        return self.table[known_header(self.table, key)]

    def save(self, path: str | Path) -> None:
        """Write the table as CSV."""
        write_frame(Path(path), self.table)

    def to_dict(self) -> dict[str, object]:
        """What ``--json`` prints: all but the table."""
        found: dict[str, object] = {"format": FORMAT, "study": self.kind, "points": len(self.table)}
        found |= {"solved": len(self.solved), "notes": self.notes}
        found["warnings"] = self._remarks("warnings", self.table["warnings"] != "", "si")
        for name, frame in (("percentiles", self.percentiles), ("indices", self.indices)):
            if frame is not None:
                found[name] = json.loads(frame.reset_index().to_json(orient="records", double_precision=15))
        return found

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2)

    def __repr__(self) -> str:
        return f"<Study {self.kind}: {len(self.solved):,} of {len(self.table):,} points solved>"

    def printed(self, units: str = "si") -> str:
        """What the study's command prints, in ``"si"`` or ``"us"`` units."""
        return self._in_units(units)._text(units)

    def _in_units(self, units: str) -> "Study":
        import pandas

        def shown(name: str, values: "pandas.Series") -> tuple[str, "pandas.Series"]:
            return column_in_units(name, values, units) if values.dtype.kind in "fi" else (name, values)

        found, percentiles = {name: shown(name, column) for name, column in self.table.items()}, self.percentiles
        if percentiles is not None:
            rows = dict(shown(*row) for row in percentiles.iterrows())
            percentiles = pandas.DataFrame(rows).T.rename_axis(percentiles.index.name)
        table, inputs = pandas.DataFrame(dict(found.values())), [found[name][0] for name in self.inputs]
        headers = {name: header for name, (header, _) in found.items()}
        indices = None if self.indices is None else self.indices.rename(index=headers, level=0)
        return replace(self, table=table, inputs=inputs, percentiles=percentiles, indices=indices)

    def __str__(self) -> str:
        return self.printed()

    def _text(self, units: str) -> str:
        """The tables are in ``units`` already."""
        keys = dict.fromkeys([*self.results, "net_power", "heat", "capital_cost"])
        shown = [*self.inputs, "status", *filter(None, (header_of(self.table, key) for key in keys))]
        sections = []
        if self.percentiles is not None:
            sections.append(lines("Percentiles", _aligned(self.percentiles.reset_index())))
        elif len(self.table) <= _MOST_ROWS:
            sections.append("\n".join(map(str.rstrip, _aligned(self.table[list(dict.fromkeys(shown))]))))
        if self.indices is not None:
            chosen = self.indices.reset_index()
            chosen = chosen[chosen["result"].isin(shown)].round(2)
            sections.append(lines("Sobol indices", _aligned(chosen)))
        sections += [
            bullets("No result", self._remarks("reason", ~self.table["status"].isin(SOLVED), units)),
            bullets("Warnings", self._remarks("warnings", self.table["warnings"] != "", units)),
        ]
        notes = [glossed(note, units) for note in self.notes]
        count = f"{len(self.solved):,} of {len(self.table):,} points solved."
        return "\n\n".join(filter(None, [*sections, "\n".join([count, *notes])]))

    def _remarks(self, column: str, chosen: "pandas.Series", units: str) -> list[str]:
        """The first few, each once, by the first point that has it."""
        groups = list(self.table[chosen].groupby(column, sort=False))
        found = [
            name_of(rows.iloc[0], self.inputs)
            + (f" and {len(rows) - 1:,} more" if len(rows) > 1 else "")
            + f": {glossed(str(text), units)}"
            for text, rows in groups[:_MOST_REMARKS]
        ]
        rest = sum(len(rows) for _, rows in groups[_MOST_REMARKS:])
        return [*found, f"and {rest:,} more, in the table's column '{column}'"] if rest else found


def name_of(row: "pandas.Series", inputs: list[str]) -> str:
    """A point by its inputs' values."""
    cells = ((_cell(row[name]), heading(name)[1]) for name in inputs)
    return ", ".join(f"{cell} {unit}".strip() for cell, unit in cells if cell)


def header_of(table: "pandas.DataFrame", key: str) -> str | None:
    return next((name for name in table.columns if key in (name, heading(name)[0])), None)


def known_header(table: "pandas.DataFrame", key: str) -> str:
    if (found := header_of(table, key)) is None:
        known = [heading(name)[0] for name in table.columns]
        raise InputError(f"This study has no column {key}. {suggestion(key, known)}".strip())
    return found


def write_frame(path: Path, table: "pandas.DataFrame") -> None:
    check_suffix(path, ".csv")
    texts = {name: column.map(inert) for name, column in table.items() if column.dtype.kind not in "fiub"}
    with draft(path) as file:
        table.assign(**texts).to_csv(
            file, index=False, header=list(map(inert, table.columns)), lineterminator="\n", chunksize=500
        )


def _cell(value: object) -> str:
    import pandas

    if pandas.isna(value):
        return ""
    return readable(value + 0.0) if isinstance(value, float) else " ".join(str(value).split())


def _aligned(table: "pandas.DataFrame") -> list[str]:
    names, units = zip(*map(heading, table.columns), strict=True)
    rows = [list(map(_cell, row)) for row in table.itertuples(index=False)]
    left = next((k for k, kind in enumerate(table.dtypes) if kind.kind in "fi"), len(names))
    top = [list(names), list(units)] if any(units) else [list(names)]
    return columns([*top, *rows], left)
