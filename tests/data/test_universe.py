import numpy as np
import pandas as pd
import pytest

from mhngarch.data.price_table import PriceTable
from mhngarch.data.universe import nearest_ticker_hint, select_universe
from mhngarch.errors import InputError
from mhngarch.output.notes import Note


def select(prices, index="DJI", notes=(), **choices):
    table = PriceTable(prices, dict.fromkeys(prices, "mine.csv"), notes)
    return select_universe(table, index, **choices)


def findings(universe):
    return {(note.kind, note.ticker) for note in universe.notes}


def test_order_and_inclusive_window(walks):
    universe = select(walks, tickers=["WBA", "DJI", "KO"], start="2021-01-05", end="2022-03-01")
    expected = walks.loc["2021-01-05":"2022-03-01", ["DJI", "WBA", "KO"]]
    pd.testing.assert_frame_equal(universe.prices, expected, check_freq=False)
    assert universe.available == ("DJI", "KO", "BRK-B", "WBA")
    assert universe.notes == ()


def test_the_index_is_the_calendar_and_holes_are_reported(walks):
    walks.iloc[100, 0] = walks.iloc[:30, 1] = walks.iloc[200:202, 2] = walks.iloc[-9:, 3] = np.nan
    universe = select(walks)
    assert list(universe.prices.index) == list(walks.index.delete(100))
    assert universe.prices.isna().sum().tolist() == [0, 30, 2, 9]
    assert findings(universe) == {
        ("late_listing", "KO"),
        ("gap", "BRK-B"),
        ("delisting", "WBA"),
        ("off_calendar", ""),
    }


def test_250_returns_are_needed(walks):
    walks.iloc[:149, 1] = walks.iloc[:150, 3] = np.nan
    universe = select(walks)
    assert list(universe.prices) == ["DJI", "KO", "BRK-B"]
    assert ("too_short", "WBA") in findings(universe)
    with pytest.raises(InputError, match=r"WBA in mine\.csv has 249 daily returns"):
        select(walks, tickers=["KO", "WBA"])
    with pytest.raises(InputError, match=r"The index WBA in mine\.csv has 249"):
        select(walks, "WBA")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda p: p["KO"].mask(p.index == "2021-03-01", 0), "is 0 on 2021-03-01"),
        (lambda p: p["KO"].mask(p.index == "2021-03-01", -4), "is -4 on 2021-03-01"),
        (lambda p: p["KO"].pct_change(), "looks like returns"),
        (lambda p: 100 * p["KO"].pct_change(), "looks like returns"),
        (lambda p: 1 + p["KO"].pct_change(), "looks like returns"),
        (lambda p: p["KO"].where(p.index.is_month_end), "is monthly"),
        (lambda p: p["KO"].where(p.index.day_of_week == 4), "is weekly"),
        (lambda p: 5.0, "is constant at 5 from 2021-01-04"),
        (lambda p: (p["DJI"] / 10).round(2), "is identical to the index"),
    ],
)
def test_a_bad_series_stops_the_run_only_if_it_is_used(walks, spoil, message):
    walks["KO"] = spoil(walks)
    with pytest.raises(InputError, match=rf"KO in mine\.csv {message}"):
        select(walks)
    assert list(select(walks, tickers=["WBA"]).prices) == ["DJI", "WBA"]
    assert ("excluded", "KO") in findings(select(walks, exclude=["KO"]))


def test_a_price_near_one_and_a_bad_cell_outside_the_window_pass(walks):
    walks["KO"] /= walks["KO"].median()
    walks.iloc[0, 3] = -1
    assert select(walks, start="2021-01-05").notes == ()


@pytest.mark.parametrize(("step", "message"), [("MS", "monthly"), ("h", "intraday")])
def test_other_frequencies(walks, step, message):
    with pytest.raises(InputError, match=message):
        select(walks.set_axis(pd.date_range("1990", periods=400, freq=step)))


@pytest.mark.parametrize("ratio", [2, 4, 1.5, 0.1])
def test_splits_are_warned_of_and_left_alone(walks, ratio):
    walks.loc["2021-06-01":, "KO"] /= ratio
    universe = select(walks)
    (note,) = universe.notes
    assert (note.kind, note.ticker, note.warning) == ("split", "KO", True)
    assert "2021-06-01" in note.message
    assert universe.prices["KO"].tolist() == walks["KO"].tolist()


def test_filled_weekends_and_long_holes_are_warned_of(walks):
    assert findings(select(walks.asfreq("D").ffill())) == {("calendar", "DJI")}
    assert findings(select(walks.drop(walks.index[50:80]))) == {("calendar", "DJI")}


@pytest.mark.parametrize("index", ["^DJI", "INDU Index", "DJIA", ".DJI", "dji"])
def test_other_spellings_are_taken_under_the_name_asked_for(walks, index):
    notes = (Note("column", "BRK-B", "", False), Note("column", "KO", "", False))
    universe = select(walks, index, notes, tickers=["BRK.B"])
    assert list(universe.prices) == [index, "BRK.B"]
    assert findings(universe) == {("column", "BRK.B"), ("spelling", index), ("spelling", "BRK.B")}


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"tickers": ["WBAA"]}, r"WBAA is not in mine\.csv\. Did you mean WBA\?"),
        ({"index": "BRK/B"}, r"could be BRK-B or BRK\.B"),
        ({"exclude": ["^DJI"]}, "which is the index"),
        ({"start": "1/2/2021"}, "`start`"),
        ({"start": "2022-01-01", "end": "2021-01-01"}, "is after"),
        ({"start": "2030-01-01"}, "run from 2021-01-04"),
    ],
)
def test_bad_choices(walks, choices, message):
    with pytest.raises(InputError, match=message):
        select(walks.assign(**{"BRK.B": walks["KO"]}), **choices)


def test_the_hint_lists_the_tickers_when_none_is_near():
    assert nearest_ticker_hint("ZZZ", ["KO", "GS"]) == "The tickers are KO, GS."
