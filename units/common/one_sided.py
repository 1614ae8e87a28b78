"""What a heater and a cooler share: one stream, whose other side is not modelled."""

from fumarole.modelling.algebra import Term
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.structure import label
from fumarole.modelling.variables import variable
from fumarole.properties.saturation_measures import equal_states
from fumarole.quantities import ENTHALPY, POWER, PRESSURE_DIFFERENCE, TEMPERATURE
from fumarole.units.base import Unit

_NO_CHANGE = 1.0  # J/kg


class OneSided(Unit):
    """Passes its ``duty`` to a stream or takes it away, in any phase."""

    direction: int  # 1 if it heats the stream, and -1 if it cools it

    def build(self) -> None:
        super().build()
        inlet, outlet = self.add_inlet(), self.add_outlet()
        self.pressure_drop = variable(
            PRESSURE_DIFFERENCE, self.time, fixed=0.0, bounds=(0, None), doc="Loss of pressure"
        )
        self.conserve_mass([inlet], [outlet])
        self.equate("pressure_balance", lambda t: outlet[t].pressure == inlet[t].pressure - self.pressure_drop[t])
        self.define(
            "duty",
            POWER,
            lambda t: self.direction * inlet[t].flow_mass * (outlet[t].enth_mass - inlet[t].enth_mass),
            "Heat added" if self.direction > 0 else "Heat rejected",
            bounds=(0, None),
        )
        self.define(
            "outlet_temperature", TEMPERATURE, lambda t: outlet[t].temperature, "Outlet temperature", design=True
        )

    def energy_gain(self, t: float) -> Term:
        return self.direction * self.duty[t]

    def likely_temperature(self, guesses: Guesses, t: float) -> float:
        """An initial value for an outlet temperature that nothing fixes."""
        raise NotImplementedError

    def farthest_temperature(self, guesses: Guesses, t: float) -> float:
        """The most that a heater, or the least that a cooler, can reach."""
        raise NotImplementedError

    def given_duty(self, guesses: Guesses, t: float) -> float | None:
        """The duty, if locked values imply it."""
        return guesses[self.duty[t]] if guesses.is_locked(self.duty[t]) else None

    def start_at(self, guesses: Guesses, t: float) -> None:
        inlet, outlet = self.inlet_state[t], self.outlet_state[t]
        guesses.link(inlet.pressure, outlet.pressure, -guesses.choose(self.pressure_drop[t], 0.0))
        duty = self.given_duty(guesses, t)
        if guesses.is_locked(outlet.enth_mass):
            change = self.direction * (guesses[outlet.enth_mass] - guesses[inlet.enth_mass])
            if duty and change > 0:
                guesses.lock(inlet.flow_mass, duty / change)
        elif duty is not None and not guesses.is_locked(self.outlet_temperature[t]):
            self._start_duty(guesses, t, duty)
        else:
            low, high = guesses.bounds(self.outlet_temperature[t])
            temperature = low if low == high else min(max(self.likely_temperature(guesses, t), low), high)
            enthalpy = outlet.fluid.at_temperature(guesses[outlet.pressure], temperature).enthalpy
            guesses.set(outlet.enth_mass, enthalpy if low == high else self._in_phase(guesses, t, enthalpy))
        self._check_direction(guesses, t)

    def _start_duty(self, guesses: Guesses, t: float, duty: float) -> None:
        inlet, outlet = self.inlet_state[t], self.outlet_state[t]
        entering, flow = inlet.guessed(guesses).enthalpy, max(guesses[inlet.flow_mass], 1e-9)
        farthest = self.farthest_temperature(guesses, t)
        most = self.direction * (inlet.fluid.at_temperature(guesses[outlet.pressure], farthest).enthalpy - entering)
        if duty / flow > (most := max(most, 0.0)) + _NO_CHANGE:
            guesses.hint(
                f"{label(self)} cannot pass {POWER.show(duty)}: {POWER.show(most * flow)} would take its stream to "
                f"{TEMPERATURE.show(farthest)}, which is as far as it can go. Lower the duty, or raise the flow."
            )
        guesses.set(outlet.enth_mass, entering + self.direction * min(duty / flow, most))

    def _in_phase(self, guesses: Guesses, t: float, enthalpy: float) -> float:
        """The nearest enthalpy in the phase that the next unit takes."""
        outlet = self.outlet_state[t]
        phases = {state.phase for state in equal_states(outlet, guesses)}
        if outlet.composition or not outlet.substance.has_dome(guesses[outlet.pressure]):
            return enthalpy
        dome = outlet.substance.saturated(guesses[outlet.pressure])
        if phases & {"vapour", "gas"}:
            return max(enthalpy, dome.vapour.enthalpy)
        return min(enthalpy, dome.liquid.enthalpy) if "liquid" in phases else enthalpy

    def _check_direction(self, guesses: Guesses, t: float) -> None:
        inlet, outlet = self.inlet_state[t], self.outlet_state[t]
        entering, leaving = inlet.guessed(guesses), outlet.guessed(guesses)
        if self.direction * (leaving.enthalpy - entering.enthalpy) < -_NO_CHANGE and guesses.is_locked(
            outlet.enth_mass
        ):
            does, other = ("heats", "Cooler") if self.direction > 0 else ("cools", "Heater")
            ends = (
                f"{TEMPERATURE.show(end.temperature)} ({ENTHALPY.show(end.enthalpy)})" for end in (entering, leaving)
            )
            guesses.hint(
                f"{label(self)} only {does}, but would take its stream from {' to '.join(ends)}. "
                f"Change either state, or use a {other}.",
                inlet.is_certain(guesses) and outlet.is_certain(guesses),
            )
