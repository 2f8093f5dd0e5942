"""The record of one baseline fit. Reading it does not need `arch`."""

import math
from dataclasses import dataclass

from mhngarch.model.shocks import NIG

NAMES = ("mu", "ar", "ma", "d_mean", "omega", "alpha", "d_vol", "beta", "eta", "skew")
# Bounds on mu, ar, ma and d_mean, which keep the mean stationary and invertible.
MEAN_BOUNDS = ((-math.inf, math.inf), (-0.99, 0.99), (-0.99, 0.99), (-0.49, 0.49))


@dataclass(frozen=True)
class BaselineFit:
    """A fit of ARFIMA(1,d,1)-FIGARCH(1,d,1) with NIG shocks, in decimal daily units.

    Attributes
    ----------
    estimates, std_errors : dict of str to float
        By parameter: `mu`, `ar`, `ma` and `d_mean` of the mean; `omega`, `alpha` (arch's phi),
        `d_vol` and `beta` of the variance; `eta` and `skew` of the shock. A standard error is
        robust, and NaN for a parameter on a bound.
    loglik : float
        The log likelihood of the log returns.
    observations : int
        The number of returns.
    converged : bool
        Whether the optimiser reached a sound maximum.
    bounds : tuple of str
        The constraints that hold with equality.
    next_mean, next_variance : float
        The forecasts of the next day's log return.
    """

    estimates: dict[str, float]
    std_errors: dict[str, float]
    loglik: float
    observations: int
    converged: bool
    bounds: tuple[str, ...]
    next_mean: float
    next_variance: float

    @property
    def shock(self) -> NIG:
        """The fitted distribution of the standardised residuals."""
        return NIG(self.estimates["eta"], self.estimates["skew"])
