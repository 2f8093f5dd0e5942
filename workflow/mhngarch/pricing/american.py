"""What early exercise adds to a European option, under Black and Scholes.

Options with a cash dividend in their life go to `dividend_lattice`. The rest have a steady yield.

With time in units of the option's life, a strike of 1 and B(t) the exercise boundary when t is
left, a put's premium is the interest less the dividends that are earned while it lies exercised:

    integral over t of r exp(-r t) N(-d2) - q S exp(-q t) N(-d1),  d at S / B(1 - t) over t

B comes from the fixed point of Andersen, Lake and Offengenden (2016). A call is a put with spot
and strike, and r and q, exchanged.
"""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import ArrayLike
from scipy.special import ndtr

from mhngarch.arrays import Floats
from mhngarch.pricing import black_scholes
from mhngarch.pricing.dividend_lattice import dividend_premium
from mhngarch.pricing.dividends import NO_DIVIDENDS, CashDividends

EXERCISES = ("european", "american")
_NODES, _ROUNDS, _AT_ONCE = 7, 10, 2_000
# The square roots of the times left at which the boundary is found.
_ROOTS = (1 - np.cos(np.pi * np.arange(1, _NODES + 1) / _NODES)) / 2


@cache
def _quadrature(points: int) -> tuple[Floats, Floats, Floats]:
    """Times and weights up to each node, and the matrix that gives the boundary at those times."""
    x, weights = legendre.leggauss(points)
    # The integrands go as a square root at both ends, and are smooth in this angle.
    angle, roots = np.pi / 4 * (x + 1), _ROOTS[:, None]
    known = chebyshev.chebvander(2 * np.append(0, _ROOTS) - 1, _NODES)
    wanted = chebyshev.chebvander(2 * roots * np.cos(angle) - 1, _NODES)
    return (
        (roots * np.sin(angle)) ** 2,
        roots**2 * np.sin(2 * angle) * np.pi / 4 * weights,
        (wanted @ np.linalg.inv(known))[..., 1:],
    )


def _depth_between(depth: Floats, matrix: Floats) -> Floats:
    """Interpolate the boundary's depth, whose square is nearly a polynomial in the root of time."""
    return np.sqrt(np.maximum(np.tensordot(depth**2, matrix, (1, -1)), 0))


def _boundary_depth(top: Floats, deviation: Floats, r: Floats, q: Floats) -> Floats:
    """How far log B is below `top`, its value at expiry. Columns in; shape (options, nodes)."""
    time, weights, matrix = _quadrature(10)
    drift, life = r - q - deviation**2 / 2, _ROOTS**2
    spread, whole = deviation[..., None] * np.sqrt(time), deviation * _ROOTS
    interest, dividends = (x[..., None] * np.exp(-x[..., None] * time) * weights for x in (r, q))
    depth = whole * np.where(top < 0, 0.6, 1.2)
    for _ in range(_ROUNDS):
        d2 = (_depth_between(depth, matrix) - depth[..., None] + drift[..., None] * time) / spread
        last = (top - depth + drift * life) / whole
        above = np.exp(-r * life) * ndtr(last) + (interest * ndtr(d2)).sum(axis=-1)
        below = np.exp(-q * life) * ndtr(last + whole) + (dividends * ndtr(d2 + spread)).sum(-1)
        # Both vanish where the drift swamps the volatility, and B then stays at the top.
        ratio = np.maximum(above, 1e-200) / np.maximum(below, 1e-200)
        depth = np.clip(top - np.log(ratio), 0, 40)
    return depth


def _put_premium(spot: Floats, deviation: Floats, r: Floats, q: Floats) -> Floats:
    """A put's premium per unit of strike, for columns with r > 0, or r = 0 > q."""
    top = -np.log(np.maximum(q / np.maximum(r, 1e-100), 1))
    # The boundary does not depend on the spot, so neighbours that differ only in that share one.
    terms = np.hstack([top, deviation, r, q])
    is_new = np.append(True, (terms[1:] != terms[:-1]).any(axis=1))
    depth = _boundary_depth(*np.hsplit(terms[is_new], 4))[is_new.cumsum() - 1]
    time, weights, matrix = (part[-1] for part in _quadrature(40))
    spread = deviation * np.sqrt(time)
    d2 = (np.log(spot) - top + _depth_between(depth, matrix) + (r - q) * time) / spread - spread / 2
    earned = r * np.exp(-r * time) * ndtr(-d2) - q * spot * np.exp(-q * time) * ndtr(-d2 - spread)
    value = black_scholes.forward_value(-1, spot * np.exp(r - q), 1, deviation)
    at_once = (1 - spot - np.exp(-r) * value)[:, 0]
    exercised = (np.log(spot) <= top - depth[:, -1:])[:, 0]
    return np.maximum(np.where(exercised, 0, earned @ weights), np.maximum(at_once, 0))


def exercise_premium(
    is_call: ArrayLike,
    spot: ArrayLike,
    strike: ArrayLike,
    years: ArrayLike,
    rate: ArrayLike,
    dividend_yield: ArrayLike,
    volatility: ArrayLike,
    dividends: CashDividends = NO_DIVIDENDS,
) -> Floats:
    """The American price less the European one, in the strike's unit. The arguments broadcast.

    The rate, the yield and the European option's implied volatility are annual, continuous and
    decimal. The premium is NaN where that volatility is, unless early exercise never pays.
    With cash `dividends`, the spot is the quoted one and the volatility is Black's at the forward.
    """
    parts = np.broadcast_arrays(is_call, spot, strike, years, rate, dividend_yield, volatility)
    terms = [part.ravel() for part in parts]
    call, price, level, life, interest, paid, vol = terms
    r, q = np.where(call, [paid, interest], [interest, paid]) * life
    given, received = np.where(call, [level, price], [price, level])
    deviation = np.maximum(vol * np.sqrt(life), 1e-8)
    # Where both are negative there are two boundaries. Keeping r - q and one is an upper bound.
    r, q = np.maximum(r, 0), q - np.minimum(r, 0)
    pays, has_cash = (r > 1e-12) | (q < -1e-12), dividends.present_value(life, 0.0) > 0
    early, premium = np.flatnonzero(pays & ~has_cash), np.zeros(len(call))
    if (stepped := has_cash & (pays | (call != 0))).any():
        chosen: list[Any] = [*(term[stepped] for term in terms), dividends]
        premium[stepped] = dividend_premium(*chosen)
    for start in range(0, len(early), _AT_ONCE):
        some = early[start : start + _AT_ONCE]
        columns = (values[some, None] for values in (given / received, deviation, r, q))
        premium[some] = received[some] * _put_premium(*columns)
    return premium.reshape(parts[0].shape)
