"""Tell halted and stale prices from traded ones.

Prices are (days,) or (days, assets), as they came, with NaN for a blank. A vendor shows a halt by
blanks or by repeating the last close, and both are treated alike.
"""

import numpy as np
from numpy.typing import NDArray

from mhngarch.arrays import STALE_DAYS, Floats

# Real prices on a coarse tick repeat for a few days.
LONG_RUN = 10


def idle_days(prices: Floats) -> NDArray[np.intp]:
    """For each day, the days since the price last changed; 0 on a day with a new price.

    No later day is used. A trade can be made at a close only if this is 0. Days before a listing
    count as halted.
    """
    rows = np.arange(len(prices)).reshape(-1, *[1] * (prices.ndim - 1))
    priced = ~np.isnan(prices)
    latest = np.take_along_axis(prices, np.maximum.accumulate(np.where(priced, rows, 0)), axis=0)
    new = priced.copy()
    new[1:] &= prices[1:] != latest[:-1]
    return rows - np.maximum.accumulate(np.where(new, rows, -STALE_DAYS))


def is_halted(prices: Floats) -> NDArray[np.bool_]:
    """Whether, at each close, the last five days have brought no new price."""
    return idle_days(prices) >= STALE_DAYS


def seen_prices(prices: Floats, hindsight: int = 0) -> Floats:
    """The prices for the variance filter: repeats on halted days are replaced by NaN.

    Each row depends on the rows up to it alone, except in the first `hindsight` rows. Those are an
    estimation window, in which the whole of each long run is blanked.
    """
    seen = np.where(is_halted(prices), np.nan, prices)
    if hindsight:
        seen[:hindsight] = np.apply_along_axis(without_long_runs, 0, prices[:hindsight])
    return seen


def long_runs(prices: Floats) -> list[NDArray[np.intp]]:
    """The rows of each long run of one repeated price.

    A run at the series' end counts sooner, because the last days decide every forecast.
    """
    priced = np.flatnonzero(~np.isnan(prices))
    changes = np.flatnonzero(np.diff(prices[priced]) != 0) + 1
    starts, stops = np.append(0, changes), np.append(changes, len(priced))
    long = stops - starts > np.where(stops == len(priced), STALE_DAYS, LONG_RUN)
    return [priced[start:stop] for start, stop in zip(starts[long], stops[long], strict=True)]


def without_long_runs(prices: Floats) -> Floats:
    """The prices with each long run of one price blanked, but for a single day.

    That day is the run's first, or its last if the series starts with the run.
    """
    cleaned = prices.copy()
    for run in long_runs(prices):
        cleaned[run[:-1] if np.isnan(prices[: run[0]]).all() else run[1:]] = np.nan
    return cleaned
