"""The parameter vector, and the record of one factor's fit."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market, Stock
from mhngarch.model.shocks import shock_of, stored_tails
from mhngarch.model.specification import Specification
from mhngarch.model.variances.robust_ngarch import NewsBound

NAMES = ("omega", "alpha", "beta", "theta", "lam", "a", "lam_cross", "eta", "skew")
# The vector of a factor that is not the paper's has two more, and a robust one all three.
ALL_NAMES = (*NAMES, "jump", "power", "news_bound")
# The names, in files and tables, of the paper's specifications and of the recommended one.
SPECIFICATIONS, NGARCH = ("free", "affine", "gaussian"), "ngarch"
HIGH_PERSISTENCE = 0.995


def to_vector(factor: Factor, a: float = 0.0, lam_cross: float = 0.0) -> Floats:
    """The parameters in the order of `ALL_NAMES`; eta and skew are NaN for Gaussian shocks."""
    tails = stored_tails(factor.shock)
    dynamics = (factor.omega, factor.alpha, factor.beta, factor.theta, factor.lam)
    beyond = [] if factor.is_affine else [factor.jump, factor.power]
    beyond += [factor.news_bound.size] if factor.news_bound else []
    return np.array([*dynamics, a, lam_cross, *tails, *beyond], dtype=float)


def to_factor(vector: Floats, next_variance: float = math.nan) -> Factor:
    """The factor of a parameter vector: the inverse of `to_vector`."""
    omega, alpha, beta, theta, lam, _, _, eta, skew, *beyond = map(float, vector)
    shock = shock_of(eta, skew)
    jump, power, size = (*beyond, 0.0, 0.0, 0.0)[:3]
    bound = NewsBound.fitted(size, theta, shock) if size else None
    dynamics = omega, alpha, beta, theta, lam
    return Factor(*dynamics, shock, float(next_variance), power, jump, news_bound=bound)


def by_name(vector: Floats) -> dict[str, float]:
    """A parameter vector as a dict."""
    return dict(zip(ALL_NAMES, vector.tolist(), strict=False))


def from_names(values: Mapping[str, float]) -> Floats:
    """The inverse of `by_name`. A missing jump, power or news bound is 0."""
    return np.array([values[name] for name in NAMES] + [values.get(n, 0) for n in ALL_NAMES[9:]])


@dataclass(frozen=True)
class FactorFit:
    """One series under one specification. A stock's `loglik` is conditional on the index.

    `a` is NaN for the index, and `lam_cross` for NGARCH too. `bounds` are the active bounds, and
    `std_errors` is NaN for a parameter on one. `curvature` is the smallest eigenvalue of the
    negative Hessian, scaled to a unit diagonal: positive at a strict maximum. `max_persistence` is
    the cap that applied. If another peak is nearly as high, `second_peak_gap` is its shortfall in
    log-likelihood, and `second_peak_volatility` its one-year volatility over this fit's.
    `unexpected` names the estimates that lie far outside their priors.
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

    @property
    def model(self) -> Specification:
        """The variance model, law of shocks and restriction that `specification` names."""
        return Specification.of(self.specification, robust=bool(self.factor.news_bound))

    @property
    def vector(self) -> Floats:
        """The parameter vector that the filter takes."""
        if math.isnan(self.a):
            return to_vector(self.factor)
        cross = self.factor.recursion.variance_slope(self.a, self.lam_cross)
        return to_vector(self.factor, self.a, cross)

    @property
    def estimates(self) -> dict[str, float]:
        """The estimates by name, as tables and files show them."""
        return by_name(to_vector(self.factor, self.a, self.lam_cross))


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
