"""The outcome of a solve: plain data that no longer depends on the model."""

import json
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fumarole.files import write_atomically
from fumarole.quantities import Figure, readable

if TYPE_CHECKING:
    import pandas

FORMAT = 1

Table = dict[str, dict[str, Figure]]


@dataclass(frozen=True)
class Setting(Figure):
    """A design quantity: whether the solver chose it, and the bound (``min`` or ``max``) that it rests on."""

    free: bool = False
    bound: str | None = None


@dataclass(frozen=True)
class Check:
    """One kind of verification: how often it was made, its largest error and the error allowed."""

    count: int
    error: float
    tolerance: float


@dataclass(frozen=True)
class Point:
    """One of several operating points."""

    name: str
    weight: float
    summary: dict[str, Figure]
    design: dict[str, Setting]
    streams: Table
    equipment: Table


@dataclass(frozen=True)
class Candidate:
    """One of the working fluids that a case compared: its results, or the reason that it has none."""

    working_fluid: str
    status: str
    summary: dict[str, Figure] = field(default_factory=dict)
    design: dict[str, Setting] = field(default_factory=dict)
    reason: str | None = None


@dataclass(frozen=True, repr=False)
class Result:
    """A verified design. ``result["net_power"]`` is the number of a summary or design key."""

    status: str
    objective: dict[str, str]
    summary: dict[str, Figure]
    design: dict[str, Setting]
    costs: dict[str, Figure]
    streams: Table
    equipment: Table
    checks: dict[str, Check]
    warnings: list[str]
    assumed: list[str] = field(default_factory=list)
    active_limits: dict[str, str] = field(default_factory=dict)
    points: list[Point] = field(default_factory=list)
    ranking: list[Candidate] = field(default_factory=list)
    inputs: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, key: str) -> float:
        known = {**self.design, **self.summary}
        if f"{key}[0]" in known and f"{key}[1]" not in known:
            key = f"{key}[0]"
        if key not in known:
            raise KeyError(f"'{key}' is not in this result, which has: {', '.join(known)}")
        return known[key].value

    def to_dict(self) -> dict[str, Any]:
        """What ``fumarole run --json`` prints."""
        data = {"format": FORMAT, **_plain(self)}
        return {key: value for key, value in data.items() if value or key not in ("points", "ranking")}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def save(self, path: str | Path) -> None:
        """Write the result as JSON. An existing file is replaced whole or not at all."""
        write_atomically(Path(path), self.to_json() + "\n")

    def stream_table(self) -> "pandas.DataFrame":
        """The streams, one to a row; by operating point and stream if there are several points."""
        import pandas

        streams: dict[Any, dict[str, Figure]] = {
            (point.name, name): figures for point in self.points for name, figures in point.streams.items()
        } or dict(self.streams)
        rows = {
            name: {f"{key} [{f.unit}]" if f.unit else key: f.value for key, f in figures.items()}
            for name, figures in streams.items()
        }
        return pandas.DataFrame.from_dict(rows, orient="index")

    def __repr__(self) -> str:
        return f"<Result {self.status}: {', '.join(f'{key} {value}' for key, value in self.summary.items())}>"

    def __str__(self) -> str:
        goal = "".join(f": {sense} {name}" for sense, name in self.objective.items())
        total = sum(cost.value for cost in self.costs.values())
        limits = {key: f"at its {side} limit" for key, side in self.active_limits.items()}
        shares = {
            item: f"{cost.value / total:4.0%}" + ("  assumed" if item in self.assumed else "")
            for item, cost in self.costs.items()
            if total
        }
        sections = [
            f"Optimal design{goal}" if self.status == "optimal" else "Solved: nothing was free",
            _section("Summary", self.summary, limits),
            _section("Design", self.design, {key: _freedom(value) for key, value in self.design.items()}),
            _section("Capital cost", self.costs, shares),
            *(_section(f"Point: {point.name}", point.summary, {}) for point in self.points),
            _lines("Working fluids, best first", [self._rank(candidate) for candidate in self.ranking]),
            _lines("Warnings", [f"- {warning}" for warning in self.warnings]),
            f"Verified: {sum(check.count for check in self.checks.values())} checks passed.",
        ]
        return "\n\n".join(filter(None, sections))

    def _rank(self, candidate: Candidate) -> str:
        keys = dict.fromkeys([*self.objective.values(), "net_power"])
        figures = ", ".join(f"{key} {candidate.summary[key]}" for key in keys if key in candidate.summary)
        return f"{candidate.working_fluid:<14} {figures or candidate.reason}"


def _plain(value: Any) -> Any:
    if hasattr(value, "__dataclass_fields__"):
        value = {f.name: item for f in fields(value) if (item := getattr(value, f.name)) is not None}
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list) else value


def _freedom(setting: Setting) -> str:
    return f"free, at its {setting.bound}" if setting.bound else "free" if setting.free else ""


def _section(title: str, figures: "dict[str, Figure] | dict[str, Setting]", notes: dict[str, str]) -> str:
    width = max([34, *map(len, figures)])
    rows = [
        f"{key:<{width}} {readable(round(f.value, 4)):>13} {f.unit:<10} {notes.get(key, '')}"
        for key, f in figures.items()
    ]
    return _lines(title, rows)


def _lines(title: str, rows: list[str]) -> str:
    return "\n".join([title, *(f"  {row}".rstrip() for row in rows)]) if rows else ""
