"""Turn daily arrays and notes into tidy tables."""

from collections.abc import Iterable
from operator import attrgetter

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.output.notes import Note


def tidy(dates: pd.Index | np.ndarray, tickers: list[str], **columns: Floats) -> pd.DataFrame:
    """One row for each ticker and date, from arrays of shape (dates, tickers)."""
    keys = {"date": np.tile(dates, len(tickers)), "ticker": np.repeat(tickers, len(dates))}
    return pd.DataFrame(keys | {name: values.T.ravel() for name, values in columns.items()})


def note_rows(notes: Iterable[Note], graded: bool = False) -> pd.DataFrame:
    """The kind, ticker and message of each note, after its severity if they are `graded`."""
    columns = [*["severity"] * graded, "kind", "ticker", "message"]
    return pd.DataFrame(list(map(attrgetter(*columns), notes)), columns=columns)
