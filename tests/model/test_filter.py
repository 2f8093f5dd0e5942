from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

from mhngarch.model.coordinates import SearchSpace
from mhngarch.model.filter import filter_factor, stack_data
from mhngarch.model.parameters import parameter_values
from mhngarch.model.shocks import NIG, Gaussian
from mhngarch.model.specification import Specification
from support import (
    INDEX,
    RATE,
    STOCK,
    factors,
    filter_market,
    gradient_and_differences,
    paper_returns,
    reference,
    reference_market,
    scipy_nig,
    simulated_returns,
    toy_market,
)

EXCESS = simulated_returns(toy_market(), 150, seed=1) - RATE
EXCESS[[0, 40, 41, 149], 1] = np.nan
INDEX_PATH = filter_factor(INDEX, EXCESS[:, 0])


def plain_loop(f, a, lam_cross):
    law = scipy_nig(f.shock) if isinstance(f.shock, NIG) else stats.norm()
    persistence = f.beta + f.alpha * f.theta**2
    variances, shocks = [(f.omega + f.alpha) / (1 - persistence)], []
    for excess, h1, z1 in zip(EXCESS[:, 1], INDEX_PATH.variance, INDEX_PATH.z, strict=False):
        h = variances[-1]
        z = (excess - lam_cross * h1 - f.lam * h - a * h1**0.5 * z1) / h**0.5
        shocks.append(z)
        if np.isnan(z):
            variances.append(f.omega + f.alpha + persistence * h)
        else:
            variances.append(f.omega + f.beta * h + f.alpha * (z - f.theta * h**0.5) ** 2)
    return variances, shocks, np.nansum(law.logpdf(shocks) - np.log(variances[:-1]) / 2)


@given(factors())
def test_the_filter_matches_a_plain_loop(factor):
    for own in (factor, replace(factor, shock=Gaussian())):
        variances, shocks, loglik = plain_loop(own, 1.1, 2.0)
        path = filter_factor(own, EXCESS[:, 1], INDEX_PATH, 1.1, 2.0)
        np.testing.assert_allclose(path.variance, variances, rtol=1e-8)
        np.testing.assert_allclose(path.z, shocks, rtol=1e-8, atol=1e-10)
        assert path.loglik == pytest.approx(loglik, rel=1e-9)


@pytest.mark.parametrize("specification", ["free", "affine", "gaussian"])
@pytest.mark.parametrize("is_index", [True, False])
def test_gradients_match_differences(specification, is_index):
    data = stack_data(EXCESS[:, 1], None if is_index else INDEX_PATH)
    space = SearchSpace(Specification.of(specification), 0.012, None if is_index else INDEX.lam)
    point = space.to_point(parameter_values(STOCK, 1.1, 2.0))
    gradient, differences = gradient_and_differences(space, data, point)
    assert gradient == pytest.approx(differences, rel=1e-5, abs=1e-6) and gradient.all()


@given(factors())
def test_coordinates_round_trip(factor):
    space, values = (
        SearchSpace(Specification.of("free"), 0.01, 3.0),
        parameter_values(factor, 0.9, 2),
    )
    back, vector = space.to_vector(space.to_point(values))[0][:-1], list(values.values())
    np.testing.assert_allclose(np.delete(back, 2), np.delete(vector, 2), rtol=1e-6, atol=1e-300)
    assert back[2] == pytest.approx(factor.beta, abs=1e-6)


def test_forecasts_and_covariances_match_simulation():
    market = toy_market(("A", "B"))
    market = replace(market, index=replace(INDEX, next_variance=4e-4))
    last_day = np.array([r[-1] for r in market.simulate(8, 200_000, np.random.default_rng(2))])
    variances = market.forecast(8)[-1]
    np.testing.assert_allclose(np.cov(last_day), market.covariance(variances), rtol=0.025)
    np.testing.assert_allclose(last_day.mean(axis=1), market.mean(variances), atol=1.8e-4)


def test_reference_parameters_give_the_reference_variances(real_data):
    market, returns = reference_market(), paper_returns(real_data)
    variances, _ = filter_market(market, returns[market.tickers].to_numpy())
    np.testing.assert_allclose(variances[-1], reference("fits")["next_variance"], rtol=1e-8)
