"""Choose the trading calendar that counts a chain's days to expiry, and its days per year."""

import numpy as np
import pandas as pd

from mhngarch.data.exchange import ALWAYS_OPEN, AUTO, DEFAULT_EXCHANGE, is_session, trading_days
from mhngarch.output.notes import Note, listing
from mhngarch.quotes.roots import known_calendar
from mhngarch.sheets.options import setting

_YEAR_TOLERANCE = 0.1


def home_of(chain: pd.DataFrame) -> str | None:
    """The calendar of a chain's own market, from its `calendar` column or its ticker; or None."""
    if "calendar" in chain and len(named := chain["calendar"].dropna()):
        return str(named.iloc[0])
    european = "exercise" in chain and bool((chain["exercise"] == "european").all())
    return known_calendar(chain["ticker"].iloc[0], european)


def _year_of(exchange: str) -> float:
    return 365.0 if exchange == ALWAYS_OPEN else 252.0


def _suits(days_per_year: float, exchange: str) -> bool:
    return abs(days_per_year / _year_of(exchange) - 1) < _YEAR_TOLERANCE


def clock_of(chain: pd.DataFrame, exchange: str, days_per_year: float) -> tuple[str, float]:
    """The calendar and the days per year to use for a chain.

    A `days_per_year` that does not suit the calendar is replaced, since it would bias the annual
    volatilities.
    """
    if exchange == AUTO:
        usual = ALWAYS_OPEN if _suits(days_per_year, ALWAYS_OPEN) else DEFAULT_EXCHANGE
        exchange = home_of(chain) or usual
    return exchange, days_per_year if _suits(days_per_year, exchange) else _year_of(exchange)


def _misfit(chain: pd.DataFrame, expiries: np.ndarray, exchange: str, is_guess: bool) -> str:
    """Why the chain's dates do not suit the calendar `exchange`, or "" if they do."""
    date, home = chain["date"].iloc[0], home_of(chain)
    days = trading_days(exchange, date, expiries)
    if home and home != exchange and (trading_days(home, date, expiries) != days).any():
        return f"it trades on {home}'s"
    # Until 2015, American contracts were dated the Saturday after their last session.
    weekdays = pd.DatetimeIndex(expiries).day_of_week.to_numpy()
    old = (weekdays == 5) & (expiries < np.datetime64("2016"))
    dates = np.append(np.datetime64(date, "D"), expiries[~old])
    if len(closed := dates[~is_session(exchange, date, dates)]):
        return f"that has no session on {listing(closed.astype(str).tolist(), 3)}"
    # New York's contracts mostly end on the last session of a week.
    midweek = trading_days(exchange, date, expiries + (6 - weekdays)) > days
    if is_guess and not home and exchange == DEFAULT_EXCHANGE and len(days) > 2 and midweek.all():
        return "none of its expiries is at the end of a week, as most are there"
    return ""


def clock_notes(
    chain: pd.DataFrame, name: str, expiries: pd.Series, asked: str, days_per_year: float
) -> list[Note]:
    """Notes on a calendar that was chosen for the user, or that the `expiries` do not suit."""
    ticker, notes = chain["ticker"].iloc[0], []
    exchange, year = clock_of(chain, asked, days_per_year)
    if (asked == AUTO and exchange != DEFAULT_EXCHANGE) or year != days_per_year:
        message = f"{ticker}'s days are counted on the calendar {exchange}, at {year:g} a year."
        if overruled := year != days_per_year != _year_of(DEFAULT_EXCHANGE):
            message += f" {setting('days_per_year')} is {days_per_year:g}, which does not suit it."
        notes.append(Note("wrong_calendar" if overruled else "calendar", ticker, message))
    days = np.unique(expiries.to_numpy().astype("datetime64[D]"))
    if cause := _misfit(chain, days, exchange, asked == AUTO):
        message = (
            f"{name} is counted on the calendar {exchange}, but {cause}. Check the dates, or set "
            f"{setting('exchange')} to its own market's."
        )
        notes.append(Note("wrong_calendar", ticker, message))
    return notes
