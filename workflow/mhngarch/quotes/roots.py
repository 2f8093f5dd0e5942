"""The one table of known underlyings: their market, style of exercise and time of settlement."""

import re
from dataclasses import dataclass

from mhngarch.data.tickers import spelling_key

INDIA = "XBOM"  # Its two exchanges close on the same days.
# Each calendar's indexes, and Yahoo's endings for its stocks. Options on these indexes are
# European. A star marks those whose every contract settles on the opening prices.
_MARKETS = {
    "XNYS": "^GSPC ^DJI ^NDX ^RUT ^IXIC XSP DJX XEO XND MRUT",
    "XEUR": "^STOXX50E ^GDAXI ESTX50 OESX ODAX SX7E SXXP MDAX .DE .F",
    "XLON": "^FTSE .L",
    "XPAR": "^FCHI .PA",
    "XMAD": "^IBEX .MC",
    "XAMS": "AEX .AS",
    "XMIL": "FTSEMIB* FTSEMIB-MI* .MI",
    "XSWX": "SSMI* OSMI* .SW",
    "XSTO": "OMXS30 OMX .ST",
    "XTKS": "^N225* NK225* TOPIX* .T",
    "XHKG": "^HSI HSCEI HSCE HSTECH .HK",
    INDIA: "^NSEI BANKNIFTY NSEBANK FINNIFTY MIDCPNIFTY SENSEX BSESN BANKEX .NS .BO",
    "XKRX": "KOSPI200 KOSPI2 KS200 .KS",
    "XTAI": "TAIEX TXO TWII .TW",
    "XSHG": "CSI300 SSE50 .SS .SZ",
    "XASX": "XJO* AXJO* AS51* .AX",
    "XTSE": "TSX60* SPTSX60* .TO",
    "BVMF": "^BVSP .SA",
}
# In New York the root tells: these settle at the open, and their twins below at the close.
MORNING_ROOTS = ("SPX", "NDX", "RUT", "DJX")
EVENING_ROOTS = {
    **dict.fromkeys(("SPXW", "SPXPM", "SPXQ"), "SPX"),
    **{"NDXP": "NDX", "RUTW": "RUT", "VIXW": "VIX"},
}
# Calendars that are one market for interest rates.
_EURO = ("XEUR", "XETR", "XFRA", "XPAR", "XMAD", "XAMS", "XMIL", "XBRU", "XLIS", "XHEL", "XWBO")
_UNITED_STATES = ("XNYS", "XNAS", "XCBF", "CMES", "NYSE", "NASDAQ")


@dataclass(frozen=True)
class Root:
    """The usual terms of an underlying's options. An unknown one has no calendar."""

    calendar: str | None = None
    european: bool = False
    settles_at_open: bool = False


_ROOTS = {
    name.rstrip("*"): Root(calendar, not name.startswith("."), name.endswith("*"))
    for calendar, names in _MARKETS.items()
    for name in names.split()
} | {"OEX": Root("XNYS")}  # The S&P 100's European twin is XEO.


def _ending(ticker: str) -> str:
    found = re.search(r"(?<=.)\.[A-Z]{1,2}$", ticker.upper())
    return found[0] if found else ""


def root_of(ticker: str) -> Root:
    """The usual terms of a ticker's options: a known index's, or else those of its market.

    An index is known under any vendor's name, and a market by an ending such as `.DE`.
    """
    return _ROOTS.get(spelling_key(ticker)) or _ROOTS.get(_ending(ticker), Root())


def rate_market(ticker: str, calendar: str | None, usual: str) -> str:
    """The name of a ticker's market for interest rates. Chains in one market have the same rates.

    `calendar` is the underlying's own, if it is known, and `usual` that of all others.
    """
    # One letter is a class of shares, as in BRK.B, and two are a market that the table lacks.
    if not calendar and len(ending := _ending(ticker)) == 3 and ending != ".US":
        return ending
    name = (calendar or usual).upper()
    return next((group[0] for group in (_EURO, _UNITED_STATES) if name in group), name)
