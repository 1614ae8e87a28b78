"""A built plant together with the case that sets its inputs, limits and objective."""

import math
from dataclasses import replace
from typing import Any

import pyomo.environ as pyo

from fumarole.errors import FumaroleError, ImpossibleError, SolveError
from fumarole.flowsheets.case.messages import case_notes, case_warnings, converted, held_notes, silica_notes
from fumarole.flowsheets.case.model import CaseModel
from fumarole.flowsheets.case.recovery import explain_or_recover
from fumarole.flowsheets.case.sensitivities import with_sensitivities
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.case.unused import Unused
from fumarole.modelling.hooks import Goal
from fumarole.modelling.rows import Row, rows_of
from fumarole.modelling.structure import Structure, label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import bound_reached
from fumarole.quantities import FREE, SUMMARY, Range
from fumarole.result import Result
from fumarole.solver.checkpoint import Checkpoint
from fumarole.solver.diagnostics.infeasibility import check_constraints
from fumarole.solver.session import Session
from fumarole.units.base import Unit

_REACHED = 1e-5


class DesignProblem(CaseModel):
    """The model for one working fluid, kept while only numbers change."""

    def __init__(self, spec: Spec, working_fluid: str | None) -> None:
        super().__init__(spec, working_fluid)
        self._scripted: tuple[Structure | None, list[Row]] = None, []
        self._limits: dict[str, Range] = {}
        self._goal = spec.objective
        self._unused = Unused(self.model, self.bindings)

    def _script_rows(self) -> list[Row]:
        """The rows of the constraints that a script has added."""
        structure = Session.of(self.model).structure
        if self._scripted[0] is not structure:
            added = set(self.additions())
            relations = [each for each in structure.relations if each.parent_component().name in added] if added else []
            self._scripted = structure, list(rows_of(relations))
        return self._scripted[1]

    def reached_constraints(self) -> dict[str, str]:
        """A script's inequalities that have no room left, each with the side of its bound."""
        reached = {}
        for row in (row for row in self._script_rows() if not row.is_equality):
            if math.isclose(evaluate(row.left), evaluate(row.right), rel_tol=_REACHED, abs_tol=_REACHED):
                reached[label(row.constraint)] = "max" if pyo.is_potentially_variable(row.left) else "min"
        return reached

    def apply(self, spec: Spec) -> None:
        super().apply(spec)
        self.set_limits(spec.limits)
        try:
            Session.of(self.model).prepare(Goal(spec.objective[1]))
        except FumaroleError as error:
            if error.point is None or not spec.points:
                raise
            raise self._at_point(error, spec.points[int(error.point)]) from None

    def set_limits(self, limits: dict[str, Range]) -> None:
        if self.spec.objective[1] == "lcoe" and self.spec.finance.heat_price and "lcoe" not in limits:
            limits = {**limits, "lcoe": Range(min=-1.0)}  # or sales of heat could drive it to minus infinity
        for key in {*self._limits, *limits}:
            if (limit := limits.get(key, FREE)) != self._limits.get(key):
                for var in self.summary[key].values():
                    var.bounds = (limit.min, limit.max)
        self._limits = limits

    def optimize(self, objective: tuple[str, str] | None = None, **options: Any) -> Result:
        """Without an objective: a script's own ``Objective`` if the model has one, or else the case's."""
        sense, key = objective or self.spec.objective
        return Session.of(self.model).solve(key, 1 if sense == "minimize" else -1, defer=objective is None, **options)

    def descend(
        self, limits: dict[str, Range], objective: tuple[str, str] | None, cold: bool = False, **options: Any
    ) -> Result | None:
        """From the last solution alone, unless it is ``cold``. If this fails, the model goes back to that solution."""
        session = Session.of(self.model)
        values = session.values()
        self.set_limits(limits)
        try:
            return self.optimize(objective, cold=cold, local=not cold, **options)
        except SolveError:
            session.restore(values)
            session.is_solved = True
            return None

    def solve(self, **options: Any) -> Result:
        # Another objective may have its optimum on another peak. A cost has one broad trough, as power has not.
        is_new_goal, self._goal = self.spec.objective != self._goal, self.spec.objective
        if (start := self.model.fs.component("cycle_start")) is not None:
            start.trust(1.0 if self._goal[1].endswith("power") else 10.0)
        options = {**options, "cold": options["cold"] or is_new_goal}
        try:
            result = self.optimize(**options)
        except ImpossibleError as error:
            if error.point is None or not self.spec.points:
                raise
            raise self._at_point(error, self.spec.points[int(error.point)]) from None
        except SolveError as failure:
            if rows := self._script_rows():
                check_constraints(Session.of(self.model), rows, options["solver"])
            try:
                result = explain_or_recover(self, failure, **{**options, "cold": False})
            except SolveError as error:
                raise SolveError(" ".join([str(error), *held_notes(self.spec, self.bindings)])) from None
        spec, unused = self.spec, self._unused.of(self.spec, result)
        result = replace(result, active_limits=self.active_limits(), unused=list(unused), inputs=spec.write())
        result = with_sensitivities(self, result)
        unlimited = self._without("silica_saturation", options) if "silica_saturation" in result.active_limits else None
        return replace(
            result,
            warnings=[*case_warnings(spec, self.bindings, result), *unused.values(), *result.warnings],
            notes=[*result.notes, *case_notes(spec, self.bindings), *silica_notes(result, unlimited)],
            converted=converted(spec, result),
        )

    def _without(self, limit: str, options: dict[str, Any]) -> Result | None:
        """The optimum that the last solution leads to if one of the case's limits is lifted. The model is put back."""
        checkpoint = Checkpoint(Session.of(self.model))
        self.set_limits({key: each for key, each in self.spec.limits.items() if key != limit})
        try:
            return self.optimize(**{**options, "cold": False, "local": True})
        except SolveError:
            return None
        finally:
            self.set_limits(self.spec.limits)
            checkpoint.restore()

    def active_limits(self) -> dict[str, str]:
        """The case's own, and a built plant's sizes."""
        units = [block for block in Session.of(self.model).blocks if isinstance(block, Unit)]
        active = {f"{u.local_name}.{k}": "max" for u in units for k, each in u.limits.items() if each[0].was_reached}
        for key, limit in self.spec.limits.items():
            low, high = (
                bound if bound is not None else sign * float("inf") for bound, sign in ((limit.min, -1), (limit.max, 1))
            )
            for var in self.summary[key].values():
                if side := bound_reached(var.value, low, high, SUMMARY[key].typical):
                    active[key] = side
        return active
