"""One day's best weights under a mandate, as a quadratic programme in Clarabel.

    maximise    excess' w - gamma w' Sigma w / 2 - costs' |w - holdings| / holding_days
    subject to  low <= w <= high,  sum |w| <= max_leverage,  and sum w = 1 if fully invested

A trade is paid for once and earns for many days, so one day bears only its share of the cost.
"""

import math
from functools import lru_cache

import clarabel
import numpy as np
from scipy import sparse

from mhngarch.arrays import Floats
from mhngarch.errors import FitError
from mhngarch.portfolio.mandate import ROUNDING, Limits, Mandate

# An interior-point method stops just short of a corner. Anything this near is on it.
_CORNER = 1e-6


@lru_cache(maxsize=8)
def _rows(assets: int, with_sizes: bool, with_trades: bool) -> sparse.csr_matrix:
    """Every row that A x <= b may need, for x = (w, |w|, |w - holdings|) less the unused parts.

    They are the budget, the leverage, both bounds, and both sides of each absolute value.
    """
    one, total = sparse.identity(assets), sparse.csr_matrix(np.ones((1, assets)))
    rows = [[total, None, None], [None, total, None] if with_sizes else [total, None, None]]
    rows += [[-one, None, None], [one, None, None]]
    rows += [[one, -one, None], [-one, -one, None]] * with_sizes
    rows += [[one, None, -one], [-one, None, -one]] * with_trades
    return sparse.csr_matrix(sparse.bmat(rows))


@lru_cache(maxsize=8)
def _constraints(
    assets: int, with_sizes: bool, with_trades: bool, used: bytes
) -> sparse.csc_matrix:
    return sparse.csc_matrix(_rows(assets, with_sizes, with_trades)[np.frombuffer(used, bool)])


def _upper_triangle(matrix: Floats, size: int) -> sparse.csc_matrix:
    """`matrix` in the top left corner of a square of zeros."""
    columns, rows = np.tril_indices(len(matrix))
    starts = np.searchsorted(columns, np.arange(size + 1))
    return sparse.csc_matrix((matrix[rows, columns], rows, starts), shape=(size, size))


def _solve(
    gains: Floats, risk: Floats, limits: Limits, held: Floats, budget: float, leverage: float
) -> Floats:
    """Maximise gains' w - w' risk w / 2 - costs' |w - held|. An infinite limit is none."""
    assets, scale = len(gains), np.median(np.diag(risk))
    with_sizes = math.isfinite(leverage) and bool((limits.low < 0).any())
    with_trades, invested = bool(limits.costs.any()), math.isfinite(budget)
    if invested and not with_sizes:
        leverage = math.inf
    sides = [np.array([budget, leverage]), -limits.low, limits.high]
    sides += [np.zeros(2 * assets)] * with_sizes + [held, -held] * with_trades
    used = np.isfinite(right := np.concatenate(sides))
    # A slack without a price could drift off to infinity, so each has a tiny one.
    prices = [np.full(assets, 1e-9)] * with_sizes + [1e-9 + limits.costs / scale] * with_trades
    linear = np.concatenate([-gains / scale, *prices])
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    cones = [clarabel.ZeroConeT(int(invested)), clarabel.NonnegativeConeT(int(used[1:].sum()))]
    matrix = _constraints(assets, with_sizes, with_trades, used.tobytes())
    quadratic = _upper_triangle(risk / scale, len(linear))
    solution = clarabel.DefaultSolver(
        quadratic, linear, matrix, right[used], cones, settings
    ).solve()
    if str(solution.status) not in ("Solved", "AlmostSolved"):
        raise FitError(
            f"The portfolio's programme was not solved ({solution.status}). Set `max_leverage`, "
            "or leave out assets that copy one another."
        )
    return np.array(solution.x[:assets])


def _summing_to(total: float, sizes: Floats, low: Floats, high: Floats, loose: Floats) -> Floats:
    """Make `sizes` sum to `total` within their bounds, moving only `loose` ones if possible."""
    for movable in (loose, sizes > 0):
        gap = total - sizes.sum()
        room = np.minimum(high - sizes if gap > 0 else sizes - low, 1) * movable
        if abs(gap) > 1e-12:
            sizes = sizes + gap * room / max(room.sum(), abs(gap))
    return sizes


def _on_corners(weights: Floats, limits: Limits, held: Floats, mandate: Mandate) -> Floats:
    """Round weights to a bound, a holding or zero that they nearly equal; keep the totals."""
    loose = np.ones(len(weights))
    for corner in (limits.low, limits.high, held, np.zeros_like(held)):
        near = np.abs(weights - corner) < _CORNER
        weights, loose = np.where(near, corner, weights), loose * ~near
    weights = np.clip(weights, limits.low, limits.high)
    longs, shorts = np.maximum(weights, 0), np.maximum(-weights, 0)
    leverage = math.inf if mandate.max_leverage is None else mandate.max_leverage
    least = limits.least
    if mandate.fully_invested:
        short = min(shorts.sum(), (leverage - 1) / 2)
    else:
        short = min(shorts.sum(), leverage - np.maximum(least, 0).sum())
    room = np.maximum(-least, 0), np.maximum(-limits.low, 0)
    shorts = _summing_to(short, shorts, *room, loose * (shorts > 0))
    long = 1 + shorts.sum() if mandate.fully_invested else min(longs.sum(), leverage - shorts.sum())
    room = np.maximum(least, 0), np.maximum(limits.high, 0)
    return _summing_to(long, longs, *room, loose * (longs > 0)) - shorts


def best_weights(
    excess: Floats,
    covariance: Floats,
    mandate: Mandate,
    holdings: Floats | None = None,
    limits: Limits | None = None,
) -> Floats:
    """The weights that solve the programme above, for daily `excess` returns over cash.

    Without `holdings`, trading is taken to be free. `limits` come from `Mandate.limits`; by default
    they are the same for every asset.
    """
    limits = limits or mandate.common_limits(len(excess))
    held = np.zeros(len(excess)) if holdings is None else holdings
    costs = limits.costs * (holdings is not None) / mandate.holding_days
    low, high, weights = limits.low, limits.high, limits.least
    leverage = math.inf if mandate.max_leverage is None else mandate.max_leverage
    # The method needs an interior, so what the leverage leaves no choice about is settled here.
    if mandate.least_leverage(limits) >= leverage - ROUNDING:
        shortfall = 1 - weights.sum() if mandate.fully_invested else 0
        low = low if shortfall < -ROUNDING else weights
        high = high if shortfall > ROUNDING else weights
        leverage = math.inf
    if (free := low < high).any():
        fixed, risk = np.where(free, 0, weights), mandate.gamma * covariance[free]
        weights = fixed.copy()
        weights[free] = _solve(
            excess[free] - risk[:, ~free] @ fixed[~free],
            risk[:, free],
            Limits(low[free], high[free], costs[free]),
            held[free],
            1 - fixed.sum() if mandate.fully_invested else math.inf,
            leverage - np.abs(fixed).sum(),
        )
    return _on_corners(weights, limits, held, mandate)
