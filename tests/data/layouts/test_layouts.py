"""Each vendor's layout, with made-up prices."""

import pytest

from mhngarch.errors import InputError

KO = {"2024-03-14": 60.5, "2024-03-15": 59.88}
GS = {"2024-03-14": 388.25, "2024-03-15": 387.2}

ONE_TICKER = {
    "yahoo": "Date,Open,High,Low,Close,Adj Close,Volume\n2024-03-13,null,null,null,null,null,null\n"
    "2024-03-14,1,2,1,60.5,58.1,100\n2024-03-15,1,2,1,59.88,57.2,100\n",
    "yahoo web copy": "Date\tOpen\tHigh\tLow\tClose*\tAdj Close**\tVolume\n"
    "Mar 15, 2024\t1\t2\t1\t59.88\t57.2\t1,000\nMar 14, 2024\t0.485 Dividend\n"
    "Mar 14, 2024\t1\t2\t1\t60.50\t58.1\t1,000\n*Close price adjusted for splits.\n",
    "yahoo web scrape": "Date,Open,Close Close price adjusted for splits.,"
    "Adj Close Adjusted close price adjusted for splits and dividend.\n"
    '"Mar 15, 2024",1,59.88,57.2\n"Mar 14, 2024",0.485 Dividend,0.485 Dividend,0.485 Dividend\n'
    '"Mar 14, 2024",1,60.50,58.1\n',
    "yfinance history": "Date,Open,Close,Volume,Dividends,Stock Splits\n"
    "2024-03-14 00:00:00-05:00,1,60.5,9,0,0\n2024-03-15 00:00:00-04:00,1,59.88,9,0,0\n",
    "yfinance reset index": "Date,Close,High\n,KO,KO\n2024-03-14,60.5,70\n2024-03-15,59.88,70\n",
    "nasdaq": "Date,Close/Last,Volume,Open\n03/15/2024,$59.88,20240101,$1\n"
    "03/14/2024, $60.50,20240102,$1\n",
    "wsj": "Date, Open, High, Low, Close\n03/15/24, 1, 2, 1, 59.88\n03/14/24, 1, 2, 1, 60.50",
    "fred": "observation_date,KO\n2024-03-13,\n2024-03-14,60.5\n2024-03-15,59.88\n2024-03-18,.\n",
    "fred text": "Title:  Made up\nDate Range:  2024-03-14 to 2024-03-15\n\nDATE        VALUE\n"
    "2024-03-14  60.5\n2024-03-15  59.88\n",
    "stooq polish": "Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen\n"
    "2024-03-14,1,2,1,60.5,9\n2024-03-15,1,2,1,59.88,9\n",
    "stooq bulk": "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>\n"
    "KO.US,D,20240314,000000,1,2,1,60.5,9,0\nKO.US,D,20240315,000000,1,2,1,59.88,9,0\n",
    "bloomberg history": "Security,KO US Equity\nStart Date,3/14/2024\nEnd Date,3/15/2024\n"
    "Period,D\nCurrency,USD\n\nDate,PX_LAST,PX_VOLUME\n3/15/2024,59.88,9\n3/14/2024,60.5,9\n",
    "quantmod": '"Index","KO.Open","KO.Close","KO.Adjusted"\n2024-03-14,1,60.5,58\n'
    "2024-03-15,1,59.88,57\n",
    "alpha vantage": "date,1. open,4. close,5. adjusted close\n2024-03-14,1,60.5,58\n"
    "2024-03-15,1,59.88,57\n",
    "close before last": "Date,Prev Close,Last,Close\n2024-03-14,1,2,60.5\n2024-03-15,1,2,59.88\n",
    "no header": "2024-03-14,60.5\n2024-03-15,59.88\n",
    "separator line": "sep=;\nDate;Close\n14.03.2024;60,5\n15.03.2024;59,88\n",
    "lines in one cell": '"Date,Close"\n"2024-03-14,60.5"\n"2024-03-15,59.88"\n',
    "title and footer": "Daily prices\nExported,2024-03-18\n\nDate,Close\n2024-03-14,60.5\n\n"
    "Date,Close\n2024-03-15,59.88\nAverage,60.19\nSource: made up\n",
    "repeated row": "Date,Close\n2024-03-14,60.5\n2024-03-14,60.5\n2024-03-15,59.88\n",
    "second date column": "Date,Close,Ex Date\n2024-03-14,60.5,2024-01-02\n"
    "2024-03-15,59.88,2024-01-02\n",
}
TWO_TICKERS = {
    "wide": "date,KO,GS\n2024-03-15,59.88,387.2\n2024-03-14,60.5,388.25\n",
    "row numbers": ",Date,KO,GS\n0,2024-03-14,60.5,388.25\n1,2024-03-15,59.88,387.2\n",
    "r": '"KO","GS"\n"2024-03-14",60.5,388.25\n"2024-03-15",59.88,387.2\n',
    "aligned": "date       KO    GS\n2024-03-14  60.5 388.25\n2024-03-15 59.88  387.2\n",
    "year column": "Date,Year,KO,GS\n2024-03-14,2024,60.5,388.25\n2024-03-15,2024,59.88,387.2\n",
    "units row": "Date,KO,GS\n,USD,USD\n2024-03-14,60.5,388.25\n2024-03-15,59.88,387.2\n",
    "text column": "Day,Date,KO,GS\nThu,2024-03-14,60.5,388.25\nFri,2024-03-15,59.88,387.2\n",
    "dates across": "Ticker,2024-03-13,2024-03-14,2024-03-15\nKO,,60.5,59.88\nGS,,388.25,387.2\n",
    "serial dates": ",KO,GS\n45365,60.5,388.25\n45366,59.88,387.2\n",
    "yfinance by field": "Price,Adj Close,Adj Close,Close,Close\nTicker,KO,GS,KO,GS\nDate,,,,\n"
    "2024-03-14,1,2,60.5,388.25\n2024-03-15,1,2,59.88,387.2\n",
    "yfinance by ticker": "Ticker,KO,KO,GS,GS\nPrice,Open,Close,Open,Close\nDate,,,,\n"
    "2024-03-14,1,60.5,2,388.25\n2024-03-15,1,59.88,2,387.2\n",
    "older yfinance": ",Close,Close,Low,Low\n,KO,GS,KO,GS\nDate,,,,\n"
    "2024-03-14,60.5,388.25,1,2\n2024-03-15,59.88,387.2,1,2\n",
    "flattened": "Date,Close_KO,Close_GS,Adj Close_KO,Volume_GS\n2024-03-14,60.5,388.25,1,2\n"
    "2024-03-15,59.88,387.2,1,2\n",
    "bdh": "KO US Equity,,,GS US Equity,\nDate,PX_LAST,,Date,PX_LAST\n"
    "3/14/2024,60.5,,3/13/2024,#N/A N/A\n3/15/2024,59.88,,3/14/2024,388.25\n,,,3/15/2024,387.2\n",
    "bdh without fields": "KO US Equity,,GS US Equity,\n45365,60.5,2024-03-14,388.25\n"
    "2024-03-15,59.88,2024-03-15,387.2\n",
    "bdh with plain names": "KO,,GS,\nDate,Last Price,Date,Last Price\n"
    "2024-03-14,60.5,2024-03-14,388.25\n2024-03-15,59.88,2024-03-15,387.2\n",
    "pairs": "Date,KO,Date,GS\n2024-03-14,60.5,2024-03-15,387.2\n"
    "2024-03-15,59.88,2024-03-14,388.25\n",
    "bloomberg fields": ",KO US Equity,,GS US Equity,\nDates,PX_OPEN,PX_LAST,PX_OPEN,PX_LAST\n"
    "2024-03-14,1,60.5,2,388.25\n2024-03-15,1,59.88,2,387.2\n",
    "long": "symbol,date,open,close\nKO,2024-03-14,1,60.5\nGS,2024-03-14,1,388.25\n"
    "KO,2024-03-15,1,59.88\nGS,2024-03-15,1,387.2\n",
    "long, unknown headers": "Tag,Titel,Wert\n2024-03-14,KO,60.5\n2024-03-14,GS,388.25\n"
    "2024-03-15,KO,59.88\n2024-03-15,GS,387.2\n",
    "long, mistyped": "Date,Ticker,Close\n2024-03-14,KO,60.5\n2024-03-15,ko ,59.88\n"
    "2024-03-14,GS,388.25\n2024-03-15,GS,387.2\n",
    "compustat": "gvkey,iid,datadate,tic,ajexdi,prccd\n1,01,20240314,KO,2,121\n"
    "1,01,20240315,KO,1,59.88\n2,01,20240314,GS,1,388.25\n2,01,20240315,GS,1,387.2\n",
}
INVESTING = {
    "KO Stock Price History": ("Date,Price,Open,High,Low,Vol.,Change %", "Mar {}, 2024", "."),
    "Datos históricos KO": ("Fecha,Último,Apertura,Máximo,Mínimo,Vol.,% var.", "{}.03.2024", ","),
    "KO - Historische Daten": ("Datum,Zuletzt,Eröffn.,Hoch,Tief,Vol.,+/- %", "{}.03.2024", ","),
    "KO - Données Historiques": ("Date,Dernier,Ouv.,Haut,Bas,Vol.,Var. %", "{}/03/2024", ","),
    "KO Geçmiş Verileri": ("Tarih,Şimdi,Acilis,Yüksek,Düşük,Hac.,Fark %", "{}.03.2024", ","),
    "Прошлые данные - KO": ("Дата,Цена,Откр.,Макс.,Мин.,Объём,Изм. %", "{}.03.2024", ","),
    "KO 過去データ": ("日付け,終値,始値,高値,安値,出来高,変化率 %", "2024年03月{}日", "."),
    "KO历史数据": ("日期,收盘,开盘,高,低,交易量,涨跌幅", "2024-3-{}", "."),
    "KO 과거 데이터 (1)": ("날짜,종가,시가,고가,저가,거래량,변동 %", "2024- 03- {}", "."),
    "KO": ("Dátum,Utolsó,Nyitó,Felső,Alsó,Forg.,Vált. %", "2024.03.{}.", ","),
}  # fmt: skip


@pytest.mark.parametrize("layout", ONE_TICKER)
def test_one_ticker(read, cells, layout):
    assert cells(read(ONE_TICKER[layout])) == {"KO": KO}


@pytest.mark.parametrize("layout", TWO_TICKERS)
def test_two_tickers(read, cells, layout):
    assert cells(read(TWO_TICKERS[layout], "prices.csv")) == {"KO": KO, "GS": GS}


@pytest.mark.parametrize("layout", ["bloomberg history", "stooq bulk", "yfinance reset index"])
def test_the_ticker_in_a_file_beats_its_name(read, layout):
    assert list(read(ONE_TICKER[layout], "export.csv").prices) == ["KO"]


@pytest.mark.parametrize("name", INVESTING)
def test_investing_languages(read, cells, name):
    header, date, mark = INVESTING[name]
    rows = [header.split(",")] + [
        [date.format(day), *(n.replace(".", mark) for n in (price, "1", "2", "1", "3.2M", "0.4%"))]
        for day, price in ((15, "59.88"), (14, "60.50"))
    ]
    text = "\ufeff" + "\n".join(",".join(f'"{cell}"' for cell in row) for row in rows)
    assert cells(read(text, f"{name}.csv")) == {"KO": KO}


def test_crsp(read, cells):
    table = read(
        "PERMNO,date,NAMEENDT,TICKER,SHRCLS,PRC,RET,CFACPR\n"
        "1,20240313,20240313,OLD,,B,C,2\n1,20240314,,KO,,-121,C,2\n1,20240315,,,,59.88,0.1,1\n"
        "1,20240318,,,,0,,1\n2,20240314,,BRK,A,600000,C,1\n3,20240314,,BRK,B,400,C,1\n"
        "4,20240314,,,,7,C,1\n"
    )
    day = "2024-03-14"
    assert cells(table) == {"KO": KO, "BRK.A": {day: 6e5}, "BRK.B": {day: 400}, "4": {day: 7}}
    assert "midpoints" in table.notes[0].message
    assert "divided by CFACPR" in table.notes[0].message


def test_only_crsp_prices_lose_their_sign(read):
    assert read("Date,Close\n2024-03-14,-5\n").prices.iloc[0, 0] == -5


ODD = [
    "^DJI",
    "BRK.B",
    "M&M.NS",
    "ON",
    "NA",
    "0700.HK",
    "BF/B",
    "7203",
    "LOW",
    "OPEN",
    "SON",
    "DAY",
]


@pytest.mark.parametrize(
    "tickers", [ODD, ["DJI", "SON"], ["DJI", "LOW", "OPEN"], ["NA", "TIC"], ["index"]]
)
def test_tickers_that_look_like_something_else(read, tickers):
    wide = f"date,{','.join(tickers)}\n2024-03-14{',20000' * len(tickers)}\n"
    long = "date,ticker,close\n" + "".join(f"2024-03-14,{name},5\n" for name in tickers)
    assert list(read(wide).prices) == list(read(long).prices) == tickers


def test_the_column_is_named_and_can_be_chosen(read):
    assert "'Close', not the one adjusted" in read(ONE_TICKER["yahoo"]).notes[0].message
    adjusted = read(ONE_TICKER["yahoo"], price_column="adj close")
    assert adjusted.prices["KO"].tolist() == [58.1, 57.2]
    assert "is adjusted for dividends" in adjusted.notes[0].message


def test_what_is_left_out_is_reported(read):
    assert "'Average'" in read(ONE_TICKER["title and footer"]).notes[0].message
    assert "column Day holds text" in read(TWO_TICKERS["text column"]).notes[0].message


def test_bars_in_an_unknown_language_are_not_four_stocks(read, walks):
    bars = walks[["KO"]].rename(columns={"KO": "Záró"}).assign(Nyitó=walks["KO"].shift()).dropna()
    bars = bars.assign(Felső=bars.max(axis=1) + 0.1, Alsó=bars.min(axis=1) - 0.1)
    with pytest.raises(InputError, match="price_column"):
        read(bars.to_csv())
    assert read(bars.to_csv(), price_column="Záró").prices["KO"].tolist() == bars["Záró"].tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("Date,KO\n", "no row with a date"),
        ("<!DOCTYPE html><html>", "web page"),
        ("Date,KO\n2024-01,5\n2024-02,6\n2024-03,7\n", "monthly"),
        ("Date,KO\n2024-03-14,null\n", "every price is missing"),
        ("2024-03-14,1,2\n2024-03-15,1,2\n", "no header"),
        ("Date,Open,High,Volume\n2024-03-14,1,2,3\n", "price_column"),
        ("PERMNO,date,RET\n1,20240314,0.01\n", "Returns cannot stand in"),
        ("Date,KO\n2024-03-14,0.5%\n2024-03-15,-1%\n", "not returns"),
        ("Date,KO\n2024-03-14,5\n2024-03-15,6x\n", r"line 3 \(2024-03-15\): KO is '6x'"),
        ("Date,KO\n2024-03-14,5\n2024-03-15,inf\n", "not a number"),
        ("Date,KO\n2024-02-28,5\n2024-02-30,6\n2024-03-01,7\n", "line 3: '2024-02-30' is not a"),
        ("Date,KO\n2024-02-30,5\n2024-03-01,6\n2024-03-04,7\n", "line 2: '2024-02-30' is not a"),
        ("Date,KO\n2024-03-14,5\n2024-03-15,6\n2024-03-,7\n", "line 4: '2024-03-' is not a"),
        ("Date,KO\n2024-03-14,5\n,6\n2024-03-18,7\n", "line 3: the date is missing"),
        ("Date,KO\n,4.5\n2024-03-14,5\n", "line 2: the date is missing"),
        ("Date,KO\n2024-03-14,5\n2024-03-14,6\n", "KO on the duplicate date 2024-03-14"),
        ("Date,KO,KO\n2024-03-14,5,6\n", "KO occurs more than once"),
        ("Date,Close\n2024-03-14 09:30,5\n2024-03-14 09:31,6\n", "intraday"),
        ("Date,Time,Close\n2024-03-14,09:30,5\n2024-03-14,09:31,6\n", "intraday"),
        ("Date,DJI,KO\n2024-03-14,999.5,5\n2024-03-15,1,000.5,6\n", "line 3.* has 4 cells"),
        ("Date,DJI,KO\n2024-03-14,999.5,5\n2024-03-15,99", "cut off"),
        ('Date,KO,Note\n2024-03-14,5,"a\n2024-03-15,6,b\n', "quotation mark"),
        ("Date,KO\n2024-03-14,5\nDate,GS\n2024-03-15,300\n", "second table"),
        ("Date,Ticker,Close\n2024-03-14,KO,5\n2024-03-14,,6\n", "no Ticker"),
    ],
)
def test_refusals_name_the_file_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(text)
    assert "KO.csv" in str(refusal.value)
