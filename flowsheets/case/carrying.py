"""Giving a script's edits of a case's model to the models that a study builds for itself."""

import warnings
from collections.abc import Mapping
from typing import Any
from weakref import WeakSet

import pyomo.environ as pyo
from pyomo.core.expr import identify_mutable_parameters, identify_variables, replace_expressions

from fumarole.errors import InputError, ModelRebuiltWarning
from fumarole.flowsheets.case.alternatives import Designer
from fumarole.flowsheets.case.edits import Change, Edits, Setting
from fumarole.flowsheets.case.operation import is_adjusted, is_sizing
from fumarole.flowsheets.case.problem import DesignProblem
from fumarole.flowsheets.case.spec import Spec
from fumarole.modelling.structure import label
from fumarole.solver.diagnostics.user_limits import listed
from fumarole.solver.session import Session
from fumarole.units.common.part_load import sizes_of

_ADVICE = "State it with the case's keys, or build the flowsheet by hand."


def refusal(names: list[str], why: str) -> InputError:
    return InputError(f"A script changed case.model by {listed(names)}, but {why}. {_ADVICE}")


class Carrying(Designer):
    """Its models all have a script's edits, which are given by working fluid."""

    def __init__(self, edits: Mapping[str | None, Edits]) -> None:
        super().__init__()
        self.edits, self._edited = edits, WeakSet[DesignProblem]()
        if others := [name for each in edits.values() for name in each.others]:
            raise refusal(others, "this study builds models of its own, which cannot be given that")

    def _problem(self, spec: Spec, fluid: str | None) -> DesignProblem:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelRebuiltWarning)  # which gets the same edits
            problem = super()._problem(spec, fluid)
        if (edits := self.edits_for(fluid)) is not None:
            copier = _Copier(edits, problem.model)
            if problem not in self._edited:
                self._add(edits, problem, copier)
                self._edited.add(problem)
            for change in edits.changes:
                self._set(change, edits.spec, problem, copier)
        return problem

    def edits_for(self, fluid: str | None) -> Edits | None:
        """With a list of fluids, a script has edited the model of just one."""
        first = next(iter(self.edits.values()))
        return self.edits.get(fluid) if isinstance(getattr(first.spec.plant, "working_fluid", None), list) else first

    def _add(self, edits: Edits, problem: DesignProblem, copier: "_Copier") -> None:
        Session.of(problem.model).assemble()
        for relation in filter(lambda each: self._holds(each, problem, copier), edits.relations):
            copier.add_relation(relation)
        for parameter, value in edits.parameters:
            copier.counterpart(parameter).value = value
        for item, cost in edits.costs.items():
            problem.model.fs.costing.set_cost(item, None if cost is None else copier.expression(cost))

    def _holds(self, relation: Any, problem: DesignProblem, copier: "_Copier") -> bool:
        return True

    def _set(self, change: Change, stated: Spec, problem: DesignProblem, copier: "_Copier") -> None:
        """A key that has another value than it was ``stated`` with overrides the script, as it does in a case."""
        if change.place is None or change.place[0] not in problem.bindings:
            _give(copier.counterpart(change.var), change.before, change.after)
        elif (binding := problem.bindings[change.place[0]]).value(problem.spec) == binding.value(stated):
            if change.place[1] >= len(binding.each):
                raise refusal([label(change.var)], "the model that this study builds has no such operating point")
            _give(binding.each[change.place[1]], change.before, change.after)


class CarryingToBuilt(Carrying):
    """For a plant whose sizes are frozen. As with a case's keys, what described only the design is left behind.

    ``design`` is the solved model that has those sizes, and ``usual`` the built plant in its conditions.
    """

    def __init__(self, edits: Edits, design: Any, usual: Spec) -> None:
        super().__init__({None: edits})
        self._design, self._usual = _Copier(edits, design), usual
        self._sizes = set(map(id, sizes_of(design.fs).values()))

    def edits_for(self, fluid: str | None) -> Edits | None:
        return self.edits[None]

    def _is_size(self, var: Any) -> bool:
        return id(self._design.counterpart(var)) in self._sizes

    def _holds(self, relation: Any, problem: DesignProblem, copier: "_Copier") -> bool:
        if relation.ctype is pyo.Objective:
            return False
        moving = [var for var in identify_variables(relation.expr) if not var.fixed]
        if any(_is_cost(var) for var in moving):
            return False
        moving = [var for var in moving if id(var) in copier.edits.own or not self._is_size(var)]
        if moving and (relation.equality or any(id(var) in copier.edits.own for var in moving)):
            raise InputError(
                f"A script added {label(relation)} to case.model, and it is unclear whether that describes only the "
                "design or holds in operation too. Fix or bound the plant's own variables for the first, or write an "
                "inequality in them for the second."
            )
        return bool(moving)

    def _set(self, change: Change, stated: Spec, problem: DesignProblem, copier: "_Copier") -> None:
        before, after, key = change.before, change.after, change.place[0].partition("[")[0] if change.place else ""
        if self._is_size(change.var) or is_sizing(key, stated) or (_is_cost(change.var) and before.fixed is None):
            return
        if before.fixed is None or is_adjusted(key, stated):  # a setting: only its bounds hold
            after = after._replace(fixed=before.fixed)
        elif after.fixed is None:  # an input that the design chose
            after = Setting(self._design.counterpart(change.var).value, before.bounds)
        super()._set(change._replace(after=after), self._usual, problem, copier)


def _is_cost(var: Any) -> bool:
    return var.name.startswith("fs.costing.")


def _give(var: Any, before: Setting, after: Setting) -> None:
    """Only what the script changed."""
    for old, new, setter in zip(before.bounds, after.bounds, (var.setlb, var.setub), strict=True):
        if old != new:
            setter(new)
    if after.fixed is None and before.fixed is not None:
        var.unfix()
    elif after.fixed != before.fixed:
        var.fix(after.fixed, skip_validation=True)


class _Copier:
    """Finds the components of the script's model in another, and makes those there that the script added."""

    def __init__(self, edits: Edits, model: Any) -> None:
        self.edits, self._model = edits, model

    def expression(self, expression: Any) -> Any:
        leaves = [*identify_variables(expression), *identify_mutable_parameters(expression)]
        found = {id(leaf): self.counterpart(leaf) for leaf in leaves if hasattr(leaf, "parent_block")}
        return replace_expressions(expression, found)

    def add_relation(self, relation: Any) -> None:
        expression = self.expression(relation.expr)
        made = self._owner(relation, relation.ctype)
        if made.is_indexed():
            made[relation.index()] = expression
        else:
            made.set_value(expression)
        if relation.ctype is pyo.Objective:
            made[relation.index()].sense = relation.sense

    def counterpart(self, data: Any) -> Any:
        if data.parent_block() is None:
            return self._model
        if id(data) in self.edits.own:
            return self._own(data)
        parent, name = self.counterpart(data.parent_block()), data.parent_component().local_name
        if parent.component(name) is None and hasattr(parent, "define_state_vars"):  # it builds them on first use
            getattr(parent, "saturation" if name == "dome" else "temperature")
        if (owner := parent.component(name)) is None or data.index() not in owner:
            raise InputError(
                f"A script's changes to case.model use {label(data)}, which is not in the model that this study "
                f"builds. {_ADVICE}"
            )
        return owner[data.index()]

    def _own(self, data: Any) -> Any:
        options: dict[str, Any] = {} if data.ctype is pyo.Block else {"units": data.get_units()}
        options |= {"mutable": True, "within": pyo.Reals} if data.ctype is pyo.Param else {}
        made = self._owner(data, data.ctype, **options)
        if data.ctype is pyo.Param:
            made[data.index()] = data.value
        elif data.ctype is pyo.Var and made[data.index()].value is None:
            var = made[data.index()]
            var.domain, var.bounds, var.fixed = data.domain, data.bounds, data.fixed
            var.set_value(data.value, skip_validation=True)
        return made[data.index()]

    def _owner(self, data: Any, kind: Any, **options: Any) -> Any:
        parent, source = self.counterpart(data.parent_block()), data.parent_component()
        if parent.component(source.local_name) is None:
            parent.add_component(source.local_name, kind(*[list(source)] if source.is_indexed() else [], **options))
        return parent.component(source.local_name)
