"""The records of the reader of positions: `Row` for a line of a file, `Holdings` for the result."""

import math
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from mhngarch.errors import InputError
from mhngarch.output.notes import Note

OPTION_KINDS = ("call", "put")
ADJUSTED = "an adjusted contract, whose deliverable is unknown; enter its standard equivalent"
UNNAMED_CASH = "USD"
COLUMNS = (
    *("ticker", "kind", "quantity", "strike", "expiry", "price", "multiplier", "value"),
    *("implied_vol", "underlying_price", "exercise", "settlement", "group", "reason"),
    *("delivery", "currency"),
)
TEXT_COLUMNS = (
    *("ticker", "kind", "exercise", "settlement", "group", "reason", "delivery", "currency"),
)


@dataclass(frozen=True)
class Holdings:
    """A book's positions. `table` has the columns that `mhngarch.read_positions` describes.

    `date` is the day of the file's prices and `currency` the book's, where it says. `source` names
    the file without any account number. A date such as 07/11/2026, which reads in two ways, is in
    `possible_dates` instead. `converted` says that the model's prices are all in that currency.

    `in_hundredths` has the tickers that the file prices in pence or the like, and `taken_for_us`
    those whose options have a multiplier of 100 only because nothing places them abroad.
    `columns` has the field that each header gave, or "" if it was ignored, and `rates` the file's
    own exchange rates to its currency.
    """

    table: pd.DataFrame
    date: pd.Timestamp | None = None
    currency: str = ""
    notes: list[Note] = field(default_factory=list)
    source: str = "the book"
    possible_dates: tuple[pd.Timestamp, ...] = ()
    converted: bool = False
    in_hundredths: tuple[str, ...] = ()
    taken_for_us: tuple[str, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)
    rates: dict[str, float] = field(default_factory=dict)


@dataclass(slots=True)
class Row:
    """One line of a table of positions. Missing text is empty, and a missing number is NaN.

    `cells` has its text by the fields of `columns.FIELDS`. `kind` is a holding's, or "total", or
    empty for a line that is neither. `rate` converts its `currency` to the account's.
    `usual_multiplier` is that of its market, for a file that gives none.
    """

    place: str
    cells: dict[str, str]
    line: int = 0
    ticker: str = ""
    kind: str = ""
    quantity: float = math.nan
    strike: float = math.nan
    expiry: date | None = None
    price: float = math.nan
    multiplier: float = math.nan
    value: float = math.nan
    implied_vol: float = math.nan
    underlying_price: float = math.nan
    exercise: str = ""
    settlement: str = ""
    delivery: str = ""
    group: str = ""
    reason: str = ""
    currency: str = ""
    rate: float = math.nan
    base_value: float = math.nan
    priced_table: bool = False
    read_before: bool = False
    in_hundredths: bool = False
    usual_multiplier: float = 1.0
    multiplier_is_assumed: bool = False

    def text(self, meaning: str) -> str:
        """The row's cell for a meaning such as "ticker", or "" if it has none."""
        return self.cells.get(meaning, "")

    @property
    def label(self) -> str:
        """What messages call the row."""
        return self.text("ticker") or self.text("name") or self.ticker or "the holding"

    @property
    def contract(self) -> tuple[object, ...]:
        """What the lots of one holding have in common. NaN becomes None, which equals itself."""
        values = (getattr(self, name) for name in (*TEXT_COLUMNS, "strike", "expiry", "multiplier"))
        return tuple(None if value != value else value for value in values)

    def error(self, complaint: str) -> InputError:
        """A refusal that begins with the row's place in its file."""
        return InputError(f"{self.place}: {complaint}")
