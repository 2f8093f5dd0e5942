"""Each model's forecast of tomorrow's simple returns: moments and scenarios."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

from mhngarch.arrays import Floats
from mhngarch.baseline.record import BaselineFit
from mhngarch.model.joint import Joint, cross_covariance
from mhngarch.model.market import Market
from mhngarch.model.shocks import Shock
from mhngarch.portfolio.moments import gappy_correlation

_NORMAL_GRID = np.linspace(-7, 7, 141)
_HERMITE_TERMS = 12


@dataclass(frozen=True)
class Beliefs:
    """A model's forecast of tomorrow's simple returns: their mean and covariance, and draws.

    The `scenarios` have the shape (draws, assets), and are shifted to have exactly that mean.
    """

    tickers: list[str]
    mean: Floats
    covariance: Floats
    scenarios: Floats


def has_simple_variance(shock: Shock, scale: float) -> bool:
    """Whether exp(scale z) has a finite variance."""
    low, high = shock.mgf_range
    return low < 2 * scale < high


def has_moments(market: Market, ticker: str) -> bool:
    """Whether the market has this asset, and a variance for its simple return tomorrow."""
    return ticker in market.tickers and all(
        has_simple_variance(factor.shock, loading * math.sqrt(factor.forecast(1)[0]))
        for factor, loading in market.exposures(ticker)
    )


def _beliefs(tickers: list[str], gross: Floats, covariance: Floats, draws: Floats) -> Beliefs:
    """Beliefs from gross returns, with the `draws` shifted to the exact mean."""
    return Beliefs(tickers, gross - 1, covariance, draws - draws.mean(axis=0) + gross - 1)


def mhn_moments(
    market: Market, variances: Floats, correlation: Floats | None = None
) -> tuple[Floats, Floats]:
    """The mean of gross returns exp(R) and their covariance, given the factors' variances.

    They are exact for independent shocks. A `correlation` of the shocks enters to second order.
    """
    common = market.loadings * math.sqrt(variances[0])
    kappa = market.index.shock.log_mgf
    own = np.zeros((len(common), 2))
    for row, factor in enumerate(market.factors[1:], start=1):
        own[row] = factor.shock.log_mgf(math.sqrt(variances[row]) * np.array([1.0, 2.0]))
    single = kappa(common)
    gross = np.exp(market.mean(variances) + single + own[:, 0])
    joint = kappa(common[:, None] + common) - single[:, None] - single
    alone = own[:, 1] - 2 * own[:, 0]
    if correlation is not None:
        shared = np.sign(common) * np.sqrt(np.diag(joint))
        cross = cross_covariance(shared, np.sqrt(alone), correlation)
        gross, joint = gross * np.exp(np.diag(cross) / 2), joint + cross
    if market.is_shrunk:
        # Shrunk premia set the mean simple return directly, as they do in `portfolio`.
        with_index = 0.0 if correlation is None else correlation[0]
        gross = 1 + market.rate + market.excess(variances, with_index)
    return gross, np.outer(gross, gross) * np.expm1(joint + np.diag(alone))


def joint_beliefs(joint: Joint, draws: int, rng: np.random.Generator) -> Beliefs:
    """Tomorrow's simple returns under the GARCH model, with any correlation of its shocks."""
    market = joint.market
    moments = mhn_moments(market, market.forecast(1)[0], joint.shock_correlation())
    return _beliefs(market.tickers, *moments, np.exp(joint.totals(1, draws, rng)))


def copula_correlation(shocks: list[Shock], z: Floats) -> Floats:
    """The correlation of the normal scores of standardised residuals (days, assets)."""
    uniform = np.column_stack([shock.cdf(z[:, i]) for i, shock in enumerate(shocks)])
    return gappy_correlation(special.ndtri(np.clip(uniform, 1e-12, 1 - 1e-12)))


def baseline_beliefs(
    fits: dict[str, BaselineFit], z: Floats, draws: int, rng: np.random.Generator
) -> Beliefs:
    """The baseline's margins, joined by a Gaussian copula fitted to its residuals `z`.

    Covariances come from Mehler's expansion: with each margin a function of a normal variable
    with Hermite coefficients c, cov(i, j) is the sum over k of c_ik c_jk correlation^k.
    """
    correlation = copula_correlation([fit.shock for fit in fits.values()], z)
    normal = rng.multivariate_normal(np.zeros(len(fits)), correlation, draws, method="eigh")
    gross, variance = np.empty((2, len(fits)))
    on_grid, scenarios = np.empty((len(fits), len(_NORMAL_GRID))), np.empty_like(normal)
    for i, fit in enumerate(fits.values()):
        scale = math.sqrt(fit.next_variance)
        first, second = fit.shock.log_mgf(scale * np.array([1.0, 2.0]))
        gross[i] = math.exp(fit.next_mean + first)
        variance[i] = gross[i] ** 2 * math.expm1(second - 2 * first)
        log_returns = fit.next_mean + scale * fit.shock.ppf(special.ndtr(_NORMAL_GRID))
        on_grid[i] = np.exp(log_returns)
        scenarios[:, i] = np.exp(PchipInterpolator(_NORMAL_GRID, log_returns)(normal[:, i]))
    weights = special.softmax(-0.5 * _NORMAL_GRID**2)
    covariance = np.zeros_like(correlation)
    for k in range(1, _HERMITE_TERMS + 1):
        hermite = special.eval_hermitenorm(k, _NORMAL_GRID) / math.sqrt(math.factorial(k))
        coefficients = (on_grid - gross[:, None]) @ (weights * hermite)
        covariance += np.outer(coefficients, coefficients) * correlation**k
    np.fill_diagonal(covariance, variance)
    return _beliefs(list(fits), gross, covariance, scenarios)
