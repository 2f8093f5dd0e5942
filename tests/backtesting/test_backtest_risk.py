import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.covariance import LedoitWolf

import mhngarch
from mhngarch.backtesting.joint_models import ledoit_wolf_covariance
from mhngarch.backtesting.risk import RISK_FIELDS, Portfolios, risk_forecast
from mhngarch.model.dcc import Correlation
from mhngarch.model.joint import Joint
from mhngarch.report.portfolio import risk_findings, risk_views
from support import toy_market

QUICK = {"bootstrap_draws": 50, "scenarios": 2000}


@pytest.fixture(scope="module")
def prices():
    market, target = toy_market(("A", "B", "C")), np.eye(4)
    target[1, 2] = target[2, 1] = 0.85
    joint = Joint(market, Correlation(target, 0.01, 0.97, 8.0, target))
    returns = joint.simulate(2200, 1, np.random.default_rng(1))[:, 0]
    dates = pd.bdate_range("2010-01-04", periods=len(returns))
    return pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), dates, market.tickers)


@pytest.fixture(scope="module")
def result(prices):
    return mhngarch.backtest(
        prices, "IDX", start_days=1200, refit_days=1000, risk_groups=[["A", "B"]], **QUICK
    )


def test_on_correlated_data_only_the_correlated_models_are_calibrated(result):
    risk = result.risk.query("level == 0.95").set_index(["portfolio", "model"])
    pair = risk.loc["group of A, B"]
    assert pair.loc["mhn_dcc", "volatility_ratio"] == pytest.approx(1, abs=0.07)
    assert (pair.loc[["mhn_dcc", "gjr_dcc", "ngarch_dcc"], "kupiec_p"] > 0.01).all()
    assert pair.loc["mhn_nig", "volatility_ratio"] > 1.12 and pair.loc["mhn_nig", "es_p"] < 0.01
    pd.testing.assert_frame_equal(risk.loc["peers of A"], pair)
    volatility = result.performance.set_index("strategy")["volatility"]
    assert volatility["min_variance_shorts_mhn_dcc"] < volatility["min_variance_shorts_mhn_nig"]
    tables = {"backtest_risk": result.risk, "backtest_performance": result.performance}
    rate = result.risk.query("level == 0.99 and model == 'ngarch_dcc'")["breach_rate"].iloc[0]
    assert f"{rate:.2%} of days for equal weights" in next(risk_findings(tables))
    assert next(risk_views(tables)).rows["Breaches (% of days)"].iloc[4] == pytest.approx(
        100 * rate
    )


@pytest.mark.filterwarnings("ignore:.*Fit again")
def test_the_backtest_holds_what_the_api_would_have_advised(prices, result):
    held = result.weights.query("strategy == 'shrunk_long_only'")
    held = held.pivot(index="date", columns="ticker", values="weight")
    held = held.reindex(columns=prices.columns).fillna(0)
    fit = mhngarch.MHNGarch(prices.iloc[:1201], "IDX", correlation="dynamic").fit()
    yesterday, moves = held.iloc[299], prices.iloc[1500] / prices.iloc[1499]
    drifted = yesterday * moves / (yesterday @ moves + (1 - yesterday.sum()) * np.exp(0.03 / 252))
    advised = fit.update(prices.iloc[:1501]).portfolio(holdings=drifted).weights
    np.testing.assert_allclose(advised, held.loc[prices.index[1501]], atol=2e-3)


def test_a_risk_forecast_of_normal_returns():
    draws = np.log1p(np.random.default_rng(0).normal(0, 0.01, (400_000, 2)))
    row = risk_forecast(np.full((1, 2), 0.5), 1e-4 * np.eye(2), draws, np.log1p([-0.02, 0.0]))
    found, deviation, z = dict(zip(RISK_FIELDS, row[0], strict=True)), 0.01 / 2**0.5, 2.326348
    expected = {"simple_return": -0.01, "volatility": deviation, "pit": stats.norm.cdf(-(2**0.5))}
    expected |= {"var_99": z * deviation, "es_99": deviation * stats.norm.pdf(z) / 0.01}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.015)


def test_peers_are_the_most_correlated_and_the_seed_chooses_whose():
    rng, tickers = np.random.default_rng(0), ["IDX", *(f"S{i}" for i in range(20))]
    window = rng.normal(size=(300, 21))
    window[:, 1:] += rng.normal(size=(300, 4)).repeat(5, axis=1)
    portfolios = Portfolios(tickers, [], seed=1)
    _, *groups = portfolios.members(window, np.arange(21))
    assert len(groups) == 10 and portfolios.names != Portfolios(tickers, [], seed=2).names
    for leader, group in zip(portfolios.leaders, groups, strict=True):
        assert set((np.flatnonzero(group) - 1) // 5) == {(leader - 1) // 5} and group.sum() == 5
    for wrong in (["S1", "S2"], [["S1", "ZZ"]], [[]]):
        with pytest.raises(mhngarch.InputError, match="risk_groups"):
            Portfolios(tickers, wrong, seed=1)


def test_ledoit_wolf_is_scikit_learns_and_a_late_listing_keeps_its_variance():
    returns = np.random.default_rng(0).normal(0, [0.01, 0.02, 0.03], (4000, 3))
    whole = LedoitWolf().fit(returns).covariance_
    np.testing.assert_allclose(ledoit_wolf_covariance(returns), whole)
    returns[:3000, 2] = np.nan
    assert ledoit_wolf_covariance(returns)[2, 2] == pytest.approx(whole[2, 2], rel=0.1)
