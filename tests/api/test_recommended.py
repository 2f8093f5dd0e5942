"""`mhngarch.fit`: one set of beliefs, kept when it is shared, and right in a crisis."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import mhngarch
from support import simulated_prices, toy_market

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PRICES = simulated_prices(toy_market("AB", "I"), 600, seed=5)
# The last price is on 2023-04-24, and A reports before the open three sessions later.
CALENDAR = pd.DataFrame(
    {"ticker": "A", "date": pd.bdate_range(end="2023-04-27", periods=568)[::63]}
)
CALENDAR["timing"] = "BMO"
ANNOUNCED = PRICES.index.isin(CALENDAR["date"])
PRICES["A"] *= np.exp(np.cumsum(ANNOUNCED * 0.07 * (-1) ** ANNOUNCED.cumsum()))


@pytest.fixture(scope="module")
def fit():
    return mhngarch.fit(PRICES, "I", earnings=CALENDAR)


def kinds(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    return {item.message.kind: str(item.message) for item in caught}


def test_it_is_ngarch_with_correlated_shocks_and_shrunk_premia(fit):
    spelled = mhngarch.MHNGarch(
        PRICES, "I", variance="ngarch", correlation="dynamic", earnings=CALENDAR, robust=True
    ).fit()
    assert spelled.params.equals(fit.params) and fit.dcc and (fit.params["power"] == 1).all()
    assert (fit.params["shrunk_lam"].abs() < fit.params["lam"].abs())[["A", "B"]].all()
    assert "NGARCH" in fit.summary() and "Next earnings" in repr(fit) and "foresee" not in repr(fit)
    paper = mhngarch.MHNGarch(PRICES, "I").fit()
    assert not paper.params["power"].any() and paper.dcc is None
    assert "does not foresee earnings days" in repr(paper)


@pytest.mark.parametrize("variance", ["ngarch", "hn"])
def test_every_forecast_has_the_same_expected_returns(variance):
    fit = mhngarch.fit(PRICES, "I", variance=variance)
    expected = fit.portfolio().assets["expected_return"]
    assets = fit.frontier().table.query("kind == 'asset'")
    np.testing.assert_allclose(252 * assets["mean"], expected, rtol=1e-9)
    day = fit.forecast()
    np.testing.assert_allclose(252 * (day.mean + day.variance / 2).iloc[0], expected, rtol=1e-9)
    # On the same draws, a year's loss moves by just the change of beliefs.
    raw = fit.with_premia("fitted")
    shift = (fit.forecast(63).mean - raw.forecast(63).mean).sum()
    risks = [own.value_at_risk(0.5, 63, paths=2000)["VaR"] for own in (raw, fit)]
    np.testing.assert_allclose(risks[0] - risks[1], shift, rtol=0.15, atol=0.003)


def test_forecasts_that_span_an_earnings_day_include_its_jump(fit):
    jump = fit.params.loc["A", "jump"]
    assert 0.04 < jump < 0.09 and fit.params.loc["B", "jump"] == 0
    variance = fit.forecast(4).variance["A"]
    assert variance[3] - (variance[2] + variance[4]) / 2 == pytest.approx(jump**2, rel=0.1)
    assert fit.covariance(3).loc["A", "A"] == pytest.approx(variance[3])
    simulated = fit.simulate(4, 40_000)["A"].groupby("day").var()
    np.testing.assert_allclose(simulated, variance, rtol=0.06)
    risk = [fit.value_at_risk(horizon=days, paths=5000).loc["A", "VaR"] for days in (2, 3)]
    implied = fit.price_options("A", fit.prices["A"].iloc[-1], [2, 3])["implied_vol"]
    assert risk[1] > 2 * risk[0] and implied[1] > 1.5 * implied[0]


def test_saving_keeps_everything_and_earlier_releases_refuse_the_file(fit, tmp_path):
    paper = mhngarch.MHNGarch(PRICES, "I", correlation="dynamic").fit()
    for whole, kept in ((fit, fit), (fit, fit.without_prices()), (paper, paper.without_prices())):
        kept.save(tmp_path / "model.json")
        stored, loaded = (read(tmp_path / "model.json") for read in (read_json, mhngarch.load))
        assert stored["format_version"] == (4 if whole is fit else 3)
        assert ("prices" in stored) == (kept is fit)
        pd.testing.assert_frame_equal(loaded.portfolio().assets, whole.portfolio().assets)
        pd.testing.assert_frame_equal(loaded.simulate(5, 3), whole.simulate(5, 3))
    paper.save(tmp_path / "model.json")
    assert read_json(tmp_path / "model.json")["format_version"] == 2


def read_json(path):
    return json.loads(path.read_text())


def test_parameters_alone_say_what_they_lose(fit):
    said = kinds(lambda: mhngarch.Model.from_parameters(fit.params))["incomplete_model"]
    assert "correlated shocks and the coming earnings days" in said and "without_prices" in said
    model = mhngarch.Model.from_parameters(fit.params, fit.rate, dcc=fit.dcc)
    pd.testing.assert_frame_equal(model.forecast().mean, fit.forecast().mean)
    paper = mhngarch.Model.from_parameters(mhngarch.MHNGarch(PRICES, "I").fit().params)
    assert "shrunk premia" in kinds(paper.portfolio)["incomplete_model"]


def test_the_closed_forms_refuse_it_and_name_the_remedy(fit):
    for call in (fit.allocate, fit.wel, lambda: fit.price_options("B", 100, 5, method="gaussian")):
        with pytest.raises(mhngarch.InputError, match=r"variance=.hn.|method='nig'"):
            call()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variance": "garch"}, "'hn', 'ngarch'"),
        ({"specification": "free"}, "cannot go with NGARCH"),
        ({"earning": CALENDAR}, "Unknown argument `earning`"),
    ],
)
def test_bad_choices(options, message):
    with pytest.raises(mhngarch.InputError, match=message):
        mhngarch.fit(PRICES, "I", **options)


@pytest.mark.parametrize("power", [0.5, 2, [0, 1, 1]])
def test_parameters_take_a_power_of_0_or_1(fit, power):
    with pytest.raises(mhngarch.InputError, match="`power` must be 0"):
        mhngarch.Model.from_parameters(fit.params.assign(power=power))


def test_the_2020_crash_on_a_fit_from_calm_years():
    prices = mhngarch.sample_prices()[["SP500", "JPM", "KO"]].loc[:"2020-03-20"]
    realised = np.log(prices["SP500"]).diff().tail(10).pow(2).mean() ** 0.5
    for variance, (low, high) in {"hn": (0.1, 0.5), "ngarch": (0.6, 1.4)}.items():
        calm = mhngarch.MHNGarch(prices, "SP500", end="2020-01-31", variance=variance).fit()
        assert "lagging_variance" not in kinds(calm.value_at_risk)
        crashed = calm.update(prices)
        assert low < crashed.forecast().variance["SP500"].iloc[0] ** 0.5 / realised < high
        if variance == "hn":
            assert "mhngarch.fit" in kinds(crashed.value_at_risk)["lagging_variance"]
            assert "lagging_variance" in kinds(mhngarch.MHNGarch(prices, "SP500").fit)


def test_a_fall_of_90_percent_is_flagged_and_then_forgotten():
    fallen = PRICES.copy()
    fallen.iloc[400:, 2] *= 0.1
    before = mhngarch.fit(fallen.iloc[:400], "I")
    assert "B moved by" in kinds(before.update(fallen.iloc[:401]).value_at_risk)["bounded_move"]
    assert "bounded_move" not in kinds(before.update(fallen.iloc[:410]).value_at_risk)
    halted = fallen.iloc[:403].copy()
    halted.iloc[400:402, 2] = np.nan
    assert "bounded_move" in kinds(before.update(halted).value_at_risk)
    plain = mhngarch.fit(fallen.iloc[:400], "I", robust=False)
    assert "implausible_forecast" in kinds(plain.update(fallen.iloc[:401]).value_at_risk)
    usual = before.value_at_risk().loc["B", "VaR"]
    assert before.update(fallen).value_at_risk().loc["B", "VaR"] == pytest.approx(usual, rel=0.6)
    # Inside the sample it distorts the estimates, which stay finite and carry a serious warning.
    refitted = mhngarch.fit(fallen, "I")
    assert refitted.conditional_volatility["B"].max() < 0.51
    assert "B" in set(refitted.warnings.query("severity == 'serious'")["ticker"])


def test_the_plot_shows_earnings_days_apart_from_the_line(fit):
    stock, other = fit.plot(tickers=["A", "B"]).axes
    lines = {line.get_label(): line for line in stock.lines}
    dots, line = lines["On earnings days"], lines["NGARCH, recommended"]
    assert list(dots.get_xdata()) == list(PRICES.index[ANNOUNCED])
    assert len(line.get_ydata()) == (~ANNOUNCED[1:]).sum()
    assert dots.get_ydata().min() > line.get_ydata().max()
    assert "On earnings days" not in [line.get_label() for line in other.lines]


def test_a_series_alone_takes_its_own_earnings():
    prices = simulated_prices(toy_market((), "ONE"), 500, seed=5)["ONE"]
    for turn, row in enumerate(range(20, 500, 63)):
        prices.iloc[row:] *= np.exp(0.08 * (-1) ** turn)
    calendar = pd.DataFrame({"date": prices.index[20::63], "timing": "BMO"})
    assert mhngarch.fit(prices, earnings=calendar).params.loc["ONE", "jump"] > 0.04
    result = mhngarch.backtest(prices, "ONE", earnings=calendar, start_days=300, refit_days=200)
    forecasts = result.forecasts[result.forecasts["date"].isin(calendar["date"])]
    deviation = forecasts.groupby("model")["variance"].mean() ** 0.5
    assert deviation[["ngarch", "gjr_skewt"]].min() > 2 * deviation["mhn_nig"]
