"""Engle and Ng's NGARCH, in which a shock moves the variance in proportion to it.

    h' = min(omega + beta h + alpha h (z - theta)^2, 0.25)

With p the persistence, the search's coordinates for the shape are

    share     sqrt(alpha (1 + theta^2) / p), which at 1 is beta = 0
    leverage  arctan(theta) / 1.5

References
----------
Engle and Ng (1993), Measuring and testing the impact of news on volatility, Journal of Finance 48.
"""

import math
from typing import Any, ClassVar

import numpy as np

from mhngarch.model.declaration import Parameter
from mhngarch.model.persistence_cap import LEAST_GAP
from mhngarch.model.variances.base import State
from mhngarch.model.variances.general import CEILING, SHARED_BOUNDS, LinearVariance

_WIDEST_ANGLE = 1.5
# The gap, share and leverage. Fewer miss the best maximum: see tests/benchmarks/starts.py.
_SPREAD = (
    *((0.9, 0.6, 0.3), (0.5, 0.3, 0.0), (0.15, 0.1, 0.3)),
    *((0.03, 0.1, 0.3), (0.03, 0.1, -0.8), (0.01, 0.3, 0.3)),
)


class Ngarch(LinearVariance):
    """NGARCH, fitted by plain maximum likelihood."""

    key, fixed_power = "ngarch", 1.0
    persistence_formula = "beta + alpha (1 + {theta}^2)"
    parameters: ClassVar = {
        "omega": Parameter(0.02, 1e-12, unit=2, log=True),
        "alpha": Parameter(0.06, 1e-12, 1.0, log=True),
        "beta": Parameter(0.9, 0.0, 1.0),
        "theta": Parameter(0.5, -14.0, 14.0),
        "lam": Parameter(0.0, -5.0, 5.0),
    }
    bound_meanings: ClassVar = {
        **SHARED_BOUNDS,
        "share": (("alpha = 0", ("alpha", "theta")), ("beta = 0", ("beta",))),
        **dict.fromkeys(("leverage", "theta"), (("theta at its limit", ("theta",)),) * 2),
    }
    starts: ClassVar = [
        {"gap": gap, "share": share, "leverage": leverage} for gap, share, leverage in _SPREAD
    ]

    def start(self) -> tuple[Any, ...]:
        return (np.minimum(self.omega / (1 - self._unbounded_persistence), CEILING),)

    def step(self, state: State, z: Any) -> tuple[Any, ...]:
        (h,) = state
        return (np.minimum(self.omega + h * (self.beta + self._impact(z)), CEILING),)

    def unseen_step(self, state: State) -> tuple[Any, ...]:
        (h,) = state
        return (np.minimum(self.omega + self._unbounded_persistence * h, CEILING),)

    def _impact(self, z: Any) -> Any:
        """The share of h that the shock adds."""
        news = z - self.theta
        return self.alpha * news * news

    @property
    def _unbounded_persistence(self) -> Any:
        return self.beta + self.alpha * (1 + self.theta**2)

    @staticmethod
    def from_coordinates(*coordinates: Any) -> tuple[Any, ...]:
        level, gap, share, leverage, lam = coordinates
        persistence, theta = 1 - gap, np.tan(_WIDEST_ANGLE * leverage)
        alpha, beta = persistence * share**2 / (1 + theta**2), persistence * (1 - share**2)
        return level * gap, alpha, beta, theta, lam

    def to_coordinates(self) -> tuple[float, ...]:
        persistence = max(self._unbounded_persistence, LEAST_GAP)
        share = math.sqrt(self.alpha * (1 + self.theta**2) / persistence)
        leverage = math.atan(self.theta) / _WIDEST_ANGLE
        return self.omega / (1 - persistence), 1 - persistence, share, leverage, self.lam
