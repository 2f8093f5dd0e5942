"""The parameter vector, and the record of one factor's fit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market, Stock
from mhngarch.model.own_factor import OwnFactor
from mhngarch.model.shocks import NIG, Gaussian, shock_of, stored_tails
from mhngarch.model.specification import Specification, variance_of_power
from mhngarch.model.variances.base import State
from mhngarch.model.variances.robust_ngarch import NewsBound, RobustNgarch

NAMES = ("omega", "alpha", "beta", "theta", "lam", "a", "lam_cross", "eta", "skew")
# The vector of a factor that is not the paper's has two more, and a robust one all three.
ALL_NAMES = (*NAMES, "jump", "power", "news_bound")
# The names, in files and tables, of the paper's specifications and of the recommended one.
SPECIFICATIONS, NGARCH = ("free", "affine", "gaussian"), "ngarch"
HIGH_PERSISTENCE = 0.995


def parameter_values(factor: Factor, a: float = 0.0, lam_cross: float = 0.0) -> dict[str, float]:
    """The parameters by name, as tables and files show them.

    The package's models have the first of `ALL_NAMES`, with eta and skew NaN for Gaussian shocks.
    A user's has those of its specification.
    """
    if factor.is_declared:
        shock: Any = factor.shock
        loadings = {"a": a, "lam_cross": lam_cross}
        return {**factor.recursion.values, **loadings, **shock.values, "jump": factor.jump}
    tails = stored_tails(factor.shock)
    dynamics = (factor.omega, factor.alpha, factor.beta, factor.theta, factor.lam)
    beyond = [] if factor.is_affine else [factor.jump, factor.power]
    beyond += [factor.news_bound.size] if factor.news_bound else []
    values = map(float, [*dynamics, a, lam_cross, *tails, *beyond])
    return dict(zip(ALL_NAMES, values, strict=False))


def factor_of(model: Specification, values: Mapping[str, float], state: State = ()) -> Factor:
    """The factor with these parameters by name. Its `state` is by default the starting one."""
    shock: Any = model.shock.with_values(values)
    variance, jump = model.variance, float(values.get("jump", 0.0))
    if not variance.is_builtin:
        return OwnFactor.of(variance.with_values(values), shock, jump, state)
    omega, alpha, beta, theta, lam = (float(values[name]) for name in NAMES[:5])
    bound = NewsBound.fitted(variance.news_bound, theta, shock) if variance.news_bound else None
    h, power = float(state[0]) if len(state) else math.nan, variance.fixed_power
    return Factor(omega, alpha, beta, theta, lam, shock, h, power, jump, news_bound=bound)


def to_vector(factor: Factor, a: float = 0.0, lam_cross: float = 0.0) -> Floats:
    """The `parameter_values` as an array."""
    return np.array(list(parameter_values(factor, a, lam_cross).values()), dtype=float)


def stored_model(vector: Floats) -> Specification:
    """Which of the package's variance models and laws a vector of `ALL_NAMES` holds."""
    values = by_name(vector)
    variance = variance_of_power(values.get("power", 0.0))
    if size := values.get("news_bound"):
        variance = RobustNgarch.bounded_at(size)
    return Specification(variance, Gaussian if math.isnan(values["eta"]) else NIG)


def to_factor(
    vector: Floats, next_variance: float = math.nan, model: Specification | None = None
) -> Factor:
    """The inverse of `to_vector`. A user's `model` must be given, and starts at its first state."""
    if model and not model.is_builtin:
        return factor_of(model, by_name(vector, model))
    omega, alpha, beta, theta, lam, _, _, eta, skew, *beyond = map(float, vector)
    shock = shock_of(eta, skew)
    jump, power, size = (*beyond, 0.0, 0.0, 0.0)[:3]
    bound = NewsBound.fitted(size, theta, shock) if size else None
    dynamics = omega, alpha, beta, theta, lam
    return Factor(*dynamics, shock, float(next_variance), power, jump, news_bound=bound)


def by_name(vector: Floats, model: Specification | None = None) -> dict[str, float]:
    """A parameter vector as a dict. A user's `model` must be given."""
    names = model.names if model and not model.is_builtin else ALL_NAMES
    return dict(zip(names, vector.tolist(), strict=False))


def from_names(values: Mapping[str, float]) -> Floats:
    """The inverse of `by_name`. A missing jump, power or news bound is 0."""
    return np.array([values[name] for name in NAMES] + [values.get(n, 0) for n in ALL_NAMES[9:]])


@dataclass(frozen=True)
class FactorFit:
    """One series under one specification. A stock's `loglik` is conditional on the index.

    `a` is NaN for the index, and `lam_cross` for NGARCH too. `bounds` are the active bounds, and
    `std_errors` is NaN for a parameter on one. `curvature` is the smallest eigenvalue of the
    negative Hessian, scaled to a unit diagonal: positive at a strict maximum. `max_persistence` is
    the cap that applied. If another maximum is nearly as high, `second_peak_gap` is its shortfall
    in log-likelihood, and `second_peak_volatility` its one-year volatility over this fit's.
    `unexpected` names the estimates that lie far outside their priors, and `held` has the
    parameters that were fixed, with their values.
    """

    specification: str
    factor: Factor
    a: float
    lam_cross: float
    loglik: float
    observations: int
    free_parameters: int
    converged: bool
    bounds: tuple[str, ...]
    std_errors: dict[str, float]
    curvature: float
    max_persistence: float = 1.0
    second_peak_gap: float = math.nan
    second_peak_volatility: float = math.nan
    unexpected: tuple[str, ...] = ()
    held: tuple[tuple[str, float], ...] = ()

    @property
    def model(self) -> Specification:
        """The variance model, law of shocks and restriction that `specification` names."""
        restricted = self.specification.partition("+")[0] != "free"
        return replace(Specification.of_factor(self.factor), restricted=restricted)

    @property
    def fixed(self) -> dict[str, float]:
        """The parameters that were held, by name."""
        return dict(self.held)

    @property
    def priors(self) -> bool:
        """Whether priors moved the estimates off the maximum of the likelihood."""
        return self.model.has_priors or bool(self.factor.jump and "jump" not in self.fixed)

    @property
    def vector(self) -> Floats:
        """The `to_vector` of its factor and loadings."""
        if math.isnan(self.a):
            return to_vector(self.factor)
        cross = self.factor.recursion.variance_slope(self.a, self.lam_cross)
        return to_vector(self.factor, self.a, cross)

    @property
    def estimates(self) -> dict[str, float]:
        """The estimates by name, as tables and files show them."""
        return parameter_values(self.factor, self.a, self.lam_cross)


def market_from_fits(
    fits: dict[str, FactorFit], rate: float, days_per_year: float = TRADING_DAYS
) -> Market:
    """Compose fits, the index's first, at a daily rate."""
    index_ticker, *tickers = fits
    stocks = {
        ticker: Stock(fit.factor, fit.a, None if fit.model.restricted else fit.lam_cross)
        for ticker in tickers
        for fit in [fits[ticker]]
    }
    return Market(index_ticker, fits[index_ticker].factor, stocks, rate, days_per_year)
