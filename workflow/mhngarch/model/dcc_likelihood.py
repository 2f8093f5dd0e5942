"""The composite likelihood of pairs under a dynamic correlation, in compiled code.

Each pair keeps its own sums, so the processor can take several at once and none is reordered.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mhngarch.arrays import Floats
from mhngarch.model.dcc import Pairs
from mhngarch.model.jit import compiled

# So many days' terms can be multiplied before a logarithm is needed.
_BLOCK = 16


@compiled
def _logliks(
    surprises: Floats,
    target: Floats,
    sides: NDArray[np.uint64],
    values: Floats,
    parameters: tuple[float, float, float],
    work: Floats,
) -> None:
    p, q, per_dof = parameters
    days, series = values.shape
    rows, columns, pair_target = sides[0], sides[1], target[series:]
    total, state, scale, rooms, tails = work[0], work[1], work[2], work[3], work[4]
    units, left, right, pair_state = work[5], work[6], work[7], state[series:]
    for day in range(days):
        today, surprise = values[day], surprises[day]
        for i in range(series):
            scale[i] = 1 / math.sqrt(target[i] + p * state[i])
        for k in range(len(rows)):
            i, j = rows[k], columns[k]
            units[k], left[k], right[k] = scale[i] * scale[j], today[i], today[j]
        for k in range(len(rows)):
            x, y, correlation = left[k], right[k], (pair_target[k] + p * pair_state[k]) * units[k]
            room = 1 - correlation * correlation
            distance = (x * x + y * y - 2 * correlation * x * y) / room
            seen = not math.isnan(x + y)
            left[k], right[k] = distance if seen else 0.0, room if seen else 1.0
        for k in range(len(rows)):
            rooms[k] *= right[k]
        if per_dof:
            for k in range(len(rows)):
                tails[k] *= 1 + left[k] * per_dof
        else:
            for k in range(len(rows)):
                total[k] += left[k]
        for k in range(len(target)):
            state[k] = q * state[k] + surprise[k]
        if day % _BLOCK == _BLOCK - 1 or day == days - 1:
            for k in range(len(rows)):
                total[k] += math.log(rooms[k])
                if per_dof:
                    total[k] += (1 / per_dof + 2) * math.log(tails[k])
                rooms[k] = tails[k] = 1.0


def pair_loglik(pairs: Pairs, values: Floats, p: float, q: float, dof: float = math.inf) -> float:
    """The pairs' summed normal or Student log-likelihood, less log(2 pi) a day; NaN is skipped."""
    work = np.zeros((8, len(pairs.target)))
    work[3:5] = 1
    sides = np.array([pairs.rows, pairs.columns], dtype=np.uint64)
    parameters = float(p), float(q), 1 / dof
    _logliks(pairs.surprises, pairs.target, sides, np.ascontiguousarray(values), parameters, work)
    return -0.5 * float(work[0].sum())


@compiled
def _slopes(
    surprises: Floats,
    target: Floats,
    sides: NDArray[np.uint64],
    values: Floats,
    parameters: tuple[float, float],
    work: Floats,
) -> None:
    p, q = parameters
    days, series = values.shape
    rows, columns, pair_target = sides[0], sides[1], target[series:]
    total, in_p, in_q, rooms, state, drift = work[0], work[1], work[2], work[3], work[4], work[5]
    units, left, right, own_p, own_q = work[6], work[7], work[8], work[9], work[10]
    pair_state, pair_drift, each = state[series:], drift[series:], np.empty((series, 4))
    for day in range(days):
        surprise = surprises[day]
        for i in range(series):
            inverse = 1 / (target[i] + p * state[i])
            each[i, 0], each[i, 1] = math.sqrt(inverse), values[day, i]
            each[i, 2], each[i, 3] = state[i] * inverse / 2, drift[i] * inverse / 2
        for k in range(len(rows)):
            i, j = rows[k], columns[k]
            units[k], left[k], right[k] = each[i, 0] * each[j, 0], each[i, 1], each[j, 1]
            own_p[k], own_q[k] = each[i, 2] + each[j, 2], each[i, 3] + each[j, 3]
        for k in range(len(rows)):
            x, y, correlation = left[k], right[k], (pair_target[k] + p * pair_state[k]) * units[k]
            room, seen = 1 - correlation * correlation, not math.isnan(x + y)
            inverse = 1 / room
            distance = (x * x + y * y - 2 * correlation * x * y) * inverse
            slope = (correlation + x * y - correlation * distance) * inverse
            left[k], right[k] = distance if seen else 0.0, slope if seen else 0.0
            own_p[k] = pair_state[k] * units[k] - correlation * own_p[k]
            own_q[k] = pair_drift[k] * units[k] - correlation * own_q[k]
            units[k] = room if seen else 1.0
        for k in range(len(rows)):
            total[k] += left[k]
            rooms[k] *= units[k]
        for k in range(len(rows)):
            in_p[k] += right[k] * own_p[k]
            in_q[k] += right[k] * own_q[k]
        for k in range(len(target)):
            drift[k] = q * drift[k] + state[k]
            state[k] = q * state[k] + surprise[k]
        if day % _BLOCK == _BLOCK - 1 or day == days - 1:
            for k in range(len(rows)):
                total[k] += math.log(rooms[k])
                rooms[k] = 1.0


def normal_loglik_and_slopes(pairs: Pairs, values: Floats, p: float, q: float) -> Floats:
    """The normal `pair_loglik`, and its derivatives in p and in q."""
    work = np.zeros((11, len(pairs.target)))
    work[3] = 1
    sides, parameters = np.array([pairs.rows, pairs.columns], dtype=np.uint64), (float(p), float(q))
    _slopes(pairs.surprises, pairs.target, sides, np.ascontiguousarray(values), parameters, work)
    return work[:3].sum(axis=1) * [-0.5, 1, p]
