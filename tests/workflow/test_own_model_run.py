"""A user's model in a config: the API's results, and an edit that reruns only its jobs."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import mhngarch
from mhngarch.stored.tables import read_table
from support import ROOT
from support.book_fits import toy_prices

pytestmark = [
    pytest.mark.xdist_group("odd_markets"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


def test_it_is_fitted_and_backtested_and_an_edit_reruns_only_that(checkout, tmp_path):
    file, out = shutil.copy(ROOT / "examples/own_model/gjr.py", tmp_path), tmp_path / "out"
    closes = toy_prices()[["IDX", "A"]][-400:]
    closes.to_csv(tmp_path / "prices.csv")
    own = {"variance": f"{file}:GJR", "shocks": f"{file}:StudentT"}
    settings = ["tickers=[]", "featured=[]", "holdings=null", "bounds=null", "earnings=null"]
    settings += [f"prices={tmp_path}/prices.csv", f"out={out}", "index=IDX", "fixed={A: {mu: 0}}"]
    settings += [f"{key}={value}" for key, value in own.items()]
    checkout.snakemake("outlook", "backtest", "--config", *settings)

    fit = mhngarch.fit(closes, "IDX", fixed={"A": {"mu": 0}}, **own)
    stored = mhngarch.load(out / "fits/own_model.json", **own)
    np.testing.assert_allclose(stored.loglikelihood, fit.loglikelihood)
    np.testing.assert_allclose(read_table(out / "tables/own_model.csv")["bic"], fit.bic)
    quick = {"start_days": 300, "refit_days": 100, "bootstrap_draws": 50, "scenarios": 500}
    quick["horizon"] = 30
    result = mhngarch.backtest(closes, "IDX", fixed={"A": {"mu": 0}}, **own, **quick)
    for name, column in {"summary": "log_score", "performance": "volatility"}.items():
        written = read_table(out / f"tables/backtest_{name}.csv")
        np.testing.assert_allclose(written[column], getattr(result, name)[column], rtol=1e-5)
    page = (out / "outlook.html").read_text()
    assert "Your model" in page and "GJR+StudentT+fixed-DCC" in page

    assert not checkout.planned(*settings, target="outlook")
    with Path(file).open("a") as edited:
        edited.write("GJR.starts = ({},)\n")
    planned = set(checkout.planned(*settings, target="outlook")) - {"total", "outlook"}
    figures = {f"figure_backtest_{name}" for name in ("scores", "wealth", "risk")}
    tables = {"backtest_scores", "backtest_portfolios", "figure_var_breaches", "outlook_page"}
    assert planned == {"own_model", "backtest_own", *tables, *figures}
