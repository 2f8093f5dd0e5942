"""Was the VaR right? For a user's weights, and for a user's own record of gains and VaRs."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from sklearn.metrics import mean_pinball_loss

import mhngarch
from mhngarch.api.var_backtest import backtest_var
from mhngarch.backtesting.factor_models import refit_index
from mhngarch.backtesting.forecasts import walk_asset
from mhngarch.backtesting.notes import book_notes
from mhngarch.backtesting.schedule import Refit
from mhngarch.backtesting.statistics import traffic_light
from mhngarch.backtesting.walk import walk_market
from mhngarch.model.observed import Observed
from support import RATE, ROOT, simulated_prices, toy_market

WEIGHTS = {"A": 0.9, "B": -0.3, "IDX": -0.2}
QUICK = {"start_days": 300, "refit_days": 40, "bootstrap_draws": 20, "scenarios": 500}
DATES = pd.bdate_range("2020-01-01", periods=600)


@pytest.fixture(scope="module")
def prices():
    """A falls 15% on row 330. B has no price on rows 345 to 347, and C is listed late."""
    prices = simulated_prices(toy_market(("A", "B", "C")), 380, seed=8)
    prices.iloc[330:, 1] *= 0.85
    prices.iloc[345:348, 2] = prices.iloc[:70, 3] = np.nan
    return prices


@pytest.fixture(scope="module")
def result(prices):
    with pytest.warns(mhngarch.DataWarning):
        return mhngarch.backtest(prices[["IDX", "A", "B"]], "IDX", weights=WEIGHTS, **QUICK)


def book_days(result):
    rows = result.risk_forecasts.query("portfolio == '(your book)' and model == 'ngarch_dcc'")
    return rows.set_index("date")


def test_the_book_earns_its_weights_and_its_cash_and_cannot_trade_a_halted_stock(prices, result):
    earned, cash = book_days(result)["simple_return"], np.expm1(0.03 / 252)
    expected = prices[list(WEIGHTS)].ffill().pct_change() @ pd.Series(WEIGHTS) + 0.6 * cash
    np.testing.assert_allclose(earned[:45], expected[301:346], atol=1e-12)
    # The short in B stays as it was in money, so its weight drifts with the wealth.
    short = -0.3 / (1 + earned[prices.index[345:348]]).prod()
    moves = prices.iloc[348] / prices.ffill().iloc[347] - 1
    after = 0.9 * moves["A"] - 0.2 * moves["IDX"] + short * moves["B"] + (0.3 - short) * cash
    assert earned[prices.index[348]] == pytest.approx(after, abs=1e-12)


def test_the_books_var_is_what_risk_gave_on_the_evening_before(prices):
    prices, refits = prices[["IDX", "A", "B"]].iloc[:302], [Refit(0, 300, 301, True)]
    returns = Observed.of(prices.to_numpy())
    index_fits = refit_index(returns[:, 0], RATE, refits, robust=True)
    assets = {
        ticker: walk_asset(returns[:, sorted({0, column})], index_fits, RATE, refits, 0.94)
        for column, ticker in enumerate(prices)
    }
    options = {"rate": RATE, "seed": 1, "gamma": 3, "trading_cost": 0, "horizon": 1}
    options |= {"ewma_decay": 0.94, "scenarios": 400_000, "holdings": WEIGHTS}
    row = walk_market(assets, prices, refits, options, [], ["ngarch_dcc"]).risk.iloc[-1]
    risk = mhngarch.fit(prices.iloc[:301], "IDX").risk(WEIGHTS, paths=400_000)
    assert (row["var_99"], row["es_99"]) == pytest.approx(
        (risk.value_at_risk, risk.expected_shortfall), rel=0.025
    )


def test_its_breaches_and_tests_are_those_of_its_own_record(prices, result):
    days, row = book_days(result), result.book.loc["ngarch_dcc", 0.99]
    own = backtest_var(days["simple_return"], days["var_99"], es=days["es_99"], pit=days["pit"])
    assert prices.index[330] in result.breaches.index
    assert own.breaches.index.equals(result.breaches.index) and row["days"] == 80
    shared = own.summary.index.intersection(row.index)
    assert len(shared) == 12 and own.summary[shared].to_dict() == pytest.approx(
        row[shared].to_dict()
    )
    assert "Basel light" in repr(result) and "Basel light" in own._repr_html_()
    assert not book_notes(result.risk, result.performance, WEIGHTS)


@pytest.mark.filterwarnings("ignore::mhngarch.DataWarning")
def test_a_book_is_not_tested_without_one_of_its_holdings(prices):
    with pytest.warns(mhngarch.FitWarning, match="tested on 40 of the backtest's 80 days"):
        late = mhngarch.backtest(
            prices[["IDX", "C"]],
            "IDX",
            weights={"IDX": 0.5, "C": 0.5},
            **QUICK,
        )
    assert book_days(late).index[0] == prices.index[341]


@pytest.mark.filterwarnings("ignore::mhngarch.DataWarning")
@pytest.mark.parametrize(
    ("weights", "cause"),
    [({"Z": 1}, "names Z"), ({"A": 60, "B": 40}, "fractions"), ({}, "nothing"), ([1], "by ticker")],
)
def test_wrong_weights_are_refused_before_any_fit(prices, weights, cause):
    with pytest.raises(mhngarch.InputError, match=cause):
        mhngarch.backtest(prices, "IDX", weights=weights, **QUICK)


def test_the_manuals_example_runs(capsys):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/backtest.md").read_text(), re.S)
    exec(example, names := {})
    assert len(names["result"].book) == 10 and "Basel light" in capsys.readouterr().out


def test_the_lights_are_the_basel_committees_for_250_days():
    lights = [traffic_light(np.arange(250) < count, 0.01) for count in range(12)]
    assert lights == 5 * ["green"] + 5 * ["yellow"] + 2 * ["red"]
    assert traffic_light(np.zeros(3, dtype=bool), 0.01) == "green"


def test_a_var_that_has_gone_wrong_lately_is_red_on_the_last_250_days():
    gains = pd.Series(np.where((np.arange(3000) >= 2750) & (np.arange(3000) % 25 == 0), -2.0, 0.5))
    found = backtest_var(gains, [1.0] * 3000).summary
    assert found[["breaches", "recent_breaches"]].tolist() == [10, 10]
    assert found[["traffic_light", "recent_traffic_light"]].tolist() == ["green", "red"]
    ratio = 2 * (stats.binom.logpmf(10, 3000, 10 / 3000) - stats.binom.logpmf(10, 3000, 0.01))
    assert found["kupiec_p"] == pytest.approx(stats.chi2.sf(ratio, 1))
    assert found["quantile_loss"] == pytest.approx(
        mean_pinball_loss(gains, [-1] * 3000, alpha=0.01)
    )
    assert found[["es_p", "es_ratio"]].isna().all()


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 1000), st.sampled_from([1e-4, 1.0, 1e6]))
def test_units_and_the_order_of_dated_rows_change_no_test(seed, unit):
    rng = np.random.default_rng(seed)
    gains, var = pd.Series(rng.standard_t(4, 600), DATES), pd.Series(rng.uniform(1, 3, 600), DATES)
    plain = backtest_var(gains, var, 0.95).summary
    other = backtest_var(unit * gains[::-1], unit * var.sample(frac=1, random_state=seed), 0.95)
    other.summary["quantile_loss"] /= unit
    assert other.summary.to_dict() == pytest.approx(plain.to_dict(), nan_ok=True)


def test_days_without_both_values_are_named():
    gains = pd.Series(1.0, DATES)
    with pytest.warns(mhngarch.DataWarning, match="2 days .*2020-01-01"):
        found = backtest_var(gains[:-1], gains[1:])
    assert found.summary["days"] == 598


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"var": [-1, -1, -1]}, "positive loss"),
        ({"var": [1, 1]}, "lengths differ"),
        ({"var": 1.0}, "one a day"),
        ({"var": ["a", "b", "c"]}, "one a day"),
        ({"var": pd.DataFrame({"VaR": [1, 1, 1], "ES": [2, 2, 2]})}, "one a day"),
        ({"var": pd.Series(1.0, DATES[5:8])}, "Fewer than two days"),
        ({"var": pd.Series(1.0, DATES[:3].tz_localize("UTC"))}, "labels"),
        ({"var": pd.Series(1.0, DATES[[0, 0, 1]])}, "more than once"),
        ({"es": [-2, -2, -2]}, "below `var`"),
        ({"pit": [10, 50, 90]}, "probabilities"),
        ({"level": 99}, "confidence level"),
    ],
)
def test_a_wrong_record_is_refused_with_its_cause(arguments, cause):
    right = {"gains": pd.Series([0.1, -2, 0.3], DATES[:3]), "var": [1, 1, 1]}
    with pytest.raises(mhngarch.InputError, match=cause):
        backtest_var(**right | arguments)
