import json
import warnings

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch.model.dcc import Correlation
from mhngarch.model.filter import filter_market
from mhngarch.model.joint import Joint
from mhngarch.portfolio.in_sample import default_wealth, in_sample_paths
from mhngarch.portfolio.optimiser import Mandate
from mhngarch.report.portfolio import portfolio_findings, portfolio_views
from support import toy_market

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TICKERS = ["IDX", "A", "<B>", "C"]


@pytest.fixture(scope="module")
def prices():
    target = np.eye(4)
    target[1, 2] = target[2, 1] = 0.8
    joint = Joint(toy_market(TICKERS[1:]), Correlation(target, 0.03, 0.95, 8.0, target))
    returns = joint.simulate(700, 1, np.random.default_rng(2))[:, 0]
    dates = pd.bdate_range("2021-01-04", periods=700, name="date")
    table = pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), dates, TICKERS)
    table.iloc[:60, 3] = table.iloc[[300, 650], 1] = np.nan
    return table


@pytest.fixture(scope="module")
def fit(prices):
    return mhngarch.MHNGarch(prices.iloc[:600], "IDX", correlation="dynamic").fit()


def warned(call, kind):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return [str(w.message) for w in caught if getattr(w.message, "kind", "") == kind]


def test_every_view_of_the_correlation_agrees(fit):
    date = fit.prices.index[400]
    covariance = fit.conditional_covariance(date)
    np.testing.assert_allclose(np.sqrt(np.diag(covariance)), fit.conditional_volatility.loc[date])
    np.testing.assert_allclose(
        fit.conditional_correlation(date)["IDX"], fit.index_correlation.loc[date]
    )
    np.testing.assert_allclose(np.diag(fit.covariance(40)), fit.forecast(40).variance.loc[40])
    np.testing.assert_allclose(fit.simulate(1, 100_000).corr(), fit.correlation(), atol=0.03)
    independent = fit.with_correlation("none")
    assert fit.correlation().loc["A", "<B>"] > 0.2 + independent.correlation().loc["A", "<B>"]
    frontier = fit.frontier(points=3)
    risk = np.sqrt(np.diag(frontier.weights @ fit.covariance() @ frontier.weights.T))
    np.testing.assert_allclose(frontier.points["risk"], risk, rtol=0.01)
    pair = {"A": 0.5, "<B>": 0.5}
    assert (fit.value_at_risk(weights=pair) > 1.1 * independent.value_at_risk(weights=pair)).all(
        axis=None
    )


def test_the_identity_changes_no_figure(fit):
    plain = fit.with_correlation("none")
    same = mhngarch.Fit(fit.fits, fit.prices, fit.rate, {}, dcc=Correlation.identity(4))
    for figure in (
        lambda model: model.conditional_volatility,
        lambda model: model.index_correlation,
        lambda model: model.conditional_covariance(fit.prices.index[99]),
        lambda model: model.forecast(9).variance,
        lambda model: model.covariance(9),
        lambda model: model.value_at_risk(),
        lambda model: model.frontier(points=3).points,
        lambda model: model.portfolio().assets.drop(columns="source"),
    ):
        pd.testing.assert_frame_equal(figure(same), figure(plain), rtol=1e-5)


def test_independent_shocks_warn_only_where_the_held_ones_are_correlated(fit):
    plain, kind = fit.with_correlation("none"), "correlated_shocks"
    for call in (
        lambda model: model.value_at_risk(weights={"A": 0.5, "<B>": 0.5}, paths=100),
        lambda model: model.frontier(points=2),
        lambda model: model.correlation(),
        lambda model: model.portfolio(expected_returns={"A": 0.3, "<B>": 0.3}),
    ):
        (message,) = warned(lambda call=call: call(plain), kind)
        assert "A and <B>" in message and "correlation='dynamic'" in message
        assert not warned(lambda call=call: call(fit), kind)
    assert not warned(lambda: plain.value_at_risk(weights={"A": 0.5, "<B>": 0, "C": 0.5}), kind)
    assert "closed form" in warned(fit.allocate, kind)[0]


def test_the_correlation_is_saved_and_a_damaged_one_is_refused(fit, tmp_path):
    path = tmp_path / "fit.json"
    for model in (mhngarch.Model.from_parameters(fit.params, dcc=fit.dcc), fit):
        model.save(path)
        loaded = mhngarch.load(path)
        pd.testing.assert_frame_equal(loaded.simulate(3, 2), fit.simulate(3, 2))
    assert loaded.summary() == fit.summary() and f"p = {fit.dcc.p:.4f}" in fit.summary()
    stored = json.loads(path.read_text())
    stored["correlation"]["state"][1] = 50
    path.write_text(json.dumps(stored))
    with pytest.raises(mhngarch.InputError, match="damaged"):
        mhngarch.load(path)


def test_the_portfolios_risk_follows_from_its_weights(fit):
    result = fit.portfolio(2, expected_returns={"A": 0.2, "<B>": -0.1}, shorts=True, max_weight=0.4)
    weights, covariance = result.weights, fit.covariance()
    assert weights[["A", "<B>"]].tolist() == [0.4, -0.4] and weights.abs().sum() <= 1 + 1e-9
    variance = weights @ covariance @ weights
    np.testing.assert_allclose(
        result.assets["risk_share"], weights * (covariance @ weights) / variance
    )
    assert result.summary["volatility"] == pytest.approx(np.sqrt(252 * variance))
    assert result.assets.loc["A", ["expected_return", "source"]].tolist() == [
        pytest.approx(0.2),
        "given",
    ]
    risk = fit.value_at_risk(weights=weights[weights != 0]).iloc[0]
    assert result.summary[["VaR", "ES"]].tolist() == pytest.approx(risk.tolist())
    assert "40.0%" in repr(result) and "&lt;B&gt;" in result._repr_html_()
    tables = {"portfolio": result.assets.reset_index()}
    tables["portfolio_summary"] = result.summary.to_frame().T.assign(p=0.0, q=0.0, dof=np.inf)
    assert "<B> -40%" in next(portfolio_findings(tables))
    assert next(portfolio_views(tables)).rows["Weight (%)"].max() == 40


def test_the_default_is_long_only_and_holdings_are_sticky(fit):
    best = fit.portfolio()
    assert best.weights.min() >= 0 and 0 <= best.cash < 0.9
    assert fit.portfolio(tickers=["A", "C"]).weights[["IDX", "<B>"]].tolist() == [0, 0]
    near = 0.99 * best.weights
    assert not fit.portfolio(holdings=near).assets["trade"].any()
    np.testing.assert_allclose(
        fit.portfolio(holdings=near, trading_cost=0).weights, best.weights, atol=1e-5
    )
    gloomy = fit.portfolio(expected_returns=dict.fromkeys(TICKERS, 0.0))
    assert gloomy.cash == 1 and gloomy.summary["VaR"] == pytest.approx(-np.expm1(0.03 / 252))
    assert warned(lambda: fit.portfolio(tickers="A", holdings={"C": 0.5}), "sold")
    assert warned(lambda: fit.portfolio(0.05, shorts=True, max_leverage=None), "leverage")


def test_one_series_alone_holds_its_shrunk_premium_over_gamma(prices):
    fit = mhngarch.MHNGarch(prices["IDX"], correlation="dynamic", days_per_year=260).fit()
    precision, estimate = (
        (fit.conditional_volatility**2).sum().item(),
        fit.params["lam"].item() + 0.5,
    )
    premium = (2 + precision * estimate) / (1 + precision)
    result = fit.portfolio(gamma=4)
    assert result.weights.item() == pytest.approx(premium / 4, abs=1e-6)
    assert result.assets["volatility"].item() == pytest.approx(
        (260 * fit.params["next_variance"].item()) ** 0.5
    )


def test_in_sample_the_index_earns_its_own_return_less_one_trade(fit):
    variances, z = filter_market(fit.market, fit.returns.to_numpy())
    joint, capm = Joint(fit.market, fit.dcc), np.array([1.5, 0, 0, 0])
    table = in_sample_paths(joint, capm, fit.returns, variances, z, Mandate(trading_cost=1e-9))
    paths = table.pivot(index="date", columns="strategy")
    index = fit.prices["IDX"]
    assert paths["wealth", "index"].iloc[-1] == pytest.approx(index.iloc[-1] / index.iloc[0])
    half = 0.5 * index.iloc[21] / index.iloc[0] + 0.5 * np.exp(21 * 0.03 / 252)
    assert paths["wealth", "shrunk_long_only"].iloc[20] == pytest.approx(half, rel=1e-5)


def test_in_sample_a_position_earns_the_move_across_a_gap(fit):
    closes = fit.prices[["IDX", "A"]].copy()
    # Both gaps hold a day of revision.
    closes.iloc[40:45, 1] = closes.iloc[105, 0] = np.nan
    joint = Joint(fit.market).select(["IDX", "A"])
    variances, z = filter_market(joint.market, np.log(closes).diff().to_numpy()[1:])
    table = default_wealth(joint, np.array([1.5, 0]), closes, variances, z, Mandate(trading_cost=0))
    final = table.groupby("strategy")["wealth"].last(skipna=False)
    growth = closes.iloc[-1] / closes.iloc[0]
    assert final[["index", "equal_weights"]].tolist() == pytest.approx(growth.tolist(), rel=1e-12)
    assert np.isfinite(final).all()


def test_updating_equals_filtering_the_whole_series(fit, prices):
    whole = mhngarch.Fit(fit.fits, prices, fit.rate, {}, dcc=fit.dcc)
    stepwise = (
        fit.update(prices.iloc[600:620]).update(prices.iloc[620]).update(prices.iloc[610:, ::-1])
    )
    earlier = fit.update(prices.iloc[:-1].rename(columns={"IDX": "^IDX"}).assign(OTHER=1.0))
    for updated in (fit.update(prices), stepwise):
        pd.testing.assert_frame_equal(updated.prices, prices, check_freq=False)
        pd.testing.assert_frame_equal(updated.params.iloc[:, :-1], fit.params.iloc[:, :-1])
        np.testing.assert_allclose(updated.conditional_volatility, whole.conditional_volatility)
        np.testing.assert_allclose(updated.covariance(), earlier.update(prices).covariance())
    np.testing.assert_allclose(earlier.covariance(), whole.conditional_covariance(prices.index[-1]))
    np.testing.assert_allclose(stepwise._premia, fit._premia)
    np.testing.assert_allclose(fit.update(fit.prices).covariance(), fit.covariance())
    assert len(fit.prices) == 600


def test_an_update_warns_of_what_is_new_and_stops_holding_a_delisted_stock(fit, prices):
    assert not warned(lambda: fit.update(prices.iloc[:640]), "late_listing")
    assert warned(lambda: fit.update(prices.iloc[600:640] * [1, 0.25, 1, 1]), "split")
    assert "1 day between" in warned(lambda: fit.update(prices.iloc[601:640]), "gap")[0]
    delisted = fit.update(prices.iloc[600:].assign(C=np.nan))
    assert delisted.portfolio(expected_returns={"C": 0.5}).weights["C"] == 0
    assert warned(delisted.portfolio, "left_out")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit, p: fit.update(p.assign(A=p["A"] + 1)), "contradict the stored ones for A: "),
        (lambda fit, p: fit.update(p.iloc[620:]), "Add the days between"),
        (lambda fit, p: fit.update(p.drop(columns="C")), "no column for C"),
        (lambda fit, p: fit.update(p.iloc[:0]), "DatetimeIndex|no close"),
        (lambda fit, p: fit.update(p.iloc[[4]].shift(1, "D")), "2021-01-09 was no trading day"),
        (lambda fit, p: fit.update(p.pct_change().iloc[600:]), "looks like returns"),
        (lambda fit, p: fit.portfolio(expected_returns={"A": 8}), "0.1 is 10%"),
        (lambda fit, p: fit.portfolio(holdings={"Z": 0.1}), "Choose from"),
        (lambda fit, p: fit.portfolio(holdings=[0.5, 0.5]), "by ticker"),
        (lambda fit, p: fit.portfolio(tickers=[]), "No asset"),
        (lambda fit, p: mhngarch.MHNGarch(p, "IDX", correlation="dcc"), "'dynamic'"),
    ],
)
def test_bad_input_is_named(fit, prices, call, message):
    with pytest.raises(mhngarch.InputError, match=message):
        call(fit, prices)


@pytest.fixture(scope="module")
def sp500(real_data):
    return pd.read_csv(real_data / "sp500_close.csv.gz", index_col=0, parse_dates=True)


def test_two_share_classes_move_together(sp500):
    fit = mhngarch.MHNGarch(sp500, "DJI", ["GOOG", "GOOGL"], correlation="dynamic").fit()
    assert fit.correlation().loc["GOOG", "GOOGL"] == pytest.approx(0.99, abs=0.01)


def test_oil_stocks_have_the_risk_that_history_shows(sp500):
    oil = dict.fromkeys(["XOM", "CVX", "COP", "EOG", "DVN"], 0.2)
    fit = mhngarch.MHNGarch(sp500, "DJI", list(oil), correlation="dynamic").fit()
    history = np.expm1(fit.returns[list(oil)]).mean(axis=1)
    # History's quantile is that of all days, so it is compared with days far ahead.
    far = np.expm1(fit.simulate(400, 150).query("day > 100")[list(oil)]).mean(axis=1)
    assert far.quantile(0.01) == pytest.approx(history.quantile(0.01), rel=0.15)
    variance = [
        fit.conditional_covariance(day).iloc[1:, 1:].mean(axis=None) for day in history.index
    ]
    assert (history / np.sqrt(variance)).std() == pytest.approx(1, abs=0.05)
