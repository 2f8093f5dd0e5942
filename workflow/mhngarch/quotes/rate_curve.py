"""One smooth curve of interest rates through the noisy rates of a chain's expiries.

An expiry's rate is the slope of its parity line over its life, so at a few weeks a slope that is
off by 0.5% is a rate that is off by 10 points. The curve is Nelson and Siegel's with a time scale
of one year, fitted by weighted least squares that outliers do not move.
"""

import numpy as np

from mhngarch.arrays import Floats

# As annual rates: the largest standard error that still tells something, the error that no number
# of quotes removes, how closely vaguer expiries must agree, and the usual size of slope and hump.
_VAGUEST, _LEAST_ERROR, _AGREEMENT, _BEND = 0.015, 0.001, 0.0025, 0.03
_ROUNDS = 20


def _shapes(years: Floats) -> Floats:
    """The Nelson-Siegel factor loadings, one row a maturity: level, slope and curvature."""
    slope = -np.expm1(-years) / years
    return np.column_stack([np.ones(len(years)), slope, slope - np.exp(-years)])


def _telling(rates: Floats, errors: Floats, assumed: float) -> np.ndarray:
    """Which expiries to fit: the precise ones, or else all if they agree or rule out `assumed`."""
    known = np.isfinite(rates)
    if (precise := known & (errors <= _VAGUEST)).any() or not known.any():
        return precise
    weights = errors[known] ** -2
    mean = np.average(rates[known], weights=weights)
    scatter = np.sqrt(np.average((rates[known] - mean) ** 2, weights=weights))
    # One expiry may carry nearly all the weight, and it always agrees with itself.
    others = 1 - np.sum(weights**2) / weights.sum() ** 2
    agree = others > 1e-3 and scatter < _AGREEMENT * np.sqrt(others)
    # Spreads alone can put a rate three errors out, and `assumed` is not exact either.
    return known & (agree or abs(mean - assumed) > 5 * errors[known].min())


def smooth_rates(years: Floats, rates: Floats, errors: Floats, assumed: float) -> Floats:
    """Fit the curve to `rates`, and return it at `years`; all NaN if they cannot settle it.

    Rates and their standard errors are annual, and NaN for an expiry that gives none. The curve
    is flat before the first expiry that tells something, and after the last.
    """
    if not (used := _telling(rates, errors, assumed)).any():
        return np.full(len(years), np.nan)
    shapes = _shapes(np.clip(years, years[used].min(), years[used].max()))
    known, rates, errors = shapes[used], rates[used], np.hypot(errors[used], _LEAST_ERROR)
    prior = np.diag([0, _BEND**-2, _BEND**-2])
    misses = (rates - np.median(rates)) / errors
    for _ in range(_ROUNDS):
        weighted = known.T / errors**2 / (1 + (misses / 2) ** 2)
        factors = np.linalg.solve(weighted @ known + prior, weighted @ rates)
        misses = (rates - known @ factors) / errors
    return shapes @ factors
