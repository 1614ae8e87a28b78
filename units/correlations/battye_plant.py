"""The air-cooled plants of Battye et al. (2009)."""

from functools import partial
from typing import TYPE_CHECKING

import pyomo.environ as pyo
from idaes.core import declare_process_block_class
from pyomo.core.base.block import ScalarBlock

from fumarole.errors import ImpossibleError, SolveError
from fumarole.modelling.algebra import Term
from fumarole.modelling.checks import Checks
from fumarole.modelling.hooks import SolveHooks
from fumarole.modelling.initial_values import Guesses
from fumarole.modelling.roots import root_between
from fumarole.modelling.structure import label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import number, unit_of, variable
from fumarole.properties.equilibrium import Saturation
from fumarole.properties.fluid import STATE_TOLERANCE
from fumarole.properties.substance import substance
from fumarole.quantities import ENTHALPY, NUMBER, PRESSURE, TEMPERATURE, ZERO_CELSIUS
from fumarole.units.correlations.effectiveness import BINARY, DESIGN_AIR, Cycle
from fumarole.units.correlations.flash_estimate import estimate_flash
from fumarole.units.correlations.getem_plant import FittedPlant
from fumarole.units.fan import declare_air, require_air

FLASH_PARASITIC_SHARE = 0.11  # of gross power; the report has 10 to 12 %
_NAME = "Battye's estimator"
_EXERGIES = {Cycle.BINARY: (84.4e3, 273.3e3), Cycle.FLASH: (84.4e3, 425e3)}


def _out_of_range(air: float, stated: pyo.Var) -> str:
    return (
        f"{_NAME} needs air above freezing and below the brine, but {label(stated)} = {TEMPERATURE.show(air)} "
        "(for its costs, the mean of any points). It was made for 10 to 25 degC. Use a flowsheet with the costs of "
        "its equipment."
    )


class EqualExergy(SolveHooks, ScalarBlock):
    """The ``exergy`` of saturated brine, and the ``temperature`` that has as much in air at 10 degC.

    ``stated`` is the variable that messages name for the air's temperature.
    """

    def __init__(self, brine: Term, air: Term, stated: pyo.Var) -> None:
        super().__init__(concrete=True)
        self._given, water = (brine, air), substance("Water")
        self._out_of_range = partial(_out_of_range, stated=stated)
        self.pressure = variable(PRESSURE, range(3), bounds=(water.triple_pressure, water.critical_pressure))
        self.hot, self.cold, self.equal = (Saturation(water, self.pressure[k]) for k in range(3))
        self.exergy, self.temperature = variable(ENTHALPY), variable(TEMPERATURE)
        hot, cold, equal, usual = self.hot.liquid, self.cold.liquid, self.equal.liquid, water.saturated_at(DESIGN_AIR)
        sink = DESIGN_AIR * pyo.units.K
        usual_gibbs = (usual.liquid.enthalpy - DESIGN_AIR * usual.liquid.entropy) * unit_of(ENTHALPY)
        self.at_brine = pyo.Constraint(expr=self.hot.temperature - brine == 0)
        self.at_air = pyo.Constraint(expr=self.cold.temperature - air == 0)
        self.named = pyo.Constraint(expr=self.temperature == self.equal.temperature)
        self.work = pyo.Constraint(
            expr=self.exergy == hot.enthalpy - cold.enthalpy - air * (hot.entropy - cold.entropy)
        )
        self.same_work = pyo.Constraint(expr=equal.enthalpy - sink * equal.entropy - usual_gibbs == self.exergy)

    def start(self, guesses: Guesses) -> None:
        air = self._given[1]
        if pyo.is_fixed(air) and evaluate(air) <= substance("Water").min_temperature:
            raise ImpossibleError(self._out_of_range(evaluate(air)))

    def update_phases(self) -> None:
        self.exergy.value = self.temperature.value = None
        water, (brine, air) = substance("Water"), map(evaluate, self._given)
        if not water.min_temperature < air < brine - 5:
            raise SolveError(self._out_of_range(air))

        def exergy(hot: float, cold: float) -> float:
            a, b = water.saturated_at(hot).liquid, water.saturated_at(cold).liquid
            return a.enthalpy - b.enthalpy - cold * (a.entropy - b.entropy)

        top = water.critical_temperature - 0.5
        wanted = min(exergy(brine, air), exergy(top, DESIGN_AIR))
        equal = root_between(lambda hot: exergy(hot, DESIGN_AIR) - wanted, DESIGN_AIR, top)
        for pressure, dome, at in zip(self.pressure.values(), self._domes(), (brine, air, equal), strict=True):
            pressure.set_value(water.saturated_at(at).pressure, skip_validation=True)
            dome.update_phases()

    def _domes(self) -> tuple[Saturation, ...]:
        return self.hot, self.cold, self.equal

    def verify(self, checks: Checks) -> None:
        error = max(dome.error() for dome in self._domes())
        checks.hold(
            "states", error, STATE_TOLERANCE, lambda: "The exergy does not agree with CoolProp.", self.update_phases
        )


@declare_process_block_class("BattyePlant")
class BattyePlantData(FittedPlant):
    """An air-cooled recuperated ORC or double flash, whose work depends on the brine's exergy alone.

    The ORC's curve is GETEM's, at the temperature of equal exergy. The report's flash points are not
    published, so a typical double flash stands in for them, less the report's parasitic load.
    """

    CONFIG = FittedPlant.CONFIG()
    declare_air(CONFIG)

    def build(self) -> None:
        super().build()
        air = require_air(self)
        found = {
            t: EqualExergy(self.inlet_state[t].temperature, air.temperature[t], air.temperature) for t in self.points
        }
        for k, block in enumerate(found.values()):
            self.add_component(f"equal_exergy_{k}", block)
        self.define("exergy", ENTHALPY, lambda t: found[t].exergy, "Specific exergy of the brine, as saturated liquid")
        self.define(
            "equal_temperature",
            TEMPERATURE,
            lambda t: found[t].temperature,
            "Temperature of the brine that has the same exergy in air at 10 degC",
        )
        self.add_effectiveness(lambda t: self._work(number(self.equal_temperature[t])))
        self.define(
            "utilisation",
            NUMBER,
            lambda t: self.effectiveness[t] / self.exergy[t],
            "Utilisation efficiency: net work over the brine's exergy",
        )

    def _work(self, temperature: Term) -> Term:
        if self.config.cycle == Cycle.BINARY:
            return BINARY(temperature)
        return (1 - FLASH_PARASITIC_SHARE) * estimate_flash(temperature, 2).work

    def verify(self, checks: Checks) -> None:
        cycle = self.config.cycle
        for t in self.points:
            air = self.config.air.temperature[t].value
            checks.within(
                f"{_NAME} for a {cycle} plant", "the exergy", self.exergy[t].value, _EXERGIES[cycle], ENTHALPY
            )
            checks.within(_NAME, "the air", air, (DESIGN_AIR, ZERO_CELSIUS + 25), TEMPERATURE)


if TYPE_CHECKING:  # at run time, declare_process_block_class makes this name
    BattyePlant = BattyePlantData
