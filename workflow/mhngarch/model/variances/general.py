"""The family that holds the package's own variance models.

    h' = min(omega + beta h + alpha (h^(power / 2) z - theta sqrt(h))^2, 0.25)
    excess log return = lam sqrt(v) - v / 2 + sqrt(v) z

Powers between 0 and 1 come only from option quotes, and so describe only the pricing measure.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Self

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.errors import InputError
from mhngarch.model.declaration import BoundMeanings, Parameter
from mhngarch.model.persistence_cap import LEAST_GAP
from mhngarch.model.variances.base import Numbers, State, VarianceModel

# A volatility of 50% a day. It keeps every moment finite.
CEILING = 0.25
# What the bounds mean of the coordinates that every `LinearVariance` has.
SHARED_BOUNDS: Mapping[str, BoundMeanings] = {
    "level": (("long-run variance at its floor", ()), ("long-run variance at its cap", ())),
    "gap": (("persistence = 1", ()), ("persistence = 0", ("beta", "theta"))),
    "lam": (("lam at its limit", ("lam",)),) * 2,
}


@dataclass(frozen=True)
class PowerVariance(VarianceModel):
    """A variance recursion whose state is h alone. Calling it steps from h to h'.

    The parameters are one factor's numbers, or arrays with one entry a factor (see `stacked`).
    `news_limit` and `news_mean` describe the bound of `robust_ngarch`; by default there is none.
    """

    omega: Any
    alpha: Any
    beta: Any
    theta: Any
    power: Any
    news_limit: Any = np.inf
    news_mean: Any = 1.0
    lam: Any = field(default=0.0, kw_only=True)

    family, table_key, is_builtin = "NGARCH", "ngarch", True
    ceiling, growth_limit = CEILING, "until it meets its ceiling of 50% a day"

    @classmethod
    def stacked(cls, models: Sequence[Any]) -> "PowerVariance":
        kind = cls if all(type(model) is cls for model in models) else PowerVariance
        names = [own.name for own in fields(PowerVariance)]
        return kind(**{name: np.array([getattr(m, name) for m in models], float) for name in names})

    def __call__(self, variance: Floats, z: Floats) -> Floats:
        return self.step((variance,), z)[0]

    def mean(self, variance: Any) -> Any:
        return self.lam * np.sqrt(variance) - variance / 2

    def step(self, state: State, z: Any) -> tuple[Any, ...]:
        volatility = np.sqrt(state[0])
        news = z * volatility**self.power - self.theta * volatility
        weight = self.alpha / self.news_mean / (1 + (z - self.theta) ** 2 / self.news_limit)
        following = self.omega + self.beta * state[0] + weight * news * news
        return (np.minimum(following, np.where(self.power, CEILING, np.inf)),)

    def checked_step(self, state: State, z: Any, day: int) -> tuple[Any, ...]:
        """`step` itself, since no term of it is negative."""
        return self.step(state, z)

    @property
    def persistence(self) -> Any:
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

    def price_of_risk(self, premium: Numbers, volatility: Floats, shrunk: Any = True) -> Floats:
        return premium * np.where(self.power, 1.0, volatility)

    def with_variance_premium(self, k: float) -> dict[str, float]:
        """The parameters that change when the pricing measure makes h `k` times as large."""
        return {"omega": k * self.omega}


class LinearVariance(PowerVariance):
    """A model with E[h'] = intercept + persistence h, which can be fitted to returns.

    Its search moves in coordinates of order one, in which every constraint is a bound: the
    long-run variance (level), 1 - persistence (gap), two that give the `shape`, and lam.
    """

    shape: ClassVar[Mapping[str, Parameter]] = {
        "share": Parameter(0.3, 1e-3, 1.0),
        "leverage": Parameter(0.3, -1.0, 1.0),
    }
    bounds_persistence = True

    @classmethod
    def with_values(cls, values: Mapping[str, Any]) -> Self:
        return cls(**{name: values[name] for name in cls.parameters}, power=cls.fixed_power)

    @classmethod
    def coordinates(cls, max_persistence: float) -> Mapping[str, Parameter]:
        least = max(1 - max_persistence, LEAST_GAP)
        return {
            "level": Parameter(1.0, np.exp(-7), np.exp(7), unit=2, log=True),
            "gap": Parameter(least, least, 1 - LEAST_GAP, log=True),
            **cls.shape,
            "lam": cls.parameters["lam"],
        }

    @property
    def intercept(self) -> Any:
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
