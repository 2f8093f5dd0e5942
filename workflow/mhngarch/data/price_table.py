"""Prices as they were read, and what there is to say about them."""

from dataclasses import dataclass

import pandas as pd

from mhngarch.output.notes import Note


@dataclass(frozen=True)
class PriceTable:
    """Prices by date (oldest first) and ticker, NaN where missing, and each ticker's file."""

    prices: pd.DataFrame
    sources: dict[str, str]
    notes: tuple[Note, ...] = ()
