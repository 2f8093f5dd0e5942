"""The one table of known underlyings, for chains and books: their markets and contracts' terms."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mhngarch.data.exchange import ALWAYS_OPEN, DEFAULT_EXCHANGE, is_session
from mhngarch.data.tickers import spelling_key

INDIA = "XBOM"  # Its two exchanges close on the same days.
# Options on India's stocks were American until the expiry of January 2011.
INDIA_ALL_EUROPEAN = pd.Timestamp("2011-01-01")
US_MULTIPLIER = 100.0
# Some markets quote in hundredths of their currency, which have a code of their own.
HUNDREDTHS = {"GBP": "GBX", "ZAR": "ZAC", "ILS": "ILA"}
_UNKNOWN = math.nan
# Each calendar's currency, and Yahoo's endings for its stocks.
_MARKETS = {
    "XNYS": ("USD", ""),
    "XEUR": ("EUR", ".DE .F"),
    "XPAR": ("EUR", ".PA"),
    "XMAD": ("EUR", ".MC"),
    "XAMS": ("EUR", ".AS"),
    "XMIL": ("EUR", ".MI"),
    "XBRU": ("EUR", ".BR"),
    "XLIS": ("EUR", ".LS"),
    "XHEL": ("EUR", ".HE"),
    "XWBO": ("EUR", ".VI"),
    "XDUB": ("EUR", ".IR"),
    "XLON": ("GBP", ".L"),
    "XSWX": ("CHF", ".SW"),
    "XSTO": ("SEK", ".ST"),
    "XOSL": ("NOK", ".OL"),
    "XCSE": ("DKK", ".CO"),
    "XWAR": ("PLN", ".WA"),
    "XIST": ("TRY", ".IS"),
    "XTAE": ("ILS", ".TA"),
    "XJSE": ("ZAR", ".JO"),
    "XTKS": ("JPY", ".T"),
    "XHKG": ("HKD", ".HK"),
    INDIA: ("INR", ".NS .BO"),
    "XKRX": ("KRW", ".KS .KQ"),
    "XTAI": ("TWD", ".TW"),
    "XSHG": ("CNY", ".SS .SZ"),
    "XSES": ("SGD", ".SI"),
    "XASX": ("AUD", ".AX"),
    "XNZE": ("NZD", ".NZ"),
    "XTSE": ("CAD", ".TO"),
    "XMEX": ("MXN", ".MX"),
    "BVMF": ("BRL", ".SA"),
}
# Indexes, under one of their names in `data.tickers`: the calendar, the prices on which every
# contract settles, and money a point. That is unknown where it has changed over the years, where
# the index has several contracts, or where brokers count units and not lots, as in India.
_INDEXES = (
    ("^GSPC ^DJI ^NDX ^RUT ^IXIC XSP DJX XEO XND MRUT", "XNYS", "close", US_MULTIPLIER),
    ("^GDAXI", "XEUR", "close", 5.0),
    ("^STOXX50E", "XEUR", "close", 10.0),
    ("SX7E SXXP MDAX", "XEUR", "close", _UNKNOWN),
    ("^FTSE", "XLON", "close", 10.0),
    ("^FCHI", "XPAR", "close", 10.0),
    ("^IBEX", "XMAD", "close", _UNKNOWN),
    ("^AEX", "XAMS", "close", 100.0),
    ("FTSEMIB.MI", "XMIL", "open", 2.5),
    ("^SSMI", "XSWX", "open", 10.0),
    ("^OMX", "XSTO", "close", _UNKNOWN),
    ("^N225", "XTKS", "open", 1_000.0),
    ("TOPIX", "XTKS", "open", 10_000.0),
    ("^HSI ^HSCE", "XHKG", "close", 50.0),
    ("HSTECH", "XHKG", "close", _UNKNOWN),
    ("^NSEI ^NSEBANK ^BSESN FINNIFTY MIDCPNIFTY BANKEX", INDIA, "close", _UNKNOWN),
    ("^KS200", "XKRX", "close", _UNKNOWN),
    ("^TWII", "XTAI", "close", _UNKNOWN),
    ("CSI300 SSE50", "XSHG", "close", _UNKNOWN),
    ("^AXJO", "XASX", "open", _UNKNOWN),
    ("TSX60", "XTSE", "open", _UNKNOWN),
    ("^BVSP", "BVMF", "close", _UNKNOWN),
)
# In New York the root tells: these settle at the open, and their twins below at the close.
MORNING_ROOTS = ("SPX", "NDX", "RUT", "DJX")
EVENING_ROOTS = {
    **dict.fromkeys(("SPXW", "SPXPM", "SPXQ"), "SPX"),
    **{"NDXP": "NDX", "RUTW": "RUT", "DJXW": "DJX", "VIXW": "VIX"},
}
# After a merger, a spin-off or an odd split a root gains a digit. Minis have 7, 8 or 9.
NUMBERED_ROOT = r"[A-Z][A-Z./]*\d|\d[A-Z][A-Z./]*"
_COIN = re.compile(r"(?:BTC|XBT|ETH|SOL|XRP|BNB|DOGE)(?P<money>-?USD[CT]?)?")
# Calendars that are one market for interest rates.
_EURO = (*(name for name, market in _MARKETS.items() if market[0] == "EUR"), "XETR", "XFRA")
_UNITED_STATES = ("XNYS", "XNAS", "XCBF", "CMES", "NYSE", "NASDAQ")


@dataclass(frozen=True)
class Root:
    """The usual terms of an underlying's options. An unknown one has no calendar or currency.

    `multiplier` is NaN where it is not known. Options on an index are settled in cash, and others
    deliver shares.
    """

    calendar: str | None = None
    european: bool = False
    settles_at_open: bool = False
    is_index: bool = False
    multiplier: float = _UNKNOWN

    @property
    def currency(self) -> str:
        """The code of its market's currency, or "" if that is not known."""
        return _MARKETS[self.calendar][0] if self.calendar in _MARKETS else ""


_ENDINGS = {end: Root(name) for name, (_, endings) in _MARKETS.items() for end in endings.split()}
_ROOTS = {
    spelling_key(name): Root(calendar, True, settlement == "open", True, multiplier)
    for names, calendar, settlement, multiplier in _INDEXES
    for name in names.split()
}
# The S&P 100's options are American. Their European twin is XEO.
_ROOTS["OEX"] = Root("XNYS", is_index=True, multiplier=US_MULTIPLIER)


def _ending(ticker: str) -> str:
    found = re.search(r"(?<=.)\.[A-Z]{1,2}$", ticker.upper())
    return found[0] if found else ""


def _has_foreign_ending(ticker: str) -> bool:
    """One letter is a class of shares, as in BRK.B, and two are a market."""
    return len(ending := _ending(ticker)) == 3 and ending != ".US"


def root_of(ticker: str) -> Root:
    """The usual terms of a ticker's options: a known index's, or else those of its market.

    An index is known under any vendor's name, and a market by an ending such as `.DE`.
    """
    if known := _ROOTS.get(spelling_key(ticker)):
        return known
    if ticker.startswith("^") or ticker.upper().endswith(" INDEX"):
        return Root(european=True, is_index=True)
    return _ENDINGS.get(_ending(ticker), Root())


def known_calendar(ticker: str, european: bool = False) -> str | None:
    """The calendar of a known underlying, or None.

    BTC and ETH are also funds with American options, so they are coins only if `european`.
    """
    if (coin := _COIN.fullmatch(spelling_key(ticker))) and (european or coin["money"]):
        return ALWAYS_OPEN
    return root_of(ticker).calendar


def usual_multiplier(ticker: str, currency: str = "") -> float:
    """The units under one contract, or NaN if that must be asked for.

    An unknown underlying is taken to be American, unless its ending or `currency` says otherwise.
    """
    if known_calendar(ticker) or _has_foreign_ending(ticker):
        return root_of(ticker).multiplier
    return US_MULTIPLIER if currency in ("", "$", "USD") else _UNKNOWN


def usual_settlement(ticker: str, expiry: pd.Timestamp) -> str:
    """Whether a contract whose root does not tell settles at the "open" or at the "close"."""
    has_morning_root = spelling_key(ticker) in map(spelling_key, MORNING_ROOTS)
    at_open = root_of(ticker).settles_at_open or (has_morning_root and _is_monthly(expiry))
    return "open" if at_open else "close"


def _is_monthly(expiry: pd.Timestamp) -> bool:
    """Whether a date is that of New York's monthly contracts: the third Friday of the month.

    A holiday moves it to Thursday, and until 2015 contracts were dated the Saturday after it.
    """
    friday = expiry + pd.Timedelta(days=4 - expiry.day_of_week)
    if not 15 <= friday.day <= 21:
        return False
    if expiry.day_name() == "Thursday":
        return not is_session(DEFAULT_EXCHANGE, expiry, np.array([friday], "datetime64[D]"))[0]
    return expiry.day_name() in ("Friday", "Saturday")


def rate_market(ticker: str, calendar: str | None, usual: str) -> str:
    """The name of a ticker's market for interest rates. Chains in one market have the same rates.

    `calendar` is the underlying's own, if it is known, and `usual` that of all others.
    """
    if not calendar and _has_foreign_ending(ticker):
        return _ending(ticker)
    name = (calendar or usual).upper()
    return next((group[0] for group in (_EURO, _UNITED_STATES) if name in group), name)
