"""NGARCH factors, earnings jumps and moves across gaps: the filter and the fit."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mhngarch.errors import InputError
from mhngarch.model.coordinates import SearchSpace
from mhngarch.model.factor import Factor
from mhngarch.model.filter import filter_factor, stack_data
from mhngarch.model.market import Market, Stock
from mhngarch.model.observed import Observed
from mhngarch.model.parameters import parameter_values
from mhngarch.model.shocks import NIG
from mhngarch.model.specification import Specification
from mhngarch.model.two_step import fit_market
from support import (
    RATE,
    STOCK,
    filter_market,
    gradient_and_differences,
    scipy_nig,
    simulated_returns,
    toy_market,
)

INDEX = Factor(3e-6, 0.08, 0.82, 1.0, 0.04, NIG(2.5, -0.2), power=1)
OWN = Factor(8e-6, 0.06, 0.88, 0.3, 0.02, NIG(1.2, 0.1), power=1, jump=0.04)


def observed(days, seed):
    own = replace(OWN, jump_days=tuple(range(10, days, 63)))
    market = Market("I", INDEX, {"A": Stock(own, 1.2)}, RATE)
    levels = np.vstack([[0, 0], simulated_returns(market, days, seed).cumsum(axis=0)])
    marked = np.column_stack([np.zeros(days, bool), own.jump_variances(days) > 0])
    return market, Observed(levels, marked)


def test_the_filter_matches_a_plain_loop():
    market, returns = observed(150, seed=1)
    returns.levels[100:, 1] += np.log(0.1)
    h1, h = (f.omega / (1 - f.beta - f.alpha * (1 + f.theta**2)) for f in (INDEX, OWN))
    variances, shocks = [], []
    for (r1, r), (_, announced) in zip(returns.returns - RATE, returns.earnings, strict=True):
        v = h + announced * 0.04**2
        z1 = (r1 - INDEX.lam * h1**0.5 + h1 / 2) / h1**0.5
        common = 1.2 * h1**0.5 * (INDEX.lam + z1) - 1.2**2 * h1 / 2
        z = (r - common - OWN.lam * v**0.5 + v / 2) / v**0.5
        variances.append((h1, v))
        shocks.append((z1, z))
        h1 = INDEX.omega + INDEX.beta * h1 + INDEX.alpha * h1 * (z1 - INDEX.theta) ** 2
        h = min(OWN.omega + OWN.beta * h + OWN.alpha * h * (z - OWN.theta) ** 2, 0.25)
    ours, z = filter_market(market, returns)
    np.testing.assert_allclose(ours, [*variances, (h1, h)], rtol=1e-10)
    np.testing.assert_allclose(z, shocks, rtol=1e-8)
    assert ours.max() == 0.25
    excess = returns - RATE
    path = filter_factor(OWN, excess[:, 1], filter_factor(INDEX, excess[:, 0]), 1.2)
    density = scipy_nig(OWN.shock).logpdf(z[:, 1]) - np.log(ours[:-1, 1]) / 2
    assert path.loglik == pytest.approx(density.sum(), rel=1e-9)


@pytest.mark.parametrize(("name", "own"), [("ngarch", OWN), ("affine", replace(STOCK, jump=0.04))])
def test_gradients_match_differences_across_gaps_and_earnings(name, own):
    _, returns = observed(150, seed=2)
    returns.levels[[9, 40, 41, 90], 1] = np.nan
    returns.levels[42:, 1] -= 0.25
    data = stack_data(returns[:, 1], filter_factor(INDEX, returns[:, 0]))
    space = SearchSpace(Specification.of(name), 0.012, INDEX.lam, 1.0, True)
    point = space.to_point(parameter_values(own, 1.1))
    gradient, differences = gradient_and_differences(space, data, point)
    assert gradient == pytest.approx(differences, rel=1e-5, abs=1e-6)


def test_simulated_parameters_are_recovered():
    excess = observed(12_000, seed=3)[1] - RATE
    index, stock = fit_market(excess.by_name("IA"), "ngarch", 1.0)[0].values()
    names = ["omega", "alpha", "beta", "theta", "lam", "eta", "skew"]
    for fit, truth in ((index, INDEX), (stock, OWN)):
        assert fit.converged and fit.curvature > 0 and not fit.bounds
        for name in names:
            value = getattr(truth.shock if name in ("eta", "skew") else truth, name)
            assert abs(fit.estimates[name] - value) < 3.5 * fit.std_errors[name], name
    assert abs(stock.a - 1.2) < 3.5 * stock.std_errors["a"] < 0.04
    assert abs(stock.factor.jump - 0.04) < 3.5 * stock.std_errors["jump"] < 0.012


@given(st.lists(st.floats(-5, 5), min_size=1, max_size=30))
def test_no_returns_make_the_filter_run_away(wild):
    variance = filter_factor(INDEX, np.concatenate([wild, np.zeros(400)])).variance
    assert variance.min() > 0 and variance.max() <= 0.25
    assert variance[-1] < INDEX.long_run_variance


@pytest.mark.parametrize("power", [0, 1])
def test_a_crash_reaches_the_variance_across_a_gap(power):
    market, returns = observed(100, seed=4)
    market = market if power else toy_market()
    returns.levels[-1, 1] -= 0.25
    seen = filter_market(market, returns)[0][-1, 1]
    hidden = replace(returns, levels=returns.levels.copy())
    hidden.levels[-2, 1] = np.nan
    assert filter_market(market, hidden)[0][-1, 1] == pytest.approx(seen, rel=0.25)
    assert seen > 5 * filter_market(market, hidden.returns)[0][-1, 1]


def test_without_gaps_or_dates_the_filter_is_the_plain_one():
    returns = simulated_returns(toy_market(), 200, seed=5)
    prices = np.exp(np.vstack([[0, 0], returns.cumsum(axis=0)]))
    plain = filter_market(toy_market(), np.diff(np.log(prices), axis=0))
    for ours, theirs in zip(filter_market(toy_market(), Observed.of(prices)), plain, strict=True):
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize("power", [-0.1, 1.1, np.nan])
def test_a_power_outside_its_range_is_refused(power):
    with pytest.raises(InputError, match="from 0"):
        replace(INDEX, power=power)
