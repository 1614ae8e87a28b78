"""A kind of plant as another package would add it: one flash, with a turbine that exhausts to the air."""

from fumarole import quantities as q
from fumarole.flowsheets import Plant
from fumarole.flowsheets.kinds import PowerPlant, Value, key, register
from fumarole.units import Separator, Throttle


class VentedFlash(Plant):
    flashes = sells_power = True

    def __init__(self, flowsheet, feed):
        super().__init__(flowsheet, feed)
        valve = self.add("valve", Throttle(property_package=self.water), feed)
        separator = self.add("separator", Separator(property_package=self.water), valve.outlet)
        turbine = self.add_turbine("turbine", separator.steam, baumann=False)
        turbine.equate("vented", lambda t: turbine.outlet.pressure[t] == self.air.pressure[t])
        self.add_choice("flash_pressure", separator.pressure, search=(1.5e5, 10e5))
        self.outlet = self.give(separator.brine, is_liquid=True)


@register
class VentedFlashKind(PowerPlant):
    names = ("vented_flash",)
    flashes = True

    flash_pressure: Value = key(q.PRESSURE, q.FREE, "Pressure of the separator", (1.1e5, 50e5), role="setting")

    def build(self, b, feed):
        return VentedFlash(b.fs, feed).outlet
