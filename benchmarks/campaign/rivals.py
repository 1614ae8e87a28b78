"""Other ways to solve a case: to find a design where it was refused, or a better optimum than its own."""

import math
import random
from contextlib import suppress

from CoolProp.CoolProp import PropsSI
from scipy.optimize import direct
from scipy.stats import qmc

import fumarole
from fumarole.errors import NoPlantError, NoReturnError
from fumarole.flowsheets.api import spec_of

STARTS, STEPS = 4, 6
IDLE = 2e-3  # the share of the gross power below which a turbine counts as left out
SCATTERED, TRIALS_FOR_EACH_KEY, MOST_KEYS = 10, 25, 2  # with more keys, DIRECT's trials are too few to come near


def solved(case, changes, is_hasty=False):
    """The result with some keys changed, or None, with nothing spent on why. If hasty, it has one cold start."""
    with suppress(fumarole.FumaroleError):
        case.update(changes)
        problem = case._designer.problem(spec_of(case))
        return problem.optimize(start=0 if is_hasty else None)
    return None


def way_in(tables, error):
    """How a design was found for a case that was refused, or None if the refusal stands."""
    product, cost = ("heat", "lcoh") if tables["plant"]["kind"] == "heat" else ("net_power", "lcoe")
    try:
        case = fumarole.load(tables)
    except fumarole.InputError:
        return None
    if isinstance(error, NoPlantError) and tables["optimize"] == {"maximize": "npv"}:
        return _size_that_pays(case, product)
    if isinstance(error, NoReturnError):
        designs = (solved(case, {"optimize": goal}) for goal in ({"maximize": product}, {"minimize": "specific_cost"}))
        return "a design that pays back" if any(each and "payback" in each.summary for each in designs) else None
    easy = {"maximize": product} if cost in tables["optimize"].values() else {"minimize": cost}
    if solved(case, {"optimize": easy}):
        return "another objective"
    if _continued(tables):
        return "continuation"
    spans, chance = _spans(tables), random.Random(0)
    for _ in range(STARTS if spans else 0):
        if solved(case, {key: setting(chance.random()) for key, setting in spans.items()}, is_hasty=True):
            return "another start"
    return None


def _size_that_pays(case, product):
    """No plant is the best plant only if npv is lower at every size than at a small one."""
    if (largest := solved(case, {"optimize": {"maximize": product}})) is None:
        return None
    values = {}
    for share in (0.9, 0.6, 0.3, 0.05):
        least = {f"limits.{product}": {"min": f"{share * largest[product]} kW"}, "optimize": {"maximize": "npv"}}
        if (result := solved(case, least)) and result[product] > 1.01 * share * largest[product]:
            values[share] = result["npv"]
        elif result and share == 0.05 and max(values.values(), default=-math.inf) < result["npv"]:
            return None
    return "a size that pays" if values else None


def _continued(tables):
    """From a hotter, more permeable and less limited case in cool air, by small steps."""
    easier = {
        "resource.temperature": lambda value: min(value + 40, max(value, 300)),
        "resource.transmissivity": lambda value: 10 * value,
        "resource.impedance": lambda value: value / 5,
        "resource.lateral_length": lambda value: max(value, 15000),
        "rock.gradient": lambda value: max(value, 70),
        "site.air_temperature": lambda value: min(value, 5),
        "cooling.water_temperature": lambda value: min(value, 8),
        "limits.reinjection_temperature.min": lambda value: 25,
        "limits.silica_saturation.max": lambda value: 5,
        "plant.max_exhaust_wetness": lambda value: 0.3,
        "plant.recuperator_approach": lambda value: 1,
    }
    paths = {}
    for key, ease in easier.items():
        given = tables
        for name in key.split("."):
            given = given.get(name, {})
        if not isinstance(given, dict):
            number, _, unit = str(given).partition(" ")
            paths[key] = ease(float(number)), float(number), unit
    case = fumarole.load(tables)
    for step in range(STEPS + 1):
        left = (1 - step / STEPS) ** 2
        changes = {key: _quantity(end + left * (start - end), unit) for key, (start, end, unit) in paths.items()}
        if not solved(case, changes):
            return False
    return True


def _quantity(value, unit):
    return f"{value} {unit}" if unit else value


def _spans(tables, result=None):
    """The free keys in which the objective may have several peaks, each as a function of a share of its range."""
    resource, plant, spans = tables["resource"], tables["plant"], {}

    def span(key, low, high, unit, is_even=False):
        table, name = key.split("[")[0].split(".")
        if isinstance(given := tables[table].get(name, {}), dict):
            low, high = (
                float(given[end].split()[0]) if end in given else x for end, x in (("min", low), ("max", high))
            )
            spans[key] = lambda x: _quantity(low + x * (high - low) if is_even else low * (high / low) ** x, unit)

    if resource["kind"] in ("reservoir", "closed_loop"):
        span("resource.flow", 3, 400, "kg/s")
    if "model" in plant:
        return spans
    hottest = result["production_temperature"] if result else float(resource.get("temperature", "170").split()[0])
    is_tied = resource["kind"] == "reservoir"  # there, the wellhead's pressure follows from the flow
    if "flash" in plant["kind"] and not is_tied:
        top = 30 if resource["kind"] == "steamfield" else result["production_pressure"] if result else 5
        span("plant.separator_pressure[0]" if result else "plant.separator_pressure", min(1, top / 4), top, "bar")
    elif resource["kind"] == "steamfield":
        span("plant.wellhead_pressure", 1, 30, "bar")
    if fluid := plant.get("working_fluid"):
        critical, air = PropsSI("Pcrit", fluid) / 1e5, float(tables["site"]["air_temperature"].split()[0])
        if plant["cycle"] == "supercritical":
            span("plant.evaporation_pressure", 1.02 * critical, 3 * critical, "bar")
            top = min(hottest, PropsSI("Tmax", fluid) - 273.15)
            span("plant.turbine_inlet_temperature", PropsSI("Tcrit", fluid) - 273.15, top, "degC", is_even=True)
        else:
            coldest, top = 273.15 + max(air, 0) + 25, min(273.15 + hottest - 3, PropsSI("Tcrit", fluid) - 0.1)
            low, high = (PropsSI("P", "T", min(each, top), "Q", 0, fluid) / 1e5 for each in (coldest, top))
            level = "[0]" * (plant["cycle"] == "two_pressure")
            span(f"plant.evaporation_pressure{level}", low, min(high, 0.95 * critical), "bar")
            span(
                "plant.superheat",
                0,
                max(min(hottest, PropsSI("Tmax", fluid) - 273.15) - top + 273.15, 0) + 30,
                "K",
                True,
            )
    return spans


def gains_by_search(tables, result):
    """The shares by which a global search beats a result: with the same turbines, and by leaving one out.

    It fixes the keys that can have several peaks, over their whole ranges, and leaves the others to the solver.
    From DIRECT's best, and from each point of a Latin hypercube, they are then freed.
    """
    ((sense, key),) = tables["optimize"].items()
    if not (spans := _spans(tables, result)):
        return None, None
    case, sign, size = fumarole.load(tables), 1 if sense == "minimize" else -1, abs(result[key])
    least = {True: 1.0, False: 1.0}

    def loss(found):
        if not found:
            return 1.0
        value, is_whole = (
            min(sign * (found[key] - result[key]) / size, 1.0),
            idle_turbines(found) <= idle_turbines(result),
        )
        least[is_whole] = min(least[is_whole], value)
        return value

    def fixed_at(shares):
        return solved(case, {name: setting(x) for (name, setting), x in zip(spans.items(), shares, strict=True)}, True)

    starts = qmc.LatinHypercube(len(spans), seed=0).random(SCATTERED).tolist()
    if len(spans) <= (1 if result.points else MOST_KEYS):
        budget = TRIALS_FOR_EACH_KEY * len(spans)
        best = direct(lambda shares: loss(fixed_at(shares)), [(0, 1)] * len(spans), maxfun=budget, len_tol=1e-4)
        starts.append(best.x.tolist())
    for shares in starts:
        loss(fixed_at(shares) and _freed(case, tables))
    return -least[True], -least[False]


def idle_turbines(result):
    """The turbines that make next to no power at some operating point."""
    points = result.points or [result]
    least = IDLE * max(
        (point.summary["gross_power"].value for point in points if "gross_power" in point.summary), default=0
    )
    turbines = [name for name, node in result.flowsheet.items() if node.kind == "Turbine"]
    return {name for name in turbines if any(point.equipment[name]["power"].value < least for point in points)}


def is_told(tables, result):
    """Whether a result has the warning that its case gives when a plant with less equipment does better."""
    case = fumarole.load(tables)
    return any(warning in result.warnings for warning in case._designer.outdone(spec_of(case), result))


def _freed(case, tables):
    """The case as it was drawn, solved from its model's present values."""
    with suppress(fumarole.FumaroleError):
        return case._designer.problem(spec_of(fumarole.load(tables))).optimize(local=True)
    return None
