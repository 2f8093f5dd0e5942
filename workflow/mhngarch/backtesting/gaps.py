"""Missing prices in the backtest. The move across a gap is scored as a return of several days."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.backtesting.schedule import FEWEST_RETURNS, Refit
from mhngarch.data.halts import seen_prices
from mhngarch.model.kernel import last_shock
from mhngarch.model.observed import Observed, Returns, daily


def as_known(returns: Returns, refit: Refit) -> Returns:
    """The returns with stale prices blanked, using only what was known at this refit.

    The window is cleaned as `fit` cleans it, and each later day as `update` does.
    """
    if isinstance(returns, Observed):
        return replace(returns, levels=seen_prices(returns.levels, refit.split + 1))
    return returns


def has_enough(window: Returns) -> bool:
    """Whether one series' window has enough one-day returns to fit a model."""
    return bool(np.count_nonzero(~np.isnan(daily(window))) >= FEWEST_RETURNS)


def spans(returns: Returns) -> np.ndarray:
    """For each day, the number of days since the last price; 1 where there is no gap."""
    return returns.spans if isinstance(returns, Observed) else np.ones(returns.shape, dtype=int)


def moves(returns: Returns) -> Floats:
    """The log return since the last price."""
    return returns.moves if isinstance(returns, Observed) else returns


def earnings(returns: Returns) -> np.ndarray:
    """Marks the returns that hold an earnings announcement."""
    return returns.earnings if isinstance(returns, Observed) else np.zeros(returns.shape, bool)


def undated(returns: Returns) -> Returns:
    """The same returns without their earnings marks, for a model that is not told of them."""
    if isinstance(returns, Observed):
        return replace(returns, earnings=np.zeros_like(returns.earnings))
    return returns


def move_table(prices: pd.DataFrame) -> pd.DataFrame:
    """The log return since the last price, on each day that has one: what the models forecast."""
    return np.log(prices.ffill()).diff().mask(np.isnan(seen_prices(prices.to_numpy()))).iloc[1:]


def since_last_price(values: Floats, returns: Returns) -> Floats:
    """Sum daily `values` over the days that each of one series' moves spans."""
    span, sums = spans(returns), np.array(values, dtype=float)
    for day in np.flatnonzero(span > 1):
        sums[day] += sums[day - 1]
    return sums


def one_day_news(returns: Returns, split: int) -> Floats:
    """Returns for a model that knows no gaps, with the first `split` days as its window.

    A move across a gap becomes the one day's shock that MHN-GARCH's filter takes it for.
    """
    if not isinstance(returns, Observed):
        return returns
    news = returns.moves.copy()
    deviation = np.broadcast_to(np.nanstd(returns.returns[:split], axis=0), news.shape)
    for at in zip(
        *np.nonzero((returns.spans > 1) & ~np.isnan(news) & (deviation > 0)), strict=True
    ):
        span = float(returns.spans[at])
        z = news[at] / (deviation[at] * math.sqrt(span))
        news[at] = deviation[at] * last_shock(z, span, math.sqrt(span))
    return news
