"""Choose a sufficient set of specifications for a design, and what to optimise.

The unknowns are every stream's flow, pressure and enthalpy. The null space of the Jacobian of the units' laws holds the
directions in which the design can move. A specification is kept if it clearly restrains one that is still open.
"""

from dataclasses import dataclass

import numpy as np
from laws import ALIASES, HEAT, Variable, equations, pinch
from sheet import Stream, require

STEP = 1e-5
CLEARLY = 0.04  # the least scaled slope of a specification along the directions that are still open
LEAST_SINGULAR_VALUE = 0.01  # of the scaled Jacobian of all the specifications
KELVINS = ("temperature", "superheat", "subcooling", "difference", "pinch", "range", "approach")


@dataclass(eq=False)
class Specification:
    """A variable, or the ``ratio`` or ``difference`` of two in a constraint. It is fixed unless it has ``bounds``."""

    variables: tuple
    relation: str | None = None
    role: str = "inverse"
    value: float = 0.0
    bounds: tuple | None = None

    def __str__(self):
        return (" / " if self.relation == "ratio" else " - ").join(map(str, self.variables))

    @property
    def quantity(self):
        return self.relation or self.variables[0].meaning[1]

    def measure(self, sheet, fineness=1):
        first, *second = (variable.value(sheet, fineness) for variable in self.variables)
        return first / second[0] if self.relation == "ratio" else first - sum(second)

    @property
    def scale(self):
        if self.quantity.endswith(KELVINS):
            return 30.0
        return {"enth_mass": HEAT, "vapour_fraction": 0.3}.get(self.quantity, abs(self.value))


class Freedom:
    """The directions in which a design can still move, and the specifications that have closed the others."""

    def __init__(self, sheet):
        self.sheet, self.kept, self._rows = sheet, [], []
        self._column = {stream: 3 * k for k, stream in enumerate(sheet.streams)}
        self._edges = {stream: stream.edge for stream in sheet.streams}
        blocks = []
        for unit in sheet.units:
            if laws := list(equations(unit)):
                assert all(abs(residual) < 1e-6 * scale for _, residual, scale in laws), (unit.name, laws)
                slopes = self._slopes(lambda unit=unit: [law[1] for law in equations(unit)], unit.ports.values())
                blocks.append(slopes / np.array([[scale] for _, _, scale in laws]))
        _, values, directions = np.linalg.svd(np.vstack(blocks))
        require(not ((values > 1e-8) & (values < 1e-4)).any())  # the rank is beyond doubt
        self._all = self._open = directions[(values > 1e-6).sum() :].T

    @property
    def degrees(self):
        return self._open.shape[1]

    def _slopes(self, function, streams):
        """By finite differences. A saturated stream stays saturated as its pressure moves, so it crosses no kink."""
        base = np.array(function())
        slopes = np.zeros((len(base), 3 * len(self._column)))
        for stream in streams:
            flow, pressure, enthalpy = old = stream.flow, *stream.state
            raised, edge, along = pressure * (1 + STEP), self._edges[stream], enthalpy
            if edge is not None:
                along += stream.fluid.near_dome(raised, edge) - stream.fluid.near_dome(pressure, edge)
            moves = (
                (flow * (1 + STEP), pressure, enthalpy),
                (flow, raised, along),
                (flow, pressure, enthalpy + STEP * HEAT),
            )
            for k, moved in enumerate(moves):
                stream.flow, stream.pressure, stream.enthalpy = moved
                slopes[:, self._column[stream] + k] = (np.array(function()) - base) / STEP
            stream.flow, stream.pressure, stream.enthalpy = old
        return slopes

    def offer(self, specification, least=CLEARLY):
        """Keep a specification if it closes a direction. Returns whether it did."""
        sheet = self.sheet
        streams = list(dict.fromkeys(s for variable in specification.variables for s in variable.streams(sheet)))
        columns = [self._column[stream] + k for stream in streams for k in range(3)]
        if not self.degrees or np.abs(self._open[columns]).max() < 1e-4:
            return False
        specification.value = specification.measure(sheet)
        if specification.role == "saturated":
            row = np.eye(len(self._open))[columns[2]]
        else:
            row = self._slopes(lambda: [specification.measure(sheet)], streams)[0] / specification.scale
        if np.linalg.norm(along := row @ self._open) < least * max(1.0, np.linalg.norm(row @ self._all)):
            return False
        self._open = self._open @ np.linalg.svd(along[None, :])[2][1:].T
        self._rows.append(row @ self._all)
        self.kept.append(specification)
        return True

    def is_well_conditioned(self):
        return not self.degrees and np.linalg.svd(np.array(self._rows))[1].min() > LEAST_SINGULAR_VALUE


def at_stream(rng, stream, quantity):
    """The quantity on either port of a stream, or under the name that a unit there has for it."""
    ends = list(stream.ends.values())
    named = [
        Variable(unit, None, name)
        for unit, port in ends
        for name, meaning in ALIASES.get(unit.kind, {}).items()
        if meaning == (port, quantity)
    ]
    return rng.choice(named) if named and rng.random() < 0.7 else Variable(*rng.choice(ends), quantity)


def _weighted(rng, weights):
    return rng.choices(list(weights), list(weights.values()))[0]


def _state_quantity(rng, stream):
    weights = {"temperature": 5.0, "enth_mass": 0.7}
    if stream.has_dome and 0 < stream.quality < 1:
        weights = {"vapour_fraction": 3, "enth_mass": 1.5}
    elif stream.has_dome and stream.pressure < 0.95 * stream.fluid.critical_pressure:
        offset = stream.temperature - stream.boiling
        weights["superheat" if offset > 0 else "subcooling"] = 0.2 if not stream.ends["from"][0].inlets else 8.0
        if abs(offset) > 30:
            weights["superheat" if offset > 0 else "subcooling"] = 0.2
    return _weighted(rng, weights)


def _size(rng, unit, is_usual):
    """What may settle an exchanger's size."""
    weights = {"pinch": 12 if is_usual else 2, "area": 2, "duty": 1, "cold_end_difference": 1, "hot_end_difference": 1}
    if unit.kind == "AirCooledCondenser":
        weights |= {"range": 4, "air_flow": 1, "approach": 1}
    return Variable(unit, None, _weighted(rng, weights))


def _pair(rng, quantity, relation, *streams):
    return Specification(tuple(Variable(*rng.choice(list(s.ends.values())), quantity) for s in streams), relation)


def usual(rng, choice):
    """One of the ways to state what an engineer would settle."""
    subject, aspect, _ = choice
    if not isinstance(subject, Stream):
        return Specification((Variable(subject, None, aspect),))
    unit, port = subject.ends["from"]
    if aspect == "share":
        if rng.random() < 0.15:
            return Specification((at_stream(rng, subject, "flow_mass"),))
        if rng.random() < 0.75:
            name = "share" if port == "branch" else port.replace("outlets", "shares")
            return Specification((Variable(unit, None, name),))
        return _pair(rng, "flow_mass", "ratio", subject, unit.inlets["inlet"])
    if aspect == "drop":
        return Specification((Variable(unit, None, "pressure_drop"),))
    if aspect == "state":
        return Specification((at_stream(rng, subject, _state_quantity(rng, subject)),))
    boils = subject.pressure < 0.95 * subject.fluid.critical_pressure and choice.role != "given"
    by_temperature = aspect == "pressure" and boils and rng.random() < 0.45
    quantity = "flow_mass" if aspect == "flow" else "saturation_temperature" if by_temperature else "pressure"
    return Specification((at_stream(rng, subject, quantity),))


def any_other(rng, sheet):
    """Any quantity of the design, such as an output that is to be met. It is None if the draw does not apply."""
    unit = rng.choice(sheet.units)
    stream = rng.choice(streams := [each for each in unit.ports.values() if each.fluid is not sheet.air])
    what = _weighted(rng, {"unit": 9, "state": 3, "flow_mass": 1.5, "pressure": 1, "constraint": 2.5, "net_power": 0.7})
    if what == "net_power":
        return Specification((Variable(None, None, what),)) if any(u.kind == "Turbine" for u in sheet.units) else None
    if what == "state":
        return Specification((at_stream(rng, stream, _state_quantity(rng, stream)),)) if stream.edge is None else None
    if what == "constraint":
        if unit.kind in ("Turbine", "Pump", "Compressor", "Throttle") and rng.random() < 0.7:
            return _pair(rng, "pressure", "ratio", *sorted(streams, key=lambda each: -each.pressure))
        if (other := rng.choice(streams)) is stream:
            return None
        if abs(other.flow / stream.flow - 1) > 1e-6 and rng.random() < 0.6:
            return _pair(rng, "flow_mass", "ratio", stream, other)
        is_apart = stream.temperature > other.temperature + 1
        return _pair(rng, "temperature", "difference", stream, other) if is_apart else None
    if what != "unit":
        return Specification((at_stream(rng, stream, what),))
    if unit.sides:
        return Specification((_size(rng, unit, is_usual=False),))
    names = {
        "Turbine": ["power"],
        "Compressor": ["power", "pressure_ratio"],
        "Pump": ["pressure_rise"],
        "Throttle": ["pressure_drop"],
        "Separator": ["steam_fraction"],
        "Splitter": ["share"] if "branch" in unit.outlets else ["shares[0]", "shares[1]"],
        **{kind: ["duty"] for kind in ("Heater", "Cooler", "IdealCondenser")},
    }.get(unit.kind)
    return Specification((Variable(unit, None, rng.choice(names)),)) if names else None


def saturated(rng, stream):
    """Hold a stream on the edge of the dome."""
    is_evaporated = stream.ends["from"][0].kind == "Evaporator"
    by_difference = rng.random() < (0.8 if is_evaporated else 0.4)
    quantity = ("superheat" if stream.edge else "subcooling") if by_difference else "vapour_fraction"
    return Specification((at_stream(rng, stream, quantity),), role="saturated")


def sufficient(sheet, inverse_share):
    """Specifications that fix the design locally. About ``inverse_share`` of the usual ones give way to others."""
    rng, freedom = sheet.rng, Freedom(sheet)
    for stream in rng.sample(sheet.streams, len(sheet.streams)):
        if stream.edge is not None and freedom.offer(specification := saturated(rng, stream), 1e-3):
            specification.value = float(stream.edge if specification.quantity == "vapour_fraction" else 0)
    wanted = []
    for choice in sheet.choices:
        if choice.aspect != "state" or choice.subject.edge is None:
            wanted.append(usual(rng, choice))
            wanted[-1].role = choice.role
    exchangers = sorted((unit for unit in sheet.units if unit.sides), key=pinch)
    pinches = [Specification((Variable(unit, None, "pinch"),), role="size") for unit in exchangers]
    sizes = [Specification((_size(rng, unit, is_usual=True),), role="size") for unit in exchangers]
    wanted += pinches if rng.random() < 0.35 else sizes
    spared = [each for each in wanted if each.role != "given" and rng.random() < inverse_share]
    for specification in wanted:
        if specification not in spared:
            freedom.offer(specification)
    if not inverse_share:
        spared = [each for each in pinches if each not in freedom.kept and not freedom.offer(each)]
    for _ in range(150):
        if freedom.degrees and (specification := any_other(rng, sheet)):
            freedom.offer(specification, 2 * CLEARLY)
    for specification in spared:
        freedom.offer(specification)
    require(freedom.is_well_conditioned())
    return freedom.kept


def release(sheet, specifications, objective):
    """Free one to four decisions, between bounds round the design or with none. Sizes are freed only for a cost."""
    rng, roles = sheet.rng, ("decision", "peak", "size") if objective == "lcoe" else ("decision", "peak")
    candidates = [each for each in specifications if each.role in roles and each.quantity != "enth_mass"]
    require(candidates)
    # Only where pinches settle the flows does a pressure level have its peak well inside what is possible.
    by_pinches = all(s.role != "inverse" and (s.role != "size" or s.quantity == "pinch") for s in specifications)
    for specification in rng.sample(candidates, min(rng.randint(1, 4), len(candidates))):
        has_peak = specification.role == "peak" or specification.variables[0].name.startswith("evaporation_")
        is_open = has_peak and by_pinches and rng.random() < 0.7
        specification.bounds = (None, None) if is_open else _bounds(rng, specification)


def usual_limits(sheet, specifications):
    """A most for cooling water, which is free and so would grow without end; and, often, a least for each pinch."""
    stated, has_pinches = [each.variables[0] for each in specifications], sheet.rng.random() < 0.7
    for unit in sheet.units:
        if unit.kind == "Source":
            flow = unit.outlets["outlet"].flow
            yield Specification((Variable(unit, None, "flow"),), None, "limit", flow, (0.0, 3 * flow))
        elif unit.sides and has_pinches and (variable := Variable(unit, None, "pinch")) not in stated:
            yield Specification((variable,), None, "limit", pinch(unit), (min(3.0, 0.8 * pinch(unit)), None))


def _bounds(rng, specification):
    value, quantity, (variable, *_) = specification.value, specification.quantity, specification.variables
    down, up = rng.uniform(0.3, 1), rng.uniform(0.3, 1)
    if quantity in ("pressure", "saturation_temperature", "temperature"):
        stream = variable.unit.ports[variable.meaning[0]]
        substance = stream.fluid
        if quantity == "temperature":
            return value - 12 * down, min(value + 12 * up, substance.max_temperature)
        if quantity == "saturation_temperature":
            return value - 20 * down, min(value + 20 * up, (value + substance.critical_temperature) / 2)
        nearest = (value + substance.critical_pressure) / 2  # it stays on its side of the critical pressure
        low, high = value / (1 + 0.6 * down), value * (1 + 0.6 * up)
        return (low, min(high, nearest)) if stream.has_dome else (max(low, nearest), high)
    if quantity in ("share", "ratio"):
        return value * (1 - 0.6 * down), value + 0.5 * up * min(value, 1 - value)
    return value * (1 - 0.7 * down), value * (1 + up)
