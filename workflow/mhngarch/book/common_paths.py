"""Compare books, or one book on several days, on the same random numbers."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from mhngarch.arrays import Floats
from mhngarch.book.marks import MarkedBook, mark_book
from mhngarch.book.risk import Part, Simulation, batch_size, path_gains
from mhngarch.book.today import Today
from mhngarch.positions.record import COLUMNS, TEXT_COLUMNS, Holdings

# The columns that tell one contract from another, and those that mark a holding.
CONTRACT = ["ticker", "kind", "strike", "expiry", "exercise", "settlement"]
TERMS = [*CONTRACT, "delivery", "currency", "multiplier", "group", "quantity", "implied_vol"]
# A smoothed VaR rests on the losses whose ranks are within this factor of the VaR's.
_WINDOW = 1.5
# A difference on common paths needs fewer than a level does, so large books use only the first.
_MOST_VALUES, _FEWEST_PATHS = 20_000_000, 10_000


def with_columns(table: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """The table with just these columns, and with blanks in those that it lacked."""
    blanks = {
        name: "" if name in TEXT_COLUMNS else math.nan for name in columns if name not in table
    }
    return table.assign(**blanks)[list(columns)].reset_index(drop=True)


def marked_again(
    today: Today, table: pd.DataFrame, currency: str, also: Iterable[str] = ()
) -> MarkedBook:
    """Value the rows of a marked book's table at their implied volatilities, on any day."""
    holdings = Holdings(with_columns(with_columns(table, TERMS), COLUMNS), currency=currency)
    return mark_book(
        today, holdings, vol_time="trading", currency=currency or None, also=also, doubts=False
    )


def matched(table: pd.DataFrame, other: pd.DataFrame, column: str) -> pd.Series:
    """For each row of `table`, the `column` of the same contract in `other`; else NaN."""
    keys = [own[CONTRACT].astype({"expiry": "datetime64[s]"}) for own in (table, other)]
    known = keys[1].assign(found=other[column]).drop_duplicates(CONTRACT)
    return keys[0].merge(known, "left", CONTRACT)["found"].set_axis(table.index)


def common_gains(
    book: MarkedBook, gains: dict[Part, Floats], others: Sequence[MarkedBook], run: Simulation
) -> list[dict[Part, Floats]]:
    """The gains of the book and then of the `others`, on paths that they all share.

    `gains` are the book's on its own paths, which serve again unless the others hold more.
    """
    books = [book, *others]
    tickers = {ticker for own in books for ticker in own.joint.market.tickers}
    widened = [
        own
        if len(own.joint.market.tickers) == len(tickers)
        else marked_again(own.today, own.table, own.currency, tickers)
        for own in books
    ]
    size = min(batch_size(own, run.horizon) for own in widened)
    same_paths = size == batch_size(book, run.horizon)
    batches = math.ceil(max(_MOST_VALUES / max(len(book.table), 1), _FEWEST_PATHS) / size)
    run = replace(run, paths=min(run.paths, batches * size))
    first = {part: own[: run.paths] for part, own in gains.items()}
    return [
        first if own is book and same_paths else path_gains(own, run, size, list(gains))
        for own in widened
    ]


def smoothed_var(gains: Floats, level: float) -> float:
    """A mean of the losses around the VaR, for measuring changes.

    A small change to a book moves a plain quantile by what it gains on one path alone. The weights
    are even in the log of the rank, in which a tail's losses are nearly linear.
    """
    beyond = (1 - level) * len(gains)
    ranks = np.arange(int(beyond / _WINDOW), math.ceil(beyond * _WINDOW))
    return -float(np.average(np.sort(gains)[ranks], weights=1 / (ranks + 0.5)))
