"""Each market's usual terms, whose rates a chain may borrow, and files that hide their terms."""

import pandas as pd
import pytest

from mhngarch import calibrate, read_quotes
from mhngarch.errors import DataWarning, InputError
from mhngarch.quotes.rates import with_lent_rates
from support import ROOT
from support.option_quotes import black_quotes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FILES = ROOT / "tests/quotes/awkward"
BARCHART = "$spx-options-exp-2024-06-21-monthly-near-the-money-stacked-03-14-2024.csv"
AT_THE_CLOSE = """OESX ODAX ESTX50 SX7E SXXP MDAX AEX OMXS30 OMX HSCEI HSCE HSTECH NSEBANK
    MIDCPNIFTY BSESN BANKEX KOSPI2 KS200 TAIEX TXO TWII CSI300 SSE50 XEO ^AEX RELIANCE.NS TCS.BO"""
AT_THE_OPEN = "NK225 ^N225 NKY TOPIX FTSEMIB FTSEMIB.MI SSMI OSMI XJO AXJO AS51 TSX60 SPTSX60"


def terms(quotes):
    (only,) = set(quotes[["exercise", "settlement"]].itertuples(index=False, name=None))
    return only


@pytest.mark.parametrize(
    ("names", "usual"),
    [
        (AT_THE_CLOSE, ("european", "close")),
        (AT_THE_OPEN, ("european", "open")),
        ("OEX SPY AAPL SAP.DE 7203.T BRK.B", ("american", "close")),
    ],
)
def test_known_roots_get_their_usual_terms(names, usual):
    quotes = read_quotes(pd.concat(black_quotes(name, shares=[1]) for name in names.split()))
    assert terms(quotes) == usual


def test_a_column_outranks_the_usual_terms():
    stated = black_quotes("NK225").assign(exercise="american", settlement="close")
    assert terms(read_quotes(stated)) == ("american", "close")


def test_stock_options_are_european_however_a_file_shows_that_they_are_indian(tmp_path):
    plain = black_quotes("RELIANCE")
    marked = plain.replace({"kind": {"call": "CE", "put": "PE"}})
    plain.drop(columns="ticker").to_csv(saved := tmp_path / "option-chain-ED-RELIANCE-x.csv")
    for quotes in (read_quotes(marked), read_quotes(plain, exchange="XBOM"), read_quotes(saved)):
        assert terms(quotes)[0] == "european" and set(quotes["calendar"]) == {"XBOM"}
    old = black_quotes("RELIANCE.NS", date="2010-03-15", expiries=["2010-04-29"])
    assert terms(read_quotes(old))[0] == terms(read_quotes(plain))[0] == "american"


@pytest.mark.parametrize(
    ("stock", "indexes", "exchange", "lender"),
    [
        ("AAPL", ["NK225"], "auto", ""),
        ("AAPL", ["^N225"], "XNYS", ""),
        ("AAPL", ["^N225", "SPX", "DAX"], "auto", "SPX"),
        ("BRK.B", ["SPX"], "auto", "SPX"),
        ("7203.T", ["SPX", "^N225"], "auto", "^N225"),
        ("WALMEX.MX", ["SPX"], "auto", ""),
        ("MC.PA", ["SPX", "OESX"], "auto", "OESX"),
        ("SAP", ["SPX", "DAX"], "XEUR", "DAX"),
    ],
)
def test_rates_are_borrowed_only_within_a_market(stock, indexes, exchange, lender):
    quotes = read_quotes(pd.concat(black_quotes(name) for name in (stock, *indexes)))
    own = with_lent_rates(quotes, exchange).query("ticker == @stock")
    assert set(own["lender"]) == {lender} and own["lent_discount"].notna().all() == bool(lender)


def test_a_nikkei_chain_leaves_an_american_stocks_volatilities_as_they_are():
    stock = pd.read_csv(ROOT / "tests/reference/american_chains.csv")
    stock = stock[stock["ticker"] == "R5.5_Q0_V20"].assign(ticker="AAPL")
    stock = stock.assign(bid=stock["price"], ask=stock["price"])
    both = pd.concat([stock, black_quotes("^N225", rate=0.0)])
    alone, beside = (
        calibrate(quotes, methods="gaussian", rate=0.055).quotes.query("ticker == 'AAPL'")
        for quotes in (stock, both)
    )
    assert list(beside["market_vol"]) == pytest.approx(list(alone["market_vol"]))


def test_a_header_with_a_name_that_no_row_has_is_read_and_monthly_spx_settles_at_the_open(tmp_path):
    with pytest.warns(DataWarning, match="one more name in its header"):
        quotes = read_quotes(FILES / BARCHART)
    assert len(quotes) == 24 and terms(quotes) == ("european", "open")
    assert quotes.iloc[0][["strike", "kind", "bid", "ask"]].tolist() == [
        2750,
        "call",
        306.61,
        307.61,
    ]
    text = (FILES / BARCHART).read_text()
    (weekly := tmp_path / BARCHART.replace("monthly", "weekly")).write_text(text)
    assert terms(read_quotes(weekly)) == ("european", "close")


def test_a_shift_among_the_prices_is_still_refused(tmp_path):
    text = "date,expiry,strike,bid,last,ask,type\n" + "2024-03-14,2024-04-19,100,1,2,Call\n" * 3
    (tmp_path / "chain.csv").write_text(text)
    with pytest.raises(InputError):
        read_quotes(tmp_path / "chain.csv")


def test_roots_numbered_by_the_week_of_the_month_are_standard(tmp_path):
    quotes = read_quotes(FILES / "omon_weekly_roots.csv", "2024-03-14")
    assert len(quotes) == 50 and set(quotes["ticker"]) == {"ACM"} and not quotes.attrs["notes"]
    text = (FILES / "omon_weekly_roots.csv").read_text().replace("ACM4", "ACM7")
    (tmp_path / "mini.csv").write_text(text)
    assert read_quotes(tmp_path / "mini.csv", "2024-03-14")["nonstandard"].sum() == 10


@pytest.mark.parametrize("ticker", [None, "NIFTY"])
@pytest.mark.parametrize("start", ["NIFTY24425", "NIFTY24APR", "NSE:NIFTY25APR24"])
def test_nse_symbols_name_one_european_chain(start, ticker):
    frame = pd.read_csv(FILES / "chain_nse_symbols.csv")
    frame["symbol"] = frame["symbol"].str.replace("NIFTY24425", start)
    quotes = read_quotes(frame, "2024-03-14", ticker)
    assert len(quotes) == 24 and set(quotes["ticker"]) == {"NIFTY"}
    assert terms(quotes)[0] == "european"


def test_an_effective_date_outranks_a_stray_last_trade():
    quotes = read_quotes(FILES / "SPX_2024-03-14_effective_date.csv")
    assert set(quotes["date"]) == {pd.Timestamp("2024-03-14")}
    assert not any("taken to be of" in note for note in quotes.attrs["notes"])


def test_reading_the_quotes_twice_keeps_every_row_and_count():
    frame = pd.read_csv(FILES / "chain_minis.csv")
    once = read_quotes(pd.concat([frame, frame[:3]]))
    twice = read_quotes(once)
    pd.testing.assert_frame_equal(once, twice)
    dropped = calibrate(once, methods="gaussian").dropped.set_index("reason")["quotes"]
    assert (dropped["mini or adjusted"], dropped["repeated"], twice.attrs["notes"]) == (28, 3, [])


def test_quotes_that_are_edited_after_reading_are_checked_again():
    quotes = read_quotes(black_quotes("SPX"))
    quotes.loc[3, "strike"] = -1
    with pytest.raises(InputError, match="positive number"):
        calibrate(quotes, methods="gaussian")
