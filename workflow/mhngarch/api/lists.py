"""Read earnings dates and dividends into DataFrames."""

from typing import Any

import pandas as pd

from mhngarch.api import arguments
from mhngarch.data import dividends
from mhngarch.data.earnings import calendar_file
from mhngarch.errors import DataWarning
from mhngarch.output.notes import warn
from mhngarch.sheets.fields import Headers
from mhngarch.sheets.options import ReadOptions


def read_earnings(
    source: Any,
    ticker: str | None = None,
    *,
    columns: Headers = None,
    date_order: str = "auto",
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a calendar into ticker, date and timing, to look at or to give as `earnings`.

    Parameters
    ----------
    source : path, DataFrame or dict
        A table of dates, or the dates by ticker.
    ticker : str, optional
        The stock of a calendar that names none.
    columns : dict, optional
        Headers that are not recognised, by field: ticker, date, timing, event, zone or reported.
    date_order, encoding : str, optional
        As for `read_prices`.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import pandas as pd
    >>> frame = pd.DataFrame({"Firm": ["KO"], "Day": ["14-Feb-23"], "Slot": ["BMO"]})
    >>> mhngarch.read_earnings(frame, columns={"ticker": "Firm"})
      ticker       date  timing
    0     KO 2023-02-14  before
    """
    name = None if ticker is None else arguments.ticker("ticker", ticker)
    options = ReadOptions(date_order, encoding=encoding)
    calendar = calendar_file.read_earnings(source, options, name, columns=columns)
    warn(calendar.notes, DataWarning)
    return calendar.table


def read_dividends(
    source: Any,
    *,
    columns: Headers = None,
    date_order: str = "auto",
    decimal: str = "auto",
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read cash dividends into one row each, to look at or to give as `dividends`.

    Parameters
    ----------
    source : path, DataFrame or dict
        Anything that `dividends` takes.
    columns : dict, optional
        Headers that are not recognised, by field: ticker, date (the ex-date), days (trading days
        ahead), amount, currency or type.
    date_order, decimal, encoding : str, optional
        As for `read_prices`.

    Returns
    -------
    DataFrame

    Examples
    --------
    >>> import pandas as pd
    >>> frame = pd.DataFrame({"Symbol": ["KO"], "Ex-Date": ["15-Mar-28"], "Brutto": [0.5]})
    >>> mhngarch.read_dividends(frame, columns={"amount": "Brutto"})[["ticker", "date", "amount"]]
      ticker       date  amount
    0     KO 2028-03-15     0.5
    """
    options = ReadOptions(date_order, decimal, encoding)
    listed = dividends.read_dividends(source, options, columns=columns)
    warn(listed.notes, DataWarning)
    return listed.table
