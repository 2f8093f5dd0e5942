"""Daily losses (days, 5) of five models that are equally good, by the trouble that they make."""

import numpy as np
from scipy.signal import lfilter

MODELS = 5


def independent(days, rng):
    return rng.standard_normal((days, MODELS))


def dependent(days, rng, memory=0.5):
    return lfilter([(1 - memory**2) ** 0.5], [1, -memory], independent(days + 100, rng), 0)[100:]


def persistent(days, rng):
    return dependent(days, rng, 0.8)


def heavy_tailed(days, rng):
    return rng.standard_t(3, (days, MODELS))


def one_skewed(days, rng):
    losses = independent(days, rng)
    losses[:, 0] = rng.lognormal(size=days) - np.exp(0.5)
    return losses


def qlike(days, rng):
    """Of variance forecasts with slowly changing errors, for heavy-tailed returns."""
    error = 0.3 * dependent(days, rng, 0.95)
    return error + 0.6 * rng.standard_t(5, (days, 1)) ** 2 * np.exp(-error)


KINDS = (independent, dependent, persistent, heavy_tailed, one_skewed, qlike)
