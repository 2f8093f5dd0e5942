"""NIG option values by simulation with control variates: the check on the exact prices.

The control is a twin asset driven by the same z, with each h frozen at its expectation. The
twin's transform is a product of NIG transforms, so its option values are exact.
"""

import numpy as np

from mhngarch.arrays import TRADING_DAYS, Complexes, Floats
from mhngarch.compat.price_paths import SimulatedValues, frozen_scales, simulate_terminal
from mhngarch.pricing import black_scholes
from mhngarch.pricing.fourier import ACCURACY, invert
from mhngarch.pricing.gaussian import Exposures, expected_variance

_BATCH_PAIRS = 4096
# With fewer paying paths than this, the standard error is itself unreliable.
_FEWEST_PAYING_PATHS = 20


def _twin_transform(exposures: Exposures, days: list[int], u: Complexes) -> Complexes:
    scales = [frozen_scales(factor, loading, days[-1]) for factor, loading in exposures]
    phi = np.zeros((len(days), len(u)), dtype=complex)
    log_phi = np.zeros(len(u), dtype=complex)
    for row, (first, last) in enumerate(zip([0, *days], days, strict=False)):
        for (factor, _), frozen in zip(exposures, scales, strict=True):
            kappa = factor.shock.log_mgf
            log_phi += kappa(frozen[first:last, None] * u).sum(axis=0)
            log_phi -= u * kappa(frozen[first:last]).sum()
        phi[row, : len(u)] = np.exp(log_phi)
        alive = log_phi.real > -40
        u, log_phi = u[alive], log_phi[alive]
    return phi


def _payoff_moments(
    asset: Floats, twin: Floats, strikes: Floats, twin_value: Floats
) -> tuple[Floats, Floats]:
    """For one maturity: sums of products of (1, three controls, payoff), and the paying paths."""
    pairs = len(asset) // 2
    side = np.where(strikes >= 1, 1.0, -1.0)[:, None]
    payoff = np.maximum(side * (asset - strikes[:, None]), 0)
    twin_payoff = np.maximum(side * (twin - strikes[:, None]), 0)
    columns = np.ones((len(strikes), 5, pairs))
    for column, draws in enumerate([asset - 1, twin - 1, twin_payoff, payoff], start=1):
        columns[:, column] = (draws[..., :pairs] + draws[..., pairs:]) / 2
    columns[:, 3] -= twin_value[:, None]
    paying = np.minimum(np.count_nonzero(payoff, axis=1), np.count_nonzero(twin_payoff, axis=1))
    return columns @ columns.transpose(0, 2, 1), paying


def _regress(moments: Floats, paying: Floats, twin_value: Floats) -> tuple[Floats, Floats]:
    """The payoff's mean and its standard error, given controls whose means are zero."""
    count = moments[..., 0, 0]
    mean = moments[..., 0, 1:] / count[..., None]
    covariance = (
        moments[..., 1:, 1:] / count[..., None, None] - mean[..., None] * mean[..., None, :]
    )
    slopes = (np.linalg.pinv(covariance[..., :3, :3], 1e-12) @ covariance[..., :3, 3:])[..., 0]
    # A handful of paying paths cannot fit slopes: there, add the mean gap to the twin's value.
    sparse = paying < _FEWEST_PAYING_PATHS
    slopes[sparse] = (0, 0, 1)
    weights = np.concatenate([-slopes, np.ones_like(slopes[..., :1])], axis=-1)
    variance = np.einsum("...i,...ij,...j", weights, covariance, weights)
    error = np.sqrt(np.maximum(variance, 0) / (count - 4))
    # Nor can they show the error, which may be as large as the value.
    error = np.where(sparse, np.maximum(error, twin_value), error)
    return (weights * mean).sum(axis=-1), np.maximum(error, ACCURACY)


def simulated_values(
    exposures: Exposures,
    days: list[int],
    strikes: Floats,
    rate: float,
    rng: np.random.Generator,
    vol_error: float,
    most_paths: int,
) -> SimulatedValues:
    """Add paths until the at-the-money implied volatility's standard error is below `vol_error`.

    `days` ascend, `strikes` are over spot, and `vol_error` is annual and decimal.
    """
    strikes = np.append(strikes, 1.0)
    growth = rate * np.array(days)
    over_forward = strikes / np.exp(growth)[:, None]
    variances = expected_variance(exposures, days)
    twin_value = invert(
        lambda u: _twin_transform(exposures, days, u), variances, strikes, growth
    ).time_value
    moments, paying = np.zeros((*twin_value.shape, 5, 5)), np.zeros(twin_value.shape)
    capped = []
    while True:
        asset, twin, share = simulate_terminal(exposures, days, _BATCH_PAIRS, rng)
        capped.append(share)
        for row in range(len(days)):
            batch = _payoff_moments(asset[row], twin[row], over_forward[row], twin_value[row])
            moments[row] += batch[0]
            paying[row] += batch[1]
        value, error = _regress(moments, paying, twin_value)
        reliable = paying >= _FEWEST_PAYING_PATHS
        if days[0] == 1:
            value[0], error[0], reliable[0] = twin_value[0], ACCURACY, True
        at_the_money = over_forward[:, -1]
        deviation = black_scholes.implied_deviation(at_the_money, value[:, -1])
        vega = black_scholes.vega(at_the_money, deviation) * np.sqrt(np.array(days) / TRADING_DAYS)
        paths = 2 * _BATCH_PAIRS * len(capped)
        if np.all(error[:, -1] <= vol_error * vega) or paths >= most_paths:
            break
    value = np.clip(value, 0, np.minimum(over_forward, 1))
    return SimulatedValues(
        value[:, :-1], error[:, :-1], reliable[:, :-1], paths, float(np.mean(capped))
    )
