"""A run's cash dividends, and those that lie ahead of its last close."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from mhngarch.data.dividends import Dividends, read_dividends
from mhngarch.data.sessions import day_count_notes, sessions_until
from mhngarch.data.tickers import spellings_of
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note
from mhngarch.pricing.dividends import CashDividends
from mhngarch.quotes.dividends import dividends_ahead
from mhngarch.run.option_prices import last_close
from mhngarch.stored.panel import Panel


def read_dividend_files(paths: Sequence[PathLike]) -> Dividends | None:
    """The files' dividends together, each once; None without files."""
    return read_dividends([*map(Path, paths)]) if paths else None


def cash_by_ticker(
    dividends: Dividends, panel: Panel, days_per_year: float, longest: int
) -> tuple[dict[str, CashDividends], list[Note]]:
    """Each stock's coming dividends, for options of up to `longest` trading days.

    The index has any only if the files name it, or if it stands alone.
    """
    index, *stocks = panel.tickers
    dividends.require_owners(stocks)
    is_payer = not stocks or spellings_of(index, dividends.table["ticker"].unique())
    today, count_days = pd.Timestamp(panel.dates[-1]), partial(sessions_until, panel.dates)
    cash, notes = {}, list(dividends.notes)
    for ticker in panel.tickers if is_payer else stocks:
        cash[ticker], own = dividends_ahead(
            dividends, ticker, last_close(panel, ticker), today, count_days, days_per_year, longest
        )
        notes += own
    return cash, notes + (day_count_notes(panel.dates) if any(cash.values()) else [])
