"""Black-Scholes values per unit of forward, undiscounted.

`strike` is the strike over the forward, and `deviation` is the volatility over the option's life.
"""

import numpy as np
from scipy.special import ndtr

from mhngarch.arrays import Floats


def _d1(strike: Floats, deviation: Floats) -> Floats:
    return -np.log(strike) / deviation + deviation / 2


def time_value(strike: Floats, deviation: Floats) -> Floats:
    """The value of whichever of the call and the put is out of the money."""
    side, d1 = np.where(strike >= 1, 1.0, -1.0), _d1(strike, deviation)
    return side * (ndtr(side * d1) - strike * ndtr(side * (d1 - deviation)))


def forward_value(
    side: Floats | float, forward: Floats, strike: Floats | float, deviation: Floats
) -> Floats:
    """A call's (`side` 1) or a put's (-1) undiscounted value, in the unit of `forward`."""
    payoff = np.maximum(side * (forward - strike), 0)
    return forward * time_value(strike / forward, deviation) + payoff


def call_delta(strike: Floats, deviation: Floats) -> Floats:
    """The call's slope in the forward."""
    return ndtr(_d1(strike, deviation))


def vega(strike: Floats, deviation: Floats) -> Floats:
    """The slope of either option's value in `deviation`."""
    return np.exp(-0.5 * _d1(strike, deviation) ** 2) / np.sqrt(2 * np.pi)


def implied_deviation(strike: Floats, value: Floats) -> Floats:
    """The deviation at which `time_value` is `value`. NaN outside the no-arbitrage bounds.

    Newton's method on the logarithm of the value, within a bracket that is halved where it fails.
    """
    strikes, values = np.broadcast_arrays(strike, value)
    possible = (values > 0) & (values < np.minimum(strikes, 1))
    level, target = strikes[possible], values[possible]
    low, high = np.full((2, len(target)), [[1e-6], [30.0]])
    # The value's leading terms in the wings and at the money. Both put the deviation too low.
    wings = np.abs(np.log(level)) / np.sqrt(np.log(level) - 2 * np.log(target))
    found = np.clip(np.maximum(wings, 2.5 * target / np.sqrt(level)), low, high)
    with np.errstate(all="ignore"):
        for _ in range(60):
            priced = time_value(level, found)
            too_cheap = priced < target
            low, high = np.where(too_cheap, found, low), np.where(too_cheap, high, found)
            newton = found + np.log(target / priced) * priced / vega(level, found)
            inside = (low <= newton) & (newton <= high)
            before, found = found, np.where(inside, newton, np.sqrt(low * high))
            if np.all(np.abs(found - before) < 1e-9 * found):
                break
    deviation = np.full(values.shape, np.nan)
    deviation[possible] = found
    return deviation
