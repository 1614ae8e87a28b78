"""Whether a flash plant would do better without its binary cycle.

Equipment costs more for each kilowatt the smaller it is, so a cycle can be at its best size and still not pay. No
descent leads from there to the plant without it.
"""

from pathlib import Path

from fumarole.flowsheets.case import read as reading
from fumarole.flowsheets.case.schema.plant import Flash
from fumarole.flowsheets.case.spec import Spec
from fumarole.quantities import ECONOMIC
from fumarole.result import Result

_BETTER = 1e-3


def flash_alone(spec: Spec) -> Spec | None:
    """The case without its cycle, if it is one whose objective that might improve."""
    if spec.plant.kind != "flash_binary" or spec.objective[1] not in ECONOMIC or spec.points or spec.role or spec.sizes:
        return None
    case = spec.write()
    plant = {key: value for key, value in case["plant"].items() if key in Flash.model_fields} | {"kind": "flash"}
    cooling = {key: value[0] if isinstance(value, list) else value for key, value in case["cooling"].items()}
    if spec.plant.binary_source == "exhaust":
        cooling, plant["exhaust_pressure"] = {"kind": "ideal"}, case["site"]["pressure"]
    return reading.read(case | {"plant": plant, "cooling": cooling}, Path())


def does_better(spec: Spec, combined: Result, alone: Result) -> list[str]:
    """A warning, if it does."""
    sense, key = spec.objective
    if (combined[key] - alone[key]) * (1 if sense == "minimize" else -1) <= _BETTER * abs(combined[key]):
        return []
    vented = " and its exhaust vented" * (spec.plant.binary_source == "exhaust")
    return [
        f'The binary cycle does not pay: with plant.kind = "flash"{vented}, {key} is {alone.summary[key]} at a '
        f"net_power of {alone.summary['net_power']}."
    ]
