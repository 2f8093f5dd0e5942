"""Closing prices from a DataFrame, chosen as they would be from a file."""

import numpy as np
import pandas as pd

from mhngarch.data.layouts.extract import sheet_quotes
from mhngarch.data.layouts.one_security import evident_close, field_names
from mhngarch.data.price_files import joined
from mhngarch.data.price_table import PriceTable
from mhngarch.errors import InputError
from mhngarch.output.notes import listing
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.formats import frame_sheet
from mhngarch.sheets.options import ReadOptions
from mhngarch.sheets.vocabulary import first_of, word_key

_SOURCE = "the DataFrame"


def closes_of(frame: pd.DataFrame) -> PriceTable:
    """One column of closes a ticker, from what `yfinance.download` or `Ticker.history` returns.

    The fields and the tickers may be the two column levels in either order. The close of a frame
    that names no ticker keeps its header as its name. A frame of closes comes back as it is.
    """
    levels = [list(map(str, frame.columns.unique(at))) for at in range(frame.columns.nlevels)]
    headers = max(levels, key=lambda names: len(_known_fields(names)))
    if len(levels) > 1 or _are_fields(headers):
        names = [name for level in levels for name in level]
        at = first_of(words.PRICE_FIELDS, dict(enumerate(names)))
        close = None if at is None else names[at]
    else:
        columns = _numbers_by_date(frame)
        if not field_names(columns):
            return PriceTable(frame, {})
        close = evident_close(columns)
    if frame.empty:
        raise InputError("The DataFrame has no prices. If it is a download, that has failed.")
    if close is None or len(levels) > 2:
        raise InputError(
            f"The close cannot be told among the DataFrame's columns ({listing(headers)}), which "
            "are not one for each ticker. Select the closes, and name each by its ticker."
        )
    known = word_key(close) in words.PRICE_FIELDS
    options = ReadOptions(decimal=".", price_column=None if known else close)
    quotes, notes = sheet_quotes(frame_sheet(frame, _SOURCE), close, options)
    prices, split_notes = joined(quotes)
    return PriceTable(prices, {}, tuple(notes + split_notes))


def _known_fields(names: list[str]) -> list[str]:
    return [name for name in names if word_key(name) in words.FIELDS]


def _are_fields(headers: list[str]) -> bool:
    """Whether a DataFrame's columns are one security's fields (open, close), and not tickers.

    This is stricter than for a file, since a user may mean LOW, OPEN or Value as a ticker.
    """
    known = _known_fields(headers)
    closes = [name for name in known if word_key(name) in words.CLOSE + words.ADJUSTED]
    if closes and closes != ["PRC"]:
        return len(known) > 1
    return len(known) >= max(3, len(headers) / 2) and not all(map(str.isupper, known))


def _numbers_by_date(frame: pd.DataFrame) -> dict[str, np.ndarray]:
    """The frame's numeric columns by name, oldest first if it is indexed by date."""
    numbers = frame.select_dtypes("number")
    if isinstance(frame.index, pd.DatetimeIndex):
        numbers = numbers.sort_index()
    values = numbers.to_numpy(float, na_value=np.nan)
    return dict(zip(map(str, numbers.columns), values.T, strict=True))
