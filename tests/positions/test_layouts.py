"""Layouts and spellings that brokers use, with made-up holdings."""

import pandas as pd
import pytest

from mhngarch.errors import InputError
from mhngarch.positions.read import read_holdings

KO_PUT = ("KO", "put", -5, 57.5, "2023-03-17")
BOOK = [("KO", "stock", 1200), KO_PUT]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "book.csv").write_text(text.lstrip("\n"))
        return read_holdings(tmp_path / "book.csv", **options)

    return read


def held(holdings):
    def terms(row):
        return (row.strike, f"{row.expiry:%Y-%m-%d}") if row.kind in ("call", "put") else ()

    return [(r.ticker, r.kind, r.quantity, *terms(r)) for r in holdings.table.itertuples()]


@pytest.mark.parametrize(
    "symbol",
    [
        *("KO230317P00057500", "KO    230317P00057500", ".KO230317P57.5", "-KO230317P57.5"),
        *("KO 17MAR23 57.5 P", "KO 03/17/2023 57.50 P", "KO US 03/17/23 P57.5 Equity"),
        *("KO Mar 17 '23 $57.5 Put", "KO MAR 17 2023 $57.5 PUT", "KO Mar17'23 57.5 PUT"),
        *("KO P57.50 17MAR23", "KO 17 MAR 23 57.5 PUT", "KO 3/17/2023 Put $57.50"),
        *("KO $57.5 Put 03/17/2023", "KO March 17, 2023 57.5 Put", "ko 2023-03-17 57.5 put"),
        *("PUT (KO) COCA COLA CO MAR 17 23 $57.5 (100 SHS)", "KO 230317 57.50P"),
    ],
)
def test_an_option_by_its_symbol_or_description(symbol, read):
    assert held(read(f'Symbol,Qty\nKO,1200\n"{symbol}",-5\n')) == BOOK


def test_a_day_a_year_and_a_strike_are_not_confused(read):
    text = "Symbol,Qty\nF 17 MAR 23 25 P,1\nF MAR 17 '23 25 P,1\nSPX 19 JAN 29 2050 C,1\n"
    assert held(read(text)) == [
        ("F", "put", 2, 25, "2023-03-17"),
        ("SPX", "call", 1, 2050, "2029-01-19"),
    ]


LAYOUTS = {
    "headings name the underlying": """
Position Statement for 55500011 (margin) on 12/28/22 17:00:00

Instrument,Qty,Days,Trade Price,Mark,P/L Day
KO,,,,,$12.00
COCA COLA CO COM,"+1,200",,55.00,60.00,$12.00
100 (Weeklys) 17 MAR 23 57.5 PUT,-5,79,1.10,.90,$0.00

OVERALL TOTALS,$12.00
AVAILABLE DOLLARS,"$44,000.00"
""",
    "a heading repeats its stock": """
Instrument,Qty,Mark
KO,+1200,60.00
COCA COLA CO COM,+1200,60.00
100 17 MAR 23 57.5 PUT,-5,.90
""",
    "a table for each kind, after the trades": """
Account Trade History
,Exec Time,Side,Qty,Symbol,Price
,12/5/22 10:00:00,BUY,+100,JPM,134.00

Equities
Symbol,Description,Qty,Trade Price,Mark,Mark Value
KO,COCA COLA CO,+1200,55.00,60.00,"$72,000.00"
,OVERALL TOTALS,,,,"$72,000.00"

Options
Symbol,Option Code,Exp,Strike,Type,Qty,Trade Price,Mark,Mark Value
KO,KO230317P57.5,17 MAR 23,57.5,PUT,-5,1.10,.90,($450.00)
,OVERALL TOTALS,,,,,,,($450.00)
""",
    "sections with subtotals, and options without symbols": """
Account Type,Account,Beginning mkt Value,Ending mkt Value
Individual,Z55500011,70000.00,71550.00

Symbol/CUSIP,Description,Quantity,Price,Beginning Value,Ending Value,Cost Basis
,
Z55500011
Stocks
KO,COCA COLA CO,1200.00000,60.00000,70000.00,72000.00,66000.00
SubTotal of Stocks,,,,,72000.00,66000.00,,,

Z55500011
Options
,PUT (KO) COCA COLA CO MAR 17 23 $57.5 (100 SHS),-5.00000,0.90000,unavailable,-450.00,550
SubTotal of Options,,,,,-450.00,550.00,,,
""",
    "lots beside their sum, and dividends with quantities": """
Open Positions,Header,DataDiscriminator,Asset Category,Symbol,Quantity,Close Price,Value
Open Positions,Data,Summary,Stocks,KO,1200,60,72000
Open Positions,Data,Lot,Stocks,KO,1000,60,60000
Open Positions,Data,Lot,Stocks,KO,200,60,12000
Open Positions,Data,Lot,Equity and Index Options,KO 17MAR23 57.5 P,-5,0.9,-450
Open Positions,Total,,,,,71550
Open Dividend Accruals,Header,Symbol,Ex Date,Quantity
Open Dividend Accruals,Data,KO,2022-11-30,1200
""",
    "accounts one below the other": """
Positions for all accounts

Individual ...011
Symbol,Qty (Quantity),Price,Price Chng % (Price Change %),Mkt Val (Market Value)
KO,700,$60.00,1%,"$42,000.00"
Account Total,--,--,--,"$42,000.00"

Joint ...012
Symbol,Qty (Quantity),Price,Price Chng % (Price Change %),Mkt Val (Market Value)
KO,500,$60.00,1%,"$30,000.00"
KO 03/17/2023 57.50 P,-5,$0.90,1%,-$450.00
Positions Total,,--,--,"$29,550.00"
"Prices are delayed, and for information only."
Data provided as is, without warranty
""",
    "a side instead of a sign": """
Underlying;Put/Call;Strike;Expiry;Side;Anzahl;Kurs
KO;;;;Long;1.200;60,00
KO;P;57,5;17.03.2023;Short;5;0,90
""",
    "aligned with spaces": """
ticker               quantity
KO                   1200
KO 17MAR23 57.5 P    (5)
""",
    "every line in one cell": '"ticker,quantity"\n"KO,1200"\n"KO230317P00057500,5-"\n',
    "a total above its rows": """
Ticker,Shares,Price,Value
Total,,,71550
KO,1000,60,60000
ko,200,60,12000
KO230317P00057500,-5,0.9,-450
""",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout(layout, read):
    holdings = read(LAYOUTS[layout])
    assert held(holdings) == BOOK and not holdings.notes


def test_tickers_that_look_like_something_else_are_stocks(read):
    tickers = ["CASH", "USD", "TOTAL", "SUM", "NOK", "NA", "EOS", "C", "7203", "BRK B", "PENNY"]
    rows = "".join(f"{ticker},10,{1 if ticker == 'PENNY' else 25},Cash\n" for ticker in tickers)
    assert held(read(f"Symbol,Quantity,Price,Type\n{rows}")) == [(t, "stock", 10) for t in tickers]


def test_what_cannot_be_valued_is_named_with_its_value(read):
    table = read("""
Symbol,Description,Quantity,Price,Market Value,Security Type
AGG,CORE US BOND ETF,10,97,970,Fixed Income
912796ZZ1,US TREASURY BILL,10000,98.5,9850,--
/ESH3,E-MINI,1,3800,190000,Future
./ESH3 EW3H3 230317P3500,,-1,50,-2500,FUTURES_OPTION
BTC,Bitcoin,0.5,16000,8000,Cryptocurrency
,PRIVATE FUND,3,100,300,
""").table
    assert table["kind"].tolist() == ["stock", *["other"] * 5]
    assert dict(zip(table["reason"], table["value"], strict=True)) == {
        "": 970,
        "a bond": 9850,
        "a future": 190000,
        "an option on a future": -2500,
        "a crypto asset": 8000,
        "a security without a ticker": 300,
    }
    pd.testing.assert_frame_equal(read_holdings(table).table, table)


def test_a_value_shows_an_options_multiplier_or_its_mark(read):
    holdings = read("""
Symbol,Quantity,Price,Value
SIE P140.00 17MAR23,2,300,3000
KO 17MAR23 57.5 P,-5,0.9,-500
SPXW230331C04000000,1,,5000
""")
    table = holdings.table
    assert table["multiplier"].tolist() == [5, 100, 100] and table["price"].tolist() == [300, 1, 50]
    assert table.loc[2, ["ticker", "settlement"]].tolist() == ["SPX", "close"]
    assert ["multiplier of 5" in note.message for note in holdings.notes] == [True, False]


def test_cash_in_a_table_of_balances(read):
    positions = "Symbol,CurrencyPrimary,Quantity\nKO,USD,10\n"
    balances = "CurrencyPrimary,FromDate,EndingCash\nBASE_SUMMARY,20221201,820\nUSD,20221201,820\n"
    assert held(read(positions + balances))[1:] == [("USD", "cash", 820)]
    holdings = read("""
Valuation as at,28-12-2022 17:00
Total cash:,"1,250.00"

Code,Stock,Units held,Price (pence),Value (£)
BP.,BP plc,"1,000",480.5,"4,805.00"
,Totals,,,"4,805.00"
""")
    assert held(holdings) == [("BP.", "stock", 1000), ("GBP", "cash", 1250)]
    assert holdings.table["price"][0] == 4.805 and holdings.date == pd.Timestamp("2022-12-28")


MIXED = """
Symbol,Currency,FXRateToBase,Quantity,Price,Value
KO,USD,1,100,60,6000
SAP,EUR,1.25,10,96,960
SAP 17MAR23 100 C,EUR,1.25,1,4,400
EUR,EUR,1.25,80,,
"""


@pytest.mark.parametrize("text", [MIXED, "Symbol,Quantity,Price\nKO,1,$60\nSAP,1,€96\n"])
def test_each_row_keeps_its_currency(text, read):
    holdings = read(text)
    first, *others = holdings.table["currency"]
    assert (first, set(others), holdings.currency) == ("USD", {"EUR"}, "")


def test_a_total_is_checked_in_its_own_currency_only(read):
    text = "Symbol,Currency,Qty,Price,Value\nENB,CAD,10,50,500\nTotal,CAD,,,500\nTotal,USD,,,370\n"
    assert read(text).currency == "CAD"
    with pytest.raises(InputError, match="total of 600"):
        read(text.replace(",,,500", ",,,600"))


def test_converted_prices_use_the_files_rates_or_leave_out_what_needs_one(read):
    holdings = read(MIXED, converted=True)
    assert held(holdings)[2:] == [("SAP", "call", 1, 125, "2023-03-17"), ("USD", "cash", 100)]
    assert holdings.table["value"].tolist() == [6000, 1200, 500, 100]
    assert holdings.currency == "USD" and "EUR at 1.25" in holdings.notes[0].message

    text = "Base Currency,USD\n" + MIXED.replace("FXRateToBase", "Beta")
    table = read(text, converted=True).table
    assert table["reason"].tolist() == ["", "", "an option in EUR", "cash in EUR"]
    assert table["value"].isna().tolist() == [False, True, True, True]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ticker,weight\nKO,0.5\n", "no column for quantity.*found are: ticker, weight"),
        ("ticker,amount\nKO,5000\n", "no column for quantity"),
        ("name,quantity\nCoca-Cola Co,5\n", "no tickers, only names"),
        ("ticker,quantity\nKO,$5000\n", "the quantity of KO is money"),
        ("ticker,quantity\n", "no positions"),
        ("ticker,quantity\nKO,1\nHD,\n", "line 3: HD has no quantity"),
        ("ticker,quantity\nKO,1\nHD,ten\n", "line 3: the quantity is 'ten'"),
        ("ticker,quantity\nKO,1\nHd,ten\nPG,1\n", "line 3: the quantity is 'ten'"),
        ("ticker,quantity\nKO,1\n,5\n", "line 3 has no ticker"),
        ("ticker,quantity\nKO,5\n,5\n", "line 3 has no ticker"),
        ("ticker,quantity\nKO,1,200\n", "more cells than the header"),
        ("ticker;quantity\nKO;1.200\n", "could be 1.200 or 1200"),
        ("ticker,quantity,price\nKO,1,-60\n", "price of KO must be positive"),
        ("ticker,quantity,side\nKO,-1,long\n", "marked long"),
        ("ticker,kind,quantity,strike\nKO,put,1,55\n", "option with no expiry"),
        ("ticker,kind,quantity,strike,expiry\nKO,put,1,55,03/04/2023\n", "date_order"),
        ("ticker,kind,quantity,strike,expiry\nKO,put,1,55,soon\n", "'soon', which is not a date"),
        ("ticker,quantity,implied_vol\nKO230317P00057500,1,25\n", "annual decimal"),
        ("Date,Action,Symbol,Quantity\n2022-12-05,Buy,KO,5\n", "lists trades"),
        ("Symbol,Qty,Price\nKO,5,60\n\nSymbol,Qty,Cost\nKO,5,50\n", "counted twice"),
    ],
)
def test_a_refusal_names_its_cause(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_table_that_is_left_out_is_named(read):
    holdings = read("Symbol,Qty\nKO,5\n\nSymbol,Held,Price,Value\nHD,5,300,1500\n")
    assert [note.message[:16] for note in holdings.notes] == ["book.csv, line 5"]
