"""Every kind of plant and working fluid on one resource, ranked."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Unpack

from fumarole.errors import InputError, suggestion
from fumarole.flowsheets.case import schema
from fumarole.flowsheets.case.fields import shown
from fumarole.studies.design.batch import Batch, Options
from fumarole.studies.design.points import Points, Rows
from fumarole.studies.design.study import SOLVED, Study, header_of
from fumarole.studies.design.subjects import CaseSubject, subject_of

if TYPE_CHECKING:
    import pandas

PLANTS: dict[str, dict[str, Any]] = {
    "single_flash": {"kind": "flash", "stages": 1},
    "double_flash": {"kind": "flash", "stages": 2},
    "triple_flash": {"kind": "flash", "stages": 3},
    "binary": {"kind": "binary", "cycle": "subcritical"},
    "supercritical": {"kind": "binary", "cycle": "supercritical"},
    "two_pressure": {"kind": "binary", "cycle": "two_pressure"},
    "flash_binary": {"kind": "flash_binary"},
}
USUAL_PLANTS = ("single_flash", "double_flash", "binary", "supercritical")
USUAL_FLUIDS = ("Propane", "Isobutane", "n-Butane", "Isopentane", "R134a", "R1233zd(E)")

# These suit one layout or fluid only, so every candidate chooses its own.
_FREED = (
    *("separator_pressure", "evaporation_pressure", "evaporation_temperature", "turbine_inlet_temperature"),
    *("superheat", "working_fluid_flow", "heater_area"),
)
_LAYOUT = ("kind", "stages", "cycle", "working_fluid")


def screen(
    case: Any,
    *,
    plants: Sequence[str] | None = None,
    fluids: Sequence[str] | None = None,
    changes: Mapping[str, Any] | None = None,
    solver: Any = None,
    **options: Unpack[Options],
) -> Study:
    """Rank plants by the case's objective. What is left out comes from the case's ``[screen]``, or is the usual.

    Args:
        plants: Of single_flash, double_flash, triple_flash, binary, supercritical, two_pressure and flash_binary.
        fluids: CoolProp's names, for the plants that have a working fluid.
    """
    subject = subject_of(case, changes, solver)
    if not isinstance(subject, CaseSubject) or subject.is_plan:
        raise InputError("Screening is for a case with one plant. Otherwise sweep the key or argument that chooses.")
    batch, own = Batch("screen", subject, options), subject.table("screen", ("plants", "fluids"))
    plants = _names("plants", plants or own.get("plants", USUAL_PLANTS))
    fluids = _names("fluids", fluids or own.get("fluids", USUAL_FLUIDS))
    for name in (name for name in plants if name not in PLANTS):
        raise InputError(f"The plant {shown(name)} is unknown. {suggestion(name, PLANTS)}")
    if not isinstance(stated := subject.given.get("plant", {}), Mapping):
        raise InputError(f"plant = {shown(stated)}: expected a table, [plant].")
    if stated.get("model", "flowsheet") != "flowsheet":
        raise InputError(f"plant.model = {shown(stated['model'])} is a curve, with no fluid to screen. Leave it out.")
    candidates = [
        (plant, fluid) for plant in plants for fluid in ([""] if PLANTS[plant]["kind"] == "flash" else fluids)
    ]
    labels = {"plant": [plant for plant, _ in candidates], "working_fluid": [fluid for _, fluid in candidates]}
    points = Points(Rows([], labels, [{"plant": _plant(stated, *candidate)} for candidate in candidates]))
    table = batch.run(points, finish=lambda table: _ranked(table, *subject.goal()))
    freed = [f"plant.{key}" for key in _FREED if key in stated]
    notes = [f"Each candidate chose its own {', '.join(freed)}."] * bool(freed)
    return Study("screen", table, points.headings, [subject.goal()[1]], notes)


def _names(what: str, given: Any) -> list[str]:
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, list | tuple) or not names or not all(isinstance(name, str) and name for name in names):
        raise InputError(f"{what} = {shown(given)}: expected a list of names.")
    return list(dict.fromkeys(names))


def _plant(stated: Mapping[str, Any], name: str, fluid: str) -> dict[str, Any]:
    """The case's own keys, but for those of other kinds of plant. A key of no kind stays, and is refused."""
    kinds = schema.KINDS["plant"]
    own = kinds[PLANTS[name]["kind"]].model_fields
    foreign = {key for kind in kinds.values() for key in kind.model_fields if key not in own}
    kept = {key: value for key, value in stated.items() if key not in (*foreign, *_FREED, *_LAYOUT)}
    return kept | PLANTS[name] | ({"working_fluid": fluid} if fluid else {})


def _ranked(table: "pandas.DataFrame", sense: str, key: str) -> "pandas.DataFrame":
    if (header := header_of(table, key)) is not None:
        table = table.sort_values(header, ascending=sense == "minimize", kind="stable", ignore_index=True)
    is_solved = table["status"].isin(SOLVED)
    table.insert(0, "rank", is_solved.cumsum().where(is_solved).astype("Int64"))
    return table
