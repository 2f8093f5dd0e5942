"""Warn where an earnings calendar may lack a report: before, between or after its dates."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from mhngarch.arrays import TRADING_DAYS
from mhngarch.data.earnings.announcements import Announcements
from mhngarch.data.instruments import may_report_earnings
from mhngarch.output.notes import Note, counted

# In years. Firms report each quarter or half-year, and the annual report comes late, so the one
# after it can follow within two months.
_QUARTER, _HALF_YEAR, _SOONEST = 0.25, 0.5, 1 / 6
_RECENT_GAPS = 8
# The share of a firm's shortest recent gap after which its next report may come, and the multiple
# of its usual gap that holds a report too many.
_EARLY, _HOLE = 0.9, 1.7


def unlisted_report_notes(
    announcements: Mapping[str, Announcements],
    dates: Any,
    stocks: Iterable[str],
    horizon: float,
    days_per_year: float = TRADING_DAYS,
) -> list[Note]:
    """Warn of each stock that may report within `horizon` trading days on a date not listed.

    `dates` are those of the prices. Without any `announcements` there is no calendar to mislead,
    and results carry the general caveat instead.
    """
    notes = []
    for ticker in stocks if announcements else ():
        own = announcements.get(ticker, Announcements())
        listed = _session_numbers(own, dates)
        if not len(listed) and not may_report_earnings(ticker):
            continue
        if (first := _first_unlisted_day(listed, days_per_year)) > horizon:
            continue
        earlier = [day for day, n in zip(own.past + own.coming, listed, strict=False) if n < first]
        when = "on any day" if first == 1 else f"from {counted(first, 'trading day')} ahead"
        after = f" (the earnings day before is {earlier[-1]})" if earlier else ""
        message = (
            f"{ticker} may report earnings {when}, on a date that the calendar lacks{after}. Its "
            "risk and option prices leave that move out; add the date, even roughly."
        )
        notes.append(Note("earnings_run_out", ticker, message))
    return notes


def late_start_notes(ticker: str, own: Announcements, priced_days: np.ndarray) -> list[Note]:
    """Warn if the stock's prices begin so long before its calendar that a report is missing."""
    if not (listed := own.past + own.coming) or not len(priced_days):
        return []
    years = (np.array(listed, "datetime64[D]") - priced_days[0]).astype(int) / 365.25
    if years[0] <= _HOLE * _usual_gaps(years)[1]:
        return []
    message = (
        f"The earnings calendar of {ticker} starts on {listed[0]}, {12 * years[0]:.0f} months "
        "after its prices. Earlier reports are fitted as ordinary days, which inflates its "
        "everyday risk; add their dates (in yfinance, raise `limit`)."
    )
    return [Note("earnings_late_start", ticker, message)]


def _session_numbers(own: Announcements, dates: Any) -> np.ndarray:
    """Each listed report's trading day, where 0 is the last of `dates` and 1 is tomorrow."""
    days = np.asarray(dates, "datetime64[D]")
    past = days.searchsorted(np.array(own.past, "datetime64[D]")) - (len(days) - 1)
    return np.concatenate([past, own.days_ahead]).astype(int)


def _usual_gaps(years: np.ndarray) -> tuple[float, float]:
    """The shortest and the typical time between a firm's latest reports, in years."""
    gaps = np.diff(years)
    gaps = gaps[gaps > _SOONEST / 2][-_RECENT_GAPS:]  # Nearer dates are one report, listed twice.
    if len(gaps) < 3:
        return _SOONEST, _QUARTER
    typical = min(float(np.quantile(gaps, 0.5, method="lower")), _HALF_YEAR)
    return _EARLY * min(float(gaps.min()), typical), typical


def _first_unlisted_day(listed: np.ndarray, days_per_year: float) -> int:
    """The first trading day ahead on which a report may fall that is not among `listed`."""
    if not len(listed):
        return 1
    shortest, typical = (gap * days_per_year for gap in _usual_gaps(listed / days_per_year))
    if listed[0] > typical + shortest / 2:
        return 1
    following = np.append(listed[1:], np.inf)
    has_room = (following - listed > _HOLE * typical) & (following - shortest >= 1)
    return max(round(listed[has_room][0] + shortest), 1)
