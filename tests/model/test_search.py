"""The compiled search, against scipy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear, minimize

from mhngarch.model.ascent import ascend
from mhngarch.model.coordinates import SearchSpace
from mhngarch.model.estimate import IndexStep, fit_factor
from mhngarch.model.filter import filter_factor, stack_data
from mhngarch.model.likelihood import SeriesLikelihood
from mhngarch.model.persistence_cap import CAPPED
from mhngarch.model.search import find_maxima, posterior, regression_start
from mhngarch.model.specification import Specification
from support import INDEX, RATE, simulated_returns, toy_market

EXCESS = simulated_returns(toy_market(), 500, seed=21) - RATE
EXCESS[:9, 1] = EXCESS[200:203, 1] = EXCESS[300, 0] = np.nan
DATA = stack_data(EXCESS[:, 1], filter_factor(INDEX, EXCESS[:, 0]))


@given(st.integers(0, 10_000), st.integers(1, 9))
def test_every_search_solves_bounded_least_squares(seed, size):
    rng = np.random.default_rng(seed)
    matrix, target = rng.normal(size=(size + 3, size)), rng.normal(0, 3, size + 3)

    def surface(points):
        residuals = target - points @ matrix.T
        return -0.5 * np.square(residuals).sum(axis=1), residuals @ matrix

    box, starts = np.outer([-1.0, 1.0], np.ones(size)), rng.uniform(-2, 2, (4, size)).clip(-1, 1)
    points, _, converged = ascend(surface, starts, np.ones((4, size)), box, 1e-12, 200)
    expected = lsq_linear(matrix, target, (-1, 1), method="bvls").x
    assert converged.all() and np.abs(points - expected).max() < 1e-4


def slsqp_maximum(space, likelihood, start):
    def loss(point):
        logliks, slopes = posterior(space, likelihood)(point[None])
        return -logliks[0] / 100, -slopes[0] / 100

    terms = {"jac": True, "bounds": space.box.T, "options": {"ftol": 1e-10, "maxiter": 200}}
    return -100 * minimize(loss, np.clip(start, *space.box), method="SLSQP", **terms).fun


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("specification", "cap"), [("gaussian", 1), ("affine", 0.98), ("free", 0.6)]
)
def test_the_search_gets_as_high_as_scipy(specification, cap):
    loading, scale = regression_start(DATA)
    space = SearchSpace(Specification.of(specification), scale, 3.0, cap)
    starts, likelihood = space.starts(loading), SeriesLikelihood(space.model, DATA)
    best = np.nanmax([slsqp_maximum(space, likelihood, start) for start in starts])
    assert find_maxima(space, likelihood, starts)[0].loglik == pytest.approx(best, abs=1e-4)


def test_the_cap_binds_exactly_and_counts_only_present_returns():
    index = IndexStep(fit_factor(EXCESS[:, 0], max_persistence=0.7), EXCESS[:, 0])
    assert index.fit.factor.persistence == pytest.approx(0.7) and CAPPED in index.fit.bounds
    stock = fit_factor(EXCESS[:, 1], index=index, max_persistence="auto")
    assert stock.max_persistence == 1 - 10 / 487 and 0 < stock.std_errors["a"] < 0.2
