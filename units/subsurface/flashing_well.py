"""A production well that flows by itself, because its water boils on the way up."""

from dataclasses import replace as changed
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pyomo.environ as pyo
from idaes.core import declare_process_block_class
from pyomo.core.base.block import ScalarBlock

from fumarole import quantities as q
from fumarole.errors import SolveError
from fumarole.modelling.algebra import Term, clipped, positive_part, shared
from fumarole.modelling.checks import Checks
from fumarole.modelling.hooks import replace
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.limit import Limit
from fumarole.modelling.roots import root_between
from fumarole.modelling.structure import label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import number, unit_of, variable
from fumarole.properties.equilibrium import Saturation
from fumarole.properties.transport import viscosity
from fumarole.units.base import require_water
from fumarole.units.subsurface.collocation import Node
from fumarole.units.subsurface.flow import lobatto, weighted
from fumarole.units.subsurface.rock import Read, value_of
from fumarole.units.subsurface.two_phase import LOWEST_PRESSURE, Level, ascent, mixture, wellhead
from fumarole.units.subsurface.wellbore import InRock

HEIGHT_TOLERANCE = 2e-3  # as a share of the depth
_NO_DRAWDOWN = 1.0  # kg/s/Pa
_NODES, _MOST_NODES = 7, 15


@declare_process_block_class("FlashingWell")
class FlashingWellData(InRock):
    """Takes liquid water at the reservoir's own pressure, and lifts it to the wellhead.

    Specify ``depth``, ``diameter``, and either the flow or the wellhead's ``pressure``. The well's bottom is below
    the reservoir's pressure by its flow over ``productivity_index``. The water may boil anywhere from there up.
    """

    def build(self) -> None:
        super().build()
        require_water(self)
        self.add_depths()
        self.add_bore(None)
        time, inlet, outlet = self.time, self.inlet_state, self.outlet_state
        self.productivity_index = variable(
            q.INJECTIVITY, fixed=_NO_DRAWDOWN, doc="Flow of each well per unit of drawdown"
        )
        self.define(
            "pressure",
            q.PRESSURE,
            lambda t: outlet[t].pressure,
            "Wellhead pressure",
            bounds=(LOWEST_PRESSURE, None),
            design=True,
        )

        def bottom(t: float) -> Term:
            return inlet[t].pressure - inlet[t].flow_mass / self.config.count / self.productivity_index

        self.define("bottom_pressure", q.PRESSURE, bottom, "Flowing pressure at the well's bottom")
        self.flash_depth = variable(q.LENGTH, time, doc="Depth at which boiling begins")
        self.column = pyo.Block(time)
        for t in self.points:
            self.column[t].levels = Column(self, t, _NODES)

    def discharge(self, flow: float, read: Read = value_of, t: float | None = None) -> Level:
        """The level that a total flow reaches: the wellhead, or where it chokes or runs out of pressure."""
        t = self.points[0] if t is None else t
        each, inlet = flow / self.config.count, self.inlet_state[t]
        path = changed(self.path(lambda var: flow if var is inlet.flow_mass else read(var), t), flow=each)
        return wellhead(path, read(inlet.pressure) - each / read(self.productivity_index), read(inlet.enth_mass))

    def output_curve(
        self, points: int = 25, read: Read = value_of, t: float | None = None
    ) -> list[tuple[float, float]]:
        """Wellhead pressures in Pa with their flows in kg/s, from the greatest pressure to the greatest flow.

        Call it after a solve. It is empty for a dead well.
        """
        length = read(self.depth) - read(self.top)

        def pressure(flow: float) -> float:
            level = self.discharge(flow, read, t)
            return level.pressure if level.height >= length else 0.0

        area = self.config.count * np.pi / 4 * read(self.diameter) ** 2
        tried = {flow: pressure(flow) for flow in (area * np.geomspace(20, 2e4, 10)).tolist()}
        if not (flowing := [flow for flow in tried if tried[flow]]):
            return []
        least, most, beyond = max(flowing, key=tried.__getitem__) / 2, flowing[-1], 2.2 * flowing[-1]
        for _ in range(11):
            middle = (most + beyond) / 2
            most, beyond = (middle, beyond) if pressure(middle) else (most, middle)
        shares = np.sin(np.linspace(0, np.pi / 2, points))
        curve = [(pressure(flow), flow) for flow in (least + shares * (most - least)).tolist()]
        curve[-1] = (min(curve[-1][0], self.discharge(beyond, read, t).pressure), most)  # it is vertical there
        return curve[curve.index(max(curve)) :]

    def start_at(self, guesses: Guesses, t: float) -> None:
        inlet, outlet, read = self.inlet_state[t], self.outlet_state[t], guesses.__getitem__
        guesses.require(inlet.pressure, inlet.enth_mass)
        length = read(self.depth) - read(self.top)
        flow = read(inlet.flow_mass) if guesses.is_locked(inlet.flow_mass) else None
        if flow is None or (level := self.discharge(flow, read, t)).height < length:
            level = self.discharge(flow := self._find_flow(guesses, t, flow), read, t)
        guesses.lock(inlet.flow_mass, flow)
        guesses.lock(outlet.pressure, level.pressure)
        guesses.lock(outlet.enth_mass, level.enthalpy)

    def _find_flow(self, guesses: Guesses, t: float, too_much: float | None) -> float:
        """The flow at a locked wellhead pressure, or else a likely one. Raises an error if the well cannot comply."""
        read, inlet, name = guesses.__getitem__, self.inlet_state[t], label(self)
        if not (curve := self.output_curve(9, read, t)):
            raise SolveError(
                f"{name} is dead: at no flow does its water reach the surface from "
                f"{q.PRESSURE.show(read(inlet.pressure))} and {q.TEMPERATURE.show(inlet.point().temperature)}. "
                "It needs a pump, or a hotter or fuller reservoir."
            )
        (highest, least), (lowest, most) = curve[0], curve[-1]
        limit = f"about {q.MASS_FLOW.show(most)}, with {q.PRESSURE.show(lowest)} at the wellhead"
        if too_much is not None:
            fault = f"{name} is choked: it gives at most {limit}, not {q.MASS_FLOW.show(too_much)}. Lower the flow."
            if too_much < most:
                fault = (
                    f"{name} is dead at {q.MASS_FLOW.show(too_much)}: so slow a flow does not lift itself. Raise it."
                )
            if guesses.fixed(inlet.flow_mass) and not most < too_much < 1.05 * most:
                raise SolveError(fault)
            guesses.hint(fault)
            return most
        if not guesses.is_locked(self.pressure[t]):
            return least + 0.75 * (most - least)
        wanted = read(self.pressure[t])
        stated = f"{label(self.pressure)} = {q.PRESSURE.show(wanted)}"
        if guesses.fixed(self.pressure[t]) and not lowest <= wanted <= highest:
            fault = f"{name} is choked at {stated}: it gives at most {limit}. Add a Throttle after it."
            if wanted > highest:
                fault = f"{name} is dead at {stated}: it reaches only about {q.PRESSURE.show(highest)}. Lower it."
            if not lowest / 2 < wanted < 1.1 * highest:
                raise SolveError(fault)
            guesses.hint(fault)
        for (high, low_flow), (low, high_flow) in pairwise(curve):
            if low < wanted < high and self.discharge(high_flow, read, t).pressure < wanted:
                return root_between(
                    lambda flow: self.discharge(flow, read, t).pressure - wanted, low_flow, high_flow, 1e-3 * high_flow
                )
        return least if wanted >= highest else most

    def update_phases(self) -> None:
        for t in self.points:
            self.column[t].levels.update_phases()

    def verify(self, checks: Checks) -> None:
        super().verify(checks)
        for t in self.points:
            path, inlet, pressure = self.path(value_of, t), self.inlet_state[t], self.pressure[t].value
            levels = list(ascent(path, self.bottom_pressure[t].value, inlet.enth_mass.value, 0.04))[::-1]
            height = float(
                np.interp(pressure, [level.pressure for level in levels], [level.height for level in levels])
            )
            finer = partial(self._refine, t, min(self.column[t].levels.nodes + 4, _MOST_NODES))
            error = (height / path.length - 1) / HEIGHT_TOLERANCE
            checks.hold("fine_grid", error, 1.0, f"The flow up {label(self)} does not settle.", finer)
            flow = inlet.flow_mass.value
            if self.column[t].levels.choking.is_reached:
                checks.warn(f"{label(self)} is choked, at {q.MASS_FLOW.show(flow)}.")
            elif self.discharge(1.02 * flow, t=t).pressure > self.discharge(flow, t=t).pressure:
                checks.warn(
                    f"At {q.MASS_FLOW.show(flow)}, the pressure of {label(self)} rises with flow, so it may surge."
                )

    def _refine(self, t: float, nodes: int) -> None:
        replace(self.column[t], "levels", Column(self, t, nodes))
        self.column[t].levels.update_phases()


class Column(ScalarBlock):
    """Liquid up to the flash point, and then nodes that crowd towards it, evenly in the root of log pressure."""

    def __init__(self, well: FlashingWellData, t: float, count: int) -> None:
        super().__init__(concrete=True)
        self.nodes, self._of = count, (well, t)
        (places, integral, derivative), every = lobatto(count), range(count)
        water, inlet, path = well.fluid, well.inlet_state[t], well.path(number, t)
        bottom, top, flux = number(well.bottom_pressure[t]), number(well.pressure[t]), shared(path.flux)
        self.boiling_pressure, self.flash_pressure = (variable(q.PRESSURE, bounds=(1e3, None)) for _ in range(2))
        self.height, self.enthalpy = variable(q.LENGTH, every), variable(q.ENTHALPY, every)
        self.quality, self.momentum = variable(q.NUMBER, every), variable(q.PRESSURE, every)
        boiling, flash = number(self.boiling_pressure), number(self.flash_pressure)
        heights, enthalpies = ([number(var[k]) for k in every] for var in (self.height, self.enthalpy))

        self.boiling = Saturation(water, self.boiling_pressure)
        first = path.heating(0.0, number(inlet.temperature))
        last = path.heating(heights[0] / path.length, number(self.boiling.temperature))
        mean = (number(inlet.enth_mass) + enthalpies[0]) / 2 + heights[0] * (first - last) / 12  # of a cubic in height
        pressed = boiling + positive_part((bottom + flash) / 2 - boiling, 2e3)
        self.liquid = Node(inlet)
        self.mean_pressure = pyo.Constraint(expr=number(self.liquid.pressure) - pressed == 0)
        self.mean_enthalpy = pyo.Constraint(expr=number(self.liquid.enth_mass) - mean == 0)
        density, warmth = shared(self.liquid.dens_mass / unit_of(q.DENSITY)), number(self.liquid.temperature)
        resistance = q.GRAVITY * density + path.friction(density, viscosity(water, warmth, density))
        gain = path.heating(heights[0] / path.length / 2, warmth) - q.GRAVITY
        self.liquid_momentum = pyo.Constraint(expr=heights[0] * resistance == bottom - flash)
        self.liquid_energy = pyo.Constraint(expr=enthalpies[0] - number(inlet.enth_mass) == gain * heights[0])
        self.boiling_point = pyo.Constraint(expr=self.boiling.liquid.enthalpy == self.enthalpy[0])
        self.flash_point = pyo.Constraint(expr=flash == clipped(boiling, top, bottom, 2e3))

        self._pressures = [shared(flash * (top / flash) ** (x * x)) for x in places]
        self._domes = [Saturation(water, pressure * unit_of(q.PRESSURE)) for pressure in self._pressures]
        self.boiled, self.carried, flows, heating = pyo.ConstraintList(), pyo.ConstraintList(), [], []
        for k, dome in enumerate(self._domes):
            self.add_component(f"node_{k}", dome)
            liquid, vapour = (phase.density / unit_of(q.DENSITY) for phase in (dome.liquid, dome.vapour))
            flows.append(mixture(path, number(dome.temperature), liquid, vapour, self.quality[k]))
            heating.append(path.heating(heights[k] / path.length, number(dome.temperature)) - q.GRAVITY)
            excess = self.enthalpy[k] - (flux * flows[k].volume) ** 2 / 2 * unit_of(q.ENTHALPY) - dome.liquid.enthalpy
            self.boiled.add(self.quality[k] - positive_part(excess / dome.latent_heat, 2e-4) == 0)
            self.carried.add(self.momentum[k] == (self._pressures[k] + flux**2 * flows[k].volume) * unit_of(q.PRESSURE))
        drives = [shared(-weighted(row, [number(var) for var in self.momentum.values()])) for row in derivative]
        climbs = [shared(drive / flow.resistance) for drive, flow in zip(drives, flows, strict=True)]
        gains = [climb * each for climb, each in zip(climbs, heating, strict=True)]
        self.momentum_balance = pyo.Constraint(
            every[1:], rule=lambda _, k: heights[k] - heights[0] == weighted(integral[k], climbs)
        )
        self.energy_balance = pyo.Constraint(
            every[1:], rule=lambda _, k: enthalpies[k] - enthalpies[0] == weighted(integral[k], gains)
        )
        self.surface = pyo.Constraint(expr=heights[-1] - path.length == 0)
        self.delivery = pyo.Constraint(expr=well.outlet_state[t].enth_mass - self.enthalpy[count - 1] == 0)
        self.flash_depth = pyo.Constraint(expr=well.flash_depth[t] == well.depth - self.height[0])
        self.choking = Limit(-drives[-1] / top, 1e-3, 1.0, lambda *_: f"{label(well)} is choked. Lower its flow.")

    def update_phases(self) -> None:
        well, t = self._of
        inlet, water = well.inlet_state[t], well.fluid
        if None in (
            inlet.flow_mass.value,
            inlet.pressure.value,
            inlet.enth_mass.value,
            well.outlet_state[t].pressure.value,
        ):
            return  # the port reports what is missing
        path, top = well.path(value_of, t), well.outlet_state[t].pressure.value
        well.pressure[t].value = top
        bottom = max(inlet.pressure.value - path.flow / well.productivity_index.value, 1.05 * top)
        levels = np.array(list(ascent(path, bottom, inlet.enth_mass.value, 0.1))[::-1])

        def at(pressure: float, column: int) -> float:
            return float(np.interp(pressure, levels[:, 0], levels[:, column]))

        boiling = water.boiling_with(at(max(water.boiling_with(inlet.enth_mass.value).pressure, top), 2)).pressure
        self.boiling_pressure.value, self.flash_pressure.value = boiling, min(max(boiling, top), bottom)
        self.boiling.update_phases()
        for k, dome in enumerate(self._domes):
            dome.update_phases()
            pressure = evaluate(self._pressures[k])
            self.height[k].value, self.enthalpy[k].value = at(pressure, 1), at(pressure, 2)
            self.quality[k].value = max(water.saturated(pressure).quality(self.enthalpy[k].value), 0.0)
            self.momentum[k].value = None
        self.liquid.pressure.value = max((bottom + self.flash_pressure.value) / 2, boiling)
        self.liquid.enth_mass.value = (inlet.enth_mass.value + self.enthalpy[0].value) / 2
        self.liquid.phase.update_phases()


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    FlashingWell = FlashingWellData
