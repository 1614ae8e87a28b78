"""The order of a solve's attempts. The first that gives a verified design ends it, and each is logged in the result.

The starts come first: the last solution, and each start that the blocks offer. Then come easier problems, which
may lead to the optimum, and otherwise raise the error that explains why there is none. Once there is a
design, ``odd_points.py`` tries for a better one if some of its operating points stand out from the others.
"""

from fumarole.solver.recovery import continuation, elastic
from fumarole.solver.recovery.trials import Recovery
from fumarole.solver.search import Step
from fumarole.solver.starts import FIRST_STARTS, FURTHER_STARTS

STRATEGY: tuple[Step[Recovery], ...] = (
    *FIRST_STARTS,
    # This can show that the problem is unbounded, which a local optimum from a further start would hide.
    Step("subcritical", continuation.from_below_the_critical_point, continuation.has_stalled_at_a_critical_point),
    *FURTHER_STARTS,
    Step("elastic constraints", elastic.with_elastic_constraints, elastic.suspects_constraints),
    Step("wider pinches", continuation.from_wider_pinches, continuation.has_fixed_pinches),
    Step("limits one by one", continuation.from_physics_alone, continuation.has_product),
    Step("elastic limits", elastic.with_elastic_limits, elastic.has_no_cause),
)
