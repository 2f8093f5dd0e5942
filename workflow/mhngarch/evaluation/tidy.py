"""Turn daily arrays and notes into tidy tables."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.output.notes import Note


def tidy(dates: pd.Index | np.ndarray, tickers: list[str], **columns: Floats) -> pd.DataFrame:
    """One row for each ticker and date, from arrays of shape (dates, tickers)."""
    keys = {"date": np.tile(dates, len(tickers)), "ticker": np.repeat(tickers, len(dates))}
    return pd.DataFrame(keys | {name: values.T.ravel() for name, values in columns.items()})


def note_rows(notes: Iterable[Note]) -> pd.DataFrame:
    rows = [(note.kind, note.ticker, note.message) for note in notes]
    return pd.DataFrame(rows, columns=["kind", "ticker", "message"])
