"""Inputs that once gave absurd results in silence, on simulated and on real prices."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mhngarch
from benchmarks.guard import walk_forward
from mhngarch.output.notes import Note, merged
from support import simulated_prices, toy_market

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(params=["simulated", "real"])
def prices(request):
    """The index I, then the stocks A, B and C."""
    if request.param == "simulated":
        return simulated_prices(toy_market("ABC", "I"), 1002, seed=5)
    dow = mhngarch.read_prices(request.getfixturevalue("real_data") / "dow30_close.csv")
    window = dow.loc["2020-11-23":"2024-11-18", ["DJI", "NVDA", "INTC", "KO"]]
    return window.set_axis(list("IABC"), axis=1).copy()


def heard(call):
    """A call's result, and its warnings by kind."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    assert {item.filename for item in caught} <= {__file__}
    return result, {item.message.kind: item.message for item in caught}


def fitted(prices, **options):
    return heard(lambda: mhngarch.MHNGarch(prices, "I", **options).fit())


def spoilt(prices):
    """One stock for each kind of awkward series."""
    rng, days = np.random.default_rng(0), np.arange(len(prices))
    a, b, c = (prices[ticker] for ticker in "ABC")
    noise = np.exp(rng.normal(8e-5, 4e-4, len(prices)).cumsum())
    return prices.assign(
        halted=a.mask((days > 400) & (days < 480)).ffill(),
        dead=a.mask(days > 750).ffill(),
        late=b.mask(days < 700),
        holes=b.mask(rng.random(len(days)) < 0.1),
        coarse=(0.6 * b / b.iloc[0]).round(2),
        thin=b.mask(rng.random(len(days)) < 0.4).ffill(),
        copy=prices["I"] * noise,
        cash=100 * noise,
        split=c * np.where(days > 500, 0.1, 1),
        crashed=c * np.where(days == days[-1], 0.1, 1),
        shifted=c.shift(),
    )


def test_the_recommended_model_is_sound_or_says_why_on_every_awkward_series(prices):
    fit, _ = heard(lambda: mhngarch.fit(spoilt(prices), "I"))
    flagged = set(fit.warnings.query("severity != 'routine'")["ticker"])
    assert flagged >= set(fit.failed) | set(fit.tickers[4:]) - {"late", "copy"}
    assert "thin" in fit.failed
    assert np.isfinite(fit.value_at_risk()).all(axis=None)
    mean_squares = fit.std_resid.clip(-10, 10).pow(2).mean()
    # One fall of 90% is some 200 deviations, which only a wider law can explain.
    fallen = ["split", "crashed"]
    assert mean_squares.drop(fallen).between(0.6, 1.4).all(), mean_squares
    assert set(fit.warnings.query("kind == 'split' and severity == 'serious'")["ticker"]) == {
        *fallen
    }
    volatility = fit.conditional_volatility["split"]
    assert volatility.iloc[560:].max() < 1.5 * volatility.iloc[:500].max()
    assert not fit.portfolio().weights["dead"]


def test_clean_prices_give_no_warning(prices):
    fit, said = fitted(prices)
    assert not said and not heard(lambda: (fit.allocate(), fit.frontier(), fit.forecast()))[1]


@pytest.mark.parametrize(
    ("days", "kept"), [(slice(-250, None), -251), (slice(200), 200), (slice(400, 480), 399)]
)
@pytest.mark.parametrize("column", [0, 1])
def test_a_constant_run_counts_as_missing(prices, days, kept, column):
    clean, filled, blank = fitted(prices)[0], prices.copy(), prices.copy()
    filled.iloc[days, column], blank.iloc[days, column] = prices.iloc[kept, column], np.nan
    fit, said = fitted(filled)
    assert said["stale_prices"].severity == "serious"
    assert fit.params.loc["A", "a"] == pytest.approx(clean.params.loc["A", "a"], rel=0.15)
    pd.testing.assert_frame_equal(fit.prices, blank.loc[fit.prices.index], check_freq=False)
    assert fit.value_at_risk().loc["A", "VaR"] > 0.5 * clean.value_at_risk().loc["A", "VaR"]


def test_a_stock_without_recent_prices_is_not_held(prices):
    prices.iloc[-400:, 1] = np.nan
    fit = fitted(prices)[0]
    for call in (fit.allocate, lambda: fit.frontier().weights):
        weights, said = heard(call)
        assert not weights["A"].any() and weights["C"].any() and "A is" in str(said["left_out"])
    assert "A" not in set(fit.wel()["ticker"])
    assert "delisting" in heard(lambda: fit.price_options("A", 100, 21))[1]
    with pytest.raises(mhngarch.InputError, match="A cannot be held"):
        fit.allocate(tickers=["A"])


@pytest.mark.parametrize("start", [3, 1, 0.6, 0.3, 0.15])
def test_coarse_prices_give_a_sound_fit_or_none(prices, start):
    clean = fitted(prices)[0]
    prices["B"] = (prices["B"] / prices["B"].iloc[0] * start).round(2)
    fit, said = fitted(prices)
    if "B" in fit.tickers:
        implied = fit.price_options("B", 100, 252, spot=100)["implied_vol"][0]
        assert implied == pytest.approx(fit.returns["B"].std() * np.sqrt(252), rel=0.25)
        assert fit.params.loc["B", "a"] == pytest.approx(clean.params.loc["B", "a"], rel=0.25)
    else:
        assert start < 1 and "returns are equal" in str(said["failed_fit"])


def test_thin_trading_gives_no_fit(prices):
    idle = np.random.default_rng(0).random(len(prices)) < 0.4
    prices["B"] = prices["B"].mask(idle).ffill()
    fit, said = fitted(prices)
    assert "are equal" in fit.failed["B"] and "zero_returns" in said
    with pytest.raises(mhngarch.InputError, match="are equal"):
        fit.price_options("B", 100, 21)
    with pytest.raises(mhngarch.FitError, match="are equal"):
        mhngarch.fit_baseline((0.3 * prices["B"] / prices["B"].iloc[0]).mask(idle).ffill().round(2))


@pytest.mark.parametrize("kind", ["near_copy", "cash_like"])
def test_what_invites_extreme_leverage_is_named(prices, kind):
    noise = np.random.default_rng(1).normal(8e-5, 4e-4, len(prices))
    prices["X"] = (
        prices["I"] * np.exp(noise.cumsum())
        if kind == "near_copy"
        else 100 * np.exp(noise.cumsum())
    )
    fit, said = fitted(prices)
    # Holding a tracker beside its index is no mistake.
    assert "near_copy" not in said and ("cash_like" in said) == (kind == "cash_like")
    assert "serious" not in {said[name].severity for name in said.keys() & {kind}}
    assert "X " in str(heard(fit.allocate)[1]["extreme_leverage"])


def test_a_last_day_crash_is_called_implausible_at_every_call(prices):
    prices.iloc[-1, 1:] *= 0.1
    fit, said = fitted(prices)
    assert "implausible_forecast" in said
    for call in (fit.forecast, fit.value_at_risk, fit.covariance, lambda: fit.simulate(1)):
        assert "implausible_forecast" in heard(call)[1]


@pytest.mark.parametrize(("shift", "day"), [(1, "previous"), (-1, "next")])
def test_another_time_zone(prices, shift, day):
    prices["C"] = prices["C"].shift(shift)
    assert f"C follows the index's {day} day" in str(fitted(prices)[1]["time_zone"])


def test_an_index_that_runs_on_alone_is_cut_to_the_common_window(prices):
    prices.iloc[-90:, 1:] = np.nan
    fit, said = fitted(prices)
    assert "--end" in str(said["common_window"]) and fit.prices.index[-1] == prices.index[-91]
    assert fit.frontier().weights[list("ABC")].to_numpy().any()


def test_seven_day_prices(tmp_path):
    prices = simulated_prices(toy_market("A", "I"), 500, seed=2)
    prices = prices.set_axis(pd.date_range("2021", periods=501))
    assert "to 365" in str(fitted(prices)[1]["days_per_year"])
    fit, said = fitted(prices, rate=0.05, days_per_year=365)
    assert not said
    fit.save(tmp_path / "fit.json")
    assert json.loads((tmp_path / "fit.json").read_text())["format_version"] == 2
    year = mhngarch.load(tmp_path / "fit.json").price_options("A", 100, 365, spot=100).iloc[0]
    assert year["call"] - year["put"] == pytest.approx(100 - 100 * np.exp(-0.05))
    assert year["implied_vol"] == pytest.approx(
        fit.forecast(365).variance["A"].sum() ** 0.5, rel=0.03
    )


def test_filled_weekends_are_not_trading_days(prices):
    fit, said = fitted(prices.asfreq("D").ffill())
    assert "calendar" in said
    assert fit.prices.index.equals(pd.bdate_range(prices.index[0], prices.index[-1]))


def test_repeats_are_merged_and_the_serious_come_first():
    notes = [Note(kind, f"T{i}", f"T{i}: {kind}.") for i in range(49) for kind in ("bound", "gap")]
    first, gaps, bounds = merged([*notes, Note("time_zone", "T3", "Late.")])
    assert [note.severity for note in (first, gaps, bounds)] == ["serious", "caution", "routine"]
    assert gaps.ticker.split(", ") == [f"T{i}" for i in range(49)]


def test_the_guard_keeps_a_fit_from_flipping_and_the_plain_maximum_warns(real_data):
    prices = mhngarch.read_prices(real_data / "sp500_close.csv.gz")[["DJI", "MTCH"]]
    prices = prices.rename(columns={"DJI": "I"})
    for end in ("2024-10-28", "2024-10-29"):
        fit = fitted(prices, end=end)[0]
        implied = fit.price_options("MTCH", 100, 252, spot=100)["implied_vol"][0]
        assert implied == pytest.approx(0.456, abs=0.005)
        assert "second_peak" in fitted(prices, end=end, max_persistence=1)[1]


def test_a_second_peak_is_named_only_if_its_volatility_differs():
    fit = fitted(simulated_prices(toy_market("A", "I"), 300, seed=1))[0]
    for ratio, expected in ((1.02, False), (0.7, True)):
        fit.fits["A"] = replace(fit.fits["A"], second_peak_gap=0.3, second_peak_volatility=ratio)
        assert fit.warnings["message"].str.contains("30% lower").any() == expected


def test_the_guarded_dow_walk_forward_stays_calibrated(real_data):
    prices = mhngarch.read_prices(real_data / "dow30_close_since_1992.csv.gz").loc["2005":]
    mean_squares = walk_forward(prices, 1000, "auto")["mean_z2"]
    assert mean_squares.count() == 476 and mean_squares.max() <= 7
