"""Parse option symbols, such as SPXW230905C04500000, and recognise their underlyings."""

import re
from contextlib import suppress
from datetime import datetime
from functools import lru_cache

import numpy as np
import pandas as pd

from mhngarch.data.tickers import spellings_of
from mhngarch.quotes.roots import EVENING_ROOTS, MORNING_ROOTS, root_of

# Vendors agree on the order of root and expiry, and little else.
_DATES = {
    r"\d{6}": "%y%m%d",
    r"20\d{6}": "%Y%m%d",
    r"\d\d?/\d\d?/\d\d": "%m/%d/%y",
    r"\d\d?/\d\d?/\d{4}": "%m/%d/%Y",
    r"\d\d-\d\d-\d{4}": "%d-%m-%Y",
    r"\d\d?[A-Z]{3}\d\d": "%d%b%y",
}
_GAP, _KIND, _STRIKE = r"[ |_-]", "CALL|PUT|[CP]E?", r"\d+(?:\.\d+)?"
_SYMBOL = re.compile(
    r"(?:O:|OPTIDX|OPTSTK|(?P<plain>[.-])|[$^])?(?P<root>\d?[A-Z][A-Z0-9./&]{0,11}?)"
    rf"(?P<market> [A-Z]{{2}}|[-_]USD[CT]?)?(?P<gap>{_GAP}*)(?P<expiry>{'|'.join(_DATES)})"
    rf"(?:{_GAP}*(?P<kind>{_KIND}){_GAP}?(?P<strike>{_STRIKE})"
    rf"|{_GAP}+(?P<strike_first>{_STRIKE}){_GAP}?(?P<weekly>W)?(?P<kind_last>{_KIND}))"
    r"(?: EQUITY| INDEX|-USD[CT])?"
)
# Until 2010 a root was followed by two letters, which name neither the year nor the whole strike.
_OLD_SYMBOL = re.compile(r"([A-Z0-9]{1,3})\.[A-X][A-Z]")


@lru_cache(maxsize=10_000)
def _expiry(text: str) -> datetime | None:
    with suppress(ValueError):
        return datetime.strptime(text, next(f for p, f in _DATES.items() if re.fullmatch(p, text)))
    return None


def _parts(symbol: str) -> tuple[str | None, datetime | None, str | None, float, bool]:
    """A symbol's root, expiry, kind and strike, and whether it has a crypto exchange's form."""
    if not (match := _SYMBOL.fullmatch(" ".join(symbol.upper().split()))):
        old = _OLD_SYMBOL.fullmatch(symbol)
        return old[1] if old else None, None, None, np.nan, False
    digits = match["strike"] or match["strike_first"]
    strike = float(digits)
    if match["strike"] and match["expiry"].isdigit() and digits.isdigit():
        # Only the standard form, with eight digits, is sure to be in thousandths.
        strike = strike / 1000 if len(digits) == 8 else strike if match["plain"] else np.nan
    root = match["root"]
    if match["weekly"] and root in MORNING_ROOTS:
        root = next((weekly for weekly, own in EVENING_ROOTS.items() if own == root), root)
    kind = "call" if (match["kind"] or match["kind_last"])[0] == "C" else "put"
    return root, _expiry(match["expiry"]), kind, strike, match["gap"] == "-"


def is_symbol(cell: str) -> bool:
    """Whether a cell is an option's symbol with a valid expiry."""
    return _parts(cell)[1] is not None


def parse_symbols(symbols: pd.Series) -> pd.DataFrame:
    """Split option symbols into root, expiry, kind and strike, which are missing for other text.

    `on_coin` marks the form that crypto exchanges use: BTC-19APR24-37500-C.
    """
    codes, distinct = pd.factorize(symbols)
    names = ["root", "expiry", "kind", "strike", "on_coin"]
    parts = pd.DataFrame([*map(_parts, distinct.tolist()), _parts("")], columns=names)
    parts = parts.astype({"root": "str", "expiry": "datetime64[s]", "kind": "str"})
    return parts.take(codes).set_axis(symbols.index)


def underlying(roots: pd.Series) -> pd.Series:
    """Replace an index's weekly and PM-settled roots by the index itself: SPX for SPXW."""
    return roots.replace(
        {mark + r: own for r, own in EVENING_ROOTS.items() for mark in ("", *"^$")}
    )


def is_european(ticker: str) -> bool:
    """Whether this is a well-known index, whose options cannot be exercised early."""
    return root_of(ticker).european


def is_volatility_index(ticker: str) -> bool:
    """Whether this is VIX or a similar index, whose options are priced off its futures."""
    name = ticker.upper().lstrip("^$._").removesuffix(" INDEX")
    return name in ("VIX", "VIXW", "VIXCLS", "VRO", "VXN", "RVX", "VSTOXX", "V2X", "V2TX", "OVS2")


def priced_as(ticker: str, available: list[str]) -> str | None:
    """The ticker among `available` that means the same underlying, as SP500 does SPX; or None."""
    return next(iter(spellings_of(ticker, available)), None)
