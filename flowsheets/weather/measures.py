"""One column of weather as numbers: its missing values, and its unit, whether stated or inferred."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean, median

from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.flowsheets.ranges import AIR_PRESSURES, AIR_TEMPERATURES
from fumarole.flowsheets.weather.columns import DEW_POINT, HUMIDITY, PRESSURE, TEMPERATURE, plain, quantity_of
from fumarole.io.quoting import shown
from fumarole.io.tables.cells import heading, with_unit
from fumarole.io.tables.reader import Table

KINDS = {TEMPERATURE: q.TEMPERATURE, DEW_POINT: q.TEMPERATURE, HUMIDITY: q.NUMBER, PRESSURE: q.PRESSURE}
_RANGES = {
    TEMPERATURE: AIR_TEMPERATURES,
    DEW_POINT: (q.ZERO_CELSIUS - 90, AIR_TEMPERATURES[1]),
    HUMIDITY: (0.0, 1.1),  # the most that an EPW file allows
    PRESSURE: AIR_PRESSURES,
}
_USUAL_UNITS = {TEMPERATURE: "degC", DEW_POINT: "degC", HUMIDITY: "%", PRESSURE: "mbar"}
_HOTTEST_MEAN = 38.0  # degC. Above it, a column is as likely to be in degrees Fahrenheit
_NO_VALUE = re.compile(r"|nan|na|n/a|#n/a|null|none|missing|-+|\?|\N{EN DASH}|\N{EM DASH}", re.IGNORECASE)
_MARK = re.compile(r"-?9{2,}0*(\.[09]*)?|0(\.0*)?")  # such as -9900 or 99.9, unless the air can have that value
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


@dataclass(frozen=True)
class Measure:
    """A column, without the cells that have no value."""

    source: str
    text: str  # its heading
    quantity: str
    cells: Mapping[str, str]  # by their place
    unit: str | None  # if the file states it; empty if each cell does

    @property
    def numbers(self) -> list[float]:
        """As written, without any that might mark a missing value, unless all might."""
        cells = [cell for cell in self.cells.values() if _NUMBER.fullmatch(cell)]
        return [float(cell) for cell in [cell for cell in cells if not _MARK.fullmatch(cell)] or cells]

    def values(self, unit: str) -> dict[str, float]:
        """In SI units, without the values that are marked as missing."""
        kind, (low, high), found = KINDS[self.quantity], _RANGES[self.quantity], {}
        for place, cell in self.cells.items():
            try:
                if low <= (value := q.parse(with_unit(cell, unit), kind)) <= high:
                    found[place] = value
                elif not _MARK.fullmatch(cell):
                    raise InputError(f"the air's {self.quantity} must be from {kind.show(low)} to {kind.show(high)}")
            except InputError as error:
                raise InputError(f"{place}, {self.text} = {shown(cell)}: {error}.") from None
        return found

    def fits(self, unit: str) -> bool:
        """Whether its middle value is one that the air can have. A single wrong value does not decide the unit."""
        low, high = _RANGES[self.quantity]
        return low <= q.parse(f"{median(self.numbers)} {unit}", KINDS[self.quantity]) <= high

    def unit_by_size(self, is_celsius_by_custom: bool) -> str:
        """Bar and atmospheres are too alike to tell apart, and so are psi and inches of mercury."""
        if self.quantity == HUMIDITY:
            return "%" if max(self.numbers) > _RANGES[HUMIDITY][1] else "1"
        possible = list(
            filter(self.fits, ("mbar", "Pa", "kPa") if self.quantity == PRESSURE else ("degC", "degF", "K"))
        )
        if len(possible) == 1:
            return possible[0]
        if "degC" in possible and is_celsius_by_custom and fmean(self.numbers) <= _HOTTEST_MEAN:
            return "degC"
        if all(_MARK.fullmatch(cell) for cell in self.cells.values()) and not possible:
            return _USUAL_UNITS[self.quantity]
        doubt = f"could be in {' or '.join(possible)}" if len(possible) > 1 else "do not show it"
        raise InputError(
            f"{self.source} gives no unit for '{self.text}', and its values, from {min(self.numbers):g} to "
            f"{max(self.numbers):g}, {doubt}. Write the unit in the heading, as in "
            f"'{self.text} [{_USUAL_UNITS[self.quantity]}]'."
        )


def measure_of(table: Table, text: str, quantity: str) -> Measure:
    cells = {place: row[text] for place, row in table.rows.items() if not _NO_VALUE.fullmatch(row[text])}
    unit = heading(text)[1] or _unit_in_notes(table, text, quantity)
    if not unit and any(map(_NUMBER.fullmatch, cells.values())):
        return Measure(table.source, text, quantity, cells, None)
    unit = re.sub(r"(?i)^deg(\.|rees?)? ?(c|f)(elsius|ahrenheit)?$", lambda match: f"deg{match[2].upper()}", unit)
    return Measure(table.source, text, quantity, cells, unit)


def _unit_in_notes(table: Table, text: str, quantity: str) -> str:
    """The NSRDB has fields such as ``Pressure Units`` above the header, and PVGIS has a legend below the table."""
    for names, below in zip(table.titles, table.titles[1:], strict=False):
        for name, unit in zip(map(plain, names), below, strict=False):
            if name.endswith(" units") and quantity_of(name.removesuffix(" units")) == quantity:
                return unit
    for line in table.legend:
        if line.lower().startswith(f"{text.lower()}:") and (units := re.findall(r"\(([^()]+)\)", line)):
            return units[-1]
    return ""
