"""Books and chains take their contracts' terms from one table, or ask for them."""

import warnings
from functools import cache
from pathlib import Path

import exchange_calendars
import pandas as pd
import pytest

import mhngarch
from mhngarch.book.matching import match_holdings
from mhngarch.book.terms import book_currency
from mhngarch.book.today import Today
from mhngarch.data.tickers import spellings_of
from mhngarch.errors import InputError
from mhngarch.positions.read import read_holdings
from mhngarch.positions.record import Holdings
from mhngarch.quotes import roots
from support.book_fits import book, option, stock, toy_prices
from support.option_quotes import black_quotes

BOOKS = Path(__file__).parent / "books"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@cache
def named_fit(index="SP500", first="KO", second="XOM", level=4000):
    """The toy fit under other names. Its stocks close at 100 on 2022-12-05."""
    prices = toy_prices().set_axis([index, first, second], axis=1) * [level / 100, 1, 1]
    with warnings.catch_warnings(action="ignore"):
        return mhngarch.fit(prices, index, progress=False)


def today_of(*names):
    fit = named_fit(*names)
    return Today(fit._joint, fit._checks)


def matched(source, *names, **options):
    return match_holdings(today_of(*names), read_holdings(source, **options), False)[0]


@pytest.mark.parametrize(
    ("names", "multiplier"),
    [
        ("SPX,KO,BRK.B,DJXW,OEX", 100),
        ("DAX,ODAX,^GDAXI", 5),
        ("SX5E,OESX,SMI,OSMI,^FTSE,UKX,CAC 40", 10),
        ("FTSE MIB,FTSEMIB.MI", 2.5),
        ("^N225,NK225", 1_000),
        ("TOPIX", 10_000),
        ("HSI", 50),
    ],
)
def test_usual_multipliers(names, multiplier):
    for name in names.split(","):
        assert read_holdings(book(option(ticker=name))).table["multiplier"].item() == multiplier


@pytest.mark.parametrize(
    "source",
    [
        BOOKS / "nifty_units.csv",
        *(book(option(ticker=name)) for name in ("SAP.DE", "BP.L", "TSX 60", "X.QA", "BTC-USD")),
        book(option(ticker="SAP", currency="EUR")),
        book(option("PE", ticker="RELIANCE")),
        book({"ticker": "BTC-19APR24-37500-C", "quantity": 1}),
    ],
)
def test_an_unknown_multiplier_outside_the_us_is_asked_for(source):
    with pytest.raises(InputError, match=r"multiplier of the option.*Add a column `multiplier`"):
        read_holdings(source)


@pytest.mark.parametrize("given", [{"multiplier": 1}, {"value": -10_500}])
def test_a_column_or_a_value_gives_the_multiplier(given):
    table = read_holdings(pd.read_csv(BOOKS / "nifty_units.csv").assign(**given)).table
    assert table[["multiplier", "value"]].to_numpy().tolist() == [[1, -10_500]]


def test_a_plain_ticker_trades_where_the_models_index_does():
    german = ("DAX", "SAP", "SIE", 14_000)
    with pytest.raises(InputError, match="multiplier of the options on SAP"):
        matched(book(option(ticker="SAP")), *german)
    cash = {"ticker": "Cash", "quantity": 5}
    table = matched(book(option(ticker="SAP", multiplier=100), cash), *german)
    assert table["currency"].tolist() == ["EUR", "EUR"] and table.index[1] == "EUR"


@pytest.mark.parametrize(
    ("index", "symbol", "terms"),
    [
        ("SP500", "KO230317P00100000", "american close shares"),
        ("SP500", "SPX230317P04000000", "european open cash"),
        ("SP500", "SPX230318P04000000", "european open cash"),
        ("SP500", "SPXW230317P04000000", "european close cash"),
        ("SP500", "SPX230324P04000000", "european close cash"),
        ("SP500", "SPX230316P04000000", "european close cash"),
        ("SP500", "SPX250417P04000000", "european open cash"),  # Before Good Friday
        ("SP500", "SPX260618P04000000", "european open cash"),  # Before Juneteenth
        ("SP500", "SPXW250417P04000000", "european close cash"),
        ("DJX", "DJXW230317P04000000", "european close cash"),
        ("OEX", "OEX230317P04000000", "american close cash"),
        ("^N225", "NK225 10MAR23 4000 P", "european open cash"),
        ("^SSMI", "OSMI P4000.00 17MAR23", "european open cash"),
        ("^STOXX50E", "OESX P4000.00 17MAR23", "european close cash"),
    ],
)
def test_a_book_gets_the_usual_terms(index, symbol, terms):
    row = matched(book({"ticker": symbol, "quantity": 1}), index).iloc[0]
    assert " ".join(row[["exercise", "settlement", "delivery"]]) == terms


def test_a_file_outranks_the_usual_terms():
    row = matched(book(option(ticker="KO", exercise="E", settlement="Cash"))).iloc[0]
    assert row[["exercise", "settlement", "delivery"]].tolist() == ["european", "close", "cash"]


@pytest.mark.parametrize(
    ("name", "calendar", "settlement"),
    [
        ("DJXW", "XNYS", "close"),
        ("SMI", "XSWX", "open"),
        ("FTSE MIB", "XMIL", "open"),
        ("ASX 200", "XASX", "open"),
        ("TSX 60", "XTSE", "open"),
    ],
)
def test_a_chain_gets_the_same_terms(name, calendar, settlement):
    quotes = mhngarch.read_quotes(black_quotes(name, shares=[1]))
    terms = quotes[["calendar", "exercise", "settlement"]].drop_duplicates()
    assert terms.to_numpy().tolist() == [[calendar, "european", settlement]]


def test_every_market_has_a_calendar():
    assert set(roots._MARKETS) <= set(exchange_calendars.get_calendar_names())


def test_a_root_finds_its_underlying():
    puts = matched(BOOKS / "eurex_root.csv", "DAX", "SAP", "SIE", 14_000)
    assert puts[["ticker", "quantity", "multiplier"]].to_numpy().tolist() == [["DAX", -4, 5]]
    shares = matched(BOOKS / "class_share_without_dot.csv", "SP500", "BRK-B")
    assert shares[["ticker", "quantity"]].to_numpy().tolist() == [["BRK-B", 10]]
    assert spellings_of("BRK.B", ["BRKB"]) == ["BRKB"]
    assert spellings_of("META", ["MET-A", "meta"]) == ["meta"]
    assert not spellings_of("BPL", ["BP.L"])


@pytest.mark.parametrize(
    "source",
    [
        BOOKS / "adjusted_root_put.csv",
        BOOKS / "adjusted_root_call.csv",
        book({"ticker": "KO1230317P00006000", "quantity": 1}),
        book({"ticker": "KO", "option code": "KO1230317P6", "quantity": 1}),
        book(option(ticker="KO1", underlying="KO")),
        book({"ticker": "PEP2 17MAR23 6 P", "underlying": "KO", "quantity": 1}),
    ],
)
def test_an_adjusted_contract_is_not_valued(source):
    with pytest.raises(InputError, match="an adjusted contract"):
        matched(source)


def test_an_adjusted_contract_does_not_net_against_the_standard_one():
    symbols = ["KO1   230317P00060000", "KO    230317P00060000"]
    frame = pd.DataFrame({"symbol": symbols, "underlying": "KO", "quantity": [-2, 2]})
    assert read_holdings(frame).table["kind"].tolist() == ["other", "put"]


def test_a_digit_in_a_foreign_ticker_marks_no_adjustment():
    row = {"ticker": "VOW3 17MAR23 100 P", "underlying": "VOW3", "quantity": 1, "multiplier": 100}
    assert matched(book(row), "DAX", "VOW3")["kind"].tolist() == ["put"]


@pytest.mark.parametrize(
    ("index", "row"),
    [
        ("^DJI", stock(ticker="DJIA")),
        ("^DJI", stock(ticker="DJIA", price=22)),
        ("DJIA", stock(ticker="DJIA", price=22)),
        ("^DJI", option(ticker="DJIA", strike=22)),
        ("^GDAXI", stock(ticker="DAX", price=26)),
    ],
)
def test_a_fund_is_not_the_index_of_the_same_name(index, row):
    with pytest.raises(InputError, match="a fund or a stock without prices"):
        matched(book(row), index)


@pytest.mark.parametrize(
    "row",
    [stock(ticker="DJI"), stock(ticker="DJIA", price=4000), option("put", 3900, ticker="DJIA")],
)
def test_the_index_itself_can_be_held(row):
    assert matched(book(row), "^DJI")["ticker"].tolist() == ["^DJI"]


@pytest.mark.parametrize(
    ("ticker", "columns", "pounds", "is_a_guess"),
    [
        ("BP", {"price": 100, "currency": "GBX"}, 1_000, False),
        ("BP", {"price": 100, "currency": "GBp", "value": 1_000}, 1_000, False),
        ("BP", {"price": 100, "currency": "GBX", "value": 100_000}, 1_000, False),
        ("BP", {"Price (pence)": 100}, 1_000, False),
        ("BP", {"currency": "GBX"}, 1_000, False),
        ("BP.L", {"price": 1, "currency": "GBP"}, 1_000, False),
        ("BP.L", {}, 1_000, True),
        ("BP", {"price": 10_000, "currency": "GBX"}, 100_000, False),
        ("BP.L", {"price": 100, "currency": "GBP"}, 100_000, False),
        ("BP.L", {"currency": "GBP"}, 100_000, True),
    ],
)
def test_a_book_in_pence_is_worth_pounds_in_either_unit_of_the_model(
    ticker, columns, pounds, is_a_guess
):
    source = book(stock(1_000, ticker, **columns))
    for given in (source, mhngarch.read_positions(source)):
        table, _, notes = match_holdings(today_of("^FTSE", ticker), read_holdings(given), False)
        row = table.iloc[0]
        assert (row["quantity"] * row["multiplier"] * 100, row["currency"]) == (pounds, "GBP")
        assert not abs(row["price"] - 100) > 1e-9 and bool(notes) == is_a_guess


def test_an_option_in_pence_keeps_its_strike_and_matching_twice_changes_nothing():
    put = option("put", 95, ticker="BP.L", price=2.5, currency="GBX", multiplier=1_000)
    today = today_of("^FTSE", "BP.L")
    once = matched(book(put, stock(ticker="BP.L", currency="GBX")), "^FTSE", "BP.L")
    assert once.iloc[0][["strike", "price", "multiplier", "value"]].tolist() == [95, 2.5, 10, 25]
    twice, _, notes = match_holdings(today, Holdings(once), False)
    pd.testing.assert_frame_equal(twice, once)
    assert not notes


def test_foreign_cash_does_not_lend_its_currency_to_the_stocks():
    holdings = read_holdings(BOOKS / "foreign_cash.csv")
    table = match_holdings(today_of(), holdings, False)[0]
    assert table["currency"].to_dict() == {"KO": "USD", "EUR": "EUR"}
    assert book_currency(today_of(), holdings, table) == "USD"
    assert set(matched(BOOKS / "foreign_cash.csv", converted=True)["currency"]) == {"EUR"}


def test_a_dollar_sign_is_the_dollar_of_the_tickers_market():
    rows = [stock(ticker="BHP.AX", price="$45"), {"ticker": "Cash", "value": "$5"}]
    assert read_holdings(book(*rows)).table["currency"].tolist() == ["AUD", "AUD"]


def test_two_listings_of_a_ticker_do_not_share_one_series():
    with pytest.raises(InputError, match="held in several currencies"):
        matched(book(stock(ticker="KO", currency="USD"), stock(ticker="KO", currency="CAD")))


def test_what_is_left_out_is_summed_by_currency():
    rows = [stock(ticker=t, price=10, currency=c) for t, c in [("A", "USD"), ("B", "EUR")]]
    (note,) = match_holdings(today_of(), read_holdings(book(stock(ticker="KO"), *rows)), True)[2]
    assert "worth 1,000 EUR and 1,000 USD gross" in note.message


@pytest.mark.parametrize("ticker", ["CE", "PE"])
def test_a_us_stock_named_like_an_indian_right_has_us_options(ticker):
    terms = {"quantity": 1, "kind": "call", "strike": 100, "expiry": "2023-03-17"}
    held = mhngarch.read_positions(pd.DataFrame([{"ticker": ticker} | terms]))
    assert held["multiplier"].tolist() == [100] and held["exercise"][0] != "european"
