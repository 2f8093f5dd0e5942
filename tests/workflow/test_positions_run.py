"""`positions` in a config: the API's figures and warnings, and no account number."""

from pathlib import Path

import numpy as np
import pytest

import mhngarch
from mhngarch.stored.tables import read_table
from support.book_fits import book, option, stock, toy_prices

pytestmark = [
    pytest.mark.xdist_group("odd_markets"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


def test_the_outlook_gives_the_books_risk(checkout, tmp_path):
    held, out = tmp_path / "U7654321.csv", tmp_path / "out"
    rows = book(stock(group="=1+1"), option(quantity=-3), stock(5, "ZZZ", price=20))
    rows.assign(account="U7654321").to_csv(held, index=False)
    closes = toy_prices()[["IDX", "A"]].copy()
    closes.iloc[:-30, 1] *= 2
    closes.to_csv(prices := tmp_path / "prices.csv")
    (dividends := tmp_path / "dividends.csv").write_text("ticker,date,amount\nA,2022-12-20,1.5\n")
    cleared = "tickers=[]", "featured=[]", "holdings=null", "bounds=null", "earnings=null"
    files = f"prices={prices}", f"positions={held}", f"dividends={dividends}", f"out={out}"
    checkout.snakemake("outlook", "--config", *cleared, *files, "index=IDX", "skip_unvalued=true")
    fit = mhngarch.load_run(out, "ngarch")
    risk = fit.risk(book=held, dividends=dividends, skip_unvalued=True, seed=2025)
    written = read_table(out / "tables/risk_positions.csv")
    np.testing.assert_allclose(written[["VaR", "delta"]], risk.positions[["VaR", "delta"]], 1e-5)
    assert written["group"].tolist() == ["=1+1", ""]
    told, expected = read_table(out / "tables/risk_notes.csv"), risk.tables["risk_notes"]
    assert told["message"].tolist() == expected["message"].tolist()
    assert "The results for A are doubtful" in " ".join(told["message"])
    shown = read_table(out / "tables/outlook/warning_details.csv")
    assert len(shown.query("kind == 'split' and ticker == 'A'")) == 1
    page = (out / "outlook.html").read_text()
    assert page.index("ZZZ (100)") < page.index(f"VaR is {risk.value_at_risk:,.0f}")
    for file in filter(Path.is_file, out.rglob("*")):
        assert b"7654321" not in str(file).encode() + file.read_bytes(), file
