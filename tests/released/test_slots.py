"""The released likelihood, coordinates and search, against the filter and against scipy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from mhngarch.compat.retired import search
from mhngarch.model.coordinates import UPPER, Coordinates
from mhngarch.model.estimate import fit_index, fit_stock
from mhngarch.model.filter import filter_factor, filter_vector, loglik_and_gradient, stack_data
from mhngarch.model.likelihood import Likelihood
from mhngarch.model.parameters import to_vector
from mhngarch.model.search import regression_start, spread_of_starts
from support import INDEX, RATE, factors, simulated_returns, toy_market

EXCESS = simulated_returns(toy_market(), 500, seed=21) - RATE
EXCESS[:9, 1] = EXCESS[200:203, 1] = EXCESS[300, 0] = np.nan
DATA = stack_data(EXCESS[:, 1], filter_factor(INDEX, EXCESS[:, 0]))


@given(factors(), st.booleans(), st.floats(-4, 6))
def test_the_likelihood_and_gradient_are_the_filters(factor, heavy, log_eta):
    vector = to_vector(factor, 1.1, 0.7)
    vector[7:] = (np.exp(log_eta), vector[8]) if heavy else np.nan
    expected = filter_vector(vector, DATA)
    loglik, gradient = Likelihood(DATA)(vector[None], np.eye(9)[None])
    assert loglik[0] == pytest.approx(expected.loglik, rel=1e-9, abs=1e-5)
    size = np.abs(expected.scores).sum(axis=0) + 1
    np.testing.assert_allclose(gradient[0] / size, expected.scores.sum(axis=0) / size, atol=1e-5)


def slsqp_height(coordinates, start):
    slots, point = coordinates.estimated, np.clip(start, coordinates.lower, UPPER)

    def loss(values):
        point[slots] = values
        vector, jacobian = coordinates.to_vector(point)
        loglik, gradient = loglik_and_gradient(vector, DATA)
        return -loglik / 100, -(gradient @ jacobian)[slots] / 100

    bounds = np.column_stack([coordinates.lower, UPPER])[slots]
    options = {"ftol": 1e-10, "maxiter": 200}
    return (
        -100
        * minimize(loss, point[slots], jac=True, method="SLSQP", bounds=bounds, options=options).fun
    )


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("specification", "cap"), [("gaussian", 1), ("affine", 0.98), ("free", 0.6)]
)
def test_the_search_gets_as_high_as_scipy(specification, cap):
    loading, scale = regression_start(DATA)
    coordinates, starts = Coordinates(specification, scale, 3.0, cap), spread_of_starts(loading)
    best = np.nanmax([slsqp_height(coordinates, start) for start in starts])
    assert search(coordinates, DATA, starts).loglik == pytest.approx(best, abs=1e-4)


def test_one_specification_alone_is_the_same_fit():
    fits = []
    for wanted in (["affine"], ["free", "affine", "gaussian"]):
        index = fit_index(EXCESS[:, 0], "auto", wanted)
        fits.append(fit_stock(EXCESS[:, 1], index, EXCESS[:, 0], "auto", wanted))
    assert "free" not in fits[0] and repr(fits[0]["affine"]) == repr(fits[1]["affine"])
