"""The same prices give the same fit, from the past alone, and nothing odd passes in silence."""

import json
import warnings
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch.cli.main import main
from mhngarch.data.sessions import next_sessions
from support import simulated_prices, toy_market

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FITTED = 500
DAYS = pd.DatetimeIndex(next_sessions(["2022-11-02"], "2026-03-01", "XNYS"), name="date")


@pytest.fixture(scope="module")
def prices():
    """On New York's sessions, and fitted to Wednesday 2024-10-30. A jumps every 63rd day."""
    prices = simulated_prices(toy_market(("A", "B")), len(DAYS) - 1, 1).set_axis(DAYS.as_unit("us"))
    for turn, row in enumerate(range(10, len(DAYS), 63)):
        prices.iloc[row:, 1] *= np.exp(0.07 * (-1) ** turn)
    return prices


@pytest.fixture(scope="module")
def calendar():
    return pd.DataFrame({"ticker": "A", "date": DAYS[9:600:63]})


@pytest.fixture(scope="module")
def fits(prices, calendar):
    with warnings.catch_warnings(action="ignore"):
        return {
            "hn": mhngarch.MHNGarch(prices[:FITTED], "IDX", correlation="dynamic").fit(),
            "ngarch": mhngarch.fit(prices[:FITTED], "IDX", earnings=calendar, robust=False),
        }


@pytest.fixture(params=["hn", "ngarch"])
def fit(fits, request):
    return fits[request.param]


def told(call):
    """The result, and the warnings' messages by kind."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    return result, {getattr(w.message, "kind", ""): str(w.message) for w in caught}


def day_by_day(fit, prices):
    for _, row in prices.iterrows():
        fit = fit.update(row)
    return fit


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.prices, other.prices, check_freq=False, rtol=1e-12)
    np.testing.assert_allclose(one.covariance(), other.covariance(), rtol=1e-9)
    np.testing.assert_allclose(one.forecast(70).variance, other.forecast(70).variance, rtol=1e-9)
    np.testing.assert_allclose(one._premia, other._premia, rtol=1e-9)
    assert set(one.warnings["message"]) == set(other.warnings["message"])


def halted(prices, repeats, fall=0.25):
    """The new days: B repeats its last fitted close, and then falls."""
    new = prices[FITTED : FITTED + repeats + 1].assign(B=prices["B"].iloc[FITTED - 1])
    new.iloc[-1, 2] *= 1 - fall
    return new


def troubled(prices, rng, first=FITTED, stop=FITTED + 40):
    """Random halts, gaps and splits from row `first` on."""
    values = prices[:stop].to_numpy(copy=True)
    for _ in range(6):
        row, column = rng.integers(first, stop), rng.choice(3, p=[0.1, 0.45, 0.45])
        days, kind = slice(row, row + rng.integers(1, 14)), rng.integers(3)
        if kind == 2:
            values[row:, column] *= rng.choice([0.5, 0.75, 3]) if column else 1
        else:
            values[days, column] = values[row - 1, column] if kind else np.nan
    return pd.DataFrame(values, prices.index[:stop], prices.columns)


@pytest.mark.parametrize("seed", range(3))
def test_any_division_of_the_new_days_gives_the_same_fit(fit, prices, seed, tmp_path):
    rng = np.random.default_rng(seed)
    whole = troubled(prices, rng)
    stepwise, cuts = fit, [FITTED, *sorted(rng.choice(range(FITTED + 1, len(whole)), 6, False))]
    for start, stop in pairwise([*cuts, len(whole)]):
        stepwise.update(whole[start - rng.choice([0, 1, 7, start]) : stop]).save(tmp_path / "fit")
        stepwise = mhngarch.load(tmp_path / "fit")
    assert_same(stepwise, fit.update(whole))
    np.testing.assert_array_equal(stepwise.raw_prices, whole)


@pytest.mark.parametrize("seed", range(3))
def test_later_prices_change_no_earlier_forecast_or_weight(fit, prices, seed):
    rng = np.random.default_rng(seed)
    whole, today = troubled(prices, rng), FITTED + rng.integers(1, 30)
    changed = troubled(whole, rng, today)
    assert not changed.equals(whole)
    tonight = fit.update(whole[:today])
    for later in (fit.update(whole), fit.update(changed)):
        known = later.conditional_covariance(DAYS[today])
        np.testing.assert_allclose(known, tonight.covariance(), rtol=1e-9)
        np.testing.assert_array_equal(later.prices[:today], tonight.prices)
        # What the later fit kept of those days leads to the same weights.
        again = fit.update(later.raw_prices[:today]).portfolio(paths=100).weights
        np.testing.assert_allclose(again, tonight.portfolio(paths=100).weights, atol=1e-9)


@pytest.mark.parametrize("repeats", [5, 12])
def test_a_fall_after_a_halt_reaches_the_variance_however_it_arrives(fit, prices, repeats):
    new = halted(prices, repeats)
    at_once = fit.update(new)
    assert_same(at_once, day_by_day(fit, new))
    assert at_once.value_at_risk()["VaR"]["B"] > 2 * fit.value_at_risk()["VaR"]["B"]
    breach = at_once.breaches().set_index("ticker").loc["B"]
    assert breach["loss"] == pytest.approx(-np.log(0.75)) and breach["days"] == repeats - 3


def test_a_dead_stock_stays_out(fit, prices):
    held = []
    for _, row in halted(prices, 9, fall=0).iterrows():
        fit = fit.update(row)
        held.append(fit.portfolio(expected_returns={"B": 0.9}, paths=100).weights["B"] > 0)
    assert held == [True] * 4 + [False] * 6
    assert np.isnan(fit.update(prices.iloc[FITTED + 10].drop("B")).prices["B"].iloc[-1])


def test_a_blank_close_hides_no_crash(fit, prices):
    new = prices[FITTED : FITTED + 2] * np.array([[1, 1, 1], [1, 1, 0.78]])
    complete = fit.update(new).value_at_risk()["VaR"]["B"]
    blank, kinds = told(lambda: fit.update(new * np.array([[1, 1, np.nan], [1, 1, 1]])))
    even = fit.update(new * np.array([[1, 1, 0.78**0.5], [1, 1, 1]])).value_at_risk()["VaR"]["B"]
    # Nobody knows how the fall was divided between the two days.
    assert even < blank.value_at_risk()["VaR"]["B"] < complete
    assert "gap" in kinds and blank.breaches()["ticker"].tolist() == ["B"]
    assert_same(blank.update(new), fit.update(new))


@pytest.mark.parametrize("variance", ["hn", "ngarch"])
def test_a_blank_before_unitedhealths_fall(real_data, variance):
    prices = mhngarch.read_prices(real_data / "dow30_close.csv")[["DJI", "UNH"]][:"2025-04-17"]
    fit = mhngarch.MHNGarch(prices[:"2024-10-31"], "DJI", variance=variance).fit()
    before = fit.update(prices[:-2]).value_at_risk()["VaR"]["UNH"]
    complete = fit.update(prices).value_at_risk()["VaR"]["UNH"]
    prices.loc["2025-04-16", "UNH"] = np.nan
    blank = fit.update(prices)
    assert 2.5 * before < blank.value_at_risk()["VaR"]["UNH"] < complete
    assert blank.breaches()[["ticker", "days"]].to_numpy().tolist() == [["UNH", 2]]


def test_breaches_are_those_of_each_evenings_var(fits, prices):
    fit, expected = fits["ngarch"], []
    for day, row in prices[FITTED : FITTED + 17].iterrows():
        risk, loss = fit.value_at_risk(0.7)["VaR"], np.log(fit.prices.iloc[-1] / row)
        expected += [(day, t, 1, loss[t], risk[t]) for t in fit.tickers if loss[t] > risk[t]]
        fit = fit.update(row)
    found = fit.breaches(17, 0.7)
    assert len(found) > 5
    pd.testing.assert_frame_equal(found, pd.DataFrame(expected, columns=found.columns))


@pytest.mark.parametrize(("scale", "overlap"), [(0.25, 1), (0.993, 2), (10, FITTED)])
def test_a_rescaled_history_is_carried_on(fit, prices, scale, overlap):
    plain = prices[FITTED - overlap : FITTED + 3]
    scaled, kinds = told(lambda: fit.update(plain * [1, 1, scale]))
    assert list(kinds) == ["rescaled"] and f"B are {scale} times" in kinds["rescaled"]
    np.testing.assert_allclose(scaled.covariance(), fit.update(plain).covariance(), rtol=1e-9)
    np.testing.assert_allclose(scaled.prices, prices[: FITTED + 3] * [1, 1, scale], rtol=1e-12)


def test_a_rescaled_history_may_be_rounded_or_halted(fits, prices):
    cents = prices.round(2)
    fit = mhngarch.Fit(fits["hn"].fits, cents[:FITTED], 0.03, {})
    adjusted = (cents * [1, 0.9871, 1]).round(2)
    scaled = fit.update(adjusted[FITTED - 5 : FITTED + 1]).update(adjusted[: FITTED + 2])
    np.testing.assert_allclose(scaled.prices, adjusted[: FITTED + 2], atol=0.015)
    whole = pd.concat([prices[:FITTED], halted(prices, 8, fall=0)])
    still = fits["hn"].update(whole[:-1]).update(whole[-12:] * 0.9871)
    assert still.prices["B"].isna().sum() == 5


def test_the_close_replaces_an_intraday_price(fit, prices):
    new = prices[FITTED : FITTED + 3]
    intraday = fit.update(new * np.array([[1], [1], [1.004]]))
    for closes in (new, new[-1:]):
        with pytest.raises(mhngarch.InputError, match=r"contradict .* replace=True"):
            intraday.update(closes)
        closed, kinds = told(lambda closes=closes: intraday.update(closes, replace=True))
        assert_same(closed, fit.update(new))
        assert list(kinds) == ["replaced"]


def test_a_four_for_three_split_is_named_and_not_bought_until_it_is_mended(fit, prices):
    adjusted = prices[: FITTED + 2] * [1, 1, 0.75]
    split, kinds = told(lambda: fit.update(adjusted[FITTED:]))
    assert "B in the prices jumps" in kinds["split"]
    assert "doubtful" in told(split.value_at_risk)[1]["split"]
    advised, kinds = told(lambda: split.portfolio())
    assert advised.weights["B"] == 0 and "unadjusted split" in kinds["left_out"]
    assert split.portfolio(holdings={"B": 0.1}).weights["B"] == 0.1
    assert split.portfolio(expected_returns={"B": 0.9}).weights["B"] > 0
    mended = split.update(adjusted[-5:], replace=True)
    assert_same(mended, fit.update(adjusted))
    assert not mended._checks.split
    assert "large_move" in told(lambda: fit.update(prices[FITTED:][:1] * [1, 1, 0.82]))[1]


def test_skipped_sessions_are_a_gap_and_holidays_are_not(fit, prices):
    skipping = prices[: FITTED + 9].drop(DAYS[FITTED + 1 : FITTED + 7])
    updated, kinds = told(lambda: fit.update(skipping))
    assert "skip 6 sessions" in kinds["skipped_sessions"] and "gap" not in kinds
    assert updated.prices.index.equals(prices.index[: FITTED + 9])
    assert_same(updated.update(prices[FITTED : FITTED + 9]), fit.update(prices[: FITTED + 9]))

    eve, holiday = fit.update(prices[:"2024-11-27"]), pd.Timestamp("2024-11-28")
    after, kinds = told(lambda: eve.update(prices.loc["2024-11-29"]))
    assert not kinds
    for row in (prices.iloc[0] * np.nan, eve.prices.iloc[-1]):
        same, kinds = told(lambda row=row: eve.update(row.rename(holiday)))
        assert "after 2024-11-27" in kinds["no_new_day"]
        assert_same(same, eve)
        week = pd.concat([prices["2024-11-25":"2024-11-29"], row.to_frame(holiday).T])
        assert_same(eve.update(week), after)
        assert_same(after.update(week), after)


def test_a_long_break_is_a_gap_on_an_unknown_calendar(fits, prices):
    weekdays = prices.set_axis(pd.bdate_range("2022-11-03", periods=len(prices)))
    fit = mhngarch.Fit(fits["hn"].fits, weekdays[:FITTED], 0.03, {})
    updated, kinds = told(lambda: fit.update(weekdays.iloc[[FITTED, FITTED + 7]]))
    assert "skip 6 sessions" in kinds["skipped_sessions"] and len(updated.prices) == FITTED + 8


def test_no_new_day_a_day_sent_twice_and_old_estimates_are_said(fit, prices):
    assert list(told(lambda: fit.update(prices[:FITTED]))[1]) == ["no_new_day"]
    assert "repeated_day" in told(lambda: fit.update(fit.prices.iloc[-1].rename(DAYS[FITTED])))[1]
    old, kinds = told(lambda: fit.update(prices[: FITTED + 300]))
    assert old.estimated_until == fit.prices.index[-1] and "2024-10-30" in kinds["old_estimates"]
    assert "to 2024-10-30; updated by 300 days to 2026-01-" in old.summary()


def test_update_takes_new_and_moved_earnings_dates(fits, prices):
    fit = fits["ngarch"]
    assert fit.fits["A"].factor.jump_days == (15, 78)
    assert fit.update(prices[: FITTED + 4]).fits["A"].factor.jump_days == (11, 74)
    moved = pd.DataFrame({"ticker": ["A"], "date": DAYS[FITTED], "timing": "before open"})
    sooner = fit.update(earnings=moved)
    assert sooner.fits["A"].factor.jump_days == (1, 78)
    added = (
        sooner.forecast().variance["A"].iloc[0] ** 0.5 - fit.forecast().variance["A"].iloc[0] ** 0.5
    )
    assert added > 0.03
    fallen = prices[FITTED : FITTED + 1] * [1, 2 / 3, 1]
    announced, kinds = told(lambda: fit.update(fallen, earnings=moved))
    assert not kinds.keys() & {"split", "large_move"} and not announced._checks.split
    unannounced, kinds = told(lambda: fit.update(fallen))
    assert "split" in kinds
    assert announced.covariance().loc["A", "A"] < unannounced.covariance().loc["A", "A"]
    assert "Fit again" in told(lambda: fits["hn"].update(earnings=moved))[1]["earnings_unsized"]


def test_the_command_saves_prints_and_leaves_the_model_whole(
    fits, prices, tmp_path, capsys, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    fit, new = fits["ngarch"], prices[FITTED : FITTED + 1] * [1, 1, 0.9]
    fit.save("model.json")
    saved = (tmp_path / "model.json").read_bytes()
    new.to_csv("new.csv")
    new.drop(columns="A").to_csv("short.csv")
    for words in (["short.csv"], [], ["new.csv", "--out", "new.csv"], ["new.csv", "--out", "."]):
        assert main(["update", "model.json", *words]) == 2

    def interrupted(path, target):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("pathlib.Path.replace", interrupted)
        assert main(["update", "model.json", "new.csv"]) == 130
    assert (tmp_path / "model.json").read_bytes() == saved and len(list(tmp_path.iterdir())) == 3
    capsys.readouterr()

    assert main(["update", "model.json", "new.csv", "--today", "today.csv"]) == 0
    out, expected = capsys.readouterr().out, fit.update(new)
    assert f"99% VaR of {expected.value_at_risk()['VaR']['IDX']:.2%}" in out
    assert f"B lost {np.log(fit.prices['B'].iloc[-1] / new['B'].iloc[0]):.2%}" in out
    assert f"VaR of {fit.value_at_risk()['VaR']['B']:.2%}" in out
    assert_same(mhngarch.load("model.json"), expected)
    np.testing.assert_allclose(pd.read_csv("today.csv")["VaR"], expected.value_at_risk()["VaR"])

    after = json.loads((tmp_path / "model.json").read_text())
    assert main(["update", "model.json", "new.csv"]) == 0
    assert "add no trading day" in capsys.readouterr().err
    assert json.loads((tmp_path / "model.json").read_text()) == after
