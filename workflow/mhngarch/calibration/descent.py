"""Bounded least squares for errors whose slopes cost many times what their values do.

This is Levenberg and Marquardt's method. A GARCH model's parameters lie along a curved valley,
where straight steps must be short. So a step that gains less than it promised is corrected with
the slopes already at hand, which bends it back into the valley. On index chains that halves the
work of scipy's `least_squares`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from mhngarch.arrays import Floats

# The search ends when a step lowers the squared error by less than this share.
TOLERANCE = 1e-4
_MOST_SLOPES, _MOST_RETREATS, _MOST_CORRECTIONS = 100, 12, 2
_FIRST_DAMPING, _CORRECTION_DAMPING = 1e-2, 10.0


@dataclass(frozen=True)
class Minimum:
    """Where a search ended. `cost` is half the sum of squared errors there."""

    point: Floats
    cost: float
    converged: bool


@dataclass(frozen=True)
class _Trial:
    point: Floats
    errors: Floats

    @property
    def cost(self) -> float:
        return float(np.nan_to_num(self.errors @ self.errors / 2, nan=np.inf))


def _step(start: _Trial, slopes: Floats, damping: float, bounds: Floats) -> Floats:
    """The point within the bounds that is best if the errors are linear, for a damped step."""
    values, vectors = np.linalg.eigh(slopes.T @ slopes)
    roots = np.sqrt(np.maximum(values, 0) + damping)
    wanted = -(start.errors @ slopes @ vectors) / roots
    step = lsq_linear((vectors * roots).T, wanted, tuple(bounds.T - start.point), "bvls", 1e-14).x
    return np.clip(start.point + step, *bounds.T)


def _promise(start: _Trial, slopes: Floats, point: Floats) -> float:
    """How much a move to `point` would lower the cost if the errors were linear."""
    return start.cost - _Trial(point, start.errors + slopes @ (point - start.point)).cost


def descend(
    errors: Callable[[Floats], Floats],
    slopes_at: Callable[[Floats], Floats],
    start: Floats,
    bounds: Floats,
    exact: float = 0.0,
) -> Minimum:
    """Minimise the squared `errors` from `start`, within `bounds` of shape (coordinates, 2).

    `slopes_at` returns the errors' slopes at a point, shape (errors, coordinates). A root mean
    square error below `exact` ends the search.
    """

    def tried(point: Floats) -> _Trial:
        return _Trial(point, errors(point))

    best = tried(np.clip(start, *bounds.T))
    damping = _FIRST_DAMPING * 2 * best.cost
    for _ in range(_MOST_SLOPES):
        if 2 * best.cost <= exact**2 * len(best.errors):
            return Minimum(best.point, best.cost, True)
        slopes = slopes_at(best.point)
        if not np.isfinite(slopes).all():
            break
        for retreat in range(_MOST_RETREATS):
            point = _step(best, slopes, damping, bounds)
            promised = _promise(best, slopes, point)
            if promised <= 0:
                return Minimum(best.point, best.cost, True)
            trial = tried(point)
            for _ in range(_MOST_CORRECTIONS):
                if best.cost - trial.cost > 0.8 * promised or trial.cost == np.inf:
                    break
                bent = tried(_step(trial, slopes, _CORRECTION_DAMPING * damping, bounds))
                if bent.cost >= trial.cost:
                    break
                trial = bent
            gained = best.cost - trial.cost
            if gained > 0.6 * promised:
                damping /= 5
            elif gained < 0.25 * promised:
                damping *= 4 * 2**retreat
            if gained > 0 or promised < TOLERANCE * best.cost:
                break
        earlier, best = best, trial if gained > 0 else best
        # A small gain ends the search only if a much longer step promises little too, or fails.
        if gained < TOLERANCE * best.cost:
            longer = _promise(earlier, slopes, _step(earlier, slopes, damping / 100, bounds))
            if gained < 0.25 * promised or longer < TOLERANCE * best.cost:
                return Minimum(best.point, best.cost, True)
    return Minimum(best.point, best.cost, False)
