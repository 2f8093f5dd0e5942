"""The response of implied volatility, against its formula in plain loops and a simulation."""

from dataclasses import replace

import numpy as np
import pytest

from mhngarch.model.factor import Factor
from mhngarch.model.shocks import NIG
from mhngarch.pricing.volatility_response import volatility_ratio, volatility_slope

INDEX = Factor(2e-6, 0.08, 0.8, 1.1, 0.03, NIG(2.0, -0.2), 1.5e-4, power=1.0)
OWN = Factor(3e-6, 0.04, 0.93, 0.1, 0.0, NIG(1.0), 2e-4, power=1.0, jump=0.05, jump_days=(2, 40))
HESTON_NANDI = Factor(1e-7, 4e-6, 0.8, 180.0, 1.0, next_variance=1e-4)


def mean_variance(exposures, states, days):
    total = 0.0
    for (factor, c), h in zip(exposures, states, strict=True):
        for _ in range(days):
            total += c * c * h
            h = factor.omega + factor.alpha * (1 + factor.theta**2) * h + factor.beta * h
    return total / days


@pytest.mark.parametrize(
    ("days", "elapsed", "before", "after"),
    [(21, 1, 1, 1), (21, 2, 1, 0), (63, 5, 2, 1), (9, 0, 1, 1)],
)
def test_the_ratio_is_the_formula(days, elapsed, before, after):
    exposures, later = [(INDEX, 1.3), (OWN, 1.0)], [4e-4, 1e-4]
    v = mean_variance(exposures, [1.5e-4, 2e-4], days)
    moved = mean_variance(exposures, later, days - elapsed)
    earnings = (1 + after * 0.05**2 / (v * (days - elapsed))) / (1 + before * 0.05**2 / (v * days))
    ratio = volatility_ratio(exposures, [100, days], elapsed)(np.array(later)[:, None])
    assert ratio[1, 0] == pytest.approx((moved / v) ** 0.15 * earnings**0.5, rel=1e-12)


@pytest.mark.parametrize(
    "exposures",
    [[(INDEX, 1.0)], [(HESTON_NANDI, 1.0)], [(INDEX, 1.3), (replace(OWN, jump_days=(1,)), 1.0)]],
)
def test_the_slope_is_that_of_a_regression_on_simulated_days(exposures):
    rng, returns, states = np.random.default_rng(0), 0.0, []
    for factor, c in exposures:
        z = factor.shock.sample(rng, 400_000)
        returns += c * factor.forecast(1)[0] ** 0.5 * z
        states.append(factor.recursion(np.full(len(z), factor.next_variance), z))
    change = np.log(volatility_ratio(exposures, [10, 63], 1)(np.array(states)))
    slopes = volatility_slope(exposures, [1, 10, 63])
    assert slopes[0] == 0
    assert slopes[1] < slopes[2] < 0
    assert slopes[1:] == pytest.approx(np.polyfit(returns, change.T, 1)[0], rel=0.03)
