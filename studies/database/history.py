"""One design's outlet over its life, as a database gives it."""

import json
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fumarole.errors import InputError, ShortHistoryError, suggestion
from fumarole.flowsheets.api import run
from fumarole.flowsheets.case.kinds.beckers import BeckersPlant
from fumarole.flowsheets.case.kinds.closed_loop import ClosedLoop
from fumarole.io.documents import Document, GivenDocument
from fumarole.io.result_text import columns, lines
from fumarole.measures.systems import in_units
from fumarole.quantities import POWER, PRESSURE, TEMPERATURE, YEARS, Figure, readable
from fumarole.result import Result, plain
from fumarole.studies.database.keys import AXES, FIXED, FORMAT, quantity

OUTPUTS = {"production_temperature": TEMPERATURE, "production_pressure": PRESSURE, "heat": POWER, "exergy_gain": POWER}

_COSTED = (
    "shape",
    "fluid",
    "flow",
    "depth",
    "lateral_length",
    "diameter",
    "injection_temperature",
    "injection_pressure",
)
_PRINTED_YEARS = (0.25, 1, 2, 5, 10, 20, 30, 40, 60, 80)


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """``history["heat"]`` is an array over ``times``, in the unit of results."""

    shape: str
    fluid: str
    times: np.ndarray  # in years
    _values: dict[str, float]  # of the axes and the fixed parameters; like the outlet's, they are in SI
    _temperature: np.ndarray
    _pressure: np.ndarray

    @property
    def design(self) -> dict[str, str | float]:
        """The shape, the fluid, the axes and the fixed parameters, as a case file would state them."""
        written = {name: (AXES | FIXED)[name].kind.write(value) for name, value in self._values.items()}
        return {"shape": self.shape, "fluid": self.fluid, **written}

    @cached_property
    def _series(self) -> dict[str, np.ndarray]:
        return self._outputs(self._temperature, self._pressure)

    @property
    def summary(self) -> dict[str, Figure]:
        """The unweighted means of the history over all its times."""
        return {name: Figure(float(self[name].mean()), kind.unit) for name, kind in OUTPUTS.items()}

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in OUTPUTS:
            raise InputError(f"'{name}' is not in a history. {suggestion(name, OUTPUTS)}")
        return self._series[name]

    def at(self, time: str | float) -> dict[str, Figure]:
        """The outlet at a time of the life, in years unless it has a unit. It is interpolated in log time."""
        years = quantity("time", time, YEARS)
        if not 0 <= years <= self.times[-1]:
            raise InputError(f"time = {time!r} is outside the database, which has 0 to {self.times[-1]:g} years.")
        when, known = np.log([max(years, self.times[1])]), np.log(self.times[1:])
        found = self._outputs(*(np.interp(when, known, each[1:]) for each in (self._temperature, self._pressure)))
        return {name: Figure(values.item(), OUTPUTS[name].unit) for name, values in found.items()}

    def cost(self, product: str = "heat", changes: GivenDocument | None = None) -> Result:
        """Sell ``heat`` or ``power`` from this history, by the paper's plant and prices unless ``changes`` has others.

        The changes are case keys, such as ``costing.drilling_cost``. The result's ``inputs`` are a whole case.
        """
        kinds = ClosedLoop.plants_for(self.fluid)
        if product not in kinds:
            raise InputError(f"product = {product!r} is not known. {suggestion(str(product), kinds)}")
        for key in changes or {}:
            if key.split(".")[0] in ("resource", "rock"):
                raise InputError(f"{key} cannot be changed, since the database gives the loop. Choose another design.")
        kept = np.unique(np.geomspace(1, len(self.times) - 1, 60).round().astype(int))
        rows = [
            {"age": age, "temperature": TEMPERATURE.write(kelvin), "pressure": PRESSURE.write(pascals)}
            for age, kelvin, pascals in np.column_stack([self.times, self._temperature, self._pressure])[kept].tolist()
        ]
        loop = {name: self.design[name] for name in _COSTED}
        case = {
            "resource": {"kind": ClosedLoop.names[0], **loop, "history": rows},
            "plant": {"kind": kinds[product], "model": BeckersPlant.names[0]},
            "costing": {"method": BeckersPlant.usual_costing},
            "finance": {"lifetime": self._values["lifetime"]},
        }
        try:
            return run(case, changes)
        except ShortHistoryError:
            raise InputError(f"finance.lifetime can be at most the database's {self.times[-1]:g} years.") from None

    def _outputs(self, temperature: np.ndarray, pressure: np.ndarray) -> dict[str, np.ndarray]:
        inlet = [np.array([self._values[f"injection_{name}"]]) for name in ("temperature", "pressure")]
        heat, entropy = self._values["flow"] * (
            _states(self.fluid, temperature, pressure) - _states(self.fluid, *inlet)
        )
        found = temperature, pressure, heat, heat - self._values["ambient_temperature"] * entropy
        return {name: (each - k.offset) / k.factor for (name, k), each in zip(OUTPUTS.items(), found, strict=True)}

    def to_dict(self, *, time: str | float | None = None) -> Document:
        """What ``fumarole database query --json`` prints."""
        design = {name: (AXES | FIXED)[name].kind.figure(value) for name, value in self._values.items()}
        series = {name: {"value": self[name].tolist(), "unit": kind.unit} for name, kind in OUTPUTS.items()}
        found = {
            "format": FORMAT,
            "shape": self.shape,
            "fluid": self.fluid,
            "design": plain(design),
            "summary": plain(self.summary),
            "history": {"time": {"value": self.times.tolist(), "unit": YEARS.unit}, **series},
        }
        if time is not None:
            found["at"] = plain({"time": YEARS.figure(quantity("time", time, YEARS)), **self.at(time)})
        return found

    def to_json(self, *, time: str | float | None = None) -> str:
        return json.dumps(self.to_dict(time=time), indent=2, allow_nan=False)

    def printed(self, units: str = "si", *, time: str | float | None = None) -> str:
        """The design, the means, and the outlet at ``time`` or else at a few ages."""
        last = self.times[-1]
        ages = [*(each for each in _PRINTED_YEARS if each < last), float(last)] if time is None else [time]
        rows = {f"{quantity('time', age, YEARS):g}": self.at(age) for age in ages} | {"mean": self.summary}
        rows = in_units(rows, units)
        cells = [["time", *OUTPUTS], [YEARS.unit, *(figure.unit for figure in rows["mean"].values())]]
        cells += [[label, *(readable(figure.value) for figure in row.values())] for label, row in rows.items()]
        figures = in_units({name: (AXES | FIXED)[name].kind.figure(v) for name, v in self._values.items()}, units)
        stated = self.design | {name: f"{f.value:.6g} {f.unit}".strip() for name, f in figures.items()}
        design = columns([[name, str(value)] for name, value in stated.items()], left=2)
        return f"{lines('Design', design)}\n\n{lines('Outlet', columns(cells, left=0))}"

    def __str__(self) -> str:
        return self.printed()

    def __repr__(self) -> str:
        return f"<History: {self.shape} with {self.fluid}, {self.summary['heat']} of heat>"


def _states(fluid: str, temperature: np.ndarray, pressure: np.ndarray) -> np.ndarray:
    """Enthalpy and entropy. CoolProp is called directly, which spares a query the import of IDAES."""
    from fumarole.fluid_library import coolprop, state_of, usual_settings

    state, found = state_of(fluid), []
    for kelvin, pascals in zip(temperature.tolist(), pressure.tolist(), strict=True):
        try:
            least = 0.0
            with usual_settings():
                if fluid == "water" and kelvin < state.T_critical():  # compression may move a state just past boiling
                    state.update(coolprop.QT_INPUTS, 0, kelvin)
                    least = state.p() * (1 + 1e-4)
                state.update(coolprop.PT_INPUTS, max(pascals, least), kelvin)
            found.append((state.hmass(), state.smass()))
        except ValueError:
            raise InputError(
                f"The database gives {fluid} at {TEMPERATURE.show(kelvin)} and {PRESSURE.show(pascals)}, "
                "where it is no fluid. The file must be damaged."
            ) from None
    return np.array(found).T
