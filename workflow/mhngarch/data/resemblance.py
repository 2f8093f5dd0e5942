"""Series that resemble the index or cash, which an unconstrained optimiser would lever."""

import math

DESCRIPTIONS = {"near_copy": "a near-copy of the index", "cash_like": "cash-like"}


def resemblance(own_variance: float, variance: float, index_variance: float) -> str:
    """A key of `DESCRIPTIONS`, or "". `own_variance` is what the index leaves unexplained."""
    if math.sqrt(variance / index_variance) < 0.15:
        return "cash_like"
    return "near_copy" if own_variance < 0.05 * variance else ""
