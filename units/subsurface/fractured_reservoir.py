"""Parallel fractures in tight rock, as made for an enhanced geothermal system."""

from typing import TYPE_CHECKING

from idaes.core import declare_process_block_class

from fumarole import defaults
from fumarole.modelling.algebra import Term, shared
from fumarole.modelling.variables import variable
from fumarole.quantities import IMPEDANCE, LENGTH, NUMBER, SECONDS_PER_YEAR
from fumarole.units.subsurface.drawdown import parallel_fractures
from fumarole.units.subsurface.reservoir import Reservoir, Sample, Sweep
from fumarole.units.subsurface.rock import Read


@declare_process_block_class("FracturedReservoir")
class FracturedReservoirData(Reservoir):
    """Equal, evenly swept fractures that run from injector to producer (Gringarten et al. 1975).

    Heat reaches them by conduction alone. The impedance is given, and does not change with temperature.
    """

    def add_formation(self) -> None:
        for name, kind, doc in (
            ("fractures", NUMBER, "Number of fractures between one injector and one producer"),
            ("fracture_spacing", LENGTH, "Distance from one fracture to the next"),
            ("fracture_width", LENGTH, "Width of a fracture, across the flow"),
            ("impedance", IMPEDANCE, "Pressure drop per unit of flow from one injector to one producer"),
        ):
            self.add_component(name, variable(kind, fixed=defaults.FRACTURES[name], doc=doc))

    def impedance_at(self, read: Read, t: float, injected: Sample, native: Sample) -> Term:
        return read(self.impedance)

    def history(self, read: Read, sweep: Sweep, step: Term, steps: int) -> list[Term]:
        rock = self.config.rock
        faces = 2 * read(self.fractures) * read(self.fracture_width) * read(self.well_spacing)
        diffused = shared((rock.diffusivity(read) * step * SECONDS_PER_YEAR) ** 0.5)
        conduction = sweep.keep(faces * read(rock.conductivity) / diffused / sweep.carried)
        distance = shared(read(self.fracture_spacing) / 2 / diffused)
        return [parallel_fractures()(conduction / k**0.5, distance / k**0.5)[0] for k in range(1, steps + 1)]


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    FracturedReservoir = FracturedReservoirData
