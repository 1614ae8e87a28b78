"""One built plant, run for the most output in one set of conditions after another."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fumarole.errors import SolveError
from fumarole.flowsheets.built_plant import BuiltPlant, check_condition, check_operable
from fumarole.flowsheets.case import spec_of
from fumarole.flowsheets.designer import Designer
from fumarole.flowsheets.pricing import plant_prices
from fumarole.flowsheets.spec import Spec
from fumarole.result import Result
from fumarole.studies.cases import AnyCase, own_case

if TYPE_CHECKING:
    from fumarole.flowsheets.design_problem import DesignProblem

_STEPS = 6  # from the design's conditions to ones that do not solve at once


class Operator:
    """Solves a case once, as ``design``, and keeps its sizes."""

    _is_priced = True  # whether each run has the economics of a life in its conditions

    def __init__(self, case: AnyCase, changes: Mapping[str, Any] | None = None) -> None:
        own = own_case(case, changes)
        check_operable(spec_of(own))
        own["plant.part_load"] = True
        self._spec = check_operable(spec_of(own))
        self.design = own.solve()

        from fumarole.units.part_load import sizes_of

        sizes = {name: var.value for name, var in sizes_of(own.model.fs).items()}
        self._levelised_output: float = own.model.fs.costing.output["levelised"].value / 1e3
        self._plant, self._designer = BuiltPlant(own.given, self._spec, self.design, sizes), Designer()
        self._has_costs = self._is_priced and plant_prices(self._spec) != "getem"  # which would price each output anew
        self._is_started = False

    @property
    def product(self) -> str:
        return self._plant.product

    @property
    def model(self) -> Any:
        """The Pyomo model of the built plant."""
        return self._problem(self._plant.spec({})).model

    def run(self, conditions: Mapping[str, Any] | None = None) -> Result:
        """In conditions given by case keys. ``active_limits`` names the sizes and limits that hold the plant back."""
        from fumarole.flowsheets.recovery import explain_or_recover

        for key in conditions or {}:
            check_condition(key, self._spec)
        spec = self._plant.spec(conditions or {})
        if not self._is_started:
            with suppress(SolveError):
                self._problem(self._plant.spec({})).optimize(cold=True)
        self._is_started, problem = False, self._problem(spec)
        try:
            result = problem.optimize()
        except SolveError as failure:
            result = self._by_steps(spec) or explain_or_recover(self._problem(spec), failure)
        if result.summary.get("net_power") and result["net_power"] <= 0:
            turbines = (
                f"{k} is {v['efficiency'].value:.0%} efficient" for k, v in result.equipment.items() if "wetness" in v
            )
            raise SolveError(
                f"There is no net power: at best {' and '.join(turbines)}, and the pumps and fans take more than the "
                f"{result.summary['gross_power']} made."
            )
        self._is_started = True
        return replace(result, active_limits=problem.active_limits())

    def _problem(self, spec: Spec) -> "DesignProblem":
        problem = self._designer.problem(spec)
        if not self._has_costs:
            problem.model.fs.costing.deactivate()
        return problem

    def _by_steps(self, spec: Spec) -> Result | None:
        start = self._plant.spec({})
        moving = {
            k: (old, new)
            for k, new in spec.values.items()
            if isinstance(old := start.values[k], float) and isinstance(new, float) and old != new
        }
        with suppress(SolveError):
            for step in range(_STEPS):
                tables = dict(start.tables)
                for key, (old, new) in moving.items():
                    table, name = key.split(".")
                    tables[table] = tables[table].model_copy(update={name: old + (new - old) * step / _STEPS})
                self._problem(replace(start, tables=tables)).optimize(cold=not step)
            return self._problem(spec).optimize()
        return None
