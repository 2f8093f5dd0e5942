"""Find which column of a table of option quotes holds the strike, the bid and so on."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial

from mhngarch.quotes.symbols import is_symbol
from mhngarch.sheets.dates import is_date, is_serial
from mhngarch.sheets.fields import Cells, Field, Fields, named_positions
from mhngarch.sheets.numbers import is_number
from mhngarch.sheets.options import setting
from mhngarch.sheets.vocabulary import word_key

CHOICES = {
    "kind": {"call": "c call calls ce", "put": "p put puts pe"},
    "settlement": {"open": "open am 1 1.0 true", "close": "close pm 0 0.0 false"},
    "exercise": {"european": "e european", "american": "a american"},
}
_BID = "bid bestbid bidprice bideod closebid bid1545 bestbidprice pxbid"
_ASK = "ask bestoffer bestask askprice offer askeod closeask ask1545 bestaskprice pxask"


@cache
def choices_by_word(name: str) -> dict[str, str]:
    """What each lower-case word stands for in a column of `CHOICES`: "c" for "call", and so on."""
    return {word: choice for choice, words in CHOICES[name].items() for word in words.split()}


def _is_choice(name: str) -> Callable[[str], bool]:
    return lambda cell: cell.lower() in choices_by_word(name)


def _without_series(cell: str) -> str:
    """An expiry without a mark such as "(w)" for a weekly."""
    return re.sub(r" ?\(\w*\)$", "", cell)


def _is_day(cell: str) -> bool:
    return is_date(cell.partition(" (")[0]) or is_serial(cell)


def _is_name(cell: str) -> bool:
    """Whether a cell could be a ticker. Some are whole numbers, but none has decimals."""
    return not (is_symbol(cell) or re.fullmatch(r"[\d.,]*\d[.,]\d*[1-9]\d*|\d+e-\d+", cell))


def _sided(kind: str, names: str) -> Field:
    """The call's or the put's own price, under headers such as "C_BID" and "Bid Put"."""
    marks = CHOICES["kind"][kind].split()
    headers = (f"{mark}{name} {name}{mark}" for name in names.split() for mark in marks)
    return Field(" ".join(headers), "number")


_date = partial(Field, type="date", trim=_without_series, fits=_is_day)
_number = partial(Field, type="number", fits=is_number)
_optional = partial(Field, must_fit=True)
FIELDS = Fields(
    "option quotes",
    {
        "date": _date(
            "quotedate date tradedate datadate asofdate asof quotedatetime snapshotdate "
            "effectivedate businessdate valuationdate pricingdate pricedate datetime"
        ),
        "expiry": _date(
            "expiry expiration expirationdate expirydate expiredate exdate expdate maturitydate "
            "expiresat maturity optionexpiration expirydt exp",
            required=True,
            unless=("symbol",),
            ahead=True,
        ),
        "strike": _number(
            "strike strikeprice exerciseprice k strikepr", required=True, unless=("symbol",)
        ),
        "kind": Field(
            "kind cpflag optiontype callput putcall right type cp pc side contracttype optiontyp",
            required=True,
            unless=("symbol", "call_bid"),
            fits=_is_choice("kind"),
        ),
        "bid": Field(_BID, "number", required=True, unless=("price", "call_bid"), fits=bool),
        "ask": Field(_ASK, "number", required=True, unless=("price", "call_ask"), fits=bool),
        "price": _number("mid midprice mark optionprice price"),
        "call_bid": _sided("call", _BID),
        "call_ask": _sided("call", _ASK),
        "put_bid": _sided("put", _BID),
        "put_ask": _sided("put", _ASK),
        "symbol": Field(
            "contractsymbol optionsymbol contractid contract contractname optionroot symbol",
            fits=is_symbol,
        ),
        "ticker": _optional(
            "ticker underlyingsymbol underlyingticker actsymbol underlying symbol", fits=_is_name
        ),
        "secid": _optional("secid"),
        "root": _optional("root"),
        "spot": _number(
            "spot indexprice underlyinglast underlyingprice spotprice stockprice underlyingclose "
            "underlyingvalue underlying",
            must_fit=True,
        ),
        "forward": _number("forward forwardprice", must_fit=True),
        "settlement": _optional("settlement amsettlement amsetflag", fits=_is_choice("settlement")),
        "exercise": _optional("exercise exercisestyle style", fits=_is_choice("exercise")),
        "traded": _date("lasttradedate traded lasttradetime lasttrade", must_fit=True),
        "saved": _date("timestamp creationtimestamp quotetime", must_fit=True),
        "size": _optional("contractsize multiplier"),
        "special": _optional("ssflag nonstandard"),
        "calendar": _optional("calendar", fits=re.compile(r"[A-Z]{4}|24/[57]").fullmatch),
        "repeats": _optional("repeats"),
    },
    option=f"{setting('quote_columns')}, or `columns` in Python",
)
way_out = FIELDS.way_out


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
        found = {*self.shared, *self.sides.get("call", ())}
        return FIELDS.missing(found | {"kind"} if self.sides else found)


def _sides(
    keys: list[str], found: dict[str, int], named: dict[str, int]
) -> dict[str, dict[str, int]]:
    """The call's and the put's own columns if the two share a row, or else an empty dict."""
    sides = {
        kind: {"symbol": keys.index(f"{kind}s")} if f"{kind}s" in keys else {}
        for kind in ("call", "put")
    }
    for name in ("bid", "ask"):
        words = [keys[named[name]]] if name in named else FIELDS.by_name[name].keys
        pair = next(filter(None, (_twice(keys, w) for w in words)), [])
        for place, kind in enumerate(sorted(sides, key=lambda kind: sides[kind].get("symbol", 0))):
            if (column := found.get(f"{kind}_{name}", pair[place] if pair else None)) is None:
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
    found = FIELDS.find(header, names or {}, cells)
    symbol = FIELDS.by_name["symbol"]
    if cells and "symbol" not in named:
        usual = [at for at in [found.get("symbol")] if at is not None and symbol.suits(cells(at))]
        if fitting := usual or [at for at in range(len(keys)) if symbol.suits(cells(at)[:6])]:
            found["symbol"] = fitting[0]
    if found.get("spot", -1) == found.get("ticker") and "spot" not in named:
        del found["spot"]
    if sides := _sides(keys, found, named):
        unused: tuple[str, ...] = ("bid", "ask", "price", "kind")
        left, right = sorted(sides, key=lambda kind: sides[kind]["bid"])
        for name in ("strike", "symbol", "expiry"):
            if name in found and (pair := _twice(keys, keys[found[name]])):
                sides[left][name], sides[right][name] = pair
    else:
        has_spread = found.keys() >= {"bid", "ask"} and "price" not in named
        unused = ("price",) if has_spread else ("bid", "ask") * ("price" in found)
    shared = {
        n: at for n, at in found.items() if n not in unused and not n.startswith(("call_", "put_"))
    }
    return Columns(shared, sides)
