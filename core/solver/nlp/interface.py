"""Pyomo's solver interface to the built-in Ipopt, which is registered as ``casadi_ipopt``."""

import io
import os
import re
import shlex
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from functools import cache
from pathlib import Path
from typing import TextIO

import casadi as ca
import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ComponentData
from pyomo.core.base.PyomoModel import ModelSolutions
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import Solution, SolutionStatus, SolverFactory, SolverResults, SolverStatus, TerminationCondition

from fumarole.errors import InputError
from fumarole.interrupts import deferring_interrupts, interruptible
from fumarole.io.files import unwritable
from fumarole.modelling.compat import set_symbols, symbols_of
from fumarole.modelling.translate import evaluate
from fumarole.solver.nlp.duals import SUFFIXES, suffix_values
from fumarole.solver.nlp.ipopt import NAME, CasadiIpopt, active_objective
from fumarole.solver.nlp.ipopt_options import Options, check_options
from fumarole.solver.nlp.outcome import Outcome
from fumarole.solver.nlp.plain import PlainStructure, contradiction, solve_plainly
from fumarole.solver.nlp.program import Program

_SOLUTIONS = {
    TerminationCondition.optimal: SolutionStatus.optimal,
    TerminationCondition.infeasible: SolutionStatus.infeasible,
    TerminationCondition.unbounded: SolutionStatus.unbounded,
    TerminationCondition.maxIterations: SolutionStatus.stoppedByLimit,
    TerminationCondition.maxTimeLimit: SolutionStatus.stoppedByLimit,
}


@SolverFactory.register(NAME, doc="Ipopt with MUMPS from the CasADi wheel, in process")
class PyomoIpopt(CasadiIpopt):
    """Solves any smooth Pyomo model from its current values. ``options`` are Ipopt's."""

    name = type = NAME

    def __init__(self, options: Options | None = None, **_: object) -> None:
        super().__init__(options)
        self.config = Bunch(writer_config={})  # IDAES's initialisers put settings for the NL writer here
        self._program: Program | None = None

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return False

    def version(self) -> tuple[int, ...]:
        """Ipopt's."""
        return _version()

    def set_options(self, options: str | Options) -> None:
        self.options.update(_parsed(options) if isinstance(options, str) else options)

    def __enter__(self) -> "PyomoIpopt":
        return self

    def __exit__(self, *details: object) -> None:
        return None

    def solve(
        self,
        model: pyo.Block,
        tee: bool = False,
        options: Options | None = None,
        *,
        load_solutions: bool = True,
        timelimit: float | None = None,
        logfile: str | os.PathLike[str] | None = None,
        options_string: str = "",
        solver_options: Options | None = None,
        suffixes: Iterable[str] = (),
        **of_nl_files: object,
    ) -> SolverResults:
        """Solving the same model again reuses its derivatives. Keywords such as ``keepfiles`` have no effect."""
        began = time.perf_counter()
        given = {**self.options, **(solver_options or {}), **(options or {}), **_parsed(options_string)}
        if seconds := timelimit or of_nl_files.get("time_limit"):
            given["max_wall_time"] = seconds
        check_options(given)
        with deferring_interrupts():
            program = self._program_of(model)
            if isinstance(model, BlockData) and not hasattr(model, "solutions"):
                model.solutions = ModelSolutions(model)  # as Pyomo's writers give any block
            variables = [var for group in program.structure.distinct_groups() for var in group.members]
            start = [(var, var.value) for var in variables if not var.fixed]
            try:
                if reason := contradiction(program):
                    return _results(program, Outcome(TerminationCondition.infeasible, reason), began)
                with _logged(logfile, tee):
                    outcome = solve_plainly(program, given, tee or logfile is not None)
                results = _results(program, outcome, began)
                _add_solution(results, program, outcome, {*suffixes, *_imported(model)})
            finally:
                for var, value in start:
                    var.set_value(value, skip_validation=True)
            _hand_over(results, model, load_solutions)
        return results

    def _program_of(self, model: pyo.Block) -> Program:
        program = self._program
        is_same = program is not None and program.structure.model is model and program.structure.is_current()
        structure = program.structure if program and is_same else PlainStructure(model)
        goal = active_objective(structure)
        if program is None or not is_same or not program.is_current(*goal):
            with interruptible():
                program = self._program = Program(structure, *goal)
        return program


def _parsed(text: str) -> dict[str, str]:
    pairs = [word.partition("=") for word in shlex.split(text)]
    if not all(equals for _, equals, _ in pairs):
        raise InputError(f"The options {text!r} must be of the form 'tol=1e-6 max_iter=100'.")
    return {name: value for name, _, value in pairs}


@cache
def _version() -> tuple[int, ...]:
    """CasADi gives it only in Ipopt's log."""
    x, settings = ca.SX.sym("x"), {"sb": "yes", "option_file_name": ""}
    with redirect_stdout(io.StringIO()) as log:
        ca.nlpsol("trial", "ipopt", {"x": x, "f": x**2}, {"ipopt": settings, "print_time": False})()
    found = re.search(r"Ipopt version (\d+)\.(\d+)\.(\d+)", log.getvalue())
    return (*map(int, found.groups()), 0) if found else ()


class _Log(io.StringIO):
    def __init__(self, shown: TextIO | None) -> None:
        super().__init__()
        self._shown = shown

    def write(self, text: str) -> int:
        if self._shown is not None:
            self._shown.write(text)
        return super().write(text)


@contextmanager
def _logged(logfile: str | os.PathLike[str] | None, tee: bool) -> Iterator[None]:
    if logfile is None:
        yield
        return
    try:
        Path(logfile).write_bytes(b"")
        with redirect_stdout(log := _Log(sys.stdout if tee else None)):
            yield
        Path(logfile).write_text(log.getvalue(), encoding="utf-8")
    except OSError as error:
        raise unwritable(Path(logfile), error) from None


def _imported(model: pyo.Block) -> list[str]:
    return [name for name, _ in active_import_suffix_generator(model)] if isinstance(model, BlockData) else []


def _results(program: Program, outcome: Outcome, began: float) -> SolverResults:
    results = SolverResults()
    problem, solver = results.problem, results.solver
    problem.number_of_variables, problem.number_of_constraints = len(program.unknowns), int(program.is_held.sum())
    problem.number_of_objectives = len(program.structure.find(pyo.Objective))
    problem.sense = pyo.minimize if program.sense > 0 else pyo.maximize
    solver.name, solver.message, solver.termination_condition = NAME, outcome.message, outcome.condition
    solver.status = SolverStatus.ok if outcome.converged else SolverStatus.warning
    if outcome.condition not in _SOLUTIONS:
        solver.status = SolverStatus.error
    solver.time, solver.iterations = time.perf_counter() - began, outcome.iterations
    return results


def _add_solution(results: SolverResults, program: Program, outcome: Outcome, wanted: set[str]) -> None:
    """The model's values, with the suffixes that are wanted, under symbols as Pyomo's own solvers give them."""
    solution, symbols = Solution(), SymbolMap()
    solution.status, solution.message = _SOLUTIONS.get(outcome.condition, SolutionStatus.error), outcome.message

    def entry(table: dict[str, dict[str, float]], component: ComponentData) -> dict[str, float]:
        if id(component) not in symbols.byObject:
            symbols.addSymbol(component, name := f"c{len(symbols.byObject)}")
            table[name] = {}
        return table[symbols.byObject[id(component)]]

    for var in (var for group in program.structure.distinct_groups() for var in group.members if not var.fixed):
        entry(solution.variable, var)["Value"] = var.value
    for objective in program.structure.find(pyo.Objective):
        with suppress(ArithmeticError, TypeError, ValueError):  # a failed solve may end where it has none
            value = evaluate(objective)
            entry(solution.objective, objective)["Value"] = value
    if wanted & set(SUFFIXES):
        for suffix, component, value in suffix_values(program, outcome):
            if suffix == "dual":
                entry(solution.constraint, component)["Dual"] = value
            else:
                entry(solution.variable, component)[suffix] = value
    results.solution.insert(solution)
    set_symbols(results, symbols)


def _hand_over(results: SolverResults, model: pyo.Block, load_solutions: bool) -> None:
    if not load_solutions:
        return
    if isinstance(model, BlockData) and results.solver.status != SolverStatus.error:
        model.solutions.load_from(results)
    else:  # which Pyomo would refuse
        for name, entry in results.solution(0).variable.items():
            symbols_of(results).bySymbol[name].set_value(entry["Value"], skip_validation=True)
    results.solution.clear()
    set_symbols(results, None)
