"""The user's own limits and holdings as strategies, and strategies compared on the same days."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mhngarch
from mhngarch.backtesting.performance import performance_table
from mhngarch.report.portfolio import strategy_findings, wel_findings
from support import simulated_prices, toy_market

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUICK = {"start_days": 300, "refit_days": 40, "bootstrap_draws": 50, "scenarios": 500}
LIMITS = {"max_weight": 0.4, "fully_invested": True, "bounds": {"A": [0.25, 0.3]}}
PRICES = simulated_prices(toy_market(("A", "B")), 360, seed=8)


def weights_of(result, strategy):
    rows = result.weights[result.weights["strategy"] == strategy]
    return rows.pivot(index="date", columns="ticker", values="weight").fillna(0)


@pytest.fixture(scope="module")
def result():
    own = {"weights": {"A": 0.5, "B": -0.2}, "trading_costs": {"A": 0.01}}
    return mhngarch.backtest(PRICES, "IDX", **own, **LIMITS, **QUICK)


def test_the_mandate_holds_what_portfolio_advised_on_the_evening_before(result):
    weights = weights_of(result, "your_mandate")
    assert len(weights) == 60 and weights.sum(axis=1).tolist() == pytest.approx([1] * 60)
    assert weights.max(axis=None) <= 0.4 + 1e-9 and weights["A"].between(0.25 - 1e-9, 0.3).all()
    fit = mhngarch.fit(PRICES[:301], "IDX")
    advised = fit.portfolio(holdings={"A": 0}, trading_costs={"A": 0.01}, **LIMITS).weights
    assert weights.iloc[0].to_dict() == pytest.approx(advised.to_dict(), abs=1e-3)


def test_the_holdings_earn_their_weights_less_their_own_costs(result):
    first = result.wealth.query("strategy == 'your_holdings'").iloc[0]
    moves = PRICES.pct_change().loc[first["date"]]
    gross = 1 + 0.5 * moves["A"] - 0.2 * moves["B"] + 0.7 * np.expm1(0.03 / 252)
    assert first["wealth"] == pytest.approx(gross * (1 - 0.5 * 0.01 - 0.2 * 0.0005))


def test_the_findings_begin_with_the_users_own(result):
    tables = {"backtest_performance": result.performance}
    mandate, holdings = strategy_findings(tables)
    own = result.performance.set_index("strategy")
    assert "your limits" in mandate and "your holdings" in holdings
    assert f"{100 * own.loc['your_mandate', 'ce_over_index_high']:+.1f})" in mandate
    worth = 1 + own["certainty_equivalent"]
    assert f"is {1 - worth['merton'] / worth['crra']:.1%} a year" in next(wel_findings(tables))


def test_limits_that_need_a_late_listing_wait_for_it_and_say_so():
    prices = PRICES.copy()
    prices.iloc[:70, 2] = np.nan
    late = mhngarch.backtest(prices, "IDX", **LIMITS, **QUICK | {"refit_days": 20})
    note = late.performance.set_index("strategy").loc["your_mandate", "note"]
    assert "not traded on 20 days" in note and len(weights_of(late, "your_mandate")) == 40


def test_impossible_limits_are_refused():
    with pytest.raises(mhngarch.InputError, match="cannot all be met"):
        mhngarch.backtest(PRICES, "IDX", max_weight=0.2, fully_invested=True, **QUICK)


def test_a_paired_interval_finds_a_small_edge_that_separate_ones_hide():
    rng, days = np.random.default_rng(0), 2000
    market, edge = rng.normal(3e-4, 0.01, days), rng.normal(1e-4, 0.001, days)
    returns = {"index": market, "better": market + edge, "ruined": [0.01, -1], "merton": [-1.0]}
    frames = [
        pd.DataFrame({"date": pd.bdate_range("2010", periods=len(own)), "net_return": own}).assign(
            strategy=name, turnover=0.0, leverage=1.0, wealth=np.cumprod(np.add(1, own))
        )
        for name, own in returns.items()
    ]
    table = performance_table(pd.concat(frames), 0.0, 1, 1000, 1, seed=0).set_index("strategy")
    better, index = table.loc["better"], table.loc["index"]
    assert better["certainty_equivalent_low"] < index["certainty_equivalent_high"]
    worth = table["certainty_equivalent"]
    assert table["ce_over_index"].tolist() == pytest.approx((worth - worth["index"]).tolist())
    # With log utility, the difference is nearly that of two means, which has a t interval.
    gaps = 252 * (1 + worth["index"]) * (np.log1p(market + edge) - np.log1p(market))
    low, high = stats.ttest_1samp(gaps, 0).confidence_interval()
    assert 0 < better["ce_over_index_low"] == pytest.approx(low, abs=0.003)
    assert better["ce_over_index_high"] == pytest.approx(high, abs=0.003)
    assert table.loc["ruined", ["ce_over_index_low", "ce_over_index_high"]].isna().all()
    assert table["ce_over_merton_low"].isna().all() and better["ce_over_merton"] > 1
