"""How the produced fluid cools as a reservoir gives up its heat.

Each rule gives the retention: the outlet's excess over the injection temperature, as a share of the rock's.
"""

import cmath
import math
from functools import cache

from fumarole.modelling.algebra import Algebra, Term, positive_part, shared
from fumarole.modelling.kernel import Kernel

_EULER_TERMS = 12


def _swept_layer(algebra: Algebra, across: Term, along: Term, removed: Term) -> list[Term]:
    """genGEO's fit for a porous layer between conducting rock.

    Its inputs are two ratios of conduction to flow, for the thickness and the spacing, and the share of heat removed.
    """
    delay = shared(positive_part(28.7 - 890.97 * across, 0.02) - 30)  # further down, the front is a step anyway
    floor = shared(positive_part(1 - 1.4646 * algebra.exp(-377.3 * along), 2e-3))
    front = shared(delay + 0.4095 * algebra.exp(-0.7815 * delay) * removed)
    after = shared(positive_part(front, 1e-2))
    before = shared(front - after)
    erfc = 1 - algebra.tanh(before * (1.12838 + 0.10277 * before**2))  # within 4e-4
    return [floor + (1 - floor) * erfc * algebra.exp(-1.13 * after) / 2]


swept_layer = Kernel("swept_layer", _swept_layer, 3, 1)


@cache
def parallel_fractures() -> Kernel:
    """The solution of Gringarten et al. (1975), by the Euler inversion of Abate and Whitt (2006).

    In Laplace space, the cooling is exp(-a sqrt(s) tanh(b sqrt(s))) / s, with time as the unit. Here a weighs
    conduction against the flow, and b is half the spacing over the distance that heat has diffused.
    """
    n = _EULER_TERMS
    tail = [sum(math.comb(n, j) for j in range(k + 1)) / 2**n for k in range(n)][::-1]
    weights = [(-1) ** k * weight * 10 ** (n / 3) for k, weight in enumerate([0.5, *[1.0] * n, *tail])]
    places = [complex(n * math.log(10) / 3, math.pi * k) for k in range(2 * n + 1)]

    def rule(algebra: Algebra, a: Term, b: Term) -> list[Term]:
        cooling = 0.0
        for weight, place in zip(weights, places, strict=True):
            root, factor = cmath.sqrt(place), weight / place
            fade, turn = shared(algebra.exp(-2 * root.real * b)), shared(2 * root.imag * b)
            below = shared(1 + fade**2 + 2 * fade * algebra.cos(turn))
            real, imaginary = shared((1 - fade**2) / below), shared(2 * fade * algebra.sin(turn) / below)  # of tanh
            size = algebra.exp(a * (root.imag * imaginary - root.real * real))
            angle = shared(a * (root.real * imaginary + root.imag * real))
            cooling = cooling + size * (factor.real * algebra.cos(angle) + factor.imag * algebra.sin(angle))
        return [1 - cooling]

    return Kernel("parallel_fractures", rule, 2, 1)
