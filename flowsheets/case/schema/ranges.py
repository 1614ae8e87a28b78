"""The ranges that several keys share, in the units of the model."""

from typing import Any

from fumarole import defaults
from fumarole.quantities import ZERO_CELSIUS

SHARE = (0.01, 1.0)
FLOW = (1e-2, 1e5)
DEPTH = (50.0, 15e3)
POWER = (1e3, 1e10)
WATER_PRESSURE = (700.0, 220e5)
HIGHEST_SEARCHED = 200e5  # of the pressures at which water boils
AIR_TEMPERATURES, AIR_PRESSURES = (ZERO_CELSIUS - 60, ZERO_CELSIUS + 60), (0.5e5, 1.2e5)
DROP = (0.0, 100e5)
PINCH: dict[str, Any] = {"within": (0.1, 300.0), "search": (0.5, 300.0)}
BY_ZONE: dict[str, Any] = {"within": (1.0, 1e5), "names": defaults.ZONES}
