"""A stream that divides."""

from typing import TYPE_CHECKING

from idaes.core import declare_process_block_class

from fumarole.modelling.algebra import Term
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.variables import variable
from fumarole.quantities import NUMBER
from fumarole.units.base import Unit


@declare_process_block_class("Splitter")
class SplitterData(Unit):
    """Draws a ``branch`` off a stream, whose rest leaves by ``outlet``. Specify ``share``, or either flow."""

    enforces_second_law = True

    def build(self) -> None:
        super().build()
        inlet, outlets = self.add_inlet(), [self.add_outlet(), self.add_outlet("branch")]
        self.share = variable(NUMBER, self.time, bounds=(0, 1), design=True, doc="The branch's share of the flow")
        self.conserve_mass([inlet], outlets)
        self.equate("split", lambda t: outlets[1][t].flow_mass == self.share[t] * inlet[t].flow_mass)

        @self.Constraint(self.time, range(2), ["enth_mass", "pressure"])
        def same_state(_: object, t: float, k: int, name: str) -> Term:
            return getattr(outlets[k][t], name) == getattr(inlet[t], name)

    def start_at(self, guesses: Guesses, t: float) -> None:
        flow, rest, branch = (
            guesses[self.inlet_state[t].flow_mass],
            self.outlet_state[t],
            self.branch_state[t],
        )
        if flow and guesses.is_locked(rest.flow_mass):
            guesses.set(self.share[t], 1 - guesses[rest.flow_mass] / flow)
        elif flow and guesses.is_locked(branch.flow_mass):
            guesses.set(self.share[t], guesses[branch.flow_mass] / flow)
        share = guesses.choose(self.share[t], 0.5)
        guesses.set(branch.flow_mass, share * flow)
        guesses.set(rest.flow_mass, (1 - share) * flow)


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    Splitter = SplitterData
