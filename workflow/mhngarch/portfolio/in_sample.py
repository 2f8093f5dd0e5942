"""The default portfolio on the days that it was fitted to, beside two plain alternatives."""

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats, Rate
from mhngarch.model.joint import Joint, asset_covariance
from mhngarch.portfolio.optimiser import Mandate, best_weights
from mhngarch.portfolio.trading import Trading, wealth_table


def default_wealth(
    joint: Joint,
    premia: Floats,
    closes: pd.DataFrame,
    variances: Floats,
    z: Floats,
    mandate: Mandate,
    rate: Rate | None = None,
) -> pd.DataFrame:
    """Wealth and leverage after costs, with the weights revised every `holding_days` days.

    `variances` and `z` are each past day's factor variances and standardised shocks. As in the
    walk-forward, a stock that cannot be traded stays held, and earns the move across its gap.
    Cash earns `rate`, by default the market's.
    """
    market, every = joint.market.with_premia(premia), max(round(mandate.holding_days), 1)
    correlations = joint.correlation.path(z) if joint.correlation else [None] * len(z)
    trading = Trading.of(closes, market.rate if rate is None else rate)
    weights = {name: np.zeros(z.shape) for name in ("shrunk_long_only", "equal_weights", "index")}
    default, equal, index = weights.values()
    for day, (correlation, free) in enumerate(zip(correlations, trading.tradable, strict=True)):
        if day % every or not free.any():
            for own in weights.values():
                own[day] = trading.holdings(own, day)
            continue
        covariance = asset_covariance(market, variances[day], correlation)[np.ix_(free, free)]
        excess = market.excess(variances[day], 0.0 if correlation is None else correlation[0])
        held = trading.holdings(default, day)
        default[day, free] = best_weights(excess[free], covariance, mandate, held[free])
        stocks = np.flatnonzero(free)[min(free.sum() - 1, 1) :]
        equal[day, stocks], index[day, 0] = 1 / len(stocks), 1
        for own in weights.values():
            trading.keep_halted(own, day)
    table = wealth_table(weights, closes, 0, trading.rate, mandate.trading_cost)
    table = table.assign(gamma=float(mandate.gamma), gross_leverage=table["leverage"])
    return table[["date", "strategy", "gamma", "wealth", "gross_leverage"]]
