"""Losses and tests of forecasts. A small p-value speaks against the forecast."""

import math

import numpy as np
from scipy import stats
from scipy.special import xlogy

from mhngarch.arrays import Floats

# More batches would add little power, and longer ones allow for slower dependence.
_MOST_BATCHES = 20
# The Basel Committee's zones begin at these binomial probabilities, and look back this many days.
_YELLOW, _RED, RECENT_DAYS = 0.95, 0.9999, 250


def usable_block(block: int, days: int) -> int:
    """The bootstrap's block length, at most half the days: a longer one would only rotate them."""
    return max(min(block, days // 2), 1)


def qlike(returns: Floats, variance: Floats) -> Floats:
    """The loss log h + R^2 / h, which ranks variance forecasts correctly although R^2 is noisy."""
    return np.log(variance) + returns**2 / variance


def quantile_loss(loss: Floats, var: Floats, tail: float) -> float:
    """The mean pinball loss of a VaR, which the true quantile makes least."""
    return float(np.mean(((loss > var) - tail) * (loss - var)))


def diebold_mariano(difference: Floats) -> tuple[float, float]:
    """The t-statistic and two-sided p-value of a mean loss difference, with Newey-West errors."""
    # Imported here, since it is slow and a risk report needs only the traffic light.
    from statsmodels.regression.linear_model import OLS

    if not difference.any():
        return math.nan, math.nan
    lags = int(4 * (len(difference) / 100) ** (2 / 9))
    fit = OLS(difference, np.ones(len(difference))).fit(cov_type="HAC", cov_kwds={"maxlags": lags})
    return float(fit.tvalues[0]), float(fit.pvalues[0])


def _pairwise_t(batches: Floats) -> Floats:
    """For losses (..., batches, models): how much worse each model is than each other."""
    difference = batches[..., :, None] - batches[..., None, :]
    mean, spread = difference.mean(axis=-3), difference.std(axis=-3)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(mean == 0, 0.0, mean / spread)


def confidence_set(losses: Floats, draws: int, block: int, rng: np.random.Generator) -> Floats:
    """Each column's p-value for belonging to the set of best models (Hansen, Lunde and Nason).

    The days are summed in batches of at least `block`, which are nearly independent and normal.
    The largest t-statistic of the batches is compared with that of as many normal draws. So the
    uncertainty of the standard errors counts, which the usual bootstrap takes as known.
    """
    days, models = losses.shape
    count = min(max(days // block, 2), _MOST_BATCHES)
    # What all models lose alike cancels, and would only cost precision.
    losses = losses - losses[:, :1]
    observed = _pairwise_t(np.add.reduceat(losses, np.arange(count) * days // count))
    # A few batches cannot show which models move together, but the days can.
    root = np.linalg.qr(losses - losses.mean(axis=0), mode="r")
    simulated = _pairwise_t(rng.standard_normal((draws, count, len(root))) @ root)
    p_values, kept, p = np.ones(models), list(range(models)), 0.0
    while len(kept) > 1:
        behind = observed[np.ix_(kept, kept)].max(axis=1)
        by_chance = simulated[:, kept][:, :, kept].max(axis=(1, 2))
        p = max(p, float((by_chance >= behind.max()).mean()))
        p_values[kept.pop(int(behind.argmax()))] = p
    return p_values


def _bernoulli_loglik(hits: np.ndarray, probability: float | None = None) -> float:
    count = int(hits.sum())
    p = count / max(len(hits), 1) if probability is None else probability
    return float(xlogy(count, p) + xlogy(len(hits) - count, 1 - p))


def coverage_tests(breaches: np.ndarray, tail: float) -> dict[str, float]:
    """Kupiec's test of the breach rate, and Christoffersen's of independence and of both."""
    rate = 2 * (_bernoulli_loglik(breaches) - _bernoulli_loglik(breaches, tail))
    before, after = breaches[:-1], breaches[1:]
    markov = _bernoulli_loglik(after[before]) + _bernoulli_loglik(after[~before])
    clustering = 2 * (markov - _bernoulli_loglik(after))
    return {
        "kupiec_p": stats.chi2.sf(rate, 1),
        "independence_p": stats.chi2.sf(clustering, 1),
        "christoffersen_p": stats.chi2.sf(rate + clustering, 2),
    }


def shortfall_statistic(pit: Floats, tail: float) -> float:
    """Du and Escanciano's unconditional ES statistic: positive if the forecast tail is too thin.

    If the tail is right, max(tail - pit, 0) / tail has mean tail / 2 and variance
    tail (1/3 - tail / 4), and the statistic is standard normal.
    """
    depth = np.maximum(tail - pit, 0) / tail
    return (depth.mean() - tail / 2) * math.sqrt(len(pit) / (tail * (1 / 3 - tail / 4)))


def shortfall_test(pit: Floats, tail: float) -> float:
    """The two-sided p-value of `shortfall_statistic`."""
    return 2 * stats.norm.sf(abs(shortfall_statistic(pit, tail)))


def traffic_light(breaches: np.ndarray, tail: float) -> str:
    """Basel's zone, by the chance that a right VaR has at most this many breaches."""
    chance = stats.binom.cdf(breaches.sum(), len(breaches), tail) if breaches.any() else 0
    return "green" if chance < _YELLOW else "yellow" if chance < _RED else "red"


def var_tests(loss: Floats, var: Floats, es: Floats, pit: Floats, tail: float) -> dict[str, object]:
    """Every test of a series of VaR and ES forecasts, keyed as in the tables.

    `pit` is each day's forecast cdf at the outcome. `es_ratio` is the loss on the days of a breach
    over the ES forecast for them. Where `es` or `pit` is NaN, so is the figure that needs it.
    """
    breach = loss > var
    return {
        "days": len(loss),
        "breaches": breach.sum(),
        "breach_rate": breach.mean(),
        **coverage_tests(breach, tail),
        "es_p": shortfall_test(pit, tail),
        "es_ratio": loss[breach].sum() / es[breach].sum() if breach.any() else math.nan,
        "es_z": shortfall_statistic(pit, tail),
        "traffic_light": traffic_light(breach, tail),
        "recent_breaches": breach[-RECENT_DAYS:].sum(),
        "recent_traffic_light": traffic_light(breach[-RECENT_DAYS:], tail),
    }
