"""Solving a plain Pyomo model: one that need not be a flowsheet, from the values that it has."""

import time
from dataclasses import replace
from typing import Any, cast

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.network import Arc
from pyomo.opt import TerminationCondition

from fumarole.errors import InputError, SolveError
from fumarole.modelling.structure import Structure
from fumarole.modelling.supported import unhonoured
from fumarole.solver.nlp.accuracy import EQUATION_TOLERANCE, in_final_scale, violations
from fumarole.solver.nlp.ipopt import CasadiIpopt
from fumarole.solver.nlp.ipopt_options import Options, readable
from fumarole.solver.nlp.outcome import Outcome
from fumarole.solver.nlp.program import Program

_MOST_ITERATIONS = 3000  # Ipopt's own default
_FROM_AFAR = {"mu_init": 0.1, "bound_push": 1e-2, "bound_frac": 1e-2}  # and these too, where ours suit a good start
_TRIVIAL = 1e-8  # the miss that Pyomo allows a constraint with nothing free


class PlainStructure(Structure):
    """Found by Pyomo's own walk. That is slower than ours, but sees the blocks that IDAES lends to a temporary one."""

    def _survey(self) -> None:
        if not isinstance(self.model, pyo.Block | BlockData):
            raise InputError(f"casadi_ipopt solves a Pyomo model or block, not a {type(self.model).__name__}.")
        if not self.model.parent_component().is_constructed():
            raise InputError("The model is abstract. Call create_instance, and solve what that returns.")
        if not self.model.active:
            raise InputError(f"The block {self.model.name} is deactivated. Activate it to solve it.")
        tops = self.model.values() if self.model.is_indexed() else [self.model]
        self.blocks = [block for top in tops for block in top.block_data_objects(active=True)]
        self._found = {}
        self.unhonoured = unhonoured(each for top in tops if top.active for each in top.component_objects(active=True))
        if arcs := self.find(Arc):
            raise InputError(f"The arc {arcs[0].name} has no equations yet. Apply network.expand_arcs to the model.")

    def find(self, kind: type) -> list[Any]:
        if kind not in self._found:
            found = (block.component_data_objects(kind, active=True, descend_into=False) for block in self.blocks)
            self._found[kind] = list({id(data): data for each in found for data in each}.values())
        return self._found[kind]

    def _is_surveyed(self) -> bool:
        return False


class Unmerged(Structure):
    """The constraints that another structure has kept, with each variable in a group of its own."""

    def __init__(self, merged: Structure) -> None:
        self.model, self.relations, self.groups, self.unhonoured = merged.model, merged.relations, {}, []
        self.blocks = merged.blocks


def contradiction(program: Program) -> str:
    """What is contradictory in the fixed values and bounds, if anything. Gives each group one value that fits them."""
    for group in program.structure.distinct_groups():
        for var in group.members:
            if var.fixed and var.value is None:
                raise InputError(f"{var.name} is fixed without a value. Give it one.")
        try:
            group.check()
        except (InputError, SolveError) as error:
            return str(error)
        low, high = group.bounds()
        group.set(group.value if group.fixed else min(max(group.value or 0.0, low), high))
    return ""


def solve_plainly(program: Program, options: Options, tee: bool) -> Outcome:
    """Leaves the model where the solve ends. That is optimal only if every constraint holds there."""
    program.check()
    program.rescale()
    solves, start = _Solves(program, options, tee), program.point()
    outcome = solves.run()
    if outcome.condition in (TerminationCondition.error, TerminationCondition.infeasible):
        program.store(start)
        outcome = solves.run(_FROM_AFAR)
    outcome, _ = in_final_scale(program, outcome, solves.run)
    return replace(_verified(program, outcome), iterations=solves.iterations)


class _Solves:
    """Runs of Ipopt that share one allowance of iterations and of time."""

    def __init__(self, program: Program, options: Options, tee: bool) -> None:
        self.program, self.tee, self.iterations = program, tee, 0
        self._options = {"max_iter": _MOST_ITERATIONS, **readable(options)}
        self._spent = {"max_iter": 0, "max_wall_time": 0.0, "max_cpu_time": 0.0}

    def run(self, usual: Options | None = None) -> Outcome:
        program, options = self.program, {**(usual or {}), **self._options}
        for name in self._spent.keys() & options.keys():
            options[name] = max(cast(float, options[name]) - self._spent[name], 0 if name == "max_iter" else 1e-9)
        steepest = np.abs(program.gradient_at(program.point(), program.parameters())[1]).max(initial=0.0)
        if steepest < 1 and program.cost_scale < 1:  # a large constant in the cost must not hide its slope
            program.cost_scale /= max(steepest, program.cost_scale)
        wall, cpu, known = time.perf_counter(), time.process_time(), set(program.ipopts)
        outcome = CasadiIpopt(options).run(program, tee=self.tee)
        if self.iterations:  # what is left of the allowance is never the same again
            for key in program.ipopts.keys() - known:
                del program.ipopts[key]
        self.iterations += outcome.iterations
        self._spent["max_iter"] = self.iterations
        self._spent["max_wall_time"] += time.perf_counter() - wall
        self._spent["max_cpu_time"] += time.process_time() - cpu
        return outcome


def _verified(program: Program, outcome: Outcome) -> Outcome:
    if not outcome.converged:
        return outcome
    absolute = program.misses(program.point(), program.parameters()) / program.row_scales
    is_missed = (violations(program) > EQUATION_TOLERANCE) & ~(program.is_constant & (absolute <= _TRIVIAL))
    if is_missed.any():
        k = int(is_missed.argmax())
        condition = TerminationCondition.infeasible if program.is_constant[k] else TerminationCondition.error
        return Outcome(condition, f"{program.rows[k].constraint.name} is missed by {absolute[k]:.3g}.")
    return outcome
