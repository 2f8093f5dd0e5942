"""Find which column of a table of option quotes holds the strike, the bid and so on."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from mhngarch.errors import InputError
from mhngarch.output.notes import listing
from mhngarch.quotes.symbols import is_symbol
from mhngarch.sheets.dates import is_date, is_serial
from mhngarch.sheets.numbers import is_number
from mhngarch.sheets.options import setting
from mhngarch.sheets.vocabulary import word_key

# Headers without case or punctuation, the most telling first.
_WORDS = {
    "date": "quotedate date tradedate datadate asofdate asof quotedatetime snapshotdate "
    "effectivedate businessdate valuationdate pricingdate pricedate datetime",
    "expiry": "expiry expiration expirationdate expirydate expiredate exdate expdate maturitydate "
    "expiresat maturity optionexpiration expirydt exp",
    "strike": "strike strikeprice exerciseprice k strikepr",
    "kind": "kind cpflag optiontype callput putcall right type cp pc side contracttype optiontyp",
    "bid": "bid bestbid bidprice bideod closebid bid1545 bestbidprice pxbid",
    "ask": "ask bestoffer bestask askprice offer askeod closeask ask1545 bestaskprice pxask",
    "mid": "mid midprice mark optionprice price",
    "symbol": "contractsymbol optionsymbol contractid contract contractname optionroot symbol",
    "ticker": "ticker underlyingsymbol underlyingticker actsymbol underlying symbol",
    "secid": "secid",
    "root": "root",
    "spot": "spot indexprice underlyinglast underlyingprice spotprice stockprice underlyingclose "
    "underlyingvalue underlying",
    "forward": "forward forwardprice",
    "settlement": "settlement amsettlement amsetflag",
    "exercise": "exercise exercisestyle style",
    "traded": "lasttradedate traded lasttradetime lasttrade",
    "saved": "timestamp creationtimestamp quotetime",
    "size": "contractsize multiplier",
    "special": "ssflag nonstandard",
    "calendar": "calendar",
    "repeats": "repeats",
}
CHOICES = {
    "kind": {"call": "c call calls ce", "put": "p put puts pe"},
    "settlement": {"open": "open am 1 1.0 true", "close": "close pm 0 0.0 false"},
    "exercise": {"european": "e european", "american": "a american"},
}
_SIDED = ("call_bid", "call_ask", "put_bid", "put_ask")
NAMEABLE = (
    *("date", "expiry", "strike", "kind", "bid", "ask", "price", *_SIDED, "symbol", "ticker"),
    *("spot", "forward", "settlement", "exercise", "traded"),
)
_ESSENTIAL = ("date", "expiry", "strike", "kind", "bid", "ask", "mid", "symbol")
# A sample of a column's cells, without the blank ones.
Cells = Callable[[int], list[str]]


@dataclass(frozen=True)
class Columns:
    """The position of each meaning, such as "strike", among the columns.

    If a call and a put share a row, `sides` has the columns that each has to itself.
    """

    shared: dict[str, int]
    sides: dict[str, dict[str, int]]

    @property
    def missing(self) -> list[str]:
        """The meanings that a table of quotes needs, and that have no column."""
        found = self.shared.keys() | self.sides.get("call", {}).keys()
        needed = [] if "symbol" in found else ["expiry", "strike"] + ["kind"] * (not self.sides)
        needed += [] if "mid" in found else ["bid", "ask"]
        return [name for name in needed if name not in found]


def way_out(header: Sequence[str], meaning: str) -> str:
    """The advice that ends an error about a missing column: those found, and how to name one."""
    found = listing([cell[:40] for cell in header if cell], 40) or "none"
    return (
        f"The columns found are: {found}. Name them with {setting('quote_columns')}, as in "
        f"{meaning}=NAME, or with `columns` in Python."
    )


def checked_names(columns: object) -> dict[str, str]:
    """Validate the user's `columns`, and return the header that it gives each meaning.

    It is a mapping, or text such as `strike=K,bid=3`.
    """
    if isinstance(columns, str):
        pairs = [pair.partition("=") for pair in re.split(r",(?=\s*\w+\s*=)", columns)]
        columns = {meaning.strip(): header for meaning, _, header in pairs}
    if not isinstance(columns, Mapping | None):
        raise InputError("`columns` must map meanings to headers, as {'strike': 'Basis'} does.")
    names = {str(meaning): str(header).strip() for meaning, header in (columns or {}).items()}
    for meaning, header in names.items():
        if meaning not in NAMEABLE or not header:
            raise InputError(
                f"{setting('quote_columns')} has {meaning}={header}. Write MEANING=HEADER, where "
                f"the meaning is one of {', '.join(NAMEABLE)}."
            )
    return names


def named_positions(header: Sequence[str], names: Mapping[str, str]) -> dict[str, int]:
    """The column of each header that the user named. A number counts columns from 1."""
    found, keys = {}, [word_key(cell) for cell in header]
    for meaning, name in names.items():
        if name in header:
            found[meaning] = header.index(name)
        elif word_key(name) and word_key(name) in keys:
            found[meaning] = keys.index(word_key(name))
        elif name.isdecimal() and 0 < int(name) <= len(header):
            found[meaning] = int(name) - 1
    return found


def _is_day(cell: str) -> bool:
    return is_date(cell.partition(" (")[0]) or is_serial(cell)


def _is_name(cell: str) -> bool:
    """Whether a cell could be a ticker. Some are whole numbers, but none has decimals."""
    return not (is_symbol(cell) or re.fullmatch(r"[\d.,]*\d[.,]\d*[1-9]\d*|\d+e-\d+", cell))


@cache
def choices_by_word(name: str) -> dict[str, str]:
    """What each lower-case word stands for in a column of `CHOICES`: "c" for "call", and so on."""
    return {word: choice for choice, words in CHOICES[name].items() for word in words.split()}


def _is_choice(name: str) -> Callable[[str], bool]:
    return lambda cell: cell.lower() in choices_by_word(name)


_FITS: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(("date", "expiry", "traded", "saved"), _is_day),
    **dict.fromkeys(("strike", "spot", "forward", "mid"), is_number),
    **{name: _is_choice(name) for name in CHOICES},
    "symbol": is_symbol,
    "ticker": _is_name,
    "calendar": re.compile(r"[A-Z]{4}|24/[57]").fullmatch,
}


def fits(name: str, cells: list[str]) -> bool:
    """Whether at least half of the filled cells are what a column of this meaning holds."""
    cells = [cell for cell in cells if any(map(str.isalnum, cell))]
    return 2 * sum(map(bool, map(_FITS.get(name, bool), cells))) >= max(len(cells), 1)


def _sides(keys: list[str], named: dict[str, int]) -> dict[str, dict[str, int]]:
    """The call's and the put's own columns if the two share a row, or else an empty dict."""
    sides: dict[str, dict[str, int]] = {"call": {}, "put": {}}
    for kind in sides:
        if f"{kind}s" in keys:
            sides[kind]["symbol"] = keys.index(f"{kind}s")
    order = sorted(sides, key=lambda kind: sides[kind].get("symbol", 0))
    for name in ("bid", "ask"):
        words = _WORDS[name].split()
        for kind, marks in CHOICES["kind"].items():
            own = [key for w in words for mark in marks.split() for key in (mark + w, w + mark)]
            found = [keys.index(key) for key in own if key in keys]
            for word in [keys[named[name]]] if name in named else words:
                found += _twice(keys, word)[order.index(kind) :][:1]
            if (column := named.get(f"{kind}_{name}", next(iter(found), None))) is None:
                return {}
            sides[kind][name] = column
    return sides


def _twice(keys: list[str], word: str) -> list[int]:
    """The two columns of a repeated header. pandas renames the second "Bid" to "Bid.1"."""
    found = [column for column, key in enumerate(keys) if word and key in (word, f"{word}1")]
    return found if len(found) == 2 else []


def find_columns(
    header: Sequence[str], names: Mapping[str, str] | None = None, cells: Cells | None = None
) -> Columns:
    """Find each meaning's column: by the user's `names` first, then by vendors' usual headers.

    With `cells`, a usual header counts only if the column's content suits it.
    """
    keys, named = [word_key(cell) for cell in header], named_positions(header, names or {})
    sample = cache(cells) if cells else None
    sides, found = _sides(keys, named), dict[str, int]()
    for name, words in _WORDS.items():
        columns = [keys.index(word) for word in words.split() if word in keys]
        columns = [at for at in columns if at not in named.values()]
        fitting = [at for at in columns if not sample or fits(name, sample(at))]
        if name == "symbol" and sample and not fitting:
            fitting = [at for at in range(len(keys)) if fits(name, sample(at)[:6])]
        # Without a better one, an essential column is kept so that its bad cell gets named.
        if chosen := fitting or columns * (name in _ESSENTIAL):
            found[name] = chosen[0]
    if found.get("spot", -1) == found.get("ticker"):
        del found["spot"]
    found |= {"mid" if n == "price" else n: at for n, at in named.items() if n not in _SIDED}
    if sides:
        unused: tuple[str, ...] = ("bid", "ask", "mid", "kind")
        left, right = sorted(sides, key=lambda kind: sides[kind]["bid"])
        for name in ("strike", "symbol", "expiry"):
            if name in found and (pair := _twice(keys, keys[found[name]])):
                sides[left][name], sides[right][name] = pair
    else:
        has_spread = found.keys() >= {"bid", "ask"} and "price" not in named
        unused = ("mid",) if has_spread else ("bid", "ask") * ("mid" in found)
    return Columns({name: at for name, at in found.items() if name not in unused}, sides)
