"""The rock around the wells."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import pyomo.environ as pyo
from idaes.core import ProcessBlockData, declare_process_block_class
from pyomo.core.base.var import VarData

from fumarole import defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.modelling.algebra import Term
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.structure import label
from fumarole.modelling.variables import variable

if TYPE_CHECKING:
    from fumarole.solver.results.report import Report


# Gives a variable as a plain number: its expression without units, its guess, or its value.
Read = Callable[[VarData], Term]


def value_of(var: VarData) -> float:
    return var.value


@declare_process_block_class("Rock")
class RockData(SolveHooks, ProcessBlockData):
    """Uniform rock whose temperature rises linearly with depth. The defaults are genGEO's."""

    def build(self) -> None:
        super().build()
        for name, kind, doc in (
            ("gradient", q.GRADIENT, "Rise of temperature with depth"),
            ("surface_temperature", q.TEMPERATURE, "Temperature of the ground at the surface"),
            ("conductivity", q.CONDUCTIVITY, "Thermal conductivity of the rock"),
            ("density", q.DENSITY, "Density of the rock"),
            ("heat_capacity", q.HEAT_CAPACITY, "Specific heat capacity of the rock"),
        ):
            self.add_component(name, variable(kind, fixed=defaults.ROCK[name], doc=doc))

    def temperature(self, read: Read, depth: Term) -> Term:
        return read(self.surface_temperature) + read(self.gradient) * depth

    def heat_per_volume(self, read: Read) -> Term:
        return read(self.density) * read(self.heat_capacity)

    def diffusivity(self, read: Read) -> Term:
        return read(self.conductivity) / self.heat_per_volume(read)

    def bore_conductance(self, read: Read, diameter: Term, years: Term) -> Term:
        """The conductance in W/(m K) from the rock to a bore whose wall has been at one temperature for so long.

        This is the solution of Carslaw and Jaeger (1959) for long times: beyond two days in a bore of 0.4 m.
        """
        spread = pyo.log(16 * self.diffusivity(read) * years * q.SECONDS_PER_YEAR / diameter**2) - 1.16
        return 2 * math.pi * read(self.conductivity) * (2 / spread - 1.16 / spread**2)

    def start(self, guesses: Guesses) -> None:
        for name, usual in defaults.ROCK.items():
            guesses.choose(self.component(name), usual)

    def describe(self, report: "Report") -> None:
        report.add_variables(self)


def require_rock(unit: ProcessBlockData) -> RockData:
    if not isinstance(unit.config.rock, RockData):
        raise InputError(f"{label(unit)} needs rock=Rock().")
    return unit.config.rock


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    Rock = RockData
