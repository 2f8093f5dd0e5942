"""The manual's commands and settings, run with --strict on every night of March 2020."""

import re
import shlex
import shutil
from itertools import pairwise
from pathlib import Path
from string import Template

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from skfolio.datasets import load_sp500_dataset, load_sp500_index

import mhngarch
from mhngarch.cli.main import main
from mhngarch.stored.tables import read_table
from support import ROOT

PAGE = (ROOT / "docs/daily.md").read_text()
(SETTINGS,), (SCRIPT,) = (
    re.findall(rf"```{kind}\n(.*?)```", PAGE, re.S) for kind in ("yaml", "sh")
)
FIT, UPDATE, RISK = filter(None, SCRIPT.replace("\\\n", "").splitlines())
PRICES = mhngarch.sample_prices()[["SP500", "KO", "JPM", "XOM", "AAPL"]]
NIGHTS = PRICES.loc["2020-02-28":"2020-03-31"].index
# The first put expires on the way, in the money, and delivers shares.
OPTIONS = [("KO", "put", 50, "2020-03-13", -20), ("SP500", "put", 2700, "2020-06-19", 2)]


def command(line, night=NIGHTS[0], last=None):
    line = line if last else re.sub(r"--previous \S+", "", line)
    days = {"TODAY": f"{night:%F}", "YESTERDAY": last and f"{last:%F}"}
    quick = ["--paths", "5000"] if " risk " in line else []
    return main([*shlex.split(Template(line).substitute(days))[1:], *quick])


def put_price(night, ticker, strike, expiry):
    """A made-up market, whose volatility rises as the index falls."""
    spot, years = PRICES.at[night, ticker], (pd.Timestamp(expiry) - night).days / 365
    if not years:
        return max(strike - spot, 0)
    deviation = 0.4 * (3000 / PRICES.at[night, "SP500"]) ** 2 * years**0.5
    d1 = np.log(spot / strike) / deviation + deviation / 2
    return np.ceil(100 * (strike * norm.cdf(deviation - d1) - spot * norm.cdf(-d1))) / 100


def positions(night):
    """The desk sells AAPL on the 10th, and is put 2,000 KO on the 13th."""
    shares = {"KO": 3000 + 2000 * (night > pd.Timestamp("2020-03-13")), "JPM": 2000, "XOM": -1500}
    shares |= {"AAPL": 4000} if night < pd.Timestamp("2020-03-10") else {}
    rows = [(t, "stock", None, None, n, PRICES.at[night, t]) for t, n in shares.items()]
    rows += [
        (ticker, kind, strike, expiry, quantity, put_price(night, ticker, strike, expiry))
        for ticker, kind, strike, expiry, quantity in OPTIONS
        if night <= pd.Timestamp(expiry)
    ]
    table = pd.DataFrame(rows, columns=["ticker", "kind", "strike", "expiry", "quantity", "price"])
    return table.assign(group=np.where(table["ticker"] == "KO", "Income", "Other"))


def plain_gain(last, night):
    gain = 0
    for row in positions(last).itertuples():
        move = PRICES.at[night, row.ticker] - PRICES.at[last, row.ticker]
        if row.kind == "stock":
            gain += row.quantity * move
        elif pd.Timestamp(row.expiry) == last:
            gain -= 100 * row.quantity * move
        else:
            now = put_price(night, row.ticker, row.strike, row.expiry)
            gain += 100 * row.quantity * (now - row.price)
    return gain


@pytest.fixture(scope="module")
def march(tmp_path_factory):
    """The desk's folder after the month, and each night's exit codes."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder := tmp_path_factory.mktemp("desk"))
        PRICES.loc[: NIGHTS[0]].to_csv("closes.csv")
        longer = load_sp500_index().join(load_sp500_dataset())
        longer.loc["2007":"2009", PRICES.columns].to_csv("since_2007.csv")
        Path("desk.yaml").write_text(SETTINGS)
        codes = {}
        for last, night in zip([None, *NIGHTS], NIGHTS, strict=False):
            PRICES.loc[[night]].to_csv("today.csv")
            positions(night).to_csv("positions.csv", index=False)
            codes[night] = command(UPDATE if last else FIT), command(RISK, night, last)
    return folder, pd.DataFrame(codes, index=["model", "risk"]).T


def table(folder, night, name):
    return read_table(folder / f"reports/{night:%F}/risk_{name}.csv")


def test_no_night_stops_and_a_breached_limit_exits_with_4(march):
    folder, codes = march
    over = [table(folder, night, "limits")["breached"].any() for night in NIGHTS]
    assert not codes["model"].any() and codes["risk"].tolist() == [4 * each for each in over]
    assert 0 < sum(over) < len(NIGHTS) == 23


def test_the_gains_and_breaches_are_those_of_a_plain_calculation(march):
    history = table(march[0], NIGHTS[-1], "history")
    gains = np.array([plain_gain(*pair) for pair in pairwise(NIGHTS)])
    reported = np.array([table(march[0], night, "summary").at[0, "VaR"] for night in NIGHTS])
    assert history["date"].tolist() == NIGHTS.tolist()
    assert history["gain"][1:].to_numpy() == pytest.approx(gains, abs=0.01)
    assert history["VaR"].to_numpy() == pytest.approx(reported)
    assert history["breached"][1:].tolist() == (-gains > reported[:-1]).tolist()
    light = mhngarch.backtest_var(gains, reported[:-1]).summary
    whole = table(march[0], NIGHTS[-1], "summary").iloc[0]
    assert (
        whole[["breaches", "traffic_light"]].tolist()
        == light[["breaches", "traffic_light"]].tolist()
    )


def test_each_nights_causes_add_up_and_only_the_sale_is_a_trade(march):
    changes = pd.DataFrame(
        {night: table(march[0], night, "change").set_index("cause")["VaR"] for night in NIGHTS[1:]}
    ).T
    history = table(march[0], NIGHTS[-1], "history")
    assert changes.sum(axis=1).tolist() == pytest.approx(history["VaR"].diff()[1:].tolist())
    for cause in ("trades", "other"):
        assert changes.index[changes[cause].fillna(0) != 0].tolist() == [pd.Timestamp("2020-03-10")]


def test_a_stale_model_stops_but_a_night_may_be_run_again(march, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(march[0], tmp_path / "copy"))
    assert command(UPDATE) == 3
    assert command(RISK, pd.Timestamp("2020-04-01"), NIGHTS[-1]) == 3
    assert "already covers 2020-03-31" in capsys.readouterr().err
    assert not Path("reports/2020-04-01").exists()
    positions(NIGHTS[-1]).head(1).to_csv("positions.csv", index=False)
    assert command(RISK, NIGHTS[-1], NIGHTS[-2]) in (0, 4)
    first, second = (table(folder, NIGHTS[-1], "history") for folder in (march[0], Path()))
    assert second["gain"][:-1].equals(first["gain"][:-1])
    assert (second["VaR"] != first["VaR"]).tolist() == [False] * 22 + [True]
