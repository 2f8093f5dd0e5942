"""Adjust a raw close for the splits that another column of its file records."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from mhngarch.data.layouts.header import PriceColumn
from mhngarch.data.layouts.one_security import typical
from mhngarch.data.layouts.rows import DatedRows
from mhngarch.output.notes import Note, listing
from mhngarch.sheets import vocabulary as words
from mhngarch.sheets.sheet import factorised
from mhngarch.sheets.vocabulary import word_key

_RATIO = re.compile(r"(\d+\.?\d*(?:e-?\d+)?)(?:\s*(?::|/|-?for-?)\s*(\d+\.?\d*))?", re.IGNORECASE)
# A smaller split could be an ordinary day's move, in the logarithm of the price.
_SMALLEST_VISIBLE = 0.15


@dataclass(frozen=True)
class Split:
    """A split that `column` records. `ratio` is new shares for one old, or its inverse."""

    day: np.datetime64
    ratio: float
    column: str


def _is_named(header: str) -> bool:
    """Whether a header says "split"."""
    return "split" in word_key(header)


def _ratio(cell: str) -> float:
    """The ratio in a cell such as "2:1" or "0.5". Zero, a blank and other text give 1: no split."""
    match = _RATIO.fullmatch(cell.replace(",", "."))
    new, old = (float(match[1]), float(match[2] or 1)) if match else (0.0, 0.0)
    return new / old if new and old else 1.0


def split_columns(found: DatedRows, choice: PriceColumn) -> dict[str, np.ndarray]:
    """The split ratios by row, for each column beside the close that could hold them.

    Such a column seldom changes, and its header says "split" or is an unknown word.
    """
    columns: dict[str, np.ndarray] = {}
    if word_key(choice.field) in words.ADJUSTED:
        return columns
    for column, header in choice.siblings.items():
        if column != choice.column and (_is_named(header) or word_key(header) not in words.KNOWN):
            cells = found.text(column)
            if len(pc.unique(cells[:1000])) <= max(3, len(cells[:1000]) / 5):
                distinct, codes = factorised(cells)
                if ((ratios := np.array([*map(_ratio, distinct)])) != 1).any():
                    columns[header] = ratios[codes]
    return columns


def recorded_splits(
    columns: dict[str, np.ndarray], days: np.ndarray, positions: np.ndarray
) -> tuple[Split, ...]:
    """The splits in one ticker's rows, from ratios on the day or from a cumulative factor."""
    splits = []
    for header, all_ratios in columns.items():
        dates, first = np.unique(days[positions], return_index=True)
        ratios = all_ratios[positions[first]]
        if ((ratios[1:] == ratios[:-1]) & (ratios[1:] != 1)).any():
            ratios = np.append(1.0, ratios[:-1] / ratios[1:])
        if np.count_nonzero(ratios != 1) <= max(2, len(ratios) / 10):
            splits += [Split(dates[at], ratios[at], header) for at in np.flatnonzero(ratios != 1)]
    return tuple(splits)


def adjusted(prices: pd.Series, splits: list[Split], source: str) -> tuple[pd.Series, list[Note]]:
    """One ticker's closes adjusted for its splits, and notes on that.

    Closes that do not jump at the splits are adjusted already. A column whose header does not say
    "split" could hold something else, so it only gives a warning.
    """
    priced = prices[prices > 0]
    days, moves = priced.index.to_numpy(), np.diff(np.log(priced.to_numpy()))
    splits = [s for s in dict.fromkeys(splits) if len(days) and days[0] < s.day <= days[-1]]
    named = [split for split in splits if _is_named(split.column)]
    splits = [split for split in named if split.column == named[0].column] or splits
    steps = np.searchsorted(days, np.array([split.day for split in splits], days.dtype)) - 1
    smallest = max(_SMALLEST_VISIBLE, 5 * typical(np.delete(moves, steps)))
    # For each split that is large enough to see, the day's fall as a multiple of the split's size.
    shares = {
        split: -moves[step] / np.log(split.ratio)
        for split, step in zip(splits, steps, strict=True)
        if abs(np.log(split.ratio)) > smallest
    }
    # 1 or -1 if the price jumps by the ratio or its inverse, 0 if it is calm, 2 if it is unclear.
    jumps = {split: round(s) if abs(s - round(s)) < 0.35 else 2 for split, s in shares.items()}
    seen, ticker = set(jumps.values()), str(prices.name)
    if not named:
        splits = [split for split, jump in jumps.items() if abs(jump) == 1]
    # yfinance's closes, beside its column of this name, are adjusted.
    calm = seen == {0} or (seen <= {0, 2} and splits and splits[0].column == "Stock Splits")
    if not splits or calm:
        return prices, []
    events = listing([f"{split.ratio:g} on {split.day}" for split in splits], 3)
    record = f"In {source}, the column {splits[0].column!r} shows a split of {ticker} ({events})."
    if named and seen in ({1}, {-1}):
        for split in splits:
            prices = prices.where(prices.index >= split.day, prices / split.ratio ** min(seen))
        message = f"{record} The closes before it were raw, and are adjusted for it."
        return prices, [Note("column", ticker, message, warning=False)]
    state = "jump with it and are" if seen & {1, -1} else "may be"
    message = f"{record} The closes {state} unadjusted. Supply closes adjusted for splits."
    return prices, [Note("unadjusted_split", ticker, message)]
