"""Check stocks against the index: for near-copies, wrong index closes and time zones."""

import math
from collections.abc import Sequence

import numpy as np

from mhngarch.arrays import Floats, centred, variance_of
from mhngarch.data.checks import Series, describe_jumps
from mhngarch.data.resemblance import DESCRIPTIONS, resemblance
from mhngarch.data.split_signs import moves
from mhngarch.output.notes import Note

_FEWEST_PAIRS = 30
# In standard errors. Among hundreds of unrelated series, three would be met by chance.
_CLEAR = 4
_LEAP, _CRASH, _LEAP_DEVIATIONS, _FOLLOWING = 0.04, 0.15, 8, 0.2
_USUAL_DAYS, _RECENT_DAYS = 250, 10


def _paired(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Both series on the days on which neither is missing."""
    both = ~np.isnan(first + second)
    return (first, second) if both.all() else (first[both], second[both])


def _correlation(first: Floats, second: Floats) -> float:
    """The correlation on common days; 0 if they are too few, or a series is constant."""
    x, y = _paired(first, second)
    if len(x) < _FEWEST_PAIRS:
        return 0.0
    x, y = centred(x), centred(y)
    return float(x @ y / spread) if (spread := math.sqrt((x @ x) * (y @ y))) else 0.0


def resemblance_notes(stock: Series, index: Series) -> list[Note]:
    """Note an index tracker or a cash-like series. Its risk is right, so either may be held."""
    own, market = _paired(stock.returns, index.returns)
    if len(own) < _FEWEST_PAIRS or not np.ptp(market):
        return []
    correlation, variance = _correlation(own, market), variance_of(own)
    kind = resemblance((1 - correlation**2) * variance, variance, variance_of(market))
    if not kind:
        return []
    evidence = {
        "near_copy": f"their correlation is {correlation:.3f}",
        "cash_like": f"it has {own.std() / market.std():.1%} of the index's volatility",
    }
    message = (
        f"{stock.ticker} is {DESCRIPTIONS[kind]}: {evidence[kind]}. Its risk is measured as any "
        "other's, but optimal weights without limits would lever it."
    )
    return [Note(kind, stock.ticker, message, warning=kind == "cash_like")]


def lone_index_notes(index: Series, stocks: Sequence[Series], first: int = 0) -> list[Note]:
    """Warn of a leap of the index, from row `first` on, that its stocks do not follow."""
    total = moves(index.prices)
    rows = np.flatnonzero(np.abs(total) > _LEAP)
    rows = rows[rows >= first]
    own = np.array([moves(stock.prices) for stock in stocks]) if len(rows) else np.empty(0)
    found = [row for row in rows.tolist() if _is_unfollowed(total, own, row)]
    if not found:
        return []
    message = (
        f"{describe_jumps(index, found)}, while the stocks hardly follow. Every stock's risk rests "
        "on that move, which is used as it stands; check the index's close."
    )
    return [Note("lone_index_move", index.ticker, message)]


def _is_unfollowed(index: Floats, stocks: Floats, row: int) -> bool:
    """Whether the move in `row` is far from what the day's stocks imply. No later day is used."""
    if not len(stocks) or not len(stocks := stocks[~np.isnan(stocks[:, row])]):
        return False
    days = slice(max(row - _USUAL_DAYS, 0), row)
    market, basket = _paired(index[days], np.nan_to_num(stocks[:, days]).mean(axis=0))
    if _correlation(market, basket) < _FOLLOWING:
        # Unrelated series say little, but few crashes leave them all untouched.
        return bool(abs(index[row]) > max(_CRASH, 5 * np.abs(stocks[:, row]).max()))
    # Stocks fall by at least a part of what their loading predicts, and the index by no more than
    # they explain, give or take its recent errors.
    loading, slope = market @ basket / (market @ market), market @ basket / (basket @ basket)
    errors, today = market - slope * basket, stocks[:, row].mean()
    usual = math.sqrt(max(np.mean(errors**2), np.mean(errors[-_RECENT_DAYS:] ** 2)))
    is_left_behind = today / (loading * index[row]) < 1 / 3
    return bool(is_left_behind and abs(index[row] - slope * today) > _LEAP_DEVIATIONS * usual)


def _clipped(returns: Floats) -> Floats:
    """Winsorise at 1% on each side, so that one crash and its rebound do not pass for a lag."""
    ordered = np.sort(returns[~np.isnan(returns)])
    return np.clip(returns, ordered[len(ordered) // 100], ordered[~(len(ordered) // 100)])


def time_zone_notes(stock: Series, index: Series) -> list[Note]:
    """Warn if a stock follows the index's previous or next day more than its same day."""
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
