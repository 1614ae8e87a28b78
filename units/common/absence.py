"""Which units of a solved flowsheet the optimiser has shrunk to nothing."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fumarole.modelling.algebra import Term
from fumarole.modelling.structure import label

if TYPE_CHECKING:
    from fumarole.solver.results.report import Report
    from fumarole.units.base import Unit

# The least duty and power of a unit that is present, as shares of the plant's output.
# A condensate pump of a real plant takes more than 1e-4 of that output.
_LEAST_DUTY, _LEAST_LOAD = 5e-4, 1e-5


def absent_units(report: "Report", units: Sequence["Unit"]) -> list[str]:
    """The names of the units that pass next to no heat or power at any point, although nothing fixes them so small."""
    times = report.times
    output = max(sum(report.value(unit.generation(t)) + report.value(_sold(unit, t)) for unit in units) for t in times)
    return [label(unit) for unit in units if not unit.is_frozen and _is_idle(report, unit, output)]


def _sold(unit: "Unit", t: float) -> Term:
    return 0.0 if (heat := unit.heat_delivered(t)) is None else heat


def _is_idle(report: "Report", unit: "Unit", output: float) -> bool:
    """A unit is judged by its ``duty`` if it has one, and otherwise by its ``power``."""
    for name in ("duty", "power"):
        if (service := unit.component(name)) is not None and hasattr(service, "kind"):
            least = _LEAST_DUTY if name == "duty" or unit.makes_power else _LEAST_LOAD
            groups = [report.program.structure.group(var) for var in service.values()]
            is_small = all(abs(group.value or 0.0) < least * output for group in groups)
            return is_small and any(group in report.program.undetermined for group in groups)
    return False
