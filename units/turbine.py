"""A turbine with its generator."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import pyomo.environ as pyo
from idaes.core import StateBlockData, declare_process_block_class
from pyomo.common.config import Bool, ConfigValue

from fumarole import defaults
from fumarole.modelling.algebra import Term, positive_part, soft_maximum
from fumarole.modelling.checks import Checks
from fumarole.modelling.effects import Effect
from fumarole.modelling.hooks import mean
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.structure import has_key, label
from fumarole.modelling.variables import number, unit_of, variable
from fumarole.quantities import (
    AREA,
    DENSITY,
    ENTHALPY,
    LENGTH,
    MASS_FLOW,
    NUMBER,
    POWER,
    PRESSURE,
    VOLUME_FLOW,
    ZERO_CELSIUS,
)
from fumarole.units.base import Unit
from fumarole.units.common import part_load
from fumarole.units.common.plant_totals import totals, units_of
from fumarole.units.common.roles import Role, Roles, having, state_roles

USUAL_WETNESS = 0.15
_NO_VAPOUR = 1e-6
_WET_INLET = 0.02  # the share of liquid above which an inlet is too wet, unless it is an exhaust
_STAGE_DROP, _STAGE_VOLUME_RATIO = 65e3 * unit_of(ENTHALPY), 4.0


@declare_process_block_class("Turbine")
class TurbineData(Unit):
    """Expands steam or any other vapour, wet or dry. Specify the outlet's pressure, here or downstream.

    With the Baumann rule, the efficiency falls in step with the mean wetness of inlet and outlet
    (Cordova Geirdal 2013, Eq. 14). Bound ``wetness`` to limit it. Organic turbines are sized as by
    Astolfi (2014). At part load, a valve ahead of the blades throttles at constant enthalpy.
    """

    effect = Effect.EXPANDS
    CONFIG = Unit.CONFIG()
    CONFIG.declare(
        "baumann",
        ConfigValue(domain=Bool, description="Whether wetness lowers the efficiency; by default, only for steam"),
    )
    CONFIG.declare(
        "shaft", ConfigValue(domain=str, description="Name of the shaft; turbines on one shaft share a generator")
    )

    enforces_second_law = True

    def build(self) -> None:
        super().build()
        inlet, outlet, ideal = self.add_inlet(), self.add_outlet(), self.add_state("isentropic")
        self.is_steam = self.config.property_package.substance.is_water
        if self.config.baumann is None:
            self.config.baumann = self.is_steam and defaults.BAUMANN
        time, share = self.time, (0, 1)
        self.isentropic_efficiency = variable(
            NUMBER, time, fixed=defaults.TURBINE_EFFICIENCY, bounds=share, doc="Isentropic efficiency in dry vapour"
        )
        self.generator_efficiency = variable(
            NUMBER,
            time,
            fixed=defaults.GENERATOR_EFFICIENCY,
            bounds=share,
            doc="Efficiency of the generator, from shaft to terminals",
        )

        self.conserve_mass([inlet], [outlet])
        self.conserve_mass([inlet], [ideal], "isentropic_flow")
        self.equate("isentropic_pressure", lambda t: ideal[t].pressure == outlet[t].pressure)
        if self.is_off_design:
            self._add_valve()
        self.equate("constant_entropy", self._constant_entropy)
        self.define("wetness", NUMBER, lambda t: 1 - outlet[t].vapor_frac, "Liquid share of the exhaust")
        self.define(
            "isentropic_drop",
            ENTHALPY,
            lambda t: inlet[t].enth_mass - ideal[t].enth_mass,
            "Enthalpy drop of an ideal expansion",
            bounds=(0, None),
        )

        self._add_nominal_sizes()
        if self.is_off_design:
            self._add_cone_law()
        self.define(
            "efficiency",
            NUMBER,
            self._efficiency,
            "Isentropic efficiency after the losses from wetness and part load",
        )

        @self.equation
        def expansion(t: float) -> Term:
            return outlet[t].enth_mass == inlet[t].enth_mass - self.efficiency[t] * self.isentropic_drop[t]

        self.define(
            "shaft_power",
            POWER,
            lambda t: inlet[t].enthalpy_flow() - outlet[t].enthalpy_flow(),
            "Shaft power",
        )
        self.define("power", POWER, lambda t: self.generator_efficiency[t] * self.shaft_power[t], "Electric power")
        self.size(
            "rating", POWER, lambda t: self.power[t], "Greatest electric power", is_limit=self.config.shaft is None
        )
        self.size(
            "exhaust_volume",
            VOLUME_FLOW,
            lambda t: outlet[t].flow_vol,
            "Volume flow of the exhaust",
            is_limit=self.is_steam and self.config.shaft is None,
        )
        if not self.is_steam:
            self._add_stages()
            self.size("size_parameter", LENGTH, self._size_parameter, "Size parameter of the last stage")

    def _add_valve(self) -> None:
        inlet, admitted = self.inlet_state, self.add_state("admitted")
        self.admission = variable(
            NUMBER, self.time, bounds=(0.01, 1), doc="Pressure behind the throttle valve over the inlet pressure"
        )
        self.conserve_mass([inlet], [admitted], "valve_flow")
        self.equate("valve_enthalpy", lambda t: admitted[t].enth_mass == inlet[t].enth_mass)
        self.equate("valve_pressure", lambda t: admitted[t].pressure == self.admission[t] * inlet[t].pressure)

    def _admitted(self, t: float) -> StateBlockData:
        """The state in which the vapour reaches the blades, behind any throttle valve."""
        return (self.admitted_state if self.is_off_design else self.inlet_state)[t]

    def _constant_entropy(self, t: float) -> Term:
        return self.isentropic_state[t].entr_mass == self._admitted(t).entr_mass

    def _passage(self, t: float) -> Term:
        """The flow area that Stodola's cone law asks for."""
        admitted = self._admitted(t)
        pressures = number(admitted.pressure), number(self.outlet_state[t].pressure)
        flux = part_load.stodola_flux(*pressures, admitted.dens_mass / unit_of(DENSITY))
        return number(self.inlet_state[t].flow_mass) / flux * unit_of(AREA)

    def _add_nominal_sizes(self) -> None:
        add, inlet = partial(part_load.add_nominal_size, self), self.inlet_state
        add("swallowing_area", AREA, self._passage, "Stodola's constant, as a flow area", choose=max)
        add("best_flow", MASS_FLOW, lambda t: inlet[t].flow_mass, "Flow at best efficiency")
        add("best_drop", ENTHALPY, self.isentropic_drop.__getitem__, "Isentropic drop at best efficiency")

    def _add_cone_law(self) -> None:
        self.equate("cone_law", lambda t: self._passage(t) == self.swallowing_area)

    def _efficiency(self, t: float) -> Term:
        if not self.is_off_design:
            return self._baumann_rule(t)
        flow = self.inlet_state[t].flow_mass / self.best_flow
        drop = (self.isentropic_drop[t] + 1 * unit_of(ENTHALPY)) / self.best_drop
        return part_load.turbine_derating(flow, drop) * self._baumann_rule(t)

    def add_off_design_laws(self) -> None:
        self._add_valve()
        self._add_cone_law()

    def off_design_equations(self) -> dict[str, Callable[[float], Term]]:
        return {
            "constant_entropy": self._constant_entropy,
            "efficiency_definition": lambda t: self.efficiency[t] == self._efficiency(t),
        }

    def freeze(self) -> list[str]:
        self.del_component("staging")
        return super().freeze()

    def roles(self) -> Roles:
        inlet = state_roles(Role.SETTING, self.inlet_state, "flow_mass", "pressure", "enth_mass")
        return [*inlet, *having(Role.OUTPUT, self.power, self.shaft_power)]

    def _add_stages(self) -> None:
        doc = "Number of stages, not rounded"
        if self.is_frozen or not self.is_off_design:
            self.size("stages", NUMBER, self._stages, doc, is_limit=False)
        else:  # the stages suit the mean operating point, and the efficiency falls at the others
            self.stages = variable(NUMBER, doc=doc)
            self.staging = pyo.Constraint(
                expr=self.stages == mean(self.flowsheet(), {t: self._stages(t) for t in self.points})
            )

    def assemble(self) -> None:
        """The sections of one shaft share their generator, and the last has the exhaust."""
        super().assemble()
        if self.is_frozen and self.config.shaft is not None and "rating" not in self.limits:
            units = units_of(self.flowsheet())
            sections = [
                unit for unit in units if isinstance(unit, TurbineData) and unit.config.shaft == self.config.shaft
            ]
            if sections[-1] is self:
                if self.is_steam:
                    self.keep_within(
                        "exhaust_volume", VOLUME_FLOW, lambda t: self.outlet_state[t].flow_vol, self.exhaust_volume
                    )
                rating = sum(section.rating for section in sections)
                self.keep_within("rating", POWER, lambda t: sum(section.power[t] for section in sections), rating)

    def _baumann_rule(self, t: float) -> Term:
        if not self.config.baumann:
            return self.isentropic_efficiency[t]
        return self.isentropic_efficiency[t] * (self._admitted(t).vapor_frac + 1 - self.wetness[t]) / 2

    def _stages(self, t: float) -> Term:
        volume_ratio = self._admitted(t).dens_mass / self.isentropic_state[t].dens_mass
        by_volume = pyo.log(volume_ratio) / math.log(_STAGE_VOLUME_RATIO)
        return soft_maximum(1.0, self.isentropic_drop[t] / _STAGE_DROP, by_volume)

    def _size_parameter(self, t: float) -> Term:
        volume = positive_part(self.isentropic_state[t].flow_vol, 1e-6 * unit_of(VOLUME_FLOW))
        return volume**0.5 * (self.stages / (self.isentropic_drop[t] + 1 * unit_of(ENTHALPY))) ** 0.25

    def generation(self, t: float) -> Term:
        return self.power[t]

    def energy_gain(self, t: float) -> Term:
        return -self.shaft_power[t]

    def start_at(self, guesses: Guesses, t: float) -> None:
        outlet, fluid = self.outlet_state[t], self.outlet_state[t].substance
        inlet = self.inlet_state[t].guessed(guesses)
        if self.is_off_design:
            guesses.set(self.admitted_state[t].pressure, guesses.set(self.admission[t], 1.0) * inlet.pressure)
        condensing = fluid.saturated_at(min(ZERO_CELSIUS + 45, 0.98 * fluid.critical_temperature)).pressure
        pressure = guesses.choose(outlet.pressure, min(condensing, inlet.pressure / 2))
        if pressure > inlet.pressure:
            guesses.hint(
                f"The exhaust pressure of {label(self)} is above its inlet's: {PRESSURE.show(pressure)} against "
                f"{PRESSURE.show(inlet.pressure)}. Lower it.",
                pressure > inlet.pressure + 1 and guesses.certain(outlet.pressure, self.inlet_state[t].pressure),
            )
        if self._takes_liquid(t):
            guesses.hint(f"The inlet of {label(self)} holds only liquid. Flash or boil the stream first.")
        ideal = self.inlet_state[t].fluid.at_entropy(min(pressure, inlet.pressure), inlet.entropy)
        efficiency = guesses.choose(self.isentropic_efficiency[t], defaults.TURBINE_EFFICIENCY)
        guesses.choose(self.generator_efficiency[t], defaults.GENERATOR_EFFICIENCY)
        if self.config.baumann and ideal.quality is not None:
            efficiency *= (1 + ideal.quality) / 2
        guesses.set(self.isentropic_state[t].enth_mass, ideal.enthalpy)
        guesses.set(outlet.enth_mass, inlet.enthalpy - efficiency * (inlet.enthalpy - ideal.enthalpy))

    def verify(self, checks: Checks) -> None:
        super().verify(checks)
        gross = totals(self.flowsheet()).gross_power
        working = [t for t in self.points if self.power[t].value >= 2e-3 * max(each.value for each in gross.values())]
        if len(working) < len(self.points):
            when = " at some operating points" if working else ", so the plant would do as well without it"
            checks.warn(f"{label(self)} makes next to no power{when}.")
        if any(map(self._takes_liquid, self.points)):
            checks.warn(f"The inlet of {label(self)} holds only liquid, for which no turbine is made.")
        else:
            liquid = max(map(self._inlet_wetness, working), default=0.0)
            if liquid > _WET_INLET and liquid > _WET_INLET + self._exhaust_wetness_upstream():
                share = f"up to {liquid:.1%}" if len(self.points) > 1 else f"{liquid:.1%}"
                dry = "Put a Separator before it" if self.is_steam else "Boil the fluid in an Evaporator"
                checks.warn(
                    f"The inlet of {label(self)} is {share} liquid, but a turbine needs dry vapour. {dry}, or give "
                    'the turbine phases={"inlet": "vapour"}, which keeps the optimiser from making it wet.'
                )
        if eroding := [self.wetness[t].value for t in working if self._erodes(t)]:
            share = f"up to {max(eroding):.1%}" if len(self.points) > 1 else f"{max(eroding):.1%}"
            checks.warn(f"The exhaust of {label(self)} is {share} liquid, which erodes blades.")

    def why_no_output(self) -> list[str]:
        if all(var.ub is None for var in self.wetness.values()):
            return []
        name = label(self.wetness) if has_key(self.wetness) else f"the bound on {label(self.wetness)}"
        return [f"Or raise {name}, which may leave the turbine no room."]

    def _takes_liquid(self, t: float) -> bool:
        return self._inlet_wetness(t) > 1 - _NO_VAPOUR

    def _inlet_wetness(self, t: float) -> float:
        state = self.inlet_state[t]
        fluid, pressure = state.fluid, state.pressure.value
        return 1 - fluid.quality_at(pressure, state.enth_mass.value) if fluid.has_dome(pressure) else 0.0

    def _exhaust_wetness_upstream(self) -> float:
        """The wettest exhaust that could feed this turbine: another's, of its fluid and at its pressure or more."""
        fluid = self.config.property_package.substance.name
        others = [unit for unit in units_of(self.flowsheet()) if isinstance(unit, TurbineData) and unit is not self]
        shares = (
            other.wetness[t].value
            for other in others
            for t in self.points
            if other.config.property_package.substance.name == fluid
            and other.outlet_state[t].pressure.value > 0.999 * self.inlet_state[t].pressure.value
        )
        return max(shares, default=0.0)

    def _erodes(self, t: float) -> bool:
        outlet, usual = self.outlet_state[t], USUAL_WETNESS if self.is_steam else 0.005
        is_light = outlet.pressure.value < outlet.substance.critical_pressure / 2  # droplets in dense vapour do no harm
        return self.wetness[t].value > usual and self.wetness[t].ub is None and is_light


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    Turbine = TurbineData
