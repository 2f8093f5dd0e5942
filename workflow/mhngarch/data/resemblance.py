"""Recognise series that resemble the index or cash, which an optimiser would lever."""

import math

DESCRIPTIONS = {"near_copy": "a near-copy of the index", "cash_like": "cash-like"}


def resemblance(own_variance: float, variance: float, index_variance: float) -> str:
    """Classify a series as "cash_like", as a "near_copy" of the index, or as neither ("").

    `variance` is that of its returns, and `own_variance` the part that the index leaves
    unexplained.
    """
    if math.sqrt(variance / index_variance) < 0.15:
        return "cash_like"
    return "near_copy" if own_variance < 0.05 * variance else ""
