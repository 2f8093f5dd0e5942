"""Find the coming trading days (sessions), from the calendar that past dates follow."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.data.exchange import last_known_day, trading_days
from mhngarch.errors import InputError
from mhngarch.output.notes import Note

# Tried in this order. Exchanges that share their holidays are listed once.
_EXCHANGES = (
    *("XNYS", "XLON", "XETR", "XPAR", "XTKS", "XHKG", "XSHG", "XBOM", "XTSE", "XASX", "XSWX"),
    *("XMAD", "XMIL", "XKRX", "BVMF", "XSTO", "XTAI", "XSES", "XJSE", "XMEX"),
)
_RECENT_DAYS = 370
_FEWEST_HOLIDAYS = 3
_UNKNOWN = "The prices' holidays are not those of an exchange that is recognised."
_DAY = np.timedelta64(1, "D")


def as_days(dates: Any) -> np.ndarray:
    """The dates as datetime64[D]. One with a time zone keeps its local day."""
    return pd.DatetimeIndex(dates).tz_localize(None).to_numpy().astype("datetime64[D]")


def next_sessions(dates: Any, until: Any, exchange: str | None = None) -> np.ndarray:
    """The sessions (datetime64[D]) after the last of `dates`, up to and including `until`.

    Without `exchange`, they follow the calendar whose holidays the dates show, or else the days
    of the week on which the dates fall.
    """
    days, end = as_days(dates), as_days([until])[0]
    later = np.arange(days[-1] + _DAY, end + _DAY)
    if not len(later):
        return later
    exchange = exchange or recognised_exchange(days)
    return later[_is_open(exchange, later)] if exchange else usual_days(days, days[-1], end)


def sessions_until(dates: Any, ends: Any) -> np.ndarray:
    """How many sessions follow the last of `dates`, up to and including each of `ends`."""
    days = as_days(ends)
    return next_sessions(dates, days.max(initial=as_days(dates)[-1])).searchsorted(days, "right")


def usual_days(dates: Any, after: Any, until: Any) -> np.ndarray:
    """The days after `after`, up to `until`, on the weekdays on which `dates` usually fall.

    Holidays are not removed.
    """
    first, last = as_days([after])[0], as_days([until])[0]
    days = np.arange(first + _DAY, last + _DAY)
    return days[np.is_busday(days, weekmask=_week(_recent(as_days(dates))))]


def recognised_exchange(dates: Any) -> str | None:
    """The exchange whose holidays best match the last year of `dates`, or None."""
    return _recognised(_recent(as_days(dates)).tobytes())


def _has_unknown_holidays(dates: Any) -> bool:
    """Whether the dates show holidays, but not those of an exchange that is known."""
    days = _recent(as_days(dates))
    usual = np.busday_count(days[0], days[-1] + _DAY, weekmask=_week(days))
    return usual - len(days) >= _FEWEST_HOLIDAYS and not recognised_exchange(days)


def unknown_holiday_notes(dates: Any) -> list[Note]:
    """Warn if the sessions until a report have to be counted without holidays."""
    message = (
        f"{_UNKNOWN} Coming earnings dates are counted without holidays, so one that follows a "
        "holiday comes sooner than shown."
    )
    return [Note("earnings_holidays", "", message)] if _has_unknown_holidays(dates) else []


def day_count_notes(dates: Any) -> list[Note]:
    """Warn if the sessions until an expiry or a dividend have to be counted without holidays."""
    message = (
        f"{_UNKNOWN} Coming holidays are counted as trading days, so an expiry or a dividend that "
        "follows one comes sooner than shown. `price_options` takes both in trading days too."
    )
    return [Note("wrong_calendar", "", message)] if _has_unknown_holidays(dates) else []


def calendar_end_notes(exchange: str, first: Any, last: Any) -> list[Note]:
    """Warn if `last` is beyond the holidays that the exchange's calendar knows."""
    if pd.Timestamp(last) <= (end := last_known_day(exchange, pd.Timestamp(first))):
        return []
    message = (
        f"The holidays of {exchange} are known up to {end:%Y-%m-%d}, so every later weekday is "
        "expected to be a session. A newer exchange_calendars may know more."
    )
    return [Note("calendar_ends", "", message)]


@lru_cache(maxsize=32)
def _recognised(packed_days: bytes) -> str | None:
    """`recognised_exchange` for days given as bytes, which unlike an array can be cached."""
    days = np.frombuffer(packed_days, "datetime64[D]")
    span = np.arange(days[0], days[-1] + _DAY)
    weekdays, traded = np.is_busday(span), np.isin(span, days)
    closed = weekdays & ~traded
    if closed.sum() < _FEWEST_HOLIDAYS or _week(days) != [True] * 5 + [False] * 2:
        return None
    best, lowest = None, np.inf
    for exchange in _EXCHANGES:
        try:
            known = span <= np.datetime64(last_known_day(exchange, pd.Timestamp(days[0])), "D")
            misses = np.count_nonzero((_is_open(exchange, span) != traded) & weekdays & known)
        except InputError:  # Its calendar begins later.
            continue
        if (holidays := np.count_nonzero(closed & known)) < _FEWEST_HOLIDAYS:
            continue
        if (share := misses / holidays) <= 1 / 3 and share < lowest:
            best, lowest = exchange, share
        if share <= 1 / 8:
            break
    return best


def _recent(days: np.ndarray) -> np.ndarray:
    return days[days >= days[-1] - _RECENT_DAYS * _DAY]


def _week(days: np.ndarray) -> list[bool]:
    """For each day from Monday to Sunday, whether `days` usually have a session on it."""
    if len(days) < 10:
        return [True] * 5 + [False] * 2
    counts = np.bincount(pd.DatetimeIndex(days).day_of_week, minlength=7)
    return (counts > counts.max() / 3).tolist()


def _is_open(exchange: str, consecutive: np.ndarray) -> np.ndarray:
    """Whether the exchange is open on each of some consecutive calendar days."""
    eve = pd.Timestamp(consecutive[0] - _DAY)
    return np.diff(trading_days(exchange, eve, consecutive), prepend=0) > 0
