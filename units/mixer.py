"""Streams that join."""

from typing import Any

from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue, PositiveInt

from fumarole.quantities import MASS_FLOW
from fumarole.solver.guesses import Guesses
from fumarole.solver.variables import unit_of
from fumarole.units.base import Unit

Mixer: Any

_TRACE = 1e-9  # kg/s, counted into each inlet so that the outlet is defined even when nothing flows


@declare_process_block_class("Mixer")
class MixerData(Unit):
    """Mixes streams of one pressure, without loss of heat. Its ports are ``inlets[0]``, ... and ``outlet``."""

    CONFIG = Unit.CONFIG()
    CONFIG.declare("inlets", ConfigValue(default=2, domain=PositiveInt, description="The number of inlets"))

    def build(self) -> None:
        super().build()
        names = [f"inlet_{k + 1}" for k in range(self.config.inlets)]
        inlets, outlet = [self.add_inlet(name) for name in names], self.add_outlet()
        self.inlets = [self.component(name) for name in names]
        self.conserve_mass(inlets, [outlet])

        @self.equation
        def energy_balance(t: float) -> Any:
            trace = _TRACE * unit_of(MASS_FLOW)
            return sum((s[t].flow_mass + trace) * (s[t].enth_mass - outlet[t].enth_mass) for s in inlets) == 0

        @self.Constraint(self.time, range(len(inlets)))
        def equal_pressure(_: Any, t: float, k: int) -> Any:
            return inlets[k][t].pressure == outlet[t].pressure

    def start_at(self, guesses: Guesses, t: float) -> None:
        flows = [guesses[inlet[t].flow_mass] + _TRACE for inlet in self.inlet_states]
        energy = sum(f * guesses[inlet[t].enth_mass] for f, inlet in zip(flows, self.inlet_states, strict=True))
        guesses.decide(self.outlet_state[t].flow_mass, sum(flows))
        guesses.set(self.outlet_state[t].enth_mass, energy / sum(flows))
