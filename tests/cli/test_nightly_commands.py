"""`fit`, then `update --strict` night after night: a crisis passes, and a slip stops."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch.cli.main import main
from mhngarch.data.checks import Series
from mhngarch.data.repeated_index import repeated_index_notes
from mhngarch.data.sample import sample_prices
from mhngarch.output.notes import Note

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SAMPLE = sample_prices().prices.loc["2018":, ["SP500", "CVX", "HD", "JPM", "KO", "MSFT", "XOM"]]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fit_until(end, prices=SAMPLE, *flags):
    prices.to_csv("closes.csv")
    words = ["--prices", "closes.csv", "--index", prices.columns[0], "--out", "model.json"]
    return main(["fit", *words, "--end", end, *flags])


def update(rows, *flags):
    rows.to_csv("today.csv")
    return main(["update", "model.json", "today.csv", "--strict", *flags])


def test_fit_saves_the_recommended_model(capsys):
    assert fit_until("2021-12-31", SAMPLE, "--tickers", "KO, XOM", "--rate", "0.01") == 0
    expected = mhngarch.fit(SAMPLE, "SP500", ["KO", "XOM"], end="2021-12-31", rate=0.01)
    np.testing.assert_allclose(mhngarch.load("model.json").covariance(), expected.covariance())
    assert f"99% VaR of {expected.value_at_risk()['VaR']['SP500']:.2%}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--out", "closes.csv"], "would be overwritten"),
        (["--out", "."], "it is a folder"),
        (["--tickers", "K0"], "KO"),
        (["--start", "2021-06-01"], "250"),
    ],
)
def test_fit_refuses_with_the_cause(flags, cause, capsys):
    assert fit_until("2021-12-31", SAMPLE, *flags) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["closes.csv"]


def nights(prices, first, last, capsys):
    """Update for each night, and return what each printed."""
    assert fit_until(f"{prices[:first].index[-2]:%Y-%m-%d}", prices) == 0
    capsys.readouterr()
    said = {}
    for day in prices[first:last].index:
        assert update(prices.loc[[day]]) == 0, day
        said[f"{day:%Y-%m-%d}"] = capsys.readouterr()
    assert mhngarch.load("model.json").prices.index[-1] == pd.Timestamp(last)
    assert max(len(each.out.splitlines()) for each in said.values()) <= 9
    return said


def test_march_2020_is_warned_of_and_never_stops(capsys):
    said = nights(SAMPLE, "2020-02-24", "2020-03-31", capsys)
    warned = [each.err for each in said.values() if "as volatile as forecast" in each.err]
    assert warned and all(text.startswith("serious warning") for text in warned)
    assert said["2020-03-09"].out.splitlines()[1].startswith("- 2020-03-09 CVX lost 16.69%")


def test_april_2025_on_the_dow_never_stops(real_data, capsys):
    dow = pd.read_csv(real_data / "dow30_close.csv", index_col=0, parse_dates=True)["2021-03":]
    said = nights(dow, "2025-03-26", "2025-04-21", capsys)
    assert "as volatile as forecast" in said["2025-04-09"].err


DAY = SAMPLE.loc[["2022-09-13"]]
SLIPS = {
    "repeats its close": DAY.assign(SP500=SAMPLE.loc["2022-09-12", "SP500"]),
    "skip 1 session": SAMPLE.loc[["2022-09-14"]],
    "no trading day": SAMPLE.loc[["2022-09-12"]],
    "No price changes": SAMPLE.loc[["2022-09-12"]].set_axis(DAY.index),
    "another unit": DAY.assign(KO=DAY["KO"] * 100),
    "unadjusted split": DAY.assign(KO=DAY["KO"] / 2),
    "hardly follow": DAY.assign(SP500=DAY["SP500"] * 1.2),
}


def test_each_slip_stops_and_the_right_prices_then_pass(capsys):
    assert fit_until("2022-09-12") == 0
    saved = Path("model.json").read_bytes()
    for cause, rows in SLIPS.items():
        assert update(rows, "--today", "table.csv") == 3, cause
        assert cause in capsys.readouterr().err
    assert update(pd.concat([SLIPS["repeats its close"], SLIPS["skip 1 session"]])) == 3
    assert Path("model.json").read_bytes() == saved and not Path("table.csv").exists()
    assert update(SAMPLE["2022-09-13":"2022-09-14"]) == 0


def test_a_repeated_index_on_the_last_day_stops_a_fit_and_taints_its_risk():
    stale = pd.concat([SAMPLE[:"2022-09-12"], SLIPS["repeats its close"]])
    assert fit_until("2022-09-13", stale, "--strict") == 3 and not Path("model.json").exists()
    assert fit_until("2022-09-13", stale) == 0
    with pytest.warns(UserWarning, match="repeats its close"):
        mhngarch.load("model.json").risk({"KO": 1}, paths=2000)


def test_an_index_with_few_digits_is_doubted_only_if_the_stocks_move_together():
    coarse = SAMPLE.assign(SP500=SAMPLE["SP500"].round(-1))[:"2022-09-13"].copy()

    def doubted():
        days = coarse.index.to_numpy("datetime64[D]")
        index, *stocks = (Series(t, "", days, own.to_numpy()) for t, own in coarse.items())
        return [note.message for note in repeated_index_notes(index, stocks, 250)]

    assert (coarse["SP500"].diff() == 0).sum() > 100 and not doubted()
    coarse.iloc[-1, 0] = coarse.iloc[-2, 0]
    assert ["2022-09-13" in message for message in doubted()] == [True]


def test_only_a_warning_can_doubt_the_input():
    assert Note("split", "KO", "").doubts_input and not Note("split", "KO", "", False).doubts_input
    market = Note("lagging_variance", "KO", "")
    assert market.severity == "serious" and not market.doubts_input
