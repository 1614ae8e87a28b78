"""The cost method ``equipment``."""

from typing import Literal

from fumarole import quantities as q
from fumarole.flowsheets.case.fields import Value, key, option
from fumarole.flowsheets.case.spec import CostKind
from fumarole.flowsheets.ranges import SHARE

DRILLING = "costing.drilling_factor"


class GengeoField(CostKind):
    """The keys of a field that is priced as genGEO prices it."""

    development: Literal["greenfield", "brownfield"] = option(
        "greenfield", "A brownfield has its injectors, permits and exploration already", acts_through=DRILLING
    )
    well_curve: Literal["baseline", "ideal"] = option(
        "baseline", "The cost of today's drilling, or of drilling without trouble", acts_through=DRILLING
    )
    success_rate: Value | None = key(
        q.NUMBER, None, "Share of wells that succeed. If absent, it depends on the rock", SHARE
    )


class EquipmentCosts(GengeoField):
    """Each item is priced by its size, and the field as genGEO prices it."""

    names = ("equipment",)
    serves_plans = True

    plant_prices: Literal["equipment", "gengeo"] = option(
        "equipment", "The prices of the machines; gengeo prices turbines and pumps by power alone"
    )

    def block(self) -> type:
        from fumarole.costing import EquipmentCosting

        return EquipmentCosting
