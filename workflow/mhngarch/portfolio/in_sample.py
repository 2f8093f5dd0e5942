"""The default portfolio on the days that it was fitted to, beside two plain alternatives."""

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.model.joint import Joint, asset_covariance
from mhngarch.portfolio.optimiser import Mandate, best_weights, drifted


def in_sample_paths(
    joint: Joint,
    premia: Floats,
    returns: pd.DataFrame,
    variances: Floats,
    z: Floats,
    mandate: Mandate,
) -> pd.DataFrame:
    """Wealth and leverage after costs, with the weights revised every `holding_days` days.

    `variances` and `z` are each past day's factor variances and standardised shocks. A revision
    leaves out a stock without a return that day.
    """
    market, every = joint.market.with_premia(premia), max(round(mandate.holding_days), 1)
    simple, quoted = np.nan_to_num(np.expm1(returns.to_numpy())), returns.notna().to_numpy()
    correlations = joint.correlation.path(z) if joint.correlation else [None] * len(z)
    strategies = ("shrunk_long_only", "equal_weights", "index")
    weights = np.zeros((len(strategies), len(market.tickers)))
    growth, leverage = np.ones((2, len(strategies), len(returns)))
    for day, correlation in enumerate(correlations):
        if day % every == 0 and quoted[day, 0]:
            held, revised = quoted[day], np.zeros_like(weights)
            covariance = asset_covariance(market, variances[day], correlation)
            excess = market.excess(variances[day], 0.0 if correlation is None else correlation[0])
            revised[0, held] = best_weights(
                excess[held], covariance[np.ix_(held, held)], mandate, weights[0, held]
            )
            stocks = np.flatnonzero(held)[min(held.sum() - 1, 1) :]
            revised[1, stocks], revised[2, 0] = 1 / len(stocks), 1
            growth[:, day] -= mandate.trading_cost * np.abs(revised - weights).sum(axis=1)
            weights = revised
        leverage[:, day] = np.abs(weights).sum(axis=1)
        growth[:, day] *= (
            1 + weights @ simple[day] + (1 - weights.sum(axis=1)) * np.expm1(market.rate)
        )
        weights = np.array([drifted(row, simple[day], market.rate) for row in weights])
    columns = {
        "date": np.tile(returns.index, len(strategies)),
        "strategy": np.repeat(strategies, len(returns)),
        "gamma": float(mandate.gamma),
        "wealth": growth.cumprod(axis=1).ravel(),
        "gross_leverage": leverage.ravel(),
    }
    return pd.DataFrame(columns)
