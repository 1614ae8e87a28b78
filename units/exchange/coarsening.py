"""Whether a refined zone still needs its finer grid. If it kept it, a result would depend on the solves before."""

from collections.abc import Iterator, Sequence

import numpy as np

from fumarole.modelling.translate import evaluate
from fumarole.units.exchange import driving_force
from fumarole.units.exchange.curves import Comparison
from fumarole.units.exchange.profile import FINE, Grid


def coarser(grids: Sequence[Grid], usual: Sequence[Grid]) -> Iterator[tuple[Grid, ...]]:
    """The grids with one zone's refinement undone, wholly at first and then in part."""
    for z, step in enumerate(usual):
        while step < grids[z]:
            yield (*grids[:z], step, *grids[z + 1 :])
            step = step.finer()


def errors(truth: Comparison, edges: Sequence[float], grids: Sequence[Grid]) -> tuple[float, float]:
    """What a profile on these grids would miss at the present ports: the pinch in kelvin, and a share of the area."""

    def forces(positions: np.ndarray) -> list[float]:
        return np.maximum(truth.hot.at(positions) - truth.cold.at(positions), driving_force.LEAST_FORCE).tolist()

    least, conductances = forces(np.array(edges)), np.zeros(len(grids))
    for z, (degree, panels) in enumerate(grids):
        length = (edges[z + 1] - edges[z]) / panels
        for k in range(panels):
            panel = forces(edges[z] + length * (k + driving_force.nodes(degree)))
            conductances[z] += length * evaluate(driving_force.mean_reciprocal(panel))
            if degree == FINE:
                dip = 0.0
                for _ in range(driving_force.NEWTON_STEPS):
                    dip = evaluate(driving_force.step_down(dip, panel))
                least.append(evaluate(driving_force.force_at(dip, panel)))
    true = truth.conductances(list(edges))
    return abs(min(least) - truth.pinch), float(np.abs(conductances - true).sum() / true.sum())
