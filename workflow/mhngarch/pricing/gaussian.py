"""The closed form for Gaussian shocks.

log E[(S_T / forward)^u] is the sum over factors of A + B h, from A = B = 0, once a day:

    d = 1 - 2 alpha B
    A <- A + omega B - log(d) / 2
    B <- -u c^2 / 2 + (beta + alpha theta*^2) B + (u c - 2 alpha theta* B)^2 / (2 d)
"""

import numpy as np

from mhngarch.arrays import Complexes, Floats
from mhngarch.model.factor import Factor
from mhngarch.pricing.fourier import Values, invert

# Factors under the pricing measure, each with the asset's loading c.
Exposures = list[tuple[Factor, float]]
_NEGLIGIBLE_LOG = -40.0


def log_transforms(exposures: Exposures, days: list[int], u: Complexes) -> Complexes:
    """Each factor's A + B h, shape (factors, maturities, nodes). `days` and |Im u| ascend."""
    omega, alpha, theta, persistence, variance, loading = np.array(
        [(f.omega, f.alpha, f.theta, f.persistence, f.next_variance, c) for f, c in exposures],
        dtype=complex,
    ).T[:, :, None]
    twice_alpha, leverage = 2 * alpha, 2 * alpha * theta
    loaded = u * loading
    drift = -0.5 * loaded * loading
    a, b = np.zeros((2, *loaded.shape), dtype=complex)
    logs = np.full((len(exposures), len(days), len(u)), -np.inf, dtype=complex)
    elapsed = 0
    for row, maturity in enumerate(days):
        for _ in range(maturity - elapsed):
            d = 1 - twice_alpha * b
            a += omega * b - 0.5 * np.log(d)
            b = drift + persistence * b + np.square(loaded - leverage * b) / (d + d)
        elapsed = maturity
        logs[:, row, : a.shape[1]] = reached = a + b * variance
        # High frequencies die out as maturity grows, and need no further steps.
        alive = np.flatnonzero(reached.real.max(axis=0) > _NEGLIGIBLE_LOG)
        if not len(alive):
            break
        a, b, loaded, drift = (array[:, : alive[-1] + 1] for array in (a, b, loaded, drift))
    return logs


def transform(exposures: Exposures, days: list[int], u: Complexes) -> Complexes:
    """E[(S_T / forward)^u], shape (maturities, nodes). `days` and |Im u| must ascend."""
    return np.exp(log_transforms(exposures, days, u).sum(axis=0))


def expected_variance(exposures: Exposures, days: list[int]) -> Floats:
    """The expected sum of daily variances up to each maturity."""
    daily = np.sum([c * c * factor.forecast(days[-1]) for factor, c in exposures], axis=0)
    return daily.cumsum()[np.array(days) - 1]


def gaussian_values(
    exposures: Exposures, days: list[int], strikes: Floats, rate: float | Floats
) -> Values:
    """Option values by the closed form.

    `days` ascend, `strikes` are divided by the spot, and the forward grows at the daily `rate`.
    """
    return invert(
        lambda u: transform(exposures, days, u),
        expected_variance(exposures, days),
        strikes,
        rate * np.array(days),
    )
