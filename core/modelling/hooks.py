"""What the solver asks of a block. It knows no equipment: blocks start, verify and describe themselves."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo

from fumarole.modelling.algebra import Term

if TYPE_CHECKING:
    from fumarole.modelling.checks import Checks
    from fumarole.modelling.initial_values import Guesses
    from fumarole.solver.results.report import Report


@dataclass(frozen=True)
class Goal:
    """What a problem optimises: a summary key, an expression of its author's, or nothing."""

    key: str | None = None
    expression: Term = None


class SolveHooks:
    """A mixin for Pyomo blocks. The methods are listed in the order in which a solve calls them."""

    starts_first = False  # whether it gives initial values before the units do, wherever it stands in the model

    def prepare(self, goal: Goal) -> None:
        """Once for each problem, before any easier one: refuse impossible inputs, and write the bounds of a search."""

    def held_variables(self) -> list[Any]:
        """The variables that :meth:`prepare` may have held, since nothing prices them."""
        return []

    def is_stale(self) -> bool:
        """Whether a new value of an input calls for other equations."""
        return False

    def assemble(self) -> None:
        """Bring equations that span the flowsheet up to date with its units."""

    def add_output(self, key: str) -> None:
        """Write the equation of a summary key that has one only when it is optimised or limited."""

    def summary(self) -> dict[str, Any]:
        """The variables that this block gives to the result's summary, by key."""
        return {}

    def spare_sizes(self) -> list[Any]:
        """Sizes that need only be large enough. Where the objective is indifferent, the solver takes the least."""
        return []

    def start(self, guesses: "Guesses") -> None:
        """Guess flows, pressures and enthalpies. Called again until no block changes its mind."""

    def update_phases(self) -> None:
        """Set phases and auxiliary variables to suit the current flows, pressures and enthalpies."""

    def finish_initialisation(self) -> None:
        """Make the choices that need every variable to have a value."""

    def relax(self) -> None:
        """After a failed solve, drop any restriction that :meth:`verify` can put back."""

    def verify(self, checks: "Checks") -> None:
        """Check a converged solution, offering a repair for what fails."""

    def audit(self, checks: "Checks") -> None:
        """Check the approximations of a solution that every block has verified, so whose states are all true."""

    def describe(self, report: "Report") -> None:
        """Add to the result."""


def weights(flowsheet: Any) -> pyo.Param:
    """``flowsheet.weight``: the share of time spent at each operating point, equal unless it is set."""
    if flowsheet.component("weight") is None:
        flowsheet.weight = pyo.Param(flowsheet.time, initialize=1.0, mutable=True, within=pyo.NonNegativeReals)
    return flowsheet.weight


def mean(flowsheet: Any, var: Any) -> Any:
    """The weighted mean of a quantity over the operating points."""
    if not isinstance(var, dict) and not var.is_indexed():
        return var
    if len(var) == 1:
        return var[flowsheet.time.first()]
    weight = weights(flowsheet)
    return sum(weight[t] * var[t] for t in flowsheet.time) / sum(weight.values())


def replace(block: Any, name: str, component: Any) -> None:
    """Give a block a component, in place of any that has its name."""
    block.del_component(name)
    block.add_component(name, component)
