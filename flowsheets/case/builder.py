"""The flowsheet under construction, as the modules that wire it see it."""

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.environ as pyo
from idaes.core import FlowsheetBlock

from fumarole.flowsheets.case.bindings import Binding, Search
from fumarole.flowsheets.case.blocks import Advice, CaseBlock
from fumarole.flowsheets.case.spec import Spec
from fumarole.properties import Fluid, Geofluid, MoistAir
from fumarole.solver import connect
from fumarole.units import Pump, follow_load


class Builder:
    """Holds the model, and collects the bindings and the checks of inputs as units are added."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.model = pyo.ConcreteModel(name="fumarole")
        self.fs = self.model.fs = FlowsheetBlock(dynamic=False, time_set=list(range(len(spec.points) or 1)))
        if spec.sizes is not None or spec.has_part_load:
            follow_load(self.fs, frozen=spec.sizes is not None)
        self.bindings: dict[str, Binding] = {}
        self.checks: list[Callable[[Spec], object]] = []  # each raises an error for inputs that cannot work
        self.updates: list[Callable[[Spec], object]] = []  # each gives the model numbers that no binding does
        self.shaping: set[str] = set()  # keys whose presence adds a unit or an equation
        self.layouts: list[Callable[[Spec], object]] = []  # what else the equations depend on
        self.add("case", CaseBlock())
        self.water = self.add("water", Fluid(substance="Water"))
        self.geofluid = self.add("geofluid", Geofluid(solutes=spec.solutes)) if spec.solutes else self.water
        self.steam = (
            self.add("steam", Geofluid(solutes=["gas_fraction"])) if "gas_fraction" in spec.solutes else self.water
        )
        self.air = self.add("air", MoistAir())
        self.bind("site.air_temperature", self.air.temperature)
        self.bind("site.relative_humidity", self.air.relative_humidity)
        self.bind("site.pressure", self.air.pressure)

    def add(self, name: str, block: Any, fed_by: Any = None) -> Any:
        """Add a block, and join a port to its ``inlet``. Blocks start in the order in which they are added."""
        self.fs.add_component(name, block)
        if fed_by is not None:
            connect(fed_by, block.inlet)
        return block

    def given(self, key: str) -> bool:
        """Whether the case has a key. The model is built anew if that changes."""
        self.shaping.add(key)
        return self.spec.values.get(key) not in (None, {})

    def add_pump(self, name: str, fed_by: Any, **options: Any) -> Any:
        pump = self.add(name, Pump(property_package=package_of(fed_by), **options), fed_by)
        self.bind("plant.pump_efficiency", pump.isentropic_efficiency)
        self.bind("plant.motor_efficiency", pump.motor_efficiency)
        return pump

    def advise(
        self, *units: Any, start: Callable[..., None] | None = None, verify: Callable[..., None] | None = None
    ) -> Advice:
        count = sum(isinstance(block, Advice) for block in self.fs.component_objects(pyo.Block, descend_into=False))
        return self.add(f"advice_{count + 1}", Advice(start, verify, *units))

    def bind(
        self,
        key: str,
        var: Any,
        place: tuple[int, int] | str | None = None,
        search: Search | None = None,
        design: bool = False,
    ) -> None:
        """Give a variable a key's value. ``place`` is a name in its table, or an index and its list's length."""
        entry, entries = (place, 1) if isinstance(place, str) else place or (None, 1)
        self._register(Binding(key, [], entry, entries, search, design), var)

    def limit(self, key: str, var: Any, most: float) -> None:
        var.setub(most + 1e-6)  # a dry exhaust has a wetness just above zero
        var.display_name, var.is_design = key, True

    def bind_table(self, key: str, var: Any, names: Sequence[str]) -> None:
        for name in names:
            self._register(Binding(key, [], name), var[name])

    def _register(self, binding: Binding, var: Any) -> None:
        binding = self.bindings.setdefault(binding.name, binding)
        binding.variables = [*binding.variables, var]
        if var.parent_component() is var:
            var.display_name = binding.name
            var.is_design = var.is_design or binding.in_design


def package_of(port: Any) -> Any:
    return next(iter(port.flow_mass.values())).parent_block().params


def place(index: int, count: int) -> tuple[int, int] | None:
    """The place in a list, for a key that is a list only when the plant has several of its kind."""
    return (index, count) if count > 1 else None
