"""The inputs of a flowsheet built by hand, for its result."""

import pyomo.environ as pyo

from fumarole.io.documents import Document
from fumarole.modelling.foreign import kind_named, quantities_of
from fumarole.modelling.structure import AliasGroup, label
from fumarole.solver.diagnostics.user_limits import name_of
from fumarole.solver.nlp.program import Program
from fumarole.solver.results.sensitivity import Quantity, kind_of_input


class FixedInputs:
    """The fixed variables that a program reads, and the parameters that its author added."""

    def __init__(self, program: Program, flowsheet: pyo.Block) -> None:
        foreign = {
            id(var): (f"{label(block)}.{name}", kind_named(name))
            for block in program.structure.blocks
            for name, quantity in quantities_of(block).items()
            for var in quantity.values()
        }
        owners = flowsheet, program.structure.model
        found: list[Quantity] = [each.display_variable() for each in program.inputs if isinstance(each, AliasGroup)]
        parameters = (each for each in program.inputs if not isinstance(each, AliasGroup))
        found += (each for each in parameters if any(each.parent_block() is owner for owner in owners))
        self._named = []
        for each in found:
            name, kind = foreign.get(id(each)) or (_path(each), kind_of_input(each))
            if id(each) in foreign and len(flowsheet.time) > 1 and each.parent_component().is_indexed():
                name += f"[{next(iter(index)) if isinstance(index := each.index(), tuple) else index}]"
            self._named.append((name, kind, each))
        self._named.sort(key=lambda entry: entry[0])

    def written(self) -> Document:
        """By path, each as a case file would state it."""
        return {name: kind.write(each.value) for name, kind, each in self._named}


def _path(source: Quantity) -> str:
    return name_of(source) if source.is_variable_type() else label(source)
