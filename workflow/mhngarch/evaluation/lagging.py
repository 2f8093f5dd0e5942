"""Warn when a model's variance has fallen behind the latest returns."""

import math

import numpy as np
from scipy import special

from mhngarch.arrays import Floats
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market
from mhngarch.output.notes import Note

_WINDOWS = (10, 20)
# How often a right model is this far behind. There are many stocks, so theirs must be rarer.
_INDEX_CHANCE, _STOCK_CHANCE = 1e-3, 1e-5
_FAR = 1.5
_LARGEST_SCORE = 3.5
# A bound on news keeps an eighth of a shock of so many deviations, which is said for a week.
_HUGE, _DAYS_SAID = 10.0, 5


def _shortfall(factor: Factor, z: Floats, chance: float) -> float:
    """Realised over forecast volatility, if it is far and beyond `chance`; otherwise 0.

    The test is on capped normal scores, so that heavy tails and one large day do not set it off.
    """
    seen = z[~np.isnan(z)]
    if not len(seen) or (ratio := math.sqrt(seen @ seen / len(seen))) < _FAR:
        return 0.0
    scores = np.clip(special.ndtri(factor.shock.cdf(seen)), -_LARGEST_SCORE, _LARGEST_SCORE)
    return ratio if special.chdtrc(len(seen), scores @ scores) < chance else 0.0


def _bounded_move_notes(ticker: str, factor: Factor, states: Floats) -> list[Note]:
    """Warn of a huge recent move that the variance model has muted.

    It is read from the variances, since a move across a gap reaches them and has no shock.
    """
    largest = factor.recursion.muted_news(states[-_DAYS_SAID - 1 :]).max(initial=0)
    if not largest > _HUGE:
        return []
    message = (
        f"In the last {_DAYS_SAID} days {ticker} moved by {largest:.0f} deviations. The robust "
        "model takes such a move for a single event, and raises the volatility only a little. If "
        "the turmoil goes on, the risk is understated; compare with robust=False."
    )
    return [Note("bounded_move", ticker, message)]


def lagging_notes(market: Market, z: Floats, states: Floats | None = None) -> list[Note]:
    """Warn of each factor that is behind its latest shocks `z`, of shape (days, assets).

    Given the filter's `states`, it also warns of a huge move that a bound on news has muted.
    """
    remedy = market.index.recursion.lag_remedy
    notes = []
    for column, (ticker, factor) in enumerate(zip(market.tickers, market.factors, strict=True)):
        chance = _STOCK_CHANCE if column else _INDEX_CHANCE
        ratio, days = max((_shortfall(factor, z[-n:, column], chance), n) for n in _WINDOWS)
        if ratio:
            whose = "its" if column or not market.stocks else "every asset's"
            message = (
                f"In the last {days} days the {'own ' if column else ''}returns of {ticker} were "
                f"{ratio:.1f} times as volatile as forecast, so {whose} risk is probably "
                f"understated. {remedy}"
            )
            notes.append(Note("lagging_variance", ticker, message))
        elif states is not None:
            notes += _bounded_move_notes(ticker, factor, states[:, column])
    return notes
