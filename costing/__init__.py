"""Cost methods, price indices and finance. They read the units' sizes and hold no physics."""

from fumarole.costing.equipment import EquipmentCosting

__all__ = ["EquipmentCosting"]
