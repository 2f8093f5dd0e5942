"""The book that is held: its risk, its halted stocks, and its limits."""

import warnings

import numpy as np
import pandas as pd
import pytest

import mhngarch
from support import simulated_prices, toy_market

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
BOOK = {"A": 0.6, "<B>": 0.3, "IDX": -0.5}


@pytest.fixture(scope="module")
def prices():
    return simulated_prices(toy_market(["A", "<B>", "C"]), 520, seed=5)


@pytest.fixture(scope="module", params=["ngarch", "hn"])
def fit(prices, request):
    return mhngarch.fit(prices.iloc[:500], "IDX", variance=request.param)


def warned(call, kind):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return [str(w.message) for w in caught if getattr(w.message, "kind", "") == kind]


def test_one_position_has_the_risk_that_integration_gives(fit):
    for model in (fit, fit.with_correlation("none")):
        exact = -1e6 * np.expm1(-model.value_at_risk().loc["A", "VaR"])
        risk = model.risk(positions={"A": 1e6})
        assert abs(risk.value_at_risk - exact) < 3 * risk.summary["VaR_error"] < 0.05 * exact
        assert risk.positions.loc["A", ["VaR_share", "ES_share"]].tolist() == pytest.approx([1, 1])


def test_a_long_and_short_book_has_the_risk_of_the_simulated_paths(fit):
    risk = fit.risk(BOOK, level=0.975, horizon=5, paths=20_000)
    simple = np.expm1(fit.simulate(5, 20_000, seed=1).groupby("path").sum())
    gains = simple[list(BOOK)] * pd.Series(BOOK)
    gains["(cash)"] = 0.6 * np.expm1(5 * 0.03 / 252)
    worst = -gains.loc[gains.sum(axis=1).nsmallest(500).index]
    rows, whole = risk.positions, risk.summary
    assert ((rows["ES"] - worst.mean()).abs() <= 5 * rows["ES_error"] + 1e-15).all()
    assert abs(whole["VaR"] - worst.sum(axis=1).min()) < 5 * whole["VaR_error"]
    assert rows.loc["IDX", "ES"] < 0 and whole[["net", "gross"]].tolist() == pytest.approx(
        [0.4, 1.4]
    )
    sums = rows[["position", "VaR", "ES", "VaR_share", "ES_share"]].sum()
    assert sums.tolist() == pytest.approx([1, risk.value_at_risk, risk.expected_shortfall, 1, 1])
    same = fit.value_at_risk(0.975, 5, BOOK, 20_000).iloc[0]
    assert whole[["VaR", "ES"]].tolist() == pytest.approx(same.tolist())


def test_money_is_weights_times_wealth_without_the_cash(fit):
    shares, money = fit.risk(BOOK), fit.risk(positions=2e6 * pd.Series(BOOK))
    columns = ["position", "VaR", "VaR_error", "ES", "ES_error"]
    np.testing.assert_allclose(money.positions[columns], 2e6 * shares.positions[columns][:3])
    assert "1,200,000" in repr(money) and "&lt;B&gt;" in money._repr_html_()
    assert "(millions)" in (text := repr(fit.risk(positions={"A": 5e10}))) and "50,000" in text
    assert f"{100 * shares.value_at_risk:.2f}" in repr(shares)
    sizes, losses = shares.plot().axes
    order = [label.get_text() for label in sizes.get_yticklabels()]
    drawn = [bar.get_width() for bar in losses.patches]
    assert drawn == pytest.approx(100 * shares.positions.loc[order, ["VaR", "ES"]].T.stack())


@pytest.mark.parametrize("shown_as", ["blanks", "repeats"])
def test_a_halted_holding_keeps_its_risk_and_is_neither_sold_nor_spent(fit, prices, shown_as):
    last = np.nan if shown_as == "blanks" else prices["C"].iloc[499]
    halted = fit.update(prices.iloc[500:].assign(C=last))
    held, eager = {"C": 0.4, "A": 0.1}, {"A": 1.0, "C": -1.0}
    for options in ({}, {"tickers": ["A", "C"]}, {"tickers": "A", "fully_invested": True}):
        result = halted.portfolio(holdings=held, expected_returns=eager, **options)
        assert result.weights.tolist() == pytest.approx([0, 0.6, 0, 0.4])
        assert result.assets.loc["C", "trade"] == 0 and result.assets.loc["C", "risk_share"] > 0.2
        assert result.summary["cost"] == pytest.approx(0.0005 * 0.5)
    risk = halted.risk({"A": 0.6, "C": 0.4})
    assert risk.value_at_risk == pytest.approx(result.summary["VaR"])
    assert risk.positions.loc["C", "ES_share"] > 0.2 and "C stays in the book" in repr(risk)
    (message,) = warned(lambda: halted.portfolio(holdings=held, max_weight=0.3), "frozen")
    assert "40.0% of wealth, outside its limits" in message
    for kind in ("sold", "left_out"):
        assert not warned(lambda: halted.portfolio(holdings=held), kind)
    assert halted.portfolio(holdings={"C": -0.2}).weights["C"] == -0.2
    assert halted.portfolio(expected_returns={"C": 1}).weights["C"] == 0
    with pytest.raises(mhngarch.InputError, match=r"`max_leverage` is 0.3.*traded \(C 0.4\)"):
        halted.portfolio(holdings=held, max_leverage=0.3)


def test_a_portfolio_keeps_to_bounds_and_costs_by_ticker(fit):
    gloomy = dict.fromkeys(fit.tickers, 0.0)
    safest = fit.portfolio(expected_returns=gloomy, fully_invested=True)
    np.testing.assert_allclose(safest.weights, fit.frontier(points=2).weights.iloc[0], atol=0.01)
    assert safest.cash == pytest.approx(0, abs=1e-12)
    bounds = {"IDX": (None, 0.1), "A": (0.5, 0.7), "C": (-0.1, -0.1)}
    for given in (bounds, pd.DataFrame(bounds).T):
        result = fit.portfolio(expected_returns=gloomy, max_weight=0.2, bounds=given)
        assert result.weights.tolist() == [0, 0.5, 0, -0.1]
    held = {"A": 0.1, "C": 0.1}
    result = fit.portfolio(expected_returns=gloomy, holdings=held, trading_costs={"A": 0.05})
    assert result.weights.tolist() == [0, 0.1, 0, 0]
    result = fit.portfolio(expected_returns=gloomy, holdings=held, trading_costs={"A": 0.001})
    assert result.summary["cost"] == pytest.approx(0.1 * 0.001 + 0.1 * 0.0005)


def test_percentages_are_refused_or_warned_of_at_every_door(fit):
    for call in (
        lambda weights: fit.value_at_risk(weights=weights, paths=2000),
        lambda weights: fit.risk(weights, paths=2000),
        lambda weights: fit.portfolio(holdings=weights, paths=2000),
    ):
        with pytest.raises(mhngarch.InputError, match=r"0\.1 is 10%"):
            call({"A": 60, "C": 40})
        assert "8 times" in warned(lambda call=call: call({"A": 5, "C": 3}), "percent")[0]
        assert not warned(lambda call=call: call(BOOK), "percent")
    assert warned(lambda: fit.value_at_risk(weights={"A": 60, "C": 30}), "percent")
    assert warned(lambda: fit.portfolio(max_weight=25), "percent")
    assert warned(lambda: fit.portfolio(bounds={"A": (0, 5)}), "percent")
    assert warned(lambda: fit.value_at_risk(0.99999, weights=BOOK), "few_paths")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.risk(), "either `weights`"),
        (lambda fit: fit.risk(BOOK, positions=BOOK), "either `weights`"),
        (lambda fit: fit.risk({"A": 0}), "holds nothing"),
        (lambda fit: fit.risk({"A": 50_000}), "Money goes in `positions`"),
        (lambda fit: fit.risk(positions={"A": 1, "Y": 1, "Z": 2}), "`positions` names Y, Z"),
        (lambda fit: fit.risk(positions={"A": np.nan}), r"positions\['A'\]"),
        (lambda fit: fit.risk(BOOK, level=99), "confidence level"),
        (lambda fit: fit.risk(BOOK, level=0.9999), "at least 200,000 `paths`"),
        (lambda fit: fit.portfolio(max_weight={"A": 0.1}), "by ticker in `bounds`"),
        (lambda fit: fit.portfolio(trading_cost={"A": 0.1}), "in `trading_costs`"),
        (lambda fit: fit.portfolio(bounds=(0, 0.1)), "dict by ticker"),
        (lambda fit: fit.portfolio(fully_invested=True, max_weight=0.2), "at most 0.8 with `max_w"),
    ],
)
def test_bad_input_is_named(fit, call, message):
    with pytest.raises(mhngarch.InputError, match=message):
        call(fit)


def test_a_ticker_may_have_the_name_of_the_cash_row(fit, prices):
    odd = mhngarch.fit(prices.rename(columns={"A": "(cash)"}), "IDX", ["(cash)"])
    risk = odd.risk({"(cash)": 0.6}, paths=2000)
    assert risk.positions["position"].to_dict() == pytest.approx({"(cash)": 0.6, "((cash))": 0.4})
    assert [label.get_text() for label in risk.plot().axes[0].get_yticklabels()] == ["(cash)"]


def test_value_at_risk_answers_for_cash_alone_and_for_one_path(fit):
    assert fit.value_at_risk(weights={}).iloc[0].tolist() == pytest.approx([-0.03 / 252] * 2, 1e-3)
    assert np.ptp(fit.value_at_risk(weights=BOOK, paths=1).to_numpy()) < 1e-12


def test_daily_expected_returns_are_warned_of(fit):
    assert warned(lambda: fit.portfolio(expected_returns={"A": 4e-4, "C": 0}), "daily_returns")
    for views in ({"A": 0.08, "C": 0.001}, {"A": 0}):
        assert not warned(
            lambda views=views: fit.portfolio(expected_returns=views), "daily_returns"
        )
