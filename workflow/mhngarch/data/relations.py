"""What a stock's relation to the index says about the data."""

import math

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.data.checks import Series
from mhngarch.data.resemblance import DESCRIPTIONS, resemblance
from mhngarch.output.notes import Note

_FEWEST_PAIRS = 30
# In standard errors. Among hundreds of unrelated series, three would be met by chance.
_CLEAR = 4


def _paired(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    both = ~np.isnan(first + second)
    return first[both], second[both]


def _correlation(first: Floats, second: Floats) -> float:
    x, y = _paired(first, second)
    if len(x) < _FEWEST_PAIRS or not (np.ptp(x) and np.ptp(y)):
        return 0.0
    x, y = x - x.mean(), y - y.mean()
    return float(x @ y / math.sqrt((x @ x) * (y @ y)))


def resemblance_notes(stock: Series, index: Series) -> list[Note]:
    own, market = _paired(stock.returns, index.returns)
    if len(own) < _FEWEST_PAIRS or not np.ptp(market):
        return []
    correlation = _correlation(own, market)
    kind = resemblance((1 - correlation**2) * own.var(), own.var(), market.var())
    if not kind:
        return []
    evidence = {
        "near_copy": f"their correlation is {correlation:.3f}",
        "cash_like": f"it has {own.std() / market.std():.1%} of the index's volatility",
    }
    message = (
        f"{stock.ticker} is {DESCRIPTIONS[kind]}: {evidence[kind]}. Optimal weights lever such a "
        "series without limit; leave it out with `exclude` or `tickers`."
    )
    return [Note(kind, stock.ticker, message)]


def _clipped(returns: Floats) -> Floats:
    """At 1% on each side, so that one crash and its rebound do not pass for a lag."""
    ordered = np.sort(returns[~np.isnan(returns)])
    return np.clip(returns, ordered[len(ordered) // 100], ordered[~(len(ordered) // 100)])


def time_zone_notes(stock: Series, index: Series) -> list[Note]:
    own, market = _clipped(stock.returns), _clipped(index.returns)
    same = _correlation(own, market)
    shifted = {
        "previous": _correlation(own[1:], market[:-1]),
        "next": _correlation(own[:-1], market[1:]),
    }
    day = max(shifted, key=shifted.__getitem__)
    if shifted[day] <= max(abs(same), _CLEAR / math.sqrt(stock.return_count)):
        return []
    message = (
        f"{stock.ticker} follows the index's {day} day (correlation {shifted[day]:.2f}) more than "
        f"its same day ({same:.2f}), as if it closed in another time zone. Its loading and "
        "correlations are too low; use an index of its own market, or correct its dates."
    )
    return [Note("time_zone", stock.ticker, message)]
