"""A solved model's whole state, so that later solves can start from it as if nothing had happened in between."""

import pyomo.environ as pyo
from pyomo.core.base.param import ParamData

from fumarole.modelling.compat import components, plain_attributes
from fumarole.modelling.hooks import Provisional, drop_provisional, replace
from fumarole.modelling.rows import Releasable
from fumarole.solver.initialisation.user_guesses import UserGuesses
from fumarole.solver.session import Session


class Checkpoint:
    """All that a solve changes and the next one reads.

    That is the free variables, the blocks that were laid out anew, the parameters and flags by which blocks choose a
    piece of their equations, and the program with its scales and multipliers. Inputs are no part of it.
    """

    def __init__(self, session: Session) -> None:
        structure, program = session.structure, session.last_program
        structure.is_current()  # which reads the blocks again, as a start that failed may have changed them
        self._session, self._memory = session, dict(vars(session))
        self._places = [(block.parent_block(), block.local_name, block) for block in structure.blocks[1:]]
        self._places = [place for place in self._places if not place[2].parent_component().is_indexed()]
        self._provisional = session.restrictions
        self._values = [(var, var.value) for var in structure.find(pyo.Var)]
        self._switches = [(param, param.value) for param in _switches(structure.blocks)]
        flagged = [*session.participants, *(row for row in structure.relations if isinstance(row, Releasable))]
        self._flags = [(each, _flags(each)) for each in flagged]
        self._scaling = None if program is None else (program, program.floors, program.snapshot())

    def restore(self) -> None:
        for parent, name, block in self._places:
            present = parent.component(name)
            if present is not block and (present is not None or isinstance(block, Provisional)):
                replace(parent, name, block)
        for var, value in self._values:
            if not var.fixed:
                var.set_value(value, skip_validation=True)
        for param, value in self._switches:
            param.value = value
        for owner, flags in self._flags:
            vars(owner).update(flags)
        vars(self._session).update(self._memory)
        structure = self._session.structure
        structure.is_current()  # which reads the blocks again, as it may have since
        if drop_provisional(structure.blocks, kept=self._provisional):
            structure.is_current()
        UserGuesses.of(self._session.model).note_values(structure)
        if self._scaling is not None:
            program, floors, snapshot = self._scaling
            program.floors = floors
            program.restore(snapshot, with_point=False)
            program.warm_start.history.clear()


def _flags(component: object) -> dict[str, object]:
    own = plain_attributes(component)
    return own | ({"is_released": component.is_released} if isinstance(component, Releasable) else {})


def _switches(blocks: list[pyo.Block]) -> list[ParamData]:
    """The mutable parameters that solves set. Those of the flowsheet, of its units and of a script are inputs."""
    inner = (b for b in blocks if type(b).__module__.startswith("fumarole.") and not hasattr(b, "flowsheet"))
    found = (item for block in inner for item in components(block, pyo.Param) if item.mutable)
    return [data for param in found for data in param.values()]
