"""The baseline's prices at a later date, for pricing options. It has no closed form."""

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.baseline.fit import to_arch
from mhngarch.baseline.likelihood import Recursions, backcast
from mhngarch.baseline.record import BaselineFit


def variance_terms(fit: BaselineFit, returns: Floats, days: int) -> tuple[Floats, Floats]:
    """The coming variances if no more shocks came, and what a squared residual adds at each lag.

    FIGARCH's variance is linear in the squared residuals, so these two give it on any path.
    """
    past, parameters = returns[~np.isnan(returns)], to_arch(fit.estimates, 1.0)
    recursions = Recursions(np.append(past, np.zeros(days)), backcast(past))
    residuals, slopes = recursions.residuals(parameters)
    residuals[-days:] = 0.0
    quiet = recursions.variances(parameters, residuals, slopes)[0][-days:]
    residuals[-days] = 1.0
    return quiet, recursions.variances(parameters, residuals, slopes)[0][-days:] - quiet


def prices_over_forward(
    fit: BaselineFit, returns: Floats, days: int, paths: int, rng: np.random.Generator
) -> Floats:
    """Draws of the price after `days`, over its forward, with the fitted shocks and no premium."""
    quiet, weights = variance_terms(fit, returns, days)
    squares, total = np.zeros((days, paths)), np.zeros(paths)
    for day in range(days):
        volatility = np.sqrt(quiet[day] + weights[day:0:-1] @ squares[:day])
        residual = volatility * fit.shock.sample_antithetic(rng, paths // 2)
        squares[day] = residual**2
        total += residual - volatility**2 / 2
    # This removes the drift that is left, which comes from the shocks' skew and from chance.
    return np.exp(total) / np.exp(total).mean()
