"""A level pipe on the surface."""

from typing import TYPE_CHECKING

from idaes.core import declare_process_block_class

from fumarole import defaults
from fumarole.modelling.algebra import shared
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.variables import variable
from fumarole.quantities import CONDUCTIVITY, LENGTH
from fumarole.units.fan import declare_air, require_air
from fumarole.units.subsurface.duct import Duct
from fumarole.units.subsurface.flow import Path
from fumarole.units.subsurface.rock import Read


@declare_process_block_class("Pipeline")
class PipelineData(Duct):
    """Carries liquid water or CO2, with friction and loss of heat to the air. Specify ``length`` and ``diameter``."""

    CONFIG = Duct.CONFIG()
    declare_air(CONFIG)

    nodes = 3

    def build(self) -> None:
        super().build()
        require_air(self)
        self.length = variable(LENGTH, bounds=(0, None), design=True, doc="Length of each pipe")
        self.heat_loss = variable(
            CONDUCTIVITY, fixed=0.0, bounds=(0, None), doc="Heat lost per metre of pipe and kelvin above the air"
        )
        self.add_duct()

    def path(self, read: Read, t: float) -> Path:
        air = read(self.config.air.temperature[t])
        given = read(self.diameter), read(self.roughness), shared(self.flow_in_each(read, t)), read(self.heat_loss)
        return Path(read(self.length), 0.0, *given, (air, air))

    def start(self, guesses: Guesses) -> None:
        guesses.choose(self.length, defaults.RESERVOIR["well_spacing"])
        super().start(guesses)


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    Pipeline = PipelineData
