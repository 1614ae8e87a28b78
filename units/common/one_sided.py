"""What a heater and a cooler share: one stream, whose other side is not modelled."""

from fumarole.modelling.algebra import Term
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.variables import variable
from fumarole.quantities import POWER, PRESSURE_DIFFERENCE, TEMPERATURE
from fumarole.units.base import Unit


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
            change = duty / max(guesses[inlet.flow_mass], 1e-9)
            guesses.set(outlet.enth_mass, guesses[inlet.enth_mass] + self.direction * change)
        else:
            low, high = guesses.bounds(self.outlet_temperature[t])
            temperature = low if low == high else min(max(self.likely_temperature(guesses, t), low), high)
            guesses.set(outlet.enth_mass, outlet.fluid.at_temperature(guesses[outlet.pressure], temperature).enthalpy)
