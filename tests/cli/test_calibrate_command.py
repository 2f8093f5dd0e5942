"""The command's flags, and the pages of smiles."""

import pandas as pd
import pytest

from mhngarch import InputError, read_quotes
from mhngarch.calibration.names import chain_pages
from mhngarch.cli.main import main
from mhngarch.figures.calibration import smile_pages, smiles
from mhngarch.figures.pages import figure_of
from mhngarch.quotes.sample import Conventions, standard_sample
from mhngarch.run.chains import prepare_chains
from mhngarch.run.config import load_config
from support import ROOT
from support.option_quotes import black_quotes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
EXPIRIES = ["2024-04-05", "2024-04-19", "2024-05-17", "2024-06-21", "2024-09-20"]


def test_named_columns_and_earnings_reach_the_free_power(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frames = []
    for expiry, days in zip(EXPIRIES[:4], (15, 25, 45, 68), strict=True):
        years = (pd.Timestamp(expiry) - pd.Timestamp("2024-03-14")).days / 365
        variance = 0.25**2 * days / 252 + 0.06**2 * (expiry > "2024-04-25")
        shares = [0.92, 0.96, 1, 1.04, 1.08]
        frames.append(black_quotes(vol=(variance / years) ** 0.5, expiries=[expiry], shares=shares))
    quotes = pd.concat(frames).assign(exercise="european")
    quotes.rename(columns={"strike": "Basis", "bid": "Geld, EUR"}).to_csv("q.csv", index=False)
    (tmp_path / "e.csv").write_text("ticker,date,timing\nACME,2024-04-25,after close\n")
    flags = ["--columns", "strike=Basis,bid=Geld, EUR", "--earnings", "e.csv", "--methods", "power"]
    assert main(["calibrate", "q.csv", *flags, "--out", "out"]) == 0
    row = pd.read_csv("out/tables/calibration.csv").iloc[0]
    assert (row["method"], row["jump_date"]) == ("power", "2024-04-26")
    assert row["jump"] == pytest.approx(0.06, abs=0.005)
    assert (tmp_path / "out/figures/term_structure.png").exists()


@pytest.mark.parametrize("columns", [{"strike": "Basis"}, "strike=Basis"])
def test_the_config_names_columns(columns, tmp_path):
    black_quotes().rename(columns={"strike": "Basis"}).to_csv(tmp_path / "q.csv")
    config = load_config(ROOT, [], {"quotes": str(tmp_path / "q.csv"), "quote_columns": columns})
    assert list(prepare_chains(config, [], tmp_path, "")["chains"]) == ["ACME_2024-03-14"]


@pytest.mark.parametrize("flag", ["--prices", "--dividends", "--earnings"])
def test_no_input_is_overwritten(flag, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    black_quotes().to_csv("q.csv")
    (given := tmp_path / "tables/calibration.csv").parent.mkdir()
    given.write_text("mine")
    assert main(["calibrate", "q.csv", flag, str(given), "--out", "."]) != 0
    assert "would be overwritten" in capsys.readouterr().err
    assert given.read_text() == "mine"


def test_the_worst_chain_and_expiry_come_first_and_the_rest_on_further_pages():
    sample = standard_sample(read_quotes(black_quotes(expiries=EXPIRIES)), Conventions()).quotes
    off = 0.01 * (sample["days"] == 45)
    table = pd.concat(
        sample.assign(ticker=f"T{n}", nig_vol=sample["market_vol"] + size * off)
        for n, size in enumerate([2, 1, 3, 4, 9, 5, 6])
    )
    titles = [axes.get_title("left") for axes in figure_of(smiles, table).axes]
    assert [title[:2] for title in titles[::3]] == ["T4", "T6", "T5", "T3", "T2", "T0"]
    assert "T4, 2024-03-14: 45 days" in titles[:3] and len(chain_pages(7)) == 2
    assert {axes.get_title("left")[:2] for axes in smile_pages(table)(2).axes} == {"T1"}
    assert not smile_pages(table)(3).axes
    with pytest.raises(InputError, match="from 1 to 2"):
        smiles(table, 3)
