"""Calendars, the year that suits them, and underlyings that are refused."""

import numpy as np
import pandas as pd
import pytest

from mhngarch import InputError, calibrate, load_calibration, read_quotes
from mhngarch.quotes.sample import Conventions, standard_sample
from support.option_quotes import black_quotes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def warning_of(quotes, **conventions):
    notes = standard_sample(read_quotes(quotes), Conventions(**conventions)).notes
    return " ".join(note.message for note in notes if note.kind == "wrong_calendar")


@pytest.mark.parametrize(
    ("ticker", "exchange"),
    [
        *(("DAX Index", "XEUR"), ("^N225", "XTKS"), ("RELIANCE.NS", "XBOM"), ("BTC-USD", "24/7")),
        *(("BRK.B", "XNYS"), ("BTC", "XNYS"), ("T", "XNYS")),
    ],
)
def test_the_calendar_follows_the_underlying_even_if_it_is_renamed(ticker, exchange):
    chain = read_quotes(read_quotes(black_quotes(ticker), ticker="MINE"))
    assert Conventions().of(chain).exchange == exchange


def test_expiries_that_do_not_suit_the_calendar_are_reported():
    assert "it trades on XEUR's" in warning_of(black_quotes("SX5E"), exchange="XNYS")
    assert "no session on 2024-07-04" in warning_of(black_quotes(expiries=["2024-07-04"]))
    thursdays = ["2024-04-25", "2024-05-30", "2024-06-27"]
    assert "end of a week" in warning_of(black_quotes(expiries=thursdays))
    saturdays = ["2008-04-19", "2008-05-17", "2008-06-21"]
    assert not warning_of(black_quotes(date="2008-03-20", expiries=saturdays))


def test_the_calendar_and_the_year_agree_whichever_is_given():
    for given in ({"exchange": "24/7"}, {"days_per_year": 365}):
        sample = standard_sample(read_quotes(black_quotes()), Conventions(**given))
        np.testing.assert_allclose(sample.quotes["market_vol"], 0.25)
    assert "is 365, which does not suit" in warning_of(black_quotes("SPX"), days_per_year=365)
    assert Conventions(days_per_year=245).of(read_quotes(black_quotes("NKY"))).days_per_year == 245


@pytest.mark.parametrize("date", ["1996-06-03", "1997-01-02"])
def test_a_date_before_the_calendar_is_refused(date, tmp_path):
    quotes = black_quotes("NKY", date=date, expiries=["1997-03-14"])
    with pytest.raises(InputError, match="Check the quote date"):
        calibrate(quotes)
    quotes.drop(columns="date").to_csv(tmp_path / f"{date}.csv")
    with pytest.raises(InputError, match="Check the quote date"):
        read_quotes(tmp_path / f"{date}.csv")


def test_each_chain_keeps_its_calendar_and_vix_is_refused_alone(tmp_path):
    names = ("SPX", "SX5E", "^VIX", "VIXW")
    quotes = pd.concat(black_quotes(name, shares=[0.9, 0.95, 1, 1.05, 1.1]) for name in names)
    result = calibrate(quotes, methods="gaussian")
    refusals = result.warnings.query("kind == 'refused_chain'")["message"]
    assert len(refusals) == 1 and "options on its futures" in refusals.iloc[0]
    result.save(tmp_path / "saved.json")
    carried = load_calibration(tmp_path / "saved.json").carry(quotes.query("ticker == 'SX5E'"))
    assert result.quotes.groupby("ticker")["days"].min().to_dict() == {"SPX": 25, "SX5E": 24}
    assert carried.quotes["days"].min() == 24
