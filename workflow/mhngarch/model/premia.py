"""Expected returns that allow for the noise in fitted premia.

A Heston-Nandi factor's premium is lam + 1/2, its expected excess return per unit of variance. The
estimate's variance is about 1 / (sum of h), which on a few years is as large as the premium
itself. So each is replaced by its posterior mean under these priors:

    the index's    normal, with mean 2 and deviation 1
    a stock's own  normal, with mean 0 and a deviation that all stocks share
    that deviation half-normal with scale 1, and learnt from the stocks together

At a volatility of 17% the first is an equity premium of 5.8% a year, give or take 2.9. At an own
volatility of 20%, a deviation of 1 is an alpha of 4% a year.

An NGARCH factor's premium is lam, a daily Sharpe ratio with a variance of about 1 / days. Its
priors give those same returns at those volatilities: annual Sharpe ratios of 0.34, give or take
0.17, for the index, and a scale of 0.2 for the stocks' own.
"""

import math

import numpy as np
from scipy import special

from mhngarch.arrays import Floats
from mhngarch.model.market import Market

INDEX_PRIOR_MEAN, INDEX_PRIOR_DEVIATION = 2.0, 1.0
OWN_DEVIATION_SCALE = 1.0
_INDEX_VOLATILITY, _OWN_VOLATILITY = 0.17, 0.2
_DEVIATIONS = OWN_DEVIATION_SCALE * (np.arange(400) + 0.5) / 40


def shrunk_premia(market: Market, precision: Floats) -> Floats:
    """The posterior mean of each factor's premium, given the `precision` of its estimate."""
    typical = np.append(_INDEX_VOLATILITY, np.full(len(market.stocks), _OWN_VOLATILITY))
    typical /= math.sqrt(market.days_per_year)
    # The premium that earns as much at that volatility as 1 does in Heston and Nandi's model.
    units = typical / market.recursion.price_of_risk(1.0, typical)
    estimates = np.array([factor.lam - factor.neutral_lam for factor in market.factors]) / units
    noise = 1 / (precision * units**2)
    trust = INDEX_PRIOR_DEVIATION**2 / (INDEX_PRIOR_DEVIATION**2 + noise[0])
    index = INDEX_PRIOR_MEAN + trust * (estimates[0] - INDEX_PRIOR_MEAN)
    signal = _DEVIATIONS[:, None] ** 2
    spread = signal + noise[1:]
    # One freak, such as a money-market fund, must not lift the shrinkage of every stock.
    squares = np.minimum(estimates[1:] ** 2, 16 * (noise[1:] + OWN_DEVIATION_SCALE**2))
    deviance = (np.log(spread) + squares / spread).sum(axis=1)
    posterior = special.softmax(-0.5 * (deviance + (_DEVIATIONS / OWN_DEVIATION_SCALE) ** 2))
    return units * np.append(index, estimates[1:] * (posterior @ (signal / spread)))


def premia_from_path(market: Market, variances: Floats, z: Floats) -> Floats:
    """The shrunk premia, given the filter's variances and shocks on the days of the fit."""
    weights = market.recursion.price_of_risk(1.0, np.sqrt(variances)) ** 2
    return shrunk_premia(market, np.where(np.isnan(z), 0, weights[: len(z)]).sum(axis=0))
