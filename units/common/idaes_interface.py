"""What IDAES's tools ask of a unit model: ``report``, ``initialize`` and an Initializer."""

from collections.abc import Mapping

import pyomo.environ as pyo
from idaes.core.initialization.initializer_base import InitializationStatus, InitializerBase
from idaes.core.util.exceptions import InitializationError
from pyomo.common.config import ConfigValue
from pyomo.core.base.var import VarData
from pyomo.network import Port

from fumarole.errors import FumaroleError
from fumarole.modelling.compat import ReportingUnit, components
from fumarole.modelling.wiring import is_inlet, state_at
from fumarole.solver.standalone import solve_alone


class UnitInitializer(InitializerBase):
    """Does what ``unit.initialize()`` does. The solution is verified there, so IDAES's own checks are left out."""

    CONFIG = InitializerBase.CONFIG()
    CONFIG.declare("solver", ConfigValue(description="A Pyomo solver or its name. The default is the built-in Ipopt"))

    def initialize(
        self,
        model: "IdaesInterface",
        initial_guesses: dict[str, float] | None = None,
        json_file: str | None = None,
        output_level: int | None = None,
        exclude_unused_vars: bool = False,
    ) -> InitializationStatus:
        self.summary[model] = {"status": InitializationStatus.Failed}
        self.load_initial_guesses(model, initial_guesses=initial_guesses, json_file=json_file)
        self.initialization_routine(model)
        self.summary[model]["status"] = InitializationStatus.Ok
        return InitializationStatus.Ok

    def initialization_routine(self, model: "IdaesInterface") -> None:
        model.initialize_build(solver=self.config.solver)


class IdaesInterface(ReportingUnit):
    default_initializer = UnitInitializer

    def initialize_build(
        self,
        state_args: Mapping[str, float] | None = None,
        outlvl: int | None = None,
        solver: object = None,
        optarg: Mapping[str, object] | None = None,
    ) -> None:
        """``initialize`` calls this. ``outlvl`` and ``optarg`` have no effect."""
        try:
            solve_alone(self, state_args, solver)
        except FumaroleError as error:
            raise InitializationError(f"{self.name} could not be initialised. {error}") from None

    def fix_initialization_states(self) -> None:
        for port in filter(is_inlet, components(self, Port)):
            port.fix()

    def reported_variables(self, t: float) -> dict[str, VarData]:
        found: dict[str, VarData] = {}
        for owner in self.component_objects(pyo.Var, descend_into=False):
            if owner.is_reference():  # as a port has for its states
                continue
            is_by_point = owner.index_set() is self.flowsheet().time
            found |= {owner.local_name: owner[t]} if is_by_point else {var.local_name: var for var in owner.values()}
        return {name: var for name, var in found.items() if var.value is not None}

    def reported_streams(self) -> dict[str, Port]:
        return {port.local_name: port for port in filter(state_at, components(self, Port))}
