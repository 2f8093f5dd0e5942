"""Heston and Nandi's (2000) variance, which is the paper's.

    h' = omega + beta h + alpha (z - theta sqrt(h))^2
    excess log return = lam v + sqrt(v) z

With p the persistence and s the series' deviation, the search's slots are

    SHARE     sqrt(alpha / (omega + alpha)), which at 1 is omega = 0
    LEVERAGE  theta sqrt(alpha / p), which at -1 or 1 is beta = 0
    LAM       lam s
"""

import math
from typing import Any, ClassVar

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.variances.general import GAP, LAM, LEVEL, LEVERAGE, SHARE, LinearVariance

# LEVEL, 1 - persistence, SHARE and the size of LEVERAGE, which is tried with both signs. Near a
# unit root the long-run variance acts as the filter's starting value, so it is tried high and low.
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
    lag_remedy = "Heston and Nandi's variance climbs slowly; that of mhngarch.fit keeps up."
    bound_meanings: ClassVar = {
        SHARE: (("alpha = 0", ("alpha", "theta")), ("omega = 0", ("omega",))),
        LEVERAGE: (("beta = 0", ("beta",)),) * 2,
    }
    starts: ClassVar = [
        (a, math.log(gap), b, sign * c) for a, gap, b, c in _SPREAD for sign in (1, -1)
    ]
    starts_agree = False

    def __call__(self, variance: Floats, z: Floats) -> Floats:
        news = z - self.theta * np.sqrt(variance)
        return self.omega + self.beta * variance + self.alpha * news * news

    @property
    def persistence(self) -> float:
        return self.beta + self.alpha * self.theta**2

    @property
    def intercept(self) -> float:
        return self.omega + self.alpha

    @staticmethod
    def variance_slope(loading: Any, fitted: Any) -> Any:
        return fitted

    def with_variance_premium(self, k: float) -> dict[str, float]:
        """The variance-dependent pricing kernel of Christoffersen, Heston and Jacobs (2013)."""
        theta = (self.theta - 0.5) / k + 0.5
        return {"omega": k * self.omega, "alpha": k * k * self.alpha, "theta": theta}

    @staticmethod
    def to_parameters(points: Floats, scale: float, vectors: Floats, jacobians: Floats) -> None:
        for row in range(len(points)):
            point, vector, slope = points[row], vectors[row], jacobians[row]
            gap, root_share, leverage = math.exp(point[GAP]), point[SHARE], point[LEVERAGE]
            persistence = 1 - gap
            intercept = scale * scale * math.exp(point[LEVEL]) * gap
            alpha = intercept * root_share**2
            theta_per_leverage = math.sqrt(persistence / alpha)
            theta = leverage * theta_per_leverage
            vector[0] = slope[0, LEVEL] = slope[0, GAP] = intercept - alpha
            vector[1] = slope[1, LEVEL] = slope[1, GAP] = alpha
            vector[2], vector[3] = persistence * (1 - leverage**2), theta
            slope[1, SHARE] = 2 * intercept * root_share
            slope[0, SHARE] = -slope[1, SHARE]
            slope[2, GAP] = -gap * (1 - leverage**2)
            slope[2, LEVERAGE] = -2 * persistence * leverage
            slope[3, LEVEL], slope[3, GAP] = -theta / 2, -theta / (2 * persistence)
            slope[3, SHARE], slope[3, LEVERAGE] = -theta / root_share, theta_per_leverage
            vector[4], slope[4, LAM] = point[LAM] / scale, 1 / scale

    def to_slots(self, persistence: float, lam: float, scale: float) -> tuple[float, float, float]:
        leverage = self.theta * math.sqrt(self.alpha / persistence)
        return math.sqrt(self.alpha / self.intercept), leverage, lam * scale
