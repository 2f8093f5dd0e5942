"""Positions as a DataFrame: one row a holding."""

import pandas as pd

from mhngarch.api import arguments
from mhngarch.errors import DataWarning
from mhngarch.output.files import PathLike
from mhngarch.output.notes import warn
from mhngarch.positions.read import read_holdings
from mhngarch.sheets.fields import Headers
from mhngarch.sheets.options import ReadOptions


def read_positions(
    path: PathLike | pd.DataFrame,
    *,
    converted: bool = False,
    date_order: str = "auto",
    decimal: str = "auto",
    encoding: str | None = None,
    columns: Headers = None,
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
        Whether the model's prices are all in the account's currency. If so, positions are restated
        at the file's exchange rates. If not, each keeps its own currency.
    date_order : {"auto", "dmy", "mdy", "ymd"}
        For dates that could be read in two ways.
    decimal : {"auto", ".", ","}
        For numbers that could be read in two ways.
    encoding : str, optional
        For text that is not UTF-8, such as "cp1252".
    columns : dict, optional
        Which header gives which column below, as in {"quantity": "Holding"}. "side" names one of
        long and short, and "ignore" one, or a list, that does not matter.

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
        - ``multiplier``: units a contract. Unless the file shows it, it is 100 for a US option, the
          exchange's for a known index, and else must be given.
        - ``value``: quantity times price times multiplier; for "other", as the file states it.
        - ``implied_vol``: annual, as a decimal.
        - ``group``: your own label, or the sector. Holdings in different groups are not summed.
        - ``delivery`` ("shares" or "cash") of an option, and the ``currency`` of the amounts.

        ``attrs`` has the file's ``date`` and ``currency``, where it gives them, and under
        ``columns`` what each header was read as.

    Raises
    ------
    InputError
        If the file has no tickers, lists trades, disagrees with its own values or totals, or has
        an unknown column whose cells could change what a row means.

    Examples
    --------
    >>> import pandas as pd
    >>> sheet = pd.DataFrame({"Name": ["KO", "XOM"], "Qty": [300, 200], "Way": ["Long", "Short"]})
    >>> mhngarch.read_positions(sheet, columns={"side": "Way"})["quantity"].tolist()
    [300.0, -200.0]
    """
    source = path if isinstance(path, pd.DataFrame) else arguments.path("path", path)
    arguments.flags(converted=converted)
    options = ReadOptions(date_order, decimal, encoding)
    holdings = read_holdings(source, converted=converted, options=options, columns=columns)
    warn(holdings.notes, DataWarning)
    day = holdings.date and f"{holdings.date:%Y-%m-%d}"
    holdings.table.attrs.update(date=day, currency=holdings.currency, source=holdings.source)
    holdings.table.attrs["columns"] = holdings.columns
    if holdings.possible_dates:
        holdings.table.attrs["possible_dates"] = [f"{d:%Y-%m-%d}" for d in holdings.possible_dates]
    if holdings.converted:
        holdings.table.attrs["converted"] = True
    if holdings.in_hundredths:
        holdings.table.attrs["in_hundredths"] = list(holdings.in_hundredths)
    return holdings.table
