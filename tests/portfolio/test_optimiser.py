from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from mhngarch.compat.retired import excess_returns
from mhngarch.errors import InputError
from mhngarch.model.market import Stock
from mhngarch.model.premia import shrunk_premia
from mhngarch.portfolio.markowitz import minimum_variance
from mhngarch.portfolio.optimiser import Mandate, best_weights
from support import STOCK, toy_market


def problem(seed, assets=5):
    rng = np.random.default_rng(seed)
    covariance = np.cov(rng.normal(0, 0.012, (assets, 40)) + rng.normal(0, 0.008, 40))
    return rng.normal(3e-4, 4e-4, assets), covariance, rng.dirichlet(np.ones(assets))


def with_premia(premia):
    stocks = {str(i): Stock(replace(STOCK, lam=p - 0.5), 1.0) for i, p in enumerate(premia)}
    return replace(toy_market(), stocks=stocks)


@given(st.integers(0, 1000))
def test_the_plain_cases_have_known_answers(seed):
    excess, covariance, _ = problem(seed)
    free = best_weights(excess, covariance, Mandate(2, shorts=True, max_leverage=None))
    np.testing.assert_allclose(free, np.linalg.solve(covariance, excess) / 2, atol=1e-5)
    # Completing the square gives least squares, with a stiff row for the budget and cash last.
    lower = np.linalg.cholesky(3e4 * covariance)
    matrix = np.vstack([np.full(6, 1e6), np.column_stack([lower.T, np.zeros(5)])])
    expected = optimize.nnls(matrix, np.append(1e6, np.linalg.solve(lower, 1e4 * excess)))[0][:5]
    np.testing.assert_allclose(best_weights(excess, covariance, Mandate()), expected, atol=1e-5)
    safest = best_weights(0 * excess, covariance, Mandate(fully_invested=True))
    np.testing.assert_allclose(safest, minimum_variance(covariance), atol=1e-5)


@given(
    st.integers(0, 1000), st.booleans(), st.floats(0.3, 3), st.floats(0.1, 1), st.floats(0, 0.004)
)
def test_no_allowed_weights_do_better(seed, shorts, leverage, largest, cost):
    excess, covariance, held = problem(seed)
    weights = best_weights(excess, covariance, Mandate(3, shorts, leverage, largest, cost), held)
    assert np.abs(weights).sum() <= leverage + 1e-9 and np.abs(weights).max() <= largest
    assert shorts or weights.min() >= 0

    def loss(w):
        return 1e4 * (1.5 * w @ covariance @ w + cost / 21 * np.abs(w - held).sum() - excess @ w)

    peer = optimize.minimize(
        loss,
        np.full(5, 0.01),
        method="SLSQP",
        bounds=[(-largest * shorts, largest)] * 5,
        constraints={"type": "ineq", "fun": lambda w: leverage - np.abs(w).sum()},
    ).x
    assert loss(weights) <= loss(peer * min(1, leverage / max(np.abs(peer).sum(), 1e-9))) + 1e-5


def test_a_cost_leaves_a_band_in_which_nothing_is_traded():
    excess, variance, band = np.array([3e-4]), np.array([[2e-4]]), 0.0005 / 21 / 6e-4
    for held, expected in ((0.0, 0.5 - band), (0.9, 0.5 + band)):
        assert best_weights(excess, variance, Mandate(), np.array([held])) == pytest.approx(
            expected, abs=1e-6
        )
    assert best_weights(excess, variance, Mandate(), np.array([0.52])) == 0.52
    assert best_weights(-excess, variance, Mandate()) == 0


@pytest.mark.parametrize(
    "wrong",
    [
        {"gamma": 0},
        {"shorts": "no"},
        {"max_weight": -1},
        {"max_leverage": [1]},
        {"trading_cost": 5},
        {"trading_costs": {"A": 5}},
        {"fully_invested": 1},
        {"bounds": {"A": 0.2}},
        {"bounds": {"A": (5, 20)}},
        {"bounds": {"A": (0.2, 0.1)}},
        {"bounds": {"A": (np.nan, 0.1)}},
    ],
)
def test_a_bad_mandate_is_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        Mandate(**wrong)


def test_premia_are_the_posterior_means_of_the_stated_priors():
    estimates, noise = np.array([4.0, -2.0, 1.0]), np.array([3.0, 5.0, 8.0])
    found = shrunk_premia(with_premia(estimates), 1 / np.append(9.0, noise))

    def density(s):
        return stats.halfnorm.pdf(s) * stats.norm.pdf(estimates, 0, np.sqrt(s * s + noise)).prod()

    total = integrate.quad(density, 0, 12)[0]
    weights = integrate.quad_vec(lambda s: density(s) * s * s / (s * s + noise), 0, 12)[0] / total
    assert found == pytest.approx([0.9 * 2 + 0.1 * 3.5, *(weights * estimates)], rel=1e-4)


def test_noise_is_removed_real_premia_are_kept_and_a_freak_changes_neither():
    rng, precision = np.random.default_rng(0), np.full(201, 0.16)
    noise = rng.normal(0, 2.5, 200)
    assert shrunk_premia(with_premia(noise), precision)[1:].std() < 0.15 * noise.std()
    truth = rng.normal(0, 2.5, 200)
    errors = shrunk_premia(with_premia(truth + noise), precision)[1:] - truth
    assert errors.std() == pytest.approx(2.5 / np.sqrt(2), rel=0.12)
    beside_cash = shrunk_premia(with_premia([*noise, -2e5]), np.append(precision, 1e-5))
    assert beside_cash[1:-1].std() < 0.15 * noise.std()


def test_unshrunk_premia_give_the_models_own_expected_returns():
    market = toy_market(("A", "B"))
    h = market.forecast(1)[0]
    expected = market.mean(h) + market.total_variance(h) / 2 - market.rate
    premia = np.array([factor.lam + 0.5 for factor in market.factors])
    np.testing.assert_allclose(excess_returns(premia, h, market.covariance(h)), expected)


def random_mandate(rng):
    """Round numbers, so that limits often touch."""
    bounds = {t: np.sort(rng.integers(-3, 7, 2) / 10) for t in "ABCDE" if rng.random() < 0.4}
    costs = {t: rng.uniform(0, 0.02) for t in "AB"}
    leverage, largest = rng.choice([0.6, 1, 1.6, None]), rng.choice([0.2, 0.4, None])
    shorts, invested = rng.random(2) < 0.5
    return Mandate(3, shorts, leverage, largest, 0.001, 21, invested, bounds, costs)


@settings(max_examples=100)
@given(st.integers(0, 10**6))
def test_limits_by_asset_are_met_at_the_optimum_or_refused_if_they_cannot_be(seed):
    rng, (excess, covariance, held) = np.random.default_rng(seed), problem(seed)
    mandate, frozen = random_mandate(rng), {"E": held[4]} if seed % 2 else {}
    cap = mandate.max_weight or 1e3
    ends = [mandate.bounds.get(t, (-cap * mandate.shorts, cap)) for t in "ABCDE"]
    low, high = np.array([*ends[:4], (held[4],) * 2 if frozen else ends[4]]).T
    costs = np.array([mandate.trading_costs.get(t, 0.001) for t in "ABCDE"]) / 21
    # A linear programme in (longs, shorts, purchases, sales).
    one, none, ones = np.eye(5), np.zeros((5, 5)), np.ones((1, 5))
    net = np.hstack([one, -one, none, none])
    rules = [
        optimize.LinearConstraint(net, low, high),
        optimize.LinearConstraint(np.hstack([one, -one, -one, one]), held, held),
        optimize.LinearConstraint(np.repeat([1, 0], 10), 0, mandate.max_leverage or 1e4),
        *[optimize.LinearConstraint(ones @ net, 1, 1)] * bool(mandate.fully_invested),
    ]
    if not optimize.milp(np.zeros(20), constraints=rules).success:
        with pytest.raises(InputError, match="cannot all be met"):
            mandate.limits("ABCDE", "ABCDE", frozen)
        return
    w = best_weights(excess, covariance, mandate, held, mandate.limits("ABCDE", "ABCDE", frozen))
    assert (low <= w).all() and (w <= high).all()
    assert np.abs(w).sum() <= (mandate.max_leverage or np.inf) + 1e-9
    assert not mandate.fully_invested or w.sum() == pytest.approx(1, abs=1e-9)
    # The loss is convex, so weights are best if no allowed ones are better on its tangent.
    slope = 1e4 * (3 * covariance @ w - excess)
    tangent = np.concatenate([slope, -slope, 1e4 * costs, 1e4 * costs])
    near = optimize.LinearConstraint(net, w - 1, w + 1)
    best = optimize.milp(tangent, constraints=[*rules, near]).fun
    assert slope @ w + 1e4 * costs @ np.abs(w - held) <= best + 1e-3


@pytest.mark.parametrize(
    ("limits", "frozen", "named"),
    [
        (
            {"fully_invested": True, "max_weight": 0.2, "bounds": {"A": (0, 0.3)}},
            {},
            r"`fully_invested`.* at most 0.7 with `max_weight` of 0.2 on 2 assets and `bounds` \(A",
        ),
        (
            {"bounds": {"A": (0.6, 1), "B": (0.3, None)}},
            {"C": 0.2},
            r"`max_leverage` is 1,.* 1.1 with `bounds` \(A 0.6, B 0.3\) and `holdings`.*\(C 0.2\)",
        ),
        ({"fully_invested": True}, {"C": -0.1}, r"at least 1.2 with `fully_invested` and `hold"),
        ({"fully_invested": True, "max_leverage": 0.8}, {}, "is 0.8.* 1 with `fully_invested`"),
        ({"max_weight": 0.2, "bounds": {"A": (0.3, None)}}, {}, "for A, but `max_weight` is 0.2"),
        ({"bounds": {"A": (None, -0.1)}}, {}, "for A, but `shorts` is false"),
        ({"bounds": {"D": (0.1, 0.2)}}, {}, "position in D, which is left out"),
        ({"bounds": {"Z": (0.1, 0.2)}}, {}, "`bounds` names Z"),
        ({"trading_costs": {"Z": 0.1}}, {}, "`trading_costs` names Z"),
    ],
)
def test_limits_that_cannot_all_be_met_are_named(limits, frozen, named):
    with pytest.raises(InputError, match=named):
        Mandate(**limits).limits("ABCD", "ABC", frozen)
