"""A vertical well that carries one phase."""

from typing import TYPE_CHECKING

from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue, In
from pyomo.environ import Var

from fumarole import defaults
from fumarole.modelling.algebra import shared
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.structure import label
from fumarole.modelling.variables import variable
from fumarole.quantities import LENGTH, PRESSURE, TEMPERATURE, YEARS
from fumarole.units.common.plant_totals import units_of
from fumarole.units.pump import PumpData
from fumarole.units.subsurface.duct import Bore, Duct
from fumarole.units.subsurface.flow import Path
from fumarole.units.subsurface.reservoir import Reservoir
from fumarole.units.subsurface.rock import Read, require_rock

if TYPE_CHECKING:
    from fumarole.solver.results.report import Report


_IDLE = 0.2e5  # Pa: a pump that gives less is not needed


class InRock(Bore):
    """A vertical bore, which has exchanged heat with the rock for ``age``. It has no casing or film resistance."""

    CONFIG = Bore.CONFIG()
    CONFIG.declare("rock", ConfigValue(description="The site's rock, a Rock block"))

    is_underground = True
    is_upward = True

    def add_depths(self) -> None:
        require_rock(self)
        self.depth = variable(LENGTH, bounds=(0, None), design=True, doc="Depth of the bore's bottom")
        self.top = variable(
            LENGTH, fixed=0.0, bounds=(0, None), doc="Depth of the bore's top, such as a pump's setting depth"
        )
        self.age = variable(
            YEARS,
            self.time,
            fixed=defaults.WELL_AGE,
            bounds=(defaults.LEAST_AGE, None),
            doc="Time since the start of operation",
        )

    @property
    def ends_at_wellhead(self) -> bool:
        return self.is_upward and not self.top.value

    def path(self, read: Read, t: float) -> Path:
        rock, diameter, depths = self.config.rock, read(self.diameter), (read(self.depth), read(self.top))
        start, end = depths if self.is_upward else depths[::-1]
        return Path(
            length=shared(depths[0] - depths[1]),
            rise=shared(start - end),
            diameter=diameter,
            roughness=read(self.roughness),
            flow=shared(self.flow_in_each(read, t)),
            conductance=shared(rock.bore_conductance(read, diameter, read(self.age[t]))),
            outside=(shared(rock.temperature(read, start)), shared(rock.temperature(read, end))),
        )

    def start(self, guesses: Guesses) -> None:
        depth = guesses.choose(self.depth, defaults.RESERVOIR["depth"])
        guesses.choose(self.top, min(defaults.PUMP_DEPTH, depth / 2))
        guesses.choose(self.diameter, defaults.RESERVOIR["well_diameter"])
        super().start(guesses)

    def describe(self, report: "Report") -> None:
        """Note a well of water that needs no pump, since that rests on the reservoir's pressure."""
        super().describe(report)
        if not self.fluid.is_water or self.top.value:
            return
        units, duty = units_of(self.flowsheet()), "production" if self.is_upward else "injection"
        reservoirs = [unit for unit in units if isinstance(unit, Reservoir)]
        pumps = [unit for unit in units if isinstance(unit, PumpData) and unit.field_duty == duty]
        if not reservoirs or any(rise.value > _IDLE for pump in pumps for rise in pump.pressure_rise.values()):
            return
        is_assumed, pressure = reservoirs[0].config.hydrostatic, PRESSURE.show(reservoirs[0].pressure.value)
        if not pumps and not (is_assumed and self.is_upward):
            return
        origin = "assumed" if is_assumed else "given"
        note = f"The {duty} well flows unaided on the {origin} reservoir pressure of {pressure}"
        note += f", so {label(pumps[0])} is idle." if pumps else "."
        if is_assumed:
            note += (
                " That is the weight of cold water to the surface, and a reservoir with another pressure may need "
                "a pump. Give the measured pressure (in a case, resource.pressure)."
            )
        report.notes.append(note)


@declare_process_block_class("Wellbore")
class WellboreData(InRock, Duct):
    """Carries water or CO2 ``up`` or ``down``, with gravity, friction and heat from the rock.

    Specify ``depth`` and ``diameter``; the inlet then gives the outlet. The fluid must not boil.
    """

    CONFIG = InRock.CONFIG()
    CONFIG.declare(
        "direction", ConfigValue(default="up", domain=In(("up", "down")), description="Direction of the flow")
    )

    def build(self) -> None:
        super().build()
        self.is_upward = self.config.direction == "up"
        self.add_depths()
        self.add_duct()
        head = self.outlet_state if self.is_upward else self.inlet_state
        self.define(
            "temperature", TEMPERATURE, lambda t: head[t].temperature, "Temperature of the fluid at the bore's top"
        )

    def summary(self) -> dict[str, Var]:
        return {} if self.is_upward else {"reinjection_temperature": self.temperature}


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    Wellbore = WellboreData
