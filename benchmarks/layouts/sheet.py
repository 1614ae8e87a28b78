"""A design as plain data: streams, the units between them, and what an engineer would specify."""

from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from fluids import Air, fluid

ZERO_CELSIUS = 273.15
WATER = fluid("Water")


class NoDesignError(Exception):
    """The numbers drawn give no sound design, so others are drawn."""


def require(condition):
    if not condition:
        raise NoDesignError


@dataclass(eq=False)
class Stream:
    fluid: object
    flow: float
    pressure: float
    enthalpy: float
    ends: dict = field(default_factory=dict, repr=False)  # the unit and port that it comes "from" and goes "to"

    @property
    def state(self):
        return self.pressure, self.enthalpy

    @property
    def temperature(self):
        return self.fluid.temperature(*self.state)

    @property
    def has_dome(self):
        return self.pressure < self.fluid.critical_pressure

    @property
    def quality(self):
        return self.fluid.quality(*self.state)

    @property
    def boiling(self):
        return self.fluid.dome(self.pressure)[0]

    @property
    def edge(self):
        """0 for a saturated liquid, 1 for a saturated vapour, and otherwise None."""
        return next((edge for edge in (0, 1) if self.has_dome and abs(self.quality - edge) < 1e-7), None)


@dataclass(eq=False)
class Unit:
    """``kind`` is its class in ``fumarole.units``, ``options`` its arguments and ``settings`` its fixed constants."""

    name: str
    kind: str
    inlets: dict
    outlets: dict
    settings: dict
    options: dict

    @property
    def ports(self):
        return self.inlets | self.outlets

    @property
    def sides(self):
        """An exchanger's hot inlet and outlet, then its cold ones. It is empty for any other unit."""
        if "cold_in" not in self.inlets:
            return ()
        (hot_in, cold_in), (hot_out, cold_out) = self.inlets.values(), self.outlets.values()
        return hot_in, hot_out, cold_in, cold_out


class Choice(NamedTuple):
    """What an engineer would usually settle: a stream's ``pressure``, ``state`` or ``flow``, or a unit's variable.

    Its ``role`` is ``given`` if it is always specified; ``condition`` if it is never optimised; ``decision`` if it
    may be, within bounds; or ``peak`` if it may be with none.
    """

    subject: object
    aspect: str
    role: str


def after_machine(kind, stream, pressure, efficiency):
    """The enthalpy that leaves a turbine, a pump or a compressor. Steam follows the Baumann rule."""
    substance, enthalpy = stream.fluid, stream.enthalpy
    ideal = substance.isentropic(*stream.state, pressure) - enthalpy
    if kind != "Turbine":
        return enthalpy + ideal / efficiency
    if substance is not WATER:
        return enthalpy + ideal * efficiency
    _, liquid, vapour = substance.dome(pressure)
    half, entering = ideal * efficiency / 2, min(max(stream.quality, 0), 1)
    leaving = (enthalpy + half * entering - liquid) / (vapour - liquid - half)
    return enthalpy + half * (entering + min(max(leaving, 0), 1))


class Sheet:
    """Each method that adds a unit computes the unit's outlets, and returns them."""

    def __init__(self, rng):
        self.rng, self.streams, self.units, self.choices, self.features = rng, [], [], [], set()
        self.friction = rng.choice([0.0, 0.0, 0.4, 0.9])  # the chance that a passage loses pressure
        self.air = Air(ZERO_CELSIUS + rng.uniform(5, 22))

    def chance(self, probability, feature=None):
        """Whether to take an option. One that is taken is noted among the sheet's features."""
        if (is_taken := self.rng.random() < probability) and feature:
            self.features.add(feature)
        return is_taken

    def pick(self, **weights):
        (feature,) = self.rng.choices(list(weights), list(weights.values()))
        self.features.add(feature)
        return feature

    def choose(self, subject, aspect, role="decision"):
        self.choices.append(Choice(subject, aspect, role))
        return subject

    def loss(self, pressure):
        return pressure * self.rng.uniform(0.004, 0.025) if self.chance(self.friction, "pressure_drops") else 0.0

    @contextmanager
    def part(self):
        """Gives a function that scales the flow of every stream made within the block."""
        first, made = len(self.streams), []

        def scale(factor):
            require(factor > 0)
            for stream in made:
                stream.flow *= factor

        yield scale
        made += self.streams[first:]

    def stream(self, substance, flow, pressure, enthalpy):
        self.streams.append(Stream(substance, flow, pressure, enthalpy))
        return self.streams[-1]

    def like(self, stream, **changes):
        values = {"flow": stream.flow, "pressure": stream.pressure, "enthalpy": stream.enthalpy} | changes
        return self.stream(stream.fluid, **values)

    def add(self, kind, name, inlets, outlets, options=None, **settings):
        number = 1 + sum(unit.name.rpartition("_")[0] == name for unit in self.units)
        self.units.append(unit := Unit(f"{name}_{number}", kind, inlets, outlets, settings, options or {}))
        for end, ports in (("to", inlets), ("from", outlets)):
            for port, stream in ports.items():
                stream.ends[end] = unit, port
        return unit

    def source(self, kind, name, stream, role="condition", **options):
        self.add(kind, name, {}, {"outlet": stream}, options)
        self.choose(stream, "pressure", "given")
        return self.choose(stream, "state", role)

    def machine(self, kind, inlet, pressure, outlet=None):
        """It fills in the enthalpy of an ``outlet`` that is given."""
        require(pressure < inlet.pressure / 1.1 if kind == "Turbine" else pressure > inlet.pressure * 1.01)
        efficiency = round(self.rng.uniform(*{"Turbine": (0.75, 0.9)}.get(kind, (0.65, 0.85))), 2)
        outlet = outlet or self.like(inlet, pressure=pressure)
        outlet.enthalpy = after_machine(kind, inlet, pressure, efficiency)
        drive = {"generator_efficiency": 0.98} if kind == "Turbine" else {"motor_efficiency": 0.95}
        self.add(kind, kind.lower(), {"inlet": inlet}, {"outlet": outlet}, isentropic_efficiency=efficiency, **drive)
        return outlet

    def throttle(self, inlet, pressure):
        require(pressure < inlet.pressure)
        return self.add("Throttle", "valve", {"inlet": inlet}, {"outlet": self.like(inlet, pressure=pressure)}).outlets[
            "outlet"
        ]

    def passage(self, kind, name, inlet, outlet):
        """A heater, a cooler or an ideal condenser."""
        require((outlet.enthalpy - inlet.enthalpy) * (1 if kind == "Heater" else -1) > 2e3)
        self.add(kind, name, {"inlet": inlet}, {"outlet": outlet}, pressure_drop=inlet.pressure - outlet.pressure)
        return outlet

    def splitter(self, inlet, outlets):
        if len(outlets) == 2 and self.chance(0.7):
            return self.add("Splitter", "splitter", {"inlet": inlet}, {"outlet": outlets[0], "branch": outlets[1]})
        ports = {f"outlets[{k}]": outlet for k, outlet in enumerate(outlets)}
        return self.add("Splitter", "splitter", {"inlet": inlet}, ports, {"outlets": len(outlets)})

    def split(self, inlet, weights, role="decision"):
        outlets = [self.like(inlet, flow=inlet.flow * weight / sum(weights)) for weight in weights]
        self.splitter(inlet, outlets)
        for outlet in outlets[1:] if role else []:
            self.choose(outlet, "share", role)
        return outlets

    def mix(self, inlets, outlet=None):
        """Any inlet that is above the lowest pressure is throttled to it."""
        if len(inlets) == 1:
            return inlets[0]
        pressure, flow = min(each.pressure for each in inlets), sum(each.flow for each in inlets)
        inlets = [each if each.pressure == pressure else self.throttle(each, pressure) for each in inlets]
        outlet = outlet or self.like(inlets[0], flow=flow)
        outlet.enthalpy = sum(each.flow * each.enthalpy for each in inlets) / flow
        self.rng.shuffle(inlets)
        ports = {f"inlets[{k}]": inlet for k, inlet in enumerate(inlets)}
        self.add("Mixer", "mixer", ports, {"outlet": outlet}, {"inlets": len(inlets)})
        return outlet

    def separate(self, inlet):
        require(0.02 < (share := inlet.quality) < 0.9)
        _, liquid, vapour = inlet.fluid.dome(inlet.pressure)
        steam = self.like(inlet, flow=share * inlet.flow, enthalpy=vapour)
        brine = self.like(inlet, flow=(1 - share) * inlet.flow, enthalpy=liquid)
        self.add("Separator", "separator", {"inlet": inlet}, {"steam": steam, "brine": brine})
        return steam, brine

    def exchanger(self, name, hot_in, hot_out, cold_in, cold_out, kind="HeatExchanger"):
        """Between four streams that are already in balance."""
        require(hot_in.enthalpy - hot_out.enthalpy > 500 and cold_out.enthalpy - cold_in.enthalpy > 500)
        require(hot_in.temperature > cold_out.temperature + 1 and hot_out.temperature > cold_in.temperature + 1)
        inlets, outlets = {"hot_in": hot_in, "cold_in": cold_in}, {"hot_out": hot_out, "cold_out": cold_out}
        drops = {"hot_pressure_drop": hot_in.pressure - hot_out.pressure}
        return self.add(kind, name, inlets, outlets, cold_pressure_drop=cold_in.pressure - cold_out.pressure, **drops)

    def give(self, name, hot, cold_in, cold_out, kind="HeatExchanger", loss=None):
        """Cool ``hot`` by the heat that the cold side takes."""
        enthalpy = hot.enthalpy - cold_in.flow * (cold_out.enthalpy - cold_in.enthalpy) / hot.flow
        pressure = hot.pressure - (self.loss(hot.pressure) if loss is None else loss)
        self.exchanger(
            name, hot, cooled := self.like(hot, pressure=pressure, enthalpy=enthalpy), cold_in, cold_out, kind
        )
        return cooled

    def take(self, name, cold, hot_in, hot_out, loss):
        """Warm ``cold`` by the heat that the hot side gives."""
        enthalpy = cold.enthalpy + hot_in.flow * (hot_in.enthalpy - hot_out.enthalpy) / cold.flow
        warmed = self.like(cold, pressure=cold.pressure - loss, enthalpy=enthalpy)
        self.exchanger(name, hot_in, hot_out, cold, warmed)
        return warmed

    def water_cooled(self, name, hot_in, hot_out, entering, leaving, kind="HeatExchanger"):
        """Pass the hot side's heat to water from a source, between two temperatures. Returns the warm water."""
        require(leaving > entering + 2)
        pressure = max(self.rng.uniform(2e5, 6e5), 2 * WATER.boiling_pressure(leaving))
        after = pressure - self.loss(pressure)
        cold, warm = WATER.enthalpy(pressure, entering), WATER.enthalpy(after, leaving)
        flow = hot_in.flow * (hot_in.enthalpy - hot_out.enthalpy) / (warm - cold)
        water = self.source("Source", "water_source", self.stream(WATER, flow, pressure, cold), "given")
        self.exchanger(name, hot_in, hot_out, water, warmed := self.stream(WATER, flow, after, warm), kind)
        return warmed
