"""Solving the plants of a plan, one by one. They share no equipment, so only their money is joined."""

import math
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from typing import TypedDict, Unpack

import numpy as np
import pyomo.environ as pyo

from fumarole.costing.ledger import Asset, Tenure
from fumarole.errors import NoFlowError, NoOutputError, NoPlantError, SolveError
from fumarole.flowsheets.case.alternatives import Designer
from fumarole.flowsheets.case.kinds.steamfield import wells_of
from fumarole.flowsheets.case.spec import PlanRole, Spec
from fumarole.flowsheets.plans.accounts import Accounts, asset_of
from fumarole.flowsheets.plans.entry import blamed
from fumarole.flowsheets.plans.field import Dates, Field
from fumarole.flowsheets.plans.plan import Member, Plan
from fumarole.result import Result

_MOST_MODELS, _MOST_RESULTS, _MOST_PASSES = 40, 300, 8


class SolveOptions(TypedDict, total=False):
    solver: object
    cold: bool
    tee: bool


class Planner:
    """The wellhead units of one entry take turns in one model."""

    def __init__(self) -> None:
        self._designers: dict[Hashable, Designer] = {}
        self._wells: dict[Hashable, object] = {}
        self._known: dict[str, Result] = {}
        self._is_shared = False  # once a script has the models, it may change them

    def models(self, plan: Plan) -> dict[str, pyo.Block]:
        self._is_shared, firsts = True, {member.entry.name: member for member in reversed(plan.members)}
        return {name: self._designer(name).problem(firsts[name].spec).model for name in reversed(firsts)}

    def solve(self, plan: Plan, **options: Unpack[SolveOptions]) -> list[Result | str]:
        """A result for each member, or the reason that it is not built."""
        found: list[Result | str] = []
        for member in plan.members:
            with blamed(member.label):
                found.append(self._member(plan.field, member, **options))
        if all(isinstance(each, str) for each in found):
            raise SolveError(f"No unit is built. For {plan.members[0].label}: {found[0]}")
        sense, key = plan.field.spec.objective
        if sense == "minimize" and key in ("lcoe", "specific_cost"):
            self._lower(plan, key, found, **options)
        return found

    def _member(self, field: Field, member: Member, **options: Unpack[SolveOptions]) -> Result | str:
        if not member.entry.is_wellhead:
            return self.design(member.entry.name, dated(field, member.spec, member.dates), **options)
        return self.worthwhile(member.entry.name, field, member.spec, member.dates, **options)

    def worthwhile(
        self, model: Hashable, field: Field, spec: Spec, dates: Dates, **options: Unpack[SolveOptions]
    ) -> Result | str:
        """Its result, unless it is shut in, makes nothing, or is to pay and does not."""
        failure, is_for_money = None, spec.objective == ("maximize", "npv")
        try:
            result = self.design(model, dated(field, spec, dates), **options)
        except NoFlowError as error:
            return f"Its well is shut in. {error}"
        except SolveError as error:
            if isinstance(error, NoOutputError) or (isinstance(error, NoPlantError) and not is_for_money):
                return "Its well gives no net power."
            if not is_for_money:
                raise
            failure, result = error, self.design(model, replace(spec, objective=("maximize", "net_power")), **options)
        if is_for_money and field.ledger.worth(asset_of(field, result), Tenure(*dates)) < 0:
            return "It would not pay."
        if failure:
            raise failure
        return result

    def _lower(self, plan: Plan, key: str, found: list[Result | str], **options: Unpack[SolveOptions]) -> None:
        """From each plant's own least ratio to that of their totals, for which cheap plants give more."""
        ratio = math.inf
        for _ in range(_MOST_PASSES):
            solved = {
                k: (m, r) for k, (m, r) in enumerate(zip(plan.members, found, strict=True)) if isinstance(r, Result)
            }
            accounts = Accounts(plan.field, list(solved.values()))
            if ratio - (ratio := accounts.ratio(key)) < 1e-4 * ratio:  # and the error is about the square of that
                return
            for k, (member, result) in solved.items():
                weights = Asset(*accounts.weights(key, member.name))
                if (
                    result.status != "optimal"
                    or member.entry.own["optimize"]
                    or "npv" in member.spec.limits
                    or not weights.energy
                ):
                    continue
                spec = replace(
                    member.spec, objective=("maximize", "npv"), role=PlanRole(len(plan.field.wells), weights)
                )
                with suppress(SolveError):  # as for a unit so dear that the best is to build none
                    better = self.design(member.entry.name, spec, **options)
                    if np.dot(weights, asset_of(plan.field, better)) > np.dot(weights, accounts.plants[member.name][0]):
                        found[k] = better

    def design(self, model: Hashable, spec: Spec, **options: Unpack[SolveOptions]) -> Result:
        """Other wells may have their optimum on another peak, so they start cold."""
        key = repr((spec.write(), spec.role, options.get("solver")))
        if key not in self._known or self._is_shared or options.get("cold") or options.get("tee"):
            is_new, self._wells[model] = self._wells.get(model) != wells_of(spec), wells_of(spec)
            options["cold"] = options.get("cold") or is_new
            self._known[key] = self._designer(model).solve(spec, **options)
            if len(self._known) > _MOST_RESULTS:
                del self._known[next(iter(self._known))]
        return self._known[key]

    def _designer(self, model: Hashable) -> Designer:
        self._designers[model] = self._designers.pop(model, Designer())
        if len(self._designers) > _MOST_MODELS and not self._is_shared:
            del self._designers[next(iter(self._designers))]
        return self._designers[model]


def dated(field: Field, spec: Spec, dates: Dates) -> Spec:
    """A plant's case, in which ``npv`` is its part of the plan's."""
    if spec.objective[1] != "npv" and "npv" not in spec.limits:
        return spec
    return replace(spec, role=PlanRole(len(field.wells), field.ledger.weights(Tenure(*dates))))
