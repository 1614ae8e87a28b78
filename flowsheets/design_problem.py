"""A built plant together with the case that sets its inputs, limits and objective."""

from dataclasses import replace
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from fumarole.errors import InputError, SolveError, suggestion
from fumarole.flowsheets import plant
from fumarole.flowsheets.infeasibility import explain_or_recover
from fumarole.flowsheets.keys import FREE, FieldCost, Range
from fumarole.flowsheets.resources import is_dry
from fumarole.flowsheets.spec import Spec
from fumarole.quantities import SUMMARY
from fumarole.result import Result
from fumarole.solver.participant import weights
from fumarole.solver.report import bound_reached
from fumarole.solver.session import Session

_NEEDS = {
    "npv": "Give finance.electricity_price (for a heat plant, finance.heat_price).",
    "heat": "Add a [heat] table.",
}

# Keys whose presence adds a unit or an equation
_SHAPING = {
    *("resource.pressure", "resource.temperature", "resource.enthalpy", "resource.injection_pressure"),
    *("resource.cost", "finance.electricity_price", "finance.heat_price"),
    *("plant.steam_pressure_drop", "plant.recuperator_approach", "plant.binary_turbine_efficiency"),
}


class DesignProblem:
    """The model for one working fluid, kept while only numbers change."""

    def __init__(self, spec: Spec, working_fluid: str | None) -> None:
        self.spec = spec
        with PauseGC():
            self._builder = plant.build(spec, working_fluid)
            self.summary = Session.of(self._builder.model).summary()
        self.model, self.bindings = self._builder.model, self._builder.bindings
        self._bound_keys = {binding.key for binding in self.bindings.values()} | {"plant.working_fluid"}
        self._shape = self._shape_of(spec)
        self._own = self._constraints()
        self._limits: dict[str, Range] = {}
        self._goal = spec.objective

    def _shape_of(self, spec: Spec) -> Any:
        """All of a case that cannot change without a new model."""

        def shape(key: str, value: Any) -> Any:
            if key not in self._bound_keys:
                return value
            return [value.per_flow] if isinstance(value, FieldCost) else key in _SHAPING and value is None

        return [
            {"resource": is_dry(point), **{key: shape(key, value) for key, value in point.values.items()}}
            for point in spec.points or [spec]
        ]

    def fits(self, spec: Spec) -> bool:
        return self._shape_of(spec) == self._shape

    def _constraints(self) -> set[str]:
        blocks = [
            self.model,
            *self.model.fs.component_data_objects(pyo.Block, descend_into=False),
            self.model.fs,
        ]
        kinds = (pyo.Constraint, pyo.Objective)
        return {item.name for block in blocks for item in block.component_objects(kinds, descend_into=False)}

    def additions(self) -> list[str]:
        """The names of the constraints and objectives that a script has added."""
        return sorted(self._constraints() - self._own)

    def apply(self, spec: Spec) -> None:
        """Put a case's numbers into the model."""
        self.spec, specs, case = spec, spec.points or [spec], self.model.fs.case
        for point, shape in zip(specs, self._shape, strict=True):
            if differing := [
                key for key, value in self._shape_of(replace(spec, points=[]))[0].items() if shape.get(key) != value
            ]:
                raise InputError(f'Point "{point.name}" changes {differing[0]}, which is the same at every point.')
            for check in self._builder.checks:
                check(point)
        case.design.clear()
        case.freed[:], case.point_names[:] = [], [point.name for point in spec.points]
        order = list(spec.values)
        for name, binding in sorted(self.bindings.items(), key=lambda item: order.index(item[1].key)):
            binding.apply(specs)
            if binding.in_design or self._is_freed(name):
                case.design[name] = binding.variables[0]
            if self._is_freed(name) and (not binding.in_design or binding.key == "resource.flow"):
                default = 100.0 if binding.key == "resource.flow" else spec.default(binding.key)
                case.freed.extend((each, default) for var in binding.variables for each in var.values())
        for t, point in zip(self.model.fs.time, spec.points, strict=False):
            weights(self.model.fs)[t] = point.weight
        for key in [spec.objective[1], *spec.limits]:
            if key not in self.summary:
                raise InputError(f"This plant has no {key}. {_NEEDS.get(key) or suggestion('', self.summary)}")
        self.set_limits(spec.limits)

    def _is_freed(self, name: str) -> bool:
        return any(isinstance(self.bindings[name].value(point), Range) for point in self.spec.points or [self.spec])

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

    def solve(self, **options: Any) -> Result:
        # Another objective may have its optimum on another peak. A cost has one broad trough, as power has not.
        is_new_goal, self._goal = self.spec.objective != self._goal, self.spec.objective
        if (start := self.model.fs.component("cycle_start")) is not None:
            start.trust(1.0 if self._goal[1].endswith("power") else 10.0)
        try:
            result = self.optimize(**{**options, "cold": options["cold"] or is_new_goal})
        except SolveError as failure:
            result = explain_or_recover(self, failure, **{**options, "cold": False})
        return replace(
            result,
            warnings=[*self._warnings(result), *result.warnings],
            active_limits=self._active_limits(),
            inputs=self.spec.write(),
        )

    def _active_limits(self) -> dict[str, str]:
        active = {}
        for key, limit in self.spec.limits.items():
            low, high = (
                bound if bound is not None else sign * float("inf") for bound, sign in ((limit.min, -1), (limit.max, 1))
            )
            for var in self.summary[key].values():
                if side := bound_reached(var.value, low, high, SUMMARY[key].typical):
                    active[key] = side
        return active

    def _warnings(self, result: Result) -> list[str]:
        spec, warnings = self.spec, []
        for name, setting in result.design.items():
            binding = self.bindings[name]
            quantity = spec.quantity(binding.key)
            is_sink = binding.key in ("plant.exhaust_pressure", "plant.condensing_temperature")
            if setting.free and quantity and quantity.search is None:
                warnings.append(f"Nothing prices {name}, so freeing it is a gain at no cost.")
            elif setting.free and setting.bound == "min" and is_sink and spec.cooling.kind == "ideal":
                warnings.append(
                    f"Ideal cooling is free, so {name} went to its lower bound. Fix it, or choose real cooling."
                )
        if spec.objective[1] == "gross_power" and spec.cooling.kind != "ideal" and result.status == "optimal":
            warnings.append(
                "Gross power takes no account of fans and pumps, so the cooling system is not a real design."
            )
        if getattr(spec.plant, "stages", 1) > 1 and is_dry(spec):
            warnings.append(
                f"The resource is dry and leaves no brine to flash, so the plant has 1 stage, not {spec.plant.stages}."
            )
        is_heat_free = "heat.duty" in result.design and result.design["heat.duty"].free
        if (
            is_heat_free
            and spec.objective[1] == "lcoe"
            and spec.finance.heat_price
            and "heat" not in self._active_limits()
        ):
            warnings.append("The least lcoe gives up power to sell more heat. Fix heat.duty, or maximise npv.")
        if spec.resource.kind == "steamfield" and spec.resource.cost is not None and spec.resource.cost.per_flow:
            warnings.append(
                "resource.cost is by flow, so throttling the wells seems to save it. For drilled wells, give a sum."
            )
        if spec.resource.cost is not None:
            unused = [name for name in spec.costing.model_fields_set if name not in ("method", "year", "multipliers")]
            unused = [
                name for name in sorted(unused) if spec.values[f"costing.{name}"] != spec.default(f"costing.{name}")
            ]
            warnings += [f"costing.{name} is unused, since resource.cost is given." for name in unused]
        warnings += [
            f"costing.multipliers.{item} is unused: this plant has no such item."
            for item, factor in spec.costing.multipliers.items()
            if item not in result.costs and factor != 1
        ]
        return warnings
