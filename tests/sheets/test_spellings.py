"""Dates, numbers, encodings and file names."""

from datetime import date

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mhngarch.data.tickers import ticker_from_file_name
from mhngarch.errors import InputError
from mhngarch.sheets.options import ReadOptions

# Each example overwrites the one file that the `read` fixture keeps.
reusing_fixtures = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


@pytest.mark.parametrize(
    "text",
    [
        "2024/3/14", "20240314", "14/03/2024", "3/14/2024 4:00:00 PM", "14-Mar-24", "14MAR2024",
        "Thursday, March 14th, 2024", "14 de marzo de 2024", "14. März 2024", "Thu 14/03/2024",
        "2024-03-14T00:00:00+09:00", "2024-03-14T20:00:00.000Z", "45365", "1710423000",
    ],
)  # fmt: skip
def test_date_spellings(read, text):
    assert read(f"Date;KO\n{text};5\n").prices.index[0] == pd.Timestamp("2024-03-14")


@reusing_fixtures
@given(
    first=st.dates(date(1950, 1, 1), date(2024, 1, 1)),
    form=st.sampled_from(["%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%y-%m-%d", "%Y%m%d", "%d-%b-%y"]),
    newest_first=st.booleans(),
)
def test_a_month_of_dates_settles_their_order(read, first, form, newest_first):
    days = pd.bdate_range(first, periods=30)
    rows = [f"{day:{form}},{number + 1}" for number, day in enumerate(days)]
    prices = read("\n".join(["Date,KO", *rows[:: -1 if newest_first else 1]])).prices
    assert list(prices.index) == list(days)
    assert prices["KO"].tolist() == list(range(1, 31))


def test_ambiguous_dates_need_the_setting(read):
    text = "Date,KO\n01/02/2024,5\n01/03/2024,6\n"
    with pytest.raises(InputError, match=r"line 2: the date 01/02/2024 .*`date_order`"):
        read(text)
    assert read(text, date_order="dmy").prices.index[0] == pd.Timestamp("2024-02-01")
    assert read(text, date_order="mdy").prices.index[0] == pd.Timestamp("2024-01-02")


def test_dates_must_share_one_order(read):
    with pytest.raises(InputError, match=r"line 3.*one order"):
        read("Date,KO\n13/02/2024,5\n02/14/2024,6\n")
    with pytest.raises(InputError, match="date_order"):
        read("Date,KO\n13/02/2024,5\n", date_order="mdy")


def test_dates_that_a_spreadsheet_half_swapped_are_refused(read, walks):
    walks.index = [f"{day:%m/%d/%Y}" if day.day > 12 else f"{day:%Y-%d-%m}" for day in walks.index]
    with pytest.raises(InputError, match=r"line 2: .*swapped"):
        read(walks.to_csv())


def test_tokyo_midnights_in_utc_keep_their_local_date(read, walks):
    in_utc = walks.tz_localize("Asia/Tokyo").tz_convert("UTC")
    assert list(read(in_utc.to_csv()).prices.index) == list(walks.index)


@pytest.mark.parametrize(
    "text",
    ["1234.5", "1,234.50", "1.234,5", "1\u202f234,50 €", "$1,234.5", "1'234.50", "1.2345E+03",
     "USD 1234.5", "R$ 1.234,50", '="1234.5"', "\uff11\uff12\uff13\uff14.\uff15"],
)  # fmt: skip
def test_number_spellings(read, text):
    assert read(f"Date;KO\n2024-03-14;{text}\n").prices.iloc[0, 0] == 1234.5


@pytest.mark.parametrize("mark", ["", "NA", "#N/A N/A", "null", ".", "-", "n.a.", "NaN", "#VALUE!"])
def test_missing_marks(read, cells, mark):
    table = read(f"Date,KO\n2024-03-14,{mark}\n2024-03-15,5\n")
    assert cells(table) == {"KO": {"2024-03-15": 5}}


@reusing_fixtures
@given(
    st.lists(st.integers(1, 10**10), min_size=1, max_size=9), st.sampled_from([",.", ".,", " ,"])
)
def test_grouped_prices_read_back(read, cents, marks):
    spelled = [f"{c / 100:,.2f}".translate(str.maketrans(",.", marks)) for c in cents]
    rows = [f"2024-03-{day};{text}" for day, text in enumerate(spelled, 11)]
    assert read("\n".join(["Date;KO", *rows])).prices["KO"].tolist() == [c / 100 for c in cents]


@reusing_fixtures
@given(st.lists(st.floats(1e-6, 1e9), min_size=1, max_size=9))
def test_no_digit_is_lost(read, prices):
    rows = [f"2024-03-{day},{price!r}" for day, price in enumerate(prices, 11)]
    assert read("\n".join(["Date,KO", *rows])).prices["KO"].tolist() == prices


@settings(reusing_fixtures, max_examples=100)
@given(
    st.lists(st.sampled_from([*',;\t\n\n" 5.', "Date", "Close", "2024-03-14", "é"]), max_size=25)
)
def test_any_text_is_read_or_refused(read, pieces):
    try:
        assert read("".join(pieces)).prices.notna().any(axis=None)
    except InputError as error:
        assert "KO.csv" in str(error)


@pytest.mark.parametrize(
    ("text", "price"),
    [
        ('"Data","Último","Var%"\n"14.03.2024","114.984","0,41%"\n', 114984),
        ('"Date","Price","Change %"\n"03/14/2024","114.984","0.41%"\n', 114.984),
        ('Date,DJI,KO\n2024-03-14,"114,984",60.5\n', 114984),
        ("Date;KO\n2024-03-14;114,984\n2024-03-15;115,1\n", 114.984),
        ("Date,KO\n2024-03-14,114.984\n", 114.984),
    ],
)
def test_the_rest_of_the_file_settles_the_decimal_mark(read, text, price):
    assert read(text).prices.iloc[0, 0] == price


def test_an_unsettled_decimal_mark_needs_the_setting(read):
    text = "Date;KO\n2024-03-14;114.984\n"
    with pytest.raises(InputError, match=r"114\.984 or 114984.*`decimal`"):
        read(text)
    assert read(text, decimal=",").prices.iloc[0, 0] == 114984
    assert read(text, decimal=".").prices.iloc[0, 0] == 114.984


def test_a_column_cannot_have_both_decimal_marks(read):
    with pytest.raises(InputError, match="not both"):
        read("Date;KO\n2024-03-14;5.25\n2024-03-15;5,25\n")


@pytest.mark.parametrize(
    ("encoding", "header"),
    [("utf-16", "Close"), ("utf-16-le", "Close"), ("utf-32", "Close"), ("cp1252", "Último"),
     ("cp1251", "Цена"), ("cp932", "終値"), ("gbk", "收盘"), ("cp1250", "Zamknięcie")],
)  # fmt: skip
def test_encodings(read, cells, encoding, header):
    text = f"Date,{header},Volume\r\n2024-03-14,5.5,9\r\n"
    assert cells(read(text.encode(encoding))) == {"KO": {"2024-03-14": 5.5}}


def test_names_in_an_unknown_code_page_need_the_setting(read):
    data = "Date,贵州茅台\n2024-03-14,5.5\n".encode("gbk")
    with pytest.raises(InputError, match="`encoding`"):
        read(data)
    assert list(read(data, encoding="gbk").prices) == ["贵州茅台"]


@pytest.mark.parametrize("key", ["date_order", "decimal", "encoding"])
def test_bad_options(key):
    with pytest.raises(InputError, match=key):
        ReadOptions(**{key: "nonsense"})


@pytest.mark.parametrize(
    ("name", "ticker"),
    [
        ("BRK.B.csv.gz", "BRK.B"), ("^DJI (1).csv", "^DJI"), ("0700.HK.csv", "0700.HK"),
        ("M&M.NS.csv", "M&M.NS"), ("aapl_us_d.csv", "AAPL"), ("^dji_d.csv", "^DJI"),
        ("brk-b.us.txt", "BRK-B"), ("nasdaq_AAPL.csv", "AAPL"), ("KO_2020-01-01.csv", "KO"),
        ("S&P 500 Historical Data.csv", "S&P 500"), ("KO US Equity.csv", "KO US Equity"),
    ],
)  # fmt: skip
def test_ticker_from_file_name(name, ticker):
    assert ticker_from_file_name(name) == ticker


def test_enough_names_tell_their_code_page(read):
    names = ["Газпром", "Сбербанк", "Лукойл", "Роснефть", "Новатэк", "Аэрофлот"]
    text = f"Date,{','.join(names)}\n2024-03-14,1,20,300,4000,50,6\n"
    assert sorted(read(text.encode("cp1251")).prices) == sorted(names)
