"""Files whose headers do not say enough, so that the numbers must. All prices are made up."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mhngarch.data.layouts.one_security import field_names, is_volume
from mhngarch.data.price_files import read_price_files
from mhngarch.errors import InputError

AWKWARD = Path(__file__).with_name("awkward")
EXPECTED = pd.read_csv(AWKWARD / "expected.csv", dtype={"ticker": str})
HUNGARIAN = {"Open": "Nyitó", "High": "Felső", "Low": "Alsó", "Close": "Záró", "Volume": "Forg"}


def kinds(table):
    return [note.kind for note in table.notes if note.warning]


@pytest.mark.parametrize("name", EXPECTED["file"].unique())
def test_the_awkward_files(name):
    prices = read_price_files([AWKWARD / name]).prices
    found = [
        [name, ticker, *(x for at in (0, -1) for x in (f"{own.index[at]:%F}", own.iloc[at]))]
        for ticker, own in prices.items()
    ]
    assert found == EXPECTED[EXPECTED["file"] == name].to_numpy().tolist()


@pytest.mark.parametrize("days", [8, 300])
@pytest.mark.parametrize(
    "fields",
    ["Open High Low Close Volume", "Close Open", "High Low Close Volume", "Code Open Close Volume"],
)
def test_fields_in_an_unknown_language_are_not_tickers(read, candles, fields, days):
    frame = candles(days).assign(Code=7203)[fields.split()]
    text = frame.rename(columns=HUNGARIAN | {"Code": "Kód"})[::-1].to_csv()
    with pytest.raises(InputError, match=r"fields of one ticker.*price_column"):
        read(text)
    assert read(text, price_column="Záró").prices["KO"].tolist() == frame["Close"].tolist()


@pytest.mark.parametrize("names", ["O H L C V", "o h l c v", "OpnPx HiPx LoPx ClsPx Qty"])
def test_the_close_is_read_when_its_header_and_its_numbers_agree(read, candles, names):
    frame = candles(300)
    table = read(frame.set_axis(names.split(), axis=1).to_csv())
    assert table.prices["KO"].tolist() == frame["Close"].tolist()
    assert kinds(table) == ["guessed_column"]
    with pytest.raises(InputError, match="'z' behaves like one"):
        read(frame.set_axis(list("chlzv"), axis=1).to_csv())


def test_a_volume_is_no_ticker(read, candles, walks):
    with pytest.raises(InputError, match="price_column"):
        read(candles(300)[["Close", "Volume"]].rename(columns=HUNGARIAN).to_csv())
    table = read(walks.assign(Umsatz=candles(400)["Volume"].to_numpy()).to_csv())
    assert list(table.prices) == list(walks)
    assert "Umsatz swings" in table.notes[0].message


@given(st.integers(0, 10_000), st.integers(2, 6), st.sampled_from([0, 0.8, 0.99, 0.9999]))
def test_similar_funds_that_start_at_100_are_separate(seed, count, correlation):
    common, *own = np.random.default_rng(seed).normal(0, 0.01, (count + 1, 251))
    returns = np.sqrt(correlation) * common + np.sqrt(1 - correlation) * np.array(own)
    prices = (100 * np.exp(returns.cumsum(axis=1))).round(2)
    assert not field_names({f"Fund {n}": values for n, values in enumerate(prices)})


def test_share_classes_are_separate(read, candles, walks):
    """A class that trades early in the day is as close to the other as an open is to a close."""
    classes = candles(400)[["Close", "Open"]]
    named = classes.set_axis(["Spice A", "Spice B"], axis=1)
    for frame in (
        classes.set_axis(["MKC", "MKC.V"], axis=1),
        named.assign(Market=walks["DJI"].to_numpy()),
    ):
        assert list(read(frame.to_csv()).prices) == list(frame)
    with pytest.raises(InputError, match="head them like 'Spice A Close'"):
        read(named.to_csv())
    assert list(read(named.add_suffix(" Close").to_csv()).prices) == list(named)


def test_no_real_closes_pass_for_fields(real_data):
    prices = pd.read_csv(real_data / "sp500_close.csv.gz", index_col=0).rename(columns=str.lower)
    assert not any(is_volume(1000 * own.to_numpy()) for _, own in prices.items())
    by_level = prices.median().sort_values().index
    classes = [["goog", "googl"], ["fox", "foxa"], ["nws", "nwsa"]]
    for names in [*classes, *(by_level[at : at + 2 + at % 3] for at in range(498))]:
        assert not field_names({name: prices[name].to_numpy() for name in names}), names


@pytest.mark.parametrize("labels", [["000001", "600519"], ["甲", "乙"]])
def test_a_long_table_under_unknown_headers(read, candles, labels):
    parts = {label: candles(50, seed) * (1 + seed) for seed, label in enumerate(labels)}
    frame = pd.concat(parts, names=["Papír"]).rename(columns=HUNGARIAN).assign(Piac="X")
    with pytest.raises(InputError, match=r"price_column.*'Záró' behaves like one"):
        read(frame.to_csv())
    for table in (read(frame.to_csv(), price_column="Záró"), read(frame[["Záró"]].to_csv())):
        assert table.prices.to_dict() == {k: part["Close"].to_dict() for k, part in parts.items()}


def test_hours_of_the_day_are_no_tickers(read, walks):
    days = walks.index[:100].repeat(4)
    frame = pd.DataFrame({"Óra": [1000, 1200, 1400, 1600] * 100, "Close": walks["KO"].array}, days)
    with pytest.raises(InputError, match="duplicate date"):
        read(frame.to_csv())


def test_a_second_key_is_named(read, cells):
    rows = "Date,Symbol,Exchange,Close\n2024-03-14,A,LSE,9\n2024-03-14,A,NYSE,5\n"
    with pytest.raises(InputError, match=r"for A, one for each Exchange \(LSE, NYSE\)"):
        read(rows)
    table = read(rows + "2024-03-15,A,LSE,8\n2024-03-14,B,NYSE,7\n2024-03-15,B,OTC,6\n")
    assert cells(table) == {"A": {"2024-03-14": 5}, "B": {"2024-03-14": 7, "2024-03-15": 6}}
    assert kinds(table) == ["second_key"]


def test_a_second_key_loses_no_row_of_a_name_in_two_encodings(read, cells):
    table = read(
        "Date,Symbol,Series,Close\n2024-03-14,E\u0301,EQ,5\n2024-03-14,É,N1,9\n"
        "2024-03-15,É,EQ,6\n2024-03-15,É,N1,8\n2024-03-15,B,EQ,7\n"
    )
    assert cells(table)["É"] == {"2024-03-14": 5, "2024-03-15": 6}


@pytest.mark.parametrize("ticker", [{}, {"ticker": "KO"}])
def test_fields_down_a_column_are_no_tickers(read, candles, ticker):
    frame = candles(5)
    melted = frame.melt(ignore_index=False).assign(**ticker)
    assert read(melted.to_csv()).prices.to_dict() == {"KO": frame["Close"].to_dict()}


@pytest.mark.parametrize(
    "header",
    ["Name,A,B\nCurrency,USD,EUR", "Date,A,B\nExchange,NYSE,LSE", "Date,A,B\nWährung,USD,EUR"],
)
def test_a_further_header_row(read, header):
    assert list(read(f"{header}\n2024-03-14,5,6\n2024-03-15,5,7\n").prices) == ["A", "B"]


@pytest.mark.parametrize(
    "empty",
    ["", "[]", "No data", "Price,Close\nTicker,7203.T\nDate,\n", "Date,Close\n2024-03-14,null\n"],
)
def test_an_empty_download_is_left_out_with_a_serious_warning(tmp_path, empty):
    (tmp_path / "GONE.csv").write_text(empty)
    with pytest.raises(InputError, match=r"GONE\.csv"):
        read_price_files([tmp_path])
    (tmp_path / "KO.csv").write_text("Date,Close\n2024-03-14,5\n")
    table = read_price_files([tmp_path])
    assert list(table.prices) == ["KO"]
    assert table.notes[-1].severity == "serious" and "GONE.csv" in table.notes[-1].message


def test_an_unreadable_file_still_stops_its_folder(tmp_path):
    (tmp_path / "GS.csv").write_text("Date,Close\nsoon,5.5\nlater,5.6\n")
    (tmp_path / "KO.csv").write_text("Date,Close\n2024-03-14,5\n")
    with pytest.raises(InputError, match=r"GS\.csv"):
        read_price_files([tmp_path])
