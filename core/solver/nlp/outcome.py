"""How a run of a solver ended."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyomo.opt import TerminationCondition


@dataclass(frozen=True)
class Outcome:
    """How a solver ended."""

    condition: TerminationCondition
    message: str
    iterations: int = 0
    multipliers: Sequence[float] = ()  # one for each row of the program, if the solver gives them
    bound_multipliers: Sequence[float] = ()  # one for each unknown: positive on an upper bound, negative on a lower

    @property
    def converged(self) -> bool:
        return self.condition in (TerminationCondition.optimal, TerminationCondition.locallyOptimal)
