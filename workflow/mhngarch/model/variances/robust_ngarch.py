"""NGARCH with a bound on one day's news, fitted at its posterior mode.

    n = (z - theta)^2 / (1 + theta^2)        psi = n / (1 + n / 15)
    h' = min(omega + beta h + alpha (1 + theta^2) h psi / E[psi], 0.25)

So one huge move cannot rule the variance for years, and expected variances are NGARCH's. The
search's coordinates are those in which the priors are normal. With p the persistence, the shape's
are theta and

    share     logit(alpha (1 + theta^2) / p)
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Any, ClassVar, Self

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.errors import InputError
from mhngarch.model.declaration import Parameter
from mhngarch.model.laws import quadrature
from mhngarch.model.shocks import NIG, Gaussian, Shock, having
from mhngarch.model.variances.ngarch import Ngarch

# The mean and deviation of each coordinate's prior: for a stock's own factor, and for an index.
_PRIORS = {
    "level": ((0.0, 0.5), (0.0, 0.5)),
    "gap": ((-4.3, 0.7), (-4.0, 0.6)),
    "share": ((-2.7, 0.5), (-1.4, 0.6)),
    "theta": ((0.1, 0.2), (0.7, 0.7)),
}
_NIG_PRIORS = {"eta": ((0.0, 0.3), (0.5, 0.8)), "atanh(skew)": ((0.0, 0.07), (-0.2, 0.2))}


def _bounded_square(news: Any, limit: Any) -> Any:
    square = np.square(news)
    return square / (1 + square / limit)


@lru_cache(maxsize=4096)
def _mean_news(theta: float, limit: float, shock: Shock) -> float:
    z, chances = quadrature(having(shock, "logpdf"))
    return float(chances @ _bounded_square(z - theta, limit))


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

    news_bound: ClassVar[float] = 15.0
    key, one_maximum, persistence_formula = "ngarch", True, "the persistence"
    shape: ClassVar = {"share": Parameter(0.0, -12.0, 12.0), "theta": Ngarch.parameters["theta"]}
    # The one search starts at the priors' means.
    starts: ClassVar = [{}]

    @staticmethod
    @cache
    def bounded_at(size: float) -> type["RobustNgarch"]:
        """The model whose bound on news has this size."""
        if size == RobustNgarch.news_bound:
            return RobustNgarch
        return type("RobustNgarch", (RobustNgarch,), {"news_bound": size, "key": "ngarch"})

    @classmethod
    def with_values(cls, values: Mapping[str, Any]) -> Self:
        limit = cls.news_bound * (1 + values["theta"] ** 2)
        return replace(super().with_values(values), news_limit=limit)

    @classmethod
    def priors(cls, law: str, is_index: bool) -> Mapping[str, tuple[float, float]]:
        both = _PRIORS | (_NIG_PRIORS if law == NIG.key else {})
        return {name: pair[is_index] for name, pair in both.items()}

    def expectations(self, z: Any) -> dict[str, Any]:
        bounded = _bounded_square(z - self.theta, self.news_limit)
        return {"news_mean": bounded / (1 + self.theta**2)}

    def _impact(self, z: Any) -> Any:
        return _bounded_square(z - self.theta, self.news_limit) * (self.alpha / self.news_mean)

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
    def from_coordinates(*coordinates: Any) -> tuple[Any, ...]:
        level, gap, logit, theta, lam = coordinates
        persistence, share = 1 - gap, 1 / (1 + np.exp(-logit))
        alpha, beta = persistence * share / (1 + theta**2), persistence * (1 - share)
        return level * gap, alpha, beta, theta, lam

    def to_coordinates(self) -> tuple[float, ...]:
        level, gap, *_ = super().to_coordinates()
        logit = math.log(self.alpha * (1 + self.theta**2) / max(self.beta, 1e-12))
        return level, gap, logit, self.theta, self.lam
