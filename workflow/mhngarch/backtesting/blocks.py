"""The bootstrap's block length, which a short stretch of days may not have room for."""

import pandas as pd

from mhngarch.output.notes import Note, listing


def usable_block(block: int, days: int) -> int:
    """Longer blocks would only rotate the days, and understate every uncertainty."""
    return max(min(block, days // 2), 1)


def block_notes(scores: pd.DataFrame, block: int) -> list[Note]:
    """For the groups of the scores' table that needed a shorter block."""
    used = scores.get("bootstrap_block", pd.Series(block, scores.index))
    shortened = scores.loc[used < block, "ticker"].unique().tolist()
    if not shortened:
        return []
    message = (
        f"`bootstrap_block` is {block}, over half the scored days of {listing(shortened)}. Half of "
        "those days is used instead; the p-values and intervals then rest on very few blocks."
    )
    return [Note("bootstrap_block", "", message)]
