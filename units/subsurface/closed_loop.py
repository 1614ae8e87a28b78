"""A sealed loop of bores that takes heat from the rock by conduction alone."""

import math
from functools import partial
from typing import TYPE_CHECKING, get_args

import numpy as np
import pyomo.environ as pyo
from idaes.core import StateBlockData, declare_process_block_class
from pyomo.common.config import Bool, ConfigValue, In, PositiveFloat, PositiveInt

from fumarole import defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.modelling.algebra import Term, shared
from fumarole.modelling.checks import Checks
from fumarole.modelling.hooks import replace, weights
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.limit import Limit
from fumarole.modelling.structure import label
from fumarole.modelling.variables import number, variable
from fumarole.properties.substance import PropertyError, StatePoint
from fumarole.properties.transport import boiling_pressure, check_geofluid
from fumarole.units.base import Unit
from fumarole.units.subsurface import loop_legs
from fumarole.units.subsurface.collocation import MOST_SEGMENTS, Collocation
from fumarole.units.subsurface.flow import Local, march
from fumarole.units.subsurface.loop_legs import Leg, Loop
from fumarole.units.subsurface.rock import Read, require_rock, value_of

_NODES = 5
_SIZES = {
    "depth": "Depth of the laterals",
    "lateral_length": "Length of each lateral",
    "lateral_spacing": "Distance from one lateral to the next",
    "fan_out": "Length over which the laterals spread, at each end",
    "diameter": "Diameter of the vertical bores",
    "roughness": "Roughness of every wall",
    "pipe_wall": "Wall thickness of a coaxial loop's inner pipe",
}
_PLACES = {"u_loop": ("heel", "toe"), "coaxial": ("heel", "toe", "pipe_heel")}


@declare_process_block_class("ClosedLoop")
class ClosedLoopData(Unit):
    """A U-loop of one or more laterals, or a coaxial loop that returns by its inner pipe, with water or CO2.

    Given the inlet, nothing is left to specify: the sizes start at those of Beckers et al. (2023). With ``lifetime``,
    the flowsheet's five operating points are ages from a quarter of a year to the end, and it sets their weights.
    """

    is_in_shortcut = False
    CONFIG = Unit.CONFIG()
    CONFIG.declare("rock", ConfigValue(description="The site's rock, a Rock block"))
    CONFIG.declare("shape", ConfigValue("u_loop", In(get_args(defaults.LoopShape)), "U-loop or coaxial"))
    CONFIG.declare("laterals", ConfigValue(1, PositiveInt, "Number of a U-loop's parallel laterals"))
    CONFIG.declare(
        "lifetime", ConfigValue(domain=PositiveFloat, description="Years of operation, to model the whole life")
    )
    CONFIG.declare("prescribed", ConfigValue(False, Bool, "Whether the outlet is specified instead of being modelled"))

    is_underground = True

    why_not_operable = "is a model of the rock over its life. Give its output as the conditions of a BrineSource"

    def build(self) -> None:
        super().build()
        config, time = self.config, self.time
        require_rock(self)
        self.fluid = config.property_package.substance
        check_geofluid(self.fluid, label(self))
        if config.shape == "coaxial" and config.laterals > 1:
            raise InputError(f"{label(self)} is coaxial, so it has one lateral.")
        phase = "liquid" if self.fluid.is_water else "single"
        inlet, outlet = self.add_inlet(phase=phase), self.add_outlet(phase=phase)
        for name, doc in _SIZES.items():
            self.add_component(name, variable(q.LENGTH, fixed=defaults.LOOP[name], bounds=(0, None), doc=doc))
        self.lateral_diameter = variable(
            q.LENGTH, bounds=(0, None), doc="Diameter of the laterals; that of the vertical bores unless it is fixed"
        )
        self.same_diameter = pyo.Constraint(expr=self.lateral_diameter == self.diameter)
        self.pipe_conductivity = variable(
            q.CONDUCTIVITY,
            fixed=defaults.LOOP["pipe_conductivity"],
            doc="Thermal conductivity of a coaxial loop's inner pipe",
        )
        self.age = variable(
            q.YEARS,
            time,
            fixed=defaults.WELL_AGE,
            bounds=(defaults.LEAST_AGE, None),
            doc="Time since the start of operation",
        )
        self.drilled_length = variable(q.LENGTH, doc="Length of all the bores together")
        self.drilling = pyo.Constraint(
            expr=self.drilled_length == self.loop(number, self.points[0]).drilled_length * pyo.units.m
        )

        self.conserve_mass([inlet], [outlet])
        self.define(
            "flow",
            q.MASS_FLOW,
            lambda t: inlet[t].flow_mass,
            "Mass flow of all the laterals together",
            bounds=(1e-2, None),
            design=True,
        )
        self.define(
            "injection_temperature",
            q.TEMPERATURE,
            lambda t: inlet[t].temperature,
            "Temperature at the inlet",
            design=True,
        )
        self.define("injection_pressure", q.PRESSURE, lambda t: inlet[t].pressure, "Pressure at the inlet", design=True)
        self.define(
            "outlet_temperature",
            q.TEMPERATURE,
            lambda t: outlet[t].temperature,
            "Temperature at the producing wellhead",
        )
        self.define("outlet_pressure", q.PRESSURE, lambda t: outlet[t].pressure, "Pressure at the producing wellhead")
        self.define(
            "heat",
            q.POWER,
            lambda t: self.flow[t] * (outlet[t].enth_mass - inlet[t].enth_mass),
            "Heat that the fluid gains",
        )
        self._joints = [] if config.prescribed else [self.add_state(name, phase) for name in _PLACES[config.shape]]
        for name, joint in zip(_PLACES[config.shape], self._joints, strict=False):
            self.conserve_mass([inlet], [joint], f"{name}_flow")
        self.run = pyo.Block(time, range(0 if config.prescribed else len(self.loop(number, self.points[0]).legs(1.0))))
        for t, k in self.run:
            self._divide(t, k, 1)
        for k, t in enumerate(self.points):
            self._add_limits(k, t)
        if config.lifetime is not None:
            self._add_life(config.lifetime)

    def loop(self, read: Read, t: float) -> Loop:
        rock, lengths = self.config.rock, {name: read(self.component(name)) for name in (*_SIZES, "lateral_diameter")}
        return Loop(
            self.fluid,
            self.config.shape,
            self.config.laterals,
            read(self.inlet_state[t].flow_mass),
            pipe_conductivity=read(self.pipe_conductivity),
            diffusivity=shared(rock.diffusivity(read)),
            **{name: read(rock.component(name)) for name in ("surface_temperature", "gradient", "conductivity")},
            **lengths,
        )

    def legs(self, read: Read, t: float) -> list[Leg]:
        return self.loop(read, t).legs(read(self.age[t]))

    def _streams(self, t: float) -> list[list[tuple[StateBlockData, StateBlockData]]]:
        """For each leg, its streams' states at its two ends."""
        inlet, outlet, (heel, toe, *inner) = self.inlet_state[t], self.outlet_state[t], (j[t] for j in self._joints)
        if not inner:
            return [[(inlet, heel)], [(heel, toe)], [(toe, outlet)]]
        return [[(inlet, heel), (outlet, inner[0])], [(heel, toe), (inner[0], toe)]]

    def _divide(self, t: float, k: int, count: int) -> None:
        segments = Collocation(self._streams(t)[k], self.legs(number, t)[k].slopes, _NODES, count)
        replace(self.run[t, k], "segments", segments)
        segments.update_phases()

    def _add_limits(self, k: int, t: float) -> None:
        outlet, scale = self.outlet_state[t], 10e5
        least = self.least_pressure(number(outlet.temperature))
        self.add_component(f"one_phase_{k}", Limit(least, number(outlet.pressure), scale, self._changes_phase))
        if not self.fluid.is_water:
            self.injection_pressure[t].setlb(least)
        self.add_component(
            f"warming_{k}",
            Limit(self.injection_temperature[t], self.outlet_temperature[t], 100 * pyo.units.K, self._cools),
        )

    def least_pressure(self, temperature: Term) -> Term:
        """The least pressure at which water stays liquid, or CO2 well above its critical pressure."""
        if self.fluid.is_water:
            return boiling_pressure(temperature) + defaults.BOILING_MARGIN
        return self.fluid.critical_pressure + defaults.CRITICAL_MARGIN

    def _changes_phase(self, needed: float, pressure: float) -> str:
        danger = "boil" if self.fluid.is_water else "come near its critical point"
        return (
            f"The fluid would {danger} in {label(self)}: it needs {q.PRESSURE.show(needed)} at the outlet, and has "
            f"{q.PRESSURE.show(pressure)}. Raise {label(self.injection_pressure)}, or change {label(self.flow)}."
        )

    def _cools(self, injected: float, produced: float) -> str:
        return (
            f"{label(self)} would cool its fluid, from {q.TEMPERATURE.show(injected)} to "
            f"{q.TEMPERATURE.show(produced)}. Lower {label(self.injection_temperature)}, or go deeper."
        )

    def _add_life(self, lifetime: float) -> None:
        if len(self.points) != loop_legs.AGES or lifetime < 1:
            raise InputError(
                f"With a lifetime, {label(self)} needs {loop_legs.AGES} operating points, and a year or more."
            )
        for t, age in zip(self.points, loop_legs.ages(lifetime), strict=True):
            self.age[t].fix(age)
        self.steady_flow = pyo.Constraint(self.points[1:], rule=lambda _, t: self.flow[t] == self.flow[self.points[0]])
        years = np.arange(math.ceil(lifetime - 1e-9))
        quarters = [loop_legs.blend(lifetime, year + np.arange(5) / 4).mean(axis=0) for year in years]
        self._blends = np.array(quarters).tolist()  # as in the source, a year is the mean of its five quarterly points
        for t, weight in zip(
            self.points, np.average(quarters, 0, np.minimum(lifetime - years, 1)).tolist(), strict=True
        ):
            weights(self.flowsheet())[t] = weight

    def yearly(self, var: pyo.Var) -> list[Term]:
        """A quantity of the operating points in each year of the life, without its unit."""
        values = [number(var[t]) for t in self.points]
        return [shared(sum(w * value for w, value in zip(year, values, strict=True) if w)) for year in self._blends]

    def assemble(self) -> None:
        super().assemble()
        if self.is_stale():
            self.same_diameter.deactivate()

    def is_stale(self) -> bool:
        return self.lateral_diameter.fixed and self.same_diameter.active

    def estimate(self, read: Read, t: float, start: StatePoint) -> list[StatePoint]:
        """The joints and the outlet, roughly: a coaxial loop's two streams exchange no heat."""
        legs, points = self.legs(read, t), [start]

        def outer(leg: Leg, position: float, here: Local) -> tuple[Term, ...]:
            return leg.slopes(position, here, here)[:2]

        def inner(leg: Leg, position: float, here: Local) -> tuple[Term, ...]:
            return leg.slopes(position, here, here)[2:]

        passes = [(leg, outer, (0.0, 1.0)) for leg in legs] + [
            (leg, inner, (1.0, 0.0)) for leg in legs[::-1] if leg.inner
        ]
        for leg, slopes, span in passes:
            begin, steps = [points[-1].pressure, points[-1].enthalpy], 1 + min(int(leg.outer.penalty / 2), 50)
            points.append(march(self.fluid, partial(slopes, leg), begin, steps, span)[-1][0])
        return points[1:]

    @property
    def ends_at_wellhead(self) -> bool:
        return True

    def start_at(self, guesses: Guesses, t: float) -> None:
        inlet, outlet = self.inlet_state[t], self.outlet_state[t]
        for name, usual in defaults.LOOP.items():
            guesses.choose(self.component(name), usual)
        guesses.choose(self.lateral_diameter, guesses[self.diameter])
        guesses.choose(self.flow[t], 20.0)
        pressure = guesses.choose(inlet.pressure, defaults.LOOP_INJECTION_PRESSURE)
        if not guesses.known(inlet.enth_mass) or guesses.is_locked(inlet.temperature):
            temperature = guesses.choose(inlet.temperature, defaults.LOOP_INJECTION_TEMPERATURE)
            guesses.lock(inlet.enth_mass, self.fluid.at_temperature(pressure, temperature).enthalpy)
        if self.config.prescribed:
            return
        start = inlet.guessed(guesses)
        try:
            points = self.estimate(guesses.__getitem__, t, start)
            if points[-1].pressure < (needed := self.least_pressure(points[-1].temperature)):
                guesses.hint(self._changes_phase(needed, points[-1].pressure))
        except PropertyError:
            guesses.hint(
                f"Friction in {label(self)} takes all of its pressure at {q.MASS_FLOW.show(guesses[self.flow[t]])}. "
                f"Lower {label(self.flow)}, or raise {label(self.diameter)} or {label(self.injection_pressure)}."
            )
            points = [start] * (len(self._joints) + 1)
        for state, point in zip([*(joint[t] for joint in self._joints), outlet], points, strict=True):
            guesses.lock(state.pressure, point.pressure)
            guesses.lock(state.enth_mass, point.enthalpy)

    def update_phases(self) -> None:
        for block in self.run.values():
            block.segments.update_phases()

    def energy_gain(self, t: float) -> Term:
        return self.heat[t]

    def summary(self) -> dict[str, pyo.Var]:
        return {"reinjection_temperature": self.injection_temperature}

    def verify(self, checks: Checks) -> None:
        super().verify(checks)
        legs = {t: self.legs(value_of, t) for t in self.points if not self.config.prescribed}
        for (t, k), block in self.run.items():
            error, wet = block.segments.check(legs[t][k].slopes, legs[t][k].outer.penalty)
            boils = f"The fluid boils in {label(self)}. Raise {label(self.injection_pressure)}."
            if checks.hold("single_phase", wet is not None, 0.0, boils):
                finer = partial(self._divide, t, k, min(2 * block.segments.count, MOST_SEGMENTS))
                checks.hold("fine_grid", error, 1.0, f"The flow along {label(self)} does not settle.", finer)
        if self.config.laterals > 1:
            span = (0.0, self.lateral_length.value / 2)
            checks.within("The laterals' shading", label(self.fan_out), self.fan_out.value, span, q.LENGTH)


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    ClosedLoop = ClosedLoopData
