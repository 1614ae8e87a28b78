"""The plant ``co2_turbine``."""

from typing import TYPE_CHECKING

from fumarole import quantities as q
from fumarole.flowsheets.case.fields import Value, key
from fumarole.flowsheets.case.kinds.cooling_systems import WetTower
from fumarole.flowsheets.case.kinds.plant import PowerPlant
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.ranges import CO2_CONDENSING

if TYPE_CHECKING:
    from pyomo.network import Port

    from fumarole.flowsheets.case.builder import Builder


class Co2Turbine(PowerPlant):
    """The produced CO2 drives a turbine, and is condensed to sink again."""

    names = ("co2_turbine",)
    usual_cooling = WetTower.names[0]
    geofluid = "CO2"

    condensing_temperature: Value = key(
        q.TEMPERATURE, q.FREE, "Temperature at which the CO2 condenses", CO2_CONDENSING, role="setting", is_sink=True
    )

    def build(self, b: "Builder[Spec]", feed: "Port") -> "Port":
        from fumarole.flowsheets.plants.co2_turbine import Co2Plant

        return Co2Plant(b.fs, feed, cooling=self.cooling(b), max_exhaust_wetness=self.max_exhaust_wetness).outlet
