"""Prices as DataFrames: one row a date, oldest first, and one column a ticker."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from mhngarch.api import arguments
from mhngarch.arrays import TRADING_DAYS, Floats
from mhngarch.data import sample
from mhngarch.data.earnings.calendar_file import Calendar, read_earnings
from mhngarch.data.layouts.frames import closes_of
from mhngarch.data.price_files import read_price_files
from mhngarch.data.price_table import PriceTable
from mhngarch.data.tickers import spellings_of
from mhngarch.data.universe import Universe, check_alone, select_universe
from mhngarch.errors import DataWarning, InputError
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note, warn
from mhngarch.sheets.dates import parse_dates
from mhngarch.sheets.options import ReadOptions

Prices: TypeAlias = pd.DataFrame | pd.Series | PathLike | Sequence[PathLike]
_SHAPE = (
    "Give prices as a DataFrame with a DatetimeIndex and one column a ticker, or as the paths of "
    "files that hold them. Simulated log returns need an index named 'day', as from `simulate`."
)
_SIMULATED = Note(
    "calendar",
    "",
    "These are simulated returns: their days are shown as weekdays from 1970-01-02, and their "
    "prices start at 100.",
    warning=False,
)


def read_prices(
    paths: PathLike | Iterable[PathLike],
    *,
    date_order: str = "auto",
    decimal: str = "auto",
    encoding: str | None = None,
    price_column: str | None = None,
) -> pd.DataFrame:
    """Read daily closes from files or folders, in any of the usual vendors' layouts.

    Parameters
    ----------
    paths : path or list of paths
        CSV, TSV, xlsx or Parquet files, compressed or not, or folders of them.
    date_order : {"auto", "dmy", "mdy", "ymd"}
        How to read 01/02/2024. By default the file's other dates must settle it.
    decimal : {"auto", ".", ","}
        The decimal mark.
    encoding : str, optional
        The text encoding, such as "cp1252". By default it is detected.
    price_column : str, optional
        The column to take, such as "Adj Close". By default, the close.

    Returns
    -------
    DataFrame
        One row a date, oldest first, and one column a ticker; NaN where there is no price.
        `attrs["notes"]` says which columns were taken.

    Examples
    --------
    >>> mhngarch.sample_prices()[["SP500", "KO"]].to_csv("closes.csv")
    >>> list(mhngarch.read_prices("closes.csv"))
    ['SP500', 'KO']
    """
    files = [arguments.path("paths", path) for path in arguments.listed(paths)]
    table = read_price_files(files, ReadOptions(date_order, decimal, encoding, price_column))
    warn(table.notes, DataWarning)
    table.prices.attrs["notes"] = [note.message for note in table.notes]
    return table.prices


def sample_prices() -> pd.DataFrame:
    """The bundled sample: four years of daily closes, from skfolio.

    Returns
    -------
    DataFrame
        One row a date, and columns for the index SP500 and 20 stocks.

    Examples
    --------
    >>> prices = mhngarch.sample_prices()
    >>> prices.shape[1], str(prices.index[-1].date())
    (21, '2022-12-28')
    """
    table = sample.sample_prices()
    return table.prices.loc[sample.sample_start(table) :]


def _days(labels: pd.Index) -> pd.DatetimeIndex:
    """A frame's index as plain days. Text and times in a zone are read as they are in a file."""
    zoned = isinstance(labels, pd.DatetimeIndex) and labels.tz and not labels.is_normalized
    if zoned and (labels.minute % 30 == 0).all():
        # In UTC, an eastern market's midnight falls on the day before, which the reader knows.
        labels = labels.strftime("%Y-%m-%d %H:%M%z")
    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp()
    elif labels.inferred_type in ("date", "datetime"):
        labels = pd.DatetimeIndex([arguments.day("prices.index", label) for label in labels])
    elif labels.inferred_type == "string" and not labels.hasnans:
        cells = pa.chunked_array([pa.array([label.strip() for label in labels])])
        try:
            days = parse_dates(cells, "auto", lambda row: f"row {row + 1} of the prices").days
        except InputError as error:
            raise InputError(f"{error} In Python, use pandas.to_datetime with a format.") from None
        labels = pd.DatetimeIndex(days)
    if not isinstance(labels, pd.DatetimeIndex) or labels.isna().all():
        raise InputError(_SHAPE)
    days = labels.tz_localize(None).normalize().rename("date")
    if days.hasnans:
        raise InputError(f"Row {days.isna().argmax() + 1} of the prices has no date. Correct it.")
    if days.has_duplicates:
        twice = days[days.duplicated()][0]
        raise InputError(
            f"The prices need exactly one row for each date, and {twice:%Y-%m-%d} "
            "has several. Give daily closes."
        )
    return days


def _is_simulated(frame: pd.DataFrame) -> bool:
    """Whether these are log returns by numbered day, as `simulate` gives them."""
    days = frame.index.get_level_values(-1)
    is_numbered = days.name == "day" and days.dtype.kind in "iu"
    return is_numbered and bool((frame.select_dtypes("number") < 0).any().all())


def _path_prices(returns: pd.DataFrame) -> pd.DataFrame:
    """One path of log returns as closes on consecutive weekdays."""
    days = returns.index.get_level_values("day")
    if (np.diff(days) != 1).any():
        raise InputError(
            "Simulated returns must be one path, with its days in order and none left out. Of "
            "several, choose one, as in `paths.loc[0]`."
        )
    values = returns.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    if not (np.isfinite(values).all() and (values.std(axis=0) < 0.25).all()):
        raise InputError("Simulated returns must all be decimal log returns: 0.01 is 1%.")
    levels = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])
    dates = np.busday_offset(np.datetime64("1970-01-01"), np.arange(len(levels)))
    return pd.DataFrame(100 * np.exp(levels), pd.DatetimeIndex(dates), returns.columns)


def price_table(prices: Prices) -> PriceTable:
    """A user's closes, from a frame, a series or files, with their dates read and in order."""
    files: Any = prices if isinstance(prices, list | tuple) else [prices]
    if files and all(isinstance(file, str | os.PathLike) for file in files):
        return read_price_files([Path(file) for file in files], ReadOptions())
    if isinstance(prices, pd.Series):
        prices = prices.to_frame("series" if prices.name is None else str(prices.name))
    if not isinstance(prices, pd.DataFrame):
        raise InputError(_SHAPE)
    if _is_simulated(prices):
        return replace(price_table(_path_prices(prices)), notes=(_SIMULATED,))
    table = closes_of(prices.set_axis(_days(prices.index)).sort_index())
    frame = table.prices.rename(columns=str)
    if frame.columns.nlevels > 1 or frame.columns.has_duplicates:
        raise InputError("The prices need exactly one column for each ticker. Select the closes.")
    try:
        return replace(table, prices=frame.astype(float))
    except (TypeError, ValueError) as error:
        raise InputError(f"The prices must all be numbers: {error}.") from None


def columns_of(prices: pd.DataFrame, tickers: Iterable[str]) -> pd.DataFrame:
    """A copy of these columns. They are usually all, and pandas is slow to look names up."""
    return prices.copy() if prices.columns.tolist() == list(tickers) else prices[list(tickers)]


def earnings_calendar(
    earnings: Any, prices: Prices, tickers: Sequence[str] | None, index: str | None
) -> Calendar | None:
    """Read `earnings`. A calendar that names no ticker, as yfinance's, is the only stock's."""
    if earnings is None:
        return None
    names = arguments.tickers(tickers) or price_table(prices).prices.columns
    stocks = [name for name in names if not (index and spellings_of(str(index), [name]))]
    stocks = stocks or list(names)
    return read_earnings(earnings, ticker=stocks[0] if len(stocks) == 1 else None)


def earnings_table(earnings: Any, options: ReadOptions | None = None) -> pd.DataFrame:
    """Read an earnings calendar, and warn of what its reader has to say."""
    calendar = read_earnings(earnings, options)
    warn(calendar.notes, DataWarning)
    return calendar.table


def checked_universe(
    prices: Prices,
    index: str | None,
    tickers: Sequence[str] | None = None,
    start: str | None = None,
    end: str | None = None,
    days_per_year: float = TRADING_DAYS,
    earnings: pd.DataFrame | None = None,
) -> Universe:
    """Apply the workflow's checks to a user's prices, and put the index first."""
    table = price_table(prices)
    if index is None and len(table.prices.columns) == 1:
        index = table.prices.columns[0]
    if index is None:
        raise InputError("There are several series, so name the market index with `index`.")
    index, wanted = arguments.ticker("index", index), arguments.tickers(tickers)
    year = year_length(days_per_year)
    universe = select_universe(table, index, wanted, (), start, end, year, earnings)
    if _SIMULATED in table.notes:
        # A simulation has no holidays, splits or stale prices to warn of.
        universe = replace(universe, notes=(_SIMULATED,))
    warn(universe.notes, DataWarning)
    return universe


def checked_series(prices: pd.Series) -> Floats:
    """One series' closes in order, checked. They may be numbered instead of dated."""
    if not isinstance(prices, pd.Series):
        raise InputError("Give one Series of positive closes, not returns.")
    source = "the prices"
    if (
        prices.index.dtype.kind in "iuf"
        and prices.index.is_unique
        and not _is_simulated(prices.to_frame())
    ):
        prices = prices.sort_index().set_axis(pd.bdate_range("1970-01-01", periods=len(prices)))
        source = "numbered days, counted from 1970-01-01"
    closes, notes = check_alone(price_table(prices).prices.iloc[:, 0], source)
    warn(notes, DataWarning)
    return closes


def year_length(days_per_year: float) -> float:
    """Check the number of trading days in a year."""
    return arguments.number("days_per_year", days_per_year, "from 100 to 366", 100, 366)


def daily_rate(annual: float, days_per_year: float = TRADING_DAYS) -> float:
    """Check an annual, decimal rate, and return that of one trading day."""
    rate = arguments.number("rate", annual, "one annual, decimal rate (0.03 is 3%)", -0.1, 0.6)
    return rate / year_length(days_per_year)
