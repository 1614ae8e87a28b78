"""A plant's part in the net present value of a field plan, as an equation of its own model."""

from collections.abc import Sequence

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock

from fumarole.costing.ledger import Asset
from fumarole.costing.method import CostMethod
from fumarole.defaults import PLANT_ITEMS
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.variables import number, variable
from fumarole.quantities import MONEY


class NpvShare(SolveHooks, ScalarBlock):
    """A plant's net present value, as a weighted sum of its capital, energy and costs. New dates are new weights."""

    def __init__(self, costing: CostMethod) -> None:
        super().__init__(concrete=True)
        plant = costing.sum_of(*PLANT_ITEMS)
        asset = Asset(plant, number(costing.capital_cost) - plant, costing.energy, sum(costing.yearly.values()))
        self.weight = pyo.Param(range(len(asset)), initialize=0.0, mutable=True)
        self.npv = variable(MONEY)
        total = sum(weight * part for weight, part in zip(self.weight.values(), asset, strict=True))
        self.sum = pyo.Constraint(expr=self.npv == total * self.npv.get_units())

    def weigh(self, weights: Sequence[float] | None) -> None:
        self.weight.store_values(dict(enumerate(weights or Asset())))

    def update_phases(self) -> None:
        self.npv.value = None

    def summary(self) -> dict[str, pyo.Var]:
        return {"npv": self.npv}
