"""The size of a coming earnings move, as the marks of a book's options imply it.

An option's variance to expiry is that of its ordinary days plus that of the reports in its life.
The first expiry after the next report has the fewest ordinary days, so it is the one that is read.
"""

from dataclasses import replace

import numpy as np

from mhngarch.book.options import Options
from mhngarch.model.market import Market

# On ordinary days an implied volatility may be this many times the model's, and higher by this
# share for each deviation that the strike is from the forward. Only the rest is put down to a jump.
_RISK_PREMIUM, _SMILE = 1.25, 0.15


def _implied_jump(market: Market, ticker: str, options: Options) -> float:
    reports = np.array(market.stocks[ticker].factor.jump_days)
    spanning = options.days[:, 0] >= reports.min()
    if not spanning.any():
        return 0.0
    life = int(options.days[spanning].min())
    first = options[options.days[:, 0] == life]
    distance = np.abs(first.moneyness)
    variances = first.volatility**2 * first.years / (1 + _SMILE * distance) ** 2
    nearest = variances[distance == distance.min()].mean()
    ordinary = sum(c * c * own.expected_states(life).sum() for own, c in market.exposures(ticker))
    return float(np.sqrt(max(nearest - _RISK_PREMIUM**2 * ordinary, 0) / np.sum(reports <= life)))


def with_implied_jumps(market: Market, options: Options) -> Market:
    """The market with each stock's jump raised to the one that its marked `options` imply."""
    factors = market.factors
    for asset, rows in options.by_asset.items():
        if asset and factors[asset].jump_days:
            implied = _implied_jump(market, market.tickers[asset], options[rows])
            factors[asset] = replace(factors[asset], jump=max(factors[asset].jump, implied))
    return market.with_factors(factors)
