"""A vertical well that carries one phase."""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue, In

from fumarole import defaults
from fumarole.quantities import LENGTH, TEMPERATURE, YEARS
from fumarole.solver.algebra import shared
from fumarole.solver.guesses import Guesses
from fumarole.solver.variables import variable
from fumarole.units.subsurface.duct import Bore, Duct
from fumarole.units.subsurface.flow import Path
from fumarole.units.subsurface.rock import Read, require_rock

Wellbore: Any


class InRock(Bore):
    """A vertical bore, which has exchanged heat with the rock for ``age``. It has no casing or film resistance."""

    CONFIG = Bore.CONFIG()
    CONFIG.declare("rock", ConfigValue(description="The site's Rock"))

    is_upward = True

    def add_depths(self) -> None:
        require_rock(self)
        self.depth = variable(LENGTH, bounds=(0, None), design=True, doc="Of its bottom")
        self.top = variable(LENGTH, fixed=0.0, bounds=(0, None), doc="Depth of its top, as below a pump")
        self.age = variable(YEARS, self.time, fixed=defaults.WELL_AGE, bounds=(defaults.LEAST_AGE, None), doc="In use")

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


@declare_process_block_class("Wellbore")
class WellboreData(InRock, Duct):
    """Carries water or CO2 ``up`` or ``down``, with gravity, friction and heat from the rock.

    Specify ``depth`` and ``diameter``; the inlet then gives the outlet. The fluid must not boil.
    """

    CONFIG = InRock.CONFIG()
    CONFIG.declare("direction", ConfigValue(default="up", domain=In(("up", "down")), description="Of the flow"))

    def build(self) -> None:
        super().build()
        self.is_upward = self.config.direction == "up"
        self.add_depths()
        self.add_duct()
        head = self.outlet_state if self.is_upward else self.inlet_state
        self.define("temperature", TEMPERATURE, lambda t: head[t].temperature, "At its top")

    def summary(self) -> dict[str, Any]:
        return {} if self.is_upward else {"reinjection_temperature": self.temperature}
