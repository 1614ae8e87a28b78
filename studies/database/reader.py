"""A database of closed loops, as read from its file."""

from pathlib import Path

from fumarole.errors import InputError
from fumarole.io.result_text import columns, lines
from fumarole.measures.systems import in_units
from fumarole.quantities import TEMPERATURE_DIFFERENCE, readable
from fumarole.studies.database import layout
from fumarole.studies.database.history import History
from fumarole.studies.database.keys import COAXIAL_ONLY, FIXED, FLUIDS, SHAPES, word
from fumarole.studies.database.table import Table, exact


class Database:
    """A file in the layout of Beckers et al. (2023). It is read whole and checked, and not kept open."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self._tables = {(table.shape, table.fluid): table for table in layout.read(self.path)}

    def table(self, shape: str | None = None, fluid: str | None = None) -> Table:
        """The ``axes``, ``fixed`` parameters and arrays of one kind. What the file has one of may be left out."""
        shape = None if shape is None else word("shape", shape, SHAPES)
        fluid = None if fluid is None else word("fluid", fluid, FLUIDS)
        found = [each for each in self._tables.values() if shape in (None, each.shape) and fluid in (None, each.fluid)]
        if len(found) != 1:
            held = ", ".join(" with ".join(kind) for kind in self._tables)
            wanted = " with ".join(filter(None, (shape, fluid)))
            problem = "Give both a shape and a fluid" if found else f"There is no table for {wanted}"
            raise InputError(f"{problem}: {self.path} has {held}.")
        return found[0]

    def history(self, shape: str | None = None, fluid: str | None = None, **point: str) -> History:
        """The outlet over the life of one design, interpolated linearly along each axis.

        Args:
            shape: ``u_loop`` or ``coaxial``.
            fluid: ``water`` or ``CO2``.
            point: ``flow``, ``lateral_length``, ``depth``, ``gradient``, ``diameter``, ``injection_temperature`` and
                ``conductivity``, each with its unit. An axis of one value may be left out.

        Raises:
            InputError: The design is outside the grid.
            SolveError: It is pruned, or lies next to a pruned one.
        """
        table = self.table(shape, fluid)
        values = table.point(point)
        return History(table.shape, table.fluid, table.times, values | table.fixed, *table.outlet(values))

    def __repr__(self) -> str:
        return f"<Database {self.path}: {sum(table.valid.size for table in self._tables.values()):,} designs>"

    def __str__(self) -> str:
        return self.printed()

    def printed(self, units: str = "si") -> str:
        """What ``fumarole database info`` prints, in ``"si"`` or ``"us"`` units."""
        rows = [["", "", "designs", "pruned", "unsolved", "rank of T", "of p", "error of T", "of p"]]
        grids: dict[tuple[str, ...], list[str]] = {}
        pipe = {k: v for table in self._tables.values() for k, v in table.fixed.items() if k in COAXIAL_ONLY}
        for kind, table in self._tables.items():
            notes, ranks = table.notes, [str(len(each.sigma)) for each in (table.temperature, table.pressure)]
            rows.append([*kind, f"{table.valid.size:,}", f"{1 - table.valid.mean():.1%}"])
            rows[-1] += [readable(notes["unsolved"]) if "unsolved" in notes else "", *ranks]
            error = in_units(TEMPERATURE_DIFFERENCE.figure(notes.get("temperature_error", 0.0)), units)
            rows[-1].append(f"{error.value:.3f} {error.unit}" if "temperature_error" in notes else "")
            rows[-1].append(f"{notes['pressure_error']:.3%}" if "pressure_error" in notes else "")
            cells = [[k, table.span(k, units), f"{len(v)} values" if len(v) > 1 else ""] for k, v in table.axes.items()]
            fixed = pipe | table.fixed  # so that both shapes can share a heading
            cells += [[name, exact(name, fixed[name], units), ""] for name in FIXED if name in fixed]
            grids.setdefault(tuple(columns(cells, left=3)), []).append(" with ".join(kind))
        sections = [lines(f"Grid of {', '.join(kinds)}", list(grid)) for grid, kinds in grids.items()]
        return "\n\n".join([*sections, lines("Tables", columns(rows, left=2))])
