"""An IDAES property package for water that carries CO2, NaCl or silica."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import pyomo.environ as pyo
from idaes.core import declare_process_block_class
from pyomo.common.config import ConfigValue, In, ListOf
from pyomo.core.base.block import ScalarBlock
from pyomo.core.expr.relational_expr import RelationalExpression

from fumarole import quantities as q
from fumarole.errors import InputError, PropertyError
from fumarole.modelling.algebra import Term, positive_part
from fumarole.modelling.checks import Checks
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.shortcut import Shortcut
from fumarole.modelling.structure import label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import number, unit_of, variable
from fumarole.properties import solutes
from fumarole.properties.equilibrium import CORNER, AnyPhase, Saturation, SinglePhase, TwoPhase
from fumarole.properties.fluid import FluidData, FluidStateData, FluidStates
from fumarole.properties.mixture import Blend, Mixture, Phase, mixture
from fumarole.properties.substance import StatePoint, Substance, substance

SOLUTES = {"gas_fraction": q.MASS_FRACTION, "salinity": q.MASS_FRACTION, "silica": q.CONCENTRATION}
_TRICKLE = 1e-3  # kg/s, below which a stream's chemistry does not matter


def excess_salt(fluid: Mixture | Substance, pressure: float, enthalpy: float) -> tuple[float, float] | None:
    """The liquid's salinity and the most that it holds, if salt would crystallise."""
    if not isinstance(fluid, Mixture):
        return None
    point, _, blend = fluid.flash(pressure, "enthalpy", enthalpy)
    salinity, most = blend.salt_in_liquid, solutes.halite_solubility(point.temperature)
    return (salinity, most) if salinity > most + 1e-4 else None


@declare_process_block_class("Geofluid")
class GeofluidData(FluidData):
    """Water with some of ``gas_fraction``, ``salinity`` and ``silica``: ``Geofluid(solutes=["salinity"])``.

    Each is a state variable, as a share of the whole flow by mass.
    """

    CONFIG = FluidData.CONFIG()
    CONFIG.declare("solutes", ConfigValue(list(SOLUTES), ListOf(str, In(tuple(SOLUTES))), "Those that it carries"))

    def check_options(self, given: Mapping[str, object]) -> None:
        named = given.get("substance") or "Water"
        if not (fluid := named if isinstance(named, Substance) else substance(str(named))).is_water:
            raise InputError(f"A Geofluid is water with its solutes. For {fluid.name}, use Fluid.")

    def build(self) -> None:
        super().build()
        self.config.substance = "Water"
        self.set_state_class(GeofluidState)


class Closure(ScalarBlock):
    """A mixture's temperature, and the pressure and enthalpy of the water that stands for it."""

    def __init__(self, like: "GeofluidStateData", pressure: Term, enthalpy: Term, phase: str | None) -> None:
        super().__init__(concrete=True)
        self._given, water = (like, pressure, enthalpy), substance("Water")
        self.temperature = variable(q.TEMPERATURE, bounds=(273.0, 1500.0))
        self.water_pressure, self.water_enthalpy = variable(q.PRESSURE, bounds=(1.0, None)), variable(q.ENTHALPY)
        own = water, self.water_pressure, self.water_enthalpy
        if phase == "two_phase":
            self.dome = Saturation(water, self.water_pressure)
            self.water: TwoPhase | AnyPhase | SinglePhase = TwoPhase(self.dome, self.water_enthalpy)
        else:
            self.water = AnyPhase(*own) if phase in (None, "single") else SinglePhase(*own, phase)
        boiled = self.water.vapour_fraction
        self.blend = blend = Blend(like.composition, number(self.temperature), boiled)
        partial, total = number(self.water_pressure), pressure / pyo.units.Pa
        if phase == "two_phase" and blend.has_gas:
            self.partial_pressures = pyo.Constraint(expr=blend.pressure_balance(partial, total) == 0)
        else:
            self.partial_pressures = pyo.Constraint(expr=blend.pressure(partial) == total)
        self.enthalpies = pyo.Constraint(
            expr=blend.enthalpy(number(self.water_enthalpy)) == enthalpy / unit_of(q.ENTHALPY)
        )
        self.boiling_point = pyo.Constraint(expr=blend.equivalent == number(self.water.temperature))
        self.vapour_fraction = boiled if isinstance(boiled, float) else 1 - blend.liquid - blend.salt

    @cached_property
    def entropy(self) -> Term:
        own = number(self.water_pressure), self.water.entropy / unit_of(q.ENTROPY)
        return 1.0 * self.blend.entropy(*own) * unit_of(q.ENTROPY)

    @cached_property
    def density(self) -> Term:
        return self.blend.density(self.water.density / unit_of(q.DENSITY)) * unit_of(q.DENSITY)

    def is_at(self, phase: str) -> RelationalExpression:
        """The equation of a bubble point or a dew point, for a closure of two phases."""
        return self.water_enthalpy - getattr(self.dome, phase).enthalpy == 0

    def split(self) -> tuple[Phase, Phase]:
        dome, enthalpy = self.water.saturation, self.water_enthalpy
        liquid = dome.liquid.enthalpy - positive_part(dome.liquid.enthalpy - enthalpy, CORNER)
        vapour = dome.vapour.enthalpy + positive_part(enthalpy - dome.vapour.enthalpy, CORNER)
        return self.blend.split(number(self.water_pressure), liquid / unit_of(q.ENTHALPY), vapour / unit_of(q.ENTHALPY))

    def simplify(self, shortcut: Shortcut) -> None:
        shortcut.keep(self.water_enthalpy, self._given[0].step)
        shortcut.refreshers.append(self.update_phases)

    def update_phases(self) -> None:
        like, *state = self._given
        pressure, enthalpy = map(evaluate, state)
        if isinstance(fluid := like.fluid, Mixture):
            point, water, _ = fluid.flash(pressure, "enthalpy", enthalpy)
        else:
            point = water = fluid.at_enthalpy(pressure, enthalpy)
        if not self.temperature.fixed:
            self.temperature.set_value(point.temperature, skip_validation=True)
        self.water_pressure.value, self.water_enthalpy.value = water.pressure, water.enthalpy
        (self.water if self.component("dome") is None else self.dome).update_phases()

    def error(self, truth: StatePoint) -> float:
        try:
            water = substance("Water").at_enthalpy(self.water_pressure.value, self.water_enthalpy.value)
        except PropertyError:  # a liquid whose gas needs all of the pressure to stay dissolved
            return math.inf
        return max(self.water.error(water), abs(self.temperature.value / truth.temperature - 1))


@declare_process_block_class("GeofluidState", block_class=FluidStates)
class GeofluidStateData(FluidStateData):
    def build(self) -> None:
        super().build()
        for name in self.params.config.solutes:
            self.add_component(name, variable(SOLUTES[name]))
            self.composition[name] = self.component(name)

    @property
    def fluid(self) -> Mixture | Substance:
        parts = (self.composition[name].value if name in self.composition else 0.0 for name in list(SOLUTES)[:2])
        return mixture(*(part or 0.0 for part in parts))

    @cached_property
    def _equilibrium(self) -> Closure:
        return self._add("phases", Closure(self, self.pressure, self.enth_mass, self.phase))

    @property
    def closure(self) -> Closure:
        return self._equilibrium

    def is_saturated(self, phase: str) -> RelationalExpression:
        return self.closure.is_at(phase)

    @property
    def silica_saturation(self) -> Term:
        """The liquid's silica over what it could hold beside amorphous silica."""
        blend = self.closure.blend
        return (
            self.silica
            / (blend.liquid + blend.salt + 1e-9)
            / solutes.amorphous_solubility(blend.temperature, blend.salinity)
        )

    def figures(self) -> dict[str, q.Figure]:
        figures = super().figures()
        if "salinity" in self.composition:
            del figures["entropy"]
        return figures | {name: SOLUTES[name].figure(var.value) for name, var in self.composition.items()}

    def start(self, guesses: Guesses) -> None:
        super().start(guesses)
        with guesses.as_far_as_known(self.index()):
            self._check_salt(guesses)

    def _check_salt(self, guesses: Guesses) -> None:
        flows = guesses.known(self.flow_mass) and guesses[self.flow_mass] >= _TRICKLE
        if "salinity" in self.composition and flows and self.is_certain(guesses):
            pressure = guesses[self.pressure]
            if salt := excess_salt(self.fluid, pressure, guesses[self.enth_mass]):
                where = f"In {label(self.parent_block())}, at {q.PRESSURE.show(pressure)}"
                guesses.hint(f"{where}: {solutes.salts_out(*salt)}", is_certain=True)

    def verify(self, checks: Checks) -> None:
        super().verify(checks)
        if not isinstance(fluid := self.fluid, Mixture) or self.flow_mass.value < _TRICKLE:
            return
        point, _, blend = fluid.flash(self.pressure.value, "enthalpy", self.enth_mass.value)
        if blend.liquid:
            checks.within(
                "The geofluid's chemistry", "the brine", point.temperature, (0, solutes.HOTTEST), q.TEMPERATURE
            )
        salinity, most = blend.salt_in_liquid, solutes.halite_solubility(point.temperature)
        if not checks.hold("salt_stays_dissolved", max(salinity - most, 0.0), 1e-6, ""):
            checks.blame(f"In {label(self.parent_block())}: {solutes.salts_out(salinity, most)}")


if TYPE_CHECKING:  # at run time, declare_process_block_class makes these names
    Geofluid = GeofluidData
    GeofluidState = GeofluidStateData
