"""Rates by date: a constant series is the constant, and nothing uses a rate before it is known."""

import json

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch.cli.main import main
from mhngarch.data.rates import read_rates
from support.book_fits import caught

PRICES = mhngarch.sample_prices()[["SP500", "KO", "XOM"]]
RISING = pd.Series(np.linspace(0.001, 0.05, len(PRICES)), PRICES.index)
QUICK = {"start_days": 900, "refit_days": 60, "bootstrap_draws": 50, "scenarios": 500}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def fit_at(rate, prices=PRICES, **options):
    return mhngarch.fit(prices, "SP500", rate=rate, **options)


def test_a_constant_series_gives_the_constants_numbers():
    dated, plain = fit_at(0 * RISING + 0.03), fit_at(0.03)
    pd.testing.assert_frame_equal(dated.params, plain.params, rtol=1e-6)
    np.testing.assert_allclose(dated.portfolio().weights, plain.portfolio().weights, atol=1e-6)
    first, second = (
        mhngarch.backtest(PRICES, "SP500", rate=r, **QUICK) for r in (dated.rates, 0.03)
    )
    pd.testing.assert_frame_equal(first.performance, second.performance, rtol=1e-4, atol=1e-6)


def test_each_return_is_in_excess_of_its_eves_rate_and_options_take_the_last():
    dated = fit_at(RISING)
    interest = (RISING.shift(fill_value=0) / 252).cumsum()
    discounted = fit_at(0.0, PRICES.div(np.exp(interest), axis=0))
    pd.testing.assert_frame_equal(dated.params, discounted.params, rtol=1e-5)
    row = dated.price_options("KO", 60, 252, spot=60).iloc[0]
    assert row["call"] - row["put"] == pytest.approx(60 - 60 * np.exp(-0.05))


def test_no_decision_uses_a_later_rate():
    day = PRICES.index[-30]
    leap = RISING.mask(RISING.index >= day, RISING + 0.1)
    first, second = (mhngarch.backtest(PRICES, "SP500", rate=r, **QUICK) for r in (RISING, leap))
    for name in ("forecasts", "weights", "wealth", "risk_forecasts"):
        tables = getattr(first, name), getattr(second, name)
        known = [own[own["date"] <= day].reset_index(drop=True) for own in tables]
        pd.testing.assert_frame_equal(*known, rtol=1e-9, atol=1e-12)
    later = [own.forecasts[own.forecasts["date"] > day] for own in (first, second)]
    means = [own.loc[own["model"] == "ngarch", "mean"] for own in later]
    np.testing.assert_allclose((means[1] - means[0])[:1], 0.1 / 252)


def test_an_update_takes_new_rates_says_when_the_last_is_old_and_is_saved(tmp_path):
    early = fit_at(RISING[:-20], PRICES[:-20])
    stale, said = caught(lambda: early.update(PRICES))
    assert stale.rate == pytest.approx(RISING.iloc[-21]) and "days before" in said["old_rate"]
    fresh, said = caught(lambda: early.update(PRICES, rate=RISING[-25:]))
    assert fresh.rate == pytest.approx(0.05) and "old_rate" not in said
    fresh.save(path := tmp_path / "fit.json")
    assert json.loads(path.read_text())["format_version"] == 5
    loaded = mhngarch.load(path)
    np.testing.assert_allclose(loaded.rates, RISING)
    pd.testing.assert_frame_equal(loaded.std_resid, fresh.std_resid)


def test_the_commands_take_a_file_as_fred_gives_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    percents = (100 * RISING).round(2).astype(object).rename("DTB3")
    percents.iloc[[5, -2]] = ["", "."]
    percents.to_csv("DTB3.csv", index_label="observation_date")
    PRICES.to_csv("closes.csv")
    fit = "fit --prices closes.csv --index SP500 --out model.json --rate DTB3.csv"
    assert main(fit.split()) == 0 and mhngarch.load("model.json").rate == pytest.approx(0.05)
    assert main(["update", "model.json", "--rate", "0.045"]) == 0
    assert mhngarch.load("model.json").rate == pytest.approx(0.045)


@pytest.mark.parametrize(
    ("rates", "cause"),
    [
        (pd.Series(np.resize([0.05, 0.09, 0.14, 0.02], len(PRICES)), PRICES.index), "per cent or"),
        (RISING[10:], "rates start on"),
        (RISING.reset_index(drop=True), "no dates"),
        (10_000 * RISING, "basis points"),
    ],
)
def test_doubtful_rates_are_refused(rates, cause):
    with pytest.raises(mhngarch.InputError, match=cause):
        fit_at(rates)


def test_no_year_of_the_treasury_bill_is_misread(real_data):
    whole = read_rates(real_data / "tbill_3m.csv")[0]
    assert whole["2020-11-23":"2024-11-18"].max() == pytest.approx(0.054, abs=0.001)
    refused = 0
    for _, year in whole.groupby(whole.index.year):
        np.testing.assert_allclose(read_rates(year)[0], year)
        try:
            np.testing.assert_allclose(read_rates(100 * year)[0], year, atol=1e-12)
        except mhngarch.InputError:
            refused += 1
            assert year.max() <= 0.01
    assert refused


def test_a_column_of_remarks_is_not_taken_for_rates(tmp_path):
    (file := tmp_path / "rates.csv").write_text("DATE,DTB3,Remarks\n2010-01-04,4.25,revised\n")
    assert fit_at(file, PRICES).rate == pytest.approx(0.0425)
