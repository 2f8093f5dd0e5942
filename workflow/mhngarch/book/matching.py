"""Match a file's holdings to the model: what cannot be valued, and where the two disagree."""

import numpy as np
import pandas as pd

from mhngarch.book.today import Today
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted, listing
from mhngarch.positions.record import OPTION_KINDS, Holdings
from mhngarch.quotes.symbols import is_volatility_index

_LONGEST_YEARS = 30
# A file's stock price this far from the model's close is worth a caution, and a serious warning.
_ANOTHER_HOUR, _ANOTHER_PRICE = 0.005, 0.05


def holding_names(table: pd.DataFrame) -> pd.Index:
    """`KO` for a stock, and `KO 2023-03-17 57.5 put` for an option."""
    expiries = np.datetime_as_string(table["expiry"].to_numpy(), "D")
    rows = zip(table["ticker"], table["kind"], expiries, table["strike"], strict=True)
    names = [
        f"{t} {day} {k:.10g} {kind}" if kind in OPTION_KINDS else t for t, kind, day, k in rows
    ]
    return pd.Index(names, dtype="str", name="name")


def _obstacle(today: Today, ticker: str, kind: str, expiry: np.datetime64, reason: str) -> str:
    """Why a holding cannot be valued; empty if it can."""
    if kind in ("cash", "other"):
        return reason if kind == "other" else ""
    if (known := today.ticker_of(ticker)) is None:
        return "the model has no prices for its ticker, or too few to fit"
    if known in today.unusable:
        return today.unusable[known]
    if kind == "stock":
        return ""
    if is_volatility_index(ticker):
        return "an option on a volatility index, which follows a future"
    if expiry < today.date:
        return f"it expired before the model's last day, {today.date:%Y-%m-%d}"
    if expiry.astype("datetime64[Y]").astype(int) + 1970 > today.date.year + _LONGEST_YEARS:
        return f"it expires in more than {_LONGEST_YEARS} years"
    return ""


def split_unvalued(
    today: Today, table: pd.DataFrame, skip_unvalued: bool
) -> tuple[pd.DataFrame, pd.DataFrame, list[Note]]:
    """The holdings that can be valued, under the model's tickers; the others; and their warning."""
    columns = (table[name].to_numpy() for name in ("ticker", "kind", "expiry", "reason"))
    reasons = np.array([_obstacle(today, *row) for row in zip(*columns, strict=True)], dtype=str)
    table = table.set_axis(holding_names(table))
    kept = table[reasons == ""]
    pairs = zip(kept["ticker"], kept["kind"], strict=True)
    kept = kept.assign(ticker=[t if kind == "cash" else today.ticker_of(t) for t, kind in pairs])
    left_out = table[["quantity", "value"]].assign(reason=reasons)[reasons != ""]
    if left_out.empty:
        return kept, left_out, []
    causes = left_out.groupby("reason", sort=False).groups
    named = "; ".join(f"{listing(names.tolist(), 20)} ({why})" for why, names in causes.items())
    what = f"{counted(len(left_out), 'holding')} cannot be valued: {named}."
    if (kept["kind"] == "cash").all() and (skip_unvalued or len(left_out) > 1):
        raise InputError(f"{what} Nothing else is at risk. Give prices for the book's tickers.")
    if not skip_unvalued:
        raise InputError(
            f"{what} Add the missing prices or correct the book, or go on without these with "
            "`skip_unvalued=True` (--skip-unvalued)."
        )
    values = left_out["value"]
    worth = f", worth {values.abs().sum():,.0f} gross" if values.notna().any() else ""
    if worth and values.isna().any():
        worth += f" besides {values.isna().sum():,} of unknown value"
    return kept, left_out, [Note("unvalued", "", f"{what} Every figure leaves them out{worth}.")]


def stated_spots(table: pd.DataFrame) -> pd.Series:
    """The file's own price of each underlying for which it has one."""
    prices = table["price"].where(table["kind"] == "stock", table["underlying_price"])
    return prices[prices > 0].groupby(table["ticker"][prices > 0].to_numpy()).median()


def price_notes(today: Today, stated: pd.Series) -> list[Note]:
    """Warn of stock prices `stated` in the book that disagree with the model's last closes."""
    notes, closes = [], today.spots(stated.index.tolist())
    for (ticker, price), close in zip(stated.items(), closes, strict=True):
        if (gap := abs(np.log(price / close))) > _ANOTHER_HOUR:
            message = (
                f"The book prices {ticker} at {price:,.6g}, but the model's last close is "
                f"{close:,.6g} ({price / close - 1:+.1%}). The model's is used."
            )
            if far := gap > _ANOTHER_PRICE:
                message += " Check the dates, the currency, and for a split."
            notes.append(Note("book_price" if far else "other_price", str(ticker), message))
    return notes


def date_notes(today: Today, holdings: Holdings) -> list[Note]:
    """Warn if the book is dated otherwise than the model's last close.

    A file that was saved on the morning after that close is only worth a caution.
    """
    readings = [holdings.date] if holdings.date else holdings.possible_dates
    if (stated := min(readings, key=lambda day: abs(day - today.date), default=None)) is None:
        return []
    ahead = today.days_until(pd.DatetimeIndex([min(stated, today.date + pd.Timedelta(days=30))]))[0]
    if not ahead and stated >= today.date:
        return []
    remedy = "Update the model." if ahead else "Export the positions again, or fit with that `end`."
    message = (
        f"The book is dated {stated:%Y-%m-%d}, but the model's prices end on "
        f"{today.date:%Y-%m-%d}, and it is valued as of then. {remedy}"
    )
    return [Note("other_date" if ahead == 1 else "book_date", "", message)]
