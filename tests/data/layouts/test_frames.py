"""Frames in the shapes that yfinance returns."""

import pandas as pd
import pytest

from mhngarch.data.layouts.frames import closes_of
from mhngarch.errors import InputError


@pytest.mark.parametrize("tickers", [["KO"], ["LOW"], ["^DJI", "LOW", "OPEN", "7203.T"]])
@pytest.mark.parametrize("by_field", [True, False])
@pytest.mark.parametrize("names", [["Ticker", "Price"], None])
def test_a_download(candles, tickers, by_field, names):
    parts = {ticker: candles(40, seed) for seed, ticker in enumerate(tickers)}
    adjusted = {name: own.assign(**{"Adj Close": own["Close"] / 2}) for name, own in parts.items()}
    frame = pd.concat(adjusted, axis=1, names=names)
    table = closes_of(frame.swaplevel(axis=1).sort_index(axis=1) if by_field else frame)
    assert table.prices.to_dict() == {name: own["Close"].to_dict() for name, own in parts.items()}
    assert "'Close', not the one adjusted for dividends" in table.notes[0].message


def test_a_history_keeps_its_exchanges_dates(candles):
    frame = candles(40).assign(Dividends=0.0, **{"Stock Splits": 0.0})
    table = closes_of(frame.tz_localize("Asia/Tokyo"))
    assert table.prices.to_dict() == {"Close": frame["Close"].to_dict()}
    assert "yfinance adjusts for dividends" in table.notes[0].message


def test_a_failed_ticker_stays_as_an_empty_column(candles):
    frame = pd.concat({"KO": candles(40), "GONE": candles(40) * float("nan")}, axis=1)
    assert closes_of(frame).prices.count().to_dict() == {"KO": 40, "GONE": 0}
    with pytest.raises(InputError, match="no prices"):
        closes_of(frame[:0])


@pytest.mark.parametrize(
    "names", ["DJI KO BRK-B WBA", "PRC LOW OPEN MAX", "Value Growth Price Gold", [0, 1, 2, 3]]
)
def test_closes_pass_unchanged(walks, names):
    frame = walks.set_axis(names.split() if isinstance(names, str) else names, axis=1)
    table = closes_of(frame)
    assert table.prices is frame and not table.notes


def test_fields_are_refused_only_if_the_close_cannot_be_told(candles):
    frame = candles(100)
    assert closes_of(frame.set_axis(list("ohlcv"), axis=1)).prices["c"].equals(frame["Close"])
    for unclear in (
        frame.set_axis(["Nyitó", "Felső", "Alsó", "Záró", "Forg"], axis=1),
        frame.drop(columns="Close"),
        pd.concat({"KO": frame[["Open", "Volume"]]}, axis=1),
    ):
        with pytest.raises(InputError, match="Select the closes"):
            closes_of(unclear)
