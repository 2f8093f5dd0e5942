"""Prices as they were read, with their sources and notes."""

from dataclasses import dataclass

import pandas as pd

from mhngarch.output.notes import Note


@dataclass(frozen=True)
class PriceTable:
    """Prices by date (oldest first) and ticker, NaN where missing, and each ticker's file."""

    prices: pd.DataFrame
    sources: dict[str, str]
    notes: tuple[Note, ...] = ()
