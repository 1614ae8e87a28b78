"""Every use of Pyomo's and IDAES's private parts. ``tests/core/test_compat.py`` holds each to their public behaviour.

Each is here because the public way is missing, or too slow to take at every solve. The one private part of another
library that fumarole reads is a sheet's path in openpyxl: ``io/tables/workbook.py`` must not import Pyomo.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from idaes.core import PhysicalParameterBlock, UnitModelBlockData
from idaes.core.util.tables import create_stream_table_dataframe
from pyomo.common.config import ConfigDict
from pyomo.core.base.block import BlockData
from pyomo.core.base.expression import ExpressionData
from pyomo.core.base.var import VarData
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.network import Port
from pyomo.network.arc import ArcData
from pyomo.opt import SolverResults

from fumarole.modelling.algebra import Term

if TYPE_CHECKING:
    from pandas import DataFrame

_Kind = TypeVar("_Kind")
_PLAIN = (bool, int, float, str, type(None))


def options_of(block_class: Any) -> ConfigDict:
    """The options that a class made by ``declare_process_block_class`` takes, such as ``Turbine``."""
    return block_class._ComponentDataClass.CONFIG


def data_class(block_class: type) -> type:
    """``TurbineData`` for the ``Turbine`` that ``declare_process_block_class`` makes. Any other class is its own."""
    return vars(block_class).get("_ComponentDataClass", block_class)


def class_name(block: BlockData) -> str:
    """The name by which a block was made: ``Turbine``, where IDAES's own class is ``_ScalarTurbine``."""
    return type(block).__name__.removeprefix("_Scalar").removeprefix("_Indexed").removesuffix("Data")


def members(component: Any) -> Collection[Any]:
    """What ``component.values()`` gives, without its slow ordering by the index set. It follows later changes."""
    return component._data.values()


def contents(block: BlockData) -> Collection[Any]:
    """A block's attributes, among which are its components in the order of their adding. It follows later changes."""
    return vars(block).values()


def components(block: BlockData, kind: type[_Kind]) -> list[_Kind]:
    """A block's attributes of one class, active or not. ``component_objects`` is several times slower."""
    return [item for item in vars(block).values() if isinstance(item, kind)]


def plain_attributes(component: Any) -> dict[str, object]:
    """The numbers, flags and texts that a component holds, except Pyomo's record of whether it is active."""
    return {name: value for name, value in vars(component).items() if isinstance(value, _PLAIN) and name != "_active"}


def detach(arc: ArcData) -> None:
    """Make an arc's ports forget it. They go on listing one that is merely deleted."""
    for port in arc.ports:
        for references in (port._arcs, port._sources, port._dests):
            references[:] = [each for each in references if each() is not arc]


def symbols_of(results: SolverResults) -> SymbolMap:
    """The components that the symbols in a solver's results stand for."""
    return results._smap


def set_symbols(results: SolverResults, symbols: SymbolMap | None) -> None:
    """Put them where ``model.solutions.load_from`` looks."""
    results._smap = symbols


class LazyExpression(ExpressionData):
    """A named expression that belongs to no block, and whose content is made only when something reads it."""

    __slots__ = ()

    def __init__(self, index: int) -> None:
        self._component, self._index = None, index  # type: ignore[misc]  # Pyomo's slots

    def content(self) -> Term:
        raise NotImplementedError

    @property
    def _arg(self) -> Term:
        return self.content()

    def create_node_with_local_data(self, values: Sequence[Term], classtype: object = None) -> Term:
        return values[0]


class PropertyPackage(PhysicalParameterBlock):
    """A parameter block that can refuse its options in its own words, where Pyomo would wrap them in its own."""

    def check_options(self, given: Mapping[str, object]) -> None:
        """Called with the options as the user gave them, before IDAES reads them."""

    def set_state_class(self, state_class: type) -> None:
        """Name the class that ``build_state_block`` makes."""
        self._state_block_class = state_class

    def _get_config_args(self) -> None:
        self.check_options(self.parent_component()._block_data_config_default)
        super()._get_config_args()


class ReportingUnit(UnitModelBlockData):
    """A unit model that says what IDAES's ``report`` is to print, and can refuse its options in its own words."""

    def reported_variables(self, t: float) -> dict[str, VarData]:
        raise NotImplementedError

    def reported_streams(self) -> dict[str, Port]:
        raise NotImplementedError

    def check_options(self, given: Mapping[str, object]) -> None:
        """Called with the options as the user gave them, before IDAES reads them."""

    def _get_config_args(self) -> None:
        self.check_options(self.parent_component()._block_data_config_default)
        super()._get_config_args()

    def _get_performance_contents(self, time_point: float = 0) -> dict[str, dict[str, VarData]]:
        return {"vars": self.reported_variables(time_point)}

    def _get_stream_table_contents(self, time_point: float = 0) -> "DataFrame | None":
        streams = self.reported_streams()
        return create_stream_table_dataframe(streams, time_point=time_point) if streams else None
