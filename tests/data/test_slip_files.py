"""Made-up files and arguments that once gave a wrong number without a word."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch.output.notes import Note, merged

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SLIPS = Path(__file__).parent / "slips"
PRICES = mhngarch.read_prices(SLIPS / "prices.csv")
CALENDAR = pd.read_csv(SLIPS / "earnings_right.csv")


def told(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    return result, {getattr(w.message, "kind", ""): w.message for w in caught}


def acme(calendar):
    return mhngarch.fit(PRICES, "IDX", ["ACME"], earnings=calendar, robust=False)


@pytest.mark.parametrize("name", ["right", "ibes_detail", "ibes_oftic", "utc_midnight"])
def test_each_calendar_foresees_tomorrows_report(name):
    fit = acme(SLIPS / f"earnings_{name}.csv")
    assert fit.announcements["ACME"].days_ahead == (1,)
    risk, said = told(fit.value_at_risk)
    assert not said
    # The last has only five of the eight dates.
    assert risk["VaR"]["ACME"] > 0.1
    assert name == "utc_midnight" or risk["VaR"]["ACME"] == pytest.approx(0.165, abs=5e-5)


def test_every_result_says_when_the_calendar_may_lack_a_report():
    calls = {
        "value_at_risk": lambda model, days: model.value_at_risk(horizon=days, paths=2000),
        "risk": lambda model, days: model.risk({"ACME": 1}, horizon=days, paths=2000),
        "forecast": lambda model, days: model.forecast(days),
        "covariance": lambda model, days: model.covariance(days),
        "simulate": lambda model, days: model.simulate(days),
        "price_options": lambda model, days: model.price_options("ACME", 50, [1, days], spot=50),
    }
    past_only, whole = acme(CALENDAR[:-1]), acme(CALENDAR)
    assert "ACME may report earnings on any day" in repr(past_only)
    assert "may report" not in repr(whole)
    for name, call in calls.items():
        for model, days, lacking in (
            (past_only, 5, True),
            (past_only.without_prices(), 5, True),
            (whole, 21, False),
            (whole.without_prices(), 21, False),
            (whole, 70, True),
        ):
            said = told(lambda: call(model, days))[1]  # noqa: B023
            assert ("earnings_run_out" in said) == lacking, (name, days)


@pytest.mark.parametrize(("name", "case"), [("vol_suffix", str.title), ("high_low", str.lower)])
def test_other_fields_beside_a_close_are_no_tickers(name, case):
    found = mhngarch.read_prices(SLIPS / f"prices_{name}.csv")
    assert list(found) == [case("ACME"), case("BOLT")]
    np.testing.assert_allclose(found, PRICES[["ACME", "BOLT"]][: len(found)], atol=0.0051)


def test_days_in_pounds_are_named():
    prices = mhngarch.read_prices(SLIPS / "prices_pence.csv")
    fit, said = told(lambda: mhngarch.fit(prices, "IDX", ["BOLT"]))
    assert "3 days (2022-10-19, 2022-10-20, 2022-10-21)" in str(said["price_unit"])
    assert "split" not in said and told(fit.value_at_risk)[1]["price_unit"].severity == "serious"


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Asia/Tokyo", "America/New_York"])
def test_local_midnights_in_utc_keep_their_days(zone):
    in_utc = PRICES.tz_localize(zone).tz_convert("UTC")
    estimator, said = told(lambda: mhngarch.MHNGarch(in_utc, "IDX"))
    assert list(estimator.prices.index) == list(PRICES.index) and not said


def test_a_rate_or_yield_in_per_cent_is_questioned():
    assert "give 0.0025" in str(told(lambda: mhngarch.MHNGarch(PRICES, "IDX", rate=0.25))[1])
    fit, said = told(lambda: mhngarch.fit(PRICES, "IDX", ["BOLT"], rate=0.0525))
    assert not said
    for value, warned in ((0.44, True), (0.0044, False)):
        said = told(lambda q=value: fit.price_options("BOLT", 860, 21, dividend_yield=q))[1]
        assert ("percent" in said) == warned


def test_a_tracker_beside_its_index_is_no_alarm(real_data):
    index = pd.read_csv(real_data / "spx_close.csv", index_col=0, parse_dates=True).iloc[:, 0]
    fund = pd.read_csv(real_data / "markets/etf.csv.gz", index_col=0, parse_dates=True)["SPY"]
    prices = pd.DataFrame({"SPX": index, "SPY": fund}).dropna()[-1000:]
    fit, said = told(lambda: mhngarch.fit(prices, "SPX"))
    said |= told(lambda: fit.risk({"SPY": 1}, paths=10_000))[1]
    assert not [str(warning) for warning in said.values() if warning.severity == "serious"]


def test_warnings_about_no_ticker_are_not_merged_by_how_they_end():
    causes = ["a.csv is empty", "b.csv is a web page", "c.csv has no dates"]
    (note,) = merged(Note("skipped", "", f"{cause}. It is left out.") for cause in causes)
    assert all(cause in note.message for cause in causes)
    (many,) = merged(Note("skipped", "", f"Line {line}.") for line in range(40))
    assert many.message.endswith("35 more of this kind.")
