"""Cash dividends as vendors and users give them."""

import numpy as np
import pandas as pd
import pytest

from mhngarch.data.dividends import read_dividends
from mhngarch.errors import InputError
from mhngarch.pricing.dividends import CashDividends
from mhngarch.quotes.dividends import dividends_ahead

TODAY = pd.Timestamp("2024-03-14")
RIGHT = CashDividends((11, 76), (0.485, 0.51))
FILES = {
    "plain.csv": "ticker,date,amount\nKO,2024-03-29,0.485\nPG,2024-04-18,1\nKO,2024-06-28,0.51",
    "KO.csv": "Date,Dividends\n2024-03-29,0.485\n2024-06-28,0.51",
    "nasdaq.csv": "Ex/EFF Date,Type,Cash Amount,Declaration Date,Record Date,Payment Date\n"
    "06/28/2024,Cash,$0.51,05/02/2024,07/01/2024,07/15/2024\n"
    "03/29/2024,Cash,$0.485,02/15/2024,04/01/2024,04/15/2024",
    "polygon.csv": "cash_amount,currency,ex_dividend_date,frequency,pay_date,ticker\n"
    "0.485,USD,2024-03-29,4,2024-04-15,KO\n0.51,USD,2024-06-28,4,2024-07-15,KO",
    "crsp.csv": "PERMNO,TICKER,DIVAMT,DCLRDT,EXDT,PAYDT\n"
    "1,KO,0.485,20240215,20240329,20240415\n1,KO,0.51,20240502,20240628,20240715",
    "german.csv": "Dividenden\n\nSymbol;Ex-Tag;Dividende\nKO;29.03.2024;0,485\nKO;28.06.2024;0,51",
    "KO_dividends.csv": "Date,Close,Dividends\n2024-03-28 00:00:00-04:00,61,0.0\n"
    "2024-03-29 00:00:00-04:00,60,0.485\n2024-06-28 00:00:00-04:00,63,0.51",
    "wide.csv": "Date,KO,PG\n2024-03-29,0.485,\n2024-04-18,0,1\n2024-06-28,0.51,0",
    "bloomberg.csv": "Security,Ex-Date,Dividend Amount\n"
    "KO US Equity,3/29/2024,0.485\nKO US Equity,6/28/2024,0.51",
}
DATES = pd.to_datetime(["2024-03-29", "2024-06-28"])
OBJECTS = [
    {"2024-03-29": 0.485, "2024-06-28": 0.51},
    {11: 0.485, 76: 0.51},
    {11: 0.485, DATES[1].date(): 0.51},
    [("2024-03-29", 0.485), ("2024-06-28", 0.51)],
    pd.Series([0.485, 0.51], DATES.tz_localize("America/New_York"), name="Dividends"),
    pd.Series([0.485, 0.51], DATES.tz_localize("Asia/Tokyo")),
    pd.Series([0.485, 0.51], [11, 76]),
    pd.DataFrame({"ticker": "KO", "date": DATES, "amount": [0.485, 0.51]}),
    pd.DataFrame({"KO": [0.485, 0.51], "PG": [0, 1.0]}, DATES),
    {"ticker": ["KO", "KO"], "date": list(DATES), "amount": [0.485, 0.51]},
    [
        {"ex_dividend_date": day, "cash_amount": cash}
        for day, cash in zip(DATES, RIGHT.amounts, strict=True)
    ],
    {"KO": pd.Series([0.485, 0.51], DATES), "PG": {5: 1.0}, "TSLA": {}},
]


def ahead(source, ticker="KO", spot=60, longest=0, today=TODAY):
    def weekdays(dates):
        return np.busday_count("2024-03-15", dates.to_numpy().astype("datetime64[D]") + 1)

    read = read_dividends(source)
    cash, notes = dividends_ahead(read, ticker, spot, today, weekdays, 252, longest)
    return cash, " ".join(note.message for note in (*read.notes, *notes) if note.warning)


@pytest.mark.parametrize("name", FILES)
def test_vendors_files_give_the_same_dividends_without_a_warning(name, tmp_path):
    (tmp_path / name).write_text(FILES[name])
    assert ahead(tmp_path / name) == (RIGHT, "")


@pytest.mark.parametrize("source", OBJECTS)
def test_so_do_frames_series_and_mappings(source):
    assert ahead(source) == (RIGHT, "")


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ({"2024-03-29": -0.5}, "of -0.5 on 2024-03-29 is negative"),
        ({"2024-03-29": 61}, "come to 61, which is not below its spot of 60"),
        ({"2024-03-29": None}, "has no amount"),
        ({"2024-03-29": "2%"}, "2%"),
        ({"soon": 0.5}, "has no ex-date"),
        ({"KO": 0.5}, "has no ex-date"),
        ({1.5: 0.5}, "has no ex-date"),
        (0.5, "has no dates"),
        ([0.5, 0.5], "has no dates"),
        ({None: 0.5, "2024-03-29": 0.5}, "has no ex-date"),
        (pd.DataFrame({"ticker": "KO", "date": [DATES[0], None], "amount": 0.5}), "no ex-date"),
        (pd.DataFrame({"ticker": ["KO"], "amount": 0.5}), "no column of ex-dates"),
        (pd.DataFrame({"pay date": DATES, "amount": 0.5}), "payment date is not one"),
        (pd.DataFrame({"ex date": DATES, "dividend yield": 3.1}), "no column of amounts"),
        (pd.DataFrame({"ex date": DATES, "amount (cents)": 48.5}), "Give cash a share"),
        (pd.DataFrame({"ticker": ["KO", ""], "date": DATES, "amount": 0.5}), "has no ticker"),
        ("missing.csv", "not a file"),
    ],
)
def test_bad_dividends_are_refused_with_the_cause(source, complaint):
    with pytest.raises(InputError, match=complaint):
        ahead(source)


@pytest.mark.parametrize("content", [b"\xef\xbb\xbf", b"\xff\xfe", b'""\n', b"sep=;\n", b",,,\n"])
def test_an_empty_sheet_is_refused_however_it_was_saved(content, tmp_path):
    (path := tmp_path / "dividends.csv").write_bytes(content)
    with pytest.raises(InputError, match=r"dividends\.csv is empty"):
        ahead(path)


@pytest.mark.parametrize(
    ("source", "days", "amounts", "notice"),
    [
        ({"2024-03-14": 0.5}, (), (), "None is to come"),
        ({-3: 0.5, 4: 0.6}, (4,), (0.6,), "1 dividend in the past"),
        ({"PG": {4: 0.6}}, (), (), "KO is not among the dividends"),
        ({4: 48.5}, (4,), (48.5,), "81% of its spot"),
        ([(4, 0.5), (4, 0.5)], (4,), (0.5,), "counted once"),
        ([(4, 0.5), (4, 2.0)], (4,), (2.5,), "added to another"),
        (
            pd.DataFrame({"date": DATES, "type": ["Cash", "Stock Split"], "amount": [0.5, 2]}),
            (11,),
            (0.5,),
            "no cash dividend",
        ),
    ],
)
def test_doubtful_dividends_get_a_notice(source, days, amounts, notice):
    cash, said = ahead(source)
    assert cash == CashDividends(days, amounts)
    assert notice in said


def test_a_history_that_stops_before_the_options_do_gets_a_notice():
    history = dict.fromkeys(["2023-09-29", "2023-12-29", "2024-03-29"], 0.5)
    assert "usual pace" not in ahead(history, longest=63)[1]
    assert "usual pace" in ahead(history, longest=126)[1]


def test_an_ex_date_on_a_saturday_counts_on_monday():
    assert ahead({"2024-03-16": 0.5})[0].days == (2,)


def test_several_files_are_joined_and_one_without_rows_is_refused(tmp_path):
    for name, text in {"KO.csv": FILES["KO.csv"], "PG.csv": "Date,Dividends\n2024-04-18,1"}.items():
        (tmp_path / name).write_text(text)
    assert ahead([tmp_path / "PG.csv", str(tmp_path / "KO.csv")]) == (RIGHT, "")
    (tmp_path / "KO.csv").write_text("Date,Dividends\n")
    with pytest.raises(InputError, match="a header but no dividends"):
        ahead(tmp_path / "KO.csv")


def test_dates_need_a_today():
    with pytest.raises(InputError, match="by trading day ahead"):
        ahead({"2024-03-29": 0.5}, today=None)
