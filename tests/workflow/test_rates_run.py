"""A file of rates in a config: the API's results, and a change that leaves the baseline alone."""

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch.stored.tables import read_table
from support.book_fits import toy_prices

pytestmark = [
    pytest.mark.xdist_group("odd_markets"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


def test_a_run_takes_rates_by_date(checkout, tmp_path):
    closes, out = toy_prices()[["IDX", "A"]][-400:], tmp_path / "out"
    closes.to_csv(tmp_path / "prices.csv")
    rates = pd.Series(np.linspace(0.5, 5, 380), closes.index[:380], name="DTB3")
    rates.to_csv(file := tmp_path / "rates.csv")
    settings = ["tickers=[]", "featured=[]", "holdings=null", "bounds=null", "earnings=null"]
    settings += [f"prices={tmp_path}/prices.csv", f"out={out}", "index=IDX", f"rate={file}"]
    checkout.snakemake("outlook", "backtest", "baseline_parameters", "--config", *settings)

    stored, fit = mhngarch.load_run(out, "ngarch"), mhngarch.fit(closes, "IDX", rate=file)
    np.testing.assert_allclose(stored.loglikelihood, fit.loglikelihood)
    np.testing.assert_allclose(stored.std_resid, fit.std_resid, atol=1e-6)
    quick = {"start_days": 300, "refit_days": 100, "bootstrap_draws": 50, "scenarios": 500}
    quick["horizon"] = 30
    expected = mhngarch.backtest(closes, "IDX", rate=file, **quick).performance
    written = read_table(out / "tables/backtest_performance.csv")
    np.testing.assert_allclose(written["sharpe"], expected["sharpe"], rtol=1e-4)
    assert "The last rate, 5.00%" in (out / "outlook.html").read_text()

    (rates + 1).to_csv(file)
    assert "fit_ngarch" in checkout.planned(*settings, target="outlook")
    assert not checkout.planned(*settings, target="baseline_parameters")
