"""Which rule prices each class of unit, in the manner of the ``unit_mapping`` of IDAES's costing packages."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from idaes.core import UnitModelBlockData

from fumarole.costing.purchases import Purchase, ScaledPurchase
from fumarole.errors import InputError
from fumarole.modelling.compat import data_class
from fumarole.modelling.structure import label

PriceRule = Callable[[UnitModelBlockData], Purchase | Iterable[Purchase | ScaledPurchase]]
Rule = TypeVar("Rule", bound=PriceRule)


def nothing_to_buy(unit: UnitModelBlockData) -> list[Purchase]:
    """The price rule of a unit that adds nothing to the plant's cost."""
    return []


class PriceList:
    """Price rules by the class of unit that they are for."""

    def __init__(self) -> None:
        self.rules: dict[type, PriceRule] = {}
        self.revision = 0  # counts the changes, so that a costing block can tell that its equations are out of date

    def register(self, *unit_classes: type) -> Callable[[Rule], Rule]:
        """A decorator that makes a function the rule of these classes and their subclasses."""
        keys = [_unit_data_class(unit_class) for unit_class in unit_classes]

        def add(rule: Rule) -> Rule:
            self.rules |= dict.fromkeys(keys, rule)
            self.revision += 1
            return rule

        return add


REGISTERED = PriceList()  # by users


def register_price(unit_class: type) -> Callable[[Rule], Rule]:
    """A decorator that prices a class of unit, under every cost method that prices equipment.

    The function takes a unit, and returns a :class:`Purchase` or several. It replaces any price that the class has or
    inherits, and holds for its subclasses too.

    Args:
        unit_class: A class that ``declare_process_block_class`` makes, or the class that it decorates.

    Raises:
        InputError: If that is not a class of unit model.
    """
    return REGISTERED.register(unit_class)


def declare_free(unit_class: type) -> None:
    """State that a class of unit and its subclasses cost nothing, so that no result warns of a missing price."""
    REGISTERED.register(unit_class)(nothing_to_buy)


def price_rule(unit: UnitModelBlockData, *lists: PriceList) -> PriceRule | None:
    """The rule of the unit's nearest class that has one. For each class, a user's rule comes before the ``lists``."""
    for unit_class in type(unit).__mro__:
        for prices in (REGISTERED, *lists):
            if unit_class in prices.rules:
                return prices.rules[unit_class]
    return None


def purchases_of(unit: UnitModelBlockData, *lists: PriceList) -> list[Purchase | ScaledPurchase]:
    """What the unit's rule buys for it, which is nothing if it has no rule."""
    given = (price_rule(unit, *lists) or nothing_to_buy)(unit)
    found = list(given) if isinstance(given, Iterable) else [given]
    bought = [purchase for purchase in found if isinstance(purchase, Purchase | ScaledPurchase)]
    if len(bought) < len(found):
        raise InputError(f"The price rule of {label(unit)} must return Purchase(item, cost), or a list of them.")
    return bought


def _unit_data_class(unit_class: type) -> type:
    found = data_class(unit_class) if isinstance(unit_class, type) else None
    if found is None or not issubclass(found, UnitModelBlockData):
        name = getattr(unit_class, "__name__", unit_class)
        raise InputError(f"A price is for a class of unit, such as units.Turbine. '{name}' is not one.")
    return found
