"""Array types, and the seeded random streams that every simulation draws from."""

import hashlib

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
# A daily log rate: one for all days, or each day's as it was known the evening before.
Rate = float | Floats
TRADING_DAYS = 252
# A stock without a return for this many days is taken to be delisted.
STALE_DAYS = 5


def by_day(rate: Rate, days: int) -> Floats:
    """The rate of each of so many days."""
    return np.broadcast_to(rate, days)


def random_stream(seed: int, *labels: str) -> np.random.Generator:
    """A generator that depends on the seed and the labels alone, not on the order of jobs."""
    digest = hashlib.sha256("\0".join(labels).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16])])


def centred(values: Floats) -> Floats:
    """The values less their mean."""
    return values - values.sum() / len(values)


def variance_of(values: Floats) -> float:
    """`values.var()`, whose overhead on a few years of days is several times its work."""
    deviations = centred(values)
    return float(deviations @ deviations) / len(values)
