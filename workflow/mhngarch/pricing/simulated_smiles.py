"""Option values by simulation, for a user's own variance model or law of shocks.

The paths come in antithetic pairs, and are scaled so that their mean is the forward. The same seed
gives the same draws, so the differences behind the greeks have little noise.

References
----------
Duan and Simonato (1998), Empirical martingale simulation for asset prices, Management Science 44.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from mhngarch.arrays import Floats, random_stream
from mhngarch.pricing.gaussian import Exposures
from mhngarch.pricing.transition import scale_limits

PAIRS = 25_000
# Gamma is the change of delta between strikes this many deviations to either side.
_BANDWIDTH = 0.1


def _prices(exposures: Exposures, days: list[int], seed: int) -> Iterator[Floats]:
    """The price over its forward on every path, at each of the ascending `days`."""
    walks = [
        factor.walk(days[-1], 2 * PAIRS, random_stream(seed, "options", str(number)), True)
        for number, (factor, _) in enumerate(exposures)
    ]
    limits, logs = [scale_limits(factor) for factor, _ in exposures], np.zeros(2 * PAIRS)
    for day, today in enumerate(zip(*walks, strict=True), start=1):
        for (factor, c), (volatility, z), ends in zip(exposures, today, limits, strict=True):
            scale = np.clip(c * volatility, *ends)
            logs += scale * z - factor.shock.log_mgf(scale)
        if day in days:
            prices = np.exp(logs)
            yield prices / prices.mean()


def _at_strike(prices: Floats, strike: float, width: float) -> tuple[float, ...]:
    """The time value, the call's delta and gamma, and the time value's standard error."""
    side = 1 if strike >= 1 else -1
    exercised = side * (prices - strike) > 0
    payoff = side * (prices - strike) * exercised
    # Scaling to the forward takes out of the error what moves with the mean price.
    noise = (payoff - side * np.mean(prices * exercised) * prices).reshape(2, -1).mean(axis=0)
    near = np.abs(np.log(prices / strike)) < width
    gamma = np.mean(prices * near) / (2 * width)
    delta = float(np.mean(prices * (prices > strike)))
    return payoff.mean(), delta, gamma, noise.std() / PAIRS**0.5


def simulated_values(
    exposures: Exposures, days: list[int], strikes: Sequence[Floats], seed: int
) -> list[Floats]:
    """For each maturity, the rows of a `Smile` at its own `strikes` over the forward."""
    values = []
    for prices, own in zip(_prices(exposures, days, seed), strikes, strict=True):
        width = _BANDWIDTH * np.log(prices).std()
        values.append(np.transpose([_at_strike(prices, strike, width) for strike in own]))
    return values
