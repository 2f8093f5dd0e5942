"""Made-up files that are easily misread: each gives its right holdings, or is refused."""

import io
from pathlib import Path

import pandas as pd
import pytest

import mhngarch
from support.book_fits import caught

BOOKS = Path(__file__).with_name("books")


def held(source, **terms):
    table = mhngarch.read_positions(source, **terms)
    return list(zip(table["ticker"], table["quantity"].round(2), strict=True))


def sheet(text):
    return pd.read_csv(io.StringIO(text.replace(";", "\n")), dtype=str)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("short_in_position_column", "'Position' seems to hold sides.*side=Position"),
        ("sell_in_type_column", "'Type' seems to hold sides or kinds of trade"),
        ("activity_in_french", "kinds of trade"),
        ("option_sheet_short_strike", "an option's terms"),
        ("daily_snapshots", "'as_of' seems to hold several dates.*ignore=as_of"),
        ("closed_rows", "'exit_date' seems to hold the marks of closed positions"),
        ("account_statement", "lists trades, orders"),
    ],
)
def test_a_file_that_could_be_misread_is_refused(name, cause):
    with pytest.raises(mhngarch.InputError, match=cause):
        held(BOOKS / f"{name}.csv")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("flex_cash_wide", [("KO", 100), ("USD", 7300.5)]),
        ("last_price_with_c", [("KO", 4), ("PEP", 30)]),
        ("last_price_zero", [("KO", 80), ("PEP", 30)]),
        ("fund_collateral_row", [("KO", 10_000), ("USD", 12_400.2), ("USD", 6300.4)]),
        ("statement_cash_shifted", [("KO", 100), ("USD", 2400.5)]),
        ("empty_futures_subtotal", [("KO", 100), ("USD", 310)]),
        ("fund_us_dollar_row", [("KO", 10_000), ("USD", 5100.25)]),
        ("fund_holding_ticker", [("KO", 10_000), ("PEP", 2000)]),
        ("holding_column", [("KO", 70), ("PEP", 15)]),
    ],
)
def test_an_awkward_file_gives_its_holdings_without_a_warning(name, expected):
    found, said = caught(lambda: held(BOOKS / f"{name}.csv"))
    totals = [pd.DataFrame(rows).groupby(0)[1].sum().to_dict() for rows in (found, expected)]
    assert totals[0] == pytest.approx(totals[1])
    assert not said


def test_marks_groups_and_watched_rows():
    def first(name, column):
        return mhngarch.read_positions(BOOKS / f"{name}.csv")[column][0]

    assert first("last_price_with_c", "price") == 1.2
    assert first("last_price_zero", "price") == pytest.approx(0.009)
    assert first("sector_column", "group") == "Staples"
    found, said = caught(lambda: held(BOOKS / "watched_row.csv"))
    assert found == [("KO", 25)]
    assert "PEP" in said["watched_position"]


@pytest.mark.parametrize("header", ["position_type", "Long Short Indicator", "Sens", "x"])
@pytest.mark.parametrize("cells", [("Long", "Short"), ("B", "S"), ("Kauf", "Verkauf"), (1, -1)])
def test_sides_stop_the_reading_under_any_header(header, cells):
    rows = pd.DataFrame({"ticker": ["KO", "XOM"], "quantity": [300, 200], header: cells})
    with pytest.raises(mhngarch.InputError, match=f"side={header}"):
        held(rows)
    assert held(rows, columns={"ignore": header}) == [("KO", 300), ("XOM", 200)]
    assert held(rows.assign(quantity=[300, -200])) == [("KO", 300), ("XOM", -200)]
    if cells[0] != "Kauf":
        assert held(rows, columns={"side": header}) == [("KO", 300), ("XOM", -200)]


@pytest.mark.parametrize(
    "text",
    [
        "ticker,quantity,x;KO,1,2022-12-27;KO,1,2022-12-28",
        "ticker,quantity,x;KO,1,2023-03-17;XOM,1,2023-01-20",
        "ticker,quantity,x;KO,1,put;XOM,1,call",
        "ticker,quantity,x;KO,1,open;XOM,1,closed",
        "ticker,quantity,from,x;KO,1,2022-01-03,2022-06-01;XOM,1,2022-02-01,",
        "ticker,quantity,Buchungsart;KO,1,Eingang;KO,1,Ausgang",
    ],
)
def test_other_cells_that_change_a_rows_meaning_stop_it(text):
    rows = sheet(text)
    with pytest.raises(mhngarch.InputError, match=f"ignore={rows.columns[-1]}"):
        held(rows)
    assert held(rows, columns={"ignore": [rows.columns[-1]]})


@pytest.mark.parametrize(
    "text",
    [
        "ticker,quantity,notes;KO,60,bought on a dip;KO,40,review in March",
        "ticker,quantity,notes;KO,60,sell before the summer;KO,40,",
        "ticker,quantity,Purchase Date,Term;KO,60,2020-01-17,Long;KO,40,2022-06-01,Short",
        "ticker,quantity,Kaufdatum,Account Type;KO,60,03.01.2022,IRA;KO,40,15.06.2022,Joint",
        "ticker,quantity,Date Acquired,Ex-Dividend "
        "Date;KO,60,2022-01-03,2023-03-17;KO,40,2022-06-01,",
        "ticker,quantity,as of,Action Needed;KO,100,2022-12-16,none",
    ],
)
def test_notes_and_lots_do_not_stop_it(text):
    assert held(sheet(text)) == [("KO", 100)]


def test_the_reading_of_each_column_is_kept():
    read = mhngarch.read_positions(sheet("Symbol,Qty,Notes;KO,1,mine")).attrs["columns"]
    assert read == {"Symbol": "ticker", "Qty": "quantity", "Notes": ""}
