"""Symbols, headings and names of columns, and OptionMetrics' exports."""

import pandas as pd
import pytest

from mhngarch import DataWarning, InputError, read_quotes
from mhngarch.quotes.symbols import parse_symbols
from support.option_quotes import black_quotes

pytestmark = pytest.mark.filterwarnings("ignore::mhngarch.errors.DataWarning")
KEYS = ["ticker", "expiry", "strike", "kind"]


@pytest.fixture
def read(tmp_path):
    def written(text, name="quotes.csv", **options):
        (tmp_path / name).write_text(text)
        return read_quotes(tmp_path / name, **options)

    return written


def assert_same(quotes, expected):
    expected = expected.astype({"expiry": "datetime64[s]"}).sort_values(KEYS, ignore_index=True)
    pd.testing.assert_frame_equal(quotes[[*KEYS, "bid", "ask"]], expected[[*KEYS, "bid", "ask"]])


def test_symbols_of_many_vendors():
    symbols = [
        *("KO240419P00062500", "O:KO240419P00062500", "KO \xa0  240419P00062500", ".KO240419P62.5"),
        *("-KO240419P62.5", "KO 4/19/24 P62.5", "KO US 04/19/24 P62.5 Equity", "KO19APR24P62.5"),
        *("KO 04/19/2024 62.50 P", "KO|20240419|62.50P", "KO-19APR24-62.5-P", "KO 19APR24 62.5 PE"),
        *("KO-USD-240419-62.5-P", "OPTSTKKO19-04-2024PE62.50"),
    ]
    parts = parse_symbols(pd.Series(symbols))[["root", "expiry", "kind", "strike"]]
    assert parts.drop_duplicates().to_numpy().tolist() == [
        ["KO", pd.Timestamp("2024-04-19"), "put", 62.5]
    ]
    assert parse_symbols(pd.Series(["KO", None, "KO241399P00062500"]))["expiry"].isna().all()


def test_thinkorswim_with_its_underlying_and_an_adjusted_series(read):
    header = ",,Volume,BID,BX,ASK,AX,Exp,Strike,BID,BX,ASK,AX,Volume,,"
    quotes = read(
        f"""Stock quote and option quote for KO on 3/4/24 07:00:00

UNDERLYING
LAST,LX,Net Chng,BID,BX,ASK,AX
61.25,N,0,61.2,N,61.3,N

19 APR 24  (46)  100
{header}
,,"1,200",1.5,Q,1.6,Q,19 APR 24,62.5,<empty>,,2.2,Q,3,,

19 APR 24  (46)  100/25 (US$ 3)
{header}
,,7,4.5,Q,4.6,Q,19 APR 24,62.5,1,Q,1.2,Q,3,,
"""
    )
    assert quotes["ask"].tolist() == [1.6, 2.2] and quotes["nonstandard"].sum() == 2
    assert quotes[["ticker", "date", "spot"]].iloc[0].tolist() == [
        "KO",
        pd.Timestamp("2024-03-01"),
        61.25,
    ]


def test_nses_download_has_its_expiry_and_underlying_in_its_name(read):
    text = """CALLS,,PUTS
,OI,LTP,BID QTY,BID,ASK,ASK QTY,STRIKE,BID QTY,BID,ASK,ASK QTY,LTP,OI,
,"2,54,729",-,65,"1,012.00","1,016.25",65,"23,000.00",50,6.55,6.60,50,-,-,
"""
    name = "option-chain-ED-NIFTY-25-Apr-2024.csv"
    row = read(text, name, date="2024-04-01").iloc[0]
    assert row[[*KEYS, "bid"]].tolist() == [
        "NIFTY",
        pd.Timestamp("2024-04-25"),
        23000,
        "call",
        1012,
    ]
    with pytest.raises(InputError, match=r"on which day.*found are: OI, LTP.*date=NAME"):
        read(text, name)
    with pytest.raises(InputError, match=r"no column for expiry.*found are: OI.*expiry=NAME"):
        read(text, "NIFTY_2024-04-01.csv", date="2024-04-01")


def test_headings_give_the_expiry_and_symbols_the_side(read):
    text = "Strike,Bid,Ask,Bid,Ask\n19-Apr-24 (36d)\n60,3,4,1,2\n21-Jun-24 (99d)\n60,5,6,3,4\n"
    quotes = read(text, date="2024-03-14")
    assert quotes["expiry"].dt.month.tolist() == [4, 4, 6, 6] and quotes["bid"].tolist() == [
        3,
        1,
        5,
        3,
    ]
    text = "Ticker,Bid,Ask,Ticker,Bid,Ask\nKO 4/19/24 P60,1,2,KO 4/19/24 C60,3,4\n"
    assert read(text, date="2024-03-14").set_index("kind")["bid"].to_dict() == {"call": 3, "put": 1}


def test_a_column_counts_only_if_its_cells_suit_its_name():
    plain = black_quotes("KO")
    odd = plain.rename(columns={"kind": "side", "expiry": "maturity", "ticker": "symbol"}).assign(
        type="option",
        expiration="monthly",
        style="vanilla",
        settlement=plain["bid"],
        underlying=99.5,
    )
    assert_same(quotes := read_quotes(odd), plain)
    assert quotes[["settlement", "exercise", "spot"]].iloc[0].tolist() == [
        "close",
        "american",
        99.5,
    ]


def test_time_stamps_date_one_snapshot_or_tell_several_apart():
    plain = black_quotes().drop(columns="date")
    stale = ["2024-03-12 10:00"] + ["2024-03-16 11:00"] * (len(plain) - 1)
    assert set(read_quotes(plain.assign(timestamp=stale))["date"].dt.day) == {15}
    days = pd.concat(plain.assign(timestamp=f"2024-03-{day} 16:00") for day in (13, 14))
    assert set(read_quotes(days)["date"].dt.day) == {13, 14}


GERMAN = {"expiry": "Verfall", "strike": "Basis", "kind": "Art", "bid": "Geld", "ask": "Brief"}


def test_users_name_the_columns():
    plain = black_quotes()
    german = plain.rename(columns=GERMAN)
    with pytest.raises(InputError, match=r"found are: ticker, date, Verfall.*--quote-columns"):
        read_quotes(german)
    assert_same(read_quotes(german, columns=GERMAN), plain)
    assert_same(read_quotes(german, columns=GERMAN | {"bid": 6, "ask": "BRIEF"}), plain)
    assert_same(
        read_quotes(plain.assign(real=plain["bid"], bid=0.0), columns={"bid": "real"}), plain
    )
    wide = plain.pivot(index=["ticker", "date", "expiry", "strike"], columns="kind")
    sides = {"call_bid": "w", "put_bid": "x", "call_ask": "y", "put_ask": "z"}
    assert_same(read_quotes(wide.set_axis(list("wxyz"), axis=1), columns=sides), plain)
    for columns, cause in (
        ({"spot": "Kurs"}, "no column 'Kurs' for spot. The columns found"),
        ({"Basis": "strike"}, "meaning is one of date, expiry"),
        (["Basis"], "must map meanings to headers"),
    ):
        with pytest.raises(InputError, match=cause):
            read_quotes(plain, columns=columns)


def exported(quotes, secid, root=None, **columns):
    expiry, side = pd.to_datetime(quotes["expiry"]), quotes["kind"].str[0].str.upper()
    strike = (1000 * quotes["strike"]).round().astype(int)
    symbol = (root or quotes["ticker"]) + expiry.dt.strftime(" %y%m%d") + side + strike.astype(str)
    table = {"secid": secid, "date": quotes["date"], "symbol": symbol, "exdate": expiry}
    table |= {"cp_flag": side, "strike_price": strike, "root": None}
    return pd.DataFrame(table | {"best_bid": quotes["bid"], "best_offer": quotes["ask"]} | columns)


def test_an_export_of_an_index_and_stocks_with_blank_roots():
    spots = {"SPX": 5000.0, "F": 12.0, "KO": 60.0, "T": 16.0, "MSFT": 400.0}
    chains = [black_quotes(name, spot) for name, spot in spots.items()]
    export = pd.concat(exported(chain, number) for number, chain in enumerate(chains))
    for frame in (export, export.assign(strike_price=export["strike_price"] / 1000)):
        assert_same(quotes := read_quotes(frame), pd.concat(chains))
    assert set(quotes.loc[quotes["settlement"] == "open", "ticker"]) == {"SPX"}


def test_divided_strikes_stay_so_when_all_prices_are_small():
    chain = black_quotes("SPX", 4000.0, 0.1, expiries=["2024-03-28"]).query("1e-3 < ask < 9")
    export = exported(chain, 1)
    assert_same(read_quotes(export.assign(strike_price=export["strike_price"] / 1000)), chain)


@pytest.mark.parametrize(
    ("roots", "name"), [("SPQ SXB SPX SZP", "SPX"), ("AAQ QAA QAA APV", "QAA")]
)
@pytest.mark.parametrize("column", ["root", "symbol"])
def test_roots_from_before_2010_are_one_underlying(roots, name, column):
    chain = black_quotes(name, date="2008-03-20", expiries=["2008-04-19"])
    own = [roots.split()[row % 4] + ".DA" * (column == "symbol") for row in range(len(chain))]
    assert_same(
        quotes := read_quotes(exported(chain, 7, "X").assign(**{"symbol": None, column: own})),
        chain,
    )
    assert set(quotes["settlement"]) == {"open" if name == "SPX" else "close"}


def test_the_tickers_spx_and_spxw_share_an_expiry():
    quotes = read_quotes(pd.concat([black_quotes("SPX"), black_quotes("SPXW", vol=0.26)]))
    assert set(quotes["ticker"]) == {"SPX"} and not quotes["repeats"].any()
    assert quotes.groupby("settlement")["bid"].sum().idxmax() == "close"


@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        ({"root": "XYZ"}, {"root": "XYZ1"}),
        ({}, {"ticker": "XYZ7"}),
        ({"ss_flag": "0"}, {"ss_flag": "E"}),
        ({"contractSize": "REGULAR"}, {"contractSize": "MINI"}),
        ({"multiplier": 100}, {"multiplier": 10}),
    ],
)
def test_mini_and_adjusted_contracts_are_left_out_and_counted(usual, odd):
    plain, others = black_quotes("XYZ"), black_quotes("XYZ", vol=0.5)[:9]
    with pytest.warns(DataWarning, match="XYZ has 9 mini or adjusted contracts"):
        quotes = read_quotes(pd.concat([plain.assign(**usual), others.assign(**odd)]))
    assert_same(quotes, plain)
    assert quotes["nonstandard"].sum() == 9


def test_a_ticker_may_end_in_a_digit():
    both = pd.concat([black_quotes("PETR3"), black_quotes("PETR4"), black_quotes("7203")])
    assert_same(read_quotes(both), both)
