"""Initial values for a reservoir's loop: the flow of the least rough cost, and the pumps and valves that go with it."""

import math
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock

from fumarole import defaults
from fumarole import quantities as q
from fumarole.costing import gengeo_field
from fumarole.costing.indices import Prices
from fumarole.errors import SolveError
from fumarole.flowsheets.resources.circulation import IDLE, Circulation
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.structure import label
from fumarole.properties.substance import PropertyError, StatePoint
from fumarole.properties.transport import boiling_pressure, dome_pressure
from fumarole.solver import Guesses
from fumarole.units.subsurface.flashing_well import FlashingWellData

_PLANT_COST, _UTILISATION, _PUMP_EFFICIENCY, _FAN_LOAD = 3.0, 0.4, 0.72, 0.025  # rough, and USD/W for the first
_DEEP, _DENSITY = 4000.0, 970.0
_CO2_APPROACH = 6.0  # K from the air to the condensing CO2
_CLEARLY = 1.05  # a rough figure must pass a limit by this factor to cast doubt on it
_EACH_KELVIN = 1e6  # the net work that stands for each kelvin by which the plant is fed too cold
_HOPELESS = -1e9  # the net work of a circuit that no solve could mend


class Circuit(NamedTuple):
    """A rough solution of the loop, for each kilogram."""

    bottom: StatePoint  # of the producers
    lift: float  # by the production pump
    push: float  # by the injection pump
    spare: float  # taken by the valve
    gross: float
    net: float
    fault: str = ""
    boiling_depth: float = 0.0  # above which an unpumped producer has less than a pump's intake needs


class ReservoirUnits(Circulation):
    """The units of a reservoir's loop, in the order of the flow. Those that a layout may lack are None."""

    loop: pyo.Block  # holds the limits that span the loop
    reservoir: pyo.Block
    inflow: pyo.Block | None = None
    producer: pyo.Block
    production_pump: pyo.Block | None = None
    riser: pyo.Block | None = None
    pipeline: pyo.Block | None = None
    injection_pump: pyo.Block | None = None
    injector: pyo.Block
    valve: pyo.Block  # takes any pressure that the loop has to spare

    @property
    def is_flashed(self) -> bool:
        return any(section.flashes for section in self.downstream())


class ReservoirStart(SolveHooks, ScalarBlock):
    """Gives the whole loop its initial values, from a shortcut model of it."""

    def __init__(self, units: ReservoirUnits) -> None:
        super().__init__(concrete=True)
        self._units = units

    def start(self, guesses: Guesses) -> None:
        units, times = self._units, list(self.parent_block().time)
        reservoir = units.reservoir
        units.rock.start(guesses)
        units.air.start(guesses)
        for name, usual in (defaults.RESERVOIR | {"depth": _DEEP}).items():
            guesses.lock(reservoir.component(name), usual)
        for t in times:
            guesses.choose(reservoir.age[t], 1.0)
        reservoir.start_rock(guesses)
        shortcut = ShortcutLoop(units, guesses)
        for group in [times] if reservoir.config.lifetime else [[t] for t in times]:
            flow = shortcut.best_flow(group)
            for t in group:
                guesses.lock(reservoir.flow[t], flow)
                shortcut.lock(t, shortcut.circuit(t, flow))
            if units.production_pump is not None and flow <= guesses.bounds(reservoir.flow[group[0]])[0]:
                shortcut.doubt_pump(units.production_pump, group, flow)


class ShortcutLoop:
    """The loop in plain numbers, with a plant that turns a set share of the exergy into power."""

    def __init__(self, units: ReservoirUnits, guesses: Guesses) -> None:
        self.units, self.guesses, self.read = units, guesses, guesses.__getitem__
        self.reservoir, self.fluid, self.key = units.reservoir, units.reservoir.fluid, units.key
        self.lifts, self.pushes = units.production_pump is not None, units.injection_pump is not None
        self.flashes = isinstance(units.producer, FlashingWellData)
        self.plants = list(units.downstream())

    def best_flow(self, times: list[float]) -> float:
        layout, read = self.reservoir.layout, self.read
        low, high = self.guesses.bounds(self.reservoir.flow[times[0]])
        well = gengeo_field.well(
            Prices(defaults.COST_YEAR), read(self.reservoir.depth), read(self.reservoir.well_diameter)
        )
        field, costs, nets, faults = well * (layout.producers + layout.injectors + 1) / layout.pairs, {}, {}, {}
        for flow in sorted(set(np.clip(np.geomspace(2, 400, 14), low, high).tolist())):
            circuits = [self.circuit(t, flow) for t in dict.fromkeys([times[0], times[-1]])]
            faults[flow] = next((circuit.fault for circuit in circuits if circuit.fault), "")
            nets[flow] = sum(circuit.net for circuit in circuits) / len(circuits)
            if nets[flow] > 0 and not faults[flow]:
                costs[flow] = (field + _PLANT_COST * flow * circuits[0].gross) / (flow * nets[flow])
            if costs and costs.get(flow, math.inf) > 1.3 * min(costs.values()):
                break
        if costs:
            return min(costs, key=costs.__getitem__)
        flow = max(nets, key=lambda each: (not faults[each], nets[each]))
        if faults[flow] and (not self.fluid.is_water and nets[flow] == _HOPELESS):
            raise SolveError(faults[flow])
        if faults[flow] and not self.flashes:
            self.guesses.hint(faults[flow])
        elif not self.units.is_flashed and low < high and any(plant.sells_power for plant in self.plants):
            self.guesses.hint(
                "This plant yields no net power: at any flow, pumping the fluid through the rock takes more than it "
                "makes. It needs a hotter or more permeable reservoir."
            )
        return flow

    def doubt_pump(self, pump: pyo.Block, times: list[float], flow: float) -> None:
        """At the least flow allowed, the production pump may be set too high, or be too weak."""
        units, circuits = self.units, [self.circuit(t, flow) for t in times]
        depth, lift = max(each.boiling_depth for each in circuits), max(each.lift for each in circuits)
        deepest, most = (self.guesses.bounds(var)[1] for var in (units.producer.top, pump.max_rise))
        if depth > _CLEARLY * deepest or lift > _CLEARLY * most:
            advice = pump.advice(depth - self.guesses.choose(units.producer.top, depth), lift)
            pumping = (circuits[0].lift + circuits[0].push) / _DENSITY / _PUMP_EFFICIENCY
            if pumping > circuits[0].gross and not any(plant.sells_heat for plant in self.plants):
                advice = (
                    f"Lower the flow, or widen {self.key('well_diameter')}: with such a {self.key('pump_depth')} and "
                    f"{self.key('max_pump_rise')}, the pumps would take about all that the plant makes."
                )
            self.guesses.hint(
                f"At {self.key('flow')} = {q.MASS_FLOW.show(flow)}, the wells lose too much pressure for "
                f"{label(pump)}. "
                f"It would have to lie at about {q.LENGTH.show(round(depth, -1))} and give about "
                f"{q.PRESSURE.show(round(lift, -5))}. {advice}"
            )

    def _sink(self, t: float) -> float:
        air = self.read(self.units.air.temperature[t])
        if self.fluid.is_water:
            return max(air, q.ZERO_CELSIUS) + 15
        if (condenser := next((plant.condenser for plant in self.plants if plant.condenser is not None), None)) is None:
            return air + _CO2_APPROACH
        low, high = self.guesses.bounds(condenser.condensing_temperature[t])
        approach = condenser.component("approach")
        least, most = (0.0, math.inf) if approach is None else self.guesses.bounds(approach[t])
        return min(max(air + min(max(_CO2_APPROACH, least), most), low), high)

    def _march(self, unit: pyo.Block, t: float, flow: float, start: StatePoint, steps: int = 1) -> StatePoint:
        inlet, total = unit.inlet_state[t].flow_mass, flow * self.reservoir.layout.pairs
        path = unit.path(lambda var: total if var is inlet else self.read(var), t)
        return path.outlet(self.fluid, start.pressure, start.enthalpy, steps)

    def circuit(self, t: float, flow: float) -> Circuit:
        fluid, reservoir, sink = self.fluid, self.reservoir, self._sink(t)
        pressure, hottest = self.read(reservoir.pressure), self.read(reservoir.temperature)
        injected = (
            sink + min(0.4 * (hottest - sink), 45.0) if fluid.is_water else sink + 0.007 * self.read(reservoir.depth)
        )
        injected = max(injected, self.guesses.bounds(self.units.injector.temperature[t])[0])
        temperature, drop = reservoir.estimate(self.read, t, flow, injected)
        bottom = fluid.at_temperature(pressure, temperature)
        try:
            circuit = (self._water if fluid.is_water else self._co2)(t, flow, bottom, drop, injected)
        except PropertyError:
            fault = (
                f"At {self.key('flow')} = {q.MASS_FLOW.show(flow)}, the wells run out of pressure. {self._ways_out()}"
            )
            return Circuit(bottom, IDLE, drop, IDLE, 0.0, 10 * _HOPELESS, fault)
        pump = self.units.production_pump
        is_fractured = pressure + drop > self.read(reservoir.fracture_gradient) * self.read(reservoir.depth)
        is_beyond = is_fractured or (pump is not None and circuit.lift > self.read(pump.max_rise))
        is_beyond = is_beyond or (not self.pushes and circuit.push > IDLE)
        return circuit._replace(net=min(circuit.net, -circuit.push - circuit.lift)) if is_beyond else circuit

    def _ways_out(self) -> str:
        advice = f"Lower it, or widen {self.key('well_diameter')}."
        if self.lifts:
            advice += f" No {self.key('pump_depth')} or {self.key('max_pump_rise')} is likely to make up so much."
        return advice

    def _drawn(self, flow: float, bottom: StatePoint) -> StatePoint:
        if (inflow := self.units.inflow) is None:
            return bottom
        each = flow * self.reservoir.layout.pairs / self.reservoir.layout.producers
        return bottom._replace(pressure=bottom.pressure - each / self.read(inflow.productivity_index))

    def _water(self, t: float, flow: float, bottom: StatePoint, drop: float, injected: float) -> Circuit:
        units, water, sink = self.units, self.fluid, self.fluid.saturated_at(self._sink(t)).liquid
        lift, extra, fault, boiling_depth = 0.0, 0.0, "", 0.0
        if self.flashes:
            inlet, total = units.producer.inlet_state[t], flow * self.reservoir.layout.pairs
            given = {id(inlet.pressure): bottom.pressure, id(inlet.enth_mass): bottom.enthalpy}
            level = units.producer.discharge(total, lambda var: given.get(id(var)) or self.read(var), t)
            if level.height < self.read(self.reservoir.depth) or level.pressure < 1.5e5:
                fault = "The wells do not flow."
            head, plant = water.boiling_with(level.enthalpy).liquid, 2e5
        else:
            floor = plant = boiling_pressure(self.read(self.reservoir.temperature)) + self.read(
                units.loop.boiling_margin
            )
            boost, head = 300e5, self._drawn(flow, bottom)  # keeps it liquid on the way, and is taken off at the top
            head = head._replace(pressure=head.pressure + boost)
            for duct in (units.producer, units.riser, units.pipeline):
                head = head if duct is None else self._march(duct, t, flow, head)
            lighter = 0.6 * (head.density - water.at_enthalpy(max(head.pressure - boost, floor), head.enthalpy).density)
            plant = head.pressure - boost + lighter * q.GRAVITY * self.read(self.reservoir.depth)
            head = water.boiling_with(min(head.enthalpy, 2e6)).liquid
        start = water.at_temperature(60e5, injected)
        needed = bottom.pressure + drop - (self._march(units.injector, t, flow, start).pressure - start.pressure)
        if self.lifts and not self.pushes:
            extra = max(floor - needed, 0.0)
            push, lift = 0.0, needed - plant
            spare, lift = max(-lift, 0.0), max(lift, 0.0)
        else:
            lift = max(floor - plant, 0.0) if self.lifts else 0.0
            leaving = 2e5 if units.is_flashed else plant + lift
            push, spare = max(needed - leaving, 0.0), max(leaving - needed, 0.0)
        if units.production_pump is not None:
            lacking = (
                boiling_pressure(bottom.temperature) + self.read(units.production_pump.suction_margin) - plant - extra
            )
            boiling_depth = self.read(self.reservoir.depth) * lacking / (self._drawn(flow, bottom).pressure - plant)
        gross = _UTILISATION * (head.enthalpy - sink.enthalpy - sink.temperature * (head.entropy - sink.entropy))
        net = gross - (lift + push) / _DENSITY / _PUMP_EFFICIENCY
        if (lacking := units.plant_temperature(self.guesses, t) - head.temperature) > 0:
            net = -_EACH_KELVIN * lacking
        bottom = bottom._replace(pressure=bottom.pressure + extra)
        return Circuit(bottom, lift, push, spare, gross, net, fault, max(boiling_depth, 0.0))

    def _co2(self, t: float, flow: float, bottom: StatePoint, drop: float, injected: float) -> Circuit:
        units, co2 = self.units, self.fluid
        liquid = co2.saturated_at(self._sink(t)).liquid
        head = self._march(units.pipeline, t, flow, self._march(units.producer, t, flow, self._drawn(flow, bottom), 2))
        push = 0.0
        for _ in range(3):
            start = liquid._replace(
                pressure=liquid.pressure + push + 1e4, enthalpy=liquid.enthalpy + push / liquid.density
            )
            lacking = bottom.pressure + drop - self._march(units.injector, t, flow, start).pressure
            if (push := max(push + 0.75 * lacking, 0.0)) == 0:
                break
        spare = 0.0 if push else -lacking
        if head.pressure < (needed := max(liquid.pressure + 1e5, dome_pressure(co2, head.enthalpy))):
            fault = (
                f"This plant yields no net power: CO2 at {q.TEMPERATURE.show(bottom.temperature)} is too heavy to "
                f"rise. It reaches the turbine at {q.PRESSURE.show(head.pressure)}, but needs more than "
                f"{q.PRESSURE.show(needed)} to stay one phase and to expand. Use a deeper or hotter reservoir, "
                "or less flow."
            )
            is_hopeless = head.pressure < needed - 8e5
            return Circuit(bottom, 0.0, push, spare, 0.0, _HOPELESS if is_hopeless else head.pressure - 1e8, fault)
        gross = 0.8 * (head.enthalpy - co2.at_entropy(liquid.pressure, head.entropy).enthalpy)
        net = gross - push / liquid.density / 0.85 - _FAN_LOAD * (head.enthalpy - gross - liquid.enthalpy)
        return Circuit(bottom, 0.0, push, spare, gross, net)

    def lock(self, t: float, circuit: Circuit) -> None:
        units, lock, outlet = self.units, self.guesses.lock, self.reservoir.outlet_state[t]
        total = lock(outlet.flow_mass, self.read(self.reservoir.flow[t]) * self.reservoir.layout.pairs)
        lock(outlet.pressure, circuit.bottom.pressure)
        lock(outlet.enth_mass, circuit.bottom.enthalpy)
        lock(self.reservoir.overpressure[t], circuit.bottom.pressure - self.read(self.reservoir.pressure))
        if (inflow := units.inflow) is not None:
            lock(
                inflow.pressure_drop[t], total / self.reservoir.layout.producers / self.read(inflow.productivity_index)
            )
        for pump, rise in ((units.production_pump, circuit.lift), (units.injection_pump, circuit.push)):
            if pump is not None:
                lock(pump.pressure_rise[t], rise + IDLE)
        lock(units.valve.pressure_drop[t], circuit.spare + IDLE)
