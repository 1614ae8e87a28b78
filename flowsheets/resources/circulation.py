"""What the loops of reservoirs and of closed systems share: the rock, and pumps that take turns with valves."""

from collections.abc import Callable, Collection
from typing import Any

from fumarole import defaults
from fumarole import quantities as q
from fumarole.flowsheets.case.builder import Builder
from fumarole.modelling.algebra import Term, positive_part
from fumarole.modelling.limit import Limit
from fumarole.modelling.variables import unit_of
from fumarole.units import Rock, Throttle

IDLE = 2e3  # where the rise of a pump that is not needed starts
SCALE = 10e5 * unit_of(q.PRESSURE)
_SWITCH = 0.2e5 * unit_of(q.PRESSURE)  # the width over which a pump takes over from a valve


def add_rock(b: Builder, unbound: Collection[str] = ()) -> Any:
    rock = b.add("rock", Rock())
    for name in defaults.ROCK:
        if name in unbound:
            rock.component(name).unfix()
        else:
            b.bind(f"rock.{name}", rock.component(name))
    return rock


def either(block: Any, name: str, first: Callable[[float], Term], second: Callable[[float], Term]) -> None:
    """At each point, one of two pressures is zero and neither is negative."""
    block.equate(name, lambda t: first(t) - positive_part(first(t) - second(t), _SWITCH) == 0)


def add_valve(b: Builder, name: str, port: Any, pump: Any, package: Any) -> Any:
    """It takes pressure only while the pump, if there is one, is idle."""
    phase = "liquid" if package is b.water else "single"
    valve = b.add(name, Throttle(property_package=package, phases={"inlet": phase, "outlet": phase}), port)
    valve.pressure_drop.setlb(None)
    if pump is None:
        for t in b.fs.time:
            valve.add_component(f"thermosiphon_{t:g}", Limit(-valve.pressure_drop[t], 0 * SCALE, SCALE, _needs_pump))
    else:
        pump.pressure_rise.setlb(None)
        either(valve, "pump_or_valve", pump.pressure_rise.__getitem__, valve.pressure_drop.__getitem__)
    return valve


def _needs_pump(lacking: float, _: float) -> str:
    return f"The loop lacks {q.PRESSURE.show(lacking)} to circulate. Lower resource.flow, or change resource.pumps."
