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
