"""Positions in a DataFrame, and properties of the sum over lots."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mhngarch.api.positions import read_positions
from mhngarch.errors import DataWarning, InputError
from mhngarch.positions.read import read_holdings

LOTS = st.lists(
    st.tuples(
        st.sampled_from(["KO", "HD", "KO230317P00057500", "SPX 16JUN23 4100 C", "USD"]),
        st.integers(-(10**7), 10**7).map(lambda thousandths: thousandths / 1000),
        st.sampled_from(["", "core", "=1+1"]),
    ),
    min_size=1,
    max_size=150,
)


def frame(lots):
    return pd.DataFrame(lots, columns=["ticker", "quantity", "group"])


def in_order(table):
    return table.sort_values(["ticker", "kind", "group"], ignore_index=True)


@given(LOTS)
def test_splitting_lots_changes_nothing_and_opposites_cancel(lots):
    whole = read_positions(frame(lots))
    halves = [(ticker, quantity / 2, group) for ticker, quantity, group in lots]
    split = read_positions(frame(halves + halves[::-1]))
    pd.testing.assert_frame_equal(in_order(split), in_order(whole))
    assert whole["quantity"].sum() == pytest.approx(sum(lot[1] for lot in lots), abs=1e-6)
    opposite = [(ticker, -quantity, group) for ticker, quantity, group in lots]
    assert read_positions(frame(lots + opposite)).empty


@given(LOTS, st.sampled_from([(",", "."), (";", ","), ("\t", ".")]))
def test_a_file_reads_as_its_frame(tmp_path_factory, lots, marks):
    path = tmp_path_factory.mktemp("book") / "book.csv"
    frame(lots).to_csv(path, sep=marks[0], decimal=marks[1], float_format="%.4f", index=False)
    pd.testing.assert_frame_equal(read_positions(path), read_positions(frame(lots)))


def test_typed_columns_and_tickers_in_the_index():
    book = pd.DataFrame(
        {
            "kind": ["stock", "put", "put", None],
            "quantity": [100, -2, -6, 1],
            "strike": [None, 57.125, 57.125, np.nan],
            "expiry": pd.to_datetime([None, "2031-03-21", "2031-03-21", None]),
            "implied_vol": [np.nan, 0.2, 0.3, np.nan],
            "exercise": [None, "European", "european", None],
        },
        index=["KO", "KO", "KO", "on"],
    )
    before = book.copy()
    table = read_positions(book)
    assert table["ticker"].tolist() == ["KO", "KO", "on"] and book.equals(before)
    put = table.iloc[1]
    assert (put["quantity"], put["strike"], put["multiplier"]) == (-8, 57.125, 100)
    assert put["implied_vol"] == pytest.approx(0.275) and put["exercise"] == "european"
    assert put["expiry"] == pd.Timestamp("2031-03-21")


def test_the_files_date_and_currency_stay_with_the_table(tmp_path):
    path = tmp_path / "book.csv"
    path.write_text("As of 2022-12-28\nSymbol,Qty,Price,Value\nKO,1,€60,60\n000ESC001,5,--,--\n")
    with pytest.warns(DataWarning, match="000ESC001"):
        table = read_positions(path)
    again = read_holdings(table)
    assert (again.date, again.currency) == (pd.Timestamp("2022-12-28"), "EUR")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (frame([("KO", np.nan, "")]), "the book, row 1: KO has no quantity"),
        (frame([("KO", 1, ""), ("Hd x", np.nan, "")]), "row 2: Hd x has no quantity"),
        (frame([("KO", np.inf, "")]), "not a number"),
        (frame([]), "no positions"),
        (pd.DataFrame(), "no column for ticker or quantity"),
        ({"KO": 1}, "a path"),
        ("missing.csv", "is not a file"),
    ],
)
def test_bad_input(source, message):
    with pytest.raises(InputError, match=message):
        read_positions(source)
