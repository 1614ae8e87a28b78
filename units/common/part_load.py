"""How equipment follows its load, and the sizes that a built plant keeps.

No law here does better than the same equipment would if it were designed for that load. So a plant that was optimised
has nothing to gain at its own design point.
"""

from collections.abc import Callable, Mapping, Sequence
from statistics import fmean
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import ScalarBlock

from fumarole.errors import InputError
from fumarole.modelling.algebra import Term, positive_part, shared
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.structure import label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import variable
from fumarole.quantities import MASS_FLOW, NUMBER, Kind
from fumarole.units.common.plant_totals import units_of

SIZING, FROZEN = "sizing", "frozen"
_FILM_EXPONENT, _FILMS_SHARE = 0.8, 0.8  # Dittus and Boelter's; and, assumed, the films' share of the resistance
_FILL_EXPONENT = 0.6  # of a tower's Merkel number with its air for each unit of water; assumed

ByPoint = Callable[[float], Term]


def follow_load(flowsheet: Any, frozen: bool = False) -> None:
    """Give part-load laws to a flowsheet that has no units yet. If ``frozen``, their sizes are to be given."""
    if units := units_of(flowsheet):
        raise InputError(f"Call follow_load before adding any unit. {label(units[0])} is there already.")
    flowsheet.part_load, flowsheet.has_sizes = FROZEN if frozen else SIZING, False


def mode_of(flowsheet: Any) -> str | None:
    return getattr(flowsheet, "part_load", None)


def sizes_of(flowsheet: Any) -> dict[str, Any]:
    """The variables that all operating points share, and that no default sets."""
    return {f"{unit.local_name}.{var.local_name}": var for unit in units_of(flowsheet) for var in _sizes(unit)}


def _sizes(unit: Any) -> list[Any]:
    found = unit.component_objects(pyo.Var, descend_into=False)
    return [var for var in found if not var.is_indexed() and not getattr(var, "has_default", True)]


def freeze(flowsheet: Any, design: Any) -> None:
    """Fix a frozen flowsheet's sizes at those of a solved one that has the same units and follows its load."""
    if mode_of(flowsheet) != FROZEN:
        raise InputError("Only a flowsheet that began with follow_load(flowsheet, frozen=True) can be frozen.")
    sizes = design if isinstance(design, Mapping) else {name: var.value for name, var in sizes_of(design).items()}
    for name, var in sizes_of(flowsheet).items():
        if sizes.get(name) is None:
            raise InputError(f"The design has no value for {label(var)}. Solve it first, with follow_load.")
        var.fix(sizes[name], skip_validation=True)
    flowsheet.has_sizes = True


def stodola_flux(inlet: Term, outlet: Term, density: Term) -> Term:
    """The flow for each square metre by the cone law, from the pressures and the density ahead of the blades."""
    return (inlet * density * positive_part(1 - (outlet / inlet) ** 2, 1e-5)) ** 0.5


def turbine_derating(flow: Term, drop: Term) -> Term:
    """Of the efficiency, by the shares of the best flow (after Patnode 2006) and of the best isentropic drop.

    The second has the curvature of a stage's parabola in blade speed over spouting speed, but never falls to zero.
    """
    return (1 - 0.191 * (1 - flow) ** 2) / (1 + (1 - drop**-0.5) ** 2)


def film_share(*flows: Term) -> Term:
    """Of an overall coefficient, by the shares of the flows that have a film."""
    return 1 / (1 - _FILMS_SHARE + _FILMS_SHARE * sum(flow**-_FILM_EXPONENT for flow in flows) / len(flows))


def fill_share(water: Term, air: Term) -> Term:
    return water ** (1 - _FILL_EXPONENT) * air**_FILL_EXPONENT


class _Start(SolveHooks, ScalarBlock):
    def __init__(self, var: Any, values: Sequence[Term], choose: Callable[[list[float]], float]) -> None:
        super().__init__(concrete=True)
        self._given = var, values, choose

    def finish_initialisation(self) -> None:
        var, values, choose = self._given
        if var.value is None:
            var.set_value(max(choose([evaluate(value) for value in values]), var.lb), skip_validation=True)

    def spare_sizes(self) -> list[Any]:
        return [self._given[0]]


def nominal(unit: Any, name: str, kind: Kind, value: ByPoint, doc: str, start: Any = fmean) -> Any:
    """A size that is the value at a single point, and the optimiser's choice with several."""
    unit.add_component(name, var := variable(kind, bounds=(1e-9 * kind.typical, None), doc=doc))
    if not unit.is_off_design:
        unit.add_component(f"{name}_sizing", pyo.Constraint(expr=var == value(unit.points[0])))
    elif not unit.is_frozen:
        unit.add_component(f"{name}_sizing", _Start(var, [value(t) for t in unit.points], start))
    return var


class _FullFilm(SolveHooks, ScalarBlock):
    def start(self, guesses: Guesses) -> None:
        for share in self.parent_block().transfer.values():
            guesses.set(share, 1.0)

    def spare_sizes(self) -> list[Any]:
        """The area or the like, since a bypass lets any excess of it go unused."""
        unit = self.parent_block()
        return [var for var in _sizes(unit) if unit.component(f"{var.local_name}_sizing") is None]


def add_film(unit: Any, flows: Mapping[str, ByPoint], law: Callable[..., Term] = film_share) -> ByPoint:
    """The share of its design's heat transfer that a unit has. An operator may bypass some, and none is ever gained."""
    if not unit.has_part_load:
        return lambda t: 1.0
    rated = {
        k: nominal(unit, f"rated_{k}_flow", MASS_FLOW, flow, "For its coefficient", max) for k, flow in flows.items()
    }
    if not unit.is_off_design:
        return lambda t: 1.0
    unit.transfer = variable(NUMBER, unit.time, bounds=(0.01, 1), doc="The share of its design's heat transfer in use")
    unit.transfer_start = _FullFilm(concrete=True)
    shares = {t: [shared(positive_part(flow(t) / rated[k], 1e-4)) for k, flow in flows.items()] for t in unit.points}
    unit.equate("film_law", lambda t: unit.transfer[t] <= law(*shares[t]))
    if not unit.is_frozen:
        for name, flow in flows.items():
            unit.equate(f"rated_{name}", lambda t, name=name, flow=flow: flow(t) <= rated[name])
    return unit.transfer.__getitem__
