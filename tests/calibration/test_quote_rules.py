"""The calibration rules, on one small run."""

import re
from dataclasses import replace

import pandas as pd
import pytest

import mhngarch
from mhngarch.stored.tables import read_table
from stand_ins import warm_snakemake
from support import ROOT, simulated_prices, toy_market
from support.option_quotes import DATE, simulated_chain

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_the_workflow_calibrates_as_the_api_does_and_reruns_only_a_changed_chain(tmp_path):
    market = toy_market()
    prices = simulated_prices(market, 600, seed=3)
    prices.to_csv(tmp_path / "prices.csv")
    index, own = market.factors
    market = market.with_factors([index, replace(own, jump=0.05, jump_days=(23,))])
    chains = [simulated_chain(market, name, prices.at[DATE, name]) for name in market.tickers]
    quotes = pd.concat([*chains, chains[0].assign(ticker="DEAD", bid=0.0)], ignore_index=True)
    quotes.to_csv(tmp_path / "quotes.csv", index=False)

    calendar = pd.DataFrame({"ticker": ["A", "B"], "date": "2023-02-02", "timing": "after close"})
    calendar.to_csv(tmp_path / "earnings.csv", index=False)

    paid = pd.DataFrame({"ticker": ["A", "B"], "date": "2023-02-15", "amount": 0.05})
    paid.to_csv(tmp_path / "paid.csv", index=False)

    def snakemake(*flags):
        settings = ["prices=prices.csv", "index=IDX", "quotes=quotes.csv", "out=out"]
        settings += ["earnings=earnings.csv", "dividends=paid.csv"]
        command = ["calibration", "-s", ROOT / "Snakefile", *flags, "-c2", "--config", *settings]
        return warm_snakemake.Call(tmp_path, command).wait()

    snakemake()
    table = read_table(tmp_path / "out/tables/calibration.csv").set_index(["ticker", "method"])
    fit = mhngarch.fit(prices, "IDX", earnings=calendar)
    summary = mhngarch.calibrate(quotes, fit, dividends=paid).summary
    expected = summary.set_index(["ticker", "method"])["rmse"].to_dict()
    assert len(table) == 10 and table["rmse"].to_dict() == pytest.approx(expected, abs=2e-5)
    assert table.loc[("A", "returns"), "power"] == 1
    assert table.loc[("A", "power"), "jump"] == pytest.approx(0.05, rel=0.03)
    assert {str(day)[:10] for day in table.loc["A", "jump_date"]} == {"2023-02-03"}
    notes = read_table(tmp_path / "out/tables/calibration_notes.csv")
    assert notes.loc[notes["kind"] == "refused_chain", "ticker"].tolist() == ["DEAD"]
    saved = mhngarch.load_calibration(tmp_path / "out/fits/calibration/A_2022-12-30.json")
    assert len(saved.summary) == 5 and saved.result.fits[0].curve.dividends.days == (31,)

    quotes.loc[quotes["ticker"] == "A", "ask"] *= 1.01
    quotes.to_csv(tmp_path / "quotes.csv", index=False)
    paid.assign(amount=[0.05, 0.5]).to_csv(tmp_path / "paid.csv", index=False)
    assert re.search(r"^calibrate +1$", snakemake("--dry-run"), re.M)
