"""The search's own likelihood against arch's, and what the search must find."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from arch.univariate import FIGARCH
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import OptimizeResult
from statsmodels.tools.numdiff import approx_fprime

from mhngarch.backtesting.rivals import ArfimaFigarch, GjrSkewT
from mhngarch.baseline import search
from mhngarch.baseline.arfima import Arfima
from mhngarch.baseline.estimate import baseline_model, checked, filter_baseline, fit_baseline
from mhngarch.baseline.fit import to_arch
from mhngarch.baseline.likelihood import Likelihood
from mhngarch.baseline.nig import NigDistribution
from mhngarch.errors import FitError
from support import ROOT

POINT = np.array([0.04, 0.5, -0.2, -0.1, 0.08, 0.15, 0.4, 0.4, 0.4, -0.2])
PERCENTS = Arfima(None, FIGARCH(), NigDistribution(seed=1)).simulate(POINT, 1200)["data"].to_numpy()
RETURNS = PERCENTS[:600] / 100


@pytest.fixture(scope="module")
def fit():
    return fit_baseline(RETURNS)


def paper_returns(real_data):
    prices = pd.read_csv(real_data / "dow30_close.csv", index_col=0)
    return np.log(prices.loc["2020-11-23":"2024-11-18"]).diff().iloc[1:]


@given(st.integers(0, 10_000), st.sampled_from([40, 513, 1200]))
def test_the_likelihood_is_archs_everywhere(seed, days):
    rng = np.random.default_rng(seed)
    d, alpha, beta = rng.choice([0, *rng.uniform(size=3), 1 - 2e-8], 3)
    alpha *= (1 - d) / 2
    mean, shape = rng.uniform(-0.9, 0.9, 4) / [1, 1, 1, 2], rng.uniform([-3, -0.9], [6, 0.9])
    point = [*mean, rng.uniform(0.01, 1), alpha, d, beta * (d + alpha), *shape]
    expected = baseline_model(PERCENTS[:days], 1.0).fix(point).loglikelihood
    assert Likelihood(PERCENTS[:days])(np.array(point))[0] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("variance", [POINT[4:8], [0, 0, 0, 0], [10, 0, 1 - 2e-8, 1 - 2e-8]])
def test_archs_limits_on_the_variance_are_kept(variance):
    point = np.array([*POINT[:4], *variance, *POINT[8:]])
    expected = baseline_model(PERCENTS, 1.0).fix(point).loglikelihood
    assert Likelihood(PERCENTS)(point)[0] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("days", [300, 1200])
def test_the_scores_are_the_slopes_of_archs_daily_likelihood(days):
    model = baseline_model(PERCENTS[:days], 1.0)

    def daily(point):
        fixed = model.fix(point)
        variance = fixed.conditional_volatility**2
        return model.distribution.loglikelihood(point[8:], fixed.resid, variance, True)

    expected = approx_fprime(POINT, daily, epsilon=1e-6, centered=True)
    np.testing.assert_allclose(Likelihood(PERCENTS[:days])(POINT)[1].T, expected, atol=1e-6)


def test_archs_optimiser_cannot_improve_the_fit(fit):
    model, best = baseline_model(RETURNS), to_arch(fit.estimates)
    result = model.fit(disp="off", starting_values=0.999 * best + 0.001 * POINT)
    assert result.loglikelihood == pytest.approx(model.fix(best).loglikelihood, abs=1e-3)


def test_a_likelihood_that_is_not_archs_is_refused(fit):
    with pytest.raises(FitError, match="arch puts the log likelihood at"):
        checked(replace(fit, loglik=fit.loglik + 0.01), RETURNS)


@pytest.mark.parametrize("size", [1e-4, 30])
def test_the_fit_follows_the_size_of_the_returns(fit, size):
    scaled = fit_baseline(size * RETURNS)
    assert scaled.converged and scaled.bounds == fit.bounds
    assert scaled.next_variance == pytest.approx(size**2 * fit.next_variance, rel=1e-4)
    assert scaled.loglik == pytest.approx(fit.loglik - 600 * np.log(size), abs=1e-4)
    assert scaled.std_errors["mu"] == pytest.approx(size * fit.std_errors["mu"], rel=1e-3)


@pytest.mark.parametrize("rival", [ArfimaFigarch, GjrSkewT])
def test_the_rivals_follow_the_size_of_the_returns(rival):
    usual = rival()(RETURNS, 550, True)[0]
    calm, _, converged = rival()(RETURNS / 300, 550, True)
    assert converged
    np.testing.assert_allclose(calm[:, 1], usual[:, 1] / 300**2, rtol=2e-3)


@pytest.mark.filterwarnings("error")
def test_gjr_keeps_its_warm_start_when_its_unit_changes():
    returns, forecaster = RETURNS / RETURNS[:550].std() * 10**-1.5, GjrSkewT()
    below = forecaster(0.999 * returns, 550, True)[0]
    above = forecaster(1.001 * returns, 550, False)[0]
    np.testing.assert_allclose(above[:, 1] / 1.001**2, below[:, 1] / 0.999**2, rtol=2e-3)


def test_a_peak_below_constant_variance_has_not_converged(monkeypatch):
    def give_up(loss, start, **_):
        return OptimizeResult(x=start, fun=loss(start)[0], success=True)

    monkeypatch.setattr(search, "minimize", give_up)
    returns = np.random.default_rng(0).normal(0, 0.01, 500)
    fit = fit_baseline(returns, std_errors=False)
    assert fit.loglik < stats.norm(returns.mean(), returns.std()).logpdf(returns).sum()
    assert not fit.converged


def test_returns_of_constant_variance_are_fitted():
    returns = np.random.default_rng(0).normal(0, 1e-4, 500)
    fit = fit_baseline(returns)
    assert fit.converged
    assert fit.loglik >= stats.norm(returns.mean(), returns.std()).logpdf(returns).sum()
    assert np.sqrt(fit.next_variance) == pytest.approx(1e-4, rel=0.15)


def test_a_fit_that_collapses_on_repeated_prices_is_refused():
    stale = np.random.default_rng(0).random(250) < 0.6
    with pytest.raises(FitError, match="returns are equal"):
        fit_baseline(np.where(stale, 0, RETURNS[:250]), std_errors=False)


def test_a_hopeless_warm_start_is_not_kept(fit):
    stuck = replace(fit, estimates=fit.estimates | {"omega": 0, "alpha": 0, "d_vol": 0, "beta": 0})
    refit = fit_baseline(RETURNS, stuck, spread=False, std_errors=False)
    assert refit.converged and refit.loglik > fit.loglik - 3


def test_the_search_does_not_import_arch():
    code = (
        "import sys, mhngarch.baseline.fit; sys.exit(bool({'arch', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_calm_copy_of_ko_has_a_hundredth_of_its_volatility(real_data):
    returns = paper_returns(real_data)["KO"].to_numpy()
    usual, calm = (
        filter_baseline(fit_baseline(r).estimates, r)[1] for r in (returns, returns / 100)
    )
    np.testing.assert_allclose(np.sqrt(calm), np.sqrt(usual) / 100, rtol=1e-4)
    assert np.sqrt(252 * usual[-1]) == pytest.approx(0.14, abs=0.01)


def test_no_likelihood_of_the_paper_run_is_below_what_archs_optimiser_found(real_data):
    returns = paper_returns(real_data)
    found = pd.read_csv(ROOT / "tests/baseline/arch_maxima.csv", index_col=0, comment="#")["loglik"]
    assert set(found.index) == set(returns)
    for ticker, loglik in found.items():
        fit = fit_baseline(returns[ticker].to_numpy(), std_errors=False)
        assert fit.converged and fit.loglik > loglik - 1e-6, ticker
