"""Fit the paper's baseline, ARFIMA(1,d,1)-FIGARCH(1,d,1) with NIG shocks.

The `arch` library defines the likelihood. The optimiser maximises an equal one that has analytic
derivatives, and `arch` checks the value at the maximum.
"""

import math
from dataclasses import replace

import numpy as np
from arch.univariate import FIGARCH

from mhngarch.arrays import Floats
from mhngarch.baseline.arfima import Arfima
from mhngarch.baseline.fit import PERCENT, search_baseline, to_arch, unit_scale
from mhngarch.baseline.likelihood import LAGS
from mhngarch.baseline.nig import NigDistribution
from mhngarch.baseline.record import BaselineFit
from mhngarch.errors import FitError


def baseline_model(returns: Floats, scale: float = PERCENT) -> Arfima:
    """The `arch` model of decimal log returns times `scale`, without the missing days."""
    return Arfima(scale * returns[~np.isnan(returns)], FIGARCH(truncation=LAGS), NigDistribution())


def checked(fit: BaselineFit, returns: Floats) -> BaselineFit:
    """Check a fit's log likelihood against `arch`'s, and return the fit with `arch`'s value.

    Raises `FitError` if the two differ.
    """
    scale = unit_scale(returns)
    fixed = baseline_model(returns, scale).fix(to_arch(fit.estimates, scale))
    loglik = fixed.loglikelihood + fit.observations * math.log(scale)
    if not abs(loglik - fit.loglik) < 1e-6 * fit.observations:
        raise FitError(f"arch puts the log likelihood at {loglik:.4f}, not {fit.loglik:.4f}")
    return replace(fit, loglik=loglik)


def fit_baseline(
    returns: Floats,
    warm_start: BaselineFit | None = None,
    spread: bool = True,
    std_errors: bool = True,
) -> BaselineFit:
    """Fit the baseline to decimal daily log returns, NaN where missing, and check it with `arch`.

    `warm_start` is an earlier fit to start from. With `spread`, or if that start does not converge,
    the standard starts are tried too. Without `std_errors` the standard errors are NaN.
    """
    return checked(search_baseline(returns, warm_start, spread, std_errors), returns)
