"""Self-flowing wells, and the pipes that gather their flow."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from fumarole.errors import NoFlowError, SolveError
from fumarole.flowsheets.case.builder import Builder
from fumarole.flowsheets.case.fields import highest, lowest
from fumarole.flowsheets.case.schema.ranges import HIGHEST_SEARCHED
from fumarole.flowsheets.case.spec import Spec
from fumarole.flowsheets.resources.chemistry import bind_solutes
from fumarole.flowsheets.resources.well_table import COEFFICIENTS, MEASUREMENTS
from fumarole.quantities import PRESSURE, Range, Span, parse
from fumarole.solver import Guesses, connect
from fumarole.units import Mixer, OutputCurve, Throttle, Well


@dataclass
class Gathering:
    """Wells that feed one separator or exchanger."""

    wells: dict[str, Any]  # the units, by the wells' names
    port: Any
    produced: Any  # the states in the manifold
    topping: "Gathering | None" = None

    @property
    def curves(self) -> tuple[OutputCurve, ...]:
        return tuple(well.config.curve for well in self.wells.values())

    def output(self, guesses: Guesses, t: float, pressure: float) -> tuple[float, float]:
        """Their flow and its enthalpy, with any throttled well at its least pressure."""
        flow = energy = 0.0
        for well in self.wells.values():
            curve, at = well.config.curve, max(pressure, guesses.bounds(well.pressure[t])[0])
            flow, energy = flow + curve.flow_at(at), energy + curve.flow_at(at) * curve.enthalpy_at(at)
        return flow, energy / flow if flow else 0.0

    def pressures(self, spec: Spec) -> Span:
        """The plant's inlet pressures at which some well flows."""
        return 0.0, 0.999 * max(curve.shut_in_pressure for curve in self.curves) - _drop(spec)

    def useful_pressures(self, spec: Spec) -> Span:
        """Those at which the wells give at least a fifth of their greatest flow. Beyond, costs tend to 0 / 0."""
        useful = _last_useful(self.curves, min(self.pressures(spec)[1], HIGHEST_SEARCHED))
        return 0.0, min([useful, *self._ceilings(spec).values()])

    def _ceilings(self, spec: Spec) -> dict[str, float]:
        throttled = {name: value for name, value in spec.resource.throttled.items() if name in self.wells}
        return {name: (highest(value) or math.inf) - _drop(spec) for name, value in throttled.items()}

    def check_flows(self, spec: Spec, key: str, value: Any) -> None:
        pressure, top = lowest(value) or 0.0, self.pressures(spec)[1]
        if top <= 0:
            raise NoFlowError("No well flows at any pressure. Check resource.wells and resource.pressure_drop.")
        if pressure > top:
            raise NoFlowError(
                f"No well flows at {key} = {PRESSURE.show(pressure)}. "
                f"The strongest well stops at {PRESSURE.show(top / 0.999)}, so choose less than that."
            )
        held = {name: lowest(spec.resource.throttled.get(name)) or 0.0 for name in self.wells}
        if all(held[name] >= well.config.curve.shut_in_pressure for name, well in self.wells.items()):
            raise NoFlowError("No well flows at its pressure in resource.throttled. Lower that.")
        for name, ceiling in self._ceilings(spec).items():
            if pressure > ceiling * (1 + 1e-9):
                raise SolveError(
                    f"resource.throttled.{name} gives the plant at most {PRESSURE.show(ceiling)}, which is below "
                    f"{key} = {PRESSURE.show(pressure)}. A valve cannot raise the pressure."
                )


def _drop(spec: Spec) -> float:
    return 0.0 if isinstance(spec.resource.pressure_drop, Range) else spec.resource.pressure_drop


@lru_cache(maxsize=16)
def _last_useful(curves: tuple[OutputCurve, ...], top: float) -> float:
    flows = {at: sum(curve.flow_at(at) for curve in curves) for at in np.linspace(0, top, 41).tolist()}
    least = max(flows.values()) / 5
    return max(pressure for pressure, flow in flows.items() if flow >= least)


def add_wells(b: Builder) -> Gathering:
    is_shared = b.spec.plant.placement == "wellhead"  # one model then serves each well in turn
    wells = {
        name: b.add(
            "well" if is_shared else _unit_name(b, name),
            Well(property_package=b.geofluid, curve=curve, title=None if is_shared else f"well {name}"),
        )
        for name, curve in output_curves(b.spec.resource.wells).items()
    }
    for well in wells.values():
        bind_solutes(b, well)
    applied = [b.spec.resource.wells]

    def update(spec: Spec) -> None:
        if spec.resource.wells != applied[0]:
            for well, curve in zip(wells.values(), output_curves(spec.resource.wells).values(), strict=True):
                well.set_curve(curve)
            applied[0] = spec.resource.wells

    b.updates.append(update)
    topped = b.spec.values.get("plant.topping_wells") or []
    found = _gather(b, "", {name: well for name, well in wells.items() if name not in topped})
    found.topping = _gather(b, "topping_", {name: wells[name] for name in topped}) if topped else None
    return found


def _gather(b: Builder, prefix: str, wells: dict[str, Any]) -> Gathering:
    ports = {name: well.outlet for name, well in wells.items()}
    for name in (name for name in wells if b.given("resource.throttled") and name in b.spec.resource.throttled):
        b.bind("resource.throttled", wells[name].pressure, name, design=True)
        ports[name] = b.add(
            f"valve_of_{wells[name].local_name}", Throttle(property_package=b.geofluid), ports[name]
        ).outlet
    manifold = b.add(f"{prefix}manifold", Mixer(property_package=b.geofluid, inlets=len(wells)))
    for port, inlet in zip(ports.values(), manifold.inlets, strict=True):
        connect(port, inlet)
    pipe = b.add(f"{prefix}gathering", Throttle(property_package=b.geofluid), manifold.outlet)
    b.bind("resource.pressure_drop", pipe.pressure_drop)
    return Gathering(wells, pipe.outlet, manifold.outlet_state)


def _unit_name(b: Builder, name: str) -> str:
    safe = "well_" + re.sub(r"\W", "_", name)
    while b.fs.component(safe) is not None:
        safe += "_"
    return safe


def output_curves(rows: list[dict[str, Any]]) -> dict[str, OutputCurve]:
    columns = COEFFICIENTS if "a" in rows[0] else MEASUREMENTS
    wells = defaultdict(list)
    for row in rows:
        wells[row["well"]].append([kind.figure(parse(row[name], kind)).value for name, kind in columns.items()])
    if columns is COEFFICIENTS:
        curves = {name: OutputCurve.from_coefficients(*numbers[0]) for name, numbers in wells.items()}
    else:
        curves = {name: OutputCurve.from_points(*zip(*numbers, strict=True)) for name, numbers in wells.items()}
    return {name: replace(curve, name=name) for name, curve in curves.items()}
