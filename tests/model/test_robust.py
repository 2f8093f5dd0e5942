"""The robust NGARCH: its bound, its priors, and its prices."""

import json
import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import mhngarch
from mhngarch.model.coordinates import SearchSpace
from mhngarch.model.estimate import IndexStep, fit_factor
from mhngarch.model.factor import Factor
from mhngarch.model.filter import filter_factor, stack_data
from mhngarch.model.inference import Estimate, sandwich
from mhngarch.model.joint import Joint
from mhngarch.model.likelihood import SeriesLikelihood
from mhngarch.model.market import Market, Stock
from mhngarch.model.observed import Observed
from mhngarch.model.parameters import parameter_values, to_vector
from mhngarch.model.search import find_maxima, regression_start
from mhngarch.model.shocks import NIG, Gaussian
from mhngarch.model.specification import Specification
from mhngarch.model.two_step import fit_market
from mhngarch.model.variances.robust_ngarch import NewsBound
from mhngarch.pricing.surface import option_surface
from support import RATE, gradient_and_differences, scipy_nig, simulated_prices, simulated_returns

ROBUST = Specification.of("ngarch", robust=True)
quiet = pytest.mark.filterwarnings("ignore::UserWarning")


def robust(omega, alpha, beta, theta, lam, shock, **others):
    bound = NewsBound.fitted(15, theta, shock)
    return Factor(omega, alpha, beta, theta, lam, shock, power=1, news_bound=bound, **others)


INDEX = robust(3e-6, 0.09, 0.8, 1.0, 0.04, NIG(2.0, -0.2))
OWN = robust(3e-6, 0.06, 0.92, 0.15, 0.01, NIG(1.0, 0.03))
MARKET = Market("I", INDEX, {"A": Stock(OWN, 1.2)}, RATE)


def psi(z, theta, fitted_theta):
    n = (z - theta) ** 2 / (1 + fitted_theta**2)
    return n / (1 + n / 15)


def mean_psi(theta, shock):
    law = stats.norm() if shock == Gaussian() else scipy_nig(shock)
    edges = (-np.inf, 0), (0, np.inf)
    return sum(integrate.quad(lambda z: psi(z, theta, theta) * law.pdf(z), *e)[0] for e in edges)


def plain_loop(f, excess, mean):
    """The variances and the log-likelihood, straight from the model's definition."""
    scale = 1 + f.theta**2
    states, shocks = [f.omega / (1 - f.beta - f.alpha * scale)], []
    for r in excess:
        h = states[-1]
        shocks.append(z := (r - f.lam * h**0.5 + h / 2) / h**0.5)
        news = f.alpha * scale * h * psi(z, f.theta, f.theta) / mean
        states.append(min(f.omega + f.beta * h + news, 0.25))
    return states, (scipy_nig(f.shock).logpdf(shocks) - np.log(states[:-1]) / 2).sum()


@pytest.mark.parametrize("shock", [NIG(0.3, -0.5), NIG(2, 0.2), NIG(60, 0.0), Gaussian()])
def test_the_mean_of_the_bounded_news_is_scipys(shock):
    assert NewsBound.fitted(15, 0.8, shock).mean == pytest.approx(mean_psi(0.8, shock), rel=1e-7)


def test_the_filter_and_the_likelihood_match_a_plain_loop():
    excess = simulated_returns(MARKET, 200, seed=1)[:, 0]
    excess[120] = -0.2
    states, loglik = plain_loop(INDEX, excess, mean_psi(INDEX.theta, INDEX.shock))
    path = filter_factor(INDEX, excess)
    np.testing.assert_allclose(path.variance, states, rtol=1e-7)
    np.testing.assert_allclose(INDEX.recursion(path.variance[:-1], path.z), states[1:], rtol=1e-7)
    assert path.loglik == pytest.approx(loglik, rel=1e-8)


@pytest.mark.parametrize("shock", [NIG(1.2, 0.1), Gaussian()])
def test_gradients_match_differences_across_gaps_and_earnings(shock):
    levels = np.vstack([[0, 0], simulated_returns(MARKET, 150, seed=2).cumsum(axis=0)])
    levels[[9, 40, 41, 90], 1] = np.nan
    levels[42:, 1] -= 0.25
    returns = Observed(levels, np.arange(300).reshape(150, 2) % 62 == 19)
    data = stack_data(returns[:, 1], filter_factor(INDEX, returns[:, 0]))
    space = SearchSpace(replace(ROBUST, shock=type(shock)), 0.012, INDEX.lam, 1.0, True)
    point = space.to_point(parameter_values(replace(OWN, shock=shock, jump=0.04), 1.1))
    gradient, differences = gradient_and_differences(space, data, point)
    assert gradient == pytest.approx(differences, rel=1e-5, abs=1e-6)


def test_the_estimate_is_the_mode_of_likelihood_times_priors():
    excess = simulated_returns(MARKET, 500, seed=3)[:, 0] - RATE
    means = np.array([0, -4, -1.4, 0.7, 0.5, -0.2])
    deviations = np.array([0.5, 0.6, 0.6, 0.7, 0.8, 0.2])

    def factor(x):
        gap, share = math.exp(x[1]), stats.logistic.cdf(x[2])
        alpha, beta = (1 - gap) * share / (1 + x[3] ** 2), (1 - gap) * (1 - share)
        shock = NIG(math.exp(x[4]), math.tanh(x[5]))
        return robust(excess.var() * math.exp(x[0]) * gap, alpha, beta, x[3], x[6], shock)

    def loss(x):
        prior = np.square((x[:6] - means) / deviations).sum() / 2
        return prior - filter_factor(factor(x), excess).loglik

    box = [*zip(means - 4 * deviations, means + 4 * deviations, strict=True), (-1, 1)]
    best = optimize.minimize(loss, [*means, 0], bounds=box, tol=1e-12)
    fit = fit_factor(excess, ROBUST)
    np.testing.assert_allclose(fit.vector, to_vector(factor(best.x)), rtol=2e-3, atol=1e-9)
    assert fit.loglik == pytest.approx(
        plain_loop(fit.factor, excess, fit.factor.news_bound.mean)[1]
    )


def test_on_a_long_sample_the_data_beat_the_priors():
    index = robust(1e-5, 0.2, 0.68, -0.3, 0.02, NIG(0.6, 0.2))
    own = robust(2e-5, 0.1, 0.72, 0.9, 0.0, NIG(3.0, -0.3))
    returns = simulated_returns(Market("I", index, {"A": Stock(own, 0.8)}), 60_000, seed=4)
    fits, _ = fit_market(dict(zip("IA", returns.T, strict=True)), ROBUST)
    for fit, truth in ((fits["I"], index), (fits["A"], own)):
        for name in ("omega", "alpha", "beta", "theta", "eta", "skew"):
            value = getattr(truth.shock if name in ("eta", "skew") else truth, name)
            assert abs(fit.estimates[name] - value) < 3.5 * fit.std_errors[name], name
            assert fit.estimates[name] == pytest.approx(value, rel=0.2), name


def test_on_a_short_sample_the_errors_are_near_the_priors():
    returns = simulated_returns(MARKET, 60, seed=5)
    fit = fit_market(dict(zip("IA", returns.T, strict=True)), ROBUST, 1.0)[0]["A"]
    assert 0.05 < fit.std_errors["skew"] < 0.075 and 0.15 < fit.std_errors["theta"] < 0.21


def test_the_indexs_errors_hardly_reach_a_stocks():
    returns = simulated_returns(replace(MARKET, stocks={"A": Stock(OWN, 2.5)}), 750, seed=11)
    fits, _ = fit_market(dict(zip("IA", returns.T, strict=True)), ROBUST, 1.0)
    index = IndexStep(fits["I"], returns[:, 0])
    data = stack_data(returns[:, 1], index.path)
    space = SearchSpace(ROBUST, regression_start(data)[1], fits["I"].factor.lam)
    own = Estimate(space, space.to_point(fits["A"].estimates), data)
    both = np.sqrt(np.diag(sandwich(own, index.step, returns[:, 1])[0]))
    alone = [fits["A"].std_errors[name] for name in ROBUST.names]
    assert alone == pytest.approx(both, rel=0.01, nan_ok=True)


@given(st.integers(0, 10**6))
def test_any_start_reaches_the_same_mode(seed):
    data, rng = stack_data(simulated_returns(MARKET, 300, seed)[:, 0]), np.random.default_rng(seed)
    space, likelihood = (
        SearchSpace(ROBUST, regression_start(data)[1]),
        SeriesLikelihood(ROBUST, data),
    )
    (usual,) = space.starts(0.0)
    other = usual + np.array([1, 1, 1, 1, 0.1, 1, 0.2]) * rng.uniform(-1.5, 1.5, 7)
    first, second = (find_maxima(space, likelihood, [start])[0] for start in (usual, other))
    assert first.loglik == pytest.approx(second.loglik, abs=1e-4)


@given(st.floats(-1e3, 1e3), st.floats(1e-6, 1e-2))
def test_no_shock_multiplies_the_variance_beyond_the_bound(z, h):
    most = OWN.omega + h * (OWN.beta + OWN.alpha * (1 + OWN.theta**2) * 15 / OWN.news_bound.mean)
    assert OWN.beta * h < OWN.recursion(np.array(h), np.array(z)) < most


def test_expected_variances_are_ngarchs_and_the_simulations():
    stirred = replace(INDEX, next_variance=9e-4)
    expected = stirred.forecast(30)
    np.testing.assert_allclose(expected, replace(stirred, news_bound=None).forecast(30), rtol=1e-10)
    draws = Joint(Market("I", stirred)).simulate(30, 100_000, np.random.default_rng(6))[..., 0]
    np.testing.assert_allclose(draws.var(axis=1)[[0, 9, 29]], expected[[0, 9, 29]], rtol=0.03)


def test_prices_match_a_simulation_of_the_pricing_measure():
    f, paths, rng = replace(INDEX, lam=0.3, next_variance=4e-4), 400_000, np.random.default_rng(7)
    h, level, mean = np.full(paths, 4e-4), np.zeros(paths), mean_psi(f.theta, f.shock)
    for _ in range(21):
        z = f.shock.sample(rng, paths)
        level += np.sqrt(h) * z - f.shock.log_mgf(np.sqrt(h))
        news = f.alpha * (1 + f.theta**2) * h * psi(z, f.theta + f.lam, f.theta) / mean
        h = np.minimum(f.omega + f.beta * h + news, 0.25)
    strikes = np.array([70.0, 85, 100, 108])
    payoffs = np.maximum(strikes - 100 * np.exp(level)[:, None], 0)
    errors = payoffs.std(axis=0) / paths**0.5
    with pytest.warns(mhngarch.ExplosiveVarianceWarning):
        bounded, plain = (
            option_surface(Market("I", own), "I", 100, strikes, [21], "nig")["put"]
            for own in (f, replace(f, news_bound=None))
        )
    assert np.all(np.abs(bounded - payoffs.mean(axis=0)) < 3 * errors)
    assert np.any(np.abs(plain - payoffs.mean(axis=0)) > 3 * errors)


@quiet
def test_a_stored_model_keeps_its_recursion(tmp_path):
    prices = simulated_prices(MARKET, 600, seed=8)
    prices.iloc[-3:, 1] *= 0.7
    volatilities = []
    for is_robust, version in ((True, 4), (False, 3)):
        fit = mhngarch.fit(prices[:-5], "I", robust=is_robust)
        assert ("posterior modes" in fit.summary()) == is_robust
        for model in (fit.without_prices(), fit):
            model.save(path := tmp_path / "model.json")
            assert json.loads(path.read_text())["format_version"] == version
            assert mhngarch.load(path).market.factors == fit.market.factors
        assert mhngarch.Model.from_parameters(fit.params).market.factors == fit.market.factors
        updated = mhngarch.load(path).update(prices)
        pd.testing.assert_frame_equal(updated.params, fit.update(prices).params)
        factor = updated.market.stocks["A"].factor
        volatilities.append(factor.next_variance / factor.long_run_variance)
    assert volatilities[0] < volatilities[1] / 3


def test_a_series_far_from_the_priors_is_named():
    wild = robust(4e-5, 0.3, 0.3, -0.2, 0.0, NIG(0.15, 0.5))
    market = replace(MARKET, stocks={"A": Stock(OWN, 1.2), "B": Stock(wild, 1.0)})
    with pytest.warns(mhngarch.FitWarning, match="B is far from what the robust model's priors"):
        fit = mhngarch.fit(simulated_prices(market, 1500, seed=9), "I")
    assert fit.warnings.query("kind == 'unexpected'")["ticker"].tolist() == ["B"]


def test_only_ngarch_is_robust():
    prices = simulated_prices(MARKET, 300, seed=10)
    with pytest.raises(mhngarch.InputError, match="Only NGARCH has a robust fit"):
        mhngarch.fit(prices, "I", variance="hn", robust=True)
    assert not mhngarch.MHNGarch(prices, "I", variance="ngarch").robust
