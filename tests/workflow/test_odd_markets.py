"""Runs on prices that are not a plain index with its stocks."""

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch.stored.tables import read_table
from support import simulated_prices, toy_market

pytestmark = [
    pytest.mark.xdist_group("odd_markets"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


def run(checkout, folder, prices, targets, *settings):
    prices.to_csv(folder / "prices.csv")
    paths = (f"prices={folder / 'prices.csv'}", f"out={folder / 'out'}")
    cleared = ("tickers=[]", "featured=[]", "holdings=null", "bounds=null")
    checkout.snakemake(*targets, "--config", *paths, *cleared, *settings)
    return lambda name: read_table(folder / "out/tables" / f"{name}.csv")


def test_one_series_that_trades_every_day(checkout, tmp_path):
    prices = simulated_prices(toy_market((), "COIN"), 400, seed=3)
    prices = prices.set_axis(pd.date_range("2021", periods=401, name="date"))
    prices.iloc[100:130] = prices.iloc[99]
    calendar = tmp_path / "dates.csv"
    calendar.write_text("ticker,date,timing\nCOIN,2021-11-03,BMO\nCOIN,2022-02-06,BMO\n")
    settings = "index=null", "days_per_year=365", f"earnings={calendar}"
    table = run(checkout, tmp_path, prices, (), *settings)
    severities = table("warnings").set_index("kind")["severity"]
    assert severities[["stale prices", "no stocks"]].tolist() == ["serious", "routine"]
    assert not {"days per year", "calendar"} & set(severities.index)
    assert not (tmp_path / "out/figures/markowitz.png").exists()
    for name, first in (("report.html", 'id="table-1"'), ("outlook.html", 'id="today"')):
        page = (tmp_path / "out" / name).read_text()
        assert page.index("stays constant") < page.index(first) and "Scorecard" not in page

    fit = mhngarch.MHNGarch(prices, days_per_year=365).fit()
    assert mhngarch.load_run(tmp_path / "out").params.equals(fit.params)
    today, fit = (
        table("overview").iloc[0],
        mhngarch.fit(prices, days_per_year=365, earnings=calendar),
    )
    assert today["earnings_date"] == "2022-02-06" and fit.market.index.jump_days == (1,)
    assert today["volatility"] == pytest.approx(np.sqrt(365 * fit.forecast().variance.iloc[0, 0]))
    assert today["VaR"] == pytest.approx(fit.value_at_risk().loc["COIN", "VaR"])
    last = table("volatility").iloc[-1]
    assert last["mhn_annual_percent"] == pytest.approx(100 * np.sqrt(365) * last["mhn"])


def test_the_workflow_warns_and_holds_as_the_api_does(checkout, tmp_path):
    prices = simulated_prices(toy_market(("FUND", "CRASH"), "^IDX"), 400, seed=3)
    prices["FUND"] = prices["^IDX"] * np.exp(
        np.random.default_rng(0).normal(1e-4, 3e-4, 401).cumsum()
    )
    prices.iloc[-1, 2] *= 0.1
    prices["GONE"] = simulated_prices(toy_market(), 400, seed=4)["A"].iloc[:300]
    # The test's copy of the package fails any stock that has no last return.
    code = "workflow/mhngarch/model/estimate.py"
    with checkout.edited(code, lambda text: text.replace("np.isnan(excess.returns[-1])", "False")):
        table = run(checkout, tmp_path, prices, ("allocation", "parameters"), "robust=false")
    fit = mhngarch.MHNGarch(prices, "^IDX").fit()
    notes = table("fit_notes").set_index("kind")
    assert notes.loc["left_out", "ticker"] == "GONE"
    both = pd.concat([fit.warnings, mhngarch.fit(prices, "^IDX", robust=False).warnings])
    papers, recommended = notes.loc["implausible_forecast", "message"]
    assert {papers, recommended} <= set(both["message"]) and "NGARCH" in recommended
    assert set(table("allocation")["ticker"]) == {"FUND", "CRASH"}
    with pytest.warns(mhngarch.FitWarning) as said:
        fit.allocate(horizon=30)
    (message,) = table("allocation_notes")["message"]
    assert "near-copy" in message and message in [str(item.message) for item in said]
