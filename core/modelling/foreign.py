"""What can be read from IDAES's own unit models, which have none of the solve hooks."""

import pyomo.environ as pyo
from idaes.core import UnitModelBlockData
from pyomo.core.base.var import VarData

from fumarole.modelling.hooks import SolveHooks
from fumarole.quantities import AREA, HEAT_TRANSFER, NUMBER, POWER, PRESSURE_DIFFERENCE, TEMPERATURE_DIFFERENCE, Kind

# By IDAES's names. A unit's other variables are left out of results, as Pyomo's units cannot tell their kinds.
_KINDS = {
    "heat_duty": POWER,
    "work_mechanical": POWER,
    "deltaP": PRESSURE_DIFFERENCE,
    "ratioP": NUMBER,
    "efficiency_isentropic": NUMBER,
    "efficiency_pump": NUMBER,
    "valve_opening": NUMBER,
    "split_fraction": NUMBER,
    "area": AREA,
    "overall_heat_transfer_coefficient": HEAT_TRANSFER,
    "delta_temperature_in": TEMPERATURE_DIFFERENCE,
    "delta_temperature_out": TEMPERATURE_DIFFERENCE,
}
DESIGN_QUANTITIES = ("heat_duty", "split_fraction", "valve_opening", "area")


def is_foreign(block: pyo.Block | None) -> bool:
    return isinstance(block, UnitModelBlockData) and not isinstance(block, SolveHooks)


def quantities_of(block: pyo.Block | None) -> dict[str, dict[float, VarData]]:
    """By name and operating point, such as ``split_fraction[outlet_1]``. Any other block has none."""
    if block is None or not is_foreign(block):
        return {}
    found: dict[str, dict[float, VarData]] = {}
    for name in _KINDS:
        if not isinstance(owner := getattr(block, name, None), pyo.Var):
            continue
        if not owner.is_indexed():
            found[name] = dict.fromkeys(block.flowsheet().time, owner)
        for index, var in owner.items() if owner.is_indexed() else ():
            t, *rest = index if isinstance(index, tuple) else (index,)
            found.setdefault(f"{name}[{','.join(map(str, rest))}]" if rest else name, {})[t] = var
    return {name: each for name, each in found.items() if set(each) == set(block.flowsheet().time)}


def kind_named(name: str) -> Kind:
    """Of one of :func:`quantities_of`."""
    return _KINDS[name.partition("[")[0]]


def is_machine(block: pyo.Block) -> bool:
    """Whether it is one of IDAES's pressure changers, whose ``work_mechanical`` is what the fluid takes in."""
    return is_foreign(block) and hasattr(block, "work_mechanical")


def is_expander(machine: UnitModelBlockData) -> bool:
    """Whether it is built to give work, as a ``Turbine`` is. A ``Valve`` is no compressor either, but gives none."""
    assumption = getattr(machine.config, "thermodynamic_assumption", None)
    return not getattr(machine.config, "compressor", True) and getattr(assumption, "name", None) != "adiabatic"
