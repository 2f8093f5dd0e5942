"""The backtest's warnings, read from its tables so that the API and the report give the same."""

from collections.abc import Mapping

import pandas as pd

from mhngarch.output.notes import Note, listing

YOUR_BOOK = "(your book)"


def block_notes(scores: pd.DataFrame, block: int) -> list[Note]:
    """Warn of the groups in the table of scores that had too few days for this bootstrap block."""
    used = scores.get("bootstrap_block", pd.Series(block, scores.index))
    shortened = scores.loc[used < block, "ticker"].unique().tolist()
    if not shortened:
        return []
    message = (
        f"`bootstrap_block` is {block}, over half the scored days of {listing(shortened)}. Half of "
        "those days is used instead; the p-values and intervals then rest on very few blocks."
    )
    return [Note("bootstrap_block", "", message)]


def book_notes(
    risk: pd.DataFrame, performance: pd.DataFrame, book: Mapping[str, float]
) -> list[Note]:
    """Warn if the user's book of weights was tested on fewer days than the strategies traded."""
    days = max(risk.loc[risk["portfolio"] == YOUR_BOOK, "days"], default=0)
    if not any(book.values()) or days >= (scored_days := performance["days"].max()):
        return []
    message = (
        f"Your book's VaR is tested on {days:,} of the backtest's {scored_days:,} days. It needs a "
        "fit of every holding, on at least 30 days; the table of refits shows which had none. "
        "Leave those out to test the rest."
    )
    return [Note("backtest", "", message)]


def stuck_notes(performance: pd.DataFrame) -> list[Note]:
    """Warn of strategies that end with a position that has no price, and so was never sold."""
    stuck = performance.set_index("strategy").get("stuck", pd.Series(dtype=float))
    if not (stuck > 0).any():
        return []
    message = (
        f"{(stuck > 0).sum()} of the backtest's strategies end with stocks that have no price "
        f"({stuck['equal_weights']:.1%} of equal weights; see the column `stuck`). These are never "
        "sold, and are valued at their last price. If one failed, add its final value as a price."
    )
    return [Note("backtest_stuck", "", message)]
