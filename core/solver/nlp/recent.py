"""Keep a model's last few programs, since building one can take longer than solving it.

Blocks lay their equations out anew as phases change, and other starts often pass through the same layouts again.
"""

from fumarole.interrupts import interruptible
from fumarole.modelling.algebra import Term
from fumarole.modelling.structure import Structure
from fumarole.solver.nlp.program import Program

_MOST_PROGRAMS, _MOST_UNKNOWNS = 8, 10_000  # in all; that many unknowns take about 100 MB


class RecentPrograms:
    """A program that is taken from here behaves as a new one would: nothing is left of its earlier solves."""

    def __init__(self) -> None:
        self._programs: list[Program] = []  # the latest first

    def known(self, structure: Structure) -> Structure:
        """The structure of a kept program, if the model has come back to it, or else this new one."""
        earlier = (program.structure for program in self._programs)
        return next((old for old in earlier if old.has_constraints_of(structure) and old.is_current()), structure)

    def program(self, structure: Structure, objective: Term, sense: int) -> Program:
        """For the model as it is, scaled at its values."""
        fitting = (each for each in self._programs if each.structure is structure and each.is_current(objective, sense))
        with interruptible():
            program = next(fitting, None) or Program(structure, objective, sense)
            program.reset()
            program.rescale()
        kept = [program, *(each for each in self._programs if each is not program)][:_MOST_PROGRAMS]
        while len(kept) > 1 and sum(len(each.unknowns) for each in kept) > _MOST_UNKNOWNS:
            kept.pop()
        self._programs = kept
        return program
