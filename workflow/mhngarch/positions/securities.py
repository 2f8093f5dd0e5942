"""What a symbol, a description or a type says about a security."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache

import pandas as pd

from mhngarch.quotes.symbols import is_symbol, parse_symbols, underlying
from mhngarch.sheets.vocabulary import word_key

# What a cell of types calls a holding, without case or punctuation. The first match counts.
_TYPES = {
    "an option on a future": r".*futures?option.*|options?onfutures?|fop|fsfop",
    "a future": r"futures?|fut",
    "call": r"c|ce|calls?|calloptions?|optioncall",
    "put": r"p|pe|puts?|putoptions?|optionput",
    "option": r"opt|.*options?",
    "cash": r"cash.*|moneymarket.*|currency|coreaccount",
    "stock": r"stk|.*(stocks?|equity|equities|shares?|funds?)|etf.*|adr|reit|index|common",
    "a bond": r".*(bonds?|fixedincome|bills?|treasur(y|ies)).*|cds?|notes?",
    "a warrant": r"war|warrants?|iopt|structuredproducts?",
    "a contract for difference": r"cfds?",
    "a currency trade": r"forex|fx",
    "a crypto asset": r"crypto.*",
    "other": r"other",
}
_CASH = re.compile(
    r"(futures |net |free |core |settled |[a-z]{3} )?(cash|bargeld|liquidités|efectivo)\b.*"
    r"|pending activity|.*\b(money market|sweep|deposit program|fdic)\b.*|margin balance"
    r"|[a-z]+\*\*",
    re.IGNORECASE,
)
CURRENCY_NAMES = {"usdollar": "USD", "usdollars": "USD", "euro": "EUR", "japaneseyen": "JPY"}
CURRENCY_NAMES |= {"poundsterling": "GBP", "britishpound": "GBP", "swissfranc": "CHF"}
CURRENCY_NAMES |= {"canadiandollar": "CAD", "australiandollar": "AUD", "hongkongdollar": "HKD"}
_TOTAL = re.compile(
    r"((account|positions?|portfolio|overall|grand|net) )?(sub-? ?)?"
    r"(totals?|totaal|totale|gesamt|summe)(\b(?![.-]).*)?",
    re.IGNORECASE,
)
_IDENTIFIER = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d|\d{3}[A-Z0-9]{5}\d|[A-Z]\d{4}[A-Z0-9]{3}\d")
_BOND = re.compile(r"\d ?%|\b(T-?BILLS?|TREAS\w* (BILL|NOTE|BOND)S?|GOVT (NOTE|BOND)|DUE \d)")

_MONTH = r"(?P<month>JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)[A-Z]{0,6}"
_DAY, _YEAR = r"(?P<day>\d\d?)", r"(?P<year>20\d\d|\d\d)"
# "17 MAR 23 25 P" has two readings. The month comes first only where what follows shows it.
_EXPIRIES = [
    re.compile(rf"(?<![\w.$]){pattern}(?![\d.])")
    for pattern in (
        rf"{_MONTH}[ -]?{_DAY}(?:,? ?'|, |,?[ -](?=20\d\d .*\d|\d\d \$)){_YEAR}",
        rf"{_DAY}[ -]?{_MONTH}[ -]?'?{_YEAR}",
        rf"{_MONTH}[ -]?{_DAY}[ -]{_YEAR}",
        rf"(?P<year>20\d\d)-(?P<month>\d\d)-{_DAY}",
        rf"(?P<month>\d\d?)/{_DAY}/{_YEAR}",
    )
]
_NUMBER = r"\d[\d,]*(?:\.\d+)?"


@dataclass(frozen=True)
class Contract:
    """An option's terms. `root` is empty, and a number NaN, if the text does not give it."""

    root: str
    kind: str
    strike: float
    expiry: date
    multiplier: float = float("nan")


@lru_cache(maxsize=1000)
def type_named(cell: str) -> str:
    """The type of security that a cell names, as a key of `_TYPES`; or "" if it names none."""
    key = word_key(cell)
    return next((name for name, words in _TYPES.items() if re.fullmatch(words, key)), "")


def is_section_name(text: str) -> bool:
    """Whether text could head a section of a statement, as "Equities" or "Options" does."""
    return len(text) > 4 and bool(type_named(text))


def is_cash_label(text: str) -> bool:
    """Whether text names cash or its like, such as a money market fund or a sweep account."""
    return bool(_CASH.fullmatch(text))


def is_total_label(text: str) -> bool:
    """Whether text names a total, as "Account Total" or "Subtotal" does."""
    return bool(_TOTAL.fullmatch(text))


def is_identifier(text: str) -> bool:
    """Whether this is an ISIN or a CUSIP, by which no prices are found."""
    return bool(_IDENTIFIER.fullmatch(text))


def describes_bond(text: str) -> bool:
    """Whether a description has a coupon, a due date or the name of a government bond."""
    return bool(_BOND.search(text.upper()))


def is_ticker(text: str) -> bool:
    """Whether text is written as tickers are, and not as a name or a sentence."""
    return bool(re.fullmatch(r"[\^$]?[\w.&/=-]{1,12}", text)) and (text.isupper() or text.islower())


@lru_cache(maxsize=10_000)
def underlying_of(root: str) -> str:
    """The underlying of an option's root: SPX for SPXW, and for most roots the root itself."""
    return str(underlying(pd.Series([root]))[0]) if len(root) > 3 else root


def read_contracts(texts: Iterable[str]) -> dict[str, Contract]:
    """The terms of each text that is an option's symbol or its description in words."""
    dated = [text for text in set(texts) if re.search(r"\d.*\d.*\d", text)]
    contracts = {text: found for text in dated if (found := _described(text))}
    if symbols := [text for text in dated if is_symbol(text)]:
        parts = parse_symbols(pd.Series(symbols))
        for text, own in zip(symbols, parts.itertuples(), strict=True):
            # Brokers write up to four digits as they are. More could be thousandths.
            short = re.search(r"\d[CP](\d{1,4})$", text.upper())
            strike = float(short[1]) if short else own.strike
            contracts[text] = Contract(own.root, own.kind, strike, own.expiry.date())
    return contracts


def _described(text: str) -> Contract | None:
    """Parse an option's description in words, or return None if the text is not one.

    The terms may come in any order, as in "KO Mar 17 '23 $57.5 Put" or "PUT (KO) NAME MAR 17 23
    $57.5".
    """
    text = text.upper()
    found = next(filter(None, (pattern.search(text) for pattern in _EXPIRIES)), None)
    if not found or not (expiry := _day(found["year"], found["month"], found["day"])):
        return None
    rest = f"{text[: found.start()]} {text[found.end() :]}"
    multiplier = float("nan")
    if size := re.search(r"^(\d+) (?:\(\w+\) )*(?= .*\d)|\((\d+) SHS\)", rest):
        multiplier, rest = float(size[1] or size[2]), rest.replace(size[0], " ", 1)

    words = re.findall(r"\b(CALL|PUT)S?\b", rest)
    letters = re.findall(r"(?<=[ \d])([CP])(?=[ \d]|$)", rest)
    strikes = re.findall(rf"\$ ?({_NUMBER})", rest) or re.findall(
        rf"(?<= )[CP]?({_NUMBER})[CP]?(?= |$)", rest
    )
    if len(set(words or letters)) != 1 or len(strikes) != 1:
        return None
    digits = re.sub(r",(?=\d{3})", "", strikes[0]).replace(",", ".")
    # After a leading CALL or PUT comes the company's name, unless a ticker stands in brackets.
    named = re.search(r"^(?:CALL|PUT) \(([A-Z./]+)\)|^(?!CALL |PUT )([$^]?[A-Z][\w./-]*) ", rest)
    root = named[1] or named[2] if named else ""
    kind = "call" if (words or letters)[0][0] == "C" else "put"
    with suppress(ValueError):
        return Contract(root, kind, float(digits), expiry, multiplier)
    return None


def _day(year: str, month: str, day: str) -> date | None:
    with suppress(ValueError):
        number = int(month) if month.isdigit() else datetime.strptime(month, "%b").month
        return date(2000 + int(year) % 100, number, int(day))
    return None
