"""What a model predicts for one asset on one day, in the form that is scored."""

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.copula_sum import Law, lower_tail
from mhngarch.model.shocks import Shock

# The order of the tables' rows. The tests compare each model with the first.
MODELS = ("mhn_nig", "mhn_gaussian", "arfima_figarch", "gjr_skewt", "ewma", "ngarch")
TAILS = {95: 0.05, 99: 0.01}
# VaR and ES are losses in log returns, so normally positive. `pit` is the cdf at the outcome.
FIELDS = ("mean", "variance", "log_score", "pit", "var_95", "es_95", "var_99", "es_99")


def by_field(predictions: Floats) -> dict[str, Floats]:
    """The columns of predictions (..., FIELDS), by name."""
    return dict(zip(FIELDS, np.moveaxis(predictions, -1, 0), strict=True))


def mixture_prediction(mean: Floats, variance: Floats, surprise: Law, outcome: Floats) -> Floats:
    """Predictions (days, FIELDS) for returns of `mean` plus a draw from each day's `surprise`."""
    scores = surprise.logpdf(outcome - mean), surprise.cdf(outcome - mean)
    losses = [-end for tail in TAILS.values() for end in lower_tail(surprise, mean, tail)]
    return np.column_stack([mean, variance, *scores, *losses])


def scaled_prediction(mean: Floats, variance: Floats, shock: Shock, outcome: Floats) -> Floats:
    """Predictions (days, FIELDS) for returns of `mean` plus the volatility times `shock`."""
    volatility, law = np.sqrt(variance), shock.mixture()
    z = (outcome - mean) / volatility
    ends = [end for tail in TAILS.values() for end in lower_tail(law, np.zeros(1), tail)]
    scores = shock.logpdf(z) - np.log(volatility), shock.cdf(z)
    return np.column_stack([mean, variance, *scores, *(-mean - volatility * end for end in ends)])
