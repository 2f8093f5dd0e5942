"""Detect price moves that look like an unadjusted split, or are otherwise very large."""

import numpy as np
from numpy.typing import NDArray

from mhngarch.arrays import Floats

# The days for which a move still drives tomorrow's forecasts.
RECENT_DAYS = 63
_SPLIT_LIKE_FACTOR = 1.8
# Beyond this, a split is the likelier cause even on an earnings day.
_LARGEST_NEWS_FACTOR = 2.75
# A fall by a third or a quarter is also what bad news looks like, so it has to match closely.
_TOLERANCE = 0.025
_LARGE_MOVE, _LARGE_DEVIATIONS = 0.15, 6
_USUAL_DAYS = 250


def moves(prices: Floats) -> Floats:
    """Each row's log return since the previous price, across any gap; NaN without a price."""
    priced, found = np.flatnonzero(~np.isnan(prices)), np.full(len(prices), np.nan)
    found[priced[1:]] = np.diff(np.log(prices[priced]))
    return found


def _explained(prices: Floats, announced: NDArray[np.bool_] | None) -> NDArray[np.bool_]:
    """Whether each row's move holds an announcement, perhaps from a day without a price."""
    found = np.zeros(len(prices), dtype=bool)
    if announced is not None:
        priced = np.flatnonzero(~np.isnan(prices))
        found[priced[1:]] = np.diff(announced.cumsum()[priced]) > 0
    return found


def large_moves(
    prices: Floats, index: Floats, first: int, announced: NDArray[np.bool_] | None = None
) -> list[int]:
    """The rows from `first` on where a stock jumps, both outright and against the index.

    A jump is over 15% in logs, and far beyond the stock's usual moves. Earnings days, which
    `announced` marks, are left out.
    """
    total, own = moves(prices), moves(prices / index)
    large = (np.fmin(np.abs(total), np.abs(own)) > _LARGE_MOVE) & ~_explained(prices, announced)
    found = []
    for row in np.flatnonzero(large).tolist():
        earlier = np.abs(own[max(row - _USUAL_DAYS, 0) : row])
        if row >= first and np.isfinite(earlier).any():
            deviation = 1.5 * np.nanmedian(earlier)
            if abs(total[row]) > _LARGE_DEVIATIONS * deviation:
                found.append(row)
    return found


def suspected_splits(
    prices: Floats,
    index: Floats | None = None,
    recent: int = 0,
    announced: NDArray[np.bool_] | None = None,
) -> list[int]:
    """The rows of one series whose move looks like a split. `announced` marks earnings days.

    Falls of a quarter are too common in a long history, so 4-for-3 is sought from row `recent` on,
    and only in a stock that has an `index` to compare with.
    """
    total = moves(prices)
    found = (np.abs(total) > np.log(_SPLIT_LIKE_FACTOR)) | _near(total, 3 / 2)
    if index is not None:
        matching = _near(total, 4 / 3) | _near(moves(prices / index), 4 / 3)
        rows = large_moves(prices, index, recent) if matching.any() else []
        found[rows] |= matching[rows]
    if found.any():
        found &= ~(_explained(prices, announced) & (np.abs(total) < np.log(_LARGEST_NEWS_FACTOR)))
    return np.flatnonzero(found).tolist()


def _near(log_moves: Floats, ratio: float) -> NDArray[np.bool_]:
    """Whether each move is close to the fall that a split of `ratio` for one would cause."""
    return np.abs(log_moves + np.log(ratio)) < _TOLERANCE
