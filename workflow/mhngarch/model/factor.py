"""One variance factor: a variance model, a law of shocks and a premium. The market has N + 1.

The day's variance v is the recursion's h, plus jump^2 on an earnings day. `power` chooses the
variance model from `model.variances`: 0 is Heston and Nandi's, and 1 is NGARCH.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, Self

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.errors import InputError
from mhngarch.model.laws import ShockLaw
from mhngarch.model.shocks import Gaussian, Shock
from mhngarch.model.specification import variance_of_power
from mhngarch.model.variances.base import State
from mhngarch.model.variances.general import PowerVariance
from mhngarch.model.variances.robust_ngarch import NewsBound, RobustNgarch


@dataclass(frozen=True)
class Factor:
    """A factor's parameters in decimal daily units, and its h for the coming day.

    `next_variance` defaults to the long-run variance. `jump` is the deviation that an earnings day
    adds, and `jump_days` are those to come, with 1 for tomorrow. `shrunk_lam`, if there is one,
    replaces `lam` in expected returns; the filter and option prices need the fitted theta + lam.
    With a `news_bound`, NGARCH is the robust one.
    """

    omega: float
    alpha: float
    beta: float
    theta: float
    lam: float
    shock: Shock = field(default_factory=Gaussian)
    next_variance: float = math.nan
    power: float = 0.0
    jump: float = 0.0
    jump_days: tuple[int, ...] = ()
    shrunk_lam: float | None = None
    news_bound: NewsBound | None = None

    def __post_init__(self) -> None:
        values = (self.omega, self.alpha, self.beta, self.theta, self.lam)
        if not all(map(math.isfinite, values)) or min(self.omega, self.beta) < 0 or self.alpha <= 0:
            raise InputError(
                "A factor needs finite parameters with omega >= 0, alpha > 0 and beta >= 0; "
                f"got (omega, alpha, beta, theta, lam) = {values}."
            )
        if not 0 <= self.power <= 1:
            raise InputError(
                f"`power` must be from 0 (Heston-Nandi) to 1 (NGARCH); got {self.power:g}."
            )
        if self.news_bound and self.power != RobustNgarch.fixed_power:
            raise InputError("Only NGARCH has a `news_bound`. Leave it out, or set `power` to 1.")
        if not 0 <= self.jump < math.inf:
            raise InputError(f"`jump` is a deviation, such as 0.05; got {self.jump:g}.")
        if not all(isinstance(day, Integral) and day > 0 for day in self.jump_days):
            raise InputError(f"`jump_days` are trading days ahead, from 1; got {self.jump_days}.")
        if math.isnan(self.next_variance):
            object.__setattr__(self, "next_variance", self.long_run_variance)
        if not 0 < self.next_variance < math.inf:
            raise InputError(f"next_variance must be positive; got {self.next_variance}.")

    @property
    def recursion(self) -> PowerVariance:
        """The variance model with these parameters. Call it with h and z to get the next h."""
        dynamics = self.omega, self.alpha, self.beta, self.theta, self.power
        if bound := self.news_bound:
            limit = bound.size * bound.scale
            return RobustNgarch(*dynamics, limit, bound.mean, self.shock, lam=self.lam)
        return variance_of_power(self.power)(*dynamics, lam=self.lam)

    @property
    def is_declared(self) -> bool:
        """Whether its variance model or its law is a user's own, declared to be fitted."""
        return isinstance(self.shock, ShockLaw) and not self.shock.is_builtin

    @property
    def state(self) -> tuple[float, ...]:
        """The variance model's state on the coming day."""
        return (self.next_variance,)

    def with_state(self, state: State) -> Self:
        """The same parameters, with this state on the coming day."""
        return replace(self, next_variance=float(state[0]))

    def with_variance(self, variance: float) -> Self:
        """The same parameters, with this h on the coming day."""
        return self.with_state((variance,))

    def step(self, state: State, z: Any, day: int) -> tuple[Any, ...]:
        """The state on the `day` ahead, after the shocks z of the day before it."""
        return self.recursion.step(state, z)

    @property
    def family(self) -> str:
        """The variance model's name in text: "MHN-GARCH" or "NGARCH"."""
        return self.recursion.family

    @property
    def is_affine(self) -> bool:
        """Whether the closed forms hold: with Heston and Nandi's variance and no earnings."""
        return self.recursion.is_affine and not self.jump

    @property
    def persistence(self) -> float:
        """The share of a very high h that is expected to last a day. From 1, h does not revert."""
        return self.recursion.persistence

    @property
    def long_run_variance(self) -> float:
        """The daily variance to which h reverts. Raises InputError if there is none."""
        return self.recursion.long_run_variance

    @property
    def neutral_lam(self) -> float:
        """The lam at which risk earns nothing."""
        return self.recursion.neutral_lam

    @property
    def premium(self) -> float:
        """The excess return that forecasts expect per unit of variance (NGARCH: of volatility)."""
        return (self.lam if self.shrunk_lam is None else self.shrunk_lam) - self.neutral_lam

    def risk_neutral(self) -> "Factor":
        """The factor under the pricing measure, where theta takes up the fitted premium."""
        neutral = self.neutral_lam
        return replace(self, theta=self.theta + self.lam - neutral, lam=neutral, shrunk_lam=None)

    def expected_states(self, days: int) -> Floats:
        """Expected h on each of the next `days` days; for a power between 0 and 1, a bound."""
        return self.recursion.expected_states(self.next_variance, days)

    def jump_variances(self, days: int) -> Floats:
        """The variance that earnings add on each of the next `days` days."""
        added = np.zeros(days)
        added[[day - 1 for day in self.jump_days if day <= days]] = self.jump**2
        return added

    def forecast(self, days: int) -> Floats:
        """Expected variance on each of the next `days` days, with any earnings."""
        return self.expected_states(days) + self.jump_variances(days)

    def later(self, days: int) -> "Factor":
        """The factor after so many days without a price."""
        return replace(
            self,
            next_variance=float(self.expected_states(days + 1)[-1]),
            jump_days=tuple(day - days for day in self.jump_days if day > days),
        )

    def walk(
        self, days: int, paths: int, rng: np.random.Generator, antithetic: bool = False
    ) -> Iterator[tuple[Floats, Floats]]:
        """Yield each day's volatility sqrt(v) and shock z, both of shape (paths,).

        With `antithetic`, `paths` is even and path i mirrors path i + paths / 2.
        """
        state, variance = tuple(np.full(paths, own) for own in self.state), self.recursion.variance
        for day, added in enumerate(self.jump_variances(days), start=1):
            if antithetic:
                z = self.shock.sample_antithetic(rng, paths // 2)
            else:
                z = self.shock.sample(rng, paths)
            yield np.sqrt(variance(state) + added), z
            state = self.step(state, z, day + 1)

    def simulate(
        self, days: int, paths: int, rng: np.random.Generator, antithetic: bool = False
    ) -> tuple[Floats, Floats]:
        """Variances v and surprises sqrt(v) z, both of shape (days, paths)."""
        variance, surprise = np.empty((2, days, paths))
        for day, (volatility, z) in enumerate(self.walk(days, paths, rng, antithetic)):
            variance[day], surprise[day] = volatility * volatility, volatility * z
        return variance, surprise
