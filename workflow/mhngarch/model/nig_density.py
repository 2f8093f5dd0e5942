"""The NIG's log density and its derivatives in compiled code, since a fit spends its time there."""

import math
from collections.abc import Callable

import numpy as np
import scipy
from numba.extending import overload

from mhngarch.arrays import Floats
from mhngarch.model.jit import compiled

# With x the Bessel function's argument, log(k1e(x) / x) is a cubic Hermite spline in q = x^2.
# Its knots are the floats with seven bits of mantissa, so q's leading bits name its interval.
_DROPPED_BITS = 45
_FIRST_KNOT, _LAST_KNOT = (
    int(np.float64(q).view(np.int64)) >> _DROPPED_BITS for q in (2**-24, 2**48)
)


def _bessel_spline() -> Floats:
    q = (np.arange(_FIRST_KNOT, _LAST_KNOT + 1, dtype=np.int64) << _DROPPED_BITS).view(np.float64)
    x, width = np.sqrt(q), np.diff(q)
    value = np.log(scipy.special.k1e(x) / x)
    slope = (x * (1 - scipy.special.k0e(x) / scipy.special.k1e(x)) - 2) / (2 * q)
    chord, left, right = np.diff(value) / width, slope[:-1], slope[1:]
    bends = (3 * chord - 2 * left - right) / width, (left + right - 2 * chord) / width**2
    return np.column_stack([q[:-1], value[:-1], left, *bends])


@overload(_bessel_spline)
def _as_constant() -> Callable[[], Floats]:
    """Keep the spline with the machine code, so that a fitting job need not load scipy.special."""
    spline = _bessel_spline()
    return lambda: spline


@compiled
def nig_density(values: Floats, shocks: Floats, out: Floats) -> None:
    """`ShockLaw.log_density` for rows of eta and skew."""
    days, spline = shocks.shape[1], _bessel_spline()
    q, bessel, bessel_slope = np.empty(days), np.empty(days), np.empty(days)
    bits = q.view(np.int64)
    for row in range(len(values)):
        eta, skew, z = values[row, 0], values[row, 1], shocks[row]
        density, slope, in_eta, in_skew = out[row, 0], out[row, 1], out[row, 2], out[row, 3]
        width2 = 1 - skew * skew
        width = math.sqrt(width2)
        steepness, per_scale, shift = eta / width, 1 / (math.sqrt(eta) * width), skew / width
        constant = eta + math.log(steepness * steepness * per_scale / math.pi)
        for day in range(days):
            y = z[day] * per_scale + shift
            q[day] = steepness * steepness * (1 + y * y)
        for day in range(days):
            interval = (bits[day] >> _DROPPED_BITS) - _FIRST_KNOT
            knot = np.uint64(min(max(interval, 0), len(spline) - 1))
            t = min(q[day] - spline[knot, 0], spline[knot, 0])
            c1, c2, c3 = spline[knot, 2], spline[knot, 3], spline[knot, 4]
            bessel[day] = spline[knot, 1] + t * (c1 + t * (c2 + t * c3))
            bessel_slope[day] = c1 + t * (2 * c2 + 3 * t * c3)
        per_eta, per_width, per_width2 = 1 / eta, 1 / width, 1 / width2
        for day in range(days):
            y, x = z[day] * per_scale + shift, math.sqrt(q[day])
            in_q, tilt = bessel_slope[day] - 0.5 / x, skew * steepness * y
            dl_dy = 2 * steepness * steepness * y * in_q + skew * steepness
            radial, moment = 2 * q[day] * in_q + 1, dl_dy * per_scale * z[day]
            density[day], slope[day] = constant + bessel[day] - x + tilt, dl_dy * per_scale
            in_eta[day] = 1 + (radial + 0.5 + tilt - 0.5 * moment) * per_eta
            in_skew[day] = (
                (radial + 2 + moment) * skew + y * steepness + dl_dy * per_width
            ) * per_width2
