"""The course of one solve: starts, repairs, and second tries."""

import math
from collections import Counter
from collections.abc import Hashable
from enum import Enum, auto
from functools import partial
from typing import TYPE_CHECKING, Any

from fumarole.errors import ImpossibleError, LimitError, SolveError, UnboundedError, UnstartableError
from fumarole.modelling.checks import Checks
from fumarole.solver.checkpoint import Checkpoint
from fumarole.solver.diagnostics.specification import check_specification, why_unsolved, why_violated
from fumarole.solver.drift import check_growth, reset_tie_breaks, with_least_sizes, without_drift
from fumarole.solver.nlp.accuracy import EQUATION_TOLERANCE, in_final_scale, violations
from fumarole.solver.nlp.ipopt import CasadiIpopt
from fumarole.solver.nlp.outcome import Outcome
from fumarole.solver.nlp.program import Program
from fumarole.solver.nlp.proximal import ProximalSteps

if TYPE_CHECKING:
    from fumarole.solver.session import Session

MAX_REPAIRS, _MAX_SAME_FAILURE = 24, 5
_SAME, _SAME_IF_FLAT = 1e-6, 1e-4  # optima whose costs differ by a smaller share are one

_BETTER = 0.01  # a design that is unverified must gain this share to cast doubt on one that is


class Start(Enum):
    """Where a call of the solver starts."""

    WARM = auto()  # at the last solution
    COLD = auto()
    LARGE_BARRIER = auto()  # cold for the second time
    REPAIRED = auto()  # near a solution, whose multipliers may serve if the equations are the same


_OPTIONS: dict[Start, dict[str, Any]] = {
    Start.LARGE_BARRIER: {"mu_init": 0.1, "bound_push": 1e-2, "bound_frac": 1e-2, "max_iter": 120},
    Start.REPAIRED: {"mu_init": 1e-4},
}
_NUDGED = {"max_iter": 10}
_BRIEF = {"max_iter": 50}  # a direct solve that takes longer has nearly always lost its way


class Strategy:
    """One solve: from the last solution if there is one, then from cold, then from cold more patiently."""

    def __init__(self, session: "Session", solver: Any, tee: bool, has_objective: bool) -> None:
        self.session, self.solver, self.tee, self.has_objective = session, solver, tee, has_objective
        self._proximal = ProximalSteps(solver, tee, check_growth)
        self._indirect: set[Start] = set()  # those from which only the tether has found an optimum
        self._path: list[tuple[int, float]] = []  # each optimum since the last cold start: its unknowns and cost
        self._trodden: list[tuple[int, float]] = []  # those that have led to a valid design
        self.visited: set[Hashable] = set()
        self.reasons: list[str] = []
        self.causes: list[str] = []
        self._variants, self._has_doubts, self._is_warm = 1, False, False

    def run(self, warm: bool) -> Checks:
        if warm:
            self._is_warm = True
            try:
                if (checks := self._converge(Start.WARM)) and not checks.wants_cold_start:
                    return checks
            except UnboundedError:
                raise
            except SolveError:
                pass  # a cold start may yet succeed, or will say why not
            self._is_warm = False
            self.reasons.clear()
            values = self.session.values()
            try:
                return self._run_cold()
            except UnstartableError:  # what was freed since the last solve had been fixed for its start
                self.session.restore(values)
                return self.descend()
        return self._run_cold()

    def _run_cold(self) -> Checks:
        for mode in (Start.COLD, Start.LARGE_BARRIER):
            if checks := self._best_start(mode):
                return checks
            if self._has_doubts or self.causes:
                break
        raise LimitError(self.causes[0]) if self.causes else SolveError(self.reasons[0])

    def descend(self) -> Checks:
        """To the optimum that the model's present values lead to, with no other start."""
        self.session.program().rescale()
        if checks := self._converge(Start.COLD):
            return checks
        raise LimitError(self.causes[0]) if self.causes else SolveError(self.reasons[0])

    def _cost(self) -> float:
        return self.session.program().cost_here()

    def _lead(self) -> float:
        """The share by which the last cold start's optimum led the next best, less what the cost has moved since."""
        cost, lead = self.session.lead
        return lead if lead == math.inf else (lead - abs(self._cost() - cost)) / (abs(cost) or 1.0)

    def _best_start(self, mode: Start) -> Checks | None:
        """Solve from each start that the blocks offer, and leave the model at the best optimum."""
        costs: list[float] = []
        variant, best, checkpoint, is_there = 0, None, None, False
        while variant < (1 if mode is Start.LARGE_BARRIER else self._variants):
            checks, variant = self._from_cold(variant, mode, may_recover=best is None), variant + 1
            cost, least = self._cost() if checks else math.inf, min(costs, default=math.inf)
            if is_there := bool(checks) and cost - least <= _SAME * abs(cost):
                best, checkpoint = checks, Checkpoint(self.session) if variant < self._variants else None
            if checks:
                costs.append(cost)
                self._trodden += self._path
        if best is None:
            return None
        if checkpoint and not is_there:
            checkpoint.restore()
        least = min(costs)
        leads = [cost - least for cost in costs if cost - least > _SAME * abs(least)]
        self.session.lead = least, min(leads, default=math.inf)
        return best

    def _from_cold(self, variant: int, mode: Start, may_recover: bool) -> Checks | None:
        self.visited.clear()
        self._path.clear()
        self._proximal = ProximalSteps(self.solver, self.tee, check_growth)
        doubts, self._variants = self.session.start(variant)
        self.reasons += doubts
        self._has_doubts = self._has_doubts or bool(doubts)
        checks = self._from_here(mode, recovering=False)
        return self._from_here(mode, recovering=True) if may_recover and not checks else checks

    def _from_here(self, mode: Start, recovering: bool) -> Checks | None:
        try:
            if recovering:
                self.session.update_phases()
                for block in self.session.participants:
                    block.relax()
            (program := self.session.program()).rescale()
            reset_tie_breaks(program, self.session.is_goal_output)
            return self._converge(mode)
        except ImpossibleError:
            raise
        except SolveError as error:  # the solver wandered out of a fluid's range
            self.reasons.append(str(error))
            return None

    def _converge(self, mode: Start, may_cross: bool = True) -> Checks | None:
        """Solve, verify and repair until nothing is left to mend."""
        failures, valid, cost = Counter[str](), [], math.inf
        for repairs in range(MAX_REPAIRS):
            program = self.session.program()
            program.check()
            check_specification(program, self.has_objective)
            start, again = program.sizes(), partial(self._solve, program, Start.REPAIRED)
            outcome = self._solve(program, mode)
            if not self._proximal.is_flat:  # or the spring has kept them from wandering
                outcome = with_least_sizes(program, outcome, again)
            outcome = without_drift(program, outcome, start, self.solver, again)
            outcome = in_final_scale(program, outcome, again)
            if not outcome.converged:
                self.reasons.append(why_unsolved(program, outcome.message))
                break
            if self._has_been_here(program):
                return None
            checks = self._verify(program, outcome)
            self.causes += checks.causes
            if checks.wants_cold_start:
                return checks
            if checks.failures:
                failures[checks.failures[0]] += 1
                is_stuck = failures[checks.failures[0]] > _MAX_SAME_FAILURE or repairs == MAX_REPAIRS - 1
                if is_stuck or not (moves := checks.repairs):
                    self.reasons.insert(0, checks.failures[0])
                    break
            elif checks.crossings and may_cross and repairs < MAX_REPAIRS - 3:
                valid, cost = self.session.values(), self._cost()
                self.visited.update(piece for piece, _ in checks.crossings)
                moves = [move for _, move in checks.crossings]
            else:
                return checks
            for move in moves:
                move()
            self.session.complete()
            mode = Start.REPAIRED
        return self._go_back(valid, cost) if valid else None

    def _has_been_here(self, program: Program) -> bool:
        """Whether an earlier start went on from this same optimum to a valid design."""
        size, cost = len(program.unknowns), program.cost_here()
        self._path.append((size, cost))
        margin = (_SAME_IF_FLAT if self._proximal.is_flat else _SAME / 10) * abs(cost)
        if has_joined := any(size == other and abs(cost - earlier) <= margin for other, earlier in self._trodden):
            self._trodden += self._path  # which leads to that design too
        return has_joined

    def _go_back(self, valid: list[tuple[Any, float | None]], cost: float) -> Checks | None:
        """To the last valid solution, after a crossing that led to none."""
        holds = violations(self.session.program()).max(initial=0.0) <= EQUATION_TOLERANCE
        seen = self._cost() if holds else cost
        self.session.restore(valid)
        checks = self._converge(Start.REPAIRED, may_cross=False)
        if checks and (gain := (self._cost() - seen) / (abs(cost) or 1.0)) > _BETTER:
            checks.warn(
                f"This may not be the best design: the solver passed one about {gain:.0%} better, but could not "
                "verify it. Bound or fix some of what is free, and compare."
            )
        return checks

    def _solve(self, program: Program, mode: Start) -> Outcome:
        """Directly, and if that does not soon succeed, on a tether from the same start."""
        run, options = partial(self.solver.run, program, tee=self.tee), _OPTIONS.get(mode, {})
        if mode in (Start.WARM, Start.LARGE_BARRIER) or not isinstance(self.solver, CasadiIpopt):
            return run(warm=mode is Start.WARM, options=options)
        start, direct = program.point(), []
        if mode is Start.REPAIRED and program.warm_start.multipliers and not self._proximal.is_flat:
            direct.append((True, _NUDGED))
        if mode not in self._indirect and not self._proximal.is_flat:
            direct.append((False, options | _BRIEF))
        for is_warm, settings in direct:
            if (outcome := run(warm=is_warm, options=settings)).converged:
                return outcome
            program.store(start)
        if (outcome := self._proximal.solve(program)).converged:
            self._indirect.add(mode)
        return outcome

    def _verify(self, program: Program, outcome: Outcome) -> Checks:
        multipliers = {id(row.constraint): m for row, m in zip(program.rows, outcome.multipliers, strict=False)}
        checks, misses = (
            Checks(program.structure, program.objective, self.visited, multipliers, self._is_warm),
            violations(program),
        )
        checks.lead = self._lead()
        if len(misses):
            worst = int(misses.argmax())
            checks.hold(
                "equations",
                misses[worst],
                EQUATION_TOLERANCE,
                lambda: why_violated(program, worst),
            )
        for block in self.session.participants:
            block.verify(checks)
        for block in [] if checks.failures else self.session.participants:
            block.audit(checks)
        return checks
