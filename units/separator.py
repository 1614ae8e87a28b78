"""A vessel that parts steam from brine."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pyomo.environ as pyo
from idaes.core import declare_process_block_class
from idaes.core.util.config import is_physical_parameter_block
from pyomo.common.config import ConfigValue
from pyomo.core.base.var import VarData

from fumarole.errors import InputError
from fumarole.modelling.algebra import Term, positive_part
from fumarole.modelling.checks import Checks
from fumarole.modelling.effects import Effect
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.structure import label
from fumarole.modelling.variables import number, unit_of, variable
from fumarole.properties.equilibrium import Saturation
from fumarole.properties.mixture import Phase, parted
from fumarole.quantities import AREA, ENTHALPY, FOOT, NUMBER, PRESSURE, PSI, TEMPERATURE, VOLUME_FLOW
from fumarole.units.base import Unit
from fumarole.units.common.roles import Role, Roles, having

_CORNER = 10 * unit_of(ENTHALPY)  # the width over which a feed turns from wet to dry, or to subcooled
_NO_STEAM, _ROUNDING = 1e-4, 1e-7  # steam fractions: one that is negligible, and one that smoothing alone may give
_TRICKLE = 0.01  # kg/s


def steam_velocity(pressure: Term) -> Term:
    """The steam velocity that NREL's System Advisor Model allows in a vessel, in m/s at a pressure in Pa."""
    return (438.4 - 37.656 * pyo.log(pressure / PSI)) * FOOT / 60


@declare_process_block_class("Separator")
class SeparatorData(Unit):
    """Parts its feed into saturated ``steam`` and ``brine`` at the feed's ``pressure``.

    A dry or superheated feed all leaves as steam, and a subcooled one as brine.
    """

    effect = Effect.SEPARATES
    CONFIG = Unit.CONFIG()
    CONFIG.declare(
        "steam_package",
        ConfigValue(
            domain=is_physical_parameter_block, description="Property package of the steam, if it has fewer solutes"
        ),
    )

    enforces_second_law = True

    def build(self) -> None:
        super().build()
        inlet = self.add_inlet()
        steam, brine = self.add_outlet("steam", "vapour", self.config.steam_package), self.add_outlet("brine", "liquid")
        self.is_mixture = bool(inlet[self.points[0]].composition)
        if self.is_mixture and (phase := inlet[self.points[0]].phase) in ("liquid", "vapour"):
            raise InputError(
                f"{label(self)} has gas, salt or silica at its inlet, which therefore cannot be declared {phase}. "
                "Leave the inlet out of phases=."
            )
        dome = {t: (inlet[t].closure.water if self.is_mixture else inlet[t]).saturation for t in self.points}
        self.define("pressure", PRESSURE, lambda t: inlet[t].pressure, "Separator pressure", design=True)
        self.define(
            "temperature",
            TEMPERATURE,
            lambda t: (inlet if self.is_mixture else dome)[t].temperature,
            "Boiling temperature at the separator's pressure",
        )
        self.steam_fraction = variable(NUMBER, self.time, doc="The steam's share of the feed")
        self.conserve_mass([inlet], [steam, brine], mixed=False)
        self.equate("steam_pressure", lambda t: steam[t].pressure == self.pressure[t])
        self.equate("brine_pressure", lambda t: brine[t].pressure == self.pressure[t])
        self.equate("steam_flow", lambda t: steam[t].flow_mass == self.steam_fraction[t] * inlet[t].flow_mass)

        if self.is_mixture:
            self._part_mixture()
        else:
            self._part_pure(dome)
        self.define(
            "steam_volume",
            VOLUME_FLOW,
            lambda t: steam[t].flow_mass * (1 - steam[t].composition.get("gas_fraction", 0)) / dome[t].vapour.density,
            "Volume flow of the steam",
        )
        self.size(
            "section",
            AREA,
            lambda t: number(self.steam_volume[t]) / steam_velocity(number(self.pressure[t])) * unit_of(AREA),
            "Cross-section of the vessels",
            is_limit=False,
        )
        self.size(
            "design_pressure",
            PRESSURE,
            lambda t: self.pressure[t],
            "Highest separator pressure of all operating points",
            is_limit=False,
        )

    def _part_pure(self, dome: dict[float, Saturation]) -> None:
        inlet, steam, brine = self.inlet_state, self.steam_state, self.brine_state

        @self.equation
        def steam_enthalpy(t: float) -> Term:
            superheat = positive_part(inlet[t].enth_mass - dome[t].vapour.enthalpy, _CORNER)
            return steam[t].enth_mass == dome[t].vapour.enthalpy + superheat

        @self.equation
        def brine_enthalpy(t: float) -> Term:
            subcooling = positive_part(dome[t].liquid.enthalpy - inlet[t].enth_mass, _CORNER)
            return brine[t].enth_mass == dome[t].liquid.enthalpy - subcooling

        @self.equation
        def energy_balance(t: float) -> Term:
            gap = steam[t].enth_mass - brine[t].enth_mass
            return self.steam_fraction[t] * gap == inlet[t].enth_mass - brine[t].enth_mass

    def _part_mixture(self) -> None:
        self.equilibrium = pyo.ConstraintList()
        for t in self.points:
            for var, value in self._outcome(t, self.inlet_state[t].closure.split()):
                self.equilibrium.add(var == 1.0 * value * unit_of(var.parent_component().kind))

    def _outcome(self, t: float, phases: tuple[Phase, Phase]) -> Iterator[tuple[VarData, Term]]:
        yield self.steam_fraction[t], phases[0].share
        for state, phase in zip((self.steam_state[t], self.brine_state[t]), phases, strict=True):
            yield state.enth_mass, phase.enthalpy
            yield from ((var, phase.composition.get(name, 0.0)) for name, var in state.composition.items())

    def roles(self) -> Roles:
        return having(Role.SETTING, self.pressure, self.temperature, self.steam_fraction)

    def start_at(self, guesses: Guesses, t: float) -> None:
        inlet, steam, brine = self.inlet_state[t], self.steam_state[t], self.brine_state[t]
        guesses.require(self.pressure[t], inlet.enth_mass, *inlet.composition.values())
        composition = {name: guesses[var] for name, var in inlet.composition.items()}
        for var, value in self._outcome(
            t, parted(inlet.fluid, composition, guesses[self.pressure[t]], guesses[inlet.enth_mass])
        ):
            guesses.set(var, value)
            guesses.confirm(var, value, self.pressure[t], inlet.enth_mass, *inlet.composition.values())
        share = guesses[self.steam_fraction[t]]
        if share < _NO_STEAM and inlet.is_certain(guesses):
            guesses.hint(self._has_no_steam(guesses[self.pressure[t]]))
        guesses.lock(steam.flow_mass, share * guesses[inlet.flow_mass])
        guesses.lock(brine.flow_mass, (1 - share) * guesses[inlet.flow_mass])

    def _has_no_steam(self, pressure: float) -> str:
        return (
            f"{label(self)} has nothing to separate: at {PRESSURE.show(pressure)} its feed is all liquid. "
            "Lower its pressure, or feed it hotter."
        )

    def verify(self, checks: Checks) -> None:
        super().verify(checks)
        for t in self.points:
            at = PRESSURE.show(self.pressure[t].value)
            steam = self.steam_state[t].flow_mass.value
            if steam > _TRICKLE and self.steam_fraction[t].value < _ROUNDING:  # an absurd flow has multiplied it
                checks.hold("real_steam", steam, _TRICKLE, self._has_no_steam(self.pressure[t].value))
            if steam < _NO_STEAM * max(self.inlet_state[t].flow_mass.value, 1.0):
                checks.warn(f"{label(self)} makes no steam at {at}.")


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    Separator = SeparatorData
