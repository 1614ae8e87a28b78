"""Draw a case: a design, its specifications and its objective. It needs CoolProp, and nothing of fumarole's."""

import random
from dataclasses import dataclass

from grammar import FAMILIES, plant
from laws import net_power, pinch, power
from sheet import NoDesignError, Sheet, require
from specify import release, sufficient, usual_limits

LEAST_PINCH, MOST_UNITS = 1.5, 26


@dataclass
class Case:
    """``objective`` is None, ``net_power``, ``least_power`` or ``lcoe``. ``limits`` only bound an optimum."""

    family: str
    sheet: Sheet
    specifications: list
    objective: str | None
    limits: list
    blocks: list  # the units, in the order in which they are added
    arcs: list  # the streams, in the order in which they are connected
    field_cost: float


def draw(number, seed=0):
    rng = random.Random(f"{seed}/{number}")
    (family,) = rng.choices(list(FAMILIES), list(FAMILIES.values()))
    objective = None
    if rng.random() < 1 / 3:
        objective = "least_power" if family == "heat_pump" else rng.choice(["net_power", "lcoe"])
    inverse_share = 0.0 if objective else rng.choice([0.0, 0.1, 0.2, 0.4])
    for _ in range(200):
        try:
            return _attempt(Sheet(rng), family, objective, inverse_share)
        except (NoDesignError, ValueError):  # CoolProp raises the second for a state that is out of range
            continue
    raise RuntimeError(f"No {family} design was found for case {number} of seed {seed}.")


def _attempt(sheet, family, objective, inverse_share):
    plant(sheet, family)
    rng, units, exchangers = sheet.rng, sheet.units, [unit for unit in sheet.units if unit.sides]
    gross = sum(power(unit) for unit in units if unit.kind == "Turbine")
    require(len(units) <= MOST_UNITS and (not gross or net_power(units) > 0.35 * gross))
    require(all(stream.flow > 0.2 for stream in sheet.streams) and all(pinch(u) > LEAST_PINCH for u in exchangers))
    specifications, limits = sufficient(sheet, inverse_share), []
    if objective:
        release(sheet, specifications, objective)
        limits = list(usual_limits(sheet, specifications))
    arcs = [stream for stream in sheet.streams if len(stream.ends) == 2]
    shuffled = (rng.sample(each, len(each)) for each in (specifications, units, arcs))
    field_cost = rng.uniform(0.5, 3) * net_power(units)
    return Case(family, sheet, next(shuffled), objective, limits, *shuffled, field_cost)


def describe(case):
    """The wiring, the specifications and the design's streams, in SI units."""
    lines = [f"{case.family}: {', '.join(sorted(case.sheet.features))}", f"Objective: {case.objective}", "", "Units"]
    for unit in case.blocks:
        constants = [f"{k}={v}" for k, v in unit.options.items()] + [
            f"{k}={v:.6g}" for k, v in unit.settings.items() if v
        ]
        lines.append(f"  {unit.name} = {unit.kind}({', '.join(constants)})")
    lines += ["", "Specifications"]
    for each in case.specifications + case.limits:
        free = f", free within {each.bounds}" if each.bounds else ""
        lines.append(f"  {each} = {each.value:.7g}{free} ({each.role})")
    lines += ["", f"{'Streams':62}{'fluid':13}{'kg/s':>10}{'bar':>9}{'kJ/kg':>9}{'K':>8}{'quality':>8}"]
    for s in sorted(case.sheet.streams, key=lambda s: (s.fluid.name, case.sheet.streams.index(s))):
        ends = [f"{s.ends[end][0].name}.{s.ends[end][1]}" if end in s.ends else "" for end in ("from", "to")]
        figures = f"{s.flow:10.3f}{s.pressure / 1e5:9.3f}{s.enthalpy / 1e3:9.2f}{s.temperature:8.2f}"
        lines.append(f"  {' -> '.join(ends):60}{s.fluid.name:13}{figures}{f'{s.quality:8.3f}' if s.has_dome else ''}")
    lines += ["", *(f"Pinch of {unit.name}: {pinch(unit):.2f} K" for unit in case.sheet.units if unit.sides)]
    return "\n".join([*lines, f"Net power: {net_power(case.sheet.units) / 1e3:.1f} kW"])
