"""Streams that enter the flowsheet."""

from contextlib import suppress
from typing import TYPE_CHECKING

import pyomo.environ as pyo
from idaes.core import declare_process_block_class
from pyomo.common.config import Bool, ConfigValue
from pyomo.environ import Var

from fumarole.errors import ImpossibleError, PropertyError
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.structure import label
from fumarole.modelling.variables import variable
from fumarole.quantities import ENTHALPY, MASS_FLOW, NUMBER, PRESSURE, STANDARD_ATMOSPHERE, TEMPERATURE
from fumarole.units.base import Unit
from fumarole.units.common.production import steam_share
from fumarole.units.common.roles import Role, Roles, having

if TYPE_CHECKING:
    from fumarole.solver.results.report import Report


_CLEARLY = 0.1  # K on the wrong side of boiling; anything closer is left to verification
_PRESSURE_ERROR, _TEMPERATURE_ERROR = 0.03, 1.5  # of a reading at a wellhead, as a share and in K
_GREATLY = 0.05  # a change in the steam share that is worth a warning


@declare_process_block_class("Source")
class SourceData(Unit):
    """A stream from outside, such as river water. Specify ``flow``, ``pressure`` and ``temperature``.

    ``enthalpy`` may stand in for ``temperature``. A ``saturated`` source takes only one of the three.
    """

    CONFIG = Unit.CONFIG()
    CONFIG.declare(
        "saturated", ConfigValue(default=False, domain=Bool, description="Whether the stream is at its boiling point")
    )

    phase = "liquid"

    def build(self) -> None:
        super().build()
        outlet = self.add_outlet(phase="two_phase" if self.config.saturated else self.phase)
        self.define("flow", MASS_FLOW, lambda t: outlet[t].flow_mass, "Mass flow", bounds=(0, None), design=True)
        self.define("pressure", PRESSURE, lambda t: outlet[t].pressure, "Pressure")
        self.define("temperature", TEMPERATURE, lambda t: outlet[t].temperature, "Temperature")
        self.define("enthalpy", ENTHALPY, lambda t: outlet[t].enth_mass, "Specific enthalpy")
        self.name_solutes(outlet)
        if self.config.saturated:
            self.equate("saturation", lambda t: outlet[t].is_saturated(self.phase))

    def roles(self) -> Roles:
        solutes = map(self.component, self.outlet_state[self.points[0]].composition)
        return having(Role.CONDITION, self.flow, self.temperature, self.pressure, self.enthalpy, *solutes)

    def start_at(self, guesses: Guesses, t: float) -> None:
        if not guesses.known(self.flow[t]):
            guesses.suppose(self.flow[t], 100.0)
        fluid, is_known = self.outlet_state[t].fluid, guesses.is_locked(self.enthalpy[t])
        solutes = [var for name, var in self.outlet_state[t].composition.items() if name != "silica"]
        if self.config.saturated:
            name = "enthalpy" if is_known else "pressure" if guesses.is_locked(self.pressure[t]) else "temperature"
            value = self._typical(guesses, t) if name == "temperature" else guesses[self.component(name)[t]]
            point = fluid.edge(self.phase, name, value)
            for var, found in ((self.pressure[t], point.pressure), (self.enthalpy[t], point.enthalpy)):
                (guesses.lock if guesses.is_locked(self.component(name)[t]) else guesses.suppose)(var, found)
                guesses.confirm(var, found, self.component(name)[t], *solutes)
        elif not is_known:
            given = guesses[self.pressure[t]], self._typical(guesses, t), self.phase == "vapour"
            enthalpy = fluid.at_temperature(*given).enthalpy
            (guesses.lock if guesses.is_locked(self.temperature[t]) else guesses.suppose)(self.enthalpy[t], enthalpy)
            guesses.confirm(self.enthalpy[t], enthalpy, self.pressure[t], self.temperature[t], *solutes)
            self._check_phase(guesses, t)

    def _check_phase(self, guesses: Guesses, t: float) -> None:
        state, pressure, temperature = self.outlet_state[t], self.pressure[t], self.temperature[t]
        is_stated = guesses.fixed(pressure) and guesses.fixed(temperature) and state.phase == self.phase
        if not is_stated or not state.substance.has_dome(guesses[pressure]):
            return
        if state.composition:
            self._check_gas(guesses, t)
            return
        boiling, is_vapour = state.substance.saturated(guesses[pressure]).temperature, self.phase == "vapour"
        if (boiling - guesses[temperature] if is_vapour else guesses[temperature] - boiling) > _CLEARLY:
            raise ImpossibleError(
                f"{label(self)} is not {self.phase} at {TEMPERATURE.show(guesses[temperature])}: at "
                f"{PRESSURE.show(guesses[pressure])} it boils at {TEMPERATURE.show(boiling)}. "
                f"{'Lower' if is_vapour else 'Raise'} {label(pressure)}, or give saturated=True."
            )

    def _check_gas(self, guesses: Guesses, t: float) -> None:
        """Refuse a liquid whose pressure cannot keep its gas dissolved, or keep it from boiling."""
        state, pressure, temperature = self.outlet_state[t], self.pressure[t], self.temperature[t]
        if self.phase != "liquid" or not state.is_certain(guesses):
            return
        with suppress(PropertyError):
            if (bubble := state.fluid.edge("liquid", "temperature", guesses[temperature]).pressure) > 1.001 * guesses[
                pressure
            ]:
                raise ImpossibleError(
                    f"{label(self)} is not liquid at {TEMPERATURE.show(guesses[temperature])} and "
                    f"{PRESSURE.show(guesses[pressure])}: with its gas and salt it bubbles below "
                    f"{PRESSURE.show(bubble)}. Raise {label(pressure)}, or give "
                    'phases={"outlet": None} for a flow of two phases.'
                )

    def _typical(self, guesses: Guesses, t: float) -> float:
        """The temperature, or the middle of its bounds if it is free."""
        low, high = guesses.bounds(self.temperature[t])
        return guesses.choose(self.temperature[t], min((low + high) / 2, low + 150))


class GeofluidSource(SourceData):
    """A source that stands for production wells, so that costing prices them."""

    CONFIG = SourceData.CONFIG()
    CONFIG.declare(
        "curtailable",
        ConfigValue(None, Bool, "Whether a built plant may draw less than is available; by default, only in operate"),
    )

    def build(self) -> None:
        super().build()
        self.is_curtailed = False
        if self.is_off_design and self.config.curtailable:
            self.curtail()
        self.size(
            "peak_flow", MASS_FLOW, lambda t: self.offered[t], "Greatest flow that the wells must give", is_limit=False
        )
        self.is_liquid = self.phase == "liquid" and self.outlet_state[self.points[0]].phase is not None

    def curtail(self) -> None:
        """Let the plant draw any share of the flow that is ``available``, which is then the input."""
        self.is_curtailed = True
        self.available = variable(
            MASS_FLOW, self.time, bounds=(0, None), design=True, doc="Flow that the wells can give"
        )
        self.drawn = variable(
            NUMBER, self.time, bounds=(0.02, 1), doc="Share of the available flow that the plant takes"
        )
        self.equate("curtailment", lambda t: self.flow[t] == self.drawn[t] * self.available[t])

    def roles(self) -> Roles:
        return [(self.offered if var is self.flow else var, role) for var, role in super().roles()]

    @property
    def ends_at_wellhead(self) -> bool:
        return True

    @property
    def offered(self) -> Var:
        return self.available if self.is_curtailed else self.flow

    def start_at(self, guesses: Guesses, t: float) -> None:
        if self.is_curtailed:
            guesses.lock(self.flow[t], guesses.set(self.drawn[t], 1.0) * guesses.choose(self.available[t], 100.0))
        super().start_at(guesses, t)

    def resource_flows(self) -> list[pyo.Var]:
        return [self.offered]

    def describe(self, report: "Report") -> None:
        super().describe(report)
        group = report.program.structure.group
        stated = [t for t in self.points if group(self.pressure[t]).fixed and group(self.temperature[t]).fixed]
        if self.outlet_state[self.points[0]].substance.is_water:
            report.warnings += [warning for t in stated if (warning := self._misreading(t))][:1]

    def _misreading(self, t: float) -> str | None:
        """A warning, if a small error in the stated pressure or temperature would greatly change the steam share."""
        fluid, pressure, temperature = self.outlet_state[t].fluid, self.pressure[t].value, self.temperature[t].value
        share, gauge = steam_share(fluid, pressure, self.enthalpy[t].value), pressure + STANDARD_ATMOSPHERE
        errors = {f"If that is a gauge pressure, so {PRESSURE.show(gauge)} absolute,": (gauge, temperature)}
        for sign in (1, -1):
            near = pressure * (1 + sign * _PRESSURE_ERROR), temperature - sign * _TEMPERATURE_ERROR
            errors[f"At {PRESSURE.show(near[0])}"] = near[0], temperature
            errors[f"At {TEMPERATURE.show(near[1])}"] = pressure, near[1]
        for error, reading in errors.items() if fluid.has_dome(pressure) else []:
            with suppress(PropertyError):
                enthalpy = fluid.at_temperature(*reading).enthalpy
                if abs((other := steam_share(fluid, reading[0], enthalpy)) - share) > _GREATLY:
                    return (
                        f"{label(self.temperature)} = {TEMPERATURE.show(temperature)} and {label(self.pressure)} = "
                        f"{PRESSURE.show(pressure)} make the flow {share:.0%} steam, with "
                        f"{ENTHALPY.show(self.enthalpy[t].value)}. {error} it would be {other:.0%} steam, with "
                        f"{ENTHALPY.show(enthalpy)}. So near boiling, these readings do not tell the steam share. "
                        "Give the measured enthalpy in place of the temperature, as for any brine of two phases."
                    )
        return None


@declare_process_block_class("BrineSource")
class BrineSourceData(GeofluidSource):
    """Liquid geofluid. Specify as for :class:`Source`; for a two-phase feed, give ``phases={"outlet": None}``."""


@declare_process_block_class("SteamSource")
class SteamSourceData(GeofluidSource):
    """Dry or superheated steam. Specify as for :class:`Source`."""

    phase = "vapour"


if TYPE_CHECKING:  # at run time, declare_process_block_class makes these names
    Source = SourceData
    BrineSource = BrineSourceData
    SteamSource = SteamSourceData
