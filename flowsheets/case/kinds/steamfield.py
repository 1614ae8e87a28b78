"""The resource ``steamfield``."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Self

from pydantic import model_validator

from fumarole import quantities as q
from fumarole.flowsheets.case.fields import ByWell, Value, key, option
from fumarole.flowsheets.case.kinds.given_field import GivenField
from fumarole.flowsheets.case.spec import Entries, Spec
from fumarole.flowsheets.ranges import DROP, WATER_PRESSURE
from fumarole.flowsheets.resources.well_table import CheckedWells, Row, are_dry, check_known, read_wells, well_names
from fumarole.result import Result

if TYPE_CHECKING:
    from fumarole.flowsheets.case.builder import Builder
    from fumarole.flowsheets.resources import steamfield


class Steamfield(GivenField):
    """Self-flowing wells, which run at their plant's pressure unless they are throttled."""

    names = ("steamfield",)

    wells: list[dict[str, str]] = option(..., "The path of a table of wells, or a list of its rows")
    pressure_drop: Value = key(q.PRESSURE_DIFFERENCE, 0.0, "Loss of pressure from the wellheads to the plant", DROP)
    throttled: dict[str, Value] = key(q.PRESSURE, {}, "A table of wellhead pressures, by well", WATER_PRESSURE, ByWell)

    @model_validator(mode="after")
    def _knows_its_wells(self) -> Self:
        check_known("throttled", self.throttled, well_names(self.wells))
        return self

    @classmethod
    def with_files(cls, given: Entries, folder: Path) -> Entries:
        return {**given, "wells": read_wells(given["wells"], folder)} if "wells" in given else given

    @property
    def is_dry(self) -> bool:
        return are_dry(self.wells)

    def warnings(self, spec: Spec, result: Result) -> list[str]:
        if self.cost is None or not self.cost.per_flow:
            return []
        return ["resource.cost is by flow, so throttling the wells seems to save it. For drilled wells, give a sum."]

    def build(self, b: "Builder[Spec]") -> "steamfield.Steamfield":
        from fumarole.flowsheets.resources import steamfield

        field = steamfield.Steamfield(
            b.fs,
            CheckedWells(self.wells),
            throttled=b.optional("resource.throttled", self.throttled),
            topping_wells=b.spec.plant.topped_wells,
            interchangeable=b.spec.plant.placement == "wellhead",
            **self.solutes(b),
        )
        b.layouts["resource.wells"], b.updates["resource.wells"] = _layout, partial(_set_wells, field)
        return field


def wells_of(spec: Spec) -> list[Row]:
    assert isinstance(spec.resource, Steamfield)
    return spec.resource.wells


def _layout(spec: Spec) -> object:
    """Their curves are numbers, and a wellhead unit's model serves any one well."""
    return spec.resource.is_dry, spec.plant.placement == "wellhead" or well_names(wells_of(spec))


def _set_wells(field: "steamfield.Steamfield", spec: Spec) -> None:
    field.set_wells(CheckedWells(wells_of(spec)))
