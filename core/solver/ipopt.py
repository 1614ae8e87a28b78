"""Ipopt from the CasADi wheel, run in this process and registered as a Pyomo solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import Bunch
from pyomo.opt import SolverFactory, SolverResults, TerminationCondition

from fumarole.errors import InputError
from fumarole.solver.program import Program
from fumarole.solver.structure import Structure
from fumarole.solver.tether import Tethered

NAME = "casadi_ipopt"

OPTIONS: dict[str, Any] = {
    "tol": 1e-8,
    "constr_viol_tol": 1e-9,
    "acceptable_tol": 1e-6,
    "acceptable_constr_viol_tol": 1e-8,
    "acceptable_iter": 5,
    "max_iter": 150,
    "mu_init": 1e-3,
    "bound_push": 1e-6,
    "bound_frac": 1e-6,
    "bound_relax_factor": 0.0,
    "nlp_scaling_method": "none",
}
_WARM: dict[str, Any] = {
    "warm_start_init_point": "yes",
    "mu_init": 1e-9,
    "max_iter": 50,
    **{f"warm_start_{name}": 1e-9 for name in ("bound_push", "bound_frac", "mult_bound_push")},
    **{f"warm_start_slack_{name}": 1e-9 for name in ("bound_push", "bound_frac")},
}
_CONDITIONS = {
    "Solve_Succeeded": TerminationCondition.optimal,
    "Solved_To_Acceptable_Level": TerminationCondition.optimal,
    "Feasible_Point_Found": TerminationCondition.optimal,
    "Infeasible_Problem_Detected": TerminationCondition.infeasible,
    "Diverging_Iterates": TerminationCondition.unbounded,
    "Maximum_Iterations_Exceeded": TerminationCondition.maxIterations,
}

ca.load_nlpsol("ipopt")


@dataclass(frozen=True)
class Outcome:
    """How a solver ended."""

    condition: TerminationCondition
    message: str
    iterations: int = 0
    multipliers: Sequence[float] = ()  # one for each row of the program, if the solver gives them

    @property
    def converged(self) -> bool:
        return self.condition in (TerminationCondition.optimal, TerminationCondition.locallyOptimal)


def active_objective(structure: Structure) -> tuple[Any, int]:
    """The expression and sense of a model's own objective; a constant if it has none."""
    objectives = structure.find(pyo.Objective)
    if len(objectives) > 1:
        raise InputError(f"The model has {len(objectives)} active objectives. Deactivate all but one.")
    return (objectives[0], int(objectives[0].sense)) if objectives else (0, 1)


@SolverFactory.register(NAME, doc="Ipopt with MUMPS from the CasADi wheel, in process")
class CasadiIpopt:
    """Solves any smooth Pyomo model from its current values. ``options`` are Ipopt's."""

    def __init__(self, options: dict[str, Any] | None = None) -> None:
        self.options = Bunch(**(options or {}))
        self._program: Program | None = None

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def __enter__(self) -> "CasadiIpopt":
        return self

    def __exit__(self, *details: object) -> None:
        return None

    def solve(self, model: pyo.Block, tee: bool = False, options: dict[str, Any] | None = None, **_: Any) -> Any:
        """Pyomo's interface. Solving the same model again reuses its derivatives."""
        program = self._program
        is_same = program is not None and program.structure.model is model and program.structure.is_current()
        structure = program.structure if program and is_same else Structure(model)
        goal = active_objective(structure)
        if program is None or not is_same or not program.is_current(*goal):
            program = self._program = Program(structure, *goal)
        program.check()
        program.rescale()
        outcome = self.run(program, tee=tee, options=options)
        condition = outcome.condition
        if outcome.converged and program.violations()[program.is_constant].max(initial=0.0) > 1e-6:
            condition = TerminationCondition.infeasible
        results = SolverResults()
        results.solver.name, results.solver.message = NAME, outcome.message
        results.solver.termination_condition = condition
        results.solver.status = TerminationCondition.to_solver_status(condition)
        return results

    def run(
        self,
        program: Program,
        warm: bool = False,
        tee: bool = False,
        options: dict[str, Any] | None = None,
        stiffness: float = 0.0,
    ) -> Outcome:
        """Solve from the model's values, and from the last multipliers if ``warm``. Stores where it ends.

        With a ``stiffness``, a spring pulls towards the start.
        """
        if not program.unknowns:
            return Outcome(TerminationCondition.optimal, "nothing to solve")
        multipliers = program.solvers.pop("multipliers", {})
        warm = warm and bool(multipliers)
        settings = {**OPTIONS, **(_WARM if warm else {}), **self.options, **(options or {})}
        settings |= {"print_level": 5} if tee else {"print_level": 0, "sb": "yes"}
        key = (bool(stiffness), *sorted(settings.items()))
        if key not in program.solvers:
            program.solvers[key] = _nlpsol(Tethered(program) if stiffness else program, settings)
        solver = program.solvers[key]
        low, high = program.bounds()
        start, parameters, is_held = program.point(), program.parameters(), program.is_held
        found = solver(
            x0=start,
            p=np.concatenate([parameters, start, [stiffness]]) if stiffness else parameters,
            lbx=low,
            ubx=high,
            lbg=np.where(program.is_equality & is_held, 0.0, -np.inf),
            ubg=np.where(is_held, 0.0, np.inf),
            **(multipliers if warm else {}),
        )
        stats = solver.stats()
        status = stats["return_status"]
        condition = _CONDITIONS.get(status, TerminationCondition.error)
        outcome = Outcome(condition, status, stats["iter_count"], found["lam_g"].nonzeros())
        if np.isfinite(x := np.array(found["x"].nonzeros())).all():
            program.store(x)
        if outcome.converged:
            program.solvers["multipliers"] = {"lam_x0": found["lam_x"], "lam_g0": found["lam_g"]}
        return outcome


def _nlpsol(program: Program | Tethered, settings: dict[str, Any]) -> ca.Function:
    x, p = (ca.MX.sym(name, program.cost.sparsity_in(k)) for k, name in enumerate("xp"))
    options = {
        "ipopt": settings,
        "grad_f": program.gradient,
        "jac_g": program.jacobian,
        "hess_lag": program.hessian,
        "calc_lam_p": False,
        "no_nlp_grad": True,
        "print_time": False,
        "show_eval_warnings": False,
        "inputs_check": False,
    }
    return ca.nlpsol(NAME, "ipopt", {"x": x, "p": p, "f": program.cost(x, p), "g": program.residuals(x, p)}, options)
