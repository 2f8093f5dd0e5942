"""How the implied volatility of one contract follows the model as returns arrive.

An option has the implied volatility sigma and T trading days left. After n days it has

    sigma' = sigma (v' / v)^0.15 E exp(u e - u^2 / 2)

v, v'  the mean expected variance without earnings: over T days today, and over T - n days then
E^2    (1 + J' / (v (T - n))) / (1 + J / (v T)), where J and J' are the earnings variance ahead
u      s sqrt((21 / T) sum over the days of (1 + z^2) / 2), for standardised returns z
e      standard normal, and correlated between contracts

The constants were chosen on SPX options of 2005 to 2011, but for the stocks' s.
"""

from collections.abc import Callable
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, softmax

from mhngarch.arrays import Floats
from mhngarch.pricing.gaussian import Exposures

ELASTICITY = 0.15
# s, and the option's life in days at which it is a day's deviation of log sigma.
INDEX_SHOCK, STOCK_SHOCK, _MONTH = 0.035, 0.05, 21
# The correlation of e decays at this rate in log maturity and in moneyness.
_DECAY = 0.2


def _mean_variance(exposures: Exposures, days: np.ndarray) -> Floats:
    """The mean expected variance over each of `days`, as an intercept and a slope in each h.

    It is such a line exactly for Heston-Nandi and NGARCH, and else nearly.
    """
    line = np.zeros((len(days), 1 + len(exposures)))
    for column, (factor, c) in enumerate(exposures, start=1):
        today = factor.next_variance
        whole, half = (
            factor.with_variance(h).expected_states(days.max()).cumsum()[days - 1] / days
            for h in (today, today / 2)
        )
        line[:, 0] += c * c * np.maximum(2 * half - whole, 0)
        line[:, column] = c * c * 2 * (whole - half) / today
    return line


def volatility_ratio(
    exposures: Exposures, days: ArrayLike, elapsed: int
) -> Callable[[Floats], Floats]:
    """sigma' / sigma without the random shock, for options with lives of `days` above `elapsed`.

    The function that is returned takes each factor's h for the day after those that have elapsed,
    of shape (factors, scenarios), and gives ratios of shape (options, scenarios).
    """
    life, each = np.unique(np.asarray(days, dtype=int), return_inverse=True)
    today = _mean_variance(exposures, life) @ [1, *(f.next_variance for f, _ in exposures)]
    line = _mean_variance(exposures, life - elapsed) / today[:, None]
    jumps = sum(c * c * factor.jump_variances(life.max()) for factor, c in exposures)
    until = np.append(0, np.cumsum(jumps))
    before, after = until[life] / life, (until[life] - until[elapsed]) / (life - elapsed)
    earnings = np.sqrt((today + after) / (today + before))[:, None]
    line *= earnings ** (1 / ELASTICITY)

    def ratio(states: Floats) -> Floats:
        own = line.astype(states.dtype)
        # Once for each life, so that its rounding does not depend on how many lots share it.
        return ((own[:, :1] + own[:, 1:] @ states) ** ELASTICITY)[each]

    return ratio


def shock_deviation(is_index: bool, days: ArrayLike, activity: Floats) -> Floats:
    """u, of shape (options, scenarios). `activity` is each scenario's sum of (1 + z^2) / 2."""
    size = INDEX_SHOCK if is_index else STOCK_SHOCK
    return np.sqrt(size**2 * _MONTH / np.asarray(days, activity.dtype))[:, None] * np.sqrt(activity)


def shock_correlation(log_days: Floats, moneyness: Floats, other: int) -> Floats:
    """The correlation of each contract's e with that of the contract `other`, on one underlying.

    `moneyness` is log(strike / forward) over the implied deviation to expiry.
    """
    distance = np.abs(log_days - log_days[other]) + np.abs(moneyness - moneyness[other])
    return np.exp(-_DECAY * distance)


def volatility_slope(exposures: Exposures, days: ArrayLike) -> Floats:
    """The regression slope of log(sigma' / sigma) on tomorrow's log return, for each of `days`.

    Black and Scholes's delta plus vega x sigma x slope / spot is the hedge of least variance.
    The factors' shocks are independent. The slope is 0 for an option that expires tomorrow.
    """
    scores = np.linspace(-5, 5, 41)
    weights = reduce(np.multiply.outer, [softmax(-(scores**2) / 2)] * len(exposures)).ravel()
    grids = np.meshgrid(*(f.shock.ppf(ndtr(scores)) for f, _ in exposures), indexing="ij")
    returns, states = np.zeros(len(weights)), []
    for (factor, c), grid in zip(exposures, grids, strict=True):
        returns += c * np.sqrt(factor.forecast(1)[0]) * grid.ravel()
        states.append(factor.recursion.variance(factor.step(factor.state, grid.ravel(), 2)))
    returns -= weights @ returns
    life = np.atleast_1d(days)
    change = np.log(volatility_ratio(exposures, np.maximum(life, 2), 1)(np.array(states)))
    return np.where(life > 1, change @ (weights * returns) / (weights @ returns**2), 0.0)
