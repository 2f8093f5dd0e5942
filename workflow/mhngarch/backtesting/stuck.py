"""The warning for positions that the backtest could never sell."""

import pandas as pd

from mhngarch.output.notes import Note


def stuck_notes(performance: pd.DataFrame) -> list[Note]:
    """For strategies that end with a position that has no price."""
    stuck = performance.set_index("strategy").get("stuck", pd.Series(dtype=float))
    if not (stuck > 0).any():
        return []
    message = (
        f"{(stuck > 0).sum()} of the backtest's strategies end with stocks that have no price "
        f"({stuck['equal_weights']:.1%} of equal weights; see the column `stuck`). These are never "
        "sold, and are valued at their last price. If one failed, add its final value as a price."
    )
    return [Note("backtest_stuck", "", message)]
