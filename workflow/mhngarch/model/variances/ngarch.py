"""Engle and Ng's (1993) NGARCH, in which a shock moves the variance in proportion to it.

    h' = min(omega + beta h + alpha h (z - theta)^2, 0.25)

With p the persistence, the search's slots are

    SHARE     sqrt(alpha (1 + theta^2) / p), which at 1 is beta = 0
    LEVERAGE  arctan(theta) / 1.5
    LAM       lam
"""

import math
from typing import ClassVar

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.variances.general import (
    CEILING,
    GAP,
    LAM,
    LEVEL,
    LEVERAGE,
    SHARE,
    LinearVariance,
)

_WIDEST_ANGLE = 1.5
# 1 - persistence, SHARE and LEVERAGE. Fewer miss the best peak: see tests/benchmarks/starts.py.
_SPREAD = (
    *((0.9, 0.6, 0.3), (0.5, 0.3, 0.0), (0.15, 0.1, 0.3)),
    *((0.03, 0.1, 0.3), (0.03, 0.1, -0.8), (0.01, 0.3, 0.3)),
)


class Ngarch(LinearVariance):
    """NGARCH, fitted by plain maximum likelihood."""

    key, fixed_power = "ngarch", 1.0
    has_lam_cross, shrinks_premia = False, True
    persistence_formula = "beta + alpha (1 + {theta}^2)"
    bound_meanings: ClassVar = {
        SHARE: (("alpha = 0", ("alpha", "theta")), ("beta = 0", ("beta",))),
        LEVERAGE: (("theta at its limit", ("theta",)),) * 2,
    }
    starts: ClassVar = [(0.0, math.log(gap), share, leverage) for gap, share, leverage in _SPREAD]
    starts_agree = True

    def __call__(self, variance: Floats, z: Floats) -> Floats:
        news = z - self.theta
        return np.minimum(self.omega + variance * (self.beta + self.alpha * news * news), CEILING)

    @staticmethod
    def to_parameters(points: Floats, scale: float, vectors: Floats, jacobians: Floats) -> None:
        for row in range(len(points)):
            point, vector, slope = points[row], vectors[row], jacobians[row]
            gap, root_share = math.exp(point[GAP]), point[SHARE]
            persistence, theta = 1 - gap, math.tan(_WIDEST_ANGLE * point[LEVERAGE])
            alpha = persistence * root_share**2 / (1 + theta * theta)
            vector[0] = slope[0, LEVEL] = slope[0, GAP] = scale**2 * math.exp(point[LEVEL]) * gap
            vector[1], vector[2], vector[3] = alpha, persistence * (1 - root_share**2), theta
            slope[1, GAP], slope[1, SHARE] = -gap * alpha / persistence, 2 * alpha / root_share
            slope[1, LEVERAGE] = -2 * _WIDEST_ANGLE * alpha * theta
            slope[2, GAP] = -gap * (1 - root_share**2)
            slope[2, SHARE] = -2 * persistence * root_share
            slope[3, LEVERAGE] = _WIDEST_ANGLE * (1 + theta * theta)
            vector[4], slope[4, LAM] = point[LAM], 1.0

    def to_slots(self, persistence: float, lam: float, scale: float) -> tuple[float, float, float]:
        share = self.alpha * (1 + self.theta**2) / persistence
        return math.sqrt(share), math.atan(self.theta) / _WIDEST_ANGLE, lam
