"""A well's flow and enthalpy against its wellhead pressure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fumarole.errors import InputError
from fumarole.quantities import PRESSURE
from fumarole.solver.algebra import Term

Polynomial = tuple[float, float, float]


def parabola(coefficients: Sequence[Term], pressure: Term) -> Term:
    a, b, c = coefficients
    return (a * pressure + b) * pressure + c


@dataclass(frozen=True)
class OutputCurve:
    """Two parabolas in the absolute pressure in Pa, highest power first: flow in kg/s, enthalpy in J/kg."""

    flow: Polynomial
    enthalpy: Polynomial
    points: tuple[tuple[float, float], ...] = ()  # the pressures and flows that were fitted
    name: str | None = field(default=None, compare=False)  # of its well, for plots

    @classmethod
    def from_coefficients(cls, a: float, b: float, c: float, enthalpy: float) -> "OutputCurve":
        """Flow = a p^2 + b p + c in kg/s, with p in bar absolute, at a constant enthalpy in kJ/kg."""
        return cls((a / PRESSURE.factor**2, b / PRESSURE.factor, c), (0.0, 0.0, enthalpy * 1e3))

    @classmethod
    def from_points(
        cls, pressure: Sequence[float], flow: Sequence[float], enthalpy: Sequence[float] | float
    ) -> "OutputCurve":
        """Least squares through measurements in bar absolute, kg/s and kJ/kg.

        Flow gets a parabola and enthalpy a straight line, or a line and a line if there are two pressures.
        """
        bars = np.asarray(pressure, dtype=float)
        distinct = len(set(bars))
        if distinct < 2 or len(flow) != len(bars):
            raise InputError("An output curve needs a flow at each of two or more different pressures.")

        def fit(values: np.ndarray, degree: int) -> Polynomial:
            found = np.polyfit(bars, values, degree if np.ptp(values) else 0)
            a, b, c = (float(coefficient) for coefficient in np.pad(found, (3 - len(found), 0)))
            return a / PRESSURE.factor**2, b / PRESSURE.factor, c

        points = tuple((float(at) * PRESSURE.factor, float(each)) for at, each in zip(bars, flow, strict=True))
        enthalpies = np.broadcast_to(enthalpy, bars.shape) * 1e3
        return cls(fit(np.asarray(flow, dtype=float), min(2, distinct - 1)), fit(enthalpies, 1), points)

    @property
    def measured(self) -> tuple[float, float] | None:
        """The range of the pressures that were fitted."""
        return (min(self.points)[0], max(self.points)[0]) if self.points else None

    @property
    def turning_pressure(self) -> float:
        """Where a parabola that opens upwards would turn to rise again. The flow is held from there on."""
        a, b, _ = self.flow
        return -b / (2 * a) if a > 0 > b else math.inf

    @cached_property
    def shut_in_pressure(self) -> float:
        """The pressure above which the well gives nothing; infinite if it always flows."""
        a, b, _ = self.flow
        roots = [root.real for root in np.roots(self.flow) if not root.imag]
        falling = [root for root in roots if 2 * a * root + b < 0]
        return max(float(falling[0]), 0.0) if falling else math.inf if self.flow_at(1e7) > 0 else 0.0

    def flow_at(self, pressure: float) -> float:
        return max(parabola(self.flow, min(pressure, self.turning_pressure)), 0.0)

    def enthalpy_at(self, pressure: float) -> float:
        return parabola(self.enthalpy, pressure)
