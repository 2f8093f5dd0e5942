"""Positions as a DataFrame: one row a holding."""

import pandas as pd

from mhngarch.api import arguments
from mhngarch.errors import DataWarning
from mhngarch.output.files import PathLike
from mhngarch.output.notes import warn
from mhngarch.positions.read import read_holdings
from mhngarch.sheets.options import ReadOptions


def read_positions(
    path: PathLike | pd.DataFrame,
    *,
    converted: bool = False,
    date_order: str = "auto",
    decimal: str = "auto",
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a table of tickers and quantities, or a broker's export of positions.

    Lots and accounts are summed, and the reading is checked against any values and totals that the
    file states. Account numbers are not returned.

    Parameters
    ----------
    path : path or DataFrame
        A CSV, xlsx or Parquet file. It needs a ticker and a quantity, and may have any of the
        columns below. An option may be given by its symbol, such as ``KO230317P00057500``.
    converted : bool
        Whether the model's prices are all in the account's currency. Without it, positions in
        several currencies are refused. With it, they are restated at the file's exchange rates.
    date_order : {"auto", "dmy", "mdy", "ymd"}
        For dates that could be read in two ways.
    decimal : {"auto", ".", ","}
        For numbers that could be read in two ways.
    encoding : str, optional
        For text that is not UTF-8, such as "cp1252".

    Returns
    -------
    DataFrame
        One row a holding. A number that is not given is NaN, and text is empty.

        - ``ticker``: the stock, an option's underlying, or the currency of cash.
        - ``kind``: "stock", "call", "put", "cash", or "other" for what cannot be valued, in which
          case ``reason`` says what it is.
        - ``quantity``: shares, contracts or money; negative if short.
        - ``strike``, ``expiry``, ``exercise`` ("american" or "european") and ``settlement`` (at
          the "open" or the "close") of an option.
        - ``price`` and ``underlying_price``: money a share.
        - ``multiplier``: shares a contract; 100 for an option unless the file shows otherwise.
        - ``value``: quantity times price times multiplier; for "other", as the file states it.
        - ``implied_vol``: annual, as a decimal.
        - ``group``: your own label. Holdings in different groups are not summed.

        ``attrs`` has the file's ``date`` and ``currency``, where it gives them.

    Raises
    ------
    InputError
        If the file has no tickers, lists trades, has several currencies, or disagrees with its own
        values or totals.
    """
    source = path if isinstance(path, pd.DataFrame) else arguments.path("path", path)
    arguments.flags(converted=converted)
    options = ReadOptions(date_order, decimal, encoding)
    holdings = read_holdings(source, converted=converted, options=options)
    warn(holdings.notes, DataWarning)
    day = holdings.date and f"{holdings.date:%Y-%m-%d}"
    holdings.table.attrs.update(date=day, currency=holdings.currency, source=holdings.source)
    if holdings.possible_dates:
        holdings.table.attrs["possible_dates"] = [f"{d:%Y-%m-%d}" for d in holdings.possible_dates]
    if holdings.converted:
        holdings.table.attrs["converted"] = True
    if holdings.in_hundredths:
        holdings.table.attrs["in_hundredths"] = list(holdings.in_hundredths)
    return holdings.table
