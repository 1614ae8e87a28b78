"""Give a case's flowsheet its cost method, and bind the keys that the method reads."""

from typing import Any

from fumarole import defaults
from fumarole.costing import BattyeCosting, BeckersCosting, EquipmentCosting, GetemCosting, SanyalCosting
from fumarole.costing.cash_flow import whole_years, year_shares
from fumarole.costing.npv_share import NpvShare
from fumarole.errors import InputError
from fumarole.flowsheets.case.builder import Builder
from fumarole.flowsheets.case.fields import shown
from fumarole.flowsheets.case.pricing import is_vented, plant_prices
from fumarole.flowsheets.case.spec import Spec
from fumarole.quantities import MONEY
from fumarole.solver import variable

_METHODS = {
    "equipment": EquipmentCosting,
    "getem": GetemCosting,
    "battye": BattyeCosting,
    "beckers": BeckersCosting,
    "sanyal": SanyalCosting,
}
_TABLES = ("resource", "costing", "finance")
_RENAMED = {
    "finance.method": "levelising",
    "costing.multipliers": "multiplier",
    "costing.shares": "share",
    "costing.quotes": "quote",
}
_NOT_ITS_OWN = ("resource.cost", "resource.flow", "costing.method")


def add_costing(b: Builder) -> None:
    """A key goes to the block's option and to its variable of the same name, where it has them."""
    spec, method = b.spec, _METHODS[b.spec.costing.method]
    keys = [key for key in spec.values if key.startswith(_TABLES) and key not in _NOT_ITS_OWN]
    if spec.rock is not None:  # its sizes are read from the model
        keys = [key for key in keys if not key.startswith("resource.") or key == "resource.stimulation"]
    names = {key: _RENAMED.get(key, key.partition(".")[2]) for key in keys}
    if b.given("resource.cost"):
        names["resource.cost"] = "field_cost_per_flow" if spec.resource.cost.per_flow else "field_cost"
    config = method._ComponentDataClass.CONFIG
    options = {name: _option(b, key) for key, name in names.items() if name in config and b.given(key)}
    if "plant_prices" in config:
        options["plant_prices"] = _plant_prices(b)
    if "recuperation" in options and not spec.is_fitted:
        options["recuperation"] &= b.given("plant.recuperator_approach")
    if "back_pressure" in config:
        options["back_pressure"] = is_vented(spec)
        b.layouts.append(is_vented)
    options |= {"placement": spec.plant.placement, "field_wells": spec.role and spec.role.field_wells}
    b.fs.year_shares = by_year(spec)
    costing = b.add("costing", method(**options))
    costing.quote = variable(MONEY, defaults.COST_ITEMS, fixed=0.0, doc="In place of an item's cost")
    for item in spec.costing.quotes if b.given("costing.quotes") else ():
        costing.set_cost(item, costing.quote[item])
    costing.lifetime.fix(spec.finance.lifetime)
    costing.assemble()
    b.layouts.append(lambda each: each.role and each.role.field_wells)
    if spec.role is not None:
        costing.worth = NpvShare(costing)
        b.updates.append(lambda each: costing.worth.weigh(each.role and each.role.weights))
    for key, name in names.items():
        var = costing.component(name)
        if var is not None and var.is_indexed():
            b.bind_table(key, var, list(var))
        elif var is not None and (name in options or name not in config):
            b.bind(key, var)


def by_year(spec: Spec) -> list[list[float]] | None:
    """Each point's share of each year, if the points have years."""
    if not spec.points or spec.points[0].year is None:
        return None
    years, weights = zip(*((point.year, point.weight) for point in spec.points), strict=True)
    return year_shares(years, weights, whole_years(spec.finance.lifetime)).tolist()


def _option(b: Builder, key: str) -> Any:
    """An option that has a variable too only says that the variable is there."""
    value = b.spec.values[key]
    return value if isinstance(value, str | int | float | list | dict) else 0.0


def _plant_prices(b: Builder) -> str:
    spec = b.spec
    if (
        (prices := plant_prices(spec)) == "getem"
        and spec.costing.plant_prices
        and spec.plant_kind not in ("binary", "flash")
    ):
        raise InputError(
            f'costing.plant_prices = "getem" has no price for plant.kind = {shown(spec.plant.kind)}. Use "equipment".'
        )
    return prices
