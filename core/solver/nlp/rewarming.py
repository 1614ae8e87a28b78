"""Warm starts that cross a change of the active set."""

from fumarole.solver.nlp.ipopt import CasadiIpopt
from fumarole.solver.nlp.ipopt_options import Options
from fumarole.solver.nlp.outcome import Outcome
from fumarole.solver.nlp.program import Program

_BARRIER = 1e-5
_DIRECT = {"max_iter": 6}
_RECENTRED = {
    "mu_init": _BARRIER,
    **{f"warm_start_{name}": 10 * _BARRIER for name in ("bound_push", "bound_frac", "mult_bound_push")},
    **{f"warm_start_slack_{name}": 10 * _BARRIER for name in ("bound_push", "bound_frac")},
}


class Rewarming(CasadiIpopt):
    """With next to no barrier, a warm start ends in a few steps unless another limit comes to bind, and then it jams.

    So one that has not ended by then begins again from the same point, further inside the bounds.
    """

    def run(
        self,
        program: Program,
        warm: bool = False,
        tee: bool = False,
        options: Options | None = None,
        penalty: float = 0.0,
    ) -> Outcome:
        if not warm or options or penalty or not (multipliers := program.warm_start.multipliers):
            return super().run(program, warm, tee, options, penalty)
        start = program.point()
        if (outcome := super().run(program, warm, tee, _DIRECT)).converged:
            return outcome
        program.store(start)
        program.warm_start.multipliers = multipliers
        return super().run(program, warm, tee, _RECENTRED)
