"""What another package needs to add a kind of resource, plant or cooling, or a cost method, to case files."""

from fumarole.flowsheets.case.fields import Value, key, option
from fumarole.flowsheets.case.kinds import register
from fumarole.flowsheets.case.kinds.plant import FlowsheetPlant, PowerPlant
from fumarole.flowsheets.case.spec import CoolingKind, CostKind, ResourceKind, Spec

__all__ = [
    "CoolingKind",
    "CostKind",
    "FlowsheetPlant",
    "PowerPlant",
    "ResourceKind",
    "Spec",
    "Value",
    "key",
    "option",
    "register",
]
