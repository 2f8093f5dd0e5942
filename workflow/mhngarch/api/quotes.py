"""Read option quotes into a DataFrame."""

from collections.abc import Iterable
from typing import TypeAlias

import pandas as pd

from mhngarch.api import arguments
from mhngarch.data.exchange import AUTO, require_exchange
from mhngarch.errors import DataWarning
from mhngarch.output.files import PathLike
from mhngarch.output.notes import warn
from mhngarch.output.text import digest
from mhngarch.quotes.read import COLUMNS, read_quote_table
from mhngarch.sheets.fields import Headers
from mhngarch.sheets.options import ReadOptions

QuoteSource: TypeAlias = PathLike | Iterable[PathLike] | pd.DataFrame
Day: TypeAlias = str | pd.Timestamp | None


def read_quotes(
    paths: QuoteSource,
    date: Day = None,
    ticker: str | None = None,
    *,
    exchange: str = AUTO,
    date_order: str = "auto",
    decimal: str = "auto",
    encoding: str | None = None,
    columns: Headers = None,
) -> pd.DataFrame:
    """Read option quotes into one row a contract.

    Parameters
    ----------
    paths : path, list of paths or DataFrame
        Files or folders of quotes, as vendors give them.
    date, ticker : optional
        They serve files that give none, and choose from files that give several. If the files all
        name one underlying, `ticker` renames it.
    exchange : str
        The calendar that dates a download; by default the underlying's own, or New York's.
    date_order : {"auto", "dmy", "mdy", "ymd"}
    decimal : {"auto", ".", ","}
    encoding : str, optional
        These three are for files that do not say enough about themselves.
    columns : dict, optional
        Headers that are not recognised, by meaning, as in {"strike": "Basis"}.

    Returns
    -------
    DataFrame
        ticker, date, expiry, strike, kind, bid and ask, with each contract's terms. What had to be
        inferred is in `attrs["notes"]`.

    Examples
    --------
    >>> german = mhngarch.sample_quotes().rename(columns={"strike": "Basis"})
    >>> list(mhngarch.read_quotes(german, columns={"strike": "Basis"}))[:7]
    ['ticker', 'date', 'expiry', 'strike', 'kind', 'bid', 'ask']
    """
    if not isinstance(exchange, str):
        raise arguments.refusal("exchange", "a calendar's name, such as 'XNYS'", exchange)
    if not isinstance(paths, pd.DataFrame):
        paths = [arguments.path("paths", path) for path in arguments.listed(paths)]
    quotes = read_quote_table(
        paths,
        None if date is None else arguments.day("date", date),
        None if ticker is None else arguments.ticker("ticker", ticker),
        exchange,
        ReadOptions(date_order, decimal, encoding),
        columns,
    )
    warn(quotes.notes, DataWarning)
    quotes.table.attrs["notes"] = [note.message for note in quotes.notes]
    quotes.table.attrs["checksum"] = _checksum(quotes.table, exchange)
    return quotes.table


def _checksum(table: pd.DataFrame, exchange: str) -> str:
    rows = pd.util.hash_pandas_object(table).to_numpy()
    return digest(f"{exchange} {table.dtypes.tolist()}".encode() + rows.tobytes())


def quote_table(quotes: QuoteSource, exchange: str, columns: Headers) -> pd.DataFrame:
    """The quotes to calibrate to. An unchanged result of `read_quotes` is not read again."""
    if not (
        isinstance(quotes, pd.DataFrame)
        and columns is None
        and list(quotes) == COLUMNS
        and "checksum" in quotes.attrs
        and quotes.attrs["checksum"] == _checksum(quotes, exchange)
    ):
        quotes = read_quotes(quotes, exchange=exchange, columns=columns)
    require_exchange(exchange, quotes["date"].iloc[0])
    # pandas copies `attrs` at every step.
    table = quotes.copy(deep=False)
    table.attrs = {}
    return table
