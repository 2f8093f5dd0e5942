"""What the readers of earnings dates and of dividends have in common."""

from pathlib import Path

import pandas as pd
import pytest

import mhngarch
from mhngarch import InputError

HERE = Path(__file__).parent / "dividends"


def days(table):
    return table["date"].dt.strftime("%Y-%m-%d").tolist()


@pytest.mark.parametrize("read", [mhngarch.read_dividends, mhngarch.read_earnings])
def test_two_digit_years_may_lie_ahead(read):
    assert days(read(HERE / "dividends_two_digit_years.csv")) == ["2027-03-15", "2028-03-15"]
    for written in (["3/15/95", "3/15/40"], ["15MAR95", "15MAR40"], ["Mar 15, 95", "Mar 15, 40"]):
        frame = pd.DataFrame({"ticker": "KO", "date": written, "amount": 1})
        assert days(read(frame)) == ["1995-03-15", "2040-03-15"]


def test_a_year_of_four_digits_stays():
    assert days(mhngarch.read_dividends({"1928-03-15": 1})) == ["1928-03-15"]


def test_the_spellings_of_a_ticker_are_one_stock():
    table = mhngarch.read_dividends(HERE / "dividends_letter_case.csv")
    assert table[["ticker", "amount"]].to_numpy().tolist() == [["KO", 0.46]] * 2
    names = ["BRK.B", "BRK.B", "brk-b", "BRK/B US Equity", "BCpC", "BCPC"]
    table = mhngarch.read_dividends(pd.DataFrame({"tic": names, "days": range(1, 7), "div": 1}))
    assert table["ticker"].value_counts().to_dict() == {"BRK.B": 4, "BCpC": 1, "BCPC": 1}


def test_the_options_are_worth_what_the_dividends_imply():
    fit = mhngarch.fit(mhngarch.sample_prices(), "SP500", ["KO"])

    def call(dividends):
        return fit.price_options("KO", 1, 1400, dividends=dividends)["call"].item()

    assert call(HERE / "dividends_two_digit_years.csv") == pytest.approx(58.29, abs=0.01)
    assert call(HERE / "dividends_letter_case.csv") == call(
        {"2023-03-16": 0.46, "2023-06-15": 0.46}
    )


def test_a_ticker_that_is_spelled_like_its_header_is_kept():
    frame = pd.DataFrame({"tic": ["TIC", "KO"], "rdq": ["2024-01-25", "2024-02-13"]})
    assert mhngarch.read_earnings(frame)["ticker"].tolist() == ["KO", "TIC"]


def test_the_user_names_any_column_of_a_calendar():
    frame = pd.DataFrame(
        [
            ["KO", "2024-01-02", "2024-02-13", "13:30", "UTC", "Earnings"],
            ["KO", "2024-01-02", "2024-05-01", "", "", "Launch"],
        ],
        columns=["Firma", "date", "period", "Uhr", "Ort", "Was"],
    )
    columns = {"ticker": "Firma", "date": "period", "timing": 4, "zone": "Ort", "event": "Was"}
    with pytest.warns(mhngarch.DataWarning, match="Launch"):
        table = mhngarch.read_earnings(frame, columns=columns)
    assert table.to_numpy().tolist() == [["KO", pd.Timestamp("2024-02-13"), "before"]]
    pd.testing.assert_frame_equal(mhngarch.read_earnings(table), table)


def test_the_user_names_any_column_of_dividends():
    frame = pd.DataFrame({"Firma": ["KO"], "Tag": "2024-03-14", "amount": 9, "Netto": 0.4})
    table = mhngarch.read_dividends(frame, columns="ticker=Firma,date=Tag,amount=Netto")
    assert table[["ticker", "amount"]].to_numpy().tolist() == [["KO", 0.4]]
    pd.testing.assert_frame_equal(mhngarch.read_dividends(table), table)


@pytest.mark.parametrize("read", [mhngarch.read_dividends, mhngarch.read_earnings])
def test_an_unknown_field_or_header_is_refused(read):
    path = HERE / "dividends_two_digit_years.csv"
    with pytest.raises(InputError, match="meaning is one of ticker, date"):
        read(path, columns={"day": "date"})
    with pytest.raises(InputError, match=r"no column 'Tag' for date.*found are: ticker, date"):
        read(path, columns={"date": "Tag"})
