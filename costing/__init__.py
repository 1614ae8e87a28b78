"""Cost methods, price indices and finance. They read the units' sizes and hold no physics."""

from fumarole.costing.battye import BattyeCosting
from fumarole.costing.beckers import BeckersCosting
from fumarole.costing.equipment import EquipmentCosting
from fumarole.costing.getem import GetemCosting
from fumarole.costing.inventory import Field
from fumarole.costing.method import CostMethod
from fumarole.costing.purchases import Purchase
from fumarole.costing.registry import declare_free, register_price
from fumarole.costing.sanyal import SanyalCosting

__all__ = [
    "BattyeCosting",
    "BeckersCosting",
    "CostMethod",
    "EquipmentCosting",
    "Field",
    "GetemCosting",
    "Purchase",
    "SanyalCosting",
    "declare_free",
    "register_price",
]
