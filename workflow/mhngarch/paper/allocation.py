"""First-day optimal weights of an investor with constant relative risk aversion (CRRA)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.data.resemblance import DESCRIPTIONS, resemblance
from mhngarch.model.market import Market
from mhngarch.output.notes import Note
from mhngarch.paper import crra

_HIGH_LEVERAGE, _EXTREME_LEVERAGE = 10, 50


def pair_allocation(market: Market, gammas: Sequence[float], days: int) -> pd.DataFrame:
    """First-day optimal weights of each stock held alone with the index and cash, by gamma.

    `days` is the horizon. The `as_printed` columns use the formula in the paper's appendix.
    """
    frames = []
    for gamma in gammas:
        first_day = crra.solve(market.factors, gamma, days).exposures[0]
        index, stock = crra.pair_weights(first_day, market.loadings)
        printed = crra.pair_weights(crra.printed_exposures(market, gamma, days), market.loadings)
        columns = {
            "ticker": list(market.stocks),
            "gamma": float(gamma),
            "index_weight": index,
            "stock_weight": stock,
            "index_weight_as_printed": printed[0],
            "stock_weight_as_printed": printed[1],
            "note": np.where(np.isnan(index), "the optimal problem is unbounded", ""),
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def leverage_notes(market: Market, weights: Floats, gamma: float) -> list[Note]:
    """A warning that names the largest positions, if one day's `weights` are heavily levered."""
    gross = np.abs(weights).sum()
    if not gross > _HIGH_LEVERAGE:
        return []
    own = market.forecast(round(market.days_per_year)).mean(axis=0)
    total, positions = market.total_variance(own), []
    for i in np.argsort(-np.abs(weights))[:3]:
        kind = resemblance(own[i], total[i], total[0]) if i else ""
        label = f" ({DESCRIPTIONS[kind]})" if kind else ""
        positions.append(f"{market.tickers[i]} {weights[i]:+,.1f}{label}")
    message = (
        f"At gamma {gamma:g} the optimal weights have a gross leverage of {gross:,.0f} times "
        f"wealth, led by {', '.join(positions)}. They take noisy premia at face value; for weights "
        "that could be held, see `portfolio`."
    )
    return [Note("extreme_leverage" if gross > _EXTREME_LEVERAGE else "leverage", "", message)]
