"""The calibration's search, against scipy's."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares

from mhngarch.calibration.descent import descend

TIMES = np.linspace(0, 4, 40)


def decay(point):
    return point[0] * np.exp(-point[1] * TIMES) + point[2]


def decay_slopes(point):
    fall = np.exp(-point[1] * TIMES)
    return np.column_stack([fall, -point[0] * TIMES * fall, np.ones_like(TIMES)])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(0.5, 3), st.floats(0.2, 3), st.floats(-1, 1))
def test_it_finds_scipys_minimum_inside_the_bounds_or_on_them(size, speed, floor):
    data = decay([size, speed, floor]) + 0.02 * np.sin(17 * TIMES)
    start, bounds = np.ones(3), np.array([(0, 10), (0.01, 2), (0, 5)])
    ours = descend(lambda point: decay(point) - data, decay_slopes, start, bounds)
    peer = least_squares(lambda point: decay(point) - data, start, decay_slopes, tuple(bounds.T))
    assert ours.converged and ours.cost == pytest.approx(peer.cost, rel=3e-4)
    assert (bounds[:, 0] <= ours.point).all() and (ours.point <= bounds[:, 1]).all()


def test_it_follows_a_curved_valley_with_fewer_slopes_than_scipy():
    def errors(point):
        return np.array([30 * (point[1] - point[0] ** 2), 1 - point[0]])

    def slopes(point):
        asked.append(point)
        return np.array([[-60 * point[0], 30], [-1, 0]])

    asked, start, bounds = [], np.array([-1.2, 1.0]), np.array([(-5, 5)] * 2)
    assert descend(errors, slopes, start, bounds, 1e-8).point == pytest.approx([1, 1], abs=1e-6)
    assert len(asked) < least_squares(errors, start, lambda x: slopes(x), (-5, 5)).njev


def test_it_steps_back_from_errors_that_are_not_numbers_and_owns_up_to_such_slopes():
    def errors(point):
        return np.arctan(point - 1) if point[0] < 1.5 else np.array([np.nan])

    start, bounds = np.array([-3.0]), np.array([(-9, 9)])
    found = descend(errors, lambda point: 1 / (1 + (point[None] - 1) ** 2), start, bounds, 1e-9)
    assert found.point == pytest.approx([1])
    assert not descend(errors, lambda point: np.full((1, 1), np.nan), start, bounds).converged
