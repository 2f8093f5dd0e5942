"""Merton's constant-weight benchmarks."""

import numpy as np

from mhngarch.arrays import Floats, Rate
from mhngarch.model.market import Market
from mhngarch.portfolio.moments import sample_moments


def sample_weights(returns: Floats, rate: Rate) -> Floats:
    """Merton's weights at gamma = 1, inverse(Sigma) mu, from log returns (days, assets).

    Divide them by gamma for another risk aversion. mu is the mean excess log return plus half the
    variance. They are NaN if Sigma is singular, as it is when there are more assets than days.
    """
    mean, covariance = sample_moments((returns.T - rate).T)
    if np.linalg.matrix_rank(covariance, hermitian=True) < len(mean):
        return np.full(len(mean), np.nan)
    return np.asarray(np.linalg.solve(covariance, mean + np.diag(covariance) / 2))


def model_exposures(market: Market) -> Floats:
    """The optimal factor exposures without hedging demand, lam + 1/2; divide them by gamma."""
    return market.premia.copy()
