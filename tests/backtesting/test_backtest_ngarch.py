"""The recommended model in the backtest, with earnings, crisis days and ten-day periods."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch.backtesting import gaps, rivals
from mhngarch.backtesting.hard_days import crisis_dates
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market, Stock
from mhngarch.model.observed import Observed
from mhngarch.model.shocks import NIG
from mhngarch.report.backtest import hard_day_findings
from support import RATE, simulated_prices

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
INDEX = Factor(3e-6, 0.07, 0.83, 1.0, 0.04, NIG(3, -0.2), power=1)
OWN = Factor(8e-6, 0.05, 0.9, 0.3, 0.02, NIG(1.5, 0), power=1)
EARNINGS_DAYS, START = tuple(range(18, 640, 21)), 500


@pytest.fixture(scope="module")
def prices():
    stocks = {
        "A": Stock(replace(OWN, jump=0.06, jump_days=EARNINGS_DAYS), 1.1),
        "B": Stock(OWN, 0.8),
    }
    prices = simulated_prices(Market("IDX", INDEX, stocks, RATE), 620, seed=3)
    prices.iloc[590:] *= 0.88
    return prices


@pytest.fixture(scope="module")
def calendar():
    days = pd.bdate_range("2021-01-04", periods=700)[list(EARNINGS_DAYS)]
    return pd.DataFrame({"ticker": "A", "date": days, "timing": "before open"})


@pytest.fixture(scope="module")
def result(prices, calendar):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        options = {"refit_days": 200, "bootstrap_draws": 50, "scenarios": 5000}
        return mhngarch.backtest(prices, "IDX", start_days=START, earnings=calendar, **options)


@pytest.mark.parametrize("ticker", ["IDX", "A"])
def test_an_assets_forecast_is_that_of_fit_and_update(prices, calendar, result, ticker):
    pair = prices[list(dict.fromkeys(["IDX", ticker]))]
    fit = mhngarch.fit(pair.iloc[: START + 1], "IDX", earnings=calendar)
    rows = result.forecasts.query("model == 'ngarch' and ticker == @ticker").set_index("date")
    for day in (START + 1, 592) if ticker == "IDX" else (START + 1,):
        evening = fit.update(pair.iloc[:day]) if day > START + 1 else fit
        row = rows.loc[prices.index[day]]
        forecast, risk = evening.forecast(), evening.value_at_risk().loc[ticker]
        assert row["mean"] == pytest.approx(forecast.mean.loc[1, ticker], rel=1e-3)
        assert row["variance"] == pytest.approx(forecast.variance.loc[1, ticker], rel=1e-3)
        assert (row["var_99"], row["es_99"]) == pytest.approx(tuple(risk[["VaR", "ES"]]), rel=1e-3)


def test_without_robust_the_forecast_is_the_plain_ngarchs(prices, result):
    pair, day = prices[["IDX", "B"]].iloc[: START + 61], prices.index[START + 1]
    plain = mhngarch.backtest(pair, "IDX", bootstrap_draws=20, scenarios=500, robust=False)
    found, robust = (
        run.forecasts.set_index(["model", "ticker", "date"])["var_99"]["ngarch", "B", day]
        for run in (plain, result)
    )
    fit = mhngarch.fit(pair.iloc[: START + 1], "IDX", robust=False)
    assert found == pytest.approx(fit.value_at_risk().loc["B", "VaR"], rel=1e-6)
    assert found != pytest.approx(robust, rel=1e-3)


def test_ten_day_periods_are_separate_and_earn_what_was_held(prices, result):
    rows = result.ten_day_forecasts.query("portfolio == '(equal weights)' and model == 'gjr_dcc'")
    ends = prices.iloc[START::10, 1:]
    assert rows["date"].tolist() == prices.index[START + 1 :: 10].tolist()
    np.testing.assert_allclose(rows["simple_return"], ends.pct_change().mean(axis=1).iloc[1:])
    pooled = result.ten_day_risk.query("portfolio == '(all)'")
    assert set(pooled["periods"]) == {36} and pooled["model"].nunique() == 5


@pytest.mark.parametrize(("joint", "single"), [("gjr_dcc", "gjr_skewt"), ("ngarch_dcc", "ngarch")])
def test_ten_days_hold_ten_days_of_variance_and_any_jump(result, joint, single):
    days = result.forecasts.query("ticker == 'A' and model == @single")["variance"].to_numpy()
    periods = result.ten_day_forecasts.query("portfolio == 'only A' and model == @joint")
    ratio = periods["volatility"] / np.sqrt(days.reshape(-1, 10).sum(axis=1))
    # The last periods hold the crash, which their first evening could not know.
    assert ratio[:8].to_numpy() == pytest.approx(1, abs=0.2)


def test_earnings_days_are_reported_apart_and_two_models_foresee_them(result):
    table = result.earnings.query("ticker == '(all stocks)'").set_index("model")
    assert set(table["days"]) == {6} and set(result.earnings["ticker"]) == {"(all stocks)", "A"}
    ratio = table["volatility_ratio"]
    assert ratio[["ngarch", "gjr_skewt"]].max() < 0.5 * ratio[["mhn_nig", "ewma"]].min()
    tables = {f"backtest_{name}": rows for name, rows in vars(result).items()}
    assert any("On 6 earnings days" in sentence for sentence in hard_day_findings(tables))


def test_gjr_recovers_a_jump_and_does_not_take_it_for_a_storm():
    rng, marked = np.random.default_rng(0), np.arange(2000) % 21 == 20
    returns, h = np.empty(2000), 1e-4
    for day, z in enumerate(rng.standard_normal(2000)):
        returns[day] = np.sqrt(h + marked[day] * 0.05**2) * z
        h = 4e-6 + h * (0.86 + (0.04 + 0.12 * (z < 0)) * z * z)
    gjr, prices = rivals.GjrSkewT(), np.exp(np.append(0, returns.cumsum()))
    variance = gjr(Observed.of(prices, marked), 1900, True, own_deviation=0.01)[0][:, 1]
    mu, omega, alpha, gamma, beta, jump = gjr.estimates
    assert jump == pytest.approx(0.05, rel=0.15)
    assert (alpha + gamma / 2, beta) == pytest.approx((0.1, 0.86), abs=0.04)
    h = variance[0]
    for day in range(1900, 2000):
        assert variance[day - 1900] == pytest.approx(h + marked[day] * jump**2)
        z = (returns[day] - mu) / np.sqrt(variance[day - 1900])
        h = omega + h * (beta + (alpha + gamma * (z < 0)) * z * z)


def test_crisis_days_follow_ten_wild_returns(prices, result):
    # A fall of 12% alone gives ten days a volatility of 64%.
    assert crisis_dates(gaps.move_table(prices)["IDX"]).equals(prices.index[591:601])
    rows = result.forecasts[result.forecasts["date"].isin(prices.index[591:601])]
    rows = rows.query("ticker != 'IDX' and model == 'mhn_nig'")
    row = result.crisis.set_index(["ticker", "model"]).loc["(all stocks)", "mhn_nig"]
    assert (row["dates"], row["days"]) == (10, 20) and set(result.risk["crisis_days"]) == {10}
    assert row["breaches_95"] == (-rows["log_return"] > rows["var_95"]).sum()
    assert row["volatility_ratio"] ** 2 == pytest.approx(
        (rows["log_return"] ** 2 / rows["variance"]).mean()
    )


def test_the_statistics_are_relative_to_mhn_nig_and_to_ngarch(result):
    summary = result.summary.set_index("model")
    against_ngarch = summary.loc["mhn_nig", "log_score_dm_ngarch"]
    assert summary.loc["ngarch", "log_score_dm"] == -against_ngarch
    for column, model in (("log_score_dm", "mhn_nig"), ("log_score_dm_ngarch", "ngarch")):
        lead = (summary.loc[model, "log_score"] - summary["log_score"]).drop(model)
        assert np.sign(summary[column].dropna()).equals(np.sign(lead))
    assert list(summary.index).index("ewma") == 4
