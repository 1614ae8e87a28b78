"""Solve the shortcut model by the Levenberg-Marquardt method, with conditions that are ranges.

A row counts only by how far it lies outside its range. Of all the steps that serve, the method takes the shortest, so
whatever the conditions leave free stays where it started.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, identity
from scipy.sparse.linalg import spsolve

from fumarole.interrupts import checkpoint
from fumarole.solver.initialisation.system import Linearised, Matrix, System

_LONGEST_STEP, _SHORTEST_STEP = 0.7, 1e-4  # in fair steps of each unknown
_LEAST_DAMPING, _LONGEST_EXCURSION = 1e-11, 3
_EXACT, _NEAR = 1e-8, 1e-3  # misses at which it stops, without a glide and with one


class Aims(NamedTuple):
    """The range and the weight of each row. One that ``is_relative`` is measured in fair steps of its entries."""

    low: np.ndarray
    high: np.ndarray
    weights: np.ndarray
    is_relative: np.ndarray


class _Iterate(NamedTuple):
    point: np.ndarray
    rows: Linearised
    weights: np.ndarray
    cost: float


def descend(
    system: System, point: np.ndarray, aims: Aims, glide: float, settled: float, most_steps: int
) -> tuple[np.ndarray, float]:
    """The point at which steps gain less than the share ``settled``, and the most by which a relative row misses.

    A step that loses is followed by a few more before it is undone, which gets round bends and over kinks.
    """
    if (here := _iterate(system, point, aims, glide)) is None:
        return point, np.inf
    best, radius, damping, excursion, slow = here, _LONGEST_STEP, _LEAST_DAMPING, list[float](), 0
    for _ in range(most_steps):
        checkpoint()
        if best.cost < (_NEAR if glide else _EXACT) ** 2 or slow >= 2 or radius < _SHORTEST_STEP:
            break
        values, slopes = here.rows.values, _for_unit_flow(system, here.point, here.rows, aims)
        step, damping = _step(values, slopes, here.weights, aims, radius, max(damping / 100, _LEAST_DAMPING))
        foreseen = np.sum((here.weights * _misses(values + slopes @ step, aims)) ** 2)
        excursion.append(float(np.abs(step).max()))
        if here is best and foreseen > (1 - settled) * best.cost and excursion[0] < radius / 4:
            break
        there = _iterate(system, system.moved(here.point, step), aims, glide)
        if there is not None and there.cost < best.cost:
            gain, is_long = best.cost - there.cost, max(excursion) > _LONGEST_STEP / 3
            slow = slow + 1 if gain < settled * best.cost * (0.1 if is_long else 1) else 0
            if gain > 0.4 * (best.cost - foreseen):
                radius = min(max(radius, 2.5 * max(excursion)), _LONGEST_STEP)
            else:
                radius = 0.7 * max(excursion)
            best, here, excursion = there, there, []
        elif there is not None and len(excursion) < _LONGEST_EXCURSION and there.cost < 4 * best.cost + 0.05:
            here = there
        else:
            here, radius, excursion = best, excursion[0] / 4, []
    misses = np.abs(_misses(best.rows.values, aims) / best.rows.sizes)
    return best.point, float(misses[aims.is_relative].max(initial=0.0))


def _iterate(system: System, point: np.ndarray, aims: Aims, glide: float) -> _Iterate | None:
    if (rows := system.at(point, glide)) is None:
        return None
    weights = aims.weights / np.where(aims.is_relative, rows.sizes, 1.0)
    return _Iterate(point, rows, weights, float(np.sum((weights * _misses(rows.values, aims)) ** 2)))


def _for_unit_flow(system: System, point: np.ndarray, here: Linearised, aims: Aims) -> Matrix:
    """The slopes of the rows as they are weighted, since the size of a balance grows with its flows.

    Otherwise the easiest way to close a balance would be to stop all that flows.
    """
    columns = np.flatnonzero(system.is_flow)
    parts = here.slopes[:, columns]
    parts = (parts if isinstance(parts, np.ndarray) else parts.toarray()) * (point / system.steps(point))[columns]
    size = np.abs(parts).sum(1)
    is_balance = aims.is_relative & (aims.high == 0) & (np.abs(parts.sum(1) - here.values) < 1e-4 * size)
    shares = np.abs(parts) * (is_balance / (size + 1e-300))[:, None]
    if isinstance(here.slopes, np.ndarray):
        slopes = here.slopes.copy()
        slopes[:, columns] -= here.values[:, None] * shares
        return slopes
    spread = csr_array(identity(len(point), format="csr")[columns])
    return csr_array(here.slopes - csr_array(here.values[:, None] * shares) @ spread)


def _misses(values: np.ndarray, aims: Aims) -> np.ndarray:
    return values - np.clip(values, aims.low, aims.high)


def _step(
    values: np.ndarray, slopes: Matrix, weights: np.ndarray, aims: Aims, radius: float, damping: float
) -> tuple[np.ndarray, float]:
    """The best step for the linearised rows that stays within the radius, and the damping that it took."""
    targets = np.clip(values, aims.low, aims.high)
    is_active = (weights > 0) & ((aims.low == aims.high) | (targets != values))
    for _ in range(8):
        rows = np.flatnonzero(is_active)
        weighted = slopes[rows] * weights[rows, None]
        normal, pull = weighted.T @ weighted, weighted.T @ (weights * (targets - values))[rows]
        while (length := np.abs(step := _solve(normal, pull, damping)).max(initial=0.0)) > radius:
            damping = max(damping * max(3.0, min(length / radius, 100.0)), 1e-8)
        reached = values + slopes @ step
        inside = np.clip(reached, aims.low, aims.high)
        is_outside = (weights > 0) & ((aims.low == aims.high) | (inside != reached))
        if (is_outside == is_active).all():
            break
        targets = np.where(is_outside, inside, targets)
        is_active = is_outside if (is_outside <= is_active).all() else is_outside | is_active
    return step, damping


def _solve(normal: Matrix, pull: np.ndarray, damping: float) -> np.ndarray:
    if isinstance(normal, np.ndarray):
        return np.linalg.solve(normal + damping * np.eye(len(pull)), pull)
    return spsolve(csc_array(normal + damping * identity(len(pull))), pull)
