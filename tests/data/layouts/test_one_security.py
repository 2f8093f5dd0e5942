"""Among many headers that could all be tickers, one security's fields are still noticed."""

import mhngarch
from mhngarch.data.layouts.one_security import field_names


def test_a_candle_is_found_among_twenty_tickers():
    prices = mhngarch.sample_prices()
    columns = {name: prices[name].to_numpy()[1:] for name in prices.columns[1:]}
    assert field_names(columns) == []
    ends = prices["SP500"].to_frame("C").assign(O=prices["SP500"].shift()).iloc[1:]
    candle = ends.assign(H=1.002 * ends.max(axis=1), L=0.998 * ends.min(axis=1))
    assert field_names(columns | {name: candle[name].to_numpy() for name in "OHLC"}) == [*"OHLC"]
