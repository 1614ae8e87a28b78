"""What porous and fractured reservoirs share: their wells' pattern, their limits, and their history."""

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, get_args

import pyomo.environ as pyo
from idaes.core import StateBlock, StateBlockData
from pyomo.common.config import Bool, ConfigValue, In, PositiveFloat

from fumarole import defaults
from fumarole import quantities as q
from fumarole.errors import InputError
from fumarole.modelling.algebra import Term, shared
from fumarole.modelling.checks import Checks
from fumarole.modelling.hooks import mean, replace
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.limit import Limit
from fumarole.modelling.structure import label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import number, unit_of, variable
from fumarole.properties.transport import check_geofluid, viscosity
from fumarole.units.base import Unit
from fumarole.units.subsurface.patterns import pattern
from fumarole.units.subsurface.rock import Read, require_rock

if TYPE_CHECKING:
    from fumarole.solver.results.report import Report

STAGES = (0.0, 0.5, 1.0)  # shares of the cooling over a life, at its three operating points
_FIRST_YEAR_COOLING = 0.5  # of the way to the injection temperature; yearly steps cannot follow a faster fall
_HEAT_CAPACITY_SHORTFALL = 0.1
_NUDGE = 500.0  # J/kg, over which a heat capacity is taken


class Sample(NamedTuple):
    """The fluid at one place, as plain numbers."""

    temperature: Term
    density: Term
    viscosity: Term
    heat_capacity: Term


class Sweep(NamedTuple):
    """The flow from one injector to one producer. ``keep(term, name)`` gives a term a value of its own,
    which results show unless its name starts with an underscore."""

    flow: Term
    injected: Sample
    native: Sample
    keep: Callable[..., Term]

    @property
    def carried(self) -> Term:
        """The heat-capacity rate of the flow, in W/K."""
        return self.flow * (self.injected.heat_capacity + self.native.heat_capacity) / 2


class Reservoir(Unit):
    """Takes fluid at the injectors' bottom, and gives it at the producers', at the reservoir's ``pressure``.

    Specify ``depth``, and ``flow``, that from one injector to one producer. The inlet's pressure is then set by
    the impedance, and the inlet's enthalpy cools the outlet. What is produced need not all be injected.

    With ``lifetime``, the flowsheet's three operating points are the first year, the last, and the state
    halfway between their temperatures. Each year is a blend of them, and sets their weights.
    """

    is_in_shortcut = False
    CONFIG = Unit.CONFIG()
    CONFIG.declare("rock", ConfigValue(description="The site's rock, a Rock block"))
    CONFIG.declare("pattern", ConfigValue(defaults.PATTERN, In(get_args(defaults.Pattern)), "Layout of the wells"))
    CONFIG.declare(
        "patterns_per_side", ConfigValue(1, In(range(1, 11)), "Number of five-spots along the side of a square field")
    )
    CONFIG.declare("depleting", ConfigValue(True, Bool, "Whether the rock cools; if not, its heat is replenished"))
    CONFIG.declare(
        "lifetime", ConfigValue(domain=PositiveFloat, description="Years of operation, to model the whole life")
    )
    CONFIG.declare("hydrostatic", ConfigValue(True, Bool, "Whether its pressure is hydrostatic; if not, specify it"))

    is_underground = True

    why_not_operable = "is a model of the rock over its life. Give its output as the conditions of a BrineSource"

    def build(self) -> None:
        super().build()
        config, rock, time = self.config, require_rock(self), self.time
        self.fluid, self.layout = config.property_package.substance, pattern(config.pattern, config.patterns_per_side)
        check_geofluid(self.fluid, label(self))
        phase = "liquid" if self.fluid.is_water else "single"
        inlet, outlet = self.add_inlet(phase=phase), self.add_outlet(phase=phase)
        native, *self._nudged = (self.add_state(name, phase) for name in ("native", "warmer_native", "warmer_inlet"))
        self.depth = variable(q.LENGTH, bounds=(1, None), design=True, doc="Depth of the wells' bottom")
        for name, doc in (
            ("well_spacing", "Distance from injector to producer"),
            ("well_diameter", "Diameter of every well"),
        ):
            self.add_component(name, variable(q.LENGTH, fixed=defaults.RESERVOIR[name], bounds=(0.01, None), doc=doc))
        self.flow = variable(
            q.MASS_FLOW, time, bounds=(1e-3, None), design=True, doc="Mass flow from one injector to one producer"
        )
        self.age = variable(
            q.YEARS,
            time,
            fixed=defaults.WELL_AGE,
            bounds=(defaults.LEAST_AGE, None),
            doc="Time since the start of operation",
        )
        self.temperature = variable(q.TEMPERATURE, doc="Initial temperature of the rock")
        self.pressure = variable(q.PRESSURE, bounds=(1e4, None), doc="Reservoir pressure at the producers")
        self.overpressure = variable(
            q.PRESSURE_DIFFERENCE, time, fixed=0.0, doc="Rise in the producers' pressure that injection causes"
        )
        self.fracture_gradient = variable(
            q.PRESSURE_GRADIENT,
            fixed=defaults.FRACTURE_GRADIENT,
            doc="Fracture pressure per unit of depth, which limits injection",
        )
        self.retention = variable(
            q.NUMBER, time, doc="Outlet's excess over the injection temperature, as a share of the rock's excess"
        )
        self.add_formation()

        self.geotherm = pyo.Constraint(
            expr=self.temperature == rock.temperature(number, number(self.depth)) * pyo.units.K
        )
        if config.hydrostatic:
            self.column = pyo.Constraint(
                expr=self.pressure == defaults.HYDROSTATIC_GRADIENT * number(self.depth) * pyo.units.Pa
            )
        self.equate("production", lambda t: outlet[t].flow_mass == self.layout.pairs * self.flow[t])
        self.equate("outlet_pressure", lambda t: outlet[t].pressure == self.pressure + self.overpressure[t])
        self.equate("native_pressure", lambda t: native[t].pressure == self.pressure)
        self.equate("native_temperature", lambda t: native[t].temperature - self.temperature == 0)
        self.conserve_mass([outlet], [native], "native_flow")
        for name, state, warmer in zip(("native", "inlet"), (native, inlet), self._nudged, strict=True):
            self._nudge(name, state, warmer)

        def resistance(t: float) -> Term:

            mean_flow = (number(inlet[t].flow_mass) + number(outlet[t].flow_mass)) / 2 / self.layout.pairs
            return mean_flow * self.impedance_at(number, t, *self._samples(t)) * pyo.units.Pa

        self.define("pressure_drop", q.PRESSURE_DIFFERENCE, resistance, "Pressure drop from injector to producer")
        self.equate("injection", lambda t: inlet[t].pressure - outlet[t].pressure == self.pressure_drop[t])
        self.define(
            "heat",
            q.POWER,
            lambda t: outlet[t].flow_mass * (outlet[t].enth_mass - inlet[t].enth_mass),
            "Heat that the fluid gains",
        )
        for k, t in enumerate(self.points):
            fractures_at = self.fracture_gradient * self.depth
            self.add_component(
                f"fracturing_{k}", Limit(inlet[t].pressure, fractures_at, self.pressure, self._fractures)
            )
        if config.lifetime is not None:
            self._add_life(config.lifetime)
        self._steps: list[int] = []
        self.assemble()

    # What a formation supplies

    def add_formation(self) -> None:
        raise NotImplementedError

    def impedance_at(self, read: Read, t: float, injected: Sample, native: Sample) -> Term:
        """The pressure drop for each unit of the flow from one injector to one producer."""
        raise NotImplementedError

    def history(self, read: Read, sweep: Sweep, step: Term, steps: int) -> list[Term]:
        """The retention after each of some equal steps, in years."""
        raise NotImplementedError

    def _nudge(self, name: str, state: StateBlock, warmer: StateBlock) -> None:
        self.conserve_mass([state], [warmer], f"warmer_{name}_flow")
        self.equate(f"warmer_{name}_pressure", lambda t: warmer[t].pressure == state[t].pressure)
        self.equate(
            f"warmer_{name}_enthalpy",
            lambda t: warmer[t].enth_mass == state[t].enth_mass + _NUDGE * unit_of(q.ENTHALPY),
        )

    def _samples(self, t: float) -> tuple[Sample, Sample]:
        def sample(state: StateBlockData, warmer: StateBlockData) -> Sample:
            temperature, density = number(state.temperature), state.dens_mass / unit_of(q.DENSITY)
            heat_capacity = _NUDGE / (number(warmer.temperature) - temperature)
            return Sample(temperature, density, viscosity(self.fluid, temperature, density), heat_capacity)

        return sample(self.inlet_state[t], self._nudged[1][t]), sample(self.native_state[t], self._nudged[0][t])

    def _fractures(self, needed: float, most: float) -> str:
        return (
            f"This flow needs {q.PRESSURE.show(needed)} at the injector's bottom, but the rock fractures at "
            f"{q.PRESSURE.show(most)} ({label(self.fracture_gradient)}). Lower {label(self.flow)}."
        )

    def _add_life(self, lifetime: float) -> None:
        flowsheet, years = self.flowsheet(), range(math.ceil(lifetime - 1e-9))
        if len(self.points) != len(STAGES) or flowsheet.component("weight") is not None:
            raise InputError(
                f"With a lifetime, {label(self)} needs three operating points, and sets their weights itself."
            )
        for t, stage in zip(self.points, STAGES, strict=True):
            self.age[t].fix(0.5 + stage * max(lifetime - 1, 0.0))
        first = self.points[0]
        self.steady_flow = pyo.Constraint(self.points[1:], rule=lambda _, t: self.flow[t] == self.flow[first])
        self.yearly_retention, self.blend = variable(q.NUMBER, years), variable(q.NUMBER, years, range(3))
        left = self.yearly_retention
        self.blending = pyo.ConstraintList()
        for year in years:
            # With no cooling to speak of, the years are spread by their age instead.
            stage = (left[0] - left[year] + 1e-2 * year / max(years[-1], 1)) / (left[0] - left[years[-1]] + 1e-2)
            side = shared(2 * stage - 1)
            ends = shared(((side**2 + 0.04) / 1.04) ** 0.5)
            for k, share in enumerate(((ends - side) / 2, 1 - ends, (ends + side) / 2)):
                self.blending.add(self.blend[year, k] == share)
        flowsheet.weight, run = variable(q.NUMBER, self.time), [min(lifetime - year, 1.0) / lifetime for year in years]
        self.weighting = pyo.Constraint(
            range(3),
            rule=lambda _, k: flowsheet.weight[self.points[k]] == sum(run[y] * self.blend[y, k] for y in years),
        )

    def yearly(self, var: pyo.Var) -> list[Term]:
        """A quantity of the operating points in each year of the life, without its unit."""
        values = [number(var[t]) for t in self.points]
        return [shared(sum(self.blend[year, k] * values[k] for k in range(3))) for year in self.yearly_retention]

    def _step_counts(self) -> list[int]:
        return [max(round(age.value or 1), 1) for age in self.age.values()]

    def is_stale(self) -> bool:
        return self._steps != self._step_counts()

    def retentions(self, read: Read, t: float, sweep: Sweep) -> list[Term]:
        """At this point's age; or with a lifetime, the mean of each year."""
        steps = (
            self._step_counts()[self.points.index(t)] if self.config.lifetime is None else len(self.yearly_retention)
        )
        if not self.config.depleting:
            return [1.0] * (1 if self.config.lifetime is None else steps)
        if self.config.lifetime is None:
            return self.history(read, sweep, read(self.age[t]) / steps, steps)[-1:]
        ends = self.history(read, sweep, 1.0, steps)
        return [(start + end) / 2 for start, end in zip([1.0, *ends], ends, strict=False)]

    def assemble(self) -> None:
        super().assemble()
        if not self.is_stale():
            return
        self._steps, first, equations = self._step_counts(), self.points[0], []
        self._named: dict[tuple[float, str], Term] = {}
        replace(self, "kept", pyo.VarList())
        self.kept.kind, self.kept.is_design = q.NUMBER, False

        def keep(t: float, term: Term, name: str = "") -> Term:
            var = self._named[t, name] = self.kept.add()
            equations.append(var == term)
            return var

        def sweep(t: float) -> Sweep:
            return Sweep(number(self.flow[t]), *self._samples(t), partial(keep, t))

        entering = {t: self.inlet_state[t].temperature for t in self.points}
        if self.config.lifetime is None:
            left = {t: self.retentions(number, t, sweep(t))[0] for t in self.points}
        else:
            yearly = self.retentions(number, first, sweep(first))
            equations += [var == value for var, value in zip(self.yearly_retention.values(), yearly, strict=True)]
            start, end = self.yearly_retention[0], self.yearly_retention[len(yearly) - 1]
            left = {t: start + stage * (end - start) for t, stage in zip(self.points, STAGES, strict=True)}
            # The rock remembers each point for as long as it lasts, or it would pay to waste a brief one's heat.
            entering = dict.fromkeys(entering, shared(sum(self.flowsheet().weight[t] * entering[t] for t in entering)))
        for t in self.points:
            cooling = (1 - self.retention[t]) * (self.temperature - entering[t])
            equations += [self.retention[t] == left[t], self.outlet_state[t].temperature == self.temperature - cooling]
        replace(self, "depletion", pyo.Constraint(range(len(equations)), rule=lambda _, k: equations[k]))

    def estimate(self, read: Read, t: float, flow: float, injected: float) -> tuple[float, float]:
        """The outlet's temperature and the pressure drop, for a flow injected at a temperature."""
        pressure, hottest = read(self.pressure), read(self.temperature)
        samples = []
        for temperature in (injected, hottest):
            point = self.fluid.at_temperature(pressure, temperature)
            heat_capacity = self.fluid.at_temperature(pressure, temperature + 1).enthalpy - point.enthalpy
            samples.append(
                Sample(temperature, point.density, viscosity(self.fluid, temperature, point.density), heat_capacity)
            )
        left = self.retentions(read, t, Sweep(flow, samples[0], samples[1], lambda term, *_: evaluate(term)))
        first, last = evaluate(left[0]), evaluate(left[-1])
        stage = 0.0 if self.config.lifetime is None else STAGES[self.points.index(t)]
        outlet = injected + (first + stage * (last - first)) * (hottest - injected)
        return outlet, flow * self.impedance_at(read, t, *samples)

    def start_rock(self, guesses: Guesses) -> None:
        """Guess what does not depend on the flow."""
        read, rock = guesses.__getitem__, self.config.rock
        for name, usual in defaults.RESERVOIR.items():
            guesses.choose(self.component(name), usual)
        if guesses.fixed(self.temperature) and not guesses.fixed(rock.gradient):
            guesses.lock(rock.gradient, (read(self.temperature) - read(rock.surface_temperature)) / read(self.depth))
        guesses.lock(self.temperature, rock.temperature(read, read(self.depth)))
        guesses.lock(self.pressure, defaults.HYDROSTATIC_GRADIENT * read(self.depth))

    def start_at(self, guesses: Guesses, t: float) -> None:
        read, inlet, outlet = guesses.__getitem__, self.inlet_state[t], self.outlet_state[t]
        self.start_rock(guesses)
        flow = guesses.choose(self.flow[t], 30.0)
        guesses.lock(outlet.flow_mass, self.layout.pairs * flow)
        guesses.lock(outlet.pressure, read(self.pressure) + guesses.choose(self.overpressure[t], 0.0))
        native = self.fluid.at_temperature(read(self.pressure), read(self.temperature))
        guesses.lock(self.native_state[t].enth_mass, native.enthalpy)
        guesses.set(self._nudged[0][t].enth_mass, native.enthalpy + _NUDGE)
        if not guesses.is_locked(outlet.enth_mass):
            injected = (read(self.config.rock.surface_temperature) * 2 + native.temperature) / 3
            if guesses.known(inlet.enth_mass):
                injected = self.fluid.at_enthalpy(native.pressure, read(inlet.enth_mass)).temperature
            temperature, drop = self.estimate(read, t, flow, injected)
            guesses.lock(outlet.enth_mass, self.fluid.at_temperature(native.pressure, temperature).enthalpy)
            guesses.set(inlet.pressure, native.pressure + drop)
        guesses.set(self._nudged[1][t].enth_mass, read(inlet.enth_mass) + _NUDGE)

    def update_phases(self) -> None:
        for var in (*self.kept.values(), *self.retention.values()):
            var.value = None

    def audit(self, checks: Checks) -> None:
        super().audit(checks)
        if not self.config.depleting:
            return
        if (
            self.config.lifetime is not None
            and (cooled := 2 * (1 - self.yearly_retention[0].value)) > _FIRST_YEAR_COOLING
        ):
            checks.warn(
                f"{label(self)} cools {cooled:.0%} of the way to the injection temperature in its first year. Yearly "
                f"steps cannot follow that, and may overstate its heat. Lower {label(self.flow)}."
            )
        cooling = [t for t in self.points if self.retention[t].value < 0.99]
        if (shortfall := max(map(self._heat_capacity_shortfall, cooling), default=0.0)) > _HEAT_CAPACITY_SHORTFALL:
            checks.warn(
                f"{label(self)} cools faster than is shown: the heat capacity of its fluid is taken from its two ends, "
                f"which is {shortfall:.0%} below the true mean."
            )

    def _heat_capacity_shortfall(self, t: float) -> float:
        """How far the mean of both ends' heat capacities falls short of the true mean, as it does for CO2."""
        injected, native = self.inlet_state[t].point(), self.native_state[t].point()
        if (rise := native.temperature - injected.temperature) < 1.0:
            return 0.0
        true = (native.enthalpy - self.fluid.at_temperature(native.pressure, injected.temperature).enthalpy) / rise
        return 1 - sum(evaluate(sample.heat_capacity) for sample in self._samples(t)) / 2 / true

    def why_no_output(self) -> list[str]:
        drop, flow = (evaluate(mean(self.flowsheet(), var)) for var in (self.pressure_drop, self.flow))
        return [
            f"The rock is at {q.TEMPERATURE.show(self.temperature.value)}, and takes "
            f"{q.PRESSURE_DIFFERENCE.show(drop)} to pass {q.MASS_FLOW.show(flow)}."
        ]

    def describe(self, report: "Report") -> None:
        super().describe(report)
        for (t, name), var in self._named.items():
            if name and not name.startswith("_"):
                report.equipment[t][label(self)][name] = q.NUMBER.figure(var.value)

    def energy_gain(self, t: float) -> Term:
        recharge = self.outlet_state[t].flow_mass - self.inlet_state[t].flow_mass
        return self.heat[t] + recharge * self.inlet_state[t].enth_mass

    def mass_gain(self, t: float) -> Term:
        return self.outlet_state[t].flow_mass - self.inlet_state[t].flow_mass
