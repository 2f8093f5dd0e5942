"""Implied deviations."""

import numpy as np
import pytest

from mhngarch.pricing.black_scholes import implied_deviation, time_value


def test_every_deviation_comes_back_from_its_value_however_far_the_strike():
    deviation, distance = np.meshgrid(np.geomspace(1e-4, 5, 40), np.linspace(-25, 25, 101))
    strike = np.exp(distance * deviation)
    found = implied_deviation(strike, time_value(strike, deviation))
    assert found == pytest.approx(deviation, rel=1e-9)


def test_a_value_outside_the_bounds_has_none():
    strikes, values = np.array([1, 1, 0.5, 2, 1, np.nan]), np.array([0, -1, 0.5, 1, np.nan, 0.1])
    assert np.isnan(implied_deviation(strikes, values)).all()
    assert implied_deviation(1.0, 0.0796557) == pytest.approx(0.2, abs=1e-6)
