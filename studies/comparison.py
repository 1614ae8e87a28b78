"""A baseline beside an improved case, with each change's share of the fall in the cost of energy."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

from fumarole.errors import FumaroleError, InputError
from fumarole.imports import importing_models
from fumarole.io.files import check_suffix, write_atomically
from fumarole.io.result_text import bullets, columns, lines
from fumarole.measures.systems import in_units
from fumarole.quantities import Figure, readable
from fumarole.result import Result, every_setting, header_for, plain
from fumarole.studies.cases import AnySubject, Objective, goal_keys, goal_of, is_model, own_case
from fumarole.studies.changes import Change, ChangedCase, Variants, between, listed

if TYPE_CHECKING:
    import pandas

    from fumarole.modelling.algebra import Term

FORMAT = 1
MOST_EXACT, MOST_CHANGES = 6, 40


@dataclass(frozen=True)
class Effect:
    """One change: the ``fall`` in the cost of energy that it accounts for, and that as a ``share`` of the whole."""

    key: str
    baseline: str
    improved: str
    fall: Figure | None = None
    share: float | None = None


@dataclass(frozen=True, repr=False)
class Comparison:
    """Two results. ``measure`` is ``lcoe`` or ``lcoh``, and the ``changes``' falls add up to its own."""

    measure: str
    baseline: Result
    improved: Result
    changes: list[Effect]
    warnings: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, object]:
        """What ``fumarole compare --json`` prints."""
        results = {"baseline": self.baseline.to_dict(), "improved": self.improved.to_dict()}
        return {
            "format": FORMAT,
            "measure": self.measure,
            "changes": plain(self.changes),
            "warnings": self.warnings,
            **results,
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def save(self, path: str | Path) -> None:
        """Write it as JSON."""
        check_suffix(Path(path), ".json")
        write_atomically(Path(path), self.to_json() + "\n")

    @property
    def table(self) -> "pandas.DataFrame":
        """Both summaries, side by side."""
        import pandas

        pairs = self._pairs("summary")
        return pandas.DataFrame.from_dict(
            {header_for(key, unit): values for key, (unit, *values) in pairs.items()},
            orient="index",
            columns=["baseline", "improved"],
        )

    def _pairs(self, part: str) -> dict[str, tuple[str, float | None, float | None]]:
        sides = (self.baseline, self.improved)
        old, new = (every_setting(side.design) if part == "design" else getattr(side, part) for side in sides)
        return {
            key: (figure.unit, old[key].value if key in old else None, new[key].value if key in new else None)
            for key, figure in (old | new).items()
        }

    def __repr__(self) -> str:
        old, new = (result.summary[self.measure] for result in (self.baseline, self.improved))
        return f"<Comparison: {self.measure} {old} to {new}>"

    def __str__(self) -> str:
        return self.printed()

    def printed(self, units: str = "si") -> str:
        """What ``fumarole compare`` prints, in ``"si"`` or ``"us"`` units."""
        sections, shown = [], in_units(self, units)
        for title, part in (
            ("Summary", "summary"),
            ("Design", "design"),
            ("Capital cost", "costs"),
            ("Cost of energy", "levelised_costs"),
        ):
            rows = [
                [key, unit, _cell(old), _cell(new), _step(old, new)]
                for key, (unit, old, new) in shown._pairs(part).items()
            ]
            sections.append(
                lines(title, columns([["", "", "baseline", "improved", "change"], *rows], left=2) if rows else [])
            )
        effects = [
            [
                e.key,
                e.baseline,
                e.improved,
                _cell(e.fall.value if e.fall else None),
                "" if e.share is None else f"{e.share:z.1%}",
            ]
            for e in self.changes
        ]
        heading = ["", "baseline", "improved", "fall, USD/MWh", "share"]
        sections.append(lines(f"Each change's part in the fall of {self.measure}", columns([heading, *effects])))
        old, new = shown.baseline.warnings, shown.improved.warnings
        warnings = [
            *shown.warnings,
            *(w if w in new else f"Baseline: {w}" for w in old),
            *(f"Improved: {w}" for w in new if w not in old),
        ]
        return "\n\n".join(filter(None, [*sections, bullets("Warnings", warnings)]))


def _cell(value: float | None) -> str:
    return "" if value is None else readable(round(value, 4) + 0.0)  # adding zero turns -0 into 0


def _step(old: float | None, new: float | None) -> str:
    return f"{(new - old) / abs(old):+.1%}" if old and new is not None and abs(new / old - 1) > 5e-4 else ""


def compare(
    baseline: AnySubject,
    improved: "AnySubject | None" = None,
    *,
    scale: Mapping[str, float] | None = None,
    changes: Mapping[str, object] | None = None,
    minimize: "str | Term" = None,
    maximize: "str | Term" = None,
    solver: object = None,
) -> Comparison:
    """Solve a baseline and an improved plant, each to its own optimum, and divide the gain among the changes.

    Args:
        baseline: A case, a Pyomo model, or a function that returns one. It is left as it is. A case's ``[improved]``
            table, if it has one, lists changes.
        improved: A second case, model or function, in place of a list of changes.
        scale: Factors by case key or by path, as in ``{"resource.flow_per_well": 1.25}`` or ``{"source.flow": 1.25}``.
        changes: New values by case key or by path.
        minimize, maximize: The objective of both. For a model, the default is its own ``Objective``, or else what it
            was last solved for.
        solver: As for :func:`fumarole.optimize`.

    A change's part is its Shapley value: its mean effect over all orders of making the changes. With more
    than six, it is the mean of its effects when made first and when made last, adjusted to add up.
    """
    if improved is not None and (scale or changes):
        raise InputError("Give either a second case or a list of changes, not both.")
    variants = _variants(baseline, improved, scale or {}, changes or {}, goal_of(minimize, maximize), solver)
    if not (found := variants.changes):
        raise InputError(
            "There is nothing to compare. Give an [improved] table, a second case, or keys to scale or set."
        )
    if len(found) > MOST_CHANGES:
        raise InputError(f"The cases differ in {len(found)} keys. At most {MOST_CHANGES} can be compared.")

    @cache
    def solved(made: frozenset[int]) -> Result:
        return variants.solve(made, solver)

    every = range(len(found))
    old, new = _named("baseline", solved, ()), _named("improved case", solved, every)
    measure = next((key for key in ("lcoe", "lcoh") if key in old.summary and key in new.summary), None)
    if measure is None:
        raise InputError("The two cases have no cost of energy in common, so they cannot be compared.")
    warnings = [
        warning if warning in old.warnings and warning in new.warnings else f"In the {name}: {warning}"
        for name, result in (("baseline", old), ("improved case", new))
        for warning in result.warnings
        if result is old or warning not in old.warnings
    ]
    if (years := [variants.cost_year((), old), variants.cost_year(every, new)])[0] != years[1]:
        warnings.append(f"The cases are in money of {years[0]} and of {years[1]}. Give both the same costing.year.")
    try:
        falls = _falls(len(found), lambda made: solved(frozenset(made))[measure])
    except (FumaroleError, KeyError) as error:
        warnings.append(f"The fall cannot be divided, as some of the changes do not work without the others. {error}")
        return Comparison(measure, old, new, [Effect(c.key, c.baseline, c.improved) for c in found], warnings)
    return Comparison(measure, old, new, _effects(found, falls, old.summary[measure], new[measure]), warnings)


def _variants(
    baseline: AnySubject,
    improved: "AnySubject | None",
    scale: Mapping[str, float],
    values: Mapping[str, object],
    goal: "Objective | None",
    solver: object,
) -> Variants:
    if not is_model(baseline) and not is_model(improved):
        case, keys = own_case(baseline, goal_keys(goal)), goal_keys(goal)
        return ChangedCase(
            case, listed(case, scale, values) if improved is None else between(case, own_case(improved, keys))
        )
    with importing_models():
        from fumarole.studies.model_changes import ChangedModel, TwoPlants

    if improved is None:
        return ChangedModel(baseline, scale, values, goal)
    return TwoPlants(baseline, improved, goal, solver)


def _named(name: str, solved: Callable[[frozenset[int]], Result], made: Iterable[int]) -> Result:
    try:
        return solved(frozenset(made))
    except FumaroleError as error:
        raise type(error)(f"In the {name}: {error}") from None


def _falls(count: int, cost: Callable[[set[int]], float]) -> list[float]:
    every = set(range(count))

    def effect(change: int, before: set[int]) -> float:
        return cost(before) - cost(before | {change})

    if count <= MOST_EXACT:
        return [
            sum(
                effect(k, set(before)) / count / math.comb(count - 1, size)
                for size in range(count)
                for before in combinations(every - {k}, size)
            )
            for k in range(count)
        ]
    falls = [(effect(k, set()) + effect(k, every - {k})) / 2 for k in range(count)]
    rest, weight = cost(set()) - cost(every) - sum(falls), sum(map(abs, falls))
    return [fall + rest * (abs(fall) / weight if weight else 1 / count) for fall in falls]


def _effects(changes: list[Change], falls: list[float], old: Figure, new: float) -> list[Effect]:
    total = old.value - new
    has_moved = abs(total) > max(1e-6 * abs(old.value), sum(map(abs, falls)) / 4)  # or the changes offset each other
    return [
        Effect(
            change.key, change.baseline, change.improved, Figure(fall, old.unit), fall / total if has_moved else None
        )
        for change, fall in zip(changes, falls, strict=True)
    ]
