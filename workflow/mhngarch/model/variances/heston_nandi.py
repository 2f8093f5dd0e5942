"""Heston and Nandi's variance, which is the paper's.

    h' = omega + beta h + alpha (z - theta sqrt(h))^2
    excess log return = lam v + sqrt(v) z

With p the persistence, the search's coordinates for the shape are

    share     sqrt(alpha / (omega + alpha)), which at 1 is omega = 0
    leverage  theta sqrt(alpha / p), which at -1 or 1 is beta = 0

References
----------
Heston and Nandi (2000), A closed-form GARCH option valuation model, Review of Financial Studies 13.
"""

import math
from typing import Any, ClassVar

import numpy as np

from mhngarch.model.declaration import Parameter
from mhngarch.model.persistence_cap import LEAST_GAP
from mhngarch.model.variances.base import State
from mhngarch.model.variances.general import SHARED_BOUNDS, LinearVariance

# The log level, the gap, the share and the size of the leverage, which is tried with both signs.
# Near a unit root the level acts as the filter's starting value, so it is tried high and low.
_SPREAD = (
    *((0.0, gap, *shape) for gap in (0.95, 0.5) for shape in ((0.2, 1.0), (0.4, 0.3))),
    *((0.0, gap, share, 0.3) for gap in (0.15, 0.02) for share in (0.3, 0.9)),
    (0.0, 0.02, 0.3, 1.0),
    *((level, 2e-3, 0.4, 0.2) for level in (-0.7, 0.7)),
    *((level, 1e-4, *shape) for level in (-0.7, 0.7) for shape in ((0.4, 1.0), (1.0, 0.2))),
)


class HestonNandi(LinearVariance):
    """The paper's variance model, the only one here with closed-form prices and weights."""

    family, table_key, key, fixed_power = "MHN-GARCH", "mhn", "hn", 0.0
    is_affine, has_lam_cross, shrinks_premia = True, True, False
    ceiling, neutral_lam = math.inf, -0.5
    persistence_formula, growth_limit = "beta + alpha {theta}^2", "without limit"
    lag_remedy = "Heston and Nandi's variance rises slowly; that of mhngarch.fit keeps up."
    parameters: ClassVar = {
        "omega": Parameter(0.02, 0.0, unit=2),
        "alpha": Parameter(0.03, 1e-12, unit=2, log=True),
        "beta": Parameter(0.9, 0.0, 1.0),
        "theta": Parameter(1.0, unit=-1),
        "lam": Parameter(0.0, -5.0, 5.0, unit=-1),
    }
    bound_meanings: ClassVar = {
        **SHARED_BOUNDS,
        "share": (("alpha = 0", ("alpha", "theta")), ("omega = 0", ("omega",))),
        "leverage": (("beta = 0", ("beta",)),) * 2,
    }
    starts: ClassVar = [
        {"level": math.exp(level), "gap": gap, "share": share, "leverage": sign * leverage}
        for level, gap, share, leverage in _SPREAD
        for sign in (1, -1)
    ]
    starts_agree = False

    def start(self) -> tuple[Any, ...]:
        return (self.intercept / (1 - self.persistence),)

    def mean(self, variance: Any) -> Any:
        return self.lam * variance

    def step(self, state: State, z: Any) -> tuple[Any, ...]:
        (h,) = state
        news = z - self.theta * np.sqrt(h)
        return (self.omega + self.beta * h + self.alpha * news * news,)

    @property
    def persistence(self) -> Any:
        return self.beta + self.alpha * self.theta**2

    @property
    def intercept(self) -> Any:
        return self.omega + self.alpha

    @staticmethod
    def variance_slope(loading: Any, fitted: Any) -> Any:
        return fitted

    def with_variance_premium(self, k: float) -> dict[str, float]:
        """The variance-dependent pricing kernel of Christoffersen, Heston and Jacobs (2013)."""
        theta = (self.theta - 0.5) / k + 0.5
        return {"omega": k * self.omega, "alpha": k * k * self.alpha, "theta": theta}

    @staticmethod
    def from_coordinates(*coordinates: Any) -> tuple[Any, ...]:
        level, gap, share, leverage, lam = coordinates
        intercept, persistence = level * gap, 1 - gap
        alpha = intercept * share**2
        theta = leverage * np.sqrt(persistence / alpha)
        return intercept - alpha, alpha, persistence * (1 - leverage**2), theta, lam

    def to_coordinates(self) -> tuple[float, ...]:
        persistence = max(self.persistence, LEAST_GAP)
        level, share = self.intercept / (1 - persistence), math.sqrt(self.alpha / self.intercept)
        leverage = self.theta * math.sqrt(self.alpha / persistence)
        return level, 1 - persistence, share, leverage, self.lam
