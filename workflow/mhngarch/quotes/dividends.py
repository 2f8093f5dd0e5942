"""One stock's coming dividends, chosen from a user's list and checked against its spot."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mhngarch.data.dividends import Dividends
from mhngarch.data.tickers import nearest_ticker_hint, spellings_of
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted, listing
from mhngarch.pricing.dividends import CashDividends
from mhngarch.quotes.roots import HUNDREDTHS, root_of

# A single dividend above this share of the spot is more often in cents than real.
_LARGE = 0.15
# A regular dividend is overdue once this many of its usual gaps have passed.
_OVERDUE = 1.15
# The OCC adjusts strikes for a special dividend of at least 12.50 a contract.
_LEAST_ADJUSTED = 0.125


def own_rows(dividends: Dividends, ticker: str) -> pd.DataFrame:
    """The dividends of a ticker under any of its spellings, and those that name none."""
    table = dividends.table
    if "special" not in table:  # As version 0.4 pickled it.
        table = table.assign(currency="", special=False)
    return table[table["ticker"].isin(["", *spellings_of(ticker, table["ticker"].unique())])]


def _size_notes(cash: CashDividends, ticker: str, spot: float, longest: int) -> list[Note]:
    """Refuse dividends that add up to the spot, and warn of one that is suspiciously large."""
    days = max(longest, cash.days[0]) if longest else cash.days[-1]
    if (total := cash.paid_within(days)) >= spot:
        raise InputError(
            f"{ticker}'s dividends over the next {counted(days, 'trading day')} come to "
            f"{total:,.6g}, which is not below its spot of {spot:,.6g}. Give cash a share, in the "
            "unit of the stock's price."
        )
    if (largest := max(cash.amounts)) > _LARGE * spot:
        message = (
            f"{ticker}'s dividend of {largest:,.6g} is {largest / spot:.0%} of its spot. Check "
            "that it is in the price's unit, and that the strikes will not be adjusted for it."
        )
        return [Note("large_dividend", ticker, message)]
    return []


def _currency_notes(rows: pd.DataFrame, ticker: str) -> list[Note]:
    """Refuse dividends that cannot all be in the unit of the stock's price, or warn of a doubt."""
    codes = sorted(set(rows["currency"]) - {"", "$"})
    market = root_of(ticker).currency
    remedy = "Give them all in the unit of the stock's price."
    if len(codes) > 1:
        raise InputError(f"{ticker}'s dividends are in {listing(codes)}. {remedy}")
    if codes and market and codes[0] not in (market, HUNDREDTHS.get(market)):
        raise InputError(
            f"{ticker} trades in {market}, but its dividends are in {codes[0]}. {remedy}"
        )
    # A ticker that names no market is most often American, and London quotes most in pence.
    if not codes or codes[0] == (HUNDREDTHS.get(market, market) or "USD"):
        return []
    message = (
        f"{ticker}'s dividends are in {codes[0]}, and its price is taken to be. If not: {remedy}"
    )
    return [Note("dividend_currency", ticker, message)]


def _without_specials(
    rows: pd.DataFrame, days: np.ndarray, ticker: str
) -> tuple[pd.DataFrame, np.ndarray, list[Note]]:
    """Leave out coming special dividends, for which the exchange lowers the strikes instead."""
    adjusted = (rows["special"] & (rows["amount"] >= _LEAST_ADJUSTED)).to_numpy() & (days > 0)
    message = (
        f"{ticker}'s special dividend of {listing([f'{x:g}' for x in rows['amount'][adjusted]])} "
        "is left out, since strikes are lowered for it. To price it, remove its type."
    )
    notes = [Note("special_dividend", ticker, message)] if adjusted.any() else []
    return rows[~adjusted], days[~adjusted], notes


def _stops_short(rows: pd.DataFrame, days: np.ndarray, longest: int, year: float) -> bool:
    """Whether the usual gap between the listed ex-dates puts another within `longest` days."""
    gaps = rows["date"].sort_values().diff().dt.days.dropna().tail(8)
    return len(gaps) >= 2 and days.max() + _OVERDUE * gaps.median() * year / 365 < longest


def dividends_ahead(
    dividends: Dividends | None,
    ticker: str,
    spot: float,
    today: pd.Timestamp | None,
    count_days: Callable[[pd.DatetimeIndex], ArrayLike],
    days_per_year: float,
    longest: int = 0,
) -> tuple[CashDividends, list[Note]]:
    """The dividends of `ticker` that go ex after `today`, and what the user should know of them.

    `count_days` gives the trading days after today, up to and including each date. `longest` is
    the longest life of the options in question, in trading days.
    """
    none = CashDividends(days_per_year=days_per_year)
    if dividends is None or dividends.table.empty:
        return none, []
    if (rows := own_rows(dividends, ticker)).empty:
        hint = nearest_ticker_hint(ticker, dividends.table["ticker"].unique())
        message = f"{ticker} is not among the dividends, and is taken to pay no cash. {hint}"
        return none, [Note("dividends", ticker, message)]
    days = rows["days"].fillna(0).to_numpy(dtype=int, copy=True)
    if rows["date"].notna().any():
        if today is None:
            raise InputError(
                "This model has no dates, so it cannot count the days to an ex-date. Give "
                "`dividends` by trading day ahead, as in {21: 0.25}."
            )
        if (coming := (rows["date"] > today).to_numpy()).any():
            # An ex-date on a day without trading first shows in the next session's price.
            eves = pd.DatetimeIndex(rows["date"][coming]) - pd.Timedelta(days=1)
            days[coming] = np.asarray(count_days(eves)) + 1
    rows, days, notes = _without_specials(rows, days, ticker)
    notes += _currency_notes(rows[days > 0], ticker)
    amounts = rows["amount"][days > 0].groupby(days[days > 0]).sum()
    cash = CashDividends(tuple(amounts.index), tuple(amounts), days_per_year)
    notes += _size_notes(cash, ticker, spot, longest) if cash else []
    if past := int(np.sum(days <= 0)):
        day = "today" if today is None else f"{today:%Y-%m-%d}"
        message = f"{ticker} has {counted(past, 'dividend')} in the past (ex by {day}): left out."
        if not cash:
            message += " None is to come, so prices allow for none. Add the coming ex-dates."
        notes.append(Note("dividends" if cash else "past_dividends", ticker, message))
    if cash and _stops_short(rows, days, longest, days_per_year):
        message = (
            f"{ticker}'s last listed ex-date is {rows['date'].max():%Y-%m-%d}, and at their usual "
            f"pace another falls within the {longest:,} trading days priced. Add estimates of the "
            "later dividends."
        )
        notes.append(Note("dividends_end", ticker, message))
    return cash, notes
