"""NGARCH with a bound on one day's news, fitted at its posterior mode.

    n = (z - theta)^2 / (1 + theta^2)        psi = n / (1 + n / 15)
    h' = min(omega + beta h + alpha (1 + theta^2) h psi / E[psi], 0.25)

So one huge move cannot rule the variance for years, and expected variances are NGARCH's. The
search's slots are those in which the priors are normal; with p the persistence,

    SHARE     logit(alpha (1 + theta^2) / p)
    LEVERAGE  theta
    LAM       lam
"""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import ClassVar

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.errors import InputError
from mhngarch.model.shocks import Gaussian, Shock, having
from mhngarch.model.variances.general import CEILING, ETA, GAP, LAM, LEVEL, LEVERAGE, SHARE, SKEW
from mhngarch.model.variances.ngarch import Ngarch

# The trapezoid rule gives E[psi] to ten digits with so many shocks.
NODES = 64


@lru_cache(maxsize=4096)
def _mean_news(theta: float, limit: float, shock: Shock) -> float:
    """E[s / (1 + s / limit)], where s = (z - theta)^2."""
    z, spacing = having(shock, "nodes", "logpdf").nodes(NODES)
    square = (z - theta) ** 2
    return float((np.exp(shock.logpdf(z)) * spacing) @ (square / (1 + square / limit)))


@dataclass(frozen=True)
class NewsBound:
    """The bound's `size`, with the fitted 1 + theta^2 and E[psi].

    Those two keep their values under the pricing measure, where theta is another.
    """

    size: float
    scale: float
    mean: float

    def __post_init__(self) -> None:
        if not all(0 < value < math.inf for value in (self.size, self.scale, self.mean)):
            raise InputError(f"`news_bound` is positive, such as 15, or 0 for none; got {self}.")

    @staticmethod
    def fitted(size: float, theta: float, shock: Shock) -> "NewsBound":
        """The bound of this `size` for a factor's real-world theta and law of shocks."""
        scale = 1 + theta * theta
        return NewsBound(size, scale, _mean_news(theta, abs(size) * scale, shock) / scale)


@dataclass(frozen=True)
class RobustNgarch(Ngarch):
    """NGARCH with priors and bounded news. Its persistence depends on the law `shock`."""

    shock: Shock = field(default_factory=Gaussian)

    news_bound, one_peak = 15.0, True
    persistence_formula = "the persistence"
    shape_bounds = ((-12.0, 12.0), (-14.0, 14.0))
    # The priors' means replace this one start.
    starts: ClassVar = [(0.0, 0.0, 0.0, 0.0)]
    # The mean and deviation of each slot, and of atanh(skew).
    own_priors: ClassVar = {
        LEVEL: (0.0, 0.5),
        GAP: (-4.3, 0.7),
        SHARE: (-2.7, 0.5),
        LEVERAGE: (0.1, 0.2),
        ETA: (0.0, 0.3),
        SKEW: (0.0, 0.07),
    }
    index_priors: ClassVar = {
        LEVEL: (0.0, 0.5),
        GAP: (-4.0, 0.6),
        SHARE: (-1.4, 0.6),
        LEVERAGE: (0.7, 0.7),
        ETA: (0.5, 0.8),
        SKEW: (-0.2, 0.2),
    }

    def __call__(self, variance: Floats, z: Floats) -> Floats:
        square = np.square(z - self.theta)
        news = square / (1 + square / self.news_limit) * (self.alpha / self.news_mean)
        return np.minimum(self.omega + variance * (self.beta + news), CEILING)

    @property
    def persistence(self) -> float:
        news = _mean_news(self.theta, self.news_limit, self.shock) / self.news_mean
        return self.beta + self.alpha * news

    def muted_news(self, states: Floats) -> Floats:
        """The size of z - theta that took each of the variances `states` to the next."""
        growth = (states[1:] - self.omega) / states[:-1] - self.beta
        bounded = growth * self.news_mean / self.alpha
        return np.sqrt(np.maximum(bounded, 0) / np.maximum(1 - bounded / self.news_limit, 1e-12))

    @staticmethod
    def to_parameters(points: Floats, scale: float, vectors: Floats, jacobians: Floats) -> None:
        for row in range(len(points)):
            point, vector, slope = points[row], vectors[row], jacobians[row]
            gap, share = math.exp(point[GAP]), 1 / (1 + math.exp(-point[SHARE]))
            persistence, theta = 1 - gap, point[LEVERAGE]
            alpha, beta = persistence * share / (1 + theta * theta), persistence * (1 - share)
            vector[0] = slope[0, LEVEL] = slope[0, GAP] = scale**2 * math.exp(point[LEVEL]) * gap
            vector[1], vector[2], vector[3], vector[4] = alpha, beta, theta, point[LAM]
            slope[1, GAP], slope[1, SHARE] = -gap * alpha / persistence, alpha * (1 - share)
            slope[1, LEVERAGE] = -2 * alpha * theta / (1 + theta * theta)
            slope[2, GAP], slope[2, SHARE] = -gap * (1 - share), -beta * share
            slope[3, LEVERAGE] = slope[4, LAM] = 1.0

    def to_slots(self, persistence: float, lam: float, scale: float) -> tuple[float, float, float]:
        return math.log(self.alpha * (1 + self.theta**2) / max(self.beta, 1e-12)), self.theta, lam
