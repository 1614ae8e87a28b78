"""The cost method ``sanyal`` (Cordova Geirdal 2013, after Sanyal 2005)."""

from typing import TYPE_CHECKING

from fumarole import price_defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.flowsheets.case.fields import Value, key
from fumarole.flowsheets.case.schema.finance import Finance
from fumarole.flowsheets.case.spec import CostKind, Entries, Spec

if TYPE_CHECKING:
    from fumarole.flowsheets.case.builder import Builder

_USUAL = price_defaults.SANYAL


def _per_kilowatt(name: str, doc: str) -> Value:
    return key(q.COST_PER_POWER, _USUAL[name], doc, (0, 1e6))


class SanyalCosts(CostKind):
    """Prices for each gross kW that fall with the plant's size, which no index moves."""

    names = ("sanyal",)
    finance_table = Finance.with_defaults({**price_defaults.SANYAL_FINANCE, "period": "quarter", "payments": "start"})
    prices_given_field = is_indexed = has_steady_costs = False
    serves_plans = True

    flash_cost: Value = _per_kilowatt("flash_cost", "Price of a condensing plant of 5 MW")
    binary_cost: Value = _per_kilowatt("binary_cost", "Price of a binary plant of 5 MW")
    back_pressure_cost: Value = _per_kilowatt("back_pressure_cost", "Price of a plant of 5 MW that vents its steam")
    topping_cost: Value | None = key(
        q.COST_PER_POWER, None, "Price of a topping unit of 5 MW. back_pressure_cost if absent", (0, 1e6)
    )
    capital_exponent: Value = key(
        q.NUMBER, _USUAL["capital_exponent"], "Fall in a plant's price for each MW", (0, 0.006)
    )
    om_cost: Value = key(q.COST_PER_ENERGY, _USUAL["om_cost"], "O&M for each unit of gross energy, at 5 MW", (0, 1e3))
    om_exponent: Value = key(q.NUMBER, _USUAL["om_exponent"], "Fall in the cost of O&M for each MW", (0, 0.006))
    binary_om_factor: Value = key(q.NUMBER, _USUAL["binary_om_factor"], "Factor on a binary plant's O&M", (0, 10))
    gathering_cost: Value = _per_kilowatt("gathering_cost", "Price of a central plant's pipes")
    transmission_cost: Value = _per_kilowatt("transmission_cost", "Price of a wellhead or topping unit's lines")
    train_size: Value = key(q.POWER, _USUAL["train_size"], "Size past which prices fall no further", (5e6, 160e6))

    def check(self, spec: Spec) -> None:
        if spec.is_fitted or not spec.plant.makes_power or spec.heat is not None or spec.rock is not None:
            raise InputError(
                'costing.method = "sanyal" prices the turbines of a flowsheet on a given resource. It has no price for '
                "heat, for a fitted plant or for modelled wells. Leave out costing.method."
            )
        if spec.resource.cost is None and any(spec.values[key] for key in spec.declines):
            raise InputError(
                'A decline needs new wells, which costing.method = "sanyal" does not price. Give resource.cost.'
            )

    def block(self) -> type:
        from fumarole.costing import SanyalCosting

        return SanyalCosting

    def options(self, b: "Builder[Spec]") -> Entries:
        b.layouts["whether the exhaust is vented"] = _is_vented
        return {"back_pressure": _is_vented(b.spec)}


def _is_vented(spec: Spec) -> bool:
    return spec.cooling is not None and spec.cooling.is_vented(spec)
