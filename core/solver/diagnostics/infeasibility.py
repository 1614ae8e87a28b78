"""When a flowsheet built by hand has no solution: find which of its author's limits are in conflict.

Every bound, fixed value and constraint of the author's may be missed at a price, and the total is minimised. The
limits that carry a multiplier there are the conflict. Making one of them cheap shows how far it alone must give.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pyomo.environ as pyo

from fumarole.errors import FumaroleError, ImpossibleError, LimitError, SolveError
from fumarole.modelling.algebra import Term
from fumarole.modelling.rows import Row
from fumarole.modelling.structure import AliasGroup, label
from fumarole.modelling.translate import evaluate
from fumarole.modelling.variables import kind_of
from fumarole.quantities import Kind
from fumarole.solver.diagnostics.specification import UNSOLVED, free_choices
from fumarole.solver.diagnostics.user_limits import difference, is_choice, kind_of_row, listed, name_of, own_rows

if TYPE_CHECKING:
    from fumarole.solver.session import Session

_MET, _MOST_TRIED = 1e-5, 5
_MATTERS, _FIXED_MATTERS = 1e-3, 0.1  # the share of the miss that a share of a limit must be worth, to be named
_FIXED_PRICE, _CHEAP = 10.0, 1e-2  # a fixed value is more often a fact than a wish


@dataclass(frozen=True)
class _Demand:
    """``term`` is at least, at most or exactly ``target``."""

    name: str
    term: Term
    relation: str
    target: float
    kind: Kind
    is_fixed: bool = False

    def __str__(self) -> str:
        return f"{self.name} {self.relation} {self.kind.show(self.target)}"

    @property
    def scale(self) -> float:
        return max(abs(self.target), self.kind.typical)

    def miss(self) -> float:
        excess = evaluate(self.term) - self.target
        return {">=": max(-excess, 0.0), "<=": max(excess, 0.0), "=": abs(excess)}[self.relation]

    def is_met(self) -> bool:
        return self.miss() < _MET * self.scale

    def nearest(self) -> str:
        value = evaluate(self.term)
        side = "under" if value < self.target else "over"
        return f"{self.name} at {self.kind.show(value)}, which is {difference(self.kind).show(self.miss())} {side}"


def find_conflict(session: "Session", failure: SolveError, solver: Any) -> None:
    """Raise the error that best explains a failure, or else leave the model at a design that meets every limit."""
    if isinstance(failure, LimitError | ImpossibleError) or not session.has_program:
        raise failure
    program, is_vague = session.program(), str(failure).startswith(UNSOLVED)
    free = free_choices(program) if session.has_goal else []
    fixed = [source for source in program.inputs if isinstance(source, AliasGroup) and is_choice(source)]
    sizes = zip(program.unknowns, program.point(), program.bounds()[1], strict=True)
    soaring = [group for group, size, most in sizes if group in free and size > 100 and most > 1e9]
    try:
        conflict = _search(session, solver, own_rows(session.structure), _bounded(session), fixed) if is_vague else None
    except FumaroleError:
        conflict = None
    finally:
        session.is_solved = False
    if conflict:
        raise SolveError(conflict) from None
    if soaring:
        names = listed(name_of(group.display_variable()) for group in soaring)
        raise SolveError(f"There is no optimum, since nothing limits {names}. Fix or bound it.") from None
    if conflict is None:
        names = listed(name_of(group.display_variable()) for group in free)
        note = f" The optimiser was free to choose {names}: fix or bound any that it should not."
        has_advice = not is_vague and str(failure).count(". ") > 0
        raise failure if has_advice or not free else type(failure)(f"{failure}{note}") from None


def check_constraints(session: "Session", rows: list[Row], solver: Any) -> None:
    """Raise an error if no design meets some constraints, with every bound and fixed value kept."""
    try:
        conflict = _search(session, solver, rows, [], [])
    except FumaroleError:  # there is none without them either
        return
    finally:
        session.is_solved = False
    if conflict:
        raise SolveError(conflict)


def _bounded(session: "Session") -> list[Any]:
    """The free variables whose bounds the author has changed."""
    found = []
    for var in session.structure.find(pyo.Var):
        own = getattr(var.parent_component(), "own_bounds", None)
        if own is not None and var.bounds != own and not session.structure.group(var).fixed:
            found.append(var)
    return found


def _search(session: "Session", solver: Any, rows: list[Row], bounded: list[Any], fixed: list[AliasGroup]) -> str:
    """Describe the conflict. It is empty if there is none."""
    with _elastic(session, rows, bounded, fixed) as (demands, block):
        prices = [_FIXED_PRICE if demand.is_fixed else 1.0 for demand in demands]

        def missed(cheap: int | None = None) -> list[int]:
            for k, price in enumerate(prices):
                block.price[k] = _CHEAP if k == cheap else price
            session.solve(block.total, 1, solver, local=True)
            return [k for k, demand in enumerate(demands) if not demand.is_met()]

        if not (first := missed()):
            return ""
        nearest, shadow_prices = {k: demands[k].nearest() for k in first}, session.shadow_prices()
        pulls = [abs(sum(slope for _, slope in shadow_prices.of_inputs([shift]))) for shift in block.shift.values()]
        involved = [k for k, pull in enumerate(pulls) if k in first or pull > _MATTERS]
        involved.sort(key=lambda k: (demands[k].is_fixed, k not in first, -pulls[k]))
        values = session.values()
        alone = {}
        for k in involved[:_MOST_TRIED]:
            try:
                if first == [k] or missed(cheap=k) == [k]:
                    alone[k] = nearest[k] if first == [k] else demands[k].nearest()
            except SolveError:
                session.restore(values)
    involved = [k for k in involved if not demands[k].is_fixed or k in alone or pulls[k] > _FIXED_MATTERS]
    together = " together" * (len(involved) > 1)
    heading = f"No design meets {listed(str(demands[k]) for k in involved)}{together}."
    if not alone:
        return f"{heading} Relax them. The nearest design has {'; '.join(nearest.values())}."
    if len(alone) == 1:
        return f"{heading} The nearest design has {next(iter(alone.values()))}."
    return "\n- ".join([f"{heading} Relax one of them. There is a design with any one of:", *alone.values()])


@contextmanager
def _elastic(
    session: "Session", rows: list[Row], bounded: list[Any], fixed: list[AliasGroup]
) -> Iterator[tuple[list[_Demand], Any]]:
    """The author's limits, and a block that holds them loosely in their place. The model is started without them."""
    with ExitStack() as undo:
        demands = []
        for var in bounded:
            own = var.parent_component().own_bounds
            sides = zip((">=", "<="), var.bounds, own, strict=True)
            stated = [(relation, bound) for relation, bound, usual in sides if bound not in (usual, None)]
            demands += [_Demand(name_of(var), var, relation, bound, kind_of(var)) for relation, bound in stated]
            undo.callback(setattr, var, "bounds", (var.lower, var.upper))
            var.bounds = own
        for row in rows:
            demands.append(_demand_of(row))
            undo.callback(row.constraint.activate)
            row.constraint.deactivate()
        session.assemble()
        session.start()
        for group in fixed:
            var = group.display_variable()
            demands.append(_Demand(name_of(var), var, "=", var.value, kind_of(var), is_fixed=True))
            for member in [member for member in group.members if member.fixed]:
                undo.callback(member.fix, member.value, skip_validation=True)
                member.unfix()
        session.model._fumarole_elastic = block = _loosely(demands)
        undo.callback(session.model.del_component, block)
        yield demands, block


def _demand_of(row: Row) -> _Demand:
    kind, name = kind_of_row(row), label(row.constraint)
    for term, other, relation in ((row.left, row.right, "<="), (row.right, row.left, ">=")):
        if not pyo.is_potentially_variable(other):
            name = f"{name_of(term)} (in {name})" if term.is_variable_type() else name
            return _Demand(name, term, "=" if row.is_equality else relation, evaluate(other), kind)
    relation = "=" if row.is_equality else "<="
    return _Demand(f"the excess in {name}", row.left - row.right, relation, 0.0, difference(kind))


def _loosely(demands: list[_Demand]) -> Any:
    block, index = pyo.Block(concrete=True), range(len(demands))
    block.price = pyo.Param(index, initialize=1.0, mutable=True)
    block.shift = pyo.Param(index, initialize=0.0, mutable=True)  # only to read each multiplier from
    block.miss = pyo.Var(index, bounds=(0, None), initialize=lambda _, k: demands[k].miss() / demands[k].scale + 1e-2)
    block.held = pyo.ConstraintList()
    for k, demand in enumerate(demands):
        excess = (demand.term - demand.target) / demand.scale + block.shift[k]
        for sign in {">=": [-1], "<=": [1], "=": [-1, 1]}[demand.relation]:
            block.held.add(sign * excess <= block.miss[k])
    block.total = pyo.Expression(expr=1 + sum(block.price[k] * block.miss[k] for k in index))  # never a cost of zero
    return block
