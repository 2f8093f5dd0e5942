import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from mhngarch.model.copula import ShockTable, shock_margin
from mhngarch.model.dcc import Correlation, News, Pairs
from mhngarch.model.dcc_estimate import DEGREES_OF_FREEDOM, fit_correlation
from mhngarch.model.dcc_likelihood import normal_loglik_and_slopes, pair_loglik
from mhngarch.model.joint import Joint
from mhngarch.model.shocks import NIG, Gaussian
from mhngarch.model.shrinkage import shrunk_correlation, unit_diagonal
from mhngarch.portfolio.beliefs import joint_beliefs
from support import filter_market, nig_shocks, scipy_nig, toy_market

MARKET = toy_market(("A", "B", "C"))
TARGET = np.array(
    [[1, 0.1, -0.1, 0], [0.1, 1, 0.6, 0.2], [-0.1, 0.6, 1, 0.3], [0, 0.2, 0.3, 1]], dtype=float
)
STATE = 0.7 * TARGET + 0.3 * np.outer([1, 1.5, 1, -1], [1, 1.5, 1, -1])
DCC = Correlation(TARGET, 0.03, 0.95, 6.0, STATE)


def rng(seed=0):
    return np.random.default_rng(seed)


def loop_shocks(target, p, q, days, seed):
    generator, state, z = rng(seed), target, np.empty((days, len(target)))
    for day in range(days):
        z[day] = np.linalg.cholesky(unit_diagonal(state)) @ generator.standard_normal(len(target))
        state = (1 - p - q) * target + p * np.outer(z[day], z[day]) + q * state
    return z


def test_the_recursion_matches_a_plain_loop_with_gaps_and_a_jump():
    z = loop_shocks(TARGET, 0.03, 0.95, 60, seed=1)
    z[:20, 2] = z[30, :] = z[40, [1, 3]] = np.nan
    z[25, 1] = -30
    states = [TARGET]
    for shocks in np.clip(z, -5, 5):
        seen = ~np.isnan(shocks)
        slopes = TARGET[:, seen] @ np.linalg.inv(TARGET[np.ix_(seen, seen)])
        mean = slopes @ shocks[seen]
        news = np.outer(mean, mean) + TARGET - slopes @ TARGET[seen]
        states.append(0.02 * TARGET + 0.03 * news + 0.95 * states[-1])
    expected = np.array([unit_diagonal(state) for state in states])
    np.testing.assert_allclose(list(DCC.path(z)), expected[:-1], atol=1e-12)
    np.testing.assert_allclose(list(DCC.path(z, 35)), expected[35:-1], atol=1e-12)
    np.testing.assert_allclose(DCC.with_index(z), expected[:-1, 0], atol=1e-12)
    np.testing.assert_allclose(DCC.after(z).forecast(1), expected[-1], atol=1e-12)
    np.testing.assert_allclose(DCC.forecast(2000), TARGET, atol=1e-12)


def scipys_pairs(dcc, z, values, dof):
    """Each pair's log density on each day that it is seen, and that of its two margins."""
    joint = alone = 0.0
    for matrix, today in zip(dcc.path(z), values, strict=True):
        for pair in map(list, zip(*np.triu_indices(len(today), 1), strict=True)):
            if not np.isnan(today[pair]).any():
                law = stats.multivariate_t(shape=matrix[np.ix_(pair, pair)], df=dof)
                joint += law.logpdf(today[pair]) + math.log(2 * math.pi)
                alone += stats.t.logpdf(today[pair], dof).sum()
    return joint, alone


@pytest.mark.parametrize("dof", [6.0, math.inf])
def test_the_likelihood_of_pairs_is_scipys(dof):
    z = rng().standard_t(4, (37, 4))
    z[5, 1] = z[20, :2] = z[30] = np.nan
    pairs = Pairs(News(z, TARGET), TARGET, *np.triu_indices(4, 1))
    expected, _ = scipys_pairs(DCC, z, z, dof)
    assert pair_loglik(pairs, z, DCC.p, DCC.q, dof) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("dof", [3, 1000])
def test_the_degrees_of_freedom_are_the_best_of_all(dof):
    z = stats.multivariate_t(shape=TARGET[1:, 1:], df=dof, seed=1).rvs(60)
    z[:9, 1] = np.nan
    found = fit_correlation(z)
    ranks = stats.rankdata(z, axis=0, nan_policy="omit") / (np.isfinite(z).sum(axis=0) + 1)

    def loglik(dof):
        return np.subtract(*scipys_pairs(found, z, stats.t.ppf(ranks, dof), dof))

    assert found.dof == max(DEGREES_OF_FREEDOM, key=loglik) != 12


def test_shocks_from_a_plain_loop_give_back_their_parameters_in_any_order():
    z = loop_shocks(TARGET, 0.03, 0.95, 6000, seed=2)
    found = fit_correlation(z)
    assert (found.p, found.q) == pytest.approx((0.03, 0.95), abs=0.008) and found.dof >= 50
    np.testing.assert_allclose(found.target, TARGET, atol=0.07)
    shuffled = fit_correlation(z[:, [0, 3, 1, 2]]).select([0, 2, 3, 1])
    np.testing.assert_allclose(shuffled.state, found.state, atol=1e-5)


def test_a_copy_of_one_series_leaves_the_dynamics_alone():
    z = loop_shocks(TARGET, 0.03, 0.9, 1500, seed=2)
    alone, doubled = fit_correlation(z), fit_correlation(z[:, [0, 1, 2, 3, 3]])
    assert (doubled.p, doubled.q) == pytest.approx((alone.p, alone.q), abs=0.02)
    assert doubled.forecast(1)[3, 4] == pytest.approx(1, abs=1e-4)


def test_the_models_own_simulation_gives_back_its_parameters():
    returns = Joint(MARKET, DCC).simulate(6000, 1, rng(3))[:, 0]
    found = fit_correlation(filter_market(MARKET, returns)[1])
    assert (found.p, found.q) == pytest.approx((0.03, 0.95), abs=0.01) and 5 <= found.dof <= 8
    np.testing.assert_allclose(found.target, TARGET, atol=0.08)


def test_independent_shocks_are_found_independent():
    found = fit_correlation(NIG(1.0).sample(rng(4), (2000, 8)))
    assert np.abs(found.forecast(1) - np.eye(8)).max() < 0.03 and found.dof >= 50


def test_five_hundred_stocks_on_five_hundred_days_stay_definite_and_keep_their_twins():
    generator = rng(5)
    z = 0.5 * generator.standard_normal((500, 10)).repeat(51, axis=1)[:, :501]
    z += math.sqrt(0.75) * generator.standard_normal(z.shape)
    z[:, 2] = 0.99 * z[:, 1] + 0.141 * generator.standard_normal(500)
    z[:250, 2:40:4] = z[300:, 100] = z[:320, 101] = np.nan
    z[generator.uniform(size=z.shape) < 0.002] = np.nan
    tomorrow = fit_correlation(z).forecast(1)
    assert np.linalg.eigvalsh(tomorrow)[0] > 1e-3
    assert tomorrow[1, 2] == pytest.approx(0.99, abs=0.02)
    assert tomorrow[210:250, 210:250][np.triu_indices(40, 1)].mean() == pytest.approx(
        0.25, abs=0.05
    )
    assert (
        tomorrow[210:250, 310:350].std()
        < 0.6 * np.corrcoef(np.nan_to_num(z).T)[210:250, 310:350].std()
    )


@given(st.integers(0, 10**6), st.integers(2, 12), st.integers(5, 60), st.floats(0, 0.6))
def test_any_gaps_and_copies_leave_a_valid_matrix(seed, series, days, missing):
    z = rng(seed).standard_normal((days, series))
    z[:, -1] = z[:, 0]
    z[rng(seed + 1).uniform(size=z.shape) < missing] = np.nan
    target = shrunk_correlation(z)
    for matrix in (target, Correlation(target, 0.05, 0.9, 8, target).after(z).forecast(1)):
        assert np.linalg.eigvalsh(matrix)[0] > 0 and np.diag(matrix) == pytest.approx(1)


@given(nig_shocks, st.sampled_from([4.0, 10.0, math.inf]))
def test_the_table_gives_the_shock_with_the_scores_probability(shock, dof):
    probability = np.array([0.001, 0.05, 0.5, 0.9])
    scores = stats.t.ppf(probability, dof) if math.isfinite(dof) else special.ndtri(probability)
    z = ShockTable([shock_margin(Gaussian()), shock_margin(shock)], dof)(np.tile(scores, (2, 1)))
    np.testing.assert_allclose(stats.norm.cdf(z[0]), probability, rtol=2e-3)
    np.testing.assert_allclose(scipy_nig(shock).cdf(z[1]), probability, rtol=2e-3)


def test_moments_and_tails_match_the_simulation():
    joint, loadings = Joint(MARKET, DCC), np.eye(4)
    loadings[:, 0] = MARKET.loadings
    scaled = loadings * np.sqrt(MARKET.forecast(1)[0])
    covariance = joint.covariance()
    np.testing.assert_allclose(covariance, scaled @ unit_diagonal(STATE) @ scaled.T)
    np.testing.assert_allclose(joint.variances(9)[-1], np.diag(joint.covariance(9)))
    draws = joint.totals(1, 400_000, rng(6))
    np.testing.assert_allclose(np.cov(draws.T), covariance, rtol=0.03)
    quantile = np.quantile(draws[:, 1], 0.01)
    expected = (quantile, draws[draws[:, 1] < quantile, 1].mean())
    assert joint.lower_tail("A", 0.01) == pytest.approx(expected, rel=0.015)
    beliefs = joint_beliefs(joint, 400_000, rng(7))
    np.testing.assert_allclose(np.cov(beliefs.scenarios.T), beliefs.covariance, rtol=0.03)
    later = joint.simulate(30, 20_000, rng(8))[-1]
    np.testing.assert_allclose(np.corrcoef(later.T), unit_diagonal(joint.covariance(30)), atol=0.04)


def test_the_identity_is_the_independent_model():
    same, plain = Joint(MARKET, Correlation.identity(4)), Joint(MARKET)
    np.testing.assert_array_equal(same.covariance(5), MARKET.covariance(MARKET.forecast(5)[-1]))
    np.testing.assert_array_equal(same.variances(5), plain.variances(5))
    for ticker in MARKET.tickers:
        assert same.lower_tail(ticker, 0.01) == pytest.approx(
            plain.lower_tail(ticker, 0.01), rel=1e-5
        )
    ours, theirs = joint_beliefs(same, 10, rng()), joint_beliefs(plain, 10, rng())
    np.testing.assert_array_equal(ours.mean, theirs.mean)
    np.testing.assert_array_equal(ours.covariance, theirs.covariance)
    totals = [joint.totals(10, 30_000, rng(9)).sum(axis=1) for joint in (same, plain)]
    assert stats.ks_2samp(*totals).pvalue > 0.01
    heavy = Joint(MARKET, replace(Correlation.identity(4), dof=4.0))
    assert heavy.lower_tail("A", 0.001)[0] < 1.03 * plain.lower_tail("A", 0.001)[0]


@pytest.mark.parametrize("seed", range(4))
def test_the_search_ends_at_the_maximum_however_flat_it_is(seed):
    noise = rng(seed).standard_normal((2, 500, 3))
    z = noise[0] @ np.linalg.cholesky(0.7 * np.eye(3) + 0.3).T
    z[100:110, 1] = np.nan
    first, second = fit_correlation(z), fit_correlation(z + 1e-11 * noise[1])
    assert (first.p, first.q) == pytest.approx((second.p, second.q), abs=1e-4)
    pairs = Pairs(News(z, first.target), first.target, *np.triu_indices(3, 1))
    loglik, *slopes = normal_loglik_and_slopes(pairs, z, 0.02, 0.9)
    moved = [
        pair_loglik(pairs, z, *np.add([0.02, 0.9], s))
        for s in 1e-6 * np.kron(np.eye(2), [[1], [-1]])
    ]
    assert loglik == pytest.approx(pair_loglik(pairs, z, 0.02, 0.9))
    assert slopes == pytest.approx(-np.diff(moved)[::2] / 2e-6, rel=1e-4)
