"""A case that has been checked."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fumarole import defaults
from fumarole.flowsheets.case import schema
from fumarole.flowsheets.case.fields import CaseTable, Quantity, quantity_of
from fumarole.flowsheets.case.pricing import held
from fumarole.quantities import SUMMARY, Range

FORMAT = 1

STUDY_TABLES = ["sweep", "trade_off", "uncertainty", "screen"]  # read only by their own commands
TABLES = [*schema.TABLES, "limits", "optimize", "improved", *STUDY_TABLES]
PLAN_TABLES = ["schedule", "plants", "options"]
# The keys that choose a size. In another year, or in a plant that is built, they follow from that size.
SIZING = (
    *("plant.pinch", "plant.recuperator_approach", "plant.working_fluid_flow", "plant.net_power", "plant.capacity"),
    *("heat.pinch", "cooling.approach", "cooling.range", "cooling.pinch", "cooling.water_to_air"),
)


@dataclass(frozen=True)
class Role:
    """A plant's part in a field plan."""

    field_wells: int
    weights: tuple[float, ...] | None = None  # that turn its costs and output into its part of the plan's npv


@dataclass(frozen=True)
class Spec:
    """A checked case. ``points`` holds one for each operating point, if the case names any."""

    tables: dict[str, CaseTable]
    limits: dict[str, Range]
    objective: tuple[str, str]  # minimize or maximize, and the summary key
    name: str = "design"
    weight: float = 1.0
    points: list["Spec"] = field(default_factory=list)
    ages: bool = False  # whether the points are stages of the resource's life
    ignored: dict[str, str] = field(default_factory=dict)  # keys of another method or model, each with the reason
    role: Role | None = None
    year: float | None = None  # of a point, in the plant's life
    sizes: Mapping[str, float] | None = None  # of a plant that is built already, by unit and name

    def __getattr__(self, table: str) -> Any:
        if table not in TABLES:
            raise AttributeError(table)
        return self.tables.get(table)

    @cached_property
    def values(self) -> dict[str, Any]:
        """Every key's value, by its dotted name."""
        return {f"{name}.{key}": value for name, table in self.tables.items() for key, value in table}

    @cached_property
    def held(self) -> dict[str, Range]:
        """The bounds of the keys that were left out and that nothing prices."""
        return held(self)

    @property
    def is_fitted(self) -> bool:
        return self.plant.model != "flowsheet"

    @cached_property
    def solutes(self) -> list[str]:
        """Those that the flowsheet's geofluid carries."""
        return [name for name in defaults.SOLUTES if self.values.get(f"resource.{name}") and not self.is_fitted]

    @property
    def has_part_load(self) -> bool:
        stated = self.values.get("plant.part_load")
        return not self.is_fitted and (bool(self.points) and not self.ages if stated is None else stated)

    @property
    def plant_kind(self) -> str:
        """With Battye's choice by temperature made."""
        if self.plant.kind != "by_temperature":
            return self.plant.kind
        return "flash" if self.resource.temperature > self.plant.switch_temperature else "binary"

    @property
    def returns(self) -> list[str]:
        """The summary keys that have an equation only because the case optimises or limits them."""
        return [key for key in ("irr", "payback") if key == self.objective[1] or key in self.limits]

    def is_default(self, key: str) -> bool:
        table, name = key.split(".")[:2]
        default, value = type(self.tables[table]).model_fields[name].default, self.values[key]
        return (
            math.isclose(value, default)
            if isinstance(default, float) and isinstance(value, float)
            else value == default
        )

    def quantity(self, key: str) -> Quantity | None:
        table, name = key.split(".")[:2]
        return quantity_of(type(self.tables[table]).model_fields[name])

    def default(self, key: str) -> float | None:
        table, name = key.split(".")[:2]
        default = type(self.tables[table]).model_fields[name].default
        return default if isinstance(default, float) else None

    def write(self) -> dict[str, Any]:
        """The case with its defaults filled in. It reads back as the same case, and needs no other file."""
        written: dict[str, Any] = {
            "format": FORMAT,
            **{name: table.write() for name, table in self.tables.items()},
        }
        written["limits"] = {key: Quantity(SUMMARY[key]).write(limit) for key, limit in self.limits.items()}
        written["optimize"] = dict([self.objective])
        for point in [] if self.ages else self.points:
            own = point.write()
            changes = {
                name: {key: value for key, value in own[name].items() if value != written[name].get(key)}
                for name in point.tables
            }
            entry = {
                "name": point.name,
                "weight": point.weight,
                **{k: v for k, v in {"year": point.year, **changes}.items() if v},
            }
            written.setdefault("points", []).append(entry)
        return written
