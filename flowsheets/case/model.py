"""The model that a case builds, which is kept while only the case's numbers change."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from fumarole.defaults import SOLUTES
from fumarole.errors import FumaroleError, InputError, suggestion
from fumarole.flowsheets.case import build as plant
from fumarole.flowsheets.case.economics import by_year
from fumarole.flowsheets.case.fields import FieldCost, shown
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.resources.source import starting_flow
from fumarole.flowsheets.resources.well_table import well_names
from fumarole.modelling.hooks import weights
from fumarole.quantities import Range
from fumarole.solver.session import Session

_NOT_IN_THE_MODEL = {"plant.working_fluid", "plant.switch_temperature", "costing.currency", "costing.exchange_rate"}
_NEEDS = {
    **dict.fromkeys(
        ("npv", "irr", "payback"), "Give finance.electricity_price (for a heat plant, finance.heat_price)."
    ),
    "silica_saturation": "It needs a flowsheet on brine or a steamfield, with some resource.silica.",
    "heat": "Add a [heat] table.",
    "gross_power": "A fitted plant has only net_power.",
}


class CaseModel:
    """The flowsheet of a case with one working fluid, and the ties between its keys and its variables."""

    def __init__(self, spec: Spec, working_fluid: str | None) -> None:
        self.spec, self.working_fluid = spec, working_fluid
        with PauseGC():
            self._builder = plant.build(spec, working_fluid)
            session = Session.of(self._builder.model)
            session.add_output(spec.returns)
            if spec.returns:
                session.assemble()
            self.summary = session.summary()
        self.product, self.cost_key = ("net_power", "lcoe") if "net_power" in self.summary else ("heat", "lcoh")
        self.model, self.bindings = self._builder.model, self._builder.bindings
        self._bound_keys = {binding.key for binding in self.bindings.values()} | _NOT_IN_THE_MODEL
        self._shape = self._shape_of(spec)
        self._own = self._constraints()

    def _shape_of(self, spec: Spec) -> Any:
        """All of a case that cannot change without a new model."""

        def shape(key: str, value: Any) -> Any:
            if key == "resource.wells":  # their curves are numbers, and a wellhead unit's model serves any one well
                return spec.plant.placement == "wellhead" or well_names(value)
            if key.removeprefix("resource.") in SOLUTES:
                return value if isinstance(value, str) else value if value is None else value > 0
            if key not in self._bound_keys:
                return value
            if isinstance(value, FieldCost):
                return [value.per_flow]
            return key in self._builder.shaping and (sorted(value) if isinstance(value, dict) else value is None)

        return [
            {
                "resource": point.resource.is_dry,
                "plant": point.plant_kind,
                "finance": [of(point) for of in self._builder.layouts],
                "optimize": point.returns,
            }
            | {**{key: shape(key, value) for key, value in point.values.items()}}
            for point in spec.points or [spec]
        ]

    def fits(self, spec: Spec) -> bool:
        return self._shape_of(spec) == self._shape and by_year(spec) == self.model.fs.year_shares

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
        for update in self._builder.updates:
            update(spec)
        common = self._shape_of(replace(spec, points=[]))[0] if spec.points else {}
        for point, shape in zip(specs, self._shape, strict=True):
            if point.values.get("resource.wells") != spec.values.get("resource.wells"):
                raise InputError(f'Point "{point.name}" changes resource.wells, which are the same at every point.')
            if differing := [key for key, value in common.items() if shape.get(key) != value]:
                raise InputError(f'Point "{point.name}" changes {differing[0]}, which is the same at every point.')
            try:
                for check in self._builder.checks:
                    check(point)
            except FumaroleError as error:
                raise self._at_point(error, point) from None
        case.design.clear()
        case.has_ages = spec.ages
        case.freed[:], case.point_names[:] = [], [point.name for point in spec.points]
        order = list(spec.values)
        for name, binding in sorted(self.bindings.items(), key=lambda item: order.index(item[1].key)):
            binding.apply(specs)
            if binding.in_design or self._is_freed(name):
                case.design[name] = binding.variables[0]
            if (self._is_freed(name) and not binding.in_design) or (name == "resource.flow" and spec.rock is None):
                default = starting_flow(spec) if name == "resource.flow" else spec.default(binding.key)
                case.freed.extend((each, default) for var in binding.variables for each in var.values())
        shares = (
            [point.weight for point in spec.points] if (years := by_year(spec)) is None else np.mean(years, 0).tolist()
        )
        for t, share in zip(self.model.fs.time, [] if spec.ages else shares, strict=False):
            weights(self.model.fs)[t] = share
        for key in [spec.objective[1], *spec.limits]:
            if key not in self.summary:
                raise InputError(f"This plant has no {key}. {_NEEDS.get(key) or suggestion('', self.summary)}")

    def _at_point(self, error: FumaroleError, point: Spec) -> FumaroleError:
        """The error with the name of the point at fault, if the case lists points."""
        if not self.spec.points or self.spec.ages:
            return error
        return type(error)(f"Point {shown(point.name)}: {error}")

    def _is_freed(self, name: str) -> bool:
        return any(isinstance(self.bindings[name].value(point), Range) for point in self.spec.points or [self.spec])
