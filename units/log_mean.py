"""The mean of 1/x along a path, from x at evenly spaced nodes: the integral behind areas and tower fill."""

from collections.abc import Sequence

from fumarole.solver.algebra import Algebra, Term
from fumarole.solver.kernel import Kernel


def _reciprocal_log_mean(algebra: Algebra, a: Term, b: Term) -> list[Term]:
    """ln(a/b) / (a - b), by a formula that has no singularity where a equals b.

    The log mean of two numbers is the mean of their square roots times the log mean of those roots
    (Carlson 1972). Four such steps bring the two so close that a blend of their geometric and arithmetic
    means is right to 1e-5, even if they began a thousandfold apart.
    """
    mean = 1.0
    for _ in range(4):
        a, b = a**0.5, b**0.5
        mean = mean * (a + b) / 2
    return [3 / (mean * (2 * (a * b) ** 0.5 + (a + b) / 2))]


_KERNEL = Kernel("reciprocal_log_mean", _reciprocal_log_mean, inputs=2, outputs=1)


def mean_reciprocal(nodes: Sequence[Term]) -> Term:
    """Exact where x is linear. With an even number of segments, curvature is extrapolated out too.

    The nodes are positive numbers or expressions without units.
    """

    def over(values: Sequence[Term]) -> Term:
        pairs = list(zip(values, values[1:], strict=False))
        if isinstance(values[0], float):
            return sum(_reciprocal_log_mean(None, a, b)[0] for a, b in pairs) / len(pairs)
        return sum(_KERNEL(a, b)[0] for a, b in pairs) / len(pairs)

    return (4 * over(nodes) - over(nodes[::2])) / 3 if len(nodes) % 2 else over(nodes)
