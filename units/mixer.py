"""Streams that join."""

from typing import TYPE_CHECKING

from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue, PositiveInt

from fumarole.modelling.algebra import Term
from fumarole.modelling.initial_values import Guesses
from fumarole.units.base import TRACE, Unit


@declare_process_block_class("Mixer")
class MixerData(Unit):
    """Mixes streams of one pressure, without loss of heat. Its ports are ``inlets[0]``, ... and ``outlet``."""

    CONFIG = Unit.CONFIG()
    CONFIG.declare("inlets", ConfigValue(default=2, domain=PositiveInt, description="The number of inlets"))
    CONFIG.declare(
        "inlet_packages",
        ConfigValue(domain=list, description="Property package of each inlet, if some carry fewer solutes"),
    )

    enforces_second_law = True

    def build(self) -> None:
        super().build()
        names = [f"inlet_{k + 1}" for k in range(self.config.inlets)]
        packages = self.config.inlet_packages or [None] * len(names)
        inlets = [self.add_inlet(name, package=package) for name, package in zip(names, packages, strict=True)]
        outlet = self.add_outlet()
        self.inlets = [self.component(name) for name in names]
        self.conserve_mass(inlets, [outlet])

        @self.equation
        def energy_balance(t: float) -> Term:
            return sum((s[t].flow_mass + TRACE) * (s[t].enth_mass - outlet[t].enth_mass) for s in inlets) == 0

        @self.Constraint(self.time, range(len(inlets)))
        def equal_pressure(_: object, t: float, k: int) -> Term:
            return inlets[k][t].pressure == outlet[t].pressure

    def start_at(self, guesses: Guesses, t: float) -> None:
        flows = [guesses[inlet[t].flow_mass] + 1e-9 for inlet in self.inlet_states]
        energy = sum(f * guesses[inlet[t].enth_mass] for f, inlet in zip(flows, self.inlet_states, strict=True))
        guesses.lock(self.outlet_state[t].flow_mass, sum(flows))
        guesses.set(self.outlet_state[t].enth_mass, energy / sum(flows))
        for name, var in self.outlet_state[t].composition.items():
            parts = [guesses[s[t].composition[name]] if name in s[t].composition else 0.0 for s in self.inlet_states]
            guesses.set(var, sum(f * part for f, part in zip(flows, parts, strict=True)) / sum(flows))


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    Mixer = MixerData
