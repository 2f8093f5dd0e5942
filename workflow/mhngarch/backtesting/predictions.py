"""What a model predicts for one day, in the form that is scored."""

from collections.abc import Callable

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.copula_sum import CopulaSum
from mhngarch.model.parameters import NGARCH
from mhngarch.model.shocks import NormalMixture, Shock

MHN_SPECIFICATIONS = {"mhn_nig": "affine", "mhn_gaussian": "gaussian"}
SPECIFICATIONS = MHN_SPECIFICATIONS | {"ngarch": NGARCH}
UNIVARIATE = ("arfima_figarch", "gjr_skewt", "ewma")
# Stored forecasts are in this order, so a new model goes last.
MODELS = (*MHN_SPECIFICATIONS, *UNIVARIATE, "ngarch")
TAILS = {95: 0.05, 99: 0.01}
# VaR and ES are losses in log returns, so normally positive. `pit` is the cdf at the outcome.
FIELDS = ("mean", "variance", "log_score", "pit", "var_95", "es_95", "var_99", "es_99")
_BATCH_DAYS = 32


def in_batches(
    mean: Floats,
    variance: Floats,
    surprise: Callable[[slice], NormalMixture | CopulaSum],
    outcome: Floats,
) -> Floats:
    """`mixture_prediction` for a few days at a time, since each day's law is a long array."""
    batches = [slice(day, day + _BATCH_DAYS) for day in range(0, len(mean), _BATCH_DAYS)]
    return np.vstack(
        [mixture_prediction(mean[b], variance[b], surprise(b), outcome[b]) for b in batches]
    )


def mixture_prediction(
    mean: Floats, variance: Floats, surprise: NormalMixture | CopulaSum, outcome: Floats
) -> Floats:
    """Shape (days, FIELDS), for returns that are `mean` plus a draw from each day's `surprise`."""
    columns = [mean, variance, surprise.logpdf(outcome - mean), surprise.cdf(outcome - mean)]
    for tail in TAILS.values():
        quantile = surprise.ppf(np.full(len(mean), tail))
        columns += [-mean - quantile, -mean - surprise.partial_mean(quantile) / tail]
    return np.column_stack(columns)


def scaled_prediction(mean: Floats, variance: Floats, shock: Shock, outcome: Floats) -> Floats:
    """For returns that are `mean` plus the volatility times `shock`."""
    volatility = np.sqrt(variance)
    z, mixture = (outcome - mean) / volatility, shock.mixture()
    columns = [mean, variance, shock.logpdf(z) - np.log(volatility), shock.cdf(z)]
    for tail in TAILS.values():
        quantile = mixture.ppf(tail)
        shortfall = mixture.partial_mean(quantile) / tail
        columns += [-mean - volatility * quantile, -mean - volatility * shortfall]
    return np.column_stack(columns)
