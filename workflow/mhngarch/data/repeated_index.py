"""Find an index close that was carried over from the day before, while the stocks moved."""

import math
from collections.abc import Sequence

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.data.checks import Series
from mhngarch.data.split_signs import moves
from mhngarch.output.notes import Note

_USUAL_DAYS, _FEWEST_DAYS = 250, 30
_SMALLEST_CHANCE = 1e-4


def repeated_index_notes(index: Series, stocks: Sequence[Series], first: int = -1) -> list[Note]:
    """Warn of each such day from row `first` on; by default, of the last day alone."""
    market, notes = moves(index.prices), []
    rows = [row for row in range(len(market))[first:] if market[row] == 0]
    if not (rows and stocks):
        return []
    own = np.nan_to_num([moves(stock.prices) for stock in stocks])
    basket = np.median(own, axis=0)
    for row in rows:
        chance = _chance(market[:row], basket[:row], basket[row])
        if own[:, row].any() and chance < _SMALLEST_CHANCE:
            message = (
                f"The index {index.ticker} repeats its close of {index.prices[row]:.10g} on "
                f"{index.dates[row]}, while the median stock moves by {basket[row]:+.1%}. "
                "Every asset's risk rests on that close, which is used as it stands; check it."
            )
            notes.append(Note("repeated_index", index.ticker, message))
    return notes


def _chance(market: Floats, basket: Floats, basket_move: float) -> float:
    """The probability that the index truly ends unchanged, and the median stock moves this far.

    `market` and `basket` are their earlier returns. The probability is zero unless the index has
    repeated more than once, as one with few digits does.
    """
    known = ~np.isnan(market)
    unchanged = max(int(np.sum(market == 0)) - 1, 0) / max(int(known.sum()), 1)
    market, basket = market[known][-_USUAL_DAYS:], basket[known][-_USUAL_DAYS:]
    if len(market) < _FEWEST_DAYS or not (market.any() and basket.any()):
        return 1.0
    unexplained = basket - market * (market @ basket) / (market @ market)
    return unchanged * math.erfc(abs(basket_move) / (unexplained.std() * math.sqrt(2)))
