"""A factor whose variance model is a user's own. All that it needs follows from the declaration."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from mhngarch.arrays import Floats, random_stream
from mhngarch.errors import FitError
from mhngarch.model.factor import Factor
from mhngarch.model.laws import quadrature
from mhngarch.model.shocks import Shock
from mhngarch.model.variances.base import State, VarianceModel
from mhngarch.model.variances.general import CEILING

# Where expected variances are not linear in the state they are simulated, and flat after that.
_PATHS, _SIMULATED_DAYS = 20_000, 2520
_NEARLY_LINEAR = 1e-4


@dataclass(frozen=True, kw_only=True)
class OwnFactor(Factor):
    """A user's `declared` model with its values, and its `next_state`.

    It has no omega, alpha, beta or theta of its own. `lam` is the expected simple return over cash
    for each unit of volatility, at the starting variance. Under the pricing measure, where it
    `is_priced`, the shock that moves the state is lowered by the day's price of risk (Duan, 1995).
    """

    declared: VarianceModel
    next_state: tuple[float, ...]
    is_priced: bool = False

    def __post_init__(self) -> None:
        variance = float(self.declared.variance(self.next_state))
        if not 0 < variance < math.inf:
            raise FitError(f"{self.family} gives a variance of {variance:.3g} for the coming day")
        object.__setattr__(self, "next_variance", variance)

    @staticmethod
    def of(model: VarianceModel, shock: Shock, jump: float, state: State = ()) -> "OwnFactor":
        """The factor of a model with values. Its `state` is by default the starting one."""
        declared = model.under(shock)
        volatility = np.sqrt(declared.variance(declared.start()))
        lam = float(declared.price_of_risk(0.0, volatility, shrunk=False))
        known = tuple(map(float, state if len(state) else declared.start()))
        absent: dict[str, Any] = dict.fromkeys(("omega", "alpha", "beta", "theta"), math.nan)
        return OwnFactor(
            **absent, lam=lam, shock=shock, jump=jump, declared=declared, next_state=known
        )

    @property
    def recursion(self) -> Any:
        return self.declared

    @property
    def is_declared(self) -> bool:
        return True

    @property
    def long_run_variance(self) -> float:
        """The variance of the starting state."""
        return float(self.declared.variance(self.declared.start()))

    @property
    def state(self) -> tuple[float, ...]:
        return self.next_state

    def with_state(self, state: State) -> "OwnFactor":
        return replace(self, next_state=tuple(map(float, state)))

    def with_variance(self, variance: float) -> "OwnFactor":
        """The state is moved in the direction in which a large shock moves it."""
        from scipy.optimize import newton

        now = np.array(self.next_state)
        fall, calm, rise = (np.array(self.declared.step(now, z)) for z in (-2.0, 0.0, 2.0))
        news = (fall + rise) / 2 - calm
        direction = news if self.declared.variance(now + news) != self.next_variance else now

        def error(length: float) -> float:
            return self.declared.variance(now + length * direction) / variance - 1

        return self.with_state(now + direction * newton(error, 0.0, x1=0.1, disp=False))

    def step(self, state: State, z: Any, day: int) -> tuple[Any, ...]:
        if self.is_priced:
            # Beyond the ceiling the shift would feed on itself, and the variance overflow.
            volatility = np.sqrt(np.minimum(self.declared.variance(state), CEILING))
            z = z - self.declared.price_of_risk(0.0, volatility, shrunk=False)
        return self.declared.checked_step(state, z, day)

    def risk_neutral(self) -> "OwnFactor":
        return replace(self, lam=0.0, shrunk_lam=None, is_priced=True)

    def expected_states(self, days: int) -> Floats:
        """Exact if they are linear in the state, as in most models, and else simulated."""
        if days == 1:
            return np.array([self.next_variance])
        found = _expected_variances(
            replace(self, jump=0.0, jump_days=()), min(days, _SIMULATED_DAYS)
        )
        return np.pad(found, (0, days - len(found)), "edge")

    def later(self, days: int) -> "OwnFactor":
        state = self.next_state
        for _ in range(days):
            state = self.declared.unseen_step(state)
        coming = tuple(day - days for day in self.jump_days if day > days)
        return replace(self.with_state(state), jump_days=coming)


@lru_cache(maxsize=256)
def _expected_variances(factor: OwnFactor, days: int) -> Floats:
    z, chances = quadrature(factor.shock, fine=True)
    chances, variance = chances / chances.sum(), factor.declared.variance

    def following(state: Floats) -> Floats:
        return np.array([np.sum(chances * own) for own in factor.step(state, z, 2)])

    now = np.array(factor.next_state)
    above = np.array(factor.with_variance(2 * factor.next_variance).next_state)
    probes = [now, (now + above) / 2, above]
    bends = [[variance(own), variance(following(own))] for own in probes]
    if np.all(np.abs(np.array([0.5, -1, 0.5]) @ bends) < _NEARLY_LINEAR * factor.next_variance):
        states = [now]
        for _ in range(days - 1):
            states.append(following(states[-1]))
        return np.array([variance(own) for own in states])
    paths = factor.walk(days, _PATHS, random_stream(0, "forecast"), antithetic=True)
    return np.array([np.mean(volatility**2) for volatility, _ in paths])
