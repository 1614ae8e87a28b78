"""The built plant of a case."""

from collections.abc import Mapping
from dataclasses import dataclass

from fumarole.flowsheets.api import Case, spec_of
from fumarole.flowsheets.case.alternatives import Designer
from fumarole.flowsheets.case.carrying import Carrying, CarryingToBuilt
from fumarole.flowsheets.case.dotted import dotted
from fumarole.flowsheets.case.operation import BuiltPlant, check_operable
from fumarole.flowsheets.case.spec import Spec
from fumarole.solver.problem import Problem
from fumarole.studies.cases import record_of_edits
from fumarole.studies.operation.keys import CaseKeys
from fumarole.studies.operation.plant import Plant
from fumarole.units.common.part_load import sizes_of


@dataclass(frozen=True)
class _Setup:
    plant: "CasePlant"
    spec: Spec
    numbers: dict[str, float]

    def problem(self) -> Problem:
        return self.plant.problem(self.spec)


class CasePlant(Plant):
    def __init__(self, own: Case, is_priced: bool) -> None:
        own["plant.part_load"] = True
        spec = check_operable(spec_of(own))
        super().__init__(own.solve(), own.model)
        sizes = {name: var.value for name, var in sizes_of(own.model.fs).items()}
        self._case, self._designer = BuiltPlant(own.given, spec, self.design, sizes), Designer()
        self._has_costs = is_priced and own.model.fs.costing.prices_built_plant
        self.keys, self.record, designer = CaseKeys(spec), dotted(own.given), own._designer
        self._usual = self._case.spec({})
        if isinstance(designer, Carrying) and (edits := designer.edits_for(designer.problem(spec).working_fluid)):
            self.record["case.model"] = record_of_edits(own)
            self._designer = CarryingToBuilt(edits, own.model, self._usual)
            self.problem(self._usual)

    def problem(self, spec: Spec) -> Problem:
        problem = self._designer.problem(spec)
        if not self._has_costs:
            problem.model.fs.costing.deactivate()
        return problem

    def setup(self, conditions: Mapping[str, object]) -> _Setup:  # type: ignore[override]
        spec = self._case.spec(conditions)
        found = {key: _number(spec, key) for key in sorted(conditions) if self.keys.is_physical(key)}
        return _Setup(self, spec, {key: value for key, value in found.items() if value is not None})

    def designed(self, key: str) -> float | None:
        if (stated := _number(self._usual, key)) is not None:
            return stated
        figure, kind = self.design.design.get(key) or self.design.design.get(f"{key}[0]"), self.keys.quantity(key).kind
        return None if figure is None else figure.value * kind.factor + kind.offset


def _number(spec: Spec, key: str) -> float | None:
    name, _, index = key.rstrip("]").partition("[")
    value = spec.values.get(name)
    if isinstance(value, tuple) and (index or len(value) == 1):
        value = value[int(index or 0)]
    return value if isinstance(value, float) else None
