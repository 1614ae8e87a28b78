"""What a price rule says has to be bought: a cost that it states, or a size for a published correlation."""

from dataclasses import dataclass

from fumarole import defaults
from fumarole.costing.correlations import Correlation
from fumarole.costing.indices import Prices
from fumarole.costing.quotes import in_dollars
from fumarole.errors import InputError, suggestion
from fumarole.modelling.algebra import Term
from fumarole.modelling.checks import Checks
from fumarole.modelling.translate import evaluate
from fumarole.quantities import readable


@dataclass(frozen=True)
class Purchase:
    """The cost of one piece of equipment.

    Args:
        item: The plant's cost item that it is added to, such as ``"turbine"`` or ``"other_equipment"``.
        cost: A number of dollars, or a Pyomo expression of the unit's sizes that comes out in USD.
        year: The year of those dollars. Without one, they are of the costing's own year.
        index: The price index that moves the cost from ``year`` to the costing's year.
        installed: Whether the cost includes installation. If not, the method's installation factor multiplies it.
    """

    item: str
    cost: Term
    year: int | None = None
    index: str = "process_equipment"
    installed: bool = False

    def __post_init__(self) -> None:
        if self.item not in (items := defaults.PLANT_ITEMS[1:]):
            raise InputError(f"'{self.item}' is not an item of a plant's equipment. {suggestion(self.item, items)}")
        if self.index not in defaults.PRICE_INDICES:
            raise InputError(f"'{self.index}' is not a price index. {suggestion(self.index, defaults.PRICE_INDICES)}")

    def dollars(self, prices: Prices, installation: Term) -> Term:
        """The installed cost in the year of ``prices``, without units."""
        escalation = 1.0 if self.year is None else prices(self.index, self.year)
        return (1.0 if self.installed else installation) * escalation * in_dollars(self.item, self.cost)


@dataclass(frozen=True)
class ScaledPurchase:
    """One piece of equipment that a correlation prices. ``size`` is a plain number in the correlation's unit.

    ``buyer`` names it in warnings. It is empty for a part of a whole-plant curve, which has a range of its own.
    """

    item: str
    buyer: str
    correlation: Correlation
    size: Term
    factor: Term = 1.0
    trains: Term | None = None

    def dollars(self, prices: Prices, installation: Term) -> Term:
        """The installed cost in the year of ``prices``, without units."""
        return installation * (self.factor * self.correlation.cost(self.size, prices, self.trains))

    def verify(self, checks: Checks) -> None:
        """Warn of a size below the correlation's range, unless the equipment has shrunk to nothing."""
        price = self.correlation
        if self.buyer and price.smallest / 100 < (size := evaluate(self.size)) < price.smallest:
            checks.warn(
                f"{self.buyer} is priced at {readable(size)} {price.unit}, below the range of the "
                f"{price.name} correlation ({readable(price.smallest)} {price.unit} and up)."
            )
