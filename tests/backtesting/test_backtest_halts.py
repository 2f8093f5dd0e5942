"""Halts, gaps and delistings in the backtest."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch.backtesting import rivals
from mhngarch.backtesting.joint_models import JOINT_MODELS
from mhngarch.backtesting.predictions import MODELS
from mhngarch.portfolio.trading import Trading, tradable_days
from support import simulated_prices, toy_market

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUICK = {"start_days": 300, "refit_days": 50, "bootstrap_draws": 50, "scenarios": 500}
MARKET = toy_market(("A", "B", "C"))


def roughened(prices, rng, first):
    """Random halts, gaps and unadjusted splits, from the row `first` on."""
    prices = prices.copy()
    for fault in ("halt", "halt", "gap", "gap", "split"):
        row, days = rng.integers(first, len(prices) - 15), rng.integers(1, 14)
        column = rng.integers(fault != "halt", 4)
        if fault == "split":
            prices.iloc[row:, column] *= rng.choice([0.5, 0.75])
        else:
            stale = prices.iloc[row - 1, column] if fault == "halt" else np.nan
            prices.iloc[row : row + days, column] = stale
    return prices


@pytest.fixture
def remembered_fits(monkeypatch):
    """Two runs share their early windows, so the slowest fit is kept by all of its arguments."""
    fit, known = rivals.fit_baseline, {}

    def once(*arguments, **options):
        if (key := pickle.dumps((arguments, options))) not in known:
            known[key] = fit(*arguments, **options)
        return known[key]

    monkeypatch.setattr(rivals, "fit_baseline", once)


@pytest.mark.usefixtures("remembered_fits")
@pytest.mark.parametrize(("seed", "window", "row"), [(0, "expanding", 335), (1, "rolling", 351)])
def test_changing_later_prices_changes_no_earlier_forecast_or_weight(seed, window, row):
    rng, clean = np.random.default_rng(seed), simulated_prices(MARKET, 375, seed=8)
    clean.iloc[:40, 2] = np.nan
    prices = roughened(clean, rng, 280)
    # This halt has just begun, and is long in one future and short in the other.
    prices.iloc[row - 4 : row + 9, 1] = prices.iloc[:, 1].ffill().iloc[row - 5]
    other = roughened(clean * np.exp(rng.normal(0, 0.05, clean.shape)), rng, row + 1)
    other.iloc[-10:, 3] = np.nan
    changed = pd.concat([prices.iloc[:row], other.iloc[row:]])
    calendar = pd.DataFrame({"ticker": "B", "date": prices.index[50::30]})
    runs = [
        mhngarch.backtest(p, "IDX", window=window, earnings=calendar, **QUICK)
        for p in (prices, changed)
    ]
    outcomes = ["log_return", "simple_return", "log_score", "pit"]
    everything = {
        "forecasts": {"ticker": set(prices), "model": set(MODELS)},
        "weights": {"ticker": set(prices), "strategy": set(runs[0].performance["strategy"])},
        "risk_forecasts": {"model": set(JOINT_MODELS)},
        "ten_day_forecasts": {"model": set(JOINT_MODELS)},
    }
    for name, keys in everything.items():
        tables = [getattr(run, name).drop(columns=outcomes, errors="ignore") for run in runs]
        # What is dated on the first changed day was decided the evening before.
        known = [table[table["date"] <= prices.index[row]] for table in tables]
        if name == "forecasts":
            # An asset's forecast is listed only if the day has a price to score it on.
            priced = [set(zip(table["date"], table["ticker"], strict=True)) for table in known]
            unscored = priced[0] ^ priced[1]
            assert {date for date, _ in unscored} <= {prices.index[row]}
            known = [t[~t.set_index(["date", "ticker"]).index.isin(unscored)] for t in known]
        assert {key: set(known[0][key]) for key in keys} == keys
        known = [table.reset_index(drop=True) for table in known]
        pd.testing.assert_frame_equal(*known, rtol=1e-9, atol=1e-12)
        assert not tables[0].equals(tables[1])
    assert len(everything["weights"]["strategy"]) == 21
    assert runs[0].risk_forecasts["portfolio"].nunique() == 4
    long_only = runs[0].weights[~runs[0].weights["strategy"].str.contains("crra|merton|shorts")]
    assert (long_only["weight"] > 0).all()
    # An undone sale is paid for by selling something else, unless nothing else can be sold.
    tradable = pd.DataFrame(tradable_days(prices), prices.index[1:], prices.columns).stack()
    held = long_only.join(tradable.rename("free"), on=["date", "ticker"])
    days = held.groupby(["strategy", "date"]).agg({"weight": "sum", "free": "any"})
    assert days.loc[days["free"], "weight"].max() == pytest.approx(1)


@pytest.fixture(scope="module")
def prices():
    """A repeats its close 12 times and falls 40%; B falls 25% after a blank; C never returns."""
    prices = simulated_prices(MARKET, 370, seed=8)
    prices.iloc[311:323, 1] = prices.iloc[310, 1]
    prices.iloc[323:, 1] *= 0.6 * prices.iloc[310, 1] / prices.iloc[323, 1]
    prices.iloc[335:, 2] *= 0.75
    prices.iloc[334, 2] = prices.iloc[340:, 3] = np.nan
    return prices


@pytest.fixture(scope="module")
def warned(prices):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        options = QUICK | {"refit_days": 70, "trading_cost": 0, "bootstrap_block": 200}
        result = mhngarch.backtest(prices, "IDX", **options)
    return result, [str(warning.message) for warning in caught]


def money(result, prices, ticker):
    """Each strategy's position on the evening of each day."""
    weights = result.weights.query("ticker == @ticker")
    weights = weights.pivot(index="date", columns="strategy", values="weight")
    wealth = result.wealth.pivot(index="date", columns="strategy", values="wealth")
    return (weights.reindex(prices.index).shift(-1) * wealth).reindex(prices.index).fillna(0)


def test_no_strategy_trades_a_halted_stock_and_each_takes_its_fall(prices, warned):
    result, _ = warned
    # The trade at the first unchanged close is undone at the second.
    held = money(result, prices, "A").iloc[[310, *range(312, 323)]]
    assert (held.iloc[0] != 0).sum() > 10
    np.testing.assert_allclose(held, np.tile(held.iloc[0], (12, 1)), rtol=1e-9)
    wealth = result.wealth.query("strategy == 'equal_weights'").set_index("date")["wealth"]
    before, after, stuck = *wealth[prices.index[322:324]], held["equal_weights"].iloc[0]
    others = (prices.iloc[323, 2:] / prices.iloc[322, 2:]).mean()
    assert after == pytest.approx(0.6 * stuck + (before - stuck) * others)


def test_a_stock_that_never_returns_stays_at_its_last_price_with_a_warning(prices, warned):
    result, messages = warned
    held = money(result, prices, "C")["equal_weights"].iloc[339:-1]
    assert held.to_numpy() == pytest.approx(held.iloc[0]) and held.iloc[0] > 0.2
    stuck = result.performance.set_index("strategy")["stuck"]
    assert stuck["index"] == 0 and stuck["equal_weights"] > 0.2
    assert any(f"{stuck['equal_weights']:.1%} of equal weights" in text for text in messages)


def test_a_move_across_a_gap_reaches_every_variance_and_breach_count(prices, warned):
    result, _ = warned
    rows = result.forecasts.query("ticker == 'B'").set_index(["date", "model"])
    before, crash, after = (rows.loc[prices.index[row]] for row in (333, 335, 336))
    move = np.log(prices.iloc[335, 2] / prices.iloc[333, 2])
    assert crash["log_return"].tolist() == pytest.approx([move] * len(MODELS))
    assert (crash["variance"] / before["variance"]).to_numpy() == pytest.approx(2, rel=0.3)
    assert (-move > crash["var_99"]).all()
    # Without the blank the fall would be one day's, and could only count for more.
    ewma = 0.94 * before.loc["ewma", "variance"] + 0.06 * move**2
    assert 0.7 * ewma < after.loc["ewma", "variance"] < ewma
    assert (after["variance"] > 2 * before["variance"]).all()
    breaches = (-rows["log_return"] > rows["var_99"]).groupby("model").sum()
    counted = result.coverage.query("ticker == 'B' and level == 0.99").set_index("model")
    assert counted["breaches"].to_dict() == breaches.to_dict()


def test_the_risk_table_agrees_with_the_wealth_table(prices, warned):
    result, _ = warned
    earned = result.wealth.query("strategy == 'equal_weights'").set_index("date")["net_return"]
    rows = result.risk_forecasts.query("portfolio == '(equal weights)'")
    for _, own in rows.set_index("date").groupby("model"):
        np.testing.assert_allclose(own["simple_return"], earned, atol=1e-12)
        assert (-own["simple_return"] > own["var_99"])[prices.index[[323, 335]]].all()


def test_a_block_longer_than_a_groups_days_is_shortened_with_a_warning(warned):
    result, messages = warned
    assert any("`bootstrap_block` is 200" in text for text in messages)
    scores = result.scores.set_index("ticker")
    assert set(scores.loc["IDX", "bootstrap_block"]) == {35}
    assert set(scores.loc["C", "bootstrap_block"]) == {19}
    assert scores["log_score_mcs_p"].between(0, 1).all()
    index = result.performance.set_index("strategy").loc["index"]
    assert index["sharpe_low"] < index["sharpe_high"]


def test_real_prices_with_nine_or_ten_repeats_of_ko_and_a_blank_before_unh_fell(
    real_data, remembered_fits
):
    clean = mhngarch.read_prices(real_data / "dow30_close.csv").loc["2024":, ["DJI", "KO", "UNH"]]
    runs, last, crash = {}, 280, pd.Timestamp("2025-04-17")
    for repeats in (9, 10):
        prices = clean.copy()
        prices.iloc[last : last + repeats + 1, 1] = clean["KO"].iloc[last]
        prices.iloc[last + repeats + 1 :, 1] *= (
            0.6 * clean["KO"].iloc[last] / clean["KO"].iloc[last + repeats + 1]
        )
        if repeats == 9:
            prices.loc["2025-04-16", "UNH"] = np.nan
        options = QUICK | {"start_days": 260, "refit_days": 99, "trading_cost": 0, "rate": 0}
        runs[repeats] = run = mhngarch.backtest(prices, "DJI", robust=False, **options)
        wealth = run.wealth.query("strategy == 'equal_weights'").set_index("date")
        before, after = (prices.iloc[row] for row in (last, last + repeats + 1))
        growth = wealth["wealth"][after.name] / wealth["wealth"][before.name]
        # Half is in each stock throughout, but for the one day of the trade that is undone.
        assert growth == pytest.approx((0.6 + after["UNH"] / before["UNH"]) / 2, abs=1e-3)
    early = [run.weights[run.weights["date"] <= clean.index[last + 10]] for run in runs.values()]
    pd.testing.assert_frame_equal(*(table.reset_index(drop=True) for table in early))

    blank, whole = (
        run.forecasts.query("ticker == 'UNH'").set_index(["date", "model"]) for run in runs.values()
    )
    assert (-blank.loc[crash, "log_return"] > blank.loc[crash, "var_99"]).all()
    # Some of the fall may have come on the blank day, so it counts for a little less.
    next_var = blank.loc["2025-04-21", "var_99"]
    assert next_var.between(
        2.5 * whole.loc[crash, "var_99"], whole.loc["2025-04-21", "var_99"]
    ).all()
    pair = clean.loc[:crash, ["DJI", "UNH"]].copy()
    pair.loc["2025-04-16", "UNH"] = np.nan
    evening = mhngarch.fit(pair.iloc[:261], "DJI", rate=0, robust=False).update(pair)
    assert next_var["ngarch"] == pytest.approx(evening.value_at_risk().loc["UNH", "VaR"], rel=0.01)
    risk = runs[9].risk_forecasts.query("portfolio == '(equal weights)' and date == @crash")
    lost = runs[9].wealth.query("strategy == 'equal_weights' and date == @crash")["net_return"]
    assert risk["simple_return"].to_numpy() == pytest.approx(lost.item())
    assert lost.item() < -0.1 and (risk["var_99"] < 0.1).all()


def test_one_unchanged_close_trades_and_a_halted_index_stops_everything():
    closes = {"IDX": [1, 2, 3, 4, 5, 5, 5, 6.0], "A": [1, 1, 1, np.nan, 2, 3, 4, 5]}
    tradable = Trading.of(pd.DataFrame(closes), 0.0).tradable
    assert tradable.T.tolist() == [[1, 1, 1, 1, 1, 1, 0], [1, 1, 0, 0, 1, 1, 0]]
