"""Match the spellings that vendors give a ticker, in headers and in file names."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from mhngarch.grouping import grouped
from mhngarch.output.notes import listing
from mhngarch.sheets.suffixes import COMPRESSED_SUFFIXES, TABLE_SUFFIXES

# Yahoo's symbol first, then other vendors' names for the same index.
_INDEX_NAMES = (
    ("^DJI", "DJIA", "INDU", "Dow Jones", "Dow Jones Industrial Average"),
    ("^GSPC", "SPX", "SP500", "INX", "S&P 500", "S&P500", "SPINDX"),
    ("^IXIC", "CCMP", "NASDAQCOM", "NASDAQ Composite"),
    ("^NDX", "NASDAQ100", "NASDAQ 100"),
    ("^RUT", "RTY", "Russell 2000"),
    ("^FTSE", "UKX", "FTSE 100"),
    ("^GDAXI", "DAX", "DAX 40", "DAX 30", "ODAX"),
    ("^FCHI", "CAC", "CAC 40", "PX1", "PXA"),
    ("^IBEX", "IBEX 35"),
    ("^STOXX50E", "SX5E", "Euro Stoxx 50", "ESTX50", "OESX"),
    ("^AEX",),
    ("FTSEMIB.MI", "FTSE MIB", "MIB", "MIBO"),
    ("^SSMI", "SMI", "Swiss Market Index", "OSMI"),
    ("^OMX", "OMXS30"),
    ("^N225", "NKY", "NKX", "NK225", "Nikkei", "Nikkei 225"),
    ("^HSI", "Hang Seng"),
    ("^HSCE", "HSCEI"),
    ("^NSEI", "NIFTY", "Nifty 50"),
    ("^NSEBANK", "Bank Nifty", "Nifty Bank"),
    ("^BSESN", "SENSEX"),
    ("^KS200", "KOSPI 200", "KOSPI2"),
    ("^TWII", "TAIEX", "TXO"),
    ("^AXJO", "XJO", "AS51", "ASX 200", "S&P/ASX 200"),
    ("TX60.TS", "TSX 60", "S&P/TSX 60", "SPTSX60", "SXO"),
    ("^BVSP", "IBOV", "Ibovespa", "Bovespa"),
)
# Names of indexes that are also the tickers of a fund or a company.
_ALSO_LISTED = ("DJIA", "DAX", "CAC", "IBEX", "NKX", "SMI", "INDU")
_BLOOMBERG = re.compile(r"(.+?)(?:(?: [A-Z]{2})? Equity| Index| Curncy| Comdty)", re.IGNORECASE)
_INVESTING_WORDS = re.compile(
    r"(stock price history|historical (data|prices)|datos históricos( del?)?|historische daten"
    r"|données historiques|dados históricos|dati storici|storico( dei)? prezzi|dane historyczne"
    r"( dla)?|historische (data|gegevens)|historiska data|geçmiş verileri|прошлые данные"
    r"|data historis|dữ liệu lịch sử|過去のデータ|過去データ|历史数据|歷史數據|과거 데이터)",
    re.IGNORECASE,
)


def _plain_spelling(name: str) -> str:
    """A name in capitals, without its market or index prefix, and with "-" between parts."""
    name = without_market(name.strip()).upper().removesuffix(" US")
    return re.sub(r"[./_ -]+", "-", name.lstrip("^.$"))


def is_bloomberg_name(name: str) -> bool:
    """Whether a name is in Bloomberg's form, such as `KO US Equity` or `INDU Index`."""
    return bool(_BLOOMBERG.fullmatch(name)) and name.split()[0] == name.split()[0].upper()


def without_market(name: str) -> str:
    """A name without its market: `KO` for Bloomberg's `KO US Equity` or Stooq's `KO.US`."""
    match = _BLOOMBERG.fullmatch(name)
    return match[1] if match and is_bloomberg_name(name) else re.sub(r"(?<=.)\.US$", "", name)


_INDEX_SYMBOLS = {
    _plain_spelling(spelling): names[0]
    for names in _INDEX_NAMES
    for name in names
    for spelling in (name, name.replace(" ", ""))
}


def index_symbol(name: str) -> str | None:
    """Yahoo's symbol for a well-known index under any vendor's name; None for other names."""
    return _INDEX_SYMBOLS.get(_plain_spelling(name))


def may_be_listed(name: str) -> bool:
    """Whether an index's name is also a security's, as DJIA is a fund's."""
    return name.upper() in _ALSO_LISTED


@lru_cache(maxsize=100_000)
def spelling_key(name: str) -> str:
    """A key that all spellings of a security share: `BRK.B` and `BRK-B`, `^DJI` and `INDU`."""
    return index_symbol(name) or _plain_spelling(name)


def spellings_of(name: str, available: Iterable[str]) -> list[str]:
    """The available tickers that `name` may mean. An exact match is the only one.

    Failing all else, a class of shares may lack its separator, as it does in options' roots: BRKB.
    """
    tickers = list(available)
    if name in tickers:
        return [name]
    key = spelling_key(name)
    if same := [ticker for ticker in tickers if spelling_key(ticker) == key]:
        return same
    twin = re.sub(r"(?<=[A-Z])(-?)(?=[ABC]$)", lambda gap: "" if gap[1] else "-", key, count=1)
    return [ticker for ticker in tickers if spelling_key(ticker) == twin]


def nearest_ticker_hint(name: str, available: Iterable[str]) -> str:
    """A sentence that suggests what an unknown ticker may have meant."""
    tickers = list(available)
    by_upper = {ticker.upper(): ticker for ticker in tickers}
    close = [by_upper[hit] for hit in difflib.get_close_matches(name.upper(), by_upper, 3, 0.5)]
    nearest = spellings_of(name, tickers) or close
    if nearest:
        return f"Did you mean {' or '.join(nearest)}?"
    return f"The tickers are {listing(tickers, 12)}."


def short_names(names: Sequence[str]) -> list[str]:
    """Names without their market, except where it tells two of them apart."""
    owners = grouped(set(names), without_market)
    return [without_market(n) if len(owners[without_market(n)]) == 1 else n for n in names]


def ticker_from_file_name(file_name: str) -> str:
    """The ticker of a file that does not name its own, without the words that vendors add."""
    stem = unicodedata.normalize("NFC", file_name.encode(errors="replace").decode())
    while Path(stem).suffix.lower() in TABLE_SUFFIXES + COMPRESSED_SUFFIXES:
        stem = Path(stem).stem
    stem = re.sub(r"(?<=\S) ?\(\d+\)$", "", stem)
    if stooq := re.fullmatch(r"([a-z0-9^-]+?)(?:[_.]us|(?:[_.]([a-z]{2}))?_d)(?:_d)?", stem):
        return ".".join(filter(None, stooq.groups())).upper()
    if _INVESTING_WORDS.search(stem):
        name = _INVESTING_WORDS.sub("", stem).strip(" -_\N{EN DASH}\N{EM DASH}")
        bracketed = re.search(r"\(([A-Z][\w.]*)\)", name)
        return bracketed[1] if bracketed else name or stem
    words = [word for word in re.split(r"[_ ]+", stem) if re.search(r"[^\W\d]", word)]
    capitals = [word for word in words if word.isupper()]
    has_extras = len(words) > 1 or re.search(r"(19|20)\d\d", stem)
    if len(capitals) == 1 and has_extras and not index_symbol(stem):
        return capitals[0]
    return stem
