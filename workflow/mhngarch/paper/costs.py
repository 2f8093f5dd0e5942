"""The paper's question: what does an investor lose by ignoring each feature of its model?

The fitted model is taken as true. The loss is the wealth-equivalent one of `wel`.

    tails              holds the Gaussian closed form, against the optimum under the fitted shocks
    changing_variance  holds the constant (lam + 1/2) / gamma, against the same optimum. In this
                       model correlations change only because variances do
    correlation        holds each asset by its own long-run mean and variance. So poor a rule has
                       no expected utility under heavy tails, so it is valued with Gaussian shocks
    estimation_error   holds the optimum of a model that was fitted to n days of the true one

An error e in a premium loses e^2 h / (2 gamma) a day, and e has a variance of 1 / (n h). So to
first order each factor loses days / (2 gamma n), whatever its parameters.

References
----------
Kan and Zhou (2007), "Optimal portfolio choice with parameter uncertainty", Journal of Financial
and Quantitative Analysis 42(3), for the loss from estimated means.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.model.market import Market
from mhngarch.model.shocks import Gaussian
from mhngarch.output.labels import WHOLE_PORTFOLIO
from mhngarch.paper import crra, merton, nig_allocation

NEEDS_PRICES = "it needs a fit to prices"
# Factors are solved together, but not so many that their grids leave the processor's cache.
_BATCH = 32


def _rule_losses(market: Market, gamma: float, days: int) -> Floats:
    """What the closed form and the constant rule lose under the fitted shocks, by factor."""
    factors, constant, losses = market.factors, merton.model_exposures(market) / gamma, []
    for first in range(0, len(factors), _BATCH):
        batch = slice(first, first + _BATCH)
        rules = [crra.solve(factors[batch], gamma, days).exposures, constant[batch]]
        losses.append(nig_allocation.solve(factors[batch], gamma, days, rules).losses)
    return np.hstack(losses)


def _correlation_losses(
    market: Market, portfolios: Sequence[list[int]], gamma: float, days: int
) -> Floats:
    """What each portfolio loses if every asset in it is held as though it were the only one."""
    factors = market.factors
    long_run = np.array([factor.long_run_variance for factor in factors])
    weights = market.excess(long_run) / (gamma * market.total_variance(long_run))
    exposures = [crra.to_exposures(weights[held], market.loadings[held]) for held in portfolios]
    legs = np.concatenate(portfolios)
    naive = crra.solve([factors[i] for i in legs], gamma, days, np.concatenate(exposures))
    losses = crra.solve(factors, gamma, days).gain[legs] - naive.gain
    owners = np.repeat(range(len(portfolios)), list(map(len, portfolios)))
    return np.bincount(owners, losses).astype(float)


def costs_table(
    market: Market, observations: Mapping[str, int], gammas: Sequence[float], days: int
) -> pd.DataFrame:
    """The loss over `days` from each thing `ignored`, for each pair and for all the assets.

    `wel` is a fraction of wealth. Nothing is simulated, so `std_error` is 0. `observations` counts
    the returns behind each ticker's estimates. A loss that has no value is NaN, and `note` says
    why.
    """
    held = {ticker: [0, column] for column, ticker in enumerate(market.stocks, start=1)}
    held[WHOLE_PORTFOLIO] = list(range(len(market.tickers)))
    portfolios = list(held.values())
    counts = np.array([observations.get(ticker) or np.nan for ticker in market.tickers])
    is_gaussian = all(isinstance(factor.shock, Gaussian) for factor in market.factors)
    unbounded = nig_allocation.UNBOUNDED

    def summed(by_factor: Floats) -> Floats:
        return np.array([by_factor[columns].sum() for columns in portfolios])

    frames = []
    for gamma in gammas:
        tails, constant = map(summed, _rule_losses(market, gamma, days))
        naive = _correlation_losses(market, portfolios, gamma, days)
        # Each loss, and why it may have no value.
        found = {
            "tails": (tails, unbounded),
            "changing_variance": (constant, unbounded),
            "correlation": (naive, unbounded),
            "estimation_error": (summed(days / (2 * gamma * counts)), NEEDS_PRICES),
        }
        if is_gaussian:
            # The printed Table 1 gives no NIG shape, and a Gaussian fit has none.
            found["tails"] = (np.nan * tails, "this model has no heavy tails to ignore")
        if not market.stocks:
            found["correlation"] = (np.nan * naive, "it needs a stock beside the index")
        for ignored, (loss, obstacle) in found.items():
            causes = {obstacle: np.isnan(loss), "the rule has no expected utility": np.isinf(loss)}
            # No rule beats the optimum, so a negative loss is rounding.
            wel = -np.expm1(-np.maximum(loss, 0))
            keys = {"ticker": list(held), "gamma": float(gamma), "ignored": ignored}
            note = np.select(list(causes.values()), list(causes), "")
            frames.append(
                pd.DataFrame(keys | {"wel": wel, "std_error": 0 * wel, "days": days, "note": note})
            )
    return pd.concat(frames, ignore_index=True)


def cost_summary(costs: pd.DataFrame) -> pd.DataFrame:
    """By what is `ignored`: the `median` and the `worst` pair's loss, and that of `all` assets.

    `costs` has one risk aversion. Without stocks the index alone stands for the pairs.
    """
    is_whole = costs["ticker"] == WHOLE_PORTFOLIO
    pairs = (costs if is_whole.all() else costs[~is_whole]).groupby("ignored", sort=False)["wel"]
    whole = costs[is_whole].set_index("ignored")
    summary = {"median": pairs.median(), "worst": pairs.max(), "all": whole["wel"]}
    return pd.DataFrame(summary | {"note": whole["note"]})
