"""Infer the date, expiry, underlying and spot that a file's columns do not give.

They come from its titles, its time stamps or its name.
"""

import re
from contextlib import suppress
from datetime import timedelta, timezone
from itertools import pairwise
from pathlib import Path

import pandas as pd

from mhngarch.data.exchange import session_at
from mhngarch.data.tickers import ticker_from_file_name
from mhngarch.errors import InputError
from mhngarch.output.notes import Note
from mhngarch.quotes.columns import way_out
from mhngarch.quotes.contracts import Contracts
from mhngarch.quotes.roots import MORNING_ROOTS
from mhngarch.sheets.options import setting
from mhngarch.sheets.sheet import NoTableError

_SAVED = re.compile(
    r"(?P<day>[A-Z][a-z]{2,8}\.? \d{1,2},? \d{4}|\d\d?-[A-Za-z]{3}-\d{4}"
    r"|\d{1,4}[-/]\d\d?[-/]\d{1,4}),? (?:at |@ )?(?P<clock>\d{1,2}:\d\d(?::\d\d)?(?: ?[APap][Mm])?)"
    r" ?(?P<zone>[A-Z]{2,4})?(?:(?P<hours>[+-]\d{1,2})(?::(?P<minutes>\d\d))?)?"
)
_NAMED_DAY = re.compile(
    r"(?<!\d)(?:(?:19|20)\d\d([-_]?)\d\d\1\d\d|\d\d?-?[A-Za-z]{3}-?20\d\d)(?!\d)"
    # Barchart ends a name with the day of the download, month first.
    r"|(?:(?<=stacked-)|(?<=side-by-side-))\d\d-\d\d-20\d\d"
)
_TITLED_TICKER = re.compile(r"(?i:quotes?|options?|chain) for ([$^/]?[A-Z][A-Z0-9./-]*)(?![a-z])")
_NAMED_TICKER = re.compile(
    r"([a-z]+)_(?:eod|quotedata)|\$?([a-z.]+)-(?:options|volatility-greeks)-exp"
    r"|option-chain-[A-Z]+-([A-Z0-9&]+)-|.*QuoteFor([A-Z]+)"
)
_HOURS_FROM_UTC = {"UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "CEST": 2} | {
    f"{zone}{season}T": -5 - behind + (season == "D")
    for behind, zone in enumerate("ECMP")
    for season in "SD"
}
# A given date this near to an inferred one corrects it; one further off is meant for other files.
_CORRECTION = pd.Timedelta(days=4)
_CONTRACT = ["ticker", "date", "strike", "kind"]
# A quote date and the reason for it, worded to follow "because".
_Inference = tuple[pd.Timestamp, str]


def _title_text(contracts: Contracts) -> str:
    return " | ".join(cell for row in contracts.title for cell in row if cell)


def _dates_in_name(source: str) -> list[pd.Timestamp]:
    texts = [match[0].replace("_", "-") for match in _NAMED_DAY.finditer(Path(source).name)]
    days = (pd.to_datetime(text, errors="coerce") for text in texts)
    return sorted({day for day in days if pd.notna(day)})


def _saved_at(title: str, source: str) -> pd.Timestamp | None:
    """The time of the download, from a title or footer, on the user's clock.

    The vendors that write one put the month first, unless the file's name shows otherwise.
    """
    if match := _SAVED.search(title.replace(" | ", ", ")):
        with suppress(ValueError):
            day = match["day"]
            if figures := re.fullmatch(r"(\d\d?)[-/](\d\d?)[-/](\d+)", day):
                first, second, year = figures.groups()
                named = {(date.day, date.month) for date in _dates_in_name(source)}
                if int(first) > 12 or (int(first), int(second)) in named:
                    day = f"{second}/{first}/{year}"
            moment = pd.Timestamp(f"{day} {match['clock']}")
            if match["zone"] not in _HOURS_FROM_UTC:
                return moment
            hours = _HOURS_FROM_UTC[match["zone"]] + int(match["hours"] or 0)
            minutes = int(match["minutes"] or 0) * (-1 if hours < 0 else 1)
            return moment.tz_localize(timezone(timedelta(hours=hours, minutes=minutes)))
    return None


def _session_of(day: pd.Timestamp, exchange: str) -> pd.Timestamp:
    return session_at(exchange, day + pd.Timedelta(hours=23))


def _latest(rows: pd.DataFrame, name: str, exchange: str) -> tuple[pd.Timestamp, str]:
    """The trading session of a column's latest time, and that time in words.

    A time of trade without a zone is taken to be in UTC.
    """
    day = rows[name].max()
    texts = rows.loc[rows[name] == day, f"{name}_at"].drop_duplicates()
    in_utc = name == "traded" or bool(texts.str.contains(r":.*(?:Z|[+-]\d\d:?\d\d)$").any())
    latest = pd.to_datetime(texts, format="ISO8601", utc=in_utc, errors="coerce").max()
    if pd.isna(latest) or latest == latest.normalize():
        return _session_of(day, exchange), f"on {day:%Y-%m-%d}"
    return session_at(exchange, latest), f"at {latest:%Y-%m-%d %H:%M}{' UTC' * in_utc}"


def _inferred_date(contracts: Contracts, source: str, exchange: str) -> _Inference | None:
    """Infer the quote date from the time of the download, or the latest time stamp or trade."""
    if (saved := _saved_at(_title_text(contracts), source)) is not None:
        return session_at(exchange, saved), f"it was saved at {saved:%Y-%m-%d %H:%M}"
    for name, what in (("saved", "time stamp is"), ("traded", "trade was")):
        if name in contracts.rows and contracts.rows[name].notna().any():
            session, moment = _latest(contracts.rows, name, exchange)
            return session, f"its latest {what} {moment}"
    return None


def _date_in_name(source: str, first_expiry: pd.Timestamp, exchange: str) -> _Inference | None:
    # Chains are often named for their expiry, so a name counts only if it is before them all.
    found = [day for day in _dates_in_name(source) if day < first_expiry]
    if len(found) != 1:
        return None
    session = _session_of(found[0], exchange)
    closed = f"its name says {found[0]:%A %Y-%m-%d}, when {exchange} was closed"
    return session, "its name says so" if session == found[0] else closed


def stamped_dates(rows: pd.DataFrame) -> pd.Series | None:
    """The days of the time stamps, if some contract is quoted on several of them; else None."""
    if "saved" not in rows or rows["saved"].isna().any():
        return None
    days = rows.groupby(["ticker", "expiry", "strike", "kind"], dropna=False)["saved"].nunique()
    return rows["saved"] if days.max() > 1 else None


def quote_date(
    contracts: Contracts, source: str, given: pd.Timestamp | None, exchange: str
) -> tuple[pd.Timestamp, list[Note]]:
    """The quote date of a file without a date column: the `given` one, or one that is inferred.

    An inferred date comes with a note. A file that gives no hint is refused.
    """
    inferred = _inferred_date(contracts, source, exchange)
    if given is not None and not (inferred and abs(inferred[0] - given) > _CORRECTION):
        return given, []
    first_expiry = contracts.rows["expiry"].min()
    if not (inferred := inferred or _date_in_name(source, first_expiry, exchange)):
        raise InputError(
            f"{source} does not say on which day its quotes were taken; its first expiry is "
            f"{first_expiry:%Y-%m-%d}. Give {setting('quote_date')}, or `date` in Python. "
            f"{way_out(contracts.header, 'date')}"
        )
    date, reason = inferred
    message = (
        f"The quotes in {source} are taken to be of {date:%Y-%m-%d}, because {reason}. "
        f"If that is wrong, give {setting('quote_date')}."
    )
    return date, [Note("quote_date", "", message)]


def expiry_in_name(
    contracts: Contracts, source: str, given: pd.Timestamp | None
) -> tuple[pd.Timestamp, list[Note]]:
    """The expiry of a file that holds only one: the last date in its name."""
    rows, named = contracts.rows, _dates_in_name(source)
    quoted = rows["date"].max() if "date" in rows else given
    is_one = not rows.duplicated(list(rows.columns.intersection(_CONTRACT))).any()
    says_so = re.search("(?i)exp(?!ort)|option-chain-", Path(source).name)
    if named and is_one and (named[-1] > quoted if quoted else says_so or len(named) > 1):
        message = (
            f"The quotes in {source} are taken to expire on {named[-1]:%Y-%m-%d}, by its name."
        )
        return named[-1], [Note("quote_expiry", "", message)]
    raise NoTableError(
        f"{source} is no table of option quotes: it has no column for expiry. "
        f"{way_out(contracts.header, 'expiry')} A file of one expiry may have it in its name, as "
        "in exp-2024-06-21."
    )


def terms_in_name(rows: pd.DataFrame, source: str) -> None:
    """Add to the rows what a download's name says: NSE's market, or Barchart's monthly series."""
    name = Path(source).name
    if re.match(r"option-chain-[A-Z]+-", name):
        rows["in_india"] = True
    if re.search(r"-exp-[\d-]+-monthly", name) and "settlement" not in rows:
        rows["settlement"] = rows["ticker"].isin(MORNING_ROOTS).map({True: "open", False: None})


def title_spot(contracts: Contracts) -> float:
    """The spot from above the table: Cboe's "Last: 4500.5", or thinkorswim's LAST. Else NaN."""
    below = [
        f"Last: {lower[0]}" for upper, lower in pairwise(contracts.title) if upper[0] == "LAST"
    ]
    text = " | ".join([_title_text(contracts), *below])
    last = re.search(r"Last: *(\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d+(?:\.\d+)?)", text)
    return float(last[1].replace(",", "")) if last else float("nan")


def ticker_in_title(contracts: Contracts) -> str | None:
    """The underlying that a title such as "Option quotes for ACME" names, or None."""
    match = _TITLED_TICKER.search(_title_text(contracts))
    return match[1].lstrip("$") if match else None


def ticker_in_name(source: str) -> tuple[str, list[Note]]:
    """Guess the underlying from the file's name, with a note that says so."""
    name = Path(source).name
    vendor = _NAMED_TICKER.match(name)
    ticker = vendor[vendor.lastindex or 0].upper() if vendor else ticker_from_file_name(name)
    message = (
        f"{source} does not name its underlying, which is called {ticker}. "
        f"If that is wrong, give {setting('quote_ticker')}."
    )
    return ticker, [Note("quote_ticker", "", message)]
