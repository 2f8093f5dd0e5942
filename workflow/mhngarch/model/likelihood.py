"""The filter's recursion, with its log-likelihood and derivatives, in compiled code.

With x the return less its part from the index, over n days of which e hold earnings:

    v = n h + e jump^2
    z = (x - mean) / sqrt(v)        mean = lam v, or at power 1 lam sqrt(n v) - v / 2
    l = log f(z) - log(v) / 2

h then steps with z (see `variances`), and by its expectation on a day with no price. A move across
a gap, n > 1, is no draw of one day's shock, so it adds nothing to l. It does reach h: whatever the
unseen days cannot explain at two deviations counts as one shock on the last of them.

One pass forwards finds h. The gradient takes one pass backwards, and the daily scores, which cost
more, one forwards. No sum is reordered, so the results do not depend on how the code was compiled.
"""

import math

import numpy as np
from scipy import special

from mhngarch.arrays import Floats
from mhngarch.model.jit import compiled
from mhngarch.model.shocks import TAIL
from mhngarch.model.variances.general import CEILING
from mhngarch.model.variances.robust_ngarch import NODES

# With x the Bessel function's argument, log(k1e(x) / x) is a cubic Hermite spline in q = x^2.
# Its knots are the floats with seven bits of mantissa, so q's leading bits name its interval.
_DROPPED_BITS = 45
_FIRST_KNOT, _LAST_KNOT = (
    int(np.float64(q).view(np.int64)) >> _DROPPED_BITS for q in (2**-24, 2**48)
)
# So many variances can be multiplied before a logarithm is needed.
_BLOCK = 8
_ORDINARY_DEVIATIONS = 2.0
_SIZE, _ETA, _SKEW, _JUMP, _POWER, _BOUND = 12, 7, 8, 9, 10, 11
# The rows of the data. A day is counted in the likelihood, moved if it has a price, and plain if
# it is counted and has no earnings.
_EXCESS, _INDEX_VARIANCE, _COMMON, _SPAN, _EARNINGS, _ROOT_SPAN, _COUNTED, _MOVED, _PLAIN = range(9)
# The rows of the work space.
_H, _OWN, _INVERSE, _Z, _Q, _BESSEL, _BESSEL_SLOPE, _DENSITY, _SLOPE, _IN_ETA, _IN_SKEW = range(11)
_ROOT, _NEWS, _THROUGH_Z, _DZ_DV, _CARRY = range(11, 16)
# What alpha multiplies, and the derivative of h' in theta. With a bound on news the last row holds
# 1 / E[psi], and then the derivatives of its log in theta, eta and skew.
_SQUARE, _STEP_IN_THETA, _WEIGHT = range(16, 19)


def _bessel_spline() -> Floats:
    q = (np.arange(_FIRST_KNOT, _LAST_KNOT + 1, dtype=np.int64) << _DROPPED_BITS).view(np.float64)
    x, width = np.sqrt(q), np.diff(q)
    value = np.log(special.k1e(x) / x)
    slope = (x * (1 - special.k0e(x) / special.k1e(x)) - 2) / (2 * q)
    chord, left, right = np.diff(value) / width, slope[:-1], slope[1:]
    bends = (3 * chord - 2 * left - right) / width, (left + right - 2 * chord) / width**2
    return np.column_stack([q[:-1], value[:-1], left, *bends])


_SPLINE = _bessel_spline()


@compiled(inline=True)
def _standardised(own: float, v: float, root_span: float, lam: float, power: float) -> float:
    root = math.sqrt(v)
    return (own - (lam * root_span * root - v / 2 if power else lam * v)) / root


@compiled(inline=True)
def last_shock(z: float, span: float, root_span: float) -> float:
    """The one day's shock that stands for a standardised move z over `span` days of a gap."""
    beyond = root_span * abs(z) - _ORDINARY_DEVIATIONS * math.sqrt(span - 1)
    return math.copysign(max(abs(z), beyond), z)


@compiled
def _variances(vector: Floats, data: Floats, work: Floats) -> None:
    omega, alpha, beta, theta, lam = vector[0], vector[1], vector[2], vector[3], vector[4]
    a, lam_cross, jump, power = vector[5], vector[6], vector[_JUMP], vector[_POWER]
    days, own, states = data.shape[1], work[_OWN], work[_H]
    excess, index_variance, common = data[_EXCESS], data[_INDEX_VARIANCE], data[_COMMON]
    for day in range(days):
        own[day] = excess[day] - lam_cross * index_variance[day] - a * common[day]
    ceiling = CEILING if power else math.inf
    bounded, weight = vector[_BOUND] > 0, work[_WEIGHT, 0]
    per_limit = 1 / (vector[_BOUND] * (1 + theta * theta))
    h = (omega + alpha * (1 - power)) / (1 - beta - alpha * (theta * theta + power))
    for day in range(days + 1):
        if h > ceiling:
            h = ceiling
        states[day] = h
        if day == days:
            break
        # On plain days z cancels out, which shortens the chain that each day waits for.
        if data[_PLAIN, day] and power:
            square = (own[day] + h / 2 - (lam + theta) * math.sqrt(h)) ** 2
        elif data[_PLAIN, day]:
            square = (own[day] - (lam + theta) * h) ** 2 / h
        elif data[_MOVED, day]:
            span, root_span = data[_SPAN, day], data[_ROOT_SPAN, day]
            v = span * h + data[_EARNINGS, day] * jump * jump
            z = last_shock(_standardised(own[day], v, root_span, lam, power), span, root_span)
            square = (z * (math.sqrt(h) if power else 1.0) - theta * math.sqrt(h)) ** 2
        else:
            square = (h if power else 1.0) + theta * theta * h
        if bounded and data[_MOVED, day]:
            square *= weight * h / (h + square * per_limit)
        h = omega + beta * h + alpha * square


@compiled
def _nig_density(eta: float, skew: float, work: Floats, days: int, spline: Floats) -> None:
    """log f(z) by day, with its derivatives in z, eta and skew."""
    width2 = 1 - skew * skew
    width = math.sqrt(width2)
    steepness, inverse_scale, shift = eta / width, 1 / (math.sqrt(eta) * width), skew / width
    constant = eta + math.log(steepness * steepness * inverse_scale / math.pi)
    z, q, bessel, bessel_slope = work[_Z], work[_Q], work[_BESSEL], work[_BESSEL_SLOPE]
    density, slope, in_eta, in_skew = work[_DENSITY], work[_SLOPE], work[_IN_ETA], work[_IN_SKEW]
    for day in range(days):
        y = z[day] * inverse_scale + shift
        q[day] = steepness * steepness * (1 + y * y)
    bits = q.view(np.int64)
    for day in range(days):
        knot = np.uint64(min(max((bits[day] >> _DROPPED_BITS) - _FIRST_KNOT, 0), len(spline) - 1))
        t = min(q[day] - spline[knot, 0], spline[knot, 0])
        c1, c2, c3 = spline[knot, 2], spline[knot, 3], spline[knot, 4]
        bessel[day] = spline[knot, 1] + t * (c1 + t * (c2 + t * c3))
        bessel_slope[day] = c1 + t * (2 * c2 + 3 * t * c3)
    per_eta, per_width, per_width2 = 1 / eta, 1 / width, 1 / width2
    for day in range(days):
        y, x = z[day] * inverse_scale + shift, math.sqrt(q[day])
        in_q, tilt = bessel_slope[day] - 0.5 / x, skew * steepness * y
        dl_dy = 2 * steepness * steepness * y * in_q + skew * steepness
        radial, moment = 2 * q[day] * in_q + 1, dl_dy * inverse_scale * z[day]
        density[day], slope[day] = constant + bessel[day] - x + tilt, dl_dy * inverse_scale
        in_eta[day] = 1 + (radial + 0.5 + tilt - 0.5 * moment) * per_eta
        in_skew[day] = (
            (radial + 2 + moment) * skew + y * steepness + dl_dy * per_width
        ) * per_width2


@compiled
def _density(vector: Floats, work: Floats, days: int, spline: Floats) -> None:
    if math.isnan(vector[_ETA]):
        z = work[_Z]
        for day in range(days):
            work[_DENSITY, day] = -0.5 * (z[day] * z[day] + math.log(2 * math.pi))
            work[_SLOPE, day], work[_IN_ETA, day], work[_IN_SKEW, day] = -z[day], 0.0, 0.0
    else:
        _nig_density(vector[_ETA], vector[_SKEW], work, days, spline)


@compiled
def _news_weight(vector: Floats, work: Floats, spline: Floats) -> None:
    """Fill the row `_WEIGHT`, by the trapezoid rule on the shock law's `nodes`."""
    theta, eta, skew, z, spacing = vector[3], vector[_ETA], vector[_SKEW], work[_Z], work[_ROOT]
    reach = math.sqrt(2 * TAIL) if math.isnan(eta) else math.acosh(1 + TAIL / eta)
    step, width = 2 * reach / (NODES - 1), math.sqrt(eta * (1 - skew * skew))
    ratio, growth = math.exp(step), math.exp(math.atanh(skew) - reach)
    for k in range(NODES):
        if math.isnan(eta):
            z[k], spacing[k] = k * step - reach, step
        else:
            z[k] = width * (growth - 1 / growth) / 2 - skew * math.sqrt(eta)
            spacing[k], growth = width * (growth + 1 / growth) / 2 * step, growth * ratio
    _density(vector, work, NODES, spline)
    mean = in_theta = in_eta = in_skew = 0.0
    per_scale = 1 / (1 + theta * theta)
    for k in range(NODES):
        chance, n = math.exp(work[_DENSITY, k]) * spacing[k], (z[k] - theta) ** 2 * per_scale
        damping = 1 / (1 + n / vector[_BOUND])
        part = chance * n * damping
        mean += part
        in_theta -= 2 * chance * damping * damping * (z[k] - theta + theta * n) * per_scale
        in_eta, in_skew = in_eta + part * work[_IN_ETA, k], in_skew + part * work[_IN_SKEW, k]
    for i, total in enumerate((1.0, -in_theta, -in_eta, -in_skew)):
        work[_WEIGHT, i] = total / mean


@compiled
def _bound_the_links(vector: Floats, data: Floats, work: Floats) -> None:
    """Correct the derivatives that link the days for the bound on news."""
    alpha, beta, theta = vector[1], vector[2], vector[3]
    weight, weight_in_theta = work[_WEIGHT, 0], work[_WEIGHT, 1]
    per_limit, scale_in_theta = 1 / (vector[_BOUND] * (1 + theta**2)), 2 * theta / (1 + theta**2)
    h, root, news, moved, span = work[_H], work[_ROOT], work[_NEWS], data[_MOVED], data[_SPAN]
    bounded, in_theta, through_z = work[_SQUARE], work[_STEP_IN_THETA], work[_THROUGH_Z]
    carry, dz_dv = work[_CARRY], work[_DZ_DV]
    for day in range(data.shape[1]):
        square = news[day] * news[day]
        damping = h[day] / (h[day] + moved[day] * square * per_limit)
        once = damping * (moved[day] * weight + (1 - moved[day]))
        bounded[day] = square * once
        through_z[day] *= once * damping
        in_theta[day] = alpha * (
            bounded[day] * (moved[day] * weight_in_theta + (1 - damping) * scale_in_theta)
            - 2 * news[day] * root[day] * once * damping
        )
        lasting = beta + alpha * (1 - moved[day] + bounded[day] / h[day])
        carry[day] = lasting + through_z[day] * dz_dv[day] * span[day]


@compiled
def _forwards(vector: Floats, data: Floats, work: Floats, spline: Floats) -> None:
    """Fill the work space with each day's h and z, and the derivatives that link the days."""
    alpha, beta, theta, lam = vector[1], vector[2], vector[3], vector[4]
    jump2, power, days = vector[_JUMP] ** 2, vector[_POWER], data.shape[1]
    h, own, inverse, z, root = work[_H], work[_OWN], work[_INVERSE], work[_Z], work[_ROOT]
    news, through_z, dz_dv, carry = work[_NEWS], work[_THROUGH_Z], work[_DZ_DV], work[_CARRY]
    span, root_span, moved, earnings = data[_SPAN], data[_ROOT_SPAN], data[_MOVED], data[_EARNINGS]
    if vector[_BOUND]:
        _news_weight(vector, work, spline)
    _variances(vector, data, work)
    for day in range(days):
        v = span[day] * h[day] + earnings[day] * jump2
        inverse[day] = per = 1 / math.sqrt(v)
        sharpe = power * lam * root_span[day]
        drift = ((1 - power) * lam - power / 2) * per
        z[day] = shock = moved[day] * (own[day] * per - sharpe - drift * v)
        dz_dv[day] = -drift - 0.5 * (shock + sharpe) * per * per
    for day in range(days):
        root[day], through_z[day], news[day] = math.sqrt(h[day]), moved[day], z[day]
    for day in range(days):
        if span[day] > 1:
            news[day] = last_shock(z[day], span[day], root_span[day])
            through_z[day] = 1.0 if news[day] == z[day] else root_span[day]
    for day in range(days):
        scale, shock = power * root[day] + (1 - power), news[day]
        news[day] = gap = scale * shock - theta * root[day]
        through_z[day] = step = 2 * alpha * gap * scale * through_z[day]
        carry[day] = (
            beta
            + alpha * (power * (1 - moved[day]) + gap * (power * shock - theta) / root[day])
            + step * dz_dv[day] * span[day]
        )
    if vector[_BOUND]:
        _bound_the_links(vector, data, work)
    else:
        for day in range(days):
            work[_SQUARE, day] = news[day] * news[day]
            work[_STEP_IN_THETA, day] = -2 * alpha * news[day] * root[day]
    _density(vector, work, days, spline)


@compiled(inline=True)
def _slopes(
    vector: Floats, data: Floats, work: Floats, day: int, now: float, later: float
) -> tuple[float, ...]:
    """The derivatives of `now` l + `later` h' in each estimated parameter, and then in h."""
    power, inverse, h = vector[_POWER], work[_INVERSE, day], work[_H, day]
    now *= data[_COUNTED, day]
    if power and work[_H, day + 1] >= CEILING:
        later = 0.0
    in_z = now * work[_SLOPE, day] + later * work[_THROUGH_Z, day]
    in_v = now * (work[_SLOPE, day] * work[_DZ_DV, day] - 0.5 * inverse * inverse)
    v = data[_SPAN, day] * h + data[_EARNINGS, day] * vector[_JUMP] ** 2
    in_jump = 2 * vector[_JUMP] * data[_EARNINGS, day]
    square, moved = work[_SQUARE, day], data[_MOVED, day]
    in_weight = later * vector[1] * square * moved
    return (
        later,
        later * (square + (1 - moved) * (h if power else 1.0)),
        later * h,
        later * work[_STEP_IN_THETA, day],
        -in_z * (data[_ROOT_SPAN, day] if power else v * inverse),
        -in_z * inverse * data[_COMMON, day],
        -in_z * inverse * data[_INDEX_VARIANCE, day],
        now * work[_IN_ETA, day] + in_weight * work[_WEIGHT, 2],
        now * work[_IN_SKEW, day] + in_weight * work[_WEIGHT, 3],
        in_jump * (in_v + later * work[_THROUGH_Z, day] * work[_DZ_DV, day]),
        in_v * data[_SPAN, day] + later * work[_CARRY, day],
    )


@compiled
def _start_slopes(vector: Floats, h: float, slopes: Floats) -> None:
    """The derivatives of the long-run variance, where the filter starts."""
    alpha, beta, theta, power = vector[1], vector[2], vector[3], vector[_POWER]
    per_gap = 0.0 if power and h >= CEILING else 1 / (1 - beta - alpha * (theta * theta + power))
    for i in range(len(slopes)):
        slopes[i] = 0.0
    slopes[0], slopes[1] = per_gap, (1 - power + h * (theta * theta + power)) * per_gap
    slopes[2], slopes[3] = h * per_gap, 2 * alpha * theta * h * per_gap


@compiled
def _backwards(vector: Floats, data: Floats, work: Floats, gradient: Floats) -> float:
    """The log-likelihood. `later` is the derivative in h of that of all the later days."""
    loglik, product, later = 0.0, 1.0, 0.0
    g0 = g1 = g2 = g3 = g4 = g5 = g6 = g7 = g8 = g9 = 0.0
    for ahead in range(data.shape[1]):
        day = np.uint64(data.shape[1] - 1 - ahead)
        s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, later = _slopes(vector, data, work, day, 1.0, later)
        g0, g1, g2, g3, g4 = g0 + s0, g1 + s1, g2 + s2, g3 + s3, g4 + s4
        g5, g6, g7, g8, g9 = g5 + s5, g6 + s6, g7 + s7, g8 + s8, g9 + s9
        if data[_COUNTED, day]:
            loglik, product = loglik + work[_DENSITY, day], product * work[_INVERSE, day]
        if day % _BLOCK == 0:
            loglik, product = loglik + math.log(product), 1.0
    _start_slopes(vector, work[_H, 0], gradient)
    for i, total in enumerate((g0, g1, g2, g3, g4, g5, g6, g7, g8, g9)):
        gradient[i] = gradient[i] * later + total
    return loglik


@compiled
def _scores(vector: Floats, data: Floats, work: Floats, scores: Floats) -> None:
    in_h = np.empty(_SIZE)
    _start_slopes(vector, work[_H, 0], in_h)
    for day in range(len(scores)):
        now = _slopes(vector, data, work, day, 1.0, 0.0)
        later = _slopes(vector, data, work, day, 0.0, 1.0)
        for i in range(_POWER):
            scores[day, i] = now[i] + now[_POWER] * in_h[i]
            in_h[i] = later[i] + later[_POWER] * in_h[i]


@compiled
def _each(
    vectors: Floats, jacobians: Floats, data: Floats, work: Floats, spline: Floats
) -> tuple[Floats, Floats]:
    logliks, slopes = np.empty(len(vectors)), np.zeros((len(vectors), jacobians.shape[2]))
    vector, gradient = np.zeros(_SIZE), np.empty(_SIZE)
    for row in range(len(vectors)):
        for i in range(vectors.shape[1]):
            vector[i] = vectors[row, i]
        _forwards(vector, data, work, spline)
        logliks[row] = _backwards(vector, data, work, gradient)
        for i in range(vectors.shape[1]):
            for j in range(jacobians.shape[2]):
                slopes[row, j] += gradient[i] * jacobians[row, i, j]
    return logliks, slopes


@compiled
def _fill_rows(data: Floats, rows: Floats) -> None:
    """Lay the filter's input out in rows, with zeros for what is missing."""
    dated = data.shape[1] > _EARNINGS
    for day in range(len(data)):
        moved = not math.isnan(data[day, 0] + data[day, 1] + data[day, 2])
        for row in range(_SPAN):
            rows[row, day] = data[day, row] if moved else 0.0
        span = data[day, _SPAN] if dated and moved else 1.0
        earnings = data[day, _EARNINGS] if dated else 0.0
        rows[_SPAN, day], rows[_ROOT_SPAN, day] = span, math.sqrt(span)
        rows[_EARNINGS, day], rows[_MOVED, day] = earnings, moved
        rows[_COUNTED, day] = moved and span == 1
        rows[_PLAIN, day] = moved and span == 1 and earnings == 0


class Likelihood:
    """One series' likelihood, given the filter's input `data`. Give each thread its own."""

    def __init__(self, data: Floats) -> None:
        self._data = np.empty((9, len(data)))
        self._work = np.empty((19, max(len(data) + 1, NODES)))
        self._work[_WEIGHT, :4] = 0
        _fill_rows(np.ascontiguousarray(data, dtype=float), self._data)

    def __call__(self, vectors: Floats, jacobians: Floats) -> tuple[Floats, Floats]:
        """For each row, the log-likelihood and its gradient times that row's Jacobian."""
        return _each(vectors, jacobians, self._data, self._work, _SPLINE)

    def path(self, vector: Floats, scored: bool = True) -> tuple[Floats, Floats, float, Floats]:
        """The states h with the next day's, the shocks z, the log-likelihood and any scores."""
        days = self._data.shape[1]
        whole, scores = np.zeros(_SIZE), np.zeros((days * scored, _SIZE))
        whole[: len(vector)] = vector
        _forwards(whole, self._data, self._work, _SPLINE)
        _scores(whole, self._data, self._work, scores)
        loglik = _backwards(whole, self._data, self._work, np.empty(_SIZE))
        z = np.where(self._data[_COUNTED], self._work[_Z, :days], np.nan)
        return self._work[_H, : days + 1].copy(), z, loglik, scores[:, : len(vector)]
