"""A layer of permeable rock."""

import math
from typing import TYPE_CHECKING

import pyomo.environ as pyo
from idaes.core import declare_process_block_class
from pyomo.common.config import Bool, ConfigValue

from fumarole import defaults
from fumarole.modelling.algebra import Term, clipped, positive_part, shared
from fumarole.modelling.checks import Checks
from fumarole.modelling.structure import label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import variable
from fumarole.quantities import LENGTH, SECONDS_PER_YEAR, TRANSMISSIVITY
from fumarole.units.subsurface.drawdown import swept_layer
from fumarole.units.subsurface.reservoir import Reservoir, Sample, Sweep
from fumarole.units.subsurface.rock import Read

# A cold front sweeps about 0.7 of a five-spot before it arrives. In genGEO's own layer, the fit agrees with that.
_EARLY, _MOST_EARLY_COOLING = 0.2, 0.15


@declare_process_block_class("PorousReservoir")
class PorousReservoirData(Reservoir):
    """Darcy flow between wells, and a cold front that sweeps the layer, as in genGEO's code.

    The fluid's properties are the means of those at the injector and in the untouched rock.
    """

    CONFIG = Reservoir.CONFIG()
    CONFIG.declare("dry_out", ConfigValue(False, Bool, "Whether water left in the pores hinders CO2 at first"))

    def add_formation(self) -> None:
        self.transmissivity = variable(
            TRANSMISSIVITY, fixed=defaults.TRANSMISSIVITY, doc="Permeability times thickness"
        )
        self.thickness = variable(LENGTH, fixed=defaults.RESERVOIR_THICKNESS, doc="Thickness of the permeable layer")

    def impedance_at(self, read: Read, t: float, injected: Sample, native: Sample) -> Term:
        spacing = read(self.well_spacing)
        ratio = spacing / read(self.well_diameter)
        shape = pyo.log(ratio) / math.pi if self.config.pattern == "doublet" else pyo.log(4 * ratio / math.pi)
        impedance = shape * (injected.viscosity + native.viscosity) / (injected.density + native.density)
        if self.config.dry_out:
            time = read(self.age[t]) * SECONDS_PER_YEAR * injected.viscosity / (injected.density * spacing**2)
            exponent = clipped(-0.4574 * (spacing / read(self.depth)) ** -0.27, -0.9, -0.4, 1e-3)
            impedance *= 1 + (0.012 - positive_part(0.012 - 1.0342 * pyo.exp(10.989 * exponent), 1e-5)) * time**exponent
        return impedance / read(self.transmissivity)

    def history(self, read: Read, sweep: Sweep, step: Term, steps: int) -> list[Term]:
        rock, thickness, spacing = self.config.rock, read(self.thickness), read(self.well_spacing)
        conduction = shared(rock.diffusivity(read) * sweep.injected.density / sweep.flow)
        across = sweep.keep(conduction * thickness, "_across")
        along = sweep.keep(conduction * spacing * read(rock.heat_capacity) / sweep.injected.heat_capacity, "_along")
        held = rock.heat_per_volume(read) * thickness * spacing**2 / 2
        share, removed, retention = sweep.keep(sweep.carried * step * SECONDS_PER_YEAR / held), 0.0, [1.0]
        for _ in range(steps):
            removed = sweep.keep(removed + share * retention[-1], "heat_removed")
            retention.append(swept_layer(across, along, removed)[0])
        return retention[1:]

    def verify(self, checks: Checks) -> None:
        super().verify(checks)
        for t in self.points if self.config.depleting else []:
            if (removed := self._named.get((t, "heat_removed"))) is None:
                continue
            share, ratios = min(removed.value, _EARLY), (self._named[t, name].value for name in ("_across", "_along"))
            if (cooled := 1 - evaluate(swept_layer(*ratios, share)[0])) > _MOST_EARLY_COOLING:
                checks.warn(
                    f"genGEO's fit for cooling is used outside its range: {label(self)} is {cooled:.0%} of the way to "
                    f"the injection temperature when it has given up only {share:.0%} of its heat. The fit cools a "
                    f"thick layer too early at a low flow. Lower {label(self.thickness)} to what the flow sweeps."
                )
                return


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    PorousReservoir = PorousReservoirData
