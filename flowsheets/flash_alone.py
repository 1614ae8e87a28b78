"""Whether a flash plant would do better without its binary cycle.

Equipment costs more for each kilowatt the smaller it is, so a cycle can be at its best size and still not pay. No
descent leads from there to the plant without it.
"""

from pathlib import Path

from fumarole.flowsheets import reading
from fumarole.flowsheets.schema.plant import Flash
from fumarole.flowsheets.spec import Spec
from fumarole.quantities import ECONOMIC
from fumarole.result import Result

_BETTER = 1e-3


def flash_alone(spec: Spec) -> Spec | None:
    """The case without its cycle, if it is one whose objective that might improve."""
    is_bottoming = spec.plant.kind == "flash_binary" and spec.plant.binary_source == "brine"
    if not is_bottoming or spec.objective[1] not in ECONOMIC or spec.points or spec.role or spec.sizes:
        return None
    case = spec.write()
    case["plant"] = {key: value for key, value in case["plant"].items() if key in Flash.model_fields} | {
        "kind": "flash"
    }
    case["cooling"] = {key: value[0] if isinstance(value, list) else value for key, value in case["cooling"].items()}
    return reading.read(case, Path())


def does_better(spec: Spec, combined: Result, alone: Result) -> list[str]:
    """A warning, if it does."""
    sense, key = spec.objective
    if (combined[key] - alone[key]) * (1 if sense == "minimize" else -1) <= _BETTER * abs(combined[key]):
        return []
    return [
        f'The binary cycle does not pay: with plant.kind = "flash", {key} is {alone.summary[key]} at a net_power of '
        f"{alone.summary['net_power']}."
    ]
