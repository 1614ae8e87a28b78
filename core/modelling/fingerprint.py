"""What an author has stated in a model, as lines of text that differ whenever that does."""

import hashlib
from collections.abc import Iterable, Iterator

import pyomo.environ as pyo
from pyomo.core.base.component import ComponentData
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.core.expr import UnaryFunctionExpression

from fumarole.modelling.algebra import Term
from fumarole.modelling.kernel import KernelOutput
from fumarole.modelling.search import bounds_of
from fumarole.quantities import Range


def stated_range(var: VarData) -> Range:
    """The author's bounds, without those that the variable has by its nature or for a search."""
    if not hasattr(var.parent_component(), "own_bounds"):
        return Range(*var.bounds)
    return bounds_of(var).stated or Range()


def inputs_of(block: pyo.Block) -> Iterator[ComponentData]:
    """The fixed variables and the mutable parameters of numbers within a block."""
    yield from (var for var in block.component_data_objects(pyo.Var) if var.fixed and var.value is not None)
    for owner in block.component_objects(pyo.Param):
        if owner.mutable and not _is_set_by_solves(owner.parent_block()):
            yield from (each for each in owner.values() if isinstance(pyo.value(each, exception=False), int | float))


def specification(block: pyo.Block) -> Iterator[str]:
    """The inputs and the author's bounds within a block."""
    yield from (f"{each.name} = {each.value:.9g}" for each in inputs_of(block))
    for var in block.component_data_objects(pyo.Var):
        if not var.fixed and (bounds := stated_range(var)) != Range():
            yield f"{var.name} in {bounds.min, bounds.max}"


def equations(constraints: Iterable[ConstraintData]) -> list[str]:
    """Each constraint's name, with a hash of its expression. Written out in full, that could be very long."""
    known: dict[int, str] = {}  # the subexpressions, which many share

    def hashed(term: Term) -> str:
        if not getattr(term, "is_expression_type", bool)():
            return str(term)
        if id(term) not in known:
            is_kernel = isinstance(term, KernelOutput)
            name = term.getname() if is_kernel or isinstance(term, UnaryFunctionExpression) else type(term).__name__
            parts = [name, *map(hashed, term.call.arguments if is_kernel else term.args)]
            known[id(term)] = hashlib.sha256(" ".join(parts).encode()).hexdigest()
        return known[id(term)]

    return [f"{each.name}: {hashed(each.expr)}" for each in constraints]


def _is_set_by_solves(block: pyo.Block) -> bool:
    """Such blocks, as one that holds a minimum, keep in parameters which piece of their equations is in force."""
    return type(block).__module__.startswith("fumarole.") and not hasattr(block, "flowsheet")
