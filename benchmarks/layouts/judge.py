"""Audit a solution's streams in CoolProp: each unit's laws, every specification, and the second law."""

from laws import MACHINES, duty, equations, net_power, pinch, power
from specify import KELVINS

FINENESS = 3  # the audit samples each exchanger this many times as closely as the design did
LAW, STATE, PINCH, AREA = 2e-5, 0.005, 0.03, 0.007  # a share of a law's scale; K; K; a share of the area
WET = 1e-4  # the share of the wrong phase that a pump or a compressor may take in


def faults(solved, reported_power=None):
    """What is wrong with a case that holds a solution, as a list of sentences."""
    sheet = solved.sheet
    try:
        found = [f"{unit.name}: {fault}" for unit in sheet.units for fault in _of_unit(unit)]
        for specification in solved.specifications + solved.limits:
            low, high = specification.bounds or (specification.value, specification.value)
            value, slack = specification.measure(sheet, FINENESS), _tolerance(specification)
            if not ((low is None or value >= low - slack) and (high is None or value <= high + slack)):
                found.append(f"{specification} is {value:.7g}, not {specification.bounds or specification.value}")
    except (ValueError, ZeroDivisionError) as error:
        return [f"a state cannot be evaluated: {error}"]
    true, turnover = net_power(sheet.units), sum(abs(power(unit)) for unit in sheet.units)
    if reported_power is not None and abs(reported_power - true) > 1e-4 * turnover + 1:
        found.append(f"net power is {true:.7g} W, not {reported_power:.7g} W")
    return found


def _tolerance(specification):
    quantity = specification.quantity
    if quantity.endswith(KELVINS):
        return PINCH if quantity == "pinch" else STATE
    return (AREA if quantity == "area" else 1e-4 if quantity == "net_power" else LAW) * specification.scale


def _of_unit(unit):
    for name, residual, scale in equations(unit):
        if not abs(residual) <= LAW * scale * (10 if unit.kind == "AirCooledCondenser" else 1):
            yield f"{name} is off by {residual:.3g}"
    if min(stream.flow for stream in unit.ports.values()) < -1e-6:
        yield "a flow is negative"
    if unit.sides and (least := pinch(unit, FINENESS)) <= 0:
        yield f"the pinch is {least:.3f} K"
    passes_energy = unit.sides or unit.kind in (*MACHINES, "Heater", "Cooler", "IdealCondenser")
    if passes_energy and duty(unit) < -10:
        yield "heat or work passes the wrong way"
    if unit.kind == "Throttle" and unit.outlets["outlet"].pressure > unit.inlets["inlet"].pressure + 1:
        yield "the pressure rises"
    needs = {
        "Pump": ("inlet", 0),
        "Compressor": ("inlet", 1),
        "Evaporator": ("cold_out", 1),
        "SteamSource": ("outlet", 1),
    }
    if "phases" not in unit.options:
        needs |= dict.fromkeys(("Source", "BrineSource"), ("outlet", 0))
    if unit.kind in needs:
        port, edge = needs[unit.kind]
        if (stream := unit.ports[port]).has_dome and (stream.quality - edge) * (-1 if edge else 1) > WET:
            yield f"{port} has a vapour fraction of {stream.quality:.4f}"


def is_another_root(case, solved):
    """Whether a solution differs from the design by more than the tolerance of an area can explain."""
    return any(
        abs(new.flow / old.flow - 1) > 0.05
        or abs(new.pressure / old.pressure - 1) > 0.05
        or abs(new.temperature - old.temperature) > 2
        for old, new in zip(case.sheet.streams, solved.sheet.streams, strict=True)
    )


def allowed_shortfall(case):
    """The share by which an optimum may be worse than the design, since areas and pinches are not exact."""
    return 3e-3 if any(each.quantity == "area" for each in case.specifications) else 1e-3
