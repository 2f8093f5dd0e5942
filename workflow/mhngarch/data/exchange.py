"""Trading days, from exchange_calendars. Beyond a calendar's end, its weekdays all count."""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from mhngarch.errors import InputError
from mhngarch.sheets.options import setting

# `AUTO` asks for each underlying's own calendar, or else the default.
DEFAULT_EXCHANGE, ALWAYS_OPEN, AUTO = "XNYS", "24/7", "auto"
_YEARS = 8


@lru_cache(maxsize=16)
def _calendar(exchange: str, year: int) -> Any:
    """The exchange's calendar, from the December before `year` to eight years on.

    It is cut to the years that exchange_calendars knows. If `year` is later, it has their last.
    """
    import exchange_calendars

    names = exchange_calendars.get_calendar_names()
    if not isinstance(exchange, str) or exchange.upper() not in map(str.upper, names):
        raise InputError(
            f"{setting('exchange')} is {exchange!r}, which exchange_calendars does not know. "
            "Use a market identifier code such as XNYS, XEUR, XLON or XTKS, 24/7 or auto."
        )
    name = next(name for name in names if name.upper() == exchange.upper())
    start, end = pd.Timestamp(year - 1, 12, 1), pd.Timestamp(year + _YEARS, 1, 1)
    try:
        return exchange_calendars.get_calendar(name, start=start, end=end)
    except ValueError:
        kind = type(exchange_calendars.get_calendar(name))
    first, last = max(start, kind.bound_min() or start), min(end, kind.bound_max() or end)
    if year < first.year:
        raise InputError(
            f"The calendar {name} has no holidays for {year}. Check the quote date, or set "
            f"{setting('exchange')} to 24/5, which counts every weekday."
        )
    return exchange_calendars.get_calendar(name, start=min(first, last.replace(month=1)), end=last)


def _too_early(calendar: Any, date: pd.Timestamp) -> InputError:
    return InputError(
        f"{date:%Y-%m-%d} is before the first session of the calendar {calendar.name}, "
        f"{calendar.first_session:%Y-%m-%d}. Check the quote date, or set {setting('exchange')} "
        "to 24/5, which counts every weekday."
    )


def _sessions(exchange: str, date: pd.Timestamp) -> np.ndarray:
    """The trading days of the calendar around `date`. Refuses a date before the first."""
    calendar = _calendar(exchange, date.year)
    if date < calendar.first_session:
        raise _too_early(calendar, date)
    return calendar.sessions.to_numpy().astype("datetime64[D]")


def require_exchange(exchange: str, date: pd.Timestamp) -> None:
    """Refuse an unknown exchange, or a date before its calendar begins."""
    if exchange != AUTO:
        _sessions(exchange, date)


def is_session(exchange: str, date: pd.Timestamp, days: np.ndarray) -> np.ndarray:
    """Whether the exchange is open on each of `days`, none of which is before `date`."""
    return trading_days(exchange, date, days) > trading_days(exchange, date, days - 1)


def last_known_day(exchange: str, date: pd.Timestamp) -> pd.Timestamp:
    """The last day whose holidays are known, in the calendar that is loaded for `date`."""
    calendar = _calendar(exchange, date.year)
    bound = calendar.bound_max()
    return bound if bound and bound.year < date.year + _YEARS else calendar.last_session


def trading_days(exchange: str, date: pd.Timestamp, ends: Any) -> np.ndarray:
    """How many sessions follow `date`, up to and including each of `ends`."""
    sessions, week = _sessions(exchange, date), _calendar(exchange, date.year).weekmask
    unknown_from = np.datetime64(last_known_day(exchange, date), "D") + 1

    def count(days: np.ndarray) -> np.ndarray:
        beyond = np.maximum(np.busday_count(unknown_from, days + 1, week), 0)
        return sessions.searchsorted(days, "right") + beyond

    return count(np.asarray(ends, "datetime64[D]")) - count(np.array(np.datetime64(date, "D")))


def session_at(exchange: str, moment: pd.Timestamp) -> pd.Timestamp:
    """The date of the last session to have opened by `moment`.

    A moment without a time zone is in the exchange's own time.
    """
    calendar = _calendar(exchange, moment.year)
    if moment.tz is None:
        moment = moment.tz_localize(calendar.tz, ambiguous=True, nonexistent="shift_forward")
    if not len(opened := calendar.opens.index[calendar.opens <= moment]):
        raise _too_early(calendar, moment)
    if len(opened) < len(calendar.opens):
        return opened[-1]
    opening = calendar.opens.iloc[-1].tz_convert(calendar.tz).tz_localize(None) - opened[-1]
    day = np.datetime64(moment.tz_convert(calendar.tz).tz_localize(None) - opening, "D")
    latest = pd.Timestamp(np.busday_offset(day, 0, "backward", calendar.weekmask))
    return latest if latest > last_known_day(exchange, latest) else opened[-1]


@lru_cache(maxsize=10_000)
def closing_time(exchange: str, day: pd.Timestamp) -> pd.Timestamp:
    """When the exchange closes on `day`, in its own zone, half days included.

    On a day that is no known session, it is the time at which the sessions around it close.
    """
    try:
        calendar = _calendar(exchange, day.year - day.year % _YEARS)  # One load serves many years.
    except InputError:  # Its calendar begins later, and its present hours must do.
        calendar = _calendar(exchange, pd.Timestamp.now().year)
    at = int(calendar.sessions.searchsorted(day))
    around = slice(at, at + 1) if day in calendar.sessions else slice(max(at - 5, 0), at + 5)
    clock = max(close.tz_convert(calendar.tz).time() for close in calendar.closes.iloc[around])
    return pd.Timestamp.combine(day, clock).tz_localize(calendar.tz)
