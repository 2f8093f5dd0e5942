"""Match a file's holdings to the model: what cannot be valued, and where the two disagree."""

import re

import numpy as np
import pandas as pd

from mhngarch.book import terms
from mhngarch.book.today import Today
from mhngarch.data.tickers import may_be_listed
from mhngarch.errors import InputError
from mhngarch.output.notes import Note, counted, listing
from mhngarch.positions.record import ADJUSTED, OPTION_KINDS, Holdings
from mhngarch.quotes.roots import NUMBERED_ROOT, root_of
from mhngarch.quotes.symbols import is_volatility_index

_LONGEST_YEARS = 30
# A price or a strike this many times below an index's level belongs to another security.
_ANOTHER_SECURITY = 10


def holding_names(table: pd.DataFrame) -> pd.Index:
    """`KO` for a stock, and `KO 2023-03-17 57.5 put` for an option."""
    expiries = np.datetime_as_string(table["expiry"].to_numpy(), "D")
    rows = zip(table["ticker"], table["kind"], expiries, table["strike"], strict=True)
    names = [
        f"{t} {day} {k:.10g} {kind}" if kind in OPTION_KINDS else t for t, kind, day, k in rows
    ]
    return pd.Index(names, dtype="str", name="name")


def _why_unpriced(today: Today, ticker: str) -> str:
    """Why the model lacks a ticker."""
    if re.fullmatch(NUMBERED_ROOT, ticker) and today.ticker_of(ticker.strip("0123456789")):
        return ADJUSTED
    # A run's fits do not record which series were too short.
    return "the model has no prices for its ticker, or too few to fit"


def _is_namesake(today: Today, ticker: str, known: str, level: float, has_shares: bool) -> bool:
    """Whether the book holds a security that only shares its name with the model's index.

    The book's `level` of prices tells. Without one, shares are the index's only in its spelling.
    """
    if not may_be_listed(ticker):
        return False
    if np.isnan(level):
        return has_shares and known != ticker
    return bool(level * _ANOTHER_SECURITY < today.spots([known])[0])


def _ticker_obstacles(today: Today, table: pd.DataFrame) -> dict[str, str]:
    """Why a ticker's holdings cannot be valued, for each ticker of which that is so."""
    table = table[~table["kind"].isin(["cash", "other"])]
    levels, shares = terms.stated_levels(table), set(table["ticker"][table["kind"] == "stock"])
    currencies = table[table["currency"] != ""].drop_duplicates(["ticker", "currency"])["ticker"]
    in_several = set(currencies[currencies.duplicated()])
    obstacles = {}
    for ticker in table["ticker"].unique():
        if (known := today.ticker_of(ticker)) is None:
            obstacles[ticker] = _why_unpriced(today, ticker)
        elif known in today.unusable:
            obstacles[ticker] = today.unusable[known]
        elif _is_namesake(today, ticker, known, levels.get(ticker, np.nan), ticker in shares):
            obstacles[ticker] = (
                f"a fund or a stock without prices, since the model's {known} is an index; "
                f"to hold the index, write {known}, at its level"
            )
        elif ticker in in_several:
            obstacles[ticker] = "it is held in several currencies; give each listing its own ticker"
    return obstacles


def _option_obstacle(today: Today, ticker: str, expiry: pd.Timestamp) -> str:
    """Why an option cannot be valued, though its underlying can; empty if it can."""
    if is_volatility_index(ticker):
        return "an option on a volatility index, which follows a future"
    if expiry < today.date:
        return f"it expired before the model's last day, {today.date:%Y-%m-%d}"
    if expiry.year > today.date.year + _LONGEST_YEARS:
        return f"it expires in more than {_LONGEST_YEARS} years"
    return ""


def _obstacles(today: Today, table: pd.DataFrame) -> np.ndarray:
    """Why each holding cannot be valued; empty if it can."""
    by_ticker, reasons = _ticker_obstacles(today, table), []
    for row in table[["ticker", "kind", "expiry", "reason"]].itertuples():
        if row.kind in ("cash", "other"):
            reasons.append(row.reason if row.kind == "other" else "")
        elif row.ticker in by_ticker or row.kind == "stock":
            reasons.append(by_ticker.get(row.ticker, ""))
        else:
            reasons.append(_option_obstacle(today, row.ticker, row.expiry))
    return np.array(reasons, dtype=str)


def _gross_worth(left_out: pd.DataFrame) -> str:
    """What the holdings are worth in each currency, for a message; empty if none has a value."""
    known = left_out.dropna(subset="value")
    sums = known["value"].abs().groupby(known["currency"].to_numpy()).sum()
    if sums.empty:
        return ""
    amounts = [
        f"{total:,.0f} {code if len(sums) > 1 else ''}".strip() for code, total in sums.items()
    ]
    unknown = len(left_out) - len(known)
    besides = f" besides {unknown:,} of unknown value" if unknown else ""
    return f", worth {' and '.join(amounts)} gross{besides}"


def _unvalued_notes(kept: pd.DataFrame, left_out: pd.DataFrame, skip_unvalued: bool) -> list[Note]:
    """Refuse holdings that cannot be valued, or with `skip_unvalued` warn of them."""
    if left_out.empty:
        return []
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
    return [Note("unvalued", "", f"{what} Every figure leaves them out{_gross_worth(left_out)}.")]


def _require_multipliers(today: Today, holdings: Holdings, kept: pd.DataFrame) -> None:
    """Refuse options that were taken for American if the model places them in another market."""
    home = terms.home_market(today).currency
    options = kept[kept["ticker"].isin(holdings.taken_for_us) & kept["kind"].isin(OPTION_KINDS)]
    abroad = [
        ticker
        for ticker in options["ticker"][options["currency"] == ""].unique()
        if not root_of(ticker).calendar and home not in ("", "USD")
    ]
    if abroad:
        raise InputError(
            f"The multiplier of the options on {listing(abroad)} is not known: the model's index "
            "is not American, and only US options have a standard one. Give the book a column "
            "`multiplier`, with the units under one contract, or 1 if the quantity is in units."
        )


def match_holdings(
    today: Today, holdings: Holdings, skip_unvalued: bool, currency: str = ""
) -> tuple[pd.DataFrame, pd.DataFrame, list[Note]]:
    """The holdings that can be valued; the others; and warnings about both.

    The first have the model's tickers and units of price. Each has a currency if any has, and each
    option its exercise, settlement and delivery. `currency` is the user's for the figures.
    """
    table = holdings.table.set_axis(holding_names(holdings.table))
    reasons = _obstacles(today, table)
    kept, left_out = table[reasons == ""], table.assign(reason=reasons)[reasons != ""]
    notes = _unvalued_notes(kept, left_out, skip_unvalued)
    _require_multipliers(today, holdings, kept)
    spelled = kept["ticker"]
    pairs = zip(spelled, kept["kind"], strict=True)
    kept = kept.assign(ticker=[t if kind == "cash" else today.ticker_of(t) for t, kind in pairs])
    kept, currency_notes = terms.with_currencies(today, holdings, kept, currency)
    kept, notes = terms.with_option_terms(today, kept), notes + currency_notes
    kept, unit_notes = terms.in_model_units(today, holdings, kept)
    names = holding_names(kept.assign(ticker=spelled.mask(kept["kind"] == "cash", kept["ticker"])))
    return kept.set_axis(names), left_out[["quantity", "value", "reason"]], notes + unit_notes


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
