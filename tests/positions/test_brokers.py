"""Made-up exports in the layouts of real brokers give their holdings, or a clear refusal."""

from pathlib import Path

import pandas as pd
import pytest

from mhngarch.errors import InputError
from mhngarch.positions.read import read_holdings

BROKERS = Path(__file__).parent / "brokers"
EXPECTED = pd.read_csv(BROKERS / "expected.csv", parse_dates=["expiry"])
READABLE = sorted(set(EXPECTED["file"]) - {"degiro.csv"})
KEY = ["ticker", "kind", "strike", "expiry"]
PRICES = {"AAPL": 130, "MSFT": 240, "KO": 60, "XOM": 110, "SPY": 380, "USD": 1}
PREMIUMS = {"AAPL": 2.1, "KO": 0.9, "SPY": 12.4, "JPM": 4.5}


def assert_as_expected(table, file):
    ours, expected = (
        own.sort_values(KEY, ignore_index=True) for own in (table, EXPECTED.query("file == @file"))
    )
    columns = [*KEY, "quantity"]
    pd.testing.assert_frame_equal(ours[columns], expected[columns], check_dtype=False)
    for row in ours.itertuples():
        is_option = row.kind in ("call", "put")
        assert row.price == (PREMIUMS if is_option else PRICES)[row.ticker]
        assert row.multiplier == (100 if is_option else 1)
        assert row.value == pytest.approx(row.quantity * row.price * row.multiplier)


def edited(tmp_path, file, old, new, name=None):
    text = (BROKERS / file).read_text()
    assert old in text
    path = tmp_path / (name or file)
    path.write_text(text.replace(old, new))
    return path


@pytest.mark.parametrize("file", READABLE)
def test_an_export_gives_its_holdings(file):
    holdings = read_holdings(BROKERS / file)
    assert_as_expected(holdings.table, file)
    dated = file.startswith(("ibkr", "schwab", "etrade"))
    assert holdings.date == (pd.Timestamp("2022-12-28") if dated else None)
    assert [note.kind for note in holdings.notes] == ["unpriced_position"] * ("fidelity" in file)


@pytest.mark.parametrize("file", READABLE)
def test_the_table_reads_back_unchanged(file, tmp_path):
    table = read_holdings(BROKERS / file).table
    table.to_csv(tmp_path / "book.csv", index=False)
    table.to_excel(tmp_path / "book.xlsx")
    table.to_parquet(tmp_path / "book.parquet")
    for source in (table, *tmp_path.iterdir()):
        pd.testing.assert_frame_equal(read_holdings(source).table, table)


def test_a_file_without_tickers_is_refused_until_it_has_them(tmp_path):
    with pytest.raises(InputError, match=r"no tickers.*APPLE INC.*Add a column `ticker`"):
        read_holdings(BROKERS / "degiro.csv")
    lines = (BROKERS / "degiro.csv").read_text().splitlines()
    tickers = ["ticker", "", "AAPL", "KO", "XOM", "SPY", "", "", "", ""]
    path = tmp_path / "degiro.csv"
    path.write_text("".join(f"{line},{own}\n" for line, own in zip(lines, tickers, strict=True)))
    holdings = read_holdings(path)
    assert_as_expected(holdings.table, "degiro.csv")
    assert holdings.currency == "USD"


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("schwab.csv", '"1,200"', '"120"', r"line 6: KO has a stated value of 72,000.00, but 120"),
        ("fidelity.csv", ",-150,", ",15,", "XOM has a stated value of -16,500.00"),
        ("fidelity.csv", "PUT,-5,", "PUT,-15,", "stated value of -450.00, but -15 x 100"),
        ("vanguard.csv", ",9500.00", ",-9500.00", "negative value but a positive quantity"),
        ("schwab.csv", "$112,220.00", "$112,320.00", "total of 112,320.00.*up to 112,220.00"),
        ("etrade.csv", "8200.00", "820.00", "total of 112,220.00"),
        ("etrade.csv", ",20.0000,", ",30.0000,", "lots add up to 130, not 120"),
        ("ibkr_activity.csv", "25,1,380,9500,380,9500", "1,1,380,380,380,380", "total of 100,720"),
        ("ibkr_flex.csv", '"25","380","9500"', '"1","380","380"', "total of 104,020"),
        ("ibkr_flex.csv", '"57.5"', '"55"', "disagrees with its strike"),
    ],
)
def test_a_file_that_disagrees_with_itself_is_refused(file, old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_holdings(edited(tmp_path, file, old, new))


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("fidelity.csv", "APPLE INC,200", "APPLE INC,X00000001"),
        ("fidelity.csv", "AAPL,APPLE INC", ",NOTE 5% HELD FOR X00000001"),
        ("vanguard.csv", "Shares", "Weight"),
        ("vanguard.csv", "Account Number,Investment Name,Symbol,Shares,", ""),
        ("ibkr_activity.csv", "USD,KO,1200", "USD,U0000001,12"),
        ("ibkr_flex.csv", '"200"', '"U0000001"'),
        ("tastytrade.csv", "Indicators", "Note"),
    ],
)
def test_account_numbers_reach_no_result_and_no_message(file, old, new, tmp_path):
    path = edited(tmp_path, file, old, new, "U0000001_2022-12-28.csv")
    try:
        holdings = read_holdings(path)
        shown = f"{holdings.table.to_csv()}{holdings.notes}{holdings.source}"
    except InputError as error:
        shown = str(error)
    assert "00001" not in shown and "U***_2022-12-28.csv" in shown
