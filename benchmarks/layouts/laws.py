"""What each kind of unit must obey, and every quantity that can be specified, from the streams alone."""

from typing import NamedTuple

from fluids import ATMOSPHERE, area_per_duty, curve, differences
from sheet import WATER, after_machine

# The manual's defaults
COEFFICIENTS = {"liquid": 1000, "boiling": 1200, "condensing": 1000, "vapour": 500, "supercritical": 1000}
FAN_WORK = 150 / (0.70 * 0.95)  # J for each m3 of air
MACHINES = ("Turbine", "Pump", "Compressor")
HEAT = 1e5  # J/kg, the scale of an enthalpy


def equations(unit):
    """Each of a unit's laws, as its name, a residual and the residual's scale."""
    inlets, outlets, kind = list(unit.inlets.values()), list(unit.outlets.values()), unit.kind
    if not inlets:
        if unit.options.get("saturated"):
            yield "saturation", outlets[0].quality - 1, 1.0
        return
    first, last = inlets[0], outlets[0]
    paths = [([a], [b]) for a, b in zip(inlets, outlets, strict=True)] if unit.sides else [(inlets, outlets)]
    for entering, leaving in paths:
        yield "mass balance", sum(s.flow for s in entering) - sum(s.flow for s in leaving), _flow(entering)
    if unit.sides or kind == "Mixer":
        energy = sum(s.flow * s.enthalpy for s in inlets) - sum(s.flow * s.enthalpy for s in outlets)
        yield "energy balance", energy, HEAT * (min(_flow([s]) for s in inlets) if unit.sides else _flow(inlets))
    drops = {"pressure_drop": 0, "hot_pressure_drop": 0, "cold_pressure_drop": 1}
    for name, k in drops.items():
        if name in unit.settings:
            yield name, inlets[k].pressure - outlets[k].pressure - unit.settings[name], inlets[k].pressure
    if kind in ("Mixer", "Splitter", "Separator"):
        for other in [*inlets, *outlets][1:]:
            yield "equal pressure", other.pressure - first.pressure, first.pressure
    if kind in ("Splitter", "Throttle"):
        for other in outlets:
            yield "equal enthalpy", other.enthalpy - first.enthalpy, HEAT
    if kind in MACHINES:
        expected = after_machine(kind, first, last.pressure, unit.settings["isentropic_efficiency"])
        yield "efficiency", last.enthalpy - expected, HEAT
    if kind.endswith("Condenser"):
        yield "saturated liquid", last.quality, 1.0
    if kind == "AirCooledCondenser":
        yield "ambient temperature", inlets[1].temperature - inlets[1].fluid.ambient, 30.0
        for air in (inlets[1], outlets[1]):
            yield "ambient pressure", air.pressure - ATMOSPHERE, ATMOSPHERE
    if kind == "Separator":
        yield "dry steam", last.quality - max(first.quality, 1), 1.0
        yield "saturated brine", outlets[1].quality - min(first.quality, 0), 1.0
        yield "steam flow", last.flow - min(max(first.quality, 0), 1) * first.flow, _flow(inlets)


def _flow(streams):
    return max(sum(each.flow for each in streams), 0.1)


def curves(unit, fineness=1):
    hot_in, hot_out, cold_in, cold_out = unit.sides
    hot = curve(hot_in.fluid, hot_out.state, hot_in.state, fineness)
    return hot, curve(cold_in.fluid, cold_in.state, cold_out.state, fineness)


def pinch(unit, fineness=1):
    return float(differences(*curves(unit, fineness))[1].min())


def area(unit, fineness=1):
    coefficients = COEFFICIENTS
    if unit.kind == "HeatOfftake":
        coefficients = COEFFICIENTS | {"liquid": 2000, "condensing": 2500}
    elif unit.kind == "AirCooledCondenser":
        coefficients = dict.fromkeys(COEFFICIENTS, 800 if unit.sides[0].fluid is WATER else 570)
    return float(duty(unit) * area_per_duty(*curves(unit, fineness), coefficients))


def _ends(unit):
    return next(iter(unit.inlets.values())), next(iter(unit.outlets.values()))


def duty(unit):
    """The heat or shaft work that a unit passes in its proper direction."""
    inlet, outlet = _ends(unit)
    return (
        inlet.flow * (outlet.enthalpy - inlet.enthalpy) * (1 if unit.kind in ("Heater", "Pump", "Compressor") else -1)
    )


def power(unit):
    """The electric power that a unit generates or consumes."""
    if unit.kind == "AirCooledCondenser":
        return FAN_WORK * unit.sides[2].flow * unit.sides[2].fluid.volume
    if unit.kind not in MACHINES:
        return 0.0
    return duty(unit) * unit.settings.get("generator_efficiency", 1) / unit.settings.get("motor_efficiency", 1)


def net_power(units):
    return sum(power(unit) * (1 if unit.kind == "Turbine" else -1) for unit in units)


OF_STATE = {
    "flow_mass": lambda s: s.flow,
    "pressure": lambda s: s.pressure,
    "enth_mass": lambda s: s.enthalpy,
    "temperature": lambda s: s.temperature,
    "saturation_temperature": lambda s: s.boiling,
    "vapour_fraction": lambda s: s.quality,
    "superheat": lambda s: s.temperature - s.boiling,
    "subcooling": lambda s: s.boiling - s.temperature,
}
OF_UNIT = {
    "duty": duty,
    "power": power,
    "cold_end_difference": lambda u: u.sides[1].temperature - u.sides[2].temperature,
    "hot_end_difference": lambda u: u.sides[0].temperature - u.sides[3].temperature,
    "range": lambda u: u.sides[3].temperature - u.sides[2].temperature,
    "approach": lambda u: u.sides[1].boiling - u.sides[2].temperature,
    "air_flow": lambda u: u.sides[2].flow,
    "steam_fraction": lambda u: u.outlets["steam"].flow / u.inlets["inlet"].flow,
    "pressure_drop": lambda u: _ends(u)[0].pressure - _ends(u)[1].pressure,
    "pressure_rise": lambda u: _ends(u)[1].pressure - _ends(u)[0].pressure,
    "pressure_ratio": lambda u: _ends(u)[1].pressure / _ends(u)[0].pressure,
}
_SOURCE = {"flow": "flow_mass", "pressure": "pressure", "temperature": "temperature", "enthalpy": "enth_mass"}
_OUTLETS = {
    "hot_outlet_temperature": ("hot_out", "temperature"),
    "cold_outlet_temperature": ("cold_out", "temperature"),
}
_CONDENSER = {"pressure": ("outlet", "pressure"), "condensing_temperature": ("outlet", "saturation_temperature")}
ALIASES = {  # by kind, the variables of a unit that stand for a quantity at one of its ports
    **{kind: {k: ("outlet", v) for k, v in _SOURCE.items()} for kind in ("Source", "BrineSource", "SteamSource")},
    **dict.fromkeys(("HeatExchanger", "HeatOfftake"), _OUTLETS),
    **dict.fromkeys(("IdealCondenser", "AirCooledCondenser"), _CONDENSER),
    **{kind: {"outlet_temperature": ("outlet", "temperature")} for kind in ("Heater", "Cooler")},
    "Separator": {"pressure": ("inlet", "pressure"), "temperature": ("inlet", "saturation_temperature")},
    "Evaporator": _OUTLETS
    | {
        "evaporation_pressure": ("cold_out", "pressure"),
        "evaporation_temperature": ("cold_out", "saturation_temperature"),
        "superheat": ("cold_out", "superheat"),
    },
}


def share_index(name):
    """The outlet's number in a name such as ``shares[2]``."""
    return int(name.removeprefix("shares[").removesuffix("]"))


class Variable(NamedTuple):
    """A variable of the state at a unit's ``port`` or, with none, of the unit. Net power has no unit."""

    unit: object
    port: str | None
    name: str

    def __str__(self):
        return ".".join(filter(None, [self.unit and self.unit.name, self.port, self.name]))

    @property
    def meaning(self):
        """The port, if it has one, and the quantity."""
        if self.port or not self.unit:
            return self.port, self.name
        if self.name.startswith("shares"):
            return None, "share"
        return ALIASES.get(self.unit.kind, {}).get(self.name, (None, self.name))

    def streams(self, sheet):
        """Those on which it depends."""
        if not self.unit:
            return sheet.streams
        return [self.unit.ports[port]] if (port := self.meaning[0]) else list(self.unit.ports.values())

    def value(self, sheet, fineness=1):
        port, name = self.meaning
        if port:
            return OF_STATE[name](self.unit.ports[port])
        if name == "share":
            outlet = list(self.unit.outlets.values())[1 if self.name == "share" else share_index(self.name)]
            return outlet.flow / self.unit.inlets["inlet"].flow
        if name in ("pinch", "area"):
            return (pinch if name == "pinch" else area)(self.unit, fineness)
        return OF_UNIT[name](self.unit) if self.unit else net_power(sheet.units)
