"""A pump set in a production well."""

from typing import Any

from idaes.core import declare_process_block_class

from fumarole import defaults
from fumarole.properties.transport import boiling_pressure
from fumarole.quantities import PRESSURE, PRESSURE_DIFFERENCE
from fumarole.solver.limit import Limit
from fumarole.solver.structure import label
from fumarole.solver.variables import number, unit_of, variable
from fumarole.units.base import require_water
from fumarole.units.pump import PumpData

DownholePump: Any


@declare_process_block_class("DownholePump")
class DownholePumpData(PumpData):
    """A :class:`Pump` for water, whose intake must stay ``suction_margin`` above boiling, with a ``max_rise``.

    Put it between two wellbores, which meet at its setting depth.
    """

    CONFIG = PumpData.CONFIG()
    CONFIG.get("field_duty").set_default_value("production")

    def build(self) -> None:
        super().build()
        require_water(self)
        self.suction_margin = variable(PRESSURE_DIFFERENCE, fixed=defaults.SUCTION_MARGIN, doc="Above boiling")
        self.max_rise = variable(PRESSURE_DIFFERENCE, fixed=defaults.MAX_PUMP_RISE, doc="The most that it can give")
        for k, t in enumerate(self.points):
            intake = self.inlet_state[t]
            needed = boiling_pressure(number(intake.temperature)) * unit_of(PRESSURE) + self.suction_margin
            self.add_component(
                f"suction_{k}", Limit(needed, intake.pressure, 10e5 * unit_of(PRESSURE), self._cavitates)
            )
            self.add_component(f"lift_{k}", Limit(self.pressure_rise[t], self.max_rise, self.max_rise, self._too_weak))

    def _cavitates(self, needed: float, intake: float) -> str:
        return (
            f"{label(self)} would have {PRESSURE.show(intake)} at its intake, but needs {PRESSURE.show(needed)} with "
            f"{label(self.suction_margin)}. Set it deeper, or lower the flow."
        )

    def _too_weak(self, rise: float, most: float) -> str:
        return (
            f"{label(self)} would have to give {PRESSURE.show(rise)}, but {label(self.max_rise)} = "
            f"{PRESSURE.show(most)}. Lower the flow, or add an injection pump."
        )
