"""Simulate what constant exposures to one factor lose against a time-varying exposure.

A factor adds x (lam + 1/2 - x / 2) h + x sqrt(h) z to log wealth each day. All strategies share
antithetic paths. The controls have known means: the gap's martingale and drift parts, and each
strategy's utility with h frozen at its expectation.
"""

from collections.abc import Sequence

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.factor import Factor
from mhngarch.paper.crra import require_affine


def simulated_shortfalls(
    factor: Factor,
    gammas: Sequence[float],
    optimal: Sequence[Floats],
    benchmarks: Floats,
    paths: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Simulate how much log certainty equivalent each benchmark loses against the optimum.

    Returns the losses and their sampling variances, each of shape (gammas, benchmarks). `optimal`
    has each gamma's daily exposures. A benchmark's exposure is its entry over gamma.
    """
    require_affine([factor])
    days, pairs = len(optimal[0]), (paths + 1) // 2
    variance, surprise = factor.simulate(days, 2 * pairs, rng, antithetic=True)
    expected = factor.forecast(days)
    total_variance, total_surprise = variance.sum(axis=0), surprise.sum(axis=0)
    # The paths are large, so each is read once for all the optimal strategies.
    daily = np.where(np.isfinite(optimal), optimal, 0)
    drifts, martingales = (daily * (factor.premium - daily / 2)) @ variance, daily @ surprise
    shocks = np.divide(surprise, np.sqrt(variance, out=variance), out=surprise)
    total_frozen, *frozens = (np.vstack([np.ones(days), daily]) * np.sqrt(expected)) @ shocks
    low, high = factor.shock.mgf_range
    means, variances = np.full((2, len(gammas), len(benchmarks)), np.nan)
    usable = np.isfinite(benchmarks)

    for row, (gamma, x) in enumerate(zip(gammas, optimal, strict=True)):
        if not np.isfinite(x).all():
            continue
        g, constant = 1 - gamma, benchmarks[usable, None] / gamma
        exposures = np.vstack([x, np.repeat(constant, days, axis=1)])
        reward = exposures * (factor.premium - exposures / 2)
        # Row 0 is the optimal strategy. The others are constant, so path totals are enough.
        drift = np.vstack([drifts[row], reward[1:, :1] * total_variance])
        martingale = np.vstack([martingales[row], constant * total_surprise])
        frozen = np.vstack([frozens[row], constant * total_frozen])

        # A frozen utility serves as a control only if its variance is finite.
        tilt = g * exposures * np.sqrt(expected)
        has_variance = ((2 * tilt > low) & (2 * tilt < high)).all(axis=1, keepdims=True)
        compensator = factor.shock.log_mgf(tilt * has_variance).sum(axis=1, keepdims=True)
        twin = np.expm1(g * frozen * has_variance - compensator)
        log_ce, influence = _log_certainty_equivalent(drift + martingale, g)
        drift -= (reward @ expected)[:, None]
        gaps = [draws[0] - draws[1:] for draws in (influence, twin, martingale, drift)]
        columns = np.stack([*gaps, np.broadcast_to(twin[0], gaps[0].shape)], axis=1)
        correction, variances[row, usable] = _control(
            (columns[..., :pairs] + columns[..., pairs:]) / 2
        )
        means[row, usable] = log_ce[0] - log_ce[1:] - correction
    return means, variances


def _log_certainty_equivalent(log_wealth: Floats, g: float) -> tuple[Floats, Floats]:
    """Each row's log certainty equivalent, and each path's first-order influence on it.

    Rows are strategies, columns are paths, and g is 1 - gamma.
    """
    if g == 0:
        return log_wealth.mean(axis=1), log_wealth
    largest = (g * log_wealth).max(axis=1, keepdims=True)
    utility = np.exp(g * log_wealth - largest)
    mean = utility.mean(axis=1, keepdims=True)
    return (np.log(mean) + largest)[:, 0] / g, utility / (g * mean)


def _control(columns: Floats) -> tuple[Floats, Floats]:
    """Apply control variates: regress column 0 on the other columns, whose true means are zero.

    Returns the amount to subtract from column 0's mean, and the corrected mean's variance.
    """
    count, mean = columns.shape[-1], columns.mean(axis=-1)
    centred = columns - mean[..., None]
    products = centred @ centred.transpose(0, 2, 1)
    slopes = (np.linalg.pinv(products[:, 1:, 1:], 1e-13) @ products[:, 1:, :1])[..., 0]
    residual = products[:, 0, 0] - (slopes * products[:, 0, 1:]).sum(axis=1)
    return (slopes * mean[:, 1:]).sum(axis=1), np.maximum(residual, 0) / (count * (count - 5))
