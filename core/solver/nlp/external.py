"""Hand the scaled program to any other Pyomo solver, such as one that reads NL files."""

import importlib
import math
import os
from contextlib import suppress

import numpy as np
import pyomo.environ as pyo
from idaes.core.solvers import get_solver
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.opt import OptSolver, SolverFactory, TerminationCondition

from fumarole.errors import InputError
from fumarole.interrupts import interruptible
from fumarole.modelling.algebra import PYOMO, Term
from fumarole.modelling.translate import Translator
from fumarole.solver.nlp.interface import PyomoIpopt
from fumarole.solver.nlp.ipopt import NAME, OPTIONS, CasadiIpopt
from fumarole.solver.nlp.outcome import Outcome
from fumarole.solver.nlp.program import Program

# Solvers that register themselves with Pyomo when their package is imported.
_PLUGINS = {"pounce": "pyomo_pounce"}
_OPTIONS = {"ipopt": {**OPTIONS, "option_file_name": os.devnull}, "pounce": OPTIONS}  # no ipopt.opt is read


class ExternalSolver:
    """Runs a Pyomo solver on a flat, scaled copy of the program, with every kernel written out."""

    def __init__(self, solver: OptSolver) -> None:
        self.solver = solver

    def run(self, program: Program, tee: bool = False, **hints: object) -> Outcome:
        """Solve from the model's values. Hints meant for the built-in Ipopt are ignored."""
        with interruptible():
            flat = _flatten(program)
        program.warm_start.multipliers = None  # they were of another solution
        try:
            with interruptible(), LoggingIntercept(module="pyomo"):
                results = self.solver.solve(flat, tee=tee, load_solutions=False)
                if len(results.solution):
                    flat.solutions.load_from(results)
        except (ApplicationError, ValueError) as error:
            return Outcome(TerminationCondition.error, str(error).splitlines()[0])
        program.store(np.array([var.value for var in flat.x.values()]))
        condition = results.solver.termination_condition
        return Outcome(condition, str(condition))


def find_solver(solver: str | OptSolver | None) -> CasadiIpopt | ExternalSolver:
    """A solver by name, or from a Pyomo solver object; the in-process Ipopt for ``None``."""
    if solver is None or isinstance(solver, str):
        solver = _by_name(solver or NAME)
    return solver if isinstance(solver, CasadiIpopt) else ExternalSolver(solver)


def _by_name(name: str) -> OptSolver:
    if name == NAME:
        return get_solver(PyomoIpopt.name)
    if name in _PLUGINS:
        with suppress(ImportError):
            importlib.import_module(_PLUGINS[name])
    with LoggingIntercept(module="pyomo"):
        # Pyomo takes any name that is not registered for an NL solver's executable.
        solver = get_solver(name, _OPTIONS.get(name)) if name in SolverFactory else SolverFactory(name)
        if not solver.available(exception_flag=False):
            raise InputError(
                f"Solver '{name}' is not installed, or not on the PATH. Leave it out to use the built-in Ipopt."
            )
    return solver


def _flatten(program: Program) -> pyo.ConcreteModel:
    flat = pyo.ConcreteModel()
    flat.x = pyo.Var(range(len(program.unknowns)))
    terms = {}
    columns = zip(program.unknowns, flat.x.values(), program.scales, program.point(), *program.bounds(), strict=True)
    for group, var, scale, value, low, high in columns:
        var.set_value(float(value), skip_validation=True)
        var.bounds = tuple(float(bound) if math.isfinite(bound) else None for bound in (low, high))
        terms[group] = float(scale) * var

    def leaf(component: Term) -> Term:
        if not component.is_variable_type():
            return component.value
        group = program.structure.group(component)
        return terms.get(group, group.value)

    translate = Translator(PYOMO, leaf)
    flat.rows = pyo.ConstraintList()
    for row, scale, is_held in zip(program.rows, program.row_scales, program.is_held, strict=True):
        if is_held:
            residual = float(scale) * (translate(row.left) - translate(row.right))
            flat.rows.add(residual == 0 if row.is_equality else residual <= 0)
    tie_breaks = sum(float(program.tie_breaks[k]) * flat.x[k] for k in np.flatnonzero(program.tie_breaks).tolist())
    flat.cost = pyo.Objective(expr=program.sense * program.cost_scale * translate(program.objective) + tie_breaks)
    return flat
