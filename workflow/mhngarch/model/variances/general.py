"""The family that holds every variance model here, and what a model needs to be fitted to returns.

    h' = min(omega + beta h + alpha (h^(power / 2) z - theta sqrt(h))^2, 0.25)
    excess log return = lam sqrt(v) - v / 2 + sqrt(v) z

Powers between 0 and 1 come only from option quotes, and so describe only the pricing measure.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.errors import InputError

# A volatility of 50% a day. It keeps every moment finite.
CEILING = 0.25
Numbers = Floats | float
# The slots of a point of the search. `model.coordinates` says what each holds.
LEVEL, GAP, SHARE, LEVERAGE, LAM, A, LAM_CROSS, ETA, SKEW, JUMP = range(10)
# What a slot's lower and upper bound mean, each with the parameters that it pins.
BoundMeanings = Mapping[int, tuple[tuple[str, tuple[str, ...]], ...]]
# The mean and deviation of the normal prior of each slot that has one.
Priors = Mapping[int, tuple[float, float]]


@dataclass(frozen=True)
class VarianceModel:
    """A variance recursion with its parameters. Calling it steps from h to h'.

    The parameters are one factor's numbers, or arrays with one entry a factor (see `stacked`).
    `news_limit` and `news_mean` describe the bound of `robust_ngarch`; by default there is none.
    """

    omega: Any
    alpha: Any
    beta: Any
    theta: Any
    power: Any
    news_limit: Any = math.inf
    news_mean: Any = 1.0

    # Its name in text, and in the `model` column of tables.
    family: ClassVar[str] = "NGARCH"
    table_key: ClassVar[str] = "ngarch"
    # Whether the closed forms for option prices and CRRA weights hold.
    is_affine: ClassVar[bool] = False
    ceiling: ClassVar[float] = CEILING
    # The lam at which risk earns nothing.
    neutral_lam: ClassVar[float] = 0.0
    # Pieces of warnings; {theta} is the name of theta under the measure in question.
    persistence_formula: ClassVar[str] = "the persistence"
    growth_limit: ClassVar[str] = "until it meets its ceiling of 50% a day"
    lag_remedy: ClassVar[str] = "Allow a margin for that."

    @staticmethod
    def stacked(models: Sequence["VarianceModel"]) -> "VarianceModel":
        """One object that steps all the factors at once, along the last axis."""
        kinds = {type(model) for model in models}
        kind = kinds.pop() if len(kinds) == 1 else VarianceModel
        names = [field.name for field in fields(VarianceModel)]
        return kind(*(np.array([getattr(m, name) for m in models], dtype=float) for name in names))

    def __call__(self, variance: Floats, z: Floats) -> Floats:
        volatility = np.sqrt(variance)
        news = z * volatility**self.power - self.theta * volatility
        weight = self.alpha / self.news_mean / (1 + (z - self.theta) ** 2 / self.news_limit)
        following = self.omega + self.beta * variance + weight * news * news
        return np.minimum(following, np.where(self.power, CEILING, np.inf))

    @property
    def persistence(self) -> float:
        """The share of a very high h that is expected to last a day. From 1, h does not revert."""
        return self.beta + self.alpha * self.theta**2 + self.alpha * CEILING ** (self.power - 1)

    @property
    def long_run_variance(self) -> float:
        """The daily variance to which h reverts. Raises InputError if it is not known."""
        raise InputError("A power between 0 and 1 needs `next_variance`. Add it.")

    def expected_states(self, first: float, days: int) -> Floats:
        """Expected h on each of `days` days, the `first` included; here an upper bound on it."""
        states, lasting = [first], self.beta + self.alpha * self.theta**2
        for _ in range(days - 1):
            h = states[-1]
            states.append(min(self.omega + lasting * h + self.alpha * h**self.power, CEILING))
        return np.array(states)

    def muted_news(self, states: Floats) -> Floats:
        """The size of each shock behind the variances `states`, if a bound mutes such shocks."""
        return np.zeros(0)

    def price_of_risk(self, premium: Numbers, volatility: Floats) -> Floats:
        """The expected simple return over cash for each unit of volatility."""
        return premium * np.where(self.power, 1.0, volatility)

    @staticmethod
    def variance_slope(loading: Any, fitted: Any) -> Any:
        """The expected log return per unit of this factor's variance, for an asset's loading.

        Here it is the convexity term alone. Only Heston and Nandi's model has a `fitted` one.
        """
        return -loading * loading / 2

    def with_variance_premium(self, k: float) -> dict[str, float]:
        """The parameters that change when the pricing measure makes h `k` times as large."""
        return {"omega": k * self.omega}


class LinearVariance(VarianceModel, ABC):
    """A model with E[h'] = intercept + persistence h, which can be fitted to returns."""

    # Its name in arguments and configs, and its power.
    key: ClassVar[str]
    fixed_power: ClassVar[float]
    # Whether a stock's lam_cross is a parameter, and whether forecasts shrink premia by default.
    has_lam_cross: ClassVar[bool]
    shrinks_premia: ClassVar[bool]
    # The bounds of the slots SHARE and LEVERAGE, and what they mean.
    shape_bounds: ClassVar[tuple[tuple[float, float], ...]] = ((1e-3, 1.0), (-1.0, 1.0))
    bound_meanings: ClassVar[BoundMeanings]
    # The search's starts in the slots LEVEL to LEVERAGE, and whether most reach the same peak.
    starts: ClassVar[Sequence[tuple[float, ...]]]
    starts_agree: ClassVar[bool]
    # Whether priors give the search one round peak, which a single climb finds.
    one_peak: ClassVar[bool] = False
    # The size of its bound on news, if any, and the priors of a stock's and of an index's slots.
    news_bound: ClassVar[float] = 0.0
    own_priors: ClassVar[Priors] = {}
    index_priors: ClassVar[Priors] = {}

    @property
    def intercept(self) -> float:
        """The constant in E[h'] = intercept + persistence h."""
        return self.omega

    @property
    def long_run_variance(self) -> float:
        if self.persistence >= 1:
            raise InputError(
                f"{self.persistence_formula.format(theta='theta')} is {self.persistence:.6g}, so "
                "there is no long-run variance. Lower beta, alpha or theta until it is below 1."
            )
        return min(self.intercept / (1 - self.persistence), self.ceiling)

    def expected_states(self, first: float, days: int) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            powers = self.persistence ** np.arange(days)
            linear = first * powers + self.intercept * (powers.cumsum() - powers)
        return np.fmin(linear, max(self.ceiling, first))

    @staticmethod
    @abstractmethod
    def to_parameters(points: Floats, scale: float, vectors: Floats, jacobians: Floats) -> None:
        """Fill in omega, alpha, beta, theta and lam, and their slopes in the first five slots.

        Each argument but the series' deviation `scale` has one row a point. numba compiles this.
        """

    @abstractmethod
    def to_slots(self, persistence: float, lam: float, scale: float) -> tuple[float, float, float]:
        """The slots SHARE, LEVERAGE and LAM of these parameters."""
