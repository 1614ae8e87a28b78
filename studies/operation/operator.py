"""One built plant, run for the most output in one set of conditions after another."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from fumarole.flowsheets.api import spec_of
from fumarole.flowsheets.case.alternatives import Designer
from fumarole.flowsheets.case.dotted import dotted
from fumarole.flowsheets.case.operation import BuiltPlant, check_condition, check_operable
from fumarole.flowsheets.case.pricing import plant_prices
from fumarole.flowsheets.case.spec import Spec
from fumarole.interrupts import deferring_interrupts
from fumarole.result import Result
from fumarole.studies.cases import AnyCase, own_case, record_of_edits
from fumarole.studies.operation.lattice import Lattice

if TYPE_CHECKING:
    from fumarole.flowsheets.case.problem import DesignProblem


class Operator:
    """Solves a case once, as ``design``, and keeps its sizes."""

    _is_priced = True  # whether each run has the economics of a life in its conditions

    def __init__(self, case: AnyCase, changes: Mapping[str, Any] | None = None) -> None:
        own = own_case(case, changes)
        check_operable(spec_of(own))
        own["plant.part_load"] = True
        self._spec = check_operable(spec_of(own))
        self.design = own.solve()

        from fumarole.flowsheets.case.carrying import Carrying, CarryingToBuilt
        from fumarole.studies.operation.continuation import Continuation
        from fumarole.units.common.part_load import sizes_of

        sizes = {name: var.value for name, var in sizes_of(own.model.fs).items()}
        self._levelised_output: float = own.model.fs.costing.output["levelised"].value / 1e3
        self._plant, self._designer = BuiltPlant(own.given, self._spec, self.design, sizes), Designer()
        self._has_costs = self._is_priced and plant_prices(self._spec) != "getem"  # which would price each output anew
        self._record, designer = dotted(own.given), own._designer
        if isinstance(designer, Carrying) and (edits := designer.edits_for(designer.problem(self._spec).working_fluid)):
            self._record["case.model"] = record_of_edits(own)
            self._designer = CarryingToBuilt(edits, own.model, self._plant.spec({}))
            self._problem(self._plant.spec({}))  # which refuses now what it cannot take
        self._lattice = Lattice(self._plant.spec({}), self.design)
        self._continuation = Continuation(self._plant, self._lattice, self._problem)

    @property
    def product(self) -> str:
        return self._plant.product

    @property
    def model(self) -> Any:
        """The Pyomo model of the built plant."""
        self._continuation.forget()  # since the caller may change it
        return self._problem(self._plant.spec({})).model

    @deferring_interrupts()
    def run(self, conditions: Mapping[str, Any] | None = None) -> Result:
        """In conditions given by case keys. ``active_limits`` names the sizes and limits that hold the plant back.

        The answer depends on these conditions alone, and not on any earlier run.
        """
        for key in conditions or {}:
            check_condition(key, self._spec)
        return self._continuation.solve(conditions or {})

    def _problem(self, spec: Spec, known: "DesignProblem | None" = None) -> "DesignProblem":
        if known is not None:
            self._designer._problems[known.working_fluid] = known  # other conditions may have needed another model
        problem = self._designer.problem(spec)
        if not self._has_costs:
            problem.model.fs.costing.deactivate()
        return problem
