"""Download closes from Yahoo once, and keep them with their hash."""

import hashlib
import io
import time
from collections.abc import Mapping
from datetime import date
from pathlib import Path

import pandas as pd

from mhngarch.data.price_table import PriceTable
from mhngarch.data.yahoo.requests import Failure, Throttled, Unavailable, Unknown, request_closes
from mhngarch.errors import InputError
from mhngarch.output.files import atomic_path, write_text
from mhngarch.output.notes import Note, listing
from mhngarch.output.text import file_stem

# Seconds before each further round of the tickers that are still missing.
RETRY_WAITS = (2, 8, 30)
# After this many in a row, the outage is Yahoo's or the network's and not one symbol's.
_OUTAGES_TO_END_A_ROUND = 2


def kept_file(symbol: str, start: date | None, end: date | None, folder: Path) -> Path:
    """The file in `folder` that stores a symbol's download for this window."""
    return Path(folder) / f"{file_stem(symbol)}_{start or 'first'}_{end or 'last'}.csv"


def yahoo_prices(
    symbols: Mapping[str, str], start: date | None, end: date | None, folder: Path
) -> PriceTable:
    """Closes for each ticker's Yahoo symbol from `start` to `end`, inclusive.

    Only symbols that `folder` lacks for this window are requested.
    """
    files = {ticker: kept_file(symbol, start, end, folder) for ticker, symbol in symbols.items()}
    missing = {ticker: symbols[ticker] for ticker, file in files.items() if not file.exists()}
    closes = {ticker: _verified(file) for ticker, file in files.items() if ticker not in missing}
    failures = _download_all(missing, files, start, end)
    if failures:
        raise _download_error(failures, symbols)
    closes |= {ticker: _verified(files[ticker]) for ticker in missing}

    prices = pd.DataFrame({ticker: closes[ticker] for ticker in symbols}).sort_index()
    note = Note(
        "column",
        "",
        "The prices from Yahoo are its column 'Close', adjusted for splits but not for dividends. "
        "They were downloaded once and match the hashes kept with them.",
        warning=False,
    )
    sources = {ticker: f"Yahoo's {symbol}" for ticker, symbol in symbols.items()}
    return PriceTable(prices.rename_axis("date"), sources, (note,))


def _download_all(
    symbols: Mapping[str, str], files: Mapping[str, Path], start: date | None, end: date | None
) -> dict[str, Failure | None]:
    """Download and store each symbol, with retries.

    Returns the failure of each ticker that is still missing, or None if it was never requested.
    """
    failures: dict[str, Failure | None] = dict.fromkeys(symbols)
    for wait in (0, *RETRY_WAITS):
        pending = [ticker for ticker, why in failures.items() if not isinstance(why, Unknown)]
        if pending and wait:
            time.sleep(wait)
        outages = 0
        for ticker in pending:
            del failures[ticker]
            try:
                _keep(request_closes(symbols[ticker], start, end), files[ticker])
            except Failure as failure:
                # It goes to the back of the queue, so that it cannot hold up the others.
                failures[ticker] = failure
            if isinstance(failures.get(ticker), Throttled):
                return failures
            outages = outages + 1 if isinstance(failures.get(ticker), Unavailable) else 0
            if outages == _OUTAGES_TO_END_A_ROUND:
                break
    return failures


def _hash_file(file: Path) -> Path:
    return file.with_name(f"{file.name}.sha256")


def _keep(closes: pd.Series, file: Path) -> None:
    """Store downloaded closes as CSV, with their SHA-256 hash in a file beside it."""
    data = closes.rename("Close").rename_axis("Date").to_csv(lineterminator="\n").encode()
    try:
        # The hash goes first, so that an interrupted run never leaves prices without one.
        write_text(_hash_file(file), f"{hashlib.sha256(data).hexdigest()}  {file.name}\n")
        with atomic_path(file) as scratch:
            scratch.write_bytes(data)
    except OSError as error:
        raise InputError(f"The download cannot be kept in {file.parent}: {error}.") from None


def _verified(file: Path) -> pd.Series:
    """The closes in a stored download, which must match its stored hash."""
    try:
        data, recorded = file.read_bytes(), _hash_file(file).read_bytes().split()[:1]
    except OSError:
        data, recorded = b"", []
    if recorded != [hashlib.sha256(data).hexdigest().encode()]:
        raise InputError(
            f"The kept download {file} does not match its hash in {_hash_file(file).name}. Delete "
            "it to download it again; to use prices of your own, list them in `extra_prices`."
        )
    frame = pd.read_csv(io.BytesIO(data), index_col=0, parse_dates=True, converters={1: float})
    return frame["Close"]


def _download_error(
    failures: Mapping[str, Failure | None], symbols: Mapping[str, str]
) -> InputError:
    """One error for all failed downloads, with each cause and what the user can do."""
    by_cause: dict[str, list[str]] = {}
    for ticker, failure in failures.items():
        named = ticker if symbols[ticker] == ticker else f"{ticker} (as {symbols[ticker]})"
        by_cause.setdefault(str(failure or ""), []).append(named)
    unasked = by_cause.pop("", [])
    sentences = [f"No prices for {listing(names)}: {why}." for why, names in by_cause.items()]
    if unasked:
        sentences.append(f"Not requested after that: {listing(unasked)}.")
    if arrived := len(symbols) - len(failures):
        sentences.append(f"The prices of the other {arrived} are kept.")
    if any(not isinstance(failure, Unknown) for failure in failures.values()):
        sentences.append("The same command fetches the rest later.")
    absent = [
        t for t, why in failures.items() if not isinstance(why, Throttled | Unavailable | None)
    ]
    if absent:
        sentences.append(
            "A ticker may be delisted, or have another symbol there (`yahoo_symbols`). "
            f"To run without a stock, set `exclude: [{absent[-1]}]`."
        )
    return InputError(" ".join([*sentences, "`extra_prices: [FILE]` takes prices from a file."]))
