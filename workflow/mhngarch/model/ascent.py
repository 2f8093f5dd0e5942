"""Search from many starts at once, inside a box.

Each search is sequential quadratic programming with damped BFGS updates, like scipy's SLSQP, whose
Python callbacks cost more than the likelihood does. Here one call evaluates every search's next
point, and one compiled call moves them all.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from mhngarch.arrays import Floats
from mhngarch.model.jit import compiled

# Takes points (searches, coordinates), and returns their values and gradients.
Surface = Callable[[Floats], tuple[Floats, Floats]]
_SEARCHING, _CONVERGED, _STUCK = 0, 1, 2
# The rows of a search's vectors, and the entries of its numbers.
_POINT, _SLOPE, _DIRECTION, _CURVATURE = range(4)
_VALUE, _STEP, _ITERATION, _RESETS, _STATUS = range(5)
_SHORTEST_STEP, _MOST_RESETS = 1e-10, 5


@compiled
def _newton_step(hessian: Floats, slope: Floats, free: NDArray[np.bool_], step: Floats) -> None:
    """Solve for the free entries of `step`, given the others, by Gaussian elimination."""
    size = len(slope)
    system = np.zeros((size, size + 1))
    for i in range(size):
        if free[i]:
            for j in range(size):
                system[i, j] = hessian[i, j]
            system[i, size] = slope[i]
        else:
            system[i, i], system[i, size] = 1.0, step[i]
    for i in range(size):
        for row in range(i + 1, size):
            ratio = system[row, i] / system[i, i]
            for j in range(i, size + 1):
                system[row, j] -= ratio * system[i, j]
    for i in range(size - 1, -1, -1):
        for j in range(i + 1, size):
            system[i, size] -= system[i, j] * step[j]
        step[i] = system[i, size] / system[i, i]


@compiled
def _best_in_box(hessian: Floats, vectors: Floats, lower: Floats, upper: Floats) -> float:
    """Point the search at its quadratic model's maximum in the box, by an active-set method.

    Returns the slope along that direction.
    """
    point, slope, direction = vectors[_POINT], vectors[_SLOPE], vectors[_DIRECTION]
    size = len(point)
    free, target = np.empty(size, dtype=np.bool_), np.empty(size)
    for i in range(size):
        free[i], direction[i] = lower[i] < point[i] < upper[i], 0.0
    for _ in range(5 * size):
        for i in range(size):
            target[i] = direction[i]
        _newton_step(hessian, slope, free, target)
        share, blocking, edge = 1.0, -1, 0.0
        for i in range(size):
            inside = min(max(target[i], lower[i] - point[i]), upper[i] - point[i])
            if free[i] and inside != target[i]:
                reach = (inside - direction[i]) / (target[i] - direction[i])
                if reach <= share:
                    share, blocking, edge = reach, i, inside
        for i in range(size):
            direction[i] += share * (target[i] - direction[i])
        if blocking >= 0:
            free[blocking], direction[blocking] = False, edge
            continue
        strongest, released = 1e-12, -1
        for i in range(size):
            pull = slope[i]
            for j in range(size):
                pull -= hessian[i, j] * direction[j]
            at_lower = point[i] + direction[i] < (lower[i] + upper[i]) / 2
            inwards = (pull if at_lower else -pull) / math.sqrt(hessian[i, i])
            if not free[i] and inwards > strongest:
                strongest, released = inwards, i
        if released < 0:
            break
        free[released] = True
    rise = 0.0
    for i in range(size):
        rise += slope[i] * direction[i]
    return rise


@compiled
def _learn(hessian: Floats, vectors: Floats, point: Floats, slope: Floats) -> None:
    """The BFGS update for a move to `point`, with Powell's damping to keep it definite."""
    size = len(point)
    expected, seen, modelled, measured = np.zeros(size), np.empty(size), 0.0, 0.0
    for i in range(size):
        for j in range(size):
            expected[i] += hessian[i, j] * (point[j] - vectors[_POINT, j])
        seen[i] = vectors[_SLOPE, i] - slope[i]
        modelled += expected[i] * (point[i] - vectors[_POINT, i])
        measured += seen[i] * (point[i] - vectors[_POINT, i])
    if not modelled > 0:
        return
    if measured < 0.2 * modelled:
        trust, measured = 0.8 * modelled / (modelled - measured), 0.2 * modelled
        for i in range(size):
            seen[i] = trust * seen[i] + (1 - trust) * expected[i]
    for i in range(size):
        for j in range(size):
            hessian[i, j] += seen[i] * seen[j] / measured - expected[i] * expected[j] / modelled


@compiled
def _move(
    trial: Floats,
    value: float,
    slope: Floats,
    vectors: Floats,
    numbers: Floats,
    hessian: Floats,
    box: Floats,
    tolerance: float,
) -> None:
    """Take or refuse one search's trial point, and choose its next step."""
    size, first = len(trial), numbers[_ITERATION] == 0
    promised, gained = 0.0, value - numbers[_VALUE]
    for i in range(size):
        promised += numbers[_STEP] * vectors[_DIRECTION, i] * vectors[_SLOPE, i]
        if not math.isfinite(value + slope[i] * slope[i]):
            gained = -math.inf
    taken = gained > 0.1 * promised
    if taken:
        if not first:
            _learn(hessian, vectors, trial, slope)
        for i in range(size):
            vectors[_POINT, i], vectors[_SLOPE, i] = trial[i], slope[i]
        numbers[_VALUE] = value
    elif first:
        numbers[_STATUS] = _STUCK
        return
    elif numbers[_STEP] > _SHORTEST_STEP:
        numbers[_STEP] *= max(promised / (2 * (promised - gained)), 0.1)
        return

    numbers[_STEP] = 1.0
    numbers[_ITERATION] += 1
    known = taken and hessian[0, 0] > 0
    rise = _best_in_box(hessian, vectors, box[0], box[1]) if known else math.nan
    if not rise >= 0:
        for i in range(size):
            for j in range(size):
                hessian[i, j] = vectors[_CURVATURE, i] if i == j else 0.0
        rise = _best_in_box(hessian, vectors, box[0], box[1])
        numbers[_RESETS] += 1
    if rise < tolerance:
        numbers[_STATUS] = _CONVERGED
    elif numbers[_RESETS] > _MOST_RESETS:
        numbers[_STATUS] = _STUCK


@compiled
def _advance(
    trials: Floats,
    values: Floats,
    slopes: Floats,
    state: tuple[Floats, Floats, Floats],
    box: Floats,
    tolerance: float,
    iterations: int,
) -> Floats:
    """Move every unfinished search, and return the next trial of each that goes on."""
    vectors, numbers, hessians = state
    following, row, kept = np.empty_like(trials), 0, 0
    for k in range(len(numbers)):
        if numbers[k, _STATUS] != _SEARCHING:
            continue
        own = vectors[k]
        _move(trials[row], values[row], slopes[row], own, numbers[k], hessians[k], box, tolerance)
        row += 1
        if numbers[k, _STATUS] == _SEARCHING and numbers[k, _ITERATION] > iterations:
            numbers[k, _STATUS] = _STUCK
        if numbers[k, _STATUS] == _SEARCHING:
            for i in range(trials.shape[1]):
                moved = own[_POINT, i] + numbers[k, _STEP] * own[_DIRECTION, i]
                following[kept, i] = min(max(moved, box[0, i]), box[1, i])
            kept += 1
    return following[:kept]


def ascend(
    surface: Surface,
    starts: Floats,
    curvatures: Floats,
    box: Floats,
    tolerance: float,
    iterations: int,
    hessians: Floats | None = None,
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Each search's end point, its value, and whether it converged.

    `starts` lie in the `box` (lower, upper), and `curvatures` guess the diagonal of minus the
    Hessian there; `hessians` may guess the whole of it. A search has converged once it expects to
    gain less than `tolerance`.
    """
    count, size = starts.shape
    vectors, numbers = np.zeros((count, 4, size)), np.zeros((count, 5))
    vectors[:, _POINT], vectors[:, _CURVATURE], numbers[:, _VALUE] = starts, curvatures, -np.inf
    state = vectors, numbers, np.zeros((count, size, size)) if hessians is None else hessians
    trials, box = np.ascontiguousarray(starts), np.ascontiguousarray(box)
    while len(trials):
        trials = _advance(trials, *surface(trials), state, box, tolerance, iterations)
    return vectors[:, _POINT], numbers[:, _VALUE], numbers[:, _STATUS] == _CONVERGED
