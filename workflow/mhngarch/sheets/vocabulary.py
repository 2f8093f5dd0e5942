"""What vendors call their columns, in the languages that they export in."""

# ruff: noqa: RUF001
import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=100_000)
def word_key(text: str) -> str:
    """Normalise a header for lookup: no case, accents, punctuation, numbering or brackets."""
    text = re.sub(r"^\d\. |(?<=\S) ?[(\[].*[)\]]", "", unicodedata.normalize("NFKD", text))
    key = "".join(letter for letter in text.casefold() if letter.isalnum())
    # Yahoo's web table runs a tooltip on after these two headers.
    return re.sub(r"(?<=close)(closepriceadjusted|adjustedcloseprice).*", "", key)


def _words(text: str) -> tuple[str, ...]:
    return tuple(word_key(word.strip()) for word in text.split(","))


# Each list is in order of preference.
DATE = _words(
    """date, dates, datadate, dlycaldt, caldt, observation date, trade date, trading date,
    price date, exchange date, effective date, datetime, timestamp, fecha, datum, data, дата,
    tarih, tanggal, tarikh, ngày, dato, päivämäärä, ημερομηνία, 日期, 交易日期, 日付, 日付け,
    날짜, 일자, วันที่, วันเดือนปี, تاريخ, التاريخ, תאריך, तारीख, day, time"""
)
TIME = _words("time, hora, heure, uhrzeit, czas, время")
CALENDAR_PARTS = _words("year, quarter, month, week, weekday, day")
SYMBOL = _words(
    """ticker, tickers, symbol, symbols, tic, tsymbol, ticker symbol, stock symbol, security, ric,
    instrument, símbolo, symbole, stock code, ts code, code"""
)
TICKER = (*SYMBOL, *_words("stock, asset, series id, variable, name, company, id, isin, cusip"))
SECURITY_ID = _words("permno")
SHARE_CLASS = _words("shrcls, shareclass")
SPLIT_FACTOR = _words("cfacpr, dlycumfacpr, ajexdi")
CRSP_PRICE = _words("prc, dlyprc")
CLOSE = (
    *CRSP_PRICE,
    *_words(
        """close, close/last, px_last, closing price, close price, price close, last price,
        prccd, dlyclose, px_close, px_official_close, trdprc_1, last close, cierre, schluss,
        schlusskurs, clôture, fechamento, chiusura, zamknięcie, slotkoers, stängning, kapanış,
        закрытие, 終値, 收盘, 收盘价, 收市, 收盤, 收盤價, 종가"""
    ),
)
# These also occur as tickers or with other meanings, so they need support from their neighbours.
LAST = _words(
    """last, price, prices, último, zuletzt, letzter, kurs, dernier, cours, precio, preço, prezzo,
    ostatnio, laatste, koers, senaste, viimeisin, şimdi, fiyat, цена, terakhir, harga,
    lần cuối, τελευταία, τιμή, ล่าสุด, ราคา, اخر سعر, آخر سعر, שער, 현재가"""
)
ADJUSTED = _words(
    """adj close, adjusted close, close adj, close adjusted, adjusted, adj price, adjusted price,
    cierre ajustado, 調整後終値"""
)
VALUE = _words("value, level, index value, index level")
OTHER_FIELDS = _words(
    """open, high, low, volume, vol, change, chg, change %, dividends, stock splits, capital gains,
    openint, per, turnover, vwap, currency, exchange, bid, ask, px_open, px_high, px_low,
    px_volume, px_bid, px_ask, px_mid, open price, high price, low price, ret, retx, dlyret,
    return, returns, shrout, bidlo, askhi, openprc, comnam, cur_mkt_cap, apertura, máximo,
    mínimo, var, volumen, eröffn, eröffnung, hoch, tief, ouv, ouverture, plus haut, plus bas,
    variation, abertura, máxima, mínima, massimo, minimo, otwarcie, najwyższy, najniższy, wolumen,
    max, min, wol, zmiana, hoog, laag, öppen, högst, lägst, açılış, yüksek, düşük, hac, fark,
    откр, макс, мин, объём, изм, pembukaan, tertinggi, terendah, mở, cao, thấp, 始値, 高値, 安値,
    出来高, 开盘, 開市, 高, 低, 交易量, 成交量, 시가, 오픈, 고가, 저가, 거래량"""
)

PRICE_FIELDS = (*CLOSE, *LAST, *ADJUSTED, *VALUE)
FIELDS = frozenset((*PRICE_FIELDS, *OTHER_FIELDS))
KNOWN = FIELDS | {*DATE, *TIME, *TICKER, *SECURITY_ID, *SHARE_CLASS, *SPLIT_FACTOR}


def is_date_word(cell: str) -> bool:
    """Whether a header is a known name for a column of dates."""
    return word_key(cell) in DATE


def first_of(words: tuple[str, ...], headers: dict[int, str]) -> int | None:
    """The column whose header comes earliest in `words`, or None if no header is there."""
    ranked = [
        (words.index(word_key(header)), column)
        for column, header in headers.items()
        if word_key(header) in words
    ]
    return min(ranked)[1] if ranked else None
