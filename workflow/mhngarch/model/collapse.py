"""Tell when a NIG fit has narrowed onto a mass of equal returns, and so describes nothing else."""

import math

import numpy as np

from mhngarch.arrays import Floats

# Below this share of equal returns no fit has been seen to narrow.
LARGEST_HARMLESS_MASS = 0.1


def mass_of_equal_returns(returns: Floats) -> float:
    """The largest share of the returns that lie within a hundredth of a typical move."""
    ordered = np.sort(returns[~np.isnan(returns)])
    width = 0.01 * np.abs(ordered - ordered[len(ordered) // 2]).mean()
    counts = np.searchsorted(ordered, ordered + width, side="right") - np.arange(len(ordered))
    return float(counts.max() / len(ordered))


def _loading_is_lost(returns: Floats, index_surprise: Floats, a: float) -> bool:
    """Whether `a` is far below the least-squares beta, which equal returns do not pull to zero."""
    both = ~np.isnan(returns + index_surprise)
    x, y = (values[both] - values[both].mean() for values in (index_surprise, returns))
    slope = x @ y / (x @ x)
    error = np.linalg.norm(x * (y - slope * x)) / (x @ x)
    return bool(abs(slope) - abs(a) > max(0.2 * abs(slope), 2 * error))


def collapse_cause(
    returns: Floats,
    z: Floats,
    eta: float,
    a: float = math.nan,
    index_surprise: Floats | None = None,
) -> str:
    """Why a fit with residuals `z` is unsound, or "" if it is not. Gaussian shocks have no eta."""
    mass = mass_of_equal_returns(returns)
    if mass <= LARGEST_HARMLESS_MASS or math.isnan(eta):
        return ""
    narrowed = eta < 0.05 or not 0.5 < np.nanmean(z * z) < 2
    if narrowed or (index_surprise is not None and _loading_is_lost(returns, index_surprise, a)):
        return (
            f"{mass:.0%} of its returns are equal, as when prices are stale, filled in or coarsely "
            "rounded, and the NIG collapses onto them; supply traded prices with more decimals, "
            "with empty cells for days without a trade"
        )
    return ""
